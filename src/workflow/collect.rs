//! Reads solutions that were made elsewhere for a build folder.

use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde_json::json;

use super::decoder::Decoder;
use super::runner::RunEnd;
use super::source::Source;
use super::starts::read_starts;
use super::stored_model::StoredModel;
use super::study_run::StudyRun;
use crate::case::{Case, Fingerprint, Remarks};
use crate::errors::FolderMismatch;
use crate::input::Reading;
use crate::method::{Deadline, Settings};
use crate::model::{BigNumbers, Checker, Tolerance, VerifiedPlan, typical_quantity};
use crate::monitor::Monitor;
use crate::options::Solving;
use crate::planning::{Planner, describe};
use crate::program::Ending;
use crate::questions::run::Run;
use crate::questions::{JobList, failed_row};
use crate::results::{Job, Row, Solved, Status};
use crate::stored::manifest::Manifest;
use crate::stored::run_folder::RunFolder;
use crate::stored::store::Access;
use crate::stored::{Request, Study, is_like_released_copy};
use crate::text::sha256;
use crate::tolerances::{COLLECTED_QUANTITY, COLLECTED_SHARE, FILE_FEASIBILITY};
use crate::two_stage::extensive::TANGENT_ERROR;

pub struct Collect<'a> {
    pub folder: &'a Path,
    /// Whether to search on from each solution until its row is proven.
    pub prove: bool,
    pub solving: Solving,
    pub threads: Option<usize>,
    pub out: Option<&'a Path>,
    pub keeps_plans: bool,
    pub reading: &'a Reading,
    pub monitor: &'a Monitor,
}

impl Collect<'_> {
    pub fn run(&self) -> Result<RunEnd> {
        let folder = self.folder;
        let monitor = self.monitor;
        let manifest = &Manifest::read(self.folder)?;
        ensure!(
            !manifest.models.is_empty(),
            "{}: its manifest lists no model",
            folder.display()
        );
        let format = manifest
            .model_format
            .matrix_format()
            .context("an AMPL build has no solution files to collect; build with --format nl for that")?;

        let mut source = self.source(manifest)?;
        source.set_notice(manifest.notice);
        let case: &Case = &source.case;
        let decoder = &Decoder::new(&manifest.legend, case).with_context(|| folder.display().to_string())?;
        let settings = self.settings()?;
        let starts = read_starts(&self.solving.starts, case, monitor)?;
        let (study, out) = self.plan_study(manifest, &source)?;

        let mut deadline = Deadline::default();
        let mut planner = None;
        if let Some(settings) = &settings {
            deadline = settings.deadline.clone();
            planner = Some(Planner::new(case, settings).starting_from(&starts));
        }
        let mut collector = Collector::new(case, planner, self.prove);

        // Solution files may have changed, so no earlier row is kept.
        let mut run = StudyRun::afresh(&study, out.as_ref(), monitor).keeping_plans(self.keeps_plans);
        let worked = run.work_on_all(case, &deadline, |job| {
            let built = manifest.models.iter().find(|model| model.job == *job);
            let model = StoredModel {
                folder,
                manifest,
                built: built.context("each job has a model")?,
                format,
                case,
                decoder,
            };
            match collector.collect(&model) {
                Ok(solved) => Ok(solved.into()),
                Err(error) => Ok(failed_row(job, &error, &monitor.cancellation)?.into()),
            }
        });
        RunEnd::of(&run, worked)
    }

    /// Without the embedded solver, plans can still be verified where no solver is installed. There are then no
    /// settings.
    fn settings(&self) -> Result<Option<Settings>> {
        let is_optional = self.solving.choice.solver.is_none() && !self.prove && !cfg!(feature = "embedded");
        match self.solving.settings(None, self.threads, self.monitor) {
            Ok(settings) => Ok(Some(settings)),
            Err(_) if is_optional => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Makes a study of the manifest's jobs, and saves it in the run folder if there is to be one.
    fn plan_study(&self, manifest: &Manifest, source: &Source) -> Result<(Study, Option<RunFolder>)> {
        let jobs: Vec<Job> = manifest.models.iter().map(|model| model.job.clone()).collect();
        let jobs_hash = sha256(serde_json::to_vec(&jobs)?);
        let request = Request {
            command: "collect".to_owned(),
            case_hash: source.hash_for(self.out),
            options: json!({"goals": jobs_hash[..12]}),
            solving: json!({}),
            solver_version: None,
        };
        let study = source.study(request, JobList::new(Run, jobs, None), None);

        let Some(out) = self.out else {
            return Ok((study, None));
        };
        let (folder, _) = RunFolder::claim(out, &study.request, Access::Exclusive, self.monitor)?;
        folder.save_study(&study)?;
        Ok((study, Some(folder)))
    }

    /// The case itself if it is still there, so that a change to it is noticed; or else its copy.
    fn source(&self, manifest: &Manifest) -> Result<Source<'static>> {
        if let Some(path) = &manifest.case_path {
            let path = self.folder.join(path);
            if crate::input::is_case(&path) {
                return self.load_original(manifest, &path);
            }
        }
        self.load_copy(manifest)
    }

    fn load_original(&self, manifest: &Manifest, path: &Path) -> Result<Source<'static>> {
        let mut source = Source::load_as_stored(path, None, Some(&manifest.case_hash), self.reading, self.monitor)?;
        let copy = self.folder.join(&manifest.case_copy);
        let is_unchanged = source.case.fingerprint.matches(&manifest.case_hash)
            && is_like_released_copy(&source.case, &manifest.case_hash, &copy)?;
        ensure!(
            is_unchanged,
            FolderMismatch(format!(
                "{}: its solutions are stale, as the case {} has changed since; build again",
                self.folder.display(),
                path.display()
            ))
        );

        // The run folder gets the same hash, whether the case or its copy is read.
        source.case.to_mut().fingerprint.hash.clone_from(&manifest.case_hash);
        Ok(source)
    }

    fn load_copy(&self, manifest: &Manifest) -> Result<Source<'static>> {
        let path = self.folder.join(&manifest.case_copy);
        let mut copy = Source::load(&path, None, None, &Reading::default(), &Monitor::default())?;

        // The copy is as the case was read, so the warnings that count are those of the original.
        let remarks = Remarks {
            warnings: manifest.warnings.clone(),
            ..Remarks::default()
        };
        remarks.pass_on(self.reading.is_strict, self.monitor)?;

        let case = copy.case.to_mut();
        case.name.clone_from(&manifest.case_name);
        case.fingerprint = Fingerprint {
            hash: manifest.case_hash.clone(),
            ..Fingerprint::default()
        };
        case.remarks = remarks;
        Ok(copy)
    }
}

/// Verifies solution files, and makes a row of each.
struct Collector<'a> {
    checker: Checker<'a>,
    big_numbers: BigNumbers,
    /// With a planner, a solution's design gets its exact best plan.
    planner: Option<Planner<'a>>,
    prove: bool,
}

impl<'a> Collector<'a> {
    fn new(case: &'a Case, planner: Option<Planner<'a>>, prove: bool) -> Self {
        let tolerance = Tolerance {
            share: COLLECTED_SHARE,
            quantity: COLLECTED_QUANTITY * typical_quantity(case),
        };
        Self {
            checker: Checker { case, tolerance },
            big_numbers: BigNumbers::of(case),
            planner,
            prove,
        }
    }

    fn collect(&mut self, model: &StoredModel) -> Result<Solved> {
        let job = &model.built.job;
        let name = format!("{}.sol", job.file_stem());
        let path = model.folder.join(&name);
        if !path.exists() {
            return Ok(Row::without_plan(job, Status::NoSolution, format!("there is no {name}")).into());
        }

        match self.read(model, &path).with_context(|| format!("{name} is refused"))? {
            Some(solved) => Ok(solved),
            None => Ok(Row::without_plan(job, Status::NoSolution, format!("{name} holds no plan")).into()),
        }
    }

    /// The row for a solution file, or `None` if the solver stopped before it had a plan.
    fn read(&mut self, model: &StoredModel, path: &Path) -> Result<Option<Solved>> {
        let job = &model.built.job;
        let solution = model.read_solution(path)?;
        let values = match (solution.ending, &solution.values) {
            (Ending::Infeasible | Ending::Unbounded, _) => return self.confirm_infeasible(job).map(Some),
            (_, None) => return Ok(None),
            (_, Some(values)) => values,
        };

        let verified = model.plan(values).and_then(|plan| self.checker.verify(plan));
        if verified.is_err() && solution.may_be_unfinished() {
            return Ok(None);
        }
        model.check_stamp(values)?;
        let causes = solution.likely_causes();
        let verified = verified.map_err(|error| anyhow!("its plan is infeasible, as {error:#}; is it {causes}?"))?;

        let costs = verified.costs();
        let point = self.checker.case.probabilities().point(&costs, &job.target);
        if let Some(stated) = solution.objective {
            let checked = model.check_objective(stated, values, &costs, point.size());
            checked.map_err(|error| anyhow!("{error}; is it {causes}?"))?;
        }

        let is_approximate = !model.manifest.quadratic && job.target.limits_variance();
        let excess = job.target.excess(point, job.target.caps(f64::INFINITY));
        let approximation_error = if is_approximate { TANGENT_ERROR } else { 0.0 };
        let keeps_limits = excess <= FILE_FEASIBILITY + approximation_error;
        ensure!(
            keeps_limits || self.planner.is_some(),
            "its plan doesn't keep the hard limits"
        );
        self.finish(job, verified, is_approximate).map(Some)
    }

    /// Makes the row of a verified plan, and either proves it or says why it isn't proven.
    fn finish(&mut self, job: &Job, verified: VerifiedPlan, is_approximate: bool) -> Result<Solved> {
        let mut solved;
        let caveat;
        if let Some(planner) = &mut self.planner {
            let design = planner.program.decisions_of(&verified.plan.policy);
            solved = planner
                .realise(job, &design)?
                .context("its design can't keep the hard limits exactly")?;
            if self.prove {
                let proven = planner.solve(job)?;
                return planner.without_idle_choices(job, proven);
            }
            caveat = "--prove finishes it";
        } else {
            let costs = verified.costs();
            solved = describe(self.checker.case, self.big_numbers, job, verified, costs);
            caveat = "with no solver to cost its design, waste isn't measured";
        }

        let cause = if is_approximate {
            "its model only approximates the variance"
        } else {
            "a solution file holds no bound"
        };
        solved.row.message = Some(format!("not proven: {cause}, and it has had no tie-breaking; {caveat}"));
        Ok(solved)
    }

    /// A solver's word that there is no plan counts only if our own search agrees.
    fn confirm_infeasible(&mut self, job: &Job) -> Result<Solved> {
        let Some(planner) = &mut self.planner else {
            bail!("it says that the model is infeasible, and there is no solver here to confirm that")
        };
        let row = planner.confirm_infeasible(job)?;
        let row = row.context("it says that the model is infeasible, and the model has a plan")?;
        Ok(row.into())
    }
}
