//! The exact spectral test against outside values, and the parameter search.

use std::time::Duration;

use rng_battery::ErrorKind;
use rng_battery::spectral::{Budget, Factoring, Method, Search, SearchFamily, Spectrum};
use serde_json::Value;

fn reference(key: &str) -> Vec<(Spectrum, Value)> {
    let all: Value = serde_json::from_str(include_str!("../data/spectra.json")).unwrap();
    all[key]
        .as_array()
        .unwrap()
        .iter()
        .map(|case| (spectrum(case["gen"].as_str().unwrap()), case.clone()))
        .collect()
}

fn spectrum(spec: &str) -> Spectrum {
    Spectrum::new(spec).unwrap()
}

#[test]
fn qualities_sites_and_the_grids_of_the_figures_agree() {
    for (spectrum, case) in reference("spectra") {
        assert_eq!(spectrum.period().to_string(), case["period"].to_string());
        for (n, expected) in (1..).zip(case["q_and_sites"].as_array().unwrap()) {
            let quality = spectrum.quality(n).unwrap();
            assert!(
                (quality.q - expected[0].as_f64().unwrap()).abs() < 1e-9 && quality.sites == expected[1],
                "{case}: {quality:?}"
            );
        }
        let expected = case["grid"].as_array().into_iter().flatten().flat_map(|row| row.as_array().unwrap());
        for (power, expected) in spectrum.grid(4).unwrap().rows.concat().iter().zip(expected) {
            assert!((power.power - expected.as_f64().unwrap()).abs() < 1e-7, "{case}");
        }
    }
}

#[test]
fn shortest_vectors_agree_exactly() {
    for (spectrum, case) in reference("lattices") {
        for (n, expected) in (2..).zip(case["nu_squared_from_n2"].as_array().unwrap()) {
            assert_eq!(spectrum.quality(n).unwrap().nu_squared.unwrap().to_string(), *expected);
        }
    }
}

/// Table 1 of Knuth's section 3.3.4.
#[test]
fn classical_figures_agree_with_knuth() {
    for (spec, n, nu_squared, mu) in [
        ("randu", 2, 536_936_458, std::f64::consts::PI),
        ("randu", 3, 118, 1e-5),
        ("minstd", 2, 282_475_250, 0.41),
    ] {
        let quality = spectrum(spec).quality(n).unwrap();
        assert!(
            quality.nu_squared == Some(nu_squared.into()) && (quality.mu.unwrap() / mu - 1.0).abs() < 0.01,
            "{quality:?}"
        );
    }
}

/// L'Ecuyer (1999) gives M_8 for MRG32k3a, and Lüscher (1994) μ_n for RANLUX's blocks of 389, to two decimals.
#[test]
fn equal_recurrences_have_their_published_figures() {
    // With so much time for factoring, the load on the machine does not matter.
    let factoring = Factoring::default().time_limit(Duration::from_secs(600));
    let spectrum = |spec| Spectrum::with_factoring(spec, &factoring).unwrap();
    let analysis = spectrum("mrg32k3a").analyse(1..=8).unwrap();
    let least = analysis.quality.iter().filter_map(|quality| quality.merit).fold(1.0, f64::min);
    assert_eq!(format!("{least:.5}"), "0.68561");
    assert_eq!(
        analysis.period,
        "((2^32-209)^3-1)*(((2^32-22853)^2+2^32-22853+1)*(2^31-11427))".parse().unwrap()
    );
    assert!(!analysis.equivalent.unwrap().exact && analysis.quality.iter().all(|quality| quality.q.is_nan()));

    let analysis = spectrum("ranlux-level4").analyse(2..=8).unwrap();
    for (quality, mu) in analysis.quality.iter().zip([2.27, 3.46, 3.92, 2.49, 2.98, 4.23, 0.46]) {
        assert!((quality.mu.unwrap() - mu).abs() < 0.01, "{quality:?}");
    }
    assert_eq!(format!("{:.3}", (576.0 - analysis.period.log2()).exp2()), "48.000");
}

#[test]
fn what_the_theory_does_not_reach_is_said_and_the_rest_is_given() {
    let analysis = spectrum("mwc128").analyse(1..=3).unwrap();
    let [first, second, _] = &analysis.quality[..] else { panic!() };
    assert!(first.method == Method::Classical && (first.log2_q_at_least.unwrap() + 1.0).abs() < 1e-9);
    assert!(
        (second.log2_q + analysis.period.log2() - second.nu_squared.as_ref().unwrap().log2() / 2.0).abs()
            < 1e-9
    );
    assert!(analysis.adequate && analysis.to_string().contains("Q_n is not known for n = 1,"));

    let analysis = spectrum("cmwc4096").analyse(1..=8).unwrap();
    assert_eq!(analysis.quality[7].nu_squared, "(2^32-1)^2+1".parse().ok());
    assert!(serde_json::to_value(&analysis).unwrap()["period"].is_null());

    let analysis = spectrum("glibc-rand").analyse(1..=4).unwrap();
    assert!(
        analysis.period == "(2^31-1)*2^31".parse().unwrap() && analysis.summary().contains("lags 0,28,31")
    );
}

#[test]
fn q_1_of_a_multiplier_that_is_not_primitive_equals_the_plain_sums() {
    let (prime, a, period) = (1_000_003i64, 4, 500_001);
    let terms: Vec<i64> =
        std::iter::successors(Some(1), |x| Some(x * a % prime)).take(period as usize).collect();
    let q = |(s0, s1): (i64, i64)| {
        let turns =
            (0..).zip(&terms).map(|(k, x)| (s0 * k) as f64 / period as f64 + (s1 * x) as f64 / prime as f64);
        let (sin, cos) = turns
            .map(|turn| (turn * std::f64::consts::TAU).sin_cos())
            .fold((0.0, 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
        (s0 as f64).hypot(s1 as f64) * period as f64 / (sin * sin + cos * cos)
    };
    // No power is above 2, so a longer vector has Q above 2.
    let least = (-4..=4).flat_map(|s0| (1..=4).map(move |s1| (s0, s1))).map(q).fold(f64::MAX, f64::min);
    let quality = spectrum("mcg:m=1000003,a=4,c=1").quality(1).unwrap();
    assert!(least <= 2.0 && (quality.q / least - 1.0).abs() < 1e-6, "{quality:?} against {least}");
    assert_eq!(spectrum("mcg:m=2^31-1,a=16807^2,c=1").quality(1).unwrap().method, Method::ClosedForm);
}

#[test]
fn example_5_1_as_corrected() {
    let mrg8 = format!("{}{}0.06298", "1.00202 ".repeat(8), "0.06368 ".repeat(7));
    for (spec, expected) in [
        ("lcg256", "0.99414 0.50000 0.33203 0.24859 0.19721 0.16335"),
        ("int2", "1.00000 0.65658 0.49240 0.33234 0.24636 0.19822"),
        ("mrg8", &mrg8),
    ] {
        let analysis = spectrum(spec).analyse(1..=expected.split(' ').count()).unwrap();
        assert_eq!(
            analysis
                .quality
                .iter()
                .map(|quality| format!("{:.5}", quality.alpha))
                .collect::<Vec<_>>()
                .join(" "),
            expected
        );
        assert!(
            analysis.adequate && analysis.quality.iter().all(|quality| quality.method == Method::ClosedForm)
        );
    }
}

/// Here |ĝ|² = M(1 + cos(π·s0/M)), which at s0 = M - 1 is π²/2M.
#[test]
fn a_tiny_power_keeps_its_digits() {
    let number = |text: &str| text.parse().unwrap();
    let s = [number("-(2^128+2^64+2^32+62181)"), 1.into()];
    let power =
        spectrum("int:m=2^256,a=2^128+2^64+2^32+62181,c=1,t=2").power(&number("2^256-1"), &s).unwrap();
    assert!((power.log2_power.unwrap() - (std::f64::consts::PI.powi(2) / 2.0).log2() + 256.0).abs() < 1e-9);
}

#[test]
fn what_is_beyond_the_limits_is_refused_by_name() {
    for (spec, dimensions, kind, expected) in [
        ("pcg64", 1..=2, ErrorKind::Spec, "no exact spectrum"),
        ("lcg:m=2^32,a=6,c=1", 1..=2, ErrorKind::Limit, "not coprime to m"),
        ("mwc:b=2^32,a=2^32", 1..=2, ErrorKind::Spec, "`a` must be from 2 to 4294967295"),
        ("combined:m1=6,a1=5,m2=9,a2=2", 1..=2, ErrorKind::Spec, "must be coprime"),
        ("swb:b=2^24,lags=24/10", 1..=2, ErrorKind::Spec, "must rise"),
        ("int:m=2^64,a=3,c=1,t=2", 1..=2, ErrorKind::Limit, "period up to 2^20"),
        ("ck:m=2^61-1,a=37^2,c=1", 1..=3, ErrorKind::Limit, "the limit is 2^23 terms"),
        ("int2", 1..=1000, ErrorKind::Usage, "from 1 to 40"),
        ("int2:d=4096", 1..=8, ErrorKind::Limit, "limited to 16384"),
    ] {
        let error = Spectrum::new(spec).and_then(|spectrum| spectrum.analyse(dimensions)).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(expected), "{error}");
    }
}

fn search(family: SearchFamily, modulus: &str, candidates: u64) -> Search<'static> {
    Search::new(family, modulus.parse().unwrap()).budget(Budget::Candidates(candidates))
}

#[test]
fn early_dropping_and_threads_do_not_change_the_best() {
    for (family, modulus) in
        [(SearchFamily::Lcg, "2^64"), (SearchFamily::Mcg, "2^32"), (SearchFamily::Mrg, "2^31-1")]
    {
        let all = search(family, modulus, 300).keep(1000).threads(1).run().unwrap();
        assert_eq!(search(family, modulus, 300).keep(3).threads(3).run().unwrap().best, all.best[..3]);
    }
}

#[test]
fn found_specs_have_the_full_period_and_the_printed_merit() {
    for (family, modulus, period) in [
        (SearchFamily::Lcg, "10^12", "10^12"),
        (SearchFamily::Lcg, "2^128", "2^128"),
        (SearchFamily::Mcg, "2^61-1", "2^61-2"),
        (SearchFamily::Mcg, "2^64", "2^62"),
        (SearchFamily::Mrg, "32749", "32749^2-1"),
        (SearchFamily::Mrg, "2^32", "3*2^31"),
        (SearchFamily::Int, "2^64", "2^65"),
    ] {
        let result = search(family, modulus, 60).keep(1).run().unwrap();
        let spectrum = spectrum(&result.best[0].spec);
        assert!(spectrum.period() == period.parse().unwrap() && spectrum.period() == result.best[0].period);
        for (&n, &merit) in result.dimensions.iter().zip(&result.best[0].merits) {
            let quality = spectrum.quality(n).unwrap();
            assert_eq!(merit, quality.merit.unwrap_or((quality.log2_q - quality.log2_bound).exp2()));
        }
    }
}

#[test]
fn a_found_mwc_has_the_period_that_stepping_gives() {
    let result = search(SearchFamily::Mwc, "2^8", 400).run().unwrap();
    for best in &result.best {
        let period = best.period.to_i128().unwrap() as usize;
        let bytes = crate::emitted(&best.spec, period as u64 + 16);
        assert_eq!(bytes.windows(16).skip(1).position(|window| *window == bytes[..16]), Some(period - 1));
    }
    let wide = search(SearchFamily::Mwc, "2^64", 20_000).keep(1).run().unwrap();
    assert!(!result.best.is_empty() && spectrum(&wide.best[0].spec).period() == wide.best[0].period);
}
