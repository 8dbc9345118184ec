//! Searches words for a *leak*: a few bits of neighbouring words whose xor is biased, perhaps only where other bits have
//! certain values.
//!
//! A search is a numbered list of batches, each drawn from its number and the first words. So its result follows from the
//! words alone, whichever threads have run the batches. [`far_guess`] tries every lag instead, for fewer sorts of leak.

mod batch;
mod climb;
mod draw;
mod far;
mod guess;
mod planes;
mod recipe;
mod rows;
mod words;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use batch::{Candidate, Workspace};
use draw::Dice;
pub(crate) use far::{Reach, far_guess};
pub(crate) use guess::{Bits, Guess};
use planes::Planes;
pub(crate) use rows::Count;
pub(crate) use words::{Derivation, Operation, Width, Words};

use crate::sharing::{HelperState, in_parts};

/// If no batch is sure, the guesses of so many are compared on more rows,
const FINALISTS: usize = 4;
/// up to so many.
const FINAL_ROWS: u64 = 1 << 21;

pub(crate) struct Search {
    words: Words,
    results: Vec<OnceLock<Option<Candidate>>>,
    /// The first batch that no thread has taken. It jumps to the end once a batch is sure, since later ones do not count.
    next: AtomicUsize,
}

impl Search {
    pub fn new(words: Words, batches: usize) -> Self {
        Self { words, results: vec![OnceLock::new(); batches], next: AtomicUsize::new(0) }
    }

    /// The most bytes that one thread takes to search so many `words`.
    pub fn working_memory(words: usize) -> usize {
        let keys = (8 * words).next_power_of_two().min(rows::MOST_KEYS);
        Planes::bytes_for(words) + 8 * keys + (2 << 20)
    }

    pub fn words(&self) -> &Words {
        &self.words
    }

    /// Runs batches until none is left. Any number of threads may do so at once.
    pub fn work(&self) {
        let left = self.results.len().saturating_sub(self.next.load(Ordering::Relaxed));
        let helper = HelperState { fresh: || None, bytes: Self::working_memory(self.words.count) as u64 };
        in_parts(left, &mut None, helper, |workspace, _| {
            let index = self.next.fetch_add(1, Ordering::Relaxed);
            if index < self.results.len() && self.result(index, workspace).is_some_and(Candidate::is_sure) {
                self.abandon();
            }
        });
    }

    /// Lets the threads that work on it stop after their present batches.
    pub fn abandon(&self) {
        self.next.fetch_max(self.results.len(), Ordering::Relaxed);
    }

    /// That of one batch. It waits if another thread has that batch.
    fn result(&self, index: usize, workspace: &mut Option<Workspace>) -> Option<&Candidate> {
        let run = || {
            let mut dice = Dice::new(self.words.fingerprint() << 32 | index as u64);
            workspace.get_or_insert_with(|| Workspace::new(&self.words)).search(&self.words, &mut dice)
        };
        self.results[index].get_or_init(run).as_ref()
    }

    /// The first guess that is sure, or else the most promising one. It is a [prediction](Guess::is_prediction).
    pub fn best_guess(&self) -> Guess {
        self.work();
        let mut candidates = Vec::new();
        for candidate in (0..self.results.len()).filter_map(|index| self.result(index, &mut None)) {
            if candidate.is_sure() {
                return climb::climb(&self.words, candidate.guess.clone()).trimmed();
            }
            candidates.push(candidate);
        }
        candidates.sort_by(|left, right| right.deviation.total_cmp(&left.deviation));
        let recount = |candidate: &&Candidate| Candidate {
            deviation: Count::of(&candidate.guess, &self.words, FINAL_ROWS).deviation(),
            guess: candidate.guess.clone(),
        };
        let finalists = candidates.iter().take(FINALISTS).map(recount);
        match finalists.max_by(|left, right| left.deviation.total_cmp(&right.deviation)) {
            Some(best) if best.is_sure() => climb::climb(&self.words, best.guess).trimmed(),
            Some(best) => best.guess.trimmed(),
            None => Guess::trivial(self.words.width),
        }
    }
}
