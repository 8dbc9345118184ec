//! The paper's own generators modulo 2^256, computed as it meant them to be: in 32-bit digits, where the
//! multiplier's higher digits are 0 or 1. Several stretches of the sequence are made side by side.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use super::ring::{PowerOfTwo, Ring};
use super::{Affine, FillBlock};
use crate::kernels::{scalar, vectorized};

/// So many stretches of the sequence are made side by side. Eight words fill a vector of 512 bits.
const LANES: usize = 8;
/// The words that a lane makes before it leaps over the other lanes' stretches.
const STRETCH: usize = 256;
const RING: PowerOfTwo<4> = PowerOfTwo { exponent: 256 };

type WideNumber = [u64; 4];
/// Each digit, the lowest first, in every lane.
type LaneDigits = [[u64; LANES]; 8];

/// X and c at the start of each lane's next stretch, and what a step and a round of all lanes do to them.
struct Lanes {
    starts: [(WideNumber, WideNumber); LANES],
    lowest_digit: u32,
    growth: WideNumber,
    interval: usize,
    /// As `scale`, `weight`, `offset` and `growth` of [`Affine::leap`].
    leap: [WideNumber; 4],
}

/// The words from `position` on, if the recurrence has that form.
pub(super) fn words_from(affine: &Affine, position: &BigUint, modulus: &BigUint) -> Option<FillBlock> {
    let higher: BigUint = [32u32, 64, 128].into_iter().map(|bit| BigUint::one() << bit).sum();
    let is_fit = *modulus == BigUint::one() << 256 && affine.multiplier >= higher;
    let is_fit = is_fit && (STRETCH as u64).is_multiple_of(affine.interval);
    // A larger digit would overflow a lane.
    let lowest_digit =
        is_fit.then(|| &affine.multiplier - higher)?.to_u32().filter(|&digit| digit < 1 << 31)?;

    let mut taken = (position % affine.interval).to_usize()?;
    let (x, increment) = affine.state_at(&(position - taken), modulus);
    let leap = |steps: usize| affine.leap(steps as u64, modulus).map(|number| RING.residue(&number));
    let mut start = (RING.residue(&x), RING.residue(&increment));
    let stretch = leap(STRETCH);
    let mut lanes = Lanes {
        starts: std::array::from_fn(|_| {
            let next = leapt(start, &stretch);
            std::mem::replace(&mut start, next)
        }),
        lowest_digit,
        growth: RING.residue(&affine.growth),
        interval: affine.interval as usize,
        leap: leap(LANES * STRETCH),
    };
    let mut made = vec![[0; STRETCH]; LANES];
    round(&mut lanes, &mut made);
    Some(Box::new(move |mut words| {
        while !words.is_empty() {
            if taken == LANES * STRETCH {
                round(&mut lanes, &mut made);
                taken = 0;
            }
            let ready = &made.as_flattened()[taken..];
            let some = words.split_off_mut(..words.len().min(ready.len())).unwrap_or_default();
            some.copy_from_slice(&ready[..some.len()]);
            taken += some.len();
        }
    }))
}

fn leapt(
    (x, c): (WideNumber, WideNumber),
    [scale, weight, offset, growth]: &[WideNumber; 4],
) -> (WideNumber, WideNumber) {
    (RING.multiply_add(scale, &x, &RING.multiply_add(weight, &c, offset)), RING.add(&c, growth))
}

vectorized! {
    /// Makes each lane's stretch. Digits of c may pass 32 bits within it; their carries join those of X.
    fn round(lanes: &mut Lanes, made: &mut [[u64; STRETCH]]) {
        const LOW: u64 = u32::MAX as u64;
        let digit = |number: &WideNumber, index: usize| number[index / 2] >> (32 * (index % 2)) & LOW;
        let (mut x, mut c): (LaneDigits, LaneDigits) = Default::default();
        for (index, lane) in (0..8).flat_map(|index| (0..LANES).map(move |lane| (index, lane))) {
            x[index][lane] = digit(&lanes.starts[lane].0, index);
            c[index][lane] = digit(&lanes.starts[lane].1, index);
        }
        let growth: [u64; 8] = std::array::from_fn(|index| digit(&lanes.growth, index));
        let a = u64::from(lanes.lowest_digit);
        let mut words = [[0; LANES]; STRETCH];
        for steps in words.chunks_exact_mut(lanes.interval) {
            for words in steps {
                step(a, &mut x, &c, words);
            }
            for (digits, growth) in c.iter_mut().zip(growth) {
                digits.iter_mut().for_each(|digit| *digit = digit.wrapping_add(growth));
            }
        }
        for (lane, made) in (0..LANES).zip(made) {
            for (word, words) in made.iter_mut().zip(&words) {
                scalar();
                *word = words[lane];
            }
        }
        lanes.starts = lanes.starts.map(|start| leapt(start, &lanes.leap));
    }
}

/// Shows the top two digits of X, and then moves it on.
#[inline(always)]
fn step(a: u64, x: &mut LaneDigits, c: &LaneDigits, words: &mut [u64; LANES]) {
    const LOW: u64 = u32::MAX as u64;
    for lane in 0..LANES {
        let old: [u64; 8] = std::array::from_fn(|index| x[index][lane] & LOW);
        words[lane] = old[7] << 32 | old[6];
        let mut sum = 0u64;
        for index in 0..8 {
            let below = |places: usize| if index >= places { old[index - places] } else { 0 };
            let terms = below(1).wrapping_add(below(2)).wrapping_add(below(4)).wrapping_add(c[index][lane]);
            sum = (sum >> 32).wrapping_add(a.wrapping_mul(old[index]).wrapping_add(terms));
            x[index][lane] = sum;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::ring::General;
    use super::*;
    use crate::kernels::testing::on_each_instruction_set;
    use crate::text::parse_big;

    #[test]
    fn equals_plain_arithmetic() {
        let big = |text| parse_big(text).unwrap();
        let modulus = big("2^256");
        let position = big("3^150");
        for (digit, growth, interval) in
            [("62181", "(2^160+1)*11463", 2), ("2^31-1", "2^256-1", 1), ("5", "0", 8)]
        {
            let multiplier = big("2^128+2^64+2^32") + big(digit);
            let affine =
                Affine { multiplier, first: big("0"), increment: big("7"), growth: big(growth), interval };
            let mut plain = vec![0; 5000];
            let mut tuned = vec![0; 5000];
            affine.words_from(&position, &modulus, General::new(&modulus))(&mut plain);
            on_each_instruction_set(|| {
                let mut fill = words_from(&affine, &position, &modulus).unwrap();
                tuned.chunks_mut(777).for_each(&mut fill);
                assert!(tuned == plain, "{affine:?}");
            });
        }
    }
}
