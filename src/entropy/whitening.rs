//! A stream that looks perfect may be a pseudo-random generator's, with no entropy at all. Some of those can be caught.

use rayon::prelude::*;

use crate::battery::Battery;
use crate::error::Result;
use crate::report::RowVerdict;
use crate::source::{Origin, OriginKind, Source};

/// No test reads more words.
const WORDS: usize = 1 << 17;

/// What recurrence the `values` of so many `bits` obey, if one is found. Bytes may be parts of wider words.
pub(super) fn recurrence(values: &[u64], bits: u32) -> Result<Option<String>> {
    let battery = Battery::from_toml(include_str!("whitening.toml"))?;
    let ways: &[(usize, &str)] = if bits == 8 { &[(4, "*"), (1, "*"), (8, "linear_*")] } else { &[(1, "*")] };
    let search = |&(joined, tests): &(usize, &str)| {
        let origin = Origin::new(OriginKind::Function, "samples", bits * joined as u32);
        let runner = battery.runner().only(tests).threads(1);
        let runner = runner.max_bytes(origin.bytes(WORDS.min(values.len() / joined) as u64));
        let mut words =
            values.chunks(joined).map(|parts| parts.iter().rfold(0, |word, part| word << 8 | part));
        let report = runner
            .run(Source::endless(origin, move |block| block.fill_with(|| words.next().unwrap_or(0))))?;
        let how = if joined == 1 { String::new() } else { format!(" in words of {joined} samples") };
        Ok(report.rows(RowVerdict::Fail).next().map(|row| {
            let finding = row.finding.as_ref().map(|finding| format!(" {finding}")).unwrap_or_default();
            format!("The test {} of `structure` finds a recurrence{how}.{finding}", row.kind)
        }))
    };
    Ok(ways.par_iter().map(search).collect::<Result<Vec<_>>>()?.into_iter().flatten().next())
}
