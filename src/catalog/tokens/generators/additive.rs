//! glibc's `rand`, in which each output is the sum of those 3 and 31 places before, but for a carry.
//!
//! A pick is then the sum of those two picks at least 3 times in 8, whether it was scaled or taken as a remainder.

use super::known::{GLIBC, Search};
use super::picks::Picks;
use crate::stats::Binomial;

pub(super) fn check(Picks { digits, radix, picked }: &Picks, search: &mut Search) {
    // The share of sums where the lags are so many times as long.
    let sums = |stretch: usize| {
        let is_sum = |window: &&[u64]| (window[0] + window[28 * stretch]) % radix == window[31 * stretch];
        let windows = digits.windows(31 * stretch + 1);
        (windows.clone().filter(is_sum).count() as u64, windows.len() as u64)
    };
    let (count, trials) = sums(1);
    // Uneven picks are sums at any lags.
    let (others, other_trials) = sums(3);
    let is_plain =
        other_trials > 0 && 10 * count > 3 * trials && 3 * others * trials < 2 * count * other_trials;
    let law = Binomial { trials, chance: 1.0 / *radix as f64 };
    search.record(&GLIBC, picked, (is_plain && *radix > 1).then(|| law.tails(count).ln_upper));
}
