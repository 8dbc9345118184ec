//! Do the values have the law of another sample?

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::whole::{AT_MOST, AtMost, worst_of};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::evidence::Bars;
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::{Hypergeometric, MAX_LABELS, Pearson, Terms, WeightedSum};
use crate::words::Values;
use crate::words::outcomes::{Reference, ReferenceClasses};

pub(super) const KIND: Kind = Kind {
    name: "like_sample",
    summary: "values that differ from those of another sample",
    method: "All tails are those of a random split of both samples together, so ties are allowed for. `counts` is the chi-square test \
             of homogeneity, with rare classes gathered. `worst class` is Fisher's exact test of one label or stretch, with the tail \
             multiplied by their number. Numbers have four more. `largest gap` is Smirnov's distance D, whose tail is at most about \
             2·exp(-2·D²·mn/(m+n)). `location` is Wilcoxon's sum of ranks and `spread` Mood's sum of their squares, in standard \
             deviations, with tails by the saddle point. `tails` counts the values beyond the other sample's 1st, 2nd, 4th, … most \
             extreme, under the exact law.",
    meaning: "The two samples do not come from one distribution. If they are of two versions of a program, the change has altered \
              what it draws. Numbers that are printed with fewer digits in one file differ too.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<LikeSample>,
};

/// Fewer values are not judged.
const LEAST_VALUES: u64 = 8;
/// Each class of the chi-square test expects so many values of the smaller sample.
const LEAST_EXPECTED: f64 = 8.0;
/// Numbers are gathered into about so many classes at most. More would thin out a smooth difference.
const MAX_STRETCHES: f64 = 64.0;

#[derive(Debug, Serialize, Deserialize)]
struct LikeSample(AtMost);

impl Test for LikeSample {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(16 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["counts", "worst class", "largest gap", "location", "spread", "tails"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        matches!(source.domain.kind, Values::Like(_)).then_some(Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let Values::Like(reference) = &input.origin.domain.kind else { unreachable!("`subject` has agreed") };
        Box::new(OwnCounts {
            counts: vec![0; reference.counts.len().max(MAX_LABELS)],
            reference: Arc::clone(reference),
        })
    }
}

struct OwnCounts {
    reference: Arc<Reference>,
    counts: Vec<u64>,
}

impl Accumulator for OwnCounts {
    keeps!(counts; reference);

    fn update(&mut self, classes: &[u64]) -> Intake {
        classes.iter().for_each(|&class| self.counts[class as usize] += 1);
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let reference = &*self.reference;
        let theirs = reference.counts.iter().copied().chain(std::iter::repeat(0));
        let classes = (0..).zip(&self.counts).zip(theirs).map(|((class, &ours), theirs)| Class {
            members: class..class + 1,
            ours,
            theirs,
        });
        let classes: Vec<Class> = classes.filter(|class| class.both() > 0).collect();
        let all = Class::of_all(&classes);
        let samples = TwoSamples { reference, classes, all };
        if samples.all.ours < LEAST_VALUES {
            return None;
        }
        Some(match reference.classes {
            ReferenceClasses::Numbers(_) => samples.of_numbers(),
            ReferenceClasses::Labels(_) => samples.of_labels(),
        })
    }
}

/// Some of the reference's classes, and how many values each sample has there.
#[derive(Clone)]
struct Class {
    members: Range<usize>,
    ours: u64,
    theirs: u64,
}

impl Class {
    fn of_all(classes: &[Self]) -> Self {
        let members = classes
            .first()
            .zip(classes.last())
            .map_or(0..0, |(first, last)| first.members.start..last.members.end);
        Self {
            members,
            ours: classes.iter().map(|class| class.ours).sum(),
            theirs: classes.iter().map(|class| class.theirs).sum(),
        }
    }

    fn both(&self) -> u64 {
        self.ours + self.theirs
    }
}

struct TwoSamples<'a> {
    reference: &'a Reference,
    /// Those that are not empty.
    classes: Vec<Class>,
    all: Class,
}

impl TwoSamples<'_> {
    fn our_share(&self) -> f64 {
        self.all.ours as f64 / self.all.both() as f64
    }

    /// The values of both samples that a class needs for the chi-square test.
    fn least_size(&self) -> f64 {
        LEAST_EXPECTED / self.our_share().min(1.0 - self.our_share())
    }

    fn of_labels(&self) -> Vec<Statistic> {
        let (mut common, rare): (Vec<Class>, Vec<Class>) =
            self.classes.iter().cloned().partition(|class| class.both() as f64 >= self.least_size());
        let rare = Class::of_all(&rare);
        common.extend((rare.both() as f64 >= self.least_size()).then_some(rare));
        let mut commonest = self.classes.clone();
        commonest.sort_by_key(|class| std::cmp::Reverse(class.both()));
        commonest.truncate(MAX_STRETCHES as usize);
        let worst = Statistic { bars: Some(self.bars(&commonest)), ..self.worst_class(&self.classes) };
        [self.counts(&common), worst].into_iter().chain(vec![Statistic::absent(); 4]).collect()
    }

    fn of_numbers(&self) -> Vec<Statistic> {
        let least = self.least_size().max(self.all.both() as f64 / MAX_STRETCHES / 2.0);
        let mut stretches = Vec::new();
        let mut start = 0;
        let mut size = 0.0;
        let mut left = self.all.both() as f64;
        for (index, class) in self.classes.iter().enumerate() {
            size += class.both() as f64;
            left -= class.both() as f64;
            if size >= least && left >= least || left == 0.0 {
                stretches.push(Class::of_all(&self.classes[start..=index]));
                start = index + 1;
                size = 0.0;
            }
        }
        let worst = Statistic { bars: Some(self.bars(&stretches)), ..self.worst_class(&stretches) };
        let name = &self.reference.name;
        let location = self.ranks(
            |rank| rank,
            [format!("lower than those of {name}"), format!("higher than those of {name}")],
        );
        let spread = self.ranks(
            |rank| rank * rank,
            [format!("less spread than those of {name}"), format!("more spread than those of {name}")],
        );
        vec![self.counts(&stretches), worst, self.largest_gap(), location, spread, self.tails()]
    }

    fn comparison(&self, class: &Class) -> String {
        let percent = |count: u64, all: u64| {
            format!("{count} of {all} values ({:.3}%)", 100.0 * count as f64 / all as f64)
        };
        let (ours, theirs) = (percent(class.ours, self.all.ours), percent(class.theirs, self.all.theirs));
        format!(
            "{ours} are {}, against {theirs} in {}.",
            self.reference.stretch(class.members.clone()),
            self.reference.name
        )
    }

    fn bars(&self, classes: &[Class]) -> Bars {
        Bars {
            labels: classes.iter().map(|class| self.reference.stretch(class.members.clone())).collect(),
            observed: classes.iter().map(|class| class.ours).collect(),
            expected: classes.iter().map(|class| class.both() as f64 * self.our_share()).collect(),
            total: None,
        }
    }

    /// Labels too rare for a class even together are left out of the `classes`, which the test allows for.
    fn counts(&self, classes: &[Class]) -> Statistic {
        let all = Class::of_all(classes);
        let share = all.ours as f64 / all.both() as f64;
        if classes.len() < 2 || all.ours == 0 || all.theirs == 0 {
            return Statistic::absent();
        }
        let term = |class: &Class| {
            (class.ours as f64 - share * class.both() as f64).powi(2)
                / (share * (1.0 - share) * class.both() as f64)
        };
        let dues = classes.iter().map(|class| (share.min(1.0 - share) * class.both() as f64, 1));
        let fit =
            Pearson::of_terms(classes.iter().map(term).sum::<f64>().max(1e-9), Terms::multinomial(dues, 1));
        let statistic = Statistic::upper_beyond(fit.value, fit.limit.ln_upper, fit.tails.ln_upper);
        Statistic { degrees_of_freedom: Some(fit.degrees_of_freedom), ..statistic }.finding(format!(
            "The counts in {} classes differ from those of {}.",
            classes.len(),
            self.reference.name
        ))
    }

    /// How many of so many values, which are taken from both samples at random, are ours.
    fn among(&self, drawn: u64) -> Hypergeometric {
        Hypergeometric { population: self.all.both(), marked: self.all.ours, drawn }
    }

    fn worst_of(&self, tries: usize, cases: impl Iterator<Item = (f64, Class)>) -> Statistic {
        let Some((ln_tail, class)) = cases.min_by(|left, right| left.0.total_cmp(&right.0)) else {
            return Statistic::absent();
        };
        let detail = format!(
            "{}; {} in the other sample",
            self.reference.stretch(class.members.clone()),
            class.theirs
        );
        worst_of(class.ours as f64, tries, ln_tail).detail(detail).finding(self.comparison(&class))
    }

    fn worst_class(&self, classes: &[Class]) -> Statistic {
        let case = |class: &Class| {
            let tails = self.among(class.both()).tails(class.ours);
            (tails.ln_upper.min(tails.ln_lower), class.clone())
        };
        self.worst_of(2 * classes.len(), classes.iter().map(case))
    }

    fn largest_gap(&self) -> Statistic {
        let (ours, theirs) = (self.all.ours as f64, self.all.theirs as f64);
        let gap = |class: &Class| (class.ours as f64 / ours - class.theirs as f64 / theirs).abs();
        let below = self.classes.iter().scan(Class { members: 0..0, ours: 0, theirs: 0 }, |sum, class| {
            *sum = Class {
                members: 0..class.members.end,
                ours: sum.ours + class.ours,
                theirs: sum.theirs + class.theirs,
            };
            Some(sum.clone())
        });
        let widest = below.max_by(|left, right| gap(left).total_cmp(&gap(right))).unwrap_or(self.all.clone());
        let size = ours * theirs / (ours + theirs);
        // The gap that would fail tells what a pass covers.
        let visible = (12.5 / size).sqrt();
        let detail =
            if visible < 1.0 { format!("about {visible:.4} would fail") } else { "no gap could fail".into() };
        Statistic::upper(gap(&widest), (2f64.ln() - 2.0 * size * gap(&widest).powi(2)).min(0.0))
            .detail(detail)
            .finding(self.comparison(&widest))
    }

    /// The sum of a `score` of our values' ranks, which run from -½ to ½. `ends` has the words for too low and too high a sum.
    fn ranks(&self, score: fn(f64) -> f64, ends: [String; 2]) -> Statistic {
        let both = self.all.both() as f64;
        let mut below = 0.0;
        let scored = |class: &Class| {
            below += class.both() as f64;
            (score((below - class.both() as f64 / 2.0) / both - 0.5), class.both())
        };
        let mut weights: Vec<(f64, u64)> = self.classes.iter().map(scored).collect();
        let mean = weights.iter().map(|&(score, count)| score * count as f64).sum::<f64>() / both;
        weights.iter_mut().for_each(|weight| weight.0 -= mean);
        let sum: f64 =
            weights.iter().zip(&self.classes).map(|(weight, class)| weight.0 * class.ours as f64).sum();
        let squares: f64 = weights.iter().map(|&(weight, count)| weight * weight * count as f64).sum();
        if squares < 1e-18 * both {
            return Statistic::absent();
        }
        // Given how many are ours, each value is so or not as if by a coin.
        let share = self.our_share();
        let ln_tail =
            WeightedSum::centred(&weights, &[0.0, 1.0], &[1.0 - share, share]).ln_beyond(sum, sum > 0.0);
        let deviations = sum / (share * (1.0 - share) * squares * both / (both - 1.0)).sqrt();
        worst_of(deviations, 2, ln_tail)
            .finding(format!("The values are {}, on the whole.", ends[usize::from(sum > 0.0)]))
    }

    /// If c of ours lie beyond their k-th, the outermost c + k - 1 of all have c of ours or more, however ties are broken. If
    /// only c lie there or beyond, the outermost c + k have c or fewer.
    fn tails(&self) -> Statistic {
        let mut cases = Vec::new();
        for is_upper in [false, true] {
            let classes: Vec<&Class> =
                if is_upper { self.classes.iter().rev().collect() } else { self.classes.iter().collect() };
            let mut beyond = Class { members: 0..0, ours: 0, theirs: 0 };
            let mut rank = 1;
            for class in classes {
                let members = if is_upper {
                    class.members.start..self.reference.counts.len()
                } else {
                    0..class.members.end
                };
                let reached =
                    Class { members, ours: beyond.ours + class.ours, theirs: beyond.theirs + class.theirs };
                while rank <= reached.theirs && 8 * rank <= self.all.theirs {
                    if beyond.ours > 0 {
                        cases.push((
                            self.among(beyond.ours + rank - 1).tails(beyond.ours).ln_upper,
                            beyond.clone(),
                        ));
                    }
                    cases.push((
                        self.among(reached.ours + rank).tails(reached.ours).ln_lower,
                        reached.clone(),
                    ));
                    rank *= 2;
                }
                beyond = reached;
            }
        }
        self.worst_of(4 * (self.all.theirs / 4).ilog2() as usize, cases.into_iter())
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;
    use crate::catalog::testing::*;
    use crate::{Row, RowVerdict};

    fn compared(theirs: impl Iterator<Item = String>, ours: impl Iterator<Item = String>) -> Vec<Row> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, String::from_iter(theirs.map(|line| line + "\n"))).unwrap();
        line_rows(&KIND, &format!("like = '{}'", file.path().display()), ours)
    }

    #[test]
    fn agrees_with_scipy() {
        let squares = |count: u64, modulus: u64| (1..=count).map(move |k| (k * k * 7 % modulus).to_string());
        let rows = compared(squares(300, 101), squares(200, 97));
        // `ks_2samp`, and `mannwhitneyu` with no correction for continuity.
        assert!((rows[2].value.unwrap() - 0.100000000000).abs() < 1e-9, "{rows:?}");
        assert!((rows[3].value.unwrap() - -0.958597835232).abs() < 1e-3, "{rows:?}");
        let labels = |counts: [usize; 3]| {
            ["a", "b", "c"].into_iter().zip(counts).flat_map(|(label, count)| vec![label.to_string(); count])
        };
        let rows = compared(labels([50, 30, 20]), labels([60, 70, 20]));
        // `chi2_contingency`, and 6 times `fisher_exact` for b against the others.
        assert!(
            (rows[0].p.unwrap() - 0.027365153406).abs() < 1e-9
                && (rows[1].p.unwrap() - 0.035299175769).abs() < 1e-9,
            "{rows:?}"
        );
    }

    #[test]
    fn is_calibrated_with_ties_and_with_samples_of_unlike_size() {
        let tied: fn(&mut Sound) -> String = |rng| format!("{:.1}", deviate(rng).exp());
        for (draw, theirs, ours) in
            [(tied, 30, 600), (|rng| deviate(rng).to_string(), 300, 40), (loot, 200, 200)]
        {
            let rows = (0..1000)
                .flat_map(|seed| compared(drawn(2 * seed, theirs, draw), drawn(2 * seed + 1, ours, draw)));
            assert_rows_calibrated("like", rows, 40.0);
        }
    }

    #[test]
    fn catches_a_shift_a_clamp_and_a_new_label() {
        let failed = |theirs: fn(&mut Sound) -> String, ours: fn(&mut Sound) -> String, statistic: &str| {
            let rows = compared(drawn(1, 20_000, theirs), drawn(2, 20_000, ours));
            rows.into_iter()
                .find(|row| row.statistic == statistic && row.verdict == RowVerdict::Fail)
                .unwrap()
                .finding
                .unwrap()
        };
        let normal = |rng: &mut Sound| deviate(rng).to_string();
        assert!(failed(normal, |rng| (deviate(rng) + 0.1).to_string(), "location").contains("higher"));
        assert!(failed(normal, |rng| (deviate(rng) * 0.9).to_string(), "spread").contains("less spread"));
        assert!(failed(normal, |rng| deviate(rng).min(2.6).to_string(), "tails").starts_with("0 of 20000"));
        assert!(
            failed(
                loot,
                |rng| if fraction(rng) < 0.003 { "mythic".into() } else { loot(rng) },
                "worst class"
            )
            .contains("are mythic")
        );
    }
}
