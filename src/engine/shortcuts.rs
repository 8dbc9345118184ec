//! Holds every test to the same results with narrow lanes, with digests and with helpers as without them.

use std::collections::BTreeSet;

use super::reader::{Reader, ReaderFactory};
use crate::Battery;
use crate::battery::Thinning;
use crate::catalog::testing::{battery, kind, on_each_instruction_set, reading_words, sound, sound_words};
use crate::kernels::{LaneList, Lanes, lane_size};
use crate::sharing::with_sleepers;

/// No test is given more words than these.
const MOST_WORDS: usize = 1 << 20;

/// Sound words with repeats, runs and blanks among them, within batches and across their ends.
fn words(bits: u32) -> Vec<u64> {
    const BATCH: usize = 4096;
    let mut words = sound_words(MOST_WORDS);
    words[7..11].fill(0x0707_0707_0707_0707);
    for (batch, back) in (4..52).step_by(3).zip(1..) {
        let place = batch * BATCH + [0, 1, 63, 64, 1000][back % 5];
        words[place] = words[place - back / 2 - 1];
    }
    words.copy_within(3000..9000, 28 * BATCH);
    words[20 * BATCH + 5..][..3].fill(0);
    words[25 * BATCH - 2..][..4].fill(u64::MAX);
    words.iter().map(|word| word >> (64 - bits)).collect()
}

/// Each test of a `battery` on words of so many `bits`, with its kind.
fn tests_of(battery: &Battery, bits: u32) -> Vec<(&'static str, ReaderFactory)> {
    let origin = sound().with_bits(bits).unwrap().origin().clone();
    let passes = battery.passes(&origin, &Default::default()).unwrap();
    let tests = passes.iter().flat_map(|pass| &pass.tests);
    tests.map(|test| (test.entry.kind.name, ReaderFactory::new(test, &origin))).collect()
}

/// The example of each kind, and what `stream` runs, apart from its slow search for leaks.
fn tests(bits: u32) -> Vec<(&'static str, ReaderFactory)> {
    let mut tests = tests_of(&Battery::builtin("stream").unwrap(), bits);
    tests.retain(|(kind, _)| *kind != "leak_search");
    tests.extend(reading_words().flat_map(|kind| tests_of(&battery(kind, kind.example), bits)));
    tests
}

/// What a test has found once it has been fed so.
fn found(factory: &ReaderFactory, feed: impl FnOnce(&mut Reader)) -> String {
    let mut reader = factory.reader(0, Thinning::NONE, true);
    feed(&mut reader);
    format!("{:?}", reader.statistics_so_far())
}

/// Gives a reader the digest of each unit that it will take so, and the words of the others. It returns how many it took so.
fn feed_digests(reader: &mut Reader, mut words: Lanes) -> usize {
    let mut absorbed = 0;
    let mut room = LaneList::default();
    while !words.is_empty() && !reader.is_full() {
        let Some(recipe) = reader.unit_recipe(words.size()).filter(|recipe| recipe.words <= words.len())
        else {
            reader.feed(words.split_off(1 << 14));
            continue;
        };
        let unit = words.split_off(recipe.words);
        let mut digest = Vec::new();
        let is_digested = (recipe.digester)(recipe.tap.values_of(unit, recipe.lane, &mut room), &mut digest);
        if is_digested && reader.absorb(unit.len(), &digest) {
            absorbed += 1;
        } else {
            reader.feed(unit);
        }
    }
    absorbed
}

#[test]
fn narrow_lanes_and_digests_give_what_wide_values_do() {
    let mut digesting = BTreeSet::new();
    let mut with_results = 0;
    for bits in [5, 8, 12, 16, 31, 32, 64] {
        let wide = &words(bits)[..MOST_WORDS / 4];
        let narrow = LaneList::of(wide, lane_size(bits));
        for (kind, factory) in tests(bits) {
            let plain = found(&factory, |reader| {
                reader.widen();
                reader.feed(wide.into());
            });
            with_results += usize::from(plain != "None");
            assert_eq!(found(&factory, |reader| reader.feed(narrow.lanes())), plain, "{kind}, {bits} bits");
            let digested = found(&factory, |reader| {
                if feed_digests(reader, narrow.lanes()) > 0 {
                    digesting.insert(kind);
                }
            });
            assert_eq!(digested, plain, "{kind}, {bits} bits, by digests");
        }
    }
    assert!(
        with_results > 1000 && digesting.len() >= 17,
        "{with_results} results, and digests of {digesting:?}"
    );
}

#[test]
fn narrow_lanes_give_the_same_on_each_instruction_set() {
    for bits in [8, 16, 32] {
        let narrow = LaneList::of(&words(bits)[..MOST_WORDS / 4], lane_size(bits));
        for (kind, factory) in tests(bits) {
            if !factory.reader(0, Thinning::NONE, true).has_narrow_lanes() {
                continue;
            }
            let mut first = None;
            on_each_instruction_set(|| {
                let results = found(&factory, |reader| _ = feed_digests(reader, narrow.lanes()));
                assert_eq!(&results, first.get_or_insert_with(|| results.clone()), "{kind}, {bits} bits");
            });
        }
    }
}

#[test]
fn helpers_change_no_result() {
    let sound = words(64);
    let crowded: Vec<u64> = sound.iter().map(|word| word & 0x0ff0_ffff_ffff_ffff).collect();
    for (name, parameters) in [
        ("birthday_spacings", "samples = 500_000; divisions = '2^27'; dimensions = 2"),
        ("collision", "samples = 500_000; divisions = '2^16'; dimensions = 2"),
        ("close_pairs", "samples = 100_000; dimensions = 2; rounds = 5; closest = 10; norm = 2"),
        ("xor_difference", "samples = 4; distances = [1, 65536]"),
        ("leak_search", "samples = 8192; batches = 4"),
    ] {
        let (_, factory) = &tests_of(&battery(kind(name), parameters), 64)[0];
        for words in [&sound, &crowded] {
            let results = || found(factory, |reader| reader.feed(words.as_slice().into()));
            let alone = results();
            assert_ne!(alone, "None", "{name}");
            assert_eq!(with_sleepers(3, 1 << 32, results), alone, "{name}");
        }
    }
}
