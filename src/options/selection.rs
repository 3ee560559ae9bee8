//! From the options that say what to solve to targets and jobs.

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::declared::{Measures, Selection};
use crate::case::{self, Case, Goal};
use crate::monitor::Monitor;
use crate::objectives::{DEFAULT_ALPHA, Objective, Recourse, Spread, Target};
use crate::results::{Job, JobKind};

/// A sample's size and seed, where the case is drawn from the one on the disk.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Draw {
    pub scenarios: usize,
    pub seed: u64,
}

impl Measures {
    /// The selection for work that has no use for a goal or an objective.
    pub fn with_recourse(&self, recourse: Option<Recourse>) -> Selection {
        Selection {
            recourse,
            measures: self.clone(),
            ..Selection::default()
        }
    }

    /// The selection for work that operates one design at least cost.
    pub fn operating(&self) -> Selection {
        self.with_recourse(Some(Recourse::Optimal))
    }
}

impl Selection {
    /// A target without aims. An option wins over the goal's own value, and that over the case's.
    pub fn base_target(&self, case: &Case, goal: Option<&Goal>) -> Result<Target> {
        let goal_alpha = goal.and_then(|goal| goal.alpha);
        let alpha = self.measures.alpha.or(goal_alpha).unwrap_or(DEFAULT_ALPHA);
        ensure!(
            (0.0..1.0).contains(&alpha),
            "alpha must be at least 0 and below 1, not {alpha}"
        );

        let goal_budget = goal.and_then(|goal| goal.budget);
        let budget = self.measures.budget.or(goal_budget).or(case.budget);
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
            foresight: self.measures.foresight,
        })
    }

    /// This selection without its goals or its objective.
    pub fn without_aims(&self) -> Self {
        self.measures.with_recourse(self.recourse)
    }

    /// This selection as a run folder stores it, with the case's recourse if it has none of its own.
    pub fn stored(&self, case: &Case) -> Result<serde_json::Value> {
        let mut selection = self.clone();
        selection.recourse = Some(self.recourse.unwrap_or(case.recourse));
        Ok(serde_json::to_value(selection)?)
    }

    /// The job of work that is about one target. That is the least mean, unless a goal or an objective is chosen.
    pub fn sole_job(&self, case: &Case) -> Result<Job> {
        ensure!(
            self.goal.len() <= 1,
            "a design is chosen for one goal, so give --goal once"
        );

        let mut selection = self.clone();
        if self.goal.is_empty() && self.minimize.is_none() {
            selection.minimize = Some(Objective::Mean);
        }
        Ok(selection.jobs(case)?.remove(0))
    }

    /// The jobs to write model files for. No model file can forbid waste while it limits the variance, so such a job
    /// gets free recourse in place of the case's own. A recourse that is given as an option is left as it is.
    pub fn jobs_to_build(&self, case: &Case, monitor: &Monitor) -> Result<Vec<Job>> {
        let mut jobs = self.jobs(case)?;
        if self.recourse.is_some() {
            return Ok(jobs);
        }

        for job in jobs.iter_mut().filter(|job| job.target.limits_variance()) {
            if job.target.recourse == Recourse::Optimal {
                monitor.warn(format_args!(
                    "{}: no model file can forbid waste while it limits the variance, so this one has free \
                     recourse",
                    job.id
                ));
            }
            job.target.recourse = Recourse::Free;
        }
        Ok(jobs)
    }

    /// Refuses `--foresight none`, which can't be used for work with the variance, the risk or several objectives.
    pub fn refuse_without_foresight(&self, what: &str, remedy: &str) -> Result<()> {
        ensure!(
            self.measures.foresight.is_full(),
            "--foresight none finds the least mean or the least CVaR, and not {what}; {remedy}"
        );
        Ok(())
    }

    /// One job for the objective to minimise, or else one for each goal. A case without goals gets the least mean.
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
            let objective = self.minimize.unwrap_or(Objective::Mean);
            let job = Job::minimizing(self.base_target(case, None)?, objective)?;
            return Ok(vec![job]);
        }

        self.refuse_without_foresight("the goals of goals.csv", remedy)?;
        let mut jobs = Vec::new();
        for goal in self.chosen_goals(case)? {
            jobs.push(Job {
                id: goal.id.clone(),
                kind: JobKind::Goal,
                target: goal.target(self.base_target(case, Some(goal))?),
            });
        }
        Ok(jobs)
    }

    /// The goals that are named, each once, or all of the case's if none is named.
    fn chosen_goals<'a>(&self, case: &'a Case) -> Result<Vec<&'a Goal>> {
        if self.goal.is_empty() {
            return Ok(case.goals.iter().collect());
        }

        let mut goals: Vec<&Goal> = Vec::new();
        for id in &self.goal {
            let goal = find_goal(case, id)?;
            if !goals.iter().any(|chosen| chosen.id == goal.id) {
                goals.push(goal);
            }
        }
        Ok(goals)
    }
}

fn find_goal<'a>(case: &'a Case, id: &str) -> Result<&'a Goal> {
    ensure!(
        !case.goals.is_empty(),
        "there is no goal {id:?}, as the case has no goals.csv"
    );

    if let Some(goal) = case.goals.iter().find(|goal| goal.id == id) {
        return Ok(goal);
    }
    if let Some(goal) = case.goals.iter().find(|goal| case::same_name(&goal.id, id)) {
        return Ok(goal);
    }
    let suggestion = case::did_you_mean(id, case.goals.iter().map(|goal| goal.id.as_str()));
    bail!("goals.csv has no goal {id:?}{suggestion}")
}
