//! The rows of service.csv: how much of a group's demand must be delivered, and from how near.

use indexmap::IndexMap;

use crate::case::{Case, CustomerId, Extent, Groups, PeriodId, ServiceLevel, Site, Varying, limits, tidied};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::InputTable;
use crate::input::statements::Context;

/// Reports a level that can't be judged or met, if that is plain from the lanes' lengths.
fn check(level: &ServiceLevel, case: &Case, at: Location, findings: &mut Findings) {
    let mut serving = case
        .lanes
        .iter_enumerated()
        .filter(|(_, lane)| level.includes(lane.to) && !lane.is_shut());
    if level.distance.is_finite()
        && let Some((unmeasured, _)) = serving.clone().find(|(_, lane)| lane.length.is_none())
    {
        let message = format!("the arc {} has no length to compare", case.lane_name(unmeasured));
        findings.error(
            at,
            format_args!("{message}; state its distance, or the coordinates of both its ends"),
        );
    } else if level.share.is_ever_positive() && !serving.any(|(_, lane)| level.counts(lane)) {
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
    /// The line of the first.
    at: Location<'a>,
    /// The share for each period that a row names, and for `None` that of the rows which name none.
    by_period: IndexMap<Option<PeriodId>, f64>,
}

impl Shares<'_> {
    /// Of two rows for the same period, or for none, the higher share is the one that binds.
    fn add(&mut self, period: Option<PeriodId>, share: f64) {
        let highest = self.by_period.entry(period).or_default();
        *highest = highest.max(share);
    }

    /// A row for one period wins over a row for all.
    fn tabulate(&self, case: &Case) -> Varying {
        let names_periods = self.by_period.keys().any(Option::is_some);
        let periods = if names_periods { case.periods.len() } else { 1 };
        let general = self.by_period.get(&None);
        Varying::tabulate(Extent { periods, ..Extent::ONE }, |_, when| {
            self.by_period.get(&Some(when.period)).or(general).copied()
        })
    }
}

/// The shares by their customers and the bits of their distance.
fn read_shares<'a>(
    table: &InputTable<'a>,
    case: &Case,
    context: &Context,
    findings: &mut Findings,
) -> IndexMap<(Vec<CustomerId>, u64), Shares<'a>> {
    let groups = Groups::new(case, &["customer"]);
    let label_slot = table.slot("customers");
    let share_slot = table.slot("share");
    let work_per_level = case.lanes.len() + case.customers.len() + case.periods.len();
    let mut levels = IndexMap::new();
    for row in table.rows() {
        let at = table.at(row);
        let distance = table
            .number(row, table.slot("distance"), findings)
            .unwrap_or(f64::INFINITY);
        let share = table.number(row, share_slot, findings);
        let Some(label) = label_slot.and_then(|slot| table.required_name(row, slot, findings)) else {
            continue;
        };
        let period = context.period(table, row, findings).period();
        if share.is_none() && table.is_continued(row) {
            continue;
        }
        if share.is_none() && share_slot.is_some() {
            findings.error(at, "the row has no share; state one, such as 0.95 or 95%");
        }
        if (levels.len() + 1) * work_per_level > limits::VALUES {
            findings.error(
                at,
                format_args!("the rows times the arcs are over the limit of {}", limits::VALUES),
            );
            break;
        }
        let Some(sites) = findings.report_all(at, groups.of_label(label)) else {
            continue;
        };
        let customers = sites.into_iter().filter_map(Site::customer).collect();
        let none_yet = || Shares {
            label: tidied(label),
            at,
            by_period: IndexMap::new(),
        };
        let shares = levels.entry((customers, distance.to_bits())).or_insert_with(none_yet);
        shares.add(period, share.unwrap_or(0.0));
    }
    levels
}

pub fn read(table: &InputTable, case: &Case, context: &Context, findings: &mut Findings) -> Vec<ServiceLevel> {
    let mut levels = Vec::new();
    for ((customers, distance), shares) in read_shares(table, case, context, findings) {
        let level = ServiceLevel {
            share: shares.tabulate(case),
            label: shares.label,
            customers,
            distance: f64::from_bits(distance),
        };
        // A distance that was a mistake is NaN, and has been reported.
        if !level.distance.is_nan() {
            check(&level, case, shares.at, findings);
        }
        levels.push(level);
    }
    levels
}
