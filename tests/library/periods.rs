//! `period`.

use std::iter::successors;

use num_bigint::BigUint;
use rand_core::{Rng, SeedableRng};
use rng_battery::{Format, Input, Period, PeriodOf, PeriodSearch, Source, period};

use crate::{emitted, generator};

fn of_words(words: impl Iterator<Item = u64>, bits: u32) -> Period {
    let bytes: Vec<u8> = words.flat_map(u64::to_le_bytes).collect();
    let source = Source::from_reader(&bytes[..], Format::U64).with_bits(bits).unwrap();
    PeriodSearch::default().threads(1).run(source).unwrap()
}

fn briefly(spec: &str) -> Period {
    PeriodSearch::default().max_bytes(1 << 17).run(generator(spec)).unwrap()
}

fn length(found: &Period) -> Option<BigUint> {
    found.period.as_ref().map(|period| period.to_string().parse().unwrap())
}

fn mersenne(bits: u32) -> BigUint {
    (BigUint::from(1u8) << bits) - 1u8
}

#[test]
fn the_twister_has_its_published_figures() {
    let found = period(generator("mt19937")).unwrap();
    assert_eq!((found.degree, found.weight, found.dimension_defect), (Some(19937), Some(135), Some(6750)));
    assert_eq!((length(&found), found.full_period), (Some(mersenne(19937)), Some(true)));
    assert_eq!(found.linear.unwrap().equidistribution.unwrap().dimensions[..4], [19937, 9968, 6240, 4984]);
}

/// L'Ecuyer chose both to be maximally equidistributed.
#[test]
fn a_combined_generator_has_the_period_of_its_parts() {
    for (spec, degrees) in [("taus88", &[31, 29, 28][..]), ("lfsr113", &[31, 29, 28, 25])] {
        let found = briefly(spec);
        assert_eq!(length(&found), Some(degrees.iter().map(|&degree| mersenne(degree)).product()));
        assert_eq!((found.dimension_defect, found.full_period), (Some(0), Some(false)));
        let factors = found.linear.unwrap().factors.unwrap();
        assert!(factors.iter().map(|factors| factors.degree as u32).eq(degrees.iter().copied()));
    }
}

/// Marsaglia lists them. From many a seed, the others show a primitive polynomial of a lower degree.
#[test]
fn just_81_xorshifts_of_32_bits_have_a_full_period() {
    let mut full = 0;
    for (a, b, c) in (1..32).flat_map(|c| (1..c).flat_map(move |a| (1..32).map(move |b| (a, b, c)))) {
        let step = |&x: &u32| {
            let x = x ^ x << a;
            let x = x ^ x >> b;
            Some(x ^ x << c)
        };
        let found = of_words(successors(Some(1), step).skip(1).take(128).map(u64::from), 32);
        full += usize::from(found.full_period.unwrap_or_else(|| panic!("{a} {b} {c}: {found}")));
    }
    assert_eq!(full, 81);
}

#[test]
fn any_small_linear_map_has_the_period_that_stepping_finds() {
    let mut rng = generator("chacha8");
    for _ in 0..200 {
        let columns = [(); 13].map(|()| rng.next_u64() >> 52);
        let step = |&x: &u64| {
            Some((0..12).filter(|bit| x >> bit & 1 == 1).fold(columns[12], |sum, bit| sum ^ columns[bit]))
        };
        let orbit = || successors(Some(1), step);
        let on_cycle = orbit().nth(20).unwrap();
        let stepped = 1 + orbit().skip(21).position(|x| x == on_cycle).unwrap();
        assert_eq!(length(&of_words(orbit().take(2000), 12)), Some(stepped.into()), "{columns:?}");
    }
}

#[test]
fn a_jump_is_the_published_one_and_equals_stepping() {
    let jump = |spec, steps: &str| {
        let search = PeriodSearch::default().max_bytes(1 << 14).jump(steps.parse().unwrap());
        search.run(generator(spec)).unwrap().jump.unwrap()
    };
    let published =
        [0x180e_c6d3_3cfd_0aba, 0xd5a6_1266_f0c9_392c, 0xa958_2618_e03f_c9aa, 0x39ab_dc45_29b1_661c];
    assert_eq!(jump("xoshiro256+", "2^128"), published);

    let polynomial = jump("xoshiro256+", "2^20");
    let mut rng = rand_xoshiro::Xoshiro256StarStar::seed_from_u64(5);
    let mut sum = [0; 32];
    for step in 0..1 << 20 {
        if step < 256 && polynomial[step / 64] >> (step % 64) & 1 == 1 {
            sum.iter_mut().zip(rng.state()).for_each(|(sum, byte)| *sum ^= byte);
        }
        rng.next_u64();
    }
    assert_eq!(sum, rng.state());
}

#[test]
fn a_linear_xor_is_found_where_no_bit_is_linear() {
    let mut rng = generator("xoroshiro128+");
    let found = of_words((0..12_000).map(|_| rng.next_word()).map(|x| x ^ x >> 40), 64);
    assert_eq!((found.degree, found.period_of), (Some(128), Some(PeriodOf::LinearBits)));
    assert_eq!(found.linear.unwrap().masks, [1 | 1 << 40]);
}

/// Bit 0 of each has a far shorter period than the words have.
#[test]
fn the_period_of_some_bits_is_not_given_for_that_of_more_state() {
    assert_eq!((briefly("xorwow").degree, briefly("xorwow").period), (Some(162), None));
    // Its words have 63 bits.
    assert_eq!(length(&briefly("go")), Some(mersenne(607) << 62));
}

/// For thousands of words, a high bit of it repeats after a few hundred.
#[test]
fn a_weyl_sequence_is_no_shift_register() {
    let found = of_words((0..5000).map(|k| k * 0x9e37_79b9 % (1 << 32)), 32);
    assert_eq!((length(&found), found.degree), (Some((1u64 << 32).into()), None));
}

#[test]
fn raw_bytes_and_digits_are_taken_at_the_generators_own_width() {
    let of_bytes = |bytes: &[u8]| {
        let found = period(Input::reader(bytes, "raw")).unwrap();
        (found.source.bits, found.degree, found.full_period)
    };
    assert_eq!(of_bytes(&emitted("xorshift64", 8000)), (64, Some(64), Some(true)));
    assert_eq!(of_bytes(&emitted("xorshift128", 8000)), (32, Some(128), Some(true)));
    assert_eq!(of_bytes(&emitted("xoshiro256+", 8000)), (64, Some(256), Some(true)));
    let register = successors(Some(1u32), |x| Some(x << 1 | (x >> 14 ^ x >> 13) & 1));
    assert_eq!(
        of_bytes(&Vec::from_iter(register.take(4000).map(|x| b'0' + (x & 1) as u8))),
        (1, Some(15), Some(true))
    );
}

#[test]
fn any_small_congruential_generator_has_the_period_that_stepping_finds() {
    let mut rng = generator("chacha8");
    for (round, m) in (0..120).zip([1 << 20, 1_000_000, 1_048_573, 3 * 333_331].into_iter().cycle()) {
        let [a, c, start] = [(); 3].map(|()| rng.next_u64() % m);
        let c = [0, c, c & !3][round % 3];
        let orbit = || successors(Some(start), |x| Some((a * x + c) % m));
        let Some(stepped) = orbit().skip(1).take(1 << 20).position(|x| x == start) else { continue };
        assert_eq!(
            length(&of_words(orbit().take(40), 20)),
            Some((stepped + 1).into()),
            "{m} {a} {c} {start}"
        );
    }
}

#[test]
fn a_named_generator_has_its_published_period() {
    let one = BigUint::from(1u8);
    for (spec, expected) in [
        ("randu", &one << 29),
        ("minstd", mersenne(31) - 1u8),
        ("drand48", &one << 48),
        ("lehmer128", &one << 126),
        ("ranlux24-base", ((&one << 576) - (&one << 240)) / 48u8),
    ] {
        let found = briefly(spec);
        assert_eq!(
            (length(&found), found.full_period, found.degree),
            (Some(expected), Some(true), None),
            "{found}"
        );
    }
}

#[test]
fn a_cycle_is_found_or_bounded_and_a_sound_stream_is_neither_linear_nor_periodic() {
    let mut rng = generator("chacha20");
    let words: Vec<u64> = (0..3000).map(|_| rng.next_word()).collect();
    let looped = of_words(words[..1000].iter().chain(words[1000..].iter().cycle()).copied().take(20_000), 32);
    assert_eq!((length(&looped), looped.degree), (Some(2000u16.into()), None), "{looped}");
    assert!((1000..1020).contains(&looped.cycle.unwrap().tail_at_most));

    let sound = briefly("chacha20");
    assert_eq!(
        (&sound.degree, &sound.period, &sound.full_period, &sound.identified),
        (&None, &None, &None, &None)
    );
    assert!((32_000..32_768).contains(&sound.period_at_least.unwrap()), "{sound}");
}

#[test]
fn any_short_or_stuck_input_is_answered_or_refused() {
    for length in [0, 1, 4, 7, 8, 12, 64, 100, 400, 4092] {
        let error = period(Source::from_reader(&emitted("chacha8", length)[..], Format::U32).named("few"))
            .unwrap_err();
        assert!(error.to_string().contains("few is too short"), "{length}: {error}");
    }
    for word in [0, 1, u64::MAX] {
        assert_eq!(length(&of_words(std::iter::repeat_n(word, 2000), 64)), Some(1u8.into()));
    }
}
