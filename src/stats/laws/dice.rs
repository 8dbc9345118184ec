//! Sums of dice, as games write them: `3d6`, `d20+d4-2`, and `4d6kh3` for the highest three of four.

use super::discrete::of_masses;
use super::named::{Definition, NamedLaw};
use super::truncation::Truncation;
use crate::stats::{Binomial, Classes};
use crate::text::quoted;

/// All dice together have at most so many faces.
const MAX_FACES: usize = 10_000;
/// The same for dice of which only some are kept, whose law takes longer to work out.
const MAX_CHOSEN_FACES: usize = 1000;
/// The dice that games have.
const USUAL_SIDES: [usize; 9] = [2, 3, 4, 6, 8, 10, 12, 20, 100];

/// The probability of each sum from the `least` on.
struct Sum {
    least: i64,
    masses: Vec<f64>,
}

impl Sum {
    fn constant(least: i64) -> Self {
        Self { least, masses: vec![1.0] }
    }

    fn of_dice(count: usize, sides: usize) -> Self {
        let die = Self { least: 1, masses: vec![1.0 / sides as f64; sides] };
        (0..count).fold(Self::constant(0), |sum, _| sum.plus(&die))
    }

    /// Goes through the faces from the best, and chooses how many of the dice that are left show each.
    fn of_best(count: usize, sides: usize, kept: usize, is_highest: bool) -> Self {
        let sums = kept * (sides - 1) + 1;
        // For each number of dice that show a better face, the law of what the kept ones add to their least sum.
        let mut placed = vec![vec![0.0; sums]; count + 1];
        placed[0][0] = 1.0;
        for worse in (0..sides).rev() {
            let mut next = vec![vec![0.0; sums]; count + 1];
            for (before, masses) in placed.iter().enumerate() {
                let left = Binomial { trials: (count - before) as u64, chance: 1.0 / (worse + 1) as f64 };
                for showing in 0..=count - before {
                    let chance = left.mass(showing as u64);
                    let gain = worse * showing.min(kept.saturating_sub(before));
                    next[before + showing][gain..]
                        .iter_mut()
                        .zip(masses)
                        .for_each(|(sum, mass)| *sum += mass * chance);
                }
            }
            placed = next;
        }
        let mut masses = placed.swap_remove(count);
        if !is_highest {
            masses.reverse();
        }
        Self { least: kept as i64, masses }
    }

    fn plus(&self, other: &Self) -> Self {
        let mut masses = vec![0.0; self.masses.len() + other.masses.len() - 1];
        for (start, chance) in other.masses.iter().enumerate() {
            masses[start..].iter_mut().zip(&self.masses).for_each(|(sum, mass)| *sum += mass * chance);
        }
        Self { least: self.least + other.least, masses }
    }

    fn most(&self) -> i64 {
        self.least + self.masses.len() as i64 - 1
    }

    fn negated(mut self) -> Self {
        self.masses.reverse();
        Self { least: -self.most(), ..self }
    }
}

pub(super) fn parse(text: &str, truncation: Truncation) -> Result<NamedLaw, String> {
    let text: String = text.to_lowercase().split_whitespace().collect();
    let mut total = Sum::constant(0);
    let mut faces = 0;
    for term in text.replace('-', "+-").trim_start_matches('+').split('+') {
        let sum = parse_term(term.trim_start_matches('-'), &mut faces)?;
        total = total.plus(&if term.starts_with('-') { sum.negated() } else { sum });
    }
    if faces == 0 {
        return Err("it has no die; write a sum such as dice:2d6+1".into());
    }
    let support = (total.least as f64, total.most() as f64);
    NamedLaw::new(Definition::Dice(text), of_masses(support.0, total.masses, support)?, truncation)
}

/// Reads `7`, `d6`, `3d6` or `4d6kh3`, and adds to the `faces` of all dice so far.
fn parse_term(term: &str, faces: &mut usize) -> Result<Sum, String> {
    let unknown = || {
        format!(
            "{} is not dice or a whole number; write a sum such as dice:2d6+1 or dice:4d6kh3",
            quoted(term)
        )
    };
    let number = |digits: &str| digits.parse::<u32>().map(|number| number as usize).map_err(|_| unknown());
    let Some((count, rest)) = term.split_once('d') else { return Ok(Sum::constant(number(term)? as i64)) };
    let count = if count.is_empty() { 1 } else { number(count)? };
    let (sides, choice) = rest.split_at(rest.find(['k', 'd']).unwrap_or(rest.len()));
    let sides = if sides == "%" { 100 } else { number(sides)? };
    *faces = faces.saturating_add(count.saturating_mul(sides));
    if count == 0 || sides < 2 {
        return Err(unknown());
    } else if *faces > MAX_FACES || !choice.is_empty() && (count * sides > MAX_CHOSEN_FACES || count > 100) {
        return Err(format!(
            "its dice have more than {MAX_FACES} faces in all, or more than {MAX_CHOSEN_FACES} where some are dropped, which is the limit"
        ));
    }
    let (rule, chosen) = choice.split_at(choice.trim_end_matches(|digit: char| digit.is_ascii_digit()).len());
    let chosen = if chosen.is_empty() { 1 } else { number(chosen)? };
    let (kept, is_highest) = match rule {
        "" => return Ok(Sum::of_dice(count, sides)),
        "k" | "kh" => (chosen, true),
        "kl" => (chosen, false),
        "d" | "dl" => (count.saturating_sub(chosen), true),
        "dh" => (count.saturating_sub(chosen), false),
        _ => return Err(unknown()),
    };
    if !(1..=count).contains(&kept) {
        return Err(format!("{} must keep from 1 to {count} dice", quoted(term)));
    }
    Ok(Sum::of_best(count, sides, kept, is_highest))
}

/// The sum of usual dice that a `sample` fits, if it is far likelier from those than from any even spread.
pub(crate) fn likely_dice(sample: &[i128]) -> Option<String> {
    /// Uniform values reach this ratio of likelihoods for given dice once in three million times.
    const LN_CONVINCING: f64 = 15.0;
    let least = i32::try_from(*sample.iter().min()?).ok()?;
    let most = i32::try_from(*sample.iter().max()?).ok().filter(|&most| most.abs_diff(least) < 1000)?;
    let n = sample.len() as f64;
    let mean = sample.iter().map(|&value| value as f64).sum::<f64>() / n;
    let variance = sample.iter().map(|&value| (value as f64 - mean).powi(2)).sum::<f64>() / n;
    let alike = USUAL_SIDES.into_iter().flat_map(|sides| (2..=10).map(move |count| vec![(count, sides)]));
    let unlike = USUAL_SIDES.into_iter().flat_map(|large| {
        USUAL_SIDES
            .into_iter()
            .filter(move |&small| (4..large).contains(&small))
            .map(move |small| vec![(1, large), (1, small)])
    });
    let judge = |dice: Vec<(usize, usize)>| {
        let due: f64 = dice.iter().map(|&(count, sides)| (count * (sides * sides - 1)) as f64 / 12.0).sum();
        if (variance / due - 1.0).abs() > 7.0 / n.sqrt() {
            return None;
        }
        let sum =
            dice.iter().fold(Sum::constant(0), |sum, &(count, sides)| sum.plus(&Sum::of_dice(count, sides)));
        let shift = (mean - (sum.least + sum.most()) as f64 / 2.0).round() as i64;
        let mut counts = vec![0u64; sum.masses.len()];
        for &value in sample {
            *counts.get_mut(usize::try_from(value as i64 - shift - sum.least).ok()?)? += 1;
        }
        let even = f64::from(most - least + 1);
        let ln_ratio: f64 =
            counts.iter().zip(&sum.masses).map(|(&count, mass)| count as f64 * (mass * even).ln()).sum();
        let classes = Classes::merge_neighbours(&sum.masses, sample.len() as u64, 5.0);
        let fits = ln_ratio > LN_CONVINCING
            && classes.degrees_of_freedom() > 0
            && classes.test(&counts).tails.ln_upper > -12.0;
        let terms: Vec<String> = dice.iter().map(|(count, sides)| format!("{count}d{sides}")).collect();
        let name = terms.join("+") + &if shift == 0 { String::new() } else { format!("{shift:+}") };
        fits.then_some((ln_ratio, name))
    };
    alike.chain(unlike).filter_map(judge).max_by(|left, right| left.0.total_cmp(&right.0)).map(|best| best.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_counting_every_roll() {
        type Rule = fn([i32; 4]) -> i32;
        let sorted = |mut dice: [i32; 4]| {
            dice.sort_unstable();
            dice
        };
        let rules: [(&str, bool, Rule); 4] = [
            ("2d6 + D6 - d6 - 2", false, |[a, b, c, d]| a + b + c - d - 2),
            ("4d6kh3", true, |[_, b, c, d]| b + c + d),
            ("4d6dl", true, |[_, b, c, d]| b + c + d),
            ("4d6kl2+1", true, |[a, b, _, _]| a + b + 1),
        ];
        for (text, is_sorted, rule) in rules {
            let rolls = (0..1296).map(|roll| [1, 6, 36, 216].map(|unit| roll / unit % 6 + 1));
            let sums: Vec<i32> =
                rolls.map(|dice| rule(if is_sorted { sorted(dice) } else { dice })).collect();
            let law = parse(text, Truncation::default()).unwrap();
            for bound in -8..20 {
                let share = sums.iter().filter(|&&sum| sum <= bound).count() as f64 / 1296.0;
                assert!((law.split(bound.into()).0 - share).abs() < 1e-12, "{text} up to {bound}");
            }
        }
    }
}
