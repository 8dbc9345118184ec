//! How anything that gives numbers becomes a `unif01_Gen`, and is deleted again.

use std::any::{Any, TypeId};
use std::collections::{BTreeMap, VecDeque};
use std::ffi::{CString, c_char, c_int, c_uint, c_ulong, c_void};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::boundary::{Result, guarded, owned};
use crate::testu01::generator::{Gen, SCALE, unif01_WrLongStateDef, word_of};
use crate::testu01::output::print;
use crate::testu01::trouble::stop;
use crate::testu01::variables::shows_long_states;

pub trait Numbers: Any {
    /// Whether its words are always the top bits of its fractions, so that one pass serves the tests of both.
    const IS_ONE_STREAM: bool = true;

    fn fraction(&mut self) -> f64;

    fn word(&mut self) -> c_ulong {
        word_of(self.fraction())
    }

    fn write_state(&self) {}
}

/// The `param` and the `state` of its `public` part point to its `numbers`.
#[repr(C)]
struct Made<T> {
    public: Gen,
    numbers: T,
    _name: CString,
}

struct Record {
    kind: TypeId,
    is_one_stream: bool,
    /// The addresses of its `param` and its two functions, any of which a driver may replace.
    parts: [usize; 3],
    delete: unsafe fn(*mut Gen),
}

/// Those that exist, by their addresses.
fn records() -> MutexGuard<'static, BTreeMap<usize, Record>> {
    static RECORDS: Mutex<BTreeMap<usize, Record>> = Mutex::new(BTreeMap::new());
    RECORDS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn parts(generator: &Gen) -> [usize; 3] {
    let fraction = generator.fraction.map_or(0, |get| get as usize);
    [generator.param.addr(), fraction, generator.word.map_or(0, |get| get as usize)]
}

pub fn make<T: Numbers>(name: &str, numbers: T) -> *mut Gen {
    // SAFETY: in all four, the pointer is one that is set below.
    unsafe extern "C" fn fraction<T: Numbers>(param: *mut c_void, _: *mut c_void) -> f64 {
        unsafe { (*param.cast::<T>()).fraction() }
    }
    unsafe extern "C" fn word<T: Numbers>(param: *mut c_void, _: *mut c_void) -> c_ulong {
        unsafe { (*param.cast::<T>()).word() }
    }
    unsafe extern "C" fn write<T: Numbers>(state: *mut c_void) {
        unsafe { (*state.cast::<T>()).write_state() }
    }
    unsafe fn delete<T>(generator: *mut Gen) {
        drop(unsafe { Box::from_raw(generator.cast::<Made<T>>()) });
    }
    let name = owned(name);
    let public = Gen {
        state: std::ptr::null_mut(),
        param: std::ptr::null_mut(),
        name: name.as_ptr().cast_mut(),
        fraction: Some(fraction::<T>),
        word: Some(word::<T>),
        write: Some(write::<T>),
    };
    let made = Box::into_raw(Box::new(Made { public, numbers, _name: name }));
    // SAFETY: it was allocated just now.
    let parts = unsafe {
        (*made).public.param = (&raw mut (*made).numbers).cast();
        (*made).public.state = (*made).public.param;
        parts(&(*made).public)
    };
    let record =
        Record { kind: TypeId::of::<T>(), is_one_stream: T::IS_ONE_STREAM, parts, delete: delete::<T> };
    records().insert(made.addr(), record);
    made.cast()
}

/// Whether it was made here, is still as it was made, and has this `property`.
fn is_made(generator: &Gen, property: impl Fn(&Record) -> bool) -> bool {
    let address = std::ptr::from_ref(generator).addr();
    records().get(&address).is_some_and(|record| record.parts == parts(generator) && property(record))
}

pub fn is_one_stream(generator: &Gen) -> bool {
    is_made(generator, |record| record.is_one_stream)
}

/// What it was made of, if that was a `T`.
pub fn made_of<T: Numbers + Copy>(generator: &Gen) -> Option<T> {
    // SAFETY: the record says what `param` points to.
    is_made(generator, |record| record.kind == TypeId::of::<T>()).then(|| unsafe { *generator.param.cast() })
}

/// # Safety
///
/// `generator` is null, or was made here, or it and its parts come from `malloc`. It is not used again.
unsafe fn delete(generator: *mut Gen) {
    let record = records().remove(&generator.addr());
    // SAFETY: that is the caller's promise.
    unsafe {
        if let Some(record) = record {
            (record.delete)(generator);
        } else if let Some(&Gen { state, param, name, .. }) = generator.as_ref() {
            [state, param, name.cast(), generator.cast()].into_iter().for_each(|part| libc::free(part));
        }
    }
}

macro_rules! deletes {
    ($($name:ident)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(generator: *mut Gen) {
            // SAFETY: the header asks for that.
            unsafe { delete(generator) }
        }
    )*};
}

deletes! {
    unif01_DeleteGen unif01_DeleteDummyGen unif01_DeleteExternGenBits unif01_DeleteExternGenBitsL unif01_DeleteExternGen01
    unif01_DeleteDoubleGen unif01_DeleteLacGen unif01_DeleteLuxGen unif01_DeleteBiasGen unif01_DeleteTruncGen
    unif01_DeleteBitBlockGen unif01_DeleteCombGen unif01_DeleteParallelGen ufile_DeleteReadText ufile_DeleteReadBin
    ulcg_DeleteGen umrg_DeleteMRG umrg_DeleteMRGFloat umrg_DeleteLagFib umrg_DeleteLagFibFloat uxorshift_DeleteGen
    uxorshift_DeleteXorshiftC uxorshift_DeleteXorshiftD ulec_DeleteGen usoft_DeleteGen utaus_DeleteGen
}

/// The values of a recurrence, the oldest first.
pub type State = VecDeque<u64>;

/// A state, and the `step` that advances it and gives a fraction.
pub struct Recurrence<F> {
    pub state: State,
    pub step: F,
}

impl<F: FnMut(&mut State) -> f64 + 'static> Numbers for Recurrence<F> {
    fn fraction(&mut self) -> f64 {
        (self.step)(&mut self.state)
    }

    fn write_state(&self) {
        if self.state.len() > 8 && !shows_long_states() {
            unif01_WrLongStateDef();
        } else {
            print(&format!(" s = {:?}\n", self.state));
        }
    }
}

pub fn recurrence(
    state: impl IntoIterator<Item = u64>,
    step: impl FnMut(&mut State) -> f64 + 'static,
) -> Result<impl Numbers> {
    Ok(Recurrence { state: state.into_iter().collect(), step })
}

/// Puts the `newest` value in the place of the oldest.
#[inline]
pub fn advance(state: &mut State, newest: u64) -> u64 {
    state.pop_front();
    state.push_back(newest);
    newest
}

/// The top 32 bits of a `word` of so many `bits`, as a fraction.
#[inline]
pub fn top_fraction(word: u64, bits: u32) -> f64 {
    (word << (64 - bits) >> 32) as f64 / SCALE
}

pub fn require(condition: bool, rule: &str) -> Result<()> {
    if condition { Ok(()) } else { Err(rule.into()) }
}

/// An array that a driver passes. Its length is another argument.
#[repr(transparent)]
pub struct Array<T>(*const T);

impl<T: Copy> Array<T> {
    pub fn first(&self, count: c_int) -> Result<Vec<T>> {
        require(!self.0.is_null(), "an array is NULL")?;
        require(count > 0, "the length of an array must be 1 or more")?;
        // SAFETY: only a driver makes one, and the header says how long it must be.
        Ok(unsafe { std::slice::from_raw_parts(self.0, count as usize) }.to_vec())
    }
}

/// An argument as it stands in a generator's name.
pub trait Argument {
    fn shown(&self) -> String;
}

macro_rules! shown_as_numbers {
    ($($type:ty)*) => {$(
        impl Argument for $type {
            fn shown(&self) -> String {
                self.to_string()
            }
        }
    )*};
}
shown_as_numbers!(c_int c_uint i64 u64 f64);

impl Argument for c_char {
    fn shown(&self) -> String {
        char::from(self.to_ne_bytes()[0]).into()
    }
}

impl<T> Argument for Array<T> {
    fn shown(&self) -> String {
        "{...}".into()
    }
}

impl Argument for Option<&Gen> {
    fn shown(&self) -> String {
        self.map_or("NULL".into(), |generator| format!("({})", generator.name()))
    }
}

/// Ends the program if the arguments of this `function` are wrong, as no driver would look for a null.
pub fn construct<T: Numbers>(
    function: &str,
    arguments: &[String],
    numbers: impl FnOnce() -> Result<T>,
) -> *mut Gen {
    let name =
        if arguments.is_empty() { function.into() } else { format!("{function}: {}", arguments.join(", ")) };
    make(&name, guarded(numbers).unwrap_or_else(|error| stop(&name, &error.to_string())))
}

/// Exports each function. Its name and its arguments become the generator's name.
macro_rules! constructors {
    ($($name:ident($($argument:ident: $type:ty),*) => $numbers:expr;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name($($argument: $type),*) -> *mut $crate::testu01::generator::Gen {
            #[allow(unused_imports, reason = "a function may have no argument")]
            use $crate::testu01::generators::made::{Argument as _, construct};
            let arguments = [$(format!("{} = {}", stringify!($argument), $argument.shown())),*];
            construct(stringify!($name), &arguments, || $numbers)
        }
    )*};
}
pub(super) use constructors;
