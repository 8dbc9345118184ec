//! The period of a congruential, lagged or with-carry generator, once it is named from its words.

use num_bigint::BigInt;

use super::order::mersenne;
use super::result::{Period, PeriodOf};
use crate::battery::Battery;
use crate::error::Result;
use crate::evidence::Identified;
use crate::source::{Origin, OriginKind, Source};
use crate::spectral::{Integer, identify};

/// A generator, and the spec of one that has its period.
pub(super) type Named = (Identified, Option<String>);

/// The generator that these `words` come from, if it can be told.
pub(super) fn recover(words: &[u64], bits: u32, threads: usize) -> Result<Option<Named>> {
    if let Some((named, spec)) = identify::whole(words, bits) {
        return Ok(Some((named, Some(spec))));
    }
    Ok(by_tests(words, bits, threads)?.map(|named| {
        let spec = named.spec.clone();
        (named, spec)
    }))
}

fn by_tests(words: &[u64], bits: u32, threads: usize) -> Result<Option<Identified>> {
    let battery = Battery::from_toml(include_str!("naming.toml"))?;
    let origin = Origin::new(OriginKind::Function, "the first words", bits);
    let runner = battery.runner().threads(threads);
    let runner = runner.max_bytes(origin.bytes(words.len() as u64));
    let mut rest = words.iter().copied();
    let source = Source::endless(origin, move |block| block.fill_with(|| rest.next().unwrap_or(0)));
    // Words of which none of those tests can make anything are refused there, and only have no name here.
    let Ok(report) = runner.run(source) else { return Ok(None) };
    Ok(report.results.into_iter().find_map(|row| row.identified).map(|named| *named))
}

impl Period {
    /// A recurrence of whole words says more than one of some bits.
    pub(super) fn take_recurrence(&mut self, (named, spec): Named) {
        let known = self.period_of_lagged_sum(&named).or_else(|| identify::period(&named, &spec?));
        self.period_of = known.as_ref().map(|_| PeriodOf::Recurrence);
        self.full_period = known.as_ref().and_then(|known| known.1);
        self.period = known.map(|known| Integer(known.0));
        self.identified = Some(named);
    }

    /// A sum of two terms modulo 2^w whose low bit has a primitive trinomial of degree r > 2 has the period
    /// 2^(w-1)·(2^r - 1) (Brent, 1994).
    fn period_of_lagged_sum(&self, named: &Identified) -> Option<(BigInt, Option<bool>)> {
        let modulus: BigInt = named.modulus.as_ref()?.parse().ok()?;
        let linear = self.linear.as_ref()?;
        let applies = named.family == "lagged"
            && modulus.magnitude().count_ones() == 1
            && named.order > 2
            && self.degree == Some(named.order as usize)
            && linear.primitive == Some(true);
        applies.then(|| (mersenne(named.order as usize) * modulus / 2, Some(true)))
    }
}
