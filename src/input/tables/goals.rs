//! The rows of goals.csv: one Pareto point each.

use crate::case::{Case, Goal, NameIndex};
use crate::input::checks::unused::negative_budget;
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::InputTable;
use crate::objectives::Aim;

fn aim(table: &InputTable, row: usize, objective: &str, findings: &mut Findings) -> Option<Aim> {
    let [goal, weight] =
        ["goal", "weight"].map(|part| table.number(row, table.slot(&format!("{objective}_{part}")), findings));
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
    if [goal.mean, goal.variance, goal.cvar, goal.risk]
        .iter()
        .all(Option::is_none)
    {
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
    if goal.risk.is_some() && goal.budget.is_none() && case.budget.is_none() {
        findings.error(at, "a risk_goal needs a budget; state one in this row or in case.toml");
    }
    if let Some(risk) = goal.risk.filter(|risk| risk.goal > 1.0) {
        findings.warn(
            at,
            format_args!(
                "risk_goal is {0}, but risk is a probability; did you mean {0}%?",
                risk.goal
            ),
        );
    }
    negative_budget(goal.budget, case).inspect(|message| findings.error(at, message));
    if goal.alpha == Some(1.0) {
        findings.error(at, "alpha is 1, but it must be less than 1, such as 0.95");
    }
}

pub fn read(table: &InputTable, case: &Case, findings: &mut Findings) -> Vec<Goal> {
    let mut goals = Vec::new();
    let mut ids = NameIndex::default();
    let mut places = Vec::<Location>::new();
    for (index, row) in table.rows().filter(|&row| !table.is_blank(row)).enumerate() {
        let at = table.at(row);
        let id = table
            .name(row, table.slot("id"), findings)
            .map_or_else(|| (index + 1).to_string(), str::to_owned);
        let place = ids.add(&id);
        match places.get(place) {
            Some(first) => findings.error(
                at,
                format_args!(
                    "the id {} is also {}; give each row its own",
                    quoted(&id),
                    first.seen_from(at)
                ),
            ),
            None => places.push(at),
        }
        let [mean, variance, cvar, risk] =
            ["mean", "variance", "cvar", "risk"].map(|objective| aim(table, row, objective, findings));
        let [budget, alpha] = ["budget", "alpha"].map(|column| table.number(row, table.slot(column), findings));
        let goal = Goal {
            id: ids.get(place).to_owned(),
            mean,
            variance,
            cvar,
            risk,
            budget,
            alpha,
        };
        check(&goal, case, at, findings);
        goals.push(goal);
    }
    goals
}
