//! Sound values of every law, with parameters from all over the range that is accepted, written at each precision.
//! Each is drawn by the law's definition, and not through the distribution function that is under test.

use std::f64::consts::TAU;

use rand_chacha::ChaCha8Rng as Rng;
use rand_core::Rng as _;

pub const LAWS: [&str; 24] = [
    "normal",
    "uniform",
    "triangular",
    "exponential",
    "gamma",
    "inversegamma",
    "chisquared",
    "chi",
    "beta",
    "t",
    "f",
    "lognormal",
    "cauchy",
    "laplace",
    "gumbel",
    "levy",
    "weibull",
    "pareto",
    "bernoulli",
    "binomial",
    "poisson",
    "geometric",
    "negativebinomial",
    "hypergeometric",
];

/// The ways in which [`written`] writes numbers.
pub const PRECISIONS: u64 = 8;

pub type Draw = Box<dyn Fn(&mut Rng) -> f64>;

/// From 0 to 1, without the ends.
pub fn open(rng: &mut Rng) -> f64 {
    ((rng.next_u64() >> 12) as f64 + 0.5) / 2f64.powi(52)
}

pub fn exponential(rng: &mut Rng) -> f64 {
    -open(rng).ln()
}

pub fn normal(rng: &mut Rng) -> f64 {
    (2.0 * exponential(rng)).sqrt() * (TAU * open(rng)).cos()
}

/// The logarithm of a gamma deviate, which does not underflow for a small shape. The method is Marsaglia and Tsang's.
fn ln_gamma(rng: &mut Rng, shape: f64) -> f64 {
    if shape < 1.0 {
        return ln_gamma(rng, shape + 1.0) - exponential(rng) / shape;
    }
    let d = shape - 1.0 / 3.0;
    loop {
        let z = normal(rng);
        let root = z / (9.0 * d).sqrt();
        let (ln_v, v_less_one) = (3.0 * root.ln_1p(), root * (3.0 + root * (3.0 + root)));
        if root > -1.0 && -exponential(rng) < z * z / 2.0 + d * (ln_v - v_less_one) {
            return d.ln() + ln_v;
        }
    }
}

fn beta(rng: &mut Rng, a: f64, b: f64) -> f64 {
    1.0 / (1.0 + (ln_gamma(rng, b) - ln_gamma(rng, a)).exp())
}

/// The middle one of n uniform numbers has a beta law, and leaves half of them on either side.
fn binomial(rng: &mut Rng, n: f64, p: f64) -> f64 {
    if n == 0.0 {
        return 0.0;
    }
    let rank = (n / 2.0).ceil();
    let middle = beta(rng, rank, n + 1.0 - rank);
    if middle < p {
        rank + binomial(rng, n - rank, (p - middle) / (1.0 - middle))
    } else {
        binomial(rng, rank - 1.0, p / middle)
    }
}

/// The k-th event comes at a gamma time.
fn poisson(rng: &mut Rng, mean: f64) -> f64 {
    let events = mean.floor().max(1.0);
    let time = ln_gamma(rng, events).exp();
    if time < mean { events + poisson(rng, mean - time) } else { binomial(rng, events - 1.0, mean / time) }
}

/// A number of three digits, whose logarithm is even between two powers of ten.
fn sized(rng: &mut Rng, least: f64, most: f64) -> f64 {
    format!("{:.2e}", 10f64.powf(least + (most - least) * open(rng))).parse().unwrap_or(1.0)
}

/// The same, but half of the time an everyday one.
fn wild(rng: &mut Rng, least: f64, most: f64) -> f64 {
    if open(rng) < 0.5 { sized(rng, least, most) } else { sized(rng, least.max(-1.0), most.min(1.5)) }
}

/// A law of this `name` as `--law` takes it, and how to draw from it.
pub fn law(name: &str, rng: &mut Rng) -> (String, Draw) {
    let scale = if open(rng) < 0.3 { 1.0 } else { wild(rng, -99.0, 80.0) };
    let sign = [0.0, 1.0, -1.0][rng.next_u32() as usize % 3];
    let place = sign * scale * wild(rng, -3.0, 15.0) + 0.0;
    let [a, b] = [(); 2].map(|()| wild(rng, -5.6, 6.0));
    let (steep, p) = (wild(rng, -4.0, 12.0), wild(rng, -3.9, -0.01));
    let placed = |standard: fn(&mut Rng) -> f64| -> (String, Draw) {
        (format!("loc={place:e},scale={scale:e}"), Box::new(move |rng| place + scale * standard(rng)))
    };
    let (max, mode) = (place + scale, place + scale * [0.0, 0.3, 1.0][rng.next_u32() as usize % 3]);
    let (parameters, draw): (String, Draw) = match name {
        "normal" => placed(normal),
        "cauchy" => placed(|rng| normal(rng) / normal(rng)),
        "laplace" => placed(|rng| exponential(rng) - exponential(rng)),
        "gumbel" => placed(|rng| -exponential(rng).ln()),
        "levy" => placed(|rng| normal(rng).powi(-2)),
        "uniform" => {
            (format!("min={place:e},max={max:e}"), Box::new(move |rng| place + (max - place) * open(rng)))
        }
        "triangular" => {
            let draw = move |rng: &mut Rng| {
                let [u, v] = [open(rng), open(rng)];
                place + ((max - mode) * u.min(v) + (mode - place) * u.max(v))
            };
            (format!("min={place:e},max={max:e},mode={mode:e}"), Box::new(draw))
        }
        "exponential" => (format!("scale={scale:e}"), Box::new(move |rng| scale * exponential(rng))),
        "gamma" => {
            (format!("shape={a},scale={scale:e}"), Box::new(move |rng| scale * ln_gamma(rng, a).exp()))
        }
        "inversegamma" => {
            (format!("shape={a},rate={scale:e}"), Box::new(move |rng| scale / ln_gamma(rng, a).exp()))
        }
        "chisquared" => (format!("df={a}"), Box::new(move |rng| 2.0 * ln_gamma(rng, a / 2.0).exp())),
        "chi" => (format!("df={a}"), Box::new(move |rng| (2.0 * ln_gamma(rng, a / 2.0).exp()).sqrt())),
        "beta" => (format!("a={a},b={b}"), Box::new(move |rng| beta(rng, a, b))),
        "t" => {
            let draw = move |rng: &mut Rng| {
                place + scale * (normal(rng) / (2.0 * ln_gamma(rng, a / 2.0).exp() / a).sqrt())
            };
            (format!("df={a},loc={place:e},scale={scale:e}"), Box::new(draw))
        }
        "f" => {
            let draw = move |rng: &mut Rng| (ln_gamma(rng, a / 2.0) - ln_gamma(rng, b / 2.0)).exp() * (b / a);
            (format!("df1={a},df2={b}"), Box::new(draw))
        }
        "lognormal" => {
            let (mu, sigma) = (scale.ln().round(), 1.0 / steep);
            (format!("mu={mu},sigma={sigma:e}"), Box::new(move |rng| (mu + sigma * normal(rng)).exp()))
        }
        "weibull" => (
            format!("shape={steep},scale={scale:e}"),
            Box::new(move |rng| scale * exponential(rng).powf(1.0 / steep)),
        ),
        "pareto" => (
            format!("shape={steep},scale={scale:e}"),
            Box::new(move |rng| scale * (exponential(rng) / steep).exp()),
        ),
        "bernoulli" => (format!("p={p}"), Box::new(move |rng| f64::from(open(rng) < p))),
        "binomial" => {
            let n = wild(rng, 0.0, 9.0).ceil();
            (format!("n={n},p={p}"), Box::new(move |rng| binomial(rng, n, p)))
        }
        "poisson" => {
            let mean = wild(rng, -3.9, 9.0);
            (format!("lambda={mean}"), Box::new(move |rng| poisson(rng, mean)))
        }
        "geometric" => (format!("p={p}"), Box::new(move |rng| (exponential(rng) / -(-p).ln_1p()).ceil())),
        "negativebinomial" => {
            let r = wild(rng, -2.0, 4.0);
            let draw = move |rng: &mut Rng| {
                let mean = ln_gamma(rng, r).exp() * (1.0 - p) / p;
                poisson(rng, mean)
            };
            (format!("r={r},p={p}"), Box::new(draw))
        }
        _ => {
            let population = wild(rng, 0.5, 9.0).ceil();
            let successes = (population * p).ceil().min(population - 1.0);
            let draws = wild(rng, 0.0, 2.0).ceil().min(population - 1.0);
            let draw = move |rng: &mut Rng| {
                let one_more = |got: f64, drawn: u32| {
                    got + f64::from(open(rng) * (population - f64::from(drawn)) < successes - got)
                };
                (0..draws as u32).fold(0.0, one_more)
            };
            (format!("population={population},successes={successes},draws={draws}"), Box::new(draw))
        }
    };
    (format!("{name}:{parameters}"), draw)
}

/// The `values` as a file, in one of the [`PRECISIONS`]. Whole numbers keep all their digits, and a narrow type is used only
/// where it can hold a typical value.
pub fn written(values: &[f64], precision: u64, rng: &mut Rng) -> Vec<u8> {
    let text = |form: &dyn Fn(f64) -> String| {
        String::from_iter(values.iter().map(|&value| form(value) + "\n")).into_bytes()
    };
    let npy = |kind: &str, body: Vec<u8>| {
        let header =
            format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({},), }}\n", values.len());
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &body].concat()
    };
    let mut sizes: Vec<f64> =
        values.iter().map(|value| value.abs()).filter(|size| size.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    let typical = sizes.get(sizes.len() / 2).copied().unwrap_or(1.0);
    let are_whole = values.iter().all(|value| value.fract() == 0.0);
    let digits = 1 + rng.next_u32() as usize % 16;
    match precision {
        0 => npy("<f8", values.iter().flat_map(|value| value.to_le_bytes()).collect()),
        _ if are_whole => text(&|value| format!("{value:?}")),
        1 if (1e-18..1e18).contains(&typical) => {
            npy("<f4", values.iter().flat_map(|&value| (value as f32).to_le_bytes()).collect())
        }
        2 if (1e-18..1e18).contains(&typical) => text(&|value| format!("{:?}", value as f32)),
        3 if (1e-2..1e3).contains(&typical) => {
            npy("<f2", values.iter().flat_map(|&value| half::f16::from_f64(value).to_le_bytes()).collect())
        }
        4 => text(&|value| format!("{value:.*e}", digits - 1)),
        5 if sizes.last().is_some_and(|&largest| largest < 1e100) && typical > 1e-6 => {
            text(&|value| format!("{value:.*}", digits.div_ceil(2)))
        }
        // As Python's `round` leaves them.
        6 if typical > 1e-3 => {
            text(&|value| format!("{:?}", format!("{value:.*}", digits % 4).parse().unwrap_or(value)))
        }
        _ => text(&|value| format!("{value:?}")),
    }
}
