//! Numbers with more around them: logs and JSON.

use super::*;

#[test]
fn a_log_with_one_value_on_each_line_is_read() {
    let logs: [fn(usize, u32) -> String; 10] = [
        |_, word| format!("You drew a {word}!"),
        |at, word| format!("Draw #{at}: {word}"),
        |_, word| format!("乱数の値: {word}"),
        |_, word| format!("value={word}"),
        |_, word| format!("rand() = {word:#010X}"),
        |at, word| format!("Number {at}: {word}"),
        |at, word| format!("x[{at}]={word}"),
        |at, word| format!("12:{:02}:{:02}.{:02}0 -> {word}", at / 6000, at / 100 % 60, at % 100),
        |at, word| format!("2024-05-01 12:00:00,{:03} INFO drew {word}", at % 1000),
        |at, word| format!("[{at}] {word} counts"),
    ];
    for mut draw in Draw::cases(3) {
        for log in logs {
            let (words, title) = (draw.words(100..9000), draw.one_of(&["", "Starting up\n"]));
            let text = listed(words.iter().enumerate(), |(at, &word)| log(at, word));
            assert_same((format!("{title}{text}"), ""), (raw(&words), ""));
        }
    }
}

#[test]
fn a_log_of_several_things_needs_a_choice() {
    let two = lines(|value| format!("noise {value} temperature {}", value % 7));
    assert_refused(&two, "", "--column");
    assert_as_raw(&two, "column = '2'");
    let timed =
        text(|index, value| format!("12:{:02}:{:02} {:02x}\n", index / 60 % 60, index % 60, value as u8));
    assert_same((timed, ""), (bytes(|value| [value as u8]), "format = 'u8'"));
    let mixed = text(|index, value| format!("{}: {value}\n", if index == 9000 { "errors" } else { "noise" }));
    assert_refused(mixed, "", "line 9001, column 1: `errors: ");
}

#[test]
fn json_is_read_under_one_key() {
    let (all, objects) = (values(), text(|index, value| format!("{{\"n\": {index}, \"value\": {value}}},")));
    assert_as_raw(format!("{{\"unit\": \"no \\\"[\", \"length\": 5, \"data\": {all:?}, \"ok\": true}}"), "");
    assert_as_raw(format!("{{'result': {{'data': {all:#?}}}}}"), "");
    assert_as_raw(format!("[{objects}]"), "column = 'value'");
    assert_refused(format!("[{objects}]"), "", "under `n`, `value`; choose one key with --column");
    assert_refused(format!("{{\"a\": {all:?}, \"b\": {all:?}}}"), "", "--column");
    assert_refused(format!("{{\"a\": [{}null]}}", text(|_, value| format!("{value},"))), "", "`null` is not");
    assert_refused(
        format!("{{\"a\": [{}]}}", text(|index, value| format!("[{index}, {value}],"))),
        "",
        "a counter",
    );
    assert_refused("{\"a\": \"text\"}", "", "it is JSON with no list");
    assert_refused("{\"a\":".repeat(99), "format = 'dec'", "64 deep, which is the limit");
}
