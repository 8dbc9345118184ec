//! Compiles a kernel for each instruction set, and picks one at run time. A test can choose, and so check every version.
//!
//! A plain loop is left to the compiler, in `vectorized!`. Where that fails, as on many steps across one vector, a kernel
//! names its vectors, in `with_simd!`.

use std::sync::LazyLock;

use fearless_simd::Level;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum InstructionSet {
    /// What every processor of its kind has. On 64-bit Arm that includes NEON.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    /// NEON with its carry-less multiplication.
    #[cfg(target_arch = "aarch64")]
    Pmull,
}

static BEST: LazyLock<InstructionSet> = LazyLock::new(|| {
    #[cfg(target_arch = "x86_64")]
    {
        macro_rules! has {
            ($($feature:tt)*) => { $(is_x86_feature_detected!($feature))&&* };
        }
        if has!("avx2" "bmi1" "bmi2" "lzcnt" "popcnt") {
            let is_wide =
                has!("avx512f" "avx512bw" "avx512cd" "avx512dq" "avx512vl" "avx512vbmi2" "avx512vpopcntdq");
            return if is_wide { InstructionSet::Avx512 } else { InstructionSet::Avx2 };
        }
    }
    // Rust counts PMULL as a part of `aes`.
    #[cfg(target_arch = "aarch64")]
    if std::arch::is_aarch64_feature_detected!("aes") {
        return InstructionSet::Pmull;
    }
    InstructionSet::Baseline
});

/// One that this processor has: the best, unless a test has chosen.
#[inline]
pub(crate) fn instruction_set() -> InstructionSet {
    #[cfg(test)]
    if let Some(chosen) = CHOSEN.get() {
        return chosen;
    }
    *BEST
}

/// Compiles each function for AVX-512, for AVX2 and for the baseline, which on Arm is NEON.
///
/// The bodies are ordinary safe Rust, written so that the compiler can vectorize them. Whatever they call
/// in a loop must be `#[inline(always)]`, or it is compiled for the baseline only.
macro_rules! vectorized {
    (@name mut $name:ident) => { $name };
    (@name $name:ident) => { $name };
    (@versions [$($head:tt)*] $name:ident $signature:tt $arguments:tt $body:block) => {
        $crate::kernels::vectorized!(@function [$($head)* fn $name] $signature {
            #[cfg(target_arch = "x86_64")]
            {
                use $crate::kernels::dispatch::{InstructionSet, instruction_set};
                $crate::kernels::vectorized!(@function [
                    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
                    #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl,avx512vbmi2,avx512vpopcntdq")]
                    fn avx512
                ] $signature $body);
                $crate::kernels::vectorized!(@function [
                    #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
                    fn avx2
                ] $signature $body);
                // SAFETY: `instruction_set` names only a set whose features, as listed above, were all detected.
                match instruction_set() {
                    InstructionSet::Avx512 => return unsafe { avx512 $arguments },
                    InstructionSet::Avx2 => return unsafe { avx2 $arguments },
                    InstructionSet::Baseline => {}
                }
            }
            $crate::kernels::vectorized!(@function [fn baseline] $signature $body);
            baseline $arguments
        });
    };
    (@function [$($head:tt)*] [$($signature:tt)*] $body:block) => { $($head)* $($signature)* $body };
    ($(
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident $(<$generic:ident: $bound:ident>)?
        ($($($argument:ident)+: $type:ty),* $(,)?) $(-> $result:ty)? $body:block
    )*) => {$(
        $crate::kernels::vectorized!(
            @versions [$(#[$attribute])* #[allow(unsafe_code, unused_mut)] $visibility] $name
            [$(<$generic: $bound>)? ($($($argument)+: $type),*) $(-> $result)?]
            ($($crate::kernels::vectorized!(@name $($argument)+)),*) $body
        );
    )*};
}
pub(crate) use vectorized;

/// The same choice, in the terms of `fearless_simd`.
#[inline]
pub(crate) fn level() -> Level {
    static BEST: LazyLock<Level> = LazyLock::new(Level::new);
    match instruction_set() {
        InstructionSet::Baseline => Level::baseline(),
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx2 => BEST.as_avx2().map_or(*BEST, Level::Avx2),
        _ => *BEST,
    }
}

/// `with_simd!(simd => kernel(simd, …))` calls a kernel that is generic in its vectors. It and all that it calls with them
/// must be `#[inline(always)]`.
macro_rules! with_simd {
    ($simd:ident => $call:expr) => {
        fearless_simd::dispatch!($crate::kernels::dispatch::level(), $simd => $call)
    };
}
pub(crate) use with_simd;

#[cfg(test)]
thread_local! {
    static CHOSEN: std::cell::Cell<Option<InstructionSet>> = const { std::cell::Cell::new(None) };
}

/// Runs `check` once for each instruction set that this processor has. The choice holds for this thread only.
#[cfg(test)]
pub(crate) fn on_each_instruction_set(mut check: impl FnMut()) {
    let sets = [
        InstructionSet::Baseline,
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx2,
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512,
        #[cfg(target_arch = "aarch64")]
        InstructionSet::Pmull,
    ];
    for set in sets.into_iter().filter(|set| *set <= *BEST) {
        println!("with {set:?}");
        CHOSEN.set(Some(set));
        check();
    }
    CHOSEN.set(None);
}
