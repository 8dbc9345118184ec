//! Each flaw of seeding is found and named, and sound seeding passes.

use rand_core::{Rng, SeedableRng};
use rng_battery::{Error, ErrorKind, Generator, Report, RowVerdict, Seeds, Source, Verdict};

fn small() -> Seeds {
    Seeds::default().streams(256).words(256).threads(1)
}

/// A sound word for each seed and place.
fn hash(seed: u64, place: u64) -> u64 {
    let mix = |word| rand_xoshiro::SplitMix64::seed_from_u64(word).next_u64();
    mix(mix(mix(seed) ^ place).wrapping_add(seed))
}

/// The report on the streams whose words, from place 0, are `word(seed, place)`.
fn of(word: impl Fn(u64, u64) -> u64 + Copy) -> Report {
    let open = |seed| {
        let mut places = 0..;
        Ok::<_, Error>(Source::from_fn(move || word(seed, places.next().unwrap())))
    };
    small().run(open).unwrap()
}

#[track_caller]
fn assert_finds(report: &Report, statistic: &str, phrases: &[&str]) {
    let row = report.rows(RowVerdict::Fail).find(|row| row.statistic == statistic);
    let finding = row.and_then(|row| row.finding.as_deref()).unwrap_or_else(|| panic!("{report}"));
    assert!(phrases.iter().all(|phrase| finding.contains(phrase)), "{finding}");
}

fn failed_tests(report: &Report) -> Vec<&str> {
    let mut tests: Vec<&str> = report.rows(RowVerdict::Fail).map(|row| &*row.test).collect();
    tests.dedup();
    tests
}

#[test]
fn sound_seeding_passes_at_any_width_and_on_any_threads() {
    let open = |seed| Generator::new("chacha8", seed);
    let report = small().run(open).unwrap();
    assert_eq!(report.verdict, Verdict::Pass, "{report}");
    assert_eq!(small().threads(3).run_in_parallel(open).unwrap().results, report.results);
    assert_eq!(Report::from_json(&report.to_json()).unwrap(), report);
    for (bits, seed_bits) in [(1, 64), (8, 5), (15, 32), (63, 1)] {
        let narrow = |seed| {
            let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
            Source::from_fn(move || rng.next_u64() >> (64 - bits)).with_bits(bits)
        };
        let report = small().words(512).seed_bits(seed_bits).run(narrow).unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn seeds_that_give_one_stream_are_named_and_fail_nothing_else() {
    let report = of(|seed, place| hash((seed as u32).max(1).into(), place));
    assert_finds(
        &report,
        "copies",
        &["seed 1 gives the stream of seed 0", "only in bits 0 to 31", "--seed-bits 32"],
    );
    assert_eq!(failed_tests(&report), ["same_stream"]);
    assert!(report.avalanche[0].eighths[40].bytes().all(|digit| digit == b'0'));
    assert!(report.to_html().contains("Seed bit against output 1"));

    let report = of(|seed, place| if seed == 0 { 0 } else { hash(seed, place) });
    assert_finds(&report, "short cycles", &["seed 0 is stuck at 0x0000"]);
    assert_eq!(failed_tests(&report), ["weak_seeds"]);
}

#[test]
fn overlaps_are_given_with_their_shift() {
    let report = of(|seed, place| hash(0, seed.wrapping_mul(100_003).wrapping_add(place)));
    assert_finds(&report, "shifted copies", &["seed 2 is that of seed 1 shifted by 100003 outputs:"]);
    let report = of(|seed, place| hash(0, seed.wrapping_add(place)) ^ seed);
    assert_finds(
        &report,
        "shifted copies",
        &["seed 1 is that of seed 0 shifted by 1 output, xor 0x0000000000000001"],
    );
}

#[test]
fn flawed_first_outputs_are_counted_and_fail_nothing_later() {
    type Start = fn(u64, u64) -> u64;
    let starts: [(&str, Start); 6] = [
        ("biased", |seed, place| hash(seed, place) | 1 << 20),
        ("repeated", |seed, place| hash(hash(seed, 0) % 500, place)),
        ("alike for neighbours", |seed, place| hash(seed >> 4, place)),
        ("evenly spaced", |seed, place| seed.wrapping_mul(hash(0, place))),
        ("alike one bit apart", |seed, place| hash(seed << 1, place)),
        ("same change for a bit", |seed, place| {
            (0..64).fold(0, |sum, bit| sum ^ ((seed >> bit & 1) * hash(bit, place)))
        }),
    ];
    for (statistic, start) in starts {
        let report = of(|seed, place| if place < 7 { start(seed, place) } else { hash(seed, place) });
        assert!(report.rows(RowVerdict::Fail).any(|row| row.statistic == statistic), "{report}");
        let mut findings = report.results.iter().filter_map(|row| row.finding.as_ref());
        assert!(findings.any(|finding| finding.ends_with(" Discard the first 7 outputs.")), "{report}");
        assert!(
            failed_tests(&report).iter().all(|test| ["first_outputs", "across_seeds"].contains(test)),
            "{report}"
        );
    }
}

#[test]
fn relations_are_spelt_out() {
    type Relation = fn(u64, u64) -> u64;
    let relations: [(&str, &str, Relation); 6] = [
        ("xor", "seed 0 xor 0x0000000000000005.", |seed, word| word ^ seed.wrapping_mul(5)),
        ("plus or minus", "seed 0 plus 0x0000000000000007.", |seed, word| {
            word.wrapping_add(seed.wrapping_mul(7))
        }),
        ("times", "seed 0 times 1001, modulo 2^64.", |seed, word| {
            word.wrapping_mul(seed.wrapping_mul(1000) + 1)
        }),
        ("weights", "seed 0 rotated left by 1.", |seed, word| word.rotate_left(seed as u32 % 64)),
        ("sum of four", "linear in the seed", |seed, word| {
            hash(1, word).wrapping_add(seed.wrapping_mul(word))
        }),
        ("xor of four", "seed 0, seed 1, seed 2 and seed 3", |seed, word| {
            (0..64).fold(word, |sum, bit| sum ^ ((seed >> bit & 1) * word.rotate_left(bit + 1)))
        }),
    ];
    for (statistic, phrase, relation) in relations {
        assert_finds(&of(|seed, place| relation(seed, hash(0, place))), statistic, &[phrase]);
    }
    assert_finds(&of(|seed, place| hash(0, seed ^ place)), "words in common", &["in some order"]);
}

#[test]
fn a_faint_tie_shows_when_the_streams_are_interleaved() {
    let tied = |seed: u64, place: u64| match hash(!seed, place) % 8 {
        0 => hash(seed, place) >> 6 | hash(seed ^ 1, place) << 58,
        _ => hash(seed, place) >> 6 | hash(seed, place) << 58,
    };
    assert_finds(&of(tied), "2 streams", &["2 at a time", "One stream by itself does not."]);
}

#[test]
fn increments_do_not_make_streams_independent_even_if_hashed() {
    let open = |seed| {
        let mut state = 1u64;
        Ok::<_, Error>(Source::from_fn(move || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(hash(seed, 0) | 1);
            (state >> 32) as u32
        }))
    };
    assert_finds(&small().run(open).unwrap(), "sum of eight", &["seed 0 to seed 7", "congruential"]);
}

#[test]
fn java_s_first_values_come_out() {
    let report = small().seed_bits(48).run(|seed| Generator::new("java", seed)).unwrap();
    // new Random(0).nextInt() is -1155484576, and new Random(1).nextInt() is -1155869325.
    assert_finds(&report, "biased", &["Output 1 of seeds 0, 1, 2, … is 0xbb20b460, 0xbb1ad573"]);
}

#[test]
fn streams_without_seeds_are_compared_and_short_ones_are_no_pass() {
    let run = |starts: &[u64], length: u64| {
        let open = |&start: &u64| {
            let bytes: Vec<u8> =
                (start..start + length).flat_map(|place| hash(0, place).to_le_bytes()).collect();
            Ok::<_, Error>(Source::from_reader(std::io::Cursor::new(bytes), rng_battery::Format::U64))
        };
        small().run_streams(starts.iter().map(open))
    };
    assert_eq!(run(&[0, 5000, 10_000], 5000).unwrap().verdict, Verdict::Pass);
    assert_finds(
        &run(&[0, 9000, 4000], 5000).unwrap(),
        "shifted copies",
        &["source 3", "source 1 shifted by 4000"],
    );
    for length in [1, 3, 9] {
        assert_eq!(run(&[0, 100], length).unwrap().verdict, Verdict::Incomplete);
    }
    assert_eq!(run(&[0], 100).unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(run(&[0, 1], 0).unwrap_err().to_string(), "source 1 gives no words");
    assert!(small().streams(usize::MAX).plan().is_err() && small().seed_bits(0).plan().is_err());
}
