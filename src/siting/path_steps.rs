//! The steps by which goods reach the sites of a case and its copies, and the limits that are priced on them.
//!
//! Every facility that isn't closed lets goods through, whatever the design. Where copies can ship to facilities, a few
//! *hubs* stand for them all: each is a copy that is as near to everything as any place of its area is.

use std::collections::HashMap;

use super::demand::{Block, Blocks};
use super::paths::Step;
use super::space::{Ball, Space, Vector, vector_of};
use super::space::{Length, Vantage};
use super::tariff::{LastLookup, Rate, Tariffs};
use crate::case::{Case, FacilityId, Lane, ProductId, Site, Standing, SupplierId};
use crate::derive::Blueprint;

/// What gives a limit its room.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Nobody,
    /// There is room only under this supplier's contract.
    Contract(SupplierId),
    /// The room is that of the size that is open, and the limit has no amount of its own.
    Facility(FacilityId),
}

pub struct Limit {
    pub amount: f64,
    pub block: usize,
    pub owner: Owner,
    /// About how much of it a unit takes.
    pub usage: f64,
}

/// A lane into a copy.
pub struct Inlet {
    /// Its place among the blueprint's lanes.
    pub lane: usize,
    /// `None` if it comes from a site without a place.
    pub from: Option<Ball>,
}

#[derive(Default)]
pub struct PathSteps {
    /// The steps to the nodes of the case's suppliers and facilities, and then of the hubs.
    pub shared: Vec<Step>,
    pub shared_nodes: usize,
    /// The steps to the nodes of any copy, which are numbered after the shared ones.
    pub of_copy: Vec<Step>,
    pub inlets: Vec<Inlet>,
    pub limits: Vec<Limit>,
    /// The limit that a facility's capacity is in a block, where that is priced.
    pub capacities: HashMap<(FacilityId, usize), usize>,
}

impl Inlet {
    /// `None` if the lane is too long for every place of the ball.
    pub fn length(&self, space: Space, tariffs: &Tariffs, to: &Vantage) -> Option<Length> {
        let length = match &self.from {
            Some(hub) if hub.radius > 0.0 => space.length(
                &Ball {
                    radius: to.ball.radius + hub.radius,
                    ..to.ball
                }
                .into(),
                Some(&hub.centre),
            ),
            from => space.length(to, from.as_ref().map(|from| &from.centre)),
        };
        (length.least <= tariffs.reach(self.lane)).then_some(length)
    }
}

/// What a unit of throughput costs at a facility, at the size where that is least.
pub fn handling_cost(case: &Case, id: FacilityId, product: ProductId, block: Block) -> f64 {
    let facility = &case.facilities[id];
    if facility.uses_up(product) {
        return 0.0;
    }
    let by_size = facility
        .sizes()
        .map(|size| case.sizes[size].unit_cost.at(product, block.when));
    let carbon = case.carbon_price * facility.emissions.at(product, block.when);
    block.discount * (by_size.fold(f64::INFINITY, f64::min) + case.shelf_cost(facility, product, block.when) + carbon)
}

pub struct StepMaker<'a> {
    /// The case with the specimen.
    pub case: &'a Case,
    pub blueprint: &'a Blueprint<'a>,
    pub blocks: Blocks,
    pub space: Space,
    pub tariffs: &'a Tariffs,
    pub hubs: &'a [Ball],
    pub made: PathSteps,
    /// The limits on one product at one facility, by its node.
    pub product_limits: HashMap<u32, Option<(u32, f64)>>,
}

impl StepMaker<'_> {
    fn copy(&self) -> Site {
        self.blueprint.copy().into()
    }

    /// The place of the first hub among the sites.
    fn first_hub(&self) -> usize {
        self.case.position(self.copy())
    }

    fn node_at(&self, place: usize, block: usize, product: ProductId) -> u32 {
        (place * self.blocks.groups() + self.blocks.group(block, product)) as u32
    }

    fn node(&self, site: Site, block: usize, product: ProductId) -> u32 {
        let hubs = if site == self.copy() { self.hubs.len() } else { 0 };
        self.node_at(self.case.position(site) + hubs, block, product)
    }

    fn vector(&self, site: Site) -> Option<Vector> {
        self.space.spot_of(self.case.identity(site)).map(vector_of)
    }

    fn works(&self, site: Site, block: Block) -> bool {
        let standing = match site {
            Site::Supplier(id) => self.case.suppliers[id].standing,
            Site::Facility(id) => self.case.facilities[id].standing,
            Site::Customer(_) => return false,
        };
        standing != Standing::Closed && !block.scenario.has_failed(site, block.when.period)
    }

    /// A new limit, of which a unit takes `usage`; `None` if the amount is endless.
    fn limit(&mut self, amount: f64, block: Block, owner: Owner, usage: f64) -> Option<(u32, f64)> {
        if !amount.is_finite() {
            return None;
        }
        self.made.limits.push(Limit {
            amount,
            block: block.index,
            owner,
            usage: if usage > 0.0 { usage } else { 1.0 },
        });
        Some((self.made.limits.len() as u32 - 1, usage))
    }

    /// No limit of a copy is priced, as each copy would need a price of its own.
    fn limit_at(&mut self, id: FacilityId, amount: f64, block: Block) -> Option<(u32, f64)> {
        if Site::from(id) == self.copy() {
            None
        } else {
            self.limit(amount, block, Owner::Nobody, 1.0)
        }
    }

    /// A step with nothing in it yet but its cost.
    fn step_to(&self, site: Site, block: Block, product: ProductId, cost: f64) -> Step {
        let to = self.node(site, block.index, product);
        Step {
            to,
            rate: Rate::flat(cost.max(0.0)),
            inlet: None,
            inputs: Vec::new(),
            uses: Vec::new(),
        }
    }

    /// A step whose goods are the facility's throughput.
    fn step_into(&mut self, id: FacilityId, block: Block, product: ProductId, cost: f64) -> Step {
        let facility = &self.case.facilities[id];
        let mut step = self.step_to(
            id.into(),
            block,
            product,
            cost + handling_cost(self.case, id, product, block),
        );
        if !facility.uses_up(product) {
            let capacity = self.made.capacities.get(&(id, block.index));
            step.uses
                .extend(capacity.map(|&limit| (limit as u32, facility.usage.at(product, block.when))));
            if !self.product_limits.contains_key(&step.to) {
                let limit = self.limit_at(id, facility.product_capacity.at(product, block.when), block);
                self.product_limits.insert(step.to, limit);
            }
            step.uses.extend(self.product_limits[&step.to]);
        }
        step
    }

    fn add(&mut self, step: Step) {
        if step.to as usize >= self.made.shared_nodes {
            self.made.of_copy.push(step)
        } else {
            self.made.shared.push(step)
        }
    }

    fn add_supplier(&mut self, id: SupplierId, block: Block) {
        let case = self.case;
        let supplier = &case.suppliers[id];
        let owner = if supplier.needs_contract() {
            Owner::Contract(id)
        } else {
            Owner::Nobody
        };
        let total = self.limit(supplier.total_supply.during(block.when), block, owner, 1.0);
        for product in case
            .products
            .keys()
            .filter(|&product| supplier.supply.at(product, block.when) > 0.0)
        {
            let cost = supplier.unit_cost.at(product, block.when)
                + case.carbon_price * supplier.emissions.at(product, block.when);
            let mut step = self.step_to(id.into(), block, product, block.discount * cost);
            step.uses.extend(total.into_iter().chain(self.limit(
                supplier.supply.at(product, block.when),
                block,
                owner,
                1.0,
            )));
            self.add(step);
        }
    }

    /// A facility's knapsack sees only what it delivers in a period. So its capacity is priced too, if its throughput may be more.
    fn price_capacities(&mut self) {
        let case = self.case;
        let mut is_priced: Vec<bool> = case.facilities.iter().map(|facility| facility.holds_stock()).collect();
        for lane in case.lanes.iter().filter(|lane| lane.to.facility().is_some()) {
            if let Some(id) = lane.from.facility() {
                is_priced[id.0] = true;
            }
        }
        for (id, facility) in case.facilities.iter_enumerated().take(self.blueprint.copy().0) {
            for block in self.blocks.all(case).filter(|_| is_priced[id.0]) {
                if self.works(id.into(), block) && facility.sizes().all(|size| case.room(size, block.when).is_finite())
                {
                    let usage = case
                        .products
                        .keys()
                        .map(|product| facility.usage.at(product, block.when))
                        .sum::<f64>();
                    self.made.capacities.insert((id, block.index), self.made.limits.len());
                    self.limit(0.0, block, Owner::Facility(id), usage / case.products.len() as f64);
                }
            }
        }
    }

    /// The block in which goods arrive that leave in this one, if the destination works then.
    fn arrival(&self, lane: &Lane, block: Block) -> Option<Block<'_>> {
        self.case.arrival(lane, block.when.period)?;
        Some(self.blocks.get(self.case, block.index + lane.lag())).filter(|&arrival| self.works(lane.to, arrival))
    }

    fn add_lane(&mut self, lane: &Lane, to: FacilityId, block: Block) {
        let case = self.case;
        for product in case.products.keys() {
            let afloat = lane.in_transit(product, block.when.period);
            if afloat > 0.0 && self.works(lane.to, block) {
                let mut step = self.step_into(to, block, product, 0.0);
                step.uses.extend(self.limit(afloat, block, Owner::Nobody, 1.0));
                self.add(step);
            }
        }
        let Some(arrival) = self
            .arrival(lane, block)
            .map(|arrival| self.blocks.get(case, arrival.index))
        else {
            return;
        };
        let capacity = self.limit(
            lane.capacity.during(block.when),
            block,
            Owner::Nobody,
            lane.usage(ProductId(0)),
        );
        for product in case.products.keys() {
            if let Some(cost) = case.lane_cost(lane, product, block.when) {
                let cost = cost.total() + case.carbon_price * lane.emitted(product, block.when);
                let mut step = self.step_into(to, arrival, product, block.discount * cost);
                step.inputs.push((self.node(lane.from, block.index, product), 1.0));
                step.uses
                    .extend(capacity.map(|(limit, _)| (limit, lane.usage(product))));
                self.add(step);
            }
        }
    }

    fn add_processes(&mut self, block: Block) {
        let case = self.case;
        for process in &case.processes {
            if !self.works(process.facility.into(), block) {
                continue;
            }
            let cost = process.unit_cost.during(block.when) + case.carbon_price * process.emissions.during(block.when);
            let mut step = self.step_into(process.facility, block, process.product, block.discount * cost);
            let components = case.parts(process).iter().filter(|&&(_, quantity)| quantity > 0.0);
            step.inputs.extend(
                components.map(|&(part, quantity)| (self.node(process.facility.into(), block.index, part), quantity)),
            );
            step.uses
                .extend(self.limit_at(process.facility, process.capacity.during(block.when), block));
            self.add(step);
        }
    }

    /// Adds the stock that a facility starts a block with.
    fn add_stock(&mut self, id: FacilityId, block: Block) {
        let case = self.case;
        let facility = &case.facilities[id];
        let before = block
            .when
            .period
            .previous()
            .map(|_| self.blocks.get(case, block.index - 1));
        let storage = before.and_then(|before| self.limit_at(id, facility.storage_capacity.during(before.when), block));
        for product in case.products.keys() {
            let initial = facility.initial_stock.at(product, block.when);
            let mut step = self.step_to(id.into(), block, product, 0.0);
            match before {
                None if initial > 0.0 => step.uses.extend(self.limit(initial, block, Owner::Nobody, 1.0)),
                Some(before) if facility.stock_room(product, before.when) > 0.0 => {
                    step.rate.flat = before.discount * facility.holding_cost.at(product, before.when);
                    step.inputs.push((self.node(id.into(), before.index, product), 1.0));
                    step.uses
                        .extend(storage.map(|(limit, _)| (limit, facility.storage_usage.at(product, before.when))));
                    step.uses
                        .extend(self.limit_at(id, facility.max_stock.at(product, before.when), block));
                }
                _ => continue,
            }
            self.add(step);
        }
    }

    /// Adds the steps along a lane of the blueprint that ends at a facility. It starts at a site, or else at each hub.
    fn add_lane_of_copy(&mut self, index: usize, lane: &Lane, to: FacilityId) {
        let case = self.case;
        let origins: Vec<(usize, Option<Ball>)> = if lane.from == self.copy() {
            (self.first_hub()..).zip(self.hubs.iter().copied().map(Some)).collect()
        } else {
            vec![(case.position(lane.from), self.vector(lane.from).map(Ball::at))]
        };
        for (place, from) in origins {
            let inlet = Inlet { lane: index, from };
            let is_inlet = lane.to == self.copy();
            let length = match self.vector(lane.to) {
                Some(end) if !is_inlet => inlet.length(self.space, self.tariffs, &Ball::at(end).into()),
                _ => Some(Length::default()),
            };
            let Some(length) = length else { continue };
            for block in self.blocks.all(case) {
                let Some(arrival) = self
                    .arrival(lane, block)
                    .map(|arrival| self.blocks.get(case, arrival.index))
                else {
                    continue;
                };
                for product in case.products.keys() {
                    let rate = self.tariffs.rate(case, index, product, block.when);
                    let mut step = self.step_into(to, arrival, product, 0.0);
                    step.inputs.push((self.node_at(place, block.index, product), 1.0));
                    step.rate = Rate {
                        flat: rate.flat + step.rate.flat,
                        ..rate
                    };
                    if is_inlet {
                        step.inlet = Some(self.made.inlets.len() as u32);
                    } else {
                        step.rate = Rate::flat(self.tariffs.cost(&step.rate, length, &mut LastLookup::default()));
                    }
                    if step.rate.flat.is_finite() {
                        self.add(step);
                    }
                }
            }
            self.made.inlets.extend(is_inlet.then_some(inlet));
        }
    }

    /// Gives each hub the steps of a copy.
    fn add_hubs(&mut self) {
        let first_of_copy = self.made.shared_nodes as u32;
        for (hub, ball) in self.hubs.iter().enumerate() {
            let first = self.node_at(self.first_hub() + hub, 0, ProductId(0));
            let moved = |node: u32| node.checked_sub(first_of_copy).map_or(node, |group| first + group);
            for step in &self.made.of_copy {
                let inlet = step.inlet.map(|inlet| &self.made.inlets[inlet as usize]);
                let Some(length) = inlet.map_or(Some(Length::default()), |inlet| {
                    inlet.length(self.space, self.tariffs, &Vantage::from(*ball))
                }) else {
                    continue;
                };
                self.made.shared.push(Step {
                    to: moved(step.to),
                    rate: Rate::flat(self.tariffs.cost(&step.rate, length, &mut LastLookup::default())),
                    inlet: None,
                    inputs: step
                        .inputs
                        .iter()
                        .map(|&(node, amount)| (moved(node), amount))
                        .collect(),
                    uses: Vec::new(),
                });
            }
        }
    }

    pub fn make(mut self) -> PathSteps {
        let case = self.case;
        self.made.shared_nodes = (self.first_hub() + self.hubs.len()) * self.blocks.groups();
        self.price_capacities();
        let copy = self.copy();
        let is_upstream = |lane: &&Lane| lane.to.facility().is_some() && lane.from != copy && lane.to != copy;
        let lanes: Vec<&Lane> = case.lanes.iter().filter(is_upstream).collect();
        for block in self.blocks.all(case) {
            for id in case.suppliers.keys() {
                if self.works(id.into(), block) {
                    self.add_supplier(id, block);
                }
            }
            self.add_processes(block);
            for lane in &lanes {
                if let Some(to) = lane.to.facility() {
                    self.add_lane(lane, to, block);
                }
            }
            for (id, facility) in case.facilities.iter_enumerated() {
                if facility.holds_stock() && self.works(id.into(), block) {
                    self.add_stock(id, block);
                }
            }
        }
        for (index, lane) in self.blueprint.lanes.iter().enumerate() {
            if let Some(to) = lane.to.facility() {
                self.add_lane_of_copy(index, lane, to);
            }
        }
        self.add_hubs();
        self.made
    }
}
