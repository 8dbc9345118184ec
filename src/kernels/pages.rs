//! Zeroed tables. A large one comes straight from the system and goes straight back, where the allocator would keep
//! it beyond the memory budget. It asks for huge pages, which save most page faults.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use super::Aligned;

const LARGE: usize = 1 << 19;

pub(crate) enum Pages<T> {
    Small(Aligned<T>),
    Large(MmapMut),
}

impl<T: Pod> Pages<T> {
    pub fn zeroed(length: usize) -> Self {
        let bytes = length * size_of::<T>();
        let Some(Ok(map)) = (bytes >= LARGE).then(|| MmapMut::map_anon(bytes)) else {
            return Self::Small(Aligned::zeroed(length));
        };
        // If the system declines, small pages work too.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Self::Large(map)
    }
}

/// Asks for this item of a table to be brought into cache. The index need not be valid.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
pub(crate) fn prefetch<T>(table: &[T], index: usize) {
    // SAFETY: every x86-64 processor has SSE, and a prefetch reads nothing and cannot fault.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(
            table.as_ptr().wrapping_add(index).cast(),
        );
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Small(items) => items,
            Self::Large(map) => bytemuck::cast_slice(map),
        }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Small(items) => items,
            Self::Large(map) => bytemuck::cast_slice_mut(map),
        }
    }
}
