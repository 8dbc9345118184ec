//! The worst sites seen so far: those with the least |(s0, s)| / |ĝ|².

use std::cmp::Ordering;
use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::Limit;
use crate::lattice::{Vector, dot, log2};

/// Logarithms that differ by less are equal but for rounding.
pub(super) const TIE: f64 = 1e-10;

pub(super) struct WorstSite {
    period: BigInt,
    modulus: BigInt,
    pub log2_q: f64,
    /// One of the sites, and its power.
    pub witness: Vector,
    pub log2_power: f64,
    pub sites: BTreeSet<Vector>,
    /// The least log2 Q that a site could have whose power is beyond the limits, and that limit.
    unknown: Option<(f64, Limit)>,
}

impl WorstSite {
    pub fn new(period: &BigInt, modulus: &BigInt) -> Self {
        let period = period.clone();
        let modulus = modulus.clone();
        Self {
            period,
            modulus,
            log2_q: f64::INFINITY,
            witness: Vec::new(),
            log2_power: 0.0,
            sites: BTreeSet::new(),
            unknown: None,
        }
    }

    /// No site that was offered has a smaller log2 Q.
    pub fn log2_least(&self) -> f64 {
        self.unknown.as_ref().map_or(self.log2_q, |unknown| unknown.0.min(self.log2_q))
    }

    /// What keeps it from being sure that these are the worst sites, if anything does.
    pub fn doubt(&self) -> Option<&Limit> {
        self.unknown.as_ref().filter(|unknown| unknown.0 <= self.log2_q + TIE).map(|unknown| &unknown.1)
    }

    /// Takes note of a site of whose power only a bound is known.
    pub fn offer_bound(&mut self, site: &[BigInt], log2_bound: f64, limit: Limit) {
        let log2_q = log2(&dot(site, site)) / 2.0 - log2_bound;
        if self.unknown.as_ref().is_none_or(|unknown| log2_q < unknown.0) {
            self.unknown = Some((log2_q, limit));
        }
    }

    /// The same site with each coordinate the residue nearest zero, or `None` for the origin.
    pub fn centred(&self, site: &[BigInt]) -> Option<Vector> {
        let centre = |(index, entry): (usize, &BigInt)| {
            let size = if index == 0 { &self.period } else { &self.modulus };
            let residue = entry.mod_floor(size);
            if &(&residue << 1u8) > size { residue - size } else { residue }
        };
        Some(site.iter().enumerate().map(centre).collect::<Vector>())
            .filter(|site| !site.iter().all(Zero::is_zero))
    }

    /// Takes note of a centred site and of its opposite, which has the same power.
    pub fn offer(&mut self, site: Vector, log2_power: f64) {
        let length = dot(&site, &site);
        let log2_q = log2(&length) / 2.0 - log2_power;
        // Long vectors can differ by far less than a float shows, so at equal power their exact lengths decide.
        let order = if !log2_q.is_finite() || log2_q > self.log2_q + TIE {
            Ordering::Greater
        } else if log2_q < self.log2_q - TIE {
            Ordering::Less
        } else if (log2_power - self.log2_power).abs() < TIE {
            length.cmp(&dot(&self.witness, &self.witness))
        } else {
            Ordering::Equal
        };
        if order.is_gt() {
            return;
        } else if order.is_lt() {
            self.sites.clear();
        }
        let opposite = self.centred(&site.iter().map(|entry| -entry).collect::<Vector>());
        for site in opposite.into_iter().chain([site]) {
            if self.sites.is_empty() || simplicity(&site) < simplicity(&self.witness) {
                self.witness = site.clone();
                self.log2_power = log2_power;
                self.log2_q = log2_q;
            }
            self.sites.insert(site);
        }
    }
}

/// The witness is the shortest site, with its s as early as can be and starting with a positive entry.
fn simplicity(site: &[BigInt]) -> (BigInt, Option<usize>, bool, &[BigInt]) {
    let first = site[1..].iter().position(|entry| !entry.is_zero());
    (dot(site, site), first, first.is_some_and(|first| site[1 + first].is_negative()), site)
}
