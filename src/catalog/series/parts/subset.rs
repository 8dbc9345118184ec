//! Do the values at some places differ from all the others?

use super::aspect::{Aspect, ClassShares, Feature, Moments};
use super::search::{CandidateSearch, Measured};
use super::series::Series;
use crate::catalog::Statistic;

/// Some places of a series.
pub(crate) trait Subset: Copy {
    /// How many of its values each class has.
    fn counts(self) -> Vec<u64>;

    /// The places, counted from 1: "1 to 100", "3, 10, 17 and so on".
    fn places(self) -> String;
}

/// The subset that differs most, in any aspect. Each of the `subsets` comes with the logarithm of its tries.
pub(crate) fn clearest<S: Subset>(
    series: &Series,
    shares: &ClassShares,
    subsets: impl Iterator<Item = (S, f64)>,
) -> Statistic {
    let moments: Vec<Moments> = series.aspects.iter().map(|aspect| shares.moments(aspect)).collect();
    let mut search = CandidateSearch::new();
    for (subset, ln_tries) in subsets {
        let counts = subset.counts();
        let inside = counts.iter().sum::<u64>() as f64;
        let outside = 1.0 - inside / shares.total as f64;
        if inside == 0.0 || outside == 0.0 {
            continue;
        }
        let root = (inside * outside).sqrt();
        for (aspect, moments) in series.aspects.iter().zip(&moments) {
            let sum = aspect.sum(&counts) - inside * moments.mean;
            let deviations = sum / (root * moments.variance.sqrt());
            let skewness = moments.skewness * (2.0 * outside - 1.0) / root;
            search.offer((subset, aspect, sum, deviations), deviations, skewness, ln_tries + aspect.ln_tries);
        }
    }
    search.statistic(|(subset, aspect, sum, deviations)| {
        let counts = subset.counts();
        let others: Vec<u64> = shares.counts.iter().zip(&counts).map(|(all, own)| all - own).collect();
        let inside: u64 = counts.iter().sum();
        let share = inside as f64 / shares.total as f64;
        let weights = [(1.0 - share, inside), (-share, shares.total - inside)];
        let comparison = compared(series, aspect, sum > 0.0, [&counts, &others], "the others");
        Measured {
            deviations,
            ln_tail: shares.ln_tail(aspect, &weights, sum),
            detail: format!("{}, {}s {}", topic(series, aspect), series.noun(), subset.places()),
            finding: format!("{} {comparison}.", series.those_at(&subset.places())),
        }
    })
}

/// An aspect in a word or two.
pub(crate) fn topic(series: &Series, aspect: &Aspect) -> String {
    match aspect.feature {
        Feature::Level => "level".into(),
        Feature::Spread => "spread".into(),
        Feature::Face(face) => format!("share of {}", series.name(face..face + 1)),
    }
}

/// The end of a sentence on how some values differ from `others`, with the `counts` of both by class.
pub(crate) fn compared(
    series: &Series,
    aspect: &Aspect,
    is_more: bool,
    counts: [&[u64]; 2],
    others: &str,
) -> String {
    let how = match (aspect.feature, is_more) {
        _ if !series.has_order() => "differ from",
        (Feature::Level, true) => "are higher than",
        (Feature::Level, false) => "are lower than",
        (Feature::Spread, true) => "are spread more widely than",
        (Feature::Spread, false) => "are spread less widely than",
        (Feature::Face(_), _) => "differ from",
    };
    let high = aspect.high_classes(&series.masses);
    let [own, theirs] = counts.map(|counts| {
        let within: u64 = high.iter().flat_map(|classes| &counts[classes.clone()]).sum();
        100.0 * within as f64 / counts.iter().sum::<u64>().max(1) as f64
    });
    let places = (1.0 - (own - theirs).abs().log10().floor()).clamp(0.0, 5.0) as usize;
    let names: Vec<String> = high.into_iter().map(|classes| series.name(classes)).collect();
    format!("{how} {others}: {own:.places$}% of them are {}, against {theirs:.places$}%", names.join(" or "))
}
