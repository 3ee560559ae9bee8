//! Fills in what the tables leave unsaid once each has its block: sites that only lanes name, figures that every
//! facility needs, names that differ between files.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use super::draft::{BlockDraft, KnownNames, MAKER, are_most, toml_list};
use super::lists::is_of_money;
use super::site_lists::key_column;
use super::survey::LeftUnread;
use crate::case::NameIndex;
use crate::case::limits::SOURCE_PATTERNS;
use crate::input::files::naming::TableName;
use crate::input::findings::{quoted, quoted_list};
use crate::input::places::Gazetteer;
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
                "the customers {} are those that the lanes call {}, number for number",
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
                "these costs add to those in {label}, which has the same lanes"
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
        "these origins of lanes are {}, as no table lists them: {}",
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
        let options = [
            "values = { to = { \"their name\" = \"ours\" } }",
            "skip = { to = \"their name\" }",
        ];
        lanes.offer(
            format_args!("no table lists {unknown}; are they to be renamed, or left out?"),
            options.map(str::to_owned),
        );
        return;
    }
    let are_both = known.has_most("facility", &lanes.destinations) && known.has_most("customer", &lanes.destinations);
    if are_both && !lanes.has("unfold") && !lanes.gives.contains(&"to_type") {
        lanes.guess("where a facility and a customer share a name, the lanes end at the customer");
        lanes.set("to_type", "customer");
    }
}

/// Gives the sites of each block the figures that they can't do without. A column that may be their fixed cost is never
/// passed over for a 0.
pub fn complete_sites(drafts: &mut [BlockDraft]) {
    for index in lacking(drafts, &FACILITIES, &["fixed_cost", "opening_cost"]) {
        let draft = &mut drafts[index];
        let spare = draft.spare_figures();
        let heading = |column: usize| draft.table.map_or("", |table| table.heading(column));
        match spare
            .iter()
            .copied()
            .filter(|&column| is_of_money(heading(column)))
            .collect::<Vec<_>>()[..]
        {
            [only] => {
                let heading = heading(only);
                draft.guess(format_args!("{} is the fixed_cost", quoted(heading)));
                draft.map("fixed_cost", only);
                draft.handle_unit("fixed_cost", heading);
            }
            [] if spare.is_empty() => {
                draft.guess("these facilities are free to open, as no table has their fixed cost");
                draft.set("fixed_cost", "0");
            }
            _ => {
                draft.offer_columns("fixed_cost");
                draft.offer(
                    "or are these facilities free to open? Add this to the block's set:",
                    ["set = { fixed_cost = 0 }".to_owned()],
                );
            }
        }
    }
    for (schema, columns) in [
        (&FACILITIES, &["capacity"][..]),
        (&SUPPLIERS, &["supply", "total_supply"]),
    ] {
        for index in lacking(drafts, schema, columns) {
            drafts[index].guess(format_args!(
                "these {} are unlimited, as no table has their {}",
                schema.name, columns[0]
            ));
            drafts[index].set(columns[0], "inf");
        }
    }
}

/// The places of a table's blocks whose sites get none of these columns from any block. Of several for the same sites,
/// it is only the first.
fn lacking(drafts: &[BlockDraft], schema: &Schema, columns: &[&str]) -> Vec<usize> {
    let mut places: Vec<usize> = Vec::new();
    for (place, draft) in drafts.iter().enumerate().filter(|(_, draft)| draft.schema.is(schema)) {
        let is_settled_by = |(other_place, other): (usize, &BlockDraft)| {
            let gives = other.gives_any(columns) || places.contains(&other_place);
            other.schema.is(schema) && gives && draft.names.iter().any(|name| other.names.find(name).is_some())
        };
        if !drafts.iter().enumerate().any(is_settled_by) {
            places.push(place);
        }
    }
    places
}

/// Where no table has costs of lanes, asks for a rate by distance between each echelon and the next.
pub fn unpriced_lanes<'a>(drafts: &[BlockDraft], known: &KnownNames) -> Vec<BlockDraft<'a>> {
    let is_priced = |draft: &BlockDraft| {
        draft.schema.is(&ARCS)
            && (draft.gives_any(&["cost", "cost_per_distance", "rate_card"]) || !draft.choices().is_empty())
    };
    if drafts.iter().any(is_priced) {
        return Vec::new();
    }
    let mut echelons = vec![&SUPPLIERS, &FACILITIES, &CUSTOMERS];
    echelons.retain(|schema| known.has_any(schema.keys[0].name));
    let mut lanes = Vec::new();
    for pair in echelons.windows(2) {
        let from = pair[0].name;
        let to = pair[1].name;
        let mut draft = BlockDraft::new(&ARCS, None);
        let options = [
            "[[source]]".to_owned(),
            "table = \"arcs\"".to_owned(),
            format!("set = {{ from = \"{from}\", to = \"{to}\", cost_per_distance = … }}"),
        ];
        let question =
            format!("no table has the costs of lanes; what does a unit pay for each km from {from} to {to}?");
        draft.offer(
            format_args!("{question} For miles, put distance_unit = \"mi\" at the top."),
            options,
        );
        lanes.push(draft);
    }
    lanes
}

/// The country that has most of these towns, unless no name fits a town of another.
fn likeliest_country<'g>(towns: &NameIndex, gazetteer: &'g Gazetteer) -> Option<&'g str> {
    let list = &gazetteer.built_in;
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    let mut is_in_doubt = false;
    for town in towns.iter() {
        let countries = BTreeSet::from_iter(list.named(town).iter().map(|named| &*list.entries[named.entry].country));
        is_in_doubt |= countries.len() > 1;
        for country in countries {
            *counts.entry(country).or_default() += 1;
        }
    }
    let (country, _) = counts.into_iter().max_by_key(|&(_, count)| count)?;
    is_in_doubt.then_some(country)
}

/// Has sites placed by their towns where lanes will be measured, and leaves their addresses unread where none will be.
pub fn settle_places(drafts: &mut [BlockDraft]) {
    let is_given = |columns: &[&str]| {
        drafts
            .iter()
            .any(|draft| draft.schema.is(&ARCS) && draft.gives_any(columns))
    };
    let needs_places =
        !is_given(&["distance"]) && (is_given(&["cost_per_distance", "rate_card"]) || !is_given(&["cost"]));
    let gazetteer = LazyCell::new(Gazetteer::built_in);
    let mut has_asked_country = false;
    for draft in drafts
        .iter_mut()
        .filter(|draft| draft.schema.is_of_sites() && !draft.has("names") && !draft.has("ignore"))
    {
        let Some(table) = draft.table.filter(|_| !draft.gives.contains(&"latitude")) else {
            continue;
        };
        let address = ["city", "region", "country", "postal_code"]
            .into_iter()
            .filter_map(|name| table.incidental(name));
        let is_key = |column: &usize| key_column(table, draft.schema) == Some(*column);
        let is_town = |name: &str| !gazetteer.built_in.named(name).is_empty();
        if !needs_places {
            let unneeded: Vec<usize> = address
                .filter(|column| !is_key(column) && !draft.used.contains(column))
                .collect();
            draft.ignore(unneeded);
        } else if let Some(column) = table
            .texts
            .iter()
            .copied()
            .find(|&column| table.incidental("city").map_or(is_key(&column), |city| city == column))
            && are_most(&table.names_in(column), is_town)
        {
            draft.explain(format_args!(
                "{} has the names of towns, which place the sites",
                quoted(&table.reference(column))
            ));
            if table.incidental("country").is_none()
                && !has_asked_country
                && let Some(country) = likeliest_country(&table.names_in(column), &gazetteer)
            {
                draft.offer(
                    "in which country are the towns? Put this, or your own, at the top of this file:",
                    [format!("country = {}", toml_text(country))],
                );
                has_asked_country = true;
            }
            // A column that a block mentions is no longer recognised by its header.
            if is_key(&column) {
                draft.map(draft.schema.keys[0].name, column);
            }
            draft.used.extend(address);
            draft.map("city", column);
        }
    }
}
