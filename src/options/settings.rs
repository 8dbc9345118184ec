//! The options of a run.

use super::declare::{Declaration, Role, options, parse_switch, parse_text};
use super::half::Halves;
use super::level::Level;
use super::reading::Reading;
use super::shard::Shard;
use super::time::TimeLimit;
use crate::message::OptionName;
use crate::text::{parse_count, parse_size};
use crate::verdict::Severity;

options! {
    /// The options of a run, set by the names and texts of the program's flags.
    ///
    /// ```
    /// use rng_battery::{Battery, Input, Settings};
    ///
    /// let mut settings = Settings::default();
    /// settings.set("max_bytes", "1MiB")?;
    /// let report = Battery::builtin("stream")?.runner().with(&settings)?.run_on(Input::generator("pcg64", 0))?;
    /// assert_eq!(report.bytes, 1 << 20);
    /// # Ok::<(), rng_battery::Error>(())
    /// ```
    #[derive(Clone, Debug, Default, PartialEq)]
    #[non_exhaustive]
    pub struct Settings {
        /// Run only the tests whose name or kind matches, such as spectral or 'birthday*,gap'
        #[option(ONLY, Results, "PATTERN", parse_text)]
        pub(crate) only: Option<String>,

        /// For TestU01's batteries, the 32 bits to test: high, low, high-reversed, low-reversed, a list, or all
        /// [default: high]
        #[option(HALF, Battery, "HALF", str::parse::<Halves>)]
        pub(crate) half: Option<Halves>,

        /// The threads to use [default: all cores]
        #[option(THREADS, Resources, "N", parse_count::<usize>)]
        pub(crate) threads: Option<usize>,

        /// End an open-ended run after so long, such as 30s, 5m or 2h; or `none`
        #[option(TIME, Clock, "TIME", str::parse::<TimeLimit>)]
        pub(crate) time: Option<TimeLimit>,

        /// Fail where the overall p-value is below this level, such as 0.01 [default: fail where one test is below 1e-10]
        #[option(ALPHA, Results, "A", str::parse::<Level>)]
        pub(crate) alpha: Option<Level>,

        /// Call the run suspect also where the overall p-value is below this level
        #[option(DOUBT, Results, "P", str::parse::<Level>)]
        pub(crate) doubt: Option<Level>,

        /// Read no more than this, such as 64MiB
        #[option(MAX_BYTES, Results, "SIZE", parse_size)]
        pub max_bytes: Option<u64>,

        /// With less input than this the run is incomplete
        #[option(MIN_BYTES, Results, "SIZE", parse_size)]
        pub(crate) min_bytes: Option<u64>,

        /// Keep to this much memory, with the same results, or refuse at once. On many cores, more than a battery
        /// needs makes it faster [default: the system's limit]
        #[option(MEMORY, Resources, "SIZE", parse_size)]
        pub(crate) memory: Option<u64>,

        /// Also record how much of each test's time cannot be shared among threads
        #[option(PROFILE, Resources, "", parse_switch)]
        pub(crate) profile: bool,

        /// Let every open-ended test read every word, however long the input
        #[option(THOROUGH, Battery, "", parse_switch)]
        pub(crate) thorough: bool,

        /// Go on after a failure, in an open-ended run
        #[option(KEEP_GOING, Results, "", parse_switch)]
        pub(crate) keep_going: bool,

        /// After a predictable failure, go on and look for a harmful one, in an open-ended run
        #[option(SETTLE, Results, "", parse_switch)]
        pub(crate) settle: bool,

        /// With `predictable`: such failures are shown, but stop nothing and count as a pass
        #[option(ALLOW, Results, "SEVERITY", str::parse::<Severity>)]
        pub(crate) allow: Option<Severity>,

        /// Run one part of the tests, from 1/N to N/N; `battery report merge` joins the parts
        #[option(SHARD, Results, "I/N", str::parse::<Shard>)]
        pub(crate) shard: Option<Shard>,
        ;
        /// How the source is to be read.
        pub reading: Reading,
        /// Those that the published suites declare, with their values.
        pub(crate) of_suites: Vec<(&'static str, u64)>,
    }
}

impl Settings {
    /// How long the run may take, if that is limited.
    pub(crate) fn time_allowed(&self) -> Option<std::time::Duration> {
        self.time?.0
    }

    /// The options with this `role` that were given, each with its value as text.
    pub(crate) fn given(&self, role: Role) -> Vec<(&'static str, String)> {
        let of_reading =
            Reading::DECLARED.iter().map(|option| (option.role, option.name, (option.get)(&self.reading)));
        let of_run = Self::DECLARED.iter().map(|option| (option.role, option.name, (option.get)(self)));
        let with_role = of_reading.chain(of_run).filter(|option| option.0 == role);
        with_role.filter_map(|(_, name, text)| Some((name, text?))).collect()
    }

    /// The first option with this `role` in which `other` differs.
    pub(crate) fn difference(&self, other: &Self, role: Role) -> Option<OptionName> {
        let ours = self.given(role);
        let theirs = other.given(role);
        let is_shared = |option: &&(&str, String)| ours.contains(option) && theirs.contains(option);
        ours.iter().chain(&theirs).find(|option| !is_shared(option)).map(|option| role.name(option.0))
    }

    /// Takes over all the options with this `role` from `other`, also those that it leaves out.
    pub(crate) fn replace(&mut self, role: Role, other: &Self) {
        for option in Self::DECLARED.iter().filter(|option| option.role == role) {
            (option.copy)(self, other);
        }
    }

    /// Takes over each option that `other` gives, and keeps the rest.
    pub(crate) fn overlay(&mut self, other: &Self) {
        overlay(Self::DECLARED, self, other);
        overlay(Reading::DECLARED, &mut self.reading, &other.reading);
        self.of_suites.extend(&other.of_suites);
    }
}

fn overlay<T>(declared: &[Declaration<T>], options: &mut T, other: &T) {
    for option in declared {
        if (option.get)(other).is_some() {
            (option.copy)(options, other);
        }
    }
}
