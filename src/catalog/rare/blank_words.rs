//! How often is a word all zeros, or all ones?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::whole::{AT_MOST, Alphabet, AtMost, about, binomial, times};
use crate::catalog::{
    Accumulator, Digester, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build, in_lanes,
};
use crate::kernels::{Lane, each_width, vectorized};
use crate::source::Origin;
use crate::state::{Keep, keeps};

pub(super) const KIND: Kind = Kind {
    name: "blank_words",
    summary: "too many words of all zeros or all ones",
    method: "The least and the greatest word, or value of a wide range, are counted under the exact binomial law. It is \
             cheap enough to watch every word. Words of up to 16 bits are left to `value_counts`.",
    meaning: "The least or the greatest value comes too often. Look for a read that failed or was not ready, memory that \
              was never written, or a value that was clamped.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<BlankWords>,
};

#[derive(Debug, Serialize, Deserialize)]
struct BlankWords(AtMost);

impl Test for BlankWords {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(0)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["least", "greatest"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Alphabet::subject(source, |count| count > 1 << 16)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let alphabet = Alphabet::of(input);
        let ends = [0, (alphabet.span.count - 1) as u64].map(|value| End { value, count: 0, first: None });
        Box::new(Ends { alphabet, seen: 0, ends })
    }
}

struct End {
    value: u64,
    count: u64,
    first: Option<u64>,
}

impl Keep for End {
    keeps!(count, first; value);
}

struct Ends {
    alphabet: Alphabet,
    seen: u64,
    ends: [End; 2],
}

vectorized! {
    fn has_either<L: Lane>(values: &[L], least: u64, greatest: u64) -> bool {
        let [least, greatest] = [least, greatest].map(L::low);
        values.iter().fold(false, |found, &value| found | (value == least) | (value == greatest))
    }
}

impl Ends {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        if has_either(values, self.ends[0].value, self.ends[1].value) {
            for (place, value) in (self.seen..).zip(values) {
                for end in self.ends.iter_mut().filter(|end| end.value == value.wide()) {
                    end.count += 1;
                    end.first.get_or_insert(place);
                }
            }
        }
        self.seen += values.len() as u64;
        Intake::All
    }
}

impl Accumulator for Ends {
    keeps!(seen, ends; alphabet);

    in_lanes!();

    fn digester(&self) -> Option<Digester> {
        let [least, greatest] = [self.ends[0].value, self.ends[1].value];
        Some(Arc::new(move |values, _| !each_width!(values, values => has_either(values, least, greatest))))
    }

    fn absorb(&mut self, values: usize, _: &[u64]) {
        self.seen += values as u64;
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let Self { alphabet, seen, ends } = &*self;
        let expected = about(*seen as f64 * alphabet.chance());
        let judge = |end: &End| {
            let name = alphabet.name(end.value);
            let noun = alphabet.noun();
            let times = times(end.count);
            let first =
                end.first.map(|place| format!(", first as {}", alphabet.place(place))).unwrap_or_default();
            Statistic::two_sided(end.count as f64, binomial(*seen, alphabet.chance(), end.count))
                .detail(format!("{expected} expected{first}"))
                .finding(format!(
                    "{name} comes {times} in {seen} {noun}s, where {expected} are expected{first}."
                ))
        };
        alphabet.is_enough(*seen).then(|| ends.iter().map(judge).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn one_zero_has_the_exact_chance_and_its_place() {
        on_each_instruction_set(|| {
            let source = flawed(|k, _, fresh| if k == 4321 { 0 } else { fresh >> 32 }).with_bits(32).unwrap();
            let row = &rows(&KIND, KIND.example, source)[0];
            assert!((row.p.unwrap() / -(1e5 * (-2f64.powi(-32)).ln_1p()).exp_m1() - 1.0).abs() < 1e-8);
            assert!(row.detail.as_ref().unwrap().ends_with("first as word 4322"));
        });
    }

    #[test]
    fn is_calibrated() {
        assert_values_calibrated(&KIND, "range = '1..70000'", 30_000, |rng| below(rng, 70_000) + 1.0);
    }

    #[test]
    fn catches_a_few_words_of_all_ones() {
        assert_catches(
            &KIND,
            KIND.example,
            "greatest",
            flawed(|k, _, fresh| if k % 40_000 == 7 { u64::MAX } else { fresh }),
        );
    }
}
