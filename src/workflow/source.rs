//! The case that a piece of work is about, and where it came from.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::case::{Case, Remarks};
use crate::derive::Sampler;
use crate::input::{CaseFormat, Reading};
use crate::monitor::Monitor;
use crate::planning::{Planner, perform};
use crate::results::folder::read_study;
use crate::results::{CaseSummary, Draw, Job, JobList, Performed, Request, STUDY_FORMAT, Study};

pub struct Source<'a> {
    /// `None` for a case that was never on a disk.
    pub path: Option<PathBuf>,
    pub case: Cow<'a, Case>,
    pub sampling: Option<(Sampler, Draw)>,
}

fn stored_hash(out: Option<&Path>) -> Option<String> {
    Some(read_study(out?).ok()?.request.case_hash)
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
        let path = sampler.base.origin.path.clone();
        let case = Cow::Owned(sampler.draw(draw.scenarios, draw.seed)?);
        Ok(Self {
            path,
            case,
            sampling: Some((sampler, draw)),
        })
    }

    /// The other folders that its source blocks may read from.
    pub fn allowed_folders(&self) -> &[PathBuf] {
        &self
            .sampling
            .as_ref()
            .map_or(&*self.case, |(sampler, _)| &sampler.base)
            .origin
            .allowed
    }

    fn read(path: &Path, draw: Option<Draw>, reading: &Reading) -> Result<Self> {
        let Some(draw) = draw else {
            let case = Case::load_as(path, reading)?;
            return Ok(Self {
                path: case.origin.path.clone(),
                case: Cow::Owned(case),
                sampling: None,
            });
        };
        Self::drawn_from(Sampler::load_as(path, reading)?, draw)
    }

    /// Reads a case, or draws a sample of one, and passes on the reader's remarks.
    ///
    /// `stored` is the hash that a folder has for it. A folder that was made when the case was read in an earlier
    /// format goes on with that reading.
    pub fn load_as_stored(
        path: &Path,
        draw: Option<Draw>,
        stored: Option<&str>,
        reading: &Reading,
        monitor: &Monitor,
    ) -> Result<Self> {
        let is_stored = |source: &Self| stored.is_none_or(|stored| source.case.fingerprint.matches(stored));
        let in_format = |format| {
            Self::read(
                path,
                draw,
                &Reading {
                    format: Some(format),
                    ..reading.clone()
                },
            )
            .ok()
        };
        let source = match Self::read(path, draw, reading) {
            Ok(source) if is_stored(&source) => source,
            now if stored.is_none() => now?,
            now => CaseFormat::EARLIER
                .into_iter()
                .filter_map(in_format)
                .find(is_stored)
                .map_or(now, Ok)?,
        };
        source.case.remarks.pass_on(reading.is_strict, monitor)?;
        Ok(source)
    }

    /// The same for work that `out` may hold part of.
    pub fn load(
        path: &Path,
        draw: Option<Draw>,
        out: Option<&Path>,
        reading: &Reading,
        monitor: &Monitor,
    ) -> Result<Self> {
        Self::load_as_stored(path, draw, stored_hash(out).as_deref(), reading, monitor)
    }

    /// The case's hash as the run folder has it, if that was made from this case; and else as a new folder gets it.
    pub fn hash_for(&self, out: Option<&Path>) -> String {
        self.case
            .fingerprint
            .hash_beside(stored_hash(out).as_deref())
            .to_owned()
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
            draw: self.sampling.as_ref().map(|sampling| sampling.1),
            request,
            tasks: job_list.split_into_tasks(tasks),
            job_list,
            summary: CaseSummary::of(&self.case),
            starts: Vec::new(),
        }
    }

    pub fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        perform(
            planner,
            job,
            self.sampling.as_ref().map(|(sampler, draw)| (sampler, draw.scenarios)),
        )
    }
}
