//! The tests. Each is one file, and one line in the `KINDS` of its folder.

mod birthday_spacings;
mod bit_frequency;
mod bit_match;
mod byte_frequency;
mod close_pairs;
mod collision;
mod coupon_collector;
mod exact_spectral;
mod float_frequency;
mod gap;
mod gcd;
mod hamming_independence;
mod learned_wave;
mod linear_complexity;
mod matrix_rank;
mod maximum_of_t;
mod modular_patterns;
mod monotone_runs;
mod overlapping_collision;
mod overlapping_serial;
mod periodogram;
mod permutation;
mod permutation_collision;
mod poker;
mod random_walk;
mod rank_deficit;
mod repeat_distance;
mod repeated_blocks;
mod runs;
mod runs_up;
mod sample_correlation;
mod sample_mean;
mod sample_product;
mod savir;
mod serial;
mod sparse_wave;
mod spectral_sequence;
mod spectral_tuples;
mod sum_collector;
mod weight_distribution;
mod weight_patterns;
mod word_collision;
mod xor_difference;

mod nist;
mod parts;
pub(crate) mod replicated;
mod strings;
#[cfg(test)]
mod testing;

use std::fmt::Debug;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::source::{Field, Origin};
pub(crate) use nist::Cut;
pub(crate) use parts::backlog::Chore;
pub(crate) use parts::limits::Refusal;
pub(crate) use parts::statistic::{Judgement, Statistic, Summand};

/// Every kind of test, in the order in which they are listed.
pub(crate) fn kinds() -> impl Iterator<Item = &'static Kind> + Clone {
    [KINDS, strings::KINDS, nist::KINDS].into_iter().flatten().copied()
}

const KINDS: &[&Kind] = &[
    &exact_spectral::KIND,
    &spectral_sequence::KIND,
    &spectral_tuples::KIND,
    &bit_frequency::KIND,
    &byte_frequency::KIND,
    &runs::KIND,
    &runs_up::KIND,
    &serial::KIND,
    &birthday_spacings::KIND,
    &collision::KIND,
    &gap::KIND,
    &poker::KIND,
    &coupon_collector::KIND,
    &maximum_of_t::KIND,
    &weight_distribution::KIND,
    &matrix_rank::KIND,
    &hamming_independence::KIND,
    &random_walk::KIND,
    &learned_wave::KIND,
    &sparse_wave::KIND,
    &linear_complexity::KIND,
    &rank_deficit::KIND,
    &xor_difference::KIND,
    &weight_patterns::KIND,
    &modular_patterns::KIND,
    &float_frequency::KIND,
    &repeat_distance::KIND,
    &overlapping_collision::KIND,
    &periodogram::KIND,
    &repeated_blocks::KIND,
    &overlapping_serial::KIND,
    &close_pairs::KIND,
    &bit_match::KIND,
    &permutation::KIND,
    &permutation_collision::KIND,
    &monotone_runs::KIND,
    &sample_product::KIND,
    &sample_mean::KIND,
    &sample_correlation::KIND,
    &sum_collector::KIND,
    &savir::KIND,
    &gcd::KIND,
    &word_collision::KIND,
];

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
fn build<T: Test + Serialize + DeserializeOwned + 'static>(parameters: Value) -> Result<Built, Refusal> {
    let test: T = serde_path_to_error::deserialize(parameters).map_err(Refusal::from)?;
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

    /// An empty accumulator. Only called once `needs` has agreed.
    fn start(&self, input: &Input) -> Box<dyn Accumulator>;
}

/// What a test is about to read.
pub(crate) struct Input<'a> {
    pub field: Field,
    pub origin: &'a Origin,
    pub word_of: WordOf,
}

/// The word of the pass at which a test's value starts. Both count from 0.
pub(crate) type WordOf = std::sync::Arc<dyn Fn(u64) -> u64 + Send + Sync>;

/// A test under way. It knows nothing of sources, threads or output.
pub(crate) trait Accumulator: Send {
    /// Takes the next values: whole groups, with their bits at the top, and in all no more than it needs.
    fn update(&mut self, values: &[u64]) -> Intake;

    /// Work that another thread could do for it meanwhile.
    fn chore(&mut self) -> Option<Chore> {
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

/// Whether an accumulator took all that it was offered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Intake {
    All,
    /// A test that waits for events has seen its last one, in so many of these values.
    FullAfter(usize),
}

/// The data and memory that a test needs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    /// The most groups that it reads.
    pub groups: u64,
    /// The values that must arrive together.
    pub group: usize,
    pub bits: Bits,
    /// The most bytes that it holds on a sound source.
    pub memory: u64,
}

/// The bits that a test reads in each value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bits {
    /// The top so many.
    Top(u32),
    /// All that there are, which must be at least so many.
    AtLeast(u32),
    /// All that there are, as one string. `groups` then counts bits, and `group` is 1.
    String,
}

impl Needs {
    /// The most values of this `field` that it reads.
    pub fn values(&self, field: Field) -> u64 {
        match self.bits {
            Bits::String => self.groups.div_ceil(field.value_bits().into()),
            _ => self.groups.saturating_mul(self.group as u64),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::testing::{battery, flawed, generator, on_each_instruction_set, rows, stuttering};
    use super::*;
    use crate::{Battery, RowVerdict, Source};

    fn reading_words() -> impl Iterator<Item = &'static Kind> {
        kinds().filter(|kind| kind.name != exact_spectral::KIND.name)
    }

    #[test]
    fn every_parameter_is_explained() {
        for kind in kinds() {
            let resolved = battery(kind, kind.example).resolved();
            let keys = resolved["test"][0].as_object().unwrap().keys().skip(3);
            assert!(keys.eq(kind.parameters.iter().map(|parameter| parameter.0)), "{}", kind.name);
        }
    }

    #[test]
    fn every_test_fails_a_stuck_source_with_finite_numbers() {
        // A walk that never comes back has no excursions to test.
        for kind in reading_words().filter(|kind| !kind.name.starts_with("nist_excursions")) {
            for cycle in [[0, 0], [u64::MAX; 2], [0, 1 << 63], [0x0e37_79b9_7f4a_7c15, 0x2545_f491_4f6c_dd1d]]
            {
                let rows = rows(kind, kind.example, flawed(|k, _, _| cycle[k as usize % 2]));
                // A constant has no hum and may have no marker, and two values in turn need not sum to a third.
                let blind: &[&str] =
                    if cycle[0] == cycle[1] { &["periodogram", "repeated_blocks"] } else { &["sparse_wave"] };
                let is_blind = blind.contains(&kind.name);
                assert!(
                    is_blind || rows.iter().any(|row| row.verdict == RowVerdict::Fail),
                    "{} passed {cycle:x?}",
                    kind.name
                );
                let finite = |number: Option<f64>| number.is_some_and(f64::is_finite);
                assert!(rows.iter().all(|row| finite(row.value) && finite(row.log10_p)), "{rows:?}");
            }
        }
    }

    #[test]
    fn every_test_passes_a_sound_source_of_any_width() {
        for kind in reading_words() {
            for bits in [1, 7, 16, 31, 48] {
                let source = flawed(|_, _, fresh| fresh >> (64 - bits)).with_bits(bits).unwrap();
                let report = battery(kind, kind.example).run(source).unwrap();
                assert!(
                    report
                        .results
                        .iter()
                        .all(|row| matches!(row.verdict, RowVerdict::Pass | RowVerdict::Suspect)),
                    "{report}"
                );
            }
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_results() {
        for kind in reading_words() {
            let mut first = None;
            on_each_instruction_set(|| {
                let rows = [generator("int2"), stuttering(50)]
                    .map(|source| rows(kind, kind.example, source))
                    .concat();
                for (row, first) in rows.iter().zip(first.get_or_insert_with(|| rows.clone()).iter()) {
                    let [value, expected] = [row, first].map(|row| row.value.unwrap_or(0.0));
                    assert!((value - expected).abs() <= 1e-9 * expected.abs(), "{row:?} against {first:?}");
                }
            });
        }
    }

    /// Whatever number stands in a parameter's place, it is refused or it runs.
    #[test]
    fn no_parameter_value_panics() {
        for kind in kinds() {
            for (key, _) in kind.parameters {
                for value in
                    ["0", "1", "2", "3", "64", "65", "-1", "0.5", "nan", "'2^32'", "'2^63'", "'2^64-1'", "[]"]
                {
                    let others: Vec<&str> =
                        kind.example.lines().filter(|line| !line.starts_with(key)).collect();
                    let text =
                        format!("[[test]]\nkind = '{}'\n{key} = {value}\n{}", kind.name, others.join("\n"));
                    if let Ok(battery) = Battery::from_toml(&text) {
                        let source: Source = flawed(|_, _, fresh| fresh);
                        let report = battery.runner().max_bytes(1 << 24).run(source).unwrap();
                        assert_ne!(report.verdict, crate::Verdict::Fail, "{text}\n{report}");
                    }
                }
            }
        }
    }
}
