//! Do the bits make a proper random walk?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{BITS_PER_WORD, bit_string, require};
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::bits::BitString;
use crate::kernels::vectorized;
use crate::state::keeps;
use crate::stats::{Binomial, Classes};

pub(super) const KIND: Kind = Kind {
    name: "random_walk",
    summary: "walks of the wrong shape, from correlations over many bits",
    method: "Each bit is a step up or down, and each walk starts at a fresh word. Five figures of a walk each get \
             a chi-square test against their exact law (Feller, volume 1, chapter III): its steps up, its \
             maximum, the time it spends above zero, its returns to zero, and its changes of sign. TestU01 \
             calls them H, M, J, R and C.",
    meaning: "Bits are correlated over the length of a walk. Diffusion, spin models and other long sums of small \
              steps will be off.",
    parameters: &[
        ("samples", "the walks taken"),
        ("steps", "the steps in a walk: even, 4 to 32766"),
        BITS_PER_WORD,
        MIN_EXPECTED,
    ],
    example: "samples = 5_000\nsteps = 150\nbits_per_word = 30",
    build: build::<RandomWalk>,
};

/// Walks are taken side by side, each in a 16-bit lane of a vector.
const LANES: usize = 64;
const FIGURES: usize = 5;

#[derive(Debug, Serialize, Deserialize)]
struct RandomWalk {
    samples: u64,
    steps: usize,
    bits_per_word: u32,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl RandomWalk {
    fn laws(&self) -> Result<Vec<OutcomeLaw>, Refusal> {
        let steps = self.steps as u64;
        let half = self.steps as u64 / 2;
        // The chance of standing at `height` after `time` steps, where the two have the same parity.
        let at = |time: u64, height: u64| Binomial::fair(time).mass((time + height) / 2);
        let laws: [Vec<f64>; FIGURES] = [
            Binomial::fair(steps).masses(),
            (0..=steps).map(|maximum| at(steps, maximum + maximum % 2)).collect(),
            (0..=half).map(|above| at(2 * above, 0) * at(steps - 2 * above, 0)).collect(),
            (0..=half).map(|returns| at(steps - returns, returns)).collect(),
            (0..half).map(|changes| 2.0 * at(steps - 1, 2 * changes + 1)).collect(),
        ];
        laws.into_iter()
            .map(|masses| OutcomeLaw::new(Classes::merge_neighbours, masses, self.samples, self.min_expected))
            .collect()
    }
}

impl Test for RandomWalk {
    fn needs(&self) -> Result<Needs, Refusal> {
        let walk = bit_string("steps", self.steps, 4..=32_766, self.bits_per_word)?;
        require(self.steps.is_multiple_of(2), "steps", "`steps` must be even")?;
        self.laws()?;
        let memory = 100 * self.steps as u64;
        Ok(Needs { groups: self.samples, group: walk.words(), bits: Bits::Top(self.bits_per_word), memory })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["steps up", "maximum", "time above", "returns", "sign changes"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let walk = BitString { length: self.steps, bits_per_word: self.bits_per_word };
        let laws = self.laws().expect("the parameters have been checked");
        let counts = laws.iter().map(OutcomeLaw::no_counts).collect();
        Box::new(Walks {
            walk,
            laws,
            counts,
            limbs: Vec::new(),
            lanes: vec![[0; LANES]; walk.limbs()],
            waiting: 0,
        })
    }
}

struct Walks {
    walk: BitString,
    laws: Vec<OutcomeLaw>,
    counts: Vec<Vec<u64>>,
    /// The walks of one batch, packed.
    limbs: Vec<u64>,
    /// Each limb of the `waiting` walks.
    lanes: Vec<[u64; LANES]>,
    waiting: usize,
}

impl Walks {
    fn take_waiting(&mut self) {
        for (counts, figures) in self.counts.iter_mut().zip(figures(&self.lanes, self.walk.length)) {
            figures[..self.waiting].iter().for_each(|&figure| counts[figure as usize] += 1);
        }
        self.waiting = 0;
    }
}

impl Accumulator for Walks {
    keeps!(counts, lanes, waiting; walk, laws, limbs);

    fn update(&mut self, values: &[u64]) -> Intake {
        let mut packed = std::mem::take(&mut self.limbs);
        packed.resize(values.len() / self.walk.words() * self.walk.limbs(), 0);
        self.walk.pack(values, &mut packed);
        for limbs in packed.chunks_exact(self.walk.limbs()) {
            self.lanes.iter_mut().zip(limbs).for_each(|(lanes, &limb)| lanes[self.waiting] = limb);
            self.waiting += 1;
            if self.waiting == LANES {
                self.take_waiting();
            }
        }
        self.limbs = packed;
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        self.take_waiting();
        self.laws
            .iter()
            .zip(&self.counts)
            .map(|(law, counts)| law.test(counts).map(Statistic::from))
            .collect()
    }
}

vectorized! {
    /// The five figures of each walk. Time above zero is counted in pairs of steps.
    fn figures(limbs: &[[u64; LANES]], steps: usize) -> [[i16; LANES]; FIGURES] {
        let [mut height, mut maximum, mut above, mut returns, mut changes, mut last_odd, mut bits] =
            [[0i16; LANES]; 7];
        for step in (0..steps).step_by(2) {
            if step % 16 == 0 {
                for (bits, limb) in bits.iter_mut().zip(&limbs[step / 64]) {
                    *bits = (limb >> (48 - step % 64)) as i16;
                }
            }
            for lane in 0..LANES {
                // A set top bit makes the number negative, and is a step up.
                let odd = height[lane].wrapping_sub(bits[lane] >> 15 | 1);
                let even = odd.wrapping_sub(bits[lane] << 1 >> 15 | 1);
                bits[lane] <<= 2;
                maximum[lane] = maximum[lane].max(odd).max(even);
                above[lane] = above[lane].wrapping_add((odd > 0).into());
                returns[lane] = returns[lane].wrapping_add((even == 0).into());
                changes[lane] = changes[lane].wrapping_add((odd == last_odd[lane].wrapping_neg()).into());
                last_odd[lane] = odd;
                height[lane] = even;
            }
        }
        [height.map(|height| height / 2 + (steps / 2) as i16), maximum, above, returns, changes]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let expected = [
            (59.616075, 0.56229177),
            (52.655486, 0.7952477),
            (225.824273, 0.10160142),
            (62.455421, 0.35449271),
            (24.9233, 0.84262547),
        ];
        assert_testu01(
            &KIND,
            "samples = 20000; steps = 400; bits_per_word = 14; view = { skip = 4 }",
            &expected,
        );
    }

    fn plain_figures(steps_up: impl Iterator<Item = bool>) -> [i16; FIGURES] {
        let mut path = vec![0i16];
        steps_up.for_each(|is_up| path.push(path[path.len() - 1] + if is_up { 1 } else { -1 }));
        let count =
            |span, holds: fn(&[i16]) -> bool| path.windows(span).filter(|part| holds(part)).count() as i16;
        [
            count(2, |step| step[1] > step[0]),
            *path.iter().max().unwrap(),
            count(2, |step| step[0].max(step[1]) > 0) / 2,
            count(2, |step| step[1] == 0),
            count(3, |steps| steps[0].signum() * steps[2].signum() < 0),
        ]
    }

    #[test]
    fn the_kernel_equals_one_walk_at_a_time() {
        on_each_instruction_set(|| {
            for steps in [4, 16, 62, 64, 66, 150, 32_766usize] {
                let mut limbs = sound_words(steps.div_ceil(64) * LANES).as_chunks::<LANES>().0.to_vec();
                // Walks that only fall, only rise, and keep crossing zero.
                limbs
                    .iter_mut()
                    .for_each(|lanes| lanes[..3].copy_from_slice(&[0, u64::MAX, u64::MAX / 15 * 9]));
                let tuned = figures(&limbs, steps);
                for lane in 0..LANES {
                    let plain = plain_figures(
                        (0..steps).map(|step| limbs[step / 64][lane] << (step % 64) >> 63 == 1),
                    );
                    assert_eq!(tuned.map(|figure| figure[lane]), plain, "{steps} steps, lane {lane}");
                }
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn each_figure_catches_steps_that_persist() {
        for figure in ["steps up", "maximum", "time above", "returns", "sign changes"] {
            let parameters = "samples = 100000; steps = 40; bits_per_word = 1";
            assert_catches(&KIND, parameters, figure, stuttering(2));
        }
    }
}
