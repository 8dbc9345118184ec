//! Reads many lines at once, where they are written just like one that the scanner has read.
//!
//! A *mark* is any byte but a digit, a point or a sign, and a *gap* is what lies between two marks. All that the scanner makes
//! of a line follows from its marks, and from which of its gaps are empty. So a line with the same *pattern* of those has its
//! numbers between the same marks, and nothing else need be worked out.

use std::ops::Range;

use crate::kernels::bits::lane_flags;
use crate::kernels::vectorized;

/// So many bytes are searched for marks at a time.
pub(super) const STRETCH: usize = 1 << 12;

#[derive(Default)]
pub(super) struct LinePattern {
    /// Each mark to the end of the line, and whether the gap before it is empty.
    marks: Vec<(u8, bool)>,
    /// For each token, the first and the last of its gaps.
    tokens: Vec<[usize; 2]>,
    /// For each gap of a text, where it starts. After the first, that is one byte after a mark.
    starts: Vec<u16>,
}

#[inline(always)]
fn is_mark(byte: u8) -> bool {
    !(byte.is_ascii_digit() | (byte == b'.') | (byte == b'-') | (byte == b'+'))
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
        self.marks.clear();
        self.marks.extend(places.iter().map(|&place| (line[place], place == 0 || is_mark(line[place - 1]))));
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
        let mut expected = 0;
        for (index, &[start, next]) in self.starts[..count].array_windows().enumerate() {
            if self.marks[expected] != (text[usize::from(next) - 1], next - start == 1) {
                return index / self.marks.len();
            }
            expected = if expected + 1 == self.marks.len() { 0 } else { expected + 1 };
        }
        (count - 1) / self.marks.len()
    }

    /// Where a `token` of one of those lines lies in the text.
    #[inline(always)]
    pub fn span(&self, line: usize, token: usize) -> Range<usize> {
        let [first, last] = self.tokens[token].map(|gap| line * self.marks.len() + gap);
        usize::from(self.starts[first])..usize::from(self.starts[last + 1]) - 1
    }

    /// The bytes of so many of those `lines`.
    pub fn bytes(&self, lines: usize) -> usize {
        self.starts[lines * self.marks.len()].into()
    }
}

vectorized! {
    /// Writes where each gap of the whole chunks of a `text` starts, and returns their number.
    fn find_gaps(text: &[u8], starts: &mut Vec<u16>) -> usize {
        starts.resize(STRETCH + 16, 0);
        let mut count = 1;
        for (first, chunk) in (1u16..).step_by(64).zip(text.as_chunks::<64>().0) {
            let mut marks = lane_flags::<u8>(|place| is_mark(chunk[place]));
            let end = count + marks.count_ones() as usize;
            // Eight are written whether or not there are so many, which costs less than a branch that is hard to foresee.
            while count < end {
                for start in &mut starts[count..][..8] {
                    *start = first.wrapping_add(marks.trailing_zeros() as u16);
                    marks &= marks.wrapping_sub(1);
                }
                count += 8;
            }
            count = end;
        }
        count
    }
}
