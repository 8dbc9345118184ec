//! How long are the rising stretches, or the falling ones, that the values break into?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{Leeway, MAX_SAMPLES};
use crate::catalog::parts::orders::factorial;
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build,
};
use crate::kernels::bits::flags;
use crate::kernels::vectorized;
use crate::stats::Terms;

pub(super) const KIND: Kind = Kind {
    name: "monotone_runs",
    summary: "runs up or runs down of the wrong lengths",
    method: "The values break into runs up wherever one falls, or into runs down wherever one rises. Unlike those of \
             `runs_up`, these runs are dependent. So the counts of lengths 1 to 5 and of all longer runs are \
             weighed by their inverse covariance, which gives a chi-square statistic with 6 degrees of freedom \
             (Levene and Wolfowitz, 1944; Knuth, section 3.3.2 G). Equal neighbours continue a run. With the \
             fewest bits allowed, they add up to 0.2 to the statistic's mean.",
    meaning: super::runs_up::KIND.meaning,
    parameters: &[
        ("samples", "the values read, 20,000 or more"),
        ("down", "true for runs down; false by default"),
    ],
    example: "samples = 30_000",
    build: build::<MonotoneRuns>,
};

/// Runs of lengths 1 to 5 and all longer ones, as in Knuth's test.
const LENGTHS: usize = 6;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct MonotoneRuns {
    samples: u64,
    #[serde(default)]
    down: bool,
}

impl Test for MonotoneRuns {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        leeway.within("samples", self.samples, 20_000..=MAX_SAMPLES, 600)?;
        let bits = Bits::AtLeast((self.samples.ilog2() / 2 + 3).max(16));
        leeway.grant(Needs { groups: self.samples, group: 1, bits, memory: 0 })
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        Box::new(MonotoneRunCounts {
            test: *self,
            previous: None,
            is_nth: [0; LENGTHS],
            reaching: [0; LENGTHS],
        })
    }
}

struct MonotoneRunCounts {
    test: MonotoneRuns,
    previous: Option<u64>,
    /// Index i holds whether the latest value is number i of its run, counted from 0,
    is_nth: [u64; LENGTHS],
    /// and the runs that have such a value.
    reaching: [u64; LENGTHS],
}

impl MonotoneRunCounts {
    /// Takes 1 to 64 values, of which those start a run whose bit in `starts` is set. The first is the lowest.
    #[inline(always)]
    fn add(&mut self, starts: u64, values: usize) {
        let mut nth = starts;
        let going_on = !starts & u64::MAX >> (64 - values);
        for (is_nth, reaching) in self.is_nth.iter_mut().zip(&mut self.reaching) {
            *reaching += u64::from(nth.count_ones());
            nth = (nth << 1 | std::mem::replace(is_nth, nth >> (values - 1))) & going_on;
        }
    }
}

vectorized! {
    /// Takes all values but the first.
    fn count_runs(runs: &mut MonotoneRunCounts, values: &[u64]) {
        let earlier = &values[..values.len() - 1];
        let later = &values[1..];
        let (high, low) = if runs.test.down { (later, earlier) } else { (earlier, later) };
        let (high, high_rest) = high.as_chunks::<64>();
        let (low, low_rest) = low.as_chunks::<64>();
        for (high, low) in high.iter().zip(low) {
            runs.add(flags(|place| high[place] > low[place]), 64);
        }
        if !high_rest.is_empty() {
            runs.add(flags(|place| high_rest.get(place) > low_rest.get(place)), high_rest.len());
        }
    }
}

impl Accumulator for MonotoneRunCounts {
    fn update(&mut self, values: &[u64]) -> Intake {
        match self.previous.replace(values[values.len() - 1]) {
            Some(previous) => count_runs(self, &[previous, values[0]]),
            None => self.add(1, 1),
        }
        count_runs(self, values);
        Intake::All
    }

    /// d'·C⁻¹·d by elimination, where d is the excess of runs of each length or more.
    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let n = self.test.samples as f64;
        let mut excess: [f64; LENGTHS] = std::array::from_fn(|i| self.reaching[i] as f64 - n * rate(i + 1));
        let mut c: [[f64; LENGTHS]; LENGTHS] =
            std::array::from_fn(|i| std::array::from_fn(|j| covariance(i + 1, j + 1)));
        let mut form = 0.0;
        for i in 0..LENGTHS {
            let pivot = c[i];
            form += excess[i] * excess[i] / pivot[i];
            for j in i + 1..LENGTHS {
                let factor = pivot[j] / pivot[i];
                excess[j] -= factor * excess[i];
                c[j].iter_mut().zip(pivot).for_each(|(entry, above)| *entry -= factor * above);
            }
        }
        let terms = Terms::events((1..=LENGTHS).map(|length| n * rate(length)));
        vec![Summand::Counts(terms).at(form / (n - 6.0))]
    }
}

/// The runs of length p or more, for each value: p/(p + 1)!.
fn rate(p: usize) -> f64 {
    p as f64 / factorial(p + 1) as f64
}

/// The covariance of the numbers of runs of length p or more and q or more, for each value. With s = p + q it is
///
/// rate(max(p, q)) + (s(1 - pq) + pq)/((p + 1)!(q + 1)!) - 2·rate(s).
fn covariance(p: usize, q: usize) -> f64 {
    let s = (p + q) as f64;
    let pq = (p * q) as f64;
    rate(p.max(q)) + (s * (1.0 - pq) + pq) / (factorial(p + 1) * factorial(q + 1)) as f64 - 2.0 * rate(p + q)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01(&KIND, "samples = 100000", &[(6.299981, 0.390438)]);
        let down =
            "samples = 200001; down = true; view = { skip = 15 }; replications = 5; second_level = 'sum'";
        assert_testu01(&KIND, down, &[(25.107353, 0.719798)]);
    }

    #[test]
    fn the_kernel_equals_measuring_each_run() {
        on_each_instruction_set(|| {
            // Few different values make ties, and so long runs.
            for (down, mask, batch) in
                [(false, u64::MAX, 1), (true, u64::MAX, 65), (false, 1, 200), (true, 3, 2048)]
            {
                let values: Vec<u64> = sound_words(20_000).iter().map(|word| word & mask).collect();
                let each_run = || values.chunk_by(|a, b| if down { a >= b } else { a <= b });
                let plain: [u64; LENGTHS] =
                    std::array::from_fn(|i| each_run().filter(|run| run.len() > i).count() as u64);
                let test = MonotoneRuns { samples: 20_000, down };
                let mut runs =
                    MonotoneRunCounts { test, previous: None, is_nth: [0; LENGTHS], reaching: [0; LENGTHS] };
                values.chunks(batch).for_each(|values| assert_eq!(runs.update(values), Intake::All));
                assert_eq!(runs.reaching, plain);
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(21));
    }
}
