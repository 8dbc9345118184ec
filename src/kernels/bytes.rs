//! Values as a string of bytes.

use super::{Lane, vectorized};

/// So many bytes of each value from bit `lowest` up, the lowest first. They are its own where it is stored so, and are
/// otherwise laid out in the `room`.
pub(crate) fn bytes_of<'a, L: Lane>(
    values: &'a [L],
    lowest: u32,
    each: usize,
    room: &'a mut Vec<u8>,
) -> &'a [u8] {
    if each == size_of::<L>() && cfg!(target_endian = "little") {
        return bytemuck::cast_slice(values);
    }
    room.resize(values.len() * each + 8, 0);
    lay_out(values, lowest, each, room);
    &room[..values.len() * each]
}

vectorized! {
    /// Each value is written whole, and the next one covers its spare bytes.
    fn lay_out<L: Lane>(values: &[L], lowest: u32, each: usize, bytes: &mut [u8]) {
        for (start, value) in (0..).step_by(each).zip(values) {
            bytes[start..][..8].copy_from_slice(&value.wide().wrapping_shr(lowest).to_le_bytes());
        }
    }
}
