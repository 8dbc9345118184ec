//! Saves and restores what a test has gathered. One function does both, so the two cannot disagree.
//!
//! A state is restored into a value that was made just as the saved one was, so only what changes is kept.

use std::collections::BTreeMap;
use std::io::{self, Read, Write};

use bytemuck::Pod;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// No list in a state is longer.
const MAX_LENGTH: usize = 1 << 31;

pub(crate) enum State<'a> {
    Saving(&'a mut dyn Write),
    Restoring(&'a mut dyn Read),
}

pub(crate) trait Keep {
    fn keep(&mut self, state: &mut State) -> io::Result<()>;

    /// Numbers are kept in one piece.
    fn keep_each(items: &mut [Self], state: &mut State) -> io::Result<()>
    where
        Self: Sized,
    {
        items.iter_mut().try_for_each(|item| item.keep(state))
    }
}

/// Defines `keep` by the fields that change and, after a `;`, those that are fixed or mere scratch. Every field must
/// be named, so a new one cannot be forgotten.
macro_rules! keeps {
    ($($kept:ident),* $(; $($fixed:ident),*)?) => {
        fn keep(&mut self, state: &mut $crate::state::State) -> std::io::Result<()> {
            #[allow(unused_imports)]
            use $crate::state::Keep;
            let Self { $($kept,)* $($($fixed: _,)*)? } = self;
            state.agree(stringify!($($kept)*).as_bytes())?;
            $($kept.keep(state)?;)*
            Ok(())
        }
    };
}
pub(crate) use keeps;

impl State<'_> {
    fn plain<T: Pod>(&mut self, items: &mut [T]) -> io::Result<()> {
        match self {
            Self::Saving(file) => file.write_all(bytemuck::cast_slice(items)),
            Self::Restoring(file) => file.read_exact(bytemuck::cast_slice_mut(items)),
        }
    }

    /// Fails unless the same bytes stood here when it was saved.
    pub fn agree(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut saved = bytes.to_vec();
        self.plain(&mut saved)?;
        if saved == bytes { Ok(()) } else { Err(io::Error::other("it is of another run or version")) }
    }

    /// Keeps all of a value, as JSON. A number in it that may be infinite needs [`as_bits`].
    ///
    /// These are the very calls that write and read a report. Any other would compile the types in a report once more.
    pub fn whole<T: Serialize + DeserializeOwned>(&mut self, value: &mut T) -> io::Result<()> {
        let mut json = match self {
            Self::Saving(_) => serde_json::to_vec_pretty(value)?,
            Self::Restoring(_) => Vec::new(),
        };
        json.keep(self)?;
        if let Self::Restoring(_) = self {
            *value = serde_json::from_str(str::from_utf8(&json).map_err(io::Error::other)?)?;
        }
        Ok(())
    }

    /// Keeps whether there is a value, and gives it if so. One that is restored begins as `blank` makes it.
    pub fn optional<'v, T>(
        &mut self,
        value: &'v mut Option<T>,
        blank: impl FnOnce() -> T,
    ) -> io::Result<Option<&'v mut T>> {
        let mut is_some = u8::from(value.is_some());
        is_some.keep(self)?;
        value.take_if(|_| is_some == 0);
        Ok((is_some != 0).then(|| value.get_or_insert_with(blank)))
    }
}

/// For `#[serde(with)]`: a float is kept as its bits, since JSON has no infinity.
pub(crate) mod as_bits {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(number: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        number.to_bits().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        u64::deserialize(deserializer).map(f64::from_bits)
    }
}

/// The same for a float that may be missing.
pub(crate) mod as_optional_bits {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(number: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
        number.map(f64::to_bits).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<f64>, D::Error> {
        Ok(Option::deserialize(deserializer)?.map(f64::from_bits))
    }
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Keep for $number {
            fn keep(&mut self, state: &mut State) -> io::Result<()> {
                state.plain(std::slice::from_mut(self))
            }

            fn keep_each(items: &mut [Self], state: &mut State) -> io::Result<()> {
                state.plain(items)
            }
        }

        /// Only a list of numbers may change its length.
        impl Keep for Vec<$number> {
            fn keep(&mut self, state: &mut State) -> io::Result<()> {
                let mut length = self.len();
                length.keep(state)?;
                self.resize(length.min(MAX_LENGTH), Default::default());
                state.plain(self)
            }
        }
    )*};
}
numbers!(u8, u16, u32, u64, usize, i32, i64, f64);

impl<T: Keep> Keep for [T] {
    fn keep(&mut self, state: &mut State) -> io::Result<()> {
        state.agree(&self.len().to_ne_bytes())?;
        T::keep_each(self, state)
    }
}

impl<T: Keep, const N: usize> Keep for [T; N] {
    fn keep(&mut self, state: &mut State) -> io::Result<()> {
        T::keep_each(self, state)
    }

    fn keep_each(items: &mut [Self], state: &mut State) -> io::Result<()> {
        T::keep_each(items.as_flattened_mut(), state)
    }
}

impl<T: Keep + Default> Keep for Option<T> {
    fn keep(&mut self, state: &mut State) -> io::Result<()> {
        state.optional(self, T::default)?.map_or(Ok(()), |value| value.keep(state))
    }
}

impl<A: Keep, B: Keep> Keep for (A, B) {
    fn keep(&mut self, state: &mut State) -> io::Result<()> {
        self.0.keep(state)?;
        self.1.keep(state)
    }
}

impl<A: Keep, B: Keep, C: Keep> Keep for (A, B, C) {
    fn keep(&mut self, state: &mut State) -> io::Result<()> {
        self.0.keep(state)?;
        self.1.keep(state)?;
        self.2.keep(state)
    }
}

impl<V: Keep + Default> Keep for BTreeMap<u64, V> {
    fn keep(&mut self, state: &mut State) -> io::Result<()> {
        let mut keys: Vec<u64> = self.keys().copied().collect();
        keys.keep(state)?;
        self.retain(|key, _| keys.binary_search(key).is_ok());
        keys.iter().try_for_each(|&key| self.entry(key).or_default().keep(state))
    }
}

impl Keep for () {
    fn keep(&mut self, _: &mut State) -> io::Result<()> {
        Ok(())
    }
}
