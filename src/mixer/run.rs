//! The test of a mixer, from first to last.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use rayon::prelude::*;
use serde_json::json;

use super::bijection::{BYTES_OF_ALL, Values};
use super::counter::Counter;
use super::effort::{Effort, LEAST_BYTES};
use super::function::scattered;
use super::subtest::{Subtest, Subtests};
use super::{EXACT, Mixer, NAME, avalanche};
use crate::engine::MemoryBudget;
use crate::error::{ErrorKind, Result};
use crate::message::{Message, message};
use crate::options::{BITS, MAX_BYTES};
use crate::report::{JobHeader, MixerResult, Mixing, Report, Row, RowVerdict, failure_level};
use crate::text::{format_count, format_size, printable};

/// Long counters are tested to one length after another, each so many times the last, so that an interrupted run has tested
/// all alike. Each starts afresh, which costs a fifteenth more.
const GROWTH: u64 = 16;
/// The most memory that the tests of one counter take.
const THREAD_BYTES: u64 = 48 << 20;

impl Mixer<'_> {
    /// Tests it.
    pub fn run(&self) -> Result<Report> {
        let started = Instant::now();
        self.check_options()?;
        self.check_function()?;
        let (effort, mut notes) = self.effort();
        let threads = self.threads_that_fit(effort)?;
        let battery = json!({ "name": NAME, NAME: effort });
        let header = JobHeader::new(battery, self.origin.clone(), threads, self.front_end);
        let (mixing, rows, on_bijection) =
            crate::threads::pool(Some(threads))?.install(|| self.test(effort))?;
        notes.splice(..0, on_bijection);
        let is_finished = !self.stop.load(Ordering::Relaxed);
        if is_finished && !effort.exact && self.function.bits == 32 {
            notes.push(message!(
                "{} gives the bias over all inputs, as hash-prospector's exact mode does.",
                EXACT
            ));
        }
        let longest = self.longest_counter();
        let further =
            (effort.bytes < longest).then(|| message!(" A larger {} takes each counter further.", MAX_BYTES));
        Ok(Report::of_mixer(MixerResult {
            header,
            fail_below: self.level(),
            rows,
            mixing,
            notes,
            diagnosis: self.diagnosis(),
            further: further.unwrap_or_default(),
            is_finished,
            seconds: started.elapsed().as_secs_f64(),
        }))
    }

    fn check_options(&self) -> Result<()> {
        let why = if (self.is_exact || self.effort.is_some_and(|effort| effort.exact))
            && self.function.bits > 32
        {
            message!(
                "{} goes through all inputs, which is for up to 32 bits; leave it out, and a sample is taken",
                EXACT
            )
        } else if self.settings.max_bytes.is_some_and(|bytes| bytes < LEAST_BYTES) {
            let least = format_size(LEAST_BYTES);
            message!("{} is the length of each counter, and must be at least {least}", MAX_BYTES)
        } else {
            return Ok(());
        };
        Err(ErrorKind::Usage.because(why))
    }

    /// Refuses what is no function of its input, or is one of fewer bits than was said.
    fn check_function(&self) -> Result<()> {
        let bits = self.function.bits;
        let values = |input: &dyn Fn(u64) -> u64| {
            let mut words: Vec<u64> = (0..256).map(|index| input(scattered(index, bits))).collect();
            self.function.map(&mut words);
            words
        };
        let first = values(&|input| input);
        let ignores_all_above = |half: u32| {
            first.iter().all(|value| value >> half == 0) && values(&|input| input % (1 << half)) == first
        };
        let is_constant = first.iter().all(|&value| value == first[0]);
        let own = [16, 32].into_iter().find(|&half| half < bits && ignores_all_above(half));
        let name = printable(&self.origin.name);
        let why = if values(&|input| input) != first && !self.stop.load(Ordering::Relaxed) {
            message!(
                "{name} gives different values for the same input, so it is no mixer; a generator goes to `battery check`"
            )
        } else if let Some(own) = own.filter(|_| self.operations.is_none() && !is_constant) {
            message!("{name} takes and gives only {own} bits, and not {bits}; give {}", BITS.with(own))
        } else {
            return Ok(());
        };
        Err(ErrorKind::Input.because(why))
    }

    /// A likely cause of a failure.
    fn diagnosis(&self) -> Option<Message> {
        let half = Some(self.function.bits / 2).filter(|&half| half >= 16)?;
        let operations = self.operations.as_ref().filter(|operations| operations.len() > 2)?;
        operations.iter().all(|operation| operation.fits(half)).then(|| {
            message!(
                "Every constant and shift fits {half} bits. If the mixer is meant for those, give {}.",
                BITS.with(half)
            )
        })
    }

    /// The bytes after which a counter has had all its values.
    fn longest_counter(&self) -> u64 {
        self.origin.bytes(self.function.mask().saturating_add(1))
    }

    fn effort(&self) -> (Effort, Vec<Message>) {
        let (mut effort, is_cut) =
            self.effort.map_or_else(|| Effort::for_speed(&self.function), |effort| (effort, false));
        let edges = 1 << (self.function.bits - 1);
        effort.exact |= self.is_exact;
        effort.pairs = if effort.exact { edges } else { effort.pairs.min(edges) };
        effort.pairs_for_independence = effort.pairs_for_independence.min(edges);
        effort.bytes =
            self.settings.max_bytes.unwrap_or(effort.bytes).clamp(LEAST_BYTES, self.longest_counter());
        let note = is_cut.then(|| {
            message!("The function is slow, so the samples that no option fixes are smaller than usual.")
        });
        (effort, note.into_iter().collect())
    }

    fn threads_that_fit(&self, effort: Effort) -> Result<usize> {
        let needs_all = effort.exact && self.operations.is_none() && self.function.bits == 32;
        let bytes = |threads| {
            (THREAD_BYTES * threads as u64).max(if needs_all { BYTES_OF_ALL } else { 32 * effort.inputs })
        };
        let mend = if needs_all { message!("leave out {}", EXACT) } else { "give it more".into() };
        MemoryBudget::new(None).threads_for(bytes, crate::threads::count(self.settings.threads)?, mend)
    }

    /// The counters and the four statistics of flips share the level of one statistic.
    fn level(&self) -> f64 {
        failure_level(None) / (Counter::all(self.function.bits).count() + 4) as f64
    }

    fn test(&self, effort: Effort) -> Result<(Mixing, Vec<Row>, Vec<Message>)> {
        let function = &self.function;
        let sample = Values::of_sample(function, effort.inputs);
        let by_bit = match effort.exact {
            true => avalanche::exactly(function, &self.stop),
            false => avalanche::of_bits(function, effort.pairs, &self.stop),
        };
        let (avalanche, of_bits) = by_bit.map(|flips| flips.judged_by_bit()).unzip();
        let by_pair = avalanche::of_bit_pairs(function, effort.pairs_for_independence, &self.stop);
        let (bit_pairs, of_pairs) = by_pair.map(|flips| flips.judged_by_bit_pair()).unzip();
        let mut rows: Vec<Row> = of_bits.into_iter().chain(of_pairs).flatten().collect();

        // Words of 64 bits would not come twice in any case.
        let revisits = function.bits < 64 && sample.avoid_repeats(function.bits);
        let subtests = self.test_counters(effort.bytes, revisits, &mut rows)?;
        let (bijection, mut notes) = self.bijection(sample, effort);
        let mut zero = [0];
        function.map(&mut zero);
        let fixes_zero = zero == [0];
        if fixes_zero {
            notes.push("It sends 0 to 0. That is no failure, and the counters start at 1.".into());
        }
        if revisits {
            let note = "That its values do not repeat is no failure: each counter goes back to an earlier input just as often \
                        as random words would repeat.";
            notes.insert(1, note.into());
        }
        let counters = subtests.iter().map(Subtest::result).collect();
        Ok((Mixing { bijection, fixes_zero, avalanche, bit_pairs, counters }, rows, notes))
    }

    /// Adds a row for each counter, and gives those that were tested.
    fn test_counters(&self, bytes: u64, revisits: bool, rows: &mut Vec<Row>) -> Result<Vec<Subtest>> {
        let function = &self.function;
        let log10_level = self.level().log10();
        let tester =
            Subtests { function, battery: Subtests::battery(), revisits, log10_level, stop: &self.stop };
        let shorter = |length: &u64| {
            Some(length / GROWTH).filter(|&length| length >= Effort::usual(function.bits).bytes)
        };
        let lengths: Vec<u64> = std::iter::successors(Some(bytes), shorter).collect();
        let mut all: Vec<(Counter, Option<Subtest>)> =
            Counter::all(function.bits).map(|counter| (counter, None)).collect();
        let planned =
            lengths.iter().fold(0, |sum, length| length.saturating_add(sum)).saturating_mul(all.len() as u64);
        let done = AtomicU64::new(0);
        for &length in lengths.iter().rev() {
            all.par_iter_mut().with_max_len(1).try_for_each(|(counter, subtest)| {
                if !self.stop.load(Ordering::Relaxed)
                    && subtest.as_ref().is_none_or(|subtest| !subtest.has_failed)
                {
                    *subtest = tester.run(*counter, length)?.or(subtest.take());
                }
                (self.on_progress)(done.fetch_add(length, Ordering::Relaxed).saturating_add(length), planned);
                Ok::<_, crate::error::Error>(())
            })?;
        }
        let failed =
            all.iter().enumerate().filter_map(|(index, (_, subtest))| Some((index, subtest.as_ref()?)));
        let first =
            failed.filter(|(_, subtest)| subtest.has_failed).min_by_key(|(_, subtest)| subtest.order());
        let start = rows.len();
        let not_run = |counter: &Counter| counter.row(RowVerdict::NotRun);
        rows.extend(
            all.iter()
                .map(|(counter, subtest)| subtest.as_ref().map_or_else(|| not_run(counter), Subtest::row)),
        );
        if let Some((index, subtest)) = first.filter(|_| !self.stop.load(Ordering::Relaxed)) {
            rows[start + index].finding = Some(tester.finding(subtest)?);
        }
        Ok(all.into_iter().filter_map(|(_, subtest)| subtest).collect())
    }

    /// Whether it is one, if that is known, and a note that says why.
    fn bijection(&self, sample: Values, effort: Effort) -> (Option<bool>, Vec<Message>) {
        let function = &self.function;
        let is_open = sample.repeats == 0 && self.operations.is_none() && sample.inputs <= function.mask();
        let values = (is_open && effort.exact)
            .then(|| Values::of_all(function, &self.stop))
            .flatten()
            .unwrap_or(sample);
        let inputs = format_count(values.inputs.into());
        let even =
            self.operations.as_ref().map(|all| all.iter().position(|operation| !operation.is_bijective()));
        let (answer, note) = match (even, values.collision) {
            (Some(None), _) => {
                (Some(true), message!("It is a bijection, since each of its operations is one."))
            }
            (Some(Some(index)), _) => {
                let number = index + 1;
                (
                    Some(false),
                    message!("It is no bijection, since operation {number} multiplies by an even number."),
                )
            }
            (_, Some([first, second])) => (
                Some(false),
                message!("It is no bijection: the inputs {first:#x} and {second:#x} have the same value."),
            ),
            _ if values.repeats > 0 => {
                let missing = values.repeats;
                (
                    Some(false),
                    message!("It is no bijection: it never gives {missing} of the {inputs} values."),
                )
            }
            _ if values.inputs > function.mask() => {
                (Some(true), message!("It is a bijection: all {inputs} inputs have different values."))
            }
            _ => {
                let settle =
                    if function.bits == 32 { message!(" {} tries all.", EXACT) } else { Message::default() };
                (
                    None,
                    message!(
                        "Whether it is a bijection is not known. The {inputs} inputs tried have different values.{}",
                        settle
                    ),
                )
            }
        };
        (answer, vec![note])
    }
}
