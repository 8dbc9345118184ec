//! One test that its caller feeds, for the C library's functions that bear TestU01's names.
//!
//! A run reads ahead, and reports only the second level of a replicated test. Those functions must leave a generator
//! just where the test ended, and give the statistics of both levels.

use std::sync::Arc;

use serde_json::Value;

use super::replicated::{Level, MAX_REPLICATIONS, second_level};
use crate::catalog::parts::dither::Dither;
use crate::catalog::rabbit::LowPeaks;
use crate::catalog::{
    Accumulator, Bits, Intake, Judgement, Needs, Refusal, Statistic, Summand, Test, TestInput, build, kinds,
};
use crate::kernels::bits::top_mask;
use crate::source::{Field, Origin, OriginKind, View};
use crate::stats::{Tails, anderson_darling, chi_square, smirnov};
use crate::text::format_size;

/// Tests count on getting at most about so many values at a time.
const BATCH: usize = 2048;
/// The statistics of all replications are kept.
const MOST_REPLICATIONS: u64 = 1_000_000;

/// A test under way.
pub struct SingleTest {
    test: Arc<dyn Test>,
    needs: Needs,
    field: Field,
    replications: u64,
    caution: Option<String>,
    /// The replication under way, and the most groups that it still takes.
    current: Option<(Box<dyn Accumulator>, u64)>,
    /// The statistics of each that has ended.
    done: Vec<Vec<Statistic>>,
    /// A sum of the values, from which discrete p-values are spread over their steps.
    checksum: u64,
}

/// A value and its tails, both of which include the value itself.
#[derive(Clone, Copy, Debug)]
pub struct Figure {
    /// The statistic.
    pub value: f64,
    /// P(statistic ≥ value).
    pub upper: f64,
    /// P(statistic ≤ value).
    pub lower: f64,
}

/// One statistic of a test, in all its replications.
#[derive(Clone, Debug)]
pub struct Replicates {
    /// The statistic's name.
    pub title: String,
    /// Its figure in each replication.
    pub each: Vec<Figure>,
    /// The second level `sum`, or with one replication its own figure.
    pub sum: Figure,
    /// What the test says beside that figure.
    pub detail: Option<String>,
    /// With several replications, the tests of their distribution functions' values: D⁺, D⁻ and A².
    pub fits: Option<[Figure; 3]>,
    /// With several replications of a normal statistic, their sample variance.
    pub variance: Option<Figure>,
    /// Those of a chi-square statistic, in one replication.
    pub degrees_of_freedom: Option<u64>,
    /// The expected value of a count of events, in one replication.
    pub expected: Option<f64>,
}

impl SingleTest {
    /// A test of this `kind`, which may also be `low_peaks`, the seventh of `rabbit`. The error says why it cannot be made.
    pub fn new(kind: &str, parameters: Value, replications: u64) -> Result<Self, String> {
        let build = match kinds().find(|known| known.name == kind) {
            Some(kind) => kind.build,
            None if kind == "low_peaks" => build::<LowPeaks>,
            None => return Err(format!("there is no kind `{kind}`")),
        };
        let (test, _) = build(parameters).map_err(|refusal| refusal.message)?;
        let (needs, mut caution) = match test.needs() {
            Ok(needs) => (needs, None),
            Err(Refusal { rough: Some(needs), message, .. }) => (needs, Some(message)),
            Err(refusal) => return Err(refusal.message),
        };
        if !(1..=MOST_REPLICATIONS).contains(&replications) {
            return Err(format!("there must be from 1 to {MOST_REPLICATIONS} replications"));
        }
        let most = test.max_replications().clamp(1, MAX_REPLICATIONS);
        if replications > most {
            caution.get_or_insert(format!("with these parameters the law holds for {most} replications"));
        }
        if needs.memory > crate::limits::memory() {
            let [needed, there] = [needs.memory, crate::limits::memory()].map(format_size);
            return Err(format!("it needs {needed} of memory, and there are {there}"));
        }
        let read = if let Bits::Top(bits) = needs.bits { bits } else { 64 };
        let field = View::default().field(64, read).ok_or("it needs more than 64 bits")?.reading(read);
        let mut single =
            Self { test, needs, field, replications, caution, current: None, done: Vec::new(), checksum: 0 };
        single.begin();
        Ok(single)
    }

    /// The limit that its parameters go beyond, if its p-values are only rough.
    pub fn caution(&self) -> Option<&str> {
        self.caution.as_deref()
    }

    /// The top bits of each value on which its law rests.
    pub fn bits(&self) -> u32 {
        if let Bits::Top(bits) | Bits::AtLeast(bits) = self.needs.bits { bits } else { 64 }
    }

    /// The values that must come together.
    pub fn group(&self) -> usize {
        self.needs.group
    }

    /// The groups that it takes next, all of which it will use. After its last replication they are 0.
    pub fn wanted(&self) -> usize {
        let Some((accumulator, left)) = &self.current else { return 0 };
        let batch = (BATCH / self.needs.group).max(1) as u64;
        batch.min(*left).min(accumulator.surely_wanted().max(1)) as usize
    }

    /// Takes no more groups than are wanted, with the bits of each value at the top. Returns whether they end a replication.
    pub fn take(&mut self, values: &mut [u64]) -> bool {
        let (mut accumulator, mut left) = self.current.take().expect("values are wanted");
        let mask = top_mask(self.field.value_bits());
        for value in values.iter_mut() {
            *value &= mask;
            self.checksum = self.checksum.wrapping_add(value.swap_bytes());
        }
        left -= (values.len() / self.needs.group) as u64;
        let is_full = accumulator.update(values) != Intake::All || left == 0;
        if is_full {
            self.done.push(accumulator.finish());
            self.begin();
        } else {
            self.current = Some((accumulator, left));
        }
        is_full
    }

    fn begin(&mut self) {
        if (self.done.len() as u64) < self.replications {
            let origin = Origin::new(OriginKind::Function, "generator", 64);
            let input = TestInput::new(self.field, &origin, Arc::new(|value| value));
            self.current = Some((self.test.start(&input), self.needs.groups));
        }
    }

    /// Its statistics, once it wants nothing more.
    pub fn finish(self) -> Vec<Replicates> {
        let mut dither = Dither::new(0, &[self.checksum]);
        let dithers = Vec::from_iter(self.done.iter().map(|_| dither.fraction()));
        let of_statistic = |(index, title): (usize, String)| {
            let results = self.done.iter().map(|all| &all[index]).zip(dithers.iter().copied());
            Replicates::new(title, &Vec::from_iter(results))
        };
        self.test.titles().into_iter().enumerate().map(of_statistic).collect()
    }
}

impl Figure {
    pub(crate) fn new(value: f64, tails: Tails) -> Self {
        Self { value, upper: tails.ln_upper.exp(), lower: tails.ln_lower.exp() }
    }

    fn of(statistic: &Statistic) -> Self {
        Self::new(statistic.value, tails(statistic.judgement))
    }
}

/// A statistic that has none, which no test of TestU01's gives, has NaN.
fn tails(judgement: Judgement) -> Tails {
    match judgement {
        Judgement::Tails { ln_upper, ln_lower: Some(ln_lower) } => Tails { ln_upper, ln_lower },
        Judgement::Tails { ln_upper, ln_lower: None } => Tails::from_upper(ln_upper),
        _ => Tails { ln_upper: f64::NAN, ln_lower: f64::NAN },
    }
}

impl Replicates {
    /// Each of the `results` comes with its dither.
    fn new(title: String, results: &[(&Statistic, f64)]) -> Self {
        let first = results[0].0;
        let is_replicated = results.len() > 1;
        let sum = if is_replicated { second_level(Level::Sum, results) } else { first.clone() };
        let each = Vec::from_iter(results.iter().map(|result| Figure::of(result.0)));
        let is_normal = first.summand == Some(Summand::Normal);
        Self {
            title,
            sum: Figure::of(&sum),
            detail: sum.detail,
            fits: is_replicated.then(|| fits(results)),
            variance: (is_replicated && is_normal).then(|| variance(&each)),
            degrees_of_freedom: first.degrees_of_freedom,
            expected: if let Some(Summand::Events { mean, .. }) = first.summand { Some(mean) } else { None },
            each,
        }
    }
}

fn fits(results: &[(&Statistic, f64)]) -> [Figure; 3] {
    let spread = |&(statistic, dither): &(&Statistic, f64)| {
        tails(statistic.limit.unwrap_or(statistic.judgement)).spread(dither)
    };
    let uniform = Vec::from_iter(results.iter().map(spread));
    let above = smirnov(uniform.iter().map(|tails| tails.ln_lower.exp()).collect());
    let below = smirnov(uniform.iter().map(|tails| tails.ln_upper.exp()).collect());
    [above, below, anderson_darling::test(uniform)].map(|(value, tails)| Figure::new(value, tails))
}

fn variance(each: &[Figure]) -> Figure {
    let count = each.len() as f64;
    let mean = each.iter().map(|figure| figure.value).sum::<f64>() / count;
    let squares: f64 = each.iter().map(|figure| (figure.value - mean).powi(2)).sum();
    Figure::new(squares / (count - 1.0), chi_square(count - 1.0, squares.max(1e-300)))
}
