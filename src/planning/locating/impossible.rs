//! Why no places would do, where that can be shown without a model of them all; and else which places might.

use crate::case::{FacilityId, Standing, quoted};
use crate::derive::{Blueprint, MissPenalties};
use crate::method::StepSchedule;
use crate::siting::{Network, Places, Search, Shortlist};
use crate::text::significant;
use crate::tolerances::MISSED;

/// The bound on what must be missed gets this many turns.
const TURNS: usize = 3;

/// Says why the statuses, the rules or the places don't allow this many sites.
pub fn why_not_so_many(blueprint: &Blueprint, places: &Places, count: usize) -> Option<String> {
    let case = blueprint.case;
    let counted: Vec<FacilityId> = case.facilities.keys().filter(|&id| blueprint.counts(id)).collect();
    let with_standing = |standing| {
        counted
            .iter()
            .filter(|&&id| case.facilities[id].standing == standing)
            .count()
    };
    let forced = with_standing(Standing::Open);
    if forced > count {
        return Some(format!(
            "{forced} sites of the kind have the status open, which is more than {count}"
        ));
    }
    let possible = places.listed.len() + counted.len() - with_standing(Standing::Closed);
    if possible < count && !places.is_free {
        return Some(format!("there are places for only {possible} sites of the kind"));
    }

    let specimen = blueprint.with_one_copy();
    let is_counted = |id: &FacilityId| *id == blueprint.copy() || counted.contains(id);
    let may_open = |id: &&FacilityId| specimen.facilities[**id].standing != Standing::Closed;
    for rule in &specimen.rules {
        let has_all = counted
            .iter()
            .filter(may_open)
            .chain([&blueprint.copy()])
            .all(|id| rule.facilities.contains(id));
        let label = quoted(&rule.label);
        if let Some(most) = rule.max.filter(|&most| has_all && most < count) {
            return Some(format!("rules.csv allows at most {most} of {label}"));
        }
        if rule.min > count && rule.facilities.iter().all(is_counted) {
            return Some(format!("rules.csv asks for at least {} of {label}", rule.min));
        }
    }
    None
}

/// The places that miss the least of the hard demand and the hard service levels, whatever they cost. The error says how
/// much every design misses, if a bound shows that each misses some.
pub fn places_that_miss_least(
    blueprint: &Blueprint,
    places: &Places,
    count: Option<usize>,
    schedule: StepSchedule,
) -> Result<Shortlist, String> {
    let case = blueprint.case.without_money().missable(MissPenalties {
        demand: Some(1.0),
        service: Some(1.0),
    });
    let scenarios = case.scenarios.len();
    let mut network = Network::of(&blueprint.without_money(&case), places);
    network.count = count;
    let mut search = Search::new(&network, places, &vec![1.0 / scenarios as f64; scenarios]);
    let noticeable = MISSED * case.greatest_total_demand();
    for _ in 0..TURNS {
        search.raise_bound(f64::INFINITY, |_| noticeable, schedule);
        if search.bound() <= noticeable {
            search.improve_design(schedule.with_aim(noticeable));
        }
        if search.estimate() <= noticeable && search.bound() <= noticeable {
            break;
        }
    }
    let missed = search.bound();
    if missed <= noticeable {
        return Ok(search.shortlist(0));
    }

    let sites = match count {
        Some(1) => "the one site is".to_owned(),
        Some(count) => format!("the {count} sites are"),
        None => "the sites are".to_owned(),
    };
    let mean = if scenarios > 1 {
        ", on average over the scenarios"
    } else {
        ""
    };
    // Two digits may round it up by a twentieth.
    let least = significant(missed / 1.05, 2);
    Err(format!(
        "wherever {sites}, hard demand and hard service levels lack at least {least} units{mean}"
    ))
}
