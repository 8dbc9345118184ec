//! From the text of `--law` to the law that it names.

use std::sync::Arc;

use super::draw::DrawLaw;
use super::families::{FAMILIES, LawFamily};
use super::fit::OpenLaw;
use super::named::NamedLaw;
use super::truncation::Truncation;
use super::weights::Weights;
use super::{cdf, dice};
use crate::text::{quoted, suggest};

/// The laws that are no family with parameters.
const OTHERS: [&str; 6] = ["weights", "dice", "draw", "shuffle", "sphere", "cdf"];

#[derive(Clone)]
pub(crate) enum AnyLaw {
    Numbers(Arc<NamedLaw>),
    /// Of numbers, with parameters that are yet to be estimated.
    Open(Arc<OpenLaw>),
    Weights(Arc<Weights>),
    Draw(DrawLaw),
    Shuffle,
    Sphere,
}

impl AnyLaw {
    /// Reads text such as `normal:mean=10,sd=2`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (name, arguments) = text.split_once(':').unwrap_or((text, ""));
        let plain = name.trim().to_lowercase().replace(['-', '_'], "");
        let law = match plain.as_str() {
            "shuffle" | "sphere" if !arguments.is_empty() => Err("it takes no parameters".into()),
            "shuffle" => Ok(Self::Shuffle),
            "sphere" => Ok(Self::Sphere),
            "weights" => Weights::parse(arguments).map(|weights| Self::Weights(weights.into())),
            "draw" => DrawLaw::parse(arguments).map(Self::Draw),
            "dice" => Self::truncated(arguments, dice::parse),
            "cdf" => Self::truncated(arguments, cdf::parse),
            _ => match FAMILIES.iter().find(|family| family.names.contains(&plain.as_str())) {
                Some(family) => Self::of_family(family, arguments),
                None if dice::parse(text, Truncation::default()).is_ok() => {
                    Err(format!("write it as dice:{text}"))
                }
                None => {
                    let names = FAMILIES.iter().map(|family| family.names[0]).chain(OTHERS);
                    return Err(format!("there is no law {}{}", quoted(name), suggest(name, names)));
                }
            },
        };
        law.map_err(|why| format!("the law {}: {why}", quoted(text)))
    }

    fn truncated(
        arguments: &str,
        parse: fn(&str, Truncation) -> Result<NamedLaw, String>,
    ) -> Result<Self, String> {
        let mut arguments: Vec<&str> = arguments.split(',').collect();
        let truncation = Truncation::take_from(&mut arguments)?;
        if arguments.contains(&"fit") {
            return Err("it has no parameter that `fit` could estimate".into());
        }
        Ok(Self::Numbers(parse(&arguments.join(","), truncation)?.into()))
    }

    fn of_family(family: &'static LawFamily, arguments: &str) -> Result<Self, String> {
        let mut arguments: Vec<&str> = arguments.split_terminator(',').collect();
        let is_open = arguments.extract_if(.., |argument| argument.trim() == "fit").count() > 0;
        let truncation =
            if family.has_ends() { Truncation::default() } else { Truncation::take_from(&mut arguments)? };
        let given = family.read(&arguments.join(","))?;
        Ok(if is_open && given.contains(&None) {
            Self::Open(OpenLaw::new(family, given, truncation)?.into())
        } else {
            Self::Numbers(NamedLaw::of_family(family, family.completed(&given)?, truncation)?.into())
        })
    }

    /// The text that it is read from, which names no file.
    pub fn spec(&self) -> String {
        match self {
            Self::Numbers(law) => law.spec(),
            Self::Open(law) => law.to_string(),
            Self::Weights(weights) => weights.spec(),
            Self::Draw(law) => law.to_string(),
            Self::Shuffle => "shuffle".into(),
            Self::Sphere => "sphere".into(),
        }
    }

    /// Whether its outcomes are made of real numbers, and not of whole ones or labels.
    pub fn is_continuous(&self) -> bool {
        match self {
            Self::Numbers(law) => !law.is_discrete(),
            Self::Open(law) => !law.is_discrete(),
            Self::Sphere => true,
            Self::Weights(_) | Self::Draw(_) | Self::Shuffle => false,
        }
    }
}

impl NamedLaw {
    /// Reads the text of a law of numbers that has all its parameters.
    pub fn parse(text: &str) -> Result<Arc<Self>, String> {
        match AnyLaw::parse(text)? {
            AnyLaw::Numbers(law) => Ok(law),
            _ => Err(format!("{} is no such law", quoted(text))),
        }
    }
}
