//! Is any short stretch of the stream plainly not random?

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::u64x8;
use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::parts::windows::{Burst, NestedWindows, WindowCount};
use crate::catalog::{
    Accumulator, Bits, Digester, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build,
};
use crate::kernels::{vectorized, with_simd};
use crate::state::keeps;
use crate::stats::Binomial;

pub(super) const KIND: Kind = Kind {
    name: "bursts",
    summary: "a stretch of text, a counter, a constant or a pattern, anywhere in the stream",
    method: "Words are joined into values of 33 to 64 bits. Each window of 64 values counts its ones; the bits that differ \
             from those 1, 2 and 4 values before; the values with just half their bits set; the second differences that are \
             near 0; and two of its values if they equal one of the 64 before. Each count is binomial. They are also summed \
             over windows 16, 256, 4,096 and 65,536 times as long. The statistic is the worst window of all, and its tail is \
             multiplied by the number of chances. Any 1 KiB of the input holds a whole window.",
    meaning: "A stretch of the input is not random, though the rest may be. Look there for a header, a log line, padding, a \
              test pattern, or a source that dropped out.",
    parameters: &[("samples", "the windows of 64 values")],
    example: "samples = 1000",
    build: build::<Bursts>,
};

/// The values in each of the shortest windows. They take at most 512 bytes, so any 1 KiB holds a whole window.
const WINDOW: usize = 64;
/// A value's bits are compared with those of the values so many places before it.
const LAGS: [usize; 3] = [1, 2, 4];
/// A second difference is near 0 within 2^-9 of the range, which is one time in 256.
const NEAR: u64 = 1 << 55;
/// The ones, the differing bits at each of the `LAGS`, and four counts of events.
const COUNTS: usize = 8;

#[derive(Debug, Serialize, Deserialize)]
struct Bursts {
    samples: u64,
}

impl Test for Bursts {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 1..=MAX_SAMPLES)?;
        Ok(Needs { groups: self.samples, group: WINDOW, bits: Bits::AtLeast(33), memory: 0 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["worst window"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let bits = input.field.value_bits();
        let coins = WindowCount { trials: WINDOW as u64 * u64::from(bits), chance: 0.5, is_two_sided: true };
        let among = |trials, chance| WindowCount { trials, chance, is_two_sided: false };
        let balanced = among(WINDOW as u64, Binomial::fair(bits.into()).mass((bits / 2).into()));
        let even_steps = among(WINDOW as u64, 1.0 / 256.0);
        let echoes = among(2, WINDOW as f64 / f64::from(bits).exp2());
        let windows =
            NestedWindows::new(vec![coins, coins, coins, coins, balanced, even_steps, echoes], WINDOW, input);
        Box::new(BurstCounts { bits, windows, last: [0; WINDOW] })
    }
}

struct BurstCounts {
    bits: u32,
    windows: NestedWindows<COUNTS>,
    /// The last window. Zeros before the first leave every law as it is.
    last: [u64; WINDOW],
}

/// The counts of the second of two windows.
#[inline(always)]
fn counts<S: Simd>(simd: S, both: &[u64; 2 * WINDOW], bits: u32) -> [u32; COUNTS] {
    let zero = u64x8::splat(simd, 0);
    let one = u64x8::splat(simd, 1);
    let mut flips = [zero; 4];
    let mut events = [zero; 4];
    let [half, whole] = [both[WINDOW + WINDOW / 2 - 1], both[2 * WINDOW - 1]];
    for k in (WINDOW..2 * WINDOW).step_by(8) {
        let before = |lag: usize| &both[k - lag..][..8];
        let now = u64x8::from_slice(simd, before(0));
        flips[0] += now.count_ones();
        for (flips, lag) in flips[1..].iter_mut().zip(LAGS) {
            *flips += (now ^ u64x8::from_slice(simd, before(lag))).count_ones();
        }
        let last = u64x8::from_slice(simd, before(1));
        let bend = now - last - last + u64x8::from_slice(simd, before(2));
        let happened = [
            now.count_ones().simd_eq(u64::from(bits / 2)),
            (bend + NEAR).simd_lt(2 * NEAR),
            u64x8::from_slice(simd, before(WINDOW / 2 + 1)).simd_eq(half),
            last.simd_eq(whole),
        ];
        for (events, happened) in events.iter_mut().zip(happened) {
            *events += happened.select(one, zero);
        }
    }
    let [ones, near, middle, far] = totals(flips);
    let [balanced, even, half, whole] = totals(events);
    [ones, near, middle, far, balanced, even, half.min(1) + whole.min(1), 0]
}

/// Four small sums share a number, so that the lanes are added up once.
#[inline(always)]
fn totals<S: Simd>([a, b, c, d]: [u64x8<S>; 4]) -> [u32; 4] {
    let sums = (a | b << 16 | c << 32 | d << 48).reduce_sum();
    [0, 16, 32, 48].map(|shift| u32::from((sums >> shift) as u16))
}

#[inline(always)]
fn watch<S: Simd>(simd: S, state: &mut BurstCounts, values: &[u64]) {
    let mut first = [0; 2 * WINDOW];
    first[..WINDOW].copy_from_slice(&state.last);
    first[WINDOW..].copy_from_slice(&values[..WINDOW]);
    for start in (0..values.len()).step_by(WINDOW) {
        let both =
            start.checked_sub(WINDOW).and_then(|before| values[before..].first_chunk()).unwrap_or(&first);
        state.windows.push(counts(simd, both, state.bits));
    }
    state.last.copy_from_slice(&values[values.len() - WINDOW..]);
}

/// The counts of each window but the first.
#[inline(always)]
fn count_later<S: Simd>(simd: S, values: &[u64], bits: u32, rows: &mut [[u32; COUNTS]]) {
    for (row, both) in rows.iter_mut().zip(values.array_windows().step_by(WINDOW)) {
        *row = counts(simd, both, bits);
    }
}

vectorized! {
    fn push_all(windows: &mut NestedWindows<COUNTS>, rows: &[[u32; COUNTS]]) {
        for &row in rows {
            windows.push(row);
        }
    }
}

impl Accumulator for BurstCounts {
    keeps!(windows, last; bits);

    fn update(&mut self, values: &[u64]) -> Intake {
        with_simd!(simd => watch(simd, self, values));
        Intake::All
    }

    /// The first window and the last, and then the counts of all but the first.
    fn digester(&self) -> Option<Digester> {
        let bits = self.bits;
        Some(Arc::new(move |values, digest| {
            let values = values.typed();
            digest.extend(&values[..WINDOW]);
            digest.extend(&values[values.len() - WINDOW..]);
            let start = digest.len();
            digest.resize(start + (values.len() / WINDOW - 1) * COUNTS / 2, 0);
            let rows = bytemuck::cast_slice_mut(&mut digest[start..]).as_chunks_mut().0;
            with_simd!(simd => count_later(simd, values, bits, rows));
            true
        }))
    }

    fn absorb(&mut self, _: usize, digest: &[u64]) {
        self.update(&digest[..WINDOW]);
        self.last.copy_from_slice(&digest[WINDOW..2 * WINDOW]);
        push_all(&mut self.windows, bytemuck::cast_slice(&digest[2 * WINDOW..]).as_chunks().0);
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let describe = |Burst { index, count, trials, is_high, place }: &Burst| {
            let percent = 100.0 * *count as f64 / *trials as f64;
            let what = match index {
                0 => format!("{percent:.1}% of the bits are ones"),
                1..=3 if *count == 0 => "a few bytes come over and over".into(),
                1..=3 => format!(
                    "{percent:.1}% of the bits differ from those just before, as in {}",
                    if *is_high { "a pattern" } else { "text, a counter or a pattern" }
                ),
                4 => "too many words have just half their bits set".into(),
                5 => "the words rise in equal steps, as a counter's do".into(),
                _ => "a pattern repeats".into(),
            };
            format!("In the stretch {place}, {what}.")
        };
        Some(vec![self.windows.statistic(describe)?])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn the_counts_equal_plain_ones() {
        let mut both: [u64; 128] = sound_words(128).try_into().unwrap();
        both[95] = both[31];
        both[100] = both[99].wrapping_mul(2).wrapping_sub(both[98]);
        let sum = |of: &dyn Fn(usize) -> u32| (64..128).map(of).sum::<u32>();
        let flips = |lag: usize| sum(&|k| (both[k] ^ both[k - lag]).count_ones());
        let bend =
            |k: usize| both[k].wrapping_add(both[k - 2]).wrapping_sub(both[k - 1].wrapping_mul(2)) as i64;
        let balanced = sum(&|k| (both[k].count_ones() == 32).into());
        let even = sum(&|k| (bend(k) >> 55 == bend(k) >> 63).into());
        assert_eq!(
            with_simd!(simd => counts(simd, &both, 64)),
            [sum(&|k| both[k].count_ones()), flips(1), flips(2), flips(4), balanced, even, 1, 0]
        );
    }

    #[test]
    fn is_calibrated() {
        assert_no_excess(&KIND, KIND.example);
        assert_no_excess(&KIND, "samples = 300; view = { low = 8 }");
    }

    #[test]
    fn gives_the_place_of_a_faint_long_burst() {
        let source =
            flawed(|k, _, fresh| fresh | (u64::from((16_384..32_768).contains(&k) && k % 2 == 0) * 0x0101));
        let row = assert_catches(&KIND, KIND.example, "worst window", source);
        assert!((131_072..262_144).contains(&row.offset.unwrap()), "{row:?}");
    }
}
