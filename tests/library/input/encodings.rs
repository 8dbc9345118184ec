//! Bytes written as text: base64, dumps and pairs of hexadecimal digits.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE, URL_SAFE_NO_PAD};

use super::*;

/// How a program writes an offset and a group of so many bytes, and what it puts around the text column.
type Dump = (fn(usize) -> String, usize, fn(&[u8]) -> String, Option<[&'static str; 2]>);

fn little(group: &[u8]) -> u64 {
    group.iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}

fn hex(bytes: &[u8], between: &str) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect::<Vec<_>>().join(between)
}

/// `xxd`, `xxd -e`, `hexdump -C`, `hexdump`, `od`, `od -Ad -tu4`, `od -td2` and `od -Ax -tx1z`.
pub const DUMPS: [Dump; 8] = [
    (|at| format!("{at:08x}:"), 2, |group| format!(" {}", hex(group, "")), Some(["  ", ""])),
    (
        |at| format!("{at:08x}:"),
        4,
        |group| format!(" {:>8}", format!("{:01$x}", little(group), 2 * group.len())),
        Some(["  ", ""]),
    ),
    (|at| format!("{at:08x}"), 8, |group| format!("  {}", hex(group, " ")), Some(["  |", "|"])),
    (|at| format!("{at:07x}"), 2, |group| format!(" {:04x}", little(group)), None),
    (|at| format!("{at:07o}"), 2, |group| format!(" {:06o}", little(group)), None),
    (|at| format!("{at:07}"), 4, |group| format!(" {:10}", little(group)), None),
    (|at| format!("{at:07o}"), 2, |group| format!(" {:6}", little(group) as i16), None),
    (|at| format!("{at:06x}"), 1, |group| format!(" {:02x}", group[0]), Some(["  >", "<"])),
];

pub fn dump(data: &[u8], (offset, size, group, frame): Dump) -> String {
    let rows: Vec<&[u8]> = data.chunks(16).collect();
    let groups = |row: &[u8]| row.chunks(size).map(group).collect::<String>();
    let (width, mut text) = (groups(&[0; 16]).len(), String::new());
    for (index, row) in rows.iter().enumerate() {
        if index == 0 || index + 1 == rows.len() || rows[index - 1] != *row {
            let shown: String =
                row.iter().map(|&byte| if (32..127).contains(&byte) { byte.into() } else { '.' }).collect();
            let column = frame.map_or(String::new(), |[before, after]| format!("{before}{shown}{after}"));
            text += &format!("{}{:width$}{column}\n", offset(16 * index), groups(row));
        } else if !text.ends_with("\n*\n") {
            text += "*\n";
        }
    }
    if offset(0).ends_with(':') { text } else { text + &offset(data.len()) + "\n" }
}

fn wrapped(text: &str, width: usize) -> String {
    listed(text.as_bytes().chunks(width), |line| String::from_utf8_lossy(line).into())
}

#[test]
fn every_encoding_gives_the_bytes_of_a_raw_file() {
    for mut draw in Draw::cases(12) {
        let data = [draw.bytes(40..3000), vec![0; draw.within(0..200)], draw.bytes(40..60_000)].concat();
        let tokens = data.chunks(draw.within(16..50));
        let mut spellings = vec![
            STANDARD.encode(&data),
            wrapped(&STANDARD.encode(&data), 76),
            wrapped(&URL_SAFE.encode(&data), draw.within(40..100)),
            format!("-----BEGIN DATA-----\n{}-----END DATA-----\n", wrapped(&STANDARD.encode(&data), 64)),
            listed(tokens.clone(), |token| STANDARD.encode(token)),
            listed(tokens.clone(), |token| URL_SAFE_NO_PAD.encode(token)),
            format!("{:?}", tokens.clone().map(|token| STANDARD.encode(token)).collect::<Vec<_>>()),
            listed(tokens.clone(), |token| hex(token, ":")),
            listed(tokens, |token| hex(token, "-").to_uppercase()),
            hex(&data, ":"),
            wrapped(&hex(&data, ""), 60),
        ];
        spellings.extend(DUMPS.map(|style| dump(&data, style)));
        for spelling in spellings {
            let (title, line_end) = (draw.one_of(&["", "Случайные байты\n\n"]), draw.one_of(&["\n", "\r\n"]));
            let options = draw.one_of(&["", "format = 'u8'", "format = 'u64'", "string_word = 8"]);
            assert_same((format!("{title}{spelling}").replace('\n', line_end), options), (&data, options));
        }
    }
}

#[test]
fn a_named_encoding_takes_its_word_from_bits() {
    let data = bytes(u32::to_le_bytes);
    assert_same((STANDARD.encode(&data), "format = 'base64'; bits = 64"), (&data, "format = 'u64'"));
    assert_same((dump(&data, DUMPS[0]), "format = 'dump'"), (&data, ""));
    assert_same((hex(&data, " "), "format = 'dump'"), (&data, ""));
    assert_same((STANDARD.encode(gzip(&data)), ""), (&data, ""));
    assert_same((wrapped(&STANDARD.encode(&data), 76) + "Goodbye\n", ""), (&data, ""));
}

#[test]
fn a_stuck_source_stays_stuck() {
    for style in DUMPS {
        assert_same((dump(&[0; 4096], style), ""), ([0; 4096], ""));
    }
    assert_same((wrapped(&STANDARD.encode([0; 4096]), 76), ""), ([0; 4096], ""));
}

#[test]
fn damage_has_its_line() {
    let data = bytes(u32::to_le_bytes);
    for style in DUMPS {
        let text = dump(&data, style);
        let lost: String =
            listed(text.lines().enumerate().filter(|line| line.0 != 3000), |line| line.1.into());
        assert_refused(lost, "", "line 3001, column 1: the offset");
    }
    let mut text = wrapped(&STANDARD.encode(&data), 76);
    text.replace_range(77 * 1000 + 4..77 * 1000 + 5, "?");
    assert_refused(text, "", "line 1001, column 5");
    let endless = dump(&data[..160], DUMPS[3]).replace("00000a0", "*\nffffffff0");
    assert_refused(endless, "", "1 GiB, which is the limit");
    let characters = listed(0..9, |row| format!("{:07o}{}", 16 * row, "   a  \\n".repeat(8)));
    assert_refused(characters, "", "od -tx1");
}

#[test]
fn other_alphabets_are_not_taken_for_base64() {
    let letters = STANDARD.encode(bytes(u32::to_le_bytes)).replace(['+', '/', '='], "");
    assert_refused(wrapped(&letters, 32), "", "only 62 characters of the 64");
    assert_refused(lines(|value| format!("Key_{value:010}Ab")), "", "base64's alphabet");
    let digits = bytes(|value| [b'A' + (value % 6) as u8]);
    assert!(report(digits, "format = 'u8'; range = '65..70'").passed());
    let base32 = letters.to_uppercase().replace(['0', '1', '8', '9'], "");
    assert_refused(
        wrapped(&base32, 76),
        "",
        "only 32 characters of the 64; test them as they are written, with --format token",
    );
}
