//! `compare`: a case beside its what-ifs, beside its history, and beside its network as that stands today.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::as_it_is::{CONTRASTS, HISTORY, history_row, today_row};
use super::presenting::{bar_lines, bar_of, change_from_first, change_title};
use super::question::{Answers, JobList, Question, Work};
use super::settled::Settled;
use crate::case::{Case, KeptDesign, WhatIf, folded};
use crate::input::{BASE, TODAY};
use crate::objectives::{Objective, SPREAD, Target};
use crate::options::Selection;
use crate::planning::{Planner, among_rows_of};
use crate::report::{Headline, Money, changes, names, printable};
use crate::results::columns::{BASE_DESIGN_MEAN, MISSES_NOTE};
use crate::results::{Bar, BarChart, Chart, Figures, Job, Performed, Row, Solved, Status, Table, difference};
use crate::text::sha256;
use crate::two_stage::Design;

/// Every what-if is checked first, so that no mistake waits for the work before it.
pub fn work(case: &Case, selection: &Selection, what_ifs: &[WhatIf]) -> Result<Work> {
    ensure!(
        !what_ifs.is_empty() || has_existing_sites(case),
        "there is nothing to compare: list some what-ifs in whatifs.csv, with the columns name, table, site, column, \
         multiply and set"
    );
    let mut names = HashSet::from([BASE, TODAY, ""].map(str::to_owned));
    for WhatIf { name, .. } in what_ifs {
        ensure!(
            names.insert(folded(name)),
            "a what-if needs a name of its own, and {name:?} is none"
        );
    }
    let warnings = case.check_what_ifs(what_ifs)?;
    let search = selection.sole_job(case)?.as_search(BASE);

    let mut options = selection.stored(case)?;
    options["whatifs"] = json!(sha256(serde_json::to_vec(what_ifs)?)[..12]);
    let what_ifs = what_ifs.to_vec();
    Ok(Work {
        warnings,
        ..Work::new("compare", options, move |planner| list_jobs(planner, search, what_ifs))
    })
}

fn has_existing_sites(case: &Case) -> bool {
    case.history.has_lines() || case.facilities.iter().any(|facility| facility.is_existing)
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    /// The best design of the case itself.
    Settled(Settled),
    /// The best plan of a changed case, and what the base design costs there.
    WhatIf { what_if: WhatIf, base: Option<Design> },
    /// The network run as its history.
    History,
    /// The existing facilities as they stand.
    Today,
}

/// A what-if that is named `history` keeps its id, and the history's row then takes another.
fn history_id(what_ifs: &[WhatIf]) -> String {
    let mut id = HISTORY.to_owned();
    while what_ifs.iter().any(|what_if| folded(&what_if.name) == id) {
        id = format!("as {id}");
    }
    id
}

fn list_jobs(planner: &mut Planner, search: Job, what_ifs: Vec<WhatIf>) -> Result<JobList> {
    let target = search.target;
    let has_today = has_existing_sites(planner.case());
    let history_id = planner.case().history.has_lines().then(|| history_id(&what_ifs));
    let later_searches = what_ifs.len() + usize::from(has_today) + usize::from(history_id.is_some());
    let settled = Settled::by(planner, later_searches, |planner| planner.choose(&search))?;
    let base = settled.as_ref().map(|settled| settled.design.clone());

    let mut jobs = vec![match settled {
        Some(settled) => Job::of_step(BASE, target, &Step::Settled(settled))?,
        None => search,
    }];
    for what_if in what_ifs {
        jobs.push(Job::of_step(
            what_if.name.clone(),
            target,
            &Step::WhatIf {
                what_if,
                base: base.clone(),
            },
        )?);
    }
    if let Some(id) = history_id {
        jobs.push(Job::of_step(id, target.minimizing(Objective::Mean)?, &Step::History)?);
    }
    if has_today {
        jobs.push(Job::of_step(TODAY, target.minimizing(Objective::Mean)?, &Step::Today)?);
    }
    Ok(JobList::new(Compare, jobs, None))
}

pub struct Compare;

impl Question for Compare {
    fn stored(&self) -> Value {
        json!("comparison")
    }

    fn can_do(&self, job: &Job) -> bool {
        job.is_search() || job.step::<Step>().is_ok()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        if job.is_search() {
            return Ok(planner.choose(job)?.into());
        }
        match job.step()? {
            Step::Settled(settled) => settled.perform(planner, job),
            Step::WhatIf { what_if, base } => Ok(what_if_row(planner, job, &what_if, base.as_ref())?.into()),
            Step::History => {
                let (solved, _) = history_row(planner, job)?;
                Ok(solved.into())
            }
            Step::Today => Ok(today_row(planner, job)?.into()),
        }
    }

    fn present(&self, table: &mut Table, answers: &Answers) {
        let target = &answers.jobs[0].target;
        table.topic.today = Some(TODAY);
        let history = answers.jobs.iter().find(|job| matches!(job.step(), Ok(Step::History)));
        table.topic.history = history.map(|job| job.id.clone());
        table.contrast(|place, _| place == 0);
        if let Some(base) = table.rows.first_mut() {
            base.variation.base_design_mean = base.figures.map(|figures| figures.mean - figures.waste);
            note_regret(base, base.figures, target);
        }
        table
            .notes
            .push(table.always_open_note("in the base and in every what-if that has a plan"));

        table.topic.title = Some("What-ifs");
        table.topic.columns = CONTRASTS;
        table.topic.columns_note = Some(columns_note(table, target));
        table.topic.chart = Some(chart(table));
        table.topic.opening = Some(Headline::opening(table, Some(0), |headline| {
            sentences(headline, target)
        }));
    }

    fn is_one_search(&self, job: &Job) -> bool {
        job.is_search() || matches!(job.step(), Ok(Step::WhatIf { .. }))
    }
}

fn is_regret_in_cvar(target: &Target) -> bool {
    target.weighted().all(|(objective, _)| objective == SPREAD)
}

/// `kept` are the figures of the base design in the row's what-if.
fn note_regret(row: &mut Row, kept: Option<Figures>, target: &Target) {
    let cost = |figures: Figures| {
        if is_regret_in_cvar(target) {
            figures.cvar
        } else {
            figures.mean
        }
    };
    row.variation.regret = match (kept, row.figures) {
        (Some(kept), Some(best)) if target.is_one_cost() => Some(difference(cost(kept), cost(best))),
        _ => None,
    };
}

fn what_if_row(outer: &Planner, job: &Job, what_if: &WhatIf, base: Option<&Design>) -> Result<Solved> {
    let search = job.as_search(&job.id);
    let changed = Arc::new(outer.case().changed_by(what_if)?);
    let mut planner = outer.for_derived(&changed);
    let solved = match base {
        Some(base) => {
            outer.ensure_fits(base)?;
            let kept = outer.commitments_of(base).but_for_levels();
            planner.suggest(&kept.policy, outer);
            solve_beside(&mut planner, &search, &kept)?
        }
        None => planner.choose(&search)?,
    };
    Ok(among_rows_of(outer.case(), &changed, solved))
}

/// The best plan of a what-if, with what it costs to keep the base design there.
fn solve_beside(planner: &mut Planner, search: &Job, kept: &KeptDesign) -> Result<Solved> {
    let cheapest = Job {
        target: search.target.minimizing(Objective::Mean)?,
        ..search.clone()
    };
    let at_least_cost = planner.keeping(&cheapest, kept)?;
    let base_design_mean = at_least_cost.as_ref().and_then(|solved| solved.row.mean());
    let remark = match &at_least_cost {
        Some(solved) => solved
            .row
            .message
            .as_ref()
            .map(|message| format!("the base design may cost less: {message}")),
        None => Some(format!(
            "the base design has no plan here: {}",
            planner.why_not_kept(&cheapest, kept)?
        )),
    };

    let mut kept_figures = None;
    let mut solved = if search.target.is_one_cost() {
        let rival = if search.target == cheapest.target {
            at_least_cost
        } else {
            planner.keeping(search, kept)?
        };
        kept_figures = rival.as_ref().and_then(|rival| rival.row.figures);
        planner.choose_unless_tied(search, rival)?
    } else {
        planner.choose(search)?
    };
    note_regret(&mut solved.row, kept_figures, &search.target);
    solved.row.variation.base_design_mean = base_design_mean;
    solved.row.variation.forbids_base = planner.rule_against(kept).is_some();
    if let Some(remark) = remark
        && solved.plan.is_some()
    {
        solved.row.add_to_message(&remark);
    }
    Ok(solved)
}

fn columns_note(table: &Table, target: &Target) -> String {
    let mut note = format!(
        "{} is that of keeping the base design in a what-if",
        Money::of(table).name(BASE_DESIGN_MEAN.name)
    );
    if table.rows.iter().any(|row| row.variation.regret.is_some()) {
        let measure = if is_regret_in_cvar(target) { " in CVaR" } else { "" };
        let rival = if table.is_rough() {
            "design that was found"
        } else {
            "best design"
        };
        note += &format!(", and regret is what that loses{measure} against the {rival} there");
    }
    note += ".";
    if table.rows.iter().any(|row| row.policy.is_some()) {
        note += " Only what the base design commits to now is kept, and its later decisions are taken anew.";
    }
    if table.rows.iter().any(|row| row.variation.misses.is_some()) {
        note = format!("{note} {MISSES_NOTE}");
    }
    note
}

/// Why a what-if calls for another design, from the least reason to the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Threat {
    /// It bans the base design, so that is no news.
    Forbidden,
    /// Several objectives give no one figure for the loss.
    OtherDesign,
    Regret(f64),
    BaseFails,
    NoPlan,
}

impl Threat {
    /// `None` for a what-if that gives no reason to change the design, or isn't solved.
    fn of(row: &Row, base: &Row) -> Option<Self> {
        if row.figures.is_none() {
            return row.is_settled().then_some(Self::NoPlan);
        }
        match (row.variation.regret, row.variation.base_design_mean) {
            (Some(regret), _) => (regret > 0.0).then_some(Self::Regret(regret)),
            (None, Some(_)) => (row.choices() != base.choices()).then_some(Self::OtherDesign),
            (None, None) if row.variation.forbids_base => Some(Self::Forbidden),
            (None, None) => Some(Self::BaseFails),
        }
    }

    fn warning(self, row: &Row, headline: &Headline, target: &Target) -> String {
        let name = printable(&row.id);
        let how = changes(&row.variation);
        let is_rough = headline.table.is_rough();
        match self {
            Self::NoPlan => format!("Watch \"{name}\" most: no plan was found for it"),
            Self::BaseFails | Self::Forbidden => {
                format!("Watch \"{name}\" most: this design has no plan there, and must change ({how})")
            }
            Self::OtherDesign if is_rough => format!("Watch \"{name}\": another design was chosen there ({how})"),
            Self::OtherDesign => format!("Watch \"{name}\": another design is best there ({how})"),
            Self::Regret(regret) => {
                let place = if is_regret_in_cvar(target) {
                    "in its worst outcomes"
                } else {
                    "there"
                };
                let rival = if is_rough {
                    "the one that was found"
                } else {
                    "the best one"
                };
                format!(
                    "Watch \"{name}\" most: {place} this design {} than {rival} ({how})",
                    headline.effect(regret)
                )
            }
        }
    }
}

/// Follows the base design's mean.
fn against_today(headline: &Headline, today: &Row) -> String {
    let variation = &today.variation;
    let failing = match &variation.relaxed[..] {
        [] => String::new(),
        relaxed => format!(", which can't keep {}", names(relaxed)),
    };
    match variation.increase.or(variation.relaxed_increase) {
        Some(0.0) => format!(", the same as today's network{failing}"),
        Some(increase) => format!(", so it {} than today's network{failing}", headline.effect(-increase)),
        None if today.status == Status::Infeasible => "; today's network can't do all that is asked of it".to_owned(),
        None => String::new(),
    }
}

fn sentences(headline: &Headline, target: &Target) -> [String; 3] {
    let table = headline.table;
    let what_ifs: Vec<&Row> = table.rows[1..]
        .iter()
        .filter(|row| !table.topic.is_reference(row))
        .collect();
    let against_today = table
        .rows
        .iter()
        .find(|row| table.topic.is_today(row))
        .map(|today| against_today(headline, today))
        .unwrap_or_default();
    let recommendation = headline.recommendation_and("that has ", &against_today);
    if what_ifs.is_empty() {
        return [recommendation, headline.downside(), headline.largest_cost()];
    }

    let threats = what_ifs
        .iter()
        .filter_map(|row| Some((Threat::of(row, headline.row)?, row)));
    let watch = match threats.max_by(|(one, _), (other, _)| one.partial_cmp(other).unwrap_or(Ordering::Equal)) {
        Some((threat, row)) => threat.warning(row, headline, target),
        None if what_ifs.iter().any(|row| !row.is_settled()) => {
            "So far, no what-if gives a reason to change this design".to_owned()
        }
        None if table.is_rough() => "Within the gaps, no what-if gives a reason to change this design".to_owned(),
        None => "No what-if gives a reason to change this design".to_owned(),
    };
    [
        recommendation,
        headline.safest_choices("in every what-if that has a plan"),
        watch + &headline.unsolved(),
    ]
}

fn chart(table: &Table) -> Chart {
    let has_base = table.rows.first().is_some_and(|base| base.figures.is_some());
    let bars = |row: &Row| {
        let mut bars = vec![bar_of(
            row,
            0,
            change_from_first(table, row.mean().or(row.variation.relaxed_mean)),
        )];
        if has_base && row.figures.is_some() && !table.topic.is_reference(row) {
            let lack = if row.variation.forbids_base {
                "the base design isn't allowed"
            } else {
                "the base design has no plan"
            };
            let value = change_from_first(table, row.variation.base_design_mean).ok_or_else(|| lack.to_owned());
            bars.push(Bar { series: 1, value });
        }
        bars
    };
    Chart::Bars(BarChart {
        title: "What each what-if changes",
        reading: "Where a what-if's two bars are alike, the base design needn't change.",
        axis_title: change_title(table, "the base"),
        series: ["Its own design", "The base design, kept"],
        lines: bar_lines(table, 1, bars),
        has_table_digits: true,
    })
}
