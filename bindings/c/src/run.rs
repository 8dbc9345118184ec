//! `battery_run` and its kin.

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::io;

use rng_battery::{Battery, Encoding, FrontEnd, Input, Reading, Report, Settings};

use crate::boundary::{Result, borrowed, path};
use crate::report::Outcome;

const NO_CALLBACK: &str = "the callback is NULL";
/// A block for `battery_run_blocks` fits the first-level cache.
const BLOCK_WORDS: usize = 2048;

struct Request {
    battery: Battery,
    settings: Settings,
    name: Option<String>,
}

impl Request {
    /// # Safety
    ///
    /// `battery` is null or a C string, and `options` is null or a list of C strings that ends with null.
    unsafe fn new(battery: *const c_char, options: *const *const c_char) -> Result<Self> {
        let mut settings = Settings::default();
        let mut name = None;
        // SAFETY: nothing is read beyond the null.
        let options = (0..).map_while(|at| (!options.is_null()).then(|| unsafe { *options.add(at) }));
        for option in options.take_while(|option| !option.is_null()) {
            // SAFETY: that is the caller's promise.
            let option = unsafe { borrowed(option, "an option") }?.to_string_lossy();
            match option.split_once('=').unwrap_or((&option, "true")) {
                ("name", text) => name = Some(text.into()),
                (key, text) => settings.set(key, text)?,
            }
        }
        // SAFETY: that is the caller's promise.
        let battery = Battery::load(path(unsafe { borrowed(battery, "the battery") }?))?;
        Ok(Self { battery, settings, name })
    }

    fn run_words(self, bits: c_uint, fill: &mut dyn FnMut(&mut [u8]) -> io::Result<()>) -> Result<Report> {
        let reading = self.settings.reading.clone();
        let reading = match bits {
            0 if reading == Reading::default() => {
                return Err("`bits` is 0, and there is no range or law".into());
            }
            0 => reading,
            _ => reading.bits(bits),
        };
        self.run_function(&reading, None, fill)
    }

    fn run_function(
        self,
        reading: &Reading,
        format: Option<Encoding>,
        fill: &mut dyn FnMut(&mut [u8]) -> io::Result<()>,
    ) -> Result<Report> {
        if reading.stated_format().is_some() {
            return Err("the option format is for a file".into());
        }
        let reading = match format {
            Some(format) => reading.clone().format(format),
            None => reading.clone(),
        };
        let source = reading.open_function(fill, self.name.as_deref().unwrap_or("rng"))?;
        self.run(source.into())
    }

    fn run(self, mut input: Input) -> Result<Report> {
        if let Some(name) = self.name {
            input = input.named(name);
        }
        Ok(self.battery.runner().with(&self.settings)?.front_end(FrontEnd::C).run_on(input)?)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn battery_run(
    battery: *const c_char,
    next: Option<unsafe extern "C" fn(*mut c_void) -> u64>,
    state: *mut c_void,
    bits: c_uint,
    options: *const *const c_char,
) -> Box<Outcome> {
    Outcome::of(|| {
        // SAFETY: the header asks for such arguments.
        let request = unsafe { Request::new(battery, options) }?;
        let next = next.ok_or(NO_CALLBACK)?;
        request.run_words(bits, &mut |bytes| {
            // SAFETY: the state is the callback's own.
            bytes.as_chunks_mut().0.fill_with(|| unsafe { next(state) }.to_le_bytes());
            Ok(())
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn battery_run_blocks(
    battery: *const c_char,
    fill: Option<unsafe extern "C" fn(*mut c_void, *mut u64, usize) -> c_int>,
    state: *mut c_void,
    bits: c_uint,
    options: *const *const c_char,
) -> Box<Outcome> {
    Outcome::of(|| {
        // SAFETY: the header asks for such arguments.
        let request = unsafe { Request::new(battery, options) }?;
        let fill = fill.ok_or(NO_CALLBACK)?;
        let mut words = vec![0; BLOCK_WORDS];
        request.run_words(bits, &mut |bytes| {
            for block in bytes.as_chunks_mut().0.chunks_mut(BLOCK_WORDS) {
                // SAFETY: the state is the callback's own, and there is room for so many words.
                match unsafe { fill(state, words.as_mut_ptr(), block.len()) } {
                    0 => block.iter_mut().zip(&words).for_each(|(bytes, word)| *bytes = word.to_le_bytes()),
                    code => return Err(io::Error::other(format!("the callback returned {code}"))),
                }
            }
            Ok(())
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn battery_run_doubles(
    battery: *const c_char,
    next: Option<unsafe extern "C" fn(*mut c_void) -> f64>,
    state: *mut c_void,
    options: *const *const c_char,
) -> Box<Outcome> {
    Outcome::of(|| {
        // SAFETY: the header asks for such arguments.
        let request = unsafe { Request::new(battery, options) }?;
        let next = next.ok_or(NO_CALLBACK)?;
        let reading = request.settings.reading.clone();
        request.run_function(&reading, Some(Encoding::F64), &mut |bytes| {
            // SAFETY: the state is the callback's own.
            bytes.as_chunks_mut().0.fill_with(|| unsafe { next(state) }.to_le_bytes());
            Ok(())
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn battery_run_file(
    battery: *const c_char,
    file: *const c_char,
    options: *const *const c_char,
) -> Box<Outcome> {
    // SAFETY: the header asks for such arguments.
    Outcome::of(|| unsafe {
        Request::new(battery, options)?.run(Input::file(path(borrowed(file, "the path")?)))
    })
}
