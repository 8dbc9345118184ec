use rand_core::{Rng, SeedableRng};
use rng_battery::{Battery, Source};

use super::{assert_finds, assert_passes, rounds};

#[test]
fn a_few_copies_of_one_word_are_found_with_their_place() {
    for (mut rng, blank) in rounds(3).zip([Some(0), Some(u32::MAX), None]) {
        let (words, word) = (rng.between(2000, 15_000), blank.unwrap_or(rng.below(1 << 32) as u32));
        let (mut bytes, first) = (rng.bytes(4 * words), rng.below(100));
        for place in (first..words).step_by(words as usize / 8) {
            bytes[4 * place as usize..][..4].copy_from_slice(&word.to_le_bytes());
        }
        assert_finds(bytes, "", &format!("first as word {}", first + 1));
    }
}

#[test]
fn words_that_are_read_again_are_found() {
    for mut rng in rounds(3) {
        let mut bytes = rng.bytes(1 << 16);
        for _ in 0..6 {
            let (place, distance) = (4 * rng.between(16, 16_000) as usize, 4 * rng.between(1, 16) as usize);
            bytes.copy_within(place - distance..place - distance + 4, place);
        }
        assert_finds(bytes, "", "equals one of the 16 before it 6 times");
    }
}

#[test]
fn a_run_of_one_byte_is_found_at_its_offset_in_words_of_any_size() {
    for (mut rng, format) in rounds(4).zip(["u16", "u32", "u32", "u64"]) {
        let (mut bytes, offset, byte) =
            (rng.bytes(300_000), rng.between(1, 290_000) as usize, rng.below(256) as u8);
        bytes[offset - 1..offset + 11].fill(!byte);
        bytes[offset..offset + 10].fill(byte);
        assert_finds(
            bytes,
            &format!("format = '{format}'"),
            &format!("10 times {byte:#04x}, at byte offset {offset}."),
        );
    }
}

#[test]
fn two_duplicates_among_wide_words_are_found_whatever_the_stated_width() {
    for (mut rng, options) in rounds(2).zip(["format = 'u64'", ""]) {
        let mut bytes = rng.bytes(1 << 20);
        for _ in 0..2 {
            let (from, to) =
                (8 * rng.below(1 << 16) as usize, 8 * rng.between(1 << 16, (1 << 17) - 1) as usize);
            bytes.copy_within(from..from + 8, to);
        }
        assert_finds(bytes, options, "2 came before");
    }
}

#[test]
fn a_short_file_is_judged() {
    for mut rng in rounds(6) {
        let (length, byte) = (rng.between(32, 300), [0, 0xff, 0xaa][rng.below(3) as usize]);
        assert_finds(vec![byte; length as usize], "", "The longest run of one byte");
        assert!(assert_passes(rng.bytes(length), "").summary().contains("only a gross fault"));
    }
}

/// Sound in `next_u64` alone.
struct Careless(rand_chacha::ChaCha8Rng);

impl rand_core::TryRng for Careless {
    type Error = std::convert::Infallible;

    fn try_next_u64(&mut self) -> Result<u64, Self::Error> {
        Ok(self.0.next_u64())
    }

    fn try_next_u32(&mut self) -> Result<u32, Self::Error> {
        Ok((self.0.next_u64() >> 33) as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Self::Error> {
        self.0.fill_bytes(bytes.as_chunks_mut::<2>().0.as_flattened_mut());
        Ok(())
    }
}

#[test]
fn next_u32_and_fill_bytes_are_tested_apart_from_next_u64() {
    let (battery, sound) =
        (Battery::builtin("stream").unwrap(), || rand_chacha::ChaCha8Rng::seed_from_u64(0));
    let passes = |source| battery.runner().max_bytes(1 << 18).run::<'static>(source).unwrap().passed();
    let careless: [Source; 3] = [Source::from_rng, Source::from_next_u32, Source::from_fill_bytes]
        .map(|source| source(Careless(sound())));
    assert_eq!(careless.map(passes), [true, false, false]);
    assert!(passes(Source::from_next_u32(sound())) && passes(Source::from_fill_bytes(sound())));
}
