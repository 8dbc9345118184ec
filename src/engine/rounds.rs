//! A test of a fixed size that is made again and again along the stream, so that a source cannot turn weak unseen.

use std::f64::consts::LN_2;

use crate::catalog::{Judgement, Statistic};
use crate::stats::ln_any_of;
use crate::text::counted;

/// The worst of each statistic over the rounds so far.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Rounds {
    pub count: u64,
    /// Each with the byte offset at which its round began.
    worst: Vec<(Statistic, u64)>,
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

impl Rounds {
    pub fn add(&mut self, statistics: Vec<Statistic>, offset: u64) {
        self.count += 1;
        for (index, new) in statistics.into_iter().enumerate() {
            match self.worst.get_mut(index) {
                None => self.worst.push((new, offset)),
                // Rounds that differ only by rounding show the same flaw, and the first says where it began.
                Some(old) if ln_as_far(&new).unwrap_or(0.0) < ln_as_far(&old.0).unwrap_or(0.0) * 1.01 => {
                    *old = (new, offset)
                }
                Some(_) => {}
            }
        }
    }

    /// A single round's statistics as they are. Of several, the worst, with the chance that any round is as bad.
    pub fn statistics(&self) -> Option<Vec<Statistic>> {
        let judge = |(statistic, offset): &(Statistic, u64)| {
            let Some(ln_each) = ln_as_far(statistic).filter(|_| self.count > 1) else {
                return statistic.clone();
            };
            let place = format!("worst of {}, at offset {offset}", counted(self.count as usize, "round"));
            let later = |finding: String| match offset {
                0 => finding,
                _ => format!("{finding} That is in the round from byte offset {offset} on."),
            };
            Statistic {
                judgement: Judgement::Tails {
                    ln_upper: ln_any_of(self.count as f64, ln_each),
                    ln_lower: None,
                },
                limit: None,
                shows: None,
                detail: Some(
                    statistic.detail.as_ref().map_or(place.clone(), |detail| format!("{detail}; {place}")),
                ),
                finding: statistic.finding.clone().map(later),
                offset: Some(*offset),
                ..statistic.clone()
            }
        };
        (self.count > 0).then(|| self.worst.iter().map(judge).collect())
    }
}
