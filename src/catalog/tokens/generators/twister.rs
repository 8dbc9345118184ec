//! The Mersenne Twister, from whole words. Each of its outputs follows from three earlier ones.

use super::known::{Search, TWISTER};
use super::picks::Picks;
use crate::kernels::twister::narrow::{twisted, untempered};
use crate::stats::Binomial;

/// The words of its state, and how far apart the two are that it combines.
const STATE: usize = 624;
const MIDDLE: usize = 397;
/// A word may have fixed digits or unused bits, which this allows for.
const CHANCE: f64 = 1.0 / (1 << 20) as f64;

pub(super) fn check(Picks { digits, radix, picked }: &Picks, search: &mut Search) {
    if *radix != 1 << 32 || digits.len() <= STATE {
        return;
    }
    let words: Vec<u32> = digits.iter().map(|&output| untempered(output as u32)).collect();
    let follows = |window: &&[u32]| {
        // Zeros would follow from zeros.
        window[STATE] != window[MIDDLE] && window[STATE] == twisted(window[0], window[1], window[MIDDLE])
    };
    let count = words.windows(STATE + 1).filter(follows).count() as u64;
    let law = Binomial { trials: (words.len() - STATE) as u64, chance: CHANCE };
    search.record(&TWISTER, picked, (count > 2).then(|| law.tails(count).ln_upper));
}
