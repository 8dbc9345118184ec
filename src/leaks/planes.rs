//! Rows turned into bit planes, so that a trial reads only the bits that it has drawn.

use fearless_simd::prelude::*;

use super::rows::{Row, Rows};
use super::words::Sequence;
use crate::kernels::parities::{BLOCK_ROWS, Block, turn};
use crate::kernels::{Pages, prefetch, with_simd};

/// For each bit of a window, its value in every row.
pub(super) struct Planes {
    /// The first plane is all zeros.
    room: Pages<Block>,
    /// The blocks from one plane to the next. It is odd, so that the planes fall into different sets of the cache.
    pitch: usize,
    /// The lanes of the window that it has, in order.
    lanes: Vec<usize>,
    pub blocks: usize,
}

impl Planes {
    /// The most bytes that the planes take. More would not stay in the last-level cache.
    pub const MOST_BYTES: usize = 17 << 20;

    /// The bytes for the windows of so many `words`. A window seldom has more than 16 lanes.
    pub fn bytes_for(words: usize) -> usize {
        (16 * 8 * words).clamp(1 << 18, Self::MOST_BYTES)
    }

    /// With room for the windows of so many `words`.
    pub fn new(words: usize) -> Self {
        let room = Pages::zeroed(Self::bytes_for(words) / size_of::<Block>());
        Self { room, pitch: 0, lanes: Vec::new(), blocks: 0 }
    }

    /// Takes these `lanes` of as many `rows` as fill whole blocks and fit, up to `most_blocks`.
    pub fn fill(&mut self, mut rows: Rows, lanes: Vec<usize>, most_blocks: usize) {
        let most_blocks = most_blocks.min(self.room.len() / (64 * lanes.len() + 1) - 1);
        self.pitch = most_blocks | 1;
        self.lanes = lanes;
        self.blocks = 0;
        self.room[..self.pitch].fill([0; 8]);
        let sequence = rows.sequence;
        let is_paired = rows.is_paired();
        let mut waiting = Vec::new();
        while self.blocks < most_blocks
            && let Some(batch) = rows.next_batch()
        {
            waiting.extend_from_slice(batch);
            let (blocks, rest) = waiting.as_chunks();
            for block in blocks.iter().take(most_blocks - self.blocks) {
                with_simd!(simd => self.push(simd, sequence, block, is_paired));
            }
            waiting.drain(..waiting.len() - rest.len());
        }
    }

    #[inline(always)]
    fn push<S: Simd>(&mut self, simd: S, sequence: Sequence, rows: &[Row; BLOCK_ROWS], is_paired: bool) {
        let mut square = [[0; 8]; 64];
        for (index, &lane) in self.lanes.iter().enumerate() {
            let bits = square.as_flattened_mut();
            sequence.gather(rows, lane, bits, |row| row.start, |bits, lane| *bits = lane);
            if is_paired {
                sequence.gather(rows, lane, bits, |row| row.partner, |bits, lane| *bits ^= lane);
            }
            turn(simd, &mut square);
            let planes = self.room[(64 * index + 1) * self.pitch..].chunks_exact_mut(self.pitch);
            for (plane, block) in planes.zip(square) {
                plane[self.blocks] = block;
                prefetch(plane, self.blocks + 1);
            }
        }
        self.blocks += 1;
    }

    /// That of the bit at this `place`, or one of zeros.
    pub fn plane(&self, place: Option<usize>) -> &[Block] {
        let index = |place: usize| 64 * self.lanes.partition_point(|&lane| lane < place / 64) + place % 64;
        &self.room[place.map_or(0, |place| index(place) + 1) * self.pitch..][..self.blocks]
    }
}
