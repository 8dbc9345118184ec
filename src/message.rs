//! What the library has to say to a user: errors, hints and notes.
//!
//! Advice names options, and each front end spells them in its own way. So a [`Message`] keeps the options that it
//! names apart from its text, and becomes a string only for a [`FrontEnd`]. It has no `Display`, so that `format!`
//! cannot flatten one by mistake.

use std::cell::RefCell;
use std::fmt::{self, Write};

use serde::{Deserialize, Serialize};

use crate::text::printable;

/// Where options are given, which decides how advice spells them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FrontEnd {
    /// The program's flags: `--range 1..6`.
    #[default]
    Program,
    /// The keys of a campaign file: `[input] range = "1..6"`.
    Campaign,
    /// Python's keywords: `range=(1, 6)`.
    Python,
    /// The strings that the C library takes: `range=1..6`.
    C,
}

impl FrontEnd {
    pub(crate) fn is_program(&self) -> bool {
        *self == Self::Program
    }
}

/// An option, as a message names it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OptionName {
    /// With `_` between its words.
    pub name: &'static str,
    pub scope: OptionScope,
}

/// Which front ends have an option. The others name the program's flag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum OptionScope {
    /// All have it, and a campaign has it under `[input]`.
    Input,
    /// All have it.
    Run,
    /// The program has it, and so does this other one.
    ProgramAnd(FrontEnd),
    Program,
}

impl OptionName {
    pub const fn new(name: &'static str, scope: OptionScope) -> Self {
        Self { name, scope }
    }

    /// This option with a value, which is written as the flag would take it.
    pub fn with(self, value: impl fmt::Display) -> Message {
        Message(vec![Part::Option(self, Some(value.to_string()))])
    }

    fn spelt(self, value: Option<&str>, front_end: FrontEnd) -> String {
        let Self { name, scope } = self;
        let front_end = match scope {
            OptionScope::Input | OptionScope::Run => front_end,
            OptionScope::ProgramAnd(other) if other == front_end => front_end,
            OptionScope::ProgramAnd(_) | OptionScope::Program => FrontEnd::Program,
        };
        let table = if scope == OptionScope::Input { "[input] " } else { "" };
        match (front_end, value) {
            (FrontEnd::Program, None) => format!("--{}", name.replace('_', "-")),
            (FrontEnd::Program, Some(value)) => format!("--{} {value}", name.replace('_', "-")),
            (FrontEnd::Campaign, None) => format!("`{table}{name}`"),
            (FrontEnd::Campaign, Some(value)) => format!("`{table}{name} = {}`", literal(name, value)),
            (FrontEnd::Python | FrontEnd::C, None) => format!("{name}="),
            (FrontEnd::Python, Some(value)) => match value.split_once("..") {
                Some((least, most)) => format!("{name}=({least}, {most})"),
                None => format!("{name}={}", literal(name, value)),
            },
            (FrontEnd::C, Some(value)) => format!("{name}={value}"),
        }
    }
}

/// A value as TOML and Python write it. A column is text even where it is a number.
fn literal(name: &str, value: &str) -> String {
    if value.parse::<u64>().is_ok() && name != "column" { value.into() } else { format!("\"{value}\"") }
}

/// Text that may name options. [`message!`] makes one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq)]
enum Part {
    Text(String),
    Option(OptionName, Option<String>),
    /// What stands between two options that are given together.
    Separator,
}

impl Message {
    pub fn worded_for(&self, front_end: FrontEnd) -> String {
        let word = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Option(option, value) => option.spelt(value.as_deref(), front_end),
            Part::Separator if front_end == FrontEnd::Program => " ".into(),
            Part::Separator => ", ".into(),
        };
        self.0.iter().map(word).collect()
    }

    /// Whether it advises this `option` with this `value`.
    pub fn names(&self, option: OptionName, value: &str) -> bool {
        self.0.contains(&Part::Option(option, Some(value.into())))
    }

    /// Whether it names this `option`, with any value or none.
    pub(crate) fn mentions(&self, option: OptionName) -> bool {
        self.0.iter().any(|part| matches!(part, Part::Option(named, _) if *named == option))
    }

    /// With its control characters spelt out.
    pub fn printable(self) -> Self {
        let escape = |part| match part {
            Part::Text(text) => Part::Text(printable(&text)),
            Part::Option(option, value) => Part::Option(option, value.as_deref().map(printable)),
            Part::Separator => Part::Separator,
        };
        Self(self.0.into_iter().map(escape).collect())
    }

    /// These options and `other`, which are to be given together.
    pub fn and(mut self, other: Self) -> Self {
        self.0.push(Part::Separator);
        self.append(other);
        self
    }

    pub fn append(&mut self, other: impl Into<Self>) {
        for part in other.into().0 {
            match (self.0.last_mut(), part) {
                (Some(Part::Text(text)), Part::Text(more)) => *text += &more,
                (_, part) => self.0.push(part),
            }
        }
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_string().into()
    }
}

impl From<fmt::Arguments<'_>> for Message {
    fn from(text: fmt::Arguments) -> Self {
        text.to_string().into()
    }
}

impl From<&Self> for Message {
    fn from(message: &Self) -> Self {
        message.clone()
    }
}

impl From<OptionName> for Message {
    fn from(option: OptionName) -> Self {
        Self(vec![Part::Option(option, None)])
    }
}

/// As `format!`, but each `{}` takes an option or another message and keeps it whole. A name in braces is plain text.
macro_rules! message {
    ($text:literal $(, $part:expr)* $(,)?) => {{
        let draft = $crate::message::Draft::default();
        draft.write(format_args!($text $(, draft.slot($part))*));
        draft.finish()
    }};
}
pub(crate) use message;

/// A message while [`message!`] writes it. Text and slots reach it in the order of the template.
#[derive(Default)]
pub(crate) struct Draft(RefCell<Message>);

impl Draft {
    pub fn write(mut self: &Self, template: fmt::Arguments) {
        self.write_fmt(template).expect("a draft takes all that is written");
    }

    /// Something that adds `part` to the draft when the template displays it.
    pub fn slot(&self, part: impl Into<Message>) -> impl fmt::Display {
        let part = part.into();
        fmt::from_fn(move |_| {
            self.0.borrow_mut().append(&part);
            Ok(())
        })
    }

    pub fn finish(&self) -> Message {
        self.0.replace(Message::default())
    }
}

impl Write for &Draft {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.borrow_mut().append(text);
        Ok(())
    }
}

#[cfg(test)]
impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.worded_for(FrontEnd::Program))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RANGE: OptionName = OptionName::new("range", OptionScope::Input);
    const MAX_BYTES: OptionName = OptionName::new("max_bytes", OptionScope::Run);
    const WORDS: OptionName = OptionName::new("words", OptionScope::ProgramAnd(FrontEnd::Python));

    #[test]
    fn each_front_end_spells_the_options_of_a_nested_message() {
        let inner = message!("give {}", RANGE.with("-1..6"));
        let outer = message!("{}, or {} or {}", inner, MAX_BYTES, WORDS.with(128));
        for (front_end, expected) in [
            (FrontEnd::Program, "give --range -1..6, or --max-bytes or --words 128"),
            (FrontEnd::Campaign, "give `[input] range = \"-1..6\"`, or `max_bytes` or --words 128"),
            (FrontEnd::Python, "give range=(-1, 6), or max_bytes= or words=128"),
            (FrontEnd::C, "give range=-1..6, or max_bytes= or --words 128"),
        ] {
            assert_eq!(outer.worded_for(front_end), expected);
        }
    }

    #[test]
    fn a_users_text_that_looks_like_a_flag_or_a_slot_stays_as_it_is() {
        let name = "--range {} 1..6";
        let message = message!("cannot read {name}: see {}", RANGE);
        assert_eq!(message.worded_for(FrontEnd::Python), "cannot read --range {} 1..6: see range=");
    }
}
