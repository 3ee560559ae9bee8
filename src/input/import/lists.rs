//! Drafts blocks for tables that have a row for each site, lane or order, and a column for each figure.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::draft::{BlockDraft, KnownNames, toml_list};
use super::survey::Surveyed;
use crate::case::{Holds, NameIndex, folded};
use crate::input::files::naming::{TableName, table_of};
use crate::input::findings::{quoted, quoted_list};
use crate::input::schema::{ARCS, BOM, CUSTOMERS, FACILITIES, PRODUCTION, SCENARIOS, SUPPLIERS, Schema};
use crate::input::sheet::{header, toml_text};
use crate::input::vocabulary::{SiteWord, has_word, is_identifier, is_total};

const SITE_TABLES: [&Schema; 3] = [&SUPPLIERS, &FACILITIES, &CUSTOMERS];
/// Words that suggest a column in a header that the reader doesn't know. The first that fits counts.
const HINTS: [(&str, &str); 12] = [
    ("shortage_cost", "penalty shortage lost unmet stockout"),
    ("fixed_cost", "fixed rent lease overhead"),
    ("holding_cost", "holding"),
    ("emissions", "co2 emission emissions"),
    ("distance", "distance km miles"),
    ("price", "price revenue"),
    ("cost", "cost costs rate price freight tariff"),
    ("unit_cost", "variable var handling processing unit"),
    (
        "demand",
        "demand qty quantity amount volume units pallets tonnes tons kg ordered forecast sales",
    ),
    ("supply", "supply available capacity stock"),
    ("capacity", "capacity cap throughput limit max"),
    ("product", "product sku item article material commodity"),
];

/// The columns of a file that a table would read: by the reader's own words, and else, with `true`, by a hint.
fn readable(table: &Surveyed, schema: &Schema) -> Vec<(&'static str, usize, bool)> {
    let part = table.as_part(schema);
    let known = part
        .columns
        .iter()
        .enumerate()
        .filter_map(|(at, column)| Some(((*column)?, at)));
    let mut found = Vec::from_iter(
        known
            .filter(|(column, at)| !column.is_numeric() || !table.texts.contains(at))
            .map(|(it, at)| (it.name, at, false)),
    );
    // Of two columns that could be one key, such as `Item` and `Material`, that with names in it more likely is.
    for at in 0..found.len() {
        found[at].2 = found.iter().filter(|other| other.0 == found[at].0).count() > 1;
    }
    found.sort_by_key(|it| it.2 && !table.texts.contains(&it.1));
    let mut seen = HashSet::new();
    found.retain(|it| seen.insert(it.0));
    for (name, words) in HINTS {
        let Some(column) = schema.column(name).filter(|_| found.iter().all(|it| it.0 != name)) else {
            continue;
        };
        let is_free = |at: &&usize| {
            found.iter().all(|it| it.1 != **at) && (!column.is_numeric() || !is_identifier(table.heading(**at)))
        };
        let columns = if column.is_numeric() {
            &table.numbers
        } else {
            &table.texts
        };
        // Several would be a wide table, or costs that add up.
        if let [&at] = Vec::from_iter(
            columns
                .iter()
                .filter(is_free)
                .filter(|&&at| has_word(table.heading(at), words)),
        )[..]
        {
            found.push((name, at, true));
        }
    }
    found
}

fn has_any(table: &Surveyed, schema: &Schema, columns: &[&str]) -> bool {
    readable(table, schema).iter().any(|(name, ..)| columns.contains(name))
}

/// Skips the rows of totals, and those that are about nothing.
pub fn skip_stray_rows(draft: &mut BlockDraft, table: &Surveyed, keys: &[usize], is_required: impl Fn(usize) -> bool) {
    for &at in keys.iter().chain(&table.texts) {
        let names = NameIndex::of(table.grid.entries(table.header, at));
        let has_blanks = is_required(at) && table.body().any(|row| table.grid.cell(row, at).is_empty());
        let skipped = Vec::from_iter(
            names
                .iter()
                .filter(|name| is_total(name))
                .chain(has_blanks.then_some("")),
        );
        if !skipped.is_empty() {
            let reference = table.reference(at);
            if draft.enter("skip", &reference, toml_list(&skipped)) {
                draft.guess(format_args!(
                    "the rows with {} under {} are totals or notes.",
                    quoted_list(&skipped),
                    quoted(&reference)
                ));
            }
            draft.used.push(at);
        }
    }
}

/// A block that reads what it can of a list. `stated` are the columns that are settled already.
fn draft_list<'a>(
    table: &'a Surveyed,
    schema: &'static Schema,
    stated: &[(&'static str, usize)],
    known: &mut KnownNames,
) -> BlockDraft<'a> {
    let mut draft = BlockDraft::new(schema, Some(table));
    let mut columns = readable(table, schema);
    for &(name, at) in stated {
        if !columns.contains(&(name, at, false)) {
            columns.retain(|other| other.0 != name && other.1 != at);
            columns.push((name, at, true));
        }
    }
    // Without a list of periods, a year or a day only tells order lines apart.
    columns.retain(|(name, ..)| {
        !["period", "scenario"].contains(name) || known.get(name).is_some() || schema.keys[0].name == *name
    });
    for &(name, at, is_guess) in &columns {
        if is_guess {
            draft.guess(format_args!("{} is the {name}.", quoted(&table.reference(at))));
            draft.map(name, at);
        }
        draft.gives.push(name);
        draft.used.push(at);
        schema
            .column(name)
            .filter(|column| column.is_numeric())
            .inspect(|_| draft.mind_unit(name, table.heading(at)));
    }
    let keys = Vec::from_iter(
        columns
            .iter()
            .filter(|it| schema.column(it.0).is_some_and(|column| column.holds == Holds::Key)),
    );
    let is_required = |at: usize| {
        keys.iter()
            .any(|key| key.1 == at && schema.required_keys().any(|own| own.name == key.0))
    };
    skip_stray_rows(
        &mut draft,
        table,
        &Vec::from_iter(keys.iter().map(|key| key.1)),
        is_required,
    );
    keys.iter()
        .filter(|key| ["product", "component"].contains(&key.0))
        .for_each(|key| known.add("product", &table.names_in(key.1)));
    columns
        .iter()
        .filter(|it| it.0 == "kind")
        .for_each(|it| known.add("kind", &table.names_in(it.1)));
    for (end, key) in schema.required_keys().enumerate().take(2) {
        draft.names[end] = keys
            .iter()
            .find(|own| own.0 == key.name)
            .map(|own| table.names_in(own.1))
            .unwrap_or_default();
    }
    let mut seen = HashSet::new();
    let rows = table
        .body()
        .map(|row| Vec::from_iter(keys.iter().map(|key| folded(table.grid.name(row, key.1)))));
    let demand = columns.iter().find(|it| it.0 == "demand").map(|it| it.1);
    let stating = table
        .body()
        .zip(rows)
        .filter(|(row, _)| demand.is_some_and(|at| table.number(*row, at).is_some_and(|it| it != 0.0)));
    if demand.is_some()
        && stating
            .into_iter()
            .any(|(_, key)| !key[0].is_empty() && !seen.insert(key))
    {
        draft
            .guess("several rows of one customer are order lines, and are added up. Check that they cover one period.");
        draft.state("sum", toml_text("demand"));
    }
    draft
}

/// The column that names a list's sites.
fn key_column(table: &Surveyed, schema: &Schema) -> Option<usize> {
    let is_name = |&at: &usize| has_word(table.heading(at), "node name city site location");
    let index = || {
        (0..2).find(|&at| {
            header::is_index(&table.grid, table.header, at) && table.grid.entries(table.header, at).next().is_some()
        })
    };
    let own = table.as_part(schema).position(schema.keys[0].name);
    let is_product = |at: &usize| table.as_part(schema).columns.get(*at).copied().flatten().is_some();
    let is_account = |at: &&usize| has_word(table.heading(**at), "sold party account consignee");
    own.or_else(|| table.texts.iter().chain(&table.numbers).find(is_account).copied())
        .or_else(|| table.texts.iter().copied().find(is_name))
        .or_else(|| table.texts.iter().copied().find(|at| !is_product(at)))
        .or_else(|| {
            table
                .numbers
                .iter()
                .copied()
                .find(|&at| is_identifier(table.heading(at)))
        })
        .or_else(index)
}

/// Blocks for one list that holds the sites of several roles. Each ignores the columns that only the others read.
fn share_columns(mut drafts: Vec<BlockDraft>) -> Vec<BlockDraft> {
    let all = Vec::from_iter(drafts.iter().flat_map(|draft| draft.used.clone()));
    for draft in &mut drafts {
        let Some(table) = draft.table else { continue };
        let others = Vec::from_iter(
            table
                .numbers
                .iter()
                .filter(|at| all.contains(at) && !draft.used.contains(at)),
        );
        if !others.is_empty() {
            draft.state("ignore", toml_list(others.iter().map(|&&at| table.reference(at))));
        }
        draft.used.clone_from(&all);
    }
    drafts
}

/// One role's block, for the rows that `keeps`.
fn draft_role<'a>(
    table: &'a Surveyed,
    schema: &'static Schema,
    stated: &[(&'static str, usize)],
    keeps: &dyn Fn(usize) -> bool,
    known: &mut KnownNames,
) -> Option<BlockDraft<'a>> {
    let key = key_column(table, schema)?;
    let all = NameIndex::of(
        table
            .body()
            .filter(|&row| keeps(row))
            .map(|row| table.grid.name(row, key)),
    );
    let names = NameIndex::of(all.iter().filter(|name| !name.is_empty() && !is_total(name)));
    if names.is_empty() {
        return None;
    }
    let mut draft = draft_list(table, schema, &[stated, &[(schema.keys[0].name, key)]].concat(), known);
    known.add(schema.keys[0].name, &names);
    draft.names[0] = names;
    Some(draft)
}

/// A list of nodes in which one column has supplies and demands with opposite signs.
fn signed_nodes<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<Vec<BlockDraft<'a>>> {
    let has = |at: usize, sign: f64| {
        table
            .body()
            .any(|row| table.number(row, at).is_some_and(|it| it * sign > 0.0))
    };
    let is_signed = |&at: &usize| {
        has_word(table.heading(at), "supply demand quantity qty inflow flow net balance")
            && has(at, 1.0)
            && has(at, -1.0)
    };
    // Among order lines, a negative one is a return.
    let at = table.numbers.iter().copied().find(is_signed).filter(|_| {
        !table
            .texts
            .iter()
            .any(|&at| header::site_word(table.heading(at)).is_some())
    })?;
    let heading = table.heading(at);
    let reference = table.reference(at);
    let supply_sign = if has_word(heading, "demand") && !has_word(heading, "supply") {
        -1.0
    } else {
        1.0
    };
    let roles = [
        (&SUPPLIERS, Some("supply"), supply_sign),
        (&FACILITIES, None, 0.0),
        (&CUSTOMERS, Some("demand"), -supply_sign),
    ];
    let drafts = roles.into_iter().filter_map(|(schema, column, sign): (_, _, f64)| {
        let keeps = |row: usize| {
            table
                .number(row, at)
                .is_some_and(|it| if sign == 0.0 { it == 0.0 } else { it * sign > 0.0 })
        };
        let mut draft = draft_role(
            table,
            schema,
            &Vec::from_iter(column.map(|column| (column, at))),
            &keeps,
            known,
        )?;
        let (words, condition) =
            [("below 0", "{ below = 0 }"), ("0", "0"), ("above 0", "{ above = 0 }")][(sign + 1.0) as usize];
        draft.guess(format_args!(
            "the rows whose {} is {words} are the {}.",
            quoted(&reference),
            schema.name
        ));
        draft.enter("keep", &reference, condition.to_owned());
        draft.used.push(at);
        column.filter(|_| sign < 0.0).inspect(|column| draft.negate(column));
        Some(draft)
    });
    Some(share_columns(drafts.collect()))
}

/// A list of nodes in which one column says what each is.
fn typed_nodes<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<Vec<BlockDraft<'a>>> {
    let roles_in = |at: usize| {
        let values = table.names_in(at);
        let mut roles = IndexMap::<_, Vec<String>>::new();
        for value in values.iter() {
            roles
                .entry(
                    SiteWord::only_in(value)
                        .filter(|_| values.len() < table.body().len())?
                        .role(),
                )
                .or_default()
                .push(value.to_owned());
        }
        (roles.len() > 1).then_some((at, roles))
    };
    let (at, roles) = table.texts.iter().find_map(|&at| roles_in(at))?;
    let drafts = SITE_TABLES.into_iter().filter_map(|schema| {
        let values = roles.get(schema.keys[0].name)?;
        let index = NameIndex::of(values.iter().map(String::as_str));
        let mut draft = draft_role(
            table,
            schema,
            &[],
            &|row| index.find(table.grid.name(row, at)).is_some(),
            known,
        )?;
        draft.guess(format_args!(
            "the rows with {} under {} are the {}.",
            quoted_list(values),
            quoted(&table.reference(at)),
            schema.name
        ));
        draft.enter("keep", &table.reference(at), toml_list(values));
        draft.used.push(at);
        Some(draft)
    });
    Some(share_columns(drafts.collect()))
}

/// The tables of sites that a list has figures for.
fn site_tables(table: &Surveyed, known: &KnownNames) -> Vec<&'static Schema> {
    let figures: [&[&str]; 3] = [
        &["supply", "total_supply", "unit_cost"],
        &["fixed_cost", "opening_cost", "capacity", "unit_cost"],
        &["demand", "price", "shortage_cost"],
    ];
    let has_figures = |schema: &Schema| {
        let own = figures[SITE_TABLES.iter().position(|it| it.name == schema.name).unwrap_or(0)];
        // Beside several columns that mean nothing to us, a price or a penalty belongs to a wide table of demand.
        let is_wide = schema.name == CUSTOMERS.name
            && !has_any(table, schema, &["demand"])
            && table.numbers.len() > readable(table, schema).len();
        (has_any(table, schema, own) || has_any(table, schema, &["latitude"])) && !is_wide
    };
    let is_of_products = |names: NameIndex| known.has_most("product", &names);
    if let [only] = table.texts[..]
        && (has_word(&table.name, "products commodities items skus articles materials")
            || is_of_products(table.names_in(only)))
    {
        return Vec::new();
    }
    let headed = table.texts.iter().find_map(|&at| header::site_word(table.heading(at)));
    let named = TableName::of(&table.name)
        .map(|name| name.schema)
        .filter(|schema| schema.is_of_sites());
    let by_names = || {
        let names = table.names_in(*table.texts.first()?);
        SITE_TABLES
            .into_iter()
            .rfind(|schema| known.has_most(schema.keys[0].name, &names))
    };
    // In "Max pallets", one word suggests a capacity and the other a demand.
    let column = |schema, name| {
        readable(table, schema)
            .into_iter()
            .find(|it| it.0 == name)
            .map(|it| it.1)
    };
    let demand_is_a_limit = column(&CUSTOMERS, "demand") == column(&FACILITIES, "capacity");
    let by_figure = [(&FACILITIES, "fixed_cost"), (&CUSTOMERS, "demand")]
        .into_iter()
        .filter(|(schema, figure)| has_any(table, schema, &[figure]) && !(*figure == "demand" && demand_is_a_limit));
    let by_figure = Vec::from_iter(by_figure.map(|(schema, _)| schema));
    let mut tables = match named.or(headed.or_else(|| SiteWord::only_in(&table.name)).map(table_of)) {
        _ if by_figure.len() > 1 && table.own_table().is_none() => by_figure,
        // An order line may name the plant that served it.
        Some(schema) if has_figures(schema) || by_figure.is_empty() => vec![schema],
        _ if !by_figure.is_empty() => by_figure,
        _ => Vec::from_iter(
            by_names()
                .or(has_any(table, &FACILITIES, &["capacity"]).then_some(&FACILITIES))
                .or(Some(&SUPPLIERS).filter(|it| has_any(table, it, &["supply"]))),
        ),
    };
    tables.retain(|schema| has_figures(schema));
    tables
}

/// The blocks for a list that isn't of lanes. None if the table is no such list.
pub fn of_sites<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<Vec<BlockDraft<'a>>> {
    let fits = |schema: &Schema, figures: &[&str]| table.as_part(schema).has_keys() && has_any(table, schema, figures);
    let is_own = |schema: &Schema| table.own_table().is_some_and(|own| own.name == schema.name);
    let makes =
        has_any(table, &PRODUCTION, &["product"]) && (is_own(&PRODUCTION) || has_word(&table.name, "production makes"));
    let others = [
        (
            &SCENARIOS,
            fits(&SCENARIOS, &["probability"]) && has_word(&table.title(), "scenario scenarios"),
        ),
        (&BOM, fits(&BOM, &["quantity"])),
        (&PRODUCTION, makes),
    ];
    if let Some((schema, _)) = others
        .into_iter()
        .find(|(schema, fits)| *fits && table.as_part(schema).has_keys())
    {
        let draft = draft_list(table, schema, &[], known);
        known.add(
            if schema.name == PRODUCTION.name {
                "maker"
            } else {
                schema.keys[0].name
            },
            &draft.names[0],
        );
        return Some(vec![draft]);
    }
    let split = table
        .own_table()
        .is_none()
        .then(|| signed_nodes(table, known).or_else(|| typed_nodes(table, known)));
    split.flatten().or_else(|| {
        let tables = site_tables(table, known);
        let mut drafts = Vec::from_iter(
            tables
                .iter()
                .filter_map(|schema| draft_role(table, schema, &[], &|_| true, known)),
        );
        for draft in drafts.iter_mut().filter(|_| table.own_table().is_none()) {
            let both = if tables.len() > 1 {
                ", and each is both a facility and a customer"
            } else {
                ""
            };
            draft.guess(format_args!("the rows are the {}{both}.", draft.schema.name));
        }
        (!drafts.is_empty()).then(|| share_columns(drafts))
    })
}

/// Whether the header names both ends of a lane.
pub fn is_of_lanes(table: &Surveyed) -> bool {
    let part = table.as_part(&ARCS);
    // An order line may name the depot that served it.
    let are_orders = part.figures().next().is_none() && has_any(table, &CUSTOMERS, &["demand"]);
    part.has_keys()
        && !are_orders
        && ["from", "to"]
            .iter()
            .filter_map(|end| part.position(end))
            .all(|at| !header::is_unnamed(table.heading(at)))
}

/// The block for a list of lanes, whose ends are found by their headers or by the names in them.
pub fn of_lanes<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<BlockDraft<'a>> {
    let part = table.as_part(&ARCS);
    let [from, to] = match (part.position("from").zip(part.position("to")), &table.texts[..]) {
        (Some((from, to)), _) if is_of_lanes(table) => [from, to],
        (_, &[one, other, ..]) if !table.numbers.is_empty() => {
            let is = |at: usize, key: &str| known.has_most(key, &table.names_in(at));
            let is_site = |at: usize| ["supplier", "facility", "customer"].iter().any(|key| is(at, key));
            let is_reversed =
                is(one, "customer") && !is(other, "customer") || is(other, "supplier") && !is(one, "supplier");
            let has_products = is(one, "product") || is(other, "product");
            ((is_site(one) || is_site(other)) && !has_products).then_some(if is_reversed {
                [other, one]
            } else {
                [one, other]
            })?
        }
        _ => return None,
    };
    let has_figure = readable(table, &ARCS)
        .iter()
        .any(|(name, ..)| ARCS.column(name).is_some_and(|column| column.is_numeric()));
    let cost = table
        .numbers
        .iter()
        .find(|at| !has_figure && ![from, to].contains(at))
        .map(|&at| ("cost", at));
    let mut draft = draft_list(
        table,
        &ARCS,
        &Vec::from_iter([("from", from), ("to", to)].into_iter().chain(cost)),
        known,
    );
    draft.origins = table.reference(from);
    Some(draft)
}
