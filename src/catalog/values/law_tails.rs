//! Do the values reach as far as their law does, and no further?

use serde::{Deserialize, Serialize};

use super::parts::deviates::Deviates;
use crate::catalog::parts::whole::{AT_MOST, AtMost, about, binomial, worst_of};
use crate::catalog::{Accumulator, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::text::format_real;

pub(super) const KIND: Kind = Kind {
    name: "law_tails",
    summary: "tails of a law that are clipped, too light or too heavy",
    method: "`lower tail` and `upper tail` count the values beyond each point where the law's tail halves, from 1/16 on. Each \
             count is exactly binomial, and the most extreme has its tail multiplied by twice their number. `reach` is the \
             number of values expected beyond the least and the greatest that came. Its tail is at most that of the range of \
             uniform numbers. A truncated law also has `ends`: the fuller of the classes at its cuts, with the binomial tail doubled.",
    meaning: "Extreme values have the wrong probability, so any estimate of a risk or a rare event is wrong. Look for a \
              clamp, a table that ends too soon, a sum of uniform numbers, or too few bits behind each value.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<LawTails>,
};

#[derive(Debug, Serialize, Deserialize)]
struct LawTails(AtMost);

impl Test for LawTails {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(0)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["lower tail", "upper tail", "reach", "ends"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Deviates::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        Deviates::start(input.origin, |deviates| {
            vec![tail(deviates, false), tail(deviates, true), Some(reach(deviates)), ends(deviates)]
        })
    }
}

fn tail(deviates: &Deviates, is_upper: bool) -> Option<Statistic> {
    let counts = &deviates.bins.counts;
    let total = deviates.bins.total();
    let mut edges: Vec<(usize, f64)> = deviates
        .classes
        .splits
        .iter()
        .map(|split| if is_upper { split.1 } else { split.0 })
        .enumerate()
        .collect();
    edges.sort_by(|left, right| right.1.total_cmp(&left.1));
    let mut next = 1.0 / 16.0;
    edges.retain(|&(_, mass)| {
        let is_far_enough = mass <= next * 1.01;
        next = if is_far_enough { mass / 2.0 } else { next };
        is_far_enough
    });
    let cases = edges.iter().map(|&(edge, mass)| {
        let classes = if is_upper { edge + 1..counts.len() } else { 0..edge + 1 };
        let count = counts[classes.clone()].iter().sum();
        let tails = binomial(total, mass, count);
        (tails.ln_upper.min(tails.ln_lower), classes, count, mass * total as f64)
    });
    let (ln_tail, classes, count, expected) = cases.min_by(|left, right| left.0.total_cmp(&right.0))?;
    let stretch = deviates.classes.stretch(classes.start, classes.end);
    let expected = about(expected);
    let statistic =
        worst_of(count as f64, 2 * edges.len(), ln_tail).detail(format!("{stretch}; {expected} expected"));
    Some(statistic.finding(format!("The values {stretch} number {count}, where {expected} are expected.")))
}

fn ends(Deviates { classes, bins, .. }: &Deviates) -> Option<Statistic> {
    const CLAMPED: &str = "The values are clamped, not truncated: one beyond an end is moved onto it, where it should be drawn again. \
                           That end then comes far too often.";
    let (least, most) = classes.law.support();
    let total = bins.total();
    let ends = [(0, "lower", least), (bins.counts.len() - 1, "upper", most)]
        .into_iter()
        .zip(classes.law.truncated_ends());
    let cases = ends
        .filter(|end| end.1)
        .map(|(end, _)| (binomial(total, bins.masses[end.0], bins.counts[end.0]).ln_upper, end));
    let (ln_tail, (class, side, end)) = cases.min_by(|left, right| left.0.total_cmp(&right.0))?;
    // Values that only lean towards an end fill the next class too.
    let rate = |class: usize| bins.counts[class] as f64 / bins.masses[class];
    let inner = class.max(2) - 1;
    let is_heap = bins.counts.len() < 3 || rate(class) > 1.5 * rate(inner);
    let (count, expected, end) =
        (bins.counts[class], about(bins.masses[class] * total as f64), format_real(end));
    let heap = if is_heap { " Such a heap is the mark of clamping." } else { "" };
    let statistic =
        worst_of(count as f64, 2, ln_tail).detail(format!("at {end}; {expected} expected")).finding(format!(
            "The values at the {side} end, {end}, number {count}, where {expected} are expected.{heap}"
        ));
    Some(Statistic { meaning: is_heap.then_some(CLAMPED.into()), ..statistic })
}

fn reach(deviates: &Deviates) -> Statistic {
    let counts = &deviates.bins.counts;
    let splits = &deviates.classes.splits;
    let total = deviates.bins.total();
    let lowest = counts.iter().position(|&count| count > 0).unwrap_or(0);
    let highest = counts.iter().rposition(|&count| count > 0).unwrap_or(0);
    let below = lowest.checked_sub(1).map(|edge| (splits[edge].0, deviates.classes.stretch(0, lowest)));
    let above =
        splits.get(highest).map(|split| (split.1, deviates.classes.stretch(highest + 1, counts.len())));
    let (masses, ends): (Vec<f64>, Vec<String>) = below.into_iter().chain(above).unzip();
    let unreached = masses.iter().sum::<f64>().min(1f64.next_down()) + 0.0;
    let ends = ends.join(" or ");
    // Uniform numbers leave so much beyond their extremes as often as a stretch of that length holds at most one of them.
    let ln_tail = if unreached > 0.0 { binomial(total, unreached, 1).ln_lower } else { 0.0 };
    let expected = unreached * total as f64;
    let statistic = Statistic::upper(expected, ln_tail).finding(format!(
        "No value is {ends}, where {} are expected: the tails are clipped.",
        about(expected)
    ));
    if ends.is_empty() { statistic } else { statistic.detail(format!("none {ends}")) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// A geometric value is above 5 with probability 2^-5.
    #[test]
    fn the_reach_has_its_closed_form() {
        let values = drawn(0, 1000, |rng| (-fraction(rng).log2()).ceil().min(5.0));
        let row = value_rows(&KIND, "law = 'geometric:p=0.5'", values).pop().unwrap();
        assert!(
            (row.p.unwrap() / ((31.0f64 / 32.0).powi(999) * 1031.0 / 32.0) - 1.0).abs() < 1e-6,
            "{row:?}"
        );
    }

    #[test]
    fn is_calibrated() {
        assert_values_calibrated(&KIND, "law = 'exponential'", 1000, |rng| -fraction(rng).ln());
    }

    #[test]
    fn catches_a_clipped_tail_and_one_wild_value() {
        let row = assert_values_caught(&KIND, "law = 'normal'", 20_000, "reach", |rng| {
            deviate(rng).clamp(-3.0, 3.0)
        });
        assert!(row.finding.unwrap().starts_with("No value is below -3.0"));
        let mut k = 0;
        assert_values_caught(&KIND, "law = 'normal'", 1000, "upper tail", |rng| {
            k += 1;
            if k == 500 { 12.0 } else { deviate(rng) }
        });
    }
}
