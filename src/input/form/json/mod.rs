//! JSON objects, or one on each line: the numbers under one key. A bare array is a `list`.

mod lexer;

use std::io::{self, Cursor, Read};

use super::kind::{FormOutput, TextForm};
use super::parts::lines::{error_at, shown};
use super::parts::notation::{MAX_TOKEN, Notation};
use super::parts::survey::{MAX_TITLES, has_words, is_orderly, most};
use super::parts::zeros;
use crate::input::bytes::Peeked;
use crate::input::content::{Content, List, Number, Numbers};
use crate::message::{Message, message};
use crate::options::{COLUMN, Encoding, Reading};
use crate::text::{counted, quoted};
use lexer::Lexer;

pub(super) const FORM: TextForm = TextForm {
    encoding: None,
    goes_with: |format| matches!(format, Encoding::Decimal | Encoding::Float | Encoding::Hex),
    recognise: |head, _| titles(head).is_some(),
    read,
};

/// The most values in the sample that is taken from the head of the input.
const SAMPLE: u64 = 8192;
const MAX_KEYS: usize = 256;
/// More numbers than this under other keys are worth a note. Fewer only describe the data.
const FEW: usize = 16;
const MAX_SIGN_OFF_WORDS: usize = 32;

/// The title lines before the first object. A key and its colon tell that from the braces of C or Mathematica.
fn titles(head: &str) -> Option<usize> {
    let is_title = |line: &&str| {
        !line.trim_start().starts_with(['[', '{']) && (line.trim().is_empty() || has_words(line))
    };
    let titles: Vec<&str> = head.split_inclusive('\n').take_while(is_title).take(MAX_TITLES).collect();
    let object =
        head[titles.concat().len()..].trim_start_matches(['[', ' ', '\t', '\n']).strip_prefix('{')?;
    let (_, after_key) = object.trim_start().strip_prefix(['"', '\''])?.split_once(['"', '\''])?;
    after_key.trim_start().starts_with(':').then_some(titles.len())
}

/// The first values under a key, and the lengths of the rows that they are in.
#[derive(Default)]
struct Key {
    path: Vec<u8>,
    values: Vec<String>,
    rows: Vec<usize>,
}

impl Key {
    fn name(&self) -> String {
        String::from_utf8_lossy(self.path.get(1..).unwrap_or_default()).into()
    }

    fn row_length(&self) -> Option<usize> {
        self.rows.first().copied().filter(|first| self.rows.iter().all(|row| row == first))
    }

    /// Whether the values are in rows of which one place is a counter or a time.
    fn has_counter(&self) -> bool {
        let is_counter = |length: usize, place: usize| {
            let column = self.values.iter().skip(place).step_by(length);
            is_orderly(&Vec::from_iter(column.filter_map(|value| value.parse().ok())))
        };
        self.row_length()
            .is_some_and(|length| length > 1 && (0..length.min(FEW)).any(|place| is_counter(length, place)))
    }

    fn notation(&self, reading: &Reading) -> Option<Notation> {
        let values: Vec<&str> = self.values.iter().map(String::as_str).collect();
        let notations = match reading.format {
            Some(Encoding::Hex) => vec![Notation::Hex],
            Some(Encoding::Float) => vec![Notation::Float],
            Some(_) => vec![Notation::Decimal],
            None if values.len() < FEW
                || values.iter().all(|value| !Notation::Hex.fits(value) || Notation::Decimal.fits(value)) =>
            {
                vec![Notation::of_decimals(&values), Notation::Coin]
            }
            None => vec![Notation::Hex, Notation::of_decimals(&values)],
        };
        notations.into_iter().find(|notation| most(&values, |value| notation.fits(value)))
    }
}

fn keys(head: &[u8], titles: usize) -> io::Result<Vec<Key>> {
    let mut lexer = Lexer::new(head, titles);
    let mut keys = Vec::<Key>::new();
    let mut last = 0;
    loop {
        let has_value = lexer.advance()?;
        if let Some(key) = keys.get_mut(last) {
            key.rows.extend(lexer.row.take());
        }
        if !has_value {
            return Ok(keys);
        }
        last = keys.iter().position(|key| key.path == lexer.path).unwrap_or(keys.len());
        if last == keys.len() && last < MAX_KEYS && lexer.is_open() {
            keys.push(Key { path: lexer.path.clone(), ..Key::default() });
        }
        if let Some(key) = keys.get_mut(last) {
            key.values.push(String::from_utf8_lossy(&lexer.value).into());
        }
    }
}

fn read<'a>(mut input: Peeked<'a>, head: &str, reading: &Reading) -> Result<FormOutput<'a>, Message> {
    // A second array may start far in, and objects are wordy.
    input.look_at(1 << 20)?;
    let titles = titles(head).unwrap_or(0);
    let keys = keys(&input.head, titles)?;
    let numeric: Vec<(&Key, Notation)> =
        keys.iter().filter_map(|key| Some((key, key.notation(reading)?))).collect();
    let longest = keys.iter().map(|key| key.values.len()).max().unwrap_or(0);
    let wanted = reading.column.as_deref().map(str::to_lowercase);
    let is_data = |key: &Key| key.values.len() > FEW.min(longest / 2).max(1);
    let is_wanted = |key: &Key| match (&wanted, key.name().to_lowercase()) {
        (Some(wanted), name) => name == *wanted || name.ends_with(&format!(".{wanted}")),
        (None, _) => is_data(key),
    };
    let chosen: Vec<_> = numeric.iter().filter(|(key, _)| is_wanted(key)).collect();
    let [&(key, notation)] = chosen[..] else {
        let names: Vec<String> = numeric
            .iter()
            .filter(|(key, _)| is_data(key))
            .take(8)
            .map(|(key, _)| quoted(&key.name()))
            .collect();
        return Err(if names.is_empty() {
            "it is JSON with no list of numbers under one key; print the values one to a line, as jq -r does"
                .into()
        } else {
            message!("it is JSON with numbers under {}; choose one key with {}", names.join(", "), COLUMN)
        });
    };
    if key.has_counter() && !reading.are_shuffles() {
        return Err("it is JSON with a counter or a time in each row; print the values alone, one to a line, as jq -r does".into());
    }
    let notation = zeros::settled(notation, &Vec::from_iter(key.values.iter().map(String::as_str)), reading)?;
    let values = |reader, left| JsonValues {
        left,
        lexer: Lexer::new(reader, titles),
        path: key.path.clone(),
        notation,
        others: 0,
        sign_off: Vec::new(),
    };
    let list = List {
        sample: Box::new(values(Box::new(Cursor::new(input.head.clone())) as Box<dyn Read>, SAMPLE)),
        all: Box::new(values(input.reader(), u64::MAX)),
        bits: (notation == Notation::Coin).then_some(1),
        precision: None,
        row_length: key.row_length(),
        labels: None,
    };
    Ok(FormOutput::Content(
        Content::Numbers(list),
        format!("JSON with {} numbers under {}", notation.name(), quoted(&key.name())),
    ))
}

struct JsonValues<R> {
    lexer: Lexer<R>,
    path: Vec<u8>,
    notation: Notation,
    /// The most numbers that are still to be given.
    left: u64,
    /// How many numbers were under other keys.
    others: usize,
    /// The words since the last array or object was closed.
    sign_off: Vec<String>,
}

impl<R: Read> Numbers for JsonValues<R> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        while self.left > 0 && self.lexer.advance()? {
            let value = &self.lexer.value;
            if !self.lexer.is_open() && self.sign_off.len() < MAX_SIGN_OFF_WORDS {
                self.sign_off.push(String::from_utf8_lossy(value).into());
            } else if let Some(word) = self.sign_off.first() {
                return Err(error_at(
                    self.lexer.start,
                    format_args!("{} before this is not JSON", quoted(word)),
                ));
            } else if self.lexer.path != self.path {
                self.others += usize::from(Notation::Mixed.parse(value).is_some());
            } else {
                self.left -= 1;
                let number = if value.len() <= MAX_TOKEN { self.notation.parse(value) } else { None };
                return number
                    .or_else(|| self.notation.parse_not_finite(value))
                    .map(Some)
                    .ok_or_else(|| self.error(message!("is not a {} number", self.notation.name())));
            }
        }
        Ok(None)
    }

    fn error(&self, why: Message) -> io::Error {
        error_at(self.lexer.start, message!("{} {}", shown(&self.lexer.value), why))
    }

    fn notes(&mut self) -> Vec<Message> {
        let notes = [
            (self.others > FEW).then(|| {
                format!("{} under other keys of the JSON were not read.", counted(self.others, "number"))
            }),
            (!self.sign_off.is_empty()).then(|| {
                format!(
                    "The last line, {}, is not data and was passed over.",
                    quoted(&self.sign_off.join(" "))
                )
            }),
            self.lexer
                .is_open()
                .then(|| "The JSON was cut off, so any unfinished value was passed over.".into()),
        ];
        notes.into_iter().flatten().map(Message::from).collect()
    }
}
