//! Two-level testing: any test, run several times on successive values, and then a test of its results.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::catalog::parts::backlog::Backlog;
use crate::catalog::parts::dither::Dither;
use crate::catalog::parts::limits::{require, within};
use crate::catalog::{
    Accumulator, Bits, Built, DeferredWork, Digester, Intake, Judgement, Needs, Refusal, Statistic, Summand,
    Test, TestInput, WordOf, read_parameters,
};
use crate::source::{Field, Origin};
use crate::stats::{Tails, anderson_darling, gamma};
use crate::verdict::Severity;

pub(crate) const KEYS: [&str; 2] = ["replications", "second_level"];

/// With more, the second level would begin to see that most first-level laws are limits.
pub(super) const MAX_REPLICATIONS: u64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Level {
    /// The sum of the statistics, or where that has no known law, of the logarithms of their p-values.
    Sum,
    /// The Anderson-Darling statistic of their p-values.
    Fit,
}

#[derive(Deserialize)]
struct Given {
    replications: Option<u64>,
    second_level: Option<Vec<Level>>,
}

/// The test as `given` by [`KEYS`], which may leave it as it is.
pub(crate) fn replicate((test, mut parameters): Built, mut given: Value) -> Result<Built, Refusal> {
    let statistics = test.titles().len();
    if let Some(level) = given.get_mut(KEYS[1]).filter(|level| !level.is_array()) {
        *level = vec![level.clone(); statistics].into();
    }
    let Given { replications, second_level } = read_parameters(&given)?;
    let count = replications.unwrap_or(1);
    within(KEYS[0], count, 1..=MAX_REPLICATIONS)?;
    if count == 1 {
        require(
            second_level.is_none(),
            KEYS[1],
            "`second_level` is for a test with 2 or more `replications`",
        )?;
        return Ok((test, parameters));
    }
    let levels = second_level.unwrap_or_else(|| vec![Level::Fit; statistics]);
    let each = format_args!(
        "`second_level` must be \"sum\", \"fit\", or a list of {statistics}: one for each statistic"
    );
    require(levels.len() == statistics, KEYS[1], each)?;
    let few = "a fit needs 5 or more `replications`; with fewer, give second_level = \"sum\"";
    require(count >= anderson_darling::MIN_SAMPLES || !levels.contains(&Level::Fit), KEYS[0], few)?;
    require(test.needs()?.groups > 0, KEYS[0], "this test reads no words, so it cannot be replicated")?;
    let most = test.max_replications();
    require(
        count <= most,
        KEYS[0],
        format_args!("with these parameters the law holds for {most} `replications`"),
    )?;
    let is_small = parameters["samples"].as_u64().is_some_and(|samples| samples < 10 * count);
    let coarse = "a fit would see the steps of so small a test; take 10 `samples` for each replication, or \
                  second_level = \"sum\"";
    require(!is_small || !levels.contains(&Level::Fit), KEYS[0], coarse)?;
    require(test.needs()?.bits != Bits::String, KEYS[0], "this test is repeated by its `sequences`")?;
    require(test.needs()?.bits != Bits::Whole, KEYS[0], "this test reads the input as a whole")?;
    parameters[KEYS[0]] = count.into();
    parameters[KEYS[1]] = serde_json::json!(levels);
    Ok((Arc::new(Replicated { test, count, levels }), parameters))
}

#[derive(Clone, Debug)]
struct Replicated {
    test: Arc<dyn Test>,
    count: u64,
    levels: Vec<Level>,
}

impl Test for Replicated {
    fn needs(&self) -> Result<Needs, Refusal> {
        let one = self.test.needs()?;
        // Where many bits keep a rounding error small, the error adds up, by the root of the replications.
        let bits = match one.bits {
            Bits::AtLeast(bits @ 16..) => {
                Bits::AtLeast((bits + self.count.div_ceil(16).ilog2().div_ceil(2)).min(64))
            }
            bits => bits,
        };
        // One replication is being finished while the next is filled.
        Ok(Needs { groups: one.groups.saturating_mul(self.count), memory: 2 * one.memory, bits, ..one })
    }

    fn titles(&self) -> Vec<String> {
        let title = |(title, level): (String, &Level)| match level {
            Level::Sum => format!("{title}, sum"),
            Level::Fit => format!("{title}, fit"),
        };
        self.test.titles().into_iter().zip(&self.levels).map(title).collect()
    }

    fn severity(&self) -> Severity {
        self.test.severity()
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let one = self.test.needs().expect("the parameters have been checked");
        Box::new(Replications {
            plan: self.clone(),
            field: input.field,
            origin: input.origin.clone(),
            word_of: Arc::clone(&input.word_of),
            values_each: one.values(input.field),
            taken: 0,
            current: None,
            done: Backlog::new(),
        })
    }
}

struct Replications {
    plan: Replicated,
    field: Field,
    origin: Origin,
    word_of: WordOf,
    values_each: u64,
    taken: u64,
    /// The replication under way, the most values that it still takes, and its dither.
    current: Option<(Box<dyn Accumulator>, u64, f64)>,
    done: Backlog<(Vec<Statistic>, f64)>,
}

impl Replications {
    fn begin(&self, first: &[u64]) -> (Box<dyn Accumulator>, u64, f64) {
        let word_of = Arc::clone(&self.word_of);
        let before = self.taken;
        let word_of = Arc::new(move |value| word_of(before + value));
        let accumulator = self.plan.test.start(&TestInput::new(self.field, &self.origin, word_of));
        (accumulator, self.values_each, Dither::new(self.done.len() as u64, first).fraction())
    }
}

impl Accumulator for Replications {
    fn update(&mut self, values: &[u64]) -> Intake {
        let mut used = 0;
        while used < values.len() {
            let rest = &values[used..];
            let (mut accumulator, left, dither) = self.current.take().unwrap_or_else(|| self.begin(values));
            let offered = left.min(rest.len() as u64) as usize;
            let (taken, left) = match accumulator.update(&rest[..offered]) {
                Intake::All => (offered, left - offered as u64),
                Intake::FullAfter(taken) => (taken, 0),
            };
            used += taken;
            self.taken += taken as u64;
            if left > 0 {
                self.current = Some((accumulator, left, dither));
                continue;
            }
            self.done.push(move || (accumulator.finish(), dither));
            if self.done.len() as u64 == self.plan.count {
                return Intake::FullAfter(used);
            }
        }
        Intake::All
    }

    fn digester(&self) -> Option<Digester> {
        self.current.as_ref()?.0.digester()
    }

    /// Only `update` ends a replication.
    fn can_absorb(&self, values: usize) -> bool {
        self.current
            .as_ref()
            .is_some_and(|(current, left, _)| *left > values as u64 && current.can_absorb(values))
    }

    fn absorb(&mut self, values: usize, digest: &[u64]) {
        let (current, left, _) = self.current.as_mut().expect("`can_absorb` has agreed");
        current.absorb(values, digest);
        *left -= values as u64;
        self.taken += values as u64;
    }

    fn deferred_work(&mut self) -> Option<DeferredWork> {
        self.done.deferred_work().or_else(|| self.current.as_mut()?.0.deferred_work())
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let results = self.done.results();
        let combine = |(index, &level): (usize, &Level)| {
            second_level(
                level,
                &results.iter().map(|(all, dither)| (&all[index], *dither)).collect::<Vec<_>>(),
            )
        };
        self.plan.levels.iter().enumerate().map(combine).collect()
    }
}

/// One statistic from those of all replications, each with its dither.
pub(super) fn second_level(level: Level, results: &[(&Statistic, f64)]) -> Statistic {
    let tails_of = |judgement| match judgement {
        Judgement::Tails { ln_upper, ln_lower } => Some((ln_upper, ln_lower)),
        _ => None,
    };
    // A fit needs p-values that are uniform, not conservative, and hardly feels the far tail of one.
    let tails =
        |&(statistic, _): &(&Statistic, f64)| tails_of(statistic.limit.unwrap_or(statistic.judgement));
    let Some(all) = results.iter().map(tails).collect::<Option<Vec<_>>>() else {
        return results.iter().find(|result| tails(result).is_none()).expect("one has no tails").0.clone();
    };
    let count = results.len();
    let summand = || {
        let mut summands = results.iter().map(|result| result.0.summand.clone());
        let first = summands.next()??;
        summands.try_fold(first, |sum, next| sum.plus(next?))
    };
    if level == Level::Sum
        && let Some(summand) = summand()
    {
        let sum: f64 = results.iter().map(|result| result.0.value).sum();
        let value = if summand == Summand::Normal { sum / (count as f64).sqrt() } else { sum };
        let mut total = summand.at(value);
        // Counts can fit perfectly, which a continuous law rules out. The sum is at least as likely as its parts.
        for judgement in total.limit.iter_mut().chain([&mut total.judgement]) {
            if let Judgement::Tails { ln_lower: Some(ln_lower), .. } = judgement {
                *ln_lower = ln_lower.max(all.iter().filter_map(|tails| tails.1).sum());
            }
        }
        return total;
    }
    let spread = |(&(ln_upper, ln_lower), &(_, dither)): (&(f64, Option<f64>), _)| {
        Some(Tails { ln_upper, ln_lower: ln_lower? }.spread(dither))
    };
    // A p-value with one tail may be only a bound. Fisher's method stays valid then, and a fit would not.
    let Some(uniform) = all.iter().zip(results).map(spread).collect::<Option<Vec<Tails>>>() else {
        let sum: f64 = all.iter().map(|tails| -tails.0).sum();
        let far: f64 = results.iter().filter_map(|result| Some(-tails_of(result.0.judgement)?.0)).sum();
        let [ln_limit, ln_far] = [sum, far].map(|sum| gamma(count as f64, sum).ln_upper);
        return Statistic::upper_beyond(2.0 * sum, ln_limit, ln_far).detail(format!("-2·Σ ln p of {count}"));
    };
    match level {
        Level::Fit => Statistic::fit(uniform).detail(format!("A² of {count} p-values")),
        Level::Sum => {
            let sum: f64 = uniform.iter().map(|tails| -tails.ln_upper).sum();
            Statistic::two_sided(2.0 * sum, gamma(count as f64, sum.max(1e-300)))
                .detail(format!("-2·Σ ln p of {count}"))
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::catalog::testing::*;
    use crate::{Battery, RowVerdict};

    #[test]
    fn agrees_with_testu01() {
        let gaps = "samples = 5000; interval = [0, 0.25]; replications = 7";
        assert_testu01_fit(kind("gap"), gaps, &[(1.320101, 0.225183)]);
        assert_testu01(kind("gap"), &format!("{gaps}; second_level = 'sum'"), &[(131.560326, 0.203262)]);
        let birthdays =
            "samples = 40000; divisions = '2^20'; dimensions = 2; replications = 3; second_level = 'sum'";
        assert_testu01(kind("birthday_spacings"), birthdays, &[(51.0, 0.150312)]);
        let maxima = "samples = 10000; group_size = 5; classes = 100; replications = 10; second_level = ['sum', 'fit']";
        assert_testu01_fit(kind("maximum_of_t"), maxima, &[(992.96, 0.467548), (0.77723, 0.494074)]);
    }

    #[test]
    fn is_calibrated_for_coarse_and_one_sided_statistics_too() {
        for level in ["sum", "fit"] {
            let parameters =
                format!("samples = 200; view = {{ bit = 0 }}; replications = 20; second_level = '{level}'");
            assert_calibrated(kind("linear_complexity"), &parameters);
        }
        assert_calibrated(kind("serial"), "samples = 500; divisions = 4; dimensions = 2; replications = 5");
        let parameters =
            format!("{}; replications = 50; second_level = 'sum'", kind("repeated_blocks").example);
        assert_eq!(rows(kind("repeated_blocks"), &parameters, sound())[0].verdict, RowVerdict::Pass);
    }

    #[test]
    fn a_sum_of_perfect_fits_is_as_likely_as_it_really_is() {
        let parameters =
            "samples = 20; divisions = 2; dimensions = 1; replications = 2; second_level = 'sum'";
        let row = &rows(kind("serial"), parameters, flawed(|k, _, _| k << 63))[0];
        assert!((10f64.powf(row.log10_p_lower.unwrap()) - 0.176197f64.powi(2)).abs() < 1e-5, "{row:?}");
    }

    #[test]
    fn catches_what_one_replication_misses() {
        let one = "samples = 5000; divisions = 16; dimensions = 2";
        assert_eq!(rows(kind("serial"), one, stuttering(61))[0].verdict, RowVerdict::Pass);
        for level in ["sum", "fit"] {
            let parameters = format!("{one}; replications = 300; second_level = '{level}'");
            assert_catches(kind("serial"), &parameters, &format!("chi-square, {level}"), stuttering(61));
        }
    }

    #[test]
    fn senseless_levels_are_refused() {
        for (keys, cause) in [
            ("samples = 100\nreplications = 3", "5 or more"),
            ("samples = 100\nreplications = 1001", "from 1 to 1000"),
            ("samples = 100\nsecond_level = 'sum'", "2 or more"),
            ("samples = 100\nreplications = 9\nsecond_level = ['sum', 'sum']", "a list of 1"),
            ("samples = 100\nreplications = 9\nsecond_level = 'mean'", "`sum` or `fit`"),
            ("samples = 100\nreplications = 11", "10 `samples` for each"),
            ("samples = 'all'\nreplications = 9", "fixed number"),
        ] {
            let error = Battery::from_toml(&format!("[[test]]\nkind = 'runs_up'\n{keys}")).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
