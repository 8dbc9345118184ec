//! Raw words, raw floats, NumPy arrays and WAV audio.

use super::*;

#[test]
fn raw_words_and_packed_bits() {
    assert_as_raw(bytes(u32::to_le_bytes), "");
    assert_as_raw(bytes(u32::to_be_bytes), "format = 'u32be'");
    assert_as_raw(bytes(u32::to_be_bytes), "format = 'packed'");
}

#[test]
fn numpy_arrays() {
    assert_as_raw(npy("<u4", COUNT, &bytes(u32::to_le_bytes)), "");
    assert_as_raw(npy(">i4", COUNT, &bytes(u32::to_be_bytes)), "");
    assert_as_raw(npy("<i8", COUNT, &bytes(|value| u64::from(value).to_le_bytes())), "");
    assert_as_raw(npy("<f8", COUNT, &bytes(|value| fraction(value).to_le_bytes())), "");
    assert_refused(npy("<u4", COUNT + 1, &bytes(u32::to_le_bytes)), "", "cut short");
    assert_refused(npy("<c16", 0, &[]), "", "only integers, floats and booleans");
    assert_refused(npy("<u4", 0, &[]), "format = 'u32'", "NumPy file");
}

#[test]
fn a_stuck_source_of_printable_bytes_is_a_failure_and_not_text() {
    assert!(!run(open(&b"y\n".repeat(9000), "").unwrap()).unwrap().passed());
}

fn is_raw(input: &[u8]) -> bool {
    open(input, "").is_ok_and(|source| source.origin().read_as.as_ref().unwrap().starts_with("raw u32"))
}

#[test]
fn short_binary_files_are_raw_words() {
    for byte in 0..=255 {
        assert!([32, 33, 255, 70_000].iter().all(|&length| is_raw(&vec![byte; length])), "{byte}");
    }
    for mut draw in Draw::cases(20_000) {
        let longest = draw.one_of(&[17, 33, 257]);
        let input = draw.bytes(16..longest);
        assert!(is_raw(&input), "{input:?}");
    }
}

#[test]
fn raw_floats_are_read_or_named() {
    for mut draw in Draw::cases(60) {
        let (count, is_normal) = (draw.one_of(&[200, 1000, 20_000]), draw.one_of(&[false, true]));
        let reals: Vec<f64> =
            (0..count).map(|_| if is_normal { draw.normal() } else { draw.fraction() }).collect();
        let spellings: [(&str, Vec<u8>); 4] = [
            ("f64", reals.iter().flat_map(|real| real.to_le_bytes()).collect()),
            ("f64be", reals.iter().flat_map(|real| real.to_be_bytes()).collect()),
            ("f32", reals.iter().flat_map(|&real| (real as f32).to_le_bytes()).collect()),
            ("f32be", reals.iter().flat_map(|&real| (real as f32).to_be_bytes()).collect()),
        ];
        for (name, input) in &spellings {
            assert_refused(
                input,
                draw.one_of(&["format = 'u32'", "format = 'u64'"]),
                &format!("--format {name}"),
            );
            if !is_normal {
                let array = if name.starts_with("f64") {
                    npy("<f8", count, &spellings[0].1)
                } else {
                    npy("<f4", count, &spellings[2].1)
                };
                assert_same((input, draw.one_of(&["", &format!("format = '{name}'")])), (array, ""));
            }
        }
    }
    for mut draw in Draw::cases(10) {
        let (mean, deviation) = (draw.within(5..500) as f64, draw.within(1..20) as f64);
        let input: Vec<u8> =
            (0..20_000).flat_map(|_| (mean + deviation * draw.normal()).to_le_bytes()).collect();
        assert_refused(input, "format = 'u64'", "--format f64");
    }
}

#[test]
fn flawed_words_are_not_taken_for_floats() {
    for mut draw in Draw::cases(3000) {
        let most = draw.one_of(&[100, 1000, 10_000]);
        let words = draw.words(most / 2..most);
        let (fixed, like) = (draw.within(1..12), (draw.fraction() as f32).to_bits());
        let (stuck, span) = (
            u32::MAX << (32 - fixed) | draw.0.next_u32() & draw.0.next_u32() & draw.0.next_u32(),
            1 << draw.within(20..28),
        );
        let flaws: [&dyn Fn(u32) -> u32; 4] = [
            &|word| word >> fixed,
            &|word| word & !stuck | like & stuck,
            &|word| like - word % span,
            &|word| word % 1_000_000_007,
        ];
        let flawed: Vec<u32> = words.into_iter().map(draw.one_of(&flaws)).collect();
        let outcome = open(&raw(&flawed), "format = 'u32'").map(drop);
        assert!(!outcome.is_err_and(|error| error.to_string().contains("floats")), "{:x?}", &flawed[..20]);
    }
}

#[test]
fn half_floats_and_further_arrays() {
    let levels = || values().into_iter().map(|value| (value >> 22) as f32 / 1024.0);
    let halves: Vec<u8> = levels().flat_map(|level| half::f16::from_f32(level).to_le_bytes()).collect();
    let singles: Vec<u8> = levels().flat_map(f32::to_le_bytes).collect();
    assert_same((npy("<f2", COUNT, &halves), "bits = 10"), (npy("<f4", COUNT, &singles), "bits = 10"));

    let words = bytes(u32::to_le_bytes);
    let first = npy("<u4", 19_000, &words[..76_000]);
    let both = [&first[..], &npy("<u4", 1000, &words[76_000..])].concat();
    assert_noted(&assert_same((both, ""), (&words, "")), "The 2 arrays");
    assert_refused([&first[..], &npy("<f8", 0, &[])].concat(), "", "a second NumPy array");
    assert_refused([&first[..], b"more"].concat(), "", "no NumPy header accounts for");
    assert_refused(b"\x93NUMPY\x02\x00\xff\xff\xff\xff{", "", "64 KiB, which is the limit");
}

/// With the extensible header, and a chunk of odd length before the samples.
pub fn wav(bits: u16, channels: u16, length: u32, data: &[u8]) -> Vec<u8> {
    let frame = bits / 8 * channels;
    let fields = [0xfffe, channels, 1, 0, frame, 0, frame, bits, 22, bits, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0];
    let header: [&[u8]; 3] =
        [b"RIFF\0\0\0\0WAVEfmt \x28\0\0\0", &fields.map(u16::to_le_bytes).concat(), b"JUNK\x01\0\0\0x\0data"];
    [&header.concat()[..], &length.to_le_bytes(), data].concat()
}

#[test]
fn wav_audio_is_its_samples() {
    for mut draw in Draw::cases(24) {
        let (bits, channels) = (draw.one_of(&[8u16, 16, 24, 32]), draw.one_of(&[1, 2, 6]));
        let (size, mut data) = (usize::from(bits / 8), draw.bytes(5000..90_000));
        data.truncate(data.len() / 144 * 144);
        let padded = |sample: &[u8]| [sample, &[0]].concat()[..size.next_power_of_two()].to_vec();
        let twin = |data: &[u8]| -> Vec<u8> { data.chunks(size).flat_map(padded).collect() };
        let (width, length) =
            (format!("format = 'u{}'; bits = {bits}", bits.next_power_of_two()), data.len() as u32);
        let streamed = wav(bits, channels, draw.one_of(&[0, u32::MAX, 0x7fff_f000]), &data);
        let tagged = [&wav(bits, channels, length, &data)[..], b"LIST\x04\0\0\0INFO"].concat();
        assert_same((streamed, ""), (twin(&data), &width));
        assert_same((&tagged, "format = 'wav'"), (twin(&data), &width));
        assert_same((&tagged, "format = 'u64'"), (&data, "format = 'u64'"));
        let first: Vec<u8> =
            data.chunks(size * usize::from(channels)).flat_map(|frame| frame[..size].to_vec()).collect();
        assert_same((&tagged, "column = '1'"), (twin(&first), &width));
        assert_noted(&report(wav(bits, channels, length + 144, &data), ""), "144 bytes before");
        assert_refused(wav(bits, channels, length - 144, &data), "", "than its WAV header counts");
    }
    let copied = bytes(|value| [value as u8; 2]);
    assert_refused(wav(8, 2, 0, &copied), "", "--column 1");
    assert_refused(b"RIFF\0\0\0\0WAVEJUNK\xff\xff\xff\xff", "", "16 MiB, which is the limit");
}

#[test]
fn binary_that_was_written_in_text_mode_is_refused_by_that_name() {
    let in_text_mode = |bytes: &[u8]| {
        Vec::from_iter(
            bytes.iter().flat_map(|&byte| if byte == b'\n' { vec![b'\r', byte] } else { vec![byte] }),
        )
    };
    let words = bytes(u32::to_le_bytes);
    for options in ["", "format = 'u64'", "format = 'u8'", "format = 'packed'"] {
        assert_refused(in_text_mode(&words), options, "text mode");
    }
    assert_refused(in_text_mode(&words[..4000]), "", "_setmode");
    assert_refused(
        in_text_mode(&bytes(|value| fraction(value).to_le_bytes())),
        "format = 'f64'",
        "text mode",
    );
}

#[test]
fn a_source_whose_own_bytes_have_10_only_after_13_fails() {
    let with_a_high_byte_of_13 = bytes(|value| [13, value as u8]);
    let falling_by_3 = Vec::from_iter((0..50_000).map(|step: u32| step.wrapping_mul(253) as u8));
    for input in [with_a_high_byte_of_13, falling_by_3] {
        assert!(!run(open(&input, "format = 'u32'").unwrap()).unwrap().passed());
    }
}
