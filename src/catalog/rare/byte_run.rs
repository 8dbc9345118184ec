//! How long is the longest run of one byte?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::streak::{EqualRun, Streaks};
use crate::catalog::parts::whole::{AT_MOST, AtMost};
use crate::catalog::{
    Accumulator, Digester, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, WordOf, build,
    in_lanes,
};
use crate::kernels::equal::{SCANNED_RUN, has_run};
use crate::kernels::{Lane, bytes_of, each_width};
use crate::source::Origin;
use crate::state::keeps;

pub(super) const KIND: Kind = Kind {
    name: "byte_run",
    summary: "a run of one byte, wherever it starts",
    method: "The words are laid out as little-endian bytes. The statistic is the longest run of one byte, under the exact \
             law of runs in independent trials. It is for words of 2 to 8 whole bytes; `near_repeats` has the runs of others.",
    meaning: "A stretch of the input is one byte over and over. Look for padding, erased memory, a short read into a \
              cleared buffer, or a source that stalled.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<ByteRun>,
};

#[derive(Debug, Serialize, Deserialize)]
struct ByteRun(AtMost);

impl Test for ByteRun {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(0)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["longest run"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        (source.bits > 8 && source.bits.is_multiple_of(8) && source.domain.per_word.is_none())
            .then_some(Subject::Words)
    }

    fn start(&self, TestInput { origin, word_of, .. }: &TestInput) -> Box<dyn Accumulator> {
        let size = origin.bits as usize / 8;
        Box::new(ByteStreaks {
            size,
            word_of: word_of.clone(),
            bytes: Vec::new(),
            streaks: Streaks::default(),
        })
    }
}

struct ByteStreaks {
    /// The bytes in a word.
    size: usize,
    word_of: WordOf,
    bytes: Vec<u8>,
    streaks: Streaks,
}

impl ByteStreaks {
    fn take<L: Lane>(&mut self, words: &[L]) -> Intake {
        self.streaks.extend(bytes_of(words, 0, self.size, &mut self.bytes));
        Intake::All
    }
}

impl Accumulator for ByteStreaks {
    keeps!(streaks; size, word_of, bytes);

    in_lanes!();

    /// The bytes at each end, if there is no long run between them.
    fn digester(&self) -> Option<Digester> {
        let size = self.size;
        let scanned = self.streaks.scanned_run();
        // Shorter runs lie in most pieces.
        (scanned == SCANNED_RUN).then(|| -> Digester {
            Arc::new(move |words, digest| {
                let mut room = Vec::new();
                let bytes = each_width!(words, words => bytes_of(words, 0, size, &mut room));
                let ends = bytes[..SCANNED_RUN].iter().chain(&bytes[bytes.len() - SCANNED_RUN..]);
                digest.extend(ends.map(|byte| byte.wide()));
                !has_run(bytes, scanned)
            })
        })
    }

    fn absorb(&mut self, words: usize, ends: &[u64]) {
        self.streaks.extend_by_ends(words * self.size, &ends[..SCANNED_RUN], &ends[SCANNED_RUN..]);
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let EqualRun { value, start, length } = self.streaks.longest;
        let size = self.size as u64;
        let offset = (self.word_of)(start / size) * size + start % size;
        (self.streaks.seen() >= 8).then(|| {
            let statistic = Statistic { offset: Some(offset), ..self.streaks.statistic(1.0 / 256.0) };
            vec![match length {
                1 => statistic.finding("No byte equals the one before it.".into()),
                _ => statistic.detail(format!("{value:#04x}, at offset {offset}")).finding(format!(
                    "The longest run of one byte is {length} times {value:#04x}, at byte offset {offset}."
                )),
            }]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn finds_a_run_at_any_alignment_and_across_batches() {
        on_each_instruction_set(|| {
            for size in [2, 3, 4, 8] {
                for (offset, length) in
                    (1..9).flat_map(|before| [(20 * 2048 * size - before, 5), (25_001 * size + before, 13)])
                {
                    let mut bytes: Vec<u8> =
                        sound_words(50_000).iter().flat_map(|word| word.to_le_bytes()).collect();
                    bytes[offset - 1..=offset + length].fill(0);
                    bytes[offset..offset + length].fill(0x5a);
                    let word = |k: u64| {
                        bytes[k as usize * size..][..size]
                            .iter()
                            .rfold(0, |word, &byte| word << 8 | u64::from(byte))
                    };
                    let source = flawed(|k, _, _| word(k)).with_bits(8 * size as u32).unwrap();
                    let row = &rows(&KIND, "samples = 50_000", source)[0];
                    assert_eq!(
                        (row.value, row.detail.clone()),
                        (Some(length as f64), Some(format!("0x5a, at offset {offset}")))
                    );
                    assert_eq!(row.verdict == crate::RowVerdict::Fail, length == 13);
                }
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "samples = 10_000");
    }
}
