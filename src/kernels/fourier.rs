//! A Fourier transform for when the order of the results hardly matters, as in a sum of power spectra.
//!
//! `rustfft` sorts its results, which takes a second array and as long again, and has no vectors wider than 256 bits. This
//! works in place. Each lane first transforms every eighth value, and a last step in cache joins the lanes.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};
use std::ops::{Add, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{SimdFloatElement, f32x8, f64x8, i32x8};

use super::with_simd;

/// Eight doubles fill a vector of 512 bits.
pub(crate) const LANES: usize = 8;
/// A piece of so many vectors fits the first-level cache.
const PIECE: usize = 256;

/// `f64`, or `f32`, which takes half the time.
pub(crate) trait Float: SimdFloatElement + From<i16> + Into<f64> {
    type Eight<S: Simd>: SimdFloat<S, Element = Self, Array = [Self; LANES]>;

    fn rounded(number: f64) -> Self;
    fn eight_of<S: Simd>(simd: S, bytes: [u8; LANES]) -> Self::Eight<S>;
    fn doubles<S: Simd>(eight: Self::Eight<S>) -> f64x8<S>;
    /// a·b + c.
    fn mul_add<S: Simd>(a: Self::Eight<S>, b: Self::Eight<S>, c: Self::Eight<S>) -> Self::Eight<S>;
}

impl Float for f64 {
    type Eight<S: Simd> = f64x8<S>;

    #[inline(always)]
    fn rounded(number: f64) -> Self {
        number
    }

    #[inline(always)]
    fn eight_of<S: Simd>(simd: S, bytes: [u8; LANES]) -> f64x8<S> {
        f32::doubles(f32::eight_of(simd, bytes))
    }

    #[inline(always)]
    fn doubles<S: Simd>(eight: f64x8<S>) -> f64x8<S> {
        eight
    }

    #[inline(always)]
    fn mul_add<S: Simd>(a: f64x8<S>, b: f64x8<S>, c: f64x8<S>) -> f64x8<S> {
        a.mul_add(b, c)
    }
}

impl Float for f32 {
    type Eight<S: Simd> = f32x8<S>;

    #[inline(always)]
    fn rounded(number: f64) -> Self {
        number as f32
    }

    #[inline(always)]
    fn eight_of<S: Simd>(simd: S, bytes: [u8; LANES]) -> f32x8<S> {
        i32x8::load_array(simd, bytes.map(i32::from)).to_float()
    }

    #[inline(always)]
    fn doubles<S: Simd>(eight: f32x8<S>) -> f64x8<S> {
        let (low, high) = eight.widen();
        low.combine(high)
    }

    /// Its rounding would show in the results, so it is the same on every processor.
    #[inline(always)]
    fn mul_add<S: Simd>(a: f32x8<S>, b: f32x8<S>, c: f32x8<S>) -> f32x8<S> {
        a.mul_add_precise(b, c)
    }
}

/// Eight complex numbers.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct EightComplex<F = f64> {
    pub re: [F; LANES],
    pub im: [F; LANES],
}

impl<F: Float> EightComplex<F> {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> ComplexVector<S, F> {
        ComplexVector {
            re: F::Eight::load_array_ref(simd, &self.re),
            im: F::Eight::load_array_ref(simd, &self.im),
        }
    }
}

/// The same in registers.
#[derive(Clone, Copy)]
pub(crate) struct ComplexVector<S: Simd, F: Float> {
    re: F::Eight<S>,
    im: F::Eight<S>,
}

impl<S: Simd, F: Float> ComplexVector<S, F> {
    #[inline(always)]
    fn all(simd: S, (re, im): Root<F>) -> Self {
        Self { re: F::Eight::splat(simd, re), im: F::Eight::splat(simd, im) }
    }

    #[inline(always)]
    fn store(self, eight: &mut EightComplex<F>) {
        self.re.store_array(&mut eight.re);
        self.im.store_array(&mut eight.im);
    }

    /// Times -i.
    #[inline(always)]
    fn turned(self) -> Self {
        Self { re: self.im, im: -self.re }
    }

    /// Times exp(-iπ/4).
    #[inline(always)]
    fn half_turned(self) -> Self {
        let factor = F::rounded(FRAC_1_SQRT_2);
        Self { re: (self.re + self.im) * factor, im: (self.im - self.re) * factor }
    }

    #[inline(always)]
    pub fn powers(self) -> F::Eight<S> {
        F::mul_add(self.re, self.re, self.im * self.im)
    }
}

impl<S: Simd, F: Float> Add for ComplexVector<S, F> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd, F: Float> Sub for ComplexVector<S, F> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<S: Simd, F: Float> Mul for ComplexVector<S, F> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: F::mul_add(self.re, other.re, -(self.im * other.im)),
            im: F::mul_add(self.re, other.im, self.im * other.re),
        }
    }
}

type Root<F = f64> = (F, F);

/// exp(-2πi·`turns`/`of`).
fn root(turns: usize, of: usize) -> Root {
    let (sin, cos) = (TAU * turns as f64 / of as f64).sin_cos();
    (cos, -sin)
}

/// X(f) = Σ x(k)·exp(-2πi·fk/N), for a power of two N of 64 or more.
pub(crate) struct Fourier<F = f64> {
    /// For a step on 2^i vectors, the first three powers of each of its roots.
    steps: Vec<Vec<[Root<F>; 3]>>,
    /// The root for a lane at a frequency is the product of one for the leaf and one for the place in it.
    by_leaf: Vec<[Root<F>; LANES]>,
    by_place: [EightComplex<F>; LANES],
}

impl<F: Float> Fourier<F> {
    pub fn new(length: usize) -> Self {
        // Sines are slow, so each root is the product of a coarse one and a fine one.
        let fine = 1 << (length.ilog2() / 2);
        let coarse: Vec<Root> = (0..length).step_by(fine).map(|turns| root(turns, length)).collect();
        let finer: Vec<Root> = (0..fine).map(|turns| root(turns, length)).collect();
        let power = |turns: usize| {
            let (a, b) = coarse[turns >> fine.ilog2()];
            let (c, d) = finer[turns & (fine - 1)];
            (F::rounded(a * c - b * d), F::rounded(a * d + b * c))
        };
        let vectors = length / LANES;
        let step = |bits: u32| {
            let is_taken = bits > 3 && (bits == 4 || (vectors.ilog2() - bits).is_multiple_of(2));
            let roots = if is_taken { (1 << bits >> 2).max(8) } else { 0 };
            (0..roots)
                .map(|k| from_fn(|index| power(((index + 1) * k * (length >> bits)) & (length - 1))))
                .collect()
        };
        let leaves = vectors / LANES;
        let by_place = from_fn(|lane| {
            let roots: [Root; LANES] = from_fn(|place| root(lane * place, LANES * LANES));
            EightComplex {
                re: roots.map(|root| F::rounded(root.0)),
                im: roots.map(|root| F::rounded(root.1)),
            }
        });
        Self {
            steps: (0..=vectors.ilog2()).map(step).collect(),
            by_leaf: (0..leaves).map(|leaf| from_fn(|lane| power(lane * reversed(leaf, leaves)))).collect(),
            by_place,
        }
    }

    /// Value k of the signal is lane k % 8 of vector k / 8. Afterwards X(f) stands at [`Self::place`].
    pub fn transform(&self, signal: &mut [EightComplex<F>]) {
        self.transform_from(signal, 0);
    }

    /// Where X(`frequency`) stands.
    pub fn place(&self, frequency: usize) -> usize {
        let leaves = self.by_leaf.len();
        reversed(frequency & (leaves - 1), leaves) * LANES * LANES + (frequency >> leaves.ilog2())
    }

    /// `item` of each place, in the order of the frequencies.
    pub fn sort(&self, sorted: &mut [f64], item: impl Fn(usize) -> f64) {
        let leaves = self.by_leaf.len();
        // A few leaves at a time, so that each cache line is fetched once.
        for first in (0..leaves).step_by(LANES) {
            let starts: [usize; LANES] = from_fn(|index| self.place(first + index));
            for (within, sorted) in sorted.chunks_exact_mut(leaves).enumerate() {
                sorted[first..].iter_mut().zip(starts).for_each(|(slot, start)| *slot = item(start + within));
            }
        }
    }

    fn transform_from(&self, signal: &mut [EightComplex<F>], leaf: usize) {
        if signal.len() <= PIECE {
            return with_simd!(simd => self.transform_piece(simd, signal, leaf));
        }
        with_simd!(simd => split(simd, signal, &self.steps[signal.len().ilog2() as usize]));
        let quarter = signal.len() / 4;
        for (index, part) in signal.chunks_exact_mut(quarter).enumerate() {
            self.transform_from(part, leaf + index * quarter / LANES);
        }
    }

    #[inline(always)]
    fn transform_piece<S: Simd>(&self, simd: S, signal: &mut [EightComplex<F>], leaf: usize) {
        let mut bits = signal.len().ilog2() as usize;
        while bits > 4 {
            for part in signal.chunks_exact_mut(1 << bits) {
                split(simd, part, &self.steps[bits]);
            }
            bits -= 2;
        }
        let leaves = signal.as_chunks_mut::<LANES>().0;
        for [low, high] in leaves.as_chunks_mut().0.iter_mut().filter(|_| bits == 4) {
            for ((low, high), roots) in low.iter_mut().zip(high).zip(&self.steps[4]) {
                let a = low.load(simd);
                let b = high.load(simd);
                (a + b).store(low);
                ((a - b) * ComplexVector::all(simd, roots[0])).store(high);
            }
        }
        for (leaf, roots) in leaves.iter_mut().zip(&self.by_leaf[leaf..]) {
            let mut x = [leaf[0].load(simd); LANES];
            for place in 1..LANES {
                x[place] = leaf[place].load(simd);
            }
            x = shuffled(shuffled(shuffled(of_eight(x))));
            for lane in 1..LANES {
                x[lane] = x[lane] * ComplexVector::all(simd, roots[lane]) * self.by_place[lane].load(simd);
            }
            x = of_eight(x);
            for place in 0..LANES {
                x[place].store(&mut leaf[place]);
            }
        }
    }
}

/// With the bits of a number below `count` in the other order.
fn reversed(number: usize, count: usize) -> usize {
    number.reverse_bits().unbounded_shr(usize::BITS - count.ilog2())
}

#[inline(always)]
fn of_four<S: Simd, F: Float>([a, b, c, d]: [ComplexVector<S, F>; 4]) -> [ComplexVector<S, F>; 4] {
    let (even, odd, near, far) = (a + c, b + d, a - c, (b - d).turned());
    [even + odd, near + far, even - odd, near - far]
}

#[inline(always)]
fn of_eight<S: Simd, F: Float>(x: [ComplexVector<S, F>; 8]) -> [ComplexVector<S, F>; 8] {
    let [a, c, e, g] = of_four([x[0] + x[4], x[1] + x[5], x[2] + x[6], x[3] + x[7]]);
    let [b, d, f, h] = of_four([
        x[0] - x[4],
        (x[1] - x[5]).half_turned(),
        (x[2] - x[6]).turned(),
        (x[3] - x[7]).half_turned().turned(),
    ]);
    [a, b, c, d, e, f, g, h]
}

/// A perfect shuffle of the 64 numbers. Three of them turn the square about its diagonal.
#[inline(always)]
fn shuffled<S: Simd, F: Float>(x: [ComplexVector<S, F>; 8]) -> [ComplexVector<S, F>; 8] {
    let mut shuffled = x;
    for k in 0..4 {
        let (re, im) = (x[k].re.interleave(x[k + 4].re), x[k].im.interleave(x[k + 4].im));
        (shuffled[2 * k], shuffled[2 * k + 1]) =
            (ComplexVector { re: re.0, im: im.0 }, ComplexVector { re: re.1, im: im.1 });
    }
    shuffled
}

/// Leaves four signals whose transforms are the frequencies 0, 2, 1 and 3 modulo 4.
#[inline(always)]
fn split<S: Simd, F: Float>(simd: S, signal: &mut [EightComplex<F>], roots: &[[Root<F>; 3]]) {
    let (first, second) = signal.split_at_mut(signal.len() / 2);
    let (a, b) = first.split_at_mut(first.len() / 2);
    let (c, d) = second.split_at_mut(second.len() / 2);
    for (((a, b), (c, d)), roots) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)).zip(roots) {
        let [zero, one, two, three] = of_four([a.load(simd), b.load(simd), c.load(simd), d.load(simd)]);
        zero.store(a);
        (two * ComplexVector::all(simd, roots[1])).store(b);
        (one * ComplexVector::all(simd, roots[0])).store(c);
        (three * ComplexVector::all(simd, roots[2])).store(d);
    }
}

#[cfg(test)]
mod tests {
    use rustfft::FftPlanner;
    use rustfft::num_complex::Complex64;

    use super::*;
    use crate::kernels::real::fraction;
    use crate::kernels::testing::{on_each_instruction_set, words};

    fn transformed<F: Float>(values: &[Complex64]) -> Vec<Complex64> {
        let eight = |values: &[Complex64]| EightComplex {
            re: from_fn(|k| F::rounded(values[k].re)),
            im: from_fn(|k| F::rounded(values[k].im)),
        };
        let fourier = Fourier::new(values.len());
        let mut signal = Vec::from_iter(values.chunks(LANES).map(eight));
        fourier.transform(&mut signal);
        let mut sorted = vec![0.0; values.len()];
        fourier.sort(&mut sorted, |place| signal[place / LANES].re[place % LANES].into());
        let at = |frequency: usize| {
            let place = fourier.place(frequency);
            Complex64::new(sorted[frequency], signal[place / LANES].im[place % LANES].into())
        };
        (0..values.len()).map(at).collect()
    }

    #[test]
    fn equals_the_crate_and_in_single_precision_rounds_alike_everywhere() {
        for length in (6..=15).map(|bits| 1 << bits) {
            let parts: Vec<f64> = words(0, 2 * length).into_iter().map(|word| fraction(word) - 0.5).collect();
            let values: Vec<_> = parts.chunks(2).map(|parts| Complex64::new(parts[0], parts[1])).collect();
            let mut plain = values.clone();
            FftPlanner::new().plan_fft_forward(length).process(&mut plain);
            let error = |ours: &[Complex64]| {
                ours.iter().zip(&plain).map(|(ours, plain)| (ours - plain).norm()).fold(0.0, f64::max)
            };
            let single = transformed::<f32>(&values);
            assert!(error(&single) < 1e-6 * (length as f64).sqrt(), "{length}");
            on_each_instruction_set(|| {
                assert!(error(&transformed::<f64>(&values)) < 1e-10, "{length}");
                assert!(transformed::<f32>(&values) == single, "{length}");
            });
        }
    }
}
