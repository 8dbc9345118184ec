//! Views: which bits of which words a test reads.
//!
//! A [`View`] is what a battery file asks for. Given the source's width it becomes a [`Field`], which cuts
//! those bits out and moves them to the top of a `u64`. So every test reads its values from the top, as
//! fractions in [0, 1), and none knows about widths.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The steps apply in the order of the fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { low = 16 }")]
pub(crate) struct View {
    /// Join as many narrow words as fit in so many bits, the first at the low end, and more if `skip` would leave none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub join: Option<u32>,
    /// Read the first word of every so many.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub every: Option<u32>,
    /// Keep at most so many top bits,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top: Option<u32>,
    /// or at most so many low bits,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub low: Option<u32>,
    /// or this one bit, where 0 is the lowest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bit: Option<u32>,
    /// Reverse the bits that are kept.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub reverse: bool,
    /// Drop so many leading bits of the result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skip: Option<u32>,
}

impl View {
    pub const KEYS: [&str; 7] = ["join", "every", "top", "low", "bit", "reverse", "skip"];

    /// Refuses a view that makes sense for no source.
    pub fn check(&self) -> Result<(), String> {
        if [self.top, self.low, self.bit].iter().flatten().count() > 1 {
            return Err("a view takes only one of `top`, `low` and `bit`".into());
        }
        let kept = self.top.or(self.low).or(self.bit.map(|_| 1)).unwrap_or(64);
        let kept = self.join.map_or(kept, |join| join.min(kept));
        for (key, value, range) in [
            ("join", self.join, 2..=32),
            ("every", self.every, 1..=1 << 20),
            ("top", self.top, 1..=64),
            ("low", self.low, 1..=64),
            ("bit", self.bit, 0..=63),
            ("skip", self.skip, 0..=kept.saturating_sub(1)),
        ] {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                return Err(format!(
                    "`{key}` must be from {} to {}, not {value}",
                    range.start(),
                    range.end()
                ));
            }
        }
        Ok(())
    }

    /// This view of a source of `width` bits, for a test that needs `needed` bits in each value.
    /// It is `None` if the source has no such bits.
    pub fn field(&self, width: u32, needed: u32) -> Option<Field> {
        let skip = self.skip.unwrap_or(0);
        let words = self.join.map_or(1, |join| (join / width).max(skip / width + 1));
        let widening = Widening { words, bits: width };
        let width = words * width;
        let (lowest, kept) = match (self.top, self.low, self.bit) {
            (Some(top), ..) => (width.saturating_sub(top), top.min(width)),
            (_, Some(low), _) => (0, low.min(width)),
            (.., Some(bit)) => (bit, u32::from(bit < width)),
            _ => (0, width),
        };
        let bits = kept.checked_sub(skip).filter(|&bits| bits > 0)?;
        Some(Field {
            widening,
            every: self.every.unwrap_or(1) as usize,
            lowest: if self.reverse { lowest + skip } else { lowest },
            bits,
            reverse: self.reverse,
            joined: needed.div_ceil(bits),
        })
    }
}

/// So many `words` of the source, of so many `bits` each, make one wider word, with the first at its low end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Widening {
    pub words: u32,
    pub bits: u32,
}

/// A run of bits in every n-th word. Where a test needs more bits than that, the runs of successive words
/// are joined into one value, the first on top.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Field {
    /// This comes first, and the rest is about the wider words.
    pub(super) widening: Widening,
    pub(super) every: usize,
    pub(super) lowest: u32,
    pub(super) bits: u32,
    pub(super) reverse: bool,
    pub(super) joined: u32,
}

impl Field {
    /// The bits in each value. Those below them are zero.
    pub fn value_bits(&self) -> u32 {
        (self.bits * self.joined).min(64)
    }

    /// Whether its view has joined narrow words into wider ones.
    pub fn is_widened(&self) -> bool {
        self.widening.words > 1
    }

    /// Whether each value is one word of so many `bits`, none left out.
    pub fn is_each_word(&self, bits: u32) -> bool {
        (self.stride(), self.bits, self.reverse) == (1, bits, false)
    }

    /// The words of the source from one value to the next.
    pub fn stride(&self) -> u64 {
        self.every as u64 * self.words_in(1)
    }

    /// The words of the source up to the last one that so many values are made of.
    pub fn words_for(&self, values: u64) -> Option<u64> {
        let picked = values.checked_mul(self.joined.into())?;
        let wide = picked.checked_mul(self.every as u64)?.saturating_sub(self.every as u64 - 1);
        wide.checked_mul(self.widening.words.into())
    }

    /// The words that so many values are made of.
    pub fn words_in(&self, values: u64) -> u64 {
        values.saturating_mul((self.joined * self.widening.words).into())
    }

    /// The bit of the source's word that stands at `index` from the top of a value.
    pub fn source_bit(&self, index: u32) -> u32 {
        let index = index % self.bits;
        if self.reverse { self.lowest + index } else { self.lowest + self.bits - 1 - index }
    }

    /// The same field, for a test that reads only the top `bits` of each value.
    pub fn reading(self, bits: u32) -> Self {
        let bits = bits.min(self.bits);
        Self { lowest: if self.reverse { self.lowest } else { self.lowest + self.bits - bits }, bits, ..self }
    }
}

/// The bits in the order read, where 0 is the lowest: "63-34", or "0-7" when reversed.
impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.source_bit(0))?;
        if self.bits > 1 {
            write!(formatter, "-{}", self.source_bit(self.bits - 1))?;
        }
        if self.is_widened() {
            write!(formatter, " of {} joined", self.widening.words)?;
        }
        if self.every > 1 {
            write!(formatter, " of 1 word in {}", self.every)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::Tap;
    use super::*;
    use crate::kernels::testing::at_each_width;
    use crate::kernels::testing::on_each_instruction_set;
    use crate::kernels::{LaneList, Lanes};

    fn view(text: &str) -> View {
        toml::from_str(&text.replace(", ", "\n")).unwrap()
    }

    fn values(field: Field, words: &[u64], block: usize) -> Vec<u64> {
        let mut tap = Tap::new(field);
        let mut all = Vec::new();
        let mut some = [0u64; 5];
        for mut words in words.chunks(block).map(Lanes::from) {
            while !words.is_empty() {
                let made = tap.pull(&mut words, some.as_mut_slice().into());
                all.extend(&some[..made]);
            }
        }
        all
    }

    #[test]
    fn block_ends_make_no_difference() {
        on_each_instruction_set(|| {
            let words = crate::kernels::testing::words(0, 1000);
            for (every, joined) in [(1, 1), (1, 3), (1, 5), (1, 8), (7, 1), (7, 3), (7, 8)] {
                let field = view(&format!("low = 8, every = {every}")).field(64, 8 * joined).unwrap();
                let bytes: Vec<u64> = words.iter().step_by(every).map(|word| word << 56).collect();
                let join = |parts: &[u64]| parts.iter().rev().fold(0, |value, part| value >> 8 | part);
                let plain: Vec<u64> = bytes.chunks_exact(joined as usize).map(join).collect();
                for block in [1, 4, 50, 1000] {
                    assert_eq!(values(field, &words, block), plain);
                }
                let needed = field.words_for(10).unwrap() as usize;
                assert_eq!([needed - 1, needed].map(|end| values(field, &words[..end], 50).len()), [9, 10]);
            }
        });
    }

    #[test]
    fn any_number_of_narrow_parts_is_joined() {
        let words = crate::kernels::testing::words(0, 3000);
        at_each_width(|size| {
            let lanes = LaneList::of(&words, size);
            let width = 8 * size as u32;
            let widths = (1..=9).chain([16, 32]).filter(|&bits| bits <= width);
            for (bits, needed) in widths.flat_map(|bits| (1..=64).map(move |needed| (bits, needed))) {
                let field = view(&format!("low = {bits}")).field(width, needed).unwrap();
                let join = |parts: &[u64]| {
                    parts.iter().rev().fold(0, |value, part| value >> bits | part << (64 - bits))
                };
                let plain: Vec<u64> = words.chunks_exact(field.joined as usize).map(join).collect();
                let made = Tap::new(field).values_of(lanes.lanes(), 8, &mut LaneList::default()).widened();
                assert_eq!(made, plain, "{needed} bits by {bits} of {width}");
            }
        });
    }

    #[test]
    fn narrow_lanes_hold_the_values_that_wide_ones_do() {
        let words = crate::kernels::testing::words(0, 3000);
        let views = [
            "",
            "top = 4",
            "low = 1",
            "low = 5",
            "top = 3, skip = 2",
            "low = 7, every = 3",
            "reverse = true",
        ];
        at_each_width(|size| {
            let lanes = LaneList::of(&words, size);
            let width = 8 * size as u32;
            for (text, needed) in
                views.into_iter().flat_map(|text| [1, 8, 20, 64].map(|needed| (text, needed)))
            {
                let field = view(text).field(width, needed).unwrap();
                let plain = values(field, &lanes.lanes().widened(), 1);
                let tap = Tap::new(field);
                let lane = tap.narrowest_lane(width);
                let made = tap.values_of(lanes.lanes(), lane, &mut LaneList::default()).widened();
                let on_top = made.iter().map(|value| value << (64 - 8 * lane));
                assert!(on_top.eq(plain), "{needed} bits of {width} by {text}");
            }
        });
    }

    #[test]
    fn views_cut_join_and_name_their_bits() {
        let words = [0xABC, 0x123, 0x456, 0x789, 0xDEF, 0x000];
        for (text, needed, first, name) in [
            ("", 12, 0xABC0, "11-0"),
            ("top = 4", 4, 0xA000, "11-8"),
            ("top = 32, skip = 4", 8, 0xBC00, "7-0"),
            ("low = 4", 12, 0xC360, "3-0"),
            ("low = 8, reverse = true", 8, 0x3D00, "0-7"),
            ("reverse = true, skip = 4", 8, 0xD500, "4-11"),
            ("join = 32, top = 32", 16, 0x123A, "23-0 of 2 joined"),
            ("join = 32, top = 32, skip = 28", 8, 0xB800, "7-4 of 3 joined"),
            ("bit = 2", 3, 0xA000, "2"),
            ("low = 4, every = 2", 9, 0xC6F0, "3-0 of 1 word in 2"),
        ] {
            let field = view(text).field(12, needed).unwrap();
            let values = values(field, &words, 6);
            assert_eq!((values[0] >> 48, field.to_string().as_str()), (first, name), "{text}");
        }
    }

    #[test]
    fn narrow_words_are_joined_as_their_bytes_would_be_read() {
        let wide: Vec<u64> = crate::kernels::testing::words(0, 3000).iter().map(|word| word >> 32).collect();
        for (bits, text) in [(16, "skip = 20"), (8, "every = 3, skip = 5"), (1, "reverse = true")] {
            let view = view(&format!("join = 32, top = 32, {text}"));
            let parts =
                |word: &u64| Vec::from_iter((0..32).step_by(bits).map(|at| word >> at & ((1 << bits) - 1)));
            let narrow: Vec<u64> = wide.iter().flat_map(parts).collect();
            let field = view.field(bits as u32, 30).unwrap();
            for block in [1, 7, 5000] {
                assert_eq!(values(field, &narrow, block), values(view.field(32, 30).unwrap(), &wide, 3000));
            }
            let needed = field.words_for(10).unwrap() as usize;
            assert_eq!([needed - 1, needed].map(|end| values(field, &narrow[..end], 50).len()), [9, 10]);
        }
    }

    #[test]
    fn joining_stops_at_64_bits() {
        let field = View::default().field(48, 60).unwrap();
        let value = values(field, &[0x1111_2222_3333, 0x4444_5555_6666], 2);
        assert_eq!((value[0], field.value_bits()), (0x1111_2222_3333_4444, 64));
    }

    #[test]
    fn bits_that_the_source_lacks_give_no_field() {
        assert_eq!(view("bit = 8").field(8, 1), None);
        assert_eq!(view("skip = 8").field(8, 1), None);
    }

    #[test]
    fn senseless_views_are_refused() {
        for text in ["top = 8, low = 8", "low = 0", "top = 65", "bit = 64", "low = 8, skip = 8", "every = 0"]
        {
            assert!(view(text).check().is_err(), "{text}");
        }
    }
}
