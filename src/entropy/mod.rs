//! How much entropy has a sample of a noise source? NIST SP 800-90B, to whose sections the numbers here refer.

mod assessed;
mod conclusion;
mod conditioning;
mod drift;
mod estimators;
mod hashed;
mod health;
mod iid;
mod memory;
mod monitor;
mod quick;
mod restart;
mod samples;
mod segments;
mod track;
mod watch;
mod whitening;
mod wide;
mod width;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::engine::{MemoryBudget, RunOption};
use crate::error::{ErrorKind, Result};
use crate::message::{FrontEnd, message};
use crate::options::{CONDITIONER, Conditioner, EntropyOptions, SEGMENT};
use crate::report::{EntropyResult, Report};
use crate::text::{quoted, suggest};
use conclusion::requirement;
pub use samples::Samples;
use segments::History;
pub use watch::Watch;

const NAME: &str = "entropy";
const FEWEST_SAMPLES: usize = 32;
/// What the standard asks for.
const ENOUGH_SAMPLES: usize = 1_000_000;
/// More alarms in a capture are only counted.
const MOST_ALARMS: usize = 100_000;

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
    #[serde(flatten)]
    options: EntropyOptions,
    #[serde(skip)]
    restarts: Option<Samples>,
    #[serde(skip)]
    conditioned: Option<Samples>,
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

    /// The options that a report was made with, less the samples that went with them, if it is one of these.
    pub fn of_report(report: &Report) -> Option<Self> {
        Self::from_resolved(&report.battery)
    }

    pub(crate) fn from_resolved(resolved: &Value) -> Option<Self> {
        Self::deserialize(resolved.get(NAME)?).ok()
    }

    /// These options with the track that a campaign means by this `name` among its batteries.
    pub(crate) fn named(&self, name: &str) -> Option<Self> {
        [self.clone(), self.clone().iid()].into_iter().find(|options| options.resolved()["name"] == name)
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

    /// The submitter's figure, in bits per sample. It caps the result, and sets the cut-offs of the health tests.
    pub fn claim(mut self, min_entropy: f64) -> Self {
        self.options.claim = Some(min_entropy);
        self
    }

    /// Fails below this figure, in bits per sample.
    pub fn require(mut self, min_entropy: f64) -> Self {
        self.options.require = Some(min_entropy);
        self
    }

    /// Sets the health tests for this chance of a false alarm, and not for 2^-20.
    pub fn health_alpha(mut self, alpha: f64) -> Self {
        self.options.health_alpha = Some(alpha);
        self
    }

    /// Gives the false alarms in a day, at so many samples in a second.
    pub fn rate(mut self, samples_per_second: f64) -> Self {
        self.options.rate = Some(samples_per_second);
        self
    }

    /// Also gives the entropy of this function's output.
    pub fn conditioner(mut self, conditioner: Conditioner) -> Self {
        self.options.conditioner = Some(conditioner);
        self
    }

    /// The `output` of a conditioner that is not vetted, in place of a file of it.
    pub fn conditioned(self, output: Samples) -> Self {
        Self { conditioned: Some(output), ..self }
    }

    /// Makes each segment so many samples long.
    pub fn segment(mut self, samples: u64) -> Self {
        self.options.segment = Some(samples);
        self
    }

    /// The options that [`set`](Self::set) takes.
    pub fn options() -> Vec<RunOption> {
        EntropyOptions::DECLARED.iter().map(RunOption::of).collect()
    }

    /// Sets one of the [`options`](Self::options) from the text that its flag takes.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let Some(option) = EntropyOptions::DECLARED.iter().find(|option| option.name == name) else {
            let mend = suggest(name, EntropyOptions::DECLARED.iter().map(|option| option.name));
            return Err(ErrorKind::Usage.because(format!("there is no option {}{mend}", quoted(name))));
        };
        (option.set)(&mut self.options, text)
            .map_err(|error| error.kind().because(message!("{name}: {}", error)))
    }

    /// Refuses options that cannot be met, as [`run`](Self::run) would, before any samples are read for them.
    pub fn check(&self) -> Result<()> {
        self.options.check()
    }

    /// Whether it needs the outputs of a conditioner.
    pub(crate) fn needs_output(&self) -> bool {
        self.options.conditioner.as_ref().is_some_and(|conditioner| !conditioner.is_vetted)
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

    /// The report, whose [`min_entropy`](Report::min_entropy) is the figure. It fails if that is 0 or below a
    /// requirement, or if a test that was asked for fails.
    pub fn run(&self, samples: &Samples) -> Result<Report> {
        let output = self.prepared()?;
        if let Some(length) = self.options.segment.filter(|&length| 2 * length > samples.values.len() as u64)
        {
            let why =
                message!("{} would leave fewer than two segments of these samples", SEGMENT.with(length));
            return Err(ErrorKind::Usage.because(why));
        }
        self.in_pool(samples, output.as_ref(), || self.of_capture(samples, output.as_ref()))
            .map(Report::of_entropy)
    }

    fn of_capture(&self, samples: &Samples, output: Option<&Samples>) -> Result<EntropyResult> {
        let assessed = self.assess(samples, output)?;
        let narrow = assessed.reduction.apply(&samples.values);
        let mut monitor = assessed.monitor(MOST_ALARMS);
        let (history, ()) = rayon::join(
            || History::of_capture(&narrow, self.options.segment),
            || monitor.iter_mut().for_each(|monitor| monitor.take(&samples.values)),
        );
        let min_entropy = assessed.result.min_entropy;
        let mut result = assessed.concluded(&self.options, min_entropy, monitor.as_ref(), &history);
        if let Some(required) = self.options.require {
            result.tests.push(requirement("min-entropy", "The source has", min_entropy, required));
            // The figure of the whole can hide a stretch that is too low.
            if let Some(drift) = result.assessment.drift {
                let (before, rest) = narrow.split_at(drift.start as usize);
                let (inside, after) = rest.split_at(drift.samples as usize);
                let (side, low) = if drift.min_entropy < drift.elsewhere {
                    ("In", quick::estimate(inside))
                } else {
                    ("Outside", quick::estimate(&[before, after].concat()))
                };
                let subject = format!("{side} {} the source has", drift.place());
                result.tests.push(requirement("low stretch", &subject, low.min_entropy, required));
            }
        }
        Ok(result)
    }

    /// Refuses options that do not fit, and gives the output of a conditioner that is not vetted.
    fn prepared(&self) -> Result<Option<Samples>> {
        self.options.check()?;
        if let Some(matrix) =
            self.restarts.as_ref().filter(|matrix| matrix.values.len() != restart::SIDE.pow(2))
        {
            return Err(matrix.miscounted("a restart matrix has 1,000 samples from each of 1,000 restarts"));
        }
        let other = self.options.conditioner.as_ref().filter(|conditioner| !conditioner.is_vetted);
        match (other, &self.conditioned) {
            (Some(conditioner), None) => conditioning::read_output(conditioner).map(Some),
            (None, Some(_)) => Err(ErrorKind::Usage.because(message!(
                "conditioned output is assessed only for a function that is not vetted, such as {}",
                CONDITIONER.with("other:in=64,out=8")
            ))),
            (_, output) => Ok(output.clone()),
        }
    }

    /// Does the `work` on as many threads as there is the memory for, if these `samples` can be assessed.
    fn in_pool<T: Send>(
        &self,
        samples: &Samples,
        output: Option<&Samples>,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        if samples.values.len() < FEWEST_SAMPLES {
            return Err(samples
                .miscounted(&format!("the estimators need {FEWEST_SAMPLES}, and the standard a million")));
        }
        if let Some(matrix) =
            self.restarts.as_ref().filter(|matrix| matrix.origin.bits > 8 && samples.origin.bits <= 8)
        {
            return Err(matrix.miscounted("they are wider than those of the capture"));
        }
        let budget = self.budget.unwrap_or_else(|| MemoryBudget::new(None));
        let wished = crate::threads::count(self.threads)?;
        let mut threads = memory::threads(budget, &samples.values, samples.origin.bits, self.iid, wished)?;
        if let Some(output) = output {
            threads = memory::threads_for_output(
                budget,
                &output.values,
                conditioning::output_bits(output)?,
                threads,
            )?;
        }
        crate::threads::pool(Some(threads))?.install(work)
    }
}
