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
//! A source can be a generator of `rand_core` 0.10, 0.9 or 0.6, a function, any reader, an [`External`] command or
//! plugin, or a built-in [`Generator`]. [`Battery::runner`] has the options of a run, an [`Archive`] keeps reports, and a
//! [`Calibrator`] checks a battery's p-values. Runs can share a process.

// `cli` uses the library as any other program would.
extern crate self as rng_battery;

mod battery;
mod calibrate;
mod campaign;
mod catalog;
// It is here so that the Python package can carry the program. It is no part of the library's interface.
#[doc(hidden)]
pub mod cli;
mod engine;
mod entropy;
mod error;
mod evidence;
mod external;
mod generators;
mod input;
mod kernels;
mod lattice;
mod limits;
pub mod manual;
mod message;
mod options;
mod plot;
mod report;
mod request;
mod seeds;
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
pub use campaign::{Campaign, CampaignSummary, GroupSummary, TaskSummary};
pub use catalog::SuiteOption;
pub use engine::{Monitor, Progress, RunOption, Runner};
pub use entropy::{Entropy, Samples};
pub use error::{Error, ErrorKind, Result};
pub use evidence::{
    Avalanche, Bars, Histogram, Identified, LatticeFigures, NistLine, NistSummary, Profile, WaveVector,
};
pub use external::External;
pub use generators::Generator;
pub use message::FrontEnd;
pub use options::{Encoding, Half, Law, Reading, Settings, Shard, ValueRange};
pub use report::{
    Archive, Assessment, Estimate, Export, HealthTests, Listing, Look, Of, Report, Row, RowVerdict, Verdict,
    Waiting, write_file,
};
pub use request::Input;
pub use seeds::{Seeds, seeds};
pub use source::{Defect, Origin, OriginKind, Source, Word};
pub use verdict::Severity;
pub use words::Format;
