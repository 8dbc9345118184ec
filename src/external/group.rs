//! A program and all that it starts, none of which outlives this process.

use std::io;
use std::process::{Child, Command};

pub(super) struct ProcessGroup {
    pub child: Child,
    /// It kills the group when it is dropped. The system does that for us even if this process is killed, when no code
    /// of ours can run.
    warden: Option<Warden>,
}

impl ProcessGroup {
    pub fn start(mut command: Command) -> io::Result<Self> {
        #[cfg(unix)]
        let warden = Warden::of(&mut command);
        let child = command.spawn()?;
        #[cfg(windows)]
        let warden = Warden::of(&child);
        Ok(Self { child, warden })
    }

    pub fn kill(&mut self) {
        self.warden = None;
        // It may have left the group. Either call fails only if it is gone already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        self.kill();
    }
}

/// A shell that leads the process group, and kills that as soon as its stdin closes.
#[cfg(unix)]
struct Warden(Child);

#[cfg(unix)]
impl Warden {
    /// The script is constant: nothing of the user's reaches it. It is deaf to what the program may send its own group.
    fn of(command: &mut Command) -> Option<Self> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", "trap '' HUP INT TERM; read line; kill -s KILL 0"]).env_clear().process_group(0);
        let shell = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
        command.process_group(shell.id().cast_signed());
        Some(Self(shell))
    }
}

#[cfg(unix)]
impl Drop for Warden {
    /// Waiting closes its stdin.
    fn drop(&mut self) {
        _ = self.0.wait();
    }
}

/// A job object, which kills its processes when its handle closes.
#[cfg(windows)]
struct Warden {
    _job: std::os::windows::io::OwnedHandle,
}

#[cfg(windows)]
impl Warden {
    #[allow(unsafe_code)]
    fn of(child: &Child) -> Option<Self> {
        use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
        use std::ptr::null;
        use windows_sys::Win32::System::JobObjects::*;
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
        let size = size_of_val(&limits) as u32;
        // SAFETY: the job's handle is new and so ours to own, the child's is open, and `limits` has the size given.
        unsafe {
            let job = OwnedHandle::try_from(HandleOrNull::from_raw_handle(CreateJobObjectW(null(), null())))
                .ok()?;
            let handle = job.as_raw_handle();
            let is_set = SetInformationJobObject(
                handle,
                JobObjectExtendedLimitInformation,
                (&raw const limits).cast(),
                size,
            );
            (is_set != 0 && AssignProcessToJobObject(handle, child.as_raw_handle()) != 0)
                .then_some(Self { _job: job })
        }
    }
}
