//! The *age* of each symbol: how many others have come since it last did.
//!
//! Moving each symbol to the front of a list would wait for the move before. So the symbols get the times at which they last
//! came. An age is then the time since, less the symbols in between that came twice in that time, and those are found by
//! comparing many times at once.

use fearless_simd::i8x64;
use fearless_simd::prelude::*;

use super::with_simd;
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
        let zero = i8x64::splat(simd, 0);
        let one = i8x64::splat(simd, 1);
        let places = i8x64::from_fn(simd, |place| place as i8);
        for chunk in symbols.chunks_mut(CHUNK) {
            // When each came before, after a margin of times that are later than none.
            let mut margined = [i8::MIN; 2 * CHUNK];
            for ((now, &symbol), before) in (0..).zip(&*chunk).zip(&mut margined[CHUNK..]) {
                *before = std::mem::replace(&mut self.times[usize::from(symbol) % MOST_SYMBOLS], now) as i8;
            }
            let before = i8x64::from_slice(simd, &margined[CHUNK..]);
            let mut twice = zero;
            for earlier in margined[1..2 * CHUNK - 1].array_windows() {
                twice += i8x64::load_array_ref(simd, earlier).simd_gt(before).select(one, zero);
            }
            let ages = (places - before - twice - 1).to_array();
            chunk.iter_mut().zip(ages).for_each(|(symbol, age)| *symbol = age as u8);

            // The times that have been given up leave gaps, which the earlier ones move up to close.
            let used = self.symbols.div_ceil(CHUNK);
            for times in &mut bytemuck::cast_slice_mut::<u8, i8>(&mut self.times).as_chunks_mut().0[..used] {
                let old = i8x64::load_array_ref(simd, times);
                let mut new = old - chunk.len() as i8;
                for &gap in &margined[CHUNK..][..chunk.len()] {
                    new += old.simd_lt(gap).select(one, zero);
                }
                new.store_array(times);
            }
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
