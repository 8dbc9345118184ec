//! The `[slurm]` table of a campaign file.

use std::time::Duration;

use serde::Deserialize;

#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(in crate::campaign) struct Settings {
    /// Arguments for `sbatch`. They go on its command line, never into the script.
    pub(super) options: Vec<String>,
    /// How often a task that left no report is submitted again.
    pub(super) retries: u8,
    /// The most jobs to have in the queue, if that is fewer than the cluster allows.
    pub(super) max_jobs: Option<usize>,
    /// The least time between two looks at the queue.
    #[serde(deserialize_with = "seconds")]
    pub(super) poll: Duration,
}

impl Default for Settings {
    fn default() -> Self {
        Self { options: Vec::new(), retries: 2, max_jobs: None, poll: Duration::from_secs(3) }
    }
}

fn seconds<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    match f64::deserialize(deserializer)? {
        seconds @ 0.01..=3600.0 => Ok(Duration::from_secs_f64(seconds)),
        _ => Err(serde::de::Error::custom("`poll` is a number of seconds from 0.01 to 3600")),
    }
}

impl Settings {
    /// The last value that `options` gives to one of these flags, in any way that `sbatch` takes it.
    fn option(&self, flags: &[&str]) -> Option<&str> {
        let value = |at: usize, flag: &str| match self.options[at].strip_prefix(flag)? {
            "" => self.options.get(at + 1).map(String::as_str),
            rest if flag.starts_with("--") => rest.strip_prefix('='),
            rest => Some(rest),
        };
        (0..self.options.len()).rev().find_map(|at| flags.iter().find_map(|flag| value(at, flag)))
    }

    pub(super) fn job_name(&self) -> Option<&str> {
        self.option(&["--job-name", "-J"])
    }

    pub(super) fn log_pattern(&self) -> Option<&str> {
        self.option(&["--error", "-e"]).or(self.option(&["--output", "-o"]))
    }

    pub(super) fn threads(&self) -> usize {
        self.option(&["--cpus-per-task", "-c"]).and_then(|cpus| cpus.parse().ok()).unwrap_or(1)
    }

    pub(super) fn states_memory(&self) -> bool {
        self.option(&["--mem", "--mem-per-cpu", "--mem-per-gpu"]).is_some()
            || ["SBATCH_MEM_PER_NODE", "SBATCH_MEM_PER_CPU"]
                .iter()
                .any(|name| std::env::var_os(name).is_some())
    }

    /// The clusters that a job may go to. `None` is the local one.
    pub(super) fn clusters(&self) -> Vec<Option<String>> {
        let named = self.option(&["--clusters", "--cluster", "-M"]).map(String::from);
        let named = named.or_else(|| std::env::var("SBATCH_CLUSTERS").ok());
        named.map_or(vec![None], |names| names.split(',').map(|name| Some(name.into())).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_option_is_found_however_it_is_written() {
        let with = |options: &str| Settings {
            options: options.split(' ').map(Into::into).collect(),
            ..Settings::default()
        };
        for options in ["--cpus-per-task=4", "--cpus-per-task 4", "-c4", "-c 2 --time=5 -c 4"] {
            assert_eq!(with(options).threads(), 4);
        }
        assert_eq!(with("--mem-bind=local").option(&["--mem"]), None);
    }
}
