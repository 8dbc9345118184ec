//! Sign-offs, and input that was cut off.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::*;

/// The values in each form of text, with the options for it.
fn spellings(words: &[u32]) -> Vec<(String, &'static str)> {
    vec![
        (listed(words, |word| word.to_string()), ""),
        (listed(words, |word| format!("{word:08x}")), ""),
        (listed(words, |word| format!("{word:032b}")), ""),
        (listed(words, |&word| format!("{:.12}", fraction(word))), ""),
        (listed(words, |word| format!("value: {word}")), ""),
        (listed(words, |word| format!("{{\"value\": {word}}}")), ""),
        (listed(words, |word| format!("a;{word}")), "column = '2'"),
        (listed(raw(words).chunks(57), |line| STANDARD.encode(line)), ""),
        (listed(raw(words).chunks(8), |line| line.iter().map(|byte| format!("{byte:02x}:")).collect()), ""),
        (dump(&raw(words), DUMPS[0]), ""),
        (dump(&raw(words), DUMPS[4]), ""),
    ]
}

#[test]
fn a_sign_off_is_passed_over_with_a_note() {
    for mut draw in Draw::cases(8) {
        let words = draw.words(200..8000);
        for (text, options) in spellings(&words) {
            let sign_off =
                draw.one_of(&["Done.\n", "Done", "Готово\n\n", "500 numbers written\n", "-----\nTook 3 s\n"]);
            assert_noted(&assert_same((text + sign_off, options), (raw(&words), "")), "passed over");
        }
    }
    for missing in ["NaN", "-inf", "None", "12x4"] {
        assert_refused(lines(|value| value.to_string()) + missing + "\n", "", "line 20001");
    }
}

#[test]
fn a_missing_line_end_loses_nothing() {
    for mut draw in Draw::cases(20) {
        let words = draw.words(100..2000);
        for (text, options) in spellings(&words) {
            assert!(assert_same((text.trim_end(), options), (raw(&words), "")).notes.is_empty());
        }
    }
}

#[test]
fn a_line_that_was_cut_off_adds_no_word() {
    for mut draw in Draw::cases(8) {
        let words = draw.words(200..8000);
        for (text, options) in spellings(&words) {
            let last = text.lines().nth_back(1).unwrap();
            let kept = if last.starts_with(['v', '{', 'a']) && last.contains([' ', ';']) {
                last.find([' ', ';']).unwrap() + 2
            } else {
                draw.within(1..3)
            };
            let cut = text.trim_end().rfind('\n').unwrap() - last.len() + kept;
            let mut found = Vec::new();
            open(&text.as_bytes()[..cut], options).unwrap().emit(&mut found, None).unwrap();
            assert!(raw(&words).starts_with(&found) && found.len() + 120 > 4 * words.len(), "{last}");
        }
    }
    let cut = lines(|value| format!("{value:08x}")) + "9f03c";
    assert_noted(&assert_same((cut, ""), (bytes(u32::to_le_bytes), "")), "cut off, so `9f03c`");
}
