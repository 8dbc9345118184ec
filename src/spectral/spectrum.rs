//! The questions that can be put to one generator. Each goes to the closed form first, and then to the FFT.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{Signed, ToPrimitive};
use rayon::prelude::*;

use super::classical::ClassicalFigures;
use super::family::SpectralFamily;
use super::full_period::FullPeriod;
use super::model::{Model, Work, divisors, share_of_level};
use super::{
    Analysis, Distribution, Factoring, Grid, Integer, Limit, Method, Power, Quality, equal, minimum,
};
use crate::error::{Error, ErrorKind, Result};
use crate::generators::{self, Recurrence, StateRecurrence};
use crate::text::quoted;

const MAX_DIMENSION: usize = 40;
/// The most bits that a lattice's basis may start with: the dimension times the bits of state that it sees.
const MAX_LATTICE_BITS: f64 = 16_384.0;
const MAX_LAG_BITS: u64 = 1024;
const MAX_GRID_RADIUS: usize = 32;

/// The exact spectrum of a linear recurrence.
pub struct Spectrum {
    spec: String,
    state: Option<StateRecurrence>,
    recurrence: Recurrence,
    family: SpectralFamily,
    period: BigInt,
    lags: Option<Vec<BigInt>>,
    is_strict: bool,
    closed_form: Result<Box<dyn Model>, Limit>,
    full_period: OnceLock<Result<FullPeriod, Limit>>,
}

impl Spectrum {
    /// The spectrum of one of the paper's families, of one that equals such a recurrence, or of the state of a named generator such as `drand48`.
    pub fn new(spec: &str) -> Result<Self> {
        Self::with_factoring(spec, &Factoring::default())
    }

    /// The same, with other means for factoring.
    pub fn with_factoring(spec: &str, factoring: &Factoring) -> Result<Self> {
        Self::open(spec, factoring, false)
    }

    /// One that answers only for the paper's own families, and only with Q_n from its theorems or a sum over the period.
    pub(crate) fn strict(spec: &str) -> Result<Self> {
        Self::open(spec, &Factoring::default(), true)
    }

    fn open(spec: &str, factoring: &Factoring, is_strict: bool) -> Result<Self> {
        let (recurrence, state) = generators::recurrence_of(spec)?;
        if is_strict && recurrence.equal.is_some() {
            return Err(beyond(spec, Limit("it only equals one of the paper's families".into())));
        }
        let family = SpectralFamily::of(&recurrence).map_err(|limit| beyond(spec, limit))?;
        let factoring = factoring.clone().known(equal::known_divisors(&recurrence));
        let factorer = factoring.start();
        let closed_form = family.closed_form(&factorer);
        let full_period = OnceLock::new();
        let spec = spec.into();
        let period = BigInt::ZERO;
        let spectrum =
            Self { spec, state, recurrence, family, period, lags: None, is_strict, closed_form, full_period };
        let period = match spectrum.either(|model, _| Ok(model.period().clone()), |full| Ok(full.period())) {
            Ok((period, _)) => period,
            // For the paper's own families, Q_n is only a few factors away.
            Err(limit)
                if is_strict
                    || !spectrum.family.has_lattice()
                    || factorer.gave_up.get() && spectrum.recurrence.equal.is_none() =>
            {
                return Err(beyond(&spectrum.spec, limit));
            }
            Err(_) => spectrum.family.period(&factorer).unwrap_or_default(),
        };
        Ok(Self { period, ..spectrum })
    }

    pub(super) fn recurrence(&self) -> &Recurrence {
        &self.recurrence
    }

    pub(super) fn lags(&self) -> Option<&[BigInt]> {
        self.lags.as_deref()
    }

    /// Makes the tuples (X_(k+τ1), X_(k+τ2), …) for these different `lags` τ, in place of successive terms.
    pub fn with_lags(mut self, lags: &[Integer]) -> Result<Self> {
        let is_valid = |(index, lag): (usize, &Integer)| {
            !lag.0.is_negative() && lag.0.bits() <= MAX_LAG_BITS && !lags[..index].contains(lag)
        };
        if !(1..=MAX_DIMENSION).contains(&lags.len()) || !lags.iter().enumerate().all(is_valid) {
            return Err(usage(format!(
                "lags are 1 to {MAX_DIMENSION} different numbers from 0 to 2^{MAX_LAG_BITS}-1"
            )));
        }
        self.lags = Some(lags.iter().map(|lag| lag.0.clone()).collect());
        Ok(self)
    }

    /// N, or 0 if it is not known.
    pub fn period(&self) -> Integer {
        Integer(self.period.clone())
    }

    /// |ĝ|² at (s0, s).
    pub fn power(&self, s0: &Integer, s: &[Integer]) -> Result<Power> {
        if let Some(lags) = self.lags.as_ref().filter(|lags| lags.len() != s.len()) {
            return Err(usage(format!(
                "with {} lags, s0 must be followed by as many entries of s",
                lags.len()
            )));
        }
        let s: Vec<BigInt> = s.iter().map(|entry| entry.0.clone()).collect();
        Ok(self.powers(std::slice::from_ref(&s0.0), &s)?[0])
    }

    /// |ĝ|²(s0, s1) for s0 from 0 to `radius`, and s1 as far to either side.
    pub fn grid(&self, radius: usize) -> Result<Grid> {
        if radius > MAX_GRID_RADIUS {
            return Err(usage(format!("a grid's radius is at most {MAX_GRID_RADIUS}")));
        }
        let times: Vec<BigInt> = (0..=radius).map(BigInt::from).collect();
        let rows = (-(radius as i64)..=radius as i64).map(|s1| self.powers(&times, &[s1.into()]));
        Ok(Grid { radius, rows: rows.collect::<Result<_>>()? })
    }

    fn powers(&self, times: &[BigInt], s: &[BigInt]) -> Result<Vec<Power>> {
        let lags = self.first_lags(s.len())?;
        let (powers, method): (Vec<f64>, _) = self
            .either(
                |model, work| {
                    let forms = model.forms(&lags);
                    times
                        .iter()
                        .map(|s0| model.power(&forms, &[std::slice::from_ref(s0), s].concat(), work))
                        .collect()
                },
                |full| {
                    let spectrum = full.spectrum(&lags, s);
                    Ok(times
                        .iter()
                        .map(|s0| spectrum[s0.mod_floor(&self.period).to_usize().unwrap_or(0)].log2())
                        .collect())
                },
            )
            .map_err(|limit| beyond(&self.spec, limit))?;
        Ok(powers.into_iter().map(|power| Power::new(power, method)).collect())
    }

    /// Q_n, and all that goes with it. Where Q_n is beyond the limits, the classical figures are still given.
    pub fn quality(&self, n: usize) -> Result<Quality> {
        let lags = self.lattice_lags(n)?;
        let family = &self.family;
        let mut at_least = None;
        let closed = |model: &dyn Model, work: &mut Work| {
            let worst = minimum::minimum(model, &family.modulus, &lags, work)?;
            at_least = Some(worst.log2_least());
            worst.doubt().cloned().map_or(Ok(worst), Err)
        };
        let found = self.either(closed, |full| full.minimum(&lags));
        let classical = family.dual_lattice(&lags).map(|lattice| ClassicalFigures::of(&lattice));
        match (found, classical.transpose().map_err(|limit| beyond(&self.spec, limit))?) {
            (Ok((worst, method)), classical) => {
                Ok(Quality::exact(family, &self.period, worst, method).with(classical))
            }
            (Err(limit), Some(classical)) if !self.is_strict => {
                Ok(Quality::classical(family, &classical, limit, at_least).with(Some(classical)))
            }
            (Err(Limit(why)), _) => Err(beyond(&self.spec, Limit(format!("for n = {n}, {why}")))),
        }
    }

    /// The distribution of |ĝ|² over all (s0, s1).
    pub fn distribution(&self) -> Result<Distribution> {
        let (distribution, method) = self
            .either(
                |model, work| {
                    let mut distribution = Distribution::new(Method::ClosedForm);
                    for (divisor, _) in divisors(model.levels())? {
                        let level = share_of_level(model.levels(), &divisor);
                        model
                            .powers_on_level(&divisor, work)?
                            .into_iter()
                            .for_each(|(power, share)| distribution.add(power, level * share));
                    }
                    Ok(distribution)
                },
                |full| {
                    let mut distribution = Distribution::new(Method::Fft);
                    full.for_each_power(|power, share| distribution.add(power, share)).map(|()| distribution)
                },
            )
            .map_err(|limit| beyond(&self.spec, limit))?;
        Ok(Distribution { method, ..distribution })
    }

    /// The quality in each of these `dimensions`, found on all cores, and the distribution.
    pub fn analyse(&self, dimensions: RangeInclusive<usize>) -> Result<Analysis> {
        if dimensions.is_empty() {
            return Err(usage("the range of dimensions is empty".into()));
        }
        self.lattice_lags(*dimensions.start()).and(self.lattice_lags(*dimensions.end()))?;
        // The highest dimensions take longest, so they start first. The lowest error is the one to report.
        let mut found: Vec<_> = dimensions.rev().par_bridge().map(|n| (n, self.quality(n))).collect();
        found.sort_by_key(|entry| entry.0);
        let answered = found
            .iter()
            .position(|entry| entry.1.is_ok())
            .filter(|&first| found[first..].iter().all(|entry| entry.1.is_ok()));
        let mend = answered.map(|first| {
            format!("; dimensions {}..{} are within the limits", found[first].0, found[found.len() - 1].0)
        });
        let with_mend = |error: Error| error.kind().because(format!("{error}{}", mend.unwrap_or_default()));
        let quality: Vec<Quality> =
            found.into_iter().map(|entry| entry.1).collect::<Result<_>>().map_err(with_mend)?;
        Ok(Analysis {
            generator: self.spec.clone(),
            state: self.state.map(|state| state.spec.into()),
            equivalent: equal::equivalent(&self.recurrence, self.state),
            beyond: match quality.last() {
                Some(last) if self.lags.is_none() => equal::beyond(&self.recurrence, last.n),
                _ => None,
            },
            modulus: Integer(self.family.modulus.clone()),
            period: self.period(),
            log2_states: self.family.log2_states(),
            lags: self.lags.as_ref().map(|lags| lags.iter().cloned().map(Integer).collect()),
            adequate: quality.iter().all(|quality| quality.headroom() >= 0.0),
            quality,
            distribution: self.distribution().ok(),
        })
    }

    fn first_lags(&self, n: usize) -> Result<Vec<BigInt>> {
        let most = self.lags.as_ref().map_or(MAX_DIMENSION, Vec::len);
        if !(1..=most).contains(&n) {
            return Err(usage(format!("the dimension must be from 1 to {most}, not {n}")));
        }
        Ok(self.lags.as_ref().map_or_else(|| (0..n).map(BigInt::from).collect(), |lags| lags[..n].to_vec()))
    }

    fn lattice_lags(&self, n: usize) -> Result<Vec<BigInt>> {
        let lags = self.first_lags(n)?;
        let bits = self.family.bits_seen(&lags);
        if n as f64 * bits > MAX_LATTICE_BITS {
            let why = format!(
                "n × the bits of state is limited to {MAX_LATTICE_BITS}, and here it is {n} × {bits:.0}; ask for fewer dimensions"
            );
            return Err(beyond(&self.spec, Limit(why)));
        }
        Ok(lags)
    }

    fn either<T>(
        &self,
        closed: impl FnOnce(&dyn Model, &mut Work) -> Result<T, Limit>,
        summed: impl FnOnce(&FullPeriod) -> Result<T, Limit>,
    ) -> Result<(T, Method), Limit> {
        let mut work = Work::new(!self.is_strict);
        let Limit(first) = match self
            .closed_form
            .as_ref()
            .map_err(Limit::clone)
            .and_then(|model| closed(&**model, &mut work))
        {
            Ok(answer) => {
                return Ok((
                    answer,
                    if work.longest_sum > 0 && self.period == work.longest_sum.into() {
                        Method::Fft
                    } else {
                        Method::ClosedForm
                    },
                ));
            }
            Err(limit) => limit,
        };
        let full_period = self.full_period.get_or_init(|| FullPeriod::new(&self.recurrence));
        let answer = full_period.as_ref().map_err(Limit::clone).and_then(summed);
        answer
            .map(|answer| (answer, Method::Fft))
            .map_err(|Limit(second)| Limit(format!("{first}; and {second}")))
    }
}

impl std::fmt::Debug for Spectrum {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Spectrum").field(&self.spec).finish()
    }
}

fn usage(why: String) -> Error {
    ErrorKind::Usage.because(why)
}

fn beyond(spec: &str, Limit(why): Limit) -> Error {
    ErrorKind::Limit.because(format!("no exact spectrum for {}: {why}", quoted(spec)))
}
