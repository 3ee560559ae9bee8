//! A case → long tables under their proper headers, with only the columns that say something.

use std::borrow::Cow;

use anyhow::{Result, ensure};
use indexmap::IndexSet;

use crate::case::{
    Case, EconomyId, Extent, Facility, Holds, Identity, InputColumn, NameIndex, PeriodId, ProductId, Site, Size,
    Standing, Varying, When, defused, limits,
};
use crate::input::schema::{
    ARCS, BOM, CUSTOMERS, FACILITIES, GOALS, PERIODS, PRODUCTION, RULES, SCENARIOS, SERVICE, SUPPLIERS, Schema,
};
use crate::input::sheet::flags::STANDINGS;
use crate::input::{EVERY_PRODUCT, STOCK_COLUMNS};
use crate::objectives::{Aim, Recourse};
use crate::text::exact as number;

fn optional(value: Option<f64>) -> String {
    value.map(number).unwrap_or_default()
}

fn is_default(column: &InputColumn, value: &Varying) -> bool {
    value.differences() == Extent::ONE && value.greatest() == column.default_value()
}

/// The parameters that vary by nothing and that some subject states. They read best with no blanks.
fn stated_in_full<'a>(all: impl Iterator<Item = (&'static InputColumn, &'a Varying)>) -> Vec<&'static str> {
    let stated = all.filter(|(column, value)| !column.by_product && !column.by_scenario && !is_default(column, value));
    IndexSet::<_>::from_iter(stated.map(|(column, _)| column.name))
        .into_iter()
        .collect()
}

/// The keys that narrow a row.
const KEYS: [&str; 3] = ["product", "period", "scenario"];

/// Whether a row states each of [`KEYS`].
type Level = [bool; 3];
const WHOLE: Level = [false; 3];

/// A site, a lane or another row, with what is said of it.
#[derive(Default)]
struct Record<'a> {
    /// Repeated on each of its rows.
    keys: Vec<(&'static str, Cow<'a, str>)>,
    /// Stated once.
    fixed: Vec<(&'static str, String)>,
    /// Each with the keys that it differs by.
    varying: Vec<(&'static InputColumn, &'a Varying, Level)>,
}

impl<'a> Record<'a> {
    fn key(mut self, column: &'static str, name: &'a str) -> Self {
        self.keys.push((column, defused(name)));
        self
    }

    fn fixed(mut self, column: &'static str, text: String) -> Self {
        self.fixed.push((column, text));
        self
    }

    /// A parameter is left out where it has its default throughout, unless it is among `in_full`.
    fn parameters(mut self, all: impl Iterator<Item = (&'static InputColumn, &'a Varying)>, in_full: &[&str]) -> Self {
        for (column, value) in
            all.filter(|(column, value)| !is_default(column, value) || in_full.contains(&column.name))
        {
            let mut level = value.differences().counts().map(|count| count > 1);
            // A no ends an outage only on a row that names a period.
            level[1] |= column.holds == Holds::Flag && value.any(|flag| flag == 0.0) && value.extent().periods > 1;
            match column.by_product || column.by_scenario || level != WHOLE {
                true => self.varying.push((column, value, level)),
                false => self.fixed.push((column.name, optional(value.greatest()))),
            }
        }
        self
    }

    /// Has each amount name its product, as one that names none would draw a warning when it is read.
    fn naming_products(&mut self, case: &Case) {
        for (column, value, level) in &mut self.varying {
            let matters = |amount: f64| amount > 0.0 && (amount.is_finite() || !case.bills.is_empty());
            level[0] |= column.is_quantity && column.by_product && case.products.len() > 1 && value.any(matters);
        }
    }

    /// A site's first record.
    fn site(column: &'static str, Identity { name, place, kind }: &'a Identity) -> Self {
        (Self::default().key(column, name))
            .fixed("kind", defused(kind.as_deref().unwrap_or_default()).into_owned())
            .fixed("latitude", optional(place.map(|place| place.latitude)))
            .fixed("longitude", optional(place.map(|place| place.longitude)))
    }

    fn flag(self, column: &'static str, is_set: bool) -> Self {
        self.fixed(column, if is_set { "yes" } else { "" }.to_owned())
    }

    fn status(self, standing: Standing) -> Self {
        let stated = STANDINGS
            .iter()
            .find(|(own, _)| *own == standing && standing != Standing::Candidate);
        self.fixed("status", stated.map(|(_, name)| (*name).to_owned()).unwrap_or_default())
    }

    fn aim(self, weight: &'static str, goal: &'static str, aim: Option<Aim>) -> Self {
        self.fixed(weight, optional(aim.map(|aim| aim.weight)))
            .fixed(goal, optional(aim.map(|aim| aim.goal)))
    }

    fn uses(&self, column: &str) -> bool {
        let differs = |(own, _, level): &(&InputColumn, _, Level)| {
            own.name == column || KEYS.iter().zip(level).any(|(key, &differs)| differs && *key == column)
        };
        self.keys.iter().any(|(name, text)| *name == column && !text.is_empty())
            || self
                .fixed
                .iter()
                .any(|(name, text)| *name == column && !text.is_empty())
            || self.varying.iter().any(differs)
    }

    /// A cell of the row that states the keys of this level.
    fn cell(&self, column: &str, level: Level, product: ProductId, when: When) -> Option<String> {
        if let Some((own, value, _)) = self
            .varying
            .iter()
            .find(|(own, _, at)| own.name == column && *at == level)
        {
            // Even a default, once stated, would let the facility hold the product.
            let opens_a_store = |value: &f64| Some(*value) == own.default_value() && STOCK_COLUMNS.contains(&own.name);
            let value = value.stated(product, when).filter(|value| !opens_a_store(value))?;
            return if own.holds == Holds::Flag {
                Some(if value > 0.0 { "yes" } else { "no" }.to_owned())
            } else {
                Some(number(value))
            };
        }
        self.fixed
            .iter()
            .find(|(name, _)| *name == column && level == WHOLE)
            .map(|(_, text)| text.clone())
    }

    /// The keys of each row that it may need.
    fn rows(&self, case: &Case, lists_products: bool) -> impl Iterator<Item = (Level, ProductId, When)> {
        let is_needed = move |level: &Level| {
            *level == WHOLE
                || *level == [true, false, false] && lists_products
                || self.varying.iter().any(|(.., differences)| differences == level)
        };
        let counts = [case.products.len(), case.periods.len(), case.economies.len()];
        let levels = (0..8)
            .map(|bits| [bits & 1 > 0, bits & 2 > 0, bits & 4 > 0])
            .filter(is_needed);
        levels.flat_map(move |level: Level| {
            let [products, periods, economies] = std::array::from_fn(|key| if level[key] { counts[key] } else { 1 });
            let whens = Extent {
                products: 1,
                periods,
                economies,
            }
            .cells();
            (0..products).flat_map(move |product| whens.clone().map(move |(_, when)| (level, ProductId(product), when)))
        })
    }
}

/// With `lists_products`, the first record has a row for each product, which fixes their order.
fn table(case: &Case, schema: &Schema, records: &[Record], lists_products: bool) -> Result<(String, String)> {
    let is_used = |name: &str| name == "product" && lists_products || records.iter().any(|record| record.uses(name));
    let is_written = |column: &&InputColumn| is_used(column.name) || column.is_missing(is_used);
    let columns: Vec<_> = schema.columns().filter(is_written).map(|column| column.name).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(&columns)?;
    for (index, record) in records.iter().enumerate() {
        let lists_products = lists_products && index == 0;
        let is_narrowed = record.varying.iter().any(|(.., differences)| *differences != WHOLE);
        for (level, product, when) in record.rows(case, lists_products) {
            let values: Vec<_> = columns
                .iter()
                .map(|column| record.cell(column, level, product, when).unwrap_or_default())
                .collect();
            let is_needed = level == WHOLE && !is_narrowed || level == [true, false, false] && lists_products;
            if !is_needed && values.iter().all(String::is_empty) {
                continue;
            }
            for (&column, value) in columns.iter().zip(values) {
                let text = match (column, level) {
                    ("product", [true, ..]) => defused(&case.products[product]),
                    ("period", [_, true, _]) => defused(&case.periods[when.period].name),
                    ("scenario", [.., true]) => defused(&case.economies[when.economy].name),
                    _ => record
                        .keys
                        .iter()
                        .find(|(name, _)| *name == column)
                        .map_or(value.into(), |(_, key)| Cow::Borrowed(&**key)),
                };
                writer.write_field(&*text)?;
            }
            writer.write_record(None::<&[u8]>)?;
            check_size(schema.name, writer.get_ref().len())?;
        }
    }
    Ok((schema.file_name(), String::from_utf8(writer.into_inner()?)?))
}

fn suppliers(case: &Case) -> Vec<Record<'_>> {
    let in_full = stated_in_full(case.suppliers.iter().flat_map(|supplier| supplier.parameters()));
    let records = (case.suppliers.iter()).map(|it| {
        Record::site("supplier", it)
            .parameters(it.parameters(), &in_full)
            .status(it.standing)
    });
    records.collect()
}

/// A record for the site, and one for each size that has a name.
fn facility<'a>(case: &'a Case, facility: &'a Facility) -> Vec<Record<'a>> {
    let site = Record::site("facility", facility)
        .parameters(facility.parameters(), &[])
        .status(facility.standing)
        .flag("existing", facility.is_existing);
    match &case.sizes.raw[facility.size_range.clone()] {
        [only] if only.name.is_empty() => vec![site.parameters(only.parameters(), &[])],
        sizes => {
            let named = |size: &'a Size| {
                Record::default()
                    .key("facility", &facility.name)
                    .key("size", &size.name)
                    .parameters(size.parameters(), &[])
            };
            [site].into_iter().chain(sizes.iter().map(named)).collect()
        }
    }
}

fn production(case: &Case) -> Vec<Record<'_>> {
    let records = case.processes.iter().filter(|_| case.lists_production).map(|process| {
        Record::default()
            .key("facility", &case.facilities[process.facility].name)
            .key("product", &case.products[process.product])
            .key("recipe", &process.recipe)
            .parameters(process.parameters(), &[])
    });
    records.collect()
}

fn bills(case: &Case) -> Vec<Record<'_>> {
    let parts = case
        .bills
        .iter()
        .flat_map(|bill| bill.parts.iter().map(move |&part| (bill, part)));
    let records = parts.map(|(bill, (component, quantity))| {
        Record::default()
            .key("product", &case.products[bill.product])
            .key("recipe", &bill.recipe)
            .key("component", &case.products[component])
            .fixed("quantity", number(quantity))
    });
    records.collect()
}

fn customers(case: &Case) -> Vec<Record<'_>> {
    let records = case.customers.iter().map(|customer| {
        Record::site("customer", customer)
            .parameters(customer.parameters(), &[])
            .flag("single_source", customer.is_single_sourced)
    });
    records.collect()
}

fn service(case: &Case) -> Vec<Record<'_>> {
    let records = case.service_levels.iter().flat_map(|level| {
        let count = level.share.differences().periods;
        case.periods
            .iter_enumerated()
            .take(count)
            .filter_map(move |(period, own)| {
                let share = level.share.stated(
                    ProductId(0),
                    When {
                        period,
                        ..When::default()
                    },
                )?;
                let record = Record::default()
                    .key("customers", &level.label)
                    .key("period", if count > 1 { &own.name } else { "" })
                    .fixed(
                        "distance",
                        optional(Some(level.distance).filter(|distance| distance.is_finite())),
                    );
                Some(record.fixed("share", number(share)))
            })
    });
    records.collect()
}

fn periods(case: &Case) -> Vec<Record<'_>> {
    let periods = case.periods.iter().filter(|_| case.names_periods());
    periods
        .map(|it| {
            Record::default()
                .key("period", &it.name)
                .fixed("discount_factor", number(it.discount_factor))
        })
        .collect()
}

fn arcs(case: &Case) -> Vec<Record<'_>> {
    let facilities = NameIndex::of(case.facilities.iter().map(|facility| facility.name.as_str()));
    let is_shared = |name: &String| facilities.find(name).is_some();
    let shares_origins = case.suppliers.iter().any(|supplier| is_shared(&supplier.name));
    let shares_destinations = case.customers.iter().any(|customer| is_shared(&customer.name));
    let role = |site: Site, is_needed: bool| if is_needed { site.role() } else { "" };
    let records = case.lanes.iter().map(|lane| {
        Record::default()
            .key("from", case.site_name(lane.from))
            .key("to", case.site_name(lane.to))
            .key("from_type", role(lane.from, shares_origins))
            .key("to_type", role(lane.to, shares_destinations))
            .key("mode", &lane.mode)
            .parameters(lane.parameters(), &[])
            .status(lane.standing)
    });
    records.collect()
}

fn scenarios(case: &Case) -> Vec<Record<'_>> {
    let is_implied = case.economies.len() == 1 && case.economies[EconomyId(0)].name == "base";
    let economies = case.economies.iter().filter(|_| !is_implied);
    economies
        .map(|economy| {
            Record::default()
                .key("scenario", &economy.name)
                .fixed("probability", number(economy.probability))
        })
        .collect()
}

fn rules(case: &Case) -> Vec<Record<'_>> {
    let records = case.rules.iter().map(|rule| {
        Record::default()
            .key("facilities", &rule.label)
            .key(
                "period",
                rule.period.map_or("", |period: PeriodId| &case.periods[period].name),
            )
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
            .fixed("budget", optional(goal.budget))
            .fixed("alpha", optional(goal.alpha))
    });
    records.collect()
}

fn settings(case: &Case) -> String {
    let geography = case.geography;
    let name = toml::Value::from(case.name.as_str());
    let lines = [
        ("budget", case.budget.map(number)),
        (
            "recourse",
            (case.recourse == Recourse::Optimal).then(|| "\"optimal\"".to_owned()),
        ),
        ("variance", case.sample_variance.then(|| "\"sample\"".to_owned())),
        (
            "distance_unit",
            geography.is_in_miles.then(|| format!("\"{}\"", geography.unit())),
        ),
        (
            "circuity",
            (geography.circuity != 1.0).then(|| number(geography.circuity)),
        ),
        (
            "carbon_price",
            (case.carbon_price > 0.0).then(|| number(case.carbon_price)),
        ),
        ("emissions_limit", case.emissions_limit.map(number)),
    ];
    let lines = lines
        .into_iter()
        .filter_map(|(key, value)| Some(format!("{key} = {}\n", value?)));
    // The earliest format that holds the case lets earlier releases read it too.
    let format = if case.needs_format_3() { 3 } else { 2 };
    format!("format = {format}\nname = {name}\n{}", String::from_iter(lines))
}

/// `more_settings` is added to case.toml.
pub fn files(case: &Case, more_settings: &str) -> Result<Vec<(String, String)>> {
    ensure!(
        case.products.iter().all(|name| name != EVERY_PRODUCT),
        "a product is named {EVERY_PRODUCT}, which format 2 reads as each product; rename it"
    );
    let mut tables = [
        (&SUPPLIERS, suppliers(case)),
        (
            &FACILITIES,
            case.facilities.iter().flat_map(|site| facility(case, site)).collect(),
        ),
        (&PRODUCTION, production(case)),
        (&BOM, bills(case)),
        (&CUSTOMERS, customers(case)),
        (&ARCS, arcs(case)),
        (&PERIODS, periods(case)),
        (&SCENARIOS, scenarios(case)),
        (&SERVICE, service(case)),
        (&RULES, rules(case)),
        (&GOALS, goals(case)),
    ];
    tables
        .iter_mut()
        .flat_map(|(_, records)| records)
        .for_each(|record| record.naming_products(case));
    let mut files = Vec::new();
    for (schema, records) in tables
        .iter()
        .filter(|(schema, records)| schema.required || !records.is_empty())
    {
        files.push(table(
            case,
            schema,
            records,
            files.is_empty() && !case.products[ProductId(0)].is_empty(),
        )?);
    }
    files.push(("case.toml".to_owned(), settings(case) + more_settings));
    Ok(files)
}

fn check_size(file: &str, bytes: usize) -> Result<()> {
    let limit = limits::FILE_BYTES / limits::MEGABYTE;
    ensure!(
        bytes <= limits::FILE_BYTES,
        "{file} would be over the limit of {limit} MB for a file; use fewer scenarios"
    );
    Ok(())
}
