//! How long is the wait between visits to an interval?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::interval::{Hits, INTERVAL, Interval};
use crate::catalog::parts::limits::{MAX_SAMPLES, require, within};
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected};
use crate::catalog::{
    Accumulator, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::kernels::bits::{flags, lane_flags, places};
use crate::kernels::{Lane, vectorized};
use crate::state::keeps;
use crate::stats::{Binomial, Classes};

pub(super) const KIND: Kind = Kind {
    name: "gap",
    summary: "waits of the wrong lengths between visits to an interval",
    method: "A gap is the number of values between two that fall in the interval, and its law is geometric. Each \
             length has its own class while it expects enough gaps, and all longer ones share the last. The \
             counts get a chi-square test (Knuth, section 3.3.2 C). The wait is capped at a number of words \
             that a sound source needs with probability under 1e-15. If the cap is reached, the value is the \
             number of gaps still missing, and p is the chance of missing so many. An open-ended run reports \
             a shortfall in the same way, as soon as it is that unlikely.",
    meaning: "Rare events come in clusters or at set distances. Queues, failures and other arrival processes will \
              have the wrong waiting times.",
    parameters: &[("samples", "the gaps counted"), INTERVAL, MIN_EXPECTED],
    example: "samples = 10_000\ninterval = [0, 0.125]",
    build: build::<Gap>,
};

const MAX_CLASSES: f64 = (1 << 20) as f64;
/// The logarithm of the chance, 6e-16, at which the wait for gaps is given up.
const LN_HOPELESS: f64 = -35.0;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Gap {
    samples: u64,
    interval: Interval,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl Gap {
    fn law(self) -> Result<OutcomeLaw, Refusal> {
        self.interval.check()?;
        within("samples", self.samples, 1..=MAX_SAMPLES)?;
        let p = self.interval.chance();
        let ln_miss = (-p).ln_1p();
        // The first length of the last class: both it and the class before must expect enough.
        let reach = (self.min_expected.max(1) as f64 / self.samples as f64).ln() / ln_miss;
        let last = reach.min(reach + 1.0 - p.ln() / ln_miss).max(0.0).floor();
        require(
            last <= MAX_CLASSES,
            INTERVAL.0,
            "that makes over 2^20 classes of lengths; widen `interval`",
        )?;
        let at_least = |length: f64| (length * ln_miss).exp();
        let masses: Vec<f64> =
            (0..last as u32).map(|length| p * at_least(length.into())).chain([at_least(last)]).collect();
        OutcomeLaw::new(Classes::merge_neighbours, masses, self.samples, self.min_expected)
    }

    /// With μ hits expected, Chernoff's bound puts n or fewer below exp(-(μ - n)²/2μ). This solves that for
    /// a bound of `LN_HOPELESS`.
    fn cap(self) -> u64 {
        let n = self.samples as f64;
        let exponent = -LN_HOPELESS;
        ((n + exponent + (exponent * (2.0 * n + exponent)).sqrt()) / self.interval.chance()).ceil() as u64
    }
}

impl Test for Gap {
    fn needs(&self) -> Result<Needs, Refusal> {
        let memory = 32 * self.law()?.no_counts().len() as u64;
        Ok(Needs { groups: self.cap(), group: 1, bits: self.interval.bits(), memory })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let law = self.law().expect("the parameters have been checked");
        Box::new(GapCounts {
            test: *self,
            counts: law.no_counts(),
            law,
            left: self.samples,
            waited: 0,
            seen: 0,
        })
    }
}

struct GapCounts {
    test: Gap,
    law: OutcomeLaw,
    counts: Vec<u64>,
    left: u64,
    /// The misses since the last hit.
    waited: usize,
    seen: u64,
}

impl GapCounts {
    /// The logarithm of the chance of finding no more gaps than this, and the statistic that says so.
    fn shortfall(&self, wanted: u64) -> (f64, Vec<Statistic>) {
        let seen = self.seen;
        let found = self.test.samples - self.left;
        let ln_p = Binomial { trials: seen, chance: self.test.interval.chance() }.tails(found).ln_lower;
        let missing = Statistic::upper(wanted.saturating_sub(found) as f64, ln_p);
        (ln_p, vec![missing.detail(format!("only {found} gaps in {seen} values"))])
    }

    fn lengths(&self) -> Option<Vec<Statistic>> {
        Some(vec![self.law.test(&self.counts)?.into()])
    }
}

impl GapCounts {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        self.seen += values.len() as u64;
        count_gaps(self, self.test.interval.hits(), values)
    }
}

impl Accumulator for GapCounts {
    keeps!(counts, left, waited, seen; test, law);

    in_lanes!();

    fn surely_wanted(&self) -> u64 {
        self.left
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        if self.seen == 0 {
            return None;
        }
        let (ln_p, shortfall) = self.shortfall((self.seen as f64 * self.test.interval.chance()) as u64);
        if ln_p < LN_HOPELESS { Some(shortfall) } else { self.lengths() }
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let lengths = if self.left == 0 { self.lengths() } else { None };
        lengths.unwrap_or_else(|| self.shortfall(self.test.samples).1)
    }
}

vectorized! {
    /// Compares 64 values at a time, and then visits only the hits.
    fn count_gaps<L: Lane>(gaps: &mut GapCounts, hits: Hits, values: &[L]) -> Intake {
        let last = gaps.counts.len() - 1;
        for (index, chunk) in values.chunks(64).enumerate() {
            let flags = match chunk.as_array::<64>() {
                Some(whole) => lane_flags::<L>(|place| hits.contains(whole[place])),
                None => flags(|place| chunk.get(place).is_some_and(|&value| hits.contains(value))),
            };
            let mut passed = 0;
            for place in places(flags) {
                gaps.counts[last.min(std::mem::take(&mut gaps.waited) + place - passed)] += 1;
                passed = place + 1;
                gaps.left -= 1;
                if gaps.left == 0 {
                    return Intake::FullAfter(64 * index + passed);
                }
            }
            gaps.waited += chunk.len() - passed;
        }
        Intake::All
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01(&KIND, "samples = 50000; interval = [0.3, 0.55]", &[(20.484069, 0.72099494)]);
    }

    #[test]
    fn a_sound_source_all_but_never_reaches_the_cap() {
        for (samples, to) in [(100, 0.5), (10_000, 0.125), (200_000, 1.0 / 256.0)] {
            let gap: Gap = toml::from_str(&format!("samples = {samples}\ninterval = [0.0, {to}]")).unwrap();
            assert!(Binomial { trials: gap.cap(), chance: to }.tails(samples - 1).ln_lower < 1e-15f64.ln());
        }
    }

    #[test]
    fn the_kernel_equals_one_value_at_a_time() {
        let words = sound_words(400_000);
        on_each_instruction_set(|| {
            for (from, to, batch) in
                [(0.0, 0.125, 1), (0.25, 0.875, 64), (0.5, 0.5078125, 200), (0.75, 1.0, 2048)]
            {
                let test: Gap =
                    toml::from_str(&format!("samples = 2000\ninterval = [{from:?}, {to:?}]")).unwrap();
                let law = test.law().unwrap();
                let mut plain = law.no_counts();
                let mut used = 0;
                for _ in 0..2000 {
                    let is_hit = |&word: &u64| (from..to).contains(&(word as f64 / 2f64.powi(64)));
                    let gap = words[used..].iter().position(is_hit).unwrap();
                    let last = plain.len() - 1;
                    plain[gap.min(last)] += 1;
                    used += gap + 1;
                }
                let mut gaps =
                    GapCounts { test, counts: law.no_counts(), law, left: 2000, waited: 0, seen: 0 };
                let full =
                    words.chunks(batch).enumerate().find_map(|(index, values)| match gaps.update(values) {
                        Intake::FullAfter(values) => Some(index * batch + values),
                        Intake::All => None,
                    });
                assert_eq!((gaps.counts, full), (plain, Some(used)));
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_clusters_and_an_endless_wait() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(15));
        let row = assert_catches(&KIND, KIND.example, "chi-square", flawed(|_, _, fresh| fresh | 1 << 63));
        assert!(row.detail.unwrap().starts_with("only 0 gaps"));
    }

    #[test]
    fn an_open_ended_run_does_not_wait_for_ever() {
        let parameters = "samples = 'all'; interval = [0, 0.125]";
        let row = assert_catches(&KIND, parameters, "chi-square", flawed(|_, _, fresh| fresh | 1 << 63));
        assert!(row.detail.unwrap().starts_with("only 0 gaps"));
    }
}
