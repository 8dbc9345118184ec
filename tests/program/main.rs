//! The `battery` program, driven as from a shell, each time in an empty folder.

mod archive;
mod campaigns;
#[cfg(unix)]
mod changes;
mod checking;
mod designing;
mod entropy;
#[cfg(unix)]
mod externals;
mod flags;
#[cfg(unix)]
mod interruptions;
mod long_runs;
mod memory;
mod refusals;
mod running;
mod seeds;
#[cfg(unix)]
mod slurm;
mod stored;

use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

const BRIEF: &str =
    "[[test]]\nkind = 'runs'\nsamples = 1000\n[[test]]\nkind = 'bit_frequency'\nsamples = 20000";

/// The time limit only keeps a broken program from hanging the tests.
#[track_caller]
fn wait_until(mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[cfg(unix)]
fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success()
    );
}

/// The reports differ in nothing but when, where and how fast they were made.
#[track_caller]
fn assert_same_run(report: &Value, expected: &Value) {
    let [report, expected] = [report, expected].map(|report| {
        let mut fields = report.as_object().unwrap().clone();
        fields.retain(|key, _| !["created", "seconds", "test_seconds", "threads"].contains(&key.as_str()));
        fields["looks"].as_array_mut().unwrap().iter_mut().for_each(|look| look["seconds"] = 0.into());
        fields
    });
    for key in report.keys().chain(expected.keys()) {
        assert_eq!(report.get(key), expected.get(key), "{key}");
    }
}

struct Folder(TempDir);

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        // If the tests were started with a signal ignored, the program would be too. One that is caught is reset.
        #[cfg(unix)]
        for signal in [signal_hook::consts::SIGINT, signal_hook::consts::SIGHUP] {
            signal_hook::flag::register_conditional_default(signal, std::sync::Arc::new(true.into()))
                .unwrap();
        }
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// It is empty if there is no such file.
    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    fn remove(&self, name: &str) {
        std::fs::remove_file(self.path(name)).unwrap();
    }

    /// What `battery emit ARGUMENTS` writes.
    fn emit(&self, arguments: &str) -> Vec<u8> {
        self.command(&format!("emit {arguments}")).output().unwrap().stdout
    }

    /// `arguments` are separated by spaces.
    fn command(&self, arguments: &str) -> Command {
        self.under(&[], arguments)
    }

    /// The same through a `wrapper`, such as `nohup`.
    fn under(&self, wrapper: &[&str], arguments: &str) -> Command {
        let mut words = wrapper
            .iter()
            .copied()
            .chain([env!("CARGO_BIN_EXE_battery")])
            .chain(arguments.split_whitespace());
        let mut command = Command::new(words.next().unwrap());
        command
            .current_dir(&self.0)
            .args(words)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    fn start(&self, arguments: &str, stdin: impl Into<Stdio>) -> Child {
        self.command(arguments).stdin(stdin).spawn().unwrap()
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
