//! The variables that a driver sets or reads, which it does between its calls.

use std::ffi::{c_char, c_int};

/// The length of the two arrays of results. Statistics beyond it are not published.
pub const CAPACITY: usize = 4096;

macro_rules! variables {
    ($($name:ident: $type:ty = $value:expr;)*) => {$(
        #[unsafe(no_mangle)]
        pub static mut $name: $type = $value;

        // The header says `dllimport`, so a driver asks for this pointer even if it links the static library.
        #[cfg(windows)]
        const _: () = {
            #[unsafe(export_name = concat!("__imp_", stringify!($name)))]
            static mut IMPORTED: *mut $type = &raw mut $name;
        };
    )*};
}

variables! {
    bbattery_NTests: c_int = 0;
    bbattery_pVal: [f64; CAPACITY] = [0.0; _];
    bbattery_TestNames: [*const c_char; CAPACITY] = [std::ptr::null(); _];
    gofw_Suspectp: f64 = 0.001;
    swrite_Basic: c_int = 1;
    unif01_WrLongStateFlag: c_int = 0;

    // These have no effect.
    swrite_Parameters: c_int = 0;
    swrite_Collectors: c_int = 0;
    swrite_Classes: c_int = 0;
    swrite_Counters: c_int = 0;
    swrite_Host: c_int = 0;
    snpair_mNP2S_Flag: c_int = 1;
}

/// Whether results are printed in full.
pub fn is_verbose() -> bool {
    // SAFETY: no driver sets it during a call.
    unsafe { swrite_Basic != 0 }
}

pub fn shows_long_states() -> bool {
    // SAFETY: as above.
    unsafe { unif01_WrLongStateFlag != 0 }
}

/// A p-value so close to 0 or 1 is flagged.
pub fn suspect_level() -> f64 {
    // SAFETY: as above.
    unsafe { gofw_Suspectp }
}
