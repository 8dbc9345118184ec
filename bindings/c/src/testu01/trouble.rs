//! What happens when a function of TestU01's interface cannot do its work, and has no way to tell its caller.
//!
//! A test or a battery reports the trouble and returns. Anywhere else the program ends, as it does under TestU01: going
//! on would mean inventing numbers.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering};

use super::output::complain;

/// Why a generator has no next number.
pub enum Trouble {
    /// Its file has ended.
    End(String),
    Fault(String),
}

static MAY_COME: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_WATCHED: Cell<bool> = const { Cell::new(false) };
    static HAS_COME: Cell<bool> = const { Cell::new(false) };
    static FIRST: RefCell<Option<Trouble>> = const { RefCell::new(None) };
}

impl Trouble {
    pub fn text(self) -> String {
        let (Self::End(text) | Self::Fault(text)) = self;
        text
    }

    /// If this returns, a test is drawing the number, and will not use it.
    pub fn raise(self, function: &str) {
        if !IS_WATCHED.get() {
            stop(function, &self.text());
        }
        self.mention();
    }

    /// For a number that is out of range: a test ends with it, and a driver that draws it for itself gets it as it is.
    #[cold]
    pub fn mention(self) {
        if IS_WATCHED.get() {
            HAS_COME.set(true);
            FIRST.with_borrow_mut(|first| _ = first.get_or_insert(self));
        }
    }
}

pub fn stop(function: &str, why: &str) -> ! {
    complain(&format!("error in {function}: {why}"));
    std::process::exit(1)
}

/// A generator that can end says so when it is made. Until then, no test need ask after each number.
pub fn announce() {
    MAY_COME.store(true, Ordering::Relaxed);
}

pub fn may_come() -> bool {
    MAY_COME.load(Ordering::Relaxed)
}

/// Whether the number just drawn in [`watching`] is none.
#[inline]
pub fn has_come() -> bool {
    HAS_COME.get()
}

/// Does `work` that draws numbers, and gives the first trouble that a generator had meanwhile.
pub fn watching<T>(work: impl FnOnce() -> T) -> (T, Option<Trouble>) {
    let was_watched = IS_WATCHED.replace(true);
    let result = work();
    IS_WATCHED.set(was_watched);
    HAS_COME.set(false);
    (result, FIRST.take())
}
