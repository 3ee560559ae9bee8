//! The case that a piece of work is about, and where it came from.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use anyhow::{Error, Result};

use crate::case::{Case, Policy, Remarks};
use crate::derive::Draw;
use crate::derive::Sampler;
use crate::input::Reading;
use crate::method::Settings;
use crate::monitor::Monitor;
use crate::objectives::Foresight;
use crate::options::Measures;
use crate::planning::Planner;
use crate::questions::{JobList, NamedDesign};
use crate::results::CaseSummary;
use crate::stored::{Request, STUDY_FORMAT, Study, read_as_stored, run_folder};

pub struct Source<'a> {
    /// A case that was never on a disk has no path.
    pub path: Option<PathBuf>,
    pub case: Cow<'a, Case>,
    /// Where the case is a sample, what it was drawn from and how.
    pub sampling: Option<(Sampler, Draw)>,
    /// The case's hash in the run folder that it was loaded for, which saves reading run.json for it again.
    pub run_folder_hash: Option<String>,
}

impl<'a> Source<'a> {
    /// Borrows a case that has been read already.
    pub fn of(case: &'a Case) -> Self {
        Self {
            path: case.origin.path.clone(),
            case: Cow::Borrowed(case),
            sampling: None,
            run_folder_hash: None,
        }
    }

    pub fn drawn_from(sampler: Sampler, draw: Draw) -> Result<Self> {
        let case = sampler.draw_as(&draw)?;
        Ok(Self {
            path: sampler.base.origin.path.clone(),
            case: Cow::Owned(case),
            sampling: Some((sampler, draw)),
            run_folder_hash: None,
        })
    }

    /// The other folders that the case's source blocks may read from.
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
            run_folder_hash: None,
        })
    }

    /// Reads a case, or draws a sample of one, and passes on the reader's remarks. `stored_hash` is the hash that a
    /// folder has for it.
    pub fn load_as_stored(
        path: &Path,
        draw: Option<Draw>,
        stored_hash: Option<&str>,
        reading: &Reading,
        monitor: &Monitor,
    ) -> Result<Self> {
        let read = |reading: &Reading| Self::read(path, draw.clone(), reading);
        let source = match stored_hash {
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
        let stored_hash = out.and_then(run_folder::case_hash);
        let mut source = Self::load_as_stored(path, draw, stored_hash.as_deref(), reading, monitor)?;
        source.run_folder_hash = stored_hash;
        Ok(source)
    }

    /// The case's hash as the run folder has it, if that was made from this case; and else as a new folder gets it.
    /// If the case was loaded for a run folder, `out` must be the same one.
    pub fn hash_for(&self, out: Option<&Path>) -> String {
        let stored_hash = match &self.run_folder_hash {
            Some(hash) => Some(hash.clone()),
            None => out.and_then(run_folder::case_hash),
        };
        self.case.fingerprint.hash_beside(stored_hash.as_deref()).to_owned()
    }

    /// Puts a notice in the place of the case's own. The case's hash stays that of its files.
    pub fn set_notice(&mut self, notice: Option<usize>) {
        if self.case.notice != notice {
            self.case.to_mut().notice = notice;
        }
        if let Some((sampler, _)) = &mut self.sampling {
            sampler.base.notice = notice;
        }
    }

    /// The source with the notice that the options ask for, or else that of the case, or else the one that a given
    /// design needs.
    pub fn with_notice(
        mut self,
        measures: &Measures,
        design: Option<&NamedDesign>,
        is_strict: bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut notice = measures.notice_for(&self.case)?;
        if notice.is_none() && measures.foresight != Some(Foresight::Full) {
            notice = design.and_then(|design| design.longest_notice(&self.case));
            if let Some(notice) = notice {
                monitor.note(format_args!(
                    "the design's decisions differ between scenarios, so it is taken with --notice {notice}"
                ));
            }
        }
        self.set_notice(notice);
        if notice.is_some() {
            self.case.check_memory().map_err(Error::msg)?;
        }
        if !measures.foresight_for(&self.case).is_full() {
            self.warn(Vec::from_iter(self.case.separate_paths_warning()), is_strict, monitor)?;
        }
        Ok(self)
    }

    /// Passes on further warnings, and adds them to the case's own.
    pub fn warn(&mut self, warnings: Vec<String>, is_strict: bool, monitor: &Monitor) -> Result<()> {
        if warnings.is_empty() {
            return Ok(());
        }

        let remarks = Remarks {
            warnings,
            notes: Vec::new(),
        };
        remarks.pass_on(is_strict, monitor)?;
        self.case.to_mut().remarks.warnings.extend(remarks.warnings);
        Ok(())
    }

    /// The path as JSON can hold it.
    pub fn stored_path(&self) -> Option<PathBuf> {
        let path = self.path.as_ref()?;
        Some(PathBuf::from(path.to_string_lossy().into_owned()))
    }

    pub fn study(&self, request: Request, job_list: JobList, tasks: Option<usize>) -> Study {
        Study {
            format: STUDY_FORMAT,
            scdgen: env!("CARGO_PKG_VERSION").to_owned(),
            case_path: self.stored_path().unwrap_or_default(),
            draw: self.sampling.as_ref().map(|(_, draw)| draw.clone()),
            notice: self.case.notice,
            request,
            tasks: job_list.split_into_tasks(tasks),
            job_list,
            summary: CaseSummary::of(&self.case),
            starts: Vec::new(),
        }
    }

    /// A planner for the case, whose searches try these designs first.
    pub fn planner<'s>(&'s self, settings: &'s Settings, starts: &[Policy]) -> Planner<'s> {
        let mut planner = Planner::new(&self.case, settings).starting_from(starts);
        planner.sampling = self.sampling.as_ref();
        planner
    }
}
