//! Judging a text by its first lines, of which a few may be titles, a sign-off or mistakes.

use super::punctuation::is_idle;
use crate::text::counted;

pub const MAX_TITLES: usize = 20;

/// Titles are at the start, so what follows them shows best what the data is like.
pub fn body<T>(rows: &[T]) -> &[T] {
    &rows[(rows.len() / 2).min(MAX_TITLES)..]
}

pub fn most<T>(items: &[T], holds: impl Fn(&T) -> bool) -> bool {
    10 * items.iter().filter(|item| holds(item)).count() > 8 * items.len()
}

/// Whether values hardly ever fall, as those of a counter or a clock.
pub fn is_orderly(values: &[f64]) -> bool {
    values.len() >= 16 && values.windows(2).filter(|pair| pair[0] > pair[1]).count() <= values.len() / 100
}

/// Whether values number their rows or tell the time: they rise, or move by one step, though that may start again.
pub fn is_numbering(values: &[f64]) -> bool {
    if values.len() < 6 {
        return false;
    }
    let mut steps: Vec<f64> = values.array_windows().map(|[before, after]| after - before).collect();
    steps.sort_by(f64::total_cmp);
    let usual = steps[steps.len() / 2];
    let is_usual = |step: &f64| usual != 0.0 && (step / usual - 1.0).abs() < 1e-6;
    let rises = steps.iter().filter(|&&step| step > 0.0).count();
    steps.iter().all(is_usual)
        || values.len() >= 16 && most(&steps, is_usual)
        || is_orderly(values) && rises >= 8
}

/// The lines of `head` that are neither blank nor comments, each with its index.
pub fn busy_lines(head: &str) -> Vec<(usize, &str)> {
    head.lines().enumerate().filter(|(_, line)| !is_idle(line.as_bytes())).collect()
}

/// The data among the first lines.
pub struct DataLines<'a> {
    /// The lines before it, and how many of them are titles.
    pub skipped: usize,
    pub titles: usize,
    pub lines: Vec<&'a str>,
}

impl<'a> DataLines<'a> {
    /// The `lines` that are data, if most are from the first such on, but for a sign-off.
    pub fn of(lines: &[(usize, &'a str)], is_data: impl Fn(&str) -> bool) -> Option<Self> {
        let titles = lines.iter().take(MAX_TITLES + 1).position(|line| is_data(line.1))?;
        let data: Vec<&str> =
            lines[titles..].iter().map(|line| line.1).filter(|line| is_data(line)).collect();
        let others = lines.len() - titles - data.len();
        (others <= 2 + data.len() / 5).then_some(Self { skipped: lines[titles].0, titles, lines: data })
    }
}

/// For the report: " after 2 title lines", or nothing.
pub fn after_titles(titles: usize) -> String {
    if titles == 0 { String::new() } else { format!(" after {}", counted(titles, "title line")) }
}

/// Whether a line has a word that is no hexadecimal number and no missing value, or has no digit at all.
pub fn has_words(line: &str) -> bool {
    let is_word = |word: &str| {
        word.chars().count() > 1 && !word.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'x')
    };
    line.split(|character: char| !character.is_alphabetic()).any(is_word)
        || !line.contains(|character: char| character.is_ascii_hexdigit())
        || line == "^C"
}
