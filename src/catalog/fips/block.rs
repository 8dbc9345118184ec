//! What FIPS 140-2 measures in one block of 20,000 bits.

use std::ops::RangeInclusive;

/// A block of FIPS 140-2 has 20,000 bits, which are so many words of 32.
pub const WORDS: usize = 625;
/// The runs of each bit that a block may have, of the lengths 1 to 5 and of 6 or more.
pub const RUNS: [RangeInclusive<u32>; 6] =
    [2315..=2685, 1114..=1386, 527..=723, 240..=384, 103..=209, 103..=209];

/// The ones that it may have.
pub const ONES: RangeInclusive<u64> = 9726..=10_274;
/// The sum of its hands' squared counts, from 2.16 < 16/5000 · Σ count² - 5000 < 46.17.
pub const SQUARES: RangeInclusive<u64> = 1_563_176..=1_576_928;
/// A run of so many equal bits fails it.
pub const LONG_RUN: u32 = 26;

pub struct BlockCounts {
    /// Whether it fails the monobit, poker, runs, long run and continuous run tests.
    pub fails: [bool; 5],
    /// How often each four bits occur.
    pub hands: [u64; 16],
    pub longest_run: u32,
}

impl BlockCounts {
    /// Each word has its first bit on top. `before` is the word that came last, and `last_bit` the bit that `rngtest`
    /// takes to have come last.
    pub fn new(words: &[u32], before: u32, last_bit: u32) -> Self {
        let mut hands = [0; 16];
        words
            .iter()
            .for_each(|word| (0..8).for_each(|place| hands[(word >> (4 * place) & 15) as usize] += 1));
        let ones: u64 = (0..16u32).zip(hands).map(|(hand, count)| u64::from(hand.count_ones()) * count).sum();
        let [(zeros_runs, longest_zeros), (ones_runs, longest_ones)] = [!0, 0].map(|flip| runs(words, flip));
        let longest_run = longest_zeros.max(longest_ones);

        // `rngtest` miscounts by one at each end of a block, and its counts can only be met by doing the same. It
        // files the last run under the other bit. If the bit changes at the start, it adds a hand or a long run.
        let mut counted = hands;
        let mut runs = [zeros_runs, ones_runs];
        let last = words[WORDS - 1];
        let bit = last as usize & 1;
        let length = last.trailing_zeros().max(last.trailing_ones()).min(6) as usize;
        runs[bit][length - 1] -= 1;
        runs[1 - bit][length - 1] += 1;
        match (last_bit, words[0] >> 31) {
            (1, 0) => counted[15] += 1,
            (0, 1) => runs[1][5] += 1,
            _ => {}
        }

        let fails = [
            !ONES.contains(&ones),
            !SQUARES.contains(&counted.iter().map(|count| count * count).sum::<u64>()),
            runs.iter().any(|runs| runs.iter().zip(RUNS).any(|(count, allowed)| !allowed.contains(count))),
            longest_run >= LONG_RUN,
            words[0] == before || words.windows(2).any(|pair| pair[0] == pair[1]),
        ];
        Self { fails, hands, longest_run }
    }
}

/// The runs of ones by their lengths, and the longest, with the bits of `flip` inverted.
pub fn runs(words: &[u32], flip: u32) -> ([u32; 6], u32) {
    let mut at_least = [0; 7];
    let mut before = 0;
    let mut open = 0;
    let mut longest = 0;
    for word in words.iter().map(|word| word ^ flip) {
        // A run of k or more has one place where k ones follow a zero.
        let window = u64::from(before) << 32 | u64::from(word);
        let mut reaching = u64::from(word);
        for (length, count) in (1..=6).zip(&mut at_least) {
            *count += (reaching & !(window >> length)).count_ones();
            reaching &= window >> length;
        }
        longest = longest.max(open + word.leading_ones());
        if reaching != 0 || longest < 6 {
            let inner = std::iter::successors(Some(word), |rest| Some(rest & rest << 1));
            longest = longest.max(inner.take_while(|&rest| rest != 0).count() as u32);
        }
        before = word;
        open = if word == !0 { open + 32 } else { word.trailing_ones() };
    }
    (std::array::from_fn(|length| at_least[length] - at_least[length + 1]), longest)
}
