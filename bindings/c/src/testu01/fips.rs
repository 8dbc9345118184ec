//! `bbattery_FIPS_140_2`: the standard's tests of one block of 20,000 bits.

use std::ffi::c_char;
use std::fmt::Write;
use std::fs::File;
use std::io::Read;

use rng_battery::single::{BLOCK_WORDS, block_figures};
use rng_battery::text::printable;

use super::generator::{Gen, usable};
use super::output::{NOT_COMPUTED, discrete_p, print, shown};
use super::summary::{PublishedStatistic, publish, publish_error};
use super::trouble::watching;
use crate::boundary::{Result, borrowed, guarded, path};

/// What a block is of, as a line of the summary, and its words.
type Block = (String, [u32; BLOCK_WORDS]);

#[unsafe(no_mangle)]
extern "C" fn bbattery_FIPS_140_2(generator: Option<&Gen>) {
    apply(|| {
        let generator = usable(generator)?;
        let (drawn, trouble) = watching(|| [(); BLOCK_WORDS].map(|()| generator.next_bits(0, 32)));
        if let Some(trouble) = trouble {
            return Err(trouble.text().into());
        }
        Ok((format!("Generator:        {}", generator.name()), drawn))
    });
}

#[unsafe(no_mangle)]
unsafe extern "C" fn bbattery_FIPS_140_2File(file: *const c_char) {
    apply(|| {
        // SAFETY: the header asks for a C string.
        let path = path(unsafe { borrowed(file, "the file's name") }?);
        let name = printable(&path.to_string_lossy());
        let mut bytes = [[0; 4]; BLOCK_WORDS];
        let read = File::open(&path).and_then(|mut file| file.read_exact(bytes.as_flattened_mut()));
        read.map_err(|error| format!("cannot read 20000 bits of {name}: {error}"))?;
        Ok((format!("File:             {name}"), bytes.map(u32::from_be_bytes)))
    });
}

/// In the order of `block_figures`.
fn names() -> impl Iterator<Item = String> {
    let lengths = ["1", "2", "3", "4", "5", "6+"];
    let runs = [0, 1]
        .into_iter()
        .flat_map(move |bit| lengths.map(|length| format!("{bit} Runs, length {length}: ")));
    let longest = [0, 1].map(|bit| format!("Longest run of {bit}: "));
    ["Monobit", "Poker"].map(String::from).into_iter().chain(runs).chain(longest)
}

fn apply(block: impl FnOnce() -> Result<Block>) {
    let outcome = guarded(|| {
        let (about, words) = block()?;
        let mut text = format!(
            "\n============== Summary results of FIPS-140-2 ==============\n\n {}\n Number of bits:   20000\n\n       \
             Test          s-value        p-value    FIPS Decision\n {}\n",
            printable(&about),
            "-".repeat(56)
        );
        let figures = block_figures(&words);
        let mut statistics = Vec::new();
        for (index, (name, figure)) in names().zip(&figures).enumerate() {
            let is_count = name != "Poker";
            let p = figure.with_tails.map(|figure| if is_count { discrete_p(figure) } else { figure.upper });
            let places = if is_count { 0 } else { 2 };
            let decision = if figure.passes { "Pass" } else { "Fail" };
            let p_shown = p.map(shown).unwrap_or_default();
            _ = writeln!(text, " {name:20}{:8.places$}     {p_shown:9}  {decision:>10}", figure.value);
            statistics.push(PublishedStatistic::plain(index + 1, name, p.unwrap_or(NOT_COMPUTED)));
        }
        if figures.iter().all(|figure| figure.passes) {
            _ = writeln!(
                text,
                " {}\n All values are within the required intervals of FIPS-140-2",
                "-".repeat(56)
            );
        }
        publish(&statistics);
        print(&(text + "\n\n"));
        Ok(())
    });
    outcome.unwrap_or_else(|error| publish_error("FIPS_140_2", &error.to_string()));
}
