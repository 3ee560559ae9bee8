//! The rows of goals.csv: one Pareto point each.

use crate::case::{Case, Goal, NameIndex};
use crate::input::checks::unused::negative_budget;
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::InputTable;
use crate::objectives::Aim;

/// An objective's goal and weight, if the row states a goal for it.
fn read_aim(table: &InputTable, row: usize, objective: &str, findings: &mut Findings) -> Option<Aim> {
    let goal = table.number(row, table.slot(&format!("{objective}_goal")), findings);
    let weight = table.number(row, table.slot(&format!("{objective}_weight")), findings);
    let goal = goal?;
    if weight.is_none() {
        let message =
            format!("{objective}_goal is stated but {objective}_weight is blank; state one, or 0 for a hard limit");
        findings.error(table.at(row), message);
    }
    Some(Aim {
        goal,
        weight: weight.unwrap_or(0.0),
    })
}

fn check(goal: &Goal, case: &Case, at: Location, findings: &mut Findings) {
    let aims = [goal.mean, goal.variance, goal.cvar, goal.risk];
    if aims.iter().all(Option::is_none) {
        findings.error(
            at,
            "the row has no goal; state a mean_goal, variance_goal, cvar_goal or risk_goal",
        );
    }
    if goal.variance.is_some() && goal.cvar.is_some() {
        findings.error(
            at,
            "the row has both a variance_goal and a cvar_goal; give each a row of its own",
        );
    }
    if let Some(Aim { goal: risk, .. }) = goal.risk {
        if goal.budget.is_none() && case.budget.is_none() {
            findings.error(at, "a risk_goal needs a budget; state one in this row or in case.toml");
        }
        if risk > 1.0 {
            findings.warn(
                at,
                format_args!("risk_goal is {risk}, but risk is a probability; did you mean {risk}%?"),
            );
        }
    }
    if let Some(message) = negative_budget(goal.budget, case) {
        findings.error(at, message);
    }
    if goal.alpha == Some(1.0) {
        findings.error(at, "alpha is 1, but it must be less than 1, such as 0.95");
    }
}

pub fn read(table: &InputTable, case: &Case, findings: &mut Findings) -> Vec<Goal> {
    let mut goals = Vec::new();
    let mut ids = NameIndex::default();
    let mut first_places = Vec::<Location>::new();
    for row in table.rows().filter(|&row| !table.is_blank(row)) {
        let at = table.at(row);
        let id = match table.name(row, table.slot("id"), findings) {
            Some(id) => id.to_owned(),
            None => (goals.len() + 1).to_string(),
        };
        let index = ids.add(&id);
        if let Some(first) = first_places.get(index) {
            let message = format!(
                "the id {} is also {}; give each row its own",
                quoted(&id),
                first.seen_from(at)
            );
            findings.error(at, message);
        } else {
            first_places.push(at);
        }
        let goal = Goal {
            id: ids.get(index).to_owned(),
            mean: read_aim(table, row, "mean", findings),
            variance: read_aim(table, row, "variance", findings),
            cvar: read_aim(table, row, "cvar", findings),
            risk: read_aim(table, row, "risk", findings),
            budget: table.number(row, table.slot("budget"), findings),
            alpha: table.number(row, table.slot("alpha"), findings),
        };
        check(&goal, case, at, findings);
        goals.push(goal);
    }
    goals
}
