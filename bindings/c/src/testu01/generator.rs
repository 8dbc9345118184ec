//! `unif01_Gen`, and the ways in which numbers are drawn from one.

use std::ffi::{c_char, c_int, c_long, c_ulong, c_void};
use std::io::{self, Read};

use rng_battery::text::printable;
use rng_battery::{Encoding, Format, Reading, Source};

use super::output::print;
use super::trouble::{self, Trouble, stop, watching};
use crate::boundary::{Result, borrowed};

/// Turns a fraction into a word of 32 bits, and back.
pub const SCALE: f64 = (1u64 << 32) as f64;

pub type Get<T> = unsafe extern "C" fn(*mut c_void, *mut c_void) -> T;

#[repr(C)]
pub struct Gen {
    pub state: *mut c_void,
    pub param: *mut c_void,
    pub name: *mut c_char,
    pub fraction: Option<Get<f64>>,
    pub word: Option<Get<c_ulong>>,
    pub write: Option<unsafe extern "C" fn(*mut c_void)>,
}

/// The two functions of a generator.
#[derive(Clone, Copy, PartialEq)]
pub enum Getter {
    U01,
    Bits,
}

/// One that can be drawn from, or why not.
pub fn usable(generator: Option<&Gen>) -> Result<&Gen> {
    match generator {
        None => Err("the generator is NULL".into()),
        Some(Gen { fraction: None, word: None, .. }) => {
            Err("the generator has neither GetBits nor GetU01".into())
        }
        Some(generator) => Ok(generator),
    }
}

/// The same for a `function` that cannot report an error.
pub fn required<'a>(generator: Option<&'a Gen>, function: &str) -> &'a Gen {
    usable(generator).unwrap_or_else(|error| stop(function, &error.to_string()))
}

/// The r bits that are skipped and the s that are kept, if they lie within a word.
pub fn part_of_word(r: c_int, s: c_int) -> Result<(u32, u32)> {
    match (r, s) {
        (0..32, 1..=32) if r + s <= 32 => Ok((r as u32, s as u32)),
        _ => Err(format!("r = {r} and s = {s} do not lie within 32 bits").into()),
    }
}

impl Gen {
    pub fn name(&self) -> String {
        // SAFETY: a generator's name is null or a C string.
        unsafe { borrowed(self.name, "") }.map_or("rng".into(), |name| name.to_string_lossy().into())
    }

    /// From `GetU01`, or from `GetBits` if it has only that.
    #[inline]
    pub fn next_fraction(&self) -> f64 {
        // SAFETY: the driver has given the functions to be called in this way.
        match (self.fraction, self.word) {
            (Some(get), _) => unsafe { get(self.param, self.state) },
            (None, get) => get.map_or(f64::NAN, |get| unsafe { get(self.param, self.state) } as f64 / SCALE),
        }
    }

    /// From `GetBits`, or from `GetU01` if it has only that.
    #[inline]
    pub fn next_word(&self) -> c_ulong {
        match self.word {
            // SAFETY: as above.
            Some(get) => unsafe { get(self.param, self.state) },
            None => word_of(self.next_fraction()),
        }
    }

    /// The `kept` bits of its next word that follow the first `skipped`.
    pub fn next_bits(&self, skipped: u32, kept: u32) -> u32 {
        let word = self.next_word();
        _ = narrowed(word).map_err(mention);
        (word as u32) << skipped >> (32 - kept)
    }

    pub fn write_state(&self) {
        if let Some(write) = self.write {
            // SAFETY: as above.
            unsafe { write(self.state) }
        }
    }

    /// The words that `next` draws from it. Of their 32 bits the first are `skipped`, and the next `kept`.
    pub fn source<'a>(
        &self,
        (skipped, kept): (u32, u32),
        next: impl Fn() -> io::Result<u32> + 'a,
    ) -> Result<Source<'a>> {
        let mut words = DrawnWords(move || next().map(|word| word << skipped >> (32 - kept)));
        if kept == 32 {
            return Ok(Source::from_reader(words, Format::U32).named(self.name()));
        }
        let reading = Reading::default().format(Encoding::Raw(Format::U32)).bits(kept);
        Ok(reading.open_function(move |bytes| words.read_exact(bytes), &self.name())?)
    }
}

/// Little-endian words, which end where the file behind them does.
struct DrawnWords<F>(F);

impl<F: Fn() -> io::Result<u32>> Read for DrawnWords<F> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut count = 0;
        let may_end = trouble::may_come();
        let (outcome, trouble) = watching(|| {
            for place in bytes.as_chunks_mut().0 {
                *place = self.0()?.to_le_bytes();
                if may_end && trouble::has_come() {
                    break;
                }
                count += place.len();
            }
            Ok(count)
        });
        match trouble {
            Some(Trouble::Fault(why)) => Err(io::Error::other(why)),
            _ => outcome,
        }
    }
}

#[inline]
pub fn narrowed(word: c_ulong) -> io::Result<u32> {
    let why = |_| {
        format!("it returned {word:#x}, which has more than 32 bits; return one half, or use battery_run")
    };
    u32::try_from(word).map_err(|error| io::Error::other(why(error)))
}

/// A 1, which dividing by the largest word gives now and then, is let through.
#[inline]
pub fn checked(fraction: f64) -> io::Result<f64> {
    match fraction {
        0.0..=1.0 => Ok(fraction),
        _ => Err(io::Error::other(format!("it returned {fraction}, which is not from 0 to 1"))),
    }
}

/// A 1 counts as the largest word.
#[inline]
pub fn top_bits(fraction: f64) -> io::Result<u32> {
    checked(fraction).map(|fraction| (fraction * SCALE) as u32)
}

/// The same where there is no way to return an error.
#[inline]
pub fn word_of(fraction: f64) -> c_ulong {
    top_bits(fraction).map_err(mention).unwrap_or((fraction * SCALE) as u32).into()
}

fn mention(error: io::Error) {
    Trouble::Fault(error.to_string()).mention();
}

#[unsafe(no_mangle)]
extern "C" fn unif01_StripD(generator: Option<&Gen>, r: c_int) -> f64 {
    let fraction = required(generator, "unif01_StripD").next_fraction();
    if r == 0 { fraction } else { (fraction * 2f64.powi(r)).fract() }
}

#[unsafe(no_mangle)]
extern "C" fn unif01_StripL(generator: Option<&Gen>, r: c_int, d: c_long) -> c_long {
    (d as f64 * unif01_StripD(generator, r)) as c_long
}

#[unsafe(no_mangle)]
extern "C" fn unif01_StripB(generator: Option<&Gen>, r: c_int, s: c_int) -> c_ulong {
    let (skipped, kept) =
        part_of_word(r, s).unwrap_or_else(|error| stop("unif01_StripB", &error.to_string()));
    required(generator, "unif01_StripB").next_bits(skipped, kept).into()
}

#[unsafe(no_mangle)]
extern "C" fn unif01_WriteNameGen(generator: Option<&Gen>) {
    print(&format!("{}\n\n", printable(&required(generator, "unif01_WriteNameGen").name())));
}

#[unsafe(no_mangle)]
extern "C" fn unif01_WriteState(generator: Option<&Gen>) {
    print("\nGenerator state:\n");
    required(generator, "unif01_WriteState").write_state();
    print("\n");
}

#[unsafe(no_mangle)]
pub extern "C" fn unif01_WrLongStateDef() {
    print(" It is long, and is shown only if unif01_WrLongStateFlag is set.\n");
}
