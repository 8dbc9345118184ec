//! How long is the longest run of one byte?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::streak::{EqualRun, Streaks};
use crate::catalog::parts::whole::{AT_MOST, AtMost};
use crate::catalog::{
    Accumulator, Digester, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, WordOf, build,
};
use crate::kernels::vectorized;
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

/// A quick scan rules out runs of this length, so that few bytes are taken one by one.
const SCANNED: usize = 4;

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

vectorized! {
    /// `bytes` has room for 8 more than the words fill.
    fn lay_out(words: &[u64], size: usize, bytes: &mut [u8]) {
        match size {
            4 => bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(words)
                .for_each(|(bytes, &word)| *bytes = (word as u32).to_le_bytes()),
            _ => (0..)
                .step_by(size)
                .zip(words)
                .for_each(|(start, word)| bytes[start..start + 8].copy_from_slice(&word.to_le_bytes())),
        }
    }

    fn has_run(bytes: &[u8]) -> bool {
        let fours = bytes.iter().zip(&bytes[1..]).zip(bytes[2..].iter().zip(&bytes[3..]));
        fours.fold(u8::MAX, |least, ((a, b), (c, d))| least.min((a ^ b) | (b ^ c) | (c ^ d))) == 0
    }
}

/// The words as bytes: their own where they are stored so, or else laid out in `room`.
fn bytes_of<'a>(words: &'a [u64], size: usize, room: &'a mut Vec<u8>) -> &'a [u8] {
    if size == 8 && cfg!(target_endian = "little") {
        return bytemuck::cast_slice(words);
    }
    room.resize(words.len() * size + 8, 0);
    lay_out(words, size, room);
    &room[..words.len() * size]
}

impl Accumulator for ByteStreaks {
    keeps!(streaks; size, word_of, bytes);

    fn update(&mut self, words: &[u64]) -> Intake {
        let length = words.len() * self.size;
        let bytes = bytes_of(words, self.size, &mut self.bytes);
        let streaks = &mut self.streaks;
        let is_plain =
            length > 2 * SCANNED && streaks.longest.length >= SCANNED as u64 - 1 && !has_run(bytes);
        // A run may still reach over either end.
        let (head, tail) =
            if is_plain { (&bytes[..SCANNED], &bytes[length - SCANNED..]) } else { (bytes, &[][..]) };
        head.iter().for_each(|&byte| streaks.push(byte.into()));
        if is_plain {
            streaks.skip((length - 2 * SCANNED) as u64);
            tail.iter().for_each(|&byte| streaks.push(byte.into()));
        }
        Intake::All
    }

    /// The bytes at each end, if there is no long run between them.
    fn digester(&self) -> Option<Digester> {
        let size = self.size;
        let digester: Digester = Arc::new(move |words, digest| {
            let mut room = Vec::new();
            let bytes = bytes_of(words, size, &mut room);
            digest.extend(
                bytes[..SCANNED].iter().chain(&bytes[bytes.len() - SCANNED..]).map(|&byte| u64::from(byte)),
            );
            !has_run(bytes)
        });
        (self.streaks.longest.length >= SCANNED as u64 - 1).then_some(digester)
    }

    fn absorb(&mut self, words: usize, ends: &[u64]) {
        ends[..SCANNED].iter().for_each(|&byte| self.streaks.push(byte));
        self.streaks.skip((words * self.size - 2 * SCANNED) as u64);
        ends[SCANNED..].iter().for_each(|&byte| self.streaks.push(byte));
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
