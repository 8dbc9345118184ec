//! How much entropy has a sample of a noise source? NIST SP 800-90B, to whose sections the numbers here refer.

mod estimators;
mod health;
mod iid;
mod memory;
mod restart;
mod samples;
mod track;
mod whitening;
mod wide;
mod width;

use std::time::Instant;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::engine::MemoryBudget;
use crate::error::Result;
use crate::message::{FrontEnd, Message};
use crate::report::{Assessment, EntropyResult, JobHeader, Report};
use estimators::histogram;
pub use samples::Samples;
use track::Figures;
use wide::KeptBits;

const NAME: &str = "entropy";
const FEWEST_SAMPLES: usize = 32;
/// What the standard asks for.
const ENOUGH_SAMPLES: usize = 1_000_000;

/// Estimates the min-entropy of a noise source's samples, by NIST SP 800-90B.
///
/// ```
/// use rand_core::{Rng, SeedableRng};
/// use rng_battery::{Entropy, Samples};
///
/// let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
/// let one_in_four = Samples::new((0..20_000).map(|_| rng.next_u32() % 4 == 0), None)?;
/// let report = Entropy::default().run(&one_in_four)?;
/// assert!(report.min_entropy.is_some_and(|bits| (0.2..0.42).contains(&bits)), "{report}");
/// # Ok::<(), rng_battery::Error>(())
/// ```
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[must_use]
pub struct Entropy {
    iid: bool,
    #[serde(skip)]
    restarts: Option<Samples>,
    #[serde(skip)]
    threads: Option<usize>,
    #[serde(skip)]
    front_end: FrontEnd,
    /// Its share, where several runs are made at a time.
    #[serde(skip)]
    budget: Option<MemoryBudget>,
}

impl Entropy {
    /// The bytes that [`Samples::MOST`] samples take.
    pub(crate) const MOST_MEMORY: u64 = 1 << 30;

    /// The options that a report was made with, less its restart matrix, if it is one of these.
    pub fn of_report(report: &Report) -> Option<Self> {
        Self::from_resolved(&report.battery)
    }

    pub(crate) fn from_resolved(resolved: &Value) -> Option<Self> {
        Self::deserialize(resolved.get(NAME)?).ok()
    }

    /// The options that a campaign means by this `name` among its batteries.
    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::default(), Self::default().iid()]
            .into_iter()
            .find(|options| options.resolved()["name"] == name)
    }

    pub(crate) fn resolved(&self) -> Value {
        json!({ "name": if self.iid { "entropy-iid" } else { NAME }, NAME: self })
    }

    /// Also tests whether the samples are independent and identically distributed. If they are, the figure is that
    /// track's, and if not the report fails.
    pub fn iid(self) -> Self {
        Self { iid: true, ..self }
    }

    /// Also runs the restart tests on this `matrix`: 1,000 samples after each of 1,000 restarts, one restart after another.
    pub fn restart(self, matrix: Samples) -> Self {
        Self { restarts: Some(matrix), ..self }
    }

    /// Uses 1 to 1024 threads. The results do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Makes the report spell the options that it names as this front end takes them.
    pub fn front_end(self, front_end: FrontEnd) -> Self {
        Self { front_end, ..self }
    }

    pub(crate) fn within(self, budget: MemoryBudget) -> Self {
        Self { budget: Some(budget), ..self }
    }

    /// The report, whose [`min_entropy`](Report::min_entropy) is the figure. It fails if that is 0, or if a test that
    /// was asked for fails.
    pub fn run(&self, samples: &Samples) -> Result<Report> {
        if samples.values.len() < FEWEST_SAMPLES {
            return Err(samples
                .miscounted(&format!("the estimators need {FEWEST_SAMPLES}, and the standard a million")));
        }
        if let Some(matrix) = &self.restarts {
            if matrix.values.len() != restart::SIDE.pow(2) {
                return Err(
                    matrix.miscounted("a restart matrix has 1,000 samples from each of 1,000 restarts")
                );
            } else if matrix.origin.bits > 8 && samples.origin.bits <= 8 {
                return Err(matrix.miscounted("they are wider than those of the capture"));
            }
        }
        let budget = self.budget.unwrap_or_else(|| MemoryBudget::new(None));
        let wished = crate::threads::count(self.threads)?;
        let threads = memory::threads(budget, &samples.values, samples.origin.bits, self.iid, wished)?;
        let started = Instant::now();
        let result = crate::threads::pool(Some(threads))?.install(|| self.assess(samples, started))?;
        Ok(Report::of_entropy(result))
    }

    fn assess(&self, samples: &Samples, started: Instant) -> Result<EntropyResult> {
        let reduction = KeptBits::of(&samples.values, samples.origin.bits);
        let narrow = reduction.apply(&samples.values);
        let bits = reduction.kept.len() as u32;
        let matrix = self.restarts.as_ref().map(|matrix| reduction.apply(&matrix.values));
        let counts = &histogram(&narrow)[..1 << bits];
        let alphabet = counts.iter().filter(|&&count| count > 0).count();
        let is_tested = self.iid && alphabet > 1;
        let (figures, mut tests) = rayon::join(
            || Figures::of(&narrow, bits),
            || if is_tested { iid::tests(&narrow) } else { Vec::new() },
        );
        if let Some(matrix) = &matrix
            && is_tested
            && !iid::has_failed(&tests)
        {
            tests.extend(restart::iid_tests(matrix));
        }
        let is_iid = is_tested && !iid::has_failed(&tests);
        let (claimed, (of, lowest)) = figures.lowest(is_iid);
        let (restart_tests, of_restarts) =
            matrix.map(|matrix| restart::tests(&matrix, claimed, is_iid)).unzip();
        let passes_restarts = restart_tests.as_ref().map(|rows| !iid::has_failed(rows));
        let min_entropy =
            if passes_restarts == Some(false) { 0.0 } else { claimed.min(of_restarts.unwrap_or(claimed)) };
        let top_byte = |value: &u64| (value >> (samples.origin.bits - 8)) as u8;
        let looks_white = figures.look_white()
            && (samples.origin.bits <= 8
                || Figures::of(&Vec::from_iter(samples.values.iter().map(top_byte)), 8).look_white());

        let mut battery = self.resolved();
        if let Some(matrix) = &self.restarts {
            battery["restart"] = json!(matrix.origin);
        }
        tests.extend(restart_tests.into_iter().flatten());
        let assessment = Assessment {
            set_by: lowest.name.into(),
            set_by_of: *of,
            suggests: lowest.suggests.clone(),
            non_iid: figures.min_entropy(),
            iid: is_tested.then_some(is_iid),
            restart: passes_restarts,
            health_tests: (min_entropy > 0.0).then(|| health::cut_offs(min_entropy, alphabet == 2)),
            samples_for_seed: (min_entropy > 0.0).then(|| (256.0 / min_entropy).ceil() as u64),
            recurrence: if looks_white {
                whitening::recurrence(&samples.values, samples.origin.bits)?
            } else {
                None
            },
            counts: counts.iter().map(|&count| count as u64).collect(),
            kept_bits: reduction.kept,
            each_bit: reduction.figures,
        };
        Ok(EntropyResult {
            header: JobHeader::new(
                battery,
                samples.origin.clone(),
                rayon::current_num_threads(),
                self.front_end,
            ),
            samples: narrow.len() as u64,
            min_entropy,
            estimates: figures.estimates(),
            assessment,
            tests,
            level: iid::LEVEL,
            notes: notes(samples, &figures, alphabet),
            seconds: started.elapsed().as_secs_f64(),
        })
    }
}

fn notes(samples: &Samples, figures: &Figures, alphabet: usize) -> Vec<Message> {
    let count = samples.values.len();
    let missing = figures.missing();
    let notes = [
        (count < ENOUGH_SAMPLES).then(|| {
            format!("Warning: the standard asks for a million samples. With only {count}, the figure is rough, and a rare fault may not show.")
        }),
        (alphabet > 1 && !missing.is_empty())
            .then(|| format!("These had too few samples, or no repeats to count: {}.", missing.join(", "))),
        (alphabet == 2 && samples.origin.bits > 1).then(|| "The samples take two values, and so count as bits.".into()),
    ];
    samples.notes.iter().cloned().chain(notes.into_iter().flatten().map(Message::from)).collect()
}
