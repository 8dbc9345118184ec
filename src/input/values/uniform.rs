//! Numbers that a rule turns into values, one for one.

use std::io;

use crate::input::content::{Number, Numbers, fill_with, not_finite};
use crate::message::Message;
use crate::words::{Ending, Stream};

pub(super) trait ConversionRule {
    /// Whether its numbers are the results of arithmetic, which a NaN is a fault of. Among whole numbers it is a mistake.
    const TAKES_REALS: bool = false;

    /// The value of a number, or the end of a sentence on why it has none.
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

impl<R: ConversionRule> Stream for Converted<'_, R> {
    fn fill(&mut self, values: &mut [u64]) -> usize {
        let filled;
        (filled, self.error) = fill_with(values, || match self.numbers.next()? {
            None => Ok(None),
            Some(Number::Real { value, .. }) if !value.is_finite() => Err(if R::TAKES_REALS {
                not_finite(&*self.numbers, value)
            } else {
                self.numbers.error("is not a whole number".into())
            }),
            Some(number) => self.rule.value(number).map(Some).map_err(|why| self.numbers.error(why)),
        });
        filled
    }

    fn ending(&mut self) -> io::Result<Ending> {
        let notes = self.numbers.notes().into_iter().chain(self.rule.note()).collect();
        self.error.take().map_or(Ok(Ending { stray: None, notes }), Err)
    }
}
