//! Does a value tell anything of the next?

use serde::{Deserialize, Serialize};

use super::parts::faces::{CHUNK, more_often, parts_of, stretch_with};
use crate::catalog::parts::bins::{Bins, group};
use crate::catalog::parts::whole::{AT_MOST, Alphabet, AlsoOfWords, EVERY_FRACTION, about, worst_of};
use crate::catalog::{
    Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build, in_lanes,
};
use crate::kernels::{Counters, Lane, vectorized};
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
        let step_counts = Counters::new(steps.counts.len() as u64);
        let pairs =
            Pairs { alphabet: alphabet.clone(), last: 0, seen: 0, leading, residues, step_counts, steps };
        self.0.limited(&alphabet, pairs)
    }
}

struct Pairs {
    alphabet: Alphabet,
    last: u64,
    seen: u64,
    leading: PairTable,
    residues: PairTable,
    step_counts: Counters,
    /// Those counts as of the last look.
    steps: Bins,
}

/// The pairs of classes, first those from even places and then those from odd ones.
struct PairTable {
    masses: Vec<f64>,
    counters: Counters,
    /// Their counts as of the last look.
    counts: Vec<u64>,
}

impl Keep for PairTable {
    keeps!(counters; counts, masses);
}

impl PairTable {
    fn new(masses: Vec<f64>) -> Self {
        Self { counts: Vec::new(), counters: Counters::new(2 * masses.len().pow(2) as u64), masses }
    }

    /// With each class moved to one of `side` coarser ones, which `name` names, if the data fills their pairs.
    fn test(
        &self,
        side: usize,
        coarse: impl Fn(usize) -> usize,
        name: impl Fn(usize) -> String,
    ) -> Option<Statistic> {
        let pairs = self.masses.len().pow(2);
        let gather = |phase: usize| {
            let mut bins = Bins::new(vec![0.0; side * side]);
            for (pair, count) in self.counts[phase * pairs..][..pairs].iter().enumerate() {
                let (first, second) = (pair / self.masses.len(), pair % self.masses.len());
                bins.counts[coarse(first) * side + coarse(second)] += count;
                bins.masses[coarse(first) * side + coarse(second)] +=
                    self.masses[first] * self.masses[second];
            }
            Some((bins.test()?, bins))
        };
        let [even, odd] = [0, 1].map(gather);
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

vectorized! {
    /// Counts each value after the first with the one before it. The first pair has this `phase`.
    fn count<L: Lane>(values: &[L], phase: usize, pairs: &mut Pairs) {
        let span = pairs.alphabet.span;
        let mut classes = [0; CHUNK + 1];
        let classes = &mut classes[..values.len()];
        parts_of(values, span, pairs.leading.masses.len(), classes);
        count_classes(classes, phase, &mut pairs.leading);
        classes.iter_mut().zip(values).for_each(|(class, value)| *class = value.wide() as u16 % MODULUS as u16);
        count_classes(classes, phase, &mut pairs.residues);

        let mut steps = [L::low(0); CHUNK];
        let round = L::low(span.count as u64);
        for (step, (&last, &value)) in steps.iter_mut().zip(values.iter().zip(&values[1..])) {
            *step = value.minus(last).plus(if value < last { round } else { L::low(0) });
        }
        let classes = &mut classes[1..];
        parts_of(&steps[..classes.len()], span, pairs.steps.counts.len(), classes);
        pairs.step_counts.count(classes);
    }

    fn count_classes(classes: &[u16], phase: usize, table: &mut PairTable) {
        let side = table.masses.len() as u16;
        let mut cells = [0; CHUNK];
        for (place, (cell, (&first, &second))) in cells.iter_mut().zip(classes.iter().zip(&classes[1..])).enumerate() {
            let row = ((place as u16 ^ phase as u16) & 1).wrapping_mul(side).wrapping_add(first);
            *cell = row.wrapping_mul(side).wrapping_add(second);
        }
        table.counters.count(&cells[..classes.len() - 1]);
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

impl Pairs {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        for values in values.chunks(CHUNK) {
            // Each pair is counted with its second value.
            let mut joined = [L::low(0); CHUNK + 1];
            joined[0] = L::low(self.last);
            joined[1..=values.len()].copy_from_slice(values);
            let skipped = usize::from(self.seen == 0);
            count(&joined[skipped..=values.len()], (self.seen as usize + skipped) % 2, self);
            self.last = joined[values.len()].wide();
            self.seen += values.len() as u64;
        }
        Intake::All
    }
}

impl Accumulator for Pairs {
    keeps!(last, seen, leading, residues, step_counts; alphabet, steps);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        self.steps.counts = self.step_counts.counts().all().collect();
        for table in [&mut self.leading, &mut self.residues] {
            table.counts = table.counters.counts().all().collect();
        }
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
