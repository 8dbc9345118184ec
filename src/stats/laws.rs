//! The laws that a user's values may follow, by name and parameters.

use std::f64::consts::SQRT_2;
use std::fmt;

use statrs::distribution::{
    self as named, Binomial, ContinuousCDF, Discrete, DiscreteCDF, Hypergeometric, NegativeBinomial, Poisson,
};
use statrs::function::erf::erfc;

use super::gamma::gamma;
use crate::text::{key_values, parse_integer, quoted, suggest};

/// A discrete law is kept as a table of at most so many values.
const MAX_TABLE: usize = 1 << 20;
/// The table ends where the masses fall below this.
const NEGLIGIBLE: f64 = 1e-40;

/// P(X ≤ x) and P(X > x), each accurate where it is small.
type Split = Box<dyn Fn(f64) -> (f64, f64) + Send + Sync>;

/// A law with its parameters.
pub(crate) struct Distribution {
    family: &'static Family,
    parameters: Vec<f64>,
    shape: Shape,
}

struct Shape {
    split: Split,
    /// The least and the greatest value that it can take.
    support: (f64, f64),
    is_discrete: bool,
}

struct Family {
    /// The first is the one that is printed.
    names: &'static [&'static str],
    /// Each with its default, if it has one.
    parameters: &'static [(&'static str, Option<f64>)],
    shape: fn(&[f64]) -> Result<Shape, String>,
}

const ZERO: Option<f64> = Some(0.0);
const ONE: Option<f64> = Some(1.0);
const PLACED: &[(&str, Option<f64>)] = &[("location", ZERO), ("scale", ONE)];
const POSITIVE: (f64, f64) = (0.0, f64::INFINITY);

#[rustfmt::skip]
const FAMILIES: &[Family] = &[
    Family { names: &["normal", "gaussian"], parameters: &[("mean", ZERO), ("sd", ONE)], shape: |p| normal(p[0], p[1]) },
    Family { names: &["uniform"], parameters: &[("min", ZERO), ("max", ONE)], shape: |p| continuous(named::Uniform::new(p[0], p[1])) },
    Family { names: &["exponential", "exp"], parameters: &[("rate", ONE)], shape: |p| continuous(named::Exp::new(p[0])) },
    Family { names: &["lognormal"], parameters: PLACED, shape: |p| continuous(named::LogNormal::new(p[0], p[1])) },
    Family { names: &["gamma", "erlang"], parameters: &[("shape", None), ("rate", ONE)], shape: |p| gamma_of(p[0], p[1], |x| x) },
    Family { names: &["chisquared", "chisquare", "chi2"], parameters: &[("df", None)], shape: |p| gamma_of(p[0] / 2.0, 0.5, |x| x) },
    Family { names: &["chi"], parameters: &[("df", None)], shape: |p| gamma_of(p[0] / 2.0, 0.5, |x| x * x) },
    Family { names: &["inversegamma"], parameters: &[("shape", None), ("rate", ONE)], shape: |p| continuous(named::InverseGamma::new(p[0], p[1])) },
    Family { names: &["beta"], parameters: &[("a", None), ("b", None)], shape: |p| continuous(named::Beta::new(moderate(p[0])?, moderate(p[1])?)) },
    Family { names: &["t", "student", "studentt", "studentst"], parameters: &[("df", None), ("location", ZERO), ("scale", ONE)], shape: |p| continuous(named::StudentsT::new(p[1], p[2], moderate(p[0])?)) },
    Family { names: &["f", "fishersnedecor"], parameters: &[("df1", None), ("df2", None)], shape: |p| continuous(named::FisherSnedecor::new(moderate(p[0])?, moderate(p[1])?)) },
    Family { names: &["cauchy"], parameters: PLACED, shape: |p| continuous(named::Cauchy::new(p[0], p[1])) },
    Family { names: &["laplace"], parameters: PLACED, shape: |p| continuous(named::Laplace::new(p[0], p[1])) },
    Family { names: &["gumbel"], parameters: PLACED, shape: |p| continuous(named::Gumbel::new(p[0], p[1])) },
    Family { names: &["levy"], parameters: PLACED, shape: |p| continuous(named::Levy::new(p[0], p[1])) },
    Family { names: &["weibull"], parameters: &[("shape", None), ("scale", ONE)], shape: |p| continuous(named::Weibull::new(p[0], p[1])) },
    Family { names: &["pareto"], parameters: &[("shape", None), ("scale", ONE)], shape: |p| continuous(named::Pareto::new(p[1], p[0])) },
    Family { names: &["triangular"], parameters: &[("min", ZERO), ("max", ONE), ("mode", None)], shape: |p| continuous(named::Triangular::new(p[0], p[1], p[2])) },
    Family { names: &["bernoulli"], parameters: &[("p", Some(0.5))], shape: |p| discrete(Binomial::new(p[0], 1), p[0]) },
    Family { names: &["binomial"], parameters: &[("n", None), ("p", Some(0.5))], shape: |p| discrete(Binomial::new(p[1], whole(p[0])?), p[0] * p[1]) },
    Family { names: &["poisson"], parameters: &[("lambda", None)], shape: |p| discrete(Poisson::new(p[0]), p[0]) },
    Family { names: &["geometric"], parameters: &[("p", None)], shape: |p| discrete(named::Geometric::new(p[0]), 1.0) },
    Family { names: &["negativebinomial"], parameters: &[("r", None), ("p", None)], shape: |p| discrete(NegativeBinomial::new(p[0], p[1]), p[0] * (1.0 - p[1]) / p[1]) },
    Family { names: &["hypergeometric"], parameters: &[("population", None), ("successes", None), ("draws", None)], shape: |p| discrete(Hypergeometric::new(whole(p[0])?, whole(p[1])?, whole(p[2])?), p[1] * p[2] / p[0]) },
];

/// Other names that a parameter goes by, each with ours. One counts only in a law that has ours and not the other.
const SYNONYMS: [(&str, &str); 19] = [
    ("mu", "mean"),
    ("loc", "mean"),
    ("sigma", "sd"),
    ("std", "sd"),
    ("scale", "sd"),
    ("mu", "location"),
    ("loc", "location"),
    ("meanlog", "location"),
    ("sigma", "scale"),
    ("sdlog", "scale"),
    ("lambda", "rate"),
    ("mean", "lambda"),
    ("rate", "lambda"),
    ("alpha", "a"),
    ("beta", "b"),
    ("freedom", "df"),
    ("k", "df"),
    ("low", "min"),
    ("high", "max"),
];

impl Distribution {
    /// Reads text such as `normal:mean=10,sd=2`. `others` are further names that the caller would have taken.
    pub fn parse(text: &str, others: &[&str]) -> Result<Self, String> {
        let (name, arguments) = text.split_once(':').unwrap_or((text, ""));
        let plain = name.trim().to_lowercase().replace(['-', '_'], "");
        let family =
            FAMILIES.iter().find(|family| family.names.contains(&plain.as_str())).ok_or_else(|| {
                let names = FAMILIES.iter().map(|family| family.names[0]).chain(others.iter().copied());
                format!("there is no law {}{}", quoted(name), suggest(name, names))
            })?;
        let build = || {
            let parameters = family.read(arguments)?;
            Ok(Self { shape: (family.shape)(&parameters)?, family, parameters })
        };
        build().map_err(|why: String| format!("the law {}: {why}", quoted(text)))
    }

    /// P(X ≤ x) and P(X > x).
    pub fn split(&self, x: f64) -> (f64, f64) {
        let Shape { split, support: (least, most), is_discrete } = &self.shape;
        if x < *least || x == *least && !is_discrete {
            (0.0, 1.0)
        } else if x >= *most {
            (1.0, 0.0)
        } else {
            let (below, above) = split(x);
            (below.clamp(0.0, 1.0), above.clamp(0.0, 1.0))
        }
    }

    /// The least x with P(X ≤ x) ≥ `below`, where `above` is 1 - `below`. Bisecting the floats in their order
    /// takes 64 steps for any law and any tail.
    pub fn quantile(&self, below: f64, above: f64) -> f64 {
        let flip = |bits: i64| bits ^ (bits >> 63) & i64::MAX;
        let value = |rank: i64| f64::from_bits(flip(rank) as u64);
        let [mut low, mut high] = [-1e150f64, 1e150].map(|end| flip(end.to_bits() as i64));
        while low + 1 < high {
            let middle = low.midpoint(high);
            let split = self.split(value(middle));
            let is_reached = if below < above { split.0 >= below } else { split.1 <= above };
            *(if is_reached { &mut high } else { &mut low }) = middle;
        }
        value(high)
    }

    pub fn support(&self) -> (f64, f64) {
        self.shape.support
    }

    /// Whether its values are whole numbers.
    pub fn is_discrete(&self) -> bool {
        self.shape.is_discrete
    }
}

impl fmt::Display for Distribution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self.family.parameters.iter().zip(&self.parameters);
        let pairs: Vec<String> = pairs.map(|((key, _), value)| format!("{key}={value}")).collect();
        write!(formatter, "{}:{}", self.family.names[0], pairs.join(","))
    }
}

impl Family {
    fn read(&self, arguments: &str) -> Result<Vec<f64>, String> {
        let mut keys: Vec<&str> = self.parameters.iter().map(|parameter| parameter.0).collect();
        let ours = |key: &str| {
            let synonym = SYNONYMS.iter().find(|(other, ours)| *other == key && keys.contains(ours));
            synonym.filter(|_| !keys.contains(&key)).map_or(key.to_string(), |synonym| synonym.1.into())
        };
        let renamed = arguments.split_terminator(',').map(|pair| match pair.split_once('=') {
            Some((key, value)) => format!("{}={value}", ours(key.trim())),
            None => pair.into(),
        });
        let renamed = renamed.collect::<Vec<_>>().join(",");
        // NumPy and SciPy give a gamma or an exponential law by its scale, which is 1/rate.
        let has_scale = ["exponential", "gamma"].contains(&self.names[0]);
        keys.extend(has_scale.then_some("scale"));
        let given = key_values(&renamed, &keys)?;
        let number = |key: &str, text: &str| {
            let number = text.parse().ok().or_else(|| Some(parse_integer(text).ok()? as f64));
            number.filter(|number: &f64| number.abs() < 1e100).ok_or(format!("`{key}` must be a number"))
        };
        let read = |&(key, default): &(&str, Option<f64>)| match (given.get(key), given.get("scale")) {
            (Some(_), Some(_)) if has_scale && key == "rate" => {
                Err("give `rate` or `scale`, not both".into())
            }
            (None, Some(scale)) if has_scale && key == "rate" => number("scale", scale).map(f64::recip),
            (Some(text), _) => number(key, text),
            (None, _) => default.ok_or(format!("it needs `{key}`, as in {}:{key}=…", self.names[0])),
        };
        self.parameters.iter().map(read).collect()
    }
}

fn whole(number: f64) -> Result<u64, String> {
    let is_whole = number.fract() == 0.0 && (0.0..=1e9).contains(&number);
    if is_whole { Ok(number as u64) } else { Err(format!("{number} is not a whole number from 0 to 1e9")) }
}

/// For a shape or degrees of freedom. Beyond these bounds the incomplete beta function loses digits.
fn moderate(number: f64) -> Result<f64, String> {
    if (0.01..=1e4).contains(&number) {
        Ok(number)
    } else {
        Err(format!("{number} is not from 0.01 to 10000"))
    }
}

fn continuous(
    law: Result<impl ContinuousCDF<f64, f64> + Send + Sync + 'static, impl fmt::Display>,
) -> Result<Shape, String> {
    let law = law.map_err(|why| why.to_string().to_lowercase())?;
    let support = (law.min(), law.max());
    Ok(Shape { split: Box::new(move |x| (law.cdf(x), law.sf(x))), support, is_discrete: false })
}

/// One call of the error function gives both sides.
fn normal(mean: f64, sd: f64) -> Result<Shape, String> {
    let split = move |x: f64| {
        let tail = erfc((x - mean).abs() / (sd * SQRT_2)) / 2.0;
        if x < mean { (tail, 1.0 - tail) } else { (1.0 - tail, tail) }
    };
    let shape =
        Shape { split: Box::new(split), support: (f64::NEG_INFINITY, f64::INFINITY), is_discrete: false };
    if sd > 0.0 { Ok(shape) } else { Err("`sd` must be above 0".into()) }
}

/// The law of X where `of`(X) is gamma. Our own function keeps the mass that a small shape puts below 1e-15.
fn gamma_of(shape: f64, rate: f64, of: fn(f64) -> f64) -> Result<Shape, String> {
    if !((0.01..=1e6).contains(&shape) && rate > 0.0 && rate.is_finite()) {
        return Err("its shape must be from 0.01 to 1e6, and its rate above 0".into());
    }
    let split = move |x| {
        let tails = gamma(shape, (of(x) * rate).min(1e300));
        (tails.ln_lower.exp(), tails.ln_upper.exp())
    };
    Ok(Shape { split: Box::new(split), support: POSITIVE, is_discrete: false })
}

/// Sums the masses from each end of a table, which reaches out both ways from the likely value `centre`.
fn discrete(
    law: Result<impl Discrete<u64, f64> + DiscreteCDF<u64, f64>, impl fmt::Display>,
    centre: f64,
) -> Result<Shape, String> {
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
    let total: f64 = masses.iter().sum();
    if masses.len() >= MAX_TABLE {
        return Err(too_wide.into());
    } else if masses.len() < 2 || masses.iter().any(|mass| mass / total > 0.9999) {
        return Err("it has one value more than 9,999 times in 10,000".into());
    }
    let running = |sum: &mut f64, mass: &f64| Some(std::mem::replace(sum, *sum + mass / total));
    let below: Vec<f64> = masses.iter().chain(&[0.0]).scan(0.0, running).collect();
    let above: Vec<f64> = masses.iter().rev().chain(&[0.0]).scan(0.0, running).collect();
    let split = move |x: f64| {
        let reached = ((x.floor() - first + 1.0).max(0.0) as usize).min(masses.len());
        (below[reached], above[masses.len() - reached])
    };
    Ok(Shape { split: Box::new(split), support: (law.min() as f64, law.max() as f64), is_discrete: true })
}
