//! A command line: its words, and the files that they name.

use std::collections::BTreeSet;
use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

/// The words of a command line. The error goes on from its name.
pub(super) fn split(line: &str) -> Result<Vec<String>, String> {
    let words = if cfg!(windows) { split_keeping_backslashes(line) } else { shlex::split(line) };
    let words = words.ok_or("has a quote that is not closed")?;
    let is_bare = |sign: &&str| line.split_whitespace().any(|word| word == *sign);
    let is_word = |sign: &&str| words.iter().any(|word| word == sign);
    match ["|", "||", "&&", ";", "&", "<", ">", "2>&1"].into_iter().filter(is_bare).find(is_word) {
        Some(sign) => {
            let shell = if cfg!(windows) { "cmd /c" } else { "sh -c" };
            Err(format!("has a `{sign}`, but no shell is run; put it in a script, or in {shell} '…'"))
        }
        None if words.is_empty() => Err("is empty".into()),
        None => Ok(words),
    }
}

/// On Windows a backslash separates folders, and escapes nothing. A null stands in for it, as no argument can hold one.
fn split_keeping_backslashes(line: &str) -> Option<Vec<String>> {
    let words = shlex::split(&line.replace('\\', "\0"))?;
    Some(words.iter().map(|word| word.replace('\0', "\\")).collect())
}

/// Whether this name of a program is a path, and is not looked up in `PATH`.
pub(super) fn is_path(program: &str) -> bool {
    program.contains(std::path::is_separator)
}

/// The file of a `program` in this `folder`. On Windows its `.exe` may be left out.
pub(super) fn program_in(folder: &Path, program: &str) -> Option<PathBuf> {
    [EXE_SUFFIX, ""].into_iter().map(|end| folder.join(format!("{program}{end}"))).find(|path| path.is_file())
}

/// The program of a command that is run in `folder`, and the files that its arguments name, also within `sh -c '…'`.
pub(super) fn files(words: &[String], folder: &Path) -> Vec<PathBuf> {
    let places = if is_path(&words[0]) { None } else { std::env::var_os("PATH") };
    let program = std::env::split_paths(&places.unwrap_or_default())
        .find_map(|place| program_in(&folder.join(place), &words[0]));
    let parts =
        words.iter().flat_map(|word| word.split(|c: char| c.is_whitespace() || "=;|&<()'\"".contains(c)));
    let names: BTreeSet<&str> = words.iter().map(String::as_str).chain(parts).collect();
    program
        .into_iter()
        .chain(names.into_iter().map(|name| folder.join(name)).filter(|path| path.is_file()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_of_windows_keeps_its_backslashes() {
        let line = r#""C:\Program Files\rng.exe" .\new\table.bin \\server\share\ 'a b\' "D:\""#;
        let words = [r"C:\Program Files\rng.exe", r".\new\table.bin", r"\\server\share\", r"a b\", r"D:\"];
        assert_eq!(split_keeping_backslashes(line).unwrap(), words);
    }
}
