//! Drafts the history from a list of what was shipped, and the ledger from a list of accounts.

use super::draft::{BlockDraft, KnownNames};
use super::lists::{has_any, index_of, matches, region_that_tells_apart};
use super::site_lists::key_column;
use super::survey::Surveyed;
use crate::case::quoted;
use crate::input::schema::{ACTUALS, ARCS, CUSTOMERS, HISTORY};
use crate::input::sheet::toml_text;
use crate::input::vocabulary::{has_word, is_identifier};

/// Lines that span more days than this are of more than a year.
const DAYS_OF_A_YEAR: i64 = 366;

/// The columns of a history's lines.
struct Lines {
    from: usize,
    to: usize,
    quantity: usize,
    product: Option<usize>,
}

impl Lines {
    /// A list has them if it has quantities and no costs, and a column of sites that repeat as their origins.
    fn of(table: &Surveyed, known: &KnownNames) -> Option<Self> {
        let of_demand = matches(table, &CUSTOMERS);
        let quantity =
            index_of(&of_demand, "demand").filter(|&column| !has_word(table.heading(column), "demand forecast"))?;
        let of_lanes = table.as_part(&ARCS);
        let is_origin = |&column: &usize| matches!(known.key_by_link(table, column), Some("supplier" | "facility"));
        let from = of_lanes
            .position("from")
            .or_else(|| table.texts.iter().copied().find(is_origin))?;
        let to = of_lanes.position("to").or_else(|| key_column(table, &CUSTOMERS))?;
        let is_of_lanes = has_any(table, &ARCS, &["cost", "cost_per_distance", "distance", "capacity"]);
        let is_about_sites = table.referred_to.contains(&to) || table.is_unique_by(&[to]) && table.dates.is_empty();
        let are_orders = !table.dates.is_empty() || (of_lanes.has_keys() && !is_of_lanes);
        (from != to && are_orders && !is_about_sites).then_some(Self {
            from,
            to,
            quantity,
            product: index_of(&of_demand, "product"),
        })
    }

    /// The column whose numbers repeat, each with one origin and one destination.
    fn shipment(&self, table: &Surveyed) -> Option<usize> {
        let is_shipment = |&column: &usize| {
            let is_named = is_identifier(table.heading(column))
                && has_word(table.heading(column), "order shipment delivery invoice load");
            is_named && table.determines(&[column], self.to)
        };
        table.columns().find(is_shipment)
    }
}

/// The block for a list of what was shipped, and one for its customers if no other table lists them.
pub fn of_history<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<Vec<BlockDraft<'a>>> {
    let lines = Lines::of(table, known)?;
    let mut history = BlockDraft::new(&HISTORY, Some(table));
    history.guess(format_args!(
        "the rows are what was shipped, with the quantities in {}",
        quoted(&table.reference(lines.quantity))
    ));
    let date = table
        .dates
        .iter()
        .copied()
        .find(|&column| has_word(table.heading(column), "ship shipped shipment"))
        .or(table.dates.first().copied());
    let optional = [
        ("product", lines.product),
        ("shipment", lines.shipment(table)),
        ("date", date),
    ];
    for (name, column) in [
        ("from", Some(lines.from)),
        ("to", Some(lines.to)),
        ("quantity", Some(lines.quantity)),
    ]
    .into_iter()
    .chain(optional)
    {
        if let Some(column) = column {
            history.map(name, column);
        }
    }
    let region = region_that_tells_apart(table, lines.to);
    if let Some(region) = region {
        history.join("to", [lines.to, region]);
    }
    if let Some(days) = date.and_then(|column| table.date_range(column))
        && (*days.end() - *days.start()).num_days() > DAYS_OF_A_YEAR
    {
        history.guess(format_args!(
            "all its lines, from {} to {}, count as one period",
            days.start(),
            days.end()
        ));
        let options = [
            format!("history_start = {}", days.start()),
            format!("history_end = {}", days.end()),
        ];
        history.offer(
            "which dates count? Put these at the top of this file, with your own dates:",
            options,
        );
    }

    let destinations = table.names_in(lines.to);
    let mut drafts = vec![history];
    if !["facility", "customer"]
        .iter()
        .any(|role| known.has_most(role, &destinations))
        && table.links.iter().all(|link| link.column != lines.to)
    {
        let mut customers = BlockDraft::new(&CUSTOMERS, Some(table));
        customers.explain("each customer wants what the history brought it");
        customers.map("customer", lines.to);
        if let Some(region) = region {
            customers.join("customer", [lines.to, region]);
        }
        for name in ["city", "region", "country"] {
            if let Some(column) = table
                .incidental(name)
                .filter(|&column| table.determines(&Vec::from_iter([lines.to].into_iter().chain(region)), column))
            {
                customers.map(name, column);
            }
        }
        customers.state("ignore", toml_text("*"));
        known.add("customer", &destinations);
        drafts.push(customers);
    }
    Some(drafts)
}

/// The block for a list that is named as a ledger, and has just its lines and their amounts.
pub fn of_ledger(table: &Surveyed) -> Option<BlockDraft<'_>> {
    let (&[category], &[amount]) = (&table.texts[..], &table.numbers[..]) else {
        return None;
    };
    if !has_word(&table.name, "ledger actuals") {
        return None;
    }
    let mut draft = BlockDraft::new(&ACTUALS, Some(table));
    draft.explain("a baseline is held against these amounts; give the rows that state costs the same words as their cost_category");
    draft.map("category", category);
    draft.map("amount", amount);
    draft.skip_stray_rows(&[category], &[category]);
    Some(draft)
}
