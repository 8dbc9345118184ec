//! Q_n from a closed form.
//!
//! The shortest vector need not be the worst: a longer one may have more power. So on every level, every
//! lattice vector is visited that could beat the best Q so far if it had that level's largest power.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_bigint::BigInt;

use super::Limit;
use super::model::{Model, PowerLevel, Work, divisors, product};
use super::worst::{TIE, WorstSite};
use crate::lattice::{Lattice, Vector, dot, log2};

const MAX_SITES: usize = 1 << 18;

/// A lattice of sites, on which the power has a bound.
struct Sublattice {
    lattice: Lattice,
    log2_bound: f64,
    /// The Q of its shortest basis vector, if that had all the power that it may.
    log2_promise: f64,
}

struct MinimumSearch<'a> {
    model: &'a dyn Model,
    forms: Vec<Vector>,
    worst: WorstSite,
    visited: BTreeSet<Vector>,
}

pub(super) fn minimum(
    model: &dyn Model,
    modulus: &BigInt,
    lags: &[BigInt],
    work: &mut Work,
) -> Result<WorstSite, Limit> {
    let mut search = MinimumSearch {
        model,
        forms: model.forms(lags),
        worst: WorstSite::new(model.period(), modulus),
        visited: BTreeSet::new(),
    };
    let integers = Lattice::integers(lags.len() + 1);
    // The level s_a = 0 usually holds the minimum, so it says how far to look on the others.
    let top = model.level(&search.forms, &product(model.levels()));
    let top = search.sublattices_of(&integers.restricted(&top.container), &top);
    let mut ceiling = 1.0 + top.iter().map(|sublattice| sublattice.log2_promise).fold(0.0, f64::min);
    loop {
        let lower = search.lower_sublattices(&integers, ceiling)?;
        let mut sublattices: Vec<&Sublattice> = top.iter().chain(&lower).collect();
        sublattices.sort_by(|left, right| left.log2_promise.total_cmp(&right.log2_promise));
        // Sites without power can make the first guess too low. Each new guess takes in four times as many.
        let mut guess =
            sublattices.first().map_or(ceiling, |sublattice| sublattice.log2_promise.min(ceiling));
        loop {
            sublattices.iter().try_for_each(|sublattice| search.explore(sublattice, guess, work))?;
            if search.worst.log2_least() <= guess + TIE {
                return Ok(search.worst);
            } else if guess >= ceiling {
                break;
            }
            guess = (guess + 2.0 / (lags.len() + 1) as f64).min(ceiling).min(search.worst.log2_least());
        }
        ceiling += 2.0;
    }
}

impl MinimumSearch<'_> {
    /// A level's sublattices, but for those that hold nothing but copies of the origin.
    fn sublattices_of(&self, container: &Lattice, level: &PowerLevel) -> Vec<Sublattice> {
        let sublattice = |lattice: Lattice| {
            let lengths = lattice
                .basis()
                .iter()
                .filter_map(|vector| self.worst.centred(vector))
                .map(|site| dot(&site, &site));
            let log2_promise = log2(&lengths.min()?) / 2.0 - level.log2_bound;
            Some(Sublattice { lattice, log2_bound: level.log2_bound, log2_promise })
        };
        match &level.alternatives[..] {
            [] => sublattice(container.clone()).into_iter().collect(),
            some => some
                .chunks(1)
                .filter_map(|alternative| sublattice(container.restricted(alternative)))
                .collect(),
        }
    }

    /// The sublattices below the top level that may have a site with log2 Q up to `ceiling`.
    ///
    /// A level's container lies in that of each of its divisors. So a divisor's lattice can rule it out unseen,
    /// and otherwise is a nearly reduced basis to start from.
    fn lower_sublattices(&self, integers: &Lattice, ceiling: f64) -> Result<Vec<Sublattice>, Limit> {
        let top = product(self.model.levels());
        let mut chain = vec![Rc::new(integers.clone())];
        let mut sublattices = Vec::new();
        for (divisor, depth) in divisors(self.model.levels())?.into_iter().filter(|level| level.0 != top) {
            let level = self.model.level(&self.forms, &divisor);
            let in_reach =
                |lattice: &Lattice| lattice.log2_length_at_least() <= ceiling + level.log2_bound + 1e-6;
            chain.truncate(depth + 1);
            let mut container = Rc::clone(&chain[depth]);
            if in_reach(&container) {
                container = Rc::new(container.restricted(&level.container));
                if in_reach(&container) {
                    sublattices.extend(self.sublattices_of(&container, &level));
                }
            }
            chain.push(container);
        }
        Ok(sublattices)
    }

    /// Visits the sites of `sublattice` whose log2 Q could be at most `guess` and at most the best so far.
    fn explore(&mut self, sublattice: &Sublattice, guess: f64, work: &mut Work) -> Result<(), Limit> {
        let radius = |worst: &WorstSite| worst.log2_least().min(guess) + sublattice.log2_bound + 2.0 * TIE;
        let mut met = 0;
        sublattice.lattice.for_each_within(radius(&self.worst), |vector| {
            met += 1;
            if met.max(self.visited.len()) > MAX_SITES {
                return Err(Limit(format!(
                    "more than {MAX_SITES} wave vectors could be the worst, which is the limit"
                )));
            }
            if let Some(site) = self.worst.centred(&vector).filter(|site| !self.visited.contains(site)) {
                match self.model.power(&self.forms, &site, work) {
                    Ok(power) => {
                        self.visited.insert(site.clone());
                        self.worst.offer(site, power);
                    }
                    // It may come again, on a sublattice with a higher bound.
                    Err(limit) => self.worst.offer_bound(&site, sublattice.log2_bound, limit),
                }
            }
            Ok(radius(&self.worst))
        })
    }
}
