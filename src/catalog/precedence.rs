//! Which statistics a statistician would look at first. The overall p-value of a run gives those most of its weight.

/// A kind of test, and some of its statistics.
pub(crate) type Statistics = (&'static str, &'static [&'static str]);

/// For each kind of values, the plain tests of their distribution. A run's are the first of these that it has. Those of
/// plain words come last, since we make words of all other values.
pub(crate) const FIRST: &[&[Statistics]] = &[
    &[("token_places", &["characters", "worst place"]), ("token_duplicates", &["duplicates"])],
    &[("sphere_harmonics", &["degree 1", "degree 2"])],
    &[("draw_counts", &["items"])],
    &[("shuffle_places", &["item by place"]), ("shuffle_trend", &["trend"])],
    &[("like_sample", &["counts", "largest gap", "location"])],
    &[("outcome_counts", &["counts"])],
    &[("law_fit", &["fit", "location", "spread"])],
    &[("value_counts", &["counts", "leading part"])],
];

/// The same for plain words and fractions.
pub(crate) const FIRST_OF_WORDS: &[Statistics] = &[
    ("value_counts", &["counts", "leading part"]),
    ("value_shape", &["mean", "largest gap"]),
    ("bit_frequency", &["ones", "worst bit"]),
    ("byte_frequency", &["chi-square"]),
];

/// After those come their tests' other statistics, and these kinds: the tails, the neighbours and the trend.
pub(crate) const SECOND: &[&str] = &[
    "law_fit",
    "law_tails",
    "value_shape",
    "value_pairs",
    "outcome_pairs",
    "value_autocorrelation",
    "value_trend",
];

#[cfg(test)]
mod tests {
    use super::*;
    use crate::battery::Battery;

    #[test]
    fn each_is_a_statistic_of_check() {
        let battery = Battery::builtin("check").unwrap();
        let entries = battery.selected(&Default::default()).unwrap();
        let titles =
            |kind: &str| entries.iter().find(|entry| entry.kind.name == kind).expect(kind).test.titles();
        for (kind, statistics) in FIRST.iter().copied().flatten().chain(FIRST_OF_WORDS) {
            assert!(
                statistics.iter().all(|statistic| titles(kind).contains(&statistic.to_string())),
                "{kind}"
            );
        }
        assert!(SECOND.iter().all(|kind| !titles(kind).is_empty()));
    }
}
