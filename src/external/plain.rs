//! A plugin that is only a function, `next()`, and perhaps another that takes a seed.
#![allow(unsafe_code)]

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::library::Library;
use crate::message::{Message, message};
use crate::options::{Encoding, FORMAT, Reading};
use crate::text::quoted;
use crate::words::Format;

pub(super) type Fill = Box<dyn FnMut(&mut [u8]) -> io::Result<()>>;

/// A library does not say what its functions return. This goes on from how the words were read.
pub(super) const GUESSED: &str = ", on the guess that the function returns uint32_t. Of a uint64_t that is only the low \
                                  half: give the format u64, or f64 for a double";

pub(super) fn is_symbol(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_$.@?".contains(letter))
}

/// Its values, and how to read them.
pub(super) fn open(
    path: &Path,
    next: &str,
    seeder: Option<&str>,
    seed: u64,
    reading: &Reading,
) -> Result<(Reading, Fill), Message> {
    let format = reading.format.unwrap_or(Encoding::Raw(Format::U32));
    let library = Library::fresh(path)?;
    let fill = match format {
        Encoding::Raw(Format::U8) => calling(&library, next, u8::to_le_bytes),
        Encoding::Raw(Format::U16) => calling(&library, next, u16::to_le_bytes),
        Encoding::Raw(Format::U32) => calling(&library, next, u32::to_le_bytes),
        Encoding::Raw(Format::U64) => calling(&library, next, u64::to_le_bytes),
        Encoding::F32 => calling(&library, next, f32::to_le_bytes),
        Encoding::F64 => calling(&library, next, f64::to_le_bytes),
        _ => Err(message!("a function returns u8, u16, u32, u64, f32 or f64, and {} is {format}", FORMAT)),
    }?;
    if let Some(name) = seeder {
        // SAFETY: the user has named a function of this type, and the library is loaded.
        unsafe { library.function::<unsafe extern "C" fn(u64)>(name).ok_or_else(|| missing(name))?(seed) };
    }
    Ok((reading.clone().format(format), fill))
}

fn calling<T: 'static, const SIZE: usize>(
    library: &Arc<Library>,
    name: &str,
    encode: impl Fn(T) -> [u8; SIZE] + 'static,
) -> Result<Fill, Message> {
    // SAFETY: the user has named a function of this type, and the closure keeps the library loaded.
    let next =
        unsafe { library.function::<unsafe extern "C" fn() -> T>(name) }.ok_or_else(|| missing(name))?;
    let library = Arc::clone(library);
    Ok(Box::new(move |bytes| {
        let _loaded = &library;
        // SAFETY: as above.
        bytes.as_chunks_mut().0.fill_with(|| encode(unsafe { next() }));
        Ok(())
    }))
}

pub(super) fn missing(name: &str) -> String {
    format!(
        "it has no symbol {}; a function must not be static, and in C++ it needs extern \"C\"",
        quoted(name)
    )
}
