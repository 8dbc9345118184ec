//! `battery emit`

use std::io::{self, IsTerminal};

use rng_battery::text::parse_size;
use rng_battery::{Input, Reading};

use super::input::Defects;
use super::{Result, Status, parse_seed, remark, written};

#[derive(clap::Args)]
pub struct Arguments {
    /// The generator, such as int2 or lcg:m=2^32,a=69069,c=1
    #[arg(long = "gen", value_name = "SPEC")]
    generator: String,
    /// Its seed, or `random`
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_seed)]
    seed: u64,
    /// Stop after this much, such as 64MiB [default: when the reader does]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    bytes: Option<u64>,
    #[command(flatten)]
    defects: Defects,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let source =
            self.defects.lay_over(Input::generator(self.generator, self.seed)).open(&Reading::default())?;
        if io::stdout().is_terminal() {
            return Err(
                "stdout is a terminal, and the words are binary: pipe them, or redirect them to a file"
                    .into(),
            );
        }
        let bits = source.origin().bits;
        let format = source.origin().format;
        if ![8, 16, 32, 64].contains(&bits) && io::stderr().is_terminal() {
            remark(format_args!(
                "note: these words have {bits} bits; read them with --format {format} --bits {bits}"
            ));
        }
        #[cfg(target_os = "linux")]
        super::input::widen_pipe(io::stdout());
        written(source.emit(unbuffered_stdout()?, self.bytes))?;
        Ok(Status::Success)
    }
}

/// The standard handle buffers by lines, and so would search all output for line breaks.
#[cfg(unix)]
fn unbuffered_stdout() -> io::Result<impl io::Write> {
    std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(std::fs::File::from)
}

#[cfg(windows)]
fn unbuffered_stdout() -> io::Result<impl io::Write> {
    std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned().map(std::fs::File::from)
}
