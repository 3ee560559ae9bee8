//! `rate`: how the cost of a unit on a lane is made up, so that a planner can hold it against an invoice.

mod shipments;
mod terms;

use std::borrow::Cow;

use anyhow::{Result, bail};

use crate::case::{Case, EconomyId, Lane, NameIndex, PeriodId, ProductId, Quoter, When, quoted, same_name};
use crate::errors::InvalidOption;
use crate::results::{Cell, Document};

/// Which lane, product and time [`rate`](crate::rate) is asked about.
#[derive(Debug, Clone, Default)]
pub struct RateQuery {
    from: String,
    to: String,
    product: Option<String>,
    mode: Option<String>,
    period: Option<String>,
    scenario: Option<String>,
}

impl RateQuery {
    /// Every lane between two sites, in the first period of the first scenario.
    pub fn new(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self {
            from: from.into(),
            to: to.into(),
            ..Self::default()
        }
    }

    /// It may go without saying in a case that has one product.
    #[must_use]
    pub fn product<'a>(mut self, name: impl Into<Option<&'a str>>) -> Self {
        self.product = name.into().map(str::to_owned);
        self
    }

    /// Only the lane of this mode.
    #[must_use]
    pub fn mode<'a>(mut self, name: impl Into<Option<&'a str>>) -> Self {
        self.mode = name.into().map(str::to_owned);
        self
    }

    /// The period in which the goods leave.
    #[must_use]
    pub fn period<'a>(mut self, name: impl Into<Option<&'a str>>) -> Self {
        self.period = name.into().map(str::to_owned);
        self
    }

    /// A row of scenarios.csv.
    #[must_use]
    pub fn scenario<'a>(mut self, name: impl Into<Option<&'a str>>) -> Self {
        self.scenario = name.into().map(str::to_owned);
        self
    }
}

/// The place of a name among those of its kind, which is the first if none is given.
fn place_of<'a>(name: Option<&str>, kind: &str, names: impl IntoIterator<Item = &'a str>) -> Result<usize> {
    let Some(name) = name else { return Ok(0) };
    let names = NameIndex::of(names);
    match names.find(name) {
        Some(place) => Ok(place),
        None => bail!(InvalidOption(format!(
            "no {kind} is named {}{}",
            quoted(name),
            names.hint(name)
        ))),
    }
}

fn product_of(case: &Case, query: &RateQuery) -> Result<ProductId> {
    let name = query.product.as_deref();
    if name.is_none() && case.products.len() > 1 {
        let example = quoted(&case.products[ProductId(0)]);
        bail!(InvalidOption(format!(
            "the case has several products; name one, such as {example}"
        )));
    }
    // The one product of a case that names none goes by any name.
    let name = name.filter(|_| !case.products[ProductId(0)].is_empty());
    place_of(name, "product", case.products.iter().map(String::as_str)).map(ProductId)
}

/// The lanes that are asked about, with those that are over their `max_distance`.
fn lanes_of<'c>(case: &'c Case, query: &RateQuery) -> Result<Vec<Cow<'c, Lane>>> {
    let RateQuery { from, to, mode, .. } = query;
    for name in [from, to] {
        place_of(Some(name), "site", case.sites().map(|site| case.site_name(site)))?;
    }
    let named = |name: &str| Vec::from_iter(case.sites().filter(|&site| same_name(case.site_name(site), name)));
    let (origins, ends) = (named(from), named(to));
    let joins = |from, to| origins.contains(&from) && ends.contains(&to);

    let near = case.lanes.iter().filter(|lane| joins(lane.from, lane.to));
    let distant = case.distant_lanes.iter().filter(|lane| joins(lane.from, lane.to));
    let mut lanes: Vec<_> = near
        .map(Cow::Borrowed)
        .chain(distant.map(|lane| Cow::Owned(lane.whole())))
        .collect();
    if lanes.is_empty() {
        bail!(InvalidOption(format!(
            "no arc runs from {} to {}",
            quoted(from),
            quoted(to)
        )));
    }
    if let Some(mode) = mode {
        place_of(Some(mode), "mode of those arcs", lanes.iter().map(|lane| &*lane.mode))?;
        lanes.retain(|lane| same_name(&lane.mode, mode));
    }
    Ok(lanes)
}

/// Why a lane carries none of a product at a time, if that is so.
fn why_closed(case: &Case, lane: &Lane, product: ProductId, when: When) -> Option<&'static str> {
    if case.lane_cost(lane, product, when).is_some() {
        None
    } else if lane.is_too_long() {
        Some("it is over its max_distance")
    } else if lane.is_shut() {
        Some("it has the status closed")
    } else if case.arrival(lane, when.period).is_none() {
        Some("the goods would arrive after the last period")
    } else if lane.refuses(product) {
        Some("all of its cards refuse a shipment")
    } else if lane.is_priced(product, when) {
        Some("products.csv lacks a measure that its cost needs")
    } else {
        Some("it states no cost and no card for it")
    }
}

fn notes(case: &Case, quoter: &Quoter, lane: &Lane, product: ProductId, when: When) -> Vec<String> {
    let name = match &*lane.mode {
        "" => "The lane".to_owned(),
        mode => format!("The lane by {mode}"),
    };
    let closed =
        why_closed(case, lane, product, when).map(|cause| format!("{name} is closed to this product, as {cause}."));
    let basis = lane
        .has_card(product)
        .then(|| format!("{name} is priced on {}.", shipments::basis(case, quoter, lane, product)));
    closed.into_iter().chain(basis).collect()
}

pub fn rate(case: &Case, query: &RateQuery) -> Result<Document> {
    let product = product_of(case, query)?;
    let periods = case.periods.iter().map(|period| period.name.as_str());
    let economies = case.economies.iter().map(|economy| economy.name.as_str());
    let when = When {
        period: PeriodId(place_of(query.period.as_deref(), "period", periods)?),
        economy: EconomyId(place_of(query.scenario.as_deref(), "scenario", economies)?),
    };
    let lanes = lanes_of(case, query)?;
    let lanes: Vec<&Lane> = lanes.iter().map(|lane| &**lane).collect();
    let quoter = Quoter::new(case);

    let [from, to] = [lanes[0].from, lanes[0].to].map(|site| case.site_name(site));
    let costs = lanes.iter().filter_map(|lane| case.lane_cost(lane, product, when));
    let scenario = (case.economies.len() > 1).then(|| case.economies[when.economy].name.as_str());
    let mut facts = vec![
        ("from", Cell::text(Some(from))),
        ("to", Cell::text(Some(to))),
        ("product", Cell::text(Some(&case.products[product]))),
        ("period", Cell::text(Some(&case.periods[when.period].name))),
        ("scenario", Cell::text(scenario)),
    ];
    for (column, measure) in case.measures.parameters() {
        let key = if column.name == "value" {
            "unit_value"
        } else {
            column.name
        };
        facts.push((key, Cell::amount(measure.stated(product, when))));
    }
    facts.push((
        "unit_cost",
        Cell::amount(costs.map(|cost| cost.total()).reduce(f64::min)),
    ));

    let mut all_notes: Vec<String> = lanes
        .iter()
        .flat_map(|lane| notes(case, &quoter, lane, product, when))
        .collect();
    if lanes.len() > 1 {
        all_notes.push("The unit cost is that of the cheapest mode.".to_owned());
    }
    all_notes.extend(case.units.note());
    Ok(Document {
        title: format!(
            "{}: what a unit{} pays from {from} to {to}",
            case.name,
            case.of_product(product)
        ),
        facts,
        sheets: vec![
            terms::sheet(case, &lanes, product, when),
            shipments::sheet(&quoter, &lanes, product),
        ],
        is_about_sheet: true,
        notes: all_notes,
        warnings: case.warnings().to_vec(),
        ..Document::default()
    })
}
