//! The families of laws that have names and parameters.

use statrs::distribution::{Binomial, Geometric, Hypergeometric, NegativeBinomial, Poisson};

use super::continuous as real;
use super::discrete::{table, whole};
use super::shape::LawShape;
use crate::text::{format_real, key_values, parse_integer};

pub(super) struct LawFamily {
    /// The first is the one that is printed.
    pub names: &'static [&'static str],
    /// Each with its default, if it has one.
    pub parameters: &'static [(&'static str, Option<f64>)],
    pub shape: fn(&[f64]) -> Result<LawShape, String>,
}

const ZERO: Option<f64> = Some(0.0);
const ONE: Option<f64> = Some(1.0);
const PLACED: &[(&str, Option<f64>)] = &[("location", ZERO), ("scale", ONE)];

#[rustfmt::skip]
pub(super) const FAMILIES: &[LawFamily] = &[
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

impl LawFamily {
    /// Whether `min` and `max` are parameters of its own, and so do not truncate it.
    pub fn has_ends(&self) -> bool {
        self.parameters[0].0 == "min"
    }

    /// The parameters that were `given`, and the defaults of the others.
    pub fn completed(&self, given: &[Option<f64>]) -> Result<Vec<f64>, String> {
        let complete = |(given, (key, default)): (&Option<f64>, &(&str, Option<f64>))| {
            given.or(*default).ok_or(format!("it needs `{key}`, as in {}:{key}=…", self.names[0]))
        };
        given.iter().zip(self.parameters).map(complete).collect()
    }

    /// The parameters that have values, as they are written: `mean=10`, `sd=2`.
    pub fn arguments(&self, values: impl Iterator<Item = Option<f64>>) -> Vec<String> {
        let pair =
            |((key, _), value): (&(&str, _), Option<f64>)| Some(format!("{key}={}", format_real(value?)));
        self.parameters.iter().zip(values).filter_map(pair).collect()
    }

    /// Each parameter, if the `arguments` give it.
    pub fn read(&self, arguments: &str) -> Result<Vec<Option<f64>>, String> {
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
            let median = given.get("scale").map(|scale| number("scale", scale)).transpose()?;
            if given.get("location").is_some_and(|location| number("location", location) != Ok(0.0)) {
                return Err("give `s` and `scale` as in SciPy, with no shift, or `mu` and `sigma`".into());
            }
            return Ok(vec![median.map(f64::ln), Some(number("s", s)?)]);
        }
        let read = |&(key, _): &(&str, Option<f64>)| match (given.get(key), given.get("scale")) {
            (Some(_), Some(_)) if has_scale && key == "rate" => {
                Err("give `rate` or `scale`, not both".into())
            }
            (None, Some(scale)) if has_scale && key == "rate" => Ok(Some(number("scale", scale)?.recip())),
            (Some(text), _) => number(key, text).map(Some),
            (None, _) => Ok(None),
        };
        self.parameters.iter().map(read).collect()
    }
}
