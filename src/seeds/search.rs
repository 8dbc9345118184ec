//! A search through many counts for the one that is least likely, and the row that reports it.
//!
//! Every count here is binomial for independent uniform streams, or is bounded by one that is. A row's p-value is the
//! smallest exact tail, corrected for the number of tails that were looked at.

use std::f64::consts::{LN_2, LN_10};

use crate::kernels::bits::count_by_position;
use crate::report::{Row, RowVerdict};
use crate::stats::{Binomial, ln_any_of};
use crate::verdict::Severity;

/// The logarithm of the p-value below which a row fails.
pub(super) const LN_FAIL: f64 = -10.0 * LN_10;

/// The logarithm of the chance of so many `hits` or more.
pub(super) fn ln_excess(hits: usize, trials: usize, chance: f64) -> f64 {
    let mean = trials as f64 * chance;
    // Nearly all counts are unremarkable, and among many tries such a tail comes to 1 in any case.
    if chance >= 1.0 || hits as f64 <= mean + 1.5 * (mean * (1.0 - chance)).sqrt() {
        return 0.0;
    }
    Binomial { trials: trials as u64, chance }.tails(hits as u64).ln_upper
}

/// The same for so many `ones` of fair bits, or a count as far off on either side.
pub(super) fn ln_uneven(ones: usize, trials: usize) -> f64 {
    (ln_excess(ones.max(trials - ones), trials, 0.5) + LN_2).min(0.0)
}

pub(super) fn weight(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// How many `words` of so many `bits` have the least even of their bits set, and that bit, from the lowest. And
/// the ones in all bits together.
pub(super) fn least_even_bit(words: &[u64], bits: u32) -> (usize, u32, usize) {
    let mut ones = [0; 64];
    count_by_position(words, &mut ones);
    let counts = ones[..bits as usize].iter().rev().map(|&ones| ones as usize);
    let worst = counts.clone().zip(0..).max_by_key(|(ones, _)| (2 * ones).abs_diff(words.len()));
    let (count, bit) = worst.unwrap_or_default();
    (count, bit, counts.sum())
}

/// Tells the words that lie near 0, on either side, as a sum does whose terms have lost their low bits.
#[derive(Clone, Copy)]
pub(super) struct NearZero(u32);

impl NearZero {
    pub fn for_words_of(bits: u32) -> Self {
        Self((bits / 2).clamp(1, 6))
    }

    pub fn count(self, words: impl Iterator<Item = u64>) -> usize {
        words.filter(|word| word.wrapping_add(1 << (63 - self.0)) >> (64 - self.0) == 0).count()
    }

    pub fn chance(self) -> f64 {
        0.5f64.powi(self.0 as i32)
    }
}

/// What a row is about.
pub(super) struct Question {
    pub test: &'static str,
    pub statistic: &'static str,
    /// What a failure means for the user.
    pub meaning: &'static str,
}

impl Question {
    /// The row of a question that the streams are too short for.
    pub fn not_run(&self, words: usize) -> Row {
        Row {
            detail: Some(format!("it needs {words} words of each stream")),
            ..self.blank(RowVerdict::NotRun)
        }
    }

    fn blank(&self, verdict: RowVerdict) -> Row {
        Row::new(self.test, "seeds", self.statistic, verdict)
    }
}

/// The least likely of the counts so far, with a sentence on it.
#[derive(Default)]
pub(super) struct LeastLikely {
    tries: usize,
    ln_tail: f64,
    value: usize,
    pub finding: Option<String>,
    /// Whether that gives a relation in full.
    pub is_exact: bool,
}

impl LeastLikely {
    /// Notes a count, whose tail is the smallest of so many `tries`. Among overwhelming ones the first stays, as it
    /// has the simplest seeds.
    pub fn offer(&mut self, tries: usize, ln_tail: f64, value: usize, finding: impl FnOnce() -> String) {
        if ln_tail < self.ln_tail || self.tries == 0 {
            if ln_tail < LN_FAIL && !self.is_settled() {
                self.finding = Some(finding());
            }
            self.ln_tail = ln_tail;
            self.value = value;
        }
        self.tries += tries;
    }

    /// The same for a relation that holds without exception.
    pub fn offer_exact(&mut self, ln_tail: f64, value: usize, finding: impl FnOnce() -> String) {
        let was_settled = self.is_settled();
        self.offer(1, ln_tail, value, finding);
        self.is_exact |= self.is_settled() && !was_settled;
    }

    /// Counts in what another search has tried, but for its sentence.
    pub fn include(&mut self, other: &Self) {
        if other.ln_tail < self.ln_tail || self.tries == 0 {
            self.ln_tail = other.ln_tail;
            self.value = other.value;
        }
        self.tries += other.tries;
    }

    /// Whether the evidence is so strong that its sentence will stay.
    pub fn is_settled(&self) -> bool {
        self.ln_tail < 3.0 * LN_FAIL
    }

    pub fn has_tried(&self) -> bool {
        self.tries > 0
    }

    pub fn ln_p(&self) -> f64 {
        if self.ln_tail < 0.0 { ln_any_of(self.tries as f64, self.ln_tail) } else { 0.0 }
    }

    pub fn has_failed(&self) -> bool {
        self.ln_p() < LN_FAIL
    }

    /// Its verdict is left to the report, which sees all rows together.
    pub fn row(self, question: &Question, detail: String) -> Row {
        if self.tries == 0 {
            let detail = Some("there are too few different streams, or their words are too narrow".into());
            return Row { detail, ..question.blank(RowVerdict::NotApplicable) };
        }
        Row {
            value: Some(self.value as f64),
            p: Some(self.ln_p().exp()),
            log10_p: Some(self.ln_p() / LN_10 + 0.0),
            severity: Some(Severity::Harmful),
            detail: Some(detail),
            finding: self.finding,
            meaning: Some(question.meaning.into()),
            ..question.blank(RowVerdict::Pass)
        }
    }
}

/// Of the rows of one test, leaves a finding only to the `chosen`, as the others would say the same in other words.
/// Rows that do not apply are left out, unless none does.
pub(super) fn condensed(mut rows: Vec<Row>, chosen: &[usize]) -> Vec<Row> {
    for (_, row) in rows.iter_mut().enumerate().filter(|(index, _)| !chosen.contains(index)) {
        row.finding = None;
    }
    let applies = |row: &Row| row.verdict != RowVerdict::NotApplicable;
    if rows.iter().any(applies) {
        rows.retain(applies)
    } else {
        rows.truncate(1)
    }
    rows
}

/// Looks for uneven bits in one sequence: in all bits of its first 1, 4, 16, … words, and in each bit of its even
/// and of its odd words, which may be the halves of wider ones. `subject` begins the sentence.
pub(super) fn offer_unevenness(
    search: &mut LeastLikely,
    words: &[u64],
    bits: u32,
    subject: impl Fn() -> String,
) {
    let mut total = 0;
    let mut lane = Vec::with_capacity(words.len().div_ceil(2));
    for (first, which) in ["odd", "even"].into_iter().enumerate() {
        lane.clear();
        lane.extend(words.iter().skip(first).step_by(2));
        let (ones, bit, all) = least_even_bit(&lane, bits);
        total += all;
        search.offer(bits as usize, ln_uneven(ones, lane.len()), ones, || {
            format!("{} has bit {bit} set in {ones} of {} {which}-numbered outputs.", subject(), lane.len())
        });
    }
    let starts = (0..6).map(|power| 1 << (2 * power)).take_while(|&length| length < words.len());
    for (length, ones) in
        starts.map(|length| (length, weight(&words[..length]))).chain([(words.len(), total)])
    {
        let trials = length * bits as usize;
        search.offer(1, ln_uneven(ones, trials), ones, || {
            format!("{} has {ones} of the {trials} bits set in its first {length} outputs.", subject())
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tails_are_the_binomial_law_s() {
        // 2·(1 + 20 + 190)/2^20, and 1/4^5 + 5·3/4^5.
        assert!((ln_uneven(2, 20).exp() - 422.0 / 1_048_576.0).abs() < 1e-15);
        assert!((ln_excess(4, 5, 0.25).exp() - 16.0 / 1024.0).abs() < 1e-14);
        assert_eq!([ln_uneven(10, 20), ln_uneven(0, 0), ln_excess(0, 0, 0.1)], [0.0; 3]);
    }

    #[test]
    fn near_zero_has_its_stated_chance() {
        for bits in 1..=14 {
            let near = NearZero::for_words_of(bits);
            let hits = near.count((0..1 << bits).map(|word| word << (64 - bits)));
            assert_eq!(hits as f64, near.chance() * f64::from(1 << bits));
        }
    }
}
