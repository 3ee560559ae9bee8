//! The lines of history.csv → the shipments that each site got.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::case::limits::NAMES;
use crate::case::{CustomerId, FacilityId, History, NameIndex, ProductId, Shipment, Site, folded};
use crate::input::findings::{Findings, quoted};
use crate::input::layout::Directory;
use crate::input::sheet::{InputTable, Slot};
use crate::input::statements::{Context, Products};

/// The columns that say where a line went.
#[derive(Clone, Copy)]
struct Ends {
    from: Slot,
    to: Slot,
    to_type: Option<Slot>,
}

/// The site that a line went to. A name that is both a facility and a customer is the customer if the goods came from a
/// facility, unless `to_type` says which is meant.
fn destination(table: &InputTable, row: usize, ends: Ends, sites: &Directory, findings: &mut Findings) -> Option<Site> {
    let name = table.required_name(row, ends.to, findings)?;
    let facility = sites
        .facilities?
        .find(name)
        .map(|index| Site::Facility(FacilityId(index)));
    let customer = sites
        .customers?
        .find(name)
        .map(|index| Site::Customer(CustomerId(index)));
    let found = match table.name(row, ends.to_type, findings).map(folded).as_deref() {
        Some("facility") => facility,
        Some("customer") => customer,
        Some(other) => {
            let message = format!("to_type is {}, but it must be facility or customer", quoted(other));
            return findings.refuse(table.at(row), message);
        }
        None if facility.is_some() && sites.facilities?.find(table.text(row, ends.from)).is_none() => facility,
        None => customer.or(facility),
    };
    if found.is_none() {
        let hint = sites.customers?.hint(name);
        let message = format!(
            "no facility or customer is named {}, so its lines are ignored{hint}",
            quoted(name)
        );
        findings.warn_once(table.cell_at(row, ends.to), message);
    }
    found
}

/// The one product of a line. It may go without saying in a case that has no other.
fn product(table: &InputTable, row: usize, context: &mut Context, findings: &mut Findings) -> Option<ProductId> {
    match context.product(table, row, findings) {
        Products::One(product) => Some(ProductId(product)),
        Products::Family(family) => match context.family_members[family][..] {
            [only] => Some(ProductId(only)),
            _ => {
                let name = quoted(context.families.get(family));
                findings.refuse(
                    table.at(row),
                    format_args!("{name} is a family, but a line is of one product; name that"),
                )
            }
        },
        Products::Each if context.products.len() <= 1 => Some(ProductId(0)),
        Products::Each => {
            findings.error_once(
                table.at(row),
                "the line names no product, and the case has several; name it",
            );
            None
        }
    }
}

/// Each product of a shipment once, with its units.
type Lines = Vec<(ProductId, f64)>;

fn add_line(lines: &mut Lines, product: ProductId, units: f64) {
    match lines.binary_search_by_key(&product, |&(own, _)| own) {
        Ok(place) => lines[place].1 += units,
        Err(place) => lines.insert(place, (product, units)),
    }
}

pub fn read(table: &InputTable, sites: &Directory, context: &mut Context, findings: &mut Findings) -> History {
    let (Some(from), Some(to)) = (table.slot("from"), table.slot("to")) else {
        return History::default();
    };
    let ends = Ends {
        from,
        to,
        to_type: table.slot("to_type"),
    };
    let quantity_slot = table.slot("quantity");
    let shipment_slot = table.slot("shipment");
    let mut origins = NameIndex::default();
    let mut shipments: IndexMap<(Site, usize, &str), Lines, foldhash::fast::RandomState> = IndexMap::default();
    for row in table.rows().filter(|&row| !table.is_blank(row)) {
        let quantity = table.number(row, quantity_slot, findings);
        if quantity.is_none() && quantity_slot.is_some() {
            findings.error_once(table.at(row), "the line has no quantity; state one, or remove the line");
        }
        let origin = table.required_name(row, from, findings).map(|name| origins.add(name));
        let Some(site) = destination(table, row, ends, sites, findings) else {
            continue;
        };
        let product = product(table, row, context, findings);
        if context.products.len() > NAMES {
            findings.error(
                table.at(row),
                format_args!("is over the limit of {NAMES} different names"),
            );
            break;
        }
        if let (Some(origin), Some(product)) = (origin, product)
            && let Some(units) = quantity.filter(|&units| units > 0.0)
            && let Some(name) = table.name(row, shipment_slot, findings)
        {
            add_line(shipments.entry((site, origin, name)).or_default(), product, units);
        }
    }
    let origins: Vec<Arc<str>> = origins.iter().map(Arc::from).collect();
    let mut history = History::default();
    for ((site, origin, _), lines) in shipments {
        let origin = Arc::clone(&origins[origin]);
        history
            .shipments
            .entry(site)
            .or_default()
            .push(Shipment { origin, lines });
    }
    history
}
