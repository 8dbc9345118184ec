//! The timers of `unif01.h`.

use std::ffi::{c_int, c_long};

use rng_battery::text::printable;

use super::generator::{Gen, required};
use super::output::print;

#[repr(C)]
struct TimerRecord<'a> {
    generator: Option<&'a Gen>,
    n: c_long,
    time: f64,
    mean: f64,
    fU01: c_int,
}

/// Of all threads together. On Windows, C's `clock` gives the time that has passed instead.
pub fn processor_seconds() -> f64 {
    unsafe extern "C" {
        safe fn clock() -> libc::clock_t;
    }
    clock() as f64 / if cfg!(windows) { 1e3 } else { 1e6 }
}

impl<'a> TimerRecord<'a> {
    fn with_mean(generator: Option<&'a Gen>, n: c_long, fU01: c_int) -> Self {
        let timed = required(generator, "a timer of unif01");
        let began = processor_seconds();
        let sum: f64 = match fU01 {
            0 => (0..n).map(|_| u128::from(timed.next_word())).sum::<u128>() as f64,
            _ => (0..n).map(|_| timed.next_fraction()).sum(),
        };
        Self { generator, n, time: processor_seconds() - began, mean: sum / n.max(1) as f64, fU01 }
    }

    /// The sum costs nothing beside the calls, so it is only left out.
    fn without_mean(generator: Option<&'a Gen>, n: c_long, fU01: c_int) -> Self {
        Self { mean: 0.0, ..Self::with_mean(generator, n, fU01) }
    }
}

#[unsafe(no_mangle)]
extern "C" fn unif01_WriteTimerRec(record: Option<&TimerRecord>) {
    let Some(&TimerRecord { generator, n, time, mean, fU01 }) = record else { return };
    let name = printable(&required(generator, "unif01_WriteTimerRec").name());
    let method = if fU01 == 0 { "GetBits" } else { "GetU01" };
    let mean = if mean > 0.0 { format!(" Mean =       {mean}\n") } else { String::new() };
    print(&format!(
        "\n Generator:   {name}\n Method:      {method}\n{mean} Number of calls:  {n}\n Total CPU time: {time:6.2} sec\n\n"
    ));
}

macro_rules! timers {
    ($($name:ident, $printing:ident => $measure:ident;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name<'a>(generator: Option<&'a Gen>, record: *mut TimerRecord<'a>, n: c_long, fU01: c_int) {
            if !record.is_null() {
                // SAFETY: the header asks for room for a record.
                unsafe { record.write(TimerRecord::$measure(generator, n, fU01)) }
            }
        }

        #[unsafe(no_mangle)]
        extern "C" fn $printing(generator: Option<&Gen>, n: c_long, fU01: c_int) {
            unif01_WriteTimerRec(Some(&TimerRecord::$measure(generator, n, fU01)));
        }
    )*};
}

timers! {
    unif01_TimerGen, unif01_TimerGenWr => without_mean;
    unif01_TimerSumGen, unif01_TimerSumGenWr => with_mean;
}
