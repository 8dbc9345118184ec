//! Where a report goes: to stdout, to the archive, and to a page.

use std::path::{Path, PathBuf};

use rng_battery::text::printable;
use rng_battery::{Archive, Job, Report, Verdict, write_file};

use super::external::{flag_of, for_the_shell};
use super::{ARCHIVE, Rendering, Result, Status, complain, print, remark};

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
    pub(super) no_archive: bool,
    #[arg(skip)]
    archive: Option<PathBuf>,
    /// The run's one file, once it has been stored.
    #[arg(skip)]
    path: Option<PathBuf>,
}

impl Destination {
    /// Archives in `folder`, unless the user has named another.
    pub fn or_in(self, folder: PathBuf) -> Self {
        Self { archive: Some(folder), ..self }
    }

    pub fn folder(&self) -> &Path {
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

    /// The first time this makes a new file in the archive, and from then on it brings that file up to date.
    pub fn store(&mut self, report: &Report) -> Option<rng_battery::Result<PathBuf>> {
        let stored = match &self.path {
            _ if self.no_archive => return None,
            Some(path) => write_file(path, &report.to_json()).map(|()| path.clone()),
            None => Archive::new(self.folder()).store(report),
        };
        Some(stored.inspect(|path| self.path = Some(path.clone())))
    }

    /// If one of the ways out goes wrong, the others still happen.
    pub fn deliver(&mut self, report: &Report) -> Status {
        let stored = self.store(report);
        let Self { rendering, html, .. } = &*self;
        let mut trouble = rendering.print(report).err().map(|error| complain(&error));
        // A failure to write here has just been reported.
        let mention = |what, path: &Path| {
            if !rendering.json {
                _ = print(format!("{what}: {}", printable(&path.to_string_lossy())));
            }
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
        match (&self.path, report.check_resumable()) {
            _ if !report.unfinished || report.job() != Job::Run => {}
            (_, Err(_)) => remark("A pipe cannot be resumed, as its words are gone."),
            (Some(path), _) => {
                let path = printable(&path.to_string_lossy());
                remark(format_args!(
                    "To finish it: battery run --resume {}{}",
                    for_the_shell(&path),
                    flag_of(&report.source).map(|flag| format!(" {flag}")).unwrap_or_default()
                ));
            }
            _ => {}
        }
        match (report.outcome(), trouble) {
            // A failure must not pass for a mistake in the usage.
            (Verdict::Fail, _) | (_, None) => report.outcome().into(),
            (_, Some(status)) => status,
        }
    }
}
