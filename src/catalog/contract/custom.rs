//! A test that a user of the library has written, and the adapter that makes it one of ours.

use std::fmt;

use serde_json::{Value, json};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput};

/// A test of your own. [`Battery::with_test`](crate::Battery::with_test) adds it to a battery.
///
/// The value that you add is the test before it has read anything. Each run clones it, gives the clone its values in order,
/// and asks it for a p-value. The result must depend on those values alone, and not on how they are cut into slices.
///
/// ```
/// use rng_battery::{Battery, CustomTest, Generator, Measurement, Verdict};
///
/// /// Is the first of 1,000 values too often equal to a later one?
/// #[derive(Clone, Default)]
/// struct Returns {
///     first: Option<u64>,
///     count: i32,
/// }
///
/// impl CustomTest for Returns {
///     fn samples(&self) -> u64 {
///         1000
///     }
///
///     fn update(&mut self, values: &[u64]) {
///         for &value in values {
///             match self.first {
///                 None => self.first = Some(value),
///                 Some(first) => self.count += i32::from(value == first),
///             }
///         }
///     }
///
///     fn finish(self) -> Measurement {
///         // An upper bound on the chance of so many returns.
///         let p = (999.0 / 2f64.powi(32)).powi(self.count);
///         Measurement::new(self.count.into(), p)
///     }
/// }
///
/// let battery = Battery::builtin("small")?.with_test("returns", Returns::default())?;
/// let report = battery.runner().only("returns").run(Generator::new("pcg64", 0)?)?;
/// assert_eq!(report.verdict, Verdict::Pass);
/// # Ok::<(), rng_battery::Error>(())
/// ```
pub trait CustomTest: Clone + Send + Sync + 'static {
    /// How many values it reads, from 1 to 2^44. If the source has fewer, the test is not run.
    fn samples(&self) -> u64;

    /// The bits in each value, from 1 to 64. They are the top bits of a word. Narrower words are joined, the first on top.
    fn bits(&self) -> u32 {
        32
    }

    /// The most bytes that it holds. A run keeps its tests within the battery's `memory` by this figure.
    fn memory(&self) -> u64 {
        0
    }

    /// What a failure means for someone who uses the generator. The report says it if the test fails.
    fn meaning(&self) -> &str {
        KIND.meaning
    }

    /// Takes the next values. On a sound source each is uniform from 0 to 2^[`bits`](Self::bits) - 1.
    ///
    /// It may be called on any thread of the run. If it panics, so does the run.
    fn update(&mut self, values: &[u64]);

    /// The result, once it has had exactly its [`samples`](Self::samples).
    fn finish(self) -> Measurement;
}

/// What a [`CustomTest`] has found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The statistic.
    pub value: f64,
    /// The chance that a sound source gives a statistic at least as extreme.
    pub p: f64,
    /// Where it was found or what was expected, in a few words.
    pub detail: Option<String>,
}

impl Measurement {
    /// A statistic and its p-value. Only a small `p` fails, so a test that has two tails gives twice the smaller one.
    ///
    /// The run ends with an error unless `value` is finite and `p` is from 0 to 1. A `p` of 0 is taken to have underflowed,
    /// and is reported as about 1e-308.
    pub fn new(value: f64, p: f64) -> Self {
        Self { value, p, detail: None }
    }

    /// Adds a few words to the test's row in the report.
    #[must_use]
    pub fn with_detail(self, detail: impl Into<String>) -> Self {
        Self { detail: Some(detail.into()), ..self }
    }

    fn into_statistic(self, meaning: String) -> Statistic {
        let Self { value, p, detail } = self;
        if !(0.0..=1.0).contains(&p) {
            return Statistic::invalid(format!("its p-value is {p:?}, and must be from 0 to 1"));
        }
        if !value.is_finite() {
            return Statistic::invalid(format!("its statistic is {value}, and must be a finite number"));
        }
        let ln_p = p.max(f64::MIN_POSITIVE).ln();
        Statistic { detail, meaning: Some(meaning.into()), ..Statistic::upper(value, ln_p) }
    }
}

/// The kind of every custom test. It is in no family, since no battery file can make one.
pub(crate) const KIND: Kind = Kind {
    name: "custom",
    summary: "a test that a program has added through the library",
    method: "Only that program knows.",
    meaning: "The values fail a test that was added by the program that made this run.",
    parameters: &[("samples", "the values that are read"), ("bits", "the bits in each")],
    example: "",
    build: |_| Err(Refusal::new("kind", "only a program can add a custom test")),
};

/// A [`CustomTest`] as a [`Test`]. It is asked for its sizes once, so that they cannot change after they were checked.
pub(crate) struct CustomAdapter<T> {
    fresh: T,
    samples: u64,
    bits: u32,
    memory: u64,
}

impl<T: CustomTest> CustomAdapter<T> {
    pub fn new(test: T) -> Self {
        Self { samples: test.samples(), bits: test.bits(), memory: test.memory(), fresh: test }
    }

    /// All that a report can store of it.
    pub fn parameters(&self) -> Value {
        json!({ "samples": self.samples, "bits": self.bits })
    }
}

impl<T> fmt::Debug for CustomAdapter<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(std::any::type_name::<T>())
    }
}

impl<T: CustomTest> Test for CustomAdapter<T> {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 1..=MAX_SAMPLES)?;
        within("bits", self.bits, 1..=64)?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::Top(self.bits), memory: self.memory })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["statistic"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        Box::new(CustomAccumulator { test: self.fresh.clone(), bits: self.bits, numbers: Vec::new() })
    }
}

struct CustomAccumulator<T> {
    test: T,
    bits: u32,
    /// The latest values, moved down from the top of their words.
    numbers: Vec<u64>,
}

impl<T: CustomTest> Accumulator for CustomAccumulator<T> {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.numbers.clear();
        self.numbers.extend(values.iter().map(|value| value >> (64 - self.bits)));
        self.test.update(&self.numbers);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let meaning = self.test.meaning().to_string();
        vec![self.test.finish().into_statistic(meaning)]
    }
}
