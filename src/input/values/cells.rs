//! The numbers that can be given for the values of a law, each with the share of the law that it stands for.

use std::sync::Arc;

use super::rounding::{Cell, Rounding};
use super::sample::{Real, Sample};
use crate::options::Rules;
use crate::stats::{NamedLaw, mass_between};
use crate::words::LawClasses;

/// The classes of the body are equally likely. In each tail, eight go to every halving as far as values can be expected.
const BODY_CLASSES: u32 = 256;
/// The last class of a tail has probability 2^-this. At an end that can be reached it is wider, since a generator of
/// single precision gives that very end now and then.
const OPEN_TAIL_BITS: u32 = 72;
const CLOSED_TAIL_BITS: u32 = 24;
/// Where one float is likelier than this, a sampler's own rounding would show.
const HEAVY_FLOAT: f64 = 1.0 / (1 << 22) as f64;
/// So many floats are then taken together. An error of a few of them at each end stays unseen for 10^8 values.
const MERGED_FLOATS: f64 = 256.0;
/// Where no double is likelier than this, the end of a cell may be rounded to one.
const LIGHT_DOUBLE: f64 = 1.0 / (1u64 << 36) as f64;
/// Arithmetic can put a value so many floats beyond the end of its law.
const STRAY_FLOATS: f64 = 4.0;

pub(super) struct RoundingCells {
    pub law: Arc<NamedLaw>,
    rounding: Rounding,
    /// That of the values themselves, before any floats were taken together.
    own_rounding: Rounding,
    /// The first and the last cell, which take in all numbers beyond them.
    lowest: Cell,
    highest: Cell,
    /// The probability of the likeliest double that is a cell by itself, or 1 if that is not known, as where the first
    /// and the last cell hold nearly all of the law.
    pub heaviest_double: f64,
}

/// A point between two cells.
struct Edge {
    /// No centre below the edge is greater than this, and all above it are.
    last_below: f64,
    place: f64,
    split: (f64, f64),
}

impl RoundingCells {
    pub fn new(law: &Arc<NamedLaw>, sample: &Sample, rules: Rules) -> Self {
        let cells = Self::of_sample(law, sample, rules);
        let heaviest_double = cells.floats(53).map(|(_, mass)| mass).reduce(f64::max).unwrap_or(1.0);
        Self { heaviest_double, ..cells }
    }

    fn of_sample(law: &Arc<NamedLaw>, sample: &Sample, rules: Rules) -> Self {
        if law.is_discrete() {
            return Self::rounded(law, Rounding::WHOLE);
        }
        let mut cells = Self::rounded(law, Rounding::of(sample));
        let singles = Self::rounded(law, Rounding { precision: 24, ..cells.rounding });
        if cells.rounding.precision > 24 && singles.are_likelier(&cells, sample) {
            cells = singles;
        }
        // Adding a location rounds once, as the cells assume, and so does a cast to half precision. A product, a
        // quotient or a power rounds a number that was rounded before, which leaves single floats uneven.
        if law.location().is_some() || cells.rounding.precision < 24 || rules == Rules::First {
            return cells;
        }
        let heavy =
            cells.floats(cells.rounding.precision).filter(|&(_, mass)| mass * law.roughness() > HEAVY_FLOAT);
        let merged = heavy.fold(cells.rounding, |rounding, (value, _)| {
            rounding.spanning(MERGED_FLOATS * law.roughness(), value)
        });
        Self { own_rounding: cells.rounding, ..Self::rounded(law, merged) }
    }

    /// The probability of the one number that the law's median is written as.
    pub fn mass_at_median(&self) -> f64 {
        self.mass(self.own_rounding.cell(self.law.quantile(0.5, 0.5)))
    }

    /// A sampler's squares and quotients overflow or underflow at about the root of what the type can hold. And just
    /// before an end other than 0, floats are too coarse for a law that crowds there. Values beyond count as one.
    fn rounded(law: &Arc<NamedLaw>, rounding: Rounding) -> Self {
        let may_be_singles = rounding.digits.is_some_and(|digits| digits <= 9);
        let (reach, smallest, largest) = match rounding.precision {
            ..24 => (f64::INFINITY, 0.0, 32_768.0),
            24 => (1e18, 1e-37, 1e37),
            _ => (if may_be_singles { 1e18 } else { 1e150 }, 1e-280, 1e300),
        };
        let (least, most) = law.support();
        let inner = |end: f64, inwards: f64| {
            let margin = match law.location() {
                _ if end == 0.0 => (law.scale() / reach).max(smallest),
                None => end.abs() / 2f64.powi(30),
                Some(_) => 0.0,
            };
            let far = law.location().unwrap_or(0.0) - inwards * law.scale() * reach;
            rounding.cell(if end.is_finite() { end + inwards * margin } else { far }.clamp(-largest, largest))
        };
        let lowest = Cell { below: f64::INFINITY, ..inner(least, 1.0) };
        let last = inner(most, -1.0);
        // With few digits one cell can hold both, and the next then takes all the rest.
        let last = if last.centre > lowest.centre {
            last
        } else {
            rounding.cell(lowest.centre + 2.0 * lowest.above)
        };
        let highest = Cell { above: f64::INFINITY, ..last };
        Self { law: Arc::clone(law), rounding, own_rounding: rounding, lowest, highest, heaviest_double: 1.0 }
    }

    /// Whether the `sample` shows that it was rounded in this way, and not in the `other`. Singles that are printed with
    /// nearly all their digits give some decimals twice as often as others.
    fn are_likelier(&self, other: &Self, sample: &Sample) -> bool {
        // This asks the roundings, since the first and the last cell also take in numbers that no single is printed as.
        let is_printed_single =
            |value: f64| other.rounding.cell(self.rounding.cell(value).centre) == other.rounding.cell(value);
        let ln_ratio = |real: &Real| {
            let ours = self.cell(real.value);
            let theirs = other.cell(real.value);
            if ours == theirs {
                Some(0.0)
            } else if is_printed_single(real.value) || real.is_shortest_of_a_single() {
                Some((self.mass(ours) / other.mass(theirs)).ln())
            } else {
                None
            }
        };
        sample.reals.iter().map(ln_ratio).sum::<Option<f64>>().is_some_and(|ln| ln > 20.0)
    }

    pub fn cell(&self, value: f64) -> Cell {
        let cell = self.rounding.cell(value.max(self.lowest.centre).min(self.highest.centre));
        if value.min(cell.centre) <= self.lowest.centre {
            self.lowest
        } else if value.max(cell.centre) >= self.highest.centre {
            self.highest
        } else {
            cell
        }
    }

    /// Whether the law can give a finite `value`.
    pub fn allow(&self, value: f64) -> bool {
        let (least, most) = self.law.support();
        (least..=most).contains(&value) || {
            let Cell { centre, below, above } = self.rounding.cell(value);
            let slack = STRAY_FLOATS * self.rounding.spacing(value);
            (centre - least) + above + slack >= 0.0 && (centre - most) - below - slack <= 0.0
        }
    }

    /// Whether a `value` lies in a stretch between the law's ends that has no probability.
    pub fn is_in_gap(&self, value: f64) -> bool {
        let Cell { centre, below, above } = self.rounding.cell(value);
        // This is wide enough for the probability of a sound value to show in a double.
        let (least, most) = self.law.support();
        let slack = (STRAY_FLOATS * self.rounding.spacing(value)).max(1e-9 * (most - least));
        let [from, to] = [centre - below - slack, centre + above + slack].map(|end| self.law.split(end));
        from == to
    }

    /// The probability below each end of a `cell`, and above it.
    pub fn ends(&self, Cell { centre, below, above }: Cell) -> [(f64, f64); 2] {
        let split = |offset: f64| {
            let is_light = self.heaviest_double < LIGHT_DOUBLE;
            if is_light { self.law.split(centre + offset) } else { self.law.split_near(centre, offset) }
        };
        [
            if below.is_finite() { split(-below) } else { (0.0, 1.0) },
            if above.is_finite() { split(above) } else { (1.0, 0.0) },
        ]
    }

    pub fn mass(&self, cell: Cell) -> f64 {
        let [from, to] = self.ends(cell);
        mass_between(from, to)
    }

    /// Floats of this `precision` from all over the law, the likeliest ones among them, each with its probability.
    fn floats(&self, precision: u32) -> impl Iterator<Item = (f64, f64)> {
        let binary = Rounding::binary(precision);
        let body = [0.01, 0.25, 0.5, 0.75, 0.99].map(|below| self.law.quantile(below, 1.0 - below));
        let last = self.highest.centre - MERGED_FLOATS * binary.spacing(self.highest.centre);
        let inner =
            (self.lowest.centre + self.lowest.above).next_up()..self.highest.centre - self.highest.below;
        let values = body.into_iter().chain([last]).filter(move |value| inner.contains(value));
        values.map(move |value| (value, self.float_mass(value, precision)))
    }

    /// The mean probability of the floats of this `precision` around `value`. That of one double alone is lost where a
    /// distribution function rounds its argument: it comes out as 0 or as twice the truth.
    pub fn float_mass(&self, value: f64, precision: u32) -> f64 {
        let reach = MERGED_FLOATS / 2.0 * Rounding::binary(precision).spacing(value);
        self.mass(Cell { centre: value, below: reach, above: reach }) / MERGED_FLOATS
    }

    /// The classes for the tests of values, and the greatest centre that each but the last can have. Each edge lies
    /// between two cells, so that rounding moves no value across it.
    pub fn classes(&self) -> (LawClasses, Vec<f64>) {
        let mut edges: Vec<Edge> = Vec::new();
        for (below, above) in self.class_quantiles() {
            let cell = self.cell(self.law.quantile(below, above));
            let [from, to] = self.ends(cell);
            // A number that is likely by itself gets a class of its own.
            if to.0 - from.0 > below.min(above).min(1.0 / f64::from(BODY_CLASSES)) / 2.0 {
                edges.push(Edge {
                    last_below: cell.centre.next_down(),
                    place: cell.centre - cell.below,
                    split: from,
                });
            }
            edges.push(Edge { last_below: cell.centre, place: cell.centre + cell.above, split: to });
        }
        edges.sort_by(|left, right| left.last_below.total_cmp(&right.last_below));
        let mut classes =
            LawClasses { law: Arc::clone(&self.law), open: None, edges: Vec::new(), splits: Vec::new() };
        let mut bounds = Vec::new();
        for Edge { last_below, place, split: (below, above) } in edges {
            let last = classes.splits.last().copied().unwrap_or((0.0, 1.0));
            let grows =
                if below < 0.5 { below > last.0 * (1.0 + 1e-6) } else { above < last.1 * (1.0 - 1e-6) };
            if grows && below.min(above) > 2f64.powi(-80) {
                classes.edges.push(place);
                classes.splits.push((below, above));
                bounds.push(last_below);
            }
        }
        (classes, bounds)
    }

    /// The probability below and above each place at which a class should end.
    fn class_quantiles(&self) -> impl Iterator<Item = (f64, f64)> {
        let tail = |end: f64| {
            let bits = if end.is_finite() { CLOSED_TAIL_BITS } else { OPEN_TAIL_BITS };
            let eighths = (8 * BODY_CLASSES.ilog2() + 1..=8 * bits)
                .filter(|&eighths| eighths <= 8 * 28 || eighths % 16 == 0);
            eighths.map(|eighths| (-f64::from(eighths) / 8.0).exp2())
        };
        let (least, most) = self.law.support();
        let body = (1..BODY_CLASSES).map(|class| f64::from(class) / f64::from(BODY_CLASSES));
        let lower = tail(least).rev().chain(body).map(|below| (below, 1.0 - below));
        lower.chain(tail(most).map(|above| (1.0 - above, above)))
    }
}
