//! A faint hum or echo in the number of ones.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};
use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, require, within};
use crate::catalog::parts::statistic::Peak;
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::evidence::Profile;
use crate::kernels::fourier::{EightComplex, Fourier, LANES};
use crate::kernels::{Aligned, vectorized, with_simd};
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
    ],
    example: "samples = 32\nblock_length = 1024",
    build: build::<Periodogram>,
};

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Periodogram {
    samples: u64,
    pub block_length: usize,
}

/// With fewer values, the steps of an autocorrelation would show in its p-value.
const LEAST_VALUES: usize = 1 << 16;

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
        Box::new(SummedPower::new(field.value_bits(), self.block_length))
    }
}

pub(super) struct SummedPower {
    bits: u32,
    length: usize,
    pairs: usize,
    /// The ones in each value of the pair that is being filled.
    weights: Vec<u8>,
    /// Made when the first blocks come, since planning a long FFT takes a while.
    spectrum: Option<PowerBuffers>,
}

impl SummedPower {
    /// For values of so many `bits`, in blocks of this `length`.
    pub fn new(bits: u32, length: usize) -> Self {
        Self { bits, length, pairs: 0, weights: Vec::new(), spectrum: None }
    }

    /// Adds a pair of blocks, by the ones in each value.
    pub fn add(&mut self, weights: &[u8]) {
        let spectrum = self.spectrum.get_or_insert_with(|| PowerBuffers::new(self.length));
        with_simd!(simd => add(simd, weights, self.bits, spectrum));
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
    fourier: Fourier,
    signal: Vec<EightComplex>,
    /// In the order that the transform leaves.
    summed: Aligned<f64>,
}

impl PowerBuffers {
    fn new(length: usize) -> Self {
        Self {
            fourier: Fourier::new(length),
            signal: vec![EightComplex::default(); length / LANES],
            summed: Aligned::zeroed(length),
        }
    }
}

#[inline(always)]
fn add<S: Simd>(
    simd: S,
    pair: &[u8],
    bits: u32,
    PowerBuffers { fourier, signal, summed }: &mut PowerBuffers,
) {
    let (first, second) = pair.as_chunks::<LANES>().0.split_at(signal.len());
    let places = u64x8::load_array_ref(simd, &[0, 8, 16, 24, 32, 40, 48, 56]);
    for ((slot, first), second) in signal.iter_mut().zip(first).zip(second) {
        for (part, &weights) in [(&mut slot.re, first), (&mut slot.im, second)] {
            let ones: f64x8<S> =
                (u64x8::splat(simd, u64::from_le_bytes(weights)) >> places & 0xff).to_float();
            (ones + ones - f64::from(bits)).store_array(part);
        }
    }
    fourier.transform(signal);
    let scale = 1.0 / (f64::from(bits) * pair.len() as f64);
    for (sums, amplitudes) in summed.as_chunks_mut::<LANES>().0.iter_mut().zip(&*signal) {
        (f64x8::load_array_ref(simd, sums) + amplitudes.load(simd).powers() * scale).store_array(sums);
    }
}

vectorized! {
    fn weigh(values: &[u64], weights: &mut Vec<u8>) {
        weights.extend(values.iter().map(|value| value.count_ones() as u8));
    }
}

impl Accumulator for SummedPower {
    fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        let Self { pairs, weights, spectrum, length, bits: _ } = self;
        pairs.keep(state)?;
        weights.keep(state)?;
        state
            .optional(spectrum, || PowerBuffers::new(*length))?
            .map_or(Ok(()), |spectrum| spectrum.summed.keep(state))
    }

    fn portion(&self) -> Option<usize> {
        Some(1)
    }

    fn update(&mut self, values: &[u64]) -> Intake {
        let mut weights = std::mem::take(&mut self.weights);
        weigh(values, &mut weights);
        weights.chunks_exact(2 * self.length).for_each(|pair| self.add(pair));
        weights.drain(..weights.len() - weights.len() % (2 * self.length));
        self.weights = weights;
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let length = self.length;
        let half = self.length / 2;
        let pairs = self.pairs as f64;
        if 2 * self.pairs * length < LEAST_VALUES {
            return None;
        }
        let PowerBuffers { fourier, signal, summed: scrambled } = self.spectrum.as_mut()?;
        let mut summed = vec![0.0; length];
        fourier.sort(&mut summed, |place| scrambled[place]);
        let mut hum = Peak::new(1);
        (1..half).for_each(|bin| hum.offer(summed[bin] + summed[length - bin], bin));
        // The highest frequency is its own mirror image, and so has half the terms.
        let lines = [(hum.value, 2.0 * pairs, hum.place), (summed[half], pairs, half)];
        let [inner, highest] = lines.map(|(sum, terms, bin)| (gamma(terms, sum).ln_upper, sum / terms, bin));
        let (ln_each, mean, bin) = if highest.0 < inner.0 { highest } else { inner };

        let mean_power = (1..=half)
            .map(|bin| (bin as f64 / length as f64, (summed[bin] + summed[length - bin]) / (2.0 * pairs)));
        let profile = Profile::envelope("cycles for each value", "mean power", 0.5, mean_power);

        signal
            .iter_mut()
            .zip(summed.as_chunks().0)
            .for_each(|(slot, &re)| *slot = EightComplex { re, im: [0.0; LANES] });
        fourier.transform(signal);
        let mut correlations = summed;
        fourier.sort(&mut correlations, |place| signal[place / LANES].re[place % LANES]);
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
            for (row, expected) in rows(&KIND, KIND.example, sound()).iter().zip(expected) {
                assert!((row.value.unwrap() - expected).abs() < 1e-9, "{row:?} against {expected}");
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
