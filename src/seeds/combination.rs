//! Small coefficients with which several streams add up to nearly a constant, found by lattice reduction.
//!
//! The streams of one congruential generator are multiples of each other plus constants, whatever their increments. With
//! the low bits cut off, that shows only in such a sum. Among eight streams modulo 2^64 its coefficients have 8 bits.

use crate::lattice::quick::QuickBasis;

/// The streams that one combination is sought among.
pub(super) const STREAMS: usize = 8;
/// The bits of each stream that are learnt from. Sums that fit them by chance have coefficients of some 14 bits.
const LEARNED_BITS: u32 = 192;

/// The coefficients, one of them odd, and how many words of each stream were used to find them.
pub(super) fn combination(streams: [&[u64]; STREAMS], bits: u32) -> Option<([i64; STREAMS], usize)> {
    let bits = Some(bits.min(32)).filter(|&bits| bits >= 8)?;
    let steps = LEARNED_BITS.div_ceil(bits) as usize;
    let mut basis = QuickBasis::<i64>::new(STREAMS + steps, 0.99);
    (0..steps).for_each(|step| basis.push([(STREAMS + step, 1 << bits)]));
    for (index, words) in streams.into_iter().enumerate() {
        let rises =
            words.get(2..steps + 2)?.iter().zip(words).map(|(later, earlier)| later.wrapping_sub(*earlier));
        basis.push((STREAMS..).zip(rises.map(|rise| (rise >> (64 - bits)) as i64)).chain([(index, 1)]));
    }
    let mut candidates = basis.rows().filter_map(|row| row.first_chunk::<STREAMS>());
    Some((*candidates.find(|row| row.iter().any(|coefficient| coefficient % 2 != 0))?, steps + 2))
}
