//! `stress`: a design with each of its suppliers and facilities taken out in turn, the worst first.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::costing::{Costing, cost};
use super::given_design::{GivenDesign, NamedDesign};
use super::presenting::{bar_lines, bar_of, change_from_first, change_title, notes_with_messages};
use super::question::{Answers, JobList, Question, Work};
use super::settled::Settled;
use crate::case::{Case, Site, Standing, same_name};
use crate::input::BASE;
use crate::monitor::Monitor;
use crate::options::Selection;
use crate::planning::{NearestPlan, Planner};
use crate::report::{Headline, names, percent, printable};
use crate::results::columns::{
    CVAR, FILL_RATE, INCREASE, MEAN, MESSAGE, MISSES_NOTE, OF_MISSES, OPEN, RELAXED, RELAXED_MEAN, RISK, STATUS,
};
use crate::results::{BarChart, Cell, Chart, Document, Job, JobKind, Performed, Row, Sheet, Solved, Status, Table};
use crate::tolerances::WIDEST_UNSPOKEN_GAP;
use crate::two_stage::Design;

/// The outages need no search, so all of them together get the time of this many.
const OUTAGES_AS_SEARCHES: usize = 2;

/// Without a given design, it takes that of least mean.
pub fn work(case: &Case, selection: &Selection, design: &NamedDesign, monitor: &Monitor) -> Result<Work> {
    let (base, options) = if design.is_given() {
        let Costing {
            design,
            target,
            options,
        } = Costing::of(case, selection, design, monitor)?;
        (Job::of_step(BASE, target, &design)?, options)
    } else {
        (
            Job {
                id: BASE.to_owned(),
                ..selection.sole_job(case)?
            },
            selection.stored(case)?,
        )
    };
    Ok(Work::new("stress", options, move |planner| list_jobs(planner, base)))
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Step {
    /// The design with nothing taken out.
    Settled(Settled),
    /// The design without one site, which is given by its place among the sites.
    Outage { site: usize, design: Design },
}

/// The design's own job, and one for each outage unless it has no plan to begin with.
fn list_jobs(planner: &mut Planner, base: Job) -> Result<JobList> {
    let settled = Settled::by(planner, OUTAGES_AS_SEARCHES, |planner| base_row(planner, &base))?;
    let is_rough = settled
        .as_ref()
        .is_some_and(|settled| settled.status != Status::Optimal || settled.gap > Some(WIDEST_UNSPOKEN_GAP));
    let which = if is_rough {
        "the cheapest that was found"
    } else {
        "that of least mean"
    };
    let note = (base.kind == JobKind::Objective).then(|| format!("No design was given, so this is {which}."));

    let Some(settled) = settled else {
        return Ok(JobList::new(Stress, vec![base], note));
    };
    let outages = outage_jobs(planner, &base, &settled.design)?;
    let mut jobs = vec![Job::of_step(BASE, base.target, &Step::Settled(settled))?];
    jobs.extend(outages);
    Ok(JobList::new(Stress, jobs, note))
}

fn base_row(planner: &mut Planner, job: &Job) -> Result<Solved> {
    if job.is_search() {
        planner.choose(job)
    } else {
        cost(planner, job, &job.step()?)
    }
}

/// One for each supplier that isn't closed, and for each facility that the design ever opens.
fn outage_jobs(planner: &Planner, base: &Job, design: &Design) -> Result<Vec<Job>> {
    let case = planner.case();
    let suppliers = case
        .suppliers
        .keys()
        .filter(|&supplier| case.suppliers[supplier].standing != Standing::Closed);
    let open_sizes = planner.program.period.policy(design).open_sizes();
    let facilities: BTreeSet<_> = open_sizes.into_iter().map(|size| case.sizes[size].facility).collect();

    let mut jobs = Vec::new();
    for site in suppliers
        .map(Site::Supplier)
        .chain(facilities.into_iter().map(Site::Facility))
    {
        let name = case.site_name(site);
        let mut id = format!("without {name}");
        if site.facility().is_none() && case.facilities.iter().any(|facility| same_name(&facility.name, name)) {
            id += " (supplier)";
        }
        let step = Step::Outage {
            site: case.position(site),
            design: design.clone(),
        };
        jobs.push(Job::of_step(id, base.target, &step)?);
    }
    Ok(jobs)
}

pub struct Stress;

impl Question for Stress {
    fn stored(&self) -> Value {
        json!("stress")
    }

    fn can_do(&self, job: &Job) -> bool {
        job.is_search() || job.step::<Step>().is_ok() || job.step::<GivenDesign>().is_ok()
    }

    fn perform(&self, planner: &mut Planner, job: &Job) -> Result<Performed> {
        match job.step() {
            Ok(Step::Settled(settled)) => settled.perform(planner, job),
            Ok(Step::Outage { site, design }) => Ok(outage_row(planner, job, site, &design)?.into()),
            // The design had no plan when the jobs were listed, so its job is still as it was asked.
            Err(_) => Ok(base_row(planner, job)?.into()),
        }
    }

    fn present(&self, table: &mut Table, _: &Answers) {
        table.contrast(|place, _| place == 0);
        if let [_, outages @ ..] = table.rows.as_mut_slice() {
            outages.sort_by(|one, other| Harm::of(other).order(Harm::of(one)));
        }
        table.document = document(table);
        table.topic.is_of_one_design = true;
        table.topic.chart = Some(chart(table));
        table.topic.opening = Some(Headline::opening(table, Some(0), sentences));
    }
}

fn outage_row(outer: &Planner, job: &Job, position: usize, design: &Design) -> Result<Solved> {
    outer.ensure_fits(design)?;
    let intact = outer.case();
    let site = intact.sites().nth(position).context("the site is of another case")?;
    let case = intact.with_failure(site);
    let kept = outer.commitments_of(design);
    let mut planner = outer.for_derived(&case);
    let mut solved = if outer.is_for_all_periods(&kept) {
        match planner.evaluate(job, &planner.program.decisions_of(&kept.policy))? {
            Ok(solved) => solved,
            Err(lack) => Row::without_plan(job, Status::Infeasible, lack).into(),
        }
    } else {
        // The policy's branches are those of a future without this outage, so only its commitments can be kept.
        planner.search_keeping(&job.as_search(&job.id), &kept)?
    };
    if solved.row.status == Status::Infeasible {
        let attempt = |relaxed: &Case| outer.for_derived(relaxed).plan_keeping(job, &kept);
        if let Some(nearest) = NearestPlan::find(&case, outer, attempt)? {
            nearest.note_in(&mut solved.row, &case);
        }
    }
    solved.row.variation.site = Some(intact.site_name(site).to_owned());
    solved.row.variation.role = Some(site.role().to_owned());
    Ok(solved)
}

/// What an outage does, from the least harm to the most. Within one kind, a higher number is worse.
#[derive(PartialEq, PartialOrd)]
enum Harm {
    Unknown,
    Costs(f64),
    BreaksRequirement { relaxed_mean: f64 },
    LeavesDemandUnmet { negated_fill_rate: f64 },
}

impl Harm {
    fn of(row: &Row) -> Self {
        let relaxed_mean = row.variation.relaxed_mean.filter(|_| !row.misses_demand());
        match (row.mean(), relaxed_mean) {
            (Some(mean), _) => Self::Costs(mean),
            (None, Some(relaxed_mean)) => Self::BreaksRequirement { relaxed_mean },
            (None, None) if row.status == Status::Infeasible => Self::LeavesDemandUnmet {
                negated_fill_rate: -row.fill_rate.unwrap_or(0.0),
            },
            (None, None) => Self::Unknown,
        }
    }

    fn order(self, other: Self) -> Ordering {
        self.partial_cmp(&other).unwrap_or(Ordering::Equal)
    }
}

fn site_of(row: &Row) -> &str {
    row.variation.site.as_ref().unwrap_or(&row.id)
}

fn document(table: &Table) -> Option<Document> {
    let summary = &table.summary;
    let (base, outages) = table.rows.split_first()?;
    let line = |row: &Row| {
        let mut line = vec![("site", Cell::text(Some(site_of(row))))];
        line.extend([&MEAN, &INCREASE, &FILL_RATE].map(|column| column.fact(row, summary)));
        line.push(("role", Cell::text(row.variation.role.as_deref())));
        line.extend([&STATUS, &CVAR, &RISK, &RELAXED, &RELAXED_MEAN].map(|column| column.fact(row, summary)));
        line.push((MESSAGE.name, Cell::text(row.message.as_deref())));
        line.extend(OF_MISSES.iter().map(|column| column.fact(row, summary)));
        line
    };
    let columns = line(base).into_iter().map(|(name, _)| name);
    let sheet = Sheet::of_lines("sites", "With one site out", columns, outages.iter().map(line));

    let how = if base.policy.is_some() {
        "What the policy commits to now stays as it is, and its later decisions are taken anew."
    } else {
        "Its fixed costs are still paid, and the design stays as it is."
    };
    let mut notes = vec![format!("Each site is out in every period and scenario. {how}")];
    if outages.iter().any(|row| row.status == Status::Infeasible) {
        let note = "Where the design then has no plan, the fill rate is that without the relaxed requirements, or else \
                    the highest that can be reached.";
        notes.push(note.to_owned());
        notes.push(MISSES_NOTE.to_owned());
    }
    Some(Document {
        title: format!("{}: which failure hurts most", summary.name),
        facts: vec![
            OPEN.fact(base, summary),
            ("base_mean", Cell::amount(base.mean())),
            ("base_fill_rate", Cell::fraction(base.fill_rate)),
        ],
        sheets: vec![sheet],
        is_about_sheet: true,
        notes: notes_with_messages(table, notes),
        warnings: Vec::new(),
        has_prices: summary.has_prices,
    })
}

/// What happens without a site, to follow "without it".
fn harm_in_words(headline: &Headline, row: &Row) -> String {
    let share = row.fill_rate.filter(|&rate| rate < 1.0).map(percent);
    let met = share
        .as_ref()
        .map(|share| format!(", and {share} of demand is met"))
        .unwrap_or_default();
    let relaxed = &row.variation.relaxed[..];

    match (row.variation.increase, share) {
        (Some(increase), _) => format!("the network {} on average{met}", headline.effect(increase)),
        (None, Some(share)) if relaxed.is_empty() || row.misses_demand() => {
            format!("there is no plan, and at most {share} of demand can be met")
        }
        (None, _) if relaxed.is_empty() => "there is no plan".to_owned(),
        (None, _) => {
            let chance = row
                .variation
                .misses
                .map(|misses| format!(" in {} of outcomes", percent(misses.probability)));
            format!(
                "the network can't keep {}{}{met}",
                names(relaxed),
                chance.unwrap_or_default()
            )
        }
    }
}

fn sentences(headline: &Headline) -> [String; 3] {
    let noun = headline.money.noun();
    let intact = format!(
        "As the case stands, with any failures that it already expects, the expected {noun} is {}{}",
        headline.mean(),
        headline.doubt()
    );
    let outages = &headline.table.rows[1..];
    let mut solved = outages.iter().filter(|row| row.is_settled());
    let nothing_to_protect = match solved.next() {
        None if outages.is_empty() => "The design has no supplier or facility to lose".to_owned(),
        None => "No failure has been solved yet, so none can be ranked".to_owned(),
        Some(worst) if worst.variation.increase.is_some_and(|increase| increase <= 0.0) => {
            format!(
                "No single failure makes the expected {noun} worse{}",
                headline.unsolved()
            )
        }
        Some(worst) => {
            let site = |row| printable(site_of(row));
            let harm = |row| harm_in_words(headline, row);
            let on_worst = format!(
                "Protect {} first: without it {}{}",
                site(worst),
                harm(worst),
                headline.unsolved()
            );
            let on_next = match solved.next() {
                Some(next) => format!("Next is {}: without it {}", site(next), harm(next)),
                None => headline.downside(),
            };
            return [on_worst, on_next, intact];
        }
    };
    [nothing_to_protect, intact, headline.downside()]
}

fn chart(table: &Table) -> Chart {
    let bars = |row: &Row| {
        let relaxed_mean = row.variation.relaxed_mean;
        let series = usize::from(relaxed_mean.is_some());
        vec![bar_of(
            row,
            series,
            change_from_first(table, row.mean().or(relaxed_mean)),
        )]
    };
    Chart::Bars(BarChart {
        title: "Which failure hurts most",
        reading: "Each bar is the design without one site.",
        axis_title: change_title(table, "no failure"),
        series: ["Every requirement is kept", "Some requirement is broken"],
        lines: bar_lines(table, 1, bars),
        has_table_digits: true,
    })
}
