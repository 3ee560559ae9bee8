//! Values that hold for products that their rows don't name, and products that no row prices.

use std::collections::HashSet;

use crate::case::{Case, Lane, ProductId, Site};
use crate::input::findings::{Findings, quoted, quoted_list};
use crate::input::statements::{EACH, EVERY_PRODUCT, Products, Statement, Statements};
use crate::input::tables::production::Makings;
use crate::tolerances::ROUNDED_TOTAL;

/// At most this many pairs of a site and a product are looked at.
const BUDGET: usize = 20_000_000;

/// The amounts that count once for each product where a row names none, each with the column for all products together.
const COPIED: [(&str, Option<&str>); 6] = [
    ("demand", None),
    ("supply", Some("total_supply")),
    ("max_stock", Some("storage_capacity")),
    ("initial_stock", None),
    ("min_supply", None),
    ("max_demand", None),
];

/// One table of sites, with the lanes that leave each.
pub struct SiteProducts<'a> {
    case: &'a Case,
    statements: &'a Statements<'a>,
    /// The site that each subject of the table is.
    sites: Vec<Site>,
    /// The lanes that leave each of those sites.
    lanes: Vec<Vec<&'a Lane>>,
}

/// Whether a row leaves its product blank, and doesn't say that it means each.
fn is_general(statements: &Statements, row: usize) -> bool {
    let table = &statements.table;
    table
        .slot("product")
        .is_none_or(|slot| table.text(row, slot).is_empty())
}

fn how_to_name_products(statements: &Statements, row: usize) -> String {
    if statements.table.part(row).has("product") {
        format!("name the product, or write {EVERY_PRODUCT} for each")
    } else {
        format!("add a column \"product\", with {EVERY_PRODUCT} where it is meant for each")
    }
}

/// Whether a value that names no product is the sum of those that do, for the same period and scenario.
fn is_subtotal(general: &Statement, group: &[Statement]) -> bool {
    let sum: f64 = group
        .iter()
        .filter(|other| other.product != EACH && other.period == general.period && other.scenario == general.scenario)
        .map(|other| other.value)
        .sum();
    (sum - general.value).abs() <= ROUNDED_TOTAL * general.value
}

impl<'a> SiteProducts<'a> {
    pub fn new(case: &'a Case, statements: &'a Statements<'a>, role: &str) -> Self {
        let sites: Vec<Site> = case.sites().filter(|site| site.role() == role).collect();
        let first_position = sites.first().map_or(0, |&site| case.position(site));
        let mut lanes = vec![Vec::new(); sites.len()];
        for lane in case.lanes.iter().filter(|lane| lane.from.role() == role) {
            lanes[case.position(lane.from) - first_position].push(lane);
        }
        Self {
            case,
            statements,
            sites,
            lanes,
        }
    }

    pub fn warn(&self, findings: &mut Findings) {
        let products = self.case.products.len();
        if products <= 1 {
            return;
        }
        for subject in 0..self.sites.len().min(BUDGET / products) {
            for (column, for_all) in COPIED {
                self.warn_of_copies(subject, column, for_all, findings);
            }
            self.warn_of_unlisted(subject, findings);
        }
    }

    /// Whether a site has anything to do with a product.
    fn handles(&self, subject: usize, product: ProductId) -> bool {
        let ships = || self.lanes[subject].iter().any(|lane| lane.carries(product));
        match self.sites[subject] {
            Site::Supplier(id) => self.case.suppliers[id].supply.peak(product) > Some(0.0) && ships(),
            Site::Facility(id) => {
                let facility = &self.case.facilities[id];
                !facility.uses_up(product) && facility.product_capacity.peak(product) > Some(0.0) && ships()
            }
            Site::Customer(id) => self.case.customers[id].ever_takes(product),
        }
    }

    /// The products that a site handles and that none of these statements names.
    fn unnamed<'s>(&self, subject: usize, statements: impl Iterator<Item = &'s Statement>) -> Vec<&'a String> {
        let named: HashSet<usize> = statements.map(|statement| statement.product as usize).collect();
        let products = self.case.products.iter_enumerated();
        products
            .filter(|(id, _)| !named.contains(&id.0) && self.handles(subject, *id))
            .map(|(_, name)| name)
            .collect()
    }

    /// Warns of an amount that names no product, and so counts for each. `for_all` is the column for all together.
    fn warn_of_copies(&self, subject: usize, column: &str, for_all: Option<&str>, findings: &mut Findings) {
        let statements = self.statements;
        let Some((_, group)) = statements.of(subject, column) else {
            return;
        };
        // Without a limit, a supplier that names no product also sells what should have been made from it.
        let unlimited_matters = column == "supply" && !self.case.bills.is_empty();
        let is_copied = |statement: &&Statement| {
            let matters = statement.value > 0.0 && (statement.value.is_finite() || unlimited_matters);
            matters && is_general(statements, statement.row as usize)
        };
        let Some(general) = group.iter().find(is_copied) else {
            return;
        };
        let products = self.unnamed(subject, group.iter());
        let least_products = if is_subtotal(general, group) { 1 } else { 2 };
        let is_limited_together = for_all.is_some_and(|other| statements.of(subject, other).is_some());
        if products.len() < least_products || is_limited_together {
            return;
        }
        let row = general.row as usize;
        let name = quoted(self.case.site_name(self.sites[subject]));
        let products = quoted_list(products);
        let message = format!("the {column} of {name} names no product, so it counts in full for each of {products}");
        let mut remedy = how_to_name_products(statements, row);
        if let Some(other) = for_all {
            remedy = format!("if it is for all of them together, head it {other}; otherwise {remedy}");
        }
        findings.warn_with_remedy(statements.table.at(row), message, &remedy);
    }

    /// All that the table states of a site, in any column.
    fn all_about(&self, subject: usize) -> impl Iterator<Item = &'a Statement> {
        let statements = self.statements;
        let slots = statements.table.slots().iter();
        let columns = slots.filter_map(move |slot| statements.of(subject, slot.column.name));
        columns.flat_map(|(_, group)| group)
    }

    /// Warns of a site whose rows are about some products, as it still handles the others, and for nothing.
    fn warn_of_unlisted(&self, subject: usize, findings: &mut Findings) {
        let site = self.sites[subject];
        let column = match site {
            Site::Customer(_) => "price",
            _ => "unit_cost",
        };
        let prices = self.statements.of(subject, column).map_or(&[][..], |(_, group)| group);
        let names_product = |statement: &Statement| statement.product != EACH;
        if !prices.iter().all(names_product) {
            return;
        }
        let (products, lack) = if prices.iter().any(|price| price.value != 0.0) {
            (self.unnamed(subject, prices.iter()), column)
        } else if site.facility().is_some() && !self.case.lists_production && self.all_about(subject).all(names_product)
        {
            (self.unnamed(subject, self.all_about(subject)), "row")
        } else {
            return;
        };
        if products.is_empty() {
            return;
        }
        let (outcome, remedy) = match site {
            Site::Facility(_) => (
                "and can still make or handle that, at no cost",
                "state its unit_cost, even if 0; a product_capacity of 0, or production.csv, rules a product out",
            ),
            Site::Supplier(_) => ("and so gives that away", "state its unit_cost, even if 0"),
            Site::Customer(_) => ("and so pays nothing for that", "state its price, even if 0"),
        };
        let name = quoted(self.case.site_name(site));
        let message = format!("{name} has no {lack} for {}, {outcome}", quoted_list(products));
        findings.warn_with_remedy(self.statements.at(subject), message, remedy);
    }
}

/// Warns of the rows of production.csv that may not mean what they say.
pub fn warn_of_production(case: &Case, statements: &Statements, makings: &Makings, findings: &mut Findings) {
    warn_of_free_goods(case, statements, makings, findings);
    if case.products.len() > 1 {
        warn_of_copied_capacities(statements, findings);
    }
}

/// Warns of a product that customers want and that is made for nothing, where other rows have a cost. Any other
/// product, such as a machine's hours, may rightly be free.
fn warn_of_free_goods(case: &Case, statements: &Statements, makings: &Makings, findings: &mut Findings) {
    let is_priced = |subject: usize| statements.of(subject, "unit_cost").is_some();
    let mut rows = makings.iter().enumerate();
    let has_general_cost = rows.any(|(subject, (_, product, _))| *product == Products::Each && is_priced(subject));
    if has_general_cost || !(0..makings.len()).any(is_priced) {
        return;
    }
    let has_demand = |product| {
        case.customers
            .iter()
            .any(|customer| customer.demand.peak(product) > Some(0.0))
    };
    let is_wanted: Vec<bool> = case.products.keys().map(has_demand).collect();
    for (subject, &(facility, product, _)) in makings.iter().enumerate() {
        if let Products::One(product) = product
            && is_wanted[product]
            && !is_priced(subject)
        {
            let facility = quoted(&case.facilities[facility].name);
            let product = quoted(&case.products[ProductId(product)]);
            let message = format!("{facility} has no unit_cost for {product}, and so makes it for nothing");
            findings.warn_with_remedy(statements.at(subject), message, "state one, even if 0");
        }
    }
}

/// A row of production.csv that names no product lets its facility make every one, each up to the whole capacity.
fn warn_of_copied_capacities(statements: &Statements, findings: &mut Findings) {
    for subject in 0..statements.subjects.len() {
        let Some((_, capacities)) = statements.of(subject, "capacity") else {
            continue;
        };
        let row = statements.first_row(subject);
        if capacities.iter().any(|capacity| capacity.value.is_finite()) && is_general(statements, row) {
            let message = "the row names no product, so its capacity counts in full for each";
            let naming = how_to_name_products(statements, row);
            let remedy = format!("a capacity for all of them together belongs in facilities.csv; otherwise {naming}");
            findings.warn_with_remedy(statements.at(subject), message, &remedy);
        }
    }
}
