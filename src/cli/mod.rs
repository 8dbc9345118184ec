//! One file for each subcommand, and here what they share: exit statuses and output.

mod calibrate;
mod campaign;
mod check;
mod delivery;
mod destination;
mod emit;
mod entropy;
mod explain;
mod export;
mod external;
mod feed;
mod gauge;
mod help;
mod input;
mod list;
mod mixer;
mod options;
mod period;
mod program;
mod report;
mod run;
mod search;
mod seeds;
mod signals;
mod spectral;
mod whereabouts;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rng_battery::text::parse_count;
use rng_battery::{Report, Verdict};

pub use program::main;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The folder that reports go to, unless told otherwise.
const ARCHIVE: &str = "results";

/// The program's exit status.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Success = 0,
    Fail = 1,
    Refused = 2,
    Incomplete = 3,
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass | Verdict::Suspect => Self::Success,
            Verdict::Fail => Self::Fail,
            _ => Self::Incomplete,
        }
    }
}

/// Says why a command has ended early. Input that a signal has cut short is not the user's mistake.
fn give_up(error: &dyn Display) -> Status {
    let status = complain(error);
    if signals::has_come() { Status::Incomplete } else { status }
}

/// Says why something was refused.
fn complain(error: &dyn Display) -> Status {
    remark(format_args!("error: {error}"));
    Status::Refused
}

/// Writes a line to stderr. If that is closed there is nobody left to tell.
fn remark(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// Writes `text` and a line break to stdout.
fn print(text: impl Display) -> Result<()> {
    let mut stdout = io::stdout().lock();
    written(writeln!(stdout, "{}", text.to_string().trim_end()).and_then(|()| stdout.flush()))
}

/// Writes `result` to stdout, as JSON or as text.
fn print_as(json: bool, result: &(impl Display + serde::Serialize)) -> Result<()> {
    if json { print(serde_json::to_string_pretty(result)?) } else { print(result) }
}

/// A reader that stops early, as `head` does, is no error.
fn written(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to stdout: {error}").into())
        }
        _ => Ok(()),
    }
}

/// How to print a report.
#[derive(Clone, clap::Args)]
struct Rendering {
    /// Print JSON, and nothing else
    #[arg(long)]
    json: bool,
    /// Draw each spectral test's histogram beside exp(-z)
    #[arg(long, conflicts_with = "json")]
    plot: bool,
    #[arg(skip)]
    style: Style,
}

/// How much of a report is printed as text.
#[derive(Clone, Copy, Default, PartialEq)]
enum Style {
    /// Each look as it comes, and then the table with its verdict.
    #[default]
    Table,
    Answer,
    TableAndAnswer,
}

impl Rendering {
    fn print(&self, report: &Report) -> Result<()> {
        if self.json {
            return print(report.to_json());
        }
        let text = match self.style {
            Style::Table => report.to_string(),
            Style::Answer => report.answer(),
            Style::TableAndAnswer => format!("{report}\n\n{}", report.answer()),
        };
        if self.plot {
            print(coloured(format!("{}\n{text}", report.draw_histograms()).trim_start()))
        } else if self.shows_looks() && !report.looks.is_empty() {
            print(coloured(&format!("\n{text}")))
        } else {
            print(coloured(&text))
        }
    }

    fn shows_looks(&self) -> bool {
        !self.json && self.style != Style::Answer
    }
}

/// `text` with its verdicts in colour, on a terminal and unless `NO_COLOR` is set.
fn coloured(text: &str) -> String {
    let is_wanted =
        io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut text = text.to_string();
    if is_wanted {
        for (word, colour) in [("FAIL", 31), ("PASS", 32), ("SUSPECT", 33), ("INCOMPLETE", 33)] {
            text = text.replace(word, &format!("\x1b[1;{colour}m{word}\x1b[0m"));
        }
    }
    text
}

/// A bar on stderr, drawn only if that is a terminal, and wiped when it is dropped.
fn progress_bar(length: u64, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> ");
    ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear)
}

/// A number, or `random` for one drawn from the operating system.
fn parse_seed(text: &str) -> std::result::Result<u64, String> {
    match text {
        "random" => getrandom::u64().map_err(|error| format!("the system gives no random seed: {error}")),
        _ => rng_battery::text::parse_integer(text).map_err(|error| error.to_string()),
    }
}
