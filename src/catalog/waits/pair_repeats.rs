//! Does a pair of bytes come again soon more often than it should?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::{
    Accumulator, Bits, Digester, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::kernels::equal::equal_pairs;
use crate::kernels::{Lane, bytes_of, each_width};
use crate::state::keeps;
use crate::stats::clumped_poisson;

pub(super) const KIND: Kind = Kind {
    name: "pair_repeats",
    summary: "pairs of bytes that come again soon, as from a table that changes slowly, like RC4's",
    method: "Each value is cut into bytes, from the low end. The statistic counts the places and distances at which two \
             successive bytes are the same as the two that came that far before. Each has the chance 2^-16, and one in 256 is \
             followed by another, so the count follows the Pólya-Aeppli law. Mantin (2005) showed that RC4 has too many.",
    meaning: "Bytes come again soon too often or too seldom. The generator may draw them from a table that changes only a \
              little with each one.",
    parameters: &[
        ("samples", "the values read, 2^16 or more"),
        ("max_distance", "the distances are from 2 bytes to so many, 2 to 256"),
    ],
    example: "samples = 65536\nmax_distance = 32",
    build: build::<PairRepeats>,
};

const FEWEST: u64 = 1 << 16;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct PairRepeats {
    samples: u64,
    max_distance: usize,
}

impl Test for PairRepeats {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, FEWEST..=MAX_SAMPLES)?;
        within("max_distance", self.max_distance, 2..=256)?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::AtLeast(8), memory: 1 << 16 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["repeats"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        Box::new(Repeats {
            max_distance: self.max_distance,
            bytes_each: field.value_bits() as usize / 8,
            bytes: Vec::new(),
            room: Vec::new(),
            values: 0,
            repeats: 0,
        })
    }
}

struct Repeats {
    max_distance: usize,
    /// Those of a value. Low bits that fill no byte are left out.
    bytes_each: usize,
    /// Between updates, the last `max_distance` + 1.
    bytes: Vec<u8>,
    room: Vec<u8>,
    values: u64,
    repeats: u64,
}

/// So many bytes from the top of each value, the lowest first.
fn whole_bytes<'a, L: Lane>(values: &'a [L], each: usize, room: &'a mut Vec<u8>) -> &'a [u8] {
    bytes_of(values, L::WIDTH - 8 * each as u32, each, room)
}

impl Repeats {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        let mut room = std::mem::take(&mut self.room);
        self.count(whole_bytes(values, self.bytes_each, &mut room));
        self.room = room;
        self.values += values.len() as u64;
        Intake::All
    }

    fn count(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes);
        self.repeats += equal_pairs(&self.bytes, self.max_distance);
        self.bytes.drain(..self.bytes.len().saturating_sub(self.max_distance + 1));
    }
}

impl Accumulator for Repeats {
    keeps!(bytes, values, repeats; max_distance, bytes_each, room);

    in_lanes!();

    /// The repeats within the values, and the bytes at both ends, which have theirs with other values.
    fn digester(&self) -> Option<Digester> {
        let Self { max_distance, bytes_each, .. } = *self;
        Some(Arc::new(move |values, digest| {
            let mut room = Vec::new();
            let bytes = each_width!(values, values => whole_bytes(values, bytes_each, &mut room));
            let Some(last) = bytes.len().checked_sub(max_distance + 1) else { return false };
            digest.push(equal_pairs(bytes, max_distance));
            digest.extend(bytes[..=max_distance].iter().chain(&bytes[last..]).map(|byte| byte.wide()));
            true
        }))
    }

    fn absorb(&mut self, values: usize, digest: &[u64]) {
        let ends = Vec::from_iter(digest[1..].iter().map(|&byte| byte as u8));
        let (first, last) = ends.split_at(self.max_distance + 1);
        self.count(first);
        self.bytes.copy_from_slice(last);
        self.repeats += digest[0];
        self.values += values as u64;
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        if self.values < FEWEST {
            return None;
        }
        let places = self.values * self.bytes_each as u64 - 1 - self.max_distance as u64;
        let mean = places as f64 * (self.max_distance - 1) as f64 / 65536.0;
        // The law takes a step for each repeat, and a stuck source has billions. This far out its tail is only bounded.
        let bounded = self.repeats.min(2 * mean as u64 + 100_000);
        let finding = format!(
            "A pair of bytes came again within {} bytes {} times, where {mean:.0} are expected.",
            self.max_distance, self.repeats
        );
        let tails = clumped_poisson(mean, 1.0 / 256.0, bounded);
        Some(vec![Statistic::count(self.repeats, mean, tails).finding(finding)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_count() {
        for bits in [8, 28, 64] {
            let words = sound_words(1 << 16);
            let bytes_of = |word: &u64| word.to_le_bytes().into_iter().skip(8 - bits as usize / 8);
            let bytes: Vec<u8> = words.iter().flat_map(bytes_of).collect();
            let repeats_at =
                |k: usize| (2..=32).filter(|back| bytes[k..k + 2] == bytes[k - back..][..2]).count();
            let repeats: usize = (32..bytes.len() - 1).map(repeats_at).sum();
            on_each_instruction_set(|| {
                let source = flawed(|_, _, fresh| fresh >> (64 - bits)).with_bits(bits).unwrap();
                assert_eq!(rows(&KIND, KIND.example, source)[0].value, Some(repeats as f64));
            });
        }
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_pairs_that_come_again_at_any_place_in_a_word() {
        let source = flawed(|_, previous, fresh| match fresh % 199 {
            0 => fresh & !0xff_ff00 | previous >> 24 & 0xff_ff00,
            _ => fresh,
        });
        assert_catches(&KIND, KIND.example, "repeats", source);
    }
}
