//! The built-in generators, pinned to outputs that their authors or standards publish, or that the language gives.

use rand_core::Rng;
use rng_battery::{ErrorKind, Generator};

use crate::{emitted, generator};

#[test]
fn known_outputs() {
    for (spec, seed, index, word) in [
        ("randu", 1, 2, 1_769_499),
        ("minstd", 1, 9999, 1_043_618_065),
        ("drand48", 0, 0, 733_700_828),
        ("xorshift32", 0, 0, 723_471_715),
        ("mt19937", 5489, 9999, 4_123_659_995),
        ("splitmix64", 0, 0, 0xe220_a839_7b1d_cdaf),
        ("pcg32", 42, 0, 0xa15c_02b7),
        ("pcg64", 42, 0, 0x86b1_da1d_7206_2b68),
        ("xoshiro256++", 0, 0, 5_987_356_902_031_041_503),
        ("chacha8", 0, 0, 0x2fef_003e),
        ("chacha20", 0, 0, 0xade0_b876),
        ("minstd2", 1, 9999, 399_268_537),
        ("ansi-rand", 1, 0, 16838),
        ("msvc-rand", 1, 1, 18467),
        ("musl-rand", 1, 1, 740_882_966),
        ("glibc-rand", 1, 1, 846_930_886),
        ("java", 42, 0, 3_124_862_261),
        ("python", 42, 0, 2_746_317_213),
        ("v8", 42, 65, 1_172_377_704_555_483),
        ("go", 1, 0, 5_577_006_791_947_779_410),
        ("dotnet", 0, 0, 1_559_595_546),
        ("numpy", 42, 5, 17_997_055_833_233_904_524),
        ("sfc64", 42, 5, 5_968_245_995_936_705_621),
        ("philox", 42, 5, 9_349_039_075_912_046_124),
        ("mrg32k3a", 0, 0, 545_508_589),
        ("kiss99", 0, 99_999, 941_074_834),
        ("ranlux24-base", 0, 9999, 7_937_952),
        ("ranlux48-base", 0, 9999, 61_839_128_582_725),
        ("ranlux24", 0, 9999, 9_901_578),
        ("ranlux48", 0, 9999, 249_142_670_248_501),
        ("knuth-b", 0, 9999, 1_112_339_016),
        ("mt19937-64", 5489, 9999, 9_981_545_732_273_789_042),
        ("xorshift64", 0, 0, 8_748_534_153_485_358_512),
        ("xorshift128", 0, 0, 3_701_687_786),
        ("xorwow", 0, 0, 246_875_399),
        ("xoshiro256**", 0, 0, 11_091_344_671_253_066_420),
        ("mulberry32", 0, 0, 1_144_304_738),
        ("wyrand", 0, 0, 0x111c_b3a7_8f59_a58e),
        ("rc4", 0x0807_0605_0403_0201, 0, 0x1b8a_ab97),
        // From GSL, libstdc++ and C code outside this project, started in the same state.
        ("mmix", 7, 9999, 2_995_998_412),
        ("lehmer128", 7, 9999, 13_727_522_834_464_559_637),
        ("mwc64x", 7, 9999, 1_136_900_883),
        ("mwc128:stream=reference", 7, 9999, 16_371_732_467_022_456_274),
        ("mwc128", 7, 9998, 16_371_732_467_022_456_274),
        ("mwc256:stream=reference", 7, 9999, 14_659_642_376_479_506_949),
        ("mwc256", 7, 9998, 14_659_642_376_479_506_949),
        ("r250:stream=reference", 7, 9999, 1_758_713_492),
        ("r250:stream=reference", 0, 9999, 1_100_653_588),
        ("r250", 7, 9999, 2_286_645_227),
        ("xorshift64*", 7, 9999, 2_637_994_827_320_906_592),
        ("taus88", 7, 9999, 1_316_034_843),
        ("lfsr113", 7, 9999, 3_192_762_335),
        ("splitmix32", 7, 9999, 2_690_300_126),
        ("romu-trio", 7, 9999, 17_369_336_501_186_874_186),
        ("cmwc4096", 7, 9999, 981_275_259),
        // From GSL, Boost 1.81, R 4.2 and Julia 1.12, given the same seed. Levels 0 to 2 are GSL's with its skip changed.
        ("ranlux-level0", 7, 9999, 3_950_225),
        ("ranlux-level1", 7, 9999, 15_496_364),
        ("ranlux-level2", 7, 9999, 41_736),
        ("ranlux-level3", 0, 9999, 12_077_992),
        ("ranlux-level4", 7, 9999, 7_918_946),
        ("ranmar", 0, 9999, 14_794_675),
        ("ranmar", 54_217_137, 9999, 4_461_412),
        ("mixmax", 0, 9999, 1_842_572_666_014_501_720),
        ("mixmax", (1 << 63) + 5, 9999, 1_167_620_151_022_741_818),
        ("r", 0, 0, 3_851_285_149),
        ("r", 42, 9999, 2_780_031_411),
        ("julia", 42, 9999, 16_820_889_629_458_001_882),
        ("julia", (1 << 40) + 5, 0, 4_972_308_919_797_140_554),
        ("v8", u64::MAX, 0, 4_488_240_409_654_971),
        ("int2:start=0", 7, 1_000_000, 0xd71d_eb49_10d9_e87d),
        ("mrg8:start=0", 7, 1_000_000, 1_613_731_392),
        ("mcg:m=1024,a=37,c=3,start=0", 0, 2, 3 * 37 * 37 % 1024),
        ("lcg:m=1000,a=21,c=1,start=0", 0, 3, 463 * 256 / 1000),
    ] {
        let mut generator = Generator::new(spec, seed).unwrap();
        assert_eq!(std::iter::repeat_with(|| generator.next_word()).nth(index), Some(word), "{spec}");
    }
}

#[test]
fn presets_are_their_families() {
    let (a, c) = ("2^128+2^64+2^32+62181", "(2^160+1)*11463");
    for (preset, spec) in [
        ("int2", format!("int:m=2^256,a={a},c={c},t=2")),
        ("ck256", format!("ck:m=2^256,a={a},c={c}")),
        ("lcg256", format!("lcg:m=2^256,a={a},c=1")),
        ("int2:d=512,d0=32", "int:m=2^512,a=2^256+2^128+2^64+3580621541,c=(2^320+1)*3370134727,t=2".into()),
    ] {
        assert_eq!(emitted(preset, 800), emitted(&spec, 800));
    }
}

#[test]
fn all_three_traits_give_full_words_of_a_narrow_generator() {
    let mut words = generator("mrg8");
    let expected = words.next_word() | words.next_word() << 31 | words.next_word() >> 29 << 62;
    assert_eq!(generator("mrg8").next_u64(), expected);
    assert_eq!(rand_core_09::RngCore::next_u64(&mut generator("mrg8")), expected);
    assert_eq!(rand_core_06::RngCore::next_u64(&mut generator("mrg8")), expected);

    let mut bytes = [0; 13];
    generator("chacha20").fill_bytes(&mut bytes);
    assert_eq!(bytes[..], emitted("chacha20", 13));
}

#[test]
fn bad_specs_name_their_fault() {
    let long = format!("mrg:m=7,a={}1", "1/".repeat(300));
    for (spec, expected) in [
        ("", "choose from int2"),
        ("splitmix", "did you mean `splitmix"),
        ("pcg32:m=1", "takes no parameters"),
        ("r250:stream=gsl", "only `stream=reference`"),
        ("lcg:m=16,a=5", "`c` is missing"),
        ("lcg:m=16,a=5,c=1,a=3", "`a` is given twice"),
        ("lcg:m=16,a=5,c=1,t=3", "no parameter `t`"),
        ("lcg:m", "not key=value"),
        ("lcg:m=1,a=5,c=1", "`m` must be from 2 to 2^4096"),
        ("lcg:m=2^2^99,a=5,c=1", "more than 16384 bits"),
        ("int:m=16,a=5,c=1,t=0", "`t` must be from 1"),
        ("mrg:m=7,a=1//2", "expected a number"),
        ("int2:d=100", "`d` must be d0 times"),
        ("int2:start=2^2000", "`start` must be below"),
        (&long, "256 coefficients"),
    ] {
        let error = Generator::new(spec, 0).unwrap_err();
        assert!(error.kind() == ErrorKind::Spec && error.to_string().contains(expected), "{error}");
    }
}
