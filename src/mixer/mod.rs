//! Tests a mixing function: its avalanche, the streams that it makes of counters, and whether it is a bijection.

mod avalanche;
mod bijection;
mod counter;
mod effort;
mod flips;
mod function;
mod operations;
mod run;
mod subtest;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::error::{ErrorKind, Result};
use crate::message::{FrontEnd, OptionName, OptionScope, message};
use crate::options::{BITS, Settings};
use crate::report::Report;
use crate::source::{Origin, OriginKind};
use effort::Effort;
pub use function::MixerWord;
use function::{Function, Lane};
use operations::Operation;

const NAME: &str = "mixer";
const EXACT: OptionName = OptionName::new("exact", OptionScope::ProgramAnd(FrontEnd::Python));

/// Tests a mixing function, such as a hash's finalizer, in about ten seconds. [`Mixer`] has the options.
///
/// ```
/// let report = rng_battery::mixer(|x: u16| (x ^ x >> 8).wrapping_mul(0x88b5))?;
/// assert!(!report.passed());
/// assert!(report.bias.unwrap() > 100.0);
/// # Ok::<(), rng_battery::Error>(())
/// ```
pub fn mixer<W: MixerWord>(function: impl Fn(W) -> W + Send + Sync) -> Result<Report> {
    Mixer::from_fn(function).run()
}

/// A function of 16, 32 or 64 bits, with the options of its test.
///
/// It is called from several threads, and must always give one value for one input.
#[must_use]
pub struct Mixer<'a> {
    function: Function<'a>,
    origin: Origin,
    /// What it consists of, if that is known.
    operations: Option<Vec<Operation>>,
    is_exact: bool,
    settings: Settings,
    /// That of an earlier run, which this one repeats.
    effort: Option<Effort>,
    front_end: FrontEnd,
    stop: Arc<AtomicBool>,
    on_progress: Box<dyn Fn(u64, u64) + Send + Sync + 'a>,
}

impl<'a> Mixer<'a> {
    /// Any function. Its type gives the width.
    pub fn from_fn<W: MixerWord>(function: impl Fn(W) -> W + Send + Sync + 'a) -> Self {
        Self::from_slices(move |words| function::each(words, &function))
    }

    /// One that replaces each word of a slice by its value.
    pub fn from_slices<W: MixerWord>(function: impl Fn(&mut [W]) + Send + Sync + 'a) -> Self {
        Self::new(Function::of_slices(function), OriginKind::Function, "function")
    }

    /// A `list` of operations on words of so many `bits`, such as `xorr:16,mul:7feb352d,xorr:15`.
    ///
    /// | operation | what it does |
    /// |---|---|
    /// | `xor:C`, `add:C`, `mul:C` | with a constant, in hexadecimal |
    /// | `not`, `bswap`, `rot:A`, `ror:A` | complement, reverse the bytes, rotate left or right |
    /// | `xorl:A`, `xorr:A`, `addl:A`, `subl:A` | `x ^= x << A`, `x ^= x >> A`, `x += x << A`, `x -= x << A` |
    /// | `xorl:A:B`, `xorr:A:B`, `xrot:A:B`, `xror:A:B` | xor two shifts, or two rotations, with the word |
    pub fn from_ops(list: &str, bits: u32) -> Result<Self> {
        fn of_width<W: Lane>(operations: Vec<Operation>) -> Function<'static> {
            Function::of_slices(move |words: &mut [W]| operations::apply(&operations, words))
        }
        let of_width = by_width(bits, [of_width::<u16>, of_width::<u32>, of_width::<u64>])?;
        let operations = operations::parse(list, bits).map_err(|why| ErrorKind::Spec.because(why))?;
        let name: String = list.split_whitespace().collect();
        let mut mixer = Self::new(of_width(operations.clone()), OriginKind::Generator, &name);
        mixer.origin.spec = Some(name);
        Ok(Self { operations: Some(operations), ..mixer })
    }

    /// The function `PATH:SYMBOL` of a shared library, which takes and returns an unsigned integer of so many `bits`. The
    /// library runs in this process, and so must be trusted.
    #[cfg(feature = "external")]
    pub fn from_plugin(spec: &str, bits: u32) -> Result<Self> {
        fn of_width<W: Lane>(spec: &str) -> Result<Function<'static>> {
            crate::external::mixing_function::<W>(spec).map(Function::of_slices)
        }
        let of_width = by_width(bits, [of_width::<u16>, of_width::<u32>, of_width::<u64>])?;
        Ok(Self::new(of_width(spec)?, OriginKind::Plugin, spec))
    }

    fn new(function: Function<'a>, kind: OriginKind, name: &str) -> Self {
        Self {
            origin: Origin::new(kind, name, function.bits),
            function,
            operations: None,
            is_exact: false,
            settings: Settings::default(),
            effort: None,
            front_end: FrontEnd::default(),
            stop: Arc::default(),
            on_progress: Box::new(|_, _| ()),
        }
    }

    /// Gives it a name for the report.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.origin.name = name.into();
        self
    }

    /// Takes the avalanche over all inputs, and tries all for a bijection. That is refused for 64 bits, and always done for 16.
    pub fn exact(self) -> Self {
        Self { is_exact: true, ..self }
    }

    /// Tests so many bytes of each counter, from 1 KiB up, or all that it has.
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.settings.max_bytes = Some(bytes);
        self
    }

    /// Uses 1 to 1024 threads. The results do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// Takes `max_bytes` and `threads` from these `settings`, if they give them.
    pub fn with(mut self, settings: &Settings) -> Self {
        self.settings.overlay(settings);
        self
    }

    /// Takes over all that decided the results of an earlier test of a mixer, so that this one repeats it.
    pub fn options_of(self, report: &Report) -> Result<Self> {
        let effort = report.battery.get(NAME).and_then(Effort::stored);
        let effort =
            effort.ok_or_else(|| ErrorKind::Archive.because("that is no whole report of a mixer"))?;
        Ok(Self { effort: Some(effort), ..self })
    }

    /// Makes the report spell the options that it names as this front end takes them.
    pub fn front_end(self, front_end: FrontEnd) -> Self {
        Self { front_end, ..self }
    }

    /// Once `flag` is set, as by a signal, the test ends with an unfinished report of what it has found.
    pub fn interrupted_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// Calls `observer`, on any thread, with the bytes of counters that are done and those that are planned.
    pub fn on_progress(self, observer: impl Fn(u64, u64) + Send + Sync + 'a) -> Self {
        Self { on_progress: Box::new(observer), ..self }
    }

    /// Replaces each word by its value, as when a list of operations is to be checked against other code. Bits beyond the
    /// mixer's width are ignored.
    ///
    /// ```
    /// let mut words = [1, 2];
    /// rng_battery::Mixer::from_ops("mul:3,xorl:4", 32)?.apply(&mut words);
    /// assert_eq!(words, [0x33, 0x66]);
    /// # Ok::<(), rng_battery::Error>(())
    /// ```
    pub fn apply(&self, words: &mut [u64]) {
        self.function.map(words);
    }
}

impl std::fmt::Debug for Mixer<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Mixer").field(&self.origin).finish()
    }
}

/// The one of three `choices` that is for words of so many `bits`.
fn by_width<T: Copy>(bits: u32, choices: [T; 3]) -> Result<T> {
    let place = [16, 32, 64].iter().position(|&width| width == bits);
    let refusal =
        || ErrorKind::Usage.because(message!("{} of a mixer must be 16, 32 or 64, not {bits}", BITS));
    place.map(|place| choices[place]).ok_or_else(refusal)
}
