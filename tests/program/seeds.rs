//! `battery seeds`

use super::{Folder, Outcome};

const SMALL: &str = "--streams 128 --words 128";

#[test]
fn a_generator_gets_a_verdict_a_page_and_a_report_that_repeats() {
    let folder = Folder::new();
    folder.run(&format!("seeds --gen philox {SMALL} --no-archive")).assert(0, "PASS");
    folder
        .run(&format!("seeds --gen drand48 {SMALL} --html page.html"))
        .assert(1, "ignored in bits 32 to 63");
    assert!(folder.read("page.html").contains("Seed bit against output 2"));
    assert!(folder.run("report repeat --no-archive").stderr.contains("results agree"));
    folder.run("seeds --gen philox --seed-bits 65").assert_refused("from 1 to 64");
    folder.run("seeds").assert_refused("--gen");
}

#[test]
fn files_are_compared_and_found_again() {
    let folder = Folder::new();
    let words = folder.emit("--gen chacha8 --bytes 120000");
    for (name, start) in [("a", 0), ("b", 40_000), ("c", 70_000)] {
        folder.write(name, &words[start..start + 40_000]);
    }
    folder.run("seeds --file a b --no-archive").assert(0, "PASS");
    folder.run("seeds --file a b c").assert(1, "The stream of c is that of b shifted by 7500 outputs");
    assert!(folder.run("report repeat --no-archive").stderr.contains("results agree"));
    folder.run("seeds --file a").assert_refused("two or more");
}

#[cfg(unix)]
#[test]
fn a_command_that_prints_only_zeros_for_one_seed_fails() {
    let folder = Folder::new();
    let words = folder.emit("--gen chacha8 --bytes 8192");
    for (seed, bytes) in words.chunks(1024).enumerate() {
        let number = |word: &[u8; 4]| format!("{}\n", if seed == 0 { 0 } else { u32::from_le_bytes(*word) });
        folder.write(&format!("{seed}.txt"), String::from_iter(bytes.as_chunks().0.iter().map(number)));
    }
    let run = |bits, line| {
        let mut command = folder.command(&format!("seeds {SMALL} --seed-bits {bits} --command"));
        Outcome::of(command.arg(line).spawn().unwrap())
    };
    run(3, "cat {seed}.txt").assert(1, "seed 0 is stuck at 0x00000000");
    folder.run("report repeat").assert_refused("never runs a command");
    run(3, "cat 1.txt").assert_refused("{seed}");
    run(4, "cat {seed}.txt").assert_refused("died");
}

#[test]
fn a_failure_says_how_the_generator_was_seeded() {
    Folder::new().run("seeds --gen pcg64 --words 2^7").assert(1, "a hashed seed, and is `numpy` here");
}

#[test]
fn streams_may_follow_a_law() {
    let folder = Folder::new();
    let words = folder.emit("--gen chacha8 --bytes 32000");
    let wait =
        |word: &[u8; 8]| format!("{}\n", -((u64::from_le_bytes(*word) as f64 + 0.5) / 2f64.powi(64)).ln());
    for (name, start) in [("a", 0), ("b", 2000), ("c", 1500)] {
        folder.write(name, String::from_iter(words.as_chunks().0[start..start + 2000].iter().map(wait)));
    }
    folder.run("seeds --file a b --law exponential").assert(0, "PASS");
    folder.run("seeds --file a c --law exponential").assert(1, "shifted by 1500 outputs");
}
