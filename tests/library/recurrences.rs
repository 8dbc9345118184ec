//! `structure` finds each kind of long or disguised recurrence, for parameters drawn at random, in words that are piped in.

use std::collections::VecDeque;

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use rng_battery::{Battery, Generator, Reading, RowVerdict};

const M31: u64 = (1 << 31) - 1;
const M61: u64 = (1 << 61) - 1;

type Next = Box<dyn FnMut() -> u64>;

struct Draw(Pcg64);

fn draws(count: usize) -> impl Iterator<Item = (usize, Draw)> {
    (0..count).map(|round| (round, Draw(Pcg64::seed_from_u64(round as u64))))
}

impl Draw {
    fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.0.next_u64() as usize % (most - least + 1)
    }

    fn below(&mut self, bound: u128) -> u64 {
        (u128::from(self.0.next_u64()) % bound) as u64
    }

    /// A sequence that starts with so many drawn terms, and goes on by a `rule` that sees as many, the latest first.
    fn lagged(
        &mut self,
        terms: usize,
        bound: u128,
        mut rule: impl FnMut(&VecDeque<u64>) -> u64 + 'static,
    ) -> Next {
        let mut terms: VecDeque<u64> = (0..terms).map(|_| self.below(bound)).collect();
        Box::new(move || {
            let next = rule(&terms);
            terms.pop_back();
            terms.push_front(next);
            next
        })
    }

    fn borrowing(&mut self, short: usize, long: usize, bits: u32) -> Next {
        let mut borrow = 0;
        self.lagged(long, 1 << bits, move |terms| {
            let difference = i128::from(terms[short - 1]) - i128::from(terms[long - 1]) - borrow;
            borrow = i128::from(difference < 0);
            difference.rem_euclid(1 << bits) as u64
        })
    }

    /// A multiply-with-carry generator of base 2^16, whose carry is the high half of its word.
    fn small_carry(&mut self, multiplier: u64) -> Next {
        self.lagged(1, 1 << 30, move |z| multiplier * (z[0] & 0xffff) + (z[0] >> 16))
    }
}

/// The values of each `block` in turn, from some way into the first.
fn blocks(skipped: usize, block: impl FnMut() -> Vec<u64> + 'static) -> Next {
    let mut values = std::iter::repeat_with(block).flatten().skip(skipped);
    Box::new(move || values.next().unwrap())
}

/// Pipes words of 32 or 64 `bits` into `only` some tests. One must fail, and say what is `expected`.
#[track_caller]
fn assert_found(only: &str, (bits, options): (u32, &str), mut next: Next, expected: &str) {
    let count = if only == "block_wave" { 2_600_000 } else { 1_100_000 };
    let mut bytes = Vec::new();
    (0..count).for_each(|_| bytes.extend(&next().to_le_bytes()[..bits as usize / 8]));
    let reading: Reading = toml::from_str(&format!("format = 'u{bits}'\n{options}")).unwrap();
    let source = reading.open(&bytes[..], "pipe").unwrap();
    let report = Battery::builtin("structure").unwrap().runner().only(only).run(source).unwrap();
    let mut findings = report.rows(RowVerdict::Fail).filter_map(|row| row.finding.as_ref());
    assert!(findings.any(|finding| finding.contains(expected)), "{expected}\n{report}");
}

#[test]
fn multiply_with_carry_of_any_lag() {
    for (round, mut draw) in draws(12) {
        let (base, bits): (u128, _) = [(1 << 32, 32), ((1 << 32) - 1, 32), (1 << 64, 64)][round % 3];
        let (lag, mut carry) = (draw.between(8, 8192), 1);
        let a = u128::from(draw.below(if round < 6 { base } else { 1 << 16 }));
        let next = draw.lagged(lag, base, move |terms| {
            let sum = a * u128::from(terms[lag - 1]) + carry;
            carry = sum / base;
            (if round % 2 == 0 { sum % base } else { base - 1 - sum % base }) as u64
        });
        assert_found("carry_wave", (bits, ""), next, &format!("a lag of {lag},"));
    }
}

#[test]
fn lagged_sums_with_rotations() {
    for (round, mut draw) in draws(12) {
        let bits = [32, 64][round % 2];
        let long = draw.between(5, if round % 3 == 2 { 60 } else { 1500 });
        let (short, middle) = (draw.between(1, long / 2 - 1), draw.between(long / 2, long - 1));
        let [r, s, t] = [(); 3].map(|()| draw.between(1, bits - 1) as u32);
        let turn = move |x: u64, by| {
            if bits == 32 { (x as u32).rotate_right(by).into() } else { x.rotate_right(by) }
        };
        let mut next = draw.lagged(long, 1 << bits, move |terms| {
            let [x, y, z] = [short, middle, long].map(|lag| terms[lag - 1]);
            match round % 3 {
                0 => turn(x.wrapping_add(z), r),
                1 => turn(x, r).wrapping_add(turn(z, s)),
                _ => turn(x, r).wrapping_add(turn(y, s)).wrapping_add(turn(z, t)),
            }
        });
        if round >= 6 && round % 3 != 2 {
            next =
                blocks(0, move || (0..long).map(|_| next()).collect::<Vec<_>>().into_iter().rev().collect());
        }
        assert_found("rotated_wave", (bits as u32, ""), next, "rotl(X(j");
    }
}

#[test]
fn lagged_sums_that_discard_values() {
    for (round, mut draw) in draws(3) {
        let (short, long, bits) = [(10, 24, 24), (5, 12, 48), (22, 43, 32)][round];
        let (mut next, made) = (draw.borrowing(short, long, bits), draw.between(2 * long, 4 * long));
        let kept = blocks(draw.between(0, long), move || {
            (0..made).map(|_| next()).collect::<Vec<_>>()[..long].into()
        });
        let expected = format!("blocks of {long},");
        assert_found("block_wave", (bits.next_multiple_of(32), &format!("bits = {bits}")), kept, &expected);
    }
}

#[test]
fn ranlux_packed_into_whole_words() {
    // A block of 24 values fills 18 words.
    let mut generator = Generator::new("ranlux-level2", 5).unwrap();
    let packed = blocks(0, move || {
        let four = (0..4).fold(0, |all, _| all << 24 | u128::from(generator.next_word()));
        [64, 32, 0].map(|shift| (four >> shift) as u64).into()
    });
    assert_found("block_wave", (32, ""), packed, "blocks of 18,");
}

#[test]
fn matrix_generators_with_the_top_bits_shown() {
    for (round, mut draw) in draws(3) {
        let size = [draw.between(9, 32), draw.between(33, 256), draw.between(5, 8)][round];
        let m = (1 << draw.between(45, 55)) + 1;
        // MIXMAX's matrix, and then one with no pattern.
        let mut entry = |row: usize, column: usize| match round {
            2 => draw.below(M61.into()),
            _ if column == 0 || column > row => 1,
            _ => ((row - column) as u64 * m + 2) % M61,
        };
        let matrix: Vec<Vec<u64>> =
            (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect();
        let mut state: Vec<u64> = (0..size).map(|_| draw.below(M61.into())).collect();
        let next = blocks(0, move || {
            state = matrix.iter().map(|row| dot(row, state.iter().copied(), M61)).collect();
            state[1..].iter().map(|value| value >> 29).collect()
        });
        // In a long block MIXMAX's relation holds at nearly every place, so only its lags show the length.
        let expected = if round == 1 { format!("X(k+{size})") } else { format!("blocks of {},", size - 1) };
        assert_found("block_wave", (32, ""), next, &expected);
    }
}

fn dot(left: &[u64], right: impl Iterator<Item = u64>, prime: u64) -> u64 {
    let add = |sum: u128, (&left, right): (&u64, u64)| {
        let sum = sum + u128::from(left) * u128::from(right);
        if sum >> 127 == 1 { sum % u128::from(prime) } else { sum }
    };
    (left.iter().zip(right).fold(0, add) % u128::from(prime)) as u64
}

#[test]
fn lagged_sums_added_to_a_second_generator() {
    for (round, mut draw) in draws(4) {
        let long = if round < 2 { draw.between(17, 64) } else { draw.between(300, 1279) };
        let (short, a) = (draw.between(1, long - 1), draw.below(1 << 61) * 8 + 5);
        let mut lagged = draw.borrowing(short, long, 32);
        let mut linear = draw.lagged(1, 1 << 64, move |x| x[0].wrapping_mul(a).wrapping_add(1));
        let (only, mut second): (_, Next) = match round {
            0 => ("summed_wave", Box::new(move || linear() >> 32)),
            1 => ("summed_wave_low", draw.small_carry(65_184)),
            2 => ("summed_wave_low", linear),
            _ => ("summed_wave", draw.small_carry(36_969)),
        };
        let expected = if round < 2 { format!("lags {short} and {long} ") } else { format!("X(k+{long})") };
        assert_found(only, (32, ""), Box::new(move || lagged().wrapping_add(second())), &expected);
    }
}

#[test]
fn a_small_generator_that_shows_in_two_bits() {
    for (round, mut draw) in draws(3) {
        let mut small = draw.small_carry([18_000, 30_903, 36_969][round]);
        let next = move || small() + 4 * draw.below(1 << 30) + round as u64;
        assert_found("coarse_triples", (32, ""), Box::new(next), "modulo 4");
    }
}

#[test]
fn long_recurrences_modulo_a_prime() {
    let forms = [
        (M31, 32, "bits = 31", "2^31-1"),
        (M61, 64, "bits = 61", "2^61-1"),
        ((1 << 63) - 165, 64, "bits = 63", "2^63-165"),
        (1_000_000_007, 32, "range = '0..1000000006'", "1000000007"),
        (2_147_400_803, 32, "range = '0..2147400802'", "2^31-82845"),
        (2_147_400_803, 32, "", "2^31-82845"),
        (M61, 64, "", "2^61-1"),
    ];
    for ((_, mut draw), (prime, bits, options, name)) in draws(forms.len()).zip(forms) {
        let (order, factors) = (draw.between(100, 2000), [(); 3].map(|()| draw.below(prime.into())));
        let mut next = draw.lagged(order, prime.into(), move |terms| {
            dot(&factors, [terms[0], terms[order / 2], terms[order - 1]].into_iter(), prime)
        });
        if options.is_empty() {
            next = Box::new(move || ((u128::from(next()) << bits) / u128::from(prime)) as u64);
        }
        assert_found(
            "prime_complexity",
            (bits, options),
            next,
            &format!("order {order} modulo the prime {name}."),
        );
    }
}
