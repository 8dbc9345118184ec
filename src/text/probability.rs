//! Probabilities as text, however small.

/// A probability from its logarithm: `0.1747`, `3.2e-12`, `1.0e-5000`.
pub(crate) fn format_p(log10_p: f64) -> String {
    if log10_p == f64::MIN {
        return "0".into();
    } else if log10_p >= -3.0 {
        return format!("{:.4}", 10f64.powf(log10_p));
    }
    let exponent = log10_p.floor();
    match (10.0 * 10f64.powf(log10_p - exponent)).round() / 10.0 {
        10.0 => format!("1.0e{}", exponent + 1.0),
        mantissa => format!("{mantissa:.1}e{exponent}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn probabilities_print_at_any_size() {
        let printed = [0.0, -0.7577, -11.5, -4.001, -5000.0].map(format_p);
        assert_eq!(printed, ["1.0000", "0.1747", "3.2e-12", "1.0e-4", "1.0e-5000"]);
    }
}
