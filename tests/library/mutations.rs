//! Every parser, on valid input with random damage, must give a result or an error.
//!
//! `BATTERY_FUZZ_SECONDS=300 cargo test --test library mutations` goes on for that long with each.

use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rand_core::{Rng, SeedableRng};
use rng_battery::{Battery, Defect, Generator, Reading, Report, text};

use crate::input::{DUMPS, Draw, dump, gzip, npy, tar, wav};

const FRAGMENTS: [&str; 33] = [
    "0",
    "1",
    "-",
    "9999999999999999999999",
    "2^",
    "e",
    "1e308",
    "(",
    ")",
    ",",
    ";",
    ".",
    "\"",
    "'",
    "\n",
    "\r",
    " ",
    "#",
    "=",
    "/",
    ":",
    "0x",
    "[",
    "]",
    "\u{feff}",
    "é",
    "\0",
    "*\n",
    "{",
    "}",
    "null",
    "nan",
    "18446744073709551615",
];

fn fuzz(samples: &[&[u8]], rounds: u64, parse: impl Fn(&[u8], u64)) {
    let seconds = std::env::var("BATTERY_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let mut rng = rand_pcg::Pcg64::seed_from_u64(0);
    let mut below = |bound: usize| rng.next_u64() as usize % bound;
    for round in (0..).take_while(|&round| round < rounds || Instant::now() < deadline) {
        let mut bytes = samples[below(samples.len())].to_vec();
        for _ in 0..=below(3) {
            // Most of what decides anything is near the start.
            let reach = if below(2) == 0 { bytes.len().min(80) } else { bytes.len() };
            let start = below(reach + 1);
            let end = bytes.len().min(start + if below(20) == 0 { usize::MAX / 2 } else { below(4) });
            let new = match below(4) {
                0 => vec![below(256) as u8],
                1 => bytes[start..end].repeat(below(40)),
                _ => FRAGMENTS[below(FRAGMENTS.len())].into(),
            };
            bytes.splice(start..end, new);
        }
        let choice = below(usize::MAX) as u64;
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| parse(&bytes, choice)));
        assert!(
            outcome.is_ok(),
            "round {round}, choice {choice}: {}",
            bytes[..bytes.len().min(2000)].escape_ascii()
        );
    }
}

#[test]
fn specs_and_expressions() {
    let samples = [
        "lcg:m=2^64-59,a=0x5851f42d,c=-1",
        "mrg:m=31,a=1/0/7,start=9",
        "int2:d=64,d0=8",
        "int:m=96,a=5,c=1,t=3",
        "(2^16+1)*3e2",
        "1.5GiB",
        "echo:lag=9,rate=0.5,bit=3",
    ];
    fuzz(&samples.map(str::as_bytes), 10_000, |bytes, seed| {
        let text = String::from_utf8_lossy(bytes);
        _ = (text::parse_integer(&text), text::parse_size(&text), text.parse::<Defect>());
        if let Ok(mut generator) = Generator::new(&text, seed) {
            assert!(generator.next_word().unbounded_shr(generator.origin().bits) == 0);
        }
    });
}

#[test]
fn text_and_arrays() {
    let mut generator = crate::generator("pcg32");
    let values: Vec<u64> = (0..150).map(|_| generator.next_word()).collect();
    let each = |format: fn(usize, u64) -> String| {
        values.iter().enumerate().map(|(index, &value)| format(index, value)).collect::<String>()
    };
    let raw: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    let samples = [
        format!("type: d\ncount: 150\nnumbit: 32\n{}", each(|_, value| format!("{value}\r\n"))).into_bytes(),
        format!("n;x\n{}", each(|index, value| format!("{index};\"{value:08x}\"\n"))).into_bytes(),
        each(|_, value| format!("{}, ", value as f64 / 2f64.powi(32)))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        each(|_, value| format!("{value:b}")).into_bytes(),
        each(|_, value| format!("{:.4e}\n", value as f64 / 2f64.powi(32))).into_bytes(),
        npy("<i8", 150, &raw),
        npy("<f8", 150, &raw),
    ];
    let options = [
        "",
        "",
        "",
        "column = 'x'",
        "column = '2'",
        "format = 'hex'",
        "format = 'float'",
        "format = 'bits'",
        "bits = 64",
        "bits = 1",
        "range = '-5..5e9'",
        "range = '0..2^64-1'",
    ];
    let readings = options.map(|options| toml::from_str::<Reading>(options).unwrap());
    fuzz(&samples.each_ref().map(Vec::as_slice), 4000, |bytes, choice| {
        if let Ok(source) = readings[choice as usize % readings.len()].open(bytes, "input") {
            assert!((1..=64).contains(&source.origin().bits));
            _ = source.emit(std::io::sink(), None);
        }
    });
}

#[test]
fn containers_and_encodings() {
    let data = [Draw::cases(1).next().unwrap().bytes(400..401), vec![0; 80]].concat();
    let rows = |each: &dyn Fn(&[u8; 16]) -> String| {
        data[..400].as_chunks().0.iter().map(each).collect::<String>().into_bytes()
    };
    let uuid = |row: &[u8; 16]| uuid::Builder::from_random_bytes(*row).into_uuid();
    let mut samples = vec![
        [gzip(&data), vec![0; 9], gzip(&data)].concat(),
        tar(&[(&"n".repeat(120), &data), ("b", &data)]),
        wav(16, 2, 480, &data),
        wav(24, 1, 0, &data),
        [npy("<f2", 0, &[]), npy("<f2", 240, &data.iter().map(|byte| byte % 60).collect::<Vec<_>>())]
            .concat(),
        data.iter().flat_map(|&byte| (f32::from(byte) / 256.0).to_le_bytes()).collect(),
        rows(&|row| STANDARD.encode(row) + "\n"),
        rows(&|row| row.map(|byte| format!("{byte:02x}")).join(":") + "\n"),
        rows(&|row| format!("{{{}}}\n", uuid(row))),
        rows(&|row| format!("7;{}\n", uuid(row))),
        rows(&|row| format!("{{\"n\": \"a\", \"x\": [{row:?}]}}\n")),
        rows(&|row| format!("12:00:01 -> x={}\n", row[0])),
        rows(&|row| format!("{row:?}\n")),
        rows(&|row| format!("{:b}\n", row[0])),
        rows(&|row| row.map(|byte| (byte % 6 + 1).to_string()).concat()),
    ];
    samples.extend(DUMPS.map(|style| dump(&data, style).into_bytes()));
    let formats = ["u8", "u64", "f32", "f64be", "base64", "dump", "uuid", "wav", "npy", "hex"];
    let others =
        ["column = 'x'", "column = '2'", "bits = 8", "range = '1..6'", "law = 'normal'", "law = 'shuffle'"];
    let options = formats.iter().map(|format| format!("format = '{format}'")).chain(others.map(String::from));
    let readings: Vec<Reading> = options.map(|options| toml::from_str(&options).unwrap()).collect();
    fuzz(&samples.iter().map(Vec::as_slice).collect::<Vec<_>>(), 8000, |bytes, choice| {
        let reading = readings.get(choice as usize % (2 * readings.len())).cloned().unwrap_or_default();
        if let Ok(source) = reading.open(bytes, "input") {
            assert!((1..=64).contains(&source.origin().bits));
            _ = source.emit(std::io::sink(), Some(1 << 20));
        }
    });
}

#[test]
fn reports_and_batteries() {
    let battery = Battery::from_toml(
        "include = ['stream']\n[[test]]\nkind = 'spectral_tuples'\nsamples = 16384\ndimensions = 2\nbits = 7",
    )
    .unwrap();
    let report = battery
        .runner()
        .only("bits,spectral,learned")
        .max_bytes(1 << 17)
        .run(crate::generator("randu"))
        .unwrap();
    let mut json = serde_json::to_value(&report).unwrap();
    json["battery"]["test"].as_array_mut().unwrap().truncate(1);
    fuzz(&[json.to_string().as_bytes(), crate::QUICK.as_bytes()], 3000, |bytes, _| {
        let text = String::from_utf8_lossy(bytes);
        _ = Battery::from_toml(&text);
        if let Ok(damaged) = Report::from_json(&text) {
            _ = (
                damaged.to_string(),
                damaged.draw_histograms(),
                damaged.to_html(),
                damaged.to_csv(),
                damaged.to_junit(),
                damaged.to_markdown(),
            );
            _ = (damaged.compare(&report), Battery::of_report(&damaged), Report::merge(&[damaged]));
        }
    });
}

#[test]
fn outcomes_and_their_laws() {
    let mut generator = crate::generator("pcg32");
    let mut each =
        |line: fn(u64) -> String| String::from_iter((0..60).map(|_| line(generator.next_word()) + "\n"));
    let cases = [
        ("law = 'weights:a=1,\"b c\"=2.5,é=10%'", each(|word| ["a", "b c", "é"][word as usize % 3].into())),
        ("law = 'dice:2d6kh1+d4-2'", each(|word| (word % 8).to_string())),
        ("law = 'draw:2/9'", each(|word| format!("{}-{}", 1 + word % 4, 5 + word % 5))),
        ("law = 'shuffle'", each(|word| ["A B C", "C A B", "B A C"][word as usize % 3].into())),
        ("law = 'sphere'", each(|word| format!("{:.4},{:.4}", (word as f64).cos(), (word as f64).sin()))),
        ("law = 'gamma:fit,min=1,max=90'", each(|word| format!("{}.5", 1 + word % 80))),
        ("law = 'cdf:0=0,1=0.5,9=1'", each(|word| format!("{}.{}", word % 9, word % 97))),
        ("format = 'token'", each(|word| format!("k_{word:x}-é{}", word % 1000))),
    ];
    // The options are damaged with the text that follows them.
    let samples = cases.map(|(options, text)| format!("{options}\n{text}").into_bytes());
    fuzz(&samples.each_ref().map(Vec::as_slice), 1500, |bytes, _| {
        let (options, text) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n').unwrap_or(0));
        if let Ok(reading) = toml::from_str::<Reading>(&String::from_utf8_lossy(options))
            && let Ok(source) = reading.open(text, "input")
        {
            _ = source.emit(std::io::sink(), None);
        }
    });
}
