//! The structures of `sres.h`, in which a driver reads a statistic. Each begins with the fields that its header declares.

use std::ffi::c_long;

use rng_battery::single::{Figure, Replicates};

use super::printed::Line;
use crate::testu01::output::{NOT_COMPUTED, discrete_p};

/// The statistics of one test. A call that makes several has a parameter that is `varied`.
pub struct Found {
    pub varied: Option<u64>,
    pub statistics: Vec<Replicates>,
}

/// The statistic at this `index` of the first test.
pub fn first(found: &[Found], index: usize) -> Option<&Replicates> {
    found.first()?.statistics.get(index)
}

/// What a test's function is given to fill.
pub trait Results {
    /// With nothing `found`, every p-value becomes -1. Pointers that a driver has read before stay valid.
    fn fill(&mut self, found: &[Found]);

    fn lines(found: &[Found]) -> Vec<Line>;
}

/// A structure that holds one statistic.
pub trait Part: Default {
    fn set(&mut self, statistic: Option<&Replicates>);

    fn lines_of(statistic: &Replicates) -> Vec<Line>;
}

impl<T: Part> Results for T {
    fn fill(&mut self, found: &[Found]) {
        self.set(first(found, 0));
    }

    fn lines(found: &[Found]) -> Vec<Line> {
        first(found, 0).map(T::lines_of).unwrap_or_default()
    }
}

/// `statcoll_Collector`, whose values are counted from 1.
#[repr(C)]
pub struct Collector {
    V: *mut f64,
    NObs: c_long,
    values: Vec<f64>,
}

impl Default for Collector {
    fn default() -> Self {
        let mut values = vec![0.0, NOT_COMPUTED];
        Self { V: values.as_mut_ptr(), NObs: 0, values }
    }
}

impl Collector {
    pub fn set(&mut self, values: impl IntoIterator<Item = f64>) {
        self.values.truncate(1);
        self.values.extend(values);
        self.NObs = (self.values.len() - 1) as c_long;
        // A driver may read the first without looking at their number.
        self.values.push(NOT_COMPUTED);
        self.V = self.values.as_mut_ptr();
    }
}

/// `gofw_TestArray`, and the places in it.
pub type TestArray = [f64; 11];
pub const NO_FIGURES: TestArray = [NOT_COMPUTED; _];
const KS_PLUS: usize = 0;
const KS_MINUS: usize = 1;
const ANDERSON_DARLING: usize = 3;
const MEAN: usize = 7;
const VARIANCE: usize = 8;
const SUM: usize = 10;

fn values(statistic: Option<&Replicates>) -> impl Iterator<Item = f64> {
    statistic.into_iter().flat_map(|statistic| &statistic.each).map(|figure| figure.value)
}

/// `sres_Basic`
#[repr(C)]
pub struct Basic {
    sVal1: Box<Collector>,
    pVal1: Box<Collector>,
    sVal2: TestArray,
    pVal2: TestArray,
}

impl Default for Basic {
    fn default() -> Self {
        Self { sVal1: Box::default(), pVal1: Box::default(), sVal2: NO_FIGURES, pVal2: NO_FIGURES }
    }
}

impl Basic {
    /// `sVal2` and `pVal2`.
    pub fn figures(statistic: Option<&Replicates>) -> [TestArray; 2] {
        let [mut statistics, mut p_values] = [NO_FIGURES; 2];
        let Some(Replicates { each, sum, fits, variance, .. }) = statistic else {
            return [statistics, p_values];
        };
        let total: f64 = values(statistic).sum();
        let mut figures = vec![
            (SUM, Figure { value: total, ..*sum }),
            (MEAN, Figure { value: total / each.len() as f64, ..*sum }),
        ];
        match *fits {
            Some(fits) => figures.extend([KS_PLUS, KS_MINUS, ANDERSON_DARLING].into_iter().zip(fits)),
            None => figures.push((KS_PLUS, Figure { value: sum.upper, ..*sum })),
        }
        figures.extend(variance.map(|variance| (VARIANCE, variance)));
        for (place, figure) in figures {
            statistics[place] = figure.value;
            p_values[place] = figure.upper;
        }
        [statistics, p_values]
    }
}

impl Part for Basic {
    /// As in TestU01, the first level is sorted, and its "p-values" are lower tails.
    fn set(&mut self, statistic: Option<&Replicates>) {
        let mut each = statistic.map(|statistic| statistic.each.clone()).unwrap_or_default();
        each.sort_by(|left, right| left.value.total_cmp(&right.value));
        self.sVal1.set(each.iter().map(|figure| figure.value));
        self.pVal1.set(each.iter().map(|figure| figure.lower));
        [self.sVal2, self.pVal2] = Self::figures(statistic);
    }

    fn lines_of(statistic: &Replicates) -> Vec<Line> {
        let fits = ["D+", "D-", "A2"].into_iter().zip(statistic.fits.into_iter().flatten());
        let levels = fits.chain(statistic.variance.map(|variance| ("variance", variance)));
        let line = |(level, figure)| Line::new(format!("{}, {level}", statistic.title), figure);
        levels.map(line).chain([Line::of_sum(statistic)]).collect()
    }
}

/// An `sres_Basic` in which TestU01 takes the p-values of the first level as its statistics.
#[derive(Default)]
#[repr(transparent)]
pub struct OfPValues(Basic);

impl OfPValues {
    /// A large p-value is a small statistic, so the tails change places.
    fn mirrored(statistic: &Replicates) -> Replicates {
        let mirrored =
            |figure: &Figure| Figure { value: figure.upper, upper: figure.lower, lower: figure.upper };
        Replicates {
            title: format!("p of {}", statistic.title),
            each: statistic.each.iter().map(mirrored).collect(),
            sum: mirrored(&statistic.sum),
            fits: statistic.fits.map(|[above, below, distance]| [below, above, distance]),
            ..statistic.clone()
        }
    }
}

impl Part for OfPValues {
    fn set(&mut self, statistic: Option<&Replicates>) {
        self.0.set(statistic.map(Self::mirrored).as_ref());
    }

    fn lines_of(statistic: &Replicates) -> Vec<Line> {
        let mut lines = Basic::lines_of(&Self::mirrored(statistic));
        // The last is of the sum, which TestU01 has only for one replication.
        lines.truncate(3);
        lines
    }
}

/// An `sres_Basic` of a test whose one statistic is A², which TestU01 counts as a second level.
#[derive(Default)]
#[repr(transparent)]
pub struct Fit(Basic);

impl Part for Fit {
    fn set(&mut self, statistic: Option<&Replicates>) {
        self.0.set(None);
        if let Some(statistic) = statistic {
            self.0.sVal2[ANDERSON_DARLING] = statistic.sum.value;
            self.0.pVal2[ANDERSON_DARLING] = statistic.sum.upper;
        }
    }

    fn lines_of(statistic: &Replicates) -> Vec<Line> {
        vec![Line::of_sum(statistic)]
    }
}

/// `sres_Chi2`
#[derive(Default)]
#[repr(C)]
pub struct ChiSquare {
    basic: Basic,
    degFree: c_long,
}

impl Part for ChiSquare {
    fn set(&mut self, statistic: Option<&Replicates>) {
        self.basic.set(statistic);
        self.degFree = statistic.and_then(|statistic| statistic.degrees_of_freedom).unwrap_or(0) as c_long;
    }

    fn lines_of(statistic: &Replicates) -> Vec<Line> {
        Basic::lines_of(statistic)
    }
}

/// `sres_Disc`
#[repr(C)]
pub struct Discrete {
    sVal1: Box<Collector>,
    sVal2: f64,
    pLeft: f64,
    pRight: f64,
    pVal2: f64,
}

impl Default for Discrete {
    fn default() -> Self {
        let [sVal2, pLeft, pRight, pVal2] = [NOT_COMPUTED; _];
        Self { sVal1: Box::default(), sVal2, pLeft, pRight, pVal2 }
    }
}

impl Part for Discrete {
    fn set(&mut self, statistic: Option<&Replicates>) {
        self.sVal1.set(values(statistic));
        let figures =
            statistic.map(|Replicates { sum, .. }| [sum.value, sum.lower, sum.upper, discrete_p(*sum)]);
        [self.sVal2, self.pLeft, self.pRight, self.pVal2] = figures.unwrap_or([NOT_COMPUTED; _]);
    }

    fn lines_of(statistic: &Replicates) -> Vec<Line> {
        vec![Line::of_count(statistic)]
    }
}

/// An `sres_Disc` whose second level is the largest statistic.
#[derive(Default)]
#[repr(transparent)]
pub struct Largest(Discrete);

impl Largest {
    fn of(statistic: &Replicates) -> Replicates {
        let count = statistic.each.len() as f64;
        let largest = statistic.each.iter().max_by(|left, right| left.value.total_cmp(&right.value));
        let Figure { value, upper, lower } = *largest.unwrap_or(&statistic.sum);
        let sum = Figure { value, upper: -(count * (-upper).ln_1p()).exp_m1(), lower: lower.powf(count) };
        Replicates { sum, detail: None, ..statistic.clone() }
    }
}

impl Part for Largest {
    fn set(&mut self, statistic: Option<&Replicates>) {
        self.0.set(statistic.map(Self::of).as_ref());
    }

    fn lines_of(statistic: &Replicates) -> Vec<Line> {
        vec![Line { title: statistic.title.clone(), ..Line::of_count(&Self::of(statistic)) }]
    }
}

/// `sres_Poisson`
#[derive(Default)]
#[repr(C)]
pub struct Poisson {
    counts: Discrete,
    Lambda: f64,
    Mu: f64,
}

impl Part for Poisson {
    fn set(&mut self, statistic: Option<&Replicates>) {
        self.counts.set(statistic);
        if statistic.is_some() {
            self.counts.sVal2 = values(statistic).sum();
        }
        self.Lambda = statistic.and_then(|statistic| statistic.expected).unwrap_or(NOT_COMPUTED);
        self.Mu = if self.Lambda < 0.0 { NOT_COMPUTED } else { self.Lambda * self.counts.sVal1.NObs as f64 };
    }

    fn lines_of(statistic: &Replicates) -> Vec<Line> {
        Discrete::lines_of(statistic)
    }
}
