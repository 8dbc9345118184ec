//! What a report says of tokens, whatever its verdict: their parts, their bits, and what no test can show.

use super::shape::Fit;
use super::survey::{Part, Survey};
use crate::message::{Message, message};
use crate::options::ALPHABET;
use crate::words::outcomes::RandomPlace;
use crate::words::outcomes::alphabets::{in_runs, known};

/// Of more runs of places, the first so many are described.
const MAX_RUNS: usize = 12;

const NO_PROOF: &str = "No test can show that tokens are unpredictable: the hashes of a counter pass every one. \
                        Check in the code that they come from a secure generator.";

pub(super) fn notes(survey: &Survey, is_alphabet_stated: bool) -> Vec<Message> {
    if survey.parts.is_empty() {
        return Vec::new();
    }
    let bits = (survey.tokens.bits * 10.0 - 1e-6).ceil() / 10.0 + 0.0;
    let bits =
        format!("As far as {} tokens show, a token holds at most {bits} random bits.", survey.surveyed);
    let lacking = if is_alphabet_stated { None } else { nearly_named(survey) };
    [parts(survey).into(), bits.into()].into_iter().chain(lacking).chain([NO_PROOF.into()]).collect()
}

fn parts(survey: &Survey) -> String {
    let fits = || survey.shape.fields.iter().map(|field| field.fit);
    let shaped = if fits().any(|fit| matches!(fit, Fit::Cut(_))) {
        "The tokens vary in length. With the ends of the parts that vary left out, each has"
    } else if fits().any(|fit| matches!(fit, Fit::Padded(_))) {
        "With leading zeros put back, each token has"
    } else {
        "Each token has"
    };
    let mut places = survey.tokens.places.iter();
    let described = |(at, part): (usize, &Part)| match part {
        Part::Fixed(_) => (at, "fixed".into()),
        Part::Clock => {
            (at, "a clock or a counter, or what the file is sorted by, which counts for no bits".into())
        }
        Part::Random => (at, places.next().map(|place| random(place, survey)).unwrap_or_default()),
    };
    let described: Vec<(usize, String)> = survey.parts.iter().enumerate().map(described).collect();
    let run = |run: &[(usize, String)]| {
        let (first, last) = (run[0].0, run[run.len() - 1].0);
        let fixed: Vec<u8> = survey.parts[first..=last]
            .iter()
            .filter_map(|part| if let Part::Fixed(character) = part { Some(*character) } else { None })
            .collect();
        let what = if fixed.is_empty() {
            run[0].1.clone()
        } else {
            format!("always `{}`", survey.tokens.characters.text(&fixed))
        };
        if first == last {
            format!("{} is {what}", first + 1)
        } else {
            format!("{} to {} are {what}", first + 1, last + 1)
        }
    };
    let runs: Vec<String> = described.chunk_by(|left, right| left.1 == right.1).map(run).collect();
    let rest = if runs.len() > MAX_RUNS { "; and so on" } else { "" };
    format!(
        "{shaped} {} characters: {}{rest}.",
        survey.parts.len(),
        runs[..runs.len().min(MAX_RUNS)].join("; ")
    )
}

fn random(place: &RandomPlace, survey: &Survey) -> String {
    let characters = survey.tokens.characters.text(&in_runs(&place.characters));
    let among = format!("from the {} of `{characters}`", place.characters.len());
    if place.is_leading {
        format!("{among}, as the first digit of a number is, and need not be even")
    } else if place.is_tested() {
        among
    } else {
        format!("{among}, and not tested")
    }
}

/// A bound that is off by one leaves out a character, which only the user can know to be missing.
fn nearly_named(survey: &Survey) -> Option<Message> {
    let used = &survey.tokens.orders[0];
    let is_near = |named: &Vec<u8>| {
        named.len() == used.len() + 1 && used.iter().all(|character| named.contains(character))
    };
    let missing =
        known().into_iter().find(is_near)?.into_iter().find(|character| !used.contains(character))?;
    Some(message!(
        "No token has `{}`. If some should, a bound may be off by one; give the {} to test that.",
        char::from(missing).to_string(),
        ALPHABET
    ))
}
