//! `unif01_Gen`

use std::ffi::{CString, c_char, c_uint, c_ulong, c_void};
use std::io;
use std::ptr::null_mut;

use rng_battery::{Encoding, Format, Reading, Source};

use crate::boundary::{Result, borrowed};

/// Turns a fraction into a word of 32 bits, and back.
const SCALE: f64 = (1u64 << 32) as f64;

type Get<T> = unsafe extern "C" fn(*mut c_void, *mut c_void) -> T;
type Next<T> = unsafe extern "C" fn() -> T;

#[repr(C)]
pub struct Gen {
    state: *mut c_void,
    param: *mut c_void,
    name: *mut c_char,
    fraction: Option<Get<f64>>,
    word: Option<Get<c_ulong>>,
    write: Option<unsafe extern "C" fn(*mut c_void)>,
}

/// One that was made here. Its `param` points to the whole.
#[repr(C)]
struct Extern {
    public: Gen,
    function: ExternFunction,
    _name: CString,
}

#[derive(Clone, Copy)]
enum ExternFunction {
    Bits(Next<c_uint>),
    LongBits(Next<c_ulong>),
    Fractions(Next<f64>),
}

/// The two functions of a generator.
#[derive(Clone, Copy, PartialEq)]
pub enum Getter {
    U01,
    Bits,
}

impl Gen {
    pub fn name(&self) -> String {
        // SAFETY: a generator's name is null or a C string.
        unsafe { borrowed(self.name, "") }.map_or("rng".into(), |name| name.to_string_lossy().into())
    }

    /// The driver's one function, if that stands behind both of the generator's.
    fn extern_function(&self) -> Option<ExternFunction> {
        let is_extern = self.word.is_some_and(|word| std::ptr::fn_addr_eq(word, extern_word as Get<c_ulong>))
            && self
                .fraction
                .is_some_and(|fraction| std::ptr::fn_addr_eq(fraction, extern_fraction as Get<f64>));
        // SAFETY: only an `Extern` has those functions.
        is_extern.then(|| unsafe { (*self.param.cast::<Extern>()).function })
    }

    /// The function that serves a test for which TestU01 calls the `wanted` one. If the generator has only one, that
    /// serves all.
    pub fn getter(&self, wanted: Getter) -> Getter {
        match (self.word, self.fraction) {
            (Some(_), Some(_)) if self.extern_function().is_none() => wanted,
            (Some(_), _) => Getter::Bits,
            (None, _) => Getter::U01,
        }
    }

    /// Its words from where it now stands. Of their 32 bits the first are `skipped`, and the next `kept`.
    pub fn source(&self, getter: Getter, skipped: u32, kept: u32) -> Result<Source<'static>> {
        let param = self.param;
        let state = self.state;
        let part = (skipped, kept);
        let word = if getter == Getter::Bits { self.word } else { None };
        // SAFETY: in each arm, the driver has given the function to be called in this way. Calling an `Extern`'s
        // directly saves a call for each word.
        match (self.extern_function(), word, self.fraction) {
            (Some(ExternFunction::Bits(next)), ..) => self.drawing(part, move || Ok(unsafe { next() })),
            (Some(ExternFunction::LongBits(next)), ..) => {
                self.drawing(part, move || narrowed(unsafe { next() }))
            }
            (Some(ExternFunction::Fractions(next)), ..) => {
                self.drawing(part, move || top_bits(unsafe { next() }))
            }
            (_, Some(get), _) => self.drawing(part, move || narrowed(unsafe { get(param, state) })),
            (.., Some(get)) => self.drawing(part, move || top_bits(unsafe { get(param, state) })),
            _ => Err("the generator has neither GetBits nor GetU01".into()),
        }
    }

    fn drawing(
        &self,
        (skipped, kept): (u32, u32),
        next: impl Fn() -> io::Result<u32> + 'static,
    ) -> Result<Source<'static>> {
        let fill = move |bytes: &mut [u8]| {
            bytes.as_chunks_mut().0.iter_mut().try_for_each(|bytes| {
                next().map(|word| *bytes = (word << skipped >> (32 - kept)).to_le_bytes())
            })
        };
        let reading = Reading::default().format(Encoding::Raw(Format::U32));
        Ok(if kept < 32 { reading.bits(kept) } else { reading }.open_function(fill, &self.name())?)
    }
}

fn narrowed(word: c_ulong) -> io::Result<u32> {
    let why = |_| {
        format!("it returned {word:#x}, which has more than 32 bits; return one half, or use battery_run")
    };
    u32::try_from(word).map_err(|error| io::Error::other(why(error)))
}

/// A 1, which dividing by the largest word gives now and then, counts as the largest word.
fn top_bits(fraction: f64) -> io::Result<u32> {
    match fraction {
        0.0..=1.0 => Ok((fraction * SCALE) as u32),
        _ => Err(io::Error::other(format!("it returned {fraction}, which is not from 0 to 1"))),
    }
}

unsafe extern "C" fn extern_word(param: *mut c_void, _: *mut c_void) -> c_ulong {
    // SAFETY: `param` is an `Extern`, whose function the driver has given to be called.
    unsafe {
        match (*param.cast::<Extern>()).function {
            ExternFunction::Bits(next) => next().into(),
            ExternFunction::LongBits(next) => next(),
            ExternFunction::Fractions(next) => ((next() * SCALE) as u32).into(),
        }
    }
}

unsafe extern "C" fn extern_fraction(param: *mut c_void, state: *mut c_void) -> f64 {
    // SAFETY: as above.
    unsafe {
        match (*param.cast::<Extern>()).function {
            ExternFunction::Fractions(next) => next(),
            _ => extern_word(param, state) as f64 / SCALE,
        }
    }
}

extern "C" fn write_nothing(_: *mut c_void) {}

/// # Safety
///
/// `name` is null or a C string.
unsafe fn create(name: *const c_char, function: Option<ExternFunction>) -> *mut Gen {
    let Some(function) = function else { return null_mut() };
    // SAFETY: that is the caller's promise.
    let name = CString::from(unsafe { borrowed(name, "") }.unwrap_or(c"rng"));
    let public = Gen {
        state: null_mut(),
        param: null_mut(),
        name: name.as_ptr().cast_mut(),
        fraction: Some(extern_fraction),
        word: Some(extern_word),
        write: Some(write_nothing),
    };
    let made = Box::into_raw(Box::new(Extern { public, function, _name: name }));
    // SAFETY: it was allocated just now.
    unsafe { (*made).public.param = made.cast() };
    made.cast()
}

macro_rules! families {
    ($($create:ident, $delete:ident: $variant:ident of $value:ty;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $create(name: *const c_char, next: Option<Next<$value>>) -> *mut Gen {
            // SAFETY: the header asks for a C string.
            unsafe { create(name, next.map(ExternFunction::$variant)) }
        }

        #[unsafe(no_mangle)]
        extern "C" fn $delete(generator: Option<Box<Extern>>) {
            drop(generator);
        }
    )*};
}

families! {
    unif01_CreateExternGenBits, unif01_DeleteExternGenBits: Bits of c_uint;
    unif01_CreateExternGenBitsL, unif01_DeleteExternGenBitsL: LongBits of c_ulong;
    unif01_CreateExternGen01, unif01_DeleteExternGen01: Fractions of f64;
}
