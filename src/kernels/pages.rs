//! Zeroed tables. A large one comes straight from the system and goes straight back, where the allocator would keep
//! it beyond the memory budget. It asks for huge pages, which save most page faults.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

use super::Aligned;

/// A table of at least so many bytes comes straight from the system.
const LARGE: usize = 1 << 19;

pub(crate) enum Pages<T> {
    Small(Aligned<T>),
    Large(MmapMut),
}

impl<T: Pod> Pages<T> {
    pub fn zeroed(length: usize) -> Self {
        let pages = Self::seldom_hit(length);
        // If the system declines, small pages work too.
        #[cfg(target_os = "linux")]
        if let Self::Large(map) = &pages {
            _ = map.advise(memmap2::Advice::HugePage);
        }
        pages
    }

    /// The same in small pages, of which a short run touches few.
    pub fn seldom_hit(length: usize) -> Self {
        let bytes = length * size_of::<T>();
        let map = (bytes >= LARGE).then(|| MmapMut::map_anon(bytes).ok()).flatten();
        map.map_or_else(|| Self::Small(Aligned::zeroed(length)), Self::Large)
    }

    /// The same in small pages, all fetched at once. A virtual machine may have given its free huge pages back to its host,
    /// and then takes ten times as long to supply them.
    pub fn at_hand(length: usize) -> Self {
        let map = MmapOptions::new().len(length * size_of::<T>()).populate().map_anon();
        map.map_or_else(|_| Self::zeroed(length), Self::Large)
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
    // SAFETY: the same holds of every 64-bit Arm processor.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        let address = table.as_ptr().wrapping_add(index).addr();
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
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
