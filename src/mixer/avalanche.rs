//! What flipping one bit of the input does to the output.
//!
//! Two inputs that differ in one bit are an edge of the cube of all inputs, and just one of them has even parity. So different
//! inputs of even parity give different edges, and all of them give every edge once. For a random function or permutation the
//! flips along different edges are fair coins, so each count is binomial, and the counts are uncorrelated.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::function::{Function, scattered};
use crate::kernels::bits::count_by_position;
use crate::kernels::pairs::{WORDS, count_pairs};
use crate::kernels::vectorized;

/// The limbs that are worked on at a time. Three such buffers fit the first-level cache.
const LIMBS: usize = 1024;
/// Every sample is a multiple of this, which fills those limbs at any width.
pub(super) const LEAST_PAIRS: u64 = 4 * LIMBS as u64;
/// The exact count takes the function's values on a face of the cube that has so many dimensions, and fits the second-level
/// cache. The lowest few run along a vector, and their edges are left to another face.
const FACE_BITS: u32 = 15;
const VECTOR_BITS: u32 = 4;

/// For each bit of the input, the lowest first, how many of so many `pairs` of inputs flipped each of some cells.
pub(super) struct Flips {
    pub pairs: u64,
    pub counts: Vec<Vec<u64>>,
}

impl Flips {
    /// Adds up what `count` finds for each of so many `tasks`. It is `None` after a `stop`.
    fn summed<C: Clone + Send + Sync>(
        tasks: u64,
        zeros: Vec<C>,
        stop: &AtomicBool,
        count: impl Fn(u64, &mut [C]) + Sync,
        cells: impl Fn(&C) -> Vec<u64> + Sync,
    ) -> Option<Vec<Vec<u64>>> {
        let one = |mut counts: Vec<C>, task| {
            if !stop.load(Ordering::Relaxed) {
                count(task, &mut counts);
            }
            counts
        };
        let parts = (0..tasks).into_par_iter().fold(|| zeros.clone(), one);
        let sum =
            parts.map(|part| part.iter().map(&cells).collect::<Vec<_>>()).reduce_with(|mut sum, part| {
                sum.iter_mut().flatten().zip(part.iter().flatten()).for_each(|(sum, count)| *sum += count);
                sum
            });
        sum.filter(|_| !stop.load(Ordering::Relaxed))
    }
}

/// The inputs of even parity, in a scattered order.
#[inline(always)]
fn even_input(index: u64, bits: u32) -> u64 {
    let rest = scattered(index, bits - 1);
    rest << 1 | u64::from(rest.count_ones() & 1)
}

/// Gives `each` bit of the input with what flipping it changes in the values, for the inputs of so many `limbs` from the `first` on.
fn differences(function: &Function, first: u64, limbs: usize, mut each: impl FnMut(usize, &[u64])) {
    let bits = function.bits;
    let mut inputs = vec![0; limbs];
    function.fill(&mut inputs, |place| even_input(first.wrapping_add(place), bits));
    let mut values = inputs.clone();
    function.apply(&mut values);
    let mut changed = inputs.clone();
    for bit in 0..bits as usize {
        flip(&mut changed, &inputs, (u64::MAX / function.mask()) << bit);
        function.apply(&mut changed);
        xor(&mut changed, &values);
        each(bit, &changed);
    }
}

/// Counts by place in a limb, from the top, as counts for each bit of a word, from the lowest.
fn by_bit(ones: &[u64; 64], bits: u32) -> Vec<u64> {
    (0..bits as usize).map(|bit| ones.iter().rev().skip(bit).step_by(bits as usize).sum()).collect()
}

/// The cells are the bits of the output.
pub(super) fn of_bits(function: &Function, pairs: u64, stop: &AtomicBool) -> Option<Flips> {
    let at_a_time = (LIMBS * function.lanes()) as u64;
    let count = |task: u64, counts: &mut [[u64; 64]]| {
        differences(function, task * at_a_time, LIMBS, |bit, changed| {
            count_by_position(changed, &mut counts[bit])
        });
    };
    let zeros = vec![[0; 64]; function.bits as usize];
    let counts = Flips::summed(pairs / at_a_time, zeros, stop, count, |ones| by_bit(ones, function.bits))?;
    Some(Flips { pairs, counts })
}

/// The same over all edges. Each value is computed three times and not 17, since a face has all its own edges.
pub(super) fn exactly(function: &Function, stop: &AtomicBool) -> Option<Flips> {
    let bits = function.bits;
    let used = FACE_BITS - VECTOR_BITS;
    let faces = 1u64 << (bits - FACE_BITS);
    let count = |task: u64, counts: &mut [[u64; 64]]| {
        let lowest = (task / faces) as u32 * used;
        let turn = (lowest + bits - VECTOR_BITS) % bits;
        let start = (task % faces) << FACE_BITS;
        let mut values = vec![0; (1 << FACE_BITS) / function.lanes()];
        // What is shifted beyond the width is cut off.
        function.fill(&mut values, |place| (start | place) << turn | (start | place) >> (bits - turn));
        function.apply(&mut values);
        let mut changed = [0; LIMBS];
        for (along, counts) in (VECTOR_BITS..FACE_BITS).zip(&mut counts[lowest as usize..]) {
            for first in (0..values.len() / 2).step_by(LIMBS) {
                across(&mut changed, &values, first, (1 << along) / function.lanes());
                count_by_position(&changed, counts);
            }
        }
    };
    let tasks = u64::from(bits.div_ceil(used)) * faces;
    let counts = Flips::summed(tasks, vec![[0; 64]; bits as usize], stop, count, |ones| by_bit(ones, bits))?;
    Some(Flips { pairs: 1 << (bits - 1), counts })
}

/// The cells are the [`bit_pairs`] of the output. One counts as flipped if just one of its bits is.
pub(super) fn of_bit_pairs(function: &Function, pairs: u64, stop: &AtomicBool) -> Option<Flips> {
    let bits = function.bits as usize;
    let count = |task: u64, counts: &mut [Vec<[u64; 64]>]| {
        let mut words = [0; WORDS];
        differences(function, task * WORDS as u64, WORDS / function.lanes(), |bit, changed| {
            function.unpack(changed, &mut words);
            words.iter_mut().for_each(|word| *word <<= 64 - bits);
            count_pairs(&words, &mut counts[bit]);
        });
    };
    let cells = |from_the_top: &Vec<[u64; 64]>| {
        bit_pairs(bits).map(|[low, high]| from_the_top[bits - 1 - low][bits - 1 - high]).collect()
    };
    let counts = Flips::summed(pairs / WORDS as u64, vec![vec![[0; 64]; bits]; bits], stop, count, cells)?;
    Some(Flips { pairs, counts })
}

pub(super) fn bit_pairs(bits: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..bits).flat_map(|high| (0..high).map(move |low| [low, high]))
}

vectorized! {
    fn flip(flipped: &mut [u64], limbs: &[u64], mask: u64) {
        flipped.iter_mut().zip(limbs).for_each(|(flipped, limb)| *flipped = limb ^ mask);
    }

    fn xor(sum: &mut [u64], term: &[u64]) {
        crate::kernels::product::add(sum, term);
    }

    /// The xors of the `values` that are `distance` limbs apart, which is a power of two from 4 on. It gives those of the pairs
    /// from the `first` on.
    fn across(changed: &mut [u64; LIMBS], values: &[u64], first: usize, distance: usize) {
        let vectors = values.as_chunks::<4>().0;
        let distance = distance / 4;
        let above = distance.wrapping_neg();
        for (pair, changed) in (first / 4..).zip(changed.as_chunks_mut::<4>().0) {
            let lower = pair.wrapping_add(pair & above);
            let [near, far] = [vectors[lower], vectors[lower | distance]];
            *changed = std::array::from_fn(|limb| near[limb] ^ far[limb]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::on_each_instruction_set;

    fn weak(x: u16) -> u16 {
        let x = (x ^ x >> 8).wrapping_mul(0x88b5);
        x ^ x >> 7
    }

    /// Over all inputs, so that each edge counts twice.
    fn plain(is_flipped: impl Fn(u16) -> bool, bit: usize) -> u64 {
        (0..=u16::MAX).filter(|&x| is_flipped(weak(x) ^ weak(x ^ 1 << bit))).count() as u64 / 2
    }

    #[test]
    fn every_way_to_count_equals_a_plain_count() {
        let function = Function::of_slices(|words: &mut [u16]| words.iter_mut().for_each(|x| *x = weak(*x)));
        let go_on = AtomicBool::new(false);
        let of_each = |cells: &dyn Fn(usize) -> Vec<u64>| (0..16).map(cells).collect::<Vec<_>>();
        let singles =
            of_each(&|bit| (0..16).map(|out| plain(|change| change >> out & 1 == 1, bit)).collect());
        let pairs = of_each(&|bit| {
            bit_pairs(16)
                .map(|[low, high]| plain(|change| (change >> low ^ change >> high) & 1 == 1, bit))
                .collect()
        });
        // A pool of this thread alone keeps its choice of instructions.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        pool.install(|| {
            on_each_instruction_set(|| {
                assert_eq!(exactly(&function, &go_on).unwrap().counts, singles);
                assert_eq!(of_bits(&function, 1 << 15, &go_on).unwrap().counts, singles);
                assert_eq!(of_bit_pairs(&function, 1 << 15, &go_on).unwrap().counts, pairs);
            });
        });
    }
}
