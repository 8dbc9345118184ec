//! Finds a cycle in a stream that is read once, and keeps little of it.
//!
//! The stream is cut into stretches of equal length, and the hash of each is kept. The hash of the last so many words is looked
//! up at every word. A hit gives a distance, which stands as long as every later stretch comes again at it too. When the
//! stretches become too many, they are joined in pairs.

use foldhash::{HashMap, HashSet};

const MOST_STRETCHES: usize = 1 << 14;
/// A stretch has at least so many bits, so that none comes again by chance.
const LEAST_BITS: u32 = 256;
/// The filter has a flag for each value of so many top bits of a hash. It spares nearly all lookups.
const FILTER_BITS: u32 = 20;
/// The search ends once a whole cycle has come again, and at least so many words, which a long run of one value is not.
const SETTLED_WORDS: u64 = 1 << 24;
/// At the end of the input, a repetition is a cycle if it covers this part of all words, which a file's padding does not.
const LEAST_PART: u64 = 64;
/// The hash is a polynomial in this. Any odd number will do.
const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

/// The words from `from` on have come again after `distance`, up to the last that was read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Repetition {
    pub from: u64,
    pub distance: u64,
}

pub(super) struct CycleFinder {
    /// The words in a stretch, and `BASE` to that power.
    stretch: usize,
    power: u64,
    /// The hash of all words up to each of the last two whole stretches' and the one under way.
    prefixes: Vec<u64>,
    /// That of each whole stretch.
    hashes: Vec<u64>,
    seen: HashSet<u64>,
    /// The stretches that have yet to come again, by their hashes.
    awaited: HashMap<u64, usize>,
    filter: Vec<u64>,
    standing: Vec<Repetition>,
    /// The latest that has not stood.
    pub fallen: Option<Repetition>,
}

impl CycleFinder {
    pub fn new(bits: u32) -> Self {
        let stretch = LEAST_BITS.div_ceil(bits).next_power_of_two();
        Self {
            stretch: stretch as usize,
            power: BASE.wrapping_pow(stretch),
            prefixes: vec![0; 2 * stretch as usize],
            hashes: Vec::new(),
            seen: HashSet::default(),
            awaited: HashMap::default(),
            filter: vec![0; 1 << (FILTER_BITS - 6)],
            standing: Vec::new(),
            fallen: None,
        }
    }

    pub fn push(&mut self, mut words: &[u64]) {
        while !words.is_empty() {
            let (now, later) = words.split_at(words.len().min(3 * self.stretch - self.prefixes.len()));
            let mut hash = self.prefixes[self.prefixes.len() - 1];
            self.prefixes.extend(now.iter().map(|word| {
                // Without this, top bits would only reach the hash's top bits.
                let spread = (word ^ word >> 32).wrapping_mul(BASE);
                hash = hash.wrapping_mul(BASE).wrapping_add(spread ^ spread >> 32);
                hash
            }));
            if self.prefixes.len() == 3 * self.stretch {
                self.end_stretch();
            }
            words = later;
        }
    }

    /// The words in whole stretches.
    fn position(&self) -> u64 {
        (self.hashes.len() * self.stretch) as u64
    }

    /// The words that have come again.
    pub fn held_for(&self, repetition: Repetition) -> u64 {
        let stretch = self.stretch as u64;
        (self.position().saturating_sub(repetition.distance) / stretch * stretch)
            .saturating_sub(repetition.from)
    }

    pub fn is_settled(&self) -> bool {
        self.standing.iter().any(|&found| self.held_for(found) >= found.distance.max(SETTLED_WORDS))
    }

    pub fn cycle(&self) -> Option<Repetition> {
        let enough = (self.position() / LEAST_PART).max(2 * self.stretch as u64);
        let long = self.standing.iter().copied().filter(|&found| self.held_for(found) >= enough);
        long.min_by_key(|found| found.distance)
    }

    /// The earliest repetition that still stands, however short it has been.
    pub fn begun(&self) -> Option<Repetition> {
        self.standing.iter().copied().min_by_key(|found| found.from + found.distance)
    }

    /// If there is a cycle, it and the words before it are at least so many together.
    pub fn lower_bound(&self) -> u64 {
        let end = self.begun().map_or(self.position(), |found| found.from + found.distance);
        end.saturating_sub(3 * self.stretch as u64)
    }

    fn end_stretch(&mut self) {
        let stretch = self.stretch;
        let start = self.position();
        let prefixes = std::mem::take(&mut self.prefixes);
        let power = self.power;
        let between = |earlier: u64, later: u64| later.wrapping_sub(earlier.wrapping_mul(power));
        // That of the stretch's worth of words that ends with this one of the present stretch.
        let window = |index: usize| between(prefixes[stretch + index], prefixes[2 * stretch + index]);

        self.standing.retain(|&found| {
            let index = (found.distance - 1) % stretch as u64;
            let earlier = (start + index + 1 - found.distance) as usize / stretch - 1;
            let stands = window(index as usize) == self.hashes[earlier];
            if !stands {
                self.fallen = Some(found);
            }
            stands
        });
        for (index, (&earlier, &later)) in (0..).zip(prefixes[stretch..].iter().zip(&prefixes[2 * stretch..]))
        {
            let hash = between(earlier, later);
            let flag = hash >> (64 - FILTER_BITS);
            if self.filter[flag as usize / 64] >> (flag % 64) & 1 == 1 {
                self.look_up(hash, start + index + 1);
            }
        }
        self.keep(window(stretch - 1));
        self.prefixes = prefixes;
        if self.hashes.len() == MOST_STRETCHES {
            self.join_pairs();
        } else {
            self.prefixes.drain(..stretch);
        }
    }

    /// Takes note if the words before `end`, which have this `hash`, are an earlier stretch.
    fn look_up(&mut self, hash: u64, end: u64) {
        let Some(index) = self.awaited.remove(&hash) else { return };
        let from = (index * self.stretch) as u64;
        let distance = end - self.stretch as u64 - from;
        if !self.standing.iter().any(|found| found.from <= from && distance.is_multiple_of(found.distance)) {
            self.standing.push(Repetition { from, distance });
        }
    }

    /// A stretch that equals an earlier one is not awaited, or a constant stream would give a hit at every word.
    fn keep(&mut self, hash: u64) {
        if self.seen.insert(hash) {
            self.awaited.insert(hash, self.hashes.len());
            let flag = hash >> (64 - FILTER_BITS);
            self.filter[flag as usize / 64] |= 1 << (flag % 64);
        }
        self.hashes.push(hash);
    }

    fn join_pairs(&mut self) {
        let halves = std::mem::take(&mut self.hashes);
        self.seen.clear();
        self.awaited.clear();
        self.filter.fill(0);
        for [first, second] in halves.as_chunks().0 {
            self.keep(first.wrapping_mul(self.power).wrapping_add(*second));
        }
        // The oldest words of the two stretches that `prefixes` must span are never looked at.
        self.prefixes.splice(..0, std::iter::repeat_n(0, self.stretch));
        self.stretch *= 2;
        self.power = self.power.wrapping_mul(self.power);
        // A stretch can now begin before a repetition did. One that has only just begun is found anew.
        let position = self.position();
        let stretch = self.stretch as u64;
        self.standing
            .retain(|found| found.from.next_multiple_of(stretch) + found.distance <= position - stretch);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    fn finder(words: &[u64], bits: u32) -> CycleFinder {
        let mut finder = CycleFinder::new(bits);
        words.chunks(1000).for_each(|chunk| finder.push(chunk));
        finder
    }

    fn looped(tail: &[u64], cycle: &[u64], length: usize) -> Vec<u64> {
        tail.iter().chain(cycle.iter().cycle()).copied().take(length).collect()
    }

    #[test]
    fn finds_cycles_of_any_length_after_any_tail() {
        let sizes = words(1, 120);
        for (seed, [tail, cycle, more]) in (0..).zip(sizes.as_chunks().0) {
            let [tail, cycle] = [tail, cycle].map(|size| (size >> (45 + size % 19)) as usize);
            let bits = [1, 8, 64][seed as usize % 3];
            let all: Vec<u64> =
                words(seed, tail + cycle + 300).iter().map(|word| word >> (64 - bits)).collect();
            let cycle = &all[tail..][..if bits == 1 { cycle + 300 } else { cycle + 1 }];
            let whole = tail + cycle.len();
            let stream = looped(&all[..tail], cycle, whole + whole / 20 + 2000 + (more % 50_000) as usize);
            let found = finder(&stream, bits).cycle().unwrap_or_else(|| panic!("{seed}"));
            assert_eq!(found.distance, cycle.len() as u64, "{seed}");
            assert!(
                (found.from + 20..found.from + 600 + whole as u64 / 2000)
                    .contains(&(tail as u64 + 20).max(found.from + 20))
            );

            let before = finder(&stream[..whole], bits);
            assert_eq!(before.cycle(), None);
            assert!((whole - whole / 1000).saturating_sub(1024) as u64 <= before.lower_bound());
            assert!(finder(&stream, bits).lower_bound() <= whole as u64);
        }
    }

    #[test]
    fn a_replay_a_stuck_stretch_and_padding_are_no_cycle() {
        let sound = words(2, 300_000);
        let replayed = [&sound[..100_000], &sound[..50_000], &sound[100_000..]].concat();
        assert_eq!(finder(&replayed, 64).cycle(), None);
        assert_eq!(finder(&replayed, 64).fallen.map(|found| found.distance), Some(100_000));
        assert_eq!(finder(&[&sound[..9], &[0; 90_000], &sound[..]].concat(), 64).cycle(), None);
        assert_eq!(finder(&[&sound[..], &[0; 1024]].concat(), 64).cycle(), None);
    }

    #[test]
    fn a_cycle_that_is_nearly_all_zeros_has_its_whole_length() {
        let mut cycle = vec![0; 70_001];
        cycle[500] = 1;
        assert_eq!(
            finder(&looped(&[], &cycle, 281_000), 32).cycle().map(|found| found.distance),
            Some(70_001)
        );
    }
}
