//! Reads solutions that were made elsewhere for a build folder.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde_json::json;

use super::decoder::Decoder;
use super::runner::{RunEnd, Runner};
use super::source::Source;
use super::starts::read_starts;
use super::stored_model::StoredModel;
use super::study_run::StudyRun;
use crate::case::{Case, Fingerprint, Remarks};
use crate::errors::FolderMismatch;
use crate::input::Reading;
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
use crate::stored::{Request, is_like_released_copy};
use crate::text::sha256;
use crate::tolerances::{COLLECTED_QUANTITY, COLLECTED_SHARE, FILE_FEASIBILITY};
use crate::two_stage::extensive::TANGENT_ERROR;

pub struct Collect<'a> {
    pub folder: &'a Path,
    /// Search on from each solution until its row is proven.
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
        let format = (manifest.model_format.matrix_format())
            .context("an AMPL build has no solution files to collect; build with --format nl for that")?;
        let source = self.source(manifest)?;
        let case: &Case = &source.case;
        let decoder = &Decoder::new(&manifest.legend, case).with_context(|| folder.display().to_string())?;
        // A build without the embedded solver can still verify plans where no solver is installed.
        let is_optional = self.solving.choice.solver.is_none() && !self.prove && !cfg!(feature = "embedded");
        let settings = self.solving.settings(None, self.threads, monitor);
        let settings = if is_optional { settings.ok() } else { Some(settings?) };
        let deadline = settings
            .as_ref()
            .map(|settings| settings.deadline.clone())
            .unwrap_or_default();
        let starts = read_starts(&self.solving.starts, case, monitor)?;

        let jobs: Vec<Job> = manifest.models.iter().map(|model| model.job.clone()).collect();
        let request = Request {
            command: "collect".to_owned(),
            case_hash: source.hash_for(self.out),
            options: json!({"goals": sha256(serde_json::to_vec(&jobs)?)[..12]}),
            solving: json!({}),
            solver_version: None,
        };
        let out = self
            .out
            .map(|out| RunFolder::claim(out, &request, Access::Exclusive, monitor))
            .transpose()?;
        let out = out.map(|claim| claim.0);
        let study = source.study(request, JobList::new(Run, jobs, None), None);
        out.iter().try_for_each(|out| out.save_study(&study))?;

        let big_numbers = BigNumbers::of(case);
        let quantity = COLLECTED_QUANTITY * typical_quantity(case);
        let mut collector = Collector {
            checker: Checker {
                case,
                tolerance: Tolerance {
                    share: COLLECTED_SHARE,
                    quantity,
                },
            },
            big_numbers,
            planner: settings
                .as_ref()
                .map(|settings| Planner::new(case, settings).starting_from(&starts)),
            prove: self.prove,
        };
        // Solution files may have changed, so no earlier row is kept.
        let mut run = StudyRun::afresh(&study, out.as_ref(), monitor).keeping_plans(self.keeps_plans);
        let worked = run.work_on_all(case, &deadline, |job| {
            let built = manifest
                .models
                .iter()
                .find(|model| model.job == *job)
                .context("each job has a model")?;
            let solved = collector.collect(&StoredModel {
                folder,
                manifest,
                built,
                format,
                case,
                decoder,
            });
            Ok(match solved {
                Ok(solved) => solved.into(),
                Err(error) => failed_row(job, &error, &monitor.cancellation)?.into(),
            })
        });
        Runner::end(&run, worked)
    }

    /// The case itself if it is still there, so that a change to it is noticed; or else its copy.
    fn source(&self, manifest: &Manifest) -> Result<Source<'static>> {
        let original = manifest
            .case_path
            .as_ref()
            .map(|path| self.folder.join(path))
            .filter(|path| crate::input::is_case(path));
        let Some(path) = original else {
            // The copy is as the case was read, so the warnings that count are those of the original.
            let path = self.folder.join(&manifest.case_copy);
            let remarks = Remarks {
                warnings: manifest.warnings.clone(),
                ..Remarks::default()
            };
            let mut copy = Source::load(&path, None, None, &Reading::default(), &Monitor::default())?;
            remarks.pass_on(self.reading.is_strict, self.monitor)?;
            let case = copy.case.to_mut();
            case.name.clone_from(&manifest.case_name);
            case.fingerprint = Fingerprint {
                hash: manifest.case_hash.clone(),
                ..Fingerprint::default()
            };
            case.remarks = remarks;
            return Ok(copy);
        };
        let mut source = Source::load_as_stored(&path, None, Some(&manifest.case_hash), self.reading, self.monitor)?;
        let copy = self.folder.join(&manifest.case_copy);
        ensure!(
            source.case.fingerprint.matches(&manifest.case_hash)
                && is_like_released_copy(&source.case, &manifest.case_hash, &copy)?,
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
}

struct Collector<'a> {
    checker: Checker<'a>,
    big_numbers: BigNumbers,
    /// With one, a solution's design gets its exact best plan.
    planner: Option<Planner<'a>>,
    prove: bool,
}

impl Collector<'_> {
    fn collect(&mut self, model: &StoredModel) -> Result<Solved> {
        let job = &model.built.job;
        let name = format!("{}.sol", model.built.job.file_stem());
        let path = model.folder.join(&name);
        if !path.exists() {
            return Ok(Row::without_plan(job, Status::NoSolution, format!("there is no {name}")).into());
        }
        let solved = self.read(model, &path).with_context(|| format!("{name} is refused"))?;
        Ok(
            solved
                .unwrap_or_else(|| Row::without_plan(job, Status::NoSolution, format!("{name} holds no plan")).into()),
        )
    }

    fn read(&mut self, model: &StoredModel, path: &Path) -> Result<Option<Solved>> {
        let job = &model.built.job;
        let solution = model.read(path)?;
        let values = match (solution.ending, &solution.values) {
            (Ending::Infeasible | Ending::Unbounded, _) => return self.infeasible(job).map(Some),
            (_, None) => return Ok(None),
            (_, Some(values)) => values,
        };
        let verified = model.plan(values).and_then(|plan| self.checker.verify(plan));
        if verified.is_err() && solution.may_be_unfinished() {
            return Ok(None);
        }
        model.check_stamp(values)?;
        let causes = solution.likely_causes();
        let verified =
            verified.map_err(|error| anyhow::anyhow!("its plan is infeasible, as {error:#}; is it {causes}?"))?;
        let point = self.checker.case.probabilities().point(&verified.costs(), &job.target);
        if let Some(stated) = solution.objective {
            let checked = model.check_objective(stated, values, &verified.costs(), point.size());
            checked.map_err(|error| anyhow::anyhow!("{error}; is it {causes}?"))?;
        }
        let is_approximate = !model.manifest.quadratic && job.target.limits_variance();
        let excess = job.target.excess(point, job.target.caps(f64::INFINITY));
        let keeps_limits = excess <= FILE_FEASIBILITY + if is_approximate { TANGENT_ERROR } else { 0.0 };
        ensure!(
            keeps_limits || self.planner.is_some(),
            "its plan doesn't keep the hard limits"
        );
        self.finish(job, verified, is_approximate).map(Some)
    }

    fn finish(&mut self, job: &Job, verified: VerifiedPlan, is_approximate: bool) -> Result<Solved> {
        let (mut solved, caveat) = match &mut self.planner {
            Some(planner) => {
                let solved = planner.realise(job, &planner.program.decisions_of(&verified.plan.road_map))?;
                let solved = solved.context("its design can't keep the hard limits exactly")?;
                if self.prove {
                    return planner
                        .solve(job)
                        .and_then(|proven| planner.without_idle_choices(job, proven));
                }
                (solved, "--prove finishes it")
            }
            None => {
                let costs = verified.costs();
                let solved = describe(self.checker.case, self.big_numbers, job, verified, costs);
                (solved, "with no solver to cost its design, waste isn't measured")
            }
        };
        let cause = if is_approximate {
            "its model only approximates the variance"
        } else {
            "a solution file holds no bound"
        };
        solved.row.message = Some(format!("not proven: {cause}, and it has had no tie-breaking; {caveat}"));
        Ok(solved)
    }

    /// A solver's word that there is no plan counts only if our own search agrees.
    fn infeasible(&mut self, job: &Job) -> Result<Solved> {
        let Some(planner) = &mut self.planner else {
            bail!("it says that the model is infeasible, and there is no solver here to confirm that")
        };
        let row = planner.confirm_infeasible(job)?;
        Ok(row
            .context("it says that the model is infeasible, and the model has a plan")?
            .into())
    }
}
