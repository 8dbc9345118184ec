//! Reading on in search of a cycle, and what that adds to the result.

use super::cycle::CycleFinder;
use super::reader::WordReader;
use super::result::{Cycle, Period, PeriodOf};
use crate::error::Result;
use crate::message::{Message, message};
use crate::spectral::Integer;
use crate::text::counted;

impl Period {
    /// Reads on until the `finder` is sure of a cycle or the words end. Gives the notes on how that went.
    pub(super) fn seek_cycle(
        &mut self,
        reader: &mut WordReader,
        mut finder: CycleFinder,
    ) -> Result<Vec<Message>> {
        while !finder.is_settled() {
            match reader.next(usize::MAX)? {
                [] => break,
                words => finder.push(words),
            }
        }
        // The finder counts the words as they were read.
        let [read, own] = [reader.source.origin().bits, self.source.bits].map(u64::from);
        let in_own_words = |words: u64| (words * read).div_ceil(own);
        if let Some(found) = finder.cycle() {
            let length = num_integer::lcm(found.distance * read, own) / own;
            let confirmed_on = in_own_words(finder.held_for(found));
            self.cycle = Some(Cycle { length, tail_at_most: in_own_words(found.from), confirmed_on });
            if self.period.as_ref().is_none_or(|known| known.0 != length.into()) {
                self.period = Some(Integer(length.into()));
                self.full_period = self.full_period.filter(|_| self.period_of == Some(PeriodOf::Recurrence));
            }
            self.period_of = Some(PeriodOf::Words);
            if length == 1 {
                self.full_period = Some(false);
            }
            return Ok(Vec::new());
        }
        let lower_bound = in_own_words(finder.lower_bound());
        if self.period_of == Some(PeriodOf::LinearBits) {
            self.period = None;
            self.period_of = None;
            self.full_period = None;
        } else if self.period.is_some() {
            return Ok(Vec::new());
        }
        self.period_at_least = Some(lower_bound);
        let repetition = match (finder.begun(), finder.fallen) {
            (Some(found), _) => Some((found, "but too near the end to tell a cycle from a passing repeat")),
            (None, fallen) => fallen.map(|found| (found, "but not for good, so that is no cycle")),
        };
        let repetition = repetition.map(|(found, but)| {
            let [from, distance] = [found.from, found.distance].map(in_own_words);
            let distance = counted(distance as usize, "word");
            message!("The words from word {from} on come again after {distance}, {but}.")
        });
        Ok(repetition.into_iter().chain([reader.why_it_stopped()]).collect())
    }
}
