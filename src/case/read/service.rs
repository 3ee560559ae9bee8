//! The rows of service.csv: how much of a group's demand must be delivered, and from how near.

use super::groups::Groups;
use crate::case::findings::{Findings, quoted};
use crate::case::names::tidied;
use crate::case::sheet::InputTable;
use crate::case::{Case, ServiceLevel, Site, limits};

/// Why a level can't be judged or met, if that is plain from the lanes' lengths.
fn check(level: &ServiceLevel, case: &Case, (file, line): (&str, u32), findings: &mut Findings) {
    let serving = || case.lanes.iter_enumerated().filter(|(_, lane)| level.includes(lane.to));
    if let Some((lane, _)) = serving().find(|(_, lane)| level.distance.is_finite() && lane.length.is_none()) {
        let remedy = "state its distance, or the coordinates of both its ends";
        findings.error(file, line, format_args!("the arc {} has no length to compare; {remedy}", case.lane_name(lane)));
    } else if level.share > 0.0 && !serving().any(|(_, lane)| level.counts(lane)) {
        let message = format!("no arc to {} is that short, so the share can't be met", quoted(&level.label));
        findings.warn(file, line, message);
    }
}

pub fn read(table: &InputTable, case: &Case, findings: &mut Findings) -> Vec<ServiceLevel> {
    let (file, groups, mut levels) = (table.file(), Groups::new(case, &["customer"]), Vec::new());
    for row in table.rows() {
        let line = table.line(row);
        let [distance, share] = ["distance", "share"].map(|column| table.number(row, table.slot(column), findings));
        let Some(label) = table.slot("customers").and_then(|slot| table.required_name(row, slot, findings)) else {
            continue;
        };
        if share.is_none() && table.slot("share").is_some() {
            findings.error(file, line, "the row has no share; state one, such as 0.95 or 95%");
        }
        if (levels.len() + 1) * (case.lanes.len() + case.customers.len()) > limits::VALUES {
            findings.error(
                file,
                line,
                format_args!("the rows times the arcs are over the limit of {}", limits::VALUES),
            );
            break;
        }
        match groups.of_label(label) {
            Err(mistakes) => mistakes.iter().for_each(|mistake| findings.error(file, line, mistake)),
            Ok(members) => {
                let level = ServiceLevel {
                    label: tidied(label),
                    customers: members.into_iter().filter_map(Site::customer).collect(),
                    distance: distance.unwrap_or(f64::INFINITY),
                    share: share.unwrap_or(0.0),
                };
                if !level.distance.is_nan() {
                    check(&level, case, (file, line), findings);
                }
                levels.push(level);
            }
        }
    }
    levels
}
