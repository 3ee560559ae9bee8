//! `run --alternatives`: the best designs in order.
//!
//! Each is the best of those that differ from all before it, which one more row on the decisions says. The searches
//! share their cuts.

use std::time::Instant;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::presenting::{bar_lines, bar_of, change_title};
use super::question::{Answers, Question, Work};
use crate::case::{Case, Distinction};
use crate::options::Selection;
use crate::planning::Planner;
use crate::report::{Headline, Money, changes};
use crate::results::columns::{CLOSED, INCREASE, OPENED, RANK, RETIMED};
use crate::results::{BarChart, Chart, Finding, Job, Performed, Row, Solved, Status, Table, difference};
use crate::tolerances::LEAST_GAP;

/// The `count` best designs for each chosen goal.
pub fn work(case: &Case, selection: &Selection, count: usize, distinction: Distinction) -> Result<Work> {
    ensure!(count > 0, "ask for at least one alternative");
    let mut jobs = Vec::new();
    for search in selection.jobs(case)? {
        jobs.push(Job::of_step(
            search.id,
            search.target,
            &Step::Alternatives { count, distinction },
        )?);
    }
    let mut options = selection.stored(case)?;
    options["alternatives"] = json!(count);
    options["distinct"] = json!(distinction);
    Ok(Work::of_jobs("run", options, Alternatives, jobs))
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    Alternatives { count: usize, distinction: Distinction },
}

pub struct Alternatives;

impl Question for Alternatives {
    fn stored(&self) -> Value {
        json!("alternatives")
    }

    fn can_do(&self, job: &Job) -> bool {
        job.step::<Step>().is_ok()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        let Step::Alternatives { count, distinction } = job.step()?;
        let (mut found, without_plan) = search_in_turn(planner, job, count, distinction)?;
        rank(job, &mut found);
        let Some(mut row) = without_plan else {
            return Ok(Performed::new(found, None));
        };
        if row.status == Status::Infeasible && !found.is_empty() {
            let note = match found.len() {
                1 => format!("Only one design has a plan for {}.", job.id),
                count => format!("Only {count} designs have a plan for {}.", job.id),
            };
            return Ok(Performed::new(found, Some(Finding::Note(note))));
        }
        row.variation.rank = Some(found.len() + 1);
        found.push(row.into());
        Ok(Performed::new(found, None))
    }

    fn present(&self, table: &mut Table, answers: &Answers) {
        table.contrast(|_, row| row.variation.rank == Some(1));
        table.mark_dominated();
        let has_same_sites = |pair: &[Row]| {
            pair[1].variation.rank > Some(1) && pair[1].figures.is_some() && pair[0].has_sites_of(&pair[1])
        };
        if table.rows.windows(2).any(has_same_sites) {
            let note =
                "Some of these differ only in their contracts or sources; --distinct sites gives other facilities.";
            table.notes.push(note.to_owned());
        }

        let title = if table.is_rough() {
            "The designs that were found"
        } else {
            "The best designs"
        };
        table.topic.title = Some(title);
        table.topic.columns = &[&RANK, &INCREASE, &OPENED, &CLOSED, &RETIMED];
        table.topic.chart = Some(chart(table, title, answers.jobs));
        table.topic.opening = Some(Headline::opening(table, Some(0), sentences));
    }
}

/// The designs that have plans, and the row of the search that found none, if one did.
fn search_in_turn(
    outer: &Planner,
    job: &Job,
    count: usize,
    distinction: Distinction,
) -> Result<(Vec<Solved>, Option<Row>)> {
    let mut case = outer.case().clone();
    let mut experience = None;
    let mut found = Vec::new();
    while found.len() < count {
        let started = Instant::now();
        let search = job.as_search(&format!("{}-{}", job.id, found.len() + 1));
        if outer.deadline().has_passed() && !found.is_empty() {
            return Ok((found, Some(Row::too_late(&search))));
        }

        let share = outer.deadline().share_among(count - found.len());
        let mut planner = outer.for_derived(&case);
        if let Some(earlier) = experience.take() {
            planner.optimizer.evaluator.start_from(earlier);
        }
        let mut solved = planner.choose(&search)?;
        experience = Some(planner.into_experience());
        drop(share);
        solved.row.seconds = Some(started.elapsed().as_secs_f64());

        let Some(verified) = &solved.plan else {
            return Ok((found, Some(solved.row)));
        };
        let policy = verified.plan.policy.clone();
        let ruled_out = &mut case.restrictions.ruled_out;
        let is_new = ruled_out
            .iter()
            .all(|(earlier, _)| distinction.tells_apart(earlier, &policy));
        ensure!(is_new, "the search gave a design that it had given before");
        ruled_out.push((policy, distinction));
        found.push(solved);
    }
    Ok((found, None))
}

/// What the search for one place has shown.
struct Proof {
    status: Status,
    gap: Option<f64>,
    gap_amount: Option<f64>,
    message: Option<String>,
}

/// Within a gap, a later search may find the better design. A place is proven only if those before it are.
fn rank(job: &Job, found: &mut [Solved]) {
    let mut proofs = Vec::new();
    for Solved { row, .. } in found.iter() {
        proofs.push(Proof {
            status: row.status,
            gap: row.gap,
            gap_amount: row.gap_amount,
            message: row.message.clone(),
        });
    }
    for next in 1..found.len() {
        let first_worse = (0..next).find(|&place| is_better(job, &found[next].row, &found[place].row));
        found[first_worse.unwrap_or(next)..=next].rotate_right(1);
    }

    let larger = |one: Option<f64>, other: Option<f64>| Some(one?.max(other?));
    let mut are_earlier_proven = true;
    for (place, (Solved { row, .. }, proof)) in found.iter_mut().zip(proofs).enumerate() {
        // A design that has moved is known to belong here only as well as both searches show.
        row.gap = larger(row.gap, proof.gap);
        row.gap_amount = larger(row.gap_amount, proof.gap_amount);
        if proof.status != Status::Optimal {
            row.status = proof.status;
            row.message = proof.message;
        }
        if !are_earlier_proven && row.status == Status::Optimal {
            row.status = Status::Feasible;
            row.message = Some("a design before it isn't proven".to_owned());
        }
        are_earlier_proven &= row.status == Status::Optimal;
        row.id = format!("{}-{}", job.id, place + 1);
        row.variation.rank = Some(place + 1);
    }
}

fn is_better(job: &Job, one: &Row, other: &Row) -> bool {
    let (Some(one), Some(other)) = (one.figures, other.figures) else {
        return false;
    };
    let target = &job.target;
    let reached = target.attainment(one.point(target.spread).values);
    target.gap(other.point(target.spread), reached) > LEAST_GAP
}

fn sentences(headline: &Headline) -> [String; 3] {
    let second = headline.table.rows.get(1).filter(|row| row.variation.rank == Some(2));
    let on_second = match second.and_then(|row| Some((row, row.variation.increase?))) {
        Some((row, increase)) => {
            let place = if headline.table.is_rough() {
                "next"
            } else {
                "second best"
            };
            format!(
                "The {place} ({}) {} on average",
                changes(&row.variation),
                headline.effect(increase)
            )
        }
        None => headline.downside(),
    };
    [
        headline.recommendation("that comes first, with "),
        on_second,
        headline.safest_choices("in all of these designs"),
    ]
}

fn chart(table: &Table, title: &'static str, jobs: &[Job]) -> Chart {
    let is_of_mean = jobs.iter().all(|job| job.target.is_mean_alone());
    let is_of_cvar = jobs.iter().all(|job| job.target.is_cvar_alone());
    let best = table.rows.first().and_then(|row| row.figures);
    let increase = |row: &Row| {
        if is_of_cvar {
            Some(difference(row.figures?.cvar, best?.cvar))
        } else {
            row.variation.increase
        }
    };
    let money = Money::of(table);
    let bars = |row: &Row| vec![bar_of(row, 0, increase(row).map(|increase| money.total(increase)))];

    let reading = if is_of_cvar || is_of_mean {
        "A short bar is a design that is nearly as good."
    } else {
        "The bars show only the mean, which is not what the designs are ranked by."
    };
    let first = if table.is_rough() { "the first" } else { "the best" };
    let axis_title = if is_of_cvar {
        format!("Change in CVaR from {first}")
    } else {
        change_title(table, first)
    };
    Chart::Bars(BarChart {
        title,
        reading,
        axis_title,
        series: [""; 2],
        lines: bar_lines(table, 0, bars),
        has_table_digits: true,
    })
}
