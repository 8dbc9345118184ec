//! What the user is told of a generator that was recovered.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::super::classical::ClassicalFigures;
use super::super::family::SpectralFamily;
use super::super::integer::as_coefficient;
use crate::evidence::{Identified, LatticeFigures};
use crate::generators::{Generator, Recurrence, Rule, known_recurrences, recurrence_of};
use crate::text::listed;

/// Knuth's mark for a multiplier that passes the spectral test.
const GOOD_MU: f64 = 0.1;
/// The figures are for n up to this, or a little beyond the order.
const DIMENSIONS: usize = 8;
/// Up to this order every coefficient is listed, and beyond it only those that are not zero, with their lags.
const LOW_ORDER: usize = 16;

pub(super) struct Formula {
    pub family: &'static str,
    pub modulus: Option<BigInt>,
    pub order: usize,
    /// Lags and their coefficients.
    pub terms: Vec<(usize, BigInt)>,
    pub equation: String,
    pub spec: Option<String>,
}

/// "X(k-1) + 60045·X(k-8)".
pub(super) fn sum_of(terms: &[(usize, BigInt)]) -> String {
    let term = |(lag, a): &(usize, BigInt)| {
        let factor = if a.abs().is_one() { String::new() } else { format!("{}·", as_coefficient(&a.abs())) };
        format!(" {} {factor}X(k-{lag})", if a.is_negative() { '-' } else { '+' })
    };
    let sum: String = terms.iter().filter(|term| !term.1.is_zero()).map(term).collect();
    sum.trim_start_matches(" +").trim_start().into()
}

impl Formula {
    /// `shown` says which of its bits the words are, and they have so many `bits`.
    pub fn identified(self, shown: &str, bits: u32, confirmed_on: usize) -> Identified {
        let recurrence = self.spec.as_ref().and_then(|spec| recurrence_of(spec).ok()).map(|pair| pair.0);
        let mut names: Vec<&str> =
            known_recurrences().filter(|known| self.is_that_of(&known.1)).map(|known| known.0).collect();
        names.sort_by_cached_key(|name| {
            Generator::new(name, 0).is_ok_and(|known| known.origin().bits != bits)
        });
        let (figures, verdict) = recurrence.as_ref().and_then(lattice).unwrap_or_default();
        let description = format!(
            "This is {}{shown}.{} That held for all {confirmed_on} later words tried.{verdict}",
            self.equation,
            known_as(&names, "constants")
        );
        let is_listed = self.order <= LOW_ORDER && self.terms.len() == self.order;
        let terms: Vec<_> = self.terms.iter().filter(|term| is_listed || !term.1.is_zero()).collect();
        Identified {
            family: self.family.into(),
            modulus: self.modulus.map(|modulus| modulus.to_string()),
            coefficients: terms.iter().map(|term| term.1.to_string()).collect(),
            lags: (!is_listed).then(|| terms.iter().map(|term| term.0 as u64).collect()),
            order: self.order as u64,
            weight: 1 + terms.iter().filter(|term| !term.1.is_zero()).count() as u64,
            // The top bits do not tell c, on which the spectrum of `ck` and `int` depends.
            spec: match self.family {
                "ck" | "int" => names.first().map(|&name| name.into()).or(self.spec),
                _ if recurrence.is_some() => self.spec,
                _ => None,
            },
            name: names.first().map(|&name| name.into()),
            figures,
            confirmed_on: confirmed_on as u64,
            description,
        }
    }

    fn is_that_of(&self, known: &Recurrence) -> bool {
        let modulus = BigInt::from(known.modulus.clone());
        let coefficients = known.coefficients();
        let family = match &known.rule {
            Rule::Affine(rule) if !rule.growth.is_zero() => {
                if rule.interval > 1 {
                    "int"
                } else {
                    "ck"
                }
            }
            Rule::Affine(rule) if !rule.increment.is_zero() => "lcg",
            _ => "",
        };
        let mut ours = vec![BigInt::ZERO; self.order];
        self.terms.iter().for_each(|(lag, a)| ours[lag - 1] = a.mod_floor(&modulus));
        self.modulus.as_ref().is_none_or(|ours| *ours == modulus)
            && ours.iter().map(BigInt::magnitude).eq(coefficients)
            && (family == self.family || family.is_empty() && !["lcg", "ck", "int"].contains(&self.family))
    }
}

/// A sentence, with a space before it, on the built-in generators that have the same `what`.
pub(super) fn known_as(names: &[&str], what: &str) -> String {
    if names.is_empty() { String::new() } else { format!(" It has the {what} of {}.", listed(names)) }
}

/// The classical figures of its multipliers, and a sentence on them. They need no factoring, and so no clock.
fn lattice(recurrence: &Recurrence) -> Option<(Vec<LatticeFigures>, String)> {
    // No choice of coefficients changes the lower dimensions.
    let fixed = recurrence.carry().map_or(recurrence.coefficients().len(), |carry| carry.lag + 1);
    let family = SpectralFamily::of(&recurrence.without_growth()).ok()?;
    let last = if fixed <= LOW_ORDER { DIMENSIONS.max(fixed + 3) } else { DIMENSIONS };
    let figures = |n: usize| {
        let lattice = family.dual_lattice(&(0..n).map(BigInt::from).collect::<Vec<_>>())?;
        let ClassicalFigures { nu_squared, mu, merit, .. } = ClassicalFigures::of(&lattice).ok()?;
        Some(LatticeFigures { n: n as u64, nu_squared: nu_squared.to_string(), mu, merit })
    };
    let figures: Vec<LatticeFigures> = (2..=last).map(figures).collect::<Option<_>>()?;
    let verdict = match figures
        .iter()
        .find(|figures| figures.n > fixed as u64 && figures.mu < GOOD_MU)
        .map(|figures| figures.n)
    {
        _ if fixed >= last => return Some((figures, String::new())),
        None => format!("good in every dimension up to {last}"),
        Some(n) if n == fixed as u64 + 1 => format!("poor in {n} dimensions"),
        Some(n) => format!("good up to {} dimensions and poor in {n}", n - 1),
    };
    Some((figures, format!(" For its modulus, its lattice is {verdict}.")))
}
