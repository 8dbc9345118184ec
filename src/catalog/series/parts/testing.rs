//! What the tests of each test of order share.

use crate::catalog::Kind;
use crate::catalog::testing::*;

pub const DIE: &str = "range = '1..6'";
pub const NORMAL: &str = "law = 'normal'";

pub fn roll(rng: &mut Sound) -> f64 {
    below(rng, 6) + 1.0
}

/// The normal scores of a die's faces, from SciPy.
pub fn score(roll: f64) -> f64 {
    let high = [0.210_428_394_247_924_84, 0.674_489_750_196_081_7, 1.382_994_127_100_638_7];
    if roll > 3.0 { high[roll as usize - 4] } else { -high[3 - roll as usize] }
}

/// The scores of `rolls` less their mean, over the larger of their own deviation and a fair die's.
pub fn standardized(rolls: &[f64]) -> Vec<f64> {
    let count = rolls.len() as f64;
    let mean = rolls.iter().map(|&roll| score(roll)).sum::<f64>() / count;
    let own = rolls.iter().map(|&roll| (score(roll) - mean).powi(2)).sum::<f64>() / count;
    let fair = (1..=6).map(|face| score(face.into()).powi(2)).sum::<f64>() / 6.0;
    rolls.iter().map(|&roll| (score(roll) - mean) / own.max(fair).sqrt()).collect()
}

/// A function of a value's place and the generator, as one of the generator alone.
pub fn by_place(mut draw: impl FnMut(usize, &mut Sound) -> f64) -> impl FnMut(&mut Sound) -> f64 {
    let mut place = 0;
    move |rng| {
        place += 1;
        draw(place - 1, rng)
    }
}

/// No tail is too common on a die with few rolls, nor on a law whose sums are far from normal. And a die that is only
/// loaded shows nothing in its order.
#[track_caller]
pub fn assert_sound_in_order(kind: &Kind) {
    assert_values_calibrated(kind, DIE, 50, roll);
    assert_values_calibrated(kind, "law = 'bernoulli:p=0.02'", 300, |rng| f64::from(fraction(rng) < 0.02));
    let loaded =
        drawn(
            0,
            20_000,
            |rng| if fraction(rng) < 0.8 { 1.0 + 5.0 * below(rng, 3).min(1.0) } else { roll(rng) },
        );
    let rows = value_rows(kind, DIE, loaded);
    assert!(rows.iter().all(|row| row.p.unwrap() > 1e-3), "{rows:#?}");
}
