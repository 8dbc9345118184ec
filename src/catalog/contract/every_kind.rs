//! What must hold for every kind of test.

use super::testing::{battery, flawed, generator, on_each_instruction_set, reading_words, rows, stuttering};
use crate::catalog::{kinds, series};
use crate::{Battery, RowVerdict, Source};

#[test]
fn every_parameter_is_explained() {
    for kind in kinds() {
        let resolved = battery(kind, kind.example).resolved();
        let keys = resolved["test"][0].as_object().unwrap().keys().skip(3);
        assert!(keys.eq(kind.parameters.iter().map(|parameter| parameter.0)), "{}", kind.name);
    }
}

#[test]
fn every_test_fails_a_stuck_source_with_finite_numbers() {
    // A walk that never comes back has no excursions to test.
    for kind in reading_words().filter(|kind| !kind.name.starts_with("nist_excursions")) {
        for cycle in [[0, 0], [u64::MAX; 2], [0, 1 << 63], [0x0e37_79b9_7f4a_7c15, 0x2545_f491_4f6c_dd1d]] {
            let rows = rows(kind, kind.example, flawed(|k, _, _| cycle[k as usize % 2]));
            // A constant has no hum and may have no marker, and two values in turn need not sum to a third.
            let blind: &[&str] = if cycle[0] == cycle[1] {
                &["periodogram", "bit_periodogram", "repeated_blocks"]
            } else {
                &["sparse_wave", "coarse_triples"]
            };
            let has_no_zeros = cycle[0] % 2 == 1 && cycle[0] != u64::MAX;
            // Values of one class have no order, and two in turn have no trend.
            let is_of_order = series::FAMILY.kinds.iter().any(|other| other.name == kind.name);
            let has_no_order = cycle[0] >> 58 == cycle[1] >> 58 || kind.name == "value_trend";
            let is_blind = blind.contains(&kind.name)
                || is_of_order && has_no_order
                || has_no_zeros && ["blank_words", "byte_run"].contains(&kind.name);
            assert!(
                is_blind || rows.iter().any(|row| row.verdict == RowVerdict::Fail),
                "{} passed {cycle:x?}",
                kind.name
            );
            let finite = |number: Option<f64>| number.is_some_and(f64::is_finite);
            assert!(rows.iter().all(|row| finite(row.value) && finite(row.log10_p)), "{rows:?}");
        }
    }
}

#[test]
fn every_test_passes_a_sound_source_of_any_width() {
    for kind in reading_words() {
        for bits in [1, 7, 16, 31, 48] {
            let source = flawed(|_, _, fresh| fresh >> (64 - bits)).with_bits(bits).unwrap();
            // A test of rare events may leave some widths to another.
            let is_concerned = battery(kind, kind.example).runner().plan(source.origin()).unwrap().passes > 0;
            let report = battery(kind, kind.example).run(source).unwrap();
            assert!(
                report.passed() && report.rows(RowVerdict::NotApplicable).count() == 0 || !is_concerned,
                "{report}"
            );
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_results() {
    for kind in reading_words() {
        let mut first = None;
        on_each_instruction_set(|| {
            let rows =
                [generator("int2"), stuttering(50)].map(|source| rows(kind, kind.example, source)).concat();
            for (row, first) in rows.iter().zip(first.get_or_insert_with(|| rows.clone()).iter()) {
                let [value, expected] = [row, first].map(|row| row.value.unwrap_or(0.0));
                assert!((value - expected).abs() <= 1e-9 * expected.abs(), "{row:?} against {first:?}");
            }
        });
    }
}

/// Whatever number stands in a parameter's place, it is refused or it runs.
#[test]
fn no_parameter_value_panics() {
    for kind in kinds() {
        for (key, _) in kind.parameters {
            for value in
                ["0", "1", "2", "3", "64", "65", "-1", "0.5", "nan", "'2^32'", "'2^63'", "'2^64-1'", "[]"]
            {
                let others: Vec<&str> = kind.example.lines().filter(|line| !line.starts_with(key)).collect();
                let text =
                    format!("[[test]]\nkind = '{}'\n{key} = {value}\n{}", kind.name, others.join("\n"));
                if let Ok(battery) = Battery::from_toml(&text) {
                    let source: Source = flawed(|_, _, fresh| fresh);
                    let report = battery.runner().max_bytes(1 << 24).run(source).unwrap();
                    assert_ne!(report.verdict, crate::Verdict::Fail, "{text}\n{report}");
                }
            }
        }
    }
}
