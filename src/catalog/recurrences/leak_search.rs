//! Learns from the stream which bits of neighbouring words are related, and confirms that on later words.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::leak::confirm;
use crate::catalog::parts::limits::within;
use crate::catalog::{
    Accumulator, Bits, DeferredWork, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build,
};
use crate::leaks::{Search, Width, Words};

pub(super) const KIND: Kind = Kind {
    name: "leak_search",
    summary: "any few bits of neighbouring words that betray another, as in a small nonlinear generator",
    method: "It searches the first half of the values for a few bits whose xor is biased. Each trial draws 13 to 20 bits \
             from a window of values, or of their differences, and a Walsh-Hadamard transform gives the bias of every xor of \
             them. Some trials look only where other bits have certain values, or compare windows that agree in those bits. \
             The best xor is then counted in the second half, which the search has not seen. It always has a bit that is new \
             in each window, so the count is exactly binomial. The statistic is its distance from one half, in standard \
             deviations, on the side that the search has predicted.",
    meaning: "A few bits of the output let one guess a later bit better than by chance. The generator mixes its state too \
              little from one word to the next, or shows too much of that state.",
    parameters: &[
        ("samples", "the values read, 2^12 to 2^26. Half are searched"),
        (
            "batches",
            "the length of the search, 1 to 2^16. A batch is some dozens of trials, and takes up to 30 ms",
        ),
    ],
    example: "samples = 8192\nbatches = 2",
    build: build::<LeakSearch>,
};

/// Each thread that joins in a search takes its own memory. The test has that for so many helpers,
const MOST_HELPERS: usize = 3;
/// of which each has at least so many batches to do. More join in where the run has memory to spare.
const BATCHES_TO_HELPER: usize = 48;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct LeakSearch {
    samples: usize,
    batches: usize,
}

impl LeakSearch {
    /// The values that are searched. They fill whole lanes, so the rest can be read as wider words in the same way.
    fn searched(self) -> usize {
        self.samples / 16 * 8
    }

    fn helpers(self) -> usize {
        (self.batches / BATCHES_TO_HELPER).min(MOST_HELPERS)
    }
}

impl Test for LeakSearch {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 1 << 12..=1 << 26)?;
        within("batches", self.batches, 1..=1 << 16)?;
        let memory = 8 * self.samples + (self.helpers() + 1) * Search::working_memory(self.searched());
        Ok(Needs { groups: self.samples as u64, group: 1, bits: Bits::AtLeast(8), memory: memory as u64 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["bias"]
    }

    fn start(&self, TestInput { field, origin, .. }: &TestInput) -> Box<dyn Accumulator> {
        let width = Width::new(field.value_bits() as usize);
        Box::new(Halves {
            test: *self,
            is_each_word: field.is_each_word(origin.bits),
            filling: Words::new(width, 0, self.searched()),
            search: None,
            helpers: 0,
        })
    }
}

struct Halves {
    test: LeakSearch,
    is_each_word: bool,
    /// The first half until there is a search, and then the second.
    filling: Words,
    search: Option<Arc<Search>>,
    /// Those that have been asked.
    helpers: usize,
}

impl Accumulator for Halves {
    fn update(&mut self, mut values: &[u64]) -> Intake {
        let searched = self.test.searched();
        if self.search.is_none() {
            let wanted = values.len().min(searched - self.filling.count);
            self.filling.extend(&values[..wanted]);
            if self.filling.count < searched {
                return Intake::All;
            }
            values = &values[wanted..];
            let second = Words::new(self.filling.width, searched, self.test.samples - searched);
            let first = std::mem::replace(&mut self.filling, second);
            self.search = Some(Arc::new(Search::new(first, self.test.batches)));
        }
        self.filling.extend(values);
        Intake::All
    }

    fn deferred_work(&mut self) -> Option<DeferredWork> {
        if self.helpers == self.test.helpers() {
            return None;
        }
        let search = Arc::clone(self.search.as_ref()?);
        self.helpers += 1;
        Some(Box::new(move || search.work()))
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let search = self.search.as_ref().expect("it has had both halves");
        vec![confirm(&search.best_guess(), search.words(), &self.filling, self.is_each_word)]
    }
}

/// A run may end before the second half does.
impl Drop for Halves {
    fn drop(&mut self) {
        if let Some(search) = &self.search {
            search.abandon();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;
    use crate::{Row, Severity, Source};

    /// A chaotic generator of 16 bits with 48 bits of state, which mixes too little.
    fn chaotic(seed: [u64; 3]) -> impl FnMut() -> u64 {
        let [mut a, mut b, mut c] = seed.map(|word| word as u16);
        move || {
            a = a.rotate_left(5).wrapping_add(c);
            b = b.wrapping_add(a.rotate_left(9));
            c ^= b;
            u64::from(a)
        }
    }

    /// Where two bits of a word are equal to 1, one bit of the next is sometimes the xor of two others.
    fn planted(one_in: u64) -> Source<'static> {
        let leaking = move |_, previous: u64, fresh: u64| match previous >> 2 & 3 {
            3 if (fresh >> 32).is_multiple_of(one_in) => fresh & 0xdf | (previous ^ previous << 1) & 0x20,
            _ => fresh & 0xff,
        };
        flawed(leaking).with_bits(8).unwrap()
    }

    fn bits(bits: &[crate::WindowBit]) -> Vec<(u64, u32)> {
        bits.iter().map(|bit| (bit.word, bit.bit)).collect()
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "samples = 8192; batches = 1; view = { low = 16 }");
    }

    #[test]
    fn catches_a_chaotic_generator_from_any_seed() {
        for &seed in sound_words(15).as_chunks().0 {
            let source = Source::from_fn(chaotic(seed)).with_bits(16).unwrap();
            let row = assert_catches(&KIND, "samples = '2^17'; batches = 200", "bias", source);
            assert_eq!(row.severity, Some(Severity::Harmful));
        }
    }

    #[test]
    fn names_the_bits_of_a_leak() {
        let row = assert_catches(&KIND, "samples = '2^17'; batches = 100", "bias", planted(1));
        let leak = row.leak.unwrap();
        let mut read = [bits(&leak.xor), bits(&leak.zeros), bits(&leak.ones)].concat();
        read.retain(|bit| ![(0, 2), (0, 3)].contains(bit));
        assert_eq!(read, [(0, 4), (0, 5), (1, 5)]);
        assert!(row.finding.unwrap().contains("4,5] and X(k+1)[5] is 1 in "));
    }

    #[test]
    fn finds_the_words_of_a_narrower_generator_in_wide_ones() {
        let mut narrow = chaotic([1, 2, 3]);
        let packed = flawed(|_, _, _| (0..4).map(|part| narrow() << (16 * part)).sum());
        assert_catches(&KIND, "samples = '2^17'; batches = 200", "bias", packed);
    }

    #[test]
    fn gives_the_same_row_on_any_number_of_threads() {
        let battery = battery(&KIND, "samples = '2^20'; batches = 100");
        let row = |threads: usize, source: Source| -> Row {
            battery.runner().threads(threads).run(source).unwrap().results.remove(0)
        };
        assert_eq!(row(1, planted(8)), row(4, planted(8)));
        assert_eq!(row(1, generator("pcg32")), row(4, generator("pcg32")));
    }
}
