//! Raw bytes do not say how wide a sample is. One byte is a guess, and the bytes may speak against it.

use crate::message::{Message, message};
use crate::options::FORMAT;
use crate::stats::chi_square;

/// Bytes at two places differ if chance explains that less than once in 1e10.
const LN_LEVEL: f64 = -23.0;
/// The bytes of a sample, and the distance at which two of them then differ. The widest is first.
const WIDTHS: [(usize, usize); 4] = [(8, 4), (4, 2), (2, 1), (3, 1)];

/// What to say of `bytes` that were each taken for a sample, without the user's word.
pub(super) fn note_on_guess(bytes: &[u64]) -> Message {
    let guess = message!("each byte was taken for a sample, as no {} was given", FORMAT);
    let shows = |&(width, distance): &(usize, usize)| {
        (0..width - distance).any(|place| differ(bytes, width, [place, place + distance]))
    };
    let Some((width, _)) = WIDTHS.into_iter().find(shows) else {
        return message!(
            "The width is a guess: {}. For wider samples, give one such as {}.",
            guess,
            FORMAT.with("u16")
        );
    };
    let bits = 8 * width;
    let mend = if width.is_power_of_two() {
        message!("give {}, or u{bits}be", FORMAT.with(format_args!("u{bits}")))
    } else {
        "write them out as numbers, or as WAV".into()
    };
    message!(
        "Warning: {}. But the bytes differ by their place in each {width}, as those of {bits}-bit samples do. If they \
         are such, these results are not your source's: {}.",
        guess,
        mend
    )
}

/// Whether the bytes at two `places` of each `width` have different distributions, by a chi-square test.
fn differ(bytes: &[u64], width: usize, places: [usize; 2]) -> bool {
    let mut counts = [[0u32; 2]; 256];
    for sample in bytes.chunks_exact(width) {
        counts[sample[places[0]] as usize][0] += 1;
        counts[sample[places[1]] as usize][1] += 1;
    }
    let seen = counts.iter().filter(|counts| **counts != [0, 0]).map(|counts| counts.map(f64::from));
    let sum: f64 = seen.clone().map(|[first, second]| (first - second).powi(2) / (first + second)).sum();
    sum > 0.0 && chi_square(seen.count() as f64, sum).ln_upper < LN_LEVEL
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    #[test]
    fn the_width_of_a_converter_shows_in_its_bytes() {
        for (width, bits, said) in [
            (1, 5, "is a guess"),
            (2, 16, "is a guess"),
            (2, 12, "16-bit"),
            (3, 18, "24-bit"),
            (4, 20, "32-bit"),
            (8, 10, "64-bit"),
        ] {
            let samples = words(0, 4000).into_iter().map(|word| (word >> (64 - bits)).to_le_bytes());
            let bytes =
                Vec::from_iter(samples.flat_map(|sample| sample.into_iter().take(width).map(u64::from)));
            assert!(note_on_guess(&bytes).to_string().contains(said), "{width}: {}", note_on_guess(&bytes));
        }
    }
}
