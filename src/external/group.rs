//! A program and all that it starts, none of which outlives this process.

use std::io;
use std::process::{Child, Command};

pub(super) struct ProcessGroup {
    pub child: Child,
    /// It leads the process group, and kills that as soon as its stdin closes. The system closes it for us even
    /// after a SIGKILL, when no code of ours can run.
    warden: Option<Child>,
}

impl ProcessGroup {
    pub fn start(mut command: Command) -> io::Result<Self> {
        let warden = warden_of(&mut command);
        match command.spawn() {
            Ok(child) => Ok(Self { child, warden }),
            Err(error) => {
                dismiss(warden);
                Err(error)
            }
        }
    }

    pub fn kill(&mut self) {
        dismiss(self.warden.take());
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

/// Waiting closes its stdin.
fn dismiss(warden: Option<Child>) {
    _ = warden.map(|mut warden| warden.wait());
}

/// The script is constant: nothing of the user's reaches it. It is deaf to what the program may send its own group.
#[cfg(unix)]
fn warden_of(command: &mut Command) -> Option<Child> {
    use std::os::unix::process::CommandExt;
    use std::process::Stdio;
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", "trap '' HUP INT TERM; read line; kill -s KILL 0"]).env_clear().process_group(0);
    let warden = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
    command.process_group(warden.id().cast_signed());
    Some(warden)
}

#[cfg(not(unix))]
fn warden_of(_: &mut Command) -> Option<Child> {
    None
}
