//! Follows a battery's includes, and checks each test.

use std::path::PathBuf;

use super::document::{Document, Section};
use super::{Battery, Entry, Extent, FarTails, Location, extent, widths};
use crate::catalog::{Bits, custom, kinds, read_parameters, replicated};
use crate::error::{Error, Result};
use crate::source::{Recut, View};
use crate::text::{format_size, parse_size, quoted, suggest};

/// Includes that go deeper are surely a mistake.
const MAX_DEPTH: usize = 16;
/// The index of a test salts its thinning, with 12 bits.
pub(super) const MAX_TESTS: usize = 4096;
const MAX_NAME_LENGTH: usize = 100;
const DEFAULT_MEMORY: u64 = 4 << 30;
const MAX_MEMORY: u64 = 1 << 40;

pub(super) fn load(location: Location) -> Result<Battery> {
    load_with(location, &[])
}

/// No text can make a custom test, but one may name those among the `known` entries.
pub(super) fn load_with(location: Location, known: &[Entry]) -> Result<Battery> {
    let mut loader = Loader { known, ..Loader::default() };
    let (name, description) = loader.add(&location)?;
    Ok(Battery {
        name,
        description,
        memory: loader.memory.unwrap_or(DEFAULT_MEMORY).max(least_memory(loader.entries.iter())),
        entries: loader.entries,
        stored_reading: None,
    })
}

/// The tests of an open-ended battery run together, and those of another can take turns.
fn least_memory<'a>(entries: impl Iterator<Item = &'a Entry> + Clone) -> u64 {
    let each = entries.clone().map(Entry::memory);
    if entries.into_iter().any(|entry| entry.extent.is_open()) { each.sum() } else { each.max().unwrap_or(0) }
}

#[derive(Default)]
struct Loader<'a> {
    known: &'a [Entry],
    entries: Vec<Entry>,
    /// The budget of the outermost file, which rules the included tests too.
    memory: Option<u64>,
    /// The outermost file's too.
    tails: Option<FarTails>,
    share_after: Option<u64>,
    /// The chain of includes that leads here.
    open: Vec<PathBuf>,
    /// A battery that two others include is added once.
    finished: Vec<PathBuf>,
    /// For each entry, whether it is of a built-in battery that was included. Those gain tests from one release to the
    /// next, which must not make a file invalid. So they give way to its names, and bring the memory that they need.
    is_brought: Vec<bool>,
}

impl Loader<'_> {
    /// Adds a battery's tests, and returns its name and description.
    fn add(&mut self, location: &Location) -> Result<(String, String)> {
        let label = location.label();
        let text = location.read()?;
        let document = Document { label: &label, text: &text };
        let root = document.root()?;
        root.allow_only(
            "a battery",
            &["name", "description", "memory", FarTails::KEY, "share_after", "include", "exclude", "test"],
        )?;
        let memory = *self.memory.get_or_insert(memory_budget(&root)?);
        self.tails.get_or_insert(root.get(FarTails::KEY)?.unwrap_or_default());
        self.share_after.get_or_insert(Extent::read_share_after(&root)?);

        let is_brought = matches!(location, Location::Builtin(_)) && !self.open.is_empty();
        let first_included = self.entries.len();
        self.open.push(location.identity());
        for name in root.get::<Vec<String>>("include")?.unwrap_or_default() {
            let included = location.include(&name).map_err(|error| root.error("include", error))?;
            if self.open.contains(&included.identity()) {
                let mend = "to mean a built-in battery that a file hides, leave out `.toml`";
                return Err(root.error("include", format!("{} includes itself; {mend}", quoted(&name))));
            } else if self.open.len() >= MAX_DEPTH {
                return Err(root.error("include", format!("includes are nested more than {MAX_DEPTH} deep")));
            } else if !self.finished.contains(&included.identity()) {
                self.add(&included)?;
            }
        }
        self.finished.extend(self.open.pop());

        self.exclude(&root, first_included)?;

        for section in root.sections("test")? {
            for (recut, suffix) in widths::copies(&section)? {
                let entry = self.entry(&section, recut, &suffix)?;
                let entry = self.with_own_name(entry, &section, is_brought)?;
                // Of an open-ended battery it is the sum that must fit, which is checked below.
                if entry.memory() > memory && !entry.extent.is_open() && !is_brought {
                    let [needed, memory] = [entry.memory(), memory].map(format_size);
                    let why = format!(
                        "this test needs {needed}, and the battery's `memory` is {memory}; raise that, or shrink the test"
                    );
                    return Err(section.error("samples", why));
                }
                self.entries.push(entry);
                self.is_brought.push(is_brought);
            }
        }
        let own = self.entries.iter().zip(&self.is_brought).filter(|(_, is_brought)| !**is_brought);
        let held: u64 = own.map(|(entry, _)| entry.memory()).sum();
        if held > memory && self.entries.iter().any(|entry| entry.extent.is_open()) {
            let why = format!(
                "the tests of an open-ended battery run together, and need {}; raise `memory`",
                format_size(held)
            );
            return Err(root.error("memory", why));
        }
        if self.entries.is_empty() && self.open.is_empty() {
            return Err(root.error("", "the battery has no tests; add a [[test]] or an `include`"));
        }
        Ok((
            name(&root)?.unwrap_or_else(|| location.default_name()),
            root.get("description")?.unwrap_or_default(),
        ))
    }

    /// Takes out the tests that `exclude` names, from among the entries from the `first` on.
    fn exclude(&mut self, root: &Section, first: usize) -> Result<()> {
        for name in root.get::<Vec<String>>("exclude")?.unwrap_or_default() {
            let names = || self.entries[first..].iter().map(|entry| entry.name.as_str());
            let Some(place) = names().position(|known| known == name) else {
                let why =
                    format!("no test that is included is named {}{}", quoted(&name), suggest(&name, names()));
                return Err(root.error("exclude", why));
            };
            self.entries.remove(first + place);
            self.is_brought.remove(first + place);
        }
        Ok(())
    }

    /// The test of a `section` on these words, with a `suffix` to its name.
    fn entry(&self, section: &Section, recut: Option<Recut>, suffix: &str) -> Result<Entry> {
        if self.entries.len() == MAX_TESTS {
            return Err(section.error("", format!("a battery has at most {MAX_TESTS} tests")));
        }
        let missing = || section.error("", "this test needs a `kind`; `battery list tests` shows them");
        let kind: String = section.get("kind")?.ok_or_else(missing)?;
        if kind == custom::KIND.name
            && let Some(name) = name(section)?
            && let Some(entry) = self.known.iter().find(|entry| entry.is_custom(&name))
        {
            return Ok(Entry { tails: self.tails.unwrap_or_default(), ..entry.clone() });
        }
        let kind = kinds().find(|known| known.name == kind).ok_or_else(|| {
            let mend = suggest(&kind, kinds().map(|known| known.name));
            section.error("kind", format!("there is no kind of test {}{mend}", quoted(&kind)))
        })?;
        let keys: Vec<&str> = kind.parameters.iter().map(|parameter| parameter.0).collect();
        section.allow_only(
            &format!("a {} test", kind.name),
            &[&keys[..], &["kind", "name", "view", widths::KEY], &Extent::keys(), &replicated::KEYS].concat(),
        )?;

        let mut parameters = section.parameters(&keys)?;
        let is_open = parameters["samples"] == "all";
        if is_open {
            parameters["samples"] = extent::ALL.into();
        }
        let levels = section.parameters(&replicated::KEYS)?;
        let built = (kind.build)(parameters).and_then(|built| replicated::replicate(built, levels));
        let (test, parameters) = built.map_err(|why| section.refusal(why))?;
        let needs = test.needs().map_err(|why| section.refusal(why));
        let is_whole = needs.as_ref().is_ok_and(|needs| needs.bits == Bits::Whole);
        if is_whole && view(section)? != View::default() {
            return Err(section
                .error("view", format!("a {} test reads whole values, and takes no `view`", kind.name)));
        } else if is_open && !test.is_open_ended() && !is_whole {
            return Err(
                section.error("samples", format!("this {} test needs a fixed number of samples", kind.name))
            );
        }
        let (extent, extent_keys) = if is_open {
            Extent::read_open(section, self.entries.len(), self.share_after.unwrap_or_default())?
        } else {
            Extent::read_fixed(section)?
        };
        let name = match name(section)? {
            Some(name) => name + suffix,
            None => self.free_name(&format!("{}{suffix}", kind.name)),
        };
        check_name(&name).map_err(|why| section.error("name", why))?;
        let entry = Entry {
            name,
            kind,
            view: view(section)?,
            recut,
            extent,
            start: Extent::read_start(section)?,
            test,
            needs: needs?,
            tails: self.tails.unwrap_or_default(),
            parameters,
            extent_keys,
        };
        if (1..=64).any(|width| entry.reach(width).is_some_and(|(_, words)| words > super::plan::MAX_WORDS)) {
            return Err(
                section.error("samples", "this test could need more than 2^50 words; take fewer samples")
            );
        }
        Ok(entry)
    }

    /// The `entry`, once no other has its name. Of two that share one, that of a built-in battery gets a number.
    fn with_own_name(&mut self, mut entry: Entry, section: &Section, is_brought: bool) -> Result<Entry> {
        match self.entries.iter().position(|other| other.name == entry.name) {
            None => {}
            Some(_) if is_brought => entry.name = self.free_name(&entry.name),
            Some(other) if self.is_brought[other] => self.entries[other].name = self.free_name(&entry.name),
            Some(_) => {
                return Err(
                    section.error("name", format!("another test is named {} already", quoted(&entry.name)))
                );
            }
        }
        Ok(entry)
    }

    /// The first of `gap`, `gap_2`, `gap_3`, … that no test has.
    fn free_name(&self, stem: &str) -> String {
        let is_free = |name: &String| self.entries.iter().all(|entry| entry.name != *name);
        if is_free(&stem.to_string()) {
            return stem.into();
        }
        let numbered = |entry: &&Entry| {
            entry
                .name
                .strip_prefix(stem)
                .is_some_and(|rest| rest.starts_with('_') && rest[1..].parse::<u32>().is_ok())
        };
        let first = 2 + self.entries.iter().filter(numbered).count();
        (first..).map(|number| format!("{stem}_{number}")).find(is_free).expect("the numbers do not end")
    }
}

fn name(section: &Section) -> Result<Option<String>> {
    let name: Option<String> = section.get("name")?;
    if let Some(name) = &name {
        check_name(name).map_err(|why| section.error("name", why))?;
    }
    Ok(name)
}

pub(super) fn check_name(name: &str) -> Result<(), String> {
    if !(1..=MAX_NAME_LENGTH).contains(&name.chars().count()) || name.contains(char::is_control) {
        return Err(format!("a name is 1 to {MAX_NAME_LENGTH} characters on one line"));
    }
    Ok(())
}

fn memory_budget(root: &Section) -> Result<u64> {
    let text = match root.get::<toml::Value>("memory")? {
        None => return Ok(DEFAULT_MEMORY),
        Some(toml::Value::String(text)) => text,
        Some(other) => other.to_string(),
    };
    match parse_size(&text).map_err(|error: Error| root.error("memory", error))? {
        bytes @ ..=MAX_MEMORY => Ok(bytes),
        _ => Err(root.error("memory", format!("`memory` is at most {}", format_size(MAX_MEMORY)))),
    }
}

fn view(test: &Section) -> Result<View> {
    let Some(section) = test.section("view", "a table, such as view = { low = 16 }")? else {
        return Ok(View::default());
    };
    section.allow_only("a view", &View::KEYS)?;
    let view: View =
        read_parameters(&section.parameters(&View::KEYS)?).map_err(|why| section.refusal(why))?;
    view.check().map_err(|why| section.error("", why))?;
    Ok(view)
}
