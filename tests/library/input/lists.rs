//! Lists and tables of numbers.

use super::*;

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
    let framed =
        format!("n,value\n-,(counts)\n{}Total,12345\n", text(|index, value| format!("{index},{value}\n")));
    assert_as_raw(framed, "column = 'value'");
    assert_refused(&table, "column = 'vale'", "did you mean `value`?");
    assert_refused(&table, "", "--column");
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
}

#[test]
fn other_bases() {
    assert_as_raw(lines(|value| format!("{value:b}")), "");
    assert_as_raw(lines(|value| format!("{value:#b}")), "");
    assert_as_raw(lines(|value| format!("{value:011o}")), "");
    let wide = lines(|value| format!("{:x}", u128::from(value) << 96 | 0xabc));
    assert_refused(wide, "", "leading zeros");
}

#[test]
fn a_title_in_any_script() {
    for mut draw in Draw::cases(20) {
        let title = draw
            .one_of(&["Случайные числа", "乱数の一覧", "Τυχαίοι αριθμοί", "أرقام عشوائية", "🎲🎲🎲"])
            .repeat(draw.within(1..9));
        let rolls = listed(draw.words(100..200), |word| (word % 6 + 1).to_string());
        let (text, options) = (format!("\u{feff}{title}\n{rolls}"), "range = '1..6'");
        let code_page = [&vec![0xe0; draw.within(1..200)][..], b"\n", rolls.as_bytes()].concat();
        for saved in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes(), code_page]
        {
            assert_same((saved, options), (&rolls, options));
        }
    }
}

#[test]
fn coin_flips_in_their_spellings() {
    let flips = Draw::cases(1).next().unwrap().words(100..101);
    let spelt = |sides: [&str; 2]| flips.iter().map(|flip| sides[*flip as usize % 2]).collect::<String>();
    for sides in [
        ["0", "1"],
        ["0, ", "1, "],
        ["T", "H"],
        ["tails\n", "heads\n"],
        ["False ", "True "],
        ["0.0\n", "1.0\n"],
    ] {
        assert_same((spelt(sides), "range = '0..1'"), (spelt(["0\n", "1\n"]), "range = '0..1'"));
    }
}

#[test]
fn short_spellings_among_fractions() {
    let (short, full) = ("0.5\n0\n6.103515625e-05\n", "0.5000000000\n0.0000000000\n0.00006103515625\n");
    let list = lines(|value| fraction(value).to_string());
    assert_same((short.repeat(900) + &list, "bits = 14"), (full.repeat(900) + &list, "bits = 14"));
}

#[test]
fn a_dieharder_header_is_held_to() {
    let header = |kind: &str, count: usize| {
        format!("#=====\n# mt19937\n#=====\ntype: {kind}\ncount: {count}\nnumbit: 32\n")
    };
    assert_as_raw(header("f", COUNT) + &lines(|value| format!("{:.12}", fraction(value))), "");
    for count in [COUNT - 1, COUNT + 1] {
        assert_refused(
            header("d", count) + &lines(|value| value.to_string()),
            "",
            "but it has 20000 numbers",
        );
    }
}

#[test]
fn a_narrow_column_of_a_spreadsheet_is_no_comment() {
    let list = lines(|value| value.to_string());
    for width in [3, 5, 11, 255] {
        let hashes = "#".repeat(width);
        assert_refused(format!("{list}{hashes}\n{list}"), "", "too wide for its spreadsheet column");
        assert_refused(format!("value\n{hashes}\n{list}"), "", "line 2, column 1");
        assert_as_raw(lines(|value| format!("{hashes},{value}")), "column = '2'");
    }
    assert_as_raw(format!("#####\n# Run 1\n#####\n{list}### The end\n{}\n", "#".repeat(72)), "");
}

#[test]
fn one_line_of_any_length() {
    let words = Draw::cases(1).next().unwrap().words(250_000..250_001);
    assert_same((format!("{words:?} # {}", "and so on, ".repeat(200_000)), ""), (raw(&words), ""));
    let long_row = format!("{}{}\n", "1,2\n".repeat(99), "3,".repeat(600_000));
    assert_refused(long_row, "column = '1'; range = '1..6'", "longer than 1 MiB");
}

#[test]
fn the_values_of_a_law_in_their_spellings() {
    let mut draw = Draw::cases(1).next().unwrap();
    let deviates: Vec<String> = (0..5000).map(|_| format!("{:.6}", draw.normal())).collect();
    let (plain, law) = (deviates.join("\n") + "\n", "law = 'normal'");
    for spelling in
        [plain.replace('.', ","), format!("x\n[{}]", deviates.join(", ")), plain.replace('-', "\u{2212}")]
    {
        assert_same((spelling, law), (&plain, law));
    }
    assert_refused(plain.replace('.', ","), "", "--law normal");
}

#[test]
fn shuffles_in_their_spellings() {
    for mut draw in Draw::cases(6) {
        let items = draw.one_of(&[5, 52, 700]);
        let mut shuffled = || {
            let mut deck: Vec<usize> = (0..items).collect();
            (1..items).for_each(|last| deck.swap(last, draw.within(0..last + 1)));
            deck
        };
        let decks: Vec<Vec<usize>> = (0..20_000 / items).map(|_| shuffled()).collect();
        let lists = listed(&decks, |deck| format!("{deck:?}"));
        let (plain, law) = (lists.replace(['[', ']', ','], ""), "law = 'shuffle'");
        let cut = plain.clone() + &plain[..plain.find('\n').unwrap() - 1];
        for spelling in [
            format!("Decks dealt\n{lists}Done.\n"),
            format!("{decks:#?}"),
            format!("{{\"decks\": {decks:?}}}"),
            cut,
        ] {
            assert_same((&spelling, law), (&plain, law));
        }
        assert_refused(format!("{decks:?}"), "", "--law shuffle");
    }
}
