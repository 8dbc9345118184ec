//! Raw bytes do not say how wide a sample is. One byte is a guess, and the bytes may speak against it.

use crate::stats::chi_square;

/// Bytes at two places differ if chance explains that less than once in 1e10.
const LN_LEVEL: f64 = -23.0;
/// The bytes of a sample, the distance at which two of them then differ, and the flag that reads it. The widest is first.
const WIDTHS: [(usize, usize, &str); 4] = [
    (8, 4, "give --format u64, or u64be"),
    (4, 2, "give --format u32, or u32be"),
    (2, 1, "give --format u16, or u16be"),
    (3, 1, "write them out as numbers, or as WAV"),
];

/// What to say of `bytes` that were each taken for a sample, without the user's word.
pub(super) fn note_on_guess(bytes: &[u64]) -> String {
    let guess = "each byte was taken for a sample, as no --format was given";
    let shows = |&(width, distance, _): &(usize, usize, &str)| {
        (0..width - distance).any(|place| differ(bytes, width, [place, place + distance]))
    };
    match WIDTHS.into_iter().find(shows) {
        Some((width, _, mend)) => format!(
            "Warning: {guess}. But the bytes differ by their place in each {width}, as those of {}-bit samples do. If \
             they are such, these results are not your source's: {mend}.",
            8 * width
        ),
        None => format!("The width is a guess: {guess}. For wider samples, give one such as --format u16."),
    }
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
            assert!(note_on_guess(&bytes).contains(said), "{width}: {}", note_on_guess(&bytes));
        }
    }
}
