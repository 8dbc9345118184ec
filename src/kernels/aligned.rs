//! A list that starts on a cache line. A vector that lies across two lines takes twice as long to load.

use std::ops::{Deref, DerefMut};

use bytemuck::Zeroable;

/// The bytes of a cache line, and of the widest vector.
const LINE: usize = 64;

#[derive(Default)]
pub(crate) struct Aligned<T> {
    room: Vec<T>,
    start: usize,
    length: usize,
}

impl<T: Copy + Zeroable> Aligned<T> {
    pub fn zeroed(length: usize) -> Self {
        let spare = LINE / size_of::<T>();
        let room = vec![T::zeroed(); length + spare];
        // Items of an odd size may never meet a line.
        Self { start: room.as_ptr().align_offset(LINE).min(spare), room, length }
    }

    /// Gives it another length, for items that are about to be written. Only a shorter list keeps what it holds.
    pub fn set_length(&mut self, length: usize) {
        if self.start + length > self.room.len() {
            *self = Self::zeroed(length);
        }
        self.length = length;
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.room[self.start..][..self.length]
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.room[self.start..][..self.length]
    }
}
