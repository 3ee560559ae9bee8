//! Makes one customer of each zone's members, and one lane of theirs from each site.

use std::sync::Arc;

use indexmap::IndexMap;
use typed_index_collections::{TiVec, ti_vec};

use super::parts::Demands;
use crate::case::{
    Case, Customer, CustomerId, Enables, Extent, Groups, Identity, InputColumn, Lane, LaneTerms, NameIndex, Place,
    PlanePoint, ProductId, Site, Standing, Varying,
};
use crate::derive::merging::merged;
use crate::text::significant;

/// A zone has a lane if members with this share of its demand for a product have one, or else if no other covers more.
const COVERED: f64 = 0.5;
/// Means are rounded to this many digits, which makes the tables short and changes no cost that matters.
const DIGITS: usize = 9;

/// The members of one zone, from the largest.
struct Zone<'a> {
    case: &'a Case,
    members: &'a [CustomerId],
    demands: &'a Demands,
}

impl Zone<'_> {
    /// How much a member counts in the mean of a column: by its demand for the product, or for all.
    fn weight(&self, member: CustomerId, column: Option<&InputColumn>, product: ProductId) -> f64 {
        let own = &self.demands[member];
        let demand = if column.is_some_and(|column| column.by_product) {
            own[product]
        } else {
            own.iter().sum()
        };
        demand.max(f64::MIN_POSITIVE)
    }

    /// The mean of a figure over the members, if they all have it.
    fn mean(&self, figure: impl Fn(&Customer) -> Option<f64>) -> Option<f64> {
        let weight = |member| self.weight(member, None, ProductId(0));
        let total: f64 = self.members.iter().map(|&member| weight(member)).sum();
        self.members
            .iter()
            .map(|&member| Some(figure(&self.case.customers[member])? * (weight(member) / total)))
            .sum()
    }

    /// A table that has room for the values of some others, and for means that differ by product.
    fn extent<'t>(&self, column: &InputColumn, tables: impl Iterator<Item = &'t Varying>) -> Extent {
        let products = if column.by_product { self.case.products.len() } else { 1 };
        Extent {
            products,
            ..tables.map(Varying::extent).fold(Extent::ONE, Extent::union)
        }
    }

    fn customer(&self, name: String) -> Customer {
        let case = self.case;
        let largest = &case.customers[self.members[0]];
        let middle = [0, 1, 2].map(|axis| self.mean(|customer| Some(customer.place?.in_space()[axis])));
        let place = middle
            .iter()
            .all(Option::is_some)
            .then(|| Place::above(middle.map(Option::unwrap_or_default)));
        let x = self.mean(|customer| Some(customer.point?.x));
        let y = self.mean(|customer| Some(customer.point?.y));
        let identity = Identity {
            name,
            place: place.map(|place| Place {
                latitude: significant(place.latitude, DIGITS),
                longitude: significant(place.longitude, DIGITS),
            }),
            point: x.zip(y).map(|(x, y)| PlanePoint { x, y }),
            kind: largest.kind.clone(),
        };
        // Each member has a source of its own, so the zone may have several. One for all would be dearer, and hard to pack.
        Customer::new(identity, false, None, |column| {
            let tables = || {
                self.members
                    .iter()
                    .filter_map(|&member| Some((member, case.customers[member].parameter(column.name)?)))
            };
            Varying::tabulate(
                self.extent(column, tables().map(|(_, table)| table)),
                |product, when| {
                    let stated = tables().filter_map(|(member, table)| {
                        Some((table.stated(product, when)?, self.weight(member, Some(column), product)))
                    });
                    merged(column, stated).map(|value| {
                        if column.is_quantity {
                            value
                        } else {
                            significant(value, DIGITS)
                        }
                    })
                },
            )
        })
    }

    /// One parameter of the lane that stands for some of the members'. `length` is that lane's.
    fn lane_parameter(&self, column: &InputColumn, lanes: &[(CustomerId, &Lane)], length: Option<f64>) -> Varying {
        let tables = || {
            lanes
                .iter()
                .filter_map(|&(member, lane)| Some((member, lane, lane.any_parameter(column.name)?)))
        };
        let (_, first_lane) = lanes[0];
        let Some(first) = first_lane.any_parameter(column.name) else {
            return Varying::UNSTATED;
        };
        let is_stretched = column.is_per_length() && length > Some(0.0) && first.is_ever_positive();
        if !is_stretched && tables().all(|(.., table)| table.has_values_of(first)) {
            return first.clone();
        }
        Varying::tabulate(
            self.extent(column, tables().map(|(.., table)| table)),
            |product, when| {
                let open = tables().filter(|(_, lane, _)| !column.by_product || lane.is_priced(product, when));
                open.clone().find_map(|(.., table)| table.stated(product, when))?;
                let stated = open.filter_map(|(member, lane, table)| {
                    // A cost that one of the lanes doesn't state is 0 there, as that lane is priced in another way.
                    let value = table
                        .stated(product, when)
                        .or((column.enables == Some(Enables::Carriage)).then_some(0.0))?;
                    // A rate by distance is set so that it comes to the mean cost over the mean length.
                    let stretch = lane
                        .length
                        .zip(length)
                        .filter(|&(_, mean)| column.is_per_length() && mean > 0.0)
                        .map_or(1.0, |(own, mean)| own / mean);
                    Some((value * stretch, self.weight(member, Some(column), product)))
                });
                merged(column, stated).map(|value| significant(value, DIGITS))
            },
        )
    }

    /// The lane that stands for these, which are from one site by one mode.
    fn lane(&self, to: CustomerId, lanes: &[(CustomerId, &Lane)]) -> Lane {
        let (_, first) = lanes[0];
        let weighted =
            |&(member, lane): &(CustomerId, &Lane)| Some((lane.length?, self.weight(member, None, ProductId(0))));
        let lengths: Option<Vec<(f64, f64)>> = lanes.iter().map(weighted).collect();
        let length = lengths.map(|lengths| {
            let total: f64 = lengths.iter().map(|(_, weight)| weight).sum();
            significant(
                lengths.iter().map(|(length, weight)| length * (weight / total)).sum(),
                DIGITS,
            )
        });
        let parameter = |column| self.lane_parameter(column, lanes, length);
        let terms = lanes
            .iter()
            .any(|(_, lane)| lane.stated_terms.is_some())
            .then(|| Arc::new(LaneTerms::new(parameter)));
        Lane {
            distance: length.map_or(Varying::UNSTATED, Varying::constant),
            max_distance: Varying::constant(f64::INFINITY),
            words: first.words.clone(),
            ..Lane::new(
                first.from,
                to.into(),
                first.mode.clone(),
                Standing::Candidate,
                length,
                terms,
                None,
                first.is_quoted_for,
                parameter,
            )
        }
    }

    /// The zone's lanes. `entering` has those of each customer.
    fn lanes(&self, to: CustomerId, entering: &TiVec<CustomerId, Vec<&Lane>>) -> Vec<Lane> {
        let products = &self.case.products;
        let mut alike: IndexMap<(Site, &str), Vec<(CustomerId, &Lane)>> = IndexMap::new();
        for &member in self.members {
            for &lane in entering[member].iter().filter(|lane| !lane.is_shut()) {
                alike.entry((lane.from, &lane.mode)).or_default().push((member, lane));
            }
        }
        let covered = |lanes: &[(CustomerId, &Lane)], product| {
            let carrying = lanes.iter().filter(|(_, lane)| lane.carries(product));
            carrying.map(|&(member, _)| self.demands[member][product]).sum::<f64>()
        };
        let enough = |product| {
            let demand: f64 = self.members.iter().map(|&member| self.demands[member][product]).sum();
            alike
                .values()
                .map(|lanes| covered(lanes, product))
                .fold(0.0, f64::max)
                .min(COVERED * demand)
        };
        let enough: TiVec<ProductId, f64> = products.keys().map(enough).collect();

        let mut zone_lanes = Vec::new();
        for lanes in alike.values() {
            let mut lane = self.lane(to, lanes);
            lane.keep_products(products.len(), |product| covered(lanes, product) >= enough[product]);
            let is_of_use = |product| {
                lane.carries(product) && (enough[product] > 0.0 || enough.iter().all(|&demand| demand == 0.0))
            };
            if products.keys().any(is_of_use) {
                zone_lanes.push(lane);
            }
        }
        zone_lanes
    }
}

impl Case {
    /// The case with a customer for each zone, and the zone of each of its own customers.
    pub(super) fn with_zones(
        &self,
        zones: &[Vec<CustomerId>],
        demands: &Demands,
    ) -> (Self, TiVec<CustomerId, CustomerId>) {
        let plain = self.with_parameters(|_, _, table| table.clone());
        let mut entering = ti_vec![Vec::new(); self.customers.len()];
        let mut lanes = TiVec::new();
        for lane in &plain.lanes {
            match lane.to.customer() {
                Some(customer) => entering[customer].push(lane),
                None => lanes.push(lane.clone()),
            }
        }

        let mut taken = NameIndex::of(self.sites().map(|site| self.site_name(site)));
        let mut customers = TiVec::new();
        let mut zone_of = ti_vec![CustomerId(0); self.customers.len()];
        for members in zones {
            let id = customers.next_key();
            for &member in members {
                zone_of[member] = id;
            }
            let largest = &plain.customers[members[0]];
            if members.len() == 1 {
                customers.push(largest.clone());
                lanes.extend(entering[members[0]].iter().map(|&lane| Lane {
                    to: id.into(),
                    ..lane.clone()
                }));
            } else {
                let zone = Zone {
                    case: &plain,
                    members,
                    demands,
                };
                customers.push(zone.customer(taken.add_unused(&format!("{} area", largest.name))));
                lanes.extend(zone.lanes(id, &entering));
            }
        }

        let relocated = |site: Site| site.customer().map_or(site, |customer| zone_of[customer].into());
        let history = Arc::new(self.history.relabelled(relocated, |product| product));
        let mut case = Self {
            customers,
            lanes,
            history,
            ..plain
        };
        case.move_service_levels(&zone_of);
        case.settle();
        (case, zone_of)
    }

    /// Gives each service level the zones of its customers, and names them outright unless its label still stands for them.
    fn move_service_levels(&mut self, zone_of: &TiVec<CustomerId, CustomerId>) {
        let groups = Groups::new(self, &["customer"]);
        for level in &mut self.service_levels {
            level.customers = level.customers.iter().map(|&customer| zone_of[customer]).collect();
            level.customers.sort_unstable();
            level.customers.dedup();
            let zones = level.customers.iter().copied().map(Site::from);
            if !groups
                .of_label(&level.label)
                .is_ok_and(|named| named.into_iter().eq(zones))
            {
                level.label =
                    Vec::from_iter(level.customers.iter().map(|&zone| self.customers[zone].name.as_str())).join("|");
            }
        }
    }
}
