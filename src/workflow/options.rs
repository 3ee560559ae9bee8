//! What to solve and how, as the user gave it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::starts::Start;
use crate::case::{self, Case, Goal};
use crate::errors::blame_options;
use crate::formats::Format;
use crate::method::{Deadline, Method, Settings, Tuning};
use crate::monitor::Monitor;
use crate::objectives::{DEFAULT_ALPHA, Foresight, Objective, Recourse, Spread, Target};
use crate::results::{Job, JobKind};
use crate::solver::Solver;
use crate::templates::Templates;
use crate::tolerances::DEFAULT_GAP;

/// More of our own would only exhaust the system.
pub const MOST_THREADS: usize = 1024;

#[derive(Debug, Clone, Default, Serialize)]
pub struct Selection {
    pub goal: Vec<String>,
    pub minimize: Option<Objective>,
    pub alpha: Option<f64>,
    pub budget: Option<f64>,
    /// `None` for the case's own.
    pub recourse: Option<Recourse>,
    /// A run folder from before there was such an option resumes without it.
    #[serde(skip_serializing_if = "Foresight::is_full")]
    pub foresight: Foresight,
}

impl Selection {
    /// A target without aims. An option wins over the goal's own value, and that over the case's.
    pub fn base(&self, case: &Case, goal: Option<&Goal>) -> Result<Target> {
        let alpha = self.alpha.or(goal.and_then(|goal| goal.alpha)).unwrap_or(DEFAULT_ALPHA);
        ensure!(
            (0.0..1.0).contains(&alpha),
            "alpha must be at least 0 and below 1, not {alpha}"
        );
        let budget = self.budget.or(goal.and_then(|goal| goal.budget)).or(case.budget);
        ensure!(
            budget.is_none_or(|budget| budget.is_finite() && (budget >= 0.0 || case.can_earn())),
            "the budget must be a finite number, at least 0 unless the case has prices or savings"
        );
        Ok(Target {
            aims: [None; 3],
            spread: Spread::Variance,
            alpha,
            budget,
            recourse: self.recourse.unwrap_or(case.recourse),
            foresight: self.foresight,
        })
    }

    /// As a run folder stores it.
    pub fn stored(&self, case: &Case) -> Result<serde_json::Value> {
        Ok(serde_json::to_value(Self {
            recourse: self.recourse.or(Some(case.recourse)),
            ..self.clone()
        })?)
    }

    /// For work that is about one target: the least mean, unless it says otherwise.
    pub fn sole_job(&self, case: &Case) -> Result<Job> {
        ensure!(
            self.goal.len() <= 1,
            "a design is chosen for one goal, so give --goal once"
        );
        let minimize = self.minimize.or(self.goal.is_empty().then_some(Objective::Mean));
        Ok(Self {
            minimize,
            ..self.clone()
        }
        .jobs(case)?
        .remove(0))
    }

    /// No model file can forbid waste while it limits the variance. So there the case's own `recourse` gives way, though
    /// an option doesn't.
    pub fn jobs_to_build(&self, case: &Case, monitor: &Monitor) -> Result<Vec<Job>> {
        let mut jobs = self.jobs(case)?;
        for Job { id, target, .. } in jobs
            .iter_mut()
            .filter(|job| self.recourse.is_none() && job.target.limits_variance())
        {
            if std::mem::replace(&mut target.recourse, Recourse::Free) == Recourse::Optimal {
                monitor.remark(format_args!(
                    "warning: {id}: no model file can forbid waste while it limits the variance, so this one has free recourse"
                ));
            }
        }
        Ok(jobs)
    }

    /// For work that has the variance, the risk or several objectives in it.
    pub fn refuse_without_foresight(&self, what: &str, remedy: &str) -> Result<()> {
        ensure!(
            self.foresight.is_full(),
            "--foresight none finds the least mean or the least CVaR, and not {what}; {remedy}"
        );
        Ok(())
    }

    pub fn jobs(&self, case: &Case) -> Result<Vec<Job>> {
        ensure!(
            self.goal.is_empty() || self.minimize.is_none(),
            "choose goals or an objective to minimise, not both"
        );
        let remedy = "give --minimize mean or --minimize cvar";
        if let Some(objective @ (Objective::Variance | Objective::Risk)) = self.minimize {
            self.refuse_without_foresight(&format!("the least {}", objective.name()), remedy)?;
        }
        if self.goal.is_empty() && (self.minimize.is_some() || case.goals.is_empty()) {
            return Ok(vec![Job::minimizing(
                self.base(case, None)?,
                self.minimize.unwrap_or(Objective::Mean),
            )?]);
        }
        self.refuse_without_foresight("the goals of goals.csv", remedy)?;
        let mut goals: Vec<&Goal> = if self.goal.is_empty() {
            case.goals.iter().collect()
        } else {
            Vec::new()
        };
        for id in &self.goal {
            let goal = find_goal(case, id)?;
            if !goals.iter().any(|chosen| chosen.id == goal.id) {
                goals.push(goal);
            }
        }
        let job = |goal: &Goal| {
            Ok(Job {
                id: goal.id.clone(),
                kind: JobKind::Goal,
                target: goal.target(self.base(case, Some(goal))?),
            })
        };
        goals.into_iter().map(job).collect()
    }
}

fn find_goal<'a>(case: &'a Case, id: &str) -> Result<&'a Goal> {
    ensure!(
        !case.goals.is_empty(),
        "there is no goal {id:?}, as the case has no goals.csv"
    );
    let exact = case.goals.iter().find(|goal| goal.id == id);
    exact
        .or_else(|| case.goals.iter().find(|goal| case::same_name(&goal.id, id)))
        .with_context(|| {
            format!(
                "goals.csv has no goal {id:?}{}",
                case::did_you_mean(id, case.goals.iter().map(|goal| goal.id.as_str()))
            )
        })
}

/// Stored in a run folder, so that its tasks are solved alike anywhere.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Solving {
    pub solver: Option<String>,
    pub method: Method,
    /// In seconds.
    pub time_limit: Option<f64>,
    /// In seconds too. It is left out unless it is set, as is the gap in money, so that earlier releases' folders still match.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadline: Option<f64>,
    pub gap: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap_amount: Option<f64>,
    /// A run folder keeps the designs themselves, and resumes with any.
    #[serde(skip)]
    pub starts: Vec<Start>,
    pub solver_option: Vec<(String, String)>,
    pub model_format: Option<Format>,
    pub solvers_file: Option<PathBuf>,
    pub model_templates: Option<PathBuf>,
    pub threads: Option<usize>,
}

impl Solving {
    /// For a run folder, whose tasks start in any folder.
    pub fn with_absolute_paths(&self) -> Result<Self> {
        let absolute = |path: &Option<PathBuf>| path.as_ref().map(std::path::absolute).transpose();
        let model_templates = absolute(&self.model_templates)?.filter(|_| self.solver.is_some());
        Ok(Self {
            solvers_file: absolute(&self.solvers_file)?,
            model_templates,
            ..self.clone()
        })
    }

    /// `keep_in` is where an external solver's files are kept, and `jobs` is its threads unless those are set.
    pub fn settings(&self, keep_in: Option<&Path>, jobs: Option<usize>, monitor: &Monitor) -> Result<Settings> {
        self.checked_settings(keep_in, jobs, monitor).map_err(blame_options)
    }

    fn checked_settings(&self, keep_in: Option<&Path>, jobs: Option<usize>, monitor: &Monitor) -> Result<Settings> {
        let mut solver = Solver::find(self.solver.as_deref(), self.solvers_file.as_deref())?;
        solver.check_options(&self.solver_option)?;
        if let Solver::Command(command) = &mut solver {
            if let Some(format) = self
                .model_format
                .filter(|format| *format == Format::Smps || !command.external.abilities().formats.contains(format))
            {
                bail!(
                    "{} can't be run on {format} files; see `scdgen solvers`",
                    command.external.name()
                );
            }
            command.format = self.model_format;
            command.keep_in = keep_in.map(std::path::absolute).transpose()?;
            command.templates = Templates::from_option(self.model_templates.as_deref())?;
        }
        let gap = self.gap.unwrap_or(DEFAULT_GAP);
        ensure!(
            (0.0..=1.0).contains(&gap),
            "the gap must lie between 0 and 1, not {gap}"
        );
        ensure!(
            self.time_limit.is_none_or(|seconds| seconds > 0.0),
            "the time limit must be more than 0 seconds"
        );
        ensure!(
            self.deadline.is_none_or(|seconds| seconds > 0.0),
            "the deadline must be more than 0 seconds"
        );
        let gap_amount = self.gap_amount.unwrap_or(0.0);
        ensure!(
            gap_amount.is_finite() && gap_amount >= 0.0,
            "the gap amount must be a sum of money of at least 0, not {gap_amount}"
        );
        // Solvers refuse limits of centuries.
        let duration = |seconds: Option<f64>| seconds.filter(|&seconds| seconds < 1e9).map(Duration::from_secs_f64);
        let threads = self.threads.or(jobs).unwrap_or(0);
        let options = self.solver_option.clone();
        let settings = Settings {
            solver,
            method: self.method,
            time_limit: duration(self.time_limit),
            deadline: Deadline::after(monitor.started.unwrap_or_else(Instant::now), duration(self.deadline)),
            gap,
            gap_amount,
            threads,
            options,
            tuning: Tuning::from_environment()?,
            monitor: monitor.clone(),
        };
        if settings.decomposes() && !settings.options.is_empty() {
            monitor.remark("warning: --solver-option has an effect only with --method extensive");
        }
        Ok(settings)
    }
}
