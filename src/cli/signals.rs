//! The signals that ask the program to stop. They only set a flag, and whoever is at work ends in good order.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

#[cfg(unix)]
const STOPPING: [c_int; 4] = [SIGINT, SIGTERM, signal_hook::consts::SIGHUP, signal_hook::consts::SIGXCPU];
#[cfg(not(unix))]
const STOPPING: [c_int; 2] = [SIGINT, SIGTERM];

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static LATEST: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on they set the flag that is returned. One that is ignored, as SIGHUP is under `nohup`, stays ignored.
pub fn catch() -> io::Result<Arc<AtomicBool>> {
    for signal in STOPPING.into_iter().filter(|&signal| !is_ignored(signal)) {
        signal_hook::flag::register_usize(signal, Arc::clone(&LATEST), signal as usize)?;
        signal_hook::flag::register(signal, flag())?;
    }
    Ok(flag())
}

/// Makes a write beyond `ulimit -f` an error like any other, where it would end the program without a word.
pub fn survive_the_file_size_limit() {
    // Unlike ignoring the signal, catching it is not handed on to a command. If it fails, all stays as it was.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}

/// Lets a second Ctrl-C end the program as it usually would. Some senders repeat a signal at once, which is no second.
pub fn yield_to_a_second() -> io::Result<()> {
    let watch = || {
        while !has_come() {
            std::thread::sleep(Duration::from_millis(100));
        }
        std::thread::sleep(Duration::from_secs(1));
        _ = (!is_ignored(SIGINT)).then(|| signal_hook::flag::register_conditional_default(SIGINT, flag()));
    };
    std::thread::Builder::new().spawn(watch).map(drop)
}

pub fn flag() -> Arc<AtomicBool> {
    Arc::clone(&STOP)
}

pub fn has_come() -> bool {
    STOP.load(Ordering::Relaxed)
}

/// Whether Ctrl-C was the latest signal, and came since this was last asked.
pub fn take_ctrl_c() -> bool {
    LATEST.swap(0, Ordering::Relaxed) == SIGINT as usize
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: `sigaction` is plain data, for which zeros are valid. With no new action, the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}
