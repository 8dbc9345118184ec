//! A function of words of 16, 32 or 64 bits, which is applied to many at a time.

use std::ops::{BitXor, Not, Shl, Shr};

use bytemuck::{Pod, cast_slice_mut};
use num_traits::{AsPrimitive, PrimInt, WrappingAdd, WrappingMul, WrappingSub};

use crate::kernels::vectorized;

/// A type that a [`Mixer`](crate::Mixer) can take and give: `u16`, `u32` or `u64`.
pub trait MixerWord: Lane {}

impl MixerWord for u16 {}
impl MixerWord for u32 {}
impl MixerWord for u64 {}

/// What the kernels need of such a type. It cannot be named outside this crate.
pub trait Lane:
    Pod
    + PrimInt
    + WrappingAdd
    + WrappingSub
    + WrappingMul
    + AsPrimitive<u64>
    + Send
    + Sync
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    /// Its width.
    const BITS: u32;

    /// The low bits of `word`.
    fn cut(word: u64) -> Self;
}

macro_rules! lanes {
    ($($type:ty),*) => {$(
        impl Lane for $type {
            const BITS: u32 = <$type>::BITS;

            #[inline(always)]
            fn cut(word: u64) -> Self {
                word as Self
            }
        }
    )*};
}
lanes!(u16, u32, u64);

/// Replaces each word by its value. The words lie side by side in the limbs, so that what only xors and counts bits need not
/// know their width.
type OnLimbs<'a> = Box<dyn Fn(&mut [u64]) + Send + Sync + 'a>;

pub(super) struct Function<'a> {
    pub bits: u32,
    on_limbs: OnLimbs<'a>,
}

impl<'a> Function<'a> {
    pub fn of_slices<W: Lane>(function: impl Fn(&mut [W]) + Send + Sync + 'a) -> Self {
        Self { bits: W::BITS, on_limbs: Box::new(move |limbs| function(cast_slice_mut(limbs))) }
    }

    /// The words in a limb.
    pub fn lanes(&self) -> usize {
        (u64::BITS / self.bits) as usize
    }

    /// The greatest word.
    pub fn mask(&self) -> u64 {
        u64::MAX >> (u64::BITS - self.bits)
    }

    pub fn apply(&self, limbs: &mut [u64]) {
        (self.on_limbs)(limbs);
    }

    /// Sets each word of the `limbs` to what `word` makes of its place among them.
    pub fn fill(&self, limbs: &mut [u64], word: impl Fn(u64) -> u64) {
        match self.bits {
            16 => fill::<u16>(cast_slice_mut(limbs), word),
            32 => fill::<u32>(cast_slice_mut(limbs), word),
            _ => fill::<u64>(limbs, word),
        }
    }

    /// Puts each word of the `limbs` into one of the `words`.
    pub fn unpack(&self, limbs: &[u64], words: &mut [u64]) {
        match self.bits {
            16 => widen::<u16>(bytemuck::cast_slice(limbs), words),
            32 => widen::<u32>(bytemuck::cast_slice(limbs), words),
            _ => widen::<u64>(limbs, words),
        }
    }

    /// Replaces each of these `words`, which have a limb each, by its value.
    pub fn map(&self, words: &mut [u64]) {
        if self.bits == u64::BITS {
            return self.apply(words);
        }
        let mut limbs = vec![0; words.len().div_ceil(self.lanes())];
        self.fill(&mut limbs, |place| words.get(place as usize).copied().unwrap_or(0));
        self.apply(&mut limbs);
        self.unpack(&limbs, words);
    }
}

vectorized! {
    fn fill<W: Lane>(lanes: &mut [W], word: impl Fn(u64) -> u64) {
        lanes.iter_mut().enumerate().for_each(|(place, lane)| *lane = W::cut(word(place as u64)));
    }

    fn widen<W: Lane>(lanes: &[W], words: &mut [u64]) {
        words.iter_mut().zip(lanes).for_each(|(word, lane)| *word = lane.as_());
    }

    /// A `function` that the compiler can see is vectorized with the loop.
    pub(super) fn each<W: Lane>(words: &mut [W], function: impl Fn(W) -> W) {
        words.iter_mut().for_each(|word| *word = function(*word));
    }
}

/// A permutation of the numbers of so many `bits`, good enough to spread a sample evenly. It is no mixer's double.
#[inline(always)]
pub(super) fn scattered(index: u64, bits: u32) -> u64 {
    let mask = u64::MAX >> (u64::BITS - bits);
    let round = |x: u64, odd: u64| {
        let x = x.wrapping_add(odd >> 7).wrapping_mul(odd) & mask;
        x ^ x >> (bits / 2)
    };
    // These are the first digits of π and of e, made odd.
    round(round(round(index, 0x243f_6a88_85a3_08d3), 0xb7e1_5162_8aed_2a6b), 0x243f_6a88_85a3_08d3)
}
