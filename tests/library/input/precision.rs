//! Fractions at the precision that they have, and values in a range.

use rng_battery::Verdict;

use super::*;

#[test]
fn floats_with_the_precision_they_have() {
    assert_as_raw(lines(|value| fraction(value).to_string()), "");
    assert_as_raw(lines(|value| format!("{:.18e}", fraction(value))), "");
    assert_as_raw(lines(|value| format!("{:.10}", fraction(value))), "");
    assert_as_raw(lines(|value| format!("{:.12}", fraction(value)).replace('.', ",")), "");
    assert_as_raw(lines(|value| (f64::from(value) / f64::from(u32::MAX)).to_string()), "");
    let double =
        |value: u32| (u64::from(value).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 11) as f64 / 2f64.powi(53);
    for (text, bits) in [
        (lines(|value| ((value >> 8) as f32 / 2f32.powi(24)).to_string()), 21),
        (lines(|value| double(value).to_string()), 50),
        (lines(|value| format!("{:.6}", fraction(value))), 16),
    ] {
        let report = run(open(text.as_bytes(), "").unwrap()).unwrap();
        assert!(report.passed() && report.source.bits == bits, "{report}");
    }
    let results = |text: String| run(open(text.as_bytes(), "").unwrap()).unwrap().results;
    let (exact, sixteen_digits) =
        (lines(|value| double(value).to_string()), lines(|value| format!("{:.15e}", double(value))));
    assert!(results(exact) == results(sixteen_digits));
}

#[test]
fn a_fault_at_the_top_of_a_range_is_not_dropped_unseen() {
    let saturated = lines(|value| format!("{:.6}", if value % 10 < 3 { 0.99 } else { fraction(value) }));
    let mut generator = generator("pcg32");
    let short: String =
        (0..100_000).map(|_| format!("{:.6}\n", 0.984 * fraction(generator.next_word() as u32))).collect();
    for (input, options) in [(saturated, ""), (short, ""), ("6\n".repeat(100_000), "range = '1..6'")] {
        assert_eq!(stream_on(&input, options).verdict, Verdict::Fail, "{}", &input[..40]);
    }
}

#[test]
fn single_precision_and_few_digits_are_read_at_the_precision_they_have() {
    type Printer = fn(u32) -> String;
    let cases: [(Printer, &str); 4] = [
        (|value| format!("{}", fraction(value) as f32), "top 16 bits"),
        (|value| format!("{:.18e}", f64::from(fraction(value) as f32)), "top 16 bits"),
        (|value| format!("{:.9}", (value >> 17) as f32 / 32767.0), "of 15 bits"),
        (|value| format!("{:.5e}", fraction(value & !0xff)), "one of 1000000 values"),
    ];
    for (each, read_as) in cases {
        let input = lines(each);
        let how = open(input.as_bytes(), "").unwrap().origin().read_as.clone().unwrap();
        assert!(how.contains(read_as), "{how}");
        // So coarse a grid fails unless it is stated.
        let options = if read_as == "of 15 bits" { "bits = 15" } else { "" };
        assert!(stream_on(&input, options).passed(), "{how}");
    }
}
