//! Reads many decimal numbers at once, eight digits to a lane.

use std::ops::Range;

use super::vectorized;

/// It stands for what is not 1 to 19 digits, and no 19 digits spell it.
pub(crate) const UNREAD: u64 = u64::MAX;
/// The numbers that are read side by side.
const GROUP: usize = 64;
const EACH_BYTE: u64 = u64::MAX / 0xff;

/// Where some bytes lie in a short text.
#[derive(Clone, Copy, Default)]
pub(crate) struct Span {
    pub start: u16,
    pub end: u16,
}

impl Span {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start.into()..self.end.into()
    }

    #[inline(always)]
    pub fn length(self) -> u16 {
        self.end.wrapping_sub(self.start)
    }
}

/// Each of the last `count` of `eight` bytes as its digit, and the others as 0.
#[inline(always)]
fn digits_of(eight: u64, count: u64) -> u64 {
    let others = if count < 8 { u64::MAX.wrapping_shr((count << 3) as u32) } else { 0 };
    (eight ^ (EACH_BYTE * b'0' as u64)) & !others
}

/// It is 0 if each byte is below 10.
#[inline(always)]
fn excess(digits: u64) -> u64 {
    (digits | digits.wrapping_add(EACH_BYTE * 6)) & (EACH_BYTE * 0xf0)
}

/// Neighbours are joined into numbers of 2, 4 and 8 digits.
#[inline(always)]
fn joined(digits: u64) -> u64 {
    let twos = digits.wrapping_mul(10).wrapping_add(digits >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = twos.wrapping_mul(100).wrapping_add(twos >> 16) & 0x0000_ffff_0000_ffff;
    (fours & 0xffff).wrapping_mul(10_000).wrapping_add(fours >> 32)
}

vectorized! {
    /// The least and the greatest length of any.
    pub(crate) fn extreme_lengths(spans: &[Span]) -> [u16; 2] {
        let lengths = || spans.iter().map(|span| span.length());
        [lengths().fold(u16::MAX, u16::min), lengths().fold(0, u16::max)]
    }

    /// The `values` become the numbers that the `spans` of a `text` spell after their first `skipped` bytes, or [`UNREAD`].
    /// A number that ends within the first 24 bytes of the text is unread too.
    pub(crate) fn read_digits(text: &[u8], spans: &[Span], skipped: u16, values: &mut Vec<u64>) {
        values.resize(spans.len(), 0);
        // The 24 bytes that end with each number, the last eight first.
        let mut eights = [[0u64; GROUP]; 3];
        for (spans, values) in spans.chunks(GROUP).zip(values.chunks_mut(GROUP)) {
            for (index, span) in (0..GROUP).zip(spans) {
                let bytes: &[u8; 24] = text[..span.end.into()].last_chunk().unwrap_or(&[0; 24]);
                for (eights, eight) in eights.iter_mut().rev().zip(bytes.as_chunks().0) {
                    eights[index] = u64::from_le_bytes(*eight);
                }
            }
            for (index, (span, value)) in (0..GROUP).zip(spans.iter().zip(values)) {
                let count = u64::from(span.length().saturating_sub(skipped));
                let low = digits_of(eights[0][index], count);
                let middle = digits_of(eights[1][index], count.saturating_sub(8));
                let high = digits_of(eights[2][index], count.saturating_sub(16));
                let is_read = (excess(low) | excess(middle) | excess(high) == 0) & (count.wrapping_sub(1) < 19);
                let upper = joined(high).wrapping_mul(100_000_000).wrapping_add(joined(middle));
                *value = if is_read { upper.wrapping_mul(100_000_000).wrapping_add(joined(low)) } else { UNREAD };
            }
        }
    }
}
