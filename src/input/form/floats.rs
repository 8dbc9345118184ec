//! Tells raw floats from raw words.
//!
//! Words with stuck bits or in a narrow range can all be floats of a likely size. But floats come from a density that
//! is smooth in their value, and words from one that is smooth in their bits, and between powers of two those differ.

use super::parts::elements::Element;
use crate::options::{Encoding, Reading};

const ENCODINGS: [Encoding; 4] =
    [Encoding::F64, Encoding::F32, Encoding::F64BigEndian, Encoding::F32BigEndian];
/// A random word is a single of a likely size one time in three, so this many never all are.
const ENOUGH: usize = 24;
/// The sizes that count as likely for a real value.
const LIKELY: std::ops::Range<f64> = 1e-12..1e12;

pub(super) fn recognise(head: &[u8], reading: &Reading) -> Option<Encoding> {
    let likely = |&encoding: &Encoding| {
        let element = Element::of_floats(encoding)?;
        let all = head.chunks_exact(element.size).map(|bytes| element.real(bytes).abs());
        let mut sizes: Vec<f64> = all.filter(|&size| size != 0.0).collect();
        let count = sizes.len();
        sizes.retain(|size| LIKELY.contains(size));
        (sizes.len() >= ENOUGH && count - sizes.len() <= count / 100).then_some((encoding, sizes))
    };
    if reading.range.is_some() {
        return None;
    }
    let mut candidates: Vec<_> = ENCODINGS.iter().filter_map(likely).collect();
    candidates.iter_mut().for_each(|(_, sizes)| sizes.sort_by(f64::total_cmp));
    let certain = candidates.iter().find(|(_, sizes)| {
        is_flat_near_zero(sizes) && crowds_its_binades(sizes)
            || thins_at_powers_of_two(sizes)
            || is_bell(sizes)
    });
    // Whoever names a law and no format expects numbers. Singles in pairs seldom pass for doubles.
    let expected = if reading.has_law() && reading.format.is_none() { candidates.first() } else { None };
    certain.or(expected).map(|candidate| candidate.0)
}

/// Whether the smaller half of the sorted `sizes` halves in number with each halving of size, as uniform,
/// normal and exponential values do. Words spread evenly over their exponents.
fn is_flat_near_zero(sizes: &[f64]) -> bool {
    let half = sizes.len() / 2;
    let below = |bound: f64| sizes.partition_point(|&size| size < bound) as f64;
    let median = sizes[half];
    (1..=12).all(|halvings| {
        let share = 0.5f64.powi(halvings);
        let expected = half as f64 * share;
        (below(median * share) - expected).abs() <= 0.4 * expected + 3.0 * expected.sqrt() + 1.0
    })
}

/// Few values fit any counts, so the likelihood ratio must also rule out that the binades they span are equally
/// full. The two at the ends may be partly out of a range.
fn crowds_its_binades(sizes: &[f64]) -> bool {
    let binades = sizes.chunk_by(|left, right| left.to_bits() >> 52 == right.to_bits() >> 52);
    let counts: Vec<f64> = binades.map(|binade| binade.len() as f64).collect();
    let ratio = |counts: &[f64]| {
        let mean = counts.iter().sum::<f64>() / counts.len() as f64;
        2.0 * counts.iter().map(|count| count * (count / mean).ln()).sum::<f64>() - counts.len() as f64
    };
    counts.len() >= 5 && ratio(&counts) > 25.0 && ratio(&counts[1..counts.len() - 1]) > 10.0
}

/// Whether they have the quantiles of normal values that keep away from zero.
fn is_bell(sizes: &[f64]) -> bool {
    const QUANTILES: [(f64, f64); 4] = [(0.01, 2.326), (0.05, 1.645), (0.15, 1.036), (0.35, 0.385)];
    let at = |share: f64| sizes[(share * sizes.len() as f64) as usize];
    let median = at(0.5);
    let deviation = (at(0.75) - at(0.25)) / 1.349;
    let slack = deviation * (0.03 + 12.0 / (sizes.len() as f64).sqrt());
    let fits = |&(share, z): &(f64, f64)| {
        [median - at(share), at(1.0 - share) - median]
            .iter()
            .all(|distance| (distance - z * deviation).abs() < slack)
    };
    sizes.len() >= 2000 && QUANTILES.iter().all(fits)
}

/// Whether the first 32nd of each binade holds about twice as many as the last 32nd of the one below, which is half
/// as wide.
fn thins_at_powers_of_two(sizes: &[f64]) -> bool {
    let parts = || sizes.iter().map(|size| size.to_bits() >> 47);
    let (lowest, highest) = (sizes[0].to_bits() >> 47, sizes[sizes.len() - 1].to_bits() >> 47);
    let count = |part: u64, inner: std::ops::Range<u64>| {
        parts().filter(|found| found % 32 == part && inner.contains(found)).count() as f64
    };
    let above = count(0, lowest + 2..highest);
    let below = count(31, lowest + 1..highest - 1);
    // Biased bits would also tell the second part from the first.
    let second = count(1, lowest + 3..highest + 1);
    (1.5 * below..3.0 * below).contains(&above)
        && above - below > 5.0 * (above + below).sqrt()
        && second > 1.3 * below
        && count(30, lowest..highest - 2) < above / 1.3
}
