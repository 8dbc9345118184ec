//! The halves of a 64-bit word, against the 32-bit generators that people write for TestU01.

use rand_core::Rng;
use rng_battery::{Battery, Half, Source};

use crate::{QUICK, generator, quick};

fn halved() -> Battery {
    Battery::from_toml(&QUICK.replace("samples", "view = { top = 32, skip = 5 }\nsamples")).unwrap()
}

#[test]
fn each_half_equals_a_generator_of_those_32_bits() {
    let all = halved().with_halves(&Half::ALL, 64).unwrap().run(generator("pcg64")).unwrap();
    let halves: [fn(u64) -> u32; 4] = [
        |word| (word >> 32) as u32,
        |word| word as u32,
        |word| ((word >> 32) as u32).reverse_bits(),
        |word| (word as u32).reverse_bits(),
    ];
    assert_eq!(all.results.len(), 8);
    for ((rows, half), name) in all.results.chunks(2).zip(halves).zip(Half::ALL) {
        let mut rng = generator("pcg64");
        let alone = halved().run(Source::from_fn(|| half(rng.next_u64()))).unwrap();
        for (row, plain) in rows.iter().zip(alone.results) {
            assert_eq!((&row.test, row.value), (&format!("{}.{name}", plain.test), plain.value));
        }
    }
}

#[test]
fn a_narrow_word_has_no_second_half() {
    let names = |halves: &str| {
        let battery = halved().with_halves(&Half::parse_list(halves).unwrap(), 32).unwrap();
        let plan = battery.runner().plan(Source::from_fn(|| 0u32).origin()).unwrap();
        plan.tests.into_iter().map(|test| test.test).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(names("low,high"), "serial gap");
    assert_eq!(names("all"), "serial.high gap.high serial.high-reversed gap.high-reversed");
    assert!(quick().with_halves(&Half::ALL, 64).is_err() && halved().with_halves(&[], 64).is_err());
}
