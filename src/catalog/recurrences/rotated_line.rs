//! Learns a short sum with rotations, from which a second generator leaves only a faint spectral line.

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::{Complex32, Complex64};
use serde::{Deserialize, Serialize};

use super::rotated_wave::rotated;
use crate::catalog::parts::limits::within;
use crate::catalog::parts::packing::Packing;
use crate::catalog::parts::relation::Relation;
use crate::catalog::parts::statistic::Peak;
use crate::catalog::parts::stored::stored;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::vectorized;
use crate::stats::rayleigh;
use crate::verdict::Severity;

pub(super) const KIND: Kind = Kind {
    name: "rotated_line",
    summary: "a short sum with rotations, into which a scrambled counter is fed",
    method: "If X_k - rotl(X_(k-a), r) - rotl(X_(k-b), s) is a Weyl sequence under a light scrambler, such as a rotation \
             by a varying amount, it keeps a faint spectral line. One FFT of 32·w² values, for each pair of lags and of \
             rotations, looks for that. Words are also tried in pieces of 16 bits. Longer FFTs choose among the \
             strongest lines. The statistic is |ĝ|² for that one sum and frequency on later values, and follows exp(-z).",
    meaning: "Each value is the sum of two recent ones, rotated, and of a counter that is only lightly scrambled. The \
              generator has a few words of state, and shows nearly all of it.",
    parameters: &[
        ("max_lag", "the longest lag, 2 to 16"),
        ("max_bits", "the widest word that is tried whole, 8 to 32; the work grows as its fourth power"),
    ],
    example: "max_lag = 2\nmax_bits = 16",
    build: build::<RotatedLine>,
};

/// Words are also tried as cut into values of so many bits.
const PIECE_BITS: u32 = 16;
/// So many of the strongest lines get a trial on this many times the values, and as many confirm the best.
const TRIALS: usize = 8;
const LONGER: usize = 4;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct RotatedLine {
    max_lag: usize,
    max_bits: u32,
}

/// A rotation by a varying amount leaves one value in w as it was. The line then has a power of 32 in so many.
fn scanned(bits: u32) -> usize {
    (32 * bits * bits).next_power_of_two() as usize
}

impl Test for RotatedLine {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("max_lag", self.max_lag, 2..=16)?;
        within("max_bits", self.max_bits, 8..=32)?;
        let values = 2 * self.learning() as u64;
        Ok(Needs { groups: values, group: 1, bits: Bits::AtLeast(8), memory: 128 * values })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["power"]
    }

    fn severity(&self) -> Severity {
        Severity::Predictable
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        let bits = field.value_bits();
        let packings =
            Packing::none_or(bits, PIECE_BITS).filter(move |packing| packing.bits <= test.max_bits);
        stored(move |words| {
            let (earlier, later) = words.split_at(test.learning());
            let mut best = Peak::new(None);
            for packing in packings {
                let values = packing.values(earlier);
                for sum in test.strongest(&values, packing.bits) {
                    let (power, frequency) = sum.line(&values);
                    best.offer(power, Some((packing, sum, frequency)));
                }
            }
            match best.place {
                Some((packing, sum, frequency)) => sum.confirm(&packing.values(later), frequency, packing),
                None => Relation::trivial().confirm(later, later.len()),
            }
        })
    }
}

impl RotatedLine {
    fn learning(self) -> usize {
        LONGER * scanned(self.max_bits) + self.max_lag
    }

    fn strongest(self, values: &[u64], bits: u32) -> Vec<RotatedSum> {
        let length = scanned(bits);
        let reach = self.max_lag;
        let wave = |rotation| -> Vec<Complex32> {
            let point = |&value: &u64| Complex32::cis(-angle(rotated(value, rotation, bits)) as f32);
            values[..length + reach].iter().map(point).collect()
        };
        let waves: Vec<_> = (0..bits).map(wave).collect();
        let fft = FftPlanner::new().plan_fft_forward(length);
        let own: Vec<Complex32> = waves[0][reach..].iter().map(Complex32::conj).collect();
        let [mut partial, mut whole, mut scratch] =
            [length, length, fft.get_inplace_scratch_len()].map(|length| vec![Complex32::ZERO; length]);
        let terms = |lags: std::ops::Range<usize>| {
            lags.flat_map(|lag| (0..bits).map(move |rotation| (lag, rotation)))
        };
        let mut lines = Vec::new();
        for far in terms(2..reach + 1) {
            multiply(&own, &waves[far.1 as usize][reach - far.0..], &mut partial);
            for near in terms(1..far.0) {
                multiply(&partial, &waves[near.1 as usize][reach - near.0..], &mut whole);
                fft.process_with_scratch(&mut whole, &mut scratch);
                lines.push((highest(&whole), RotatedSum { terms: [near, far], bits }));
            }
        }
        lines.sort_by_key(|line| std::cmp::Reverse(line.0));
        lines.into_iter().take(TRIALS).map(|line| line.1).collect()
    }
}

fn angle(value: u64) -> f64 {
    TAU * value as f64 / 2f64.powi(64)
}

vectorized! {
    fn multiply(left: &[Complex32], right: &[Complex32], products: &mut [Complex32]) {
        for ((product, left), right) in products.iter_mut().zip(left).zip(right) {
            *product = left * right;
        }
    }

    /// The bits of the greatest power, at a bin or halfway between two. They are in the order of the powers.
    fn highest(spectrum: &[Complex32]) -> u32 {
        let mut highest = 0;
        for (bin, next) in spectrum.iter().zip(&spectrum[1..]) {
            highest = highest.max(bin.norm_sqr().to_bits()).max((0.5 * (bin - next).norm_sqr()).to_bits());
        }
        highest
    }
}

/// A value less two earlier ones, each given by its lag and rotation. The longer lag is the second.
#[derive(Clone, Copy)]
struct RotatedSum {
    terms: [(usize, u32); 2],
    bits: u32,
}

impl RotatedSum {
    fn wave(self, values: &[u64]) -> impl Iterator<Item = Complex64> {
        let rest = move |k: usize| {
            let less = |rest: u64, &(lag, rotation): &(usize, u32)| {
                rest.wrapping_sub(rotated(values[k - lag], rotation, self.bits))
            };
            self.terms.iter().fold(values[k], less)
        };
        (self.terms[1].0..).take(LONGER * scanned(self.bits)).map(move |k| Complex64::cis(angle(rest(k))))
    }

    /// The power and frequency of its strongest line. Padding with zeros finds the frequency to a quarter of a bin.
    fn line(self, values: &[u64]) -> (f64, f64) {
        let mut spectrum: Vec<Complex64> = self.wave(values).collect();
        let count = spectrum.len();
        spectrum.resize(2 * count, Complex64::ZERO);
        FftPlanner::new().plan_fft_forward(2 * count).process(&mut spectrum);
        let mut peak = Peak::new(0);
        spectrum.iter().enumerate().for_each(|(bin, sum)| peak.offer(sum.norm_sqr() / count as f64, bin));
        (peak.value, peak.place as f64 / spectrum.len() as f64)
    }

    fn confirm(self, values: &[u64], frequency: f64, packing: Packing) -> Statistic {
        let turned =
            |(k, point): (usize, Complex64)| point * Complex64::cis(-TAU * (frequency * k as f64).fract());
        let count = (LONGER * scanned(self.bits)) as f64;
        let z = self.wave(values).enumerate().map(turned).sum::<Complex64>().norm_sqr() / count;
        let [(a, r), (b, s)] = self.terms;
        let finding = format!(
            "X(k) - rotl(X(k-{a}), {r}) - rotl(X(k-{b}), {s}), in {} bits, keeps the trace of a counter: a spectral \
             line at a frequency of {frequency:.5}.",
            self.bits
        );
        Statistic::upper(z, rayleigh::ln_upper(z, count))
            .detail(format!("lags {a} and {b}"))
            .finding(packing.sentence().into_iter().chain([finding]).collect::<Vec<_>>().join(" "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;
    use crate::{Calibrator, Fit, Source};

    #[test]
    fn names_the_sum_and_a_line_of_the_counter() {
        let mut recent = [1u16, 2, 3];
        let mut counter = 0u16;
        let source = Source::from_fn(move || {
            counter = counter.wrapping_add(12345);
            let [a, b, c] = recent;
            let word =
                b.rotate_left(5).wrapping_add(c.rotate_left(11)).wrapping_add(counter.rotate_left(a.into()));
            recent = [word, a, b];
            word
        });
        let finding = assert_catches(&KIND, "max_lag = 3; max_bits = 16", "power", source).finding.unwrap();
        assert!(finding.starts_with("X(k) - rotl(X(k-2), 5) - rotl(X(k-3), 11),"), "{finding}");
        // Each rotation of the counter has a line of its own.
        let line = |rotation: u32| format!("of {:.5}.", f64::from(12345u16 << rotation) / 65536.0);
        assert!((0..16u32).any(|rotation| finding.ends_with(&line(rotation))), "{finding}");
    }

    #[test]
    fn is_calibrated() {
        let battery = battery(&KIND, "max_lag = 2; max_bits = 8; view = { top = 8 }");
        let calibration = Calibrator::new(&battery, 300).generator("pcg64").run().unwrap();
        assert!(calibration.sound && calibration.statistics[0].fit == Fit::Uniform, "{calibration}");
    }
}
