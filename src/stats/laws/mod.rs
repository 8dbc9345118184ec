//! The laws that a user's values may follow, by name and parameters.

mod continuous;
mod discrete;
mod shape;

use std::fmt;

use statrs::distribution::{Binomial, Geometric, Hypergeometric, NegativeBinomial, Poisson};

use crate::text::{format_real, key_values, parse_integer, quoted, suggest};
use continuous as real;
use discrete::{table, whole};
use shape::LawShape;

/// A law with its parameters.
pub(crate) struct NamedLaw {
    family: &'static LawFamily,
    parameters: Vec<f64>,
    shape: LawShape,
}

struct LawFamily {
    /// The first is the one that is printed.
    names: &'static [&'static str],
    /// Each with its default, if it has one.
    parameters: &'static [(&'static str, Option<f64>)],
    shape: fn(&[f64]) -> Result<LawShape, String>,
}

const ZERO: Option<f64> = Some(0.0);
const ONE: Option<f64> = Some(1.0);
const PLACED: &[(&str, Option<f64>)] = &[("location", ZERO), ("scale", ONE)];

#[rustfmt::skip]
const FAMILIES: &[LawFamily] = &[
    LawFamily { names: &["normal", "gaussian"], parameters: &[("mean", ZERO), ("sd", ONE)], shape: |p| real::normal(p[0], p[1]) },
    LawFamily { names: &["uniform"], parameters: &[("min", ZERO), ("max", ONE)], shape: |p| real::uniform(p[0], p[1]) },
    LawFamily { names: &["exponential", "exp"], parameters: &[("rate", ONE)], shape: |p| real::exponential(p[0]) },
    LawFamily { names: &["lognormal"], parameters: PLACED, shape: |p| real::lognormal(p[0], p[1]) },
    LawFamily { names: &["gamma", "erlang"], parameters: &[("shape", None), ("rate", ONE)], shape: |p| real::gamma(p[0], p[1]) },
    LawFamily { names: &["chisquared", "chisquare", "chi2"], parameters: &[("df", None)], shape: |p| real::chi_squared(p[0]) },
    LawFamily { names: &["chi"], parameters: &[("df", None)], shape: |p| real::chi(p[0]) },
    LawFamily { names: &["inversegamma"], parameters: &[("shape", None), ("rate", ONE)], shape: |p| real::inverse_gamma(p[0], p[1]) },
    LawFamily { names: &["beta"], parameters: &[("a", None), ("b", None)], shape: |p| real::beta(p[0], p[1]) },
    LawFamily { names: &["t", "student", "studentt", "studentst"], parameters: &[("df", None), ("location", ZERO), ("scale", ONE)], shape: |p| real::student(p[0], p[1], p[2]) },
    LawFamily { names: &["f", "fishersnedecor"], parameters: &[("df1", None), ("df2", None)], shape: |p| real::fisher(p[0], p[1]) },
    LawFamily { names: &["cauchy"], parameters: PLACED, shape: |p| real::cauchy(p[0], p[1]) },
    LawFamily { names: &["laplace"], parameters: PLACED, shape: |p| real::laplace(p[0], p[1]) },
    LawFamily { names: &["gumbel"], parameters: PLACED, shape: |p| real::gumbel(p[0], p[1]) },
    LawFamily { names: &["levy"], parameters: PLACED, shape: |p| real::levy(p[0], p[1]) },
    LawFamily { names: &["weibull"], parameters: &[("shape", None), ("scale", ONE)], shape: |p| real::weibull(p[0], p[1]) },
    LawFamily { names: &["pareto"], parameters: &[("shape", None), ("scale", ONE)], shape: |p| real::pareto(p[0], p[1]) },
    LawFamily { names: &["triangular"], parameters: &[("min", ZERO), ("max", ONE), ("mode", None)], shape: |p| real::triangular(p[0], p[1], p[2]) },
    LawFamily { names: &["bernoulli"], parameters: &[("p", Some(0.5))], shape: |p| table(Binomial::new(p[0], 1), p[0]) },
    LawFamily { names: &["binomial"], parameters: &[("n", None), ("p", Some(0.5))], shape: |p| table(Binomial::new(p[1], whole(p[0])?), p[0] * p[1]) },
    LawFamily { names: &["poisson"], parameters: &[("lambda", None)], shape: |p| table(Poisson::new(p[0]), p[0]) },
    LawFamily { names: &["geometric"], parameters: &[("p", None)], shape: |p| table(Geometric::new(p[0]), 1.0) },
    LawFamily { names: &["negativebinomial"], parameters: &[("r", None), ("p", None)], shape: |p| table(NegativeBinomial::new(p[0], p[1]), p[0] * (1.0 - p[1]) / p[1]) },
    LawFamily { names: &["hypergeometric"], parameters: &[("population", None), ("successes", None), ("draws", None)], shape: |p| table(Hypergeometric::new(whole(p[0])?, whole(p[1])?, whole(p[2])?), p[1] * p[2] / p[0]) },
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

impl NamedLaw {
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
        self.split_near(x, 0.0)
    }

    /// The same at x + `offset`, which need not be a double: the point halfway between two is not.
    pub fn split_near(&self, x: f64, offset: f64) -> (f64, f64) {
        let LawShape { split, support: (least, most), is_discrete, .. } = &self.shape;
        let from_least = (x - least) + offset;
        if from_least < 0.0 || from_least == 0.0 && !is_discrete {
            (0.0, 1.0)
        } else if (x - most) + offset >= 0.0 {
            (1.0, 0.0)
        } else {
            let (below, above) = split(x, offset);
            (below.clamp(0.0, 1.0), above.clamp(0.0, 1.0))
        }
    }

    /// The least x with P(X ≤ x) ≥ `below`, where `above` is 1 - `below`. Bisecting the floats in their order
    /// takes 64 steps for any law and any tail.
    pub fn quantile(&self, below: f64, above: f64) -> f64 {
        /// A quantile is first sought within this reach, whose square is still finite.
        const USUAL: f64 = 1e150;
        let usual = self.quantile_within(USUAL, below, above);
        if usual.abs() < USUAL / 2.0 { usual } else { self.quantile_within(f64::MAX, below, above) }
    }

    fn quantile_within(&self, reach: f64, below: f64, above: f64) -> f64 {
        let flip = |bits: i64| bits ^ (bits >> 63) & i64::MAX;
        let value = |rank: i64| f64::from_bits(flip(rank) as u64);
        let [mut low, mut high] = [-reach, reach].map(|end| flip(end.to_bits() as i64));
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

    /// The number that is added last in drawing a value, if the family has one.
    pub fn location(&self) -> Option<f64> {
        self.shape.location
    }

    /// The number that a standard value is multiplied by.
    pub fn scale(&self) -> f64 {
        self.shape.scale
    }

    /// How many times its own precision a drawn value can be off by. An exponential magnifies the error of a large argument.
    pub fn roughness(&self) -> f64 {
        if self.is_lognormal() { self.parameters[0].abs().max(1.0) } else { 1.0 }
    }

    fn is_lognormal(&self) -> bool {
        self.family.names[0] == "lognormal"
    }

    /// What a user must know of its parameters, where libraries use their names for different things.
    pub fn caution(&self) -> Option<&'static str> {
        self.is_lognormal().then_some(
            "the mean and sd of its logarithm; SciPy's scale is another thing, and is taken as such beside its `s`",
        )
    }

    /// Whether its values are whole numbers.
    pub fn is_discrete(&self) -> bool {
        self.shape.is_discrete
    }
}

impl fmt::Display for NamedLaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self.family.parameters.iter().zip(&self.parameters);
        let pairs: Vec<String> =
            pairs.map(|((key, _), &value)| format!("{key}={}", format_real(value))).collect();
        write!(formatter, "{}:{}", self.family.names[0], pairs.join(","))
    }
}

impl LawFamily {
    fn read(&self, arguments: &str) -> Result<Vec<f64>, String> {
        let mut keys: Vec<&str> = self.parameters.iter().map(|parameter| parameter.0).collect();
        let ours = |key: &str| {
            let synonym = SYNONYMS.iter().find(|(other, ours)| *other == key && keys.contains(ours));
            match synonym {
                Some((_, ours)) if !keys.contains(&key) => ours.to_string(),
                _ => key.to_string(),
            }
        };
        let renamed = arguments.split_terminator(',').map(|pair| match pair.split_once('=') {
            Some((key, value)) => format!("{}={value}", ours(key.trim())),
            None => pair.into(),
        });
        let renamed = renamed.collect::<Vec<_>>().join(",");
        // NumPy and SciPy give a gamma or an exponential law by its scale, which is 1/rate.
        let has_scale = ["exponential", "gamma"].contains(&self.names[0]);
        if has_scale {
            keys.push("scale");
        }
        if self.names[0] == "lognormal" {
            keys.push("s");
        }
        let given = key_values(&renamed, &keys)?;
        let number = |key: &str, text: &str| {
            let number = text.parse().ok().or_else(|| Some(parse_integer(text).ok()? as f64));
            number.filter(|number: &f64| number.abs() < 1e100).ok_or(format!("`{key}` must be a number"))
        };
        // SciPy gives a lognormal law by `s`, the sd of its logarithm, and by `scale`, its median.
        if let Some(s) = given.get("s") {
            let median = given.get("scale").map_or(Ok(1.0), |scale| number("scale", scale))?;
            if given.get("location").is_some_and(|location| number("location", location) != Ok(0.0)) {
                return Err("give `s` and `scale` as in SciPy, with no shift, or `mu` and `sigma`".into());
            }
            return Ok(vec![median.ln(), number("s", s)?]);
        }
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
