//! The degrees of a polynomial's irreducible factors.

use super::modulus::Modulus;
use super::polynomial::Polynomial;

/// A gcd costs as much as dozens of products, so one is taken for so many degrees together.
const DEGREES_AT_A_TIME: usize = 128;

/// All the irreducible factors that have one degree and one multiplicity.
#[derive(Debug)]
pub(crate) struct EqualFactors {
    /// It has each of them once.
    pub product: Polynomial,
    pub degree: usize,
    pub multiplicity: usize,
}

impl EqualFactors {
    pub fn count(&self) -> usize {
        self.product.degree() / self.degree
    }
}

/// For each multiplicity that occurs, the product of the factors that have it. The `polynomial` must not be zero.
pub(crate) fn squarefree_parts(polynomial: &Polynomial) -> Vec<(Polynomial, usize)> {
    // The factors that the derivative loses one of are those of odd multiplicity. What is left without them is a square.
    let square = polynomial.gcd(&polynomial.derivative());
    let mut odd = polynomial.quotient(&square);
    let root = square.square_root().filter(|root| root.degree() > 0);
    let mut parts = Vec::new();
    for (part, half) in root.iter().flat_map(squarefree_parts) {
        let shared = part.gcd(&odd);
        odd = odd.quotient(&shared);
        parts.extend([(part.quotient(&shared), 2 * half), (shared, 2 * half + 1)]);
    }
    parts.push((odd, 1));
    parts.retain(|(part, _)| part.degree() > 0);
    parts
}

/// The factors of some [`squarefree_parts`], the highest degree first. The time grows with degree^2.6.
pub(crate) fn factors(parts: &[(Polynomial, usize)]) -> Vec<EqualFactors> {
    let mut all = Vec::new();
    for &(ref part, multiplicity) in parts {
        let groups = by_degree(part.clone()).into_iter();
        all.extend(groups.map(|(product, degree)| EqualFactors { product, degree, multiplicity }));
    }
    all.sort_by_key(|factors| std::cmp::Reverse((factors.degree, factors.multiplicity)));
    all
}

/// x^(2^d) - x is the product of all irreducible polynomials whose degree divides d.
fn by_degree(mut rest: Polynomial) -> Vec<(Polynomial, usize)> {
    let x = Polynomial::of_exponents([1]);
    let mut found = Vec::new();
    let mut modulus = Modulus::new(&rest);
    let mut power = modulus.reduce(&x);
    let mut degree = 0;
    while 2 * (degree + 1) <= rest.degree() {
        let mut tried = Vec::new();
        let mut product = Polynomial::one();
        while tried.len() < DEGREES_AT_A_TIME && 2 * (degree + 1) <= rest.degree() {
            degree += 1;
            power = modulus.reduce(&power.square());
            let binomial = &power + &x;
            product = modulus.reduce(&(&product * &binomial));
            tried.push((binomial, degree));
        }
        let mut shared = rest.gcd(&product);
        if shared.degree() == 0 {
            continue;
        }
        rest = rest.quotient(&shared);
        modulus = Modulus::new(&rest);
        power = power.div_rem(&rest).1;
        for (binomial, degree) in tried {
            let group = shared.gcd(&binomial);
            shared = shared.quotient(&group);
            found.push((group, degree));
        }
    }
    let degree = rest.degree();
    found.push((rest, degree));
    found.retain(|(group, _)| group.degree() > 0);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape(polynomial: &Polynomial) -> Vec<[usize; 3]> {
        let all = factors(&squarefree_parts(polynomial));
        all.iter().map(|factors| [factors.degree, factors.count(), factors.multiplicity]).collect()
    }

    /// The numbers of irreducible polynomials are Gauss's.
    #[test]
    fn counts_the_irreducible_polynomials_of_each_degree() {
        for (degree, count) in [(1, 2), (2, 1), (5, 6), (8, 30), (11, 186)] {
            let all = (1 << degree..2 << degree).map(|bits| Polynomial::new(vec![bits]));
            assert_eq!(all.filter(|polynomial| shape(polynomial) == [[degree, 1, 1]]).count(), count);
        }
        let expected = [[10, 99, 1], [5, 6, 1], [2, 1, 1], [1, 2, 1]];
        assert_eq!(shape(&Polynomial::of_exponents([1, 1024])), expected);
    }

    #[test]
    fn takes_a_product_of_known_trinomials_apart() {
        let powers = [(607, 105, 1), (607, 147, 1), (250, 103, 3), (127, 1, 2), (31, 3, 6), (2, 1, 1)];
        let mut product = Polynomial::one();
        for (degree, middle, multiplicity) in powers {
            for _ in 0..multiplicity {
                product = &product * &Polynomial::of_exponents([0, middle, degree]);
            }
        }
        assert_eq!(shape(&product), [[607, 2, 1], [250, 1, 3], [127, 1, 2], [31, 1, 6], [2, 1, 1]]);
    }
}
