use super::{Sound, assert_finds, assert_passes, assert_refused, rounds};

const TOKENS: &str = "format = 'token'";
const BASE62: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

fn key(rng: &mut Sound, length: usize, radix: u64) -> String {
    (0..length).map(|_| char::from(BASE62[rng.below(radix) as usize])).collect()
}

/// In 6 digits.
fn word(rng: &mut Sound) -> String {
    let word = rng.below(1 << 32);
    (0..6).rev().map(|place| char::from(BASE62[(word / 62u64.pow(place) % 62) as usize])).collect()
}

#[test]
fn a_prefix_and_a_counter_count_for_no_bits() {
    let (mut rng, mut count) = (rounds(1).next().unwrap(), 7000..);
    let text = rng.lines(2000, |rng| format!("sk_{}.{}", count.next().unwrap(), key(rng, 16, 16)));
    let said = assert_passes(text, TOKENS).to_json();
    for part in ["always `sk_`", "a clock or a counter", "at most 64 random bits", "No test can show"] {
        assert!(said.contains(part), "{part}: {said}");
    }
}

#[test]
fn a_place_with_few_characters_passes_only_as_the_first_digit_of_a_number() {
    let mut rng = rounds(1).next().unwrap();
    assert_passes(rng.lines(2000, |rng| key(rng, 30, 62) + &word(rng)), TOKENS);
    assert_finds(
        rng.lines(2000, |rng| key(rng, 9, 62) + &key(rng, 1, 40) + &key(rng, 5, 62)),
        TOKENS,
        "place 10",
    );
}

#[test]
fn tokens_of_several_kinds_are_refused() {
    let mut rng = rounds(1).next().unwrap();
    for starts in [["sk_live_", "sk_test_"], ["pk_", "sk_test_"]] {
        let text = rng.lines(500, |rng| starts[rng.below(2) as usize].to_owned() + &key(rng, 20, 62));
        assert_refused(text, TOKENS, &format!("start with `{}` and `{}`", starts[0], starts[1]));
    }
}

#[test]
fn tokens_with_no_format_are_refused_with_the_option() {
    let forms: [fn(&mut Sound) -> String; 4] = [
        |rng| format!("key_{}", key(rng, 20, 62)),
        |rng| key(rng, 6, 36),
        |rng| format!("{}!{}", key(rng, 6, 62), key(rng, 6, 62)),
        |rng| format!("65a1b2c3{}", key(rng, 16, 16)),
    ];
    for (mut rng, form) in rounds(4).zip(forms) {
        assert_refused(rng.lines(2000, form), "", "token");
    }
}
