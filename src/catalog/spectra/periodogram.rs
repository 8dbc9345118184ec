//! A faint hum or echo in the number of ones.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, require, within};
use crate::catalog::parts::statistic::Peak;
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::evidence::Profile;
use crate::kernels::fourier::{EightComplex, Float, Fourier, LANES};
use crate::kernels::{Aligned, Lane, scalar, vectorized, with_simd};
use crate::state::{Keep, State};
use crate::stats::gamma;

pub(super) const KIND: Kind = Kind {
    name: "periodogram",
    summary: "a faint periodic hum, or a faint echo at any lag up to a block's length",
    method: "The signal is the number of ones in each value, centred and scaled; with a view of one bit it is that \
             bit. Its power spectrum is summed over blocks. `hum` is the largest mean power at one frequency, \
             whose law is gamma. `echo` is the largest circular autocorrelation at any lag, in standard \
             deviations, whose law is normal. Both are corrected for the number of tries.",
    meaning: "The bits follow a periodic signal, or copy those a fixed distance before. In a hardware source, look \
              for mains or clock interference, or for a buffer that is not cleared.",
    parameters: &[
        ("samples", "the pairs of blocks; they must hold 2^16 values"),
        ("block_length", "a power of two from 1024 to 2^24"),
        (
            "single_precision",
            "transform the first 2^40 values in single precision, which takes half the time. The default is false",
        ),
    ],
    example: "samples = 32\nblock_length = 1024\nsingle_precision = true",
    build: build::<Periodogram>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Periodogram {
    samples: u64,
    pub block_length: usize,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    single_precision: bool,
}

/// With fewer values, the steps of an autocorrelation would show in its p-value.
const LEAST_VALUES: usize = 1 << 16;
/// In single precision, the rounding of the roots moves a mean power or a correlation by under 2e-7. Within so many values,
/// that is less than a fifth of its standard deviation.
const MOST_SINGLE: u64 = 1 << 40;

impl Test for Periodogram {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("block_length", self.block_length, 1024..=1 << 24)?;
        require(
            self.block_length.is_power_of_two(),
            "block_length",
            "`block_length` must be a power of two",
        )?;
        within("samples", self.samples, LEAST_VALUES.div_ceil(2 * self.block_length) as u64..=MAX_SAMPLES)?;
        Ok(Needs {
            groups: self.samples,
            group: 2 * self.block_length,
            bits: Bits::AtLeast(1),
            memory: 56 * self.block_length as u64,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["hum", "echo"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        Box::new(SummedPower::new(field.value_bits(), *self))
    }
}

pub(super) struct SummedPower {
    bits: u32,
    length: usize,
    /// The first so many pairs are transformed in single precision.
    single_pairs: u64,
    pairs: usize,
    /// The ones in each value of the pair that is being filled.
    weights: Vec<u8>,
    /// Made when the first blocks come, since planning a long FFT takes a while.
    spectrum: Option<PowerBuffers>,
}

impl SummedPower {
    /// For values of so many `bits`.
    pub fn new(bits: u32, Periodogram { block_length: length, single_precision, .. }: Periodogram) -> Self {
        let single_pairs = if single_precision { MOST_SINGLE / (2 * length as u64) } else { 0 };
        Self { bits, length, single_pairs, pairs: 0, weights: Vec::new(), spectrum: None }
    }

    fn is_single(&self) -> bool {
        (self.pairs as u64) < self.single_pairs
    }

    /// Adds a pair of blocks, by the ones in each value.
    pub fn add(&mut self, weights: &[u8]) {
        let is_single = self.is_single();
        let spectrum = self.spectrum.get_or_insert_with(|| PowerBuffers::new(self.length, is_single));
        if !is_single && matches!(spectrum.transform, Precision::Single(_)) {
            spectrum.transform = Precision::Double(Transform::new(self.length));
        }
        let summed = &mut spectrum.summed;
        match &mut spectrum.transform {
            Precision::Single(transform) => {
                with_simd!(simd => transform.add(simd, weights, self.bits, summed))
            }
            Precision::Double(transform) => {
                with_simd!(simd => transform.add(simd, weights, self.bits, summed))
            }
        }
        self.pairs += 1;
    }

    /// Forgets the blocks so far.
    pub fn clear(&mut self) {
        self.pairs = 0;
        if let Some(spectrum) = &mut self.spectrum {
            spectrum.summed.fill(0.0);
        }
    }
}

/// Two real blocks share an FFT, as its real and imaginary parts. The power at f and -f together is then the
/// sum of theirs.
struct PowerBuffers {
    transform: Precision,
    /// In the order that the transform leaves.
    summed: Aligned<f64>,
}

enum Precision {
    Single(Transform<f32>),
    Double(Transform<f64>),
}

struct Transform<F> {
    fourier: Box<Fourier<F>>,
    signal: Vec<EightComplex<F>>,
}

impl PowerBuffers {
    fn new(length: usize, is_single: bool) -> Self {
        let transform = if is_single {
            Precision::Single(Transform::new(length))
        } else {
            Precision::Double(Transform::new(length))
        };
        Self { transform, summed: Aligned::zeroed(length) }
    }

    /// The summed powers in the order of their frequencies.
    fn sorted(&self) -> Vec<f64> {
        let mut sorted = vec![0.0; self.summed.len()];
        match &self.transform {
            Precision::Single(transform) => transform.fourier.sort(&mut sorted, |place| self.summed[place]),
            Precision::Double(transform) => transform.fourier.sort(&mut sorted, |place| self.summed[place]),
        }
        sorted
    }

    /// Turns those `powers`, of so many `pairs`, into the correlations at each lag but 0.
    fn correlate(&mut self, powers: &mut [f64], pairs: f64) {
        match &mut self.transform {
            // The mean belongs to lag 0 alone, and would take up most of the digits.
            Precision::Single(transform) => transform.correlate(powers, pairs),
            Precision::Double(transform) => transform.correlate(powers, 0.0),
        }
    }
}

impl<F: Float> Transform<F> {
    fn new(length: usize) -> Self {
        Self {
            fourier: Box::new(Fourier::new(length)),
            signal: vec![EightComplex::default(); length / LANES],
        }
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, pair: &[u8], bits: u32, summed: &mut [f64]) {
        let (first, second) = pair.as_chunks::<LANES>().0.split_at(self.signal.len());
        let centre = F::from(bits as i16);
        for ((slot, first), second) in self.signal.iter_mut().zip(first).zip(second) {
            for (part, &weights) in [(&mut slot.re, first), (&mut slot.im, second)] {
                scalar();
                let ones = F::eight_of(simd, weights);
                (ones + ones - centre).store_array(part);
            }
        }
        self.fourier.transform(&mut self.signal);
        let scale = 1.0 / (f64::from(bits) * pair.len() as f64);
        for (sums, amplitudes) in summed.as_chunks_mut::<LANES>().0.iter_mut().zip(&self.signal) {
            let powers = F::doubles(amplitudes.load(simd).powers());
            (f64x8::load_array_ref(simd, sums) + powers * scale).store_array(sums);
        }
    }

    fn correlate(&mut self, powers: &mut [f64], mean: f64) {
        let Self { fourier, signal } = self;
        for (slot, powers) in signal.iter_mut().zip(powers.as_chunks::<LANES>().0) {
            *slot = EightComplex { re: powers.map(|power| F::rounded(power - mean)), ..Default::default() };
        }
        fourier.transform(signal);
        fourier.sort(powers, |place| signal[place / LANES].re[place % LANES].into());
    }
}

vectorized! {
    fn weigh<L: Lane>(values: &[L], weights: &mut [u8]) {
        weights.iter_mut().zip(values).for_each(|(weight, value)| *weight = value.ones() as u8);
    }
}

impl SummedPower {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        let mut weights = std::mem::take(&mut self.weights);
        let held = weights.len();
        weights.resize(held + values.len(), 0);
        weigh(values, &mut weights[held..]);
        weights.chunks_exact(2 * self.length).for_each(|pair| self.add(pair));
        weights.drain(..weights.len() - weights.len() % (2 * self.length));
        self.weights = weights;
        Intake::All
    }
}

impl Accumulator for SummedPower {
    fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        let Self { pairs, weights, spectrum, length, single_pairs, bits: _ } = self;
        pairs.keep(state)?;
        weights.keep(state)?;
        state
            .optional(spectrum, || PowerBuffers::new(*length, *pairs as u64 <= *single_pairs))?
            .map_or(Ok(()), |spectrum| spectrum.summed.keep(state))
    }

    fn portion(&self) -> Option<usize> {
        Some(1)
    }

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let length = self.length;
        let half = self.length / 2;
        let pairs = self.pairs as f64;
        if 2 * self.pairs * length < LEAST_VALUES {
            return None;
        }
        let spectrum = self.spectrum.as_mut()?;
        let summed = spectrum.sorted();
        let mut hum = Peak::new(1);
        (1..half).for_each(|bin| hum.offer(summed[bin] + summed[length - bin], bin));
        // The highest frequency is its own mirror image, and so has half the terms.
        let lines = [(hum.value, 2.0 * pairs, hum.place), (summed[half], pairs, half)];
        let [inner, highest] = lines.map(|(sum, terms, bin)| (gamma(terms, sum).ln_upper, sum / terms, bin));
        let (ln_each, mean, bin) = if highest.0 < inner.0 { highest } else { inner };

        let mean_power = (1..=half)
            .map(|bin| (bin as f64 / length as f64, (summed[bin] + summed[length - bin]) / (2.0 * pairs)));
        let profile = Profile::envelope("cycles for each value", "mean power", 0.5, mean_power);

        let mut correlations = summed;
        spectrum.correlate(&mut correlations, pairs);
        let mut echo = Peak::new(1);
        (1..half)
            .for_each(|lag| echo.offer(correlations[lag].abs() / (pairs * length as f64 / 2.0).sqrt(), lag));
        Some(vec![
            Statistic::largest(mean, half as u64, ln_each)
                .detail(format!("period {:.3}", length as f64 / bin as f64))
                .with_profile(profile),
            Statistic::largest(echo.value, half as u64 - 1, gamma(0.5, echo.value.powi(2) / 2.0).ln_upper)
                .detail(format!("lag {} or {}", echo.place, length - echo.place)),
        ])
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rustfft::num_complex::Complex64;

    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_the_defining_sums() {
        on_each_instruction_set(|| {
            let signal: Vec<f64> =
                sound_words(1 << 16).iter().map(|word| (f64::from(word.count_ones()) - 32.0) / 4.0).collect();
            let circle: Vec<Complex64> =
                (0..1024).map(|k| Complex64::cis(TAU * f64::from(k) / 1024.0)).collect();
            let over_blocks = |sum: &dyn Fn(&[f64]) -> f64| signal.chunks(1024).map(sum).sum::<f64>();
            let power = |f: usize| {
                over_blocks(&|x| (0..1024).map(|k| circle[f * k % 1024] * x[k]).sum::<Complex64>().norm_sqr())
                    / 65536.0
            };
            let echo = |lag: usize| {
                over_blocks(&|x| (0..1024).map(|k| x[k] * x[(k + lag) % 1024]).sum()).abs() / 256.0
            };
            let expected = [(1..512).map(power).fold(0.0, f64::max), (1..512).map(echo).fold(0.0, f64::max)];
            for (parameters, tolerance) in [("samples = 32; block_length = 1024", 1e-9), (KIND.example, 3e-6)]
            {
                for (row, expected) in rows(&KIND, parameters, sound()).iter().zip(expected) {
                    assert!((row.value.unwrap() - expected).abs() < tolerance, "{row:?} against {expected}");
                }
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
        assert_calibrated(&KIND, "samples = 2; block_length = 16384; view = { top = 1 }");
    }

    #[test]
    fn names_a_hum_and_an_echo() {
        let detail = |statistic, defect: &str| {
            let source = sound().with_defect(&defect.parse().unwrap()).unwrap();
            assert_catches(&KIND, "samples = 64; block_length = 4096; view = { top = 1 }", statistic, source)
                .detail
                .unwrap()
        };
        assert_eq!(detail("hum", "hum:period=64,depth=0.03"), "period 64.000");
        assert_eq!(detail("hum", "hum:period=2,depth=0.03"), "period 2.000");
        assert_eq!(detail("echo", "echo:lag=1000,rate=0.02"), "lag 1000 or 3096");
    }
}
