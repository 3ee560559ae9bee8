//! The case that a piece of work is about, and where it came from.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::case::{Case, Sampler};
use crate::monitor::Monitor;
use crate::planning::{Performed, Planner, perform};
use crate::results::{CaseSummary, Draw, Job, JobList, Request, STUDY_FORMAT, Study};

pub struct Source<'a> {
    /// `None` for a case that the caller holds in memory.
    pub path: Option<PathBuf>,
    pub case: Cow<'a, Case>,
    pub sampling: Option<(Sampler, Draw)>,
}

impl<'a> Source<'a> {
    pub fn in_memory(case: &'a Case) -> Self {
        Self { path: None, case: Cow::Borrowed(case), sampling: None }
    }

    /// Reads a case, or draws a sample of one, and passes on the reader's remarks.
    pub fn load(path: &Path, draw: Option<Draw>, monitor: &Monitor) -> Result<Self> {
        let sampling = draw.map(|draw| Sampler::load(path).map(|sampler| (sampler, draw))).transpose()?;
        let case = match &sampling {
            Some((sampler, draw)) => sampler.draw(draw.scenarios, draw.seed)?,
            None => Case::load(path)?,
        };
        let remarks = sampling.as_ref().map_or(&case.remarks, |(sampler, _)| &sampler.remarks);
        remarks.iter().for_each(|remark| monitor.remark(remark));
        Ok(Self { path: Some(std::path::absolute(path)?), case: Cow::Owned(case), sampling })
    }

    /// The path as JSON can hold it.
    pub fn stored_path(&self) -> Option<PathBuf> {
        self.path.as_ref().map(|path| path.to_string_lossy().into_owned().into())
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
        }
    }

    pub fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        perform(planner, job, self.sampling.as_ref().map(|(sampler, draw)| (sampler, draw.scenarios)))
    }
}
