//! The faults of physical sources, laid over any source, to see what a battery can find.

use std::collections::{BTreeMap, VecDeque};
use std::f64::consts::TAU;
use std::io;
use std::str::FromStr;

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::error::{Error, ErrorKind};
use crate::text::{key_values, parse_integer, quoted, suggest};
use crate::words::{Ending, Stream};

const MAX_WORDS: f64 = (1 << 24) as f64;

/// A fault to lay over a source, read from text. `bit` counts from 0, the lowest, and defaults to the top bit.
///
/// | text | effect |
/// |---|---|
/// | `bias:rate=0.001,bit=13` | The bit is 1 with probability ½ + rate. |
/// | `hum:period=50.3,depth=0.002,bit=0` | In word k, the bit is 1 with probability ½ + depth·cos(2πk/period). |
/// | `echo:lag=5000,rate=0.01` | With this probability a word, or its one `bit` if given, copies that `lag` before. |
/// | `replay:words=512,every=1000` | After `every` buffers of so many words, the last comes again. |
#[derive(Clone, Debug, PartialEq)]
pub struct Defect {
    pub(super) text: String,
    pub(super) bit: Option<u32>,
    fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    /// A bias is a hum of infinite period.
    Hum {
        period: f64,
        depth: f64,
    },
    Echo {
        lag: usize,
        rate: f64,
    },
    Replay {
        words: usize,
        every: u64,
    },
}

impl FromStr for Defect {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse(text).map_err(|why| ErrorKind::Usage.because(format!("defect {}: {why}", quoted(text))))
    }
}

fn parse(text: &str) -> Result<Defect, String> {
    let (name, arguments) = text.split_once(':').unwrap_or((text, ""));
    let values: BTreeMap<&str, &str> = key_values(
        arguments,
        match name {
            "bias" => &["rate", "bit"],
            "hum" => &["period", "depth", "bit"],
            "echo" => &["lag", "rate", "bit"],
            "replay" => &["words", "every"],
            _ => {
                return Err(format!(
                    "there is none of that name{}",
                    suggest(name, ["bias", "hum", "echo", "replay"])
                ));
            }
        },
    )?;
    let real = |key: &str, least: f64, most: f64| {
        let text = values.get(key).ok_or(format!("`{key}` is missing"))?;
        let number = text.parse().ok().or_else(|| parse_integer(text).ok().map(|number| number as f64));
        number
            .filter(|number| (least..=most).contains(number))
            .ok_or(format!("`{key}` must be from {least} to {most}"))
    };
    let whole = |key: &str, least, most| {
        real(key, least, most).and_then(|number| {
            if number.fract() == 0.0 { Ok(number as u64) } else { Err(format!("`{key}` must be whole")) }
        })
    };
    let fault = match name {
        "bias" => Fault::Hum { period: f64::INFINITY, depth: real("rate", -0.5, 0.5)? },
        "hum" => Fault::Hum { period: real("period", 2.0, 1e12)?, depth: real("depth", 0.0, 0.5)? },
        "echo" => Fault::Echo { lag: whole("lag", 1.0, MAX_WORDS)? as usize, rate: real("rate", 0.0, 1.0)? },
        _ => Fault::Replay {
            words: whole("words", 1.0, MAX_WORDS)? as usize,
            every: whole("every", 1.0, 1e11)?,
        },
    };
    let bit = values.contains_key("bit").then(|| whole("bit", 0.0, 63.0)).transpose()?;
    Ok(Defect { text: text.into(), bit: bit.map(|bit| bit as u32), fault })
}

/// A stream with a fault. Where the fault strikes is drawn from a generator of its own, with a fixed seed.
pub(super) struct Defective<'a> {
    stream: Box<dyn Stream + 'a>,
    fault: Fault,
    /// The bits that it touches.
    mask: u64,
    noise: Xoshiro256PlusPlus,
    position: u64,
    recent: VecDeque<u64>,
}

impl<'a> Defective<'a> {
    /// `layer` tells the defects of one source apart, so that they strike independently.
    pub fn new(stream: Box<dyn Stream + 'a>, defect: &Defect, width: u32, layer: usize) -> Self {
        let mask = match (defect.bit, defect.fault) {
            (Some(bit), _) => 1 << bit,
            (None, Fault::Hum { .. }) => 1 << (width - 1),
            _ => u64::MAX,
        };
        let noise = Xoshiro256PlusPlus::seed_from_u64(u64::from_le_bytes(*b"a defect") + layer as u64);
        Self { stream, fault: defect.fault, mask, noise, position: 0, recent: VecDeque::new() }
    }

    fn spoil(&mut self, word: u64) -> u64 {
        let chance = (self.noise.next_u64() >> 11) as f64 / (1u64 << 53) as f64;
        let (copies, lag) = match self.fault {
            Fault::Hum { period, depth } => {
                // Forcing the bit with probability 2d moves its mean by d.
                let pull = if chance < 2.0 * depth.abs() {
                    2.0 * depth * (TAU * (self.position as f64 / period).fract()).cos()
                } else {
                    0.0
                };
                return if chance >= pull.abs() {
                    word
                } else if pull > 0.0 {
                    word | self.mask
                } else {
                    word & !self.mask
                };
            }
            Fault::Echo { lag, rate } => (chance < rate, lag),
            Fault::Replay { words, every } => (self.position / words as u64 % (every + 1) == every, words),
        };
        let earlier = if self.recent.len() == lag { self.recent.pop_front() } else { None };
        let word = earlier.filter(|_| copies).map_or(word, |earlier| word & !self.mask | earlier & self.mask);
        self.recent.push_back(word);
        word
    }
}

impl Stream for Defective<'_> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        self.fill_with_values(words, &mut Vec::new())
    }

    fn fill_with_values(&mut self, words: &mut [u64], values: &mut Vec<u64>) -> usize {
        let filled = self.stream.fill_with_values(words, values);
        for word in &mut words[..filled] {
            *word = self.spoil(*word);
            self.position += 1;
        }
        filled
    }

    fn ending(&mut self) -> io::Result<Ending> {
        self.stream.ending()
    }
}

#[cfg(test)]
mod tests {
    use super::super::Source;
    use super::*;

    fn spoilt(defect: &str) -> Vec<u64> {
        let mut words = vec![0; 200_000];
        let source = Source::from_rng(rand_pcg::Pcg64::seed_from_u64(0));
        source.with_defect(&defect.parse().unwrap()).unwrap().stream().fill(&mut words);
        words
    }

    #[test]
    fn each_fault_has_its_stated_size() {
        let near =
            |count: usize, total: usize, share: f64| (count as f64 / total as f64 - share).abs() < 0.008;
        assert!(near(
            spoilt("bias:rate=-0.1,bit=3").iter().filter(|word| *word & 8 != 0).count(),
            200_000,
            0.4
        ));
        assert!(near(
            spoilt("hum:period=4,depth=0.2").iter().step_by(4).filter(|word| *word >> 63 == 1).count(),
            50_000,
            0.7
        ));
        assert!(near(
            spoilt("echo:lag=7,rate=0.1").windows(8).filter(|x| x[0] == x[7]).count(),
            200_000,
            0.1
        ));
        let replayed = spoilt("replay:words=10,every=3");
        assert!(replayed[20..30] == replayed[30..40] && replayed[10..20] != replayed[20..30]);
    }

    #[test]
    fn bad_defects_are_refused() {
        for text in [
            "",
            "hiss",
            "bias",
            "bias:rate=2",
            "bias:rate=nan",
            "echo:lag=0,rate=1",
            "echo:lag=1.5,rate=1",
            "replay:bit=1",
        ] {
            assert!(text.parse::<Defect>().is_err(), "{text}");
        }
    }
}
