//! Decides which tables a list that isn't of lanes belongs to. One list may hold the sites of several roles.

use indexmap::IndexMap;

use super::draft::{BlockDraft, KnownNames, MAKER, toml_list};
use super::lists::{ColumnMatch, draft_list, has_any, index_of, matches};
use super::survey::Surveyed;
use crate::case::NameIndex;
use crate::input::files::naming::{TableName, table_of};
use crate::input::findings::{quoted, quoted_list};
use crate::input::schema::{BOM, CUSTOMERS, FACILITIES, PRODUCTION, PRODUCTS, SCENARIOS, SUPPLIERS, Schema};
use crate::input::sheet::header;
use crate::input::vocabulary::{SiteWord, has_word, is_identifier, is_total};

const SITE_TABLES: [&Schema; 3] = [&SUPPLIERS, &FACILITIES, &CUSTOMERS];

/// The blocks for a list that isn't of lanes, or `None` if the table is no such list.
pub fn drafts<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<Vec<BlockDraft<'a>>> {
    if let Some(schema) = other_table(table) {
        let draft = draft_list(table, schema, &[], known);
        let key = if schema.name == PRODUCTION.name {
            MAKER
        } else {
            schema.keys[0].name
        };
        known.add(key, &draft.names);
        known.add_table(table, key);
        return Some(vec![draft]);
    }
    let is_named = table.own_table().is_some();
    if !is_named && let Some(drafts) = split_by_sign(table, known).or_else(|| split_by_type(table, known)) {
        return Some(share_columns(drafts));
    }
    let schemas = site_tables(table, known);
    let both = if schemas.len() > 1 {
        ", and each is both a facility and a customer"
    } else {
        ""
    };
    let mut drafts = Vec::new();
    for schema in schemas {
        let Some(mut draft) = draft_role(table, schema, None, |_| true, known) else {
            continue;
        };
        let text = format!("the rows are the {}{both}", schema.name);
        let is_typical = |found: &ColumnMatch| {
            !found.is_guess && ["demand", "fixed_cost"].contains(&found.name) && !schema.is(&SUPPLIERS)
        };
        let is_shown = table_by_words(table).is_some_and(|named| named.is(schema))
            || matches(table, schema).iter().any(is_typical);
        match (table.is_named_for(schema), is_shown && both.is_empty()) {
            (true, _) => {}
            (false, true) => draft.explain(text),
            (false, false) => draft.guess(text),
        }
        drafts.push(draft);
    }
    if drafts.is_empty() {
        return None;
    }
    Some(share_columns(drafts))
}

/// The table of scenarios, bills, production or products, if a list is one of those.
fn other_table(table: &Surveyed) -> Option<&'static Schema> {
    let fits = |schema: &Schema, column: &str| table.as_part(schema).has_keys() && has_any(table, schema, &[column]);
    let says_production = table.is_named_for(&PRODUCTION) || has_word(&table.name, "production makes");
    let lists_products = table
        .as_part(&CUSTOMERS)
        .position("product")
        .is_some_and(|column| table.is_unique_by(&[column]));
    if fits(&SCENARIOS, "probability") && has_word(&table.title(), "scenario scenarios") {
        Some(&SCENARIOS)
    } else if fits(&BOM, "quantity") {
        Some(&BOM)
    } else if fits(&PRODUCTION, "product") && says_production {
        Some(&PRODUCTION)
    } else if lists_products && has_any(table, &PRODUCTS, &["weight", "volume", "family"]) {
        Some(&PRODUCTS)
    } else {
        None
    }
}

/// The column that names a list's sites: the one that other tables refer to, or else the one that its header suggests.
pub fn key_column(table: &Surveyed, schema: &Schema) -> Option<usize> {
    let suggested = suggested_key(table, schema);
    if let Some(&referred) = table.referred_to.first()
        && !suggested.is_some_and(|column| table.referred_to.contains(&column))
    {
        return Some(referred);
    }
    // Rows of one name in two places are two sites, and not order lines, so some other column must tell them apart.
    let column = suggested?;
    let is_in_two_places = table
        .as_part(schema)
        .position("latitude")
        .is_some_and(|latitude| !table.determines(&[column], latitude));
    let is_id = |&other: &usize| is_identifier(table.heading(other)) && table.is_unique_by(&[other]);
    table.columns().find(is_id).filter(|_| is_in_two_places).or(suggested)
}

fn suggested_key(table: &Surveyed, schema: &Schema) -> Option<usize> {
    let part = table.as_part(schema);
    let texts = || table.texts.iter().copied();
    let numbers = || table.numbers.iter().copied();
    let is_account = |&index: &usize| has_word(table.heading(index), "sold party account consignee");
    let is_name = |&index: &usize| has_word(table.heading(index), "node name city site location");
    // Beside a column with another table's names, such as the depot, it is the town that says who a row is about.
    let is_linked = |&index: &usize| !table.dates.is_empty() && table.links.iter().any(|link| link.column == index);
    let is_spare = |&index: &usize| part.columns.get(index).is_none_or(Option::is_none);
    let numbers_rows =
        |&index: &usize| header::is_index(&table.grid, table.header, index) && table.entries(index).next().is_some();
    part.position(schema.keys[0].name)
        .or_else(|| texts().chain(numbers()).find(is_account))
        .or_else(|| texts().find(is_name))
        .or_else(|| table.incidental("city").filter(|_| table.texts.iter().any(is_linked)))
        .or_else(|| texts().find(is_spare))
        .or_else(|| numbers().find(|&index| is_identifier(table.heading(index))))
        .or_else(|| (0..2).find(numbers_rows))
}

/// Has each of the blocks of one list ignore the columns of numbers that only the others read.
fn share_columns(mut drafts: Vec<BlockDraft>) -> Vec<BlockDraft> {
    let all_used: Vec<usize> = drafts.iter().flat_map(|draft| &draft.used).copied().collect();
    for draft in &mut drafts {
        let Some(table) = draft.table else { continue };
        let of_others: Vec<usize> = table
            .numbers
            .iter()
            .copied()
            .filter(|index| all_used.contains(index) && !draft.used.contains(index))
            .collect();
        draft.ignore(of_others);
        draft.used.clone_from(&all_used);
    }
    drafts
}

/// One role's block, for the rows that `keeps` accepts. `figure` is a column of the table that is settled already,
/// with the file's.
fn draft_role<'a>(
    table: &'a Surveyed,
    schema: &'static Schema,
    figure: Option<(&'static str, usize)>,
    keeps: impl Fn(usize) -> bool,
    known: &mut KnownNames,
) -> Option<BlockDraft<'a>> {
    let role = schema.keys[0].name;
    let key = key_column(table, schema)?;
    let rows = table.body().filter(|&row| keeps(row));
    let all_names = NameIndex::of(rows.map(|row| table.grid.name(row, key)));
    let names = NameIndex::of(all_names.iter().filter(|name| !name.is_empty() && !is_total(name)));
    if names.is_empty() {
        return None;
    }
    let settled: Vec<_> = figure.into_iter().chain([(role, key)]).collect();
    let mut draft = draft_list(table, schema, &settled, known);
    known.add(role, &names);
    known.add_table(table, role);
    draft.names = names;
    Some(draft)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Negative,
    Zero,
    Positive,
}

impl Sign {
    fn of_cell(table: &Surveyed, row: usize, index: usize) -> Option<Self> {
        let number = table.number(row, index)?;
        Some(if number < 0.0 {
            Self::Negative
        } else if number > 0.0 {
            Self::Positive
        } else {
            Self::Zero
        })
    }

    fn words(self) -> &'static str {
        match self {
            Self::Negative => "below 0",
            Self::Zero => "0",
            Self::Positive => "above 0",
        }
    }

    /// The condition of `keep` that chooses the numbers of this sign.
    fn condition(self) -> &'static str {
        match self {
            Self::Negative => "{ below = 0 }",
            Self::Zero => "0",
            Self::Positive => "{ above = 0 }",
        }
    }
}

/// The column that has supplies and demands with opposite signs.
fn signed_column(table: &Surveyed) -> Option<usize> {
    // Order lines name a customer or the like, and among them a negative amount is a return.
    if table
        .texts
        .iter()
        .any(|&index| header::site_word(table.heading(index)).is_some())
    {
        return None;
    }
    table.numbers.iter().copied().find(|&index| {
        let has = |sign| table.body().any(|row| Sign::of_cell(table, row, index) == Some(sign));
        has_word(
            table.heading(index),
            "supply demand quantity qty inflow flow net balance",
        ) && has(Sign::Positive)
            && has(Sign::Negative)
    })
}

/// The sign of the supplies, if all the nodes that only send have one sign, and all that only receive have the other.
fn supply_sign_by_lanes(table: &Surveyed, index: usize, known: &KnownNames) -> Option<Sign> {
    let key = key_column(table, &SUPPLIERS)?;
    let mut signs = Vec::new();
    for row in table.body() {
        let name = table.grid.name(row, key);
        signs.extend(
            match (
                Sign::of_cell(table, row, index),
                known.has("from", name),
                known.has("to", name),
            ) {
                (Some(Sign::Negative), true, false) | (Some(Sign::Positive), false, true) => Some(Sign::Negative),
                (Some(Sign::Positive), true, false) | (Some(Sign::Negative), false, true) => Some(Sign::Positive),
                _ => None,
            },
        );
    }
    signs
        .first()
        .copied()
        .filter(|&first| signs.iter().all(|&sign| sign == first))
}

/// The blocks for a list of nodes in which the sign of one column says what each is.
fn split_by_sign<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<Vec<BlockDraft<'a>>> {
    let index = signed_column(table)?;
    let heading = table.heading(index);
    let reference = table.reference(index);
    let by_lanes = supply_sign_by_lanes(table, index, known);
    let by_header = if has_word(heading, "demand") && !has_word(heading, "supply") {
        Sign::Negative
    } else {
        Sign::Positive
    };
    let supply_sign = by_lanes.unwrap_or(by_header);
    let demand_sign = if supply_sign == Sign::Negative {
        Sign::Positive
    } else {
        Sign::Negative
    };

    let mut drafts = Vec::new();
    for (schema, column, sign) in [
        (&SUPPLIERS, Some("supply"), supply_sign),
        (&FACILITIES, None, Sign::Zero),
        (&CUSTOMERS, Some("demand"), demand_sign),
    ] {
        let figure = column.map(|column| (column, index));
        let keeps = |row: usize| Sign::of_cell(table, row, index) == Some(sign);
        let Some(mut draft) = draft_role(table, schema, figure, keeps, known) else {
            continue;
        };
        let text = format!(
            "the rows whose {} is {} are the {}",
            quoted(&reference),
            sign.words(),
            schema.name
        );
        if by_lanes.is_some() {
            draft.explain(format_args!("{text}, as the lanes' directions show"));
        } else {
            draft.guess(text);
        }
        draft.enter("keep", &reference, sign.condition().to_owned());
        draft.used.push(index);
        if let Some(column) = column
            && sign == Sign::Negative
        {
            draft.negate(column);
        }
        drafts.push(draft);
    }
    Some(drafts)
}

/// A column's values by the role that each names, if all name one, they repeat, and there are several roles.
fn values_by_role(table: &Surveyed, index: usize) -> Option<IndexMap<&'static str, Vec<String>>> {
    let values = table.names_in(index);
    if values.len() >= table.body().len() {
        return None;
    }
    let mut roles: IndexMap<&str, Vec<String>> = IndexMap::new();
    for value in values.iter() {
        let role = SiteWord::only_in(value)?.role();
        roles.entry(role).or_default().push(value.to_owned());
    }
    (roles.len() > 1).then_some(roles)
}

/// The blocks for a list of nodes in which the words of one column say what each is.
fn split_by_type<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<Vec<BlockDraft<'a>>> {
    let (index, roles) = table
        .texts
        .iter()
        .find_map(|&index| Some((index, values_by_role(table, index)?)))?;
    let reference = table.reference(index);
    let mut drafts = Vec::new();
    for schema in SITE_TABLES {
        let Some(values) = roles.get(schema.keys[0].name) else {
            continue;
        };
        let wanted = NameIndex::of(values.iter().map(String::as_str));
        let keeps = |row: usize| wanted.find(table.grid.name(row, index)).is_some();
        let Some(mut draft) = draft_role(table, schema, None, keeps, known) else {
            continue;
        };
        let listed = quoted_list(values);
        let column = quoted(&reference);
        draft.explain(format_args!(
            "the rows with {listed} under {column} are the {}",
            schema.name
        ));
        draft.enter("keep", &reference, toml_list(values));
        draft.used.push(index);
        drafts.push(draft);
    }
    Some(drafts)
}

/// The tables of sites that a list has figures for.
fn site_tables(table: &Surveyed, known: &KnownNames) -> Vec<&'static Schema> {
    if is_of_products(table, known) {
        return Vec::new();
    }
    let by_figures = tables_by_figures(table);
    let mut schemas = match table_by_words(table) {
        _ if by_figures.len() > 1 && table.own_table().is_none() => by_figures,
        // The words alone don't settle it, as an order line may name the plant that served it.
        Some(schema) if has_figures_besides_place(table, schema) => vec![schema],
        _ if !by_figures.is_empty() => by_figures,
        Some(schema) if has_figures(table, schema) => vec![schema],
        _ => table_by_last_resort(table, known).into_iter().collect(),
    };
    schemas.retain(|schema| has_figures(table, schema));
    schemas
}

/// Whether a list's only column of text names products, and so no sites.
fn is_of_products(table: &Surveyed, known: &KnownNames) -> bool {
    let [only] = table.texts[..] else { return false };
    has_word(&table.name, "products commodities items skus articles materials")
        || known.has_most("product", &table.names_in(only))
}

/// Whether a list has coordinates, or a figure that is typical of a table of sites.
fn has_figures(table: &Surveyed, schema: &Schema) -> bool {
    let typical: &[&str] = match schema.name {
        "facilities" => &["latitude", "fixed_cost", "opening_cost", "capacity", "unit_cost"],
        "customers" => &["latitude", "demand", "price", "shortage_cost"],
        _ => &["latitude", "supply", "total_supply", "unit_cost"],
    };
    let columns = matches(table, schema);
    // Beside several columns that mean nothing to us, a price or a penalty belongs to a wide table of demand.
    let is_wide =
        schema.name == CUSTOMERS.name && index_of(&columns, "demand").is_none() && table.numbers.len() > columns.len();
    !is_wide && columns.iter().any(|column| typical.contains(&column.name))
}

/// Coordinates fit any table of sites, so they don't show which a list is.
fn has_figures_besides_place(table: &Surveyed, schema: &Schema) -> bool {
    let is_figure = |found: &ColumnMatch| {
        schema
            .column(found.name)
            .is_some_and(|column| column.is_numeric() && !column.describes_site)
    };
    has_figures(table, schema) && matches(table, schema).iter().any(is_figure)
}

/// The table of sites that a list's name or one of its headers speaks of.
fn table_by_words(table: &Surveyed) -> Option<&'static Schema> {
    if let Some(name) = TableName::of(&table.name)
        && name.schema.is_of_sites()
    {
        return Some(name.schema);
    }
    let in_header = table
        .texts
        .iter()
        .find_map(|&index| header::site_word(table.heading(index)));
    in_header.or_else(|| SiteWord::only_in(&table.name)).map(table_of)
}

/// The facilities if a list has a fixed cost, and the customers if it has a demand.
fn tables_by_figures(table: &Surveyed) -> Vec<&'static Schema> {
    let of_facilities = matches(table, &FACILITIES);
    let demand = index_of(&matches(table, &CUSTOMERS), "demand");
    let mut schemas = Vec::new();
    if index_of(&of_facilities, "fixed_cost").is_some() {
        schemas.push(&FACILITIES);
    }
    // In "Max pallets", one word suggests a capacity and the other a demand.
    if demand.is_some() && demand != index_of(&of_facilities, "capacity") {
        schemas.push(&CUSTOMERS);
    }
    schemas
}

/// The table that already has most of a list's names, or else the one that its capacity or its supply suggests.
fn table_by_last_resort(table: &Surveyed, known: &KnownNames) -> Option<&'static Schema> {
    if let Some(&first) = table.texts.first() {
        let names = table.names_in(first);
        let knows_most = |schema: &&Schema| known.has_most(schema.keys[0].name, &names);
        if let Some(schema) = SITE_TABLES.into_iter().rfind(knows_most) {
            return Some(schema);
        }
        // Only a facility is at both ends of lanes.
        if known.has_most("from", &names) && known.has_most("to", &names) {
            return Some(&FACILITIES);
        }
    }
    if has_any(table, &FACILITIES, &["capacity"]) {
        Some(&FACILITIES)
    } else if has_any(table, &SUPPLIERS, &["supply"]) {
        Some(&SUPPLIERS)
    } else {
        None
    }
}
