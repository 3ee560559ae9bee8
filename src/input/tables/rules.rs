//! The rows of rules.csv: how many of some facilities may be built.

use crate::case::{Case, Groups, Rule, Site, Standing, limits, quoted, tidied};
use crate::input::findings::Findings;
use crate::input::sheet::InputTable;
use crate::input::statements::Context;

/// Why no design can keep a rule, if that is plain from the rule alone.
fn impossibility(rule: &Rule, case: &Case) -> Option<String> {
    let count = |standing| {
        rule.facilities
            .iter()
            .filter(|&&id| case.facilities[id].standing == standing)
            .count()
    };
    let open = count(Standing::Open);
    let available = rule.facilities.len() - count(Standing::Closed);
    let label = quoted(&rule.label);
    let min = rule.min;
    let max = rule.most();
    if min > available {
        Some(format!("min is {min}, but only {available} of {label} can be built"))
    } else if min > max {
        Some(format!("min is {min}, which is more than the max of {max}"))
    } else if open > max {
        Some(format!("max is {max}, but {open} of {label} have the status open"))
    } else {
        None
    }
}

fn read_count(table: &InputTable, row: usize, column: &str, findings: &mut Findings) -> Option<f64> {
    let count = table.number(row, table.slot(column), findings)?;
    if count.fract() > 0.0 {
        findings.error(
            table.at(row),
            format_args!("{column} is {count}, but it must be a whole number"),
        );
    }
    Some(count)
}

fn read_rule(
    table: &InputTable,
    row: usize,
    groups: &Groups,
    context: &Context,
    findings: &mut Findings,
) -> Option<Rule> {
    let at = table.at(row);
    let min = read_count(table, row, "min", findings);
    let max = read_count(table, row, "max", findings);
    let label = table.required_name(row, table.slot("facilities")?, findings)?;
    let period = context.period(table, row, findings).period();
    if min.is_none() && max.is_none() {
        if table.is_continued(row) {
            return None;
        }
        findings.error(at, "the rule has neither a min nor a max; state one");
    }
    let sites = findings.report_all(at, groups.of_label(label))?;
    Some(Rule {
        label: tidied(label),
        facilities: sites.into_iter().filter_map(Site::facility).collect(),
        min: min.unwrap_or(0.0) as usize,
        // A cell that was a mistake is NaN, and is passed over as `inf` is.
        max: max.filter(|max| max.is_finite()).map(|max| max as usize),
        period,
        is_number_of_sites: false,
    })
}

pub fn read(table: &InputTable, case: &Case, context: &Context, findings: &mut Findings) -> Vec<Rule> {
    let groups = Groups::new(case, &["facility"]);
    let mut rules = Vec::new();
    let mut member_count = 0;
    for row in table.rows() {
        let Some(rule) = read_rule(table, row, &groups, context, findings) else {
            continue;
        };
        let at = table.at(row);
        if let Some(message) = impossibility(&rule, case) {
            findings.error(at, message);
        }
        member_count += rule.facilities.len();
        rules.push(rule);
        if member_count > limits::VALUES {
            findings.error(
                at,
                format_args!("the rules name facilities over the limit of {} times", limits::VALUES),
            );
            break;
        }
    }
    rules
}
