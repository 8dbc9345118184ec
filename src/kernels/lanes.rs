//! Numbers at their own width. A *lane* is the 8, 16, 32 or 64 bits that hold one, so a vector takes eight times as many
//! bytes as it would if each were widened first.

use std::io;
use std::ops::Range;

use bytemuck::Pod;
use fearless_simd::SimdIntElement;

use super::Aligned;
use crate::state::{Keep, State};

/// `u8`, `u16`, `u32` or `u64`. Its arithmetic wraps, so that no check for overflow keeps a loop from being vectorized.
pub(crate) trait Lane: Pod + SimdIntElement + Into<u64> + Send + Sync {
    const WIDTH: u32;

    /// The low bits of a `number`.
    fn low(number: u64) -> Self;
    fn shifted_up(self, bits: u32) -> Self;
    fn shifted_down(self, bits: u32) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn ones(self) -> u32;

    #[inline(always)]
    fn wide(self) -> u64 {
        self.into()
    }

    /// The top bits of a `value`.
    #[inline(always)]
    fn top(value: u64) -> Self {
        Self::low(value >> (64 - Self::WIDTH))
    }

    /// The value that has these bits at its top.
    #[inline(always)]
    fn on_top(self) -> u64 {
        self.wide() << (64 - Self::WIDTH)
    }
}

macro_rules! lanes {
    ($($type:ty),*) => {$(
        impl Lane for $type {
            const WIDTH: u32 = <$type>::BITS;

            #[inline(always)]
            fn low(number: u64) -> Self {
                number as Self
            }

            #[inline(always)]
            fn shifted_up(self, bits: u32) -> Self {
                self.wrapping_shl(bits)
            }

            #[inline(always)]
            fn shifted_down(self, bits: u32) -> Self {
                self.wrapping_shr(bits)
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn ones(self) -> u32 {
                self.count_ones()
            }
        }
    )*};
}
lanes!(u8, u16, u32, u64);

/// A slice of lanes whose width is known only when the program runs.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<'a> {
    bytes: &'a [u8],
    /// The bytes of a lane.
    size: usize,
}

/// The same, to be written.
pub(crate) struct LanesMut<'a> {
    bytes: &'a mut [u8],
    size: usize,
}

/// `each_width!(lanes, slice => kernel(slice))` compiles the call for each width, and makes the one that `lanes` have.
macro_rules! each_width {
    ($lanes:expr, $slice:pat => $call:expr) => {{
        let lanes = $lanes;
        match lanes.size() {
            1 => match lanes.typed::<u8>() {
                $slice => $call,
            },
            2 => match lanes.typed::<u16>() {
                $slice => $call,
            },
            4 => match lanes.typed::<u32>() {
                $slice => $call,
            },
            _ => match lanes.typed::<u64>() {
                $slice => $call,
            },
        }
    }};
}
pub(crate) use each_width;

impl<'a, L: Lane> From<&'a [L]> for Lanes<'a> {
    fn from(lanes: &'a [L]) -> Self {
        Self { bytes: bytemuck::cast_slice(lanes), size: size_of::<L>() }
    }
}

impl<'a, L: Lane> From<&'a mut [L]> for LanesMut<'a> {
    fn from(lanes: &'a mut [L]) -> Self {
        Self { bytes: bytemuck::cast_slice_mut(lanes), size: size_of::<L>() }
    }
}

impl<'a> Lanes<'a> {
    pub fn size(self) -> usize {
        self.size
    }

    pub fn len(self) -> usize {
        self.bytes.len() >> self.size.trailing_zeros()
    }

    pub fn is_empty(self) -> bool {
        self.bytes.is_empty()
    }

    pub fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    #[inline(always)]
    pub fn typed<L: Lane>(self) -> &'a [L] {
        assert_eq!(self.size, size_of::<L>(), "the lanes have another width");
        bytemuck::cast_slice(self.bytes)
    }

    pub fn slice(self, lanes: Range<usize>) -> Self {
        Self { bytes: &self.bytes[lanes.start * self.size..lanes.end * self.size], ..self }
    }

    /// Takes the first so many away, or all if they are fewer.
    pub fn split_off(&mut self, count: usize) -> Self {
        let (first, rest) = self.bytes.split_at(count.min(self.len()) * self.size);
        self.bytes = rest;
        Self { bytes: first, ..*self }
    }

    /// Pieces of just so many. Any rest is left out.
    pub fn pieces(self, count: usize) -> impl Iterator<Item = Self> {
        self.bytes.chunks_exact(count * self.size).map(move |bytes| Self { bytes, ..self })
    }

    pub fn widened(self) -> Vec<u64> {
        each_width!(self, lanes => lanes.iter().map(|lane| lane.wide()).collect())
    }
}

impl<'a> LanesMut<'a> {
    pub fn size(&self) -> usize {
        self.size
    }

    pub fn len(&self) -> usize {
        self.bytes.len() >> self.size.trailing_zeros()
    }

    pub fn bytes(self) -> &'a mut [u8] {
        self.bytes
    }

    #[inline(always)]
    pub fn typed<L: Lane>(self) -> &'a mut [L] {
        assert_eq!(self.size, size_of::<L>(), "the lanes have another width");
        bytemuck::cast_slice_mut(self.bytes)
    }

    pub fn slice(&mut self, lanes: Range<usize>) -> LanesMut<'_> {
        LanesMut { bytes: &mut self.bytes[lanes.start * self.size..lanes.end * self.size], size: self.size }
    }
}

/// Owns lanes, which start on a cache line.
pub(crate) struct LaneList {
    room: Aligned<u64>,
    size: usize,
    length: usize,
}

impl Default for LaneList {
    fn default() -> Self {
        Self { room: Aligned::default(), size: 8, length: 0 }
    }
}

impl LaneList {
    /// So many zeros, of so many bytes each.
    pub fn zeroed(length: usize, size: usize) -> Self {
        Self { room: Aligned::zeroed((length * size).div_ceil(8)), size, length }
    }

    /// Makes room for so many lanes of this `size`, which are about to be written.
    pub fn prepare(&mut self, length: usize, size: usize) -> LanesMut<'_> {
        self.room.set_length((length * size).div_ceil(8));
        self.size = size;
        self.length = length;
        self.lanes_mut()
    }

    /// Appends `lanes`, which have the size of any that it holds.
    pub fn extend(&mut self, lanes: Lanes) {
        assert!(self.length == 0 || lanes.size == self.size, "the lanes have another width");
        let held = self.length * self.size;
        let words = (held + lanes.bytes.len()).div_ceil(8);
        if words > self.room.len() {
            let mut room = Aligned::zeroed(words.next_power_of_two());
            room[..self.room.len()].copy_from_slice(&self.room);
            self.room = room;
        }
        self.size = lanes.size;
        self.length += lanes.len();
        self.lanes_mut().bytes[held..].copy_from_slice(lanes.bytes);
    }

    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    pub fn len(&self) -> usize {
        self.length
    }

    pub fn lanes(&self) -> Lanes<'_> {
        Lanes { bytes: &bytemuck::cast_slice(&self.room)[..self.length * self.size], size: self.size }
    }

    pub fn lanes_mut(&mut self) -> LanesMut<'_> {
        let bytes = &mut bytemuck::cast_slice_mut(&mut self.room)[..self.length * self.size];
        LanesMut { bytes, size: self.size }
    }
}

impl Keep for LaneList {
    fn keep(&mut self, state: &mut State) -> io::Result<()> {
        let mut size = self.size;
        let mut bytes = self.lanes().bytes.to_vec();
        size.keep(state)?;
        bytes.keep(state)?;
        if ![1, 2, 4, 8].contains(&size) || !bytes.len().is_multiple_of(size) {
            return Err(io::ErrorKind::InvalidData.into());
        }
        self.truncate(0);
        self.extend(Lanes { bytes: &bytes, size });
        Ok(())
    }
}

/// The bytes of the narrowest lane that holds so many `bits`.
pub(crate) fn lane_size(bits: u32) -> usize {
    bits.div_ceil(8).next_power_of_two() as usize
}

#[cfg(test)]
impl LaneList {
    /// The low bits of the `numbers`, in lanes of this `size`.
    pub fn of(numbers: &[u64], size: usize) -> Self {
        let mut list = Self::zeroed(numbers.len(), size);
        each_width!(list.lanes_mut(), lanes => {
            lanes.iter_mut().zip(numbers).for_each(|(lane, &number)| *lane = Lane::low(number));
        });
        list
    }
}
