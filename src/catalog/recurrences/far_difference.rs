//! Do the low bits of the state run by themselves?

use std::array::from_fn;
use std::collections::BTreeMap;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{require, within};
use crate::catalog::parts::statistic::Peak;
use crate::catalog::parts::whole::{AT_MOST, AtMost, worst_of};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::kernels::fourier::{EightComplex, Fourier, LANES};
use crate::kernels::with_simd;
use crate::source::Origin;
use crate::state::keeps;
use crate::text::counted;
use crate::verdict::Severity;

pub(super) const KIND: Kind = Kind {
    name: "far_difference",
    summary: "a T-function or quadratic recurrence, whose low state bits never depend on the high ones",
    method: "In such a generator the low s bits of the state have period 2^s, so words 2^s apart differ in an orderly way, \
             even where the bits shown lie far above. For each s, `length` successive words give their differences of order 1 \
             to 3 at that distance. Those, and the sums and differences of neighbouring ones, are uniform and independent for \
             a sound source. Each is taken modulo 2, 4 and 8, put on the unit circle and Fourier-transformed. The statistic is \
             the highest |ĝ|², whose tail exp(-z) is multiplied by the number of tries.",
    meaning: "The generator is triangular: the low bits of its state do not depend on the high ones, as in a quadratic or \
              congruential recurrence modulo a power of two. Words a large power of two apart are related, so streams that \
              are cut from it at such distances are too.",
    parameters: &[
        AT_MOST,
        ("length", "the words taken at each place, a power of two from 1024 to 2^22"),
        ("from", "the shortest distance, a power of two that is at least twice `length`"),
    ],
    example: "samples = 20_000\nlength = 1024\nfrom = 4096",
    build: build::<FarDifference>,
};

/// Differences are taken modulo each power of two up to 2^this.
const BITS: u32 = 3;
/// The coefficients of the differences of each order.
const ORDERS: [&[i8]; 3] = [&[-1, 1], &[1, -2, 1], &[-1, 3, -3, 1]];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct FarDifference {
    samples: u64,
    length: usize,
    from: u64,
}

impl Test for FarDifference {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("length", self.length, 1024..=1 << 22)?;
        within("from", self.from, 2 * self.length as u64..=1 << 40)?;
        require(self.length.is_power_of_two(), "length", "`length` must be a power of two")?;
        require(self.from.is_power_of_two(), "from", "`from` must be a power of two")?;
        within("samples", self.samples, 2 * self.from..=u64::MAX)?;
        AtMost { samples: self.samples }.needs(56 * self.length as u64)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["peak"]
    }

    fn severity(&self) -> Severity {
        Severity::Predictable
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        source.domain.per_word.is_none().then_some(Subject::Words)
    }

    fn start(&self, TestInput { origin, .. }: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        let bits = origin.bits.min(BITS);
        Box::new(DistantValues {
            test,
            bits,
            seen: 0,
            start: 0,
            kept: BTreeMap::new(),
            tries: 0,
            peak: Peak::new((test.from, 1, 1)),
        })
    }
}

struct DistantValues {
    test: FarDifference,
    bits: u32,
    seen: u64,
    /// The place whose words are taken next: 0, or 1 or 3 times a distance.
    start: u64,
    /// The low bytes of the words from each place on, while they are needed.
    kept: BTreeMap<u64, Vec<u8>>,
    tries: usize,
    /// With its distance, order and bits.
    peak: Peak<(u64, usize, u32)>,
}

impl DistantValues {
    /// Tests every difference whose last place is the one just taken, and moves on to the next.
    fn advance(&mut self) {
        for (order, coefficients) in (1..).zip(ORDERS) {
            let distance = self.start / order as u64;
            if distance * order as u64 == self.start
                && distance.is_power_of_two()
                && distance >= self.test.from
            {
                self.test_difference(distance, coefficients);
            }
        }
        let start = self.start;
        self.kept.retain(|&place, _| place == 0 || 3 * place > start && place.is_power_of_two());
        self.start = match start {
            0 => self.test.from,
            _ if start == self.test.from => 2 * start,
            _ if start.is_power_of_two() => start / 2 * 3,
            _ => start / 3 * 4,
        };
    }

    fn test_difference(&mut self, distance: u64, coefficients: &[i8]) {
        let length = self.test.length;
        let mut differences = vec![0u8; length + 1];
        for (place, &coefficient) in (0..).step_by(distance as usize).zip(coefficients) {
            let terms = differences.iter_mut().zip(&self.kept[&place]);
            terms.for_each(|(sum, &low)| *sum = sum.wrapping_add(low.wrapping_mul(coefficient as u8)));
        }
        let fourier = Fourier::new(length);
        let mut signal = vec![EightComplex::default(); length / LANES];
        // Modulo 2 a sum is a difference.
        let cases = (1..=self.bits).flat_map(|bits| {
            [0u8, 255, 1].into_iter().take(bits as usize + 1).map(move |neighbour| (bits, neighbour))
        });
        for (bits, neighbour) in cases {
            let circle: [(f64, f64); 1 << BITS] =
                from_fn(|point| (TAU * point as f64 / f64::from(1 << bits)).sin_cos());
            let pairs =
                differences.as_chunks::<LANES>().0.iter().zip(differences[1..].as_chunks::<LANES>().0);
            for (slot, (this, next)) in signal.iter_mut().zip(pairs) {
                for lane in 0..LANES {
                    let point = next[lane].wrapping_add(this[lane].wrapping_mul(neighbour));
                    (slot.im[lane], slot.re[lane]) = circle[usize::from(point) % circle.len()];
                }
            }
            fourier.transform(&mut signal);
            // The two real amplitudes of a real signal have a tail of exp(-z/2), and the others come in mirrored pairs.
            let bins = if bits == 1 { length / 2 + 1 } else { length };
            if bits == 1 {
                for place in [0, length / 2].map(|bin| fourier.place(bin)) {
                    signal[place / LANES].re[place % LANES] *= FRAC_1_SQRT_2;
                }
            }
            self.peak.offer(
                with_simd!(simd => highest_power(simd, &signal)) / length as f64,
                (distance, coefficients.len() - 1, bits),
            );
            self.tries += bins;
        }
    }
}

#[inline(always)]
fn highest_power<S: Simd>(simd: S, amplitudes: &[EightComplex]) -> f64 {
    let mut highest = f64x8::splat(simd, 0.0);
    for eight in amplitudes {
        highest = highest.max(eight.load(simd).powers());
    }
    highest.reduce_max()
}

impl Accumulator for DistantValues {
    keeps!(seen, start, kept, tries, peak; test, bits);

    fn update(&mut self, words: &[u64]) -> Intake {
        let first = self.seen;
        let wanted = self.test.length + 1;
        self.seen += words.len() as u64;
        while self.start < self.seen {
            let kept = self.kept.entry(self.start).or_default();
            let from = self.start.saturating_sub(first) as usize;
            kept.extend(words[from..].iter().take(wanted - kept.len()).map(|&word| word as u8));
            if kept.len() < wanted {
                break;
            }
            self.advance();
        }
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let z = self.peak.value;
        let (distance, order, bits) = self.peak.place;
        let distance = distance.ilog2();
        let bits = counted(bits as usize, "bit");
        let finding = format!(
            "The differences of order {order} between words 2^{distance} apart have a period in their low {bits}."
        );
        (self.tries > 0).then(|| {
            vec![
                worst_of(z, self.tries, -z)
                    .detail(format!("order {order} at 2^{distance}, low {bits}"))
                    .finding(finding),
            ]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// Each word is the one 4096 before, plus its place among those, which makes the differences a pure tone.
    #[test]
    fn a_planted_tone_has_all_the_power() {
        let words = sound_words(4096);
        let source = flawed(|k, _, _| words[k as usize % 4096].wrapping_add(k / 4096 * (k % 4096)));
        let row = assert_catches(&KIND, KIND.example, "peak", source);
        assert!((row.value.unwrap() - 1024.0).abs() < 1e-6, "{row:?}");
    }

    #[test]
    fn is_calibrated() {
        assert_no_excess(&KIND, KIND.example);
    }

    /// The words show bits 20 and up, whose period is beyond the input's length.
    #[test]
    fn catches_t_functions_with_drawn_constants() {
        for [a, b, start] in sound_words(12).as_chunks().0 {
            let maps: [&dyn Fn(u64) -> u64; 2] =
                [&|x| x.wrapping_add(x.wrapping_mul(x) | a & 0x7_fff8 | 5), &|x| {
                    x.wrapping_mul(x.wrapping_mul(a << 1).wrapping_add(b << 2 | ((a << 1 & 2) + 1)))
                        .wrapping_add(1)
                }];
            for map in maps {
                let mut state = *start;
                let source = flawed(|_, _, _| {
                    state = map(state);
                    state >> 20 & 0xffff_ffff
                });
                assert_catches(
                    &KIND,
                    "samples = '2^19'; length = '2^15'; from = '2^16'",
                    "peak",
                    source.with_bits(32).unwrap(),
                );
            }
        }
    }
}
