//! Was a number with too few bits squeezed into the range?

use serde::{Deserialize, Serialize};

use super::parts::faces::{likely_sources, modulo_cause, more_often, stretch};
use crate::catalog::parts::bins::Bins;
use crate::catalog::parts::statistic::Peak;
use crate::catalog::parts::whole::{AT_MOST, Alphabet, AtMost, binomial, worst_of};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::{Keep, keeps};
use crate::stats::Pearson;
use crate::words::{Span, Values};

pub(super) const KIND: Kind = Kind {
    name: "value_scaling",
    summary: "modulo bias, bias from rounding, and uneven residues in a range",
    method: "A number below S that is taken mod m favours the values below S mod m. `modulo` counts those, under the \
             exact binomial law, for each power of two and of ten as S. A number of w bits that is scaled to the range \
             favours a comb of values v, which differ from the rest in the bits of v/m after the w-th. `rounding` is a \
             chi-square test of the next four of those, for each w. `residues` is one of v mod q, for q up to 16 and 100, \
             256 and 1000. Each gives its worst case, with the tail multiplied by the number of cases. The last two are \
             for ranges of more than 64 values.",
    meaning: "The way in which a random number is brought into the range makes some values likelier than others. Draw \
              again when the number is beyond the last whole multiple of the range, or start from many more bits.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<ValueScaling>,
};

/// Up to so many values each is counted, and all else is worked out from the counts at a look.
const MAX_TABLE: u128 = 1 << 16;
/// In a narrower range, `value_counts` sees every unevenness as soon.
const WIDE: u128 = 64;
/// Window j has bits 8j to 8j + 11 of v/m.
const WINDOWS: usize = 9;
const WINDOW_BITS: usize = 12;
/// Each table of residues, and the moduli that are read from it.
const RESIDUES: [(usize, &[usize]); 3] =
    [(5040, &[2, 3, 4, 5, 6, 7, 8, 9, 10, 16]), (143, &[11, 13]), (32_000, &[100, 256, 1000])];

#[derive(Debug, Serialize, Deserialize)]
struct ValueScaling(AtMost);

impl Test for ValueScaling {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(2 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["modulo", "rounding", "residues"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        let is_made = |span: &Span| {
            !span.count.is_power_of_two()
                || span.count > MAX_TABLE && matches!(source.domain.kind, Values::Range(_))
        };
        source.span().filter(is_made).map(|_| Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let alphabet = Alphabet::of(input);
        let span = alphabet.span;
        let mut cuts: Vec<u128> = likely_sources(span).map(|(size, _)| size % span.count).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let tallies = Tallies {
            span,
            between_cuts: vec![0; cuts.len() + 1],
            cuts,
            windows: vec![[0; 1 << WINDOW_BITS]; WINDOWS],
            residues: RESIDUES.map(|(size, _)| vec![0; size]),
        };
        Box::new(Scaling {
            alphabet,
            table: vec![0; if span.count <= MAX_TABLE { span.count as usize } else { 0 }],
            tallies,
        })
    }
}

struct Scaling {
    alphabet: Alphabet,
    /// The values that are not yet in the tallies.
    table: Vec<u64>,
    tallies: Tallies,
}

struct Tallies {
    span: Span,
    cuts: Vec<u128>,
    between_cuts: Vec<u64>,
    windows: Vec<[u64; 1 << WINDOW_BITS]>,
    residues: [Vec<u64>; 3],
}

impl Keep for Tallies {
    keeps!(between_cuts, windows, residues; span, cuts);
}

impl Tallies {
    #[inline]
    fn add(&mut self, value: u64, times: u64) {
        self.between_cuts[self.cuts.partition_point(|&cut| cut <= value.into())] += times;
        let scaled = u128::from(value) << 64;
        let count = self.span.count;
        let high = scaled / count;
        let fraction = (high << 64) | (((scaled - high * count) << 64) / count);
        for (index, window) in self.windows.iter_mut().enumerate() {
            window[(fraction << (8 * index) >> (128 - WINDOW_BITS)) as usize] += times;
        }
        for (table, (size, _)) in self.residues.iter_mut().zip(RESIDUES) {
            table[(value % size as u64) as usize] += times;
        }
    }

    fn modulo(&self, total: u64) -> Option<Statistic> {
        let span = self.span;
        let mut below = 0;
        let cases = self.cuts.iter().zip(&self.between_cuts).map(|(&cut, count)| {
            below += count;
            let share = (cut as f64 / span.count as f64).min(1f64.next_down());
            (binomial(total, share, below).ln_upper, cut, below, share)
        });
        let (ln_tail, cut, below, share) = cases.min_by(|left, right| left.0.total_cmp(&right.0))?;
        let ratio = below as f64 / share / ((total - below) as f64 / (1.0 - share));
        let (low, high) = (stretch(span, 0, cut - 1), stretch(span, cut, span.count - 1));
        let finding = if below == total {
            format!("There are no values but {low}.")
        } else {
            format!(
                "{low} come {} {high}{}.",
                more_often(ratio),
                modulo_cause(span, cut, ratio).unwrap_or_default()
            )
        };
        let deviations =
            (below as f64 - share * total as f64) / (total as f64 * share * (1.0 - share)).sqrt();
        Some(worst_of(deviations, self.cuts.len(), ln_tail).detail(low).finding(finding))
    }

    /// The four bits of v/m after the first so many `bits`. As v·2^bits mod m, they lie on a grid of their own.
    fn bits_after(&self, bits: usize) -> Bins {
        let points =
            Span { count: self.span.count >> self.span.count.trailing_zeros().min(bits as u32), least: None };
        let mut bins = Bins::new(points.masses(16));
        for (window, count) in self.windows[bits / 8].iter().enumerate() {
            bins.counts[window >> (WINDOW_BITS - 4 - bits % 8) & 15] += count;
        }
        bins
    }

    fn rounding(&self) -> Option<Statistic> {
        let fit = |bits| {
            let bins = self.bits_after(bits);
            Some((bits, bins.test().or_else(|| bins.gathered(4).test())?))
        };
        let (bits, statistic) = worst((1..=64.min(self.span.count.ilog2() as usize + 24)).filter_map(fit))?;
        let finding = format!(
            "A comb of values is favoured, as when a number of about {bits} bits is scaled to the range and rounded."
        );
        Some(statistic.detail(format!("after {bits} bits")).finding(finding))
    }

    fn residues(&self) -> Option<Statistic> {
        let fit = |table: &[u64], modulus: usize| {
            let mut bins = Bins::new(self.span.residue_masses(modulus));
            table.iter().enumerate().for_each(|(residue, count)| bins.counts[residue % modulus] += count);
            let fit = bins.test()?;
            Some(((modulus, bins), fit))
        };
        let tables = self.residues.iter().zip(RESIDUES);
        let ((modulus, bins), statistic) = worst(
            tables.flat_map(|(table, (_, moduli))| moduli.iter().filter_map(|&modulus| fit(table, modulus))),
        )?;
        let top = bins.extreme(true);
        let first = self.span.name(top.bin as u128);
        let second = self.span.name((top.bin + modulus) as u128);
        let ratio = more_often(top.count as f64 / top.expected);
        let finding =
            format!("The values {first}, {second} and so on in steps of {modulus} come {ratio} they should.");
        Some(statistic.detail(format!("mod {modulus}")).finding(finding))
    }
}

/// The first of the worst `fits`, with its name.
fn worst<Name>(fits: impl Iterator<Item = (Name, Pearson)>) -> Option<(Name, Statistic)> {
    let mut worst = Peak::new(None);
    let mut tries = 0;
    for (name, fit) in fits {
        tries += 1;
        worst.offer(1.0 - fit.limit.ln_upper, Some((name, fit)));
    }
    let (name, fit) = worst.place?;
    Some((
        name,
        Statistic {
            degrees_of_freedom: Some(fit.degrees_of_freedom),
            ..worst_of(fit.value, tries, fit.tails.ln_upper)
        },
    ))
}

impl Accumulator for Scaling {
    keeps!(table, tallies; alphabet);

    fn update(&mut self, values: &[u64]) -> Intake {
        if self.table.is_empty() {
            values.iter().for_each(|&value| self.tallies.add(value, 1))
        } else {
            values.iter().for_each(|&value| self.table[value as usize] += 1)
        }
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let Self { alphabet, table, tallies } = self;
        (0..).zip(table).for_each(|(value, count)| tallies.add(value, std::mem::take(count)));
        let total = Some(tallies.between_cuts.iter().sum()).filter(|&total| alphabet.is_enough(total))?;
        // Printing a fraction is a rounding too, but not the generator's.
        let is_wide = alphabet.span.count > WIDE;
        let is_integer = alphabet.span.least.is_some();
        let rounding = (is_wide && is_integer).then(|| tallies.rounding());
        let residues = is_wide.then(|| tallies.residues());
        Some([tallies.modulo(total), rounding.flatten(), residues.flatten()].map(Statistic::or_absent).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn every_value_equally_often_fits_every_class_exactly() {
        for count in [1000, 6144, 70_001] {
            let rows = value_rows(
                &KIND,
                &format!("range = '0..{}'", count - 1),
                (0..5 * count).map(|k| f64::from(k % count)),
            );
            assert!(rows.len() == 3 && rows.iter().all(|row| row.value.unwrap().abs() < 1e-6), "{rows:?}");
        }
    }

    #[test]
    fn is_calibrated() {
        for (count, values) in [(6, 1000), (1000, 100), (3_000_000_000, 1000)] {
            assert_values_calibrated(&KIND, &format!("range = '0..{}'", count - 1), values, |rng| {
                below(rng, count)
            });
        }
    }

    #[test]
    fn names_each_way_of_scaling_wrongly() {
        let finding = |most: u64, count, statistic, draw: fn(&mut Sound) -> f64| {
            assert_values_caught(&KIND, &format!("range = '0..{most}'"), count, statistic, draw)
                .finding
                .unwrap()
        };
        let modulo = finding(999_999_999, 20_000, "modulo", |rng| below(rng, 1 << 32) % 1e9);
        assert!(
            modulo.starts_with("0 to 294967295 come 2")
                && modulo.ends_with("32 bits is taken mod 1000000000."),
            "{modulo}"
        );
        assert!(
            finding(999_999_999, 20_000, "rounding", |rng| (below(rng, 1 << 32) / 2f64.powi(32) * 1e9)
                .floor())
            .contains("about 3")
        );
        assert!(
            finding(999_999_999, 100, "rounding", |rng| (below(rng, 1 << 24) / 2f64.powi(24) * 1e9).floor())
                .contains("24 bits")
        );
        assert!(
            finding(999_999, 100, "residues", |rng| below(rng, 333_333) * 3.0)
                .starts_with("The values 0, 3 and so on")
        );
    }
}
