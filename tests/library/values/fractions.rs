use super::{Sound, assert_finds, assert_passes, reading, rounds, stream};

fn emitted(text: &str, options: &str) -> (Vec<u8>, String) {
    let (source, mut words) = (reading(options).open(text.as_bytes(), "input").unwrap(), Vec::new());
    let how = source.origin().read_as.clone().unwrap();
    source.emit(&mut words, None).unwrap();
    (words, how)
}

#[test]
fn fractions_of_any_denominator_give_the_words_of_their_numerators() {
    type Form = fn(f64, f64) -> String;
    let forms: [Form; 5] = [
        |k, m| (k / m).to_string(),
        |k, m| format!("{:.17e}", k * (1.0 / m)),
        |k, m| format!("{:.17}", (k + 0.5) / m),
        |k, m| format!("{:.14e}", k / m),
        |k, m| format!("{:.16}", k / m),
    ];
    for (round, mut rng) in rounds(60).enumerate() {
        let (bits, values) = (rng.between(17, 44), [100, 5000][round % 2]);
        let count = rng.between(1 << (bits - 1), 1 << bits);
        let numerators: Vec<u64> = (0..values).map(|_| rng.below(count)).collect();
        let text =
            |form: Form| numerators.iter().map(|&k| form(k as f64, count as f64) + "\n").collect::<String>();
        let (words, how) = emitted(&text(forms[round % 5]), "");
        assert!(
            words == emitted(&text(|k, _| k.to_string()), &format!("range = '0..{}'", count - 1)).0,
            "round {round}, {count}: {how}"
        );
    }
}

#[test]
fn open_intervals_and_short_constants_give_the_words_themselves() {
    let forms: [fn(f64) -> f64; 4] = [
        |k| (k + 0.5) / 4294967296.0,
        |k| (k + 1.0) / 4294967297.0,
        |k| k / 4294967295.0,
        |k| k * 2.328306436538e-10,
    ];
    for (mut rng, form) in rounds(4).zip(forms) {
        let bytes = rng.bytes(40_000);
        let text: String = bytes
            .as_chunks()
            .0
            .iter()
            .map(|&word| format!("{}\n", form(u32::from_le_bytes(word).into())))
            .collect();
        assert!(emitted(&text, "").0 == bytes, "{}", emitted(&text, "").1);
    }
}

#[test]
fn the_verdict_states_a_coarse_grid_and_one_too_fine_to_resolve_does_no_harm() {
    let mut rng = rounds(1).next().unwrap();
    let report = assert_passes(rng.lines(20_000, |rng| rng.between(1, 4294967087) as f64 / 4294967088.0), "");
    assert!(
        report.summary().contains("a grid of 4294967088 points, coarser than double precision"),
        "{report}"
    );
    for count in [3 << 51, 1_000_000_000_000_000, (1 << 50) + 12_345_678_901_234] {
        assert_passes(rng.lines(30_000, |rng| rng.below(count) as f64 / count as f64), "");
    }
    assert!(assert_passes(rng.lines(3000, |rng| rng.fraction()), "").grid.is_none());
}

#[test]
fn a_few_hundred_fractions_that_are_plainly_uneven_or_dependent_fail() {
    for mut rng in rounds(3) {
        let (count, mut level) = (rng.between(200, 500), 0.5);
        assert_finds(rng.lines(count, |rng| rng.fraction().powi(2)), "", "as often as");
        let walk = rng.lines(count, |rng| {
            level = (level + 0.3 * rng.fraction()).fract();
            level
        });
        assert_finds(walk, "", "above the one before");
        let narrow = stream(rng.lines(count, |rng| 0.5 + rng.normal() / 20.0), "").unwrap();
        assert!(narrow.diagnosis.unwrap().contains("a mean near 0.5 and an sd near 0.05"));
    }
}

#[test]
fn bits_that_arithmetic_has_rounded_are_left_out_and_noted() {
    type Draw = fn(&mut Sound) -> String;
    let cases: [(Draw, u32); 7] = [
        (|rng| (rng.fraction() * 10.0 / 10.0).to_string(), 45),
        (|rng| ((rng.fraction() + rng.fraction()) % 1.0).to_string(), 43),
        (|rng| ((rng.fraction() + 1.0 / 64.0) % 1.0).to_string(), 44),
        (|rng| ((0..12).map(|_| rng.fraction()).sum::<f64>() % 1.0).to_string(), 41),
        (|rng| (rng.fraction() as f32 * 360.0 / 360.0).to_string(), 16),
        (|rng| (rng.below(1 << 27) as f32 / 2f32.powi(27)).to_string(), 16),
        (|rng| (1.0 - (1.0 - rng.fraction()).ln().exp()).to_string(), 50),
    ];
    for (mut rng, (draw, bits)) in rounds(7).zip(cases) {
        let report = assert_passes(rng.lines(100_000, draw), "");
        assert!(report.source.bits.abs_diff(bits) <= 1, "{report}");
    }
    let text = rounds(1).next().unwrap().lines(20_000, cases[1].0);
    let report = assert_passes(&text, "");
    assert!(report.notes[0].starts_with("Bit 52 after the binary point is 1 in 3"), "{report}");
    assert_finds(&text, "bits = 53", "");
    // A stored report is read again by the rules that it was made by.
    let mut stored = serde_json::to_value(&report.source).unwrap();
    for bits in [43, 53] {
        let origin: rng_battery::Origin = serde_json::from_value(stored.clone()).unwrap();
        assert_eq!(
            origin.reading_again().unwrap().open(text.as_bytes(), "input").unwrap().origin().bits,
            bits
        );
        stored.as_object_mut().unwrap().remove("reading_rules");
    }
}

#[test]
fn a_flaw_that_is_no_rounding_is_not_left_out() {
    type Flaw = fn(&mut Sound, u64) -> u64;
    let flaws: [Flaw; 2] =
        [|_, bits| bits | 1 << 4, |rng, bits| if rng.below(3) == 0 { bits >> 29 << 29 } else { bits }];
    for (mut rng, flaw) in rounds(2).zip(flaws) {
        let text = rng.lines(20_000, |rng| {
            let bits = rng.below(1 << 53);
            flaw(rng, bits) as f64 / 2f64.powi(53)
        });
        assert!(!stream(text, "").unwrap().passed());
    }
    let mut rng = rounds(1).next().unwrap();
    assert_finds(
        rng.lines(5000, |rng| rng.below(1 << 15) as f64 / 32_768.0 * 10.0 / 10.0),
        "",
        "grid of only",
    );
}

#[test]
fn fractions_are_tested_as_values_to_the_end() {
    let mut rng = rounds(1).next().unwrap();
    let text = rng.lines(20_000, Sound::fraction) + &rng.lines(5000, |rng| rng.fraction().powf(1.5));
    assert_finds(&text, "", "0 to 0.0625 come");
    assert_finds(&text, "", "The mean is 0.48");
}

#[test]
fn any_count_of_decimals_or_digits_passes() {
    for (mut rng, places) in rounds(20).zip(1..) {
        assert_passes(
            rng.lines(if places < 8 { 100_000 } else { 5000 }, |rng| format!("{:.places$}", rng.fraction())),
            "",
        );
    }
    for (mut rng, places) in rounds(3).zip(1..) {
        assert_passes(rng.lines(100_000, |rng| format!("{:.places$e}", rng.fraction())), "");
    }
}

#[test]
fn a_grid_near_the_last_decimal_is_no_flaw() {
    for (mut rng, (count, places)) in rounds(3).zip([(714_025, 6), (1 << 24, 7), (4_294_967_088, 10)]) {
        assert_passes(
            rng.lines(500_000, |rng| format!("{:.places$}", rng.below(count) as f64 / count as f64)),
            "",
        );
    }
}

#[test]
fn a_grid_of_few_points_fails_unless_decimals_or_bits_account_for_it() {
    for (mut rng, most) in rounds(4).zip([3, 100, 5000, 65_536]) {
        let count = rng.between(most / 2 + 1, most);
        let text = rng.lines(2000, |rng| format!("{:.12}", rng.below(count) as f64 / count as f64));
        assert_finds(&text, "", "lie on a grid of only");
        assert_passes(&text, &format!("bits = {}", count.ilog2()));
    }
    let mut rng = rounds(1).next().unwrap();
    assert_passes(rng.lines(2000, |rng| rng.below(1000) as f64 / 1000.0), "");
    assert_finds("0.625\n0.625\n".repeat(50) + "0.6250\n", "", "grid of only 1 point");
}
