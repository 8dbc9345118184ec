//! Another sample, whose law the values should share. A value is the number of its class in that sample.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::labels::any_of;
use super::law::{Groups, Nouns, OutcomeLaw};
use crate::text::format_real;

/// Labels in the order of their numbers. A reader adds those that it meets, while tests look up the ones they have had.
#[derive(Clone, Default)]
pub(crate) struct LabelList(Arc<Mutex<Vec<String>>>);

impl LabelList {
    pub fn labels(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct Reference {
    /// The name of its file.
    pub name: String,
    /// How many of its values each class has.
    pub counts: Vec<u64>,
    pub classes: ReferenceClasses,
    groups: Groups,
}

pub(crate) enum ReferenceClasses {
    /// Some of its values, ascending. Class 2i + 1 is just value i, and class 2i lies between that and the one before.
    Numbers(Vec<f64>),
    /// A class for each label. Those that it lacks follow its own.
    Labels(LabelList),
}

impl Reference {
    pub fn new(name: String, counts: Vec<u64>, classes: ReferenceClasses) -> Self {
        let masses = shares(&counts);
        let groups = match classes {
            // An empty class goes with a neighbour, so that no group has a probability of 0.
            ReferenceClasses::Numbers(_) => Groups::of_equal_mass(&Vec::from_iter(
                masses[1..]
                    .chunks(2)
                    .zip(0..)
                    .map(|(two, index)| two.iter().sum::<f64>() + if index == 0 { masses[0] } else { 0.0 }),
            )),
            ReferenceClasses::Labels(_) => Groups::of_faces(&masses),
        };
        Self { name, counts, classes, groups }
    }

    pub fn shares(&self) -> Vec<f64> {
        shares(&self.counts)
    }

    /// The values of some classes, after "are": "equal to 3", "above 2.5", "rare".
    pub fn stretch(&self, classes: Range<usize>) -> String {
        let values = match &self.classes {
            ReferenceClasses::Labels(list) => return any_of(&list.labels()[classes]),
            ReferenceClasses::Numbers(values) => values,
        };
        let shown = |class: usize| format_real(values[class / 2]);
        let last = classes.end - 1;
        let from = match classes.start {
            0 => None,
            class if class % 2 == 1 && class == last => return format!("equal to {}", shown(class)),
            class if class % 2 == 1 => Some(format!("at least {}", shown(class))),
            class => Some(format!("above {}", shown(class - 1))),
        };
        let to = match last {
            class if class == 2 * values.len() => None,
            class if class % 2 == 1 => Some(format!("at most {}", shown(class))),
            class => Some(format!("below {}", shown(class))),
        };
        let bounds = Vec::from_iter(from.into_iter().chain(to));
        if bounds.is_empty() { "of any size".into() } else { bounds.join(" and ") }
    }

    fn has_numbers(&self) -> bool {
        matches!(self.classes, ReferenceClasses::Numbers(_))
    }
}

fn shares(counts: &[u64]) -> Vec<f64> {
    let total = counts.iter().sum::<u64>() as f64;
    counts.iter().map(|&count| count as f64 / total).collect()
}

/// The masses are only those of a sample. The tests of order also work with the shares that they see, and that keeps them right.
impl OutcomeLaw for Reference {
    fn class_masses(&self) -> Vec<f64> {
        self.groups.masses.clone()
    }

    fn class(&self, outcome: &[u64]) -> usize {
        self.groups.group(if self.has_numbers() { outcome[0].saturating_sub(1) / 2 } else { outcome[0] })
    }

    fn name(&self, classes: Range<usize>) -> String {
        let is_last = classes.end == self.groups.masses.len();
        let Range { start, end } = self.groups.members(classes);
        if self.has_numbers() {
            self.stretch(if start == 0 { 0 } else { 2 * start + 1 }..2 * end + 1)
        } else {
            self.stretch(start..end) + if is_last { " or any new label" } else { "" }
        }
    }

    fn nouns(&self) -> Nouns {
        Nouns { outcome: "value", classed: None, has_order: self.has_numbers() }
    }
}
