//! Fills in what the tables leave unsaid once each has its block: sites that only lanes name, figures that every
//! facility needs, names that differ between files.

use std::collections::BTreeSet;

use super::draft::{BlockDraft, KnownNames, toml_list};
use crate::case::NameIndex;
use crate::case::limits::SOURCE_PATTERNS;
use crate::input::files::naming::TableName;
use crate::input::findings::{quoted, quoted_list};
use crate::input::schema::{ARCS, CUSTOMERS, FACILITIES, SUPPLIERS, Schema};
use crate::input::sheet::toml_text;
use crate::input::vocabulary::has_word;

/// The start that all of these names have, and the numbers after it.
fn numbering(names: &NameIndex) -> Option<(&str, BTreeSet<&str>)> {
    let split = Vec::from_iter(
        names
            .iter()
            .map(|name| name.split_at(name.trim_end_matches(|it: char| it.is_ascii_digit()).len())),
    );
    let start = split.first()?.0;
    split
        .iter()
        .all(|it| it.0 == start && !it.1.is_empty())
        .then(|| (start, split.iter().map(|it| it.1).collect()))
}

/// Renames the customers where a table of lanes numbers them alike under other letters.
pub fn match_customers(lane_ends: &[[NameIndex; 2]], drafts: &mut [BlockDraft], known: &mut KnownNames) {
    let customers = known.take("customer");
    let is_new = |names: &NameIndex| {
        names
            .iter()
            .all(|name| ["supplier", "facility"].iter().all(|key| !known.has(key, name)))
    };
    // Customers are at one end of their lanes only, which is more often the second.
    let only_at = |end: usize| {
        let is_at_other = move |names: &NameIndex| lane_ends.iter().any(|ends| is_same_set(&ends[1 - end], names));
        lane_ends
            .iter()
            .map(move |ends| &ends[end])
            .filter(move |names| !is_at_other(names))
    };
    let ends = Vec::from_iter(only_at(1).chain(only_at(0)));
    let are_served = lane_ends
        .iter()
        .flatten()
        .any(|names| customers.iter().all(|name| names.find(name).is_some()));
    let found = numbering(&customers)
        .filter(|_| !are_served)
        .and_then(|(old, numbers)| {
            let alike = |names: &&&NameIndex| {
                is_new(names) && numbering(names).is_some_and(|it| it.0 != old && it.1 == numbers)
            };
            let names = *ends.iter().find(alike)?;
            Some((old, numbering(names)?.0, names))
        });
    for draft in drafts.iter_mut().filter(|draft| draft.schema.name == CUSTOMERS.name) {
        let Some((old, new, _)) = found else { break };
        draft.guess(format_args!(
            "the customers {} are those that the lanes call {}, number for number.",
            quoted(&format!("{old}1, …")),
            quoted(&format!("{new}1, …"))
        ));
        draft.enter(
            "values",
            "customer",
            format!(
                "{{ {} = {} }}",
                toml_text(&format!("{old}*")),
                toml_text(&format!("{new}*"))
            ),
        );
    }
    known.add("customer", found.map_or(&customers, |(.., names)| names));
}

fn is_same_set(a: &NameIndex, b: &NameIndex) -> bool {
    a.len() == b.len() && a.iter().all(|name| b.find(name).is_some())
}

/// A second table of costs for the same lanes adds to the first, if either is named for a part of the cost. Otherwise
/// it is more likely another year's or another carrier's, and is taken out. Returns those, each with the reason.
pub fn add_costs(lanes: &mut Vec<BlockDraft>) -> Vec<(String, String)> {
    let is_part = |draft: &BlockDraft| {
        let words =
            "variable production handling toll tolls fuel surcharge surcharges duty duties customs extra insurance";
        draft.table.is_some_and(|table| has_word(&table.title(), words))
    };
    let has_modes = |draft: &BlockDraft| {
        draft.gives.contains(&"mode") || draft.table.and_then(|it| TableName::of(&it.name)?.mode).is_some()
    };
    let mut kept = Vec::<BlockDraft>::new();
    let mut rivals = Vec::new();
    lanes.sort_by_key(|draft| {
        (
            is_part(draft),
            draft.table.is_some_and(|it| has_word(&it.name, "old copy backup")),
        )
    });
    for mut draft in lanes.drain(..) {
        let is_alike = |other: &&BlockDraft| {
            let is_within = |end: usize| {
                draft.names[end]
                    .iter()
                    .all(|name| other.names[end].find(name).is_some())
            };
            let covers =
                |end: usize| is_within(end) && (is_part(&draft) || draft.names[end].len() == other.names[end].len());
            [&draft, *other].iter().all(|it| it.gives.contains(&"cost")) && !has_modes(&draft) && (0..2).all(covers)
        };
        match kept
            .iter()
            .find(is_alike)
            .and_then(|other| other.table)
            .zip(draft.table)
        {
            Some((first, _)) if is_part(&draft) => {
                draft.guess(format_args!(
                    "these costs add to those in {}, which has the same lanes.",
                    quoted(&first.label)
                ));
                draft.state("add", toml_text("cost"));
            }
            Some((first, own)) => {
                let remedy = "If both count, give it a block with add = \"cost\", or with \
                              set = { mode = \"…\" } if they are alternatives";
                rivals.push((
                    own.label.clone(),
                    format!("it has costs for the same lanes as {}. {remedy}", first.label),
                ));
                continue;
            }
            None => {}
        }
        kept.push(draft);
    }
    *lanes = kept;
    rivals
}

/// Blocks for the origins of lanes that no table lists.
pub fn unlisted_sites<'a>(lanes: &mut [BlockDraft<'a>], known: &mut KnownNames) -> Vec<BlockDraft<'a>> {
    let destinations = NameIndex::of(lanes.iter().flat_map(|draft| draft.names[1].iter()));
    let has_sources = known.get("supplier").is_some() || known.get("maker").is_some();
    let mut drafts = Vec::new();
    for lanes in lanes
        .iter()
        .filter(|draft| draft.gives.iter().any(|column| column.starts_with("cost")))
    {
        let is_group = |name: &str| {
            ["suppliers", "facilities", "*"].contains(&name) || name.contains('|') || known.has("kind", name)
        };
        let new = Vec::from_iter(
            lanes.names[0]
                .iter()
                .filter(|name| !known.has("supplier", name) && !known.has("facility", name) && !is_group(name)),
        );
        let is_source = |name: &&str| has_sources && destinations.find(name).is_none() && !known.has("maker", name);
        let (suppliers, facilities): (Vec<&str>, Vec<&str>) = new.into_iter().partition(is_source);
        for (schema, names) in [(&SUPPLIERS, suppliers), (&FACILITIES, facilities)]
            .into_iter()
            .filter(|it| !it.1.is_empty())
        {
            let mut draft = BlockDraft::new(schema, lanes.table);
            draft.guess(format_args!(
                "these origins of lanes are {}, as no table lists them: {}. Check for misspellings.",
                schema.name,
                quoted_list(&names)
            ));
            draft.state("names", toml_text(&lanes.origins));
            if names.len() < lanes.names[0].len() && lanes.origins != "header" {
                draft.enter("keep", &lanes.origins, toml_list(names.iter().take(SOURCE_PATTERNS)));
            }
            draft.names[0] = NameIndex::of(names);
            known.add(schema.keys[0].name, &draft.names[0]);
            drafts.push(draft);
        }
    }
    for draft in lanes {
        let is_known = |name: &&str| {
            known.has("facility", name)
                || known.has("customer", name)
                || known.has("kind", name)
                || ["facilities", "customers", "*"].contains(name)
        };
        let strays = Vec::from_iter(
            draft.names[1]
                .iter()
                .filter(|name| !is_known(name) && !name.contains('|'))
                .map(str::to_owned),
        );
        let is_shared = !draft.has("unfold")
            && !draft.gives.contains(&"to_type")
            && known.has_most("facility", &draft.names[1])
            && known.has_most("customer", &draft.names[1]);
        if !strays.is_empty() {
            draft.remark(
                "To do",
                format_args!(
                    "no table lists {}. Rename them with values, or skip their rows.",
                    quoted_list(strays)
                ),
            );
        } else if is_shared {
            draft.guess("where a facility and a customer share a name, the lanes end at the customer.");
            draft.set("to_type", "customer");
        }
    }
    drafts
}

/// Gives the sites of each block the figures that they can't do without.
pub fn complete_sites(drafts: &mut [BlockDraft]) {
    let needs = [
        (
            &FACILITIES,
            ["fixed_cost", "opening_cost"],
            "0",
            "these facilities are free to open, as no table has their fixed cost.",
        ),
        (
            &FACILITIES,
            ["capacity"; 2],
            "inf",
            "these facilities are unlimited, as no table has their capacity.",
        ),
        (
            &SUPPLIERS,
            ["supply", "total_supply"],
            "inf",
            "these suppliers are unlimited, as no table has their supply.",
        ),
    ];
    for (schema, columns, value, guess) in needs {
        for at in (0..drafts.len())
            .filter(|&at| drafts[at].schema.name == schema.name)
            .collect::<Vec<_>>()
        {
            let gives = |other: &&BlockDraft| {
                other.schema.name == schema.name && columns.iter().any(|it| other.gives.contains(it))
            };
            let shares_sites = |other: &BlockDraft| {
                drafts[at].names[0]
                    .iter()
                    .any(|name| other.names[0].find(name).is_some())
            };
            if !drafts.iter().filter(gives).any(shares_sites) {
                drafts[at].guess(guess);
                drafts[at].set(columns[0], value);
            }
        }
    }
}

/// Without any costs of lanes, sites that have coordinates or distances are joined at a cost by distance.
pub fn lanes_by_distance<'a>(drafts: &[BlockDraft], known: &KnownNames) -> Vec<BlockDraft<'a>> {
    let gives = |columns: &[&str]| {
        drafts
            .iter()
            .any(|draft| columns.iter().any(|column| draft.gives.contains(column)))
    };
    let echelons = Vec::from_iter(
        [&SUPPLIERS, &FACILITIES, &CUSTOMERS]
            .into_iter()
            .filter(|it| known.get(it.keys[0].name).is_some()),
    );
    let join = |pair: &[&Schema]| {
        let mut draft = BlockDraft::new(&ARCS, None);
        let ends = format!("from all {} to all {}", pair[0].name, pair[1].name);
        draft.guess(format_args!(
            "no table has costs of lanes, so a unit costs 1 for each km {ends}."
        ));
        draft.remark(
            "To do",
            "put in your rate. For miles, write distance_unit = \"mi\" at the top.",
        );
        [("from", pair[0].name), ("to", pair[1].name), ("cost_per_distance", "1")]
            .into_iter()
            .for_each(|(column, value)| draft.set(column, value));
        draft
    };
    echelons
        .windows(2)
        .filter(|_| !gives(&["cost", "cost_per_distance"]) && gives(&["latitude", "distance"]))
        .map(join)
        .collect()
}
