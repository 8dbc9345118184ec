//! The generalized spectral test over time: every s0, for chosen s.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};
use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{require, within};
use crate::catalog::parts::statistic::Peak;
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::evidence::{Profile, WaveVector};
use crate::kernels::vectorized;
use crate::stats::{gamma, rayleigh};

pub(super) const KIND: Kind = Kind {
    name: "spectral_sequence",
    summary: "periods, drifts and echoes in the sequence, by an FFT over time",
    method: "For a wave vector s, a block of N values gives Y_k = exp(2πi (s_1·U_k + … + s_n·U_(k+n-1))), and one \
             FFT gives z = |ĝ(s0, s)|² for every s0 (Schnetz, 1996). Each s has blocks of its own, so all blocks \
             are independent. `shape` is a chi-square test of all z against exp(-z), corrected for finite N and \
             for the z of a block summing to N. `peak` is the largest z. `line` is the largest mean of z over \
             the blocks at one (s0, s), whose law is gamma. `echo` is the largest squared circular \
             autocorrelation of Y over all lags, scaled to follow exp(-z).",
    meaning: "These bits follow a pattern in time. Anything that takes numbers at a regular stride can \
              fall into step with it.",
    parameters: &[
        ("block_length", "N, the values in one FFT: a power of two from 1024 to 2^24"),
        ("blocks", "the blocks for each wave vector; all blocks together must hold 2^16 values"),
        (
            "wave_vectors",
            "up to 256 lists s of up to 64 integers, none beginning or ending in 0. The default is eight short \
             ones in 1 to 4 dimensions",
        ),
    ],
    example: "block_length = 1024\nblocks = 8",
    build: build::<SpectralSequence>,
};

/// Phases are rounded down to this many bits. They stay exactly uniform on the points that remain, and the
/// rounding costs a peak three parts in a million.
const PHASE_BITS: u32 = 10;
const PHASES: usize = 1 << PHASE_BITS;
/// With only two phases the spectrum would be mirrored. With 16, Y has the moments of a uniform phase up
/// to the 15th.
const LEAST_PHASE_BITS: u32 = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct SpectralSequence {
    block_length: usize,
    blocks: u64,
    #[serde(default = "short_wave_vectors")]
    wave_vectors: Vec<Vec<i32>>,
}

fn short_wave_vectors() -> Vec<Vec<i32>> {
    let vectors: [&[i32]; 8] =
        [&[1], &[2], &[1, -1], &[1, 1], &[1, -2, 1], &[1, 1, -1], &[1, -3, 3, -1], &[1, -1, -1, 1]];
    vectors.map(Vec::from).into()
}

impl Test for SpectralSequence {
    fn needs(&self) -> Result<Needs, Refusal> {
        let length = self.block_length;
        let vectors = &self.wave_vectors;
        within("block_length", length, 1024..=1 << 24)?;
        require(length.is_power_of_two(), "block_length", "`block_length` must be a power of two")?;
        require((1..=256).contains(&vectors.len()), "wave_vectors", "there must be 1 to 256 wave vectors")?;
        within("blocks", self.blocks, (1usize << 16).div_ceil(length * vectors.len()) as u64..=1 << 16)?;
        let mut bits = LEAST_PHASE_BITS;
        for (index, s) in vectors.iter().enumerate() {
            let refuse_unless =
                |valid, why| require(valid, "wave_vectors", format_args!("wave vector {s:?} {why}"));
            refuse_unless((1..=64).contains(&s.len()), "must have 1 to 64 entries")?;
            refuse_unless(s[0] != 0 && s[s.len() - 1] != 0, "must not begin or end in 0")?;
            let opposite: Vec<i32> = s.iter().map(|entry| entry.wrapping_neg()).collect();
            let repeats = vectors[..index].iter().any(|earlier| earlier == s || *earlier == opposite);
            refuse_unless(!repeats, "says the same as an earlier one: s and -s have one spectrum")?;
            // Given the values before it, the last one alone must make the phase uniform. That is also why
            // overlapping tuples give independent phases.
            bits = bits.max(LEAST_PHASE_BITS + s[s.len() - 1].trailing_zeros());
        }
        Ok(Needs {
            groups: self.blocks * vectors.len() as u64,
            group: self.group(),
            bits: Bits::AtLeast(bits),
            memory: (length * (64 + 8 * vectors.len())) as u64,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["shape", "peak", "line", "echo"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let length = self.block_length;
        // The inverse transform has the sign of the paper's definition.
        let fft = FftPlanner::new().plan_fft_inverse(length);
        Box::new(BlockSpectra {
            unit_circle: Box::new(std::array::from_fn(|phase| {
                Complex64::cis(TAU * phase as f64 / PHASES as f64)
            })),
            signal: vec![Complex64::ZERO; length],
            scratch: vec![Complex64::ZERO; fft.get_inplace_scratch_len()],
            fft,
            histogram: rayleigh::PowerHistogram::new(self.bins() * self.blocks, length as u64),
            peak: Peak::new((0, 0)),
            summed_power: vec![vec![0.0; length]; self.wave_vectors.len()],
            turn: 0,
            test: self.clone(),
        })
    }
}

impl SpectralSequence {
    /// The values that give N tuples for any of the wave vectors.
    fn group(&self) -> usize {
        self.block_length + self.wave_vectors.iter().map(Vec::len).max().unwrap_or(1) - 1
    }

    /// The number of different (s0, s).
    fn bins(&self) -> u64 {
        (self.block_length * self.wave_vectors.len()) as u64
    }

    fn wave_vector(&self, (turn, bin): (usize, usize)) -> WaveVector {
        let bin = bin as i64;
        let length = self.block_length as i64;
        let s = self.wave_vectors[turn].iter().map(|&entry| entry.into()).collect();
        WaveVector { s0: if 2 * bin > length { bin - length } else { bin }, s, lags: None }
    }
}

struct BlockSpectra {
    test: SpectralSequence,
    unit_circle: Box<[Complex64; PHASES]>,
    fft: Arc<dyn Fft<f64>>,
    signal: Vec<Complex64>,
    scratch: Vec<Complex64>,
    histogram: rayleigh::PowerHistogram,
    peak: Peak<(usize, usize)>,
    /// For each wave vector and s0, the sum of z over the blocks.
    summed_power: Vec<Vec<f64>>,
    /// The wave vector that the next block is for.
    turn: usize,
}

impl Accumulator for BlockSpectra {
    fn update(&mut self, values: &[u64]) -> Intake {
        let scale = 1.0 / self.test.block_length as f64;
        for block in values.chunks_exact(self.test.group()) {
            phasors(block, &self.test.wave_vectors[self.turn], &self.unit_circle, &mut self.signal);
            self.fft.process_with_scratch(&mut self.signal, &mut self.scratch);
            for (bin, (amplitude, sum)) in
                self.signal.iter().zip(&mut self.summed_power[self.turn]).enumerate()
            {
                let z = amplitude.norm_sqr() * scale;
                *sum += z;
                self.histogram.add(z);
                self.peak.offer(z, (self.turn, bin));
            }
            self.turn = (self.turn + 1) % self.summed_power.len();
        }
        Intake::All
    }

    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        let test = &self.test;
        let peak = self.peak;
        let length = test.block_length as f64;
        let blocks = test.blocks as f64;
        let mut line = Peak::new((0, 0));
        let mut echo = Peak::new((0, 1));
        for (turn, power) in self.summed_power.iter().enumerate() {
            for (bin, (&sum, slot)) in power.iter().zip(&mut self.signal).enumerate() {
                line.offer(sum, (turn, bin));
                *slot = sum.into();
            }
            // The transform of the power is the autocorrelation. Lags beyond N/2 mirror those before.
            self.fft.process_with_scratch(&mut self.signal, &mut self.scratch);
            for lag in 1..test.block_length / 2 {
                echo.offer(self.signal[lag].norm_sqr() / (blocks * length), (turn, lag));
            }
        }
        let lags = test.bins() / 2 - test.wave_vectors.len() as u64;
        let mean_power = self.summed_power[line.place.0]
            .iter()
            .enumerate()
            .map(|(bin, sum)| (bin as f64 / length, sum / blocks));
        let (echo_turn, lag) = echo.place;
        vec![
            Statistic::shape(&self.histogram, self.histogram.fit_with_fixed_mean()),
            Statistic::largest(peak.value, test.bins() * test.blocks, rayleigh::ln_upper(peak.value, length))
                .at(test.wave_vector(peak.place)),
            Statistic::largest(line.value / blocks, test.bins(), gamma(blocks, line.value).ln_upper)
                .at(test.wave_vector(line.place))
                .with_profile(Profile::envelope("frequency s0/N, modulo 1", "mean |ĝ|²", 1.0, mean_power)),
            Statistic::largest(echo.value, lags, rayleigh::ln_upper(echo.value, blocks * length))
                .detail(format!("lag ±{lag}, s = {}", test.wave_vector((echo_turn, 0)).coefficients())),
        ]
    }
}

vectorized! {
    /// Y_k for each k. Wrapping arithmetic on top-aligned values is arithmetic modulo 1.
    fn phasors(block: &[u64], s: &[i32], unit_circle: &[Complex64; PHASES], signal: &mut [Complex64]) {
        /// So many phases are summed at a time, in an array on the stack.
        const STRIP: usize = 256;
        for (strip, signal) in signal.as_chunks_mut::<STRIP>().0.iter_mut().enumerate() {
            let mut phases = [0u64; STRIP];
            for (lag, &entry) in s.iter().enumerate() {
                for (phase, value) in phases.iter_mut().zip(&block[strip * STRIP + lag..][..STRIP]) {
                    *phase = phase.wrapping_add(value.wrapping_mul(entry as u64));
                }
            }
            for (y, phase) in signal.iter_mut().zip(phases) {
                *y = unit_circle[(phase >> (64 - PHASE_BITS)) as usize];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_the_defining_sums() {
        on_each_instruction_set(|| {
            let rows = rows(&KIND, "block_length = 1024; blocks = 64; wave_vectors = [[3, 0, -1]]", sound());
            let turn = |numerator: usize| Complex64::cis(TAU * (numerator % 1024) as f64 / 1024.0);
            let circle: Vec<Complex64> = (0..1024).map(turn).collect();
            let mut counts = vec![0; rows[0].histogram.as_ref().unwrap().observed.len()];
            let mut power = [0.0; 1024];
            let mut echo = [Complex64::ZERO; 512];
            let mut peak = (0.0, 0);
            for block in sound_words(64 * 1026).chunks(1026) {
                let phase: Vec<usize> = block
                    .windows(3)
                    .map(|x| (x[0].wrapping_mul(3).wrapping_sub(x[2]) >> 54) as usize)
                    .collect();
                for (s0, power) in power.iter_mut().enumerate() {
                    let z =
                        (0..1024).map(|k| circle[(s0 * k + phase[k]) % 1024]).sum::<Complex64>().norm_sqr()
                            / 1024.0;
                    let last = counts.len() - 1;
                    counts[last.min((z * 4.0) as usize)] += 1;
                    *power += z / 64.0;
                    peak = if z > peak.0 { (z, s0 as i64) } else { peak };
                }
                for (lag, echo) in echo.iter_mut().enumerate().skip(1) {
                    *echo += (0..1024)
                        .map(|k| circle[(1024 + phase[(k + lag) % 1024] - phase[k]) % 1024])
                        .sum::<Complex64>();
                }
            }
            assert_eq!(rows[0].histogram.as_ref().unwrap().observed, counts);
            assert_eq!(rows[1].wave_vector.as_ref().unwrap().s0.rem_euclid(1024), peak.1);
            let echo = echo.iter().map(|sum| sum.norm_sqr() / 65536.0).fold(0.0, f64::max);
            for (row, expected) in rows[1..].iter().zip([peak.0, power.into_iter().fold(0.0, f64::max), echo])
            {
                assert!((row.value.unwrap() - expected).abs() < 1e-9, "{row:?} against {expected}");
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
        assert_calibrated(&KIND, "block_length = 65536; blocks = 1; wave_vectors = [[1, 1]]");
    }

    #[test]
    fn is_calibrated_on_one_bit_and_an_even_wave_vector() {
        assert_calibrated(
            &KIND,
            "view = { bit = 0 }; block_length = 1024; blocks = 64; wave_vectors = [[4]]",
        );
    }

    #[test]
    fn catches_the_low_bits_of_a_congruential_generator() {
        let parameters = format!("view = {{ low = 12 }}\n{}", KIND.example);
        assert_catches(&KIND, &parameters, "shape", generator("lcg:m=2^32,a=69069,c=1"));
        assert_catches(&KIND, &parameters, "peak", generator("lcg:m=2^32,a=69069,c=1"));
    }

    #[test]
    fn names_a_faint_line_and_an_echo() {
        let parameters = "block_length = 1024; blocks = 256; wave_vectors = [[1]]";
        let hum = flawed(|k, _, fresh| if fresh % 25 == 0 { (k * 100) << 54 } else { fresh });
        assert_eq!(assert_catches(&KIND, parameters, "line", hum).detail.unwrap(), "s0 = -100, s = (1)");

        let mut past = [0; 300];
        let echo = flawed(move |k, _, fresh| {
            let slot = &mut past[k as usize % 300];
            *slot = if fresh % 30 == 0 { *slot } else { fresh };
            *slot
        });
        assert_eq!(assert_catches(&KIND, parameters, "echo", echo).detail.unwrap(), "lag ±300, s = (1)");
    }
}
