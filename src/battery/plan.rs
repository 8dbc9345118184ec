//! Which words each test reads. This follows from the battery and the source's width alone.

use std::collections::HashSet;
use std::fmt;

use serde::Serialize;
use wildmatch::WildMatch;

use super::{Battery, Entry, extent};
use crate::catalog::{Bits, Subject};
use crate::error::{ErrorKind, Result};
use crate::options::Shard;
use crate::source::{Field, Origin};
use crate::text::{Table, counted, format_exact_size, format_size, printable, quoted, suggest};

/// No test reads further, so that no sum of offsets can overflow.
pub(super) const MAX_WORDS: u64 = 1 << 50;

/// A stretch of the stream that some tests share, all from its first word.
#[derive(Debug, Default)]
pub(crate) struct Pass<'a> {
    /// The words of the stream before it.
    pub offset: u64,
    pub tests: Vec<Placement<'a>>,
}

#[derive(Debug)]
pub(crate) struct Placement<'a> {
    pub entry: &'a Entry,
    pub field: Field,
    pub subject: Subject,
    /// The most words of the pass that it reads.
    pub words: u64,
}

impl Placement<'_> {
    /// The bits of each word that it reads.
    pub fn bits(&self) -> String {
        match self.entry.recut {
            Some(recut) => format!("{} of u{}", self.field, recut.bits),
            None => self.field.to_string(),
        }
    }
}

impl Pass<'_> {
    pub fn words(&self) -> u64 {
        self.tests.iter().map(|test| test.words).max().unwrap_or(0)
    }

    pub fn memory(&self) -> u64 {
        self.tests.iter().map(|test| test.entry.memory()).sum()
    }
}

impl Entry {
    /// What it reads of this source. With `None` it is about another kind of input.
    pub fn subject(&self, source: &Origin) -> Option<Subject> {
        match self.recut {
            Some(recut) => self.test.subject(&recut.origin(source)?),
            None => self.test.subject(source),
        }
    }

    /// The word of this source at which it begins in an open-ended run. It is even, since a wider word may take two.
    pub fn first_word(&self, source: &Origin) -> u64 {
        self.start.div_ceil(source.bytes(1)).next_multiple_of(2)
    }

    /// The bits that it reads of a source of this width, if the source has them, and the most words.
    pub(super) fn reach(&self, width: u32) -> Option<(Field, u64)> {
        let width = self.recut.map_or(width, |recut| recut.bits);
        let field = match self.needs.bits {
            Bits::Top(bits) => self.view.field(width, bits)?.reading(bits),
            Bits::AtLeast(bits) => self.view.field(width, bits)?,
            Bits::String | Bits::Whole => self.view.field(width, 1)?,
        };
        if self.extent.is_open() {
            return Some((field, extent::ALL));
        }
        let words = field.words_for(self.needs.values(field)).unwrap_or(u64::MAX);
        Some((field, self.recut.map_or(words, |recut| recut.source_words(words))))
    }

    /// A pattern with `*` or `?` must match a whole name or kind. A number must be the one that a name
    /// starts with. Any other may match a part, in either case of letters.
    fn matches(&self, patterns: &str) -> bool {
        let matches = |pattern: &str, text: &str| {
            if pattern.contains(['*', '?']) {
                WildMatch::new(pattern).matches(text)
            } else if let Ok(number) = pattern.parse::<u64>() {
                text.split(['_', '.']).next().is_some_and(|start| start.parse() == Ok(number))
            } else {
                text.to_lowercase().contains(&pattern.to_lowercase())
            }
        };
        let mut patterns = patterns.split(',').map(str::trim).filter(|pattern| !pattern.is_empty());
        patterns.any(|pattern| matches(pattern, &self.name) || matches(pattern, self.kind.name))
    }
}

/// Which of a battery's tests a run is about, and which of them an earlier run has done.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub only: Option<String>,
    pub shard: Option<Shard>,
    pub done: HashSet<String>,
}

impl Battery {
    /// The tests of `selection`, done or not, in the battery's order. Each pattern of `only` must match one.
    pub(crate) fn selected(&self, Selection { only, shard, .. }: &Selection) -> Result<Vec<&Entry>> {
        let refuse = |why: String| Err(ErrorKind::Usage.because(why));
        let mut patterns = only.iter().flat_map(|only| only.split(','));
        if let Some(idle) = patterns.find(|pattern| !self.entries.iter().any(|entry| entry.matches(pattern)))
        {
            let mend = suggest(idle, self.entries.iter().map(|entry| entry.name.as_str()));
            return refuse(format!("no test of {} matches {}{mend}", self.name, quoted(idle)));
        }
        let matching: Vec<&Entry> = self
            .entries
            .iter()
            .filter(|entry| only.as_ref().is_none_or(|only| entry.matches(only)))
            .collect();
        match *shard {
            None => Ok(matching),
            Some(Shard { index, count }) if !(1..=count).contains(&index) || count > matching.len() => {
                refuse(format!(
                    "shard {index}/{count} cannot be cut from {}",
                    counted(matching.len(), "test")
                ))
            }
            Some(Shard { index, count }) => Ok(matching.into_iter().skip(index - 1).step_by(count).collect()),
        }
    }

    /// The same, without those that are about another kind of input, unless no others were asked for.
    pub(crate) fn taking_part(&self, source: &Origin, selection: &Selection) -> Result<Vec<&Entry>> {
        let is_concerned = |entry: &&Entry| entry.subject(source).is_some();
        let has_any =
            self.selected(&Selection { shard: None, ..selection.clone() })?.iter().any(is_concerned);
        Ok(self.selected(selection)?.into_iter().filter(|entry| !has_any || is_concerned(entry)).collect())
    }

    /// Each test goes into the first pass that has memory left for it. Tests are left out only after that,
    /// so that one run alone reads the same words as in the whole battery.
    pub(crate) fn passes(&self, source: &Origin, selection: &Selection) -> Result<Vec<Pass<'_>>> {
        let wanted: HashSet<&String> = self
            .selected(selection)?
            .iter()
            .map(|entry| &entry.name)
            .filter(|name| !selection.done.contains(*name))
            .collect();
        let mut passes: Vec<Pass> = Vec::new();
        // The memory of each pass so far.
        let mut held: Vec<u64> = Vec::new();
        for entry in &self.entries {
            let Some((field, words)) = entry.reach(source.bits) else { continue };
            let Some(subject) = entry.subject(source) else { continue };
            let index =
                held.iter().position(|held| held + entry.memory() <= self.memory).unwrap_or(passes.len());
            if index == passes.len() {
                passes.push(Pass::default());
                held.push(0);
            }
            held[index] += entry.memory();
            passes[index].tests.push(Placement { entry, field, subject, words });
        }
        let mut offset = 0;
        for pass in &mut passes {
            pass.offset = offset;
            offset += pass.words();
            pass.tests.retain(|test| wanted.contains(&test.entry.name));
        }
        passes.retain(|pass| !pass.tests.is_empty());
        Ok(passes)
    }

    /// The most bytes that its tests hold at one time, whatever the source.
    pub(crate) fn most_memory(&self) -> u64 {
        self.entries.iter().map(Entry::memory).sum::<u64>().min(self.memory)
    }

    pub(crate) fn plan(&self, source: &Origin, selection: &Selection) -> Result<Plan> {
        let passes = self.passes(source, selection)?;
        let planned = |entry: &Entry| {
            let place = passes.iter().find_map(|pass| {
                pass.tests.iter().find(|test| std::ptr::eq(test.entry, entry)).map(|test| (pass.offset, test))
            });
            PlannedTest {
                test: entry.name.clone(),
                kind: entry.kind.name.into(),
                bits: place.map(|(_, test)| test.bits()),
                offset: place.map_or(0, |(offset, _)| {
                    source.bytes(if self.is_open_ended() { entry.first_word(source) } else { offset })
                }),
                bytes: (!entry.extent.is_open())
                    .then(|| place.map_or(0, |(_, test)| source.bytes(test.words))),
                memory: place.map_or(0, |_| entry.memory()),
            }
        };
        // A shard looks wherever the whole run does, even if its own tests are all of a fixed size.
        let whole = self.passes(source, &Selection { shard: None, ..selection.clone() })?;
        let is_open = whole.iter().flat_map(|pass| &pass.tests).any(|test| test.entry.extent.is_open());
        Ok(Plan {
            battery: self.name.clone(),
            source: source.clone(),
            passes: passes.len(),
            readings: 1,
            bytes: (!is_open)
                .then(|| source.bytes(passes.last().map_or(0, |pass| pass.offset + pass.words()))),
            memory: passes.iter().map(Pass::memory).max().unwrap_or(0),
            tests: self
                .taking_part(source, selection)?
                .into_iter()
                .filter(|entry| !selection.done.contains(&entry.name))
                .map(planned)
                .collect(),
        })
    }
}

/// What a run would need, known before any word is read.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The battery's name.
    pub battery: String,
    /// The source that it is planned for.
    pub source: Origin,
    /// The stretches of the stream that are tested one after another, to stay within the battery's `memory`.
    pub passes: usize,
    /// How often the input is read, to stay within the memory that the run may have.
    pub readings: usize,
    /// The bytes of input that are enough for every test, or `None` if the run is open-ended.
    pub bytes: Option<u64>,
    /// The most bytes that the tests hold at one time, on a sound source.
    pub memory: u64,
    /// The tests, in the battery's order.
    pub tests: Vec<PlannedTest>,
}

/// One test of a [`Plan`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlannedTest {
    /// Its name in the battery.
    pub test: String,
    /// Its kind.
    pub kind: String,
    /// The bits of each word that it reads, or `None` if the source has no such bits.
    pub bits: Option<String>,
    /// The bytes of input before its first.
    pub offset: u64,
    /// The most bytes that it reads. A test that waits for events usually stops sooner. `None` is all.
    pub bytes: Option<u64>,
    /// The most bytes that it holds, on a sound source.
    pub memory: u64,
}

impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::new(["test", "kind", "bits", ">from", ">reads", ">memory"]);
        for test in &self.tests {
            let [offset, memory] = [test.offset, test.memory].map(format_size);
            let bytes = test.bytes.map_or("all".into(), format_size);
            table.row([
                &test.test,
                &test.kind,
                test.bits.as_deref().unwrap_or("not applicable"),
                &offset,
                &bytes,
                &memory,
            ]);
        }
        let passes = if self.passes > 1 { format!(" in {} passes", self.passes) } else { String::new() };
        let readings =
            if self.readings > 1 { format!(", read {} times", self.readings) } else { String::new() };
        write!(
            formatter,
            "{table}\n{}: {}{passes}. It {} of {}-bit words{readings}, and {} of memory.",
            printable(&self.battery),
            counted(self.tests.len(), "test"),
            self.bytes.map_or("takes any number".into(), |bytes| format!(
                "needs up to {}",
                format_exact_size(bytes)
            )),
            self.source.bits,
            format_size(self.memory),
        )
    }
}
