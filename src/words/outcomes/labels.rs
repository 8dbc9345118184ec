//! The outcomes of a table of weights. A value is the number of its label, among those that have a weight.

use std::ops::Range;

use super::law::{Groups, Nouns, OutcomeLaw};
use crate::text::shortened;

pub(crate) struct Labels {
    pub names: Vec<String>,
    pub masses: Vec<f64>,
    groups: Groups,
}

impl Labels {
    pub fn new(names: Vec<String>, masses: Vec<f64>) -> Self {
        Self { groups: Groups::of_faces(&masses), names, masses }
    }
}

/// After "are": "rare", "rare or epic", "among the 12 from rare to mythic".
pub(super) fn any_of(labels: &[String]) -> String {
    match labels {
        [first, _, _, _, .., last] => {
            format!("among the {} from {} to {}", labels.len(), shortened(first), shortened(last))
        }
        _ => Vec::from_iter(labels.iter().map(|label| shortened(label))).join(" or "),
    }
}

impl OutcomeLaw for Labels {
    fn class_masses(&self) -> Vec<f64> {
        self.groups.masses.clone()
    }

    fn class(&self, outcome: &[u64]) -> usize {
        self.groups.group(outcome[0])
    }

    fn are_faces(&self) -> bool {
        self.groups.are_faces()
    }

    fn name(&self, classes: Range<usize>) -> String {
        any_of(&self.names[self.groups.members(classes)])
    }

    fn nouns(&self) -> Nouns {
        Nouns { outcome: "value", classed: None, has_order: false }
    }
}
