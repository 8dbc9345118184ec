//! A generator is named from its bare words.

use num_bigint::BigUint;
use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};
use rng_battery::spectral::Spectrum;
use rng_battery::{Battery, Format, Identified, Report, Source};

use crate::{emitted, generator};

const DENSE: &str = "kind = 'learned_wave'\nsamples = 1024\nmax_dimension = 32";

fn run(test: &str, source: impl Into<Source<'static>>) -> Report {
    Battery::from_toml(&format!("[[test]]\n{test}")).unwrap().run(source).unwrap()
}

fn named(test: &str, spec: &str) -> Identified {
    run(test, generator(spec)).identified.unwrap_or_else(|| panic!("{spec} has no name"))
}

fn piped(bytes: Vec<u8>, format: Format) -> Source<'static> {
    Source::from_reader(std::io::Cursor::new(bytes), format)
}

fn draw(rng: &mut ChaCha8Rng, bits: u64) -> BigUint {
    let mut bytes = [0; 32];
    rng.fill_bytes(&mut bytes);
    BigUint::from_bytes_le(&bytes) >> (256 - bits) | BigUint::from(1u8)
}

#[test]
fn drawn_generators_give_their_modulus_and_multiplier() {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for round in 0..16 {
        let (bits, shown) = (48 + rng.next_u64() % if round < 14 { 100 } else { 209 }, 32 << (round / 4 % 2));
        let mut m = BigUint::from(1u8) << bits;
        while round % 4 >= 2 && (m.bits() != bits || BigUint::from(2u8).modpow(&m, &m) != BigUint::from(2u8))
        {
            m = draw(&mut rng, bits);
        }
        let [a, mut x, c] = [(); 3].map(|()| draw(&mut rng, bits - 1));
        let c = c * (round % 2u8);
        let mut word = |_| {
            x = (&a * &x + &c) % &m;
            let word = if round < 8 { (&x << shown) / &m } else { (&x << shown) >> bits };
            u64::try_from(word).unwrap().to_le_bytes().into_iter().take(shown / 8)
        };
        let bytes = (0..1536).flat_map(&mut word).collect();
        let report = run(DENSE, piped(bytes, if shown == 32 { Format::U32 } else { Format::U64 }));
        // This one test may pass words that fall short of the top of their range.
        let found = report.results[0].identified.clone().unwrap_or_else(|| panic!("{m}, {a}: {report}"));
        assert_eq!((found.modulus, found.coefficients), (Some(m.to_string()), vec![a.to_string()]));
        assert_eq!(found.family, if round % 2 == 0 { "mcg" } else { "lcg" });
    }
}

#[test]
fn randu_is_named_with_its_flaw_and_drawn() {
    let report = run(DENSE, piped(emitted("randu", 8192), Format::U32));
    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    assert_eq!(json["identified"]["modulus"], "2147483648");
    assert_eq!(json["identified"]["coefficients"], serde_json::json!(["65539"]));
    let found = report.identified.as_ref().unwrap();
    assert_eq!((found.name.as_deref(), &*found.figures[1].nu_squared), (Some("randu"), "118"));
    assert!(found.description.ends_with("good up to 2 dimensions and poor in 3."), "{}", found.description);
    assert!(report.to_string().contains("mcg:m=2^31,a=65539,c=1"));
    assert_eq!(Report::from_json(&report.to_json()).unwrap(), report);

    let report = run(DENSE, generator("randu"));
    let points = &report.results[0].profile.as_ref().unwrap().points;
    assert!(points.iter().all(|point| point.0.fract() == 0.0 && (-5.0..=9.0).contains(&point.0)));
    assert!(report.to_html().contains("Along the wave vector"));
}

#[test]
fn each_family_of_the_zoo_is_named() {
    let carry = "kind = 'carry_wave'\nsamples = 1024\nmax_lag = 4096";
    let sparse = "kind = 'sparse_wave'\nsamples = 1024\nmax_lag = 100";
    let binary = "kind = 'linear_complexity'\nsamples = 1000";
    for (test, spec, family) in [
        (DENSE, "drand48", "lcg"),
        (DENSE, "lehmer128", "mcg"),
        (DENSE, "mwc256", "mwc"),
        (DENSE, "mrg8", "mrg"),
        (DENSE, "int2", "int"),
        (carry, "cmwc4096", "cmwc"),
        (sparse, "glibc-rand", "lagged"),
        (sparse, "dotnet", "lagged"),
        (sparse, "ranlux48-base", "swb"),
        (binary, "r250", "gf2"),
    ] {
        let found = named(test, spec);
        assert!(found.family == family && found.description.contains(spec), "{found:?}");
    }
    let twister = named("kind = 'linear_complexity'\nsamples = 40500\nview = { bit = 9 }", "mt19937");
    assert_eq!((twister.order, twister.weight, twister.name.as_deref()), (19_937, 135, Some("mt19937")));
    assert_eq!(named(sparse, "glibc-rand").lags, Some(vec![3, 31]));
}

#[test]
fn a_generator_that_carries_gets_its_own_spec_back() {
    let long = "kind = 'carry_wave'\nsamples = 1024\nmax_lag = 100";
    // In the first, a - 1 shares 3·5·17 with b - 1, which the differences lose.
    for (test, spec) in [
        (DENSE, "mwc:b=2^32,a=2550000001,lag=2"),
        (DENSE, "cmwc:b=2^32-1,a=987651386,lag=3"),
        (long, "mwc:b=2^64,a=0xc3a5c85c97cb3127,lag=77"),
    ] {
        assert_eq!(named(test, spec).spec.unwrap(), spec);
    }
    let found = named(DENSE, "mwc128");
    let exact = Spectrum::new(found.spec.as_ref().unwrap()).unwrap().quality(4).unwrap();
    assert_eq!(found.figures[2].nu_squared, exact.nu_squared.unwrap().to_string());
    assert_eq!(found.coefficients, [0xffeb_b71d_94fc_daf9u64.to_string()]);
}

#[test]
fn words_of_the_wrong_width_are_put_right() {
    for (spec, format) in [("lehmer128", Format::U32), ("mmix", Format::U64)] {
        let found = run(DENSE, piped(emitted(spec, 1 << 14), format)).identified.unwrap();
        assert!(
            found.name.as_deref() == Some(spec) && found.description.starts_with("The words hold"),
            "{found:?}"
        );
    }
}

#[test]
fn flaws_of_other_kinds_get_no_name() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let flaws: [fn(u64, u64) -> u64; 4] = [
        |_, _| 7 << 60,
        |k, _| k.wrapping_mul(0x9e37_79b9_7f4a_7c15),
        |k, _| (k % 37).wrapping_mul(0xc3a5_c85c_97cb_3127),
        |_, fresh| fresh / 3,
    ];
    for flaw in flaws {
        let bytes = (0..1536).flat_map(|k| flaw(k, rng.next_u64()).to_le_bytes()).collect();
        let report = run(
            &format!("{DENSE}\n[[test]]\nkind = 'linear_complexity'\nsamples = 1500"),
            piped(bytes, Format::U64),
        );
        assert!(!report.passed() && report.identified.is_none(), "{report}");
    }
}
