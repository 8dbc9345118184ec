//! Laws of whole numbers, as tables.

use std::fmt;

use statrs::distribution::{Discrete, DiscreteCDF};

use super::shape::LawShape;

/// A discrete law is kept as a table of at most so many values.
const MAX_TABLE: usize = 1 << 20;
/// The table ends where the masses fall below this.
const NEGLIGIBLE: f64 = 1e-40;

pub(super) fn whole(number: f64) -> Result<u64, String> {
    let is_whole = number.fract() == 0.0 && (0.0..=1e9).contains(&number);
    if is_whole { Ok(number as u64) } else { Err(format!("{number} is not a whole number from 0 to 1e9")) }
}

/// A table of the masses, which reaches out both ways from the likely value `centre`.
pub(super) fn table(
    law: Result<impl Discrete<u64, f64> + DiscreteCDF<u64, f64>, impl fmt::Display>,
    centre: f64,
) -> Result<LawShape, String> {
    let law = law.map_err(|why| why.to_string().to_lowercase())?;
    let too_wide =
        "it is spread over too many values; test it as the normal or exponential law that it is close to";
    if !(0.0..=1e9).contains(&centre) {
        return Err(too_wide.into());
    }
    let centre = (centre as u64).clamp(law.min(), law.max());
    let outwards = |values: &mut dyn Iterator<Item = u64>| -> Vec<f64> {
        values.map(|k| law.ln_pmf(k).exp()).take_while(|&mass| mass > NEGLIGIBLE).take(MAX_TABLE).collect()
    };
    let mut masses = outwards(&mut (law.min()..centre).rev());
    let first = (centre - masses.len() as u64) as f64;
    masses.reverse();
    masses.extend(outwards(&mut (centre..=law.max())));
    if masses.len() >= MAX_TABLE {
        return Err(too_wide.into());
    }
    of_masses(first, masses, (law.min() as f64, law.max() as f64))
}

/// The law that gives these `masses` to the whole numbers from the `first` on.
pub(super) fn of_masses(first: f64, masses: Vec<f64>, support: (f64, f64)) -> Result<LawShape, String> {
    let total: f64 = masses.iter().sum();
    if masses.len() < 2 || masses.iter().any(|mass| mass / total > 0.9999) {
        return Err("it has one value more than 9,999 times in 10,000".into());
    }
    let running = |sum: &mut f64, mass: &f64| Some(std::mem::replace(sum, *sum + mass / total));
    let below: Vec<f64> = masses.iter().chain(&[0.0]).scan(0.0, running).collect();
    let above: Vec<f64> = masses.iter().rev().chain(&[0.0]).scan(0.0, running).collect();
    let split = move |x: f64, offset: f64| {
        let reached = (((x + offset).floor() - first + 1.0).max(0.0) as usize).min(masses.len());
        (below[reached], above[masses.len() - reached])
    };
    Ok(LawShape {
        split: Box::new(split),
        support,
        is_discrete: true,
        location: Some(0.0),
        scale: 1.0,
        ln_split: None,
    })
}
