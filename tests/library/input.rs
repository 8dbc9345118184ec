//! The same values in every form that people have them.

use std::io::Write;

use rng_battery::{Battery, ErrorKind, Format, Reading, Report, Source, Verdict};

use crate::generator;

const COUNT: usize = 20_000;

fn values() -> Vec<u32> {
    let mut generator = generator("pcg32");
    (0..COUNT).map(|_| generator.next_word() as u32).collect()
}

fn bytes<const N: usize>(each: impl Fn(u32) -> [u8; N]) -> Vec<u8> {
    values().into_iter().flat_map(each).collect()
}

fn text(each: impl Fn(usize, u32) -> String) -> String {
    values().into_iter().enumerate().map(|(index, value)| each(index, value)).collect()
}

fn lines(each: impl Fn(u32) -> String) -> String {
    text(|_, value| each(value) + "\n")
}

fn fraction(value: u32) -> f64 {
    f64::from(value) / 2f64.powi(32)
}

pub fn npy(dtype: &str, count: usize, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({count},), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// `options` are as in a campaign's `[input]`, separated by `; `.
fn open<'a>(input: &'a [u8], options: &str) -> rng_battery::Result<Source<'a>> {
    toml::from_str::<Reading>(&options.replace("; ", "\n")).unwrap().open(input, "input")
}

/// Open-ended tests that see every bit of every word, and their order.
fn run(source: Source) -> rng_battery::Result<Report> {
    let tests =
        "[[test]]\nkind = 'bit_frequency'\nsamples = 'all'\n[[test]]\nkind = 'runs_up'\nsamples = 'all'";
    Battery::from_toml(tests).unwrap().run(source)
}

#[track_caller]
fn assert_as_raw(input: impl AsRef<[u8]>, options: &str) {
    let expected = run(Source::from_reader(&bytes(u32::to_le_bytes)[..], Format::U32)).unwrap();
    let report = run(open(input.as_ref(), options).unwrap()).unwrap();
    assert!((&report.results, report.bytes) == (&expected.results, expected.bytes), "{report}");
}

#[track_caller]
fn assert_refused(input: impl AsRef<[u8]>, options: &str, expected: &str) {
    let error = open(input.as_ref(), options).and_then(run).unwrap_err();
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains(expected), "{error}");
}

#[test]
fn raw_words_and_packed_bits() {
    assert_as_raw(bytes(u32::to_le_bytes), "");
    assert_as_raw(bytes(u32::to_be_bytes), "format = 'u32be'");
    assert_as_raw(bytes(u32::to_be_bytes), "format = 'packed'");
}

#[test]
fn gzip_of_words_and_of_text() {
    let packed = gzip(&bytes(u32::to_le_bytes));
    assert_as_raw(&packed, "");
    assert_as_raw(gzip(lines(|value| value.to_string()).as_bytes()), "");
    assert_refused(&packed[..75_000], "", "cannot read input");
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
fn integers_as_text() {
    assert_as_raw(lines(|value| value.to_string()), "");
    assert_as_raw(lines(|value| format!("{value}.0")), "");
    assert_as_raw(lines(|value| format!("{:.12E}", f64::from(value))), "");
    assert_refused(lines(|value| format!("{:.5E}", f64::from(value))), "", "with all its digits");
    assert_as_raw(lines(|value| (value as i32).to_string()), "");
    assert_as_raw(lines(|value| format!("{value:08x}")), "");
    assert_as_raw(lines(|value| format!("{value:#X}")), "");
    assert_as_raw(text(|_, value| format!("{value:08x}")), "bits = 32");
    assert_as_raw(
        format!(
            "#====\n# generator\ntype: d\ncount: {COUNT}\nnumbit: 32\n{}",
            lines(|value| format!("{value:>10}"))
        ),
        "",
    );
}

#[test]
fn bits_as_text() {
    assert_as_raw(text(|_, value| format!("{value:032b}")), "format = 'bits'");
    assert_as_raw(lines(|value| format!("   {value:032b}")), "");
    assert!(
        run(open(&b"0110".repeat(1001), "format = 'bits'").unwrap()).unwrap().notes[0]
            .contains("4 bits of an unfinished word")
    );
}

#[test]
fn floats_with_the_precision_they_have() {
    assert_as_raw(lines(|value| fraction(value).to_string()), "");
    assert_as_raw(lines(|value| format!("{:.18e}", fraction(value))), "");
    assert_as_raw(lines(|value| format!("{:.10}", fraction(value))), "");
    assert_as_raw(lines(|value| format!("{:.12}", fraction(value)).replace('.', ",")), "");
    assert_as_raw(lines(|value| (f64::from(value) / f64::from(u32::MAX)).to_string()), "");
    let double =
        |value: u32| (u64::from(value).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 11) as f64 / 2f64.powi(53);
    for (text, bits) in [
        (lines(|value| ((value >> 8) as f32 / 2f32.powi(24)).to_string()), 24),
        (lines(|value| double(value).to_string()), 53),
        (lines(|value| format!("{:.6}", fraction(value))), 16),
    ] {
        let report = run(open(text.as_bytes(), "").unwrap()).unwrap();
        assert!(report.passed() && report.source.bits == bits, "{report}");
    }
    let results = |text: String| run(open(text.as_bytes(), "").unwrap()).unwrap().results;
    let (exact, sixteen_digits) =
        (lines(|value| double(value).to_string()), lines(|value| format!("{:.15e}", double(value))));
    assert!(results(exact) == results(sixteen_digits));
}

#[test]
fn text_as_it_is_really_saved() {
    let plain = lines(|value| value.to_string());
    let windows = format!("\u{feff}Zufällige Zahlen\r\n\r\n{}", plain.replace('\n', "\r\n"));
    assert_as_raw(&windows, "");
    assert_as_raw(windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), "");
    assert_as_raw(plain.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), "");
    assert_as_raw(plain.replace('\n', "\r"), "");
    assert_as_raw(format!("{:?}", values()), "");
    assert_as_raw(
        text(|index, value| format!("\"{value}\"{}", if index % 7 == 6 { " # seven\n\n" } else { "; " })),
        "",
    );
}

#[test]
fn a_chosen_column() {
    let table = format!(
        "time,\"note, free\",Value\n{}",
        text(|index, value| format!("12:{index},\"a,\"\"b\",{value}\n"))
    );
    assert_as_raw(&table, "column = 'value'");
    assert_as_raw(table.replace(',', ";"), "column = '3'");
    assert_as_raw(format!(",0\n{}", text(|index, value| format!("{index},{value}\n"))), "column = '2'");
    assert_refused(&table, "column = 'vale'", "did you mean `value`?");
    assert_refused(&table, "", "--column");
}

#[test]
fn what_is_ambiguous_names_the_flag() {
    assert_refused("12 34 56", "", "--format dec, hex or bits");
    assert_refused(lines(|value| (value >> 1).to_string()), "", "--bits 31");
    assert_refused(text(|index, value| format!("{index},{value}\n")), "", "table of 2 columns");
    assert_refused(
        lines(|value| format!("{},{:03}", value % 999 + 1, value / 1000 % 1000)),
        "bits = 20",
        "thousands separators",
    );
    assert_refused(lines(|value| value.to_string()), "format = 'u32'", "it is text");
    assert_refused("Call me Ishmael.\nSome years ago, never mind how long.\n", "", "it is text, but");
}

#[test]
fn a_bad_token_gives_its_line_and_column() {
    for line in [3, 15_000] {
        let spoilt =
            text(|index, value| if index + 1 == line { "7 12x4\r\n".into() } else { format!("{value}\r\n") });
        assert_refused(spoilt, "", &format!("line {line}, column 3: `12x4` is not a decimal number"));
    }
    assert_refused(
        format!("{}{}", lines(|value| value.to_string()), "9".repeat(999)),
        "",
        "longer than 256 characters",
    );
    for space in ['\u{a0}', '\u{202f}'] {
        assert_refused(
            lines(|value| format!("3{space}047{space}271{space}{:03}", value % 1000)),
            "",
            "line 1",
        );
    }
    assert_refused("1 2 7", "range = '1..6'", "line 1, column 5: `7` is not from 1 to 6");
}

#[test]
fn narrow_values_pass_with_their_flag_and_are_diagnosed_without() {
    let narrow = bytes(|value| (value >> 1).to_le_bytes());
    assert!(run(open(&narrow, "bits = 31").unwrap()).unwrap().passed());
    assert!(run(open(&narrow, "").unwrap()).unwrap().to_string().starts_with("The top bit is constant zero"));

    let dice = bytes(|value| [value % 6, value / 6 % 6, value / 36 % 6].map(|face| face as u8 + 1));
    assert!(run(open(&dice, "format = 'u8'; range = '1..6'").unwrap()).unwrap().passed());
    assert!(
        run(open(&dice, "format = 'u8'").unwrap()).unwrap().diagnosis.unwrap().ends_with("--range 1..6.")
    );
    let loaded: Vec<u8> =
        dice.iter().enumerate().map(|(index, &face)| if index % 5 == 0 { 6 } else { face }).collect();
    assert!(!run(open(&loaded, "format = 'u8'; range = '1..6'").unwrap()).unwrap().passed());
}

#[test]
fn a_stuck_source_of_printable_bytes_is_a_failure_and_not_text() {
    assert!(!run(open(&b"y\n".repeat(9000), "").unwrap()).unwrap().passed());
}

fn stream_on(input: impl AsRef<[u8]>, options: &str) -> Report {
    Battery::builtin("stream").unwrap().run(open(input.as_ref(), options).unwrap()).unwrap()
}

#[test]
fn a_fault_at_the_top_of_a_range_is_not_dropped_unseen() {
    let saturated = lines(|value| format!("{:.6}", if value % 10 < 3 { 0.99 } else { fraction(value) }));
    let mut generator = generator("pcg32");
    let short: String =
        (0..100_000).map(|_| format!("{:.6}\n", 0.984 * fraction(generator.next_word() as u32))).collect();
    for (input, options) in [(saturated, ""), (short, ""), ("6\n".repeat(100_000), "range = '1..6'")] {
        assert_eq!(stream_on(&input, options).verdict, Verdict::Fail, "{}", &input[..40]);
    }
}

#[test]
fn single_precision_and_few_digits_are_read_at_the_precision_they_have() {
    type Printer = fn(u32) -> String;
    let cases: [(Printer, &str); 4] = [
        (|value| format!("{}", fraction(value) as f32), "of 24 bits"),
        (|value| format!("{:.18e}", f64::from(fraction(value) as f32)), "of 24 bits"),
        (|value| format!("{:.9}", (value >> 17) as f32 / 32767.0), "of 15 bits"),
        (|value| format!("{:.5e}", fraction(value & !0xff)), "one of 1000000 values"),
    ];
    for (each, read_as) in cases {
        let input = lines(each);
        let how = open(input.as_bytes(), "").unwrap().origin().read_as.clone().unwrap();
        assert!(how.contains(read_as), "{how}");
        assert!(stream_on(&input, "").passed(), "{how}");
    }
}

#[test]
fn what_only_looks_like_data_is_refused() {
    for magic in [&b"\xfd7zXZ\0"[..], b"BZh91AY&SY", b"PK\x03\x04", b"\x28\xb5\x2f\xfd"] {
        assert_refused([magic, &bytes(u32::to_le_bytes)].concat(), "", "unpack it first");
    }
    let dump = text(|line, value| format!("{:07x} {:04x} {:04x}\n", 4 * line, value >> 16, value & 0xffff));
    assert_refused(dump, "", "offsets");
    assert_refused(text(|line, value| format!("{line:x} {value:08x}\n")), "", "--column");
    assert_refused(lines(|value| format!("{value:#b}")), "bits = 32", "base 2");
    assert_refused(lines(|value| format!("{value},{value}")), "column = '3'", "only 2 columns");
}

#[test]
fn an_error_value_is_no_comment() {
    for error in ["#N/A", "#DIV/0!", "#NAME?", "#WERT!"] {
        for at in [0, 5, COUNT - 1] {
            let time = |index: usize| if index == at { error.into() } else { index.to_string() };
            let table = text(|index, value| format!("{},\"{value}\"\n#NOTE \"\n", time(index)));
            assert_as_raw(format!("time,value\n{table}"), "column = 'value'");
        }
        let list = lines(|value| value.to_string());
        assert_refused(format!("{list}{error}\n{list}"), "", &format!("line 20001, column 1: `{error}`"));
    }
    assert_refused(lines(|value| fraction(value).to_string()) + "1.#QNAN\n", "", "`1.#QNAN`");
}

#[test]
fn a_refusal_names_the_real_cause() {
    let empty = format!("time,value,other\n{}", text(|index, value| format!("{index},,{value}\n")));
    assert_refused(&empty, "column = 'value'", "column is empty");
    assert_refused(&empty, "column = '2'; format = 'dec'", "column is empty");
    assert_refused(format!("[{}]", text(|_, value| format!("np.uint32({value}), "))), "", "tolist");
    assert_refused(lines(|value| format!("np.float64({})", fraction(value))), "", "tolist");
    for width in [80, COUNT] {
        let rolls = text(|index, value| {
            format!("{}{}", value % 6 + 1, if (index + 1) % width == 0 { "\n" } else { "" })
        });
        assert_refused(&rolls, "", "fold -w1");
        assert_refused(&rolls, "range = '1..6'", "fold -w1");
    }
    assert_as_raw(lines(|value| format!("{value:030}")), "format = 'dec'");
}

#[test]
fn one_bit_in_each_byte_is_diagnosed() {
    let report = stream_on(bytes(|value| [value as u8 & 1]), "");
    assert!(report.diagnosis.unwrap().contains("--format u8 --bits 1"));
}
