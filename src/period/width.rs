//! The width of a linear generator's words, where raw bytes or digits came with none stated.
//!
//! Every other word of such a generator obeys the same recurrence as all do. Halves of its words obey the square of that. So its
//! own width is the narrowest at which the degree is least.

use super::bits::LinearBits;
use crate::gf2::{Polynomial, Sequence};
use crate::kernels::{LaneList, Lanes};
use crate::source::Recut;

/// The search at the right width, given the one in words of 32 bits.
pub(super) fn at_own_width(found: LinearBits) -> LinearBits {
    let recut = |bits: u32| {
        let words = Vec::from_iter(found.words.iter().map(|&word| word as u32));
        Recut { bits }.apply(Lanes::from(&words[..]), &mut LaneList::default()).widened()
    };
    match found.polynomial() {
        Some(own) if own.square_root().is_none() => {
            let obeys = |&(bits, ref words): &(u32, Vec<u64>)| {
                let is_obeying = |sequence: &Sequence| sequence.first_miss(&own).is_none();
                found.are_all_linear() && Sequence::of_each_bit(words, bits).iter().all(is_obeying)
            };
            match [16, 8].into_iter().map(|bits| (bits, recut(bits))).take_while(obeys).last() {
                Some((bits, words)) => LinearBits::search(words, bits),
                None => found,
            }
        }
        own => {
            let wide = LinearBits::search(recut(64), 64);
            let is_lower = |lower: Polynomial| own.is_none_or(|own| lower.degree() < own.degree());
            if wide.polynomial().is_some_and(is_lower) { wide } else { found }
        }
    }
}

/// The search on single bits, if a string of digits is one register's, given the one on the words that it was cut into.
pub(super) fn bit_by_bit(found: LinearBits) -> LinearBits {
    let Some(own) = found.polynomial().filter(|_| found.are_all_linear()) else { return found };
    let bits = found.words.iter().flat_map(|word| (0..found.bits).rev().map(move |bit| word >> bit & 1));
    let single = LinearBits::search(bits.collect(), 1);
    if single.polynomial().is_some_and(|other| other.degree() < 2 * own.degree()) { single } else { found }
}
