//! The rows of service.csv: how much of a group's demand must be delivered, and from how near.

use indexmap::IndexMap;

use crate::case::{Case, CustomerId, Extent, Groups, PeriodId, ServiceLevel, Site, Varying, limits, tidied};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::InputTable;
use crate::input::statements::Context;

/// Why a level can't be judged or met, if that is plain from the lanes' lengths.
fn check(level: &ServiceLevel, case: &Case, at: Location, findings: &mut Findings) {
    let serving = || {
        case.lanes
            .iter_enumerated()
            .filter(|(_, lane)| level.includes(lane.to) && !lane.is_shut())
    };
    if let Some((lane, _)) = serving().find(|(_, lane)| level.distance.is_finite() && lane.length.is_none()) {
        let remedy = "state its distance, or the coordinates of both its ends";
        findings.error(
            at,
            format_args!("the arc {} has no length to compare; {remedy}", case.lane_name(lane)),
        );
    } else if level.share.is_ever_positive() && !serving().any(|(_, lane)| level.counts(lane)) {
        let message = format!(
            "no arc to {} is that short, so the share can't be met",
            quoted(&level.label)
        );
        findings.warn(at, message);
    }
}

/// The rows about one group and one distance.
struct Shares<'a> {
    label: String,
    at: Location<'a>,
    /// Of two rows for the same period, or for none, the higher share is the one that binds.
    by_period: IndexMap<Option<PeriodId>, f64>,
}

impl Shares<'_> {
    /// A row for one period wins over a row for all.
    fn over(&self, case: &Case) -> Varying {
        let periods = if self.by_period.keys().any(Option::is_some) {
            case.periods.len()
        } else {
            1
        };
        Varying::tabulate(Extent { periods, ..Extent::ONE }, |_, when| {
            self.by_period
                .get(&Some(when.period))
                .or(self.by_period.get(&None))
                .copied()
        })
    }
}

pub fn read(table: &InputTable, case: &Case, context: &Context, findings: &mut Findings) -> Vec<ServiceLevel> {
    let groups = Groups::new(case, &["customer"]);
    let mut levels: IndexMap<(Vec<CustomerId>, u64), Shares> = IndexMap::new();
    for row in table.rows() {
        let at = table.at(row);
        let [distance, share] = ["distance", "share"].map(|column| table.number(row, table.slot(column), findings));
        let Some(label) = table
            .slot("customers")
            .and_then(|slot| table.required_name(row, slot, findings))
        else {
            continue;
        };
        let period = context.period(table, row, findings).flatten();
        if share.is_none() && table.is_continued(row) {
            continue;
        } else if share.is_none() && table.slot("share").is_some() {
            findings.error(at, "the row has no share; state one, such as 0.95 or 95%");
        }
        if (levels.len() + 1) * (case.lanes.len() + case.customers.len() + case.periods.len()) > limits::VALUES {
            findings.error(
                at,
                format_args!("the rows times the arcs are over the limit of {}", limits::VALUES),
            );
            break;
        }
        match groups.of_label(label) {
            Err(mistakes) => mistakes.iter().for_each(|mistake| findings.error(at, mistake)),
            Ok(members) => {
                let customers = members.into_iter().filter_map(Site::customer).collect();
                let new = || Shares {
                    label: tidied(label),
                    at,
                    by_period: IndexMap::new(),
                };
                let shares = levels
                    .entry((customers, distance.unwrap_or(f64::INFINITY).to_bits()))
                    .or_insert_with(new);
                let highest = shares.by_period.entry(period).or_default();
                *highest = highest.max(share.unwrap_or(0.0));
            }
        }
    }
    let level = |((customers, distance), shares): (_, Shares)| {
        let share = shares.over(case);
        let level = ServiceLevel {
            label: shares.label,
            customers,
            distance: f64::from_bits(distance),
            share,
        };
        if !level.distance.is_nan() {
            check(&level, case, shares.at, findings);
        }
        level
    };
    levels.into_iter().map(level).collect()
}
