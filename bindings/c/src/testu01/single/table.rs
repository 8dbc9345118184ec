//! Each of TestU01's tests: its arguments, the structure that it fills, how it reads a generator, and our kind of test
//! with its parameters.

use std::ffi::{c_int, c_long};

use serde_json::json;

use super::call::{Mapping, call};
use super::feed::Feed::{self, Fractions, Words};
use super::multinomial::{MultinomialParameters, MultinomialResults};
use super::results::{Basic, ChiSquare, Fit, OfPValues, Poisson};
use super::structures::*;
use crate::boundary::Result;
use crate::testu01::generator::Gen;

type Long = c_long;
type Int = c_int;

macro_rules! tests {
    ($($name:ident($results:ty; $($argument:ident: $type:ty),*) => $mapping:expr;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $name(generator: Option<&Gen>, results: Option<&mut $results>, $($argument: $type),*) {
            let arguments = [$(format!("{} = {}", stringify!($argument), $argument)),*];
            call(stringify!($name), &arguments, generator, results, || Ok($mapping));
        }
    )*};
}

/// `kind!(N times gap { samples: n } on Fractions { r })`
macro_rules! kind {
    ($N:tt times $kind:ident { $($key:ident: $value:expr),* } on $feed:expr) => {
        Mapping::new(stringify!($kind), json!({ $(stringify!($key): $value),* }), $N, $feed)
    };
}

tests! {
    smarsa_SerialOver(Basic; N: Long, n: Long, r: Int, d: Long, t: Int) =>
        kind!(N times overlapping_serial { samples: n, divisions: d, dimensions: t } on Fractions { r });
    smarsa_CollisionOver(OverlappingCollisions; N: Long, n: Long, r: Int, d: Long, t: Int) =>
        kind!(N times overlapping_collision { samples: n, divisions: d, dimensions: t } on Fractions { r });
    smarsa_BirthdaySpacings(Poisson; N: Long, n: Long, r: Int, d: Long, t: Int, p: Int) => {
        let feed = if p == 2 { Feed::ReversedFractions { r } } else { Fractions { r } };
        kind!(N times birthday_spacings { samples: n, divisions: d, dimensions: t } on feed)
    };
    smarsa_MatrixRank(ChiSquare; N: Long, n: Long, r: Int, s: Int, L: Int, k: Int) =>
        kind!(N times matrix_rank { samples: n, rows: L, columns: k, bits_per_word: s } on Words { r, s });
    smarsa_Savir2(ChiSquare; N: Long, n: Long, r: Int, m: Long, t: Int) =>
        kind!(N times savir { samples: n, start: m, group_size: t } on Fractions { r });
    smarsa_GCD(Divisors; N: Long, n: Long, r: Int, s: Int) =>
        kind!(N times gcd { samples: n, bits: s } on Words { r, s });

    sknuth_Serial(ChiSquare; N: Long, n: Long, r: Int, d: Long, t: Int) =>
        kind!(N times serial { samples: n, divisions: d, dimensions: t } on Fractions { r });
    sknuth_Permutation(ChiSquare; N: Long, n: Long, r: Int, t: Int) =>
        kind!(N times permutation { samples: n, group_size: t } on Fractions { r });
    sknuth_Gap(ChiSquare; N: Long, n: Long, r: Int, Alpha: f64, Beta: f64) =>
        kind!(N times gap { samples: n, interval: [Alpha, Beta] } on Fractions { r });
    sknuth_SimpPoker(ChiSquare; N: Long, n: Long, r: Int, d: Int, k: Int) =>
        kind!(N times poker { samples: n, cards: d, hand_size: k } on Fractions { r });
    sknuth_CouponCollector(ChiSquare; N: Long, n: Long, r: Int, d: Int) =>
        kind!(N times coupon_collector { samples: n, coupons: d, max_draws: 61 } on Fractions { r });
    sknuth_Run(ChiSquare; N: Long, n: Long, r: Int, Up: Int) =>
        kind!(N times monotone_runs { samples: n, down: Up == 0 } on Fractions { r });
    sknuth_MaxOft(Maxima; N: Long, n: Long, r: Int, d: Int, t: Int) =>
        kind!(N times maximum_of_t { samples: n, classes: d, group_size: t } on Fractions { r });
    sknuth_Collision(Collisions; N: Long, n: Long, r: Int, d: Long, t: Int) =>
        kind!(N times collision { samples: n, divisions: d, dimensions: t } on Fractions { r });
    sknuth_CollisionPermut(Collisions; N: Long, n: Long, r: Int, t: Int) =>
        kind!(N times permutation_collision { samples: n, group_size: t } on Fractions { r });

    snpair_ClosePairs(ClosePairs; N: Long, n: Long, r: Int, t: Int, p: Int, m: Int) =>
        kind!(1 times close_pairs { rounds: N, samples: n, dimensions: t, norm: p, closest: m } on Fractions { r });
    snpair_ClosePairsBitMatch(ClosePairs; N: Long, n: Long, r: Int, t: Int) =>
        kind!(1 times bit_match { rounds: N, samples: n, dimensions: t } on Fractions { r });

    svaria_SampleMean(Fit; N: Long, n: Long, r: Int) =>
        kind!(1 times sample_mean { samples: N, group_size: n } on Fractions { r });
    svaria_SampleCorr(Basic; N: Long, n: Long, r: Int, k: Int) =>
        kind!(N times sample_correlation { samples: n, lag: k } on Fractions { r });
    svaria_SampleProd(OfPValues; N: Long, n: Long, r: Int, t: Int) =>
        kind!(N times sample_product { samples: n, group_size: t } on Fractions { r });
    svaria_WeightDistrib(ChiSquare; N: Long, n: Long, r: Int, k: Long, alpha: f64, beta: f64) =>
        kind!(N times weight_distribution { samples: n, group_size: k, interval: [alpha, beta] } on Fractions { r });
    svaria_SumCollector(ChiSquare; N: Long, n: Long, r: Int, g: f64) =>
        kind!(N times sum_collector { samples: n, bound: g } on Fractions { r });
    svaria_AppearanceSpacings(Basic; N: Long, Q: Long, K: Long, r: Int, s: Int, L: Int) => {
        // TestU01 reads only words whose blocks it uses all.
        let [Q, K] = [Q, K].map(|blocks| blocks - blocks % Long::from((s / L.max(1)).max(1)));
        kind!(N times appearance_spacings { warm_up: Q, samples: K, block_bits: L, bits_per_word: s } on Words { r, s })
    };

    swalk_RandomWalk1(Walks; N: Long, n: Long, r: Int, s: Int, L0: Long, L1: Long) =>
        kind!(N times random_walk { samples: n, bits_per_word: s } on Words { r, s }).for_each("steps", lengths(L0, L1)?);

    scomp_LinearComp(Complexity; N: Long, n: Long, r: Int, s: Int) =>
        kind!(N times complexity_jumps { samples: n, bits_per_word: s } on Words { r, s });
    scomp_LempelZiv(Basic; N: Long, k: Int, r: Int, s: Int) =>
        kind!(N times lempel_ziv { samples: two_to(k), bits_per_word: s } on Words { r, s });

    sspectral_Fourier1(Spectrum; N: Long, k: Int, r: Int, s: Int) =>
        kind!(N times low_peaks { length: two_to(k) } on Feed::String { r, s, unit: 32 });
    sspectral_Fourier3(SpectrumFit; N: Long, k: Int, r: Int, s: Int) =>
        kind!(1 times fourier { samples: N, block_bits: two_to(k), bits_per_word: s } on Words { r, s });

    sstring_PeriodsInStrings(ChiSquare; N: Long, n: Long, r: Int, s: Int) =>
        kind!(N times string_periods { samples: n, bits_per_word: s } on Words { r, s });
    sstring_LongestHeadRun(LongestRuns; N: Long, n: Long, r: Int, s: Int, L: Long) =>
        kind!(N times longest_run { samples: n, block_bits: L, bits_per_word: s } on Words { r, s });
    // Each bit is a value, which is a hit if it is set.
    sstring_HammingWeight(ChiSquare; N: Long, n: Long, r: Int, s: Int, L: Long) =>
        kind!(N times weight_distribution { samples: n, group_size: L, interval: [0.5, 1.0] }
            on Feed::BitsOfBlocks { r, s, length: L });
    sstring_HammingWeight2(Basic; N: Long, n: Long, r: Int, s: Int, L: Long) => {
        let unit = L.clamp(1, s.max(1).into()) as u32;
        let feed = if L < Long::from(s) { Feed::BlocksFromLowEnd { r, s, unit } } else { Words { r, s } };
        kind!(N times hamming_weight { samples: n / L.max(1), block_bits: L, bits_per_word: unit } on feed)
    };
    sstring_HammingCorr(Weights; N: Long, n: Long, r: Int, s: Int, L: Int) =>
        kind!(N times hamming_correlation { samples: n, block_bits: L, bits_per_word: s } on Words { r, s });
    sstring_HammingIndep(Weights; N: Long, n: Long, r: Int, s: Int, L: Int, d: Int) =>
        kind!(N times hamming_independence { samples: n, block_bits: L, bits_per_word: s } on Words { r, s })
            .noting((d > 0).then_some("The tests of the table's corners, which d asks for, are not made."));
    sstring_Run(BitRuns; N: Long, n: Long, r: Int, s: Int) =>
        kind!(N times bit_runs { samples: n, bits_per_word: s } on Words { r, s });
    sstring_AutoCor(Basic; N: Long, n: Long, r: Int, s: Int, d: Int) =>
        kind!(N times bit_autocorrelation { samples: n.saturating_sub(d.into()), lag: d, bits_per_word: s }
            on Words { r, s });
}

/// It alone has an argument before its results.
#[unsafe(no_mangle)]
extern "C" fn smultin_MultinomialBitsOver(
    generator: Option<&Gen>,
    parameters: Option<&MultinomialParameters>,
    mut results: Option<&mut MultinomialResults>,
    N: Long,
    n: Long,
    r: Int,
    s: Int,
    L: Int,
    Sparse: Int,
) {
    let parameters = parameters.unwrap_or(&MultinomialParameters::DEFAULT);
    // Of the power divergences, δ = -1 counts the collisions and δ = 1 is Pearson's statistic.
    let (kind, delta) =
        if Sparse != 0 { ("overlapping_collision", -1.0) } else { ("overlapping_serial", 1.0) };
    let place = parameters.deltas().iter().position(|&other| other == delta);
    if let Some(results) = &mut results {
        results.place = place;
    }
    let arguments = [format!("N = {N}, n = {n}, r = {r}, s = {s}, L = {L}, Sparse = {Sparse}")];
    call("smultin_MultinomialBitsOver", &arguments, generator, results, || {
        place.ok_or(format!("with Sparse = {Sparse}, ValDelta must hold {delta}"))?;
        let patterns = json!({ "samples": n, "divisions": 2, "dimensions": L });
        let others = "Only δ = -1 is tested if Sparse is TRUE, and only δ = 1 otherwise.";
        Ok(Mapping::new(kind, patterns, N, Feed::String { r, s, unit: 1 })
            .noting((parameters.deltas().len() > 1).then_some(others)))
    });
}

/// A power that no kind takes stands for one that is too large or too small.
fn two_to(exponent: Int) -> u64 {
    1 << exponent.clamp(0, 63)
}

fn lengths(shortest: Long, longest: Long) -> Result<impl Iterator<Item = u64>> {
    if !(0 < shortest && shortest <= longest && longest % 2 == 0 && longest - shortest < 2 * MOST_LENGTHS) {
        return Err(format!("L0 and L1 must be even, with 0 < L0 ≤ L1 < L0 + {}", 2 * MOST_LENGTHS).into());
    }
    Ok((shortest as u64..=longest as u64).step_by(2))
}

/// Each length of a walk is a test of its own, and all are under way at once.
const MOST_LENGTHS: Long = 1000;
