//! Numbers that a rule turns into values, one for one.

use std::io;

use crate::input::content::{Number, Numbers, not_finite};
use crate::message::Message;
use crate::words::{Ending, Stream};

pub(super) trait ConversionRule {
    /// Whether its numbers are the results of arithmetic, which a NaN is a fault of. Among whole numbers it is a mistake.
    const TAKES_REALS: bool = false;

    /// The value of a number, or the end of a sentence on why it has none. With that, the rule is as it was.
    fn value(&mut self, number: Number) -> Result<u64, Message>;

    /// A sentence for the report, once all numbers are read.
    fn note(&self) -> Option<Message> {
        None
    }
}

pub(super) fn converted<'a>(
    numbers: Box<dyn Numbers + 'a>,
    rule: impl ConversionRule + 'a,
) -> Box<dyn Stream + 'a> {
    Box::new(Converted { numbers, rule, error: None })
}

struct Converted<'a, R> {
    numbers: Box<dyn Numbers + 'a>,
    rule: R,
    error: Option<io::Error>,
}

impl<R: ConversionRule> Converted<'_, R> {
    /// Fills the start of `values`, and returns how many. That is 0 only at the end of the numbers.
    fn fill_some(&mut self, values: &mut [u64]) -> io::Result<usize> {
        let rule = &mut self.rule;
        let taken = self.numbers.offer(values.len(), &mut |numbers| {
            for (index, (value, &number)) in values.iter_mut().zip(numbers).enumerate() {
                // A number that has no value comes again by itself, where an error can point at it.
                let Ok(converted) = rule.value(number) else { return index };
                *value = converted;
            }
            numbers.len()
        })?;
        if taken > 0 {
            return Ok(taken);
        }
        values[0] = match self.numbers.next()? {
            None => return Ok(0),
            Some(Number::Real { value, .. }) if !value.is_finite() && R::TAKES_REALS => {
                return Err(not_finite(&*self.numbers, value));
            }
            Some(Number::Real { value, .. }) if !value.is_finite() => {
                return Err(self.numbers.error("is not a whole number".into()));
            }
            Some(number) => self.rule.value(number).map_err(|why| self.numbers.error(why))?,
        };
        Ok(1)
    }
}

impl<R: ConversionRule> Stream for Converted<'_, R> {
    fn fill(&mut self, values: &mut [u64]) -> usize {
        let mut filled = 0;
        self.error = None;
        while filled < values.len() {
            match self.fill_some(&mut values[filled..]) {
                Ok(count @ 1..) => filled += count,
                ended => {
                    self.error = ended.err();
                    break;
                }
            }
        }
        filled
    }

    fn ending(&mut self) -> io::Result<Ending> {
        let notes = self.numbers.notes().into_iter().chain(self.rule.note()).collect();
        self.error.take().map_or(Ok(Ending { stray: None, notes }), Err)
    }
}
