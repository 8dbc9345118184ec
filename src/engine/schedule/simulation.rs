//! Holds the scheduler to the invariants in `mod.rs`, on drawn cases and with no threads.
//!
//! The scheduler, its pool and the patterns of wanted words are the real ones. The tests only note what they are given, and
//! a seeded generator says which thread moves next.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use rand_core::{Rng, SeedableRng};

use super::super::block::Block;
use super::super::digestion::{Digestion, UnitRecipe};
use super::super::rounds::RoundSchedule;
use super::super::wanted_words::{ReadPattern, WantedWords};
use super::scheduler::{Assignment, Completion, HORIZON, Scheduler};
use super::slot::{Footprint, Schedulable};
use super::{CALLER, Mode, Resources, StreamEnd};
use crate::battery::{Phase, Repetition, Subsampling, Thinning, Unthinned};
use crate::source::Tap;
use crate::words::{Format, Places, Stream};

const CASES: u64 = 3000;
const BLOCK: u64 = Block::LEAST_WORDS as u64;
const MIB: u64 = 1 << 20;
/// Far more than any case needs. A scheduler that takes them all is going round in circles.
const MAX_STEPS: usize = 1_000_000;

struct Draws(rand_chacha::ChaCha8Rng);

impl Draws {
    fn within(&mut self, range: Range<u64>) -> u64 {
        range.start + self.0.next_u64() % (range.end - range.start)
    }

    fn one_in(&mut self, count: u64) -> bool {
        self.within(0..count) == 0
    }

    fn among<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.within(0..choices.len() as u64) as usize]
    }

    /// Up to so many `blocks` of words, and often a whole number of them.
    fn words(&mut self, blocks: u64) -> u64 {
        if self.one_in(2) { BLOCK * self.within(0..blocks + 1) } else { self.within(0..blocks * BLOCK) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum ModeName {
    InOrder,
    Passes,
    Doubling,
}

#[derive(Clone, Debug)]
struct NotingTest {
    /// The words of its pass or doubling.
    range: Range<u64>,
    /// The word from which its pattern counts.
    offset: u64,
    pattern: ReadPattern,
    footprint: Footprint,
    /// It is full once it has had the words before this one.
    full_at: u64,
    has_digester: bool,
    /// The blocks that it has read, and the word at which it concluded.
    read: Vec<Range<u64>>,
    concluded_at: Option<u64>,
}

impl Schedulable for NotingTest {
    fn footprint(&self) -> Footprint {
        self.footprint
    }

    fn wanted_words(&self) -> WantedWords {
        WantedWords { offset: self.offset, pattern: self.pattern }
    }

    fn is_full(&self) -> bool {
        self.read.last().map_or(self.range.start, |words| words.end) >= self.full_at
    }

    fn digestion(&self) -> Option<Digestion> {
        let unit =
            UnitRecipe { digester: Arc::new(|_, _| true), tap: Tap::plain(), lane: 8, words: 2048, phase: 0 };
        self.has_digester.then_some(Digestion { unit, first: self.offset, thinning: Thinning::NONE })
    }
}

impl NotingTest {
    /// One that reads the first so many `words` of a pass.
    fn fixed(range: Range<u64>, words: u64, draws: &mut Draws) -> Self {
        // One that waits for events is full before its last word.
        let needed = if draws.one_in(3) { draws.within(0..words + 1) } else { words };
        Self {
            offset: range.start,
            pattern: ReadPattern::Stretches(Thinning::NONE),
            footprint: Footprint { memory: draws.among(&[MIB, 5 * MIB, 16 * MIB, 40 * MIB]), words },
            full_at: range.start + needed,
            has_digester: draws.one_in(3),
            read: Vec::new(),
            concluded_at: None,
            range,
        }
    }

    /// One of an open-ended run, which leaves out about `sparseness` times as many words as it reads.
    fn open_ended(range: Range<u64>, sparseness: u64, draws: &mut Draws) -> Self {
        let one_in = sparseness * draws.within(1..8);
        let phases = [Phase::Hashed { salt: draws.within(0..4096) }, Phase::Fixed(draws.within(0..one_in))];
        let phase = draws.among(&phases);
        let after = Unthinned::Words(draws.words(8));
        let shortest_stretch = draws.among(&[BLOCK / 4, BLOCK, 4 * BLOCK]);
        let repetition = Repetition { times: draws.within(1..5), after: 1 + draws.words(8) };
        let fixed = Self::fixed(range.clone(), draws.words(20), draws);
        let pattern = match draws.within(0..5) {
            0 => return Self { offset: 0, ..fixed },
            1 => ReadPattern::Rounds(RoundSchedule::new(repetition, 1 + draws.words(2), draws.words(4))),
            2 => ReadPattern::From(draws.words(20)),
            _ => ReadPattern::Stretches(Subsampling { after, one_in, phase, shortest_stretch }.thinning(8)),
        };
        Self { offset: 0, pattern, full_at: u64::MAX, ..fixed }
    }

    /// Whether it reads any of these `words`. This goes by what a test does with a block, and not by [`WantedWords`].
    fn reads_any(&self, words: &Range<u64>) -> bool {
        let mut position = words.start - self.offset;
        let mut pattern = self.pattern;
        while position < words.end - self.offset {
            let (is_read, length) = match &mut pattern {
                ReadPattern::From(first) => (position >= *first, first.saturating_sub(position)),
                ReadPattern::Stretches(thinning) => thinning.stretch_at(position),
                ReadPattern::Rounds(schedule) => {
                    while schedule.end() <= position {
                        schedule.advance();
                    }
                    schedule.stretch_at(position)
                }
            };
            if is_read {
                return true;
            }
            position += length;
        }
        false
    }

    /// The blocks that it is due, if the words `end` there.
    fn blocks_due(&self, end: u64) -> Vec<Range<u64>> {
        let end = end.min(self.range.end);
        let starts = (self.range.start..end.min(self.full_at)).step_by(Block::LEAST_WORDS);
        starts.map(|start| start..end.min(start + BLOCK)).filter(|words| self.reads_any(words)).collect()
    }
}

#[derive(Debug)]
struct Scenario {
    mode: ModeName,
    ranges: Vec<Range<u64>>,
    tests: Vec<NotingTest>,
    resources: Resources,
    /// The helpers that the system has granted.
    helpers: usize,
    blocks: usize,
    /// Where the source ends or breaks off, which the scheduler is not told beforehand.
    source_end: u64,
    /// The step from which the run is told to stop.
    stop_at: usize,
    word_seconds: f64,
}

impl Scenario {
    fn draw(draws: &mut Draws) -> Self {
        let mode = draws.among(&[ModeName::InOrder, ModeName::Passes, ModeName::Doubling]);
        let is_open_ended = mode == ModeName::Doubling || mode == ModeName::InOrder && draws.one_in(2);
        let mut ranges: Vec<Range<u64>> = Vec::new();
        let mut tests = Vec::new();
        let mut start = draws.words(20);
        if is_open_ended {
            // Few tests get as far ahead as the horizon, unless they read very little of a long doubling.
            let is_long = mode == ModeName::Doubling && draws.one_in(20);
            let (length, sparseness) = if is_long { (3 * HORIZON, 400) } else { (draws.words(40), 1) };
            let range = start..start + length;
            tests.extend(
                (0..draws.within(0..7)).map(|_| NotingTest::open_ended(range.clone(), sparseness, draws)),
            );
            ranges.push(range);
        } else {
            for _ in 0..if mode == ModeName::Passes { draws.within(1..5) } else { 1 } {
                let lengths = Vec::from_iter((0..draws.within(1..5)).map(|_| draws.words(24)));
                let range = start..start + lengths.iter().max().unwrap();
                tests.extend(lengths.iter().map(|&words| NotingTest::fixed(range.clone(), words, draws)));
                // There is a gap where tests were left out.
                start = range.end + if draws.one_in(3) { draws.words(3) } else { 0 };
                ranges.push(range);
            }
        }
        // A file may end within its last pass.
        let last = ranges.last_mut().unwrap();
        if mode == ModeName::Passes && tests.iter().all(|test| test.range == *last) && draws.one_in(2) {
            last.end = draws.within(last.start..last.end + 1);
            tests.iter_mut().for_each(|test| test.range.end = last.end);
        }
        let all = ranges[0].start..ranges[ranges.len() - 1].end + 1;
        let threads = draws.among(&[1, 2, 2, 3, 4, 9]);
        Self {
            mode,
            ranges,
            tests,
            resources: Resources { threads, memory: draws.within(10..120) * MIB, spare: 0 },
            helpers: if draws.one_in(8) { draws.within(0..threads as u64) as usize } else { threads - 1 },
            blocks: draws.among(&[1, 2, 5, 16, 32]),
            source_end: if draws.one_in(5) { draws.within(all) } else { u64::MAX },
            stop_at: if draws.one_in(3) { draws.within(0..150) as usize } else { usize::MAX },
            word_seconds: draws.among(&[1e-10, 2e-9, 1e-7]),
        }
    }

    fn scheduler(&self) -> Scheduler<NotingTest> {
        let places = Places::endless(Format::U64, |position| Box::new(PositionStream(position)));
        let mode = match self.mode {
            ModeName::InOrder => Mode::InOrder(self.ranges[0].clone()),
            ModeName::Passes => Mode::Passes(places, self.ranges.clone()),
            ModeName::Doubling => Mode::Doubling(places, self.ranges[0].clone()),
        };
        let mut scheduler = Scheduler::new(self.tests.clone(), mode, self.resources, self.blocks);
        if self.helpers == 0 {
            scheduler.do_without_helpers();
        }
        scheduler
    }
}

/// Gives its position as its first word. To write the others would only take time.
struct PositionStream(u64);

impl Stream for PositionStream {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        words[0] = self.0;
        self.0 += words.len() as u64;
        words.len()
    }
}

enum ThreadState {
    Awake,
    Working(Box<Assignment<NotingTest>>),
    Asleep,
    Gone,
}

struct Simulation<'a> {
    scenario: &'a Scenario,
    scheduler: Scheduler<NotingTest>,
    threads: Vec<ThreadState>,
    is_told_to_stop: bool,
    /// How far the producer has got.
    produced: u64,
    /// The blocks that were newly allocated.
    blocks: usize,
    /// The memory of each test that has begun and not concluded.
    held: BTreeMap<usize, u64>,
}

impl Simulation<'_> {
    /// Runs a scenario to its end. Returns the tests, how the words ended, and how far the producer got.
    fn run(scenario: &Scenario, draws: &mut Draws) -> (Vec<NotingTest>, StreamEnd, u64) {
        let mut simulation = Simulation {
            scenario,
            scheduler: scenario.scheduler(),
            threads: (0..=scenario.helpers).map(|_| ThreadState::Awake).collect(),
            is_told_to_stop: false,
            produced: scenario.ranges[0].start,
            blocks: 0,
            held: BTreeMap::new(),
        };
        // With even chances no thread would ever fall far behind.
        let speeds = Vec::from_iter(simulation.threads.iter().map(|_| draws.among(&[1, 1, 4, 30])));
        for step in 0..MAX_STEPS {
            simulation.is_told_to_stop = step >= scenario.stop_at;
            let movable = simulation
                .threads_that(|state| matches!(state, ThreadState::Awake | ThreadState::Working(_)));
            if movable.is_empty() {
                assert!(simulation.scheduler.is_over(), "every thread sleeps");
                let (tests, end) = simulation.scheduler.finish();
                return (tests, end, simulation.produced);
            }
            let lots = Vec::from_iter(
                movable.iter().flat_map(|&thread| std::iter::repeat_n(thread, speeds[thread])),
            );
            simulation.step(draws.among(&lots), draws);
        }
        panic!("the run does not end");
    }

    fn threads_that(&self, are: impl Fn(&ThreadState) -> bool) -> Vec<usize> {
        (0..self.threads.len()).filter(|&thread| are(&self.threads[thread])).collect()
    }

    /// What a thread of `workers.rs` does from taking the lock to giving it up.
    fn step(&mut self, thread: usize, draws: &mut Draws) {
        let sleepers = self.threads_that(|state| matches!(state, ThreadState::Asleep));
        if let ThreadState::Working(assignment) =
            std::mem::replace(&mut self.threads[thread], ThreadState::Awake)
        {
            let completion = self.perform(thread, *assignment, draws);
            let must_stop = matches!(completion, Completion::Made { .. }) && self.is_told_to_stop;
            self.scheduler.complete(completion);
            if must_stop {
                self.scheduler.stop();
            }
            if sleepers.contains(&CALLER) {
                self.threads[CALLER] = ThreadState::Awake;
            }
        }
        if self.scheduler.is_over() {
            self.threads[thread] = ThreadState::Gone;
            for sleeper in sleepers {
                self.threads[sleeper] = ThreadState::Awake;
            }
            return;
        }
        let Some(assignment) = self.scheduler.assign(thread) else {
            self.threads[thread] = ThreadState::Asleep;
            return;
        };
        self.check_memory(&assignment);
        self.threads[thread] = ThreadState::Working(Box::new(assignment));
        let helpers = Vec::from_iter(sleepers.into_iter().filter(|&sleeper| sleeper != CALLER));
        if !helpers.is_empty() {
            self.threads[draws.among(&helpers)] = ThreadState::Awake;
        }
    }

    fn check_memory(&mut self, assignment: &Assignment<NotingTest>) {
        match assignment {
            Assignment::Feed { index, test, .. } | Assignment::Conclude { index, test, .. } => {
                self.held.insert(*index, test.footprint.memory);
                let fits =
                    self.held.len() == 1 || self.held.values().sum::<u64>() <= self.scenario.resources.memory;
                assert!(fits || self.scenario.mode != ModeName::Passes, "the tests hold {:?}", self.held);
            }
            Assignment::Produce(_, block) | Assignment::Make { block, .. } if block.values.is_empty() => {
                self.blocks += 1;
                assert!(self.blocks <= self.scenario.blocks, "there are too many blocks");
            }
            _ => {}
        }
    }

    fn perform(
        &mut self,
        thread: usize,
        assignment: Assignment<NotingTest>,
        draws: &mut Draws,
    ) -> Completion<NotingTest> {
        match assignment {
            Assignment::Produce(id, mut block) => {
                assert_eq!(thread, CALLER, "a helper is asked to produce");
                let start = self.produced;
                if !self.is_told_to_stop {
                    self.produced =
                        (start + BLOCK).min(self.scenario.ranges[0].end).min(self.scenario.source_end);
                }
                block.start = start;
                block.words.prepare((self.produced - start) as usize, 8);
                mark(&mut block, UNDIGESTED);
                Completion::Produced { id, block, is_last: self.produced < start + BLOCK }
            }
            Assignment::Digest(id, mut block) => {
                mark(&mut block, DIGESTED);
                Completion::Digested(id, block)
            }
            Assignment::Make { words, cursor, .. } if words.end > self.scenario.source_end => {
                Completion::BrokeOff(cursor.open())
            }
            Assignment::Make { id, mut block, words, size, cursor } => {
                let mut cursor = cursor.open();
                block.fill(words, size, &mut *cursor);
                assert_eq!(block.words.lanes().typed::<u64>()[0], block.start, "the cursor stood elsewhere");
                mark(&mut block, DIGESTED);
                let took = Duration::from_secs_f64(block.words.len() as f64 * self.scenario.word_seconds);
                Completion::Made { id, block, cursor, took }
            }
            Assignment::Feed { index, mut test, blocks } => {
                for block in &blocks {
                    let is_ordered = block.orders.iter().any(|order| order.test == index);
                    assert_eq!(
                        is_ordered, test.has_digester,
                        "the digests are not those that were asked for"
                    );
                    assert!(!is_ordered || block.values == [DIGESTED], "a block comes before its digests");
                    if !test.is_full() && !block.words.lanes().is_empty() {
                        test.read.push(block.start..block.end());
                    }
                }
                let deferred = draws.one_in(6).then(|| Box::new(|| ()) as _);
                Completion::Fed { index, test, blocks: blocks.len(), deferred }
            }
            Assignment::Conclude { index, mut test, end } => {
                assert_eq!(test.concluded_at.replace(end), None, "a test concludes twice");
                self.held.remove(&index);
                Completion::Concluded { index, test }
            }
            Assignment::Help(_) => Completion::Helped,
        }
    }
}

const UNDIGESTED: u64 = 0;
const DIGESTED: u64 = 1;

/// Notes the state of a block in its values, which the scheduler never reads. A block with no mark is new.
fn mark(block: &mut Block, state: u64) {
    block.values = vec![state];
}

/// Checks what the tests were given, and returns a name for how the run ended.
fn check(scenario: &Scenario, draws: &mut Draws) -> &'static str {
    let (tests, stream_end, produced) = Simulation::run(scenario, draws);
    assert_eq!(tests.len(), scenario.tests.len());
    let planned_end = scenario.ranges[scenario.ranges.len() - 1].end;
    // Where the words ended for every test, if that is one place.
    let (ending, end) = match stream_end {
        StreamEnd::KnownToProducer => ("produced", Some(produced)),
        StreamEnd::Reached(end) => {
            assert_eq!(end, planned_end);
            ("reached", Some(end))
        }
        StreamEnd::Stopped(end) => ("stopped", (scenario.mode == ModeName::Doubling).then_some(end)),
        StreamEnd::Broken(_) => ("broken", None),
        StreamEnd::Abandoned => unreachable!("only the threads abandon a run"),
    };
    let may_end_early = scenario.stop_at < usize::MAX || scenario.source_end < planned_end;
    for (test, given) in tests.iter().zip(&scenario.tests) {
        assert_eq!(
            (&test.range, test.full_at),
            (&given.range, given.full_at),
            "the tests have changed places"
        );
        if let Some(end) = end {
            assert_eq!(test.read, test.blocks_due(end), "a test has not had exactly its blocks");
            let concluded_at = test.concluded_at.expect("a test has not concluded");
            assert!(
                test.is_full() || concluded_at == end.min(test.range.end),
                "a test ends at {concluded_at}"
            );
        } else {
            assert!(test.blocks_due(planned_end).starts_with(&test.read), "a test has read across a gap");
        }
        if !may_end_early {
            assert_eq!(test.read, test.blocks_due(planned_end), "the run has ended early");
        }
        if ending == "stopped"
            && let Some(concluded_at) = test.concluded_at
        {
            assert_eq!(test.read, test.blocks_due(concluded_at), "a test counts words that it never got");
        }
    }
    ending
}

#[test]
fn the_invariants_hold_in_any_order_of_the_threads() {
    let mut endings: BTreeMap<String, u64> = BTreeMap::new();
    for seed in 0..CASES {
        let mut draws = Draws(rand_chacha::ChaCha8Rng::seed_from_u64(seed));
        let scenario = Scenario::draw(&mut draws);
        let ending = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&scenario, &mut draws)));
        let ending = ending.unwrap_or_else(|_| panic!("with seed {seed}: {scenario:?}"));
        *endings.entry(format!("{:?}, {ending}", scenario.mode)).or_default() += 1;
    }
    // A producer has one way to end, and each of the other modes has three.
    assert!(endings.len() == 7 && endings.values().all(|&count| count >= CASES / 100), "{endings:?}");
}
