//! A flag for each option of a run, made from the library's declarations.

use std::marker::PhantomData;

use clap::{Arg, ArgAction, ArgMatches, Command, Error};
use rng_battery::{RunOption, Settings};

/// Which of a run's options a subcommand has.
pub trait OptionChoice {
    fn includes(option: &RunOption) -> bool;

    /// Changes what is different about a flag in this subcommand.
    fn adjust(flag: Arg) -> Arg {
        flag
    }
}

/// The options of the choice `C`, as they were given.
pub struct OptionFlags<C> {
    pub settings: Settings,
    choice: PhantomData<C>,
}

/// All the options that say how input is read, beside a `--gen` that needs none of them.
pub struct OfReading;

impl OptionChoice for OfReading {
    fn includes(option: &RunOption) -> bool {
        option.is_of_reading
    }

    fn adjust(flag: Arg) -> Arg {
        flag.conflicts_with("generator")
    }
}

fn chosen<C: OptionChoice>() -> impl Iterator<Item = RunOption> {
    Settings::options().into_iter().filter(C::includes)
}

pub fn flag(option: RunOption) -> Arg {
    let flag = Arg::new(option.name).long(option.name.replace('_', "-")).help(option.help);
    let Some(placeholder) = option.placeholder else { return flag.action(ArgAction::SetTrue) };
    flag.value_name(placeholder)
        // A range may start below 0, and an alphabet with a hyphen.
        .allow_hyphen_values(["range", "alphabet"].contains(&option.name))
        .value_parser(move |text: &str| option.resolve(text))
}

impl<C: OptionChoice> clap::Args for OptionFlags<C> {
    fn augment_args(command: Command) -> Command {
        command.args(chosen::<C>().map(flag).map(C::adjust))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<C: OptionChoice> clap::FromArgMatches for OptionFlags<C> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let mut settings = Settings::default();
        for option in chosen::<C>() {
            let text = match option.placeholder {
                Some(_) => matches.get_one::<String>(option.name).map(String::as_str),
                None => matches.get_flag(option.name).then_some("true"),
            };
            if let Some(text) = text {
                settings.set(option.name, text).expect("the flag's parser has checked it");
            }
        }
        Ok(Self { settings, choice: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
