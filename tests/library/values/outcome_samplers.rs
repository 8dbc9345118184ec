//! Sound outcomes of each kind, with drawn parameters. Each is drawn by its definition.

use std::fmt::Display;
use std::path::Path;

use rand_chacha::ChaCha8Rng as Rng;

use super::samplers::{exponential, normal, open};

pub const KINDS: [&str; 10] =
    ["weights", "dice", "draw", "labelled shuffle", "truncated", "cdf", "fit", "sphere", "like", "tokens"];

/// The names and values of options, and the text of the outcomes.
type Input = (Vec<(&'static str, String)>, String);

/// So many outcomes of a `kind`. A table or another sample is written to the file `table`.
pub fn input(kind: &str, rng: &mut Rng, count: usize, table: &Path) -> Input {
    let stored = |text: String| {
        std::fs::write(table, text).expect("the folder takes a file");
        table.display().to_string()
    };
    let (law, text) = match kind {
        "weights" => {
            let weights = weights(rng);
            let rows = weights.iter().enumerate().map(|(label, weight)| format!("品{label},{weight}\n"));
            (
                format!("weights:@{}", stored(rows.collect())),
                lines(count, || format!("品{}", pick(rng, &weights))),
            )
        }
        "dice" => dice(rng, count),
        "draw" => draw(rng, count),
        "labelled shuffle" => {
            let items = 3 + below(rng, 20);
            let cards =
                |rng: &mut Rng| joined(sample(rng, items, items).iter().map(|card| format!("♠{card}")), " ");
            ("shuffle".into(), lines(count.div_ceil(items).max(4), || cards(rng)))
        }
        "truncated" => truncated(rng, count),
        "cdf" => {
            let weights = weights(rng);
            let all: f64 = weights.iter().sum();
            let point =
                |end: usize| format!("{},{}\n", end * end, weights[..end].iter().sum::<f64>() / all + 0.0);
            let value = || {
                let piece = pick(rng, &weights) as f64;
                piece * piece + (2.0 * piece + 1.0) * open(rng)
            };
            (format!("cdf:@{}", stored((0..=weights.len()).map(point).collect())), lines(count, value))
        }
        "fit" => fit(rng, count),
        "sphere" => sphere(rng, count),
        "like" => {
            let (weights, form, other) = (weights(rng), below(rng, 4), (count / 4) << below(rng, 5));
            let mut value = || match form {
                0 => format!("品{}", pick(rng, &weights)),
                1 => (exponential(rng) * 5.0).floor().to_string(),
                2 => format!("{:.1}", normal(rng)),
                _ => normal(rng).exp().to_string(),
            };
            return (vec![("like", stored(lines(other.max(30), &mut value)))], lines(count, value));
        }
        _ => return (vec![("format", "token".into())], tokens(rng, count)),
    };
    (vec![("law", law)], text)
}

fn below(rng: &mut Rng, bound: usize) -> usize {
    (open(rng) * bound as f64) as usize
}

fn lines<T: Display>(count: usize, mut line: impl FnMut() -> T) -> String {
    (0..count).map(|_| format!("{}\n", line())).collect()
}

fn joined<T: Display>(parts: impl IntoIterator<Item = T>, between: &str) -> String {
    Vec::from_iter(parts.into_iter().map(|part| part.to_string())).join(between)
}

/// Up to 200 of them, which differ by a factor of up to some 10,000.
fn weights(rng: &mut Rng) -> Vec<f64> {
    let (labels, spread) = (1 + 200f64.powf(open(rng)) as usize, 9.0 * open(rng));
    (0..labels).map(|_| (spread * open(rng)).exp().ceil()).collect()
}

fn pick(rng: &mut Rng, weights: &[f64]) -> usize {
    let mut left = open(rng) * weights.iter().sum::<f64>();
    let is_reached = |weight: &f64| {
        left -= weight;
        left < 0.0
    };
    weights.iter().position(is_reached).unwrap_or(0)
}

/// So many `picks` of the numbers from 1 to `pool`, in the order of their drawing.
fn sample(rng: &mut Rng, picks: usize, pool: usize) -> Vec<usize> {
    let mut left: Vec<usize> = (1..=pool).collect();
    (0..picks).map(|_| left.swap_remove(below(rng, left.len()))).collect()
}

fn dice(rng: &mut Rng, count: usize) -> (String, String) {
    let (dice, faces, bonus) = (2 + below(rng, 9), [2, 4, 6, 10, 20, 100][below(rng, 6)], below(rng, 5));
    let kept = if below(rng, 2) == 0 { dice } else { 1 + below(rng, dice) };
    let sum = || {
        let mut rolls: Vec<usize> = (0..dice).map(|_| 1 + below(rng, faces)).collect();
        rolls.sort_unstable();
        rolls[dice - kept..].iter().sum::<usize>() + bonus
    };
    (format!("dice:{dice}d{faces}kh{kept}+{bonus}"), lines(count, sum))
}

fn draw(rng: &mut Rng, count: usize) -> (String, String) {
    let pool = 5 + below(rng, 86);
    let (picks, is_sorted) = (2 + below(rng, (pool - 3).min(19)), below(rng, 2) == 0);
    let numbers = || {
        let mut numbers = sample(rng, picks, pool);
        if is_sorted {
            numbers.sort_unstable();
        }
        joined(numbers, " ")
    };
    (format!("draw:{picks}/{pool}"), lines(count, numbers))
}

fn truncated(rng: &mut Rng, count: usize) -> (String, String) {
    let least = (open(rng) * 100.0).round() / 10.0 + 1.0;
    let first_within =
        |draw: &mut dyn FnMut() -> Option<f64>| std::iter::repeat_with(draw).flatten().next().unwrap_or(0.0);
    match below(rng, 4) {
        // Marsaglia's method for a normal tail.
        0 => {
            let mut draw = || {
                Some((least * least + 2.0 * exponential(rng)).sqrt())
                    .filter(|value| open(rng) * value < least)
            };
            (format!("normal:min={least}"), lines(count, || first_within(&mut draw)))
        }
        1 => {
            let mut draw = || Some(least + 3.0 * normal(rng)).filter(|value| (0.0..12.0).contains(value));
            (
                format!("normal:mean={least},sd=3,min=0,max=12"),
                lines(count, || format!("{:.2}", first_within(&mut draw))),
            )
        }
        2 => ("exponential:min=20,max=22".into(), lines(count, || 20.0 + exponential(rng) % 2.0)),
        _ => {
            let mut draw = || {
                Some((0..20).filter(|_| open(rng) < 0.4).count() as f64)
                    .filter(|&value| value >= least.floor())
            };
            (format!("binomial:n=20,p=0.4,min={}", least.floor()), lines(count, || first_within(&mut draw)))
        }
    }
}

fn fit(rng: &mut Rng, count: usize) -> (String, String) {
    let (scale, shape, family) = (10f64.powf(4.0 * open(rng) - 2.0), 1 + below(rng, 5), below(rng, 7));
    let value = || match family {
        0 => scale * (shape as f64 + normal(rng)),
        1 => scale * exponential(rng),
        2 => scale * (normal(rng) / shape as f64).exp(),
        3 => scale * (0..shape).map(|_| exponential(rng)).sum::<f64>(),
        4 => scale * exponential(rng).powf(1.0 / shape as f64),
        5 => scale * normal(rng) / normal(rng),
        _ => {
            let arrivals =
                std::iter::successors(Some(exponential(rng)), |time| Some(time + exponential(rng)));
            arrivals.take_while(|&time| time < shape as f64).count() as f64
        }
    };
    let name = ["normal", "exponential", "lognormal", "gamma", "weibull", "cauchy", "poisson"][family];
    (format!("{name}:fit"), lines(count, value))
}

fn sphere(rng: &mut Rng, count: usize) -> (String, String) {
    let (dimensions, decimals) = ([2, 3, 3, 3, 4, 7][below(rng, 6)], 3 + below(rng, 13));
    let direction = || {
        let point: Vec<f64> = (0..dimensions).map(|_| normal(rng)).collect();
        let length = point.iter().map(|part| part * part).sum::<f64>().sqrt();
        joined(point.iter().map(|part| format!("{:.decimals$}", part / length)), ",")
    };
    ("sphere".into(), lines(count, direction))
}

fn tokens(rng: &mut Rng, count: usize) -> String {
    const DIGITS: &[u8] = b"0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_";
    let (radix, length) = ([10, 16, 32, 36, 62, 64][below(rng, 6)], 6 + below(rng, 27));
    let (form, mut clock) = (below(rng, 4), 1_700_000_000_000);
    let token = || {
        let digits: String = (0..length).map(|_| char::from(DIGITS[below(rng, radix)])).collect();
        clock += below(rng, 5000);
        match form {
            0 => digits,
            1 => format!("sk_live_{digits}"),
            2 => format!("{clock}.{digits}"),
            _ => {
                let number = u128::from(rand_core::Rng::next_u64(rng)) << 64
                    | u128::from(rand_core::Rng::next_u64(rng));
                let rests = std::iter::successors(Some(number), |rest| {
                    Some(rest / radix as u128).filter(|&rest| rest > 0)
                });
                let lowest_first =
                    Vec::from_iter(rests.map(|rest| char::from(DIGITS[(rest % radix as u128) as usize])));
                lowest_first.into_iter().rev().collect()
            }
        }
    };
    lines(count, token)
}
