//! Is the largest of several values distributed as it should be?

use serde::{Deserialize, Serialize};

use super::parts::limits::{MAX_STORED, within};
use super::parts::uniformity::{MIN_SAMPLES, Uniformity};
use super::{Accumulator, Bits, Input, Intake, Kind, Needs, Refusal, Statistic, Test, build};
use crate::kernels::real::fraction;
use crate::kernels::vectorized;
use crate::stats::Pearson;

pub(super) const KIND: Kind = Kind {
    name: "maximum_of_t",
    summary: "extremes of the wrong size",
    method: "If X is the largest of t successive values, X^t is uniform (Knuth, section 3.3.2 H). `chi-square` \
             tests that in equally likely classes, and `Anderson-Darling` on the sorted values, which weighs \
             both ends most.",
    meaning: "The largest of a few successive values is too large or too small. Estimates of extremes and rare \
              events will be off.",
    parameters: &[
        ("samples", "the maxima taken: 1000 to 2^31, and at least 10 for each class"),
        ("group_size", "t, the values in each maximum, 1 to 1024"),
        ("classes", "the classes of the chi-square test, 2 to 2^24"),
    ],
    example: "samples = 10_000\ngroup_size = 6\nclasses = 100",
    build: build::<MaximumOfT>,
};

const LANES: usize = 32;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct MaximumOfT {
    samples: u64,
    group_size: usize,
    classes: u64,
}

impl Test for MaximumOfT {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("group_size", self.group_size, 1..=1024)?;
        within("classes", self.classes, 2..=1 << 24)?;
        within("samples", self.samples, (10 * self.classes).max(MIN_SAMPLES)..=MAX_STORED)?;
        // The narrowest class is 1/(d·t) wide. These bits keep its rounding from moving X² by a twentieth of
        // its standard deviation, and leave each step of X^t far below the 1/√n that A² can see.
        let (n, t, d) = (self.samples as f64, self.group_size as f64, self.classes as f64);
        let levels = (d * t * (2.4 * n / d.sqrt()).sqrt()).max(1000.0 * t * n.sqrt());
        Ok(Needs {
            groups: self.samples,
            group: self.group_size,
            bits: Bits::AtLeast(levels.log2().ceil() as u32),
            memory: Uniformity::memory(self.samples) + 8 * self.classes,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["chi-square", "Anderson-Darling"]
    }

    fn start(&self, Input { field, .. }: &Input) -> Box<dyn Accumulator> {
        let half_step = 0.5f64.powi(field.value_bits() as i32 + 1);
        let (counts, uniformity) = (vec![0; self.classes as usize], Uniformity::new(self.samples));
        Box::new(Maxima { group_size: self.group_size, half_step, counts, uniformity, middles: Vec::new() })
    }
}

struct Maxima {
    group_size: usize,
    /// Half the distance between two neighbouring values.
    half_step: f64,
    counts: Vec<u64>,
    uniformity: Uniformity,
    middles: Vec<f64>,
}

impl Accumulator for Maxima {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.middles.clear();
        take_maxima(self, values);
        self.uniformity.extend(&self.middles);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        vec![Pearson::uniform(&self.counts).into(), self.uniformity.finish()]
    }
}

vectorized! {
    /// Counts each X^t in its class, and appends the same for the middle of X's step.
    fn take_maxima(maxima: &mut Maxima, values: &[u64]) {
        let (t, classes) = (maxima.group_size, maxima.counts.len());
        for groups in values.chunks(t * LANES) {
            let mut largest = [0; LANES];
            for (largest, group) in largest.iter_mut().zip(groups.chunks_exact(t)) {
                let (eights, rest) = group.as_chunks::<8>();
                let of_eight = |eight: &[u64; 8]| std::hint::black_box(eight).iter().fold(0, |a, &b| b.max(a));
                *largest = rest.iter().fold(eights.iter().map(of_eight).fold(0, u64::max), |a, &b| b.max(a));
            }
            let (x, count) = (largest.map(fraction), groups.len() / t);
            for power in &powers(x, t)[..count] {
                maxima.counts[(classes - 1).min((power * classes as f64) as i32 as usize)] += 1;
            }
            maxima.middles.extend(&powers(x.map(|x| x + maxima.half_step), t)[..count]);
        }
    }
}

/// Each x^t, by squaring. Unlike `powi`, it rounds the same way on every platform.
#[inline(always)]
fn powers(x: [f64; LANES], t: usize) -> [f64; LANES] {
    let mut powers = x;
    for bit in (0..t.ilog2()).rev() {
        let factors = if t >> bit & 1 == 1 { x } else { [1.0; LANES] };
        powers.iter_mut().zip(factors).for_each(|(power, factor)| *power = *power * *power * factor);
    }
    powers
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn agrees_with_testu01() {
        let parameters = "samples = 50000; group_size = 11; classes = 500; view = { skip = 4 }";
        assert_testu01(&KIND, parameters, &[(473.58, 0.78743259), (0.76824, 0.5044964)]);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(5));
        assert_catches(&KIND, KIND.example, "Anderson-Darling", stuttering(9));
    }
}
