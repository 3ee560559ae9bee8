//! From the options that say what to solve to targets and jobs.

use anyhow::{Context, Result, ensure};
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
    /// For work that has no use for a goal or an objective.
    pub fn with_recourse(&self, recourse: Option<Recourse>) -> Selection {
        Selection {
            recourse,
            measures: self.clone(),
            ..Selection::default()
        }
    }

    /// For work that operates one design at least cost.
    pub fn operating(&self) -> Selection {
        self.with_recourse(Some(Recourse::Optimal))
    }
}

impl Selection {
    /// A target without aims. An option wins over the goal's own value, and that over the case's.
    pub fn base(&self, case: &Case, goal: Option<&Goal>) -> Result<Target> {
        let alpha = self
            .measures
            .alpha
            .or(goal.and_then(|goal| goal.alpha))
            .unwrap_or(DEFAULT_ALPHA);
        ensure!(
            (0.0..1.0).contains(&alpha),
            "alpha must be at least 0 and below 1, not {alpha}"
        );
        let budget = self
            .measures
            .budget
            .or(goal.and_then(|goal| goal.budget))
            .or(case.budget);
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

    /// The same without its goals or its objective.
    pub fn without_aims(&self) -> Self {
        self.measures.with_recourse(self.recourse)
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
            self.measures.foresight.is_full(),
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
