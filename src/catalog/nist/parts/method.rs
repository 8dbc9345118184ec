//! What one of NIST's tests must say, and how that makes it a test of many sequences.

use std::fmt::Debug;
use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::cut::SequenceSizes;
use super::line::LineCounts;
use super::{BitSequence, SequenceOutcome};
use crate::catalog::{
    Accumulator, Bits, Built, Intake, Needs, Refusal, Statistic, Test, TestInput, read_parameters,
};

/// A test of one sequence, with its own parameters.
pub(crate) trait SequenceTest: Debug + Send + Sync {
    /// Its name in NIST's program.
    fn name(&self) -> &'static str;

    /// The names of its statistics.
    fn titles(&self) -> Vec<String> {
        vec!["chi-square".into()]
    }

    /// Refuses bad parameters. Otherwise gives the bytes that it holds beside a sequence of this length.
    fn memory(&self, _length: usize) -> Result<u64, Refusal> {
        Ok(0)
    }

    /// The shortest sequence that the standard recommends. NIST's program does not insist, and nor do we.
    fn recommended(&self) -> usize {
        0
    }

    /// What tests sequences of this length, or why there is nothing that can.
    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String>;
}

/// Gives an outcome for each statistic.
pub(crate) type SequenceEvaluator = Box<dyn FnMut(&BitSequence) -> Vec<SequenceOutcome> + Send>;

/// Refuses a `length` below the `least`.
pub(crate) fn at_least(least: usize, length: usize) -> Result<(), String> {
    if length >= least { Ok(()) } else { Err(format!("needs sequences of {least} bits")) }
}

/// The `build` of a kind whose parameters are those of a [`SequenceSizes`] and then the method's own.
pub(crate) fn build<M: SequenceTest + Serialize + DeserializeOwned + 'static>(
    parameters: Value,
) -> Result<Built, Refusal> {
    let cut: SequenceSizes = read_parameters(&parameters)?;
    let method: M = read_parameters(&parameters)?;
    // Its titles may depend on its parameters, so those are checked first.
    method.memory(cut.check().map(|()| cut.length() as usize)?)?;
    let parts = [serde_json::json!(cut), serde_json::json!(method)];
    let resolved = parts.iter().filter_map(Value::as_object).flat_map(Clone::clone).collect();
    Ok((Arc::new(OnSequences { cut, method: Box::new(method) }), resolved))
}

#[derive(Debug)]
struct OnSequences {
    cut: SequenceSizes,
    method: Box<dyn SequenceTest>,
}

impl Test for OnSequences {
    fn needs(&self) -> Result<Needs, Refusal> {
        let length = self.cut.length();
        let own = self.method.memory(length as usize)?;
        let memory = own + length / 8 + LineCounts::memory(self.cut) * self.method.titles().len() as u64;
        Ok(Needs { groups: length * self.cut.sequences(), group: 1, bits: Bits::String, memory })
    }

    fn titles(&self) -> Vec<String> {
        self.method.titles()
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let length = self.cut.length() as usize;
        let recommended = self.method.recommended();
        Box::new(Sequences {
            bits: input.field.value_bits(),
            sequence: BitSequence::new(length),
            examiner: self.method.examiner(length),
            lines: vec![LineCounts::new(self.method.name(), self.cut); self.method.titles().len()],
            advice: (length < recommended).then(|| format!("the standard recommends {recommended} bits")),
        })
    }
}

struct Sequences {
    /// The bits in each value.
    bits: u32,
    sequence: BitSequence,
    examiner: Result<SequenceEvaluator, String>,
    lines: Vec<LineCounts>,
    advice: Option<String>,
}

impl Accumulator for Sequences {
    fn update(&mut self, values: &[u64]) -> Intake {
        let Ok(examiner) = &mut self.examiner else { return Intake::FullAfter(0) };
        self.sequence.extend(values, self.bits, |sequence| {
            self.lines.iter_mut().zip(examiner(sequence)).for_each(|(line, outcome)| line.add(outcome));
        });
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let refusal = self.examiner.err();
        self.lines.into_iter().map(|line| line.finish(refusal.clone(), self.advice.clone())).collect()
    }
}
