//! A thinned test that leans towards a failure gets a second reader, which reads every word of the next doubling.
//!
//! That choice rests on earlier words alone, so the statistics of the lead keep their laws.

use std::f64::consts::LN_10;

use super::reader::Reader;
use crate::catalog::{Judgement, Statistic};

/// A test leans when a tail is below 1e-3, and again when that has shrunk tenfold.
const LN_LEANING: f64 = -3.0 * LN_10;
/// A lead is followed for another doubling while its own tail is below 1e-2.
const LN_UNSETTLED: f64 = -2.0 * LN_10;

pub(super) struct Leads {
    /// The lead that is followed in this doubling.
    pub reader: Option<Reader>,
    /// What the lead of the last doubling has found.
    pub statistics: Option<Vec<Statistic>>,
    /// The tail below which the test next leans.
    pub ln_leaning: f64,
    /// The position of the last look.
    pub concluded_at: u64,
}

impl Default for Leads {
    fn default() -> Self {
        Self { reader: None, statistics: None, ln_leaning: LN_LEANING, concluded_at: 0 }
    }
}

impl Leads {
    /// Follows a lead with a fresh `reader`, if the test's `own` statistics or those of the last lead call for one.
    pub fn follow_any(&mut self, own: Option<&[Statistic]>, reader: impl FnOnce() -> Reader) {
        let ln_own = ln_smallest_tail(own);
        if ln_own < self.ln_leaning || ln_smallest_tail(self.statistics.as_deref()) < LN_UNSETTLED {
            self.ln_leaning = self.ln_leaning.min(ln_own - LN_10);
            self.reader = Some(reader());
        }
    }

    /// Ends the doubling at this `position`.
    pub fn conclude(&mut self, position: u64) {
        let found = self.reader.take().and_then(|mut reader| reader.statistics_so_far());
        // An input that ends right at a look leaves what was found there.
        if position > self.concluded_at {
            self.statistics = found;
        }
        self.concluded_at = position;
    }
}

fn ln_smallest_tail(statistics: Option<&[Statistic]>) -> f64 {
    let tail = |statistic: &Statistic| match statistic.judgement {
        Judgement::Tails { ln_upper, ln_lower } => ln_upper.min(ln_lower.unwrap_or(0.0)),
        _ => 0.0,
    };
    statistics.unwrap_or_default().iter().map(tail).fold(0.0, f64::min)
}
