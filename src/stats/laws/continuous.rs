//! The distribution functions of the continuous laws.
//!
//! Each tail is computed by itself and never as 1 less the other, since the tests of tails reach to 2^-72. A location is
//! taken off before the offset is added, which loses nothing however narrow the law is beside its place.

use std::f64::consts::{PI, SQRT_2};

use statrs::function::erf::erfc;

use super::shape::{LawShape, Split};
use crate::stats::beta::beta as beta_tails;
use crate::stats::gamma::{gamma as gamma_tails, normal as normal_tails};
use crate::stats::tails::Tails;

type ShapeResult = Result<LawShape, String>;

const ALL: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

pub(super) fn normal(mean: f64, sd: f64) -> ShapeResult {
    let sd = size("sd", sd)?;
    let ln_split: Split = Box::new(move |x, offset| {
        let tails = normal_tails(((x - mean) + offset) / sd);
        (tails.ln_lower, tails.ln_upper)
    });
    Ok(LawShape {
        scale: sd,
        ln_split: Some(ln_split),
        ..located(mean, 1.0, move |distance| centred_normal(distance, sd))
    })
}

pub(super) fn uniform(min: f64, max: f64) -> ShapeResult {
    between(min, max, move |from_min, to_max| (from_min / (max - min), to_max / (max - min)))
}

pub(super) fn triangular(min: f64, max: f64, mode: f64) -> ShapeResult {
    if !(min..=max).contains(&mode) {
        return Err("`mode` must be from `min` to `max`".into());
    }
    // The mass within `near` of an end, on a side of this `length`, and the mass beyond it.
    let side = move |near: f64, far: f64, length: f64| {
        let width = max - min;
        let beyond = (width - length) + (far - (width - length)) * (1.0 + near / length);
        (near / length * near / width, beyond / width)
    };
    between(min, max, move |from_min, to_max| {
        if from_min <= mode - min {
            side(from_min, to_max, mode - min)
        } else {
            mirrored(side(to_max, from_min, max - mode))
        }
    })
}

pub(super) fn exponential(rate: f64) -> ShapeResult {
    at_rate(rate, standard_exponential)
}

pub(super) fn weibull(shape: f64, scale: f64) -> ShapeResult {
    let shape = size("shape", shape)?;
    Ok(scaled(size("scale", scale)?, move |z| standard_exponential(z.powf(shape))))
}

pub(super) fn pareto(shape: f64, scale: f64) -> ShapeResult {
    let shape = size("shape", shape)?;
    let scale = size("scale", scale)?;
    let excess = located(scale, scale, move |z| standard_exponential(shape * z.ln_1p()));
    Ok(LawShape { support: (scale, f64::INFINITY), location: None, ..excess })
}

pub(super) fn lognormal(mean: f64, sd: f64) -> ShapeResult {
    if !(-230.0..=230.0).contains(&mean) {
        return Err("the mean of its logarithm must be from -230 to 230".into());
    }
    let sd = size("scale", sd)?;
    Ok(LawShape { scale: mean.exp(), ..scaled(1.0, move |x| centred_normal(x.ln() - mean, sd)) })
}

pub(super) fn gamma(shape: f64, rate: f64) -> ShapeResult {
    let shape = moderate("shape", shape)?;
    at_rate(rate, move |z| standard_gamma(shape, z))
}

pub(super) fn chi_squared(df: f64) -> ShapeResult {
    let shape = half_of("df", df)?;
    Ok(scaled(2.0, move |z| standard_gamma(shape, z)))
}

pub(super) fn chi(df: f64) -> ShapeResult {
    let shape = half_of("df", df)?;
    Ok(scaled(1.0, move |z| standard_gamma(shape, z * z / 2.0)))
}

pub(super) fn inverse_gamma(shape: f64, rate: f64) -> ShapeResult {
    let shape = moderate("shape", shape)?;
    Ok(scaled(size("rate", rate)?, move |z| mirrored(standard_gamma(shape, 1.0 / z))))
}

pub(super) fn levy(location: f64, scale: f64) -> ShapeResult {
    let law = located(location, size("scale", scale)?, |z| mirrored(standard_gamma(0.5, 0.5 / z)));
    Ok(LawShape { support: (location, f64::INFINITY), ..law })
}

pub(super) fn beta(a: f64, b: f64) -> ShapeResult {
    let a = moderate("a", a)?;
    let b = moderate("b", b)?;
    let law = between(0.0, 1.0, move |x, y| masses(beta_tails(a, b, x, y)))?;
    Ok(LawShape { location: None, ..law })
}

pub(super) fn fisher(df1: f64, df2: f64) -> ShapeResult {
    let a = half_of("df1", df1)?;
    let b = half_of("df2", df2)?;
    Ok(scaled(1.0, move |z| beta_of_odds(a, b, z * (df1 / df2))))
}

pub(super) fn student(df: f64, location: f64, scale: f64) -> ShapeResult {
    let b = half_of("df", df)?;
    Ok(located(location, size("scale", scale)?, move |z| {
        symmetric(z, beta_of_odds(0.5, b, z * z / df).1 / 2.0)
    }))
}

pub(super) fn cauchy(location: f64, scale: f64) -> ShapeResult {
    Ok(located(location, size("scale", scale)?, |z| symmetric(z, z.abs().recip().atan() / PI)))
}

pub(super) fn laplace(location: f64, scale: f64) -> ShapeResult {
    Ok(located(location, size("scale", scale)?, |z| symmetric(z, (-z.abs()).exp() / 2.0)))
}

pub(super) fn gumbel(location: f64, scale: f64) -> ShapeResult {
    Ok(located(location, size("scale", scale)?, |z| mirrored(standard_exponential((-z).exp()))))
}

/// The law of `location` + `scale`·Z, where `standard` splits Z.
fn located(
    location: f64,
    scale: f64,
    standard: impl Fn(f64) -> (f64, f64) + Send + Sync + 'static,
) -> LawShape {
    let split = Box::new(move |x: f64, offset: f64| standard(((x - location) + offset) / scale));
    LawShape { split, support: ALL, is_discrete: false, location: Some(location), scale, ln_split: None }
}

/// The law of `scale`·Z, for a positive Z.
fn scaled(scale: f64, standard: impl Fn(f64) -> (f64, f64) + Send + Sync + 'static) -> LawShape {
    LawShape { support: (0.0, f64::INFINITY), location: None, ..located(0.0, scale, standard) }
}

/// The law of Z/`rate`, for a positive Z.
fn at_rate(rate: f64, standard: impl Fn(f64) -> (f64, f64) + Send + Sync + 'static) -> ShapeResult {
    Ok(LawShape { scale: 1.0 / size("rate", rate)?, ..scaled(1.0, move |x| standard(x * rate)) })
}

/// A law with two ends, which `inner` splits by the distance to each.
fn between(
    min: f64,
    max: f64,
    inner: impl Fn(f64, f64) -> (f64, f64) + Send + Sync + 'static,
) -> ShapeResult {
    if max - min < 1e-100 {
        return Err("`max` must be above `min`".into());
    }
    let split = Box::new(move |x: f64, offset: f64| inner((x - min) + offset, (max - x) - offset));
    Ok(LawShape {
        split,
        support: (min, max),
        is_discrete: false,
        location: Some(min),
        scale: max - min,
        ln_split: None,
    })
}

fn centred_normal(x: f64, sd: f64) -> (f64, f64) {
    symmetric(x, erfc(x.abs() / (sd * SQRT_2)) / 2.0)
}

fn standard_exponential(z: f64) -> (f64, f64) {
    // Below 2^-25 the subtraction would leave too few digits.
    let above = (-z).exp();
    (if z < 3e-8 { -(-z).exp_m1() } else { 1.0 - above }, above)
}

fn standard_gamma(shape: f64, z: f64) -> (f64, f64) {
    masses(gamma_tails(shape, z.min(1e300)))
}

/// The beta law at the point x with x/(1 - x) = `odds`.
fn beta_of_odds(a: f64, b: f64, odds: f64) -> (f64, f64) {
    let odds = odds.min(f64::MAX);
    masses(beta_tails(a, b, odds / (1.0 + odds), 1.0 / (1.0 + odds)))
}

/// For a law that is even about 0, and has this `tail` beyond |z|.
fn symmetric(z: f64, tail: f64) -> (f64, f64) {
    if z < 0.0 { (tail, 1.0 - tail) } else { (1.0 - tail, tail) }
}

fn mirrored((below, above): (f64, f64)) -> (f64, f64) {
    (above, below)
}

fn masses(tails: Tails) -> (f64, f64) {
    (tails.ln_lower.exp(), tails.ln_upper.exp())
}

/// The bound leaves room for values 1e150 times larger or smaller.
fn size(key: &str, number: f64) -> Result<f64, String> {
    if (1e-100..=1e100).contains(&number) {
        Ok(number)
    } else {
        Err(format!("`{key}` must be above 0, from 1e-100 to 1e100"))
    }
}

/// A shape of the gamma or the beta law. With a smaller one nearly all values are 0 or 1, and with a larger one the
/// expansions are slow.
fn moderate(key: &str, shape: f64) -> Result<f64, String> {
    if (1e-6..=1e6).contains(&shape) { Ok(shape) } else { Err(format!("`{key}` must be from 1e-6 to 1e6")) }
}

/// The shape that so many degrees of freedom stand for.
fn half_of(key: &str, df: f64) -> Result<f64, String> {
    moderate(key, df / 2.0).map_err(|_| format!("`{key}` must be from 2e-6 to 2e6"))
}

#[cfg(test)]
mod tests {
    use crate::stats::NamedLaw;

    #[test]
    fn both_tails_agree_with_mpmath() {
        for (law, x, below, above) in [
            ("normal:mean=1e13,sd=1", 9999999999992.75, 2.0838581587e-13, 1.0),
            ("triangular:min=1,max=3,mode=1", 1.000000001, 1.0000000825e-09, 9.9999999900e-01),
            ("triangular:max=4,mode=1", 3.99999, 9.9999999999e-01, 8.3333333334e-12),
            ("exponential:rate=3", 1e-20, 3.0000000000e-20, 1.0),
            ("weibull:shape=9000,scale=3", 3.001, 9.9999999809e-01, 1.9112680875e-09),
            ("pareto:shape=0.01,scale=2", 1e100, 8.9930444499e-01, 1.0069555501e-01),
            ("lognormal:s=0.5,scale=20", 900.0, 1.0, 1.3356649176e-14),
            ("gamma:shape=1e-5", 1e-100, 9.9770582264e-01, 2.2941773618e-03),
            ("chi:df=0.001", 1e-140, 7.2439381990e-01, 2.7560618010e-01),
            ("inversegamma:shape=0.02,rate=3", 1e120, 9.9588457631e-01, 4.1154236889e-03),
            ("levy:location=1e12", 1000000000000.0156, 1.2441921149e-15, 1.0),
            ("beta:a=1e-5,b=3e-5", 1e-140, 7.4758617873e-01, 2.5241382127e-01),
            ("beta:a=2,b=0.01", 0.9999999999999, 2.5127432853e-01, 7.4872567147e-01),
            ("beta:a=1e6,b=5e5", 0.664, 2.2704693180e-12, 1.0),
            ("f:df1=5,df2=0.2", 1e120, 1.0, 8.1931541420e-13),
            ("f:df1=0.004,df2=30", 1e-130, 5.4334137958e-01, 4.5665862042e-01),
            ("t:df=0.01", -1e149, 1.5702812121e-02, 9.8429718788e-01),
            ("t:df=3", 1e-09, 5.0000000037e-01, 4.9999999963e-01),
            ("t:df=1000", 9.0, 1.0, 5.5645385859e-19),
            ("cauchy", 1e20, 1.0, 3.1830988618e-21),
            ("laplace:scale=2", -90.0, 1.4312592903e-20, 1.0),
            ("gumbel", 48.0, 1.0, 1.4251640827e-21),
        ] {
            let split = NamedLaw::parse(law).unwrap().split(x);
            for (got, wanted) in [(split.0, below), (split.1, above)] {
                assert!((got / wanted - 1.0f64).abs() < 1e-8, "{law} at {x}: {split:?}");
            }
        }
    }

    #[test]
    fn a_point_between_two_doubles_is_not_rounded() {
        let law = NamedLaw::parse("uniform:min=1e15,max=1000000000000001").unwrap();
        assert_eq!(law.split_near(1e15 + 0.25, 0.0625), (0.3125, 0.6875));
    }
}
