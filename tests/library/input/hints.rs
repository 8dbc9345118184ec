//! A hint names only a flag that helps.

use super::*;

/// The flags that end a diagnosis, as options.
fn followed(hint: &str) -> String {
    let flags = hint[hint.rfind("give ").unwrap()..].trim_end_matches('.').split(" --").skip(1);
    let option = |(flag, value): (&str, &str)| {
        if flag == "bits" { format!("bits = {value}") } else { format!("{flag} = '{value}'") }
    };
    flags.filter_map(|flag| flag.split_once(' ')).map(option).collect::<Vec<_>>().join("; ")
}

#[test]
fn following_a_diagnosis_mends_the_failure() {
    let cases = [
        (bytes(|value| (value >> 1).to_le_bytes()), ""),
        (bytes(|value| (value >> 1).to_be_bytes()), ""),
        (bytes(|value| (value % 1_000_000).to_le_bytes()), ""),
        (bytes(|value| u64::from(value).to_le_bytes()), ""),
        (bytes(|value| ((value >> 20) as u16).to_le_bytes()), ""),
        (bytes(|value| [(value % 6) as u8 + 1]), ""),
        (bytes(|value| [value as u8 & 1]), ""),
        (bytes(|value| (value & 1).to_le_bytes()), ""),
        (lines(|value| format!("{:08x}", value >> 8)).into(), ""),
        (lines(|value| format!("{:08x}", value & 1)).into(), "format = 'hex'"),
        (lines(|value| (value % 200).to_string()).into(), ""),
        (npy("<u4", COUNT, &bytes(|value| (value % 100 + 1).to_le_bytes())), ""),
        (dump(&bytes(|value| [value as u8 & 15]), DUMPS[0]).into(), ""),
    ];
    for (input, options) in cases {
        let hint = stream_on(&input, options).diagnosis.unwrap();
        assert!(stream_on(&input, &format!("{options}; {}", followed(&hint))).passed(), "{hint}");
    }
}

#[test]
fn no_flag_is_named_where_none_would_help() {
    let converted = [
        (lines(|value| format!("{:.12}", fraction(value >> 1))), ""),
        (lines(|value| (value % 3 + 1).to_string()), "range = '1..8'"),
        (lines(|value| format!("{:032b}", value >> 1)), ""),
    ];
    for (input, options) in converted {
        let report = stream_on(input, options);
        assert!(!report.passed() && report.diagnosis.is_none_or(|hint| !hint.contains("--")));
    }
    let bytes_as_numbers = lines(|value| format!("{:08x}", value & 0x0101_0101));
    assert!(stream_on(bytes_as_numbers, "").diagnosis.is_none_or(|hint| !hint.contains("--format")));
    let prose = open(b"Call me Ishmael.\nSome years ago, never mind how long.\n", "").unwrap_err();
    assert!(!prose.to_string().contains("--"));
}

#[test]
fn a_cycle_is_not_taken_for_a_range() {
    for (period, expected) in [(1, "is stuck."), (3, "repeat every 3:"), (1000, "repeat every 1000:")] {
        let words: Vec<u32> = (0..5000).map(|index| 1 + index % period).collect();
        assert!(stream_on(raw(&words), "").diagnosis.unwrap().contains(expected));
    }
    let shifted = bytes(|value| (value << 8).to_le_bytes());
    assert!(stream_on(shifted, "").diagnosis.unwrap().starts_with("The low 8 bits"));
}

#[test]
fn what_is_ambiguous_names_the_flag() {
    assert_refused("12 34 56", "", "--format dec or hex");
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
        assert_refused(&rolls, "", "give their --range");
        assert_same(
            (&rolls, "range = '1..6'"),
            (lines(|value| (value % 6 + 1).to_string()), "range = '1..6'"),
        );
    }
    assert_as_raw(lines(|value| format!("{value:030}")), "format = 'dec'");
}
