//! Takes a stream's words at their own width.

use super::Stream;
use crate::kernels::{Lane, LanesMut, each_width, vectorized};

/// A stream that has only wide words gives so many at a time. They stay in cache, and a call is cheap beside them.
const PORTION: usize = 1 << 13;

/// As [`Stream::fill_with_values`], into lanes that hold the stream's words.
pub(crate) fn fill_lanes(stream: &mut dyn Stream, mut words: LanesMut, values: &mut Vec<u64>) -> usize {
    let wanted = words.len();
    if words.size() == 8 {
        return stream.fill_with_values(words.typed(), values);
    }
    if let Some(filled) = stream.fill_as_stored(words.slice(0..wanted)) {
        return filled;
    }
    let mut wide = [0; PORTION];
    let mut filled = 0;
    while filled < wanted {
        let asked = PORTION.min(wanted - filled);
        let given = stream.fill_with_values(&mut wide[..asked], values);
        narrow(&wide[..given], words.slice(filled..wanted));
        filled += given;
        if given < asked {
            break;
        }
    }
    filled
}

vectorized! {
    fn narrow(wide: &[u64], lanes: LanesMut) {
        each_width!(lanes, lanes => lanes.iter_mut().zip(wide).for_each(|(lane, &word)| *lane = Lane::low(word)));
    }
}
