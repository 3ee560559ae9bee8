//! From the options that say what to solve to targets and jobs.

use anyhow::{Result, bail, ensure};

use super::declared::{Measures, Selection};
use crate::case::{self, Case, Goal};
use crate::monitor::Monitor;
use crate::objectives::{DEFAULT_ALPHA, Foresight, Objective, RISK, Recourse, Spread, Target};
use crate::results::{Job, JobKind};

impl Measures {
    /// The notice that applies. Asking for full foresight sets the case's own notice aside.
    pub fn notice_for(&self, case: &Case) -> Result<Option<usize>> {
        if self.foresight == Some(Foresight::Full) {
            ensure!(
                self.notice.is_none(),
                "--notice implies --foresight none, so it can't be used with --foresight full"
            );
            return Ok(None);
        }
        Ok(self.notice.or(case.notice))
    }

    /// `case` must have the notice that applies.
    pub fn foresight_for(&self, case: &Case) -> Foresight {
        match case.notice {
            Some(_) => Foresight::None,
            None => self.foresight.unwrap_or_default(),
        }
    }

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
            foresight: self.measures.foresight_for(case),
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

    /// Refuses work with the variance or the risk, if a notice or `--foresight none` rules foresight out.
    pub fn refuse_without_foresight(&self, case: &Case, what: &str, remedy: &str) -> Result<()> {
        let cause = match (case.notice, self.measures.notice) {
            (None, _) => "--foresight none",
            (Some(_), Some(_)) => "--notice",
            (Some(_), None) => "the notice in case.toml, which --foresight full sets aside,",
        };
        ensure!(
            self.measures.foresight_for(case).is_full(),
            "{cause} works with the mean and the CVaR, and not with {what}; {remedy}"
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
            self.refuse_without_foresight(case, &format!("the {}", objective.name()), remedy)?;
        }

        if self.goal.is_empty() && (self.minimize.is_some() || case.goals.is_empty()) {
            let objective = self.minimize.unwrap_or(Objective::Mean);
            let job = Job::minimizing(self.base_target(case, None)?, objective)?;
            return Ok(vec![job]);
        }

        let mut jobs = Vec::new();
        for goal in self.chosen_goals(case)? {
            let target = goal.target(self.base_target(case, Some(goal))?);
            if target.limits_variance() || target.aims[RISK].is_some() {
                let objective = if target.limits_variance() { "variance" } else { "risk" };
                let what = format!("the {objective}, which goal {} has an aim for", goal.id);
                self.refuse_without_foresight(case, &what, remedy)?;
            }
            jobs.push(Job {
                id: goal.id.clone(),
                kind: JobKind::Goal,
                target,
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
