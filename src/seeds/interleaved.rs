//! The streams dealt into one, a word from each in turn, and given to the tests of `interleaved.toml`.

use std::f64::consts::LN_10;

use super::layout::{SeedLayout, distinct};
use super::search::{LN_FAIL, LeastLikely, Question, condensed};
use super::streams::Streams;
use crate::battery::Battery;
use crate::error::Result;
use crate::report::{Report, Row};
use crate::source::{Origin, OriginKind, Source};
use crate::text::counted;

const MEANING: &str = "Taken side by side, the streams fail tests that independent ones pass. A simulation that gives \
                       each particle or task its own stream meets its numbers in just this order.";

/// So many streams are dealt into one, and then the next so many, until all are used.
const WIDTHS: [(usize, &str); 4] =
    [(2, "2 streams"), (4, "4 streams"), (16, "16 streams"), (usize::MAX, "all streams")];
/// The first outputs of all streams are tested by themselves: as many of each as make up so many words.
const FIRST_WORDS: usize = 1 << 14;

/// The rows, and a likely cause in the input itself if one stream alone fails as well.
pub(super) fn interleaved(
    streams: &Streams,
    layout: &SeedLayout,
    threads: usize,
) -> Result<(Vec<Row>, Option<String>)> {
    let battery = Battery::from_toml(include_str!("interleaved.toml"))?;
    let members = layout.members();
    let mut dealer = Interleaver { battery, streams, threads, alone: None };
    let depth = FIRST_WORDS.div_ceil(members.len().max(1)).min(streams.length);
    let starts: Vec<&[u64]> = members.iter().map(|&member| &streams.whole(member)[..depth]).collect();
    let subject = format!("Taken across {} streams, the first {}", starts.len(), counted(depth, "output"));
    let across = dealer.row("across_seeds", "first outputs", &starts, starts.len(), &subject)?;
    let mut rows = Vec::new();
    // The first series is the one that most users have. With it, a quarter of the words will do for each width.
    let in_series = distinct(layout.series.iter().take(1).flat_map(|group| group.members.iter().copied()));
    for (width, statistic) in WIDTHS {
        let (members, name) = match layout.series.first() {
            Some(series) if width < members.len() => (&in_series, &*series.name),
            _ if width == usize::MAX => (&members, "all streams"),
            _ => continue,
        };
        let width = width.min(members.len());
        let parts: Vec<&[u64]> = members.iter().map(|&member| streams.settled(member)).collect();
        let subject = format!("Interleaved {width} at a time, the outputs of {name}");
        rows.push(dealer.row("interleaved", statistic, &parts, width, &subject)?);
    }
    // The fewest streams that show it say the most.
    let chosen = Vec::from_iter(rows.iter().position(|row| row.finding.is_some()));
    let rows = [vec![across], condensed(rows, &chosen)].concat();
    Ok((rows, dealer.alone.and_then(|report| report.diagnosis)))
}

struct Interleaver<'a> {
    battery: Battery,
    streams: &'a Streams,
    threads: usize,
    /// The report on one stream by itself, once a failure has called for it.
    alone: Option<Report>,
}

impl Interleaver<'_> {
    fn row(
        &mut self,
        test: &'static str,
        statistic: &'static str,
        parts: &[&[u64]],
        width: usize,
        subject: &str,
    ) -> Result<Row> {
        let question = Question { test, statistic, meaning: MEANING };
        let mut search = LeastLikely::default();
        if width < 2 {
            return Ok(search.row(&question, String::new()));
        }
        let report = self.run(parts, width)?;
        let tails = report.results.iter().flat_map(|row| [row.log10_p, row.log10_p_lower]).flatten();
        let tries = tails.clone().count();
        let log10_tail = tails.fold(0.0, f64::min);
        if tries == 0 {
            return Ok(question.not_run(FIRST_WORDS.div_ceil(parts.len())));
        }
        let failed = failures(&report);
        search.offer(tries, (log10_tail * LN_10).max(f64::MIN), failed.len(), String::new);
        if search.has_failed() {
            let alone = self.alone()?;
            let blame = match failed.iter().filter(|test| alone.contains(test)).count() {
                0 => "One stream by itself does not.",
                count if count == failed.len() => "So does one stream by itself: the generator is at fault.",
                _ => "One stream by itself fails some of them.",
            };
            search.finding = Some(format!("{subject} fail {}. {blame}", failed.join(", ")));
        }
        Ok(search.row(&question, format!("{} words", parts.len() * parts[0].len())))
    }

    /// The tests that the longest stream fails by itself.
    fn alone(&mut self) -> Result<Vec<String>> {
        if self.alone.is_none() {
            let longest =
                self.streams.all.iter().map(|stream| &stream.words[..]).max_by_key(|words| words.len());
            self.alone = Some(self.run(&[&longest.unwrap_or_default()[self.streams.discarded..]], 1)?);
        }
        Ok(self.alone.iter().flat_map(failures).collect())
    }

    /// Deals the `parts`, which are equally long, `width` at a time.
    fn run(&self, parts: &[&[u64]], width: usize) -> Result<Report> {
        let bits = self.streams.bits;
        let length = parts[0].len();
        let mut words = Vec::with_capacity(parts.len() * length);
        for hand in parts.chunks(width) {
            (0..length).for_each(|index| words.extend(hand.iter().map(|part| part[index] >> (64 - bits))));
        }
        let origin = Origin::new(OriginKind::Function, "the streams", bits);
        let runner = self.battery.runner().threads(self.threads).max_bytes(origin.bytes(words.len() as u64));
        let mut words = words.into_iter();
        runner.run(Source::endless(origin, move |block| block.fill_with(|| words.next().unwrap_or(0))))
    }
}

fn failures(report: &Report) -> Vec<String> {
    let failed =
        report.results.iter().filter(|row| row.log10_tail().is_some_and(|tail| tail * LN_10 < LN_FAIL));
    distinct(failed.map(|row| &*row.test)).into_iter().map(String::from).collect()
}
