//! `bbattery_SmallCrush` and the others. Each `unsafe` block here rests on what the header asks of its arguments.

use std::ffi::{c_char, c_int};

use super::apply::{BitParameters, once, repeated};
use super::generator::Gen;
use super::names::{ALPHABIT, BIG_CRUSH, CRUSH, RABBIT, SMALL_CRUSH};

/// The block widths w with which TestU01's BlockAlphabit repeats Alphabit.
const BLOCKS: [c_int; 6] = [1, 2, 4, 8, 16, 32];

macro_rules! batteries {
    ($($name:ident($($argument:ident: $type:ty),*) => $body:expr;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) {
            $body
        }
    )*};
}

type Rng<'a> = Option<&'a Gen>;
type Rep = *const c_int;
type File = *const c_char;

batteries! {
    bbattery_SmallCrush(rng: Rng) => SMALL_CRUSH.on_generator(rng, None, &once());
    bbattery_Crush(rng: Rng) => CRUSH.on_generator(rng, None, &once());
    bbattery_BigCrush(rng: Rng) => BIG_CRUSH.on_generator(rng, None, &once());
    bbattery_Rabbit(rng: Rng, nb: f64) => RABBIT.on_generator(rng, Some(BitParameters::all(nb)), &once());
    bbattery_Alphabit(rng: Rng, nb: f64, r: c_int, s: c_int) => ALPHABIT.on_generator(rng, part(nb, r, s, 32), &once());
    bbattery_BlockAlphabit(rng: Rng, nb: f64, r: c_int, s: c_int) => for w in BLOCKS.into_iter().filter(|&w| w <= s.max(1)) {
        ALPHABIT.on_generator(rng, part(nb, r, s, w), &once());
    };

    bbattery_RepeatSmallCrush(rng: Rng, rep: Rep) => SMALL_CRUSH.on_generator(rng, None, &unsafe { repeated(rep) });
    bbattery_RepeatCrush(rng: Rng, rep: Rep) => CRUSH.on_generator(rng, None, &unsafe { repeated(rep) });
    bbattery_RepeatBigCrush(rng: Rng, rep: Rep) => BIG_CRUSH.on_generator(rng, None, &unsafe { repeated(rep) });
    bbattery_RepeatRabbit(rng: Rng, nb: f64, rep: Rep) =>
        RABBIT.on_generator(rng, Some(BitParameters::all(nb)), &unsafe { repeated(rep) });
    bbattery_RepeatAlphabit(rng: Rng, nb: f64, r: c_int, s: c_int, rep: Rep) =>
        ALPHABIT.on_generator(rng, part(nb, r, s, 32), &unsafe { repeated(rep) });
    bbattery_RepeatBlockAlphabit(rng: Rng, nb: f64, r: c_int, s: c_int, rep: Rep, w: c_int) =>
        ALPHABIT.on_generator(rng, part(nb, r, s, w), &unsafe { repeated(rep) });

    bbattery_SmallCrushFile(file: File) => unsafe { SMALL_CRUSH.on_file(file, None) };
    bbattery_RabbitFile(file: File, nb: f64) => unsafe { RABBIT.on_file(file, Some(BitParameters::all(nb))) };
    bbattery_AlphabitFile(file: File, nb: f64) => unsafe { ALPHABIT.on_file(file, Some(BitParameters::all(nb))) };
    bbattery_BlockAlphabitFile(file: File, nb: f64) => for w in BLOCKS {
        unsafe { ALPHABIT.on_file(file, part(nb, 0, 32, w)) };
    };
}

fn part(count: f64, skipped: c_int, kept: c_int, block: c_int) -> Option<BitParameters> {
    Some(BitParameters { count, skipped, kept, block })
}
