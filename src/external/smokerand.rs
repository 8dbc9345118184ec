//! SmokeRand's interface for plugins. A plugin exports `gen_getinfo`, which describes its generator, and is lent a
//! few functions of ours, since it is built without a C library.
#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};

use super::library::Library;
use super::plain::Fill;
use crate::message::{Message, message};
use crate::options::{Encoding, FORMAT, Reading};
use crate::text::{printable, quoted};
use crate::words::Format;

/// What a plugin may call.
#[repr(C)]
struct Services {
    seed32: extern "C" fn() -> u32,
    seed64: extern "C" fn() -> u64,
    parameter: extern "C" fn() -> *const c_char,
    malloc: unsafe extern "C" fn(usize) -> *mut c_void,
    free: unsafe extern "C" fn(*mut c_void),
    /// It is called with more arguments, which a C caller clears away itself.
    printf: extern "C" fn(*const c_char) -> c_int,
    snprintf: unsafe extern "C" fn(*mut c_char, usize, *const c_char, ...) -> c_int,
    strcmp: unsafe extern "C" fn(*const c_char, *const c_char) -> c_int,
    memory: extern "C" fn(Option<&mut [i64; 2]>) -> c_int,
}

/// What a plugin fills in.
#[repr(C)]
#[derive(Default)]
struct Description {
    name: *const c_char,
    help: *const c_char,
    bits: c_uint,
    create: Option<unsafe extern "C" fn(&Self, &Services) -> *mut c_void>,
    free: Option<unsafe extern "C" fn(*mut c_void, &Self, &Services)>,
    next: Option<unsafe extern "C" fn(*mut c_void) -> u64>,
    /// Its self-test, its benchmark, the generator that it wraps, and room for what a later version may add.
    unused: [usize; 16],
}

static SERVICES: Services = Services {
    seed32,
    seed64,
    parameter,
    malloc: zeroed,
    free: libc::free,
    printf: silence,
    snprintf: libc::snprintf,
    strcmp: libc::strcmp,
    memory: unknown_memory,
};

// The services take no context, so what they give belongs to the thread.
thread_local! {
    static FIRST_SEED: Cell<Option<u64>> = const { Cell::new(None) };
    static SEEDS: RefCell<ChaCha8Rng> = RefCell::new(ChaCha8Rng::seed_from_u64(0));
    static PARAMETER: Cell<*const c_char> = const { Cell::new(c"".as_ptr()) };
}

/// Some plugins write to static variables while they are set up.
static SETTING_UP: Mutex<()> = Mutex::new(());

extern "C" fn seed64() -> u64 {
    FIRST_SEED.take().unwrap_or_else(|| SEEDS.with_borrow_mut(Rng::next_u64))
}

extern "C" fn seed32() -> u32 {
    seed64() as u32
}

extern "C" fn parameter() -> *const c_char {
    PARAMETER.get()
}

/// A plugin that leaves part of its state unset must still give the same words each time.
extern "C" fn zeroed(bytes: usize) -> *mut c_void {
    // SAFETY: any size may be asked for.
    unsafe { libc::calloc(1, bytes) }
}

/// Stdout is for the report.
extern "C" fn silence(_: *const c_char) -> c_int {
    0
}

extern "C" fn unknown_memory(total_and_free: Option<&mut [i64; 2]>) -> c_int {
    if let Some(bytes) = total_and_free {
        bytes.fill(-1);
    }
    0
}

/// One generator of a plugin. It may keep pointers to its description and its parameter.
struct Instance {
    description: Box<Description>,
    parameter: CString,
    state: *mut c_void,
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let Some(free) = self.description.free
            && !self.state.is_null()
        {
            // SAFETY: the state is from this description's `create`, and a shared library stays loaded.
            unsafe { free(self.state, &self.description, &SERVICES) };
        }
        if PARAMETER.get() == self.parameter.as_ptr() {
            PARAMETER.set(c"".as_ptr());
        }
    }
}

/// Its words, and how to read them.
pub(super) fn open(
    path: &Path,
    parameter: &str,
    seed: u64,
    is_seed_verbatim: bool,
    reading: &Reading,
) -> Result<(Reading, Fill), Message> {
    FIRST_SEED.set(is_seed_verbatim.then_some(seed));
    SEEDS.set(ChaCha8Rng::seed_from_u64(seed));
    let instance = Instance::new(&*Library::shared(path)?, parameter)?;
    let (format, fill) = match instance.description.bits {
        32 => (Format::U32, instance.drawn(|word| (word as u32).to_le_bytes())),
        64 => (Format::U64, instance.drawn(u64::to_le_bytes)),
        bits => return Err(message!("it says that its words have {bits} bits, and only 32 or 64 can be")),
    };
    match reading.format {
        Some(stated) if stated != Encoding::Raw(format) => {
            Err(message!("it gives {format} words, and {} is {stated}; leave that out", FORMAT))
        }
        _ => Ok((reading.clone().format(Encoding::Raw(format)), fill)),
    }
}

impl Instance {
    fn new(library: &Library, parameter: &str) -> Result<Self, Message> {
        type Describe = unsafe extern "C" fn(&mut Description, &Services) -> c_int;
        // SAFETY: the interface gives this symbol this type, and a shared library stays loaded.
        let describe = unsafe { library.function::<Describe>("gen_getinfo") }.ok_or(
            "it has no symbol `gen_getinfo`, as SmokeRand's plugins do; name its function, as in lib.so:next",
        )?;
        let text = CString::new(parameter).map_err(|_| "its parameter has a zero byte")?;
        let mut instance = Self { description: Box::default(), parameter: text, state: std::ptr::null_mut() };
        PARAMETER.set(instance.parameter.as_ptr());
        let _alone = SETTING_UP.lock().unwrap_or_else(PoisonError::into_inner);
        // SAFETY: both structures are laid out as the interface says.
        let is_described = unsafe { describe(&mut instance.description, &SERVICES) } != 0;
        let Description { create, next, help, .. } = *instance.description;
        if let Some(create) = create
            && is_described
            && next.is_some()
        {
            // SAFETY: as above.
            instance.state = unsafe { create(&instance.description, &SERVICES) };
        }
        if !instance.state.is_null() {
            return Ok(instance);
        }
        // SAFETY: a description's text is a C string, if there is one.
        let help = if help.is_null() { c"" } else { unsafe { CStr::from_ptr(help) } }.to_string_lossy();
        let help = String::from_iter(help.lines().map(|line| format!("\n    {}", printable(line))));
        Err(match parameter {
            "" => message!("it makes no generator; it may need a parameter, as in PATH:param=TEXT{help}"),
            _ => message!("it makes no generator with the parameter {}{help}", quoted(parameter)),
        })
    }

    fn drawn<const SIZE: usize>(self, encode: impl Fn(u64) -> [u8; SIZE] + 'static) -> Fill {
        let next = self.description.next.expect("it was created");
        Box::new(move |bytes| {
            let instance = &self;
            // SAFETY: the state is this description's, and lives as long as the closure.
            bytes.as_chunks_mut().0.fill_with(|| encode(unsafe { next(instance.state) }));
            Ok(())
        })
    }
}
