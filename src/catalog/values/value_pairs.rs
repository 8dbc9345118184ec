//! Does a value tell anything of the next?

use serde::{Deserialize, Serialize};

use super::parts::faces::{more_often, stretch_with};
use crate::catalog::parts::bins::{Bins, group};
use crate::catalog::parts::whole::{AT_MOST, Alphabet, AlsoOfWords, EVERY_FRACTION, about, worst_of};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::{Keep, keeps};
use crate::words::Span;

pub(super) const KIND: Kind = Kind {
    name: "value_pairs",
    summary: "values of a range that depend on the one before",
    method: "`pairs` is a chi-square test of disjoint pairs of values, or of their leading parts, in as many classes as \
             the data can fill, up to 64 by 64. It is made for the pairs from odd and from even places, and the smaller \
             tail is doubled. `residue pairs` is the same for the values mod 2 to 16, in a range beyond 64. `steps` tests \
             the differences of successive values modulo the range, which are independent and uniform. Of plain words beyond 16 bits it reads the first 16,384.",
    meaning: "The next value can be guessed from the last one better than by chance. Anything that uses two values for \
              one event, such as a pair of dice, is biased.",
    parameters: &[AT_MOST, EVERY_FRACTION],
    example: "samples = 100_000\nevery_fraction = true",
    build: build::<ValuePairs>,
};

/// The most classes of each value of a pair. In a wider range they are its leading part, and residues are tested too.
const MAX_SIDE: usize = 64;
/// Each modulus that is tested divides this one, so that one table serves them all.
const MODULUS: usize = 16;

#[derive(Debug, Serialize, Deserialize)]
struct ValuePairs(AlsoOfWords);

impl Test for ValuePairs {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(1 << 18)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["pairs", "residue pairs", "steps"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Alphabet::subject(source, |_| source.domain.kind.has_telling_words())
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let alphabet = Alphabet::of(input);
        let side = alphabet.span.count.min(MAX_SIDE as u128) as usize;
        let leading = PairTable::new(alphabet.span.masses(side));
        let residues = PairTable::new(alphabet.span.residue_masses(MODULUS));
        let steps = Bins::new(alphabet.span.masses(alphabet.span.count.min(4 * MAX_SIDE as u128) as usize));
        self.0.limited(&alphabet.clone(), Pairs { alphabet, last: None, seen: 0, leading, residues, steps })
    }
}

struct Pairs {
    alphabet: Alphabet,
    /// The last value, and its leading part.
    last: Option<(u64, usize)>,
    seen: u64,
    leading: PairTable,
    residues: PairTable,
    steps: Bins,
}

/// The pairs of classes, from even places and from odd ones.
struct PairTable {
    masses: Vec<f64>,
    counts: [Vec<u64>; 2],
}

impl Keep for PairTable {
    keeps!(counts; masses);
}

impl PairTable {
    fn new(masses: Vec<f64>) -> Self {
        Self { counts: [0, 1].map(|_| vec![0; masses.len().pow(2)]), masses }
    }

    /// With each class moved to one of `side` coarser ones, which `name` names, if the data fills their pairs.
    fn test(
        &self,
        side: usize,
        coarse: impl Fn(usize) -> usize,
        name: impl Fn(usize) -> String,
    ) -> Option<Statistic> {
        let gather = |counts: &Vec<u64>| {
            let mut bins = Bins::new(vec![0.0; side * side]);
            for (pair, count) in counts.iter().enumerate() {
                let (first, second) = (pair / self.masses.len(), pair % self.masses.len());
                bins.counts[coarse(first) * side + coarse(second)] += count;
                bins.masses[coarse(first) * side + coarse(second)] +=
                    self.masses[first] * self.masses[second];
            }
            Some((bins.test()?, bins))
        };
        let [even, odd] = self.counts.each_ref().map(gather);
        let (fit, bins) = std::cmp::max_by(even?, odd?, |left, right| left.0.value.total_cmp(&right.0.value));
        let [most, least] = [true, false].map(|is_above| bins.extreme(is_above));
        let worst = std::cmp::min_by(most, least, |left, right| left.ln_tail.total_cmp(&right.ln_tail));
        let first = name(worst.bin / side);
        let second = name(worst.bin % side);
        let finding = format!(
            "{} of {} pairs are {first} and then {second}, where {} are expected.",
            worst.count,
            bins.total(),
            about(worst.expected)
        );
        let statistic =
            worst_of(fit.value, 2, fit.tails.ln_upper).detail(format!("{side} by {side} classes"));
        Some(Statistic { degrees_of_freedom: Some(fit.degrees_of_freedom), ..statistic }.finding(finding))
    }
}

/// The values that the `class`-th of so many `classes` has, where those are gathered from so many `bins`.
fn class_name(span: Span, bins: usize, class: usize, classes: usize) -> String {
    let bins_of = group(bins, class, classes);
    stretch_with(span, span.start_of(bins_of.start, bins), span.start_of(bins_of.end, bins) - 1, "or")
}

impl Pairs {
    fn steps(&self) -> Option<Statistic> {
        let bins = self.steps.counts.len();
        let span = Span { least: self.alphabet.span.least.map(|_| 0), ..self.alphabet.span };
        let most = bins.min(self.seen as usize / 5);
        let with = |classes| {
            Some(self.steps.gathered(classes)).and_then(|gathered| Some((gathered.test()?, gathered)))
        };
        let (fit, gathered) = [most, most * 3 / 4, most / 2].into_iter().find_map(with)?;
        let top = gathered.extreme(true);
        let finding = if fit.value > fit.degrees_of_freedom as f64 {
            let step = class_name(span, bins, top.bin, gathered.counts.len());
            format!(
                "A value is {step} above the one before, going round at the end of the range, {} it should be.",
                more_often(top.count as f64 / top.expected)
            )
        } else {
            "The steps from one value to the next are spread too evenly.".into()
        };
        Some(Statistic::from(fit).finding(finding))
    }
}

impl Accumulator for Pairs {
    keeps!(last, seen, leading, residues, steps; alphabet);

    fn update(&mut self, values: &[u64]) -> Intake {
        let span = self.alphabet.span;
        let side = self.leading.masses.len();
        let steps = self.steps.counts.len();
        for &value in values {
            let part = span.part_of(value, side);
            if let Some((last, last_part)) = self.last.replace((value, part)) {
                let phase = self.seen as usize % 2;
                self.leading.counts[phase][last_part * side + part] += 1;
                self.residues.counts[phase][last as usize % MODULUS * MODULUS + value as usize % MODULUS] +=
                    1;
                let step =
                    value.wrapping_sub(last).wrapping_add(if value < last { span.count as u64 } else { 0 });
                self.steps.counts[span.part_of(step, steps)] += 1;
            }
            self.seen += 1;
        }
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let span = self.alphabet.span;
        let bins = self.leading.masses.len();
        let mut sides = (2..=bins.min((self.seen as usize / 10).isqrt())).rev();
        let pairs = sides.find_map(|side| {
            self.leading.test(side, |bin| bin * side / bins, |class| class_name(span, bins, class, side))
        })?;
        let residue = |modulus: usize| {
            let name = |residue: usize| {
                format!(
                    "one of {}, {}, …",
                    span.name(residue as u128),
                    span.name((residue + modulus) as u128)
                )
            };
            self.residues.test(modulus, |residue| residue % modulus, name)
        };
        let residues =
            if span.count > MAX_SIDE as u128 { [16, 8, 4, 2].into_iter().find_map(residue) } else { None };
        Some([Some(pairs), residues, self.steps()].map(Statistic::or_absent).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_plain_tables() {
        let rolls: Vec<usize> = sound_words(1000).iter().map(|word| (word % 6) as usize).collect();
        let chi_square = |cells: usize, seen: Vec<usize>| -> f64 {
            let due = seen.len() as f64 / cells as f64;
            (0..cells)
                .map(|cell| (seen.iter().filter(|&&other| other == cell).count() as f64 - due).powi(2) / due)
                .sum()
        };
        let pairs = |start: usize| {
            chi_square(36, rolls[start..].chunks_exact(2).map(|pair| 6 * pair[0] + pair[1]).collect())
        };
        let steps = chi_square(6, rolls.windows(2).map(|pair| (6 + pair[1] - pair[0]) % 6).collect());
        let rows = value_rows(&KIND, "range = '0..5'", rolls.iter().map(|&roll| roll as f64));
        assert!(
            (rows[0].value.unwrap() - pairs(0).max(pairs(1))).abs() < 1e-9
                && (rows[1].value.unwrap() - steps).abs() < 1e-9
        );
    }

    #[test]
    fn is_calibrated() {
        for (count, values) in [(2, 100), (6, 100), (101, 3000)] {
            assert_values_calibrated(&KIND, &format!("range = '0..{}'", count - 1), values, |rng| {
                below(rng, count)
            });
        }
    }

    #[test]
    fn catches_a_favoured_successor_and_alternating_parity() {
        let mut last = 0.0;
        let row = assert_values_caught(&KIND, "range = '0..5'", 2000, "pairs", |rng| {
            last = if last == 2.0 && fraction(rng) < 0.7 { 4.0 } else { below(rng, 6) };
            last
        });
        assert!(row.finding.unwrap().contains("are 2 and then 4"));
        assert_values_caught(&KIND, "range = '0..999'", 200, "residue pairs", |rng| {
            last = 2.0 * below(rng, 500) + (last + 1.0) % 2.0;
            last
        });
    }
}
