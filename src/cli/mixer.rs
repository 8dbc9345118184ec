//! `battery mixer`

use rng_battery::{External, Mixer, OriginKind, Report, RunOption};

use super::destination::Destination;
use super::external::check_given_again;
use super::options::{OptionChoice, OptionFlags};
use super::{Result, Status, parse_count, progress_bar, signals};

const OPERATIONS: &str = "\
Operations, with constants C in hexadecimal and shifts A and B in decimal:
  xor:C add:C mul:C          x ^= C, x += C, x *= C
  not bswap rot:A ror:A      complement, reverse the bytes, rotate left or right
  xorl:A xorr:A              x ^= x << A, x ^= x >> A
  addl:A subl:A              x += x << A, x -= x << A
  xorl:A:B xorr:A:B          xor two shifts with the word
  xrot:A:B xror:A:B          xor two rotations, to the left or the right, with the word";

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("function").required(true), after_help = OPERATIONS)]
pub struct Arguments {
    /// The mixer as a list of operations, such as xorr:16,mul:7feb352d,xorr:15
    #[arg(long, value_name = "LIST", group = "function")]
    ops: Option<String>,
    /// A function of a shared library, from an unsigned integer of --bits to another
    #[arg(long, value_name = "PATH:SYMBOL", group = "function")]
    plugin: Option<String>,
    /// The width of its words: 16, 32 or 64
    #[arg(long, value_name = "N", value_parser = parse_count::<u32>)]
    bits: u32,
    /// Take the avalanche over all inputs, for up to 32 bits
    #[arg(long)]
    exact: bool,
    #[command(flatten)]
    options: OptionFlags<OfMixer>,
    #[command(flatten)]
    destination: Destination,
}

struct OfMixer;

impl OptionChoice for OfMixer {
    fn includes(option: &RunOption) -> bool {
        ["max_bytes", "threads"].contains(&option.name)
    }

    fn adjust(flag: clap::Arg) -> clap::Arg {
        match flag.get_id().as_str() {
            "max_bytes" => flag.help(
                "Test so much of each counter, of which 64 bits have 413 [default: 16MiB; for 32 bits 8MiB]",
            ),
            _ => flag,
        }
    }
}

impl Arguments {
    pub fn execute(mut self) -> Result<Status> {
        let mixer = match &self.ops {
            Some(list) => Mixer::from_ops(list, self.bits)?,
            None => Mixer::from_plugin(self.plugin.as_deref().unwrap_or_default(), self.bits)?,
        };
        self.destination.check()?;
        let mixer = mixer.with(&self.options.settings);
        let report = run(if self.exact { mixer.exact() } else { mixer })?;
        Ok(self.destination.deliver(&report))
    }
}

/// The test of the `earlier` report once more.
pub fn again(earlier: &Report, external: Option<External>) -> Result<Report> {
    let origin = &earlier.source;
    check_given_again(origin, external.as_ref())?;
    let mixer = match (external, &origin.spec) {
        (Some(plugin), _) if origin.kind == OriginKind::Plugin => {
            Mixer::from_plugin(plugin.name(), origin.bits)?
        }
        (None, Some(list)) => Mixer::from_ops(list, origin.bits)?.named(&origin.name),
        _ => {
            return Err(
                "this report was made from Rust or Python, on a function that only that program has".into()
            );
        }
    };
    run(mixer.options_of(earlier)?)
}

fn run(mixer: Mixer) -> Result<Report> {
    signals::yield_to_a_second()?;
    let bar = progress_bar(1, "{bar:40} {percent}% of the counters, {eta} to go");
    let observe = move |done, planned| {
        bar.set_length(planned);
        bar.set_position(done);
    };
    Ok(mixer.interrupted_by(signals::catch()?).on_progress(observe).run()?)
}
