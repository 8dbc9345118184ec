//! Waiting for a pipe, but only for a moment, so that the reader can look at its clock and at its signals.

use std::time::Duration;

/// Silence is counted in these and not by the clock, so that time spent suspended is none.
pub(crate) const MOMENT: Duration = Duration::from_millis(50);

/// Waits a moment for something to read. If it cannot be waited for, reading will say why.
#[cfg(unix)]
pub fn is_ready(pipe: &impl std::os::fd::AsFd) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let moment = Timespec { tv_sec: 0, tv_nsec: MOMENT.subsec_nanos().into() };
    !matches!(
        poll(&mut [PollFd::new(pipe, PollFlags::IN)], Some(&moment)),
        Ok(0) | Err(rustix::io::Errno::INTR)
    )
}

/// The same on Windows, where a pipe can only be asked again and again.
#[cfg(windows)]
#[allow(unsafe_code)]
pub fn is_ready(pipe: &impl std::os::windows::io::AsRawHandle) -> bool {
    use std::ptr::null_mut;
    /// The shortest sleep. A fast writer fills the pipe much sooner, so the first wait is spent awake.
    const NAP: Duration = Duration::from_millis(1);
    let start = std::time::Instant::now();
    while start.elapsed() < MOMENT {
        let mut bytes = 0;
        // SAFETY: the handle is open. With no buffer, the call writes only the count.
        let has_answered = unsafe {
            let peek = windows_sys::Win32::System::Pipes::PeekNamedPipe;
            peek(pipe.as_raw_handle(), null_mut(), 0, null_mut(), &mut bytes, null_mut()) != 0
        };
        if !has_answered || bytes > 0 {
            return true;
        }
        if start.elapsed() < NAP { std::thread::yield_now() } else { std::thread::sleep(NAP) }
    }
    false
}
