//! The commonest cause of a failure is no flaw in the generator, but words that are narrower than stated.

/// Sound words leave a gap this many times its mean, at an end of their range, once in e^40 times.
const LARGE_GAP: u128 = 40;
const MAX_PERIOD: usize = 1024;

/// What the first `words` of a source of so many `bits` suggest, should it fail.
pub(super) fn diagnose(words: &[u64], bits: u32) -> Option<String> {
    let (least, most) = (*words.iter().min()?, *words.iter().max()?);
    if words.len() < 128 {
        return None;
    } else if least == most {
        return Some(format!("The first {} words are all {least:#x}: the source is stuck.", words.len()));
    }
    // No flag mends a cycle, so it must not be taken for a narrow range.
    let repeats_after = |&period: &usize| words[period..] == words[..words.len() - period];
    if let Some(period) = (2..=MAX_PERIOD.min(words.len() / 2)).find(repeats_after) {
        return Some(format!(
            "The first {} words repeat every {period}: the source is stuck in a cycle.",
            words.len()
        ));
    }
    let is_large = |gap: u128, width: u32| gap * words.len() as u128 > LARGE_GAP << width;
    let fills =
        |width: u32| !is_large(least.into(), width) && !is_large((1 << width) - 1 - u128::from(most), width);
    let varying = words.iter().fold(0, |varying, word| varying | word ^ words[0]);
    let (used, constant_low) = (64 - most.leading_zeros(), varying.trailing_zeros());
    let constant = |count: u32, end| {
        if count == 1 { format!("The {end} bit is") } else { format!("The {end} {count} bits are") }
    };
    if bits > 8 && words.iter().fold(0, |set, word| set | word) == 0x0101_0101_0101_0101 >> (64 - bits) {
        Some("Every byte is 0 or 1. If each holds one bit, give --format u8 --bits 1.".into())
    } else if constant_low > 0 && used == bits {
        Some(format!(
            "{} constant. If the values are shifted up, shift them down and give --bits {}.",
            constant(constant_low, "low"),
            bits - constant_low
        ))
    } else if !fills(used) || least > 0 && used < 8 {
        let top = bits - (64 - varying.leading_zeros());
        let top = if top > 0 { format!("{} constant. ", constant(top, "top")) } else { String::new() };
        Some(format!(
            "{top}The values look range-limited: the first ones run from {least} to {most}. If that is by design, give the true ends as --range {least}..{most}."
        ))
    } else {
        (used < bits).then(|| {
            format!(
                "{} constant zero. If the values have {used} bits by design, give --bits {used}.",
                constant(bits - used, "top")
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_the_flag_for_each_narrowing() {
        let of = |narrow: fn(u64) -> u64| {
            diagnose(&crate::kernels::testing::words(0, 5000).into_iter().map(narrow).collect::<Vec<_>>(), 32)
        };
        assert_eq!(of(|word| word >> 32), None);
        assert!(of(|word| word >> 33).unwrap().ends_with("--bits 31."));
        assert!(of(|word| word >> 40 << 8).unwrap().starts_with("The low 8 bits"));
        assert!(of(|word| word % 6 + 1).unwrap().ends_with("--range 1..6."));
        assert!(of(|word| word % 4_000_000_000).unwrap().contains("range-limited"));
        assert!(of(|_| 7).unwrap().contains("stuck"));
    }

    #[test]
    fn a_cycle_is_not_taken_for_a_range() {
        for period in [2, 3, 1000] {
            let words: Vec<u64> = (0..5000).map(|k| 1 + k % period).collect();
            assert!(diagnose(&words, 32).unwrap().contains(&format!("repeat every {period}:")));
        }
    }
}
