//! Are the streams of different seeds independent?
//!
//! `layout` chooses the seeds and `streams` holds their first words. Each other file asks one kind of question. They
//! are asked from the grossest flaw to the finest, and what one has explained is kept from the next.

mod combination;
mod first;
mod interleaved;
mod layout;
mod multiple;
mod overlap;
mod relations;
mod same;
mod search;
mod streams;

use std::collections::HashSet;
use std::fmt::Display;
use std::time::Instant;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::engine::MemoryBudget;
use crate::error::{ErrorKind, Result};
use crate::generators;
use crate::message::{FrontEnd, Message, OptionName, OptionScope, message};
use crate::report::{JobHeader, Report, SeedsResult};
use crate::source::{Origin, OriginKind, Source};
use crate::text::counted;
use layout::SeedLayout;
use streams::{Drawn, Streams};

const NAME: &str = "seeds";
const SEED_BITS: OptionName = OptionName::new("seed_bits", OptionScope::ProgramAnd(FrontEnd::Python));
const STREAMS: OptionName = OptionName::new("streams", OptionScope::ProgramAnd(FrontEnd::Python));
const WORDS: OptionName = OptionName::new("words", OptionScope::ProgramAnd(FrontEnd::Python));
/// The words that all streams together may have: 1 GiB.
const MOST_WORDS: usize = 1 << 27;
/// The most memory for each of them: itself, and what the searches make of it.
const BYTES_PER_WORD: u64 = 14;
/// The streams of these seeds are read so many times as far, to find overlaps at a long shift.
const FAR_SEEDS: [u64; 2] = [1, 2];
const FAR: usize = 512;

/// Tests whether the generators that `make` gives for different seeds are independent. [`Seeds`] has the options.
///
/// ```
/// use rand_core::SeedableRng;
///
/// let report = rng_battery::seeds(rand_chacha::ChaCha8Rng::seed_from_u64)?;
/// assert!(report.passed(), "{report}");
/// # Ok::<(), rng_battery::Error>(())
/// ```
pub fn seeds<R: rand_core::Rng>(mut make: impl FnMut(u64) -> R) -> Result<Report> {
    Seeds::default().run(|seed| Ok::<_, crate::error::Error>(Source::from_rng(make(seed))))
}

/// The options of a test of seeds, or of streams that were made in another way.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[must_use]
pub struct Seeds {
    seed_bits: u32,
    streams: usize,
    words: usize,
    #[serde(skip)]
    threads: Option<usize>,
    #[serde(skip)]
    front_end: FrontEnd,
}

impl Default for Seeds {
    fn default() -> Self {
        Self { seed_bits: 64, streams: 1024, words: 4096, threads: None, front_end: FrontEnd::default() }
    }
}

impl Seeds {
    /// The options that a report was made with, if it is one of these.
    pub fn of_report(report: &Report) -> Option<Self> {
        Self::deserialize(report.battery.get(NAME)?).ok()
    }

    /// Tries only seeds below 2^`bits`. The default is 64.
    pub fn seed_bits(self, bits: u32) -> Self {
        Self { seed_bits: bits, ..self }
    }

    /// Tries about so many seeds, from 128 up. The default is 1,024.
    pub fn streams(self, streams: usize) -> Self {
        Self { streams, ..self }
    }

    /// Reads so many words of each stream, from 128 up. The default is 4,096.
    pub fn words(self, words: usize) -> Self {
        Self { words, ..self }
    }

    /// Uses 1 to 1024 threads. The results do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Makes the report spell the options that it names as this front end takes them.
    pub fn front_end(self, front_end: FrontEnd) -> Self {
        Self { front_end, ..self }
    }

    /// The seeds that a run tries.
    pub fn plan(&self) -> Result<Vec<u64>> {
        Ok(self.layout()?.seeds)
    }

    /// Tests the sources that `open` gives. It is called on this thread, and each source is dropped before the next is
    /// opened. The report has the name of the first.
    pub fn run<'s, S: Into<Source<'s>>, E: Display>(
        &self,
        mut open: impl FnMut(u64) -> Result<S, E>,
    ) -> Result<Report> {
        let fitted = self.fitted(self.streams)?;
        let layout = self.layout()?;
        let started = Instant::now();
        let drawn = layout.seeds.iter().map(|&seed| self.draw(seed, open(seed))).collect::<Result<_>>()?;
        fitted.of_seeds(&layout, drawn, self.draw(0, open(0))?, started)
    }

    /// The same with several sources open at a time, for those that are slow to start.
    pub fn run_in_parallel<'s, S: Into<Source<'s>>, E: Display>(
        &self,
        open: impl Fn(u64) -> Result<S, E> + Sync,
    ) -> Result<Report> {
        let fitted = self.fitted(self.streams)?;
        let layout = self.layout()?;
        let started = Instant::now();
        let draw = |&seed: &u64| self.draw(seed, open(seed));
        let pool = crate::threads::pool(fitted.threads)?;
        let drawn =
            pool.install(|| layout.seeds.par_iter().with_max_len(1).map(draw).collect::<Result<_>>())?;
        drop(pool);
        fitted.of_seeds(&layout, drawn, draw(&0)?, started)
    }

    /// Tests two or more streams that have no seeds, such as those of `jump` or `spawn`, or of several devices. Those
    /// next to each other count as neighbours. Where they are few, each is read further.
    pub fn run_streams<'s, S: Into<Source<'s>>, E: Display>(
        &self,
        sources: impl ExactSizeIterator<Item = Result<S, E>>,
    ) -> Result<Report> {
        let count = sources.len();
        let started = Instant::now();
        let fitted = self.fitted(count.max(self.streams))?;
        if count < 2 {
            return Err(
                ErrorKind::Usage.because("give two or more streams to compare; `battery run` tests one")
            );
        }
        let most = self.words.max(self.streams * self.words / count);
        let read = |(index, source): (usize, Result<S, E>)| {
            let source = source.map_err(|error| ErrorKind::Input.because(error.to_string()))?.into();
            let name = match source.origin() {
                Origin { reading: Some(_), name, .. } => name.clone(),
                _ => format!("source {}", index + 1),
            };
            Drawn::read(source, name, most)
        };
        let streams = Streams::new(sources.enumerate().map(read).collect::<Result<_>>()?)?;
        let origins: Vec<&Origin> = streams.all.iter().map(|stream| &stream.origin).collect();
        let files = origins.iter().all(|origin| origin.kind == OriginKind::File).then(|| json!(origins));
        let name = format!("{} and {}", streams.name(0), counted(count - 1, "other"));
        let mut result = fitted.compare(streams, &SeedLayout::of_streams(count), most, started)?;
        result.header.source.name = name;
        if let Some(files) = files {
            result.header.battery["files"] = files;
        }
        Ok(Report::of_seeds(result))
    }

    /// The threads that the memory allows beside so many `streams`, or why the options are refused.
    fn check(&self, streams: usize) -> Result<usize> {
        let why = if !(1..=64).contains(&self.seed_bits) {
            message!("{} must be from 1 to 64", SEED_BITS)
        } else if self.streams < 128 || self.words < 128 {
            message!("{} and {} must be at least 128", STREAMS, WORDS)
        } else if streams.saturating_add(FAR_SEEDS.len() * FAR).saturating_mul(self.words) > MOST_WORDS {
            message!(
                "the streams would take more than 1 GiB, which is the limit; give fewer {} or {}",
                STREAMS,
                WORDS
            )
        } else {
            return self.threads_that_fit(streams);
        };
        Err(ErrorKind::Usage.because(why))
    }

    fn threads_that_fit(&self, streams: usize) -> Result<usize> {
        let bytes = BYTES_PER_WORD * ((streams + FAR_SEEDS.len() * FAR) * self.words) as u64;
        let mend = message!("give fewer {} or {}", STREAMS, WORDS);
        MemoryBudget::new(None).threads_for(|_| bytes, crate::threads::count(self.threads)?, mend)
    }

    /// These options with the threads that fit, settled before any memory is taken.
    fn fitted(&self, streams: usize) -> Result<Self> {
        Ok(self.clone().threads(self.check(streams)?))
    }

    fn layout(&self) -> Result<SeedLayout> {
        self.check(self.streams).map(|_| SeedLayout::of_seeds(self.seed_bits, self.streams))
    }

    fn draw<'s>(&self, seed: u64, source: Result<impl Into<Source<'s>>, impl Display>) -> Result<Drawn> {
        let words = if FAR_SEEDS.contains(&seed) { FAR * self.words } else { self.words };
        let source = source.map_err(|error| ErrorKind::Input.because(format!("with seed {seed}: {error}")));
        source.and_then(|source| Drawn::read(source.into(), format!("seed {seed}"), words)).map_err(|error| {
            if seed >> 31 == 0 {
                return error;
            }
            error.kind().because(message!(
                "{}; if it takes no seed this large, give {}, such as 31 or 32",
                error,
                SEED_BITS
            ))
        })
    }

    /// `again` is the first stream, drawn a second time.
    fn of_seeds(
        &self,
        layout: &SeedLayout,
        drawn: Vec<Drawn>,
        again: Drawn,
        started: Instant,
    ) -> Result<Report> {
        let is_repeatable = drawn[0].words == again.words;
        let mut result = self.compare(Streams::new(drawn)?, layout, self.words, started)?;
        result.note_on_failure = result.header.source.spec.as_deref().and_then(on_seeding);
        if !is_repeatable {
            let note =
                "Seed 0 gave another stream the second time, so the seed alone does not settle the stream.";
            result.notes.push(note.into());
        }
        Ok(Report::of_seeds(result))
    }

    /// `wanted` is the number of words that each stream was asked for.
    fn compare(
        &self,
        mut streams: Streams,
        whole: &SeedLayout,
        wanted: usize,
        started: Instant,
    ) -> Result<SeedsResult> {
        let threads = crate::threads::count(self.threads)?;
        let origin = Origin { seed: None, fingerprint: None, ..streams.all[0].origin.clone() };
        let header = JobHeader::new(json!({ "name": NAME, NAME: self }), origin, threads, self.front_end);
        let bytes = header.source.bytes(streams.all.iter().map(|stream| stream.words.len() as u64).sum());
        let avalanche = first::pictures(&streams, whole);

        let mut dropped = HashSet::new();
        let mut rows = vec![
            same::copies(&streams, whole, &mut dropped, self.front_end),
            same::cycles(&streams, &mut dropped),
        ];
        let layout = whole.without(&dropped);
        let (overlaps, suspects) = overlap::overlaps(&streams, &layout);
        let (first_outputs, discarded) = first::first_outputs(&streams, &layout, self.words);
        streams.discarded = discarded;
        let (interleaved, diagnosis) = interleaved::interleaved(&streams, &layout, threads)?;
        rows.extend([same::uneven_bits(&streams, &layout), overlaps]);
        rows.extend(first_outputs);
        rows.extend(relations::relations(&streams, &layout, suspects));
        rows.extend(interleaved);

        Ok(SeedsResult {
            header,
            rows,
            avalanche,
            streams: streams.all.len(),
            length: streams.length,
            bytes,
            diagnosis,
            notes: notes(&streams, dropped.len(), wanted),
            note_on_failure: None,
            note_on_suspicion: message!("A real flaw grows with more {} and {}.", STREAMS, WORDS),
            seconds: started.elapsed().as_secs_f64(),
        })
    }
}

/// How a built-in generator is seeded, which is what has failed.
fn on_seeding(spec: &str) -> Option<Message> {
    let seeding = generators::seeding(spec)?;
    Some(message!(
        "This verdict is on {spec} with one way of seeding it, and your library may have another. {seeding}"
    ))
}

fn notes(streams: &Streams, dropped: usize, wanted: usize) -> Vec<Message> {
    let shortest =
        streams.all.iter().find(|stream| stream.words.len() == streams.length && streams.length < wanted);
    let notes = [
        shortest.map(|stream| {
            let words = counted(streams.length, "word");
            message!(
                "The stream of {} ends after {words}, so that is how far they are compared.",
                stream.name.as_str()
            )
        }),
        (dropped > 0)
            .then(|| message!("Copies and cycles, {dropped} in all, were kept out of the other tests.")),
        (streams.discarded > 0).then(|| {
            let outputs = counted(streams.discarded, "output");
            message!("Uneven bits, relations and interleaving were tested after discarding {outputs}.")
        }),
    ];
    notes.into_iter().flatten().collect()
}
