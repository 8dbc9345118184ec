//! The MultiMCW predictor (6.3.7): the next symbol is the most common in a window, and of several the latest.

use super::bound::PredictionRecord;
use super::scoreboard::Scoreboard;
use crate::kernels::vectorized;

/// The widths that SP 800-90B gives in 6.3.7.
pub(crate) const WINDOWS: [usize; 4] = [63, 255, 1023, 4095];

struct ModeWindow {
    /// For each symbol its count, and below that its latest place, so that the largest key is the guess.
    keys: [i64; 256],
    guess: u8,
}

const ONE: i64 = 1 << 40;

impl ModeWindow {
    /// Takes in the symbol `at` this place.
    #[inline(always)]
    fn slide(&mut self, symbols: &[u8], at: usize, width: usize, alphabet: usize) {
        let new = usize::from(symbols[at]);
        self.keys[new] = (self.keys[new] & -ONE) + ONE + ((at as i64) << 8 | new as i64);
        let old = at.checked_sub(width).map(|from| symbols[from]);
        old.inspect(|&old| self.keys[usize::from(old)] -= ONE);
        self.guess = if old == Some(self.guess) {
            self.keys[..alphabet].iter().fold(0, |best, &key| key.max(best)) as u8
        } else {
            self.keys[new].max(self.keys[usize::from(self.guess)]) as u8
        };
    }
}

vectorized! {
    /// Its record, and the window that it came to believe.
    pub(crate) fn most_common_in_window(symbols: &[u8], alphabet: usize) -> (PredictionRecord, usize) {
        let mut board = Scoreboard::<4>::new();
        let mut windows = WINDOWS.map(|_| ModeWindow { keys: [0; 256], guess: 0 });
        let mut all_ones = [0; 4];
        for (start, block) in (0..).step_by(64).zip(symbols.chunks(64)) {
            let mut hits = [0; 4];
            for (index, width) in WINDOWS.into_iter().enumerate() {
                hits[index] = if alphabet == 2 && start >= width {
                    // The widths are odd, so bits have no ties.
                    let mut ones = all_ones[index];
                    let mut misses = 0u64;
                    for (&bit, &old) in block.iter().zip(&symbols[start - width..]) {
                        misses = (misses | u64::from(ones > width / 2) ^ u64::from(bit)).rotate_right(1);
                        ones = ones.wrapping_add(usize::from(bit).wrapping_sub(old.into()));
                    }
                    all_ones[index] = ones;
                    !misses >> (64 - block.len())
                } else {
                    let window = &mut windows[index];
                    let mut hits = 0;
                    for (step, &symbol) in block.iter().enumerate() {
                        hits |= u64::from(start + step >= width && window.guess == symbol) << step;
                        window.slide(symbols, start + step, width, alphabet);
                    }
                    all_ones[index] = (window.keys[1] / ONE) as usize;
                    hits
                };
            }
            board.advance(&hits, |_| u64::MAX);
        }
        (board.record, WINDOWS[board.leader])
    }
}
