//! The flags that reshape a battery: `--length`, `--sequences` and `--half`.

use crate::Folder;

#[test]
fn nist_follows_the_file_in_either_form() {
    let folder = Folder::new();
    let bytes: Vec<u8> = (0..3001u32).map(|k| (k.pow(2).wrapping_mul(0x9e37_79b9) >> 24) as u8).collect();
    folder.write("raw", &bytes);
    folder.write("text", bytes.iter().map(|byte| format!("{byte:08b}\n")).collect::<String>());
    for (flags, length, sequences) in
        [("", 24_008, 1), ("--length 1001", 1001, 23), ("--sequences 7", 3429, 7)]
    {
        let run = |file| folder.run(&format!("run nist --file {file} {flags} --json --no-archive")).json();
        let (raw, text) = (run("raw"), run("text"));
        let test = &raw["battery"]["test"][0];
        assert_eq!((&test["length"], &test["sequences"]), (&length.into(), &sequences.into()));
        let lines = |report: &serde_json::Value| {
            (0..188).map(|row| report["results"][row]["nist"].clone()).collect::<Vec<_>>()
        };
        assert!(lines(&raw) == lines(&text) && lines(&raw)[0]["sample"] == sequences);
    }
    folder.write("c.toml", "name = 'c'\nbatteries = ['nist']\nfiles = ['raw']");
    let alone = folder.run("run nist --file raw --json --no-archive").json();
    folder.run("campaign c.toml");
    let task = std::fs::read(folder.0.path().join("results/campaign-c/task-00000.json")).unwrap();
    let task = serde_json::from_slice::<serde_json::Value>(&task).unwrap();
    assert_eq!(task["battery"], alone["battery"]);
    assert!(task["results"] == alone["results"]);
    let piped = folder.pipe("--gen pcg32 --bytes 3000", "run nist --length 1000 --json --no-archive").json();
    assert_eq!(piped["battery"]["test"][0]["sequences"], 24);
    let stated = folder.run("run nist --file raw --format u32 --json --no-archive").json();
    assert_eq!(stated["source"]["read_as"], "raw u32 words, little-endian");
    folder.run("run nist --file raw --length 1e5 --only frequency").assert(3, "a lower --length");
}

#[test]
fn a_reshaped_run_is_repeated_and_resumed() {
    for flags in ["nist --length 5001 --sequences 3 --file raw", "halved.toml --half all --gen pcg64"] {
        let folder = Folder::new();
        folder.write(
            "raw",
            folder.run("man").stdout.bytes().map(|byte| byte ^ 0x80).collect::<Vec<_>>().repeat(9),
        );
        let test = "[[test]]\nkind = 'gap'\nview = { top = 32 }\nsamples = 1000\ninterval = [0, 0.5]";
        folder.write("halved.toml", test);
        let whole = folder.run(&format!("run {flags} --json")).json();
        assert!(folder.run("report repeat --no-archive").stderr.contains("The results agree"));
        let mut part = whole.clone();
        part["results"][0]["verdict"] = "not_run".into();
        folder.write("part.json", part.to_string());
        for again in ["", flags] {
            let resumed = folder.run(&format!("run {again} --resume part.json --json --no-archive")).json();
            assert_eq!((&resumed["results"], &resumed["nist"]), (&whole["results"], &whole["nist"]));
        }
    }
}

#[test]
fn flags_that_do_not_fit_are_refused() {
    for (arguments, why) in [
        ("small --length 1e6", "--length is for NIST's tests"),
        ("small --sequences 5", "--sequences is for NIST's tests"),
        ("nist --length 0", "must be from 100"),
        ("nist --sequences 2^64-1", "must be from 1 to"),
        ("nist --half low", "top = 32"),
        ("smallcrush --half middle", "choose from high, low"),
    ] {
        Folder::new().run(&format!("run {arguments} --gen pcg64")).assert_refused(why);
    }
}
