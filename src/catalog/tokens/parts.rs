//! What the tests of tokens share.

use std::sync::Arc;

use crate::catalog::parts::rows::Rows;
use crate::catalog::{Intake, Subject, TestInput};
use crate::source::Origin;
use crate::state::{Keep, keeps};
use crate::words::Values;
use crate::words::outcomes::{OutcomeLaw, Tokens};

/// For a test that needs some place to vary at random.
pub(super) fn subject(source: &Origin) -> Option<Subject> {
    matches!(&source.domain.kind, Values::Tokens(tokens) if tokens.lack.is_none()).then_some(Subject::Values)
}

pub(super) fn tokens_of(input: &TestInput) -> Arc<Tokens> {
    let Values::Tokens(tokens) = &input.origin.domain.kind else { unreachable!("`subject` has agreed") };
    Arc::clone(tokens)
}

/// The digits of the first tokens, for a test that needs them side by side.
pub(super) struct FirstTokens {
    pub layout: Arc<Tokens>,
    rows: Rows,
    digits: Vec<u8>,
    most: usize,
}

impl Keep for FirstTokens {
    keeps!(rows, digits; layout, most);
}

impl FirstTokens {
    pub fn new(layout: Arc<Tokens>, most: usize) -> Self {
        Self { rows: Rows::new(layout.width()), layout, digits: Vec::new(), most }
    }

    pub fn take(&mut self, values: &[u64]) -> Intake {
        let mut wanted = (self.most - self.rows.count as usize) * self.layout.width();
        wanted -= self.rows.partial();
        let taken = values.len().min(wanted);
        self.rows.take(&values[..taken], |token| self.digits.extend(self.layout.digits(token)));
        if taken == wanted { Intake::FullAfter(taken) } else { Intake::All }
    }

    pub fn each(&self) -> std::slice::ChunksExact<'_, u8> {
        self.digits.chunks_exact(self.layout.places.len())
    }
}

#[cfg(test)]
pub(super) mod testing {
    use crate::catalog::testing::*;

    pub const TOKENS: &str = "format = 'token'";
    pub const BASE62: &[u8] = b"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

    /// A key of so many characters, each of which `pick` chooses among 62.
    pub fn key(length: usize, mut pick: impl FnMut() -> usize) -> String {
        "sk_".chars().chain((0..length).map(|_| char::from(BASE62[pick()]))).collect()
    }

    pub fn sound_key(rng: &mut Sound) -> String {
        key(8, || below(rng, 62) as usize)
    }
}
