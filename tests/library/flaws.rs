//! Each kind of flaw is caught by a built-in battery, for parameters drawn at random.

use std::collections::VecDeque;

use num_bigint::BigUint;
use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use rng_battery::{Battery, Generator, Source, Verdict};

fn draws(count: u64) -> impl Iterator<Item = Pcg64> {
    (0..count).map(Pcg64::seed_from_u64)
}

fn between(rng: &mut Pcg64, least: u64, most: u64) -> u64 {
    least + rng.next_u64() % (most - least + 1)
}

/// An odd number of exactly so many bits.
fn number(rng: &mut Pcg64, bits: u64) -> BigUint {
    let random = BigUint::new((0..16).map(|_| rng.next_u32()).collect()) >> (513 - bits);
    random | BigUint::from(1u8) << (bits - 1) | BigUint::from(1u8)
}

/// The words go through the `only` tests of a battery, which sees nothing but them.
#[track_caller]
fn assert_caught(battery: &str, only: &str, source: Source, what: &str) {
    let report =
        Battery::builtin(battery).unwrap().runner().only(only).max_bytes(1 << 30).run(source).unwrap();
    assert_eq!(report.verdict, Verdict::Fail, "{what}\n{report}");
}

#[test]
fn truncated_recurrences_of_any_modulus() {
    for mut rng in draws(4) {
        let bits = if rng.next_u32() % 2 == 0 { 256 } else { between(&mut rng, 56, 256) };
        let (m, a, c) =
            (number(&mut rng, bits), number(&mut rng, bits - 3) * 4u8 + 1u8, number(&mut rng, bits));
        let taps: Vec<String> = (0..between(&mut rng, 2, 8)).map(|_| rng.next_u32().to_string()).collect();
        for spec in [
            format!("lcg:m={m},a={a},c={c}"),
            format!("mcg:m=2^{bits},a={a},c=1"),
            format!("ck:m=2^{bits},a={a},c={c}"),
            format!("int:m=2^{bits},a={a},c={c},t={}", between(&mut rng, 2, 8)),
            format!("mrg:m=2^32-5,a={}", taps.join("/")),
        ] {
            let mut words = Generator::new(&spec, 1).unwrap();
            assert_caught("structure", "learned_wave", Source::from_fn(move || words.next_u32()), &spec);
        }
    }
}

#[test]
fn multiply_with_carry() {
    for mut rng in draws(6) {
        let (a, mut carry) = (rng.next_u32(), 1);
        let mut words: VecDeque<u32> = (0..between(&mut rng, 1, 7)).map(|_| rng.next_u32()).collect();
        let next = move || {
            let word;
            (word, carry) = words.pop_front().unwrap().carrying_mul(a, carry);
            words.push_back(word);
            word
        };
        assert_caught("structure", "learned_wave", Source::from_fn(next), &format!("a = {a}"));
    }
}

#[test]
fn combined_recurrences() {
    for mut rng in draws(3) {
        let mut component = |m: &str| {
            let spec = format!("mrg:m={m},a={}/{}/{}", rng.next_u32(), rng.next_u32(), rng.next_u32());
            Generator::new(&spec, 1).unwrap()
        };
        let (mut x, mut y) = (component("2^32-209"), component("2^32-2729"));
        let next = move || ((x.next_word() + (1 << 32) - 209 - y.next_word()) % ((1 << 32) - 209)) as u32;
        assert_caught("structure", "learned_wave", Source::from_fn(next), "two of order 3");
    }
}

#[test]
fn lagged_recurrences() {
    for (form, mut rng) in draws(8).enumerate() {
        let long = between(&mut rng, 5, if form < 4 { 20_000 } else { 100_000 }) as usize;
        let short = between(&mut rng, 1, long as u64 - 1) as usize;
        let (mut words, mut borrow): (VecDeque<u64>, _) =
            ((0..long).map(|_| rng.next_u64()).collect(), false);
        let next = move || {
            let (recent, old) = (words[long - short], words.pop_front().unwrap());
            let word;
            (word, borrow) = match form % 4 {
                0 => (old.wrapping_add(recent), false),
                1 => (old.wrapping_sub(recent), false),
                2 => recent.borrowing_sub(old, borrow),
                _ => recent.carrying_add(old, borrow),
            };
            words.push_back(word);
            (word >> 32) as u32
        };
        assert_caught("structure", "sparse_wave", Source::from_fn(next), &format!("lags {short} and {long}"));
    }
}

#[test]
fn shift_registers_under_a_weak_scrambler() {
    for (form, mut rng) in draws(3).enumerate() {
        let (length, shift, odd) =
            (between(&mut rng, 300, 700) as usize, between(&mut rng, 1, 31), rng.next_u32() | 1);
        let mut words: VecDeque<u32> = (0..length).map(|_| rng.next_u32()).collect();
        let next = move || {
            let (old, latest) = (words.pop_front().unwrap(), words[length - 2]);
            words.push_back(old.rotate_left(7) ^ latest ^ latest >> shift);
            [latest, latest.wrapping_add(old), latest.wrapping_mul(odd)][form]
        };
        assert_caught("stream", "complexity", Source::from_fn(next), &format!("{length} words"));
    }
}

#[test]
fn weak_mixers_and_permutations() {
    for (form, mut rng) in draws(4).enumerate() {
        let [step, first, second] = [(); 3].map(|()| rng.next_u64() | 1);
        let mut counter = 0u64;
        let mixed = move || {
            counter = counter.wrapping_add(if form % 2 == 0 { step } else { 1 });
            let z = if form % 2 == 0 { counter } else { counter.wrapping_mul(first) };
            let z = (z ^ z >> 32).wrapping_mul(second);
            z ^ z >> 32
        };
        assert_caught("stream", "mixing", Source::from_fn(mixed), "one round");

        let mut counter = 0u32;
        let permuted = move || {
            counter += 1;
            [step, first, second, step].iter().fold(counter, |z, &odd| (z ^ z >> 15).wrapping_mul(odd as u32))
        };
        assert_caught("stream", "collision", Source::from_fn(permuted), "a permutation");
    }
}

#[test]
fn physical_defects() {
    for mut rng in draws(2) {
        let mut draw = |least, most| between(&mut rng, least, most);
        for (only, defect) in [
            ("bits", format!("bias:rate=0.001,bit={}", draw(0, 31))),
            ("hum_top", format!("hum:period={}.{},depth=0.005", draw(2, 5000), draw(0, 999))),
            ("hum_top", format!("echo:lag={},rate=0.004", draw(1000, 50_000))),
            ("repeats", format!("replay:words={},every={}", draw(128, 4096), draw(1000, 5000))),
        ] {
            let source = Source::from(Generator::new("pcg32", draw(0, 1000)).unwrap());
            assert_caught("stream", only, source.with_defect(&defect.parse().unwrap()).unwrap(), &defect);
        }
    }
}
