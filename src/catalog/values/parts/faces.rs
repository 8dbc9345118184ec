//! Says which values of a range are favoured, and what would do that.

use crate::catalog::parts::bins::Bins;
use crate::kernels::{Lane, vectorized};
use crate::text::listed;
use crate::words::Span;

/// A list of values is spelt out up to so many stretches.
const MAX_STRETCHES: usize = 5;

/// The values that are put into their classes at a time.
pub(crate) const CHUNK: usize = 1024;

vectorized! {
    /// Which of so many equal `parts` of the `span`, at most 2^16, each of the `values` lies in.
    pub(crate) fn parts_of<L: Lane>(values: &[L], span: Span, parts: usize, found: &mut [u16]) {
        let each = span.count / parts as u128;
        let pairs = found.iter_mut().zip(values);
        if each.is_power_of_two() && each * parts as u128 == span.count && each.ilog2() < L::WIDTH {
            pairs.for_each(|(part, value)| *part = value.shifted_down(each.ilog2()).wide() as u16);
        } else {
            pairs.for_each(|(part, value)| *part = span.part_of(value.wide(), parts) as u16);
        }
    }
}

/// The values from one to another, both included: "6", "5 and 6", "1 to 4".
pub(crate) fn stretch(span: Span, from: u128, to: u128) -> String {
    stretch_with(span, from, to, "and")
}

/// The same, with this `conjunction` between the values if there are just two.
pub(crate) fn stretch_with(span: Span, from: u128, to: u128, conjunction: &str) -> String {
    match to - from {
        0 => span.name(from),
        1 => format!("{} {conjunction} {}", span.name(from), span.name(to)),
        _ => format!("{} to {}", span.name(from), span.name(to)),
    }
}

/// "2.4% more often than", "3.1 times as often as".
pub(crate) fn more_often(ratio: f64) -> String {
    match 100.0 * (ratio - 1.0) {
        90.0.. => format!("{ratio:.1} times as often as"),
        percent @ 10.0.. => format!("{percent:.0}% more often than"),
        percent @ 0.1.. => format!("{percent:.1}% more often than"),
        percent => format!("{percent:.3}% more often than"),
    }
}

/// Each number of values that a generator is likely to have, beyond those of `span` and near enough for a remainder to
/// be measurably uneven, with its name.
pub(crate) fn likely_sources(span: Span) -> impl Iterator<Item = (u128, String)> {
    let binary = (1..=64).map(|bits| {
        (1 << bits, if bits == 8 { "a byte".into() } else { format!("a number of {bits} bits") })
    });
    let decimal = (1..=19).map(|digits| {
        (10u128.pow(digits), format!("a number of {}", crate::text::counted(digits as usize, "digit")))
    });
    binary
        .chain(decimal)
        .filter(move |(size, _)| (span.count..span.count << 24).contains(size) && size % span.count > 0)
}

/// What makes the values below `cut` come `ratio` times as often as the others, if a remainder can.
pub(crate) fn modulo_cause(span: Span, cut: u128, ratio: f64) -> Option<String> {
    let misfit = |size: u128| ((ratio - 1.0) * (size / span.count) as f64).ln().abs();
    let sources = likely_sources(span).filter(|(size, _)| size % span.count == cut && misfit(*size) < 0.7);
    let (_, name) = sources.min_by(|left, right| misfit(left.0).total_cmp(&misfit(right.0)))?;
    Some(format!(", as when {name} is taken mod {}", span.count))
}

/// Splits `bins`, whose starts in `span` are given, into the commoner and the rarer, and compares those in a sentence.
pub(crate) fn favoured(span: Span, bins: &Bins, start_of: impl Fn(usize) -> u128) -> String {
    let total = bins.total() as f64;
    let number = bins.counts.len();
    let rate = |bin: usize| bins.counts[bin] as f64 / bins.masses[bin];
    let mut ranked: Vec<usize> = (0..number).collect();
    ranked.sort_by(|&left, &right| rate(right).total_cmp(&rate(left)));
    // The split that leaves most of the chi-square statistic between the two groups.
    let sums = ranked[..number - 1].iter().scan((0.0, 0.0, 0), |(count, mass, taken), &bin| {
        *count += bins.counts[bin] as f64;
        *mass += bins.masses[bin];
        *taken += 1;
        Some((*count, *mass, *taken))
    });
    let between =
        |&(count, mass, _): &(f64, f64, usize)| (count - mass * total).powi(2) / (mass * (1.0 - mass));
    let (count, mass, taken) =
        sums.max_by(|left, right| between(left).total_cmp(&between(right))).unwrap_or_default();
    let (common, rare) = ranked.split_at_mut(taken);
    common.sort_unstable();
    rare.sort_unstable();
    let common = &*common;
    let rare = &*rare;

    let list = |bins: &[usize]| {
        let stretches: Vec<(u128, u128)> = bins
            .chunk_by(|left, right| left + 1 == *right)
            .map(|run| (start_of(run[0]), start_of(run[run.len() - 1] + 1) - 1))
            .collect();
        let names = stretches.iter().take(MAX_STRETCHES).flat_map(|&(from, to)| match to - from {
            1 => vec![span.name(from), span.name(to)],
            _ => vec![stretch(span, from, to)],
        });
        let mut names: Vec<String> = names.collect();
        if stretches.len() > MAX_STRETCHES {
            names.push("others".into());
        }
        let verb = if names.len() == 1 && stretches[0].0 == stretches[0].1 { "comes" } else { "come" };
        (listed(&names), verb)
    };
    let (more, more_come) = list(common);
    let (less, less_come) = list(rare);
    if count == total {
        let is_short = number as u128 == span.count && (rare == [0] || rare == [number - 1]);
        return format!(
            "{less} never {less_come}{}.",
            if is_short { ", as when a bound is off by one" } else { "" }
        );
    }
    let ratio = count / mass / ((total - count) / (1.0 - mass));
    let cause = if rare == [0, number - 1] && number as u128 == span.count && (1.5..2.7).contains(&ratio) {
        Some(
            ", as when a fraction is rounded to the nearest value, which leaves each end half a share".into(),
        )
    } else if rare[0] == taken {
        modulo_cause(span, start_of(taken), ratio)
    } else {
        None
    };
    format!("{more} {more_come} {} {less}{}.", more_often(ratio), cause.unwrap_or_default())
}
