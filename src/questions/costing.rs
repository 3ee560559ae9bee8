//! The row of a design that the user gave, operated at least cost.

use anyhow::Result;
use serde_json::{Value, json};

use super::given_design::{GivenDesign, NamedDesign};
use crate::case::Case;
use crate::monitor::Monitor;
use crate::objectives::{Objective, Target};
use crate::options::Selection;
use crate::planning::Planner;
use crate::results::{Job, Row, Solved, Status};
use crate::text::sha256;
use crate::two_stage::Design;

/// The search that completes a design gets this share of a deadline. The rest is for costing and appraising it.
const SHARE_FOR_COMPLETING: f64 = 0.75;

/// A design that is to be costed.
pub struct Costing {
    pub design: GivenDesign,
    pub target: Target,
    /// The options that tell it from another in a run folder.
    pub options: Value,
}

impl Costing {
    pub fn of(case: &Case, selection: &Selection, named: &NamedDesign, monitor: &Monitor) -> Result<Self> {
        let design = named.resolve(case, monitor)?;
        let target = selection.base_target(case, None)?.minimizing(Objective::Mean)?;
        let open: Vec<String> = design
            .sizes(case)
            .into_iter()
            .map(|size| case.size_name(size))
            .collect();
        let options = json!({
            "open": open,
            "design": named.is_listed().then(|| digest(design.bits())),
            "budget": target.budget,
            "alpha": target.alpha,
            "foresight": Some(target.foresight).filter(|foresight| !foresight.is_full()),
        });
        Ok(Self {
            design,
            target,
            options,
        })
    }
}

/// Tells one design from another among a run's options.
pub fn digest(design: &[bool]) -> String {
    let bytes: Vec<u8> = design.iter().map(|&taken| u8::from(taken)).collect();
    sha256(bytes)[..12].to_owned()
}

pub fn cost(planner: &mut Planner, job: &Job, design: &GivenDesign) -> Result<Solved> {
    match design {
        GivenDesign::Whole(design) => cost_whole(planner, job, design),
        _ => complete_and_cost(planner, job, design),
    }
}

fn cost_whole(planner: &mut Planner, job: &Job, design: &Design) -> Result<Solved> {
    planner.ensure_fits(design)?;
    match planner.evaluate(job, design)? {
        Ok(mut solved) => {
            planner.remark_on(&mut solved.row, &[]);
            Ok(solved)
        }
        Err(lack) => {
            let open = planner.case().open_names(&planner.program.period.policy(design));
            Ok(Row {
                open,
                ..Row::without_plan(job, Status::Infeasible, lack)
            }
            .into())
        }
    }
}

/// Searches for the cheapest design that agrees with what is given, and costs that.
fn complete_and_cost(outer: &mut Planner, job: &Job, given: &GivenDesign) -> Result<Solved> {
    let case = given.narrowing(outer.case())?;
    let share = outer.deadline().share(SHARE_FOR_COMPLETING);
    let Solved {
        row: searched, plan, ..
    } = outer.for_derived(&case).solve(job)?;
    drop(share);
    let Some(verified) = plan else {
        let sizes = given.sizes(&case);
        let named = case
            .facilities
            .iter()
            .filter(|facility| facility.sizes().any(|size| sizes.contains(&size)));
        let open = named.map(|facility| facility.name.clone()).collect();
        return Ok(Row { open, ..searched }.into());
    };

    let design = outer.program.decisions_of(&verified.plan.policy);
    let mut solved = cost_whole(outer, job, &design)?;
    let has_wide_gap = searched.has_wide_gap();
    if has_wide_gap {
        solved.row.gap = searched.gap;
        solved.row.gap_amount = searched.gap_amount;
    }
    let rest = match given {
        GivenDesign::Unlevelled(_) => "The levels of pooled stock that the design leaves out",
        _ => "The decisions that --open leaves",
    };
    let how_chosen = match searched.message.filter(|_| searched.status != Status::Optimal) {
        Some(cause) => format!("{rest} may not be the cheapest: {cause}."),
        None if has_wide_gap => format!("{rest} are within the gap of the least mean."),
        None => format!("{rest} were chosen for the least mean."),
    };
    solved.row.message = Some(match solved.row.message {
        Some(message) => format!("{how_chosen} {message}"),
        None => how_chosen,
    });
    Ok(solved)
}
