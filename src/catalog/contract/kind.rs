//! What a test is to the rest of the program.

use std::fmt::Debug;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::catalog::{DeferredWork, Needs, Refusal, Statistic, read_parameters};
use crate::kernels::Lanes;
use crate::source::{Field, Origin};
use crate::state::State;
use crate::verdict::Severity;

/// Kinds of test that find the same sort of flaw. Each family is a folder.
pub(crate) struct Family {
    pub name: &'static str,
    /// The flaws, in a sentence or two.
    pub finds: &'static str,
    pub kinds: &'static [&'static Kind],
}

/// All that is said about a kind of test: by `list`, by `explain`, in errors and in reports.
#[derive(Debug)]
pub(crate) struct Kind {
    pub name: &'static str,
    /// What it detects, in a line.
    pub summary: &'static str,
    /// The statistic, its law, and where they come from.
    pub method: &'static str,
    /// What a failure means for someone who uses the generator.
    pub meaning: &'static str,
    /// Each key, with its meaning and range.
    pub parameters: &'static [(&'static str, &'static str)],
    /// Valid parameters for a quick test, as TOML. The test suite calibrates these.
    pub example: &'static str,
    pub build: fn(Value) -> Result<Built, Refusal>,
}

/// A test, and its parameters with the defaults filled in.
pub(crate) type Built = (Arc<dyn Test>, Value);

/// The `build` of a test that is its own parameters.
pub(crate) fn build<T: Test + Serialize + DeserializeOwned + 'static>(
    parameters: Value,
) -> Result<Built, Refusal> {
    let test: T = read_parameters(&parameters)?;
    let resolved = serde_json::to_value(&test).expect("parameters are plain data");
    Ok((Arc::new(test), resolved))
}

/// A kind of test with its parameters.
pub(crate) trait Test: Debug + Send + Sync {
    /// What it needs, or why its null law does not hold with these parameters.
    fn needs(&self) -> Result<Needs, Refusal>;

    /// The names of its statistics.
    fn statistics(&self) -> &'static [&'static str] {
        &["chi-square"]
    }

    /// The same, for a test that computes them.
    fn titles(&self) -> Vec<String> {
        self.statistics().iter().map(|&name| name.into()).collect()
    }

    /// The most replications over which the error of its law stays out of sight.
    fn max_replications(&self) -> u64 {
        u64::MAX
    }

    /// Whether its accumulator can be looked at after any number of samples.
    fn is_open_ended(&self) -> bool {
        false
    }

    /// How much a failure matters, unless the statistic says otherwise.
    fn severity(&self) -> Severity {
        Severity::Harmful
    }

    /// What it reads of this source. With `None` it is about another kind of input, and has no part in the run.
    fn subject(&self, _: &Origin) -> Option<Subject> {
        Some(Subject::Words)
    }

    /// An empty accumulator. Only called once `needs` has agreed.
    fn start(&self, input: &TestInput) -> Box<dyn Accumulator>;
}

/// The two things that a source can give.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Subject {
    Words,
    /// The values that the words were made from, for a test of [`Bits::Whole`].
    Values,
}

/// What a test is about to read.
pub(crate) struct TestInput<'a> {
    pub field: Field,
    pub origin: &'a Origin,
    pub word_of: WordOf,
    /// Whether an earlier round of this test has failed. The generator need not be named again, which can take a second.
    pub has_failed_before: bool,
}

impl<'a> TestInput<'a> {
    pub fn new(field: Field, origin: &'a Origin, word_of: WordOf) -> Self {
        Self { field, origin, word_of, has_failed_before: false }
    }
}

/// The word of the pass at which a test's value starts. Both count from 0.
pub(crate) type WordOf = std::sync::Arc<dyn Fn(u64) -> u64 + Send + Sync>;

/// A test under way. It knows nothing of sources, threads or output.
pub(crate) trait Accumulator: Send {
    /// Takes the next values: whole groups, with their bits at the top, and in all no more than it needs.
    fn update(&mut self, values: &[u64]) -> Intake;

    /// Whether it also takes values in narrower lanes, as [`in_lanes`] defines. It is then given the narrowest that hold them.
    fn takes_lanes(&self) -> bool {
        false
    }

    /// The same as `update`, with each value's bits at the top of its lane. A whole number stands at the bottom.
    fn update_lanes(&mut self, values: Lanes) -> Intake {
        self.update(values.typed())
    }

    /// For a test with long groups: it takes them in portions of so many values, and holds an unfinished one itself.
    fn portion(&self) -> Option<usize> {
        None
    }

    /// For a test that waits for events: the groups that it will still take, at the least. Whoever cannot put values back
    /// draws no more than these.
    fn surely_wanted(&self) -> u64 {
        u64::MAX
    }

    /// Saves or restores all that it has gathered, as `keeps!` defines. A test without this reads its words again
    /// when an open-ended run is resumed.
    fn keep(&mut self, _: &mut State) -> std::io::Result<()> {
        Err(std::io::ErrorKind::Unsupported.into())
    }

    /// For a test that reads very many values: the part of `update` that needs no earlier ones. Many threads
    /// can then do that part at once, each on values that it has in cache.
    fn digester(&self) -> Option<Digester> {
        None
    }

    /// Whether it could now take so many `values` by their digest.
    fn can_absorb(&self, _values: usize) -> bool {
        true
    }

    /// Has the effect of `update` on so many `values`, of which its digester has made this `digest`.
    fn absorb(&mut self, _values: usize, _digest: &[u64]) {
        unreachable!("a test with a digester defines this")
    }

    /// Work that another thread could do for it meanwhile.
    fn deferred_work(&mut self) -> Option<DeferredWork> {
        None
    }

    /// For an open-ended test: its statistics so far, in the order of their names, if it has had enough data.
    fn look(&mut self) -> Option<Vec<Statistic>> {
        None
    }

    /// Its statistics, once it is full or has had all that it needs. Any other test must define this.
    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        self.look().expect("`needs` asks for enough data")
    }
}

/// Defines `update` for lanes of every width, from a method `fn take<L: Lane>(&mut self, values: &[L]) -> Intake`.
macro_rules! in_lanes {
    () => {
        fn takes_lanes(&self) -> bool {
            true
        }

        fn update(&mut self, values: &[u64]) -> Intake {
            self.take(values)
        }

        fn update_lanes(&mut self, values: $crate::kernels::Lanes) -> Intake {
            $crate::kernels::each_width!(values, values => self.take(values))
        }
    };
}
pub(crate) use in_lanes;

/// Appends to a digest what whole groups of values add to a test. With `false` it leaves them to `update`.
pub(crate) type Digester = Arc<dyn Fn(Lanes, &mut Vec<u64>) -> bool + Send + Sync>;

/// Whether an accumulator took all that it was offered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Intake {
    All,
    /// A test that waits for events has seen its last one, in so many of these values.
    FullAfter(usize),
}
