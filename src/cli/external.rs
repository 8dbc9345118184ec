//! The flags that name a command or a plugin.

use std::time::Duration;

use rng_battery::text::printable;
use rng_battery::{External, Origin, OriginKind};

use super::{Result, signals};

#[derive(clap::Args)]
pub struct ExternalFlags {
    /// Run a program, with no shell, and read its stdout. {seed} in it becomes the seed
    #[arg(long, value_name = "PROGRAM", group = "source")]
    command: Option<String>,
    /// Give up on a command that writes nothing for so long [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    patience: Option<Duration>,
    /// Call a shared library: lib.so:next for a function whose type is --format, lib.so:next:init to seed it first, or lib.so for a plugin of SmokeRand's
    #[arg(long, value_name = "PATH[:SYMBOL]", group = "source")]
    plugin: Option<String>,
    /// The parameter of a plugin of SmokeRand's
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    param: Option<String>,
}

impl ExternalFlags {
    pub fn chosen(&self) -> Result<Option<External>> {
        let external = match (&self.command, self.patience, &self.plugin, &self.param) {
            (None, Some(_), ..) => return Err("--patience is for a --command".into()),
            (.., Some(path), Some(parameter)) if std::path::Path::new(path).is_file() => {
                External::plugin(&format!("{path}:param={parameter}"))?
            }
            (.., plugin, Some(_)) => {
                plugin.as_deref().map(External::plugin).transpose()?;
                return Err("--param is for a plugin of SmokeRand's, given as --plugin PATH".into());
            }
            (.., Some(spec), _) => External::plugin(spec)?,
            (Some(line), patience, ..) => {
                External::command(line)?.patience(patience.unwrap_or(External::PATIENCE))
            }
            _ => return Ok(None),
        };
        Ok(Some(external.interrupted_by(signals::flag())))
    }
}

pub fn parse_seconds(text: &str) -> std::result::Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("it is not a number of seconds above 0".into())
}

/// The flag that gives this source, as a shell takes it, if it is a command or a plugin.
pub fn flag_of(origin: &Origin) -> Option<String> {
    let flag = match origin.kind {
        OriginKind::Command => "--command",
        OriginKind::Plugin => "--plugin",
        _ => return None,
    };
    Some(format!("{flag} {}", for_the_shell(&printable(&origin.name))))
}

/// As one argument. Windows' shells both take double quotes, within which a backslash stands for itself.
pub fn for_the_shell(text: &str) -> String {
    if cfg!(windows) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        shlex::try_quote(text).unwrap_or_default().into()
    }
}

/// A report is data, and may be anyone's. So what it names is run only if the user names it too.
pub fn check_given_again(origin: &Origin, given: Option<&External>) -> Result<()> {
    match (flag_of(origin), given) {
        (_, Some(given)) if given.kind() == origin.kind => Ok(()),
        (Some(flag), _) => Err(format!(
            "a report never runs a command or loads a plugin by itself. If you trust it, add {flag}"
        )
        .into()),
        (None, Some(_)) => Err("that report is not of a command or a plugin; leave that flag out".into()),
        (None, None) => Ok(()),
    }
}
