//! The rows of rules.csv: how many of some facilities may be built.

use crate::case::{Case, Facility, Groups, Rule, Site, Standing, limits, tidied};
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::InputTable;
use crate::input::statements::Context;

/// Why no design can keep a rule, if that is plain from the rule alone.
fn impossibility(rule: &Rule, facilities: &[Facility]) -> Option<String> {
    let count = |standing| {
        rule.facilities
            .iter()
            .filter(|&&index| facilities[index.0].standing == standing)
            .count()
    };
    let open = count(Standing::Open);
    let available = rule.facilities.len() - count(Standing::Closed);
    let label = quoted(&rule.label);
    if rule.min > available {
        Some(format!(
            "min is {}, but only {available} of {label} can be built",
            rule.min
        ))
    } else if rule.min > rule.most() {
        Some(format!(
            "min is {}, which is more than the max of {}",
            rule.min,
            rule.most()
        ))
    } else {
        (open > rule.most()).then(|| format!("max is {}, but {open} of {label} have the status open", rule.most()))
    }
}

pub fn read(table: &InputTable, case: &Case, context: &Context, findings: &mut Findings) -> Vec<Rule> {
    let members = Groups::new(case, &["facility"]);
    let facilities = &case.facilities.raw;
    let mut rules = Vec::new();
    let mut size = 0;
    for row in table.rows() {
        let at = table.at(row);
        let [min, max] = ["min", "max"].map(|column| {
            let count = table.number(row, table.slot(column), findings)?;
            if count.fract() > 0.0 {
                findings.error(at, format_args!("{column} is {count}, but it must be a whole number"));
            }
            Some(count)
        });
        let Some(label) = table
            .slot("facilities")
            .and_then(|slot| table.required_name(row, slot, findings))
        else {
            continue;
        };
        let period = context.period(table, row, findings).flatten();
        if min.is_none() && max.is_none() {
            if table.is_continued(row) {
                continue;
            }
            findings.error(at, "the rule has neither a min nor a max; state one");
        }
        match members.of_label(label) {
            Err(mistakes) => mistakes.iter().for_each(|mistake| findings.error(at, mistake)),
            Ok(members) => {
                size += members.len();
                // A cell that was a mistake is NaN, and is passed over too.
                let max = max.filter(|max| max.is_finite()).map(|max| max as usize);
                let rule = Rule {
                    label: tidied(label),
                    facilities: members.into_iter().filter_map(Site::facility).collect(),
                    min: min.unwrap_or(0.0) as usize,
                    max,
                    period,
                };
                if let Some(message) = impossibility(&rule, facilities) {
                    findings.error(at, message);
                }
                rules.push(rule);
            }
        }
        if size > limits::VALUES {
            findings.error(
                at,
                format_args!("the rules name facilities over the limit of {} times", limits::VALUES),
            );
            break;
        }
    }
    rules
}
