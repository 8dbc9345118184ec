//! Values whose law is that of another sample. That one is read first, and decides the classes.

use std::io;
use std::sync::Arc;

use foldhash::HashMap;

use super::arrangement::{self, Keys};
use super::integers;
use super::sample::real;
use super::words::Words;
use crate::input::content::{Content, List, Numbers, not_finite};
use crate::message::{Message, message};
use crate::options::{FORMAT, LIKE};
use crate::stats::MAX_LABELS;
use crate::text::{counted, printable};
use crate::words::Values;
use crate::words::outcomes::{LabelList, Reference, ReferenceClasses};

/// No more of the other sample are read, since its numbers are held and sorted.
const MAX_VALUES: usize = 1 << 24;
const LEAST_VALUES: usize = 8;
/// Each value of a sample up to this size is a class of its own. Of a larger one so many are, spread evenly, and as many
/// at each end as the tests of tails need.
const MAX_EDGES: usize = 1 << 15;
const EDGES_AT_EACH_END: usize = 1 << 10;

pub(in crate::input) struct OtherSample {
    reference: Reference,
    /// Whether its file has more than was read.
    is_cut: bool,
}

fn as_list(content: Content) -> Result<List, Message> {
    match content {
        Content::Numbers(list) => Ok(list),
        Content::Raw(stream, _) | Content::Bits(stream, _) => Ok(integers::as_list(stream)),
        _ => Err(message!("{} is for numbers and labels; see {}", LIKE, FORMAT)),
    }
}

fn next_finite(numbers: &mut dyn Numbers) -> io::Result<Option<f64>> {
    match numbers.next()?.map(|number| real(number).value) {
        Some(value) if !value.is_finite() => Err(not_finite(numbers, value)),
        value => Ok(value.map(|value| value + 0.0)),
    }
}

/// The class of a `value`, as [`ReferenceClasses::Numbers`] has them.
fn class_of(value: f64, edges: &[f64]) -> usize {
    let below = edges.partition_point(|&edge| edge < value);
    2 * below + usize::from(edges.get(below) == Some(&value))
}

impl OtherSample {
    pub fn read(name: String, content: Content) -> Result<Self, Message> {
        let List { mut all, labels, .. } = as_list(content)?;
        let mut values = Vec::new();
        while values.len() < MAX_VALUES
            && let Some(value) = next_finite(&mut *all)?
        {
            values.push(value);
        }
        let is_cut = values.len() == MAX_VALUES && all.next()?.is_some();
        values.sort_unstable_by(f64::total_cmp);
        if values.len() < LEAST_VALUES || values[0] == values[values.len() - 1] {
            return Err(message!("it needs {LEAST_VALUES} values or more, and two different ones"));
        }
        let (counts, classes) = match labels {
            Some(list) => {
                let counts: Vec<u64> = values.chunk_by(f64::eq).map(|equal| equal.len() as u64).collect();
                list.labels().truncate(counts.len());
                (counts, ReferenceClasses::Labels(list))
            }
            None => {
                let step = values.len().div_ceil(MAX_EDGES);
                let is_edge = |rank: usize| {
                    rank.is_multiple_of(step) || rank.min(values.len() - 1 - rank) < EDGES_AT_EACH_END
                };
                let mut edges: Vec<f64> =
                    (0..values.len()).filter(|&rank| is_edge(rank)).map(|rank| values[rank]).collect();
                edges.dedup();
                let mut counts = vec![0; 2 * edges.len() + 1];
                values.iter().for_each(|&value| counts[class_of(value, &edges)] += 1);
                (counts, ReferenceClasses::Numbers(edges))
            }
        };
        Ok(Self { reference: Reference::new(name, counts, classes), is_cut })
    }

    pub fn add_to(&self, checksum: &mut crc32fast::Hasher) {
        self.reference.counts.iter().for_each(|count| checksum.update(&count.to_le_bytes()));
        match &self.reference.classes {
            ReferenceClasses::Numbers(edges) => {
                edges.iter().for_each(|edge| checksum.update(&edge.to_le_bytes()))
            }
            ReferenceClasses::Labels(list) => {
                list.labels().iter().for_each(|label| checksum.update(label.as_bytes()))
            }
        }
    }

    /// The words of the `content` that is to be compared with it. `how` is told what was done.
    pub fn words<'a>(self, content: Content<'a>, how: &mut String) -> Result<Words<'a>, Message> {
        let List { all, labels, .. } = as_list(content)?;
        let Self { reference, is_cut } = self;
        let name = printable(&reference.name);
        let mut classes_by_label = HashMap::default();
        match (&reference.classes, &labels) {
            (ReferenceClasses::Labels(theirs), Some(_)) => {
                classes_by_label.extend(theirs.labels().iter().cloned().zip(0..))
            }
            (ReferenceClasses::Numbers(_), None) => {}
            (_, Some(_)) => return Err(message!("it has labels, and {name} has numbers")),
            (_, None) => return Err(message!("it has numbers, and {name} has labels")),
        }
        let size = counted(reference.counts.iter().sum::<u64>() as usize, "value");
        *how += &format!(", compared with the {}{size} of {name}", if is_cut { "first " } else { "" });
        let likeliest = reference.shares().into_iter().fold(0.0, f64::max);
        let reference = Arc::new(reference);
        let keys = Compared {
            numbers: all,
            reference: Arc::clone(&reference),
            labels,
            classes_by_label,
            classes: Vec::new(),
        };
        let (stream, bits, domain) = arrangement::words(keys, Values::Like(reference), likeliest, how);
        Ok(Words { stream, bits, format: None, domain })
    }
}

struct Compared<'a> {
    numbers: Box<dyn Numbers + 'a>,
    reference: Arc<Reference>,
    /// The input's own labels, the class of each label of the other sample, and the class and key of each of the input's so far.
    labels: Option<LabelList>,
    classes_by_label: HashMap<String, u64>,
    classes: Vec<(u64, f64)>,
}

impl Keys for Compared<'_> {
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<f64>> {
        let Some(value) = next_finite(&mut *self.numbers)? else { return Ok(None) };
        let (class, key) = match (&self.reference.classes, &self.labels) {
            (ReferenceClasses::Numbers(edges), _) => (class_of(value, edges) as u64, value),
            (ReferenceClasses::Labels(both), Some(own)) if value as usize == self.classes.len() => {
                let label = own.labels()[self.classes.len()].clone();
                // Labels are numbered as they first come, and a key must not tell that.
                let key = f64::from(crc32fast::hash(label.as_bytes()));
                let class = self.classes_by_label.get(&label).copied().unwrap_or_else(|| {
                    let mut both = both.labels();
                    both.push(label);
                    both.len() as u64 - 1
                });
                if class >= MAX_LABELS as u64 {
                    return Err(self.numbers.error(message!(
                        "makes more than {MAX_LABELS} labels in the two samples, which is the limit"
                    )));
                }
                self.classes.push((class, key));
                (class, key)
            }
            (ReferenceClasses::Labels(_), _) => self.classes[value as usize],
        };
        values.push(class);
        Ok(Some(key))
    }

    fn notes(&mut self) -> Vec<Message> {
        self.numbers.notes()
    }
}
