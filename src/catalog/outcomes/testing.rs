//! Outcomes as text, for the tests of this family.

use crate::catalog::testing::*;

pub const LOOT: &str = "law = 'weights:common=70,rare=25,epic=4.5,legendary=0.5'";
pub const LOTTERY: &str = "law = 'draw:6/49'";
pub const SPHERE: &str = "law = 'sphere'";

pub fn loot(rng: &mut Sound) -> String {
    let roll = 100.0 * fraction(rng);
    ["common", "rare", "epic", "legendary"][[70.0, 95.0, 99.5].partition_point(|&bound| bound <= roll)].into()
}

/// So many different numbers from 1 to `items`, in the order drawn.
pub fn draw(rng: &mut Sound, picks: usize, items: u64) -> Vec<f64> {
    let mut draw = Vec::new();
    while draw.len() < picks {
        let item = below(rng, items) + 1.0;
        draw.extend((!draw.contains(&item)).then_some(item));
    }
    draw
}

pub fn sorted(mut draw: Vec<f64>) -> Vec<f64> {
    draw.sort_by(f64::total_cmp);
    draw
}

pub fn unit(vector: Vec<f64>) -> Vec<f64> {
    let length = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
    vector.iter().map(|x| x / length).collect()
}

pub fn direction(rng: &mut Sound, dimensions: usize) -> Vec<f64> {
    unit((0..dimensions).map(|_| deviate(rng)).collect())
}

pub fn row(numbers: Vec<f64>) -> String {
    Vec::from_iter(numbers.iter().map(|number| format!("{number:?}"))).join(" ")
}
