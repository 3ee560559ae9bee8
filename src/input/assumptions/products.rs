//! Values that hold for products that their rows don't name, and products that no row prices.

use std::collections::HashSet;

use crate::case::{Case, Lane, ProductId, Site};
use crate::input::findings::{Findings, quoted, quoted_list};
use crate::input::statements::{EACH, EVERY_PRODUCT, Statement, Statements};
use crate::input::tables::production::Makings;
use crate::tolerances::ROUNDED_TOTAL;

/// Sites times products are looked at only up to this many.
const BUDGET: usize = 20_000_000;

/// The amounts that count once for each product where a row names none, each with the column for all products together.
const COPIED: [(&str, Option<&str>); 4] = [
    ("demand", None),
    ("supply", Some("total_supply")),
    ("max_stock", Some("storage_capacity")),
    ("initial_stock", None),
];

/// One table of sites, with the lanes that leave each.
pub struct SiteProducts<'a> {
    case: &'a Case,
    table: &'a Statements<'a>,
    sites: Vec<(Site, Vec<&'a Lane>)>,
}

/// Whether a row leaves its product blank, and doesn't say that it means each.
fn is_general(table: &Statements, row: usize) -> bool {
    table
        .table
        .slot("product")
        .is_none_or(|slot| table.table.text(row, slot).is_empty())
}

fn how_to_name_products(table: &Statements, row: usize) -> String {
    let part = table.table.part(row);
    match part.has("product") {
        true => format!("name the product, or write {EVERY_PRODUCT} for each"),
        false => format!("add a column \"product\", with {EVERY_PRODUCT} where it is meant for each"),
    }
}

impl<'a> SiteProducts<'a> {
    pub fn new(case: &'a Case, table: &'a Statements<'a>, role: &str) -> Self {
        let mut sites = Vec::from_iter(
            case.sites()
                .filter(|site| site.role() == role)
                .map(|site| (site, Vec::new())),
        );
        let first = sites.first().map_or(0, |(site, _)| case.position(*site));
        case.lanes
            .iter()
            .filter(|lane| lane.from.role() == role)
            .for_each(|lane| sites[case.position(lane.from) - first].1.push(lane));
        Self { case, table, sites }
    }

    /// Whether a site has anything to do with a product.
    fn handles(&self, subject: usize, product: ProductId) -> bool {
        let (site, lanes) = &self.sites[subject];
        let ships = || lanes.iter().any(|lane| lane.carries(product));
        match *site {
            Site::Supplier(id) => self.case.suppliers[id].supply.peak(product) > Some(0.0) && ships(),
            Site::Facility(id) => {
                let facility = &self.case.facilities[id];
                !facility.uses_up(product) && facility.product_capacity.peak(product) > Some(0.0) && ships()
            }
            Site::Customer(id) => self.case.customers[id].demand.peak(product) > Some(0.0),
        }
    }

    /// The products that a site handles and that none of these statements names.
    fn unnamed<'s>(&self, subject: usize, statements: impl Iterator<Item = &'s Statement>) -> Vec<&'a String> {
        let named = HashSet::<_>::from_iter(statements.map(|statement| statement.product as usize));
        let products = self.case.products.iter_enumerated();
        products
            .filter(|(id, _)| !named.contains(&id.0) && self.handles(subject, *id))
            .map(|(_, name)| name)
            .collect()
    }

    fn warn_of_copies(&self, subject: usize, findings: &mut Findings) {
        let table = self.table;
        for (column, together) in COPIED {
            let Some((_, group)) = table.of(subject, column) else {
                continue;
            };
            // Without a limit, a supplier that names no product also sells what should have been made from it.
            let matters = |it: &Statement| {
                it.value > 0.0 && (it.value.is_finite() || column == "supply" && !self.case.bills.is_empty())
            };
            let Some(general) = group
                .iter()
                .find(|it| matters(it) && is_general(table, it.row as usize))
            else {
                continue;
            };
            let products = self.unnamed(subject, group.iter());
            let of_named = group
                .iter()
                .filter(|it| it.product != EACH && it.keys()[1..] == general.keys()[1..])
                .map(|it| it.value);
            let is_subtotal = (of_named.sum::<f64>() - general.value).abs() <= ROUNDED_TOTAL * general.value;
            if products.len() + usize::from(is_subtotal) < 2
                || together.is_some_and(|it| table.of(subject, it).is_some())
            {
                continue;
            }
            let name = quoted(self.case.site_name(self.sites[subject].0));
            let message = format!(
                "the {column} of {name} names no product, so it counts in full for each of {}",
                quoted_list(products)
            );
            let together = together
                .map(|other| format!("if it is for all of them together, head it {other}; otherwise "))
                .unwrap_or_default();
            let row = general.row as usize;
            findings.warn_with_remedy(
                table.table.at(row),
                message,
                &format!("{together}{}", how_to_name_products(table, row)),
            );
        }
    }

    /// A site whose rows are about some products still handles the others, and for nothing.
    fn warn_of_unlisted(&self, subject: usize, findings: &mut Findings) {
        let table = self.table;
        let site = self.sites[subject].0;
        let column = if site.customer().is_some() {
            "price"
        } else {
            "unit_cost"
        };
        let priced = table.of(subject, column).map_or(&[][..], |(_, group)| group);
        let all = || {
            table
                .table
                .slots()
                .iter()
                .filter_map(|slot| table.of(subject, slot.column.name))
                .flat_map(|(_, group)| group)
        };
        let is_only_for_some =
            site.facility().is_some() && !self.case.lists_production && all().all(|it| it.product != EACH);
        let (products, consequence) = match priced.iter().all(|it| it.product != EACH) {
            true if priced.iter().any(|it| it.value > 0.0) => {
                (self.unnamed(subject, priced.iter()), format!("has no {column} for"))
            }
            true if is_only_for_some => (self.unnamed(subject, all()), "has no row for".to_owned()),
            _ => return,
        };
        if !products.is_empty() {
            let name = quoted(self.case.site_name(site));
            let products = quoted_list(products);
            let (outcome, remedy) = match site {
                Site::Facility(_) => (
                    "and can still make or handle that, at no cost",
                    "state its unit_cost, even if 0; a product_capacity of 0, or production.csv, rules a product out",
                ),
                Site::Supplier(_) => ("and so gives that away", "state its unit_cost, even if 0"),
                Site::Customer(_) => ("and so pays nothing for that", "state its price, even if 0"),
            };
            findings.warn_with_remedy(
                table.at(subject),
                format_args!("{name} {consequence} {products}, {outcome}"),
                remedy,
            );
        }
    }

    pub fn warn(&self, findings: &mut Findings) {
        let products = self.case.products.len();
        for subject in (0..self.sites.len()).take(if products > 1 { BUDGET / products } else { 0 }) {
            self.warn_of_copies(subject, findings);
            self.warn_of_unlisted(subject, findings);
        }
    }
}

/// A machine's hours are rightly free, but hardly something that customers want, where other rows have a cost.
fn warn_of_free_goods(case: &Case, table: &Statements, makings: &Makings, findings: &mut Findings) {
    let is_priced = |subject: usize| table.of(subject, "unit_cost").is_some();
    let has_general = makings
        .iter()
        .enumerate()
        .any(|(subject, making)| making.1.is_none() && is_priced(subject));
    if has_general || !(0..makings.len()).any(is_priced) {
        return;
    }
    let is_wanted = Vec::from_iter(
        case.products
            .keys()
            .map(|id| case.customers.iter().any(|it| it.demand.peak(id) > Some(0.0))),
    );
    for (subject, &(facility, product, _)) in makings.iter().enumerate().filter(|(subject, _)| !is_priced(*subject)) {
        if let Some(product) = product.filter(|product| is_wanted[product.0]) {
            let [facility, product] =
                [&case.facilities[facility].name, &case.products[product]].map(|name| quoted(name));
            findings.warn_with_remedy(
                table.at(subject),
                format_args!("{facility} has no unit_cost for {product}, and so makes it for nothing"),
                "state one, even if 0",
            );
        }
    }
}

/// A row of production.csv that names no product lets its facility make every one, each up to the whole capacity.
pub fn warn_of_production(case: &Case, table: &Statements, makings: &Makings, findings: &mut Findings) {
    warn_of_free_goods(case, table, makings, findings);
    let is_limited = |subject: &usize| {
        table
            .of(*subject, "capacity")
            .is_some_and(|(_, group)| group.iter().any(|it| it.value.is_finite()))
    };
    for subject in (0..table.subjects.len())
        .filter(|_| case.products.len() > 1)
        .filter(is_limited)
    {
        let row = table.first_row(subject);
        if is_general(table, row) {
            let remedy = format!(
                "a capacity for all of them together belongs in facilities.csv; otherwise {}",
                how_to_name_products(table, row)
            );
            findings.warn_with_remedy(
                table.at(subject),
                "the row names no product, so its capacity counts in full for each",
                &remedy,
            );
        }
    }
}
