//! The case that a piece of work is about, and where it came from.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::case::{Case, Remarks, RoadMap};
use crate::derive::Sampler;
use crate::input::Reading;
use crate::method::Settings;
use crate::monitor::Monitor;
use crate::options::Draw;
use crate::planning::Planner;
use crate::questions::JobList;
use crate::results::CaseSummary;
use crate::stored::{Request, STUDY_FORMAT, Study, read_as_stored, run_folder};

pub struct Source<'a> {
    /// `None` for a case that was never on a disk.
    pub path: Option<PathBuf>,
    pub case: Cow<'a, Case>,
    /// Where the case is a sample, what it was drawn from and how.
    pub sampling: Option<(Sampler, Draw)>,
}

impl<'a> Source<'a> {
    /// For a case that has been read already.
    pub fn of(case: &'a Case) -> Self {
        Self {
            path: case.origin.path.clone(),
            case: Cow::Borrowed(case),
            sampling: None,
        }
    }

    pub fn drawn_from(sampler: Sampler, draw: Draw) -> Result<Self> {
        let case = sampler.draw(draw.scenarios, draw.seed)?;
        Ok(Self {
            path: sampler.base.origin.path.clone(),
            case: Cow::Owned(case),
            sampling: Some((sampler, draw)),
        })
    }

    /// The other folders that its source blocks may read from.
    pub fn allowed_folders(&self) -> &[PathBuf] {
        match &self.sampling {
            Some((sampler, _)) => &sampler.base.origin.allowed,
            None => &self.case.origin.allowed,
        }
    }

    fn read(path: &Path, draw: Option<Draw>, reading: &Reading) -> Result<Self> {
        if let Some(draw) = draw {
            return Self::drawn_from(Sampler::load_as(path, reading)?, draw);
        }
        let case = Case::load_as(path, reading)?;
        Ok(Self {
            path: case.origin.path.clone(),
            case: Cow::Owned(case),
            sampling: None,
        })
    }

    /// Reads a case, or draws a sample of one, and passes on the reader's remarks. `stored` is the hash that a folder has
    /// for it.
    pub fn load_as_stored(
        path: &Path,
        draw: Option<Draw>,
        stored: Option<&str>,
        reading: &Reading,
        monitor: &Monitor,
    ) -> Result<Self> {
        let read = |reading: &Reading| Self::read(path, draw, reading);
        let source = match stored {
            Some(hash) => read_as_stored(reading, read, |source| source.case.fingerprint.matches(hash))?,
            None => read(reading)?,
        };
        source.case.remarks.pass_on(reading.is_strict, monitor)?;
        Ok(source)
    }

    /// Reads a case for work that the run folder `out` may hold part of.
    pub fn load(
        path: &Path,
        draw: Option<Draw>,
        out: Option<&Path>,
        reading: &Reading,
        monitor: &Monitor,
    ) -> Result<Self> {
        let stored = out.and_then(run_folder::case_hash);
        Self::load_as_stored(path, draw, stored.as_deref(), reading, monitor)
    }

    /// The case's hash as the run folder has it, if that was made from this case; and else as a new folder gets it.
    pub fn hash_for(&self, out: Option<&Path>) -> String {
        let stored = out.and_then(run_folder::case_hash);
        self.case.fingerprint.hash_beside(stored.as_deref()).to_owned()
    }

    /// Adds to the case's own warnings, and passes these on.
    pub fn warn(&mut self, warnings: Vec<String>, is_strict: bool, monitor: &Monitor) -> Result<()> {
        if !warnings.is_empty() {
            Remarks {
                warnings: warnings.clone(),
                notes: Vec::new(),
            }
            .pass_on(is_strict, monitor)?;
            self.case.to_mut().remarks.warnings.extend(warnings);
        }
        Ok(())
    }

    /// The path as JSON can hold it.
    pub fn stored_path(&self) -> Option<PathBuf> {
        self.path
            .as_ref()
            .map(|path| path.to_string_lossy().into_owned().into())
    }

    pub fn study(&self, request: Request, job_list: JobList, tasks: Option<usize>) -> Study {
        Study {
            format: STUDY_FORMAT,
            scdgen: env!("CARGO_PKG_VERSION").to_owned(),
            case_path: self.stored_path().unwrap_or_default(),
            draw: self.sampling.as_ref().map(|(_, draw)| *draw),
            request,
            tasks: job_list.split_into_tasks(tasks),
            job_list,
            summary: CaseSummary::of(&self.case),
            starts: Vec::new(),
        }
    }

    /// A planner of its case, whose searches try these designs first.
    pub fn planner<'s>(&'s self, settings: &'s Settings, starts: &[RoadMap]) -> Planner<'s> {
        let mut planner = Planner::new(&self.case, settings).starting_from(starts);
        planner.sampling = self.sampling.as_ref().map(|(sampler, draw)| (sampler, draw.scenarios));
        planner
    }
}
