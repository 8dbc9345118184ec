//! The verdict is on the values, and never on what stands around them.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use rng_battery::Monitor;

use super::*;

fn draw() -> Draw {
    Draw::cases(1).next().unwrap()
}

fn digits(draw: &mut Draw, count: usize) -> String {
    (0..count).map(|_| draw.within(0..10).to_string()).collect()
}

fn in_groups(digits: &str, length: usize) -> Vec<&str> {
    digits.as_bytes().chunks(length).map(|group| str::from_utf8(group).unwrap()).collect()
}

#[track_caller]
fn assert_not_judged(input: impl AsRef<[u8]>, options: &str, expected: &str) {
    let (battery, monitor) = (Battery::builtin("stream").unwrap(), Monitor::default());
    let error = battery
        .runner()
        .only("bits,bytes,frequent_word")
        .monitor(&monitor)
        .run(open(input.as_ref(), options).unwrap())
        .unwrap_err();
    assert!(monitor.snapshot().is_none(), "a failure is left to be saved");
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains(expected), "{error}");
}

#[test]
fn line_numbers_are_refused_with_the_columns_that_leave_them_out() {
    let all = digits(&mut draw(), 5000);
    type Line = fn(usize, String) -> String;
    let tables: [(Line, usize, &str); 6] = [
        (|at, row| format!("{at:05}   {row}"), 5, "2-11"),
        (|at, row| format!("{}:\t{row}", 50 * at + 1), 10, "2-6"),
        (|at, row| format!("{row} : {}", 50 * at + 50), 10, "1-5"),
        (|at, row| format!("{}. {row}", at % 25 + 1), 5, "2-11"),
        (|at, row| format!("{at} | {row}"), 50, "2-2"),
        (|at, row| format!("{at},{}", row.replace(' ', ",")), 1, "2-51"),
    ];
    for (line, group, columns) in tables {
        let rows = in_groups(&all, 50).into_iter().map(|row| in_groups(row, group).join(" "));
        let table = listed(rows.enumerate(), |(at, row)| line(at, row));
        for options in ["range = '0..9'", "range = '0..9'; column = 'all'"] {
            assert_refused(&table, options, &format!("--column {columns}"));
        }
        assert_same((&table, &format!("range = '0..9'; column = '{columns}'")), (&all, "range = '0..9'"));
    }
    let ragged = text(|at, value| format!("{at} {value}{}\n", if at == 70 { "" } else { " 5" }));
    assert_refused(ragged, "column = '2-2'", "line 71, column 1: this row does not have 3 columns");
    let rows = listed(values().chunks(2).enumerate(), |(at, pair)| format!("{at},{},{}", pair[0], pair[1]));
    for titles in [",0,1", "n,1,2"] {
        assert_as_raw(format!("{titles}\n{rows}"), "column = '2-3'");
    }
    assert_refused(format!("n,a,b\n5,7\n{rows}"), "column = '2-3'", "line 2");
    // A source that counts is no table.
    let counter = listed(0..500, |row| format!("{} {} {}", 3 * row, 3 * row + 1, 3 * row + 2));
    assert!(!report(counter, "bits = 11; column = 'all'").passed());
}

#[test]
fn status_lines_fail_nothing_and_hide_nothing() {
    let log = |spoil: u32, status: fn(usize, u32) -> String| {
        text(|at, value| match at % 100 {
            99 => format!("{at} -> {}\n", status(at, value)),
            _ => format!("{at} -> {}\n", value | spoil),
        })
    };
    let hot = log(0, |_, _| "25 degrees".into());
    assert_not_judged(hot, "column = '3'", "line 100, `99 -> 25 degrees`");
    let bare = text(|at, value| if at % 100 == 99 { "[25]\n".into() } else { format!("{value}\n") });
    assert_not_judged(bare, "", "line 100, `[25]`");
    assert!(!stream_on(log(1, |_, value| format!("{value} again")), "column = '3'").passed());
}

#[test]
fn a_double_zero_is_a_pocket_of_its_own() {
    let spins = |zeros: &str, width: usize| {
        lines(|value| {
            if value % 38 == 37 {
                zeros.into()
            } else {
                format!("{:01$}", value % 38, width * usize::from(value % 38 > 0))
            }
        })
    };
    for width in [1, 2] {
        assert_refused(spins("00", width), "range = '0..36'", "give --range 0..37");
        assert_same((spins("00", width), "range = '0..37'"), (spins("37", 1), "range = '0..37'"));
    }
    let json = format!("{{\"spins\": {:?}}}", Vec::from_iter(spins("00", 1).lines()));
    assert_same((json, "range = '0..37'"), (spins("37", 1), "range = '0..37'"));
    let percent = |width: usize| lines(|value| format!("{:0width$}", value % 100));
    assert_same((percent(2), "range = '0..99'"), (percent(1), "range = '0..99'"));
}

#[test]
fn the_digits_of_a_constant_are_read_from_its_point_on() {
    let all = digits(&mut draw(), 3000);
    for spelling in [
        format!("3.{all}"),
        format!("Digits, version 2.\n14.\n{all}\n"),
        format!("e = 2.{}\n", in_groups(&all, 10).join(" ")),
        format!(".{}\n", in_groups(&all, 68).join("\\\n")),
        format!("3,{all}\r\n"),
    ] {
        assert_same((spelling, "range = '0..9'"), (&all, "range = '0..9'"));
    }
    assert_refused(format!("3.{all}"), "", "give their --range");
    let long_floats = |places: usize| lines(|value| format!("{:.places$}", fraction(value)));
    assert_same((long_floats(40), "bits = 30"), (long_floats(32), "bits = 30"));
}

#[test]
fn what_ctrl_c_leaves_is_passed_over() {
    let traceback = format!(
        "12^CTraceback (most recent call last):\n{}KeyboardInterrupt\n",
        "  File \"a.py\", line 3\n".repeat(9)
    );
    for ending in ["0x^C\n", "0x^C\n$ \n", "0x1F3^C\nme@box:~/run2$ ", &traceback] {
        for count in [50, 5950, COUNT] {
            let words = &values()[..count];
            let text = format!("Press ^C to stop\n{}{ending}", listed(words, |word| format!("{word:#010X}")));
            assert_noted(&assert_same((text, ""), (raw(words), "")), "Ctrl-C");
        }
    }
}

#[test]
fn an_array_in_fortran_order_is_read_as_it_prints() {
    let all = values();
    let index = |at: usize| at % 4 * 5000 + at / 4 % 1000 * 5 + at / 4000;
    let stored: Vec<u32> = (0..COUNT).map(|at| all[index(at)]).collect();
    let header = "{'descr': '<u4', 'fortran_order': True, 'shape': (4, 1000, 1, 5), }\n";
    let array =
        [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), &raw(&stored)].concat();
    assert_as_raw(&array, "");
    assert_refused(&array[..array.len() - 9], "", "cut short");
}

#[test]
fn a_spreadsheet_is_to_be_saved_as_csv() {
    for name in [
        "[Content_Types].xml",
        "xl/worksheets/sheet1.xml",
        "mimetypeapplication/vnd.oasis.opendocument.spreadsheet",
    ] {
        assert_refused(
            [b"PK\x03\x04", &[0; 26][..], name.as_bytes(), &raw(&values())].concat(),
            "",
            "as CSV",
        );
    }
}

#[test]
fn samples_are_found_at_either_end_of_their_bytes() {
    let twin = bytes(|value| (value >> 8).to_le_bytes());
    let samples: [fn(u32) -> u32; 3] =
        [|value| (value as i32 >> 8) as u32, |value| value >> 8, |value| value & !0xff];
    for sample in samples {
        let data = bytes(|value| sample(value).to_le_bytes());
        let mut audio = wav(32, 1, 0, &data);
        assert_not_judged(&audio, "", "give --bits 24");
        assert_same((&audio, "bits = 24"), (&twin, "bits = 24"));
        // The header's field for the bits in use.
        audio[38] = 24;
        assert_same((&audio, ""), (&twin, "bits = 24"));
    }
    let bare = bytes(|value| (value as i32 >> 8).to_le_bytes());
    assert!(report(&bare, "").diagnosis.is_none_or(|hint| hint.ends_with("give --bits 24.")));
    assert_same((&bare, "bits = 24"), (&twin, "bits = 24"));
}

#[test]
fn tokens_are_never_failed_as_base64() {
    let mut draw = draw();
    let base62: Vec<char> = ('0'..='9').chain('a'..='z').chain('A'..='Z').collect();
    let mut token = |length: usize| String::from_iter((0..length).map(|_| draw.one_of(&base62)));
    let plain = String::from_iter((0..2000).map(|_| token(24) + "\n"));
    let grouped = String::from_iter((0..2000).map(|_| format!("{}-{}\n", token(11), token(12))));
    let named =
        listed(raw(&values()).chunks(20), |bytes| format!("sk_live_{}", URL_SAFE_NO_PAD.encode(bytes)));
    for (tokens, mend) in [(&plain, "only 62 characters"), (&named, "start with `sk_live_`")] {
        let refusal = open(tokens.as_bytes(), "").unwrap_err().to_string();
        assert!(refusal.contains(mend) && refusal.ends_with("--format token"), "{refusal}");
        assert_not_judged(tokens, "format = 'base64'", mend);
    }
    assert_not_judged(grouped, "", "separators");
    let short =
        |bytes: &[u8; 16]| URL_SAFE_NO_PAD.encode(uuid::Builder::from_random_bytes(*bytes).into_uuid());
    assert_not_judged(listed(raw(&values()).as_chunks().0, short), "", "fixed bits of a UUID");
    let flawed = listed(bytes(|value| (value >> 1).to_le_bytes()).chunks(24), |bytes| STANDARD.encode(bytes));
    assert!(!report(flawed, "format = 'base64'").passed());
}
