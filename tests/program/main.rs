//! The `battery` program, driven as from a shell, each time in an empty folder.

mod archive;
mod flags;
mod long_runs;
mod refusals;
mod running;
mod stored;

use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

struct Folder(TempDir);

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), contents).unwrap();
    }

    /// `arguments` are separated by spaces.
    fn start(&self, arguments: &str, stdin: impl Into<Stdio>) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_battery"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(self.start(arguments, Stdio::null()))
    }

    /// `battery emit EMIT | battery ARGUMENTS`. The writer must end quietly when the reader has had enough.
    fn pipe(&self, emit: &str, arguments: &str) -> Outcome {
        let mut writer = self.start(&format!("emit {emit}"), Stdio::null());
        let outcome = Outcome::of(self.start(arguments, writer.stdout.take().unwrap()));
        let writer = Outcome::of(writer);
        assert_eq!((writer.status, writer.stderr.as_str()), (0, ""));
        outcome
    }
}

impl Outcome {
    fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: output.status.code().unwrap(), stdout, stderr }
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{}{}", self.stdout, self.stderr))
    }

    /// Line breaks in stdout count as spaces.
    #[track_caller]
    fn assert(&self, status: i32, in_stdout: &str) {
        assert!(
            self.status == status && self.stdout.replace('\n', " ").contains(in_stdout),
            "{}{}",
            self.stdout,
            self.stderr
        );
    }

    #[track_caller]
    fn assert_refused(&self, in_stderr: &str) {
        assert!(
            self.status == 2 && self.stdout.is_empty() && self.stderr.contains(in_stderr),
            "{}{}",
            self.stdout,
            self.stderr
        );
    }
}
