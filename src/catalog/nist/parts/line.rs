//! One statistic over all sequences: NIST's proportion and uniformity (section 4.2), and our own p-value.
//!
//! NIST's program rounds in several places. So does this, so that the two summaries can be compared figure by figure.

use std::f64::consts::{LN_2, LN_10};

use super::cut::SequenceSizes;
use super::{PooledStatistic, SequenceOutcome};
use crate::catalog::{Judgement, Statistic};
use crate::evidence::NistLine;
use crate::stats::chi_square;

/// A sequence fails below this.
const ALPHA: f64 = 0.01;
/// The p-values are not uniform below this.
const UNIFORMITY_LEVEL: f64 = 1e-4;
/// The p-values of more sequences are not kept.
const MAX_KEPT: u64 = 1000;

#[derive(Clone)]
pub(super) struct LineCounts {
    nist: NistLine,
    /// What the standard made of the last sequence.
    last: Result<(f64, f64), String>,
    pool: PooledStatistic,
}

impl LineCounts {
    pub fn new(name: &str, cut: SequenceSizes) -> Self {
        let nist = NistLine {
            name: name.into(),
            length: cut.length(),
            sequences: cut.sequences(),
            sample: 0,
            bins: [0; 10],
            uniformity_p: None,
            uniformity_starred: false,
            passed: 0,
            minimum_passed: 0,
            proportion_starred: false,
            p_values: Vec::new(),
            log10_p_corrected: None,
        };
        Self { nist, last: Err(String::new()), pool: PooledStatistic::Nothing }
    }

    /// The bytes that one holds.
    pub fn memory(cut: SequenceSizes) -> u64 {
        1024 + 32 * cut.sequences().min(MAX_KEPT)
    }

    pub fn add(&mut self, SequenceOutcome { standard, pool }: SequenceOutcome) {
        let printed = standard.as_ref().ok().map(|(_, ln_p)| (ln_p.exp() * 1e6).round() / 1e6);
        if let Some(p) = printed.map(|p| f64::from(p as f32)) {
            self.nist.sample += 1;
            self.nist.passed += u64::from(p >= ALPHA);
            self.nist.bins[((10.0 * p) as usize).min(9)] += 1;
        }
        if self.nist.sequences <= MAX_KEPT {
            self.nist.p_values.push(printed);
        }
        self.last = standard;
        self.pool.add(pool);
    }

    /// `refusal` is why no sequence was looked at, and `advice` what the standard says against their length.
    pub fn finish(mut self, refusal: Option<String>, advice: Option<String>) -> Statistic {
        self.apply_rules();
        let no_law = || Statistic::not_applicable("too few bits for a p-value that can be trusted".into());
        let is_single = self.nist.sequences == 1;
        let statistic = match (self.last, self.pool.statistic()) {
            (Err(why), _) if self.nist.sample == 0 => Statistic::not_applicable(refusal.unwrap_or(why)),
            (Ok((value, ln_p)), ours) if is_single => {
                self.nist.log10_p_corrected = ours.as_ref().and_then(log10_p);
                Statistic {
                    detail: ours.map_or(no_law().detail, |_| advice),
                    ..Statistic::upper(value, ln_p)
                }
            }
            (_, Some(ours)) => Statistic { detail: advice, ..ours },
            (_, None) => no_law(),
        };
        Statistic { nist: Some(Box::new(self.nist)), ..statistic }
    }

    fn apply_rules(&mut self) {
        let line = &mut self.nist;
        let sample = line.sample as f64;
        let due = (line.sample / 10) as f64;
        if line.sample > 0 {
            let margin = 3.0 * (ALPHA * (1.0 - ALPHA) / sample).sqrt();
            let [least, most] = [-margin, margin].map(|margin| ((1.0 - ALPHA + margin) * sample) as u64);
            line.minimum_passed = if line.sequences == 1 { 1 } else { least };
            line.proportion_starred = !(line.minimum_passed..=most).contains(&line.passed);
        }
        let misfit = line.bins.iter().map(|&count| (count as f64 - due).powi(2) / due).sum();
        line.uniformity_p = (due > 0.0).then(|| chi_square(9.0, misfit).ln_upper.exp());
        line.uniformity_starred = line.uniformity_p.is_some_and(|p| p < UNIFORMITY_LEVEL);
    }
}

/// One p-value for all the tails that can fail a statistic.
fn log10_p(statistic: &Statistic) -> Option<f64> {
    let Judgement::Tails { ln_upper, ln_lower } = statistic.judgement else { return None };
    let ln_p = ln_lower.map_or(ln_upper, |ln_lower| ln_upper.min(ln_lower) + LN_2);
    Some((ln_p / LN_10).clamp(f64::MIN, 0.0) + 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(p_values: impl ExactSizeIterator<Item = f64>) -> NistLine {
        let mut line =
            LineCounts::new("", SequenceSizes { length: None, sequences: Some(p_values.len() as u64) });
        p_values.for_each(|p| {
            line.add(SequenceOutcome { standard: Ok((0.0, p.ln())), pool: PooledStatistic::Nothing })
        });
        *line.finish(None, None).nist.unwrap()
    }

    #[test]
    fn stars_fall_where_the_standard_puts_them() {
        let failing = |count: u32, failures: u32| {
            let p = |k| if k < failures { 0.005 } else { 0.011 + 0.989 * f64::from(k) / f64::from(count) };
            let line = line((0..count).map(p));
            assert!(!line.uniformity_starred);
            (line.minimum_passed, line.proportion_starred)
        };
        assert_eq!([failing(100, 4), failing(100, 5)], [(96, false), (96, true)]);
        assert_eq!([failing(1000, 20), failing(1000, 0)], [(980, false), (980, true)]);
        assert_eq!([failing(1, 0), failing(1, 1)], [(1, false), (1, true)]);
        let lopsided = line([1.0; 10].into_iter());
        assert!(lopsided.uniformity_starred && lopsided.bins[9] == 10);
        assert_eq!(line([1.0; 9].into_iter()).uniformity_p, None);
    }
}
