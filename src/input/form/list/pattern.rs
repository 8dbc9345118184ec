//! Reads many lines at once, where they are written just like one that the scanner has read.
//!
//! A *mark* is any byte but a digit, a point or a sign, and a *gap* is what lies between two marks. All that the scanner makes
//! of a line follows from its marks, and from which of its gaps are empty. So a line with the same *pattern* of those has its
//! numbers between the same marks, and nothing else need be worked out.

use std::ops::Range;

use crate::kernels::bits::{lane_flags, list_places};
use crate::kernels::digits::Span;
use crate::kernels::vectorized;

/// So many bytes are searched for marks at a time.
pub(super) const STRETCH: usize = 1 << 12;

/// At least so many marks are compared with no branch between them.
const MARKS_AT_ONCE: usize = 128;

#[derive(Default)]
pub(super) struct LinePattern {
    /// The [`signature`] of each mark, for as many lines as have [`MARKS_AT_ONCE`].
    signatures: Vec<u16>,
    /// The marks of one line.
    marks: usize,
    /// For each token, the first and the last of its gaps.
    tokens: Vec<[usize; 2]>,
    /// For each gap of a text, where it starts. After the first, that is one byte after a mark.
    starts: Vec<u16>,
}

#[inline(always)]
fn is_mark(byte: u8) -> bool {
    !(byte.is_ascii_digit() | (byte == b'.') | (byte == b'-') | (byte == b'+'))
}

/// A `mark`, and whether the gap before it is empty.
#[inline(always)]
fn signature(mark: u8, follows_mark: bool) -> u16 {
    u16::from(mark) | u16::from(follows_mark) << 8
}

impl LinePattern {
    /// Becomes that of a `line` with its ending, which has these `tokens`. It says whether the line can serve.
    pub fn learn(&mut self, line: &[u8], tokens: &[Range<usize>]) -> bool {
        // What follows `#` decides whether it starts a comment, and a carriage return may be half of an ending.
        if line.len() > STRETCH / 2 || !line.ends_with(b"\n") || line.contains(&b'#') || line.contains(&0x1a)
        {
            return false;
        }
        let places = Vec::from_iter((0..line.len()).filter(|&place| is_mark(line[place])));
        let signatures =
            places.iter().map(|&place| signature(line[place], place == 0 || is_mark(line[place - 1])));
        self.marks = places.len();
        self.signatures.clear();
        self.signatures.extend(signatures.cycle().take(MARKS_AT_ONCE.next_multiple_of(self.marks)));
        let gaps = |token: &Range<usize>| {
            let [first, last] =
                [token.start, token.end].map(|end| places.partition_point(|&place| place < end));
            let start = first.checked_sub(1).map_or(0, |before| places[before] + 1);
            (!token.is_empty() && start == token.start && places.get(last) == Some(&token.end))
                .then_some([first, last])
        };
        self.tokens.clear();
        self.tokens.extend(tokens.iter().map_while(gaps));
        !tokens.is_empty() && self.tokens.len() == tokens.len()
    }

    pub fn tokens(&self) -> usize {
        self.tokens.len()
    }

    /// The number of lines with this pattern at the start of `text`, which has at most a [`STRETCH`].
    pub fn matching_lines(&mut self, text: &[u8]) -> usize {
        let count = find_gaps(text, &mut self.starts);
        same_marks(text, &self.starts[..count], &self.signatures) / self.marks
    }

    /// The `spans` become those of all tokens of so many of those `lines`.
    pub fn find_tokens(&self, lines: usize, spans: &mut Vec<Span>) {
        let each = self.tokens.len();
        spans.resize(lines * each, Span::default());
        for (token, &[first, last]) in self.tokens.iter().enumerate() {
            let starts = &self.starts[..=lines * self.marks];
            for line in 0..lines {
                let gap = line * self.marks;
                spans[line * each + token] =
                    Span { start: starts[gap + first], end: starts[gap + last + 1].wrapping_sub(1) };
            }
        }
    }

    /// The bytes of so many of those `lines`.
    pub fn bytes(&self, lines: usize) -> usize {
        self.starts[lines * self.marks].into()
    }
}

vectorized! {
    /// Writes where each gap of the whole chunks of a `text` starts, and returns their number.
    fn find_gaps(text: &[u8], starts: &mut Vec<u16>) -> usize {
        let chunks = text.as_chunks::<64>().0;
        let mut follows_mark = [0; STRETCH / 64 + 1];
        let mut carried = 1;
        for (flags, chunk) in follows_mark.iter_mut().zip(chunks) {
            let marks = lane_flags::<u8>(|place| is_mark(chunk[place]));
            *flags = marks << 1 | carried;
            carried = marks >> 63;
        }
        follows_mark[chunks.len()] = carried;
        list_places(&follows_mark[..=chunks.len()], starts).len()
    }

    /// How many of the first marks of a `text`, which lie before these `starts`, have the `signatures` in turn.
    fn same_marks(text: &[u8], starts: &[u16], signatures: &[u16]) -> usize {
        let marks = starts.len() - 1;
        let mut bytes = [0; STRETCH];
        for (byte, &next) in bytes.iter_mut().zip(&starts[1..]) {
            *byte = text[usize::from(next).wrapping_sub(1)];
        }
        for first in (0..marks).step_by(signatures.len()) {
            let count = signatures.len().min(marks - first);
            let (bytes, starts, nexts) = (&bytes[first..][..count], &starts[first..][..count], &starts[first + 1..][..count]);
            let difference = |index: usize| {
                signature(bytes[index], nexts[index].wrapping_sub(starts[index]) == 1) ^ signatures[index]
            };
            if (0..count).fold(0, |all, index| all | difference(index)) != 0 {
                return first + (0..count).take_while(|&index| difference(index) == 0).count();
            }
        }
        marks
    }
}
