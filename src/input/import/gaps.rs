//! Fills in what the tables leave unsaid once each has its block: sites that only lanes name, figures that every
//! facility needs, names that differ between files.

use std::collections::BTreeSet;

use super::draft::{BlockDraft, KnownNames, MAKER, toml_list};
use super::survey::LeftUnread;
use crate::case::NameIndex;
use crate::case::limits::SOURCE_PATTERNS;
use crate::input::files::naming::TableName;
use crate::input::findings::{quoted, quoted_list};
use crate::input::schema::{ARCS, CUSTOMERS, FACILITIES, SUPPLIERS, Schema};
use crate::input::sheet::toml_text;
use crate::input::vocabulary::has_word;

/// Names such as `C1`, `C2` and `C3`.
struct Numbering<'a> {
    /// What all the names start with.
    prefix: &'a str,
    numbers: BTreeSet<&'a str>,
}

impl<'a> Numbering<'a> {
    /// Returns `None` unless each name is the same prefix and a number.
    fn of(names: &'a NameIndex) -> Option<Self> {
        let prefix_of = |name: &'a str| name.trim_end_matches(|character: char| character.is_ascii_digit());
        let prefix = prefix_of(names.iter().next()?);
        let mut numbers = BTreeSet::new();
        for name in names.iter() {
            if prefix_of(name) != prefix || name == prefix {
                return None;
            }
            numbers.insert(&name[prefix.len()..]);
        }
        Some(Self { prefix, numbers })
    }
}

fn is_subset(names: &NameIndex, others: &NameIndex) -> bool {
    names.iter().all(|name| others.find(name).is_some())
}

fn is_same_set(names: &NameIndex, others: &NameIndex) -> bool {
    names.len() == others.len() && is_subset(names, others)
}

/// Renames the customers where a table of lanes numbers them alike under other letters. `lane_ends` has the names at
/// both ends of each table that may be of lanes.
pub fn match_customers(lane_ends: &[[NameIndex; 2]], drafts: &mut [BlockDraft], known: &mut KnownNames) {
    let customers = known.take("customer");
    let are_served = lane_ends.iter().flatten().any(|names| is_subset(&customers, names));
    if !are_served
        && let Some(own) = Numbering::of(&customers)
        && let Some((new, names)) = same_numbers(&own, lane_ends, known)
    {
        let old = own.prefix;
        for draft in drafts.iter_mut().filter(|draft| draft.schema.name == CUSTOMERS.name) {
            draft.guess(format_args!(
                "the customers {} are those that the lanes call {}, number for number.",
                quoted(&format!("{old}1, …")),
                quoted(&format!("{new}1, …"))
            ));
            let old_pattern = toml_text(&format!("{old}*"));
            let new_pattern = toml_text(&format!("{new}*"));
            draft.enter("values", "customer", format!("{{ {old_pattern} = {new_pattern} }}"));
        }
        known.add("customer", names);
    } else {
        known.add("customer", &customers);
    }
}

/// The prefix and the names of an end of some lanes that has the customers' numbers after another prefix.
fn same_numbers<'a>(
    customers: &Numbering,
    lane_ends: &'a [[NameIndex; 2]],
    known: &KnownNames,
) -> Option<(&'a str, &'a NameIndex)> {
    // Customers are at one end of their lanes only, which is more often the second.
    for (end, other_end) in [(1, 0), (0, 1)] {
        for ends in lane_ends {
            let names = &ends[end];
            let are_at_other_end = lane_ends.iter().any(|ends| is_same_set(&ends[other_end], names));
            let are_other_sites = names
                .iter()
                .any(|name| known.has("supplier", name) || known.has("facility", name));
            if are_at_other_end || are_other_sites {
                continue;
            }
            if let Some(numbering) = Numbering::of(names)
                && numbering.prefix != customers.prefix
                && numbering.numbers == customers.numbers
            {
                return Some((numbering.prefix, names));
            }
        }
    }
    None
}

/// A second table of costs for the same lanes adds to the first, if it is named for a part of the cost. Otherwise it is
/// more likely another year's or another carrier's, and is taken out. Returns the tables that are taken out.
pub fn add_costs(lanes: &mut Vec<BlockDraft>) -> Vec<LeftUnread> {
    let is_old = |draft: &BlockDraft| {
        draft
            .table
            .is_some_and(|table| has_word(&table.name, "old copy backup"))
    };
    lanes.sort_by_key(|draft| (is_part_of_cost(draft), is_old(draft)));
    let mut taken_out = Vec::new();
    for mut draft in std::mem::take(lanes) {
        let earlier = lanes.iter().find(|earlier| repeats_costs(&draft, earlier));
        if let Some(first) = earlier.and_then(|earlier| earlier.table)
            && let Some(own) = draft.table
        {
            if !is_part_of_cost(&draft) {
                let remedy = "If both count, give it a block with add = \"cost\", or with \
                              set = { mode = \"…\" } if they are alternatives";
                let reason = format!("it has costs for the same lanes as {}. {remedy}", first.label);
                taken_out.push(LeftUnread::new(&own.label, &reason));
                continue;
            }
            let label = quoted(&first.label);
            draft.guess(format_args!(
                "these costs add to those in {label}, which has the same lanes."
            ));
            draft.state("add", toml_text("cost"));
        }
        lanes.push(draft);
    }
    taken_out
}

/// Whether a table is named for one part of a lane's cost.
fn is_part_of_cost(draft: &BlockDraft) -> bool {
    const PARTS: &str =
        "variable production handling toll tolls fuel surcharge surcharges duty duties customs extra insurance";
    draft.table.is_some_and(|table| has_word(&table.title(), PARTS))
}

/// Whether a draft has costs for the lanes of an earlier one, and no mode to tell them apart.
fn repeats_costs(draft: &BlockDraft, earlier: &BlockDraft) -> bool {
    let mode_in_name = draft.table.and_then(|table| TableName::of(&table.name)?.mode);
    let has_modes = draft.gives.contains(&"mode") || mode_in_name.is_some();
    if has_modes || !draft.gives.contains(&"cost") || !earlier.gives.contains(&"cost") {
        return false;
    }
    // A part of the cost may be for only some of the lanes.
    let matches = if is_part_of_cost(draft) { is_subset } else { is_same_set };
    matches(&draft.names, &earlier.names) && matches(&draft.destinations, &earlier.destinations)
}

/// Blocks for the origins of lanes that no table lists.
pub fn unlisted_origins<'a>(all_lanes: &[BlockDraft<'a>], known: &mut KnownNames) -> Vec<BlockDraft<'a>> {
    let destinations = NameIndex::of(all_lanes.iter().flat_map(|lanes| lanes.destinations.iter()));
    let has_sources = known.has_any("supplier") || known.has_any(MAKER);
    let mut drafts = Vec::new();
    for lanes in all_lanes {
        if !lanes.gives.iter().any(|column| column.starts_with("cost")) {
            continue;
        }
        let mut suppliers = Vec::new();
        let mut facilities = Vec::new();
        for name in lanes.names.iter() {
            let is_listed = known.has("supplier", name) || known.has("facility", name);
            if is_listed || is_group(name, &SUPPLIERS, known) {
                continue;
            }
            if has_sources && destinations.find(name).is_none() && !known.has(MAKER, name) {
                suppliers.push(name);
            } else {
                facilities.push(name);
            }
        }
        for (schema, names) in [(&SUPPLIERS, suppliers), (&FACILITIES, facilities)] {
            if !names.is_empty() {
                let draft = list_origins(schema, &names, lanes);
                known.add(schema.keys[0].name, &draft.names);
                drafts.push(draft);
            }
        }
    }
    drafts
}

/// Whether a name stands for several sites, at an end of a lane that may be a facility or a site of `other_table`.
fn is_group(name: &str, other_table: &Schema, known: &KnownNames) -> bool {
    [other_table.name, FACILITIES.name, "*"].contains(&name) || name.contains('|') || known.has("kind", name)
}

/// A block that makes sites of these origins of some lanes.
fn list_origins<'a>(schema: &'static Schema, names: &[&str], lanes: &BlockDraft<'a>) -> BlockDraft<'a> {
    let column = &lanes.origins_column;
    let mut draft = BlockDraft::new(schema, lanes.table);
    draft.guess(format_args!(
        "these origins of lanes are {}, as no table lists them: {}. Check for misspellings.",
        schema.name,
        quoted_list(names)
    ));
    draft.state("names", toml_text(column));
    if names.len() < lanes.names.len() && column != "header" {
        draft.enter("keep", column, toml_list(names.iter().take(SOURCE_PATTERNS)));
    }
    draft.names = NameIndex::of(names.iter().copied());
    draft
}

/// Remarks on the destinations that no table lists, and settles those that are both a facility and a customer.
pub fn check_destinations(lanes: &mut BlockDraft, known: &KnownNames) {
    let is_known =
        |name: &str| known.has("facility", name) || known.has("customer", name) || is_group(name, &CUSTOMERS, known);
    let unknown: Vec<&str> = lanes.destinations.iter().filter(|name| !is_known(name)).collect();
    if !unknown.is_empty() {
        let unknown = quoted_list(unknown);
        lanes.leave_to_user(format_args!(
            "no table lists {unknown}. Rename them with values, or skip their rows."
        ));
        return;
    }
    let are_both = known.has_most("facility", &lanes.destinations) && known.has_most("customer", &lanes.destinations);
    if are_both && !lanes.has("unfold") && !lanes.gives.contains(&"to_type") {
        lanes.guess("where a facility and a customer share a name, the lanes end at the customer.");
        lanes.set("to_type", "customer");
    }
}

/// Gives the sites of each block the figures that they can't do without.
pub fn complete_sites(drafts: &mut [BlockDraft]) {
    let guess = "these facilities are free to open, as no table has their fixed cost.";
    set_if_missing(drafts, &FACILITIES, &["fixed_cost", "opening_cost"], "0", guess);
    let guess = "these facilities are unlimited, as no table has their capacity.";
    set_if_missing(drafts, &FACILITIES, &["capacity"], "inf", guess);
    let guess = "these suppliers are unlimited, as no table has their supply.";
    set_if_missing(drafts, &SUPPLIERS, &["supply", "total_supply"], "inf", guess);
}

/// Sets the first of `columns` in each block of a table, unless some block gives any of them for one of its sites.
fn set_if_missing(drafts: &mut [BlockDraft], schema: &Schema, columns: &[&'static str], value: &str, guess: &str) {
    for index in 0..drafts.len() {
        let draft = &drafts[index];
        if draft.schema.name != schema.name {
            continue;
        }
        let is_given = drafts.iter().any(|other| {
            other.schema.name == schema.name
                && other.gives_any(columns)
                && draft.names.iter().any(|name| other.names.find(name).is_some())
        });
        if !is_given {
            drafts[index].guess(guess);
            drafts[index].set(columns[0], value);
        }
    }
}

/// Without any costs of lanes, sites that have coordinates or distances are joined at a cost by distance.
pub fn lanes_by_distance<'a>(drafts: &[BlockDraft], known: &KnownNames) -> Vec<BlockDraft<'a>> {
    let is_given = |columns: &[&str]| drafts.iter().any(|draft| draft.gives_any(columns));
    if is_given(&["cost", "cost_per_distance"]) || !is_given(&["latitude", "distance"]) {
        return Vec::new();
    }
    let mut echelons = vec![&SUPPLIERS, &FACILITIES, &CUSTOMERS];
    echelons.retain(|schema| known.has_any(schema.keys[0].name));
    let mut lanes = Vec::new();
    for pair in echelons.windows(2) {
        let from = pair[0].name;
        let to = pair[1].name;
        let mut draft = BlockDraft::new(&ARCS, None);
        draft.guess(format_args!(
            "no table has costs of lanes, so a unit costs 1 for each km from all {from} to all {to}."
        ));
        draft.leave_to_user("put in your rate. For miles, write distance_unit = \"mi\" at the top.");
        draft.set("from", from);
        draft.set("to", to);
        draft.set("cost_per_distance", "1");
        lanes.push(draft);
    }
    lanes
}
