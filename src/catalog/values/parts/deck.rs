//! Items gathered into whole shuffles.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::Subject;
use crate::source::Origin;
use crate::state::{Keep, keeps};
use crate::words::Values;
use crate::words::outcomes::Shuffles;

/// The description of `relative`.
pub(crate) const RELATIVE: (&str, &str) = (
    "relative",
    "test how each shuffle reorders the one before, as is right for a deck that is not sorted in between. The default is false",
);

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct DeckParameters {
    pub samples: u64,
    #[serde(default)]
    pub relative: bool,
}

pub(crate) struct Deck {
    pub items: usize,
    /// The shuffles that have been given out.
    pub shuffles: u64,
    law: Arc<Shuffles>,
    is_relative: bool,
    row: Vec<usize>,
    /// Where the last shuffle had each item. It is empty before the first.
    last_places: Vec<usize>,
}

impl Keep for Deck {
    keeps!(shuffles, row, last_places; items, law, is_relative);
}

impl Deck {
    pub fn subject(source: &Origin) -> Option<Subject> {
        matches!(source.domain.kind, Values::Shuffles(_)).then_some(Subject::Values)
    }

    pub fn new(source: &Origin, DeckParameters { relative, .. }: DeckParameters) -> Self {
        let Values::Shuffles(law) = &source.domain.kind else { unreachable!("`subject` has agreed") };
        Self {
            items: law.items,
            shuffles: 0,
            law: Arc::clone(law),
            is_relative: relative,
            row: Vec::new(),
            last_places: Vec::new(),
        }
    }

    /// Gives `each` the shuffles that these `items` complete, as the item at each place.
    pub fn deal(&mut self, items: &[u64], mut each: impl FnMut(&[usize])) {
        for &item in items {
            self.row.push(item as usize);
            if self.row.len() < self.items {
                continue;
            }
            if self.is_relative {
                let mut places = vec![0; self.items];
                self.row.iter().enumerate().for_each(|(place, &item)| places[item] = place);
                let before = std::mem::replace(&mut self.last_places, places);
                self.row = self.row.iter().filter_map(|&item| before.get(item).copied()).collect();
            }
            if !self.row.is_empty() {
                each(&self.row);
                self.shuffles += 1;
            }
            self.row.clear();
        }
    }

    /// Whether there have been so many bits' worth of shuffles that some could fail.
    pub fn is_enough(&self) -> bool {
        self.shuffles as f64 * (2..=self.items).map(|item| (item as f64).log2()).sum::<f64>() >= 60.0
    }

    /// "item 7", or "the item from place 8".
    pub fn item(&self, item: usize) -> String {
        if self.is_relative {
            format!("the item from place {}", item + 1)
        } else {
            format!("item {}", self.law.names.name(item))
        }
    }

    /// What the order is compared with, as the start of a sentence.
    pub fn against(&self) -> &'static str {
        if self.is_relative { "Against the shuffle before" } else { "Against the sorted order" }
    }
}
