//! One TOML text as plain data that remembers its lines, so that every error can point at one.

use std::fmt::Display;

use serde::de::DeserializeOwned;
use serde_json::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::catalog::Refusal;
use crate::error::{Error, ErrorKind, Result};
use crate::text::{parse_integer, printable, quoted, suggest};

pub(crate) struct Document<'a> {
    pub label: &'a str,
    pub text: &'a str,
}

/// A table of a [`Document`].
pub(crate) struct Section<'a> {
    document: &'a Document<'a>,
    /// Where it starts in the text.
    offset: usize,
    table: DeTable<'a>,
}

impl<'a> Document<'a> {
    pub fn root(&'a self) -> Result<Section<'a>> {
        let table = DeTable::parse(self.text)
            .map_err(|error| self.error_at(error.span().map_or(0, |span| span.start), error.message()))?;
        Ok(Section { document: self, offset: 0, table: table.into_inner() })
    }

    fn error_at(&self, offset: usize, message: impl Display) -> Error {
        let line = self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        let shown: String = self.text.lines().nth(line).unwrap_or("").trim().chars().take(100).collect();
        let [label, message, shown] = [self.label, &message.to_string(), &shown].map(printable);
        ErrorKind::Battery.because(format!("{label}:{}: {message}\n    {shown}", line + 1).trim_end())
    }
}

impl<'a> Section<'a> {
    /// An error at the line of `key`, or at the section's first line if it has no such key.
    pub fn error(&self, key: &str, message: impl Display) -> Error {
        let offset = self.table.get_key_value(key).map_or(self.offset, |(key, _)| key.span().start);
        self.document.error_at(offset, message)
    }

    pub fn refusal(&self, refusal: Refusal) -> Error {
        self.error(&refusal.key, refusal.message)
    }

    /// Refuses any key that is not `known` to `owner`.
    pub fn allow_only(&self, owner: &str, known: &[&str]) -> Result<()> {
        match self.table.keys().map(|key| key.get_ref().as_ref()).find(|key| !known.contains(key)) {
            Some(key) => Err(self
                .error(key, format!("{owner} has no key {}{}", quoted(key), suggest(key, known.to_vec())))),
            None => Ok(()),
        }
    }

    /// The value of `key`, as it is written.
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let read = |value: &Spanned<DeValue<'a>>| {
            T::deserialize(toml::de::ValueDeserializer::from(value.clone()))
                .map_err(|error| self.error(key, format!("`{key}`: {}", error.message())))
        };
        self.table.get(key).map(read).transpose()
    }

    /// Those of `keys` that are present, as one object. Numbers may be written as `5e6` or `"2^30"`.
    pub fn parameters(&self, keys: &[&str]) -> Result<Value> {
        let mut object = serde_json::Map::new();
        for &key in keys {
            if let Some(value) = self.get::<toml::Value>(key)? {
                object.insert(
                    key.into(),
                    plain(value).map_err(|why| self.error(key, format!("`{key}`: {why}")))?,
                );
            }
        }
        Ok(object.into())
    }

    /// The table at `key`.
    pub fn section(&self, key: &str, example: &str) -> Result<Option<Self>> {
        self.table.get(key).map(|value| self.as_section(value, key, example)).transpose()
    }

    /// The tables of the array at `key`.
    pub fn sections(&self, key: &str) -> Result<Vec<Self>> {
        let example = format!("[[{key}]], in double brackets");
        match self.table.get(key).map(Spanned::get_ref) {
            None => Ok(Vec::new()),
            Some(DeValue::Array(items)) => {
                items.iter().map(|item| self.as_section(item, key, &example)).collect()
            }
            Some(_) => Err(self.misshapen(key, &example)),
        }
    }

    fn as_section(&self, value: &Spanned<DeValue<'a>>, key: &str, example: &str) -> Result<Self> {
        let table = value.get_ref().as_table().ok_or_else(|| self.misshapen(key, example))?;
        Ok(Self { document: self.document, offset: value.span().start, table: table.clone() })
    }

    fn misshapen(&self, key: &str, example: &str) -> Error {
        self.error(key, format!("`{key}` must be written as {example}"))
    }
}

fn plain(value: toml::Value) -> Result<Value, String> {
    Ok(match value {
        toml::Value::Integer(number) => number.into(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::Float(number) if !number.is_finite() => return Err("it must be a finite number".into()),
        toml::Value::Float(number) if number == number as i64 as f64 && number < i64::MAX as f64 => {
            (number as i64).into()
        }
        toml::Value::Float(number) => number.into(),
        toml::Value::String(text) if text.starts_with(|c: char| c.is_ascii_digit() || c == '(') => {
            parse_integer(&text).map_err(|error| error.to_string())?.into()
        }
        toml::Value::String(text) => text.into(),
        toml::Value::Array(items) => items.into_iter().map(plain).collect::<Result<_, _>>()?,
        toml::Value::Table(_) | toml::Value::Datetime(_) => {
            return Err(format!("it cannot be a {}", value.type_str()));
        }
    })
}
