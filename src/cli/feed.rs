//! A pipe or a device, which may be slow or may stall. It ends at a signal.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use rng_battery::Input;
use rng_battery::pipes::is_ready;

use super::signals;

struct Feed(File);

impl Read for Feed {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if is_ready(&self.0) { self.0.read(bytes) } else { Err(io::ErrorKind::Interrupted.into()) }
    }
}

fn of_file(file: File, name: &str) -> Input<'static> {
    Input::reader(Feed(file), name).interrupted_by(signals::flag())
}

/// It has no buffer of the standard library's, which waiting for more would overlook.
pub fn stdin() -> io::Result<Input<'static>> {
    #[cfg(unix)]
    let own = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned()?;
    #[cfg(windows)]
    let own = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned()?;
    Ok(of_file(own.into(), "stdin"))
}

/// A file as it is, and a device or a named pipe as a feed.
pub fn input(path: &Path) -> Input<'static> {
    if path.metadata().is_ok_and(|metadata| !metadata.is_file())
        && let Ok(file) = open(path)
    {
        return of_file(file, &path.to_string_lossy());
    }
    Input::file(path)
}

/// A serial port must not become a service's controlling terminal, or unplugging it would pass for a signal to stop.
fn open(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::custom_flags(&mut options, libc::O_NOCTTY);
    options.read(true).open(path)
}
