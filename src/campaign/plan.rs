//! From a campaign file to a list of tasks.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::num::NonZero;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::options;
use super::slurm;
use super::subject::{Subject, external};
use crate::battery::{Battery, Document, Section, read_text};
use crate::entropy::Entropy;
use crate::error::Result;
use crate::generators::{Generator, has_start};
use crate::message::{FrontEnd, Message};
use crate::options::{Role, Settings};
use crate::source::checksum_of_all;
use crate::text::{printable, quoted};

const MAX_TASKS: u64 = 100_000;
/// The keys of a campaign file, beside the options of a run.
const KEYS: [&str; 10] = [
    "name",
    "batteries",
    "generators",
    "commands",
    "plugins",
    "patience",
    "seeds",
    "files",
    "input",
    "slurm",
];

/// Everything that decides a campaign's results, with nothing left to look up.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Plan {
    pub name: String,
    pub batteries: Vec<serde_json::Value>,
    /// The options of each run, but for those that are spent on the `batteries` already.
    #[serde(flatten, with = "options::stored")]
    pub settings: Settings,
    /// The seconds for which a command may write nothing.
    #[serde(default)]
    pub patience: Option<NonZero<u64>>,
    /// Each keeps its number for good, since that names its report.
    pub tasks: Vec<Task>,
    /// Once the campaign has changed, the tasks that its file now asks for, in that order.
    #[serde(default)]
    order: Option<Vec<usize>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Task {
    pub battery: usize,
    pub subject: Subject,
}

impl Plan {
    pub fn order(&self) -> Vec<usize> {
        let all = 0..self.tasks.len();
        match &self.order {
            Some(order) => order.iter().copied().filter(|task| all.contains(task)).collect(),
            None => all.collect(),
        }
    }

    pub fn battery_name(&self, task: &Task) -> &str {
        self.batteries.get(task.battery).and_then(|battery| battery["name"].as_str()).unwrap_or_default()
    }

    /// This plan with the tasks that `newer` adds, or else what else has changed. A file that was written anew is
    /// a new task, and so is a program that was built anew. A file that is gone is left out.
    pub fn grown_to(mut self, newer: Self) -> Result<Self, Message> {
        let roles = [Role::Input, Role::Battery, Role::Results, Role::Clock];
        if self.name != newer.name {
            return Err("its name".into());
        } else if let Some(option) =
            roles.into_iter().find_map(|role| self.settings.difference(&newer.settings, role))
        {
            return Err(option.into());
        } else if !self.batteries.iter().all(|battery| newer.batteries.contains(battery)) {
            return Err("a battery".into());
        }
        self.patience = newer.patience;
        let mut place = |battery| {
            self.batteries.iter().position(|known| *known == battery).unwrap_or_else(|| {
                self.batteries.push(battery);
                self.batteries.len() - 1
            })
        };
        let places: Vec<usize> = newer.batteries.into_iter().map(&mut place).collect();
        let earlier = self.order();
        let mut known: HashMap<Task, usize> = self.tasks.iter().cloned().zip(0..).collect();
        let number = |task: Task| {
            let task = Task { battery: places[task.battery], ..task };
            known.remove(&task).unwrap_or_else(|| {
                self.tasks.push(task);
                self.tasks.len() - 1
            })
        };
        self.order = Some(newer.tasks.into_iter().map(number).collect());
        let seeded = |order: Vec<usize>| -> HashSet<_> {
            let labels = order.into_iter().map(|task| self.tasks[task].subject.label());
            labels.filter(|(_, seed)| seed.is_some()).collect()
        };
        if !seeded(earlier).is_subset(&seeded(self.order())) {
            return Err("its generators or seeds, which can only be added to".into());
        }
        Ok(self)
    }
}

/// The plan, and what decides no result: the memory to keep to, and the settings for Slurm.
pub(super) fn load(path: &Path) -> Result<(Plan, Option<u64>, slurm::Settings)> {
    let label = path.display().to_string();
    let text = read_text(path)?;
    let folder = path.parent().unwrap_or("".as_ref());
    let document = Document { label: &label, text: &text };
    let root = document.root()?;
    root.allow_only("a campaign", &[&KEYS[..], &options::keys(), &options::keys_of_entropy()].concat())?;
    let list = |key| -> Result<Vec<String>> {
        let items: Vec<String> = root.get(key)?.unwrap_or_default();
        let is_distinct = items.iter().collect::<BTreeSet<_>>().len() == items.len();
        if is_distinct { Ok(items) } else { Err(root.error(key, format!("`{key}` has an entry twice"))) }
    };
    let given = options::read(&root)?;
    let of_entropy = options::read_for_entropy(&root, &list("batteries")?)?;

    let mut batteries = Vec::new();
    let mut is_open_ended = false;
    for name in list("batteries")? {
        if let Some(entropy) = of_entropy.named(&name) {
            batteries.push(entropy.resolved());
        } else {
            let battery = Battery::load_beside(name, folder)?;
            is_open_ended |= battery.is_open_ended();
            let battery = given
                .applied_to(battery)
                .map_err(|error| root.error("batteries", error.worded_for(FrontEnd::Campaign)))?;
            batteries.push(battery.resolved_for_any_input());
        }
    }
    let generators = list("generators")?;
    let seeds = seeds(&root)?;
    let externals = [(false, "commands", list("commands")?), (true, "plugins", list("plugins")?)];
    let seeded = generators.len() + externals.iter().map(|external| external.2.len()).sum::<usize>();
    if batteries.is_empty() {
        return Err(root.error("batteries", "a campaign needs `batteries`, such as [\"small\"]"));
    } else if seeded > 0 && given.max_bytes.is_none() && given.time_allowed().is_none() && is_open_ended {
        return Err(root.error(
            "batteries",
            "an open-ended battery never ends on a sound generator; give `max_bytes` or `time`",
        ));
    } else if seeded > 0 && batteries.iter().any(|battery| Entropy::from_resolved(battery).is_some()) {
        return Err(root.error("batteries", "`entropy` is for captures of a noise source, given as `files`"));
    }
    let mut subjects = Vec::new();
    for name in list("files")? {
        subjects.extend(
            Subject::files(&name, folder)
                .map_err(|error| root.error("files", format!("cannot read {}: {error}", quoted(&name))))?,
        );
    }
    let count = ((seeded * seeds.len() + subjects.len()) * batteries.len()) as u64;
    if !(1..=MAX_TASKS).contains(&count) {
        return Err(root.error(
            "",
            format!(
                "`generators`, `commands`, `plugins` and `files` must give 1 to {MAX_TASKS} runs, not {count}"
            ),
        ));
    }
    for spec in generators {
        Generator::new(&spec, 0).map_err(|error| root.error("generators", error))?;
        if seeds.len() > 1 && has_start(&spec) {
            return Err(root.error(
                "generators",
                format!("with `start`, every seed of {} gives the same words", quoted(&spec)),
            ));
        }
        subjects.extend(seeds.iter().map(|&seed| Subject::Generator { spec: spec.clone(), seed }));
    }
    for (is_plugin, key, specs) in externals {
        for spec in specs {
            let folder = folder.join(".").canonicalize().map_err(|error| root.error(key, error))?;
            let external = external(is_plugin, &spec, &folder).map_err(|error| root.error(key, error))?;
            if seeds.len() > 1 {
                external.check_takes_seed().map_err(|error| root.error(key, error))?;
            }
            // Most seeds have the same files, which are read only once.
            let mut builds = HashMap::new();
            subjects.extend(seeds.iter().map(|&seed| {
                Subject::External {
                    is_plugin,
                    spec: spec.clone(),
                    folder: folder.clone().into(),
                    seed,
                    build: builds
                        .entry(external.files(seed))
                        .or_insert_with_key(|files| checksum_of_all(files))
                        .clone(),
                }
            }));
        }
    }
    let tasks = (0..batteries.len())
        .flat_map(|battery| subjects.iter().map(move |subject| Task { battery, subject: subject.clone() }));
    let memory = given.memory;
    let plan = Plan {
        name: printable(
            &root
                .get("name")?
                .unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into_owned()),
        ),
        tasks: tasks.collect(),
        batteries,
        settings: Settings { memory: None, ..given.left_after_battery() },
        patience: root.get("patience")?,
        order: None,
    };
    Ok((plan, memory, root.get("slurm")?.unwrap_or_default()))
}

/// `seeds` is a list, or a number of seeds from 0 up.
fn seeds(root: &Section) -> Result<BTreeSet<u64>> {
    let given = root.parameters(&["seeds"])?;
    let seeds = match given.get("seeds") {
        None => Some(BTreeSet::from([0])),
        Some(serde_json::Value::Array(seeds)) => seeds
            .iter()
            .map(serde_json::Value::as_u64)
            .collect::<Option<BTreeSet<_>>>()
            .filter(|all| all.len() == seeds.len()),
        Some(count) => count.as_u64().filter(|&count| count <= MAX_TASKS).map(|count| (0..count).collect()),
    };
    seeds.ok_or_else(|| {
        root.error(
            "seeds",
            format!("`seeds` is a list of different seeds, or a number of them up to {MAX_TASKS}"),
        )
    })
}
