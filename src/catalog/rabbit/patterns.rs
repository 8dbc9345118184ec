//! Good's statistic on the overlapping patterns of a few bits, with the string closed to a circle.

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::{Accumulator, Bits, Intake, Needs, Refusal, Statistic, Test, TestInput};
use crate::stats::{Pearson, Terms};

/// Windows of this many bits are counted, and hold the counts of all shorter patterns.
const WINDOW: u32 = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct RabbitPatterns {
    pub length: u64,
    pub bits: u32,
}

impl Test for RabbitPatterns {
    fn needs(&self) -> Result<Needs, Refusal> {
        // In a shorter string the statistic's steps would show.
        within("length", self.length, (10 << self.bits).max(1 << 14)..=MAX_SAMPLES)?;
        Ok(Needs { groups: self.length / 32, group: 1, bits: Bits::Top(32), memory: 8 << WINDOW })
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        Box::new(RabbitPatternCounts { test: *self, counts: vec![0; 1 << WINDOW], ends: None })
    }
}

struct RabbitPatternCounts {
    test: RabbitPatterns,
    counts: Vec<u64>,
    /// The first word, and the latest.
    ends: Option<(u64, u64)>,
}

impl Accumulator for RabbitPatternCounts {
    /// Counts the windows that start in the word before each.
    fn update(&mut self, mut words: &[u64]) -> Intake {
        let (_, latest) = self.ends.get_or_insert_with(|| {
            let first = words.split_off_first().copied().unwrap_or_default();
            (first, first)
        });
        let counts = &mut self.counts[..1 << WINDOW];
        for &word in words {
            let pair = std::mem::replace(latest, word) | word >> 32;
            (0..32).for_each(|place| counts[(pair << place >> (64 - WINDOW)) as usize] += 1);
        }
        Intake::All
    }

    /// The difference of the two Pearson statistics is 2^(L-1)/n · Σ (c(p0) - c(p1))², over the patterns p of L - 1 bits.
    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        self.update(&[self.ends.unwrap_or_default().0]);
        let RabbitPatterns { length, bits } = self.test;
        let counts =
            Vec::from_iter(self.counts.chunks(1 << (WINDOW - bits)).map(|longer| longer.iter().sum::<u64>()));
        let squares: f64 = counts.chunks(2).map(|pair| (pair[0].abs_diff(pair[1]) as f64).powi(2)).sum();
        let value = squares * f64::from(1 << (bits - 1)) / length as f64;
        let fit = Pearson::of_terms(value.max(1e-9), Terms::overlapping(&[(0.5, 2)], bits, length as f64));
        // With few patterns a perfect fit is far likelier than the continuous law says, and so is no flaw.
        vec![match bits {
            ..8 => Statistic {
                degrees_of_freedom: Some(fit.degrees_of_freedom),
                ..Statistic::upper(value, fit.tails.ln_upper)
            },
            _ => fit.into(),
        }]
    }
}
