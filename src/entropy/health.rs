//! The cut-offs of the two health tests (4.4), at one false alarm in 2^20.

use std::f64::consts::LN_2;

use crate::report::HealthTests;
use crate::stats::Binomial;

/// The cut-offs are for a false alarm rate of 2^-20, as in SP 800-90B, 4.4.
const ALARM_BITS: f64 = 20.0;

/// For a `min_entropy` above 0.
pub(super) fn cut_offs(min_entropy: f64, is_binary: bool) -> HealthTests {
    let window = if is_binary { 1024 } else { 512 };
    let law = Binomial { trials: window, chance: (-min_entropy).exp2() };
    let is_rare = |&count: &u64| law.tails(count).ln_upper <= -ALARM_BITS * LN_2;
    HealthTests {
        repetition_count: 1 + (ALARM_BITS / min_entropy).ceil() as u64,
        adaptive_proportion: (1..=window).find(is_rare),
        window,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Table 2 of the standard, and its example of the repetition count.
    #[test]
    fn the_standard_s_cut_offs() {
        let binary = [(0.2, 941), (0.4, 840), (0.6, 748), (0.8, 664), (1.0, 589)].map(|entry| (true, entry));
        let others = [(0.5, 410), (1.0, 311), (2.0, 177), (4.0, 62), (8.0, 13)].map(|entry| (false, entry));
        for (is_binary, (min_entropy, cut_off)) in binary.into_iter().chain(others) {
            assert_eq!(cut_offs(min_entropy, is_binary).adaptive_proportion, Some(cut_off));
        }
        assert_eq!(cut_offs(2.0, false).repetition_count, 11);
        assert_eq!(cut_offs(0.001, true).adaptive_proportion, None);
    }
}
