//! Draws of k different items out of n. The values are the items, ascending unless their order is that of drawing.

use std::ops::Range;

use super::items::ItemNames;
use super::law::{Groups, Nouns, OutcomeLaw};
use crate::stats::DrawLaw;

pub(crate) struct Draws {
    pub law: DrawLaw,
    pub names: ItemNames,
    /// Whether the items stand in the order in which they were drawn.
    pub is_ordered: bool,
    /// Of the item that a draw is classed by.
    groups: Groups,
}

impl Draws {
    pub fn new(law: DrawLaw, names: ItemNames, is_ordered: bool) -> Self {
        let masses = if is_ordered {
            vec![1.0 / law.items as f64; law.items]
        } else {
            law.order_statistic(law.picks / 2)
        };
        Self { law, names, is_ordered, groups: Groups::of_equal_mass(&masses) }
    }
}

impl OutcomeLaw for Draws {
    fn width(&self) -> usize {
        self.law.picks
    }

    fn class_masses(&self) -> Vec<f64> {
        self.groups.masses.clone()
    }

    fn class(&self, draw: &[u64]) -> usize {
        self.groups.group(draw[if self.is_ordered { 0 } else { draw.len() / 2 }])
    }

    fn name(&self, classes: Range<usize>) -> String {
        self.names.stretch(self.groups.members(classes))
    }

    fn nouns(&self) -> Nouns {
        let classed = if self.is_ordered { "first items" } else { "middle items" };
        Nouns { outcome: "draw", classed: Some(classed), has_order: matches!(self.names, ItemNames::From(_)) }
    }

    fn is_compared_whole(&self) -> bool {
        true
    }

    fn chance_of_equal(&self) -> Option<f64> {
        let orders: f64 =
            (1..=self.law.picks).filter(|_| self.is_ordered).map(|place| 1.0 / place as f64).product();
        Some(self.law.chance_of(self.law.picks) * orders)
    }
}
