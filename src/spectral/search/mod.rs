//! A search for good parameters.

mod candidates;
mod judge;
mod options;
mod result;
mod safe_prime;

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{Factoring, Integer};
use crate::error::{ErrorKind, Result};
use candidates::Candidates;
use judge::CandidateScorer;
pub use options::{Budget, SearchFamily};
pub use result::{Candidate, SearchResult};

/// How far a search has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SearchProgress {
    /// The share of the budget that is spent, from 0 to 1.
    pub spent: f64,
    /// The candidates tried.
    pub tried: u64,
    /// The best merit so far.
    pub best: Option<f64>,
}

/// A seeded search on all cores. One candidate in four has the shape of the paper's recipe, where there is one.
///
/// ```
/// use rng_battery::spectral::{Budget, Search, SearchFamily};
///
/// let result = Search::new(SearchFamily::Lcg, "2^64".parse()?).budget(Budget::Candidates(2000)).run()?;
/// assert!(result.best[0].merit > 0.6);
/// # Ok::<(), rng_battery::Error>(())
/// ```
#[must_use]
pub struct Search<'a> {
    family: SearchFamily,
    modulus: Integer,
    order: usize,
    dimensions: Option<RangeInclusive<usize>>,
    budget: Budget,
    seed: u64,
    keep: usize,
    recipe_only: bool,
    threads: Option<usize>,
    factoring: Factoring,
    observer: Box<dyn Fn(SearchProgress) + Sync + 'a>,
}

impl<'a> Search<'a> {
    /// By default for ten seconds from seed 0, keeping the best ten.
    pub fn new(family: SearchFamily, modulus: Integer) -> Self {
        Self {
            family,
            modulus,
            order: if family == SearchFamily::Mrg { 2 } else { 1 },
            dimensions: None,
            budget: Budget::Time(Duration::from_secs(10)),
            seed: 0,
            keep: 10,
            recipe_only: false,
            threads: None,
            factoring: Factoring::default(),
            observer: Box::new(|_| ()),
        }
    }

    /// The order of an `mrg`, from 2 (the default) to 16, or the lag of an `mwc`, from 1 (the default).
    pub fn order(self, order: usize) -> Self {
        Self { order, ..self }
    }

    /// The dimensions to judge, up to 32. The default is 2 to 8; 2 to 6 for `int`; the 8 above an `mrg`'s order; and for an
    /// `mwc`, the 6 from 2·lag + 2.
    pub fn dimensions(self, dimensions: RangeInclusive<usize>) -> Self {
        Self { dimensions: Some(dimensions), ..self }
    }

    /// When to stop.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Picks the candidates.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How many of the best to keep, from 1 to 1000.
    pub fn keep(self, keep: usize) -> Self {
        Self { keep, ..self }
    }

    /// Tries only parameters of the paper's shape, which are cheap to multiply by.
    pub fn recipe_only(self, recipe_only: bool) -> Self {
        Self { recipe_only, ..self }
    }

    /// The threads to use.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// How to factor the modulus and the period.
    pub fn factoring(self, factoring: Factoring) -> Self {
        Self { factoring, ..self }
    }

    /// Calls `observer` now and then, from any of the threads.
    pub fn on_progress(self, observer: impl Fn(SearchProgress) + Sync + 'a) -> Self {
        Self { observer: Box::new(observer), ..self }
    }

    /// Searches until the budget is spent.
    pub fn run(self) -> Result<SearchResult> {
        let dimensions = self.checked_dimensions()?;
        let candidates = Candidates::new(&self)?;
        let pool = crate::threads::pool(self.threads)?;
        let start = Instant::now();
        let next = AtomicU64::new(0);
        let best = Mutex::new(Vec::<Candidate>::new());
        let lock = || best.lock().unwrap_or_else(PoisonError::into_inner);
        let spent = |tried: u64| match self.budget {
            Budget::Candidates(most) => tried as f64 / most as f64,
            Budget::Time(most) => start.elapsed().div_duration_f64(most),
        };
        // Every candidate that is taken is finished, so those tried are always the first so many.
        let take = || {
            next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |index| {
                (spent(index) < 1.0).then_some(index + 1)
            })
            .ok()
        };
        let work = |_: rayon::BroadcastContext| -> Result<()> {
            let mut judge = CandidateScorer::new(&candidates, dimensions.clone());
            let mut to_beat = 0.0;
            let mut reported = Instant::now();
            while let Some(index) = take() {
                let found = judge.judge(&candidates.nth(index), to_beat)?;
                if found.is_some() || reported.elapsed() > Duration::from_millis(50) {
                    let mut best = lock();
                    best.extend(found);
                    best.sort_by(|left, right| {
                        right
                            .merit
                            .total_cmp(&left.merit)
                            .then_with(|| left.spec.cmp(&right.spec))
                            .then(right.recipe.cmp(&left.recipe))
                    });
                    best.dedup_by(|left, right| left.spec == right.spec);
                    best.truncate(self.keep);
                    to_beat = best.get(self.keep - 1).map_or(0.0, |last| last.merit);
                    (self.observer)(SearchProgress {
                        spent: spent(index).min(1.0),
                        tried: index,
                        best: best.first().map(|best| best.merit),
                    });
                    reported = Instant::now();
                }
            }
            Ok(())
        };
        pool.broadcast(work).into_iter().collect::<Result<()>>()?;
        let best = std::mem::take(&mut *lock());
        let tried = next.into_inner();
        let seconds = start.elapsed().as_secs_f64();
        Ok(SearchResult {
            family: self.family,
            dimensions: dimensions.collect(),
            seed: self.seed.to_string(),
            tried,
            seconds,
            best,
        })
    }

    fn checked_dimensions(&self) -> Result<RangeInclusive<usize>> {
        let refuse = |why: String| Err(ErrorKind::Usage.because(why));
        let order = self.order;
        let bits = self.modulus.log2();
        // The terms that make up a state. A carry counts as one.
        let (orders, terms) = match self.family {
            SearchFamily::Mrg => (2..=16, order),
            SearchFamily::Mwc => (1..=8, order.saturating_add(1)),
            _ => (1..=1, order),
        };
        if !orders.contains(&order) {
            return refuse(
                "only an `mrg` has an order, and it is from 2 to 16; the lag of an `mwc` is from 1 to 8"
                    .into(),
            );
        } else if !(1..=1000).contains(&self.keep) {
            return refuse("a search keeps the best 1 to 1000".into());
        } else if self.modulus < 5.into() || bits * terms as f64 > 1024.0 {
            return refuse("a search takes a modulus from 5 up, and at most 1024 bits of state".into());
        } else if matches!(self.budget, Budget::Candidates(0) | Budget::Time(Duration::ZERO)) {
            return refuse("the budget is empty".into());
        }
        let most = 32.min((16_384.0 / (bits * terms as f64)) as usize);
        let last = match self.family {
            SearchFamily::Lcg | SearchFamily::Mcg => 8,
            SearchFamily::Int => 6,
            SearchFamily::Mrg => order + 8,
            SearchFamily::Mwc => 2 * terms + 5,
        };
        // Every `mwc` has a relation of length about √b among lag + 2 terms, which is as long as any can be only from here on.
        let first = if self.family == SearchFamily::Mwc { 2 * terms } else { terms + 1 };
        let dimensions = self.dimensions.clone().unwrap_or(first..=last);
        if dimensions.is_empty() || *dimensions.start() <= terms || *dimensions.end() > most {
            return refuse(format!(
                "the dimensions must lie within {}..{most}; lower ones are the same for all candidates",
                terms + 1
            ));
        }
        Ok(dimensions)
    }
}
