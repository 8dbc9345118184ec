//! Values of a law other than the uniform one. Each becomes a class of exactly known probability, and through the
//! distribution function a part of a word.

use std::io;
use std::sync::Arc;

use super::arrangement::{self, Keys};
use super::cells::RoundingCells;
use super::intervals::{Intervals, Symbols, most_symbols};
use super::range::RangeWords;
use super::rounding::Cell;
use super::sample::{Sample, real, whole};
use crate::input::content::{Numbers, fault, not_finite};
use crate::message::{Message, message};
use crate::options::{BITS, LAW, Reading, Rules};
use crate::stats::{NamedLaw, OpenLaw};
use crate::text::{counted, format_real};
use crate::words::{Domain, FaultKind, LawClasses, Values};

/// Fewer values are not fitted.
const LEAST_TO_FIT: usize = 20;
/// Words of values with all the digits of a double, and of others. Both stay 8 bits short of the uniform numbers that
/// such values are commonly made of, whose own grid would otherwise show.
const FINE_BITS: u32 = 24;
const COARSE_BITS: u32 = 16;
const MAX_BITS: u32 = 28;
/// Values are fine where a typical one has less than this probability.
const FINE_MASS: f64 = 1.0 / (1u64 << 40) as f64;
/// No number may be likelier than this, since a word would then take millions of them.
const MAX_MASS: f64 = 0.9999;
/// An infinity is the rounding of a large value if the law has more than this beyond what a sampler can reach.
const OVERFLOW_MASS: f64 = 1.0 / (1u64 << 56) as f64;

pub(super) fn words<'a>(
    numbers: Box<dyn Numbers + 'a>,
    sample: &Sample,
    law: &Arc<NamedLaw>,
    reading: &Reading,
    how: &mut String,
) -> Result<RangeWords<'a>, Message> {
    if reading.bits.is_some_and(|bits| bits > MAX_BITS) {
        return Err(message!(
            "{}: a word that is made through a distribution function has at most {MAX_BITS}",
            BITS
        ));
    }
    let cells = RoundingCells::new(law, sample, reading.rules);
    let (classes, bounds) = cells.classes();
    let likeliest = classes.masses().into_iter().fold(0.0, f64::max);
    if likeliest > MAX_MASS && !sample.reals.is_empty() {
        return Err(too_narrow(&cells));
    }
    let typical = law.quantile(0.75, 0.25);
    let is_fine = cells.mass(cells.cell(typical)) < FINE_MASS
        && (reading.rules == Rules::First || cells.float_mass(typical, 53) < FINE_MASS);
    let bits = reading.bits.unwrap_or(if is_fine { FINE_BITS } else { COARSE_BITS });
    let caution = law.caution().map(|caution| format!(" ({caution})")).unwrap_or_default();
    *how += &format!(
        ", of the law {law}{caution}, made through its distribution function into words of {bits} bits"
    );
    let are_doubles_points = cells.heaviest_double < 2f64.powi(-12 - bits as i32);
    let domain =
        Domain::beside_words(Values::Law(Arc::new(classes)), most_symbols(bits, likeliest.min(MAX_MASS)));
    let values = LawValues { numbers, cells, bounds };
    Ok((Box::new(Intervals::new(Shares { values, are_doubles_points }, bits)), bits, domain))
}

/// The same for a law whose parameters are to be estimated. The `sample` gives a first estimate, which only places the
/// classes. A distribution function with estimated parameters would give words that are not quite uniform, so they are
/// made of the order of the values.
pub(super) fn fitted_words<'a>(
    numbers: Box<dyn Numbers + 'a>,
    sample: &Sample,
    open: &Arc<OpenLaw>,
    how: &mut String,
) -> Result<RangeWords<'a>, Message> {
    let values: Vec<f64> = sample.reals.iter().map(|real| real.value).collect();
    if values.len() < LEAST_TO_FIT {
        return Err(message!(
            "it has {}, and {} needs {LEAST_TO_FIT}",
            counted(values.len(), "finite value"),
            LAW.with(open)
        ));
    } else if values.iter().all(|&value| value == values[0]) {
        let why = format!("its first {} values are all {}", values.len(), format_real(values[0]));
        return Err(message!("{why}, so the source is stuck, or they are too few for {}", LAW.with(open)));
    }
    let unfit = |why: String| message!("no law {} fits its first values: {why}", open.to_string());
    let law = Arc::new(open.first_estimate(&values).map_err(unfit)?);
    let cells = RoundingCells::new(&law, sample, Rules::default());
    let (classes, bounds) = cells.classes();
    let likeliest = classes.masses().into_iter().fold(0.0, f64::max);
    if likeliest > MAX_MASS {
        return Err(too_narrow(&cells));
    }
    *how += &format!(", of the law {open}");
    let kind = Values::Law(Arc::new(LawClasses { open: Some(Arc::clone(open)), ..classes }));
    Ok(arrangement::words(LawValues { numbers, cells, bounds }, kind, likeliest, how))
}

/// The refusal of a law that has nearly all its mass in one cell, which may be one number or many that were merged.
fn too_narrow(cells: &RoundingCells) -> Message {
    let law = &cells.law;
    if cells.mass_at_median() > MAX_MASS {
        message!(
            "its values have too few digits to show the law {law}, which would give one number more than 9,999 times in \
             10,000; check the parameters, or keep more digits"
        )
    } else {
        message!(
            "the law {law} is too narrow to be tested: more than 9,999 times in 10,000 its value lies where a sampler's \
             own rounding could show, and all such values count as one; check the parameters"
        )
    }
}

/// Numbers that are held to a law, and put into its classes.
struct LawValues<'a> {
    numbers: Box<dyn Numbers + 'a>,
    cells: RoundingCells,
    /// The greatest number of each class but the last.
    bounds: Vec<f64>,
}

impl LawValues<'_> {
    /// The next number and its cell. Its class is added to `values`.
    #[inline]
    fn next_cell(&mut self, values: &mut Vec<u64>) -> io::Result<Option<(f64, Cell)>> {
        let Some(number) = self.numbers.next()? else { return Ok(None) };
        let value = real(number).value;
        let law = &self.cells.law;
        let cell = self.cells.cell(value);
        let (least, most) = law.support();
        let is_overflow = || (value == least || value == most) && self.cells.mass(cell) > OVERFLOW_MASS;
        if !value.is_finite() && !is_overflow() {
            return Err(not_finite(&*self.numbers, value));
        } else if law.is_discrete() && whole(number).is_none() {
            return Err(self.numbers.error(message!("is not whole, as a value of the law {law} is")));
        } else if !self.cells.allow(value) {
            let [least, most] = [least, most].map(format_real);
            return Err(self
                .numbers
                .error(message!("cannot come from the law {law}, which runs from {least} to {most}")));
        } else if law.may_have_gaps() && self.cells.is_in_gap(value) {
            let why = "lies between two values of the table that have the same cumulative probability";
            return Err(fault(FaultKind::Impossible, self.numbers.error(why.into()).to_string()));
        }
        values.push(self.bounds.partition_point(|&bound| bound < cell.centre) as u64);
        Ok(Some((value, cell)))
    }
}

impl Keys for LawValues<'_> {
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<f64>> {
        Ok(self.next_cell(values)?.map(|(value, _)| value))
    }

    fn notes(&mut self) -> Vec<Message> {
        self.numbers.notes()
    }
}

struct Shares<'a> {
    values: LawValues<'a>,
    /// Whether the share of one double is too small to matter to a word. That saves half the work.
    are_doubles_points: bool,
}

impl Symbols for Shares<'_> {
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<(f64, f64)>> {
        let Some((value, cell)) = self.values.next_cell(values)? else { return Ok(None) };
        let cells = &self.values.cells;
        if self.are_doubles_points && cell.below + cell.above < 1e-15 * value.abs() {
            let below = cells.law.split(value).0;
            return Ok(Some((below, below)));
        }
        let [from, to] = cells.ends(cell);
        Ok(Some((from.0, to.0.max(from.0))))
    }

    fn notes(&mut self) -> Vec<Message> {
        self.values.numbers.notes()
    }
}
