//! A case → its tables under their proper headers, and its case.toml.

use anyhow::{Result, ensure};
use chrono::NaiveDate;

use super::record::{Record, is_default, table_text};
use crate::case::{
    Case, Economy, EconomyId, Identity, NameIndex, ProductId, ServiceLevel, Standing, When, defused, is_whole_role,
};
use crate::input::EVERY_PRODUCT;
use crate::input::schema::{
    ACTUALS, ARCS, BOM, CUSTOMERS, FACILITIES, GOALS, HISTORY, PERIODS, PRODUCTION, PRODUCTS, RATES, RULES, SCENARIOS,
    SERVICE, SUPPLIERS,
};
use crate::input::sheet::flags::STANDINGS;
use crate::objectives::{Aim, Recourse};
use crate::text::exact;

impl<'a> Record<'a> {
    /// A site's first record. `role` is the column for its name.
    fn site(role: &'static str, identity: &'a Identity) -> Self {
        let kind = identity.kind.as_deref().unwrap_or_default();
        Self::default()
            .key(role, &identity.name)
            .fixed("kind", defused(kind).into_owned())
            .number("latitude", identity.place.map(|place| place.latitude))
            .number("longitude", identity.place.map(|place| place.longitude))
            .number("x", identity.point.map(|point| point.x))
            .number("y", identity.point.map(|point| point.y))
    }

    /// A candidate's status goes without saying.
    fn status(self, standing: Standing) -> Self {
        let name = match STANDINGS.iter().find(|(own, _)| *own == standing) {
            Some((_, name)) if standing != Standing::Candidate => name,
            _ => "",
        };
        self.fixed("status", name.to_owned())
    }

    fn aim(self, weight: &'static str, goal: &'static str, aim: Option<Aim>) -> Self {
        self.number(weight, aim.map(|aim| aim.weight))
            .number(goal, aim.map(|aim| aim.goal))
    }
}

fn suppliers(case: &Case) -> Vec<Record<'_>> {
    // A column that varies by neither product nor scenario, and that some supplier states, reads best with no blanks.
    let mut in_full = Vec::new();
    for (column, value) in case.suppliers.iter().flat_map(|supplier| supplier.parameters()) {
        if !column.by_product && !column.by_scenario && !is_default(column, value) && !in_full.contains(&column.name) {
            in_full.push(column.name);
        }
    }
    let records = case.suppliers.iter().map(|supplier| {
        Record::site("supplier", supplier)
            .parameters(supplier.parameters(), &supplier.words, &in_full)
            .status(supplier.standing)
    });
    records.collect()
}

/// A record for each site, and one for each size that has a name.
fn facilities(case: &Case) -> Vec<Record<'_>> {
    let mut records = Vec::new();
    for facility in &case.facilities {
        let site = Record::site("facility", facility)
            .parameters(facility.parameters(), &facility.words, &[])
            .status(facility.standing)
            .flag("existing", facility.is_existing);
        let sizes = &case.sizes.raw[facility.size_range.clone()];
        if let [only] = sizes
            && only.name.is_empty()
        {
            records.push(site.parameters(only.parameters(), &only.words, &[]));
            continue;
        }
        records.push(site);
        for size in sizes {
            let record = Record::default()
                .key("facility", &facility.name)
                .key("size", &size.name);
            records.push(record.parameters(size.parameters(), &size.words, &[]));
        }
    }
    records
}

fn production(case: &Case) -> Vec<Record<'_>> {
    if !case.lists_production {
        return Vec::new();
    }
    let records = case.processes.iter().map(|process| {
        Record::default()
            .key("facility", &case.facilities[process.facility].name)
            .key("product", &case.products[process.product])
            .key("recipe", &process.recipe)
            .parameters(process.parameters(), &process.words, &[])
    });
    records.collect()
}

fn bills(case: &Case) -> Vec<Record<'_>> {
    let mut records = Vec::new();
    for bill in &case.bills {
        for &(component, quantity) in &bill.parts {
            let record = Record::default()
                .key("product", &case.products[bill.product])
                .key("recipe", &bill.recipe)
                .key("component", &case.products[component])
                .number("quantity", quantity);
            records.push(record);
        }
    }
    records
}

fn customers(case: &Case) -> Vec<Record<'_>> {
    let records = case.customers.iter().map(|customer| {
        // The factor is written too, so the demand must be that before it.
        let stated = customer
            .parameters()
            .map(|(column, value)| match &customer.unscaled_demand {
                Some(unscaled) if std::ptr::eq(value, &customer.demand) => (column, unscaled),
                _ => (column, value),
            });
        Record::site("customer", customer)
            .parameters(stated, &customer.words, &[])
            .flag("single_source", customer.is_single_sourced)
    });
    records.collect()
}

fn service(case: &Case) -> Vec<Record<'_>> {
    let varies = |level: &ServiceLevel| level.share.differences().union(level.penalty.differences()).periods > 1;
    let finite = |limit: f64| limit.is_finite().then_some(limit);
    let mut records = Vec::new();
    for level in &case.service_levels {
        // A row for one period would take the place of another level's row for all.
        let is_rival = |other: &&ServiceLevel| {
            other.distance == level.distance && other.days == level.days && other.customers == level.customers
        };
        let names_periods = case.service_levels.iter().filter(is_rival).any(varies);
        let row_count = if names_periods { case.periods.len() } else { 1 };
        for (id, period) in case.periods.iter_enumerated().take(row_count) {
            let Some(share) = level.share.stated(ProductId(0), When::in_period(id)) else {
                continue;
            };
            let record = Record::default()
                .key("customers", &level.label)
                .key("period", if names_periods { &period.name } else { "" })
                .number("distance", finite(level.distance))
                .number("share", share)
                .number("days", finite(level.days))
                .number("penalty", level.penalty_in(id));
            records.push(record);
        }
    }
    records
}

/// A product's name, or the sign for each where the case has one without a name.
fn product_cell(case: &Case, product: ProductId) -> &str {
    match case.products[product].as_str() {
        "" => EVERY_PRODUCT,
        name => name,
    }
}

/// A record for every product, if any has a measure or a family.
fn products(case: &Case) -> Vec<Record<'_>> {
    if case.families.is_empty() && !case.measures.parameters().any(|(_, measure)| measure.is_ever_stated()) {
        return Vec::new();
    }
    let mut families = vec![""; case.products.len()];
    for (family, members) in case.families.iter() {
        for member in members {
            families[member.0] = family;
        }
    }
    let record = |(product, family): (ProductId, &str)| {
        let named = Record::default()
            .key("product", product_cell(case, product))
            .fixed("family", defused(family).into_owned());
        case.measures.parameters().fold(named, |record, (column, measure)| {
            record.number(column.name, measure.stated(product, When::default()))
        })
    };
    case.products.keys().zip(families).map(record).collect()
}

fn rates(case: &Case) -> Vec<Record<'_>> {
    let mut records = Vec::new();
    for card in &case.rate_cards {
        for band in card
            .breaks
            .chunk_by(|one, other| one.max_distance == other.max_distance)
        {
            for mut row in band.iter().rev().copied() {
                let mut record = Record::default().key("rate_card", &card.name);
                for (column, &mut number) in row.numbers_mut() {
                    record = record.number(
                        column.name,
                        Some(number).filter(|&number| Some(number) != column.default_value()),
                    );
                }
                records.push(record);
            }
        }
    }
    records
}

/// The lines of each shipment, which is numbered afresh, and then the lines that are of none.
fn history(case: &Case) -> Vec<Record<'_>> {
    let facilities = NameIndex::of(case.facilities.iter().map(|facility| facility.name.as_str()));
    let shares_names = case
        .customers
        .iter()
        .any(|customer| facilities.find(&customer.name).is_some());
    let history = &case.history;
    let mut records = Vec::new();
    let mut number = 0;
    for (by_site, are_shipments) in [(&history.shipments, true), (&history.loose, false)] {
        for (&site, shipments) in by_site {
            for shipment in shipments {
                number += 1;
                for line in &shipment.lines {
                    let record = Record::default()
                        .key("from", &shipment.sender.name)
                        .key("to", case.site_name(site))
                        .key("from_type", shipment.sender.role.unwrap_or_default())
                        .key("to_type", if shares_names { site.role() } else { "" })
                        .key("mode", &history.modes[line.mode as usize])
                        .key("product", &case.products[line.product])
                        .fixed(
                            "shipment",
                            if are_shipments {
                                number.to_string()
                            } else {
                                String::new()
                            },
                        )
                        .date("date", line.date)
                        .number("quantity", line.units);
                    records.push(record);
                }
            }
        }
    }
    records
}

fn actuals(case: &Case) -> Vec<Record<'_>> {
    let actuals = case.history.actuals.iter();
    actuals
        .map(|(category, amount)| Record::default().key("category", category).number("amount", *amount))
        .collect()
}

fn periods(case: &Case) -> Vec<Record<'_>> {
    if !case.names_periods() {
        return Vec::new();
    }
    let records = case.periods.iter().map(|period| {
        let dates = period.dates.as_ref().filter(|_| case.history.has_lines());
        Record::default()
            .key("period", &period.name)
            .number("discount_factor", period.discount_factor)
            .date(
                "start",
                dates
                    .map(|dates| *dates.start())
                    .filter(|&start| start > NaiveDate::MIN),
            )
            .date(
                "end",
                dates.map(|dates| *dates.end()).filter(|&end| end < NaiveDate::MAX),
            )
    });
    records.collect()
}

fn arcs(case: &Case) -> Vec<Record<'_>> {
    // An end needs its role only if a name could stand for two sites there.
    let facilities = NameIndex::of(case.facilities.iter().map(|facility| facility.name.as_str()));
    let is_shared = |name: &str| facilities.find(name).is_some();
    let shares_origins = case.suppliers.iter().any(|supplier| is_shared(&supplier.name));
    let shares_destinations = case.customers.iter().any(|customer| is_shared(&customer.name));
    let records = case.lanes.iter().map(|lane| {
        Record::default()
            .key("from", case.site_name(lane.from))
            .key("to", case.site_name(lane.to))
            .key("from_type", if shares_origins { lane.from.role() } else { "" })
            .key("to_type", if shares_destinations { lane.to.role() } else { "" })
            .key("mode", &lane.mode)
            .parameters(lane.stated_parameters(), &lane.words, &[])
            .status(lane.standing)
    });
    records.collect()
}

fn scenarios(case: &Case) -> Vec<Record<'_>> {
    if case.economies.len() == 1 && case.economies[EconomyId(0)].name == Economy::IMPLIED_NAME {
        return Vec::new();
    }
    let records = case.economies.iter().map(|economy| {
        Record::default()
            .key("scenario", &economy.name)
            .number("probability", economy.probability)
    });
    records.collect()
}

fn rules(case: &Case) -> Vec<Record<'_>> {
    let records = case.rules.iter().map(|rule| {
        let period = rule.period.map_or("", |period| &case.periods[period].name);
        Record::default()
            .key("facilities", &rule.label)
            .key("period", period)
            .fixed("min", rule.min.to_string())
            .fixed("max", rule.max.map(|max| max.to_string()).unwrap_or_default())
    });
    records.collect()
}

fn goals(case: &Case) -> Vec<Record<'_>> {
    let records = case.goals.iter().map(|goal| {
        Record::default()
            .key("id", &goal.id)
            .aim("mean_weight", "mean_goal", goal.mean)
            .aim("variance_weight", "variance_goal", goal.variance)
            .aim("risk_weight", "risk_goal", goal.risk)
            .aim("cvar_weight", "cvar_goal", goal.cvar)
            .number("budget", goal.budget)
            .number("alpha", goal.alpha)
    });
    records.collect()
}

/// Whether a case that states format 3 would take some site for a group of the others. One that states none doesn't.
fn has_site_named_as_group(case: &Case) -> bool {
    let identities = || case.sites().map(|site| case.identity(site));
    let kinds = NameIndex::of(identities().filter_map(|identity| identity.kind.as_deref()));
    identities()
        .filter(|identity| identity.kind.is_none() && identity.place.is_none() && identity.point.is_none())
        .any(|Identity { name, .. }| is_whole_role(name) || name.contains('|') || kinds.find(name).is_some())
}

/// The text of case.toml, with only the settings that differ from their defaults.
fn settings(case: &Case) -> String {
    // The earliest format that holds the case lets earlier releases read it too.
    let format = match case.needs_format_3() {
        false => "format = 2\n",
        true if has_site_named_as_group(case) => "",
        true => "format = 3\n",
    };
    let name = toml::Value::from(case.name.as_str());
    let mut text = format!("{format}name = {name}\n");
    if let Some(budget) = case.budget {
        text += &format!("budget = {}\n", exact(budget));
    }
    if case.recourse == Recourse::Optimal {
        text += "recourse = \"optimal\"\n";
    }
    if let Some(notice) = case.notice {
        text += &format!("notice = {notice}\n");
    }
    if case.sample_variance {
        text += "variance = \"sample\"\n";
    }
    if case.geography.is_in_miles {
        text += &format!("distance_unit = \"{}\"\n", case.geography.unit());
    }
    if case.geography.circuity != 1.0 {
        text += &format!("circuity = {}\n", exact(case.geography.circuity));
    }
    if case.carbon_price > 0.0 {
        text += &format!("carbon_price = {}\n", exact(case.carbon_price));
    }
    if let Some(limit) = case.emissions_limit {
        text += &format!("emissions_limit = {}\n", exact(limit));
    }
    if case.carrying_rate > 0.0 {
        text += &format!("carrying_rate = {}\n", exact(case.carrying_rate));
    }
    if case.pooling_step != Case::DEFAULT_POOLING_STEP {
        text += &format!("pooling_step = {}\n", exact(case.pooling_step));
    }
    for (key, label) in [("currency", &case.units.currency), ("unit", &case.units.unit)] {
        if let Some(label) = label {
            text += &format!("{key} = {}\n", toml::Value::from(label.as_str()));
        }
    }
    text
}

/// The name and the text of each file. `more_settings` is added to case.toml.
pub fn files(case: &Case, more_settings: &str) -> Result<Vec<(String, String)>> {
    ensure!(
        case.products.iter().all(|name| name != EVERY_PRODUCT),
        "a product is named {EVERY_PRODUCT}, which format 2 reads as each product; rename it"
    );
    let tables = [
        (&PRODUCTS, products(case)),
        (&SUPPLIERS, suppliers(case)),
        (&FACILITIES, facilities(case)),
        (&PRODUCTION, production(case)),
        (&BOM, bills(case)),
        (&CUSTOMERS, customers(case)),
        (&ARCS, arcs(case)),
        (&RATES, rates(case)),
        (&HISTORY, history(case)),
        (&ACTUALS, actuals(case)),
        (&PERIODS, periods(case)),
        (&SCENARIOS, scenarios(case)),
        (&SERVICE, service(case)),
        (&RULES, rules(case)),
        (&GOALS, goals(case)),
    ];
    let names_products = !case.products[ProductId(0)].is_empty();
    let mut files = Vec::new();
    for (schema, records) in tables {
        if schema.required || !records.is_empty() {
            // Products are numbered as the reader meets them, so the first table lists them all.
            let lists_products = names_products && files.is_empty() && !schema.is(&PRODUCTS);
            files.push((schema.file_name(), table_text(case, schema, records, lists_products)?));
        }
    }
    files.push(("case.toml".to_owned(), settings(case) + more_settings));
    Ok(files)
}
