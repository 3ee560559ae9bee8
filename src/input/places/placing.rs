//! Gives a case's sites the places of their addresses, and reports those that have none.

use std::collections::HashSet;

use super::address::Address;
use super::gazetteer::Gazetteer;
use super::search::{Found, Miss, Search};
use crate::case::{Case, Customer, Identity, Lane, Placing, RateCard, Site, quoted};
use crate::input::files::CaseSource;
use crate::input::findings::Findings;
use crate::input::location::Location;
use crate::input::sheet::InputTable;
use crate::input::sheet::number::Locale;
use crate::text::{rounded, significant};

/// Similar names are looked for on behalf of this many unknown towns.
const MOST_HINTS: usize = 10;

/// What there is to say of one site's address.
struct Remark<'a> {
    site: Site,
    at: Location<'a>,
    message: String,
    is_placed: bool,
}

pub struct Placer<'a> {
    source: &'a CaseSource,
    /// It is filled when the first site needs it.
    gazetteer: Option<Gazetteer>,
    /// A file of places has a mistake, which may be why a site has no place.
    has_faulty_file: bool,
    remarks: Vec<Remark<'a>>,
    pub placings: Vec<Placing>,
}

fn gazetteer_of(source: &CaseSource, findings: &mut Findings) -> Gazetteer {
    let mut gazetteer = Gazetteer::built_in();
    let locale = Locale {
        stated: source.settings.decimal,
        siblings: &[],
    };
    for (file, bytes) in &source.places {
        gazetteer.add_file(file, bytes, locale, findings);
    }
    gazetteer
}

impl<'a> Placer<'a> {
    pub fn new(source: &'a CaseSource) -> Self {
        Self {
            source,
            gazetteer: None,
            has_faulty_file: false,
            remarks: Vec::new(),
            placings: Vec::new(),
        }
    }

    /// Places a site of this table, unless it has coordinates or no address.
    pub fn place(
        &mut self,
        site: Site,
        identity: &mut Identity,
        mut address: Address<'a>,
        table: &InputTable<'a>,
        findings: &mut Findings,
    ) {
        if identity.place.is_some() || identity.point.is_some() || !address.is_stated() {
            return;
        }
        if address.country.is_empty() {
            address.country = self.source.settings.country.as_deref().unwrap_or_default();
        }
        let remark = match self.search(address, findings) {
            Ok(Found { place, name, doubt }) => {
                identity.place = Some(place);
                let remark = doubt.map(|doubt| {
                    format!(
                        "is put at {}, though its address {} {doubt}",
                        quoted(&name),
                        quoted(&address.text())
                    )
                });
                self.placings.push(Placing {
                    site,
                    address: address.text(),
                    found: name,
                });
                remark
            }
            Err(cause) => Some(format!("has no place, as {} {cause}", quoted(&address.text()))),
        };
        self.remarks.extend(remark.map(|remark| Remark {
            site,
            at: table.at(address.row),
            message: format!("{} {remark}", quoted(&identity.name)),
            is_placed: identity.place.is_some(),
        }));
    }

    fn search(&mut self, address: Address, findings: &mut Findings) -> Result<Found, String> {
        let errors_before = findings.error_count();
        let gazetteer = &*self
            .gazetteer
            .get_or_insert_with(|| gazetteer_of(self.source, findings));
        self.has_faulty_file |= findings.error_count() > errors_before;
        let search = Search::new(gazetteer, address)?;
        search.find().map_err(|miss| match miss {
            Miss::Explained(cause) => cause,
            Miss::UnknownTown => search.explain_unknown_town(self.remarks.len() < MOST_HINTS),
        })
    }

    /// The sites whose addresses fit no one place.
    pub fn unplaced(&self) -> HashSet<Site> {
        self.remarks
            .iter()
            .filter(|remark| !remark.is_placed)
            .map(|remark| remark.site)
            .collect()
    }

    /// A site without a place is a mistake, and a doubt a warning. But a case that states no format may be older than
    /// these columns, so there they are only notes unless some figure depends on the place.
    pub fn report(&self, case: &Case, findings: &mut Findings) {
        if self.remarks.is_empty() || self.has_faulty_file {
            return;
        }
        let measured = measured_sites(case);
        let demand_of = |customer: &Customer| {
            case.products
                .keys()
                .map(|product| case.mean_demand(customer, product))
                .sum::<f64>()
        };
        let total: f64 = case.customers.iter().map(demand_of).sum();
        let at_stake = |demand: f64| {
            let percent = 100.0 * demand / total.max(f64::MIN_POSITIVE);
            format!(
                "a demand of {}, or {}% of all, is at stake",
                rounded(demand),
                significant(percent, 2)
            )
        };

        let mut unplaced_demands = Vec::new();
        for Remark {
            site,
            at,
            message,
            is_placed,
        } in &self.remarks
        {
            if !self.source.format.is_stated_from(3) && !measured.contains(site) {
                findings.note(*at, message);
            } else if *is_placed {
                findings.warn(*at, message);
            } else if let Some(customer) = site.customer() {
                let demand = demand_of(&case.customers[customer]);
                findings.error(*at, format_args!("{message}; {}", at_stake(demand)));
                unplaced_demands.push((at.file, demand));
            } else {
                findings.error(*at, message);
            }
        }
        if let [(file, _), _, ..] = unplaced_demands[..] {
            let demand = unplaced_demands.iter().map(|(_, demand)| demand).sum();
            findings.error(
                (file, 0),
                format_args!(
                    "{} customers have no place, so {}",
                    unplaced_demands.len(),
                    at_stake(demand)
                ),
            );
        }
    }
}

/// The ends of the lanes that need a length, and state none.
fn measured_sites(case: &Case) -> HashSet<Site> {
    let do_cards_need_length = case.rate_cards.iter().any(RateCard::needs_distance);
    let is_measured = |lane: &Lane| {
        let has_card = lane.terms().rate_card.is_ever_stated();
        !lane.distance.is_ever_stated()
            && (case.what_needs_length(lane).is_some() || (has_card && do_cards_need_length))
    };
    let near = case
        .lanes
        .iter()
        .filter(|lane| is_measured(lane))
        .map(|lane| [lane.from, lane.to]);
    near.chain(case.distant_lanes.iter().map(|lane| [lane.from, lane.to]))
        .flatten()
        .collect()
}
