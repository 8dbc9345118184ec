//! The estimators on the samples and on their bits, combined as section 3.1.3 says.

use rayon::prelude::*;

use super::estimators::{EstimatorTask, Figure, JOBS, MOST_COMMON, NAMES, Sequence, histogram};
use crate::report::{Estimate, Of};

/// The share of each bit that every predictor leaves of samples that look white.
const WHITE: f64 = 0.9;

/// Samples renumbered from 0, without the values that never come.
pub(super) struct Numbered {
    symbols: Vec<u8>,
    alphabet: usize,
}

impl Numbered {
    pub fn of(samples: &[u8]) -> Self {
        let mut numbers = [0; 256];
        let mut alphabet = 0;
        for (number, count) in numbers.iter_mut().zip(histogram(samples)).filter(|(_, count)| *count > 0) {
            *number = alphabet as u8;
            alphabet += usize::from(count > 0);
        }
        Self { symbols: samples.iter().map(|&sample| numbers[usize::from(sample)]).collect(), alphabet }
    }

    pub fn sequence(&self) -> Sequence<'_> {
        Sequence { symbols: &self.symbols, alphabet: self.alphabet }
    }
}

/// All estimates of one capture, in the standard's order.
pub(super) struct Figures {
    all: Vec<(Of, Figure)>,
    bits: u32,
}

impl Figures {
    /// Of `samples` of so many `bits`. Those are estimated too, unless the samples have only two values.
    pub fn of(samples: &[u8], bits: u32) -> Self {
        Self::by(&JOBS, samples, Some(bits))
    }

    /// The bits are left out if there is no number of them.
    pub fn by(jobs: &[EstimatorTask], samples: &[u8], bits: Option<u32>) -> Self {
        let numbered = Numbered::of(samples);
        if numbered.alphabet < 2 {
            let figure = Figure {
                name: MOST_COMMON,
                min_entropy: 0.0,
                on_average: None,
                suggests: "a stuck source".into(),
            };
            return Self { all: vec![(Of::Samples, figure)], bits: 1 };
        }
        let width = if numbered.alphabet > 2 { bits.unwrap_or(0) as usize } else { 0 };
        let spread: [[u8; 8]; 256] =
            std::array::from_fn(|value| std::array::from_fn(|bit| (value >> (7 - bit) & 1) as u8));
        let mut string = Vec::with_capacity(samples.len() * width);
        samples.iter().for_each(|&sample| string.extend(&spread[usize::from(sample)][8 - width..]));
        let sequences =
            [(Of::Bits, Sequence { symbols: &string, alphabet: 2 }), (Of::Samples, numbered.sequence())];
        let tasks = jobs
            .iter()
            .flat_map(|job| sequences[usize::from(width == 0)..].iter().map(move |task| (job, task)));
        let run = |(job, &(of, sequence)): (&EstimatorTask, _)| {
            job(sequence).into_iter().map(move |figure| (of, figure))
        };
        let mut all: Vec<(Of, Figure)> = tasks.par_bridge().flat_map_iter(run).collect();
        all.sort_by_key(|(of, figure)| {
            (NAMES.iter().position(|name| *name == figure.name), *of == Of::Samples)
        });
        Self { all, bits: bits.unwrap_or(1) }
    }

    fn per_sample(&self, (of, figure): &(Of, Figure)) -> f64 {
        figure.min_entropy * if *of == Of::Bits { self.bits.into() } else { 1.0 }
    }

    /// The lowest estimate per sample, and which it is. The IID track has only the most common value.
    pub fn lowest(&self, is_iid: bool) -> (f64, &(Of, Figure)) {
        let counted = self.all.iter().filter(|(_, figure)| figure.name == MOST_COMMON || !is_iid);
        let each = counted.map(|found| (self.per_sample(found), found));
        each.min_by(|left, right| left.0.total_cmp(&right.0)).expect("there is a most common value")
    }

    pub fn min_entropy(&self) -> f64 {
        self.lowest(false).0
    }

    /// Whether there is too little bias or memory to be taken for a recurrence.
    pub fn look_white(&self) -> bool {
        let bits = f64::from(self.bits);
        let is_high = |(of, figure): &(Of, Figure)| {
            figure.on_average.is_none_or(|figure| figure >= WHITE * if *of == Of::Bits { 1.0 } else { bits })
        };
        self.min_entropy() >= bits / 2.0 && self.all.iter().all(is_high)
    }

    pub fn estimates(&self) -> Vec<Estimate> {
        let estimate = |(of, figure): &(Of, Figure)| Estimate {
            name: figure.name.into(),
            of: *of,
            min_entropy: figure.min_entropy,
        };
        self.all.iter().map(estimate).collect()
    }

    /// The estimators that had too few samples, or no repeats of the lengths that they count.
    pub fn missing(&self) -> Vec<&'static str> {
        NAMES.into_iter().filter(|name| self.all.iter().all(|(_, figure)| figure.name != *name)).collect()
    }
}
