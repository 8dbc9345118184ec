use rng_battery::{Battery, Verdict};

use super::{assert_finds, assert_passes, assert_refused, reading, rounds, stream};

#[test]
fn sound_values_pass_from_a_hundred_on_and_the_verdict_says_how_little_that_shows() {
    for (mut rng, bits) in rounds(8).zip([1, 3, 5, 9, 17, 30, 45, 62]) {
        let (least, count) = (rng.below(200) as i128 - 100, rng.between(2, 1 << bits));
        let text = rng.lines(100, |rng| least + i128::from(rng.below(count)));
        let report = assert_passes(text, &format!("range = '{least}..{}'", least + i128::from(count) - 1));
        assert!(
            report.values == Some(100) && report.summary().contains("That says little: 100 values"),
            "{report}"
        );
    }
}

#[test]
fn modulo_bias_is_named_in_narrow_and_wide_ranges() {
    for (mut rng, bits) in rounds(4).zip([8, 15, 32, 63]) {
        let count = rng.between((1 << bits) / 30 * 8, (1 << bits) / 30 * 9);
        let text = rng.lines(30_000, |rng| rng.below(1 << bits) % count + 1);
        let source = if bits == 8 { "a byte".into() } else { format!("a number of {bits} bits") };
        assert_finds(
            text,
            &format!("range = '1..{count}'"),
            &format!("as when {source} is taken mod {count}."),
        );
    }
}

#[test]
fn a_loaded_face_a_missing_face_and_rounding_are_named() {
    for mut rng in rounds(3) {
        let faces = rng.between(4, 20);
        let (face, options) = (rng.between(1, faces), format!("range = '1..{faces}'"));
        let loaded =
            rng.lines(200 * faces, |rng| Some(rng.below(faces + 1)).filter(|&roll| roll > 0).unwrap_or(face));
        assert_finds(loaded, &options, &format!("{face} comes"));
        assert_finds(
            rng.lines(40 * faces, |rng| rng.between(1, faces - 1)),
            &options,
            &format!("{faces} never comes"),
        );
        let rounded = rng.lines(1000 * faces, |rng| (1.0 + rng.fraction() * (faces - 1) as f64).round());
        assert_finds(rounded, &options, "as when a fraction is rounded");
    }
}

#[test]
fn too_few_bits_for_a_wide_range_are_found() {
    for mut rng in rounds(3) {
        let (bits, count) = (rng.between(15, 24), rng.between(1 << 30, 1 << 40));
        let text = rng.lines(200, |rng| (u128::from(rng.below(1 << bits)) * u128::from(count)) >> bits);
        assert_finds(
            text,
            &format!("range = '0..{}'", count - 1),
            &format!("a number of about {bits} bits is scaled"),
        );
    }
}

#[test]
fn small_judges_the_few_values_that_it_has_and_the_page_has_their_bars() {
    let mut rng = rounds(1).next().unwrap();
    let run = |text: String| {
        Battery::builtin("small")
            .unwrap()
            .run(reading("range = '1..6'").open(text.as_bytes(), "dice").unwrap())
            .unwrap()
    };
    assert_eq!(run(rng.lines(600, |rng| rng.between(1, 6))).verdict, Verdict::Incomplete);
    let report = run(rng.lines(600, |rng| rng.between(1, 5)));
    assert!(report.verdict == Verdict::Fail && report.to_html().contains("How often each value comes"));
    assert_eq!(report.results.iter().find_map(|row| row.bars.as_ref()).unwrap().observed[5], 0);
}

#[test]
fn values_give_the_same_results_as_text_and_as_bytes_on_any_threads() {
    let rolls: Vec<u8> =
        rounds(1).flat_map(|mut rng| (0..700_001).map(move |_| rng.between(1, 6) as u8)).collect();
    let text: String = rolls.iter().map(|roll| format!("{roll}\n")).collect();
    let source = reading("format = 'u8'; range = '1..6'").open(&rolls[..], "input").unwrap();
    let alone = Battery::builtin("stream").unwrap().runner().threads(1).run(source).unwrap();
    assert_eq!(
        (alone.results, alone.values),
        (stream(text, "range = '1..6'").unwrap().results, Some(700_001))
    );
}

#[test]
fn without_a_range_the_hint_gives_one() {
    let mut rng = rounds(1).next().unwrap();
    assert_refused(rng.lines(300, |rng| rng.between(1, 6)), "", "--range 1..6");
    assert_refused(rng.lines(300, |rng| rng.below(100)), "", "--range 0..99");
    assert_refused(rng.lines(300, |rng| rng.below(1 << 15)), "", "--bits 15");
}
