//! A driver's function as a generator, and any generator as the source of a battery.

use std::ffi::{c_char, c_uint, c_ulong};

use rng_battery::Source;

use super::made::{Numbers, is_one_stream, made_of, make};
use crate::boundary::{Result, borrowed};
use crate::testu01::generator::{Gen, Getter, SCALE, narrowed, top_bits, word_of};

type Next<T> = unsafe extern "C" fn() -> T;

#[derive(Clone, Copy)]
enum ExternFunction {
    Bits(Next<c_uint>),
    LongBits(Next<c_ulong>),
    Fractions(Next<f64>),
}

// SAFETY: here and in `source`, the driver has given the function to be called.
impl Numbers for ExternFunction {
    fn fraction(&mut self) -> f64 {
        match *self {
            Self::Fractions(next) => unsafe { next() },
            _ => self.word() as f64 / SCALE,
        }
    }

    fn word(&mut self) -> c_ulong {
        match *self {
            Self::Bits(next) => unsafe { next() }.into(),
            Self::LongBits(next) => unsafe { next() },
            Self::Fractions(next) => word_of(unsafe { next() }),
        }
    }
}

macro_rules! externs {
    ($($create:ident: $variant:ident of $value:ty;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $create(name: *const c_char, next: Option<Next<$value>>) -> *mut Gen {
            // SAFETY: the header asks for a C string.
            let name = unsafe { borrowed(name, "") }.unwrap_or(c"rng").to_string_lossy();
            next.map_or(std::ptr::null_mut(), |next| make(&name, ExternFunction::$variant(next)))
        }
    )*};
}

externs! {
    unif01_CreateExternGenBits: Bits of c_uint;
    unif01_CreateExternGenBitsL: LongBits of c_ulong;
    unif01_CreateExternGen01: Fractions of f64;
}

/// The function that serves a battery's test for which TestU01 calls the `wanted` one. If the `generator` has only one
/// stream, one function serves all.
pub fn getter(generator: &Gen, wanted: Getter) -> Getter {
    match (generator.word, generator.fraction) {
        (Some(_), Some(_)) if !is_one_stream(generator) => wanted,
        (Some(_), _) => Getter::Bits,
        (None, _) => Getter::U01,
    }
}

/// This `part` of its words, from where it now stands. Calling a driver's function directly saves a call for each word.
pub fn source(generator: &Gen, getter: Getter, part: (u32, u32)) -> Result<Source<'_>> {
    match (made_of(generator), getter) {
        (Some(ExternFunction::Bits(next)), _) => generator.source(part, move || Ok(unsafe { next() })),
        (Some(ExternFunction::LongBits(next)), _) => {
            generator.source(part, move || narrowed(unsafe { next() }))
        }
        (Some(ExternFunction::Fractions(next)), _) => {
            generator.source(part, move || top_bits(unsafe { next() }))
        }
        (None, Getter::Bits) => generator.source(part, || narrowed(generator.next_word())),
        (None, Getter::U01) => generator.source(part, || top_bits(generator.next_fraction())),
    }
}
