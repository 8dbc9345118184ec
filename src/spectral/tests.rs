//! The closed forms against the defining sum, on random small parameters of every family.

use std::f64::consts::TAU;

use num_integer::Integer as _;
use rand_core::{Rng, SeedableRng};
use rustfft::num_complex::Complex64;

use super::{Integer, Method, Spectrum};

struct RandomChoices(rand_pcg::Pcg64);

impl RandomChoices {
    fn below(&mut self, bound: i64) -> i64 {
        (self.0.next_u64() % bound as u64) as i64
    }

    fn pick(&mut self, choices: &[i64]) -> i64 {
        choices[self.below(choices.len() as i64) as usize]
    }

    fn unit(&mut self, m: i64) -> i64 {
        std::iter::repeat_with(|| self.below(m)).find(|a| a.gcd(&m) == 1).unwrap()
    }
}

/// A generator, and one period of it by its plain recurrence.
struct PeriodCase {
    spec: String,
    m: i64,
    terms: Vec<i64>,
}

impl PeriodCase {
    fn draw(dice: &mut RandomChoices, family: &str, largest: i64) -> Self {
        let powers =
            [2, 4, 8, 16, 32, 64, 128, 256, 512, 9, 27, 81, 243, 25, 125, 49, 12, 24, 36, 72, 100, 200, 896];
        let m = if dice.below(3) == 0 { 2 + dice.below(largest - 1) } else { dice.pick(&powers) };
        if m > largest {
            return Self::draw(dice, family, largest);
        }
        let radical: i64 = (2..=m).filter(|p| m % p == 0 && (2..*p).all(|d| p % d != 0)).product();
        let unipotent = dice.below(3) == 0 || family == "int" && dice.below(4) > 0;
        let a = if unipotent { (1 + radical.lcm(&4) * dice.below(m)) % m } else { dice.unit(m) };
        let c = if dice.below(6) == 0 { dice.below(m) } else { dice.unit(m) };
        let t = dice.pick(&[2, 2, 2, 3, 4, 4, 6, 8]);
        let (spec, first) = match family {
            "int" => (format!("int:m={m},a={a},c={c},t={t}"), 0),
            _ => (format!("{family}:m={m},a={a},c={c}"), if family == "mcg" { c } else { 0 }),
        };
        let increment = |k: i64| match family {
            "mcg" => 0,
            "lcg" => c,
            "ck" => c * k,
            _ => c * (k / t),
        };
        let length = if family == "int" { 4 * t * m * m } else { 4 * m * m }
            .min(40_000 * if family == "mcg" { 1 } else { 4 });
        let terms =
            (0..length).scan(first, |x, k| Some(std::mem::replace(x, (a * *x + increment(k)) % m))).collect();
        Self::trimmed(spec, m, terms)
    }

    fn draw_mrg(dice: &mut RandomChoices) -> Self {
        let m = dice.pick(&[2, 3, 3, 4, 5, 5, 6, 7, 7]);
        let mut a: Vec<i64> = (0..dice.pick(&[0, 1, 1, 2])).map(|_| dice.below(m)).collect();
        a.push(dice.unit(m));
        let mut terms = vec![1];
        for _ in 0..1200 {
            terms.push(a.iter().zip(terms.iter().rev()).map(|(a, x)| a * x).sum::<i64>() % m);
        }
        Self::trimmed(
            format!("mrg:m={m},a={}", a.iter().map(i64::to_string).collect::<Vec<_>>().join("/")),
            m,
            terms,
        )
    }

    fn trimmed(spec: String, m: i64, mut terms: Vec<i64>) -> Self {
        terms.truncate(
            (1..terms.len()).find(|&period| terms[period..] == terms[..terms.len() - period]).unwrap(),
        );
        Self { spec, m, terms }
    }

    /// The defining sum for each s0.
    fn powers(&self, lags: &[i64], s: &[i64]) -> Vec<f64> {
        let n = self.terms.len();
        let phase = |k: usize| {
            lags.iter().zip(s).map(|(&lag, s)| s * self.terms[(k + lag as usize) % n]).sum::<i64>() % self.m
        };
        let signal: Vec<Complex64> =
            (0..n).map(|k| Complex64::cis(TAU * phase(k) as f64 / self.m as f64)).collect();
        let circle: Vec<Complex64> = (0..n).map(|k| Complex64::cis(TAU * k as f64 / n as f64)).collect();
        let sum =
            |s0: usize| signal.iter().enumerate().map(|(k, y)| y * circle[s0 * k % n]).sum::<Complex64>();
        (0..n).map(|s0| sum(s0).norm_sqr() / n as f64).collect()
    }

    /// Q at every site, each coordinate the residue nearest zero.
    fn all_qualities(&self, lags: &[i64]) -> Vec<f64> {
        let size = |residue: i64, of: i64| residue.min(of - residue).pow(2);
        let mut qualities = Vec::new();
        for code in 0..self.m.pow(lags.len() as u32) {
            let s: Vec<i64> = (0..lags.len() as u32).map(|place| code / self.m.pow(place) % self.m).collect();
            for (s0, z) in self.powers(lags, &s).into_iter().enumerate().skip(usize::from(code == 0)) {
                let length = size(s0 as i64, self.terms.len() as i64)
                    + s.iter().map(|&s| size(s, self.m)).sum::<i64>();
                qualities.push((length as f64).sqrt() / z);
            }
        }
        qualities
    }

    fn spectrum(&self, lags: &[i64]) -> Spectrum {
        let spectrum = Spectrum::new(&self.spec).unwrap().with_lags(&integers(lags)).unwrap();
        assert_eq!(spectrum.period(), (self.terms.len() as i64).into(), "{}", self.spec);
        spectrum
    }
}

fn integers(numbers: &[i64]) -> Vec<Integer> {
    numbers.iter().map(|&number| number.into()).collect()
}

/// So many cases of each family with periods up to `longest`, each with lags for n dimensions.
fn cases(seed: u64, count: usize, largest: i64, longest: usize, n: usize) -> Vec<(PeriodCase, Vec<i64>)> {
    let mut dice = RandomChoices(SeedableRng::seed_from_u64(seed));
    let mut cases = Vec::new();
    for family in ["mcg", "lcg", "ck", "int", "mrg"] {
        let largest = if family == "ck" || family == "int" { largest.min(128) } else { largest };
        let draw = || {
            let case = if family == "mrg" {
                PeriodCase::draw_mrg(&mut dice)
            } else {
                PeriodCase::draw(&mut dice, family, largest)
            };
            let (start, gap) = if dice.below(3) == 0 { (dice.below(5), 1 + dice.below(7)) } else { (0, 1) };
            (case, (0..n as i64).map(|j| start + j * gap).collect())
        };
        cases
            .extend(std::iter::repeat_with(draw).filter(|(case, _)| case.terms.len() <= longest).take(count));
    }
    cases
}

#[test]
fn power_equals_the_defining_sum_at_every_s0() {
    let mut dice = RandomChoices(SeedableRng::seed_from_u64(9));
    let mut closed = 0;
    for (case, lags) in (1..=4).flat_map(|n| cases(n as u64, 40, 1000, 600, n)) {
        let spectrum = case.spectrum(&lags);
        // Scaling reaches the levels on which s_a shares much with the modulus.
        for scale in [1, dice.below(case.m).gcd(&case.m), case.m / 2.gcd(&case.m)] {
            let s: Vec<i64> = lags.iter().map(|_| scale * (dice.below(2 * case.m) - case.m)).collect();
            let expected = case.powers(&lags, &s);
            let method = spectrum.power(&0.into(), &integers(&s)).unwrap().method;
            closed += usize::from(method == Method::ClosedForm);
            for (s0, z) in (0..).zip(expected) {
                let power = spectrum.power(&s0.into(), &integers(&s)).unwrap().power;
                assert!(
                    (power - z).abs() < 1e-7,
                    "{} at {s0}, {s:?}, lags {lags:?}: {power} against {z}",
                    case.spec
                );
            }
        }
    }
    assert!(closed > 1200, "only {closed} of 2400 went to a closed form");
}

#[test]
fn quality_equals_the_brute_force_minimum() {
    for (case, lags) in [(1, 256, 260), (2, 36, 130), (3, 12, 100)]
        .into_iter()
        .flat_map(|(n, m, period)| cases(n as u64, 70, m, period, n))
    {
        let all = case.all_qualities(&lags);
        let least = all.iter().copied().fold(f64::INFINITY, f64::min);
        let sites = all.iter().filter(|&&q| q < least * (1.0 + 1e-9)).count();
        let spectrum = case.spectrum(&lags);
        let quality = spectrum.quality(lags.len()).unwrap();
        assert!(
            (quality.q / least - 1.0).abs() < 1e-9 && quality.sites == sites,
            "{} {lags:?}: {quality:?} against {least}, {sites}",
            case.spec
        );
        let at_witness = spectrum.power(&quality.witness.s0, &quality.witness.s).unwrap();
        assert!((at_witness.log2_power.unwrap() - quality.log2_power).abs() < 1e-9);
    }
}

#[test]
fn distribution_equals_a_count_of_all_sites() {
    for (case, _) in cases(7, 40, 100, 200, 1) {
        let all: Vec<f64> = (0..case.m).flat_map(|s| case.powers(&[0], &[s])).collect();
        let share = |least: f64| all.iter().filter(|&&z| z >= least).count() as f64 / all.len() as f64;
        let distribution = Spectrum::new(&case.spec).unwrap().distribution().unwrap();
        assert!((distribution.nonzero - share(1e-18)).abs() < 1e-9, "{}: {distribution:?}", case.spec);
        assert!(
            distribution.tail.iter().all(|point| (point.share - share(point.z - 1e-9)).abs() < 1e-9),
            "{}",
            case.spec
        );
    }
}

/// Each spec's own terms give the s for which s·X_k is constant, with no theory.
#[test]
fn nu_squared_equals_a_search_of_the_box() {
    let mut dice = RandomChoices(SeedableRng::seed_from_u64(5));
    for round in 0..120 {
        let b = 3 + dice.below(6);
        let n = 2 + round / 6 % 2;
        let spec = match round % 6 {
            0 => format!("mwc:b={b},a={},lag=1", 2 + dice.below(b - 2)),
            1 => format!("cmwc:b={b},a={},lag=1", 2 + dice.below(b - 2)),
            2 => format!("swb:b={},lags=1/3,keep=1,block={}", 2 + b % 2, 1 + dice.below(5)),
            3 => format!(
                "combined:m1=3,a1={}/{},m2=5,a2={}/{}",
                dice.below(3),
                dice.unit(3),
                dice.below(5),
                dice.unit(5)
            ),
            4 => format!("mrg:m=16,a={}/{}", dice.below(16), dice.unit(16)),
            _ => PeriodCase::draw_mrg(&mut dice).spec,
        };
        let spectrum = Spectrum::new(&spec).unwrap();
        let recurrence = spectrum.recurrence();
        let whole = |number: &num_bigint::BigUint| i64::try_from(number).unwrap();
        let m = whole(&recurrence.modulus);
        let terms = Vec::from_iter(recurrence.terms(&0u8.into(), 12).iter().map(whole));
        let reach = if n == 2 { m } else { m.min(16) };
        let vectors = (0..(2 * reach + 1).pow(n)).map(|code| {
            Vec::from_iter((0..n).map(|place| code / (2 * reach + 1).pow(place) % (2 * reach + 1) - reach))
        });
        let is_constant = |s: &Vec<i64>| {
            terms
                .windows(s.len() + 1)
                .all(|x| (0..s.len()).map(|j| s[j] * (x[j + 1] - x[j])).sum::<i64>() % m == 0)
        };
        let least = vectors
            .filter(is_constant)
            .map(|s| s.iter().map(|s| s * s).sum::<i64>())
            .filter(|&length| length > 0)
            .min();
        assert_eq!(
            spectrum.quality(n as usize).unwrap().nu_squared,
            least.map(Integer::from),
            "{spec}, n = {n}"
        );
    }
}

#[test]
fn the_period_of_any_mrg_equals_that_of_stepping() {
    let mut dice = RandomChoices(SeedableRng::seed_from_u64(6));
    for case in std::iter::repeat_with(|| PeriodCase::draw_mrg(&mut dice))
        .filter(|case| case.spec.contains('/'))
        .take(100)
    {
        let family =
            super::family::SpectralFamily::of(&crate::generators::recurrence_of(&case.spec).unwrap().0)
                .unwrap();
        assert_eq!(
            family.period(&super::Factoring::default().start()),
            Some(case.terms.len().into()),
            "{}",
            case.spec
        );
    }
}
