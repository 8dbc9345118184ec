//! Unit vectors. The values are the bits of their coordinates, as doubles.

use std::ops::Range;

use super::law::{MAX_CLASSES, Nouns, OutcomeLaw};
use crate::stats::sphere::cap_height;

pub(crate) struct Directions {
    pub dimensions: usize,
    /// The furthest that rounding can have moved a vector.
    pub rounding: f64,
    /// Between the classes of the first coordinate.
    edges: Vec<f64>,
}

impl Directions {
    pub fn new(dimensions: usize, rounding: f64) -> Self {
        // No class may be much narrower than the rounding, and on a circle the outer ones are the narrowest.
        let classes = if rounding < 1e-4 { MAX_CLASSES } else { 8 };
        let edges =
            (1..classes).map(|class| cap_height(dimensions, 1.0 - class as f64 / classes as f64)).collect();
        Self { dimensions, rounding, edges }
    }
}

impl OutcomeLaw for Directions {
    fn width(&self) -> usize {
        self.dimensions
    }

    fn class_masses(&self) -> Vec<f64> {
        let classes = self.edges.len() + 1;
        vec![1.0 / classes as f64; classes]
    }

    fn class(&self, vector: &[u64]) -> usize {
        let first = f64::from_bits(vector[0]);
        self.edges.partition_point(|&edge| edge < first)
    }

    fn name(&self, classes: Range<usize>) -> String {
        match (classes.start.checked_sub(1).map(|edge| self.edges[edge]), self.edges.get(classes.end - 1)) {
            (Some(from), Some(to)) => format!("from {from:.3} to {to:.3}"),
            (Some(from), None) => format!("above {from:.3}"),
            (None, to) => format!("below {:.3}", to.unwrap_or(&1.0)),
        }
    }

    fn nouns(&self) -> Nouns {
        Nouns { outcome: "direction", classed: Some("first coordinates"), has_order: true }
    }
}
