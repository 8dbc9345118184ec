//! `mixer`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};
use rng_battery::{CounterFamily, Mixer, Report, RowVerdict, Verdict, mixer};

const HASH16: &str = "xorr:8,mul:88b5,xorr:7,mul:db2d,xorr:9";
const SPLITMIX: &str = "xorr:30,mul:bf58476d1ce4e5b9,xorr:27,mul:94d049bb133111eb,xorr:31";
const NASAM: &str = "xror:25:47,mul:9e6c63d0676a9a99,xorr:23:51,mul:9e6d62d06f6a9a9b,xorr:23:51";

fn of_table(table: &[u16]) -> Report {
    mixer(|x: u16| table[usize::from(x)]).unwrap()
}

fn permutation(seed: u64) -> Vec<u16> {
    let mut table: Vec<u16> = (0..=u16::MAX).collect();
    table.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    table
}

/// `hash-prospector` publishes these, without the factor 1000 for 16 bits.
#[test]
fn the_exact_bias_is_the_published_one_on_any_threads() {
    let [one, two] =
        [1, 2].map(|threads| Mixer::from_ops(HASH16, 16).unwrap().threads(threads).run().unwrap());
    assert!((one.bias.unwrap() - 8.590_505_133_672_37).abs() < 1e-12, "{one}");
    assert_eq!((&one.results, &one.mixing), (&two.results, &two.mixing));
    assert_eq!(Report::from_json(&one.to_json()).unwrap(), one);
    assert_eq!(one.to_html().matches("<svg").count(), 3);
}

#[test]
#[ignore = "takes half a minute"]
fn the_exact_bias_of_32_bits_is_the_published_one() {
    for (list, bias) in [
        ("xorr:16,mul:7feb352d,xorr:15,mul:846ca68b,xorr:16", 0.173_533_559_995_815_82),
        ("xorr:17,mul:ed5ad4bb,xorr:11,mul:ac4c1b51,xorr:15,mul:31848bab,xorr:14", 0.020_888_578_919_738_908),
    ] {
        let report = Mixer::from_ops(list, 32).unwrap().exact().max_bytes(1 << 16).run().unwrap();
        assert!((report.bias.unwrap() - bias).abs() < 1e-12, "{report}");
    }
}

#[test]
fn a_finalizer_fails_on_its_counters_and_nasam_passes() {
    let [weak, strong] =
        [SPLITMIX, NASAM].map(|list| Mixer::from_ops(list, 64).unwrap().max_bytes(1 << 17).run().unwrap());
    let counters = &weak.mixing.as_ref().unwrap().counters;
    assert_eq!(counters.len(), 413);
    let failed = counters.iter().filter(|counter| counter.failed_test.is_some());
    assert_eq!(
        failed.clone().count(),
        weak.rows(RowVerdict::Fail).filter(|row| row.test == "counters").count()
    );
    assert!(
        failed.filter(|counter| counter.family == CounterFamily::Plain && counter.bytes <= 1 << 14).count()
            > 20,
        "{weak}"
    );
    assert_eq!(strong.verdict, Verdict::Pass, "{strong}");
    let found = strong.mixing.unwrap();
    assert_eq!((found.bijection, found.fixes_zero), (Some(true), true));
}

/// A counter of 16 bits runs through all its values, where a permutation differs most from a random function.
#[test]
fn random_permutations_and_functions_are_calibrated() {
    let [mut of_flips, mut of_counters] = [Vec::new(), Vec::new()];
    for seed in 0..24 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let is_bijection = seed % 2 == 0;
        let table = if is_bijection {
            permutation(seed)
        } else {
            (0..1 << 16).map(|_| rng.next_u32() as u16).collect()
        };
        let report = of_table(&table);
        assert!(report.passed(), "{report}");
        assert_eq!(report.mixing.unwrap().bijection, Some(is_bijection));
        let (flips, counters) = report.results.split_at(4);
        of_flips.extend(flips.iter().map(|row| row.p.unwrap()));
        of_counters.extend(counters.iter().map(|row| row.p.unwrap()));
    }
    let share = |all: &[f64], level| all.iter().filter(|&&p| p < level).count() as f64 / all.len() as f64;
    assert!((0.3..0.7).contains(&share(&of_flips, 0.5)) && share(&of_flips, 0.05) < 0.15, "{of_flips:?}");
    assert!((0.03..0.125).contains(&share(&of_counters, 0.1)) && share(&of_counters, 0.01) < 0.02);
}

#[test]
fn a_planted_flaw_is_named_by_its_bits() {
    let table = permutation(1);
    let finding = |report: &Report, row: usize| report.results[row].finding.clone().unwrap_or_default();
    // Output bit 9 follows input bit 3, whatever the other bits are.
    let copied = of_table(&Vec::from_iter(
        (0..1 << 16).map(|x| table[x] & !512 | (table[x & !8] ^ (x as u16) << 6) & 512),
    ));
    assert!(finding(&copied, 1).contains("input bit 3 flips output bit 9 in 100.0"), "{copied}");
    // The same for the xor of bits 2 and 9, so that each by itself is sound.
    let tie = |x: usize| table[x] & !512 | (table[x & !8] ^ (x as u16) << 6 ^ table[x] << 7) & 512;
    let tied = of_table(&Vec::from_iter((0..1 << 16).map(tie)));
    assert_eq!(tied.results[1].verdict, RowVerdict::Pass, "{tied}");
    assert!(finding(&tied, 3).contains("input bit 3 flips just one of output bits 2 and 9"), "{tied}");
}

#[test]
fn one_collision_is_stated_and_is_no_failure() {
    let mut table = permutation(2);
    table[0x4321] = table[0x1234];
    let report = of_table(&table);
    assert!(report.passed() && report.notes[0].contains("0x1234 and 0x4321 have the same value"), "{report}");
}

#[test]
fn gross_faults_fail_and_what_is_no_mixer_is_refused() {
    for list in ["mul:0", "not", "mul:2,xorr:3"] {
        assert_eq!(Mixer::from_ops(list, 16).unwrap().run().unwrap().verdict, Verdict::Fail, "{list}");
    }
    let calls = AtomicU32::new(0);
    let with_state = mixer(|x: u32| x ^ calls.fetch_add(1, Ordering::Relaxed));
    assert!(with_state.unwrap_err().to_string().contains("different values for the same input"));
    let narrow = mixer(|x: u64| u64::from((x as u32).wrapping_mul(69069)));
    assert!(narrow.unwrap_err().to_string().contains("give --bits 32"));
}

#[test]
fn an_interrupted_test_keeps_what_it_has_and_is_no_pass() {
    let table = permutation(3);
    let stop = Arc::new(AtomicBool::new(false));
    let mixer = Mixer::from_fn(|x: u16| table[usize::from(x)]).threads(1).interrupted_by(Arc::clone(&stop));
    let report =
        mixer.on_progress(|done, planned| stop.store(2 * done > planned, Ordering::Relaxed)).run().unwrap();
    assert_eq!((report.verdict, report.unfinished), (Verdict::Incomplete, true), "{report}");
    assert_eq!(
        (report.mixing.as_ref().unwrap().counters.len(), report.rows(RowVerdict::NotRun).count()),
        (51, 50)
    );
}
