//! Reads a test's parameters into its struct.

use serde::de::value::MapDeserializer;
use serde::de::{DeserializeOwned, Deserializer, Visitor};
use serde_json::Value;

use super::limits::Refusal;

/// Reads a table of `parameters`, and blames the key whose value does not fit.
pub(crate) fn read_parameters<T: DeserializeOwned>(parameters: &Value) -> Result<T, Refusal> {
    let mut entries =
        Entries { rest: parameters.as_object().expect("parameters are a table").iter(), key: "" };
    T::deserialize(&mut entries).map_err(|error| entries.refusal(&error))
}

/// The entries of a table, with the key that is being read. That is empty once they have ended.
struct Entries<'a> {
    rest: serde_json::map::Iter<'a>,
    key: &'a str,
}

impl<'a> Iterator for Entries<'a> {
    type Item = (&'a str, &'a Value);

    fn next(&mut self) -> Option<Self::Item> {
        let entry = self.rest.next().map(|(key, value)| (key.as_str(), value));
        self.key = entry.map_or("", |(key, _)| key);
        entry
    }
}

impl<'a> Deserializer<'a> for &mut Entries<'a> {
    type Error = serde_json::Error;

    fn deserialize_any<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Self::Error> {
        visitor.visit_map(MapDeserializer::new(self))
    }

    /// Some tests only wrap the parameters that they share.
    fn deserialize_newtype_struct<V: Visitor<'a>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Self::Error> {
        visitor.visit_newtype_struct(self)
    }

    serde::forward_to_deserialize_any! {
        <V: Visitor<'a>>
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

impl Entries<'_> {
    fn refusal(&self, error: &serde_json::Error) -> Refusal {
        let key = self.key;
        let mut cause = error.to_string();
        for (rust, english) in [
            ("missing field", "this test needs"),
            ("expected u64", "expected a whole number, 0 or more"),
            ("expected u32", "expected a whole number from 0 to 2^32-1"),
            ("expected usize", "expected a whole number, 0 or more"),
            ("expected i32", "expected a whole number between -2^31 and 2^31"),
            ("expected f64", "expected a number"),
        ] {
            cause = cause.replace(rust, english);
        }
        Refusal::new(key, if key.is_empty() { cause } else { format!("`{key}`: {cause}") })
    }
}
