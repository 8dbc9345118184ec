//! Does any one word come too often?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::whole::{AT_MOST, Alphabet, AtMost, about, binomial, times};
use crate::catalog::{
    Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build, in_lanes,
};
use crate::kernels::{Lane, LaneList, Lanes, Repeats, SPREAD, each_width, not_alone};
use crate::source::Origin;
use crate::state::{Keep, keeps};
use crate::stats::{Collisions, Tails, ln_any_of};

pub(super) const KIND: Kind = Kind {
    name: "frequent_word",
    summary: "one word that comes too often, whichever it is; too many or too few repeats in a short input",
    method: "The input is cut into windows. `commonest` is the most times that any word comes in one \
             window. Each word's count there is binomial, and the tail is that of the largest of them all. `repeats` is \
             the number of words in the first window that equal an earlier one, under the law of collisions. Among m \
             different values a window has at most m, and up to m = 2^16 only the first is read.",
    meaning: "Some values come again far more often than chance allows, as does a marker, an error code or a default \
              among the data. With too few repeats, values are drawn without being put back.",
    parameters: &[AT_MOST, ("window", "the words that are compared with each other, 256 to 2^26")],
    example: "samples = 20_000\nwindow = 8192",
    build: build::<FrequentWord>,
};

/// Up to so many values, `value_counts` has a count for each.
const NARROW: u128 = 1 << 16;

#[derive(Debug, Serialize, Deserialize)]
struct FrequentWord {
    samples: u64,
    window: u64,
}

impl Test for FrequentWord {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("window", self.window, 256..=1 << 26)?;
        AtMost { samples: self.samples }.needs(8 * self.window + Repeats::memory(self.window))
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["commonest", "repeats"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Alphabet::subject(source, |count| count >= 32)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let alphabet = Alphabet::of(input);
        let length = u128::from(self.window).min(alphabet.span.count) as usize;
        Box::new(WordWindows { alphabet, length, window: LaneList::default(), whole: 0, earlier: None })
    }
}

struct WordWindows {
    alphabet: Alphabet,
    length: usize,
    /// The window that is being filled.
    window: LaneList,
    /// The number of windows before it, and what they have shown.
    whole: u64,
    earlier: Option<CommonestWord>,
}

#[derive(Clone, Copy, Default)]
struct CommonestWord {
    /// The commonest value of any window, its count there, and its first place.
    value: u64,
    count: u64,
    place: u64,
    /// In the first window.
    repeats: u64,
}

impl Keep for CommonestWord {
    keeps!(value, count, place, repeats);
}

impl WordWindows {
    /// With the window that is being filled.
    fn found(&self) -> Option<CommonestWord> {
        each_width!(self.window.lanes(), values => self.found_with(values))
    }

    fn found_with<L: Lane>(&self, values: &[L]) -> Option<CommonestWord> {
        let mut commonest = (1, None);
        let mut repeats = 0;
        not_alone(values, |key, count| {
            repeats += count - 1;
            if count > commonest.0 {
                commonest = (count, Some(key));
            }
        });
        let (count, key) = commonest;
        if self.earlier.is_some_and(|earlier| earlier.count >= count) {
            return self.earlier;
        }
        let index =
            values.iter().position(|value| key.is_none_or(|key| value.wide().wrapping_mul(SPREAD) == key))?;
        let place = self.whole * self.length as u64 + index as u64;
        let repeats = self.earlier.map_or(repeats, |first| first.repeats);
        Some(CommonestWord { value: values[index].wide(), count, place, repeats })
    }

    /// The chance that some value comes `count` times or more in some window, as the upper tail.
    fn at_least(&self, count: u64) -> Tails {
        let values = self.alphabet.span.count as f64;
        let among = |windows: u64, length: usize| {
            let is_possible = windows > 0 && count <= length as u64;
            let ln_each = if is_possible {
                binomial(length as u64, 1.0 / values, count).ln_upper
            } else {
                f64::NEG_INFINITY
            };
            let tries = values * windows.max(1) as f64;
            Tails {
                ln_upper: ln_any_of(tries, ln_each),
                ln_lower: tries * Tails::from_upper(ln_each).ln_lower,
            }
        };
        among(self.whole, self.length).or(among(1, self.window.len()))
    }
}

impl WordWindows {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        let mut rest = values;
        while !rest.is_empty() {
            let some = rest.split_off(..rest.len().min(self.length - self.window.len())).unwrap_or_default();
            self.window.extend(Lanes::from(some));
            if self.window.len() == self.length {
                self.earlier = self.found();
                self.whole += 1;
                self.window.truncate(0);
                if self.alphabet.span.count <= NARROW {
                    return Intake::FullAfter(values.len() - rest.len());
                }
            }
        }
        Intake::All
    }
}

impl Accumulator for WordWindows {
    keeps!(window, whole, earlier; alphabet, length);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let alphabet = &self.alphabet;
        let first = if self.whole > 0 { self.length } else { self.window.len() };
        if !alphabet.is_enough(first as u64) {
            return None;
        }
        let CommonestWord { value, count, place, repeats } = self.found()?;
        let name = alphabet.name(value);
        let place = alphabet.place(place);
        let noun = alphabet.noun();
        let commonest = match count {
            _ if alphabet.span.count <= NARROW => Statistic::absent(),
            1 => Statistic::two_sided(1.0, Tails { ln_upper: 0.0, ..self.at_least(2) })
                .finding(format!("No {noun} comes twice.")),
            _ => Statistic::two_sided(
                count as f64,
                Tails { ln_upper: self.at_least(count).ln_upper, ..self.at_least(count + 1) },
            )
            .detail(format!("{name}, first as {place}"))
            .finding(format!(
                "The commonest {noun}, {name}, comes {} within {first} {noun}s, first as {place}.",
                times(count)
            )),
        };
        let law = Collisions { balls: first as f64, cells: alphabet.span.count as f64 };
        let expected = about(law.mean());
        let repeats = Statistic::two_sided(repeats as f64, law.tails(repeats))
            .detail(format!("{expected} expected"))
            .finding(format!(
                "Of the first {first} {noun}s, {repeats} equal an earlier one, where {expected} are expected."
            ));
        Some(vec![commonest, repeats])
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_count() {
        let words: Vec<u64> = sound_words(20_000).iter().map(|word| word >> 47).collect();
        let counts = |window: &[u64]| {
            let mut counts = HashMap::new();
            window.iter().for_each(|word| *counts.entry(*word).or_insert(0) += 1);
            counts
        };
        let rows = rows(&KIND, KIND.example, flawed(|k, _, _| words[k as usize]).with_bits(17).unwrap());
        assert_eq!(
            rows[0].value,
            words.chunks(8192).flat_map(|window| counts(window).into_values()).max().map(f64::from)
        );
        assert_eq!(rows[1].value, Some((8192 - counts(&words[..8192]).len()) as f64));
    }

    #[test]
    fn is_calibrated() {
        assert_values_calibrated(&KIND, "range = '0..99999'", 20_000, |rng| below(rng, 100_000));
        assert_values_calibrated(&KIND, "range = '0..299'", 100, |rng| below(rng, 300));
    }

    #[test]
    fn catches_a_marker_and_draws_that_are_not_put_back() {
        let marked = flawed(|k, _, fresh| if k % 1500 == 9 { 0xdead_beef } else { fresh >> 32 })
            .with_bits(32)
            .unwrap();
        assert_eq!(
            assert_catches(&KIND, KIND.example, "commonest", marked).detail.unwrap(),
            "0xdeadbeef, first as word 10"
        );
        assert_catches(&KIND, KIND.example, "repeats", generator("lcg:m=2^14,a=1589,c=1"));
    }
}
