//! The lines of history.csv → what each site got, from where, and in which shipments.

use std::sync::Arc;

use foldhash::fast::RandomState;
use indexmap::IndexMap;

use super::calendar::{Calendar, Timing};
use crate::case::limits::NAMES;
use crate::case::{
    CustomerId, FacilityId, History, HistoryLine, NameIndex, Period, ProductId, Sender, Shipment, Site, quoted,
};
use crate::input::files::CaseSettings;
use crate::input::findings::Findings;
use crate::input::layout::Directory;
use crate::input::schema::squashed;
use crate::input::sheet::{InputTable, Slot};
use crate::input::statements::{Context, Products};
use crate::input::vocabulary::SiteWord;
use crate::text::rounded;

/// What each name of a column stands for. There are millions of lines and few names, so each is looked up once.
struct Meanings<T> {
    names: NameIndex,
    meanings: Vec<T>,
}

impl<T> Meanings<T> {
    fn new() -> Self {
        Self {
            names: NameIndex::default(),
            meanings: Vec::new(),
        }
    }

    /// The name's place among the meanings.
    fn place(&mut self, name: &str, look_up: impl FnOnce() -> T) -> usize {
        let place = self.names.add(name);
        if place == self.meanings.len() {
            self.meanings.push(look_up());
        }
        place
    }
}

/// The sites that have the name at a line's end.
struct Destination {
    facility: Option<Site>,
    customer: Option<Site>,
    /// The first line that none of them fits, and the units of all such lines.
    unknown: Option<(usize, f64)>,
}

struct LineReader<'r, 't> {
    table: &'r InputTable<'t>,
    sites: &'r Directory<'r>,
    from: Slot,
    to: Slot,
    from_type: Option<Slot>,
    to_type: Option<Slot>,
    product: Option<Slot>,
    /// Whether each is a facility.
    origins: Meanings<bool>,
    destinations: Meanings<Destination>,
    products: Meanings<Products>,
}

impl LineReader<'_, '_> {
    /// The role that a column such as `to_type` gives an end, which must be one of these.
    fn role(
        &self,
        row: usize,
        slot: Option<Slot>,
        roles: [&'static str; 2],
        findings: &mut Findings,
    ) -> Option<&'static str> {
        let text = self.table.name(row, slot, findings)?;
        let role = SiteWord::of(&squashed(text))
            .map(SiteWord::role)
            .filter(|role| roles.contains(role));
        if role.is_none() {
            let message = format!(
                "{} is {}, but it must be {}",
                slot?.column.name,
                quoted(text),
                roles.join(" or ")
            );
            findings.error(self.table.at(row), message);
        }
        role
    }

    /// The place of a line's origin among the origins, and its role if that is stated.
    fn origin(&mut self, row: usize, findings: &mut Findings) -> Option<(usize, Option<&'static str>)> {
        let name = self.table.required_name(row, self.from, findings)?;
        let is_facility = || self.sites.facilities.is_some_and(|names| names.find(name).is_some());
        let place = self.origins.place(name, is_facility);
        Some((
            place,
            self.role(row, self.from_type, ["supplier", "facility"], findings),
        ))
    }

    /// The site that a line went to. A name that is both a facility and a customer is the customer if the goods came from
    /// a facility, unless `to_type` says which is meant.
    fn destination(&mut self, row: usize, is_from_facility: bool, units: f64, findings: &mut Findings) -> Option<Site> {
        let name = self.table.required_name(row, self.to, findings)?;
        let role = self.role(row, self.to_type, ["facility", "customer"], findings);
        let facilities = self.sites.facilities?;
        let customers = self.sites.customers?;
        let place = self.destinations.place(name, || Destination {
            facility: facilities.find(name).map(|index| FacilityId(index).into()),
            customer: customers.find(name).map(|index| CustomerId(index).into()),
            unknown: None,
        });
        let named = &mut self.destinations.meanings[place];
        let site = match role {
            Some("facility") => named.facility,
            Some(_) => named.customer,
            None if is_from_facility => named.customer.or(named.facility),
            None => named.facility.or(named.customer),
        };
        if site.is_none() {
            let (_, ignored) = named.unknown.get_or_insert((row, 0.0));
            *ignored += units;
        }
        site
    }

    /// The one product of a line. It may go without saying in a case that has no other.
    fn product(&mut self, row: usize, context: &mut Context, findings: &mut Findings) -> Option<ProductId> {
        let table = self.table;
        let name = self.product.map_or("", |slot| table.text(row, slot));
        let place = self.products.place(name, || context.product(table, row, findings));
        match self.products.meanings[place] {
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

    fn warn_of_unknown_destinations(&self, findings: &mut Findings) {
        let named = self.destinations.names.iter().zip(&self.destinations.meanings);
        let unknown: Vec<_> = named
            .filter_map(|(name, destination)| Some((name, destination.unknown?)))
            .collect();
        let total: f64 = unknown.iter().map(|(_, (_, units))| units).sum();
        for (name, (row, _)) in unknown {
            let hint = self.sites.customers.map(|names| names.hint(name)).unwrap_or_default();
            let message = format!(
                "no facility or customer is named {}, so its lines are ignored{hint}",
                quoted(name)
            );
            let remedy = format!("such lines have {} units in all", rounded(total));
            findings.warn_with_remedy(self.table.cell_at(row, self.to), message, &remedy);
        }
    }
}

/// A site, the place and role of the origin that it got goods from, and the name of their shipment or else a blank.
type ShipmentKey<'t> = (Site, (usize, Option<&'static str>), &'t str);

pub fn read(
    table: &InputTable,
    sites: &Directory,
    settings: &CaseSettings,
    periods: &[Period],
    context: &mut Context,
    findings: &mut Findings,
) -> History {
    let (Some(from), Some(to)) = (table.slot("from"), table.slot("to")) else {
        return History::default();
    };
    let mut reader = LineReader {
        table,
        sites,
        from,
        to,
        from_type: table.slot("from_type"),
        to_type: table.slot("to_type"),
        product: table.slot("product"),
        origins: Meanings::new(),
        destinations: Meanings::new(),
        products: Meanings::new(),
    };
    let quantity_slot = table.slot("quantity");
    let shipment_slot = table.slot("shipment");
    let mode_slot = table.slot("mode");
    let mut modes = NameIndex::default();
    let mut senders: IndexMap<_, Arc<Sender>, RandomState> = IndexMap::default();
    let mut shipments: IndexMap<ShipmentKey, Shipment, RandomState> = IndexMap::default();

    let timings = Calendar::new(settings, periods).timings(table, findings);
    for (row, timing) in timings.into_iter().enumerate() {
        let Timing::Counted(date) = timing else { continue };
        if table.is_blank(row) {
            continue;
        }
        let quantity = table.number(row, quantity_slot, findings);
        if quantity.is_none() && quantity_slot.is_some() {
            findings.error_once(table.at(row), "the line has no quantity; state one, or remove the line");
        }
        let units = quantity.filter(|&units| units > 0.0).unwrap_or(0.0);
        let Some(origin @ (place, role)) = reader.origin(row, findings) else {
            continue;
        };
        let is_from_facility = reader.origins.meanings[place] && role != Some("supplier");
        let Some(site) = reader.destination(row, is_from_facility, units, findings) else {
            continue;
        };
        let product = reader.product(row, context, findings);
        if context.products.len() > NAMES {
            findings.error(
                table.at(row),
                format_args!("is over the limit of {NAMES} different names"),
            );
            break;
        }
        let Some(product) = product.filter(|_| units > 0.0) else {
            continue;
        };

        let mode = modes.add(table.name(row, mode_slot, findings).unwrap_or_default()) as u32;
        let name = table.name(row, shipment_slot, findings).unwrap_or_default();
        let shipment = shipments.entry((site, origin, name)).or_insert_with(|| {
            let name = reader.origins.names.get(place);
            let sender = senders.entry(origin).or_insert_with(|| {
                Arc::new(Sender {
                    name: name.to_owned(),
                    role,
                })
            });
            Shipment {
                sender: Arc::clone(sender),
                lines: Vec::new(),
            }
        });
        shipment.add(HistoryLine {
            product,
            mode,
            date,
            units,
        });
    }
    reader.warn_of_unknown_destinations(findings);

    let mut history = History {
        modes: modes.iter().map(str::to_owned).collect(),
        ..History::default()
    };
    for ((site, _, name), shipment) in shipments {
        let by_site = if name.is_empty() {
            &mut history.loose
        } else {
            &mut history.shipments
        };
        by_site.entry(site).or_default().push(shipment);
    }
    history
}
