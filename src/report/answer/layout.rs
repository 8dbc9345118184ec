//! Fits an answer into its lines. The sentences that matter least give way.

use crate::text::{hanging, printable};

/// With the paths of the report and its page, the program then prints at most 20.
const MOST_LINES: usize = 18;
/// A sentence with more characters, such as one that spells out a long relation, is cut short.
const LONGEST_SENTENCE: usize = 270;
/// The room for a label.
const INDENT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Importance {
    Low,
    Middle,
    High,
    Essential,
}

/// A paragraph. Those with no label stand above the others.
pub(super) struct Part {
    label: &'static str,
    sentences: Vec<(Importance, String)>,
}

impl Part {
    pub fn new(label: &'static str) -> Self {
        Self { label, sentences: Vec::new() }
    }

    /// Adds a `text` of one sentence or several, which is kept or left out as a whole.
    pub fn with(mut self, importance: Importance, text: impl AsRef<str>) -> Self {
        self.sentences.push((importance, clipped(&printable(text.as_ref()))));
        self
    }

    pub fn any(self, importance: Importance, text: Option<impl AsRef<str>>) -> Self {
        match text {
            Some(text) => self.with(importance, text),
            None => self,
        }
    }

    /// Its label and all its sentences, if it has any.
    pub fn whole(self) -> Option<(&'static str, String)> {
        (!self.sentences.is_empty()).then(|| (self.label, self.joined()))
    }

    fn joined(&self) -> String {
        Vec::from_iter(self.sentences.iter().map(|sentence| sentence.1.as_str())).join(" ")
    }

    fn text(&self) -> String {
        hanging(self.label, &self.joined(), if self.label.is_empty() { 0 } else { INDENT })
    }
}

/// It ends with a whole sentence if it has one that fits.
fn clipped(text: &str) -> String {
    let Some((end, _)) = text.char_indices().nth(LONGEST_SENTENCE) else { return text.into() };
    match (text[..end].rfind(". "), text[..end].rfind(' ')) {
        (Some(stop), _) => text[..=stop].into(),
        (None, space) => format!("{} …", &text[..space.unwrap_or(end)]),
    }
}

pub(super) fn fitted(mut parts: Vec<Part>) -> String {
    loop {
        parts.retain(|part| !part.sentences.is_empty());
        let (above, below) = parts.split_at(parts.partition_point(|part| part.label.is_empty()));
        let [above, below] =
            [above, below].map(|parts| Vec::from_iter(parts.iter().map(Part::text)).join("\n"));
        let text = format!("{above}\n\n{below}");
        let sentences = parts.iter().enumerate().flat_map(|(part, Part { sentences, .. })| {
            sentences.iter().enumerate().map(move |(place, sentence)| (sentence.0, part, place))
        });
        // Of those that matter alike, the last goes first.
        match sentences.rev().min_by_key(|sentence| sentence.0) {
            Some((_, part, place)) if text.lines().count() > MOST_LINES => {
                _ = parts[part].sentences.remove(place)
            }
            _ => return text,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_matters_least_gives_way() {
        let long = |word: &str| format!("{word} ").repeat(200);
        let verdict = Part::new("").with(Importance::Essential, "FAIL");
        let many = (0..9).fold(Part::new("Flaw"), |part, _| part.with(Importance::Low, long("low")));
        let text = fitted(vec![verdict, many, Part::new("To do").with(Importance::High, long("high"))]);
        assert!((MOST_LINES - 3..=MOST_LINES).contains(&text.lines().count()), "{text}");
        assert!(text.starts_with("FAIL\n\nFlaw    low low") && text.ends_with("high …"), "{text}");
    }
}
