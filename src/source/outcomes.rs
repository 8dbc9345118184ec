//! The source of outcomes that a program draws. They are written as lines, and read by the same rules as a file.

use std::io::{self, Read, Write};

use super::{OriginKind, Source};
use crate::error::Result;
use crate::options::{Law, Reading};

/// What [`Source::from_outcomes`] takes: a number, a `bool`, a `char`, a string, or an array or vector of those.
pub trait Outcome: sealed::Line {}

impl<T: sealed::Line> Outcome for T {}

mod sealed {
    pub trait Line {
        fn write(&self, line: &mut Vec<u8>);
    }
}

macro_rules! written {
    ($form:literal: $($type:ty),*) => {$(
        impl sealed::Line for $type {
            fn write(&self, line: &mut Vec<u8>) {
                write!(line, $form, self).expect("a vector takes all that is written");
            }
        }
    )*};
}
written!("{}": u8, u16, u32, u64, usize, i8, i16, i32, i64, isize, bool, char, str, String);
// This gives a very large or small float an exponent.
written!("{:?}": f32, f64);

impl<T: sealed::Line + ?Sized> sealed::Line for &T {
    fn write(&self, line: &mut Vec<u8>) {
        (**self).write(line);
    }
}

impl<T: sealed::Line> sealed::Line for [T] {
    fn write(&self, line: &mut Vec<u8>) {
        for (place, item) in self.iter().enumerate() {
            line.extend((place > 0).then_some(b'\t'));
            item.write(line);
        }
    }
}

impl<T: sealed::Line, const N: usize> sealed::Line for [T; N] {
    fn write(&self, line: &mut Vec<u8>) {
        self[..].write(line);
    }
}

impl<T: sealed::Line> sealed::Line for Vec<T> {
    fn write(&self, line: &mut Vec<u8>) {
        self[..].write(line);
    }
}

struct Lines<I> {
    outcomes: std::iter::Fuse<I>,
    /// What is written and not yet read.
    text: Vec<u8>,
}

impl<I: Iterator<Item: Outcome>> Read for Lines<I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.len() < buffer.len()
            && let Some(outcome) = self.outcomes.next()
        {
            sealed::Line::write(&outcome, &mut self.text);
            self.text.push(b'\n');
        }
        let count = (&self.text[..]).read(buffer)?;
        self.text.drain(..count);
        Ok(count)
    }
}

impl<'a> Source<'a> {
    /// Outcomes that should follow a `law`, such as the samples of a `Distribution` of any version of `rand`.
    ///
    /// ```
    /// use rand::{SeedableRng, distr::Distribution, distr::weighted::WeightedIndex};
    /// use rng_battery::{Battery, Source};
    ///
    /// let samples = WeightedIndex::new([70, 25, 5]).unwrap().sample_iter(rand_pcg::Pcg64::seed_from_u64(1));
    /// let source = Source::from_outcomes(samples.take(100_000), "weights:0=70,1=25,2=5".parse()?)?;
    /// assert!(Battery::builtin("stream")?.run(source)?.passed());
    /// # Ok::<(), rng_battery::Error>(())
    /// ```
    ///
    /// `stream` reads until the outcomes end or fail. [`Reading::open_outcomes`] takes tokens, and another sample in place of a law.
    pub fn from_outcomes(outcomes: impl IntoIterator<Item: Outcome, IntoIter: 'a>, law: Law) -> Result<Self> {
        Reading::default().law(law).open_outcomes(outcomes, "outcomes")
    }
}

impl Reading {
    /// The source of these `outcomes`, each of which is read as a line of a file would be.
    pub fn open_outcomes<'a>(
        &self,
        outcomes: impl IntoIterator<Item: Outcome, IntoIter: 'a>,
        name: &str,
    ) -> Result<Source<'a>> {
        let lines = Lines { outcomes: outcomes.into_iter().fuse(), text: Vec::new() };
        Ok(self.open(lines, name)?.started_as(OriginKind::Function, None))
    }
}
