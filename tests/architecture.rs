//! Holds `src/` to `docs/architecture.md`: its imports, the way of the data, and what is done in one place only. Tests
//! are exempt.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const PAGE: &str = include_str!("../docs/architecture.md");

/// A path from the crate's root, such as `["stats", "Tails"]`.
type Item = Vec<String>;

/// The library's modules, each with the items of this crate that it names.
struct Crate(BTreeMap<Item, Module>);

#[derive(Default)]
struct Module {
    /// Without its comments and its tests.
    code: String,
    named: Vec<Item>,
    /// Those of them that it passes on.
    exported: Vec<Item>,
}

impl Crate {
    fn read() -> Self {
        let mut modules = Self(BTreeMap::new());
        modules.add(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new(), "lib.rs");
        modules
    }

    fn add(&mut self, folder: &Path, name: Item, file: &str) {
        let code = without_tests(&std::fs::read_to_string(folder.join(file)).unwrap());
        let declared = |line: &str| {
            let (visibility, name) = line.strip_suffix(';')?.split_once("mod ")?;
            (visibility.is_empty() || visibility.starts_with("pub")).then(|| name.to_string())
        };
        let children: Vec<String> = code.lines().filter_map(declared).collect();
        let mut module = Module::default();
        for statement in code.split(';') {
            let items: Vec<Item> =
                paths(statement).iter().filter_map(|path| rooted(path, &name, &children)).collect();
            let is_export = |line: &str| line.starts_with("pub") && line.contains(" use ");
            module.exported.extend(items.iter().filter(|_| statement.lines().any(is_export)).cloned());
            module.named.extend(items);
        }
        for child in children {
            let path = [&name[..], std::slice::from_ref(&child)].concat();
            match folder.join(&child) {
                inner if inner.is_dir() => self.add(&inner, path, "mod.rs"),
                _ => self.add(folder, path, &format!("{child}.rs")),
            }
        }
        self.0.insert(name, Module { code, ..module });
    }

    /// The module that defines `item`, however it is passed on.
    fn home(&self, item: &[String]) -> Item {
        let depth = (0..=item.len()).rfind(|&depth| self.0.contains_key(&item[..depth])).unwrap();
        let exported = &self.0[&item[..depth]].exported;
        match exported.iter().find(|export| export.last() == item.get(depth)) {
            Some(export) => self.home(&[export, &item[depth + 1..]].concat()),
            None => item[..depth].to_vec(),
        }
    }

    /// The modules whose code has something that `is_found`, as paths such as `engine/opening`.
    fn having(&self, is_found: impl Fn(&str) -> bool) -> Vec<String> {
        self.0.iter().filter(|(_, module)| is_found(&module.code)).map(|(name, _)| name.join("/")).collect()
    }

    fn imports(&self) -> impl Iterator<Item = (&Item, &Item)> {
        let inner = self.0.iter().filter(|(name, _)| !name.is_empty());
        inner.flat_map(|(name, module)| module.named.iter().map(move |item| (name, item)))
    }
}

/// The code less its comments, and less each item at the margin that is only for tests.
fn without_tests(code: &str) -> String {
    let mut lines = code.lines().map(|line| line.split("//").next().unwrap());
    let mut kept = String::new();
    while let Some(line) = lines.next() {
        if line == "#[cfg(test)]" {
            lines.find(|line| !line.starts_with(' ') && line.ends_with([';', '}']));
        } else {
            kept.extend([line, "\n"]);
        }
    }
    kept
}

/// Every path with a `::` in it. Those in braces, `a::{b, c}`, are spelt out.
fn paths(code: &str) -> Vec<String> {
    let (mut found, mut prefixes, mut word) = (Vec::new(), vec![String::new()], String::new());
    for character in code.chars().chain([' ']) {
        if character.is_alphanumeric() || "_:".contains(character) {
            word.push(character);
            continue;
        }
        let path = format!("{}{word}", prefixes.last().unwrap());
        if character == '{' && word.ends_with("::") {
            prefixes.push(path);
        } else if !word.is_empty() && path.contains("::") {
            found.push(path);
        }
        if character == '}' && prefixes.len() > 1 {
            prefixes.pop();
        }
        word.clear();
    }
    found
}

/// A `path` that is written in `module`, if it leads into this crate.
fn rooted(path: &str, module: &[String], children: &[String]) -> Option<Item> {
    let parts: Item = path.split("::").filter(|&part| part != "self").map(String::from).collect();
    match parts.iter().take_while(|&part| part == "super").count() {
        0 if parts[0] == "crate" => Some(parts[1..].to_vec()),
        0 if !children.contains(&parts[0]) => None,
        ups => Some([&module[..module.len() - ups], &parts[ups..]].concat()),
    }
}

/// For each module in the table, those that it may use.
fn table() -> BTreeMap<String, BTreeSet<String>> {
    let names = |cell: &str| -> BTreeSet<String> {
        cell.split('`').skip(1).step_by(2).map(|name| name.trim_end_matches('/').into()).collect()
    };
    let lines = PAGE.lines();
    let rows = lines.skip_while(|line| !line.starts_with("| in `src/`")).skip(2);
    let (mut table, mut first) = (BTreeMap::<String, _>::new(), None);
    for row in rows.take_while(|line| line.starts_with('|')) {
        let cells: Vec<&str> = row.split('|').collect();
        let (own, above) = (names(cells[1]), table.keys().cloned().collect());
        let mut allowed = match cells[3].trim() {
            "all above" => above,
            list if names(list).is_subset(&above) => names(list),
            _ => panic!("this row names one that is not above it: {row}"),
        };
        allowed.extend(first.get_or_insert(own.clone()).iter().cloned());
        table.extend(own.into_iter().map(|name| (name, allowed.clone())));
    }
    table
}

#[test]
fn the_table_lists_every_module_and_all_that_it_uses() {
    let (modules, table) = (Crate::read(), table());
    let outermost: BTreeSet<&String> = modules.0.keys().filter_map(|name| name.first()).collect();
    assert_eq!(outermost, table.keys().collect());
    assert!(modules.imports().count() > 1000);
    // What the crate's root passes on is in no row, so an import through it is refused too.
    let is_stray = |(name, item): &(&Item, &Item)| item[0] != name[0] && !table[&name[0]].contains(&item[0]);
    let strays = modules.imports().filter(is_stray);
    let strays: Vec<_> =
        strays.map(|(name, item)| format!("{} uses {}", name.join("::"), item.join("::"))).collect();
    assert!(strays.is_empty(), "{strays:#?}");
}

/// A folder's `mod.rs` is not held apart from the files in it.
#[test]
fn no_two_files_import_each_other() {
    let modules = Crate::read();
    let edges: BTreeSet<(Item, Item)> =
        modules.imports().map(|(name, item)| (name.clone(), modules.home(item))).collect();
    assert!(edges.contains(&(
        vec!["engine".into(), "rows".into()],
        ["catalog", "parts", "statistic"].map(String::from).into()
    )));
    let is_mutual = |(from, to): &&(Item, Item)| {
        from < to && !to.starts_with(from) && edges.contains(&(to.clone(), from.clone()))
    };
    let pairs: Vec<_> = edges
        .iter()
        .filter(is_mutual)
        .map(|(from, to)| format!("{} and {}", from.join("::"), to.join("::")))
        .collect();
    assert!(pairs.is_empty(), "{pairs:#?}");
}

/// The folders that the diagram names under its stages, from left to right.
fn stages() -> Vec<&'static str> {
    let diagram = PAGE.split("```").nth(1).unwrap();
    diagram
        .split_whitespace()
        .filter_map(|word| word.strip_suffix('/').or(word.strip_suffix(".rs")))
        .collect()
}

/// Nothing on the way of the words knows of the tests, and no test knows of the engine, the report or a front end.
#[test]
fn the_data_flows_one_way() {
    let (stages, table) = (stages(), table());
    assert_eq!(stages, ["options", "request", "source", "engine", "catalog", "report", "cli", "battery"]);
    let uses = |user: &str, used: &str| table[user].contains(used);
    for early in ["options", "request", "source"] {
        assert!(
            ["engine", "catalog", "report", "battery", "cli"].iter().all(|late| !uses(early, late)),
            "{early}"
        );
    }
    assert!(["request", "engine", "report", "cli"].iter().all(|other| !uses("catalog", other)));
    assert!(["request", "engine", "cli"].iter().all(|other| !uses("report", other)));
}

#[test]
fn a_battery_is_fitted_a_source_is_opened_and_a_report_is_built_in_one_place() {
    let modules = Crate::read();
    assert_eq!(modules.having(|code| code.contains(".fitted_to")), ["battery/options", "engine/opening"]);
    // To find a report's file again, `whereabouts` compares the first bytes of some candidates.
    assert_eq!(modules.having(|code| code.contains(".open_file(")), ["cli/whereabouts", "request"]);
    assert_eq!(modules.having(|code| code.contains("format_version: FORMAT_VERSION")), ["report/build"]);
}

/// The library names an option by its constant, so that each front end can spell it.
#[test]
fn only_the_program_spells_a_flag() {
    let has_flag = |code: &str| {
        code.split("--").skip(1).any(|rest| rest.starts_with(|next: char| next.is_ascii_lowercase()))
    };
    let mut spelling = Crate::read().having(has_flag);
    // Those under `slurm` are sbatch's.
    spelling.retain(|module| !module.starts_with("cli/") && !module.starts_with("campaign/slurm"));
    // These quote a whole command line, or serve a subcommand that no other front end has.
    let exempt =
        ["campaign", "generators/spec", "generators/zoo/shift_register", "report/reasons", "spectral/factor"];
    assert_eq!(spelling, exempt);
}
