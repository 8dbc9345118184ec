//! What a test finds.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::bias::Bias;
use crate::evidence::{Bars, Histogram, Identified, Leak, NistLine, Profile, Timeline, WaveVector};
use crate::state::{Keep, as_bits, as_optional_bits, keeps};
use crate::stats::{
    Binomial, Pearson, Tails, Terms, anderson_darling, beyond_the_body, chi_square, clumped_poisson,
    ln_any_of, normal, poisson, rayleigh,
};
use crate::verdict::Severity;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Statistic {
    #[serde(with = "as_bits")]
    pub value: f64,
    pub judgement: Judgement,
    /// The judgement by the limit law, where `judgement` allows for small classes.
    pub limit: Option<Judgement>,
    /// Whether it fails by a limit of its standard, whatever its p-value.
    #[serde(default)]
    pub is_beyond_limit: bool,
    /// Its law, if that of a sum of such statistics follows from it. It is of no use once the test has ended.
    #[serde(skip)]
    pub summand: Option<Summand>,
    pub degrees_of_freedom: Option<u64>,
    /// Where it was found or what was expected, in a few words.
    pub detail: Option<String>,
    /// What exactly was found, in a sentence or two. It is shown only for a failure.
    pub finding: Option<String>,
    /// What a failure means, if that is not what its kind says.
    pub meaning: Option<Cow<'static, str>>,
    pub wave_vector: Option<WaveVector>,
    pub histogram: Option<Histogram>,
    pub profile: Option<Profile>,
    pub bars: Option<Bars>,
    pub timeline: Option<Box<Timeline>>,
    /// The law with the parameters that were estimated.
    pub fitted_law: Option<String>,
    /// The byte of the input at which it was found.
    pub offset: Option<u64>,
    /// How much a failure matters, if that is not what its test says.
    pub severity: Option<Severity>,
    pub identified: Option<Box<Identified>>,
    pub leak: Option<Box<Leak>>,
    pub nist: Option<Box<NistLine>>,
    /// The plain bias that it would show, if it counts something that the user knows.
    pub shows: Option<Box<Bias>>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Judgement {
    /// ln P(statistic ≥ value), and where too small a value is a flaw too, ln P(statistic ≤ value).
    Tails {
        #[serde(with = "as_bits")]
        ln_upper: f64,
        #[serde(with = "as_optional_bits")]
        ln_lower: Option<f64>,
    },
    /// The value is no random quantity, and is held against a threshold.
    Threshold { passes: bool },
    /// There is no value for this source.
    NotApplicable,
    /// The test has no such statistic for these values, or for so few. It gets no row.
    Absent,
    /// A user's own test has given what is no result. The detail says why, and the run ends with that as its error.
    Invalid,
}

/// A law that is closed under sums.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Summand {
    ChiSquare {
        degrees_of_freedom: u64,
    },
    /// Chi-square in the limit, but made of counts that may be small.
    Counts(Terms),
    /// With mean 0 and variance 1.
    Normal,
    /// Events in clumps, each of which goes on with probability `onward`. With 0 this is the Poisson law.
    Events {
        mean: f64,
        onward: f64,
    },
}

impl Summand {
    /// The law of the sum of two independent statistics, scaled to variance 1 if they are normal.
    pub fn plus(self, other: Self) -> Option<Self> {
        match (self, other) {
            (
                Self::ChiSquare { degrees_of_freedom: first },
                Self::ChiSquare { degrees_of_freedom: second },
            ) => Some(Self::ChiSquare { degrees_of_freedom: first + second }),
            (Self::Counts(first), Self::Counts(second)) => Some(Self::Counts(first.plus(&second))),
            (Self::Normal, Self::Normal) => Some(Self::Normal),
            (Self::Events { mean: first, onward }, Self::Events { mean: second, .. }) => {
                Some(Self::Events { mean: first + second, onward })
            }
            _ => None,
        }
    }

    pub fn at(self, value: f64) -> Statistic {
        let statistic = match self {
            Self::ChiSquare { degrees_of_freedom } => Statistic {
                degrees_of_freedom: Some(degrees_of_freedom),
                ..Statistic::two_sided(value, chi_square(degrees_of_freedom as f64, value.max(1e-9)))
            },
            Self::Counts(terms) => {
                return Statistic { value, ..Pearson::of_terms(value.max(1e-9), terms).into() };
            }
            Self::Normal => Statistic::two_sided(value, normal(value)),
            Self::Events { mean, onward: 0.0 } => {
                Statistic::count(value as u64, mean, poisson(mean, value as u64))
            }
            Self::Events { mean, onward } => {
                Statistic::count(value as u64, mean, clumped_poisson(mean, onward, value as u64))
                    .in_testu01(poisson(mean, value as u64))
            }
        };
        Statistic { summand: Some(self), ..statistic }
    }
}

impl Statistic {
    fn new(value: f64, judgement: Judgement) -> Self {
        Self {
            value,
            judgement,
            limit: None,
            is_beyond_limit: false,
            summand: None,
            degrees_of_freedom: None,
            detail: None,
            finding: None,
            meaning: None,
            wave_vector: None,
            histogram: None,
            profile: None,
            bars: None,
            timeline: None,
            fitted_law: None,
            offset: None,
            severity: None,
            identified: None,
            leak: None,
            nist: None,
            shows: None,
        }
    }

    /// One that only a large value fails.
    pub fn upper(value: f64, ln_upper: f64) -> Self {
        Self::new(value, Judgement::Tails { ln_upper, ln_lower: None })
    }

    /// One that fails in either tail.
    pub fn two_sided(value: f64, tails: Tails) -> Self {
        Self::new(value, Judgement::Tails { ln_upper: tails.ln_upper, ln_lower: Some(tails.ln_lower) })
    }

    /// One that only a large value fails, with the tail of its limit law and the one that allows for small classes.
    pub fn upper_beyond(value: f64, ln_limit: f64, ln_far: f64) -> Self {
        let limit = Some(Self::upper(value, ln_limit).judgement);
        Self { limit, ..Self::upper(value, beyond_the_body(ln_limit, || ln_far)) }
    }

    pub fn against_threshold(value: f64, passes: bool) -> Self {
        Self::new(value, Judgement::Threshold { passes })
    }

    pub fn not_applicable(why: String) -> Self {
        Self::new(0.0, Judgement::NotApplicable).detail(why)
    }

    pub fn invalid(why: String) -> Self {
        Self::new(0.0, Judgement::Invalid).detail(why)
    }

    pub fn absent() -> Self {
        Self::new(0.0, Judgement::Absent)
    }

    pub fn or_absent(statistic: Option<Self>) -> Self {
        statistic.unwrap_or_else(Self::absent)
    }

    /// A number of events, where `mean` are expected.
    pub fn count(count: u64, mean: f64, tails: Tails) -> Self {
        Self::two_sided(count as f64, tails).detail(format!("{mean:.1} expected"))
    }

    /// The Anderson-Darling test of a few independent values, each given by its tails under a continuous law.
    pub fn fit(values: Vec<Tails>) -> Self {
        let (value, tails) = anderson_darling::test(values);
        Self::two_sided(value, tails)
    }

    /// The largest of so many independent `tries`, each of which reaches `value` with probability e^`ln_each`.
    pub fn largest(value: f64, tries: u64, ln_each: f64) -> Self {
        Self::upper(value, ln_any_of(tries as f64, ln_each))
    }

    /// The worst of several nearly independent `fits`, each with its name, if there is any.
    pub fn worst_fit(fits: impl Iterator<Item = (Pearson, String)>) -> Option<Self> {
        let fits: Vec<_> = fits.collect();
        let tries = fits.len() as u64;
        let (fit, name) = fits
            .into_iter()
            .min_by(|left, right| left.0.limit.ln_upper.total_cmp(&right.0.limit.ln_upper))?;
        let [ln_limit, ln_far] = [fit.limit, fit.tails].map(|tails| ln_any_of(tries as f64, tails.ln_upper));
        Some(Self {
            degrees_of_freedom: Some(fit.degrees_of_freedom),
            ..Self::upper_beyond(fit.value, ln_limit, ln_far).detail(name)
        })
    }

    /// The most biased of several coins, each given as (throws, heads, its name), in standard deviations.
    pub fn worst_bias<Name>(coins: impl Iterator<Item = (u64, u64, Name)>) -> Option<(Self, Name)> {
        let deviation = |(throws, heads, _): &(u64, u64, Name)| {
            throws.abs_diff(2 * heads) as f64 / (*throws as f64).sqrt()
        };
        let mut tries = 0;
        let worst = coins
            .inspect(|_| tries += 1)
            .min_by(|left, right| deviation(right).total_cmp(&deviation(left)))?;
        Some((Self::most_biased(worst.0, worst.1, tries), worst.2))
    }

    /// The same, where that coin is known and there were so many `tries`.
    pub fn most_biased(throws: u64, heads: u64, tries: u64) -> Self {
        let value = throws.abs_diff(2 * heads) as f64 / (throws as f64).sqrt();
        // A deviation to either side counts. Both tails include the step observed, as for any discrete law.
        let (coin, rarer) = (Binomial::fair(throws), heads.min(throws - heads));
        let ln_as_far = (coin.tails(rarer).ln_lower + 2f64.ln()).min(0.0);
        let ln_further =
            rarer.checked_sub(1).map_or(f64::NEG_INFINITY, |fewer| coin.tails(fewer).ln_lower + 2f64.ln());
        let tails = Tails { ln_upper: ln_as_far, ln_lower: Tails::from_upper(ln_further).ln_lower };
        Self::two_sided(value, tails.of_largest(tries))
    }

    /// The `fit` of a histogram of |ĝ|², which is kept for drawing.
    pub fn shape(histogram: &rayleigh::PowerHistogram, fit: Pearson) -> Self {
        let histogram = Histogram {
            bin_width: rayleigh::PowerHistogram::BIN_WIDTH,
            observed: histogram.counts().to_vec(),
            expected: histogram.expected(),
        };
        Self { histogram: Some(histogram), ..fit.into() }
    }

    pub fn detail(self, detail: String) -> Self {
        Self { detail: Some(detail), ..self }
    }

    pub fn finding(self, finding: String) -> Self {
        Self { finding: Some(finding), ..self }
    }

    /// Adds the p-value of TestU01, where that uses another law.
    pub fn in_testu01(self, tails: Tails) -> Self {
        let own = self.detail.as_ref().map(|detail| format!("{detail}; ")).unwrap_or_default();
        self.detail(format!("{own}TestU01 has p = {:.4}", tails.ln_upper.exp()))
    }

    /// Whether it is so large that it may fail, and so is worth explaining.
    pub fn may_fail(&self) -> bool {
        matches!(self.judgement, Judgement::Tails { ln_upper: ..-23.0, .. })
    }

    pub fn naming(self, identified: Option<Identified>) -> Self {
        Self { identified: identified.map(Box::new), ..self }
    }

    pub fn showing(self, bias: Option<Bias>) -> Self {
        Self { shows: bias.map(Box::new), ..self }
    }

    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Names the place in the spectrum where it was found.
    pub fn at(self, place: WaveVector) -> Self {
        Self { detail: Some(place.to_string()), wave_vector: Some(place), ..self }
    }
}

impl From<Pearson> for Statistic {
    fn from(fit: Pearson) -> Self {
        let Pearson { value, degrees_of_freedom, tails, limit, terms } = fit;
        Self {
            degrees_of_freedom: Some(degrees_of_freedom),
            limit: Some(Self::two_sided(value, limit).judgement),
            summand: Some(Summand::Counts(terms)),
            ..Self::two_sided(value, tails)
        }
    }
}

/// The first place, in the order offered, at which the largest value was seen.
///
/// A badly flawed source has many peaks of one height. Counting those within rounding as equal keeps the
/// choice among them the same on every processor.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peak<Place> {
    pub value: f64,
    pub place: Place,
    to_beat: f64,
}

impl<Place: Keep> Keep for Peak<Place> {
    keeps!(value, place, to_beat);
}

impl<Place> Peak<Place> {
    /// With nothing seen yet. Values within rounding of zero do not move it from `place`.
    pub fn new(place: Place) -> Self {
        Self { value: 0.0, place, to_beat: 1e-9 }
    }

    #[inline]
    pub fn offer(&mut self, value: f64, place: Place) {
        if value > self.to_beat {
            *self = Self { value, place, to_beat: value * (1.0 + 1e-10) };
        }
    }
}
