//! Gets a run's report to the user: printed, archived, saved along the way, and rescued when interrupted.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rng_battery::text::printable;
use rng_battery::{Archive, Monitor, OriginKind, Report, RowVerdict, Runner, Source, Verdict, write_file};

use super::{ARCHIVE, Rendering, Result, Status, complain, print, progress_bar, remark, signals};

const ELSEWHERE: &str = "Choose another folder with --out DIR, or pass --no-archive.";

#[derive(Clone, clap::Args)]
pub struct Destination {
    #[command(flatten)]
    pub(super) rendering: Rendering,
    /// Also write a page [default: beside the archived report]
    #[arg(long, value_name = "PATH", num_args = 0..=1)]
    html: Option<Option<PathBuf>>,
    /// The folder to archive the report in [default: results, or the --dir of `report`]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Do not archive the report
    #[arg(long, conflicts_with = "out")]
    no_archive: bool,
    #[arg(skip)]
    archive: Option<PathBuf>,
}

/// Whoever holds its lock may write the run's one file, and print.
struct Delivery {
    destination: Destination,
    path: Option<PathBuf>,
    is_done: bool,
}

impl Destination {
    /// Archives in `folder`, unless the user has named another.
    pub fn or_in(self, folder: PathBuf) -> Self {
        Self { archive: Some(folder), ..self }
    }

    fn folder(&self) -> &Path {
        self.out.as_deref().or(self.archive.as_deref()).unwrap_or(ARCHIVE.as_ref())
    }

    /// Refuses a place that the user has named and that cannot be written, before any work is done for it.
    pub fn check(&self) -> Result<()> {
        match Archive::new(self.folder()).check_writable() {
            Err(error) if self.out.is_some() => return Err(format!("{error}\n{ELSEWHERE}").into()),
            Err(error) if !self.no_archive => {
                remark(format_args!("warning: {error}; it will only be printed"))
            }
            _ => {}
        }
        self.html.iter().flatten().try_for_each(|page| self.check_page(page))
    }

    fn check_page(&self, page: &Path) -> Result<()> {
        let folder = page.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(".".as_ref());
        let why = match page.metadata() {
            Ok(metadata) if metadata.is_dir() => "it is a folder",
            Ok(metadata) if !metadata.is_file() => return Ok(()),
            // The archive's folder is made before the page.
            _ if !folder.exists() && (self.no_archive || !self.folder().starts_with(folder)) => {
                "its folder does not exist"
            }
            _ => return Ok(Archive::new(folder).check_writable()?),
        };
        Err(format!("cannot write {}: {why}", printable(&page.to_string_lossy())).into())
    }

    pub fn deliver(self, report: &Report) -> Status {
        Delivery { destination: self, path: None, is_done: false }.deliver(report)
    }

    /// Makes the run, and delivers its report.
    pub fn run(self, runner: Runner, source: Source) -> Result<(Report, Status)> {
        let (monitor, prints_looks) = (Monitor::default(), !self.rendering.json);
        let delivery = Arc::new(Mutex::new(Delivery { destination: self, path: None, is_done: false }));
        let bar = progress_bar(0, "[{bar:32}] {binary_bytes}, {msg}");
        let (rescue, watched, drawn) = (Arc::clone(&delivery), monitor.clone(), bar.clone());
        signals::catch()?;
        std::thread::Builder::new().spawn(move || {
            while !signals::has_come() {
                std::thread::sleep(Duration::from_millis(25));
            }
            drawn.finish_and_clear();
            let mut delivery = lock(&rescue);
            if !delivery.is_done {
                let status =
                    watched.snapshot().map_or(Status::Incomplete, |report| delivery.deliver(&report));
                std::process::exit(status as i32);
            }
        })?;
        let (saver, watched) = (Arc::clone(&delivery), monitor.clone());
        std::thread::Builder::new().spawn(move || save_as_it_goes(&saver, &watched))?;

        // If stdout is gone, that is reported with the results.
        let runner = runner.on_look(|look| _ = prints_looks.then(|| bar.suspend(|| print(look))));
        let runner = runner.monitor(&monitor).on_progress(|progress| {
            bar.update(|state| {
                state.set_len(progress.total_bytes.unwrap_or(progress.bytes.next_power_of_two()));
                state.set_pos(progress.bytes);
            });
            bar.set_message(format!("{} of {} tests done", progress.tests, progress.total_tests));
        });
        let report = runner.run(source);
        bar.finish_and_clear();
        let mut delivery = lock(&delivery);
        delivery.is_done = true;
        // If the input broke off, what was found before that is kept.
        if let Some(Ok(path)) = monitor
            .snapshot()
            .filter(|found| report.is_err() && progress(found) > 0)
            .and_then(|found| delivery.store(&found))
        {
            remark(format_args!("What was finished is in {}", printable(&path.to_string_lossy())));
        }
        let report = report?;
        let status = delivery.deliver(&report);
        Ok((report, status))
    }
}

fn lock(delivery: &Mutex<Delivery>) -> MutexGuard<'_, Delivery> {
    delivery.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A number that grows whenever there is more to save.
fn progress(report: &Report) -> usize {
    report.looks.len()
        + report
            .results
            .iter()
            .filter(|row| ![RowVerdict::NotRun, RowVerdict::NotApplicable].contains(&row.verdict))
            .count()
}

fn save_as_it_goes(delivery: &Mutex<Delivery>, monitor: &Monitor) {
    let (start, mut saved) = (Instant::now(), 0);
    loop {
        std::thread::sleep((start.elapsed() / 20).clamp(Duration::from_millis(250), Duration::from_secs(2)));
        let mut delivery = lock(delivery);
        if delivery.is_done {
            return;
        } else if let Some(report) = monitor.snapshot().filter(|report| progress(report) > saved) {
            saved = progress(&report);
            // A failure will happen again at the end, and is reported then.
            delivery.store(&report);
        }
    }
}

impl Delivery {
    /// The first time this makes a new file in the archive, and from then on it brings that file up to date.
    fn store(&mut self, report: &Report) -> Option<rng_battery::Result<PathBuf>> {
        let stored = match &self.path {
            _ if self.destination.no_archive => return None,
            Some(path) => write_file(path, &report.to_json()).map(|()| path.clone()),
            None => Archive::new(self.destination.folder()).store(report),
        };
        Some(stored.inspect(|path| self.path = Some(path.clone())))
    }

    /// If one of the ways out goes wrong, the others still happen.
    fn deliver(&mut self, report: &Report) -> Status {
        let stored = self.store(report);
        let Destination { rendering, html, .. } = &self.destination;
        let mut trouble = rendering.print(report).err().map(|error| complain(&error));
        // A failure to write here has just been reported.
        let mention = |what, path: &Path| {
            _ = (!rendering.json).then(|| print(format!("{what}: {}", printable(&path.to_string_lossy()))))
        };
        match &stored {
            Some(Ok(path)) => mention("Report", path),
            Some(Err(error)) => {
                trouble = Some(complain(error));
                remark(ELSEWHERE);
            }
            None => {}
        }
        if let Some(page) = html {
            let page = page.clone().unwrap_or_else(|| {
                self.path.as_ref().map_or("report.html".into(), |path| path.with_extension("html"))
            });
            match write_file(&page, &report.to_html()) {
                Ok(()) => mention("Page", &page),
                Err(error) => trouble = Some(complain(&error)),
            }
        }
        match (&self.path, report.source.kind) {
            _ if !report.unfinished || !report.looks.is_empty() => {}
            (_, OriginKind::Reader) => remark("A pipe cannot be resumed, as its words are gone."),
            (Some(path), _) => remark(format_args!(
                "To finish it: battery run --resume {}",
                printable(&path.to_string_lossy())
            )),
            _ => {}
        }
        trouble.filter(|_| report.outcome() != Verdict::Fail).unwrap_or(report.outcome().into())
    }
}
