//! Cuts a field's values out of the words.

use super::extract::{extract, move_bits};
use super::view::{Field, Widening};
use crate::kernels::{Lane, LaneList, Lanes, LanesMut, each_width, lane_size};
use crate::state::{Keep, State};

/// Turns a stream of words, however it is cut into blocks, into the values of a field.
#[derive(Clone)]
pub(crate) struct Tap {
    /// With `None` the values are the words as plain numbers.
    field: Option<Field>,
    /// The words to pass over before the next one is picked.
    passing: usize,
    /// Words that are picked and not yet joined.
    picked: Vec<u64>,
    /// Where narrow words are made into wider ones, those of a wide word that is not yet whole.
    narrow: Vec<u64>,
}

impl Keep for Tap {
    fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        self.passing.keep(state)?;
        self.picked.keep(state)?;
        self.narrow.keep(state)
    }
}

impl Tap {
    /// Each value has its bits at the top of its lane.
    pub fn new(field: Field) -> Self {
        Self { field: Some(field), ..Self::plain() }
    }

    /// Each value is a word as it stands.
    pub fn plain() -> Self {
        Self { field: None, passing: 0, picked: Vec::new(), narrow: Vec::new() }
    }

    /// All values of these `words`, which start and end between two, in lanes of this `size`.
    pub fn values_of<'a>(&self, mut words: Lanes<'a>, size: usize, room: &'a mut LaneList) -> Lanes<'a> {
        if self.passes_on(words, size) {
            return words;
        }
        let mut tap = Self { field: self.field, ..Self::plain() };
        let count = words.len() / self.stride();
        let mut values = room.prepare(count, size);
        let mut made = 0;
        while made < count {
            made += tap.pull(&mut words, values.slice(made..count));
        }
        room.lanes()
    }

    /// The bytes of the narrowest lane that it can fill, from words of so many `bits`.
    pub fn narrowest_lane(&self, bits: u32) -> usize {
        match self.field {
            None => lane_size(bits),
            Some(Field { joined: 1, reverse: false, bits, .. }) => lane_size(bits),
            Some(_) => 8,
        }
    }

    /// Whether these `words` are its values already, in lanes of this `size`.
    pub fn passes_on(&self, words: Lanes, size: usize) -> bool {
        words.size() == size && self.field.is_none_or(|field| field.is_each_word(8 * size as u32))
    }

    /// The words from one value to the next.
    pub fn stride(&self) -> usize {
        self.field.map_or(1, |field| field.stride() as usize)
    }

    /// Whether the next word starts a value.
    pub fn is_between_values(&self) -> bool {
        self.passing == 0 && self.picked.is_empty() && self.narrow.is_empty()
    }

    /// Makes some `values` from the start of `words`, and returns how many. The words used are split off.
    pub fn pull(&mut self, words: &mut Lanes, values: LanesMut) -> usize {
        each_width!(*words, mut rest => {
            let made = self.pull_from(&mut rest, values);
            *words = rest.into();
            made
        })
    }

    fn pull_from<W: Lane>(&mut self, words: &mut &[W], mut values: LanesMut) -> usize {
        let room = values.len();
        let Some(field) = self.field else {
            let moved = words.split_off(..room.min(words.len())).unwrap_or_default();
            move_bits(moved, u64::MAX, 0, values);
            return moved.len();
        };
        if !field.is_widened() {
            return self.cut(field, words, values);
        }
        let mut made = 0;
        while !words.is_empty() && made < room {
            made += self.widen_and_cut(field, words, values.slice(made..room));
        }
        made
    }

    /// Takes at least one word.
    fn widen_and_cut<W: Lane>(&mut self, field: Field, words: &mut &[W], values: LanesMut) -> usize {
        fn widen<W: Lane>(narrow: &[W], bits: u32) -> u64 {
            narrow.iter().rfold(0, |wide, word| wide << bits | word.wide())
        }
        let Widening { words: parts, bits } = field.widening;
        let parts = parts as usize;
        if !self.narrow.is_empty() || words.len() < parts {
            let wanted = (parts - self.narrow.len()).min(words.len());
            self.narrow.extend(words.split_off(..wanted).unwrap_or_default().iter().map(|word| word.wide()));
            if self.narrow.len() < parts {
                return 0;
            }
            let wide = widen(&self.narrow, bits);
            self.narrow.clear();
            return self.cut(field, &mut &[wide][..], values);
        }
        let mut wide = [0; 256];
        let count = wide.len().min(words.len() / parts);
        if bits == W::WIDTH && parts * size_of::<W>() == 4 && cfg!(target_endian = "little") {
            let fours = bytemuck::cast_slice(words).as_chunks().0;
            wide.iter_mut().zip(fours).for_each(|(wide, &four)| *wide = u32::from_le_bytes(four).into());
        } else {
            wide.iter_mut()
                .zip(words.chunks_exact(parts))
                .for_each(|(wide, narrow)| *wide = widen(narrow, bits));
        }
        let mut rest = &wide[..count];
        let made = self.cut(field, &mut rest, values);
        *words = &words[(count - rest.len()) * parts..];
        made
    }

    fn cut<W: Lane>(&mut self, field: Field, words: &mut &[W], mut values: LanesMut) -> usize {
        let every = field.every;
        let joined = field.joined as usize;
        let must_pick = every > 1 || field.reverse && W::WIDTH < 64;
        if !must_pick && self.picked.is_empty() && words.len() >= joined {
            let made = values.len().min(words.len() / joined);
            extract(field, words.split_off(..made * joined).unwrap_or_default(), values.slice(0..made));
            return made;
        }
        let before = self.picked.len();
        let wanted = if must_pick { values.len().min(256) } else { 1 } * joined - before;
        let ahead = words.get(self.passing..).unwrap_or_default();
        if every == 1 {
            self.picked.extend(ahead.iter().take(wanted).map(|word| word.wide()));
        } else {
            self.picked.extend(ahead.iter().step_by(every).take(wanted).map(|word| word.wide()));
        }
        let next = self.passing + (self.picked.len() - before) * every;
        self.passing = next.saturating_sub(words.len());
        *words = words.get(next..).unwrap_or_default();

        let made = self.picked.len() / joined;
        extract(field, &self.picked[..made * joined], values.slice(0..made));
        self.picked.drain(..made * joined);
        made
    }
}
