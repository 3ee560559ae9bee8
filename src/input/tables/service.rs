//! The rows of service.csv: how much of a group's demand must be delivered, from how near and how soon.

use indexmap::IndexMap;

use crate::case::{Case, CustomerId, Extent, Groups, NameIndex, PeriodId, ServiceLevel, Site, Varying, limits, tidied};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::{InputTable, TablePart};
use crate::input::statements::Context;

/// Reads a column `days` as the period if its cells name periods, as format 2 does.
pub fn read_days_as_periods(part: &mut TablePart, periods: &NameIndex) {
    let Some(index) = part.position("days") else { return };
    let is_synonym = crate::input::sheet::header::bare_word(part.heading(index)) == "days";
    let mut entries = part.grid.entries(part.header, index).peekable();
    let names_periods = entries.peek().is_some() && entries.all(|entry| periods.find_period(entry).is_some());
    drop(entries);
    if is_synonym && names_periods && !part.has("period") {
        part.columns[index] = part.schema.column("period");
    }
}

/// Reports a level that can't be judged or met, if that is plain from the lanes.
fn check(level: &ServiceLevel, case: &Case, at: Location, findings: &mut Findings) {
    let mut serving = case
        .lanes
        .iter_enumerated()
        .filter(|(_, lane)| level.includes(lane.to) && !lane.is_shut());
    if level.days.is_finite()
        && let Some((untimed, _)) = serving.clone().find(|(_, lane)| lane.days().is_none())
    {
        let message = format!(
            "the arc {} states no time, so it counts as quick enough",
            case.lane_name(untimed)
        );
        findings.warn(at, format_args!("{message}; give it transit_days or a speed"));
    }
    if level.distance.is_finite()
        && let Some((unmeasured, _)) = serving.clone().find(|(_, lane)| lane.length.is_none())
    {
        let message = format!("the arc {} has no length to compare", case.lane_name(unmeasured));
        findings.error(
            at,
            format_args!("{message}; state its distance, or the coordinates of both its ends"),
        );
    } else if level.share.is_ever_positive() && !serving.any(|(_, lane)| level.counts(lane)) {
        let quality = if level.days.is_finite() { "quick" } else { "short" };
        let message = format!(
            "no arc to {} is that {quality}, so the share can't be met",
            quoted(&level.label)
        );
        findings.warn(at, message);
    }
}

/// What one row asks for. A row for a period may leave either part to the row for all periods.
#[derive(Clone, Copy, PartialEq)]
struct Tier {
    share: Option<f64>,
    penalty: Option<f64>,
}

/// The rows about one group, one distance and one number of days.
struct Tiers<'a> {
    label: String,
    /// The line of the first.
    at: Location<'a>,
    /// The rows for each period that some name, and for `None` those which name none.
    by_period: IndexMap<Option<PeriodId>, Vec<Tier>>,
}

impl Tiers<'_> {
    /// Of two rows without a penalty, the higher share is the one that binds. Each other row holds beside the rest.
    fn add(&mut self, period: Option<PeriodId>, tier: Tier) {
        let tiers = self.by_period.entry(period).or_default();
        if tier.penalty.is_none()
            && let Some(hard) = tiers.iter_mut().find(|other| other.penalty.is_none())
        {
            hard.share = if tier.share > hard.share {
                tier.share
            } else {
                hard.share
            };
        } else if !tiers.contains(&tier) {
            tiers.push(tier);
        }
    }

    /// The only row for all periods, if there is just one.
    fn general(&self) -> Option<Tier> {
        match self.by_period.get(&None)?[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The tier at a place in a period. The rows for one period win over those for all.
    fn tier(&self, period: PeriodId, place: usize) -> Option<Tier> {
        let Some(own) = self.by_period.get(&Some(period)) else {
            return self.by_period.get(&None)?.get(place).copied();
        };
        let tier = *own.get(place)?;
        let general = self.general().filter(|_| own.len() == 1);
        Some(Tier {
            share: tier.share.or(general.and_then(|general| general.share)),
            penalty: tier.penalty.or(general.and_then(|general| general.penalty)),
        })
    }

    fn tabulate(&self, case: &Case, place: usize, part: fn(Tier) -> Option<f64>) -> Varying {
        let names_periods = self.by_period.keys().any(Option::is_some);
        let periods = if names_periods { case.periods.len() } else { 1 };
        Varying::tabulate(Extent { periods, ..Extent::ONE }, |_, when| {
            part(self.tier(when.period, place)?)
        })
    }

    fn count(&self) -> usize {
        self.by_period.values().map(Vec::len).max().unwrap_or(0)
    }

    /// Whether some row has no share, and gets none from the row for all periods.
    fn lacks_share(&self) -> bool {
        let lacks = |(period, tiers): (&Option<PeriodId>, &Vec<Tier>)| {
            let has_share = |place: usize| match period {
                Some(period) => self.tier(*period, place).and_then(|tier| tier.share).is_some(),
                None => tiers[place].share.is_some(),
            };
            !(0..tiers.len()).all(has_share)
        };
        self.by_period.iter().any(lacks)
    }
}

/// The customers of some rows, and the bits of their distance and their days.
type Scope = (Vec<CustomerId>, u64, u64);

const NO_SHARE: &str = "the row has no share; state one, such as 0.95 or 95%";

fn read_tiers<'a>(
    table: &InputTable<'a>,
    case: &Case,
    context: &Context,
    findings: &mut Findings,
) -> IndexMap<Scope, Tiers<'a>> {
    let groups = Groups::new(case, &["customer"]);
    let label_slot = table.slot("customers");
    let share_slot = table.slot("share");
    let work_per_level = case.lanes.len() + case.customers.len() + case.periods.len();
    let mut levels: IndexMap<Scope, Tiers> = IndexMap::new();
    let mut level_count = 0;
    for row in table.rows() {
        let at = table.at(row);
        let mut number = |column: &str| table.number(row, table.slot(column), findings);
        let distance = number("distance").unwrap_or(f64::INFINITY);
        let days = number("days").unwrap_or(f64::INFINITY);
        let mut tier = Tier {
            share: number("share"),
            penalty: number("penalty"),
        };
        let Some(label) = label_slot.and_then(|slot| table.required_name(row, slot, findings)) else {
            continue;
        };
        let period = context.period(table, row, findings).period();
        if tier.share.is_none() && table.is_continued(row) {
            continue;
        }
        if tier.share.is_none() && (tier.penalty.is_none() || period.is_none()) {
            if share_slot.is_some() {
                findings.error(at, NO_SHARE);
            }
            tier.share = Some(0.0);
        }
        if (level_count + 1) * work_per_level > limits::VALUES {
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
        let none_yet = || Tiers {
            label: tidied(label),
            at,
            by_period: IndexMap::new(),
        };
        let tiers = levels
            .entry((customers, distance.to_bits(), days.to_bits()))
            .or_insert_with(none_yet);
        level_count -= tiers.count();
        tiers.add(period, tier);
        level_count += tiers.count();
    }
    levels
}

pub fn read(table: &InputTable, case: &Case, context: &Context, findings: &mut Findings) -> Vec<ServiceLevel> {
    let mut levels = Vec::new();
    for ((customers, distance, days), tiers) in read_tiers(table, case, context, findings) {
        if tiers.lacks_share() {
            findings.error(tiers.at, NO_SHARE);
        }
        for place in 0..tiers.count() {
            let level = ServiceLevel {
                share: tiers.tabulate(case, place, |tier| tier.share),
                penalty: tiers.tabulate(case, place, |tier| tier.penalty),
                label: tiers.label.clone(),
                customers: customers.clone(),
                distance: f64::from_bits(distance),
                days: f64::from_bits(days),
            };
            // A limit that was a mistake is NaN, and has been reported.
            if !level.distance.is_nan() && !level.days.is_nan() {
                check(&level, case, tiers.at, findings);
            }
            levels.push(level);
        }
    }
    levels
}
