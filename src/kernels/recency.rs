//! The *age* of each symbol: how many others have come since it last did.
//!
//! Moving each symbol to the front of a list would wait for the move before. So the symbols get the times at which they last
//! came. An age is then the time since, less the symbols in between that came twice in that time, and those are found by
//! comparing many times at once.

use fearless_simd::i8x64;
use fearless_simd::prelude::*;

use super::{in_eights, with_simd};
use crate::state::{Keep, keeps};

pub(crate) const MOST_SYMBOLS: usize = 128;
/// After so many symbols the times are made small again, so that they fit a byte.
const CHUNK: usize = 64;

pub(crate) struct Recency {
    symbols: usize,
    /// For each symbol, -1 less its age.
    times: [u8; MOST_SYMBOLS],
}

impl Keep for Recency {
    keeps!(times; symbols);
}

impl Recency {
    /// As if the symbols had just come from the last down to 0.
    pub fn new(symbols: usize) -> Self {
        Self { symbols, times: std::array::from_fn(|age| !(age as u8)) }
    }

    /// Puts its age in the place of each of the next `symbols`.
    pub fn ages(&mut self, symbols: &mut [u8]) {
        with_simd!(simd => self.ages_with(simd, symbols));
    }

    #[inline(always)]
    fn ages_with<S: Simd>(&mut self, simd: S, symbols: &mut [u8]) {
        let length = S::i8s::LEN;
        for chunk in symbols.chunks_mut(CHUNK) {
            // When each came before, after a margin of times that are later than none.
            let mut margined = [i8::MIN; 2 * CHUNK];
            let mut now = 0;
            in_eights(chunk, |symbol| {
                let time = &mut self.times[usize::from(symbol) % MOST_SYMBOLS];
                margined[CHUNK + now % CHUNK] = std::mem::replace(time, now as u8) as i8;
                now = now.wrapping_add(1);
            });
            // The times that have been given up leave gaps, which the earlier ones move up to close.
            let times: &mut [i8] = bytemuck::cast_slice_mut(&mut self.times);
            for times in &mut times.as_chunks_mut().0[..self.symbols.div_ceil(CHUNK)] {
                let old = i8x64::load_array_ref(simd, times);
                let mut new = old - chunk.len() as i8;
                for &gap in &margined[CHUNK..] {
                    new -= old.simd_lt(gap).to_vector();
                }
                new.store_array(times);
            }
            let mut ages = [0; CHUNK];
            for (first, ages) in (0..).step_by(length).zip(ages.chunks_exact_mut(length)) {
                let before = S::i8s::from_slice(simd, &margined[CHUNK + first..][..length]);
                let mut age = S::i8s::from_fn(simd, |place| (first + place) as i8) - before - 1;
                for earlier in margined[CHUNK + 1 - length..CHUNK + first + length - 1].windows(length) {
                    age += S::i8s::from_slice(simd, earlier).simd_gt(before).to_vector();
                }
                age.store_slice(ages);
            }
            chunk.iter_mut().zip(ages).for_each(|(symbol, age)| *symbol = age as u8);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn equals_moving_each_symbol_to_the_front() {
        on_each_instruction_set(|| {
            for (kinds, drawn) in [(1, 1), (6, 6), (64, 64), (65, 65), (127, 127), (128, 128), (128, 2)] {
                let mut symbols =
                    Vec::from_iter(words(kinds, 3001).iter().map(|word| (kinds - 1 - word % drawn) as u8));
                let mut by_age = Vec::from_iter(0..kinds as u8);
                let plain = Vec::from_iter(symbols.iter().map(|symbol| {
                    let age = by_age.iter().position(|other| other == symbol).unwrap();
                    by_age[..=age].rotate_right(1);
                    age as u8
                }));
                let mut recency = Recency::new(kinds as usize);
                symbols.chunks_mut(1000).for_each(|some| recency.ages(some));
                assert_eq!(symbols, plain);
            }
        });
    }
}
