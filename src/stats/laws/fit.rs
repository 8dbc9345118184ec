//! A law whose parameters are estimated from the values, by maximum likelihood on their counts in classes.
//!
//! Counts take fixed memory and allow for rounding. With some hundred classes they keep all but 1% of what the values
//! tell of the parameters.

use std::fmt;

use super::families::LawFamily;
use super::guess::guess;
use super::named::{Definition, NamedLaw};
use super::shape::class_masses;
use super::truncation::Truncation;

/// A whole number, or an end of the law, has no smooth likelihood, and the allowance for an estimate would not hold.
const NEVER_ESTIMATED: [(&str, &str); 10] = [
    ("uniform", "min"),
    ("uniform", "max"),
    ("triangular", "min"),
    ("triangular", "max"),
    ("levy", "location"),
    ("pareto", "scale"),
    ("binomial", "n"),
    ("hypergeometric", "population"),
    ("hypergeometric", "successes"),
    ("hypergeometric", "draws"),
];
const DISCRETE: [&str; 5] = ["bernoulli", "binomial", "poisson", "geometric", "negativebinomial"];
/// The first estimate is made on so many classes of the sample.
const FIRST_CLASSES: usize = 64;
const MAX_STEPS: usize = 200;
/// A class in which the law has less is given this, so that its logarithm is finite.
const LEAST_MASS: f64 = 1e-300;

pub(crate) struct OpenLaw {
    family: &'static LawFamily,
    given: Vec<Option<f64>>,
    truncation: Truncation,
}

/// The likeliest law for some counts.
pub(crate) struct Estimate {
    pub law: NamedLaw,
    /// The probability below each edge between classes, and above it.
    pub splits: Vec<(f64, f64)>,
    pub masses: Vec<f64>,
    /// Scores for the classes, one list for each parameter that they can tell from the others. They have mean 0 and
    /// variance 1, and are uncorrelated. The estimate has taken up whatever the counts do along these.
    pub scores: Vec<Vec<f64>>,
}

impl OpenLaw {
    pub(super) fn new(
        family: &'static LawFamily,
        given: Vec<Option<f64>>,
        truncation: Truncation,
    ) -> Result<Self, String> {
        let law = Self { family, given, truncation };
        let is_fixed = |key: &&str| NEVER_ESTIMATED.contains(&(family.names[0], key));
        match law.open().map(|index| family.parameters[index].0).find(is_fixed) {
            Some(key) => {
                Err(format!("`fit` does not estimate an end of a law or a whole number, so give `{key}`"))
            }
            None => Ok(law),
        }
    }

    pub fn is_discrete(&self) -> bool {
        DISCRETE.contains(&self.family.names[0])
    }

    /// The places of the parameters that are to be estimated.
    fn open(&self) -> impl Iterator<Item = usize> + use<> {
        Vec::from_iter((0..self.given.len()).filter(|&index| self.given[index].is_none())).into_iter()
    }

    /// A first estimate from a `sample` that has two different values, or why the law cannot have given it.
    pub fn first_estimate(&self, sample: &[f64]) -> Result<NamedLaw, String> {
        let mut sorted = sample.to_vec();
        sorted.sort_by(f64::total_cmp);
        let mut rough = guess(self.family.names[0], &sorted);
        if let ("binomial", Some(trials)) = (self.family.names[0], self.given[0]) {
            rough[1] = (sorted.iter().sum::<f64>() / sorted.len() as f64 / trials).clamp(1e-6, 1.0 - 1e-6);
        }
        let start = self.given.iter().zip(rough).map(|(given, rough)| given.unwrap_or(rough)).collect();
        let start = NamedLaw::of_family(self.family, start, self.truncation)?;
        // Each edge lies halfway between two different values, so that rounding moves few across it.
        let mut below: Vec<usize> = (0..FIRST_CLASSES)
            .map(|class| {
                sorted.partition_point(|&value| value <= sorted[class * sorted.len() / FIRST_CLASSES])
            })
            .filter(|&below| below < sorted.len())
            .collect();
        below.dedup();
        let edges: Vec<f64> = below.iter().map(|&below| sorted[below - 1].midpoint(sorted[below])).collect();
        let ends = [&[0], &below[..], &[sorted.len()]].concat();
        let counts: Vec<u64> = ends.array_windows().map(|[from, to]| (to - from) as u64).collect();
        Ok(self.estimate(&start, &edges, &counts).law)
    }

    /// The law that makes these `counts` between `edges` likeliest, by Fisher's scoring from the `start`.
    pub fn estimate(&self, start: &NamedLaw, edges: &[f64], counts: &[u64]) -> Estimate {
        let Definition::Family(_, parameters) = &start.definition else {
            unreachable!("it has come from here")
        };
        let mut best = self.at(parameters.clone(), edges).expect("the start is a law");
        let total = counts.iter().sum::<u64>() as f64;
        let likelihood = |trial: &Trial| -> f64 {
            counts.iter().zip(&trial.masses).map(|(&count, mass)| count as f64 * mass.ln()).sum()
        };
        let mut directions = self.directions(&best, edges);
        for _ in 0..MAX_STEPS {
            let mut step = vec![0.0; best.parameters.len()];
            let mut distance = 0.0;
            for Direction { scores, change } in &directions {
                let mean = counts.iter().zip(scores).map(|(&count, score)| count as f64 * score).sum::<f64>()
                    / total;
                step.iter_mut().zip(change).for_each(|(step, change)| *step += mean * change);
                distance += total * mean * mean;
            }
            // It has then come within a thousandth of a standard error.
            if distance < 1e-6 {
                break;
            }
            let longest = step.iter().fold(1.0, |longest: f64, step| longest.max(step.abs()));
            let shortened = |halvings: i32| self.moved(&best, &step, 0.5f64.powi(halvings) / longest, edges);
            let so_far = likelihood(&best);
            let Some(better) = (0..24).filter_map(shortened).find(|trial| likelihood(trial) > so_far) else {
                break;
            };
            let gain = likelihood(&better) - so_far;
            best = better;
            directions = self.directions(&best, edges);
            if gain < 1e-7 {
                break;
            }
        }
        let Trial { law, splits, masses, .. } = best;
        Estimate {
            law,
            splits,
            masses,
            scores: directions.into_iter().map(|direction| direction.scores).collect(),
        }
    }

    fn at(&self, parameters: Vec<f64>, edges: &[f64]) -> Option<Trial> {
        let law = NamedLaw::of_family(self.family, parameters.clone(), self.truncation).ok()?;
        let inside = |mass: f64| mass.clamp(LEAST_MASS, 1.0);
        let splits: Vec<(f64, f64)> = edges
            .iter()
            .map(|&edge| law.split(edge))
            .map(|(below, above)| (inside(below), inside(above)))
            .collect();
        let masses = class_masses(&splits).into_iter().map(inside).collect();
        Some(Trial { parameters, law, splits, masses })
    }

    /// The law that lies `length` times a `step` away. A place moves in units of the law's scale, a probability in its
    /// log-odds, and any other parameter in its logarithm.
    fn moved(&self, from: &Trial, step: &[f64], length: f64, edges: &[f64]) -> Option<Trial> {
        let mut parameters = from.parameters.clone();
        for index in self.open() {
            let value = parameters[index];
            let step = step[index] * length;
            parameters[index] = match self.family.parameters[index].0 {
                "mean" | "location" => value + step * from.parameters[index + 1],
                "mode" => value + step * from.law.scale(),
                "p" => 1.0 / (1.0 + (1.0 / value - 1.0) * (-step).exp()),
                _ => value * step.exp(),
            };
        }
        self.at(parameters, edges)
    }

    /// The score of each open parameter, made orthonormal by Gram and Schmidt's method.
    fn directions(&self, at: &Trial, edges: &[f64]) -> Vec<Direction> {
        /// The step of the differences that stand for derivatives.
        const NUDGE: f64 = 1e-5;
        let product = |left: &[f64], right: &[f64]| -> f64 {
            at.masses.iter().zip(left).zip(right).map(|((mass, left), right)| mass * left * right).sum()
        };
        let mut directions: Vec<Direction> = Vec::new();
        for index in self.open() {
            let mut change: Vec<f64> =
                (0..at.parameters.len()).map(|other| f64::from(other == index)).collect();
            // A place that is large beside its scale moves only in larger steps.
            let is_place = ["mean", "location"].contains(&self.family.parameters[index].0);
            let step =
                if is_place { 1e-13 * (at.parameters[index] / at.parameters[index + 1]).abs() } else { 0.0 };
            let nudge = step.clamp(NUDGE, 0.5);
            let [Some(up), Some(down)] = [nudge, -nudge].map(|length| self.moved(at, &change, length, edges))
            else {
                continue;
            };
            let slope = |(up, down): (&f64, &f64)| (up / down).ln() / (2.0 * nudge);
            let mut scores: Vec<f64> = up.masses.iter().zip(&down.masses).map(slope).collect();
            let length = product(&scores, &scores).sqrt();
            for earlier in &directions {
                let shared = product(&scores, &earlier.scores);
                scores.iter_mut().zip(&earlier.scores).for_each(|(own, other)| *own -= shared * other);
                change.iter_mut().zip(&earlier.change).for_each(|(own, other)| *own -= shared * other);
            }
            let left = product(&scores, &scores).sqrt();
            if left > 1e-6 * length.max(1.0) {
                scores.iter_mut().chain(&mut change).for_each(|number| *number /= left);
                directions.push(Direction { scores, change });
            }
        }
        directions
    }
}

struct Trial {
    parameters: Vec<f64>,
    law: NamedLaw,
    splits: Vec<(f64, f64)>,
    masses: Vec<f64>,
}

/// A `change` of the parameters, and how it moves the logarithm of each class's probability.
struct Direction {
    scores: Vec<f64>,
    change: Vec<f64>,
}

impl fmt::Display for OpenLaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut arguments = self.family.arguments(self.given.iter().copied());
        arguments.extend(self.truncation.arguments().chain(["fit".into()]));
        write!(formatter, "{}:{}", self.family.names[0], arguments.join(","))
    }
}
