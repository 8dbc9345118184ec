//! One test under way: which words it reads, and what it has found.
//!
//! Which words those are depends on their positions and on earlier words, and never on a clock or on the threads.

use std::sync::{Arc, Mutex, PoisonError};

use super::block::Block;
use super::digestion::Digestion;
use super::last_words::LAST_WORDS;
use super::leads::Leads;
use super::reader::{Reader, ReaderFactory};
use super::rounds::{RoundSchedule, WorstRounds};
use super::wanted_words::{ReadPattern, WantedWords};
use crate::battery::{Extent, Placement, Thinning};
use crate::catalog::{DeferredWork, Judgement, Statistic, Subject};
use crate::error::{ErrorKind, Result};
use crate::kernels::{Lanes, lane_size};
use crate::sharing::{Spent, timed};
use crate::source::Origin;
use crate::state::{Keep, State};
use crate::text::quoted;
use crate::words::Format;

/// A shorter input gets no last round.
const LEAST_WORDS_FOR_LAST_ROUND: u64 = 1 << 15;

pub(super) struct RunningTest {
    factory: ReaderFactory,
    /// The word at which its pass starts.
    offset: u64,
    memory: u64,
    subject: Subject,
    sampling: Sampling,
    /// The words of the pass that have gone by.
    words: u64,
    /// The same, or for a test that [reads values](Self::reads_values), the values.
    position: u64,
    /// There is none until it has its first word, or a look needs one.
    reader: Option<Reader>,
    /// The words that it has read in earlier rounds, and for leads beyond its share.
    also_read: u64,
    /// What it has found. `None` while it has had too little data.
    statistics: Option<Vec<Statistic>>,
    own: Spent,
    /// On its deferred work.
    deferred: Arc<Mutex<Spent>>,
}

/// Which words of its pass a test reads.
enum Sampling {
    /// Those from the `first` on, until it is full.
    Fixed { first: u64 },
    /// Those that the thinning leaves, for as long as the run goes on.
    Open { thinning: Thinning, leads: Box<Leads> },
    /// As many as fill it, again and again. The `last_words` of the input are for one more round.
    Repeated { schedule: RoundSchedule, worst: WorstRounds, last_words: Option<Arc<Vec<u64>>> },
}

impl RunningTest {
    /// For a run of a fixed length, in the pass that starts at `offset`. It is made once, even if its battery has `again`.
    pub fn fixed(placement: &Placement, origin: &Origin, offset: u64) -> Self {
        Self {
            factory: ReaderFactory::new(placement, origin),
            offset,
            memory: placement.entry.memory(),
            subject: placement.subject,
            sampling: Sampling::Fixed { first: 0 },
            words: 0,
            position: 0,
            reader: None,
            also_read: 0,
            statistics: None,
            own: Spent::default(),
            deferred: Arc::default(),
        }
    }

    /// For an open-ended run, which has one pass.
    pub fn open_ended(placement: &Placement, origin: &Origin) -> Self {
        let test = Self::fixed(placement, origin, 0);
        // Which value a word starts with is not known, and several values may make one outcome.
        let first = if test.reads_values() { 0 } else { placement.entry.first_word(origin) };
        let sampling = match placement.entry.extent {
            Extent::Fixed => Sampling::Fixed { first },
            // Rounds of no words would never get on.
            Extent::Again(_) if test.most_words() == 0 => Sampling::Fixed { first },
            Extent::Again(repetition) => Sampling::Repeated {
                schedule: RoundSchedule::new(repetition, test.most_words(), first),
                worst: WorstRounds::default(),
                last_words: None,
            },
            Extent::Open(subsampling) => {
                // A value may take as little as a byte of the input, and a word takes at least what holds it.
                let least_bytes = if test.reads_values() { 1 } else { Format::holding(origin.bits).bytes() };
                Sampling::Open { thinning: subsampling.thinning(least_bytes as u64), leads: Box::default() }
            }
        };
        Self { sampling, ..test }
    }

    /// The most bytes that it holds.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// The most words that it reads, or one of its rounds does.
    pub fn most_words(&self) -> u64 {
        self.factory.words()
    }

    pub fn is_repeated(&self) -> bool {
        matches!(self.sampling, Sampling::Repeated { .. })
    }

    /// Whether it will read no more.
    pub fn is_full(&self) -> bool {
        match &self.reader {
            _ if self.is_repeated() => false,
            Some(reader) => reader.is_full(),
            None => self.most_words() == 0,
        }
    }

    /// Whether its source has values beside its words.
    pub fn has_values(&self) -> bool {
        self.factory.origin.domain.per_word.is_some()
    }

    /// Whether it reads those.
    fn reads_values(&self) -> bool {
        self.subject == Subject::Values && self.has_values()
    }

    fn follows_lead(&self) -> bool {
        matches!(&self.sampling, Sampling::Open { leads, .. } if leads.reader.is_some())
    }

    /// It holds until the next look.
    pub fn wanted_words(&self) -> WantedWords {
        let pattern = match self.sampling {
            // Which values lie in which words is not known beforehand.
            _ if self.reads_values() || self.follows_lead() => ReadPattern::Stretches(Thinning::NONE),
            Sampling::Repeated { schedule, .. } => ReadPattern::Rounds(schedule),
            Sampling::Fixed { first } => ReadPattern::From(first),
            Sampling::Open { thinning, .. } => ReadPattern::Stretches(thinning),
        };
        WantedWords { offset: self.offset, pattern }
    }

    /// How its words can be digested, if that would now save it work.
    pub fn digestion(&self) -> Option<Digestion> {
        if self.is_repeated() || self.reads_values() || self.follows_lead() {
            return None;
        }
        let unit = self.reader.as_ref()?.unit_recipe(lane_size(self.factory.origin.bits))?;
        Some(Digestion {
            unit,
            first: self.offset + self.sampling.start(),
            thinning: self.sampling.thinning(),
        })
    }

    /// Passes over the words before this one of the stream, of which it wants none.
    pub fn pass_to(&mut self, position: u64) {
        if !self.is_full() {
            let skipped = position.saturating_sub(self.offset + self.words);
            self.words += skipped;
            self.position += skipped;
        }
    }

    /// Reads the next block that it wants, or as much of it as is needed. Its digests there have this `index`.
    pub fn feed(&mut self, block: &Block, index: usize) {
        if self.is_full() {
            return;
        }
        let ((), spent) = timed(|| self.read_block(block, index));
        self.own += spent;
    }

    fn read_block(&mut self, block: &Block, index: usize) {
        self.pass_to(block.start);
        self.words += block.words.len() as u64;
        let words = if self.reads_values() { Lanes::from(&block.values[..]) } else { block.words.lanes() };
        let mut next = 0;
        if let Some(order) = block.orders.iter().find(|order| order.test == index) {
            self.own.all += order.took;
            for (unit, digest) in &order.units {
                self.read(words.slice(next..unit.start));
                let is_absorbed = self.absorb(unit.len(), &block.digests[digest.clone()]);
                next = if is_absorbed { unit.end } else { unit.start };
            }
        }
        self.read(words.slice(next..words.len()));
    }

    /// Takes the digest of the next unit in place of its `words`, and says whether it could.
    fn absorb(&mut self, words: usize, digest: &[u64]) -> bool {
        let (is_read, length) = self.sampling.stretch_at(self.position);
        let is_absorbed = is_read && length >= words as u64 && self.reader().absorb(words, digest);
        if is_absorbed {
            self.position += words as u64;
        }
        is_absorbed
    }

    fn read(&mut self, mut words: Lanes) {
        if let Sampling::Open { leads, .. } = &mut self.sampling
            && let Some(lead) = &mut leads.reader
        {
            lead.feed(words);
        }
        while !words.is_empty() {
            let (is_read, length) = self.sampling.stretch_at(self.position);
            let stretch = words.split_off(length.min(words.len() as u64) as usize);
            self.position += stretch.len() as u64;
            if is_read {
                self.reader().feed(stretch);
            } else if self.follows_lead() {
                self.also_read += stretch.len() as u64;
            }
            self.end_round_if_due();
        }
    }

    fn reader(&mut self) -> &mut Reader {
        self.reader.get_or_insert_with(|| self.sampling.new_reader(&self.factory))
    }

    fn end_round_if_due(&mut self) {
        let Sampling::Repeated { schedule, worst, .. } = &mut self.sampling else { return };
        if self.position != schedule.end() {
            return;
        }
        if let Some(mut reader) = self.reader.take()
            && let Some(statistics) = reader.final_statistics()
        {
            worst.add(statistics, schedule.start * self.factory.origin.bytes(1));
            self.also_read += self.factory.words_in(reader.taken());
        }
        schedule.advance();
    }

    /// Whether the input has ended so long after its first round that a last one is worth making.
    pub fn wants_last_words(&self) -> bool {
        let words = self.most_words();
        self.is_repeated()
            && !self.reads_values()
            && !self.factory.is_recut()
            && words <= LAST_WORDS as u64
            && self.position >= (2 * words).max(LEAST_WORDS_FOR_LAST_ROUND)
    }

    /// Makes a repeated test read the end of these words when it next concludes.
    pub fn give_last_words(&mut self, words: Arc<Vec<u64>>) {
        if let Sampling::Repeated { last_words, .. } = &mut self.sampling {
            *last_words = Some(words);
        }
    }

    /// Drops any unfinished round, and makes one of the last words if it has been given those.
    fn make_last_round(&mut self) {
        let length = self.most_words();
        let Sampling::Repeated { schedule, last_words, .. } = &mut self.sampling else { return };
        let Some(words) = last_words.take() else { return };
        schedule.start = self.position - length;
        self.reader = None;
        self.reader().feed(Lanes::from(&words[words.len() - length as usize..]));
        self.end_round_if_due();
    }

    /// Work that any thread can do for it. The time taken counts as the test's.
    pub fn deferred_work(&mut self) -> Option<DeferredWork> {
        let work = self.reader.as_mut()?.deferred_work()?;
        let deferred = Arc::clone(&self.deferred);
        Some(Box::new(move || {
            let ((), spent) = timed(work);
            *deferred.lock().unwrap_or_else(PoisonError::into_inner) += spent;
        }))
    }

    /// Brings its statistics up to date, when it is full or the stream pauses or ends.
    pub fn conclude(&mut self) {
        let ((), spent) = timed(|| self.judge());
        self.own += spent;
    }

    fn judge(&mut self) {
        self.make_last_round();
        let found = match &mut self.sampling {
            // It takes no memory before it begins.
            Sampling::Fixed { first } if self.position < *first => None,
            Sampling::Fixed { .. } => self.reader().final_statistics(),
            Sampling::Open { leads, .. } => {
                leads.conclude(self.position);
                self.reader().statistics_so_far()
            }
            Sampling::Repeated { worst, .. } => worst.statistics(),
        };
        // A full reader gives them only once.
        if found.is_some() {
            self.statistics = found;
        }
    }

    /// Begins the next doubling, in which it reads every word if it leans.
    pub fn follow_any_lead(&mut self) {
        if !self.is_full()
            && let Sampling::Open { thinning, leads } = &mut self.sampling
            && thinning.follows_leads_at(self.position)
        {
            leads.follow_any(self.statistics.as_deref(), || {
                self.factory.reader(self.position, Thinning::NONE, false)
            });
        }
    }

    /// Saves or restores it at a look, where it has concluded and follows no lead yet.
    pub fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        // Every test is saved in one layout, with blanks for what its sampling does not have.
        let mut no_leads = Leads::default();
        let mut no_rounds = WorstRounds::default();
        let (leads, round_start, worst) = match &mut self.sampling {
            Sampling::Fixed { .. } => (&mut no_leads, &mut 0, &mut no_rounds),
            Sampling::Open { leads, .. } => (&mut **leads, &mut 0, &mut no_rounds),
            Sampling::Repeated { schedule, worst, .. } => (&mut no_leads, &mut schedule.start, worst),
        };
        self.words.keep(state)?;
        self.position.keep(state)?;
        round_start.keep(state)?;
        leads.concluded_at.keep(state)?;
        self.also_read.keep(state)?;
        leads.ln_leaning.keep(state)?;
        state.whole(worst)?;
        state.whole(&mut self.statistics)?;
        state.whole(&mut leads.statistics)?;
        state.whole(&mut self.own.all)?;
        state.whole(&mut self.own.in_order)?;
        match state.optional(&mut self.reader, || self.sampling.new_reader(&self.factory))? {
            Some(reader) => reader.keep(state),
            None => Ok(()),
        }
    }
}

/// What it has found, and on how much.
impl RunningTest {
    /// As of when it last concluded. `None` while it has had too little data.
    pub fn statistics(&self) -> Option<&[Statistic]> {
        self.statistics.as_deref()
    }

    /// Refuses a result that is none, which only a user's own test can give. The error calls it by this `name`.
    pub fn check_result(&self, name: &str) -> Result<()> {
        for statistic in self.statistics().unwrap_or_default() {
            if let (Judgement::Invalid, Some(why)) = (statistic.judgement, &statistic.detail) {
                return Err(ErrorKind::Battery
                    .because(format!("the test {} gave no valid result: {why}", quoted(name))));
            }
        }
        Ok(())
    }

    /// Those of the lead that was followed in the last doubling.
    pub fn lead_statistics(&self) -> Option<&[Statistic]> {
        match &self.sampling {
            Sampling::Open { leads, .. } => leads.statistics.as_deref(),
            Sampling::Fixed { .. } | Sampling::Repeated { .. } => None,
        }
    }

    /// The words of the pass that its statistics rest on.
    pub fn words(&self) -> u64 {
        match self.factory.words_for(self.values_taken()) {
            Some(words) if self.is_full() => {
                self.words.min(self.sampling.start() + self.sampling.thinning().position_of(words))
            }
            _ => self.words,
        }
    }

    /// How many of those it has read. For values that is their share of the words.
    pub fn words_read(&self) -> u64 {
        let mut read = self.also_read;
        // A round counts once it has ended.
        if !self.is_repeated() {
            read += self.factory.words_in(self.values_taken());
        }
        if self.reads_values() {
            (u128::from(self.words) * u128::from(read) / u128::from(self.position.max(1))) as u64
        } else {
            read
        }
    }

    /// All the values so far, if it tests values and has not stopped.
    pub fn values(&self) -> Option<u64> {
        (self.subject == Subject::Values && !self.is_full()).then_some(self.position)
    }

    /// The time that threads have spent on it. One of them can do its deferred work while another feeds it.
    pub fn spent(&self) -> Spent {
        let mut both = *self.deferred.lock().unwrap_or_else(PoisonError::into_inner);
        both += self.own;
        Spent { in_order: self.own.in_order.max(both.in_order / 2), ..both }
    }

    fn values_taken(&self) -> u64 {
        match &self.reader {
            Some(reader) if reader.is_full() => reader.taken(),
            Some(reader) => self.factory.in_groups(reader.taken()),
            None => 0,
        }
    }
}

impl Sampling {
    fn thinning(&self) -> Thinning {
        match self {
            Self::Open { thinning, .. } => *thinning,
            Self::Fixed { .. } | Self::Repeated { .. } => Thinning::NONE,
        }
    }

    /// Whether the word at `position` is read, and for how many words at least that stays so.
    fn stretch_at(&self, position: u64) -> (bool, u64) {
        match self {
            Self::Repeated { schedule, .. } => schedule.stretch_at(position),
            Self::Fixed { first } if position < *first => (false, first - position),
            Self::Fixed { .. } | Self::Open { .. } => self.thinning().stretch_at(position),
        }
    }

    /// The first word of the test, or of its next round.
    fn start(&self) -> u64 {
        match self {
            Self::Fixed { first } => *first,
            Self::Open { .. } => 0,
            Self::Repeated { schedule, .. } => schedule.start,
        }
    }

    fn new_reader(&self, factory: &ReaderFactory) -> Reader {
        let has_failed_before = matches!(self, Self::Repeated { worst, .. } if worst.has_failed());
        factory.reader(self.start(), self.thinning(), has_failed_before)
    }
}
