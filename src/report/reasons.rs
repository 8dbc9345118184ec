//! Why a run failed: the one or two flaws that matter, and the rest.

use super::{Job, Report, Row, RowVerdict};
use crate::evidence::Identified;

/// The failed rows that mean one thing, the clearest first.
pub(super) struct Flaw<'a>(Vec<&'a Row>);

/// A title, and a paragraph.
pub(super) type Reason = (String, String);

impl Flaw<'_> {
    /// The tests and bits that showed it and what it means, and then what was found.
    pub fn reasons(&self) -> impl Iterator<Item = Reason> {
        let place = |row: &Row| {
            row.bits.as_ref().map_or(row.test.clone(), |bits| format!("{} (bits {bits})", row.test))
        };
        let meaning = self.0[0].meaning.clone().unwrap_or_default();
        std::iter::once((listed(self.0.iter().map(|row| place(row))), meaning)).chain(self.findings())
    }

    fn findings(&self) -> impl Iterator<Item = Reason> {
        self.0.iter().filter_map(|row| Some((format!("{} found", row.test), row.finding.clone()?)))
    }
}

/// Each name once.
fn listed(names: impl Iterator<Item = String>) -> String {
    let mut seen = std::collections::BTreeSet::new();
    names.filter(|name| seen.insert(name.clone())).collect::<Vec<_>>().join(", ")
}

impl Report {
    /// The flaws that matter, and the rest. The former are the clearest, and the clearest other that says exactly
    /// what was found.
    pub(super) fn flaws(&self) -> [Vec<Flaw<'_>>; 2] {
        let mut rows: Vec<&Row> = self.rows(RowVerdict::Fail).collect();
        let tail = |row: &Row| row.log10_tail().unwrap_or(0.0);
        rows.sort_by(|left, right| tail(left).total_cmp(&tail(right)));
        rows.sort_by_key(|row| self.is_of_made_words(row));
        rows.sort_by_key(|row| row.kind != "token_generator");
        rows.sort_by_key(|row| self.has_guessed_wrongly(row));
        let mut flaws: Vec<Flaw> = Vec::new();
        for row in rows {
            match flaws.iter_mut().find(|flaw| flaw.0[0].meaning == row.meaning) {
                Some(flaw) => flaw.0.push(row),
                None => flaws.push(Flaw(vec![row])),
            }
        }
        if let Some(exact) = (1..flaws.len()).find(|&index| flaws[index].findings().next().is_some()) {
            flaws[1..=exact].rotate_right(1);
        }
        let is_echo =
            flaws.len() > 1 && !self.is_of_made_words(flaws[0].0[0]) && self.is_of_made_words(flaws[1].0[0]);
        // A mixer can fail in only three ways.
        let most = if self.job() == Job::Mixer { 3 } else { 2 };
        let rest = flaws.split_off(if is_echo { 1 } else { flaws.len().min(most) });
        [flaws, rest]
    }

    /// The failed row that best shows the flaw: one of the worst severity, and if possible one that says what it found.
    pub(super) fn telling_row(&self) -> Option<&Row> {
        let rows = self.flaws().into_iter().flatten().flat_map(|flaw| flaw.0);
        let mut rows: Vec<&Row> = rows.filter(|row| row.severity == self.severity).collect();
        rows.sort_by_key(|row| {
            let is_of_other_words = self.values.is_some() && row.bits.is_some();
            (is_of_other_words, row.finding.is_none(), row.identified.is_none())
        });
        rows.first().copied()
    }

    /// Whether a `row` is of words that we have made of the user's outcomes. What the outcomes themselves show says more.
    pub(super) fn is_of_made_words(&self, row: &Row) -> bool {
        let reading = self.source.reading.as_ref();
        row.bits.is_some() && reading.is_some_and(|reading| reading.has_law() || reading.are_tokens())
    }

    /// Which generator it is, if that is known.
    pub(super) fn naming(&self) -> Option<Reason> {
        let Identified { description, spec, family, .. } = self.identified.as_ref()?;
        if family == "gf2" {
            let next = "For its period, its equidistribution and its jumps, give the same source to `battery period`.";
            return Some(("The generator".into(), format!("{description} {next}")));
        }
        // A spec with many coefficients is left to the JSON.
        let next = spec
            .iter()
            .filter(|spec| spec.len() < 400)
            .map(|spec| format!(" For its exact spectrum: battery spectral --gen {spec}"));
        Some(("The generator".into(), description.clone() + &String::from_iter(next)))
    }

    /// For text that cannot fold. Of the lesser flaws it has only what was found, and their tests' names.
    pub(super) fn brief_reasons(&self) -> Vec<Reason> {
        let [main, rest] = self.flaws();
        let tests = listed(rest.iter().flat_map(|flaw| &flaw.0).map(|row| row.test.clone()));
        let also = format!("{tests}. `battery report html` says what each means.");
        let is_explained = main.first().is_some_and(|flaw| !self.is_of_made_words(flaw.0[0]));
        let telling = rest.iter().filter(|flaw| !(is_explained && self.is_of_made_words(flaw.0[0])));
        let mut seen = std::collections::BTreeSet::new();
        let reasons = main.iter().flat_map(Flaw::reasons).chain(telling.flat_map(Flaw::findings));
        let reasons = reasons.filter(|(_, reason)| seen.insert(reason.clone()));
        reasons.chain((!rest.is_empty()).then(|| ("Also failed".into(), also))).chain(self.naming()).collect()
    }
}
