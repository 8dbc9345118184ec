//! A test of a fixed size that is made again and again along the stream, so that a source cannot turn weak unseen.

use std::f64::consts::LN_2;

use crate::battery::Repetition;
use crate::catalog::{Judgement, Statistic};
use crate::stats::ln_any_of;
use crate::text::counted;

/// A later round is the worse one only if the logarithm of its tail is larger by this factor. Rounds that differ only by
/// rounding show the same flaw, and the first says where it began.
const CLEARLY_WORSE: f64 = 1.01;

/// Where the rounds lie.
#[derive(Clone, Copy, Debug)]
pub(super) struct RoundSchedule {
    repetition: Repetition,
    /// The words of each round.
    length: u64,
    /// The first word of the round that is under way, or comes next.
    pub start: u64,
}

impl RoundSchedule {
    pub fn new(repetition: Repetition, length: u64, start: u64) -> Self {
        Self { repetition, length, start }
    }

    pub fn end(&self) -> u64 {
        self.start + self.length
    }

    /// Goes on to the next round.
    pub fn advance(&mut self) {
        self.start = self.repetition.next_round(self.end(), self.length);
    }

    /// Whether the word at `position` is in this round, and for how many words that stays so.
    pub fn stretch_at(&self, position: u64) -> (bool, u64) {
        if position < self.start { (false, self.start - position) } else { (true, self.end() - position) }
    }
}

/// The worst of each statistic over the rounds so far.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub(super) struct WorstRounds {
    count: u64,
    /// Each with the byte offset at which its round began.
    worst: Vec<(Statistic, u64)>,
}

impl WorstRounds {
    pub fn add(&mut self, statistics: Vec<Statistic>, offset: u64) {
        self.count += 1;
        let ln_tail = |statistic: &Statistic| ln_as_far(statistic).unwrap_or(0.0);
        for (index, new) in statistics.into_iter().enumerate() {
            match self.worst.get_mut(index) {
                None => self.worst.push((new, offset)),
                Some(old) if ln_tail(&new) < ln_tail(&old.0) * CLEARLY_WORSE => {
                    // A round after a failure may not have looked for a name.
                    let earlier = old.0.identified.take().filter(|_| old.0.may_fail());
                    let identified = new.identified.clone().or(earlier);
                    *old = (Statistic { identified, ..new }, offset);
                }
                Some(_) => {}
            }
        }
    }

    pub fn has_failed(&self) -> bool {
        self.worst.iter().any(|(statistic, _)| statistic.may_fail())
    }

    /// A single round's statistics as they are. Of several, the worst, with the chance that any round is as bad.
    pub fn statistics(&self) -> Option<Vec<Statistic>> {
        if self.count == 0 {
            return None;
        }
        Some(self.worst.iter().map(|(statistic, offset)| self.among_all(statistic, *offset)).collect())
    }

    fn among_all(&self, worst: &Statistic, offset: u64) -> Statistic {
        let ln_each = match ln_as_far(worst) {
            Some(ln_each) if self.count > 1 => ln_each,
            _ => return worst.clone(),
        };
        let place = format!("worst of {}, at offset {offset}", counted(self.count as usize, "round"));
        let detail = match &worst.detail {
            Some(detail) => format!("{detail}; {place}"),
            None => place,
        };
        let located = |finding: String| match offset {
            0 => finding,
            _ => format!("{finding} That is in the round from byte offset {offset} on."),
        };
        Statistic {
            judgement: Judgement::Tails { ln_upper: ln_any_of(self.count as f64, ln_each), ln_lower: None },
            limit: None,
            shows: None,
            detail: Some(detail),
            finding: worst.finding.clone().map(located),
            offset: Some(offset),
            ..worst.clone()
        }
    }
}

/// The chance of a value that is as far out, on a side that can fail.
fn ln_as_far(statistic: &Statistic) -> Option<f64> {
    match statistic.judgement {
        Judgement::Tails { ln_upper, ln_lower: Some(ln_lower) } => {
            Some((ln_upper.min(ln_lower) + LN_2).min(0.0))
        }
        Judgement::Tails { ln_upper, .. } => Some(ln_upper),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evidence::Identified;
    use crate::{Battery, Generator};

    fn name() -> Option<Identified> {
        let battery =
            Battery::from_toml("[[test]]\nkind = 'learned_wave'\nsamples = 256\nmax_dimension = 8").unwrap();
        battery.run(Generator::new("minstd", 1).unwrap()).unwrap().identified
    }

    #[test]
    fn a_worse_round_keeps_the_name_that_an_earlier_failure_found() {
        let round = |ln_upper| Statistic::upper(1.0, ln_upper);
        let mut rounds = WorstRounds::default();
        rounds.add(vec![round(-3.0)], 0);
        assert!(!rounds.has_failed());
        rounds.add(vec![round(-100.0).naming(name())], 1000);
        assert!(rounds.has_failed());
        rounds.add(vec![round(-900.0)], 2000);
        let worst = rounds.statistics().unwrap().remove(0);
        assert_eq!(worst.offset, Some(2000));
        assert_eq!(worst.identified.unwrap().name.as_deref(), Some("minstd"));
    }
}
