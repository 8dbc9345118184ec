//! Integer lattices: reduction, and every short vector.
//!
//! [`Lattice`] is exact at any size. [`quick`] and [`rotating`] are floating-point reductions for when any short vector will
//! do. The second is several times faster. The first takes wider entries, and stored reports depend on its very steps.

mod enumerate;
pub(crate) mod quick;
mod reduce;
pub(crate) mod rotating;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

pub(crate) use enumerate::TooMany;

pub(crate) type Vector = Vec<BigInt>;

/// A basis that grows a row at a time and is kept reduced.
pub(crate) trait Growing {
    /// Adds a row that is independent of the others, and reduces. Entries that are not given are zero.
    fn push(&mut self, entries: impl IntoIterator<Item = (usize, i64)>);

    /// The rows, each followed by some zeros.
    fn rows(&self) -> impl Iterator<Item = &[i64]>;
}

impl Growing for quick::QuickBasis<i64> {
    fn push(&mut self, entries: impl IntoIterator<Item = (usize, i64)>) {
        self.push(entries);
    }

    fn rows(&self) -> impl Iterator<Item = &[i64]> {
        self.rows()
    }
}

/// The vectors v with `form`·v = 0 mod `modulus`.
#[derive(Clone, Debug)]
pub(crate) struct Congruence {
    pub form: Vector,
    pub modulus: BigInt,
}

/// A lattice of full rank, with an LLL-reduced basis and that basis's Gram-Schmidt data as exact integers.
#[derive(Clone, Debug)]
pub(crate) struct Lattice {
    basis: Vec<Vector>,
    /// d_i, the Gram determinant of the first i vectors. The squared length of b*_i is d_(i+1) / d_i.
    determinants: Vec<BigInt>,
    /// λ_ij = d_(j+1)·μ_ij, for j < i.
    lambda: Vec<Vector>,
}

impl Lattice {
    /// All integer vectors.
    pub fn integers(dimension: usize) -> Self {
        let unit = |i| (0..dimension).map(|j| BigInt::from(u8::from(i == j))).collect();
        Self::reduced((0..dimension).map(unit).collect())
    }

    /// The sublattice on which all `congruences` hold. A small index is cheap, as the basis stays nearly reduced.
    pub fn restricted(&self, congruences: &[Congruence]) -> Self {
        congruences.iter().fold(self.clone(), Self::restrict)
    }

    fn restrict(self, Congruence { form, modulus }: &Congruence) -> Self {
        let values: Vector = self.basis.iter().map(|vector| dot(form, vector).mod_floor(modulus)).collect();
        if values.iter().all(Zero::is_zero) {
            return self;
        }
        // `carrier` is a combination of the vectors so far whose value is their greatest common divisor. Each
        // vector, times the least factor that lets the carrier cancel its value, joins the new basis.
        let mut carrier = vec![BigInt::ZERO; form.len()];
        let mut divisor = modulus.clone();
        let mut cancel = |(vector, value): (&Vector, BigInt)| {
            let next = divisor.extended_gcd(&value);
            let cancelled = combine(&(&divisor / &next.gcd), vector, &-(value / &next.gcd), &carrier);
            if next.gcd != divisor {
                carrier = combine(&next.y, vector, &next.x, &carrier);
                divisor = next.gcd;
            }
            cancelled
        };
        Self::reduced(self.basis.iter().zip(values).map(&mut cancel).collect())
    }

    pub fn basis(&self) -> &[Vector] {
        &self.basis
    }

    /// log2 of the volume of a cell.
    pub fn log2_volume(&self) -> f64 {
        log2(&self.determinants[self.basis.len()]) / 2.0
    }

    /// log2 of a length that no vector but zero falls short of: that of the shortest b*_i.
    pub fn log2_length_at_least(&self) -> f64 {
        self.determinants.windows(2).map(|d| (log2(&d[1]) - log2(&d[0])) / 2.0).fold(f64::INFINITY, f64::min)
    }

    /// A shortest vector.
    pub fn shortest(&self) -> Result<Vector, TooMany> {
        let mut least =
            self.basis.iter().min_by_key(|vector| dot(vector, vector)).cloned().unwrap_or_default();
        self.for_each_within(log2(&dot(&least, &least)) / 2.0, |vector| {
            if dot(&vector, &vector) < dot(&least, &least) {
                least = vector;
            }
            Ok::<_, TooMany>(log2(&dot(&least, &least)) / 2.0)
        })?;
        Ok(least)
    }

    /// Its squared length.
    #[cfg(test)]
    pub fn minimum(&self) -> Result<BigInt, TooMany> {
        self.shortest().map(|vector| dot(&vector, &vector))
    }
}

pub(crate) fn dot(left: &[BigInt], right: &[BigInt]) -> BigInt {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

/// x·`left` + y·`right`.
fn combine(x: &BigInt, left: &[BigInt], y: &BigInt, right: &[BigInt]) -> Vector {
    left.iter().zip(right).map(|(left, right)| x * left + y * right).collect()
}

/// `number` as mantissa·2^exponent, with 64 bits in the mantissa.
fn split(number: &BigInt) -> (f64, i64) {
    let exponent = number.bits().saturating_sub(64);
    ((number >> exponent).to_f64().unwrap_or(0.0), exponent as i64)
}

/// log2 |`number`|, for a number of any size.
pub(crate) fn log2(number: &BigInt) -> f64 {
    let (mantissa, exponent) = split(&number.abs());
    mantissa.log2() + exponent as f64
}

/// The quotient of two numbers of any size, to within three roundings.
pub(crate) fn ratio(numerator: &BigInt, denominator: &BigInt) -> f64 {
    let (top, up) = split(numerator);
    let (bottom, down) = split(denominator);
    top / bottom * ((up - down).min(900) as f64).exp2()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::kernels::testing::words;

    #[test]
    fn enumeration_equals_a_search_of_the_box() {
        for seed in 0..200 {
            let mut random = words(seed, 10).into_iter();
            let mut congruence = || Congruence {
                modulus: (random.next().unwrap() % 24 + 1).into(),
                form: random.by_ref().take(3).map(|word| (word as i8).into()).collect(),
            };
            let congruences = [congruence(), congruence()];
            let holds = |v: &Vector| congruences.iter().all(|c| dot(&c.form, v).is_multiple_of(&c.modulus));
            let in_box = (0..15 * 15 * 15)
                .map(|i| [i % 15, i / 15 % 15, i / 225].map(|x| BigInt::from(x - 7)).to_vec());
            let expected: BTreeSet<Vector> =
                in_box.filter(|v| holds(v) && (1..=49).contains(&dot(v, v).to_u32().unwrap())).collect();

            let lattice = Lattice::integers(3).restricted(&congruences);
            let mut found = BTreeSet::new();
            let visit = |vector: Vector| {
                assert!(found.insert(vector.iter().map(|x| -x).collect()) && found.insert(vector));
                Ok::<_, TooMany>(7f64.log2())
            };
            lattice.for_each_within(7f64.log2(), visit).unwrap();
            assert_eq!(found, expected);
            if let Some(least) = expected.iter().map(|v| dot(v, v)).min() {
                assert_eq!(lattice.minimum().unwrap(), least);
            }
        }
    }

    /// The two shortest vectors differ in length by one part in 2^1023, which no float can see.
    #[test]
    fn a_near_tie_at_1024_bits_is_settled_exactly() {
        let side = BigInt::from(1) << 512u32;
        let zero = BigInt::ZERO;
        let lattice = Lattice::reduced(vec![
            vec![side.clone(), 1.into(), zero.clone()],
            vec![zero.clone(), side.clone(), zero.clone()],
            vec![&side << 700u32, zero, &side << 600u32],
        ]);
        assert_eq!(lattice.minimum().unwrap(), &side * &side);
    }
}
