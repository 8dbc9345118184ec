//! Tests random number generators: classical statistics and the generalized spectral test, in one pass.
//!
//! Load a [`Battery`], run it on a [`Source`], and read the [`Report`]:
//!
//! ```
//! use rand_core::SeedableRng;
//! use rng_battery::{Battery, Source};
//!
//! let rng = rand_pcg::Pcg64::seed_from_u64(1);
//! let report = Battery::builtin("small")?.run(Source::from_rng(rng))?;
//! assert!(report.passed(), "{report}");
//! # Ok::<(), rng_battery::Error>(())
//! ```
//!
//! [`check`] chooses the tests by itself, and [`Report::answer`] says in a few lines what they found.
//! For those who design generators, [`mixer`] tests a mixing function, and [`period`] finds a period and jumps.
//!
//! A source can be a generator of `rand_core` 0.10, 0.9 or 0.6, a function, any reader, an [`External`] command or
//! plugin, or a built-in [`Generator`]. [`Battery::runner`] has the options of a run, an [`Archive`] keeps reports, and a
//! [`Calibrator`] checks a battery's p-values. Runs can share a process.
//!
//! All cargo features are on by default. With `default-features = false` every test and generator is still there.
//! `archive`, `campaign`, `entropy`, `export` and `external` then add the types of those names, `formats` adds gzip, tar
//! and floats of half precision, and `schema` adds [`Report::json_schema`].

// Some helpers serve only one feature. The default build has them all, and shows what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, rustdoc::broken_intra_doc_links))]

// `cli` uses the library as any other program would.
#[cfg(feature = "cli")]
extern crate self as rng_battery;

mod battery;
mod calibrate;
#[cfg(feature = "campaign")]
mod campaign;
mod catalog;
// It is here so that the Python package can carry the program. What is hidden is no part of the library's interface.
#[doc(hidden)]
#[cfg(feature = "cli")]
pub mod cli;
mod clock;
mod engine;
#[cfg(feature = "entropy")]
mod entropy;
mod error;
mod evidence;
#[cfg(feature = "external")]
mod external;
mod generators;
mod gf2;
mod input;
mod kernels;
mod lattice;
mod leaks;
mod limits;
pub mod manual;
mod message;
mod mixer;
mod options;
mod period;
#[doc(hidden)]
#[cfg(feature = "external")]
pub mod pipes;
#[cfg(feature = "export")]
mod plot;
mod predictors;
mod report;
mod request;
mod seeds;
/// What the C library needs for TestU01's single tests.
#[doc(hidden)]
pub mod single {
    pub use crate::catalog::single::{Figure, Replicates, SingleTest};
    pub use crate::catalog::{BLOCK_WORDS, BlockFigure, block_figures};
}
mod sharing;
mod source;
pub mod spectral;
mod state;
mod stats;
pub mod text;
mod threads;
mod verdict;
mod words;

pub use battery::{Battery, Plan, PlannedTest};
pub use calibrate::{Calibration, Calibrator, Fit, StatisticFit};
#[cfg(feature = "campaign")]
pub use campaign::{Campaign, CampaignSummary, CaptureSummary, GroupSummary, Outlier, TaskSummary};
pub use catalog::{CustomTest, Measurement, SuiteOption};
pub use clock::Stop;
pub use engine::{Monitor, Progress, RunOption, Runner, check};
#[cfg(feature = "entropy")]
pub use entropy::{Entropy, Samples, Watch};
pub use error::{Error, ErrorKind, Result};
pub use evidence::{
    Avalanche, Bars, Histogram, Identified, LatticeFigures, Leak, NistLine, NistSummary, Profile, Timeline,
    WaveVector, WindowBit,
};
#[cfg(feature = "external")]
pub use external::External;
pub use generators::Generator;
pub use message::FrontEnd;
pub use mixer::{Mixer, MixerWord, mixer};
pub use options::{Alphabet, Conditioner, Encoding, Half, Law, Reading, Settings, Shard, ValueRange};
pub use period::{Cycle, Equidistribution, Factors, Linearity, Period, PeriodOf, PeriodSearch, period};
#[cfg(feature = "export")]
pub use report::Export;
pub use report::{
    Alarm, Assessment, Conditioning, CounterFamily, CounterResult, Drift, Estimate, FlipMatrix, HealthDesign,
    HealthOutlook, HealthTest, HealthTests, Job, Look, Mixing, Of, Report, Row, RowVerdict, Segment, Verdict,
    Waiting, WatchEnding, Watched,
};
#[cfg(feature = "archive")]
pub use report::{Archive, Listing, write_file};
pub use request::Input;
pub use seeds::{Seeds, seeds};
pub use source::{Defect, Origin, OriginKind, Outcome, Source, Word};
pub use verdict::Severity;
pub use words::Format;
