//! The Mersenne Twister, from whole words. Each of its outputs follows from three earlier ones.

use super::known::{Search, TWISTER};
use super::picks::Picks;
use crate::stats::Binomial;

/// The words of its state, and how far apart the two are that it combines.
const STATE: usize = 624;
const MIDDLE: usize = 397;
/// A word may have fixed digits or unused bits, which this allows for.
const CHANCE: f64 = 1.0 / (1 << 20) as f64;

/// The word of the state that an `output` was made from.
fn untempered(output: u64) -> u32 {
    let undo = |word: u32, shifted: fn(u32) -> u32| (0..4).fold(word, |guess, _| word ^ shifted(guess));
    let word = undo(output as u32, |word| word >> 18);
    let word = undo(word, |word| word << 15 & 0xefc6_0000);
    let word = undo(word, |word| word << 7 & 0x9d2c_5680);
    undo(word, |word| word >> 11)
}

pub(super) fn check(Picks { digits, radix, picked }: &Picks, search: &mut Search) {
    if *radix != 1 << 32 || digits.len() <= STATE {
        return;
    }
    let words: Vec<u32> = digits.iter().map(|&output| untempered(output)).collect();
    let follows = |window: &&[u32]| {
        let joined = window[0] & 1 << 31 | window[1] & u32::MAX >> 1;
        let twisted = joined >> 1 ^ if joined & 1 == 1 { 0x9908_b0df } else { 0 };
        joined != 0 && window[STATE] == window[MIDDLE] ^ twisted
    };
    let count = words.windows(STATE + 1).filter(follows).count() as u64;
    let law = Binomial { trials: (words.len() - STATE) as u64, chance: CHANCE };
    search.record(&TWISTER, picked, (count > 2).then(|| law.tails(count).ln_upper));
}
