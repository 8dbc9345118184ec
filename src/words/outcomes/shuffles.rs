//! Permutations. The values are the item at each place.

use std::ops::Range;

use super::items::ItemNames;
use super::law::{MAX_CLASSES, Nouns, OutcomeLaw};

pub(crate) struct Shuffles {
    pub items: usize,
    pub names: ItemNames,
}

impl Shuffles {
    fn classes(&self) -> usize {
        self.items.min(MAX_CLASSES)
    }

    fn first_of(&self, class: usize) -> usize {
        (class * self.items).div_ceil(self.classes())
    }
}

impl OutcomeLaw for Shuffles {
    fn width(&self) -> usize {
        self.items
    }

    fn class_masses(&self) -> Vec<f64> {
        let size = |class| self.first_of(class + 1) - self.first_of(class);
        (0..self.classes()).map(|class| size(class) as f64 / self.items as f64).collect()
    }

    fn class(&self, shuffle: &[u64]) -> usize {
        shuffle[0] as usize * self.classes() / self.items
    }

    fn are_faces(&self) -> bool {
        self.items <= MAX_CLASSES
    }

    fn name(&self, classes: Range<usize>) -> String {
        self.names.stretch(self.first_of(classes.start)..self.first_of(classes.end))
    }

    fn nouns(&self) -> Nouns {
        let has_order = matches!(self.names, ItemNames::From(_));
        Nouns { outcome: "shuffle", classed: Some("first items"), has_order }
    }

    fn is_compared_whole(&self) -> bool {
        true
    }

    fn chance_of_equal(&self) -> Option<f64> {
        Some((2..=self.items).map(|item| 1.0 / item as f64).product())
    }
}
