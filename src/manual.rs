//! The built-in manual: lists and explanations, made from the same declarations that the code runs on.

use crate::battery::{Battery, builtin_files};
use crate::catalog::{Family, Kind, families, kinds};
use crate::error::{ErrorKind, Result};
use crate::generators;
use crate::source::{Origin, OriginKind};
use crate::text::{Table, paragraph, quoted, suggest};

/// The built-in generators, a line each.
pub fn generators() -> String {
    let mut table = Table::new(["generator", "what it is"]);
    generators::entries().for_each(|(name, summary, _)| table.row([name, summary]));
    table.to_string()
}

/// The kinds of test, a line each, under their families.
pub fn tests() -> String {
    let width = kinds().map(|kind| kind.name.len()).max().unwrap_or(0);
    let list = |family: &Family| {
        let lines = family.kinds.iter().map(|kind| format!("  {:width$}  {}\n", kind.name, kind.summary));
        format!(
            "{}\n{}",
            paragraph(&format!("{}. {}", family.name, family.finds), 0),
            String::from_iter(lines)
        )
    };
    families().map(list).collect::<Vec<_>>().join("\n")
}

/// The built-in batteries, a line each.
pub fn batteries() -> String {
    let mut table = Table::new(["battery", "the question it answers"]);
    builtin().for_each(|battery| table.row([battery.name(), battery.description()]));
    table.to_string()
}

/// All about a kind of test, a generator, a built-in battery, or a test in one.
pub fn explain(name: &str) -> Result<String> {
    let generator = name.split(':').next().unwrap_or(name);
    if let Some(kind) = kinds().find(|kind| kind.name == name) {
        return Ok(explain_kind(kind));
    } else if let Some((name, summary, seeding)) = generators::entries().find(|entry| entry.0 == generator) {
        return Ok(format!("{name}: {summary}\n\n{}\n", paragraph(&seeding, 0)));
    } else if let Ok(battery) = Battery::builtin(name) {
        let plan = battery.runner().plan(&Origin::new(OriginKind::Reader, "", 32))?;
        return Ok(format!("{}: {}\n\n{}{plan}\n", battery.name(), battery.description(), preface(&battery)));
    }
    let mut known: Vec<String> = kinds().map(|kind| kind.name.into()).collect();
    known.extend(generators::entries().map(|entry| entry.0.into()));
    for battery in builtin() {
        for entry in battery.selected(&Default::default())? {
            if entry.name == name {
                return Ok(format!(
                    "{name} is a test of the battery {}, of this kind:\n\n{}",
                    battery.name(),
                    explain_kind(entry.kind)
                ));
            }
        }
        known.push(battery.name().into());
    }
    let mend = suggest(name, known.iter().map(String::as_str));
    Err(ErrorKind::Usage.because(format!("no test, generator or battery is named {}{mend}", quoted(name))))
}

fn builtin() -> impl Iterator<Item = Battery> {
    builtin_files().map(|(name, _)| Battery::builtin(name).expect("the built-in batteries are valid"))
}

/// The first comment in a built-in battery's file, and a blank line.
fn preface(battery: &Battery) -> String {
    let text = builtin_files().find(|builtin| builtin.0 == battery.name()).map_or("", |builtin| builtin.1);
    // A comment with no blank line after it is about the first test.
    let head = text.split("[[test]]").next().and_then(|head| head.rsplit_once("\n\n")).unwrap_or_default().0;
    let comment = head.split("\n\n").find(|part| part.starts_with('#')).unwrap_or("");
    let lines = comment.lines().filter_map(|line| Some(format!("{}\n", line.strip_prefix('#')?.trim())));
    lines.chain((!comment.is_empty()).then(|| "\n".into())).collect()
}

fn explain_kind(kind: &Kind) -> String {
    let parameters: String = kind
        .parameters
        .iter()
        .map(|(key, meaning)| format!("  {key}\n{}\n", paragraph(meaning, 6)))
        .collect();
    format!(
        "{}: detects {}\n\nMethod\n{}\n\nIf it fails\n{}\n\nParameters\n{parameters}\nExample\n{}\n",
        kind.name,
        kind.summary,
        paragraph(kind.method, 2),
        paragraph(kind.meaning, 2),
        textwrap::indent(&format!("[[test]]\nkind = \"{}\"\n{}", kind.name, kind.example), "  "),
    )
}
