//! The function that turns a noise source's samples into its output, as SP 800-90B, 3.1.5 describes one.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::stored_as_text;
use crate::error::{Error, ErrorKind};
use crate::text::{key_values, parse_integer, quoted, suggest};

const KEYS: [&str; 6] = ["in", "out", "width", "samples", "bits", "output"];
/// Up to so many bits, a double holds the entropy of the output to 1e-9.
const MOST_BITS: u64 = 1 << 20;
/// The input's size has no bearing on that.
const MOST_INPUT_BITS: u64 = 1 << 32;

/// A conditioning function, such as `vetted:in=512,out=256` or `other:in=64,out=8,output=conditioned.bin`.
///
/// | key | meaning |
/// |---|---|
/// | `in`, `out` | the bits of each input and of each output |
/// | `width` | the narrowest internal width, in bits; by default that of the output |
/// | `samples` | the samples in each input; by default as many as fit |
/// | `output` | for a function that is not vetted, a file of its outputs |
/// | `bits` | the bits of output in each byte or number of that file; by default as many as they need |
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Conditioner {
    pub(crate) is_vetted: bool,
    pub(crate) input_bits: u64,
    pub(crate) output_bits: u64,
    pub(crate) width: u64,
    pub(crate) samples: Option<u64>,
    pub(crate) stored_bits: Option<u32>,
    output: Option<PathBuf>,
}

stored_as_text!(Conditioner);

impl Conditioner {
    /// The file of its outputs, if one was named.
    pub fn output(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    fn parse(text: &str) -> Result<Self, String> {
        let (kind, arguments) = text.split_once(':').unwrap_or((text, ""));
        let kinds = ["vetted", "other"];
        if !kinds.contains(&kind) {
            return Err(format!("there is no kind {}{}", quoted(kind), suggest(kind, kinds)));
        }
        let (arguments, output) = without_path(arguments);
        let values = key_values(&arguments, &KEYS)?;
        let number = |key: &str, most: u64| {
            let within = |text: &&str| parse_integer(text).ok().filter(|number| (1..=most).contains(number));
            let refusal = || format!("`{key}` must be a whole number from 1 to {most}");
            values.get(key).map(|text| within(text).ok_or_else(refusal)).transpose()
        };
        let input_bits = number("in", MOST_INPUT_BITS)?.ok_or("`in` is missing, the bits of each input")?;
        let output_bits = number("out", MOST_BITS)?.ok_or("`out` is missing, the bits of each output")?;
        let conditioner = Self {
            is_vetted: kind == "vetted",
            input_bits,
            output_bits,
            width: number("width", MOST_INPUT_BITS)?.unwrap_or(output_bits),
            samples: number("samples", input_bits)?,
            stored_bits: number("bits", 64)?.map(|bits| bits as u32),
            output: output.map(PathBuf::from),
        };
        if values.contains_key("output") {
            Err("`output` is given twice".into())
        } else if output == Some("") {
            Err("`output` names no file".into())
        } else if conditioner.is_vetted && (output.is_some() || conditioner.stored_bits.is_some()) {
            Err("the output of a vetted function is not assessed, so it takes no `output` or `bits`".into())
        } else {
            Ok(conditioner)
        }
    }
}

/// The other `arguments`, and the path. That may hold commas, and so runs to the next known key.
fn without_path(arguments: &str) -> (String, Option<&str>) {
    let starts = std::iter::once(0).chain(arguments.match_indices(',').map(|(place, _)| place + 1));
    let key_at = |start: usize| arguments[start..].split_once('=').map_or("", |(key, _)| key.trim());
    let mut starts = starts.filter(|&start| KEYS.contains(&key_at(start)));
    let Some(start) = starts.find(|&start| key_at(start) == "output") else {
        return (arguments.into(), None);
    };
    let (own, after) = match starts.next() {
        Some(next) => (&arguments[start..next - 1], &arguments[next..]),
        None => (&arguments[start..], ""),
    };
    (format!("{}{after}", &arguments[..start]), own.split_once('=').map(|(_, path)| path))
}

impl FromStr for Conditioner {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text).map_err(|why| {
            ErrorKind::Usage
                .because(format!("{why} (valid: vetted:in=512,out=256 or other:in=64,out=8,output=PATH)"))
        })
    }
}

impl fmt::Display for Conditioner {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.is_vetted { "vetted" } else { "other" };
        write!(formatter, "{kind}:in={},out={},width={}", self.input_bits, self.output_bits, self.width)?;
        if let Some(samples) = self.samples {
            write!(formatter, ",samples={samples}")?;
        }
        if let Some(bits) = self.stored_bits {
            write!(formatter, ",bits={bits}")?;
        }
        self.output.iter().try_for_each(|path| write!(formatter, ",output={}", path.display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_may_hold_commas_and_stand_anywhere() {
        for text in ["other:in=64,out=8,output=a,b=c.bin", "other:output=a,b=c.bin, in=64,out=8"] {
            let conditioner: Conditioner = text.parse().unwrap();
            assert_eq!(conditioner.to_string(), "other:in=64,out=8,width=8,output=a,b=c.bin");
        }
    }

    #[test]
    fn a_refusal_names_its_cause() {
        for (text, cause) in [
            ("sha256", "no kind `sha256`"),
            ("vetted", "`in` is missing"),
            ("vetted:in=8,out=0", "`out` must be"),
            ("vetted:in=8,out=8,widht=4", "did you mean `width`"),
            ("vetted:in=8,out=8,samples=9", "from 1 to 8"),
            ("vetted:in=8,out=8,output=x", "not assessed"),
            ("other:in=8,out=8,output=x,output=y", "twice"),
        ] {
            let refusal = text.parse::<Conditioner>().unwrap_err().to_string();
            assert!(refusal.contains(cause), "{refusal}");
        }
    }
}
