//! One test under way: which words it reads, and what it has found.
//!
//! Which words those are depends on their positions and on earlier words, and never on a clock or on the threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use super::block::{Block, Digestion};
use super::reader::{Reader, Starter};
use super::rounds::Rounds;
use super::wanted_words::{Pattern, WantedWords};
use crate::battery::{Extent, Placement, Thinning};
use crate::catalog::{DeferredWork, Judgement, Statistic, Subject};
use crate::source::Origin;
use crate::state::{Keep, State};
use crate::words::Format;

/// The last so many words of the input are kept, for a last round of the tests that are made again.
pub(super) const LAST_WORDS: usize = 1 << 18;
/// A thinned test leans when a tail is below 1e-3, and again when that has shrunk tenfold.
const LN_LEANING: f64 = -3.0 * std::f64::consts::LN_10;
/// A lead is followed for another doubling while its own tail is below 1e-2.
const LN_UNSETTLED: f64 = -2.0 * std::f64::consts::LN_10;

pub(super) struct RunningTest {
    starter: Starter,
    /// The word at which its pass starts, and the most bytes that it holds.
    pub offset: u64,
    pub memory: u64,
    extent: Extent,
    thinning: Thinning,
    subject: Subject,
    /// Whether it reads the values that a block has beside its words.
    reads_values: bool,
    word_bytes: u64,
    /// The words of the pass that have gone by, and as many of what it reads.
    words: u64,
    position: u64,
    /// The reader, and the position that it starts at. There is none until a round has its first word, or a look needs one.
    reader: Option<Reader>,
    start: u64,
    rounds: Rounds,
    /// The end of the input, for a last round.
    last_words: Option<Arc<Vec<u64>>>,
    /// A reader of every word of this doubling. It was chosen on earlier words alone, so its statistics keep their laws.
    lead: Option<Reader>,
    ln_leaning: f64,
    concluded_at: u64,
    /// What it has read in earlier rounds, and for leads beyond its share.
    also_read: u64,
    /// What it has found. `None` while it has had too little data.
    pub statistics: Option<Vec<Statistic>>,
    /// What the lead that was followed in the last doubling has found.
    pub followed: Option<Vec<Statistic>>,
    busy: Duration,
    /// The nanoseconds spent on its chores.
    helped: Arc<AtomicU64>,
}

impl RunningTest {
    /// Only in a run that `is_open_ended` is a test made again.
    pub fn new(test: &Placement, origin: &Origin, offset: u64, is_open_ended: bool) -> Self {
        let reads_values = test.subject == Subject::Values && origin.domain.per_word.is_some();
        // A value may take as little as a byte of the input, and a word takes at least what holds it.
        let least_bytes = if reads_values { 1 } else { Format::holding(origin.bits).bytes() as u64 };
        let (starter, thinning) = (Starter::new(test, origin), test.entry.extent.thinning(least_bytes));
        Self {
            reader: None,
            starter,
            offset,
            memory: test.entry.memory(),
            extent: if is_open_ended { test.entry.extent } else { Extent::Fixed },
            thinning,
            subject: test.subject,
            reads_values,
            word_bytes: origin.bytes(1),
            words: 0,
            position: 0,
            start: 0,
            rounds: Rounds::default(),
            last_words: None,
            lead: None,
            ln_leaning: LN_LEANING,
            concluded_at: 0,
            also_read: 0,
            statistics: None,
            followed: None,
            busy: Duration::ZERO,
            helped: Arc::default(),
        }
    }

    pub fn is_repeated(&self) -> bool {
        matches!(self.extent, Extent::Again { .. })
    }

    pub fn is_full(&self) -> bool {
        !self.is_repeated() && self.reader.as_ref().map_or(self.most_words() == 0, Reader::is_full)
    }

    /// In one round.
    pub fn most_words(&self) -> u64 {
        self.starter.words()
    }

    /// Whether its source has values beside its words.
    pub fn has_values(&self) -> bool {
        self.starter.origin.domain.per_word.is_some()
    }

    /// It holds until the next look.
    pub fn appetite(&self) -> WantedWords {
        let pattern = match self.is_repeated() {
            _ if self.reads_values || self.lead.is_some() => Pattern::Stretches(Thinning::NONE),
            true => Pattern::Rounds { extent: self.extent, start: self.start, words: self.most_words() },
            false => Pattern::Stretches(self.thinning),
        };
        WantedWords { offset: self.offset, pattern }
    }

    fn reader(&mut self) -> &mut Reader {
        self.reader.get_or_insert_with(|| self.starter.reader(self.start, self.thinning))
    }

    fn taken(&self) -> u64 {
        self.reader.as_ref().map_or(0, |reader| {
            if reader.is_full() { reader.taken } else { self.starter.in_groups(reader.taken) }
        })
    }

    /// The words of the pass that its statistics rest on.
    pub fn words(&self) -> u64 {
        match self.starter.field.words_for(self.taken()).filter(|_| self.is_full()) {
            Some(words) => self.words.min(self.thinning.position_of(words)),
            None => self.words,
        }
    }

    /// How many of those it has read. For values that is their share of the words.
    pub fn words_read(&self) -> u64 {
        let read =
            self.also_read + if self.is_repeated() { 0 } else { self.starter.field.words_in(self.taken()) };
        match self.reads_values {
            true => (u128::from(self.words) * u128::from(read) / u128::from(self.position.max(1))) as u64,
            false => read,
        }
    }

    /// All the values so far, if it tests values and has not stopped.
    pub fn values(&self) -> Option<u64> {
        (self.subject == Subject::Values && !self.is_full()).then_some(self.position)
    }

    /// Passes over the words before this one of the stream, of which it wants none.
    pub fn pass_to(&mut self, position: u64) {
        let words = if self.is_full() { 0 } else { position.saturating_sub(self.offset + self.words) };
        (self.words, self.position) = (self.words + words, self.position + words);
    }

    /// How its words can be digested, if that would now save it work.
    pub fn digestion(&self) -> Option<Digestion> {
        self.reader
            .as_ref()
            .filter(|_| !self.is_repeated() && !self.reads_values && self.lead.is_none())?
            .digestion()
    }

    /// Reads the next block that it wants, or as much of it as is needed. Its digests there have this `index`.
    pub fn feed(&mut self, block: &Block, index: usize) {
        if self.is_full() {
            return;
        }
        let began = Instant::now();
        self.pass_to(block.start);
        self.words += block.words.len() as u64;
        let mut rest = if self.reads_values { &block.values[..] } else { &block.words[..] };
        if let Some(order) = block.orders.iter().position(|order| order.job == index) {
            self.busy += block.orders[order].took;
            for digest in block.digests(order) {
                let (piece, (is_read, length)) = (
                    rest.split_off(..Block::PIECE).unwrap_or_default(),
                    self.thinning.stretch_at(self.position),
                );
                let digest = digest.filter(|_| is_read && length >= Block::PIECE as u64);
                if digest.is_some_and(|digest| self.reader().absorb(digest)) {
                    self.position += Block::PIECE as u64;
                } else {
                    self.read(piece);
                }
            }
        }
        self.read(rest);
        self.busy += began.elapsed();
    }

    fn read(&mut self, mut block: &[u64]) {
        self.lead.iter_mut().for_each(|lead| lead.feed(block));
        while !block.is_empty() {
            let (is_read, length) = match self.is_repeated() {
                true if self.position < self.start => (false, self.start - self.position),
                true => (true, self.start + self.starter.words() - self.position),
                false => self.thinning.stretch_at(self.position),
            };
            let words = block.split_off(..length.min(block.len() as u64) as usize).unwrap_or_default();
            self.position += words.len() as u64;
            if is_read {
                self.reader().feed(words);
            } else if self.lead.is_some() {
                self.also_read += words.len() as u64;
            }
            if self.is_repeated() && self.position == self.start + self.starter.words() {
                self.end_round();
            }
        }
    }

    fn end_round(&mut self) {
        if let Some((statistics, taken)) =
            self.reader.take().and_then(|mut reader| Some((reader.statistics(false)?, reader.taken)))
        {
            self.rounds.add(statistics, self.start * self.word_bytes);
            self.also_read += self.starter.field.words_in(taken);
        }
        self.start = self.extent.next_round(self.position, self.starter.words()).unwrap_or(u64::MAX / 2);
    }

    /// Whether the input has ended so long after its first round that a last one is worth making.
    pub fn wants_last_words(&self) -> bool {
        let words = self.starter.words();
        self.is_repeated()
            && !self.reads_values
            && words <= LAST_WORDS as u64
            && self.position >= (2 * words).max(1 << 15)
    }

    /// Makes it read the end of these words when it next concludes.
    pub fn give_last_words(&mut self, words: Arc<Vec<u64>>) {
        self.last_words = Some(words);
    }

    /// Work that any thread can do for it. The time taken counts as the job's.
    pub fn deferred_work(&mut self) -> Option<DeferredWork> {
        let (chore, helped) = (self.reader.as_mut()?.deferred_work()?, Arc::clone(&self.helped));
        Some(Box::new(move || {
            let start = Instant::now();
            chore();
            helped.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        }))
    }

    /// The time that threads have spent on it.
    pub fn seconds(&self) -> f64 {
        (self.busy + Duration::from_nanos(self.helped.load(Ordering::Relaxed))).as_secs_f64()
    }

    /// Brings `statistics` up to date, when the job is full or the stream pauses or ends.
    pub fn conclude(&mut self) {
        let began = Instant::now();
        if let Some(words) = self.last_words.take() {
            self.start = self.position - self.starter.words();
            let reader = self.reader.insert(self.starter.reader(self.start, Thinning::NONE));
            reader.feed(&words[words.len() - self.starter.words() as usize..]);
            self.end_round();
        }
        let is_open = self.extent.is_open();
        let found = match self.is_repeated() {
            true => self.rounds.statistics(),
            false => self.reader().statistics(is_open),
        };
        self.statistics = found.or(self.statistics.take());
        let followed = self.lead.take().and_then(|mut lead| lead.statistics(true));
        // An input that ends right at a look leaves what was found there.
        if std::mem::replace(&mut self.concluded_at, self.position) < self.position {
            self.followed = followed;
        }
        self.busy += began.elapsed();
    }

    /// Saves or restores it at a look, where it has concluded and follows no lead yet.
    pub fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        for count in [
            &mut self.words,
            &mut self.position,
            &mut self.start,
            &mut self.concluded_at,
            &mut self.also_read,
        ] {
            count.keep(state)?;
        }
        self.ln_leaning.keep(state)?;
        state.whole(&mut self.rounds)?;
        state.whole(&mut self.statistics)?;
        state.whole(&mut self.followed)?;
        state.whole(&mut self.busy)?;
        let reader = state.optional(&mut self.reader, || self.starter.reader(self.start, self.thinning))?;
        reader.map_or(Ok(()), |reader| reader.keep(state))
    }

    /// Begins the next doubling, in which it reads every word if it leans.
    pub fn follow_any_lead(&mut self) {
        let [own, followed] = [&self.statistics, &self.followed]
            .map(|statistics| ln_smallest_tail(statistics.iter().flatten()));
        if self.thinning.follows_leads_at(self.position)
            && !self.is_full()
            && (own < self.ln_leaning || followed < LN_UNSETTLED)
        {
            self.ln_leaning = self.ln_leaning.min(own - std::f64::consts::LN_10);
            self.lead = Some(self.starter.reader(self.position, Thinning::NONE));
        }
    }
}

fn ln_smallest_tail<'a>(statistics: impl Iterator<Item = &'a Statistic>) -> f64 {
    let tail = |statistic: &Statistic| match statistic.judgement {
        Judgement::Tails { ln_upper, ln_lower } => ln_upper.min(ln_lower.unwrap_or(0.0)),
        _ => 0.0,
    };
    statistics.map(tail).fold(0.0, f64::min)
}
