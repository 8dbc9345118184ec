//! What the tests of NIST's tests share.

use crate::Source;
pub(super) use crate::catalog::testing::*;

/// Sound bits, except that a walk made of them is turned back when it is 4 from its start.
pub fn steered() -> Source<'static> {
    let mut position = 0i32;
    flawed(move |_, _, fresh| {
        (0..64).fold(0, |word, bit| {
            let is_up = if position.abs() == 4 { position < 0 } else { fresh >> bit & 1 == 1 };
            position += if is_up { 1 } else { -1 };
            word << 1 | u64::from(is_up)
        })
    })
}
