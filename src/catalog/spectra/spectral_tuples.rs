//! The spectral test over tuples: every small s, for s0 = 0.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::catalog::parts::grid::CellGrid;
use crate::catalog::parts::limits::{require, within};
use crate::catalog::parts::statistic::Peak;
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::evidence::{Profile, WaveVector};
use crate::stats::rayleigh;

pub(super) const KIND: Kind = Kind {
    name: "spectral_tuples",
    summary: "tuples that crowd onto parallel planes, by an FFT over their counts",
    method: "Disjoint tuples are counted in a grid, and one FFT of the counts gives z = |ĝ(0, s)|² for every s \
             with entries up to half the grid's side. Of s and -s only one is taken, and an s that equals -s \
             is left out, since its transform is real. `shape` is a chi-square test of these z against \
             exp(-z), corrected for the finite number of tuples, and `peak` is the largest.",
    meaning: "Successive values obey a linear relation with small coefficients. Points made of them lie near \
              a few planes, which biases integration and any geometry in that many dimensions.",
    parameters: &[
        ("samples", "the tuples counted: at least as many as the grid has cells, and below 2^32"),
        ("dimensions", "the values in a tuple, 1 to 12"),
        ("bits", "the top bits of each value, 2 or more; dimensions × bits must be from 14 to 24"),
    ],
    example: "samples = 50_000\ndimensions = 3\nbits = 5",
    build: build::<SpectralTuples>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct SpectralTuples {
    samples: u64,
    dimensions: usize,
    bits: usize,
}

impl SpectralTuples {
    fn grid(self) -> CellGrid {
        CellGrid { divisions: 1 << self.bits, dimensions: self.dimensions }
    }

    fn cells(self) -> usize {
        1 << (self.bits * self.dimensions)
    }

    /// The cell of -s. Each entry is negated within its own bits.
    fn opposite(self, cell: usize) -> usize {
        let side = 1 << self.bits;
        let shifts = (0..self.dimensions).map(|axis| axis * self.bits);
        shifts.map(|shift| ((cell >> shift).wrapping_neg() & (side - 1)) << shift).sum()
    }

    /// The entries of s, each the residue nearest zero.
    fn entries(self, cell: usize) -> impl Iterator<Item = i64> {
        let side = 1 << self.bits;
        let centred = move |entry: i64| if 2 * entry > side { entry - side } else { entry };
        (0..self.dimensions).rev().map(move |axis| centred((cell >> (axis * self.bits)) as i64 & (side - 1)))
    }

    fn length(self, cell: usize) -> f64 {
        (self.entries(cell).map(|entry| entry * entry).sum::<i64>() as f64).sqrt()
    }

    fn wave_vector(self, cell: usize) -> WaveVector {
        WaveVector { s0: 0, s: self.entries(cell).collect(), lags: None }
    }
}

impl Test for SpectralTuples {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("dimensions", self.dimensions, 1..=12)?;
        within("bits", self.bits, 2..=24)?;
        let size = self.dimensions * self.bits;
        require(
            (14..=24).contains(&size),
            "bits",
            format_args!("dimensions × bits must be from 14 to 24, not {size}"),
        )?;
        within("samples", self.samples, self.cells() as u64..=u32::MAX.into())?;
        Ok(Needs {
            groups: self.samples,
            group: self.dimensions,
            bits: self.grid().bits(),
            memory: 52 << size,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["shape", "peak"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        Box::new(TupleCounts { test: *self, counts: vec![0; self.cells()], cells: Vec::new() })
    }
}

struct TupleCounts {
    test: SpectralTuples,
    counts: Vec<u32>,
    cells: Vec<u64>,
}

impl TupleCounts {
    /// Transforms the last axis and moves it to the front, until each has had its turn.
    fn transform(&self) -> Vec<Complex64> {
        let cells = self.counts.len();
        let side = 1 << self.test.bits;
        let mean = self.test.samples as f64 / cells as f64;
        let mut grid: Vec<Complex64> =
            self.counts.iter().map(|&count| (f64::from(count) - mean).into()).collect();
        let mut turned = vec![Complex64::ZERO; cells];
        let fft = FftPlanner::new().plan_fft_inverse(side);
        for _ in 0..self.test.dimensions {
            fft.process(&mut grid);
            transpose::transpose(&grid, &mut turned, side, cells / side);
            std::mem::swap(&mut grid, &mut turned);
        }
        grid
    }
}

impl Accumulator for TupleCounts {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.test.grid().count(values, &mut self.cells, &mut self.counts);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let test = self.test;
        let vectors = (test.cells() as u64 - (1 << test.dimensions)) / 2;
        let mut histogram = rayleigh::PowerHistogram::new(vectors, test.samples);
        let mut peak = Peak::new(1);
        let mut by_length = Vec::with_capacity(vectors as usize);
        for (cell, amplitude) in
            self.transform().iter().enumerate().filter(|&(cell, _)| cell < test.opposite(cell))
        {
            let z = amplitude.norm_sqr() / test.samples as f64;
            histogram.add(z);
            peak.offer(z, cell);
            by_length.push((test.length(cell), z));
        }
        let longest = (test.dimensions as f64).sqrt() * f64::from(1 << (test.bits - 1));
        vec![
            Statistic::shape(&histogram, histogram.fit()),
            Statistic::largest(peak.value, vectors, rayleigh::ln_upper(peak.value, test.samples as f64))
                .at(test.wave_vector(peak.place))
                .with_profile(Profile::envelope("|s|", "|ĝ|²", longest, by_length.into_iter())),
        ]
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_the_defining_sum() {
        let rows = rows(&KIND, "samples = 16384; dimensions = 2; bits = 7", sound());
        let words = sound_words(2 * 16384);
        let circle: Vec<Complex64> =
            (0..128).map(|phase| Complex64::cis(TAU * f64::from(phase) / 128.0)).collect();
        let power = |s: &[i64]| {
            let phase = |x: &[u64]| (s[0] * (x[0] >> 57) as i64 + s[1] * (x[1] >> 57) as i64) as usize % 128;
            words.chunks(2).map(|x| circle[phase(x)]).sum::<Complex64>().norm_sqr() / 16384.0
        };
        let half = (0..=64)
            .flat_map(|a| (0..128).map(move |b| [a, b]))
            .filter(|[a, b]| a % 64 != 0 || (1..64).contains(b));
        let all: Vec<f64> = half.map(|s| power(&s)).collect();
        let observed = &rows[0].histogram.as_ref().unwrap().observed;
        assert_eq!(observed.iter().sum::<u64>() as usize, all.len());
        assert_eq!(observed[1] as usize, all.iter().filter(|z| (0.25..0.5).contains(*z)).count());
        for expected in [all.into_iter().fold(0.0, f64::max), power(&rows[1].wave_vector.as_ref().unwrap().s)]
        {
            assert!((rows[1].value.unwrap() - expected).abs() < 1e-9);
        }
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
        assert_calibrated(&KIND, "samples = 16384; dimensions = 7; bits = 2");
    }

    #[test]
    fn finds_the_planes_of_randu() {
        let row = assert_catches(&KIND, KIND.example, "peak", generator("randu"));
        assert_eq!(row.wave_vector.unwrap().s, [9, -6, 1]);
    }

    #[test]
    fn catches_a_spectrum_that_is_too_quiet() {
        let parameters = "samples = 32768; dimensions = 1; bits = 14";
        assert_catches(&KIND, parameters, "shape", generator("lcg:m=2^16,a=25173,c=13849"));
    }
}
