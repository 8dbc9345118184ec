//! The options of a run, each declared once.
//!
//! An option is a field of [`Settings`], or of [`Reading`] if it says how input is read. The program's flags, a
//! campaign's keys, Python's keywords, C's strings and a stored report are all made from those declarations.

mod alphabet;
mod conditioner;
mod declare;
mod encoding;
mod entropy;
mod half;
mod law;
mod level;
mod range;
mod reading;
mod settings;
mod shard;
mod time;

pub use alphabet::Alphabet;
pub use conditioner::Conditioner;
pub(crate) use declare::{Declaration, Role};
pub use encoding::Encoding;
pub(crate) use entropy::{CONDITIONER, EntropyOptions, RATE, SEGMENT};
pub use half::Half;
pub use law::Law;
pub(crate) use level::Level;
pub use range::ValueRange;
pub use reading::Reading;
pub(crate) use reading::{ALPHABET, BITS, COLUMN, FORMAT, LAW, LIKE, RANGE, Rules};
pub use settings::Settings;
pub(crate) use settings::{
    ALLOW, ALPHA, DOUBT, HALF, MAX_BYTES, MEMORY, MIN_BYTES, ONLY, SETTLE, SHARD, TIME,
};
pub use shard::Shard;
pub(crate) use time::TimeLimit;

/// Lets serde store a type as the text that it is read from.
macro_rules! stored_as_text {
    ($type:ty) => {
        impl TryFrom<String> for $type {
            type Error = $crate::error::Error;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                text.parse()
            }
        }

        impl From<$type> for String {
            fn from(value: $type) -> Self {
                value.to_string()
            }
        }
    };
}
use stored_as_text;
