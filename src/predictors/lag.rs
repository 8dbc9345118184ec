//! The lag predictor (6.3.8): the next symbol is the one that came 1 to 128 places before.

use super::bound::PredictionRecord;
use super::scoreboard::Scoreboard;
use crate::kernels::bits::flags;
use crate::kernels::vectorized;

/// D of SP 800-90B, 6.3.8.
const LAGS: usize = 128;

vectorized! {
    /// Its record, and the lag that it came to believe.
    pub(crate) fn lag(symbols: &[u8], alphabet: usize) -> (PredictionRecord, usize) {
        // For each bit of a symbol, its values in the last three blocks of 64 symbols.
        let mut planes = vec![[0u64; 3]; (alphabet - 1).ilog2() as usize + 1];
        let mut board = Scoreboard::<LAGS>::new();
        for (start, block) in (0usize..).step_by(64).zip(symbols.chunks(64)) {
            let mut padded = [0; 64];
            padded[..block.len()].copy_from_slice(block);
            let mut hits = [u64::MAX >> (64 - block.len()); LAGS];
            for (bit, plane) in planes.iter_mut().enumerate() {
                let now = flags(|step| padded[step] & 1 << bit != 0);
                *plane = [now, plane[0], plane[1]];
                for (half, hits) in hits.as_chunks_mut::<64>().0.iter_mut().enumerate() {
                    let later = plane[half];
                    let earlier = plane[half + 1];
                    for (index, hits) in hits.iter_mut().enumerate() {
                        *hits &= !(now ^ (later << 1 << index | earlier >> (63 - index)));
                    }
                }
            }
            for (index, hits) in hits.iter_mut().enumerate().skip(start) {
                *hits &= u64::MAX.unbounded_shl((index + 1 - start) as u32);
            }
            board.advance(&hits, |_| u64::MAX);
        }
        (board.record, board.leader + 1)
    }
}
