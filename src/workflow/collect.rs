//! Reads solutions that were made elsewhere for a build folder.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::manifest::Manifest;
use super::runner::Source;
use crate::case::Case;
use crate::formats::{Format, read_solution};
use crate::method::costing::{Verified, describe};
use crate::method::{Performed, Planner, failure};
use crate::model::{Checker, Extensive, Framing, Sizes, Tolerance};
use crate::program::Ending;
use crate::results::{Agenda, Job, Row, Solved, Status, Summary};

pub struct Collection {
    folder: PathBuf,
    manifest: Manifest,
    format: Format,
    pub source: Source,
    sizes: Sizes,
}

impl Collection {
    pub fn open(folder: &Path) -> Result<Self> {
        let manifest = Manifest::read(folder)?;
        ensure!(!manifest.models.is_empty(), "{}: its manifest lists no model", folder.display());
        let format = manifest
            .model_format
            .matrix_format()
            .context("an AMPL build has no solution files to collect; build with --format nl for that")?;
        let original =
            manifest.case_path.as_ref().map(|path| folder.join(path)).filter(|path| crate::case::is_case(path));
        let source = match original {
            Some(path) => {
                let source = Source::load(&path, None)?;
                let stale = || {
                    format!(
                        "{}: its solutions are stale, as the case {} has changed since; build again",
                        folder.display(),
                        path.display()
                    )
                };
                ensure!(source.case.fingerprint == manifest.case_hash, stale());
                source
            }
            None => {
                let copy = Source::load(&folder.join(&manifest.case_copy), None)?;
                Source {
                    case: Case {
                        name: manifest.case_name.clone(),
                        fingerprint: manifest.case_hash.clone(),
                        ..copy.case
                    },
                    ..copy
                }
            }
        };
        let sizes = Sizes::ignoring_costs_above(&source.case, manifest.highest_ordinary_cost);
        Ok(Self { folder: folder.to_owned(), format, sizes, manifest, source })
    }

    pub fn agenda(&self) -> Agenda {
        Agenda {
            summary: Summary::Rows,
            jobs: self.manifest.models.iter().map(|model| model.job.clone()).collect(),
            notes: Vec::new(),
        }
    }

    /// The job's row. With a planner, the solution's design gets its exact best plan.
    pub fn collect(&self, job: &Job, planner: Option<&mut Planner>, prove: bool) -> Result<Performed> {
        let name = format!("{}.sol", job.file_stem());
        let solved = match self.folder.join(&name) {
            path if path.exists() => {
                self.read(job, &path, planner, prove).with_context(|| format!("{name} is refused"))
            }
            _ => Ok(Row::without_plan(job, Status::NoSolution, format!("there is no {name}")).into()),
        };
        Ok((vec![solved.or_else(|error| failure(job, &error))?], None))
    }

    fn read(&self, job: &Job, path: &Path, planner: Option<&mut Planner>, prove: bool) -> Result<Solved> {
        let case = &self.source.case;
        let extensive = Extensive::new(case, &self.sizes, &job.target, &Framing::fresh(self.manifest.quadratic));
        let model = extensive.model(&job.model_name());
        let solution = read_solution(path, &model, self.format)?;
        let values = match (solution.ending, solution.values) {
            (Ending::Infeasible | Ending::Unbounded, _) => return self.infeasible(job, planner),
            (_, None) => {
                return Ok(Row::without_plan(
                    job,
                    Status::NoSolution,
                    format!("{}.sol holds no plan", job.file_stem()),
                )
                .into());
            }
            (_, Some(values)) => values,
        };
        ensure!(
            extensive.bears_stamp(&values),
            "it is stale, cut short or from another model: its stamp isn't {}",
            extensive.stamp()
        );
        // Solvers hold rows to 1e-6 in the model's units, and a binary may be as far from whole.
        let tolerance = Tolerance { share: 1e-5, quantity: 1e-4 * self.sizes.typical_demand };
        let plan = extensive.plan(&values);
        let breakdowns = Checker { case, tolerance }.verify(&plan).context("its plan is infeasible")?;
        let approximate = !self.manifest.quadratic && job.target.limits_variance();
        let unproven = if approximate {
            "its model only approximates the variance, and it has had no second stage"
        } else {
            "a solution file holds no bound, and it has had no second stage"
        };
        let (mut solved, caveat) = match planner {
            Some(planner) => {
                let solved =
                    planner.realise(job, &plan.design)?.context("its design can't keep the hard limits exactly")?;
                if prove {
                    planner.ledger.least_costs(&plan.design)?;
                    return planner.solve(job);
                }
                (solved, "--prove finishes it")
            }
            None => {
                let verified = Verified { plan, breakdowns };
                (
                    describe(case, &self.sizes, job, &verified, verified.costs()),
                    "with no solver to cost its design, waste isn't measured",
                )
            }
        };
        solved.row.message = Some(format!("not proven: {unproven}; {caveat}"));
        Ok(solved)
    }

    /// A solver's word that there is no plan counts only if our own search agrees.
    fn infeasible(&self, job: &Job, planner: Option<&mut Planner>) -> Result<Solved> {
        let Some(planner) = planner else {
            bail!("it says that the model is infeasible, and there is no solver here to confirm that")
        };
        let row = planner.confirm_infeasible(job)?;
        Ok(row.context("it says that the model is infeasible, and the model has a plan")?.into())
    }
}
