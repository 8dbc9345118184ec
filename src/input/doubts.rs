//! What a reader has seen that may be wrapping and not values. A run that fails is then refused, and one that passes
//! gets a note.

use std::cell::RefCell;
use std::rc::Rc;

use crate::message::Message;

/// Sentences that say what was seen and how to settle it, if what has been read so far gives cause.
type Doubt = Box<dyn Fn() -> Option<Message>>;

#[derive(Clone, Default)]
pub(crate) struct Doubts(Rc<RefCell<Vec<Doubt>>>);

impl Doubts {
    pub(super) fn add(&self, sentences: impl Into<Message>) {
        let sentences = sentences.into();
        self.watch(move || Some(sentences.clone()));
    }

    /// For one that only the rest of the input can raise.
    pub(super) fn watch(&self, doubt: impl Fn() -> Option<Message> + 'static) {
        self.0.borrow_mut().push(Box::new(doubt));
    }

    pub fn first(&self) -> Option<Message> {
        self.0.borrow().iter().find_map(|doubt| doubt())
    }
}
