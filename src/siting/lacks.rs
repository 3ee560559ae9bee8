//! How far a fractional design is from keeping the rows that are priced, and the step that the prices take for that.

use super::network::Network;
use super::path_steps::Owner;
use super::site::{Market, Which, WorkingSite};
use super::valuation::Course;
use crate::case::PeriodId;

/// A price of a limit or of a level steps by at least this share of itself, so that it can grow large in a few steps.
const OWN_SCALE: f64 = 0.3;
/// No price of a hard row goes beyond this, which keeps sums finite where a case has no plan.
const HIGHEST_PRICE: f64 = 1e60;

/// Where each item's price may be until the offers are listed again.
#[derive(Clone, Default)]
pub struct PriceRanges {
    /// Its cheapest offer.
    pub floors: Vec<f64>,
    /// No offer that costs less than this is left out.
    pub ceilings: Vec<f64>,
    /// For each group.
    pub least_scales: Vec<f64>,
}

pub struct Lacks {
    /// The share of each item that is delivered.
    delivered: Vec<f64>,
    /// What counts toward each requirement.
    served: Vec<f64>,
    /// What is taken of each limit, and the room that open facilities give it.
    used: Vec<f64>,
    room: Vec<f64>,
    /// The counted sites that are open in each period.
    open: Vec<f64>,
    /// What leaves each shared node.
    drawn: Vec<f64>,
}

/// How far one amount is above another, as a share of the greater.
fn excess(amount: f64, other: f64) -> f64 {
    let greater = amount.abs().max(other.abs());
    if greater > 0.0 { (amount - other) / greater } else { 0.0 }
}

impl Lacks {
    fn add_course(&mut self, network: &Network, market: &Market, site: &WorkingSite, course: &Course, share: f64) {
        let demand = &network.demand;
        let outlet = site.which.outlet(network);
        let mut flows = vec![0.0; network.blocks.groups()];
        site.for_each_offer(network, market, course, |made| {
            if made.share > 0.0 {
                let item = &demand.items[made.item];
                let share = share * made.share;
                self.delivered[made.item] += share;
                flows[item.group as usize] += share * item.quantity;
                let mut levels = made.levels;
                while levels != 0 {
                    self.served[made.block * demand.levels + levels.trailing_zeros() as usize] += share * item.quantity;
                    levels &= levels - 1;
                }
            }
        });
        for (open, size) in self.open.iter_mut().zip(&course.sizes) {
            *open += share * f64::from(outlet.is_counted && size.is_some());
        }
        if self.used.is_empty() {
            return;
        }
        match site.which {
            Which::Copy(_) => site
                .own_landed
                .trace(&network.steps.of_copy, flows, &mut self.drawn, |_, _| {}),
            Which::Known(index) => {
                for (drawn, flow) in self.drawn[network.known[index].first_node..].iter_mut().zip(flows) {
                    *drawn += flow;
                }
            }
        }
        for (block, terms) in outlet.blocks.iter().enumerate() {
            if let (Some(limit), Some(size)) = (terms.limit, course.sizes[block % network.blocks.periods]) {
                let expands = market.prices.limits[limit] > terms.expansion_cost;
                self.room[limit] +=
                    share * (terms.rooms[size].capacity + if expands { terms.expansion_limit } else { 0.0 });
            }
        }
    }

    /// What these courses do, each at its share.
    fn of_courses(network: &Network, market: &Market, courses: &[(&WorkingSite, &Course, f64)]) -> Self {
        let steps = &network.steps;
        let mut lacks = Self {
            delivered: vec![0.0; network.demand.items.len()],
            served: vec![0.0; network.demand.requirements.len()],
            used: vec![0.0; steps.limits.len()],
            room: vec![0.0; steps.limits.len()],
            open: vec![0.0; network.blocks.periods],
            drawn: vec![0.0; if steps.limits.is_empty() { 0 } else { steps.shared_nodes }],
        };
        for &(site, course, share) in courses {
            lacks.add_course(network, market, site, course, share);
        }
        lacks
    }

    fn add(&mut self, other: &Self) {
        for (sums, amounts) in [
            (&mut self.delivered, &other.delivered),
            (&mut self.served, &other.served),
            (&mut self.room, &other.room),
            (&mut self.open, &other.open),
            (&mut self.drawn, &other.drawn),
        ] {
            for (sum, amount) in sums.iter_mut().zip(amounts) {
                *sum += amount;
            }
        }
    }

    pub fn of(network: &Network, market: &Market, sites: &[WorkingSite], shares: &[f64]) -> Self {
        let mut courses = Vec::new();
        for (site, &share) in sites.iter().zip(shares) {
            for (course, share) in [(&site.value.open, share), (&site.value.shut, 1.0 - share)] {
                if share != 0.0 && !course.sizes.is_empty() {
                    courses.push((site, course, share));
                }
            }
        }
        // There are two halves whatever the number of threads, so that the sums are rounded alike.
        let (first, second) = courses.split_at(courses.len() / 2);
        let (mut lacks, others) = rayon::join(
            || Self::of_courses(network, market, first),
            || Self::of_courses(network, market, second),
        );
        lacks.add(&others);

        let steps = &network.steps;
        if !steps.limits.is_empty() {
            market.landed.trace(
                &steps.shared,
                std::mem::take(&mut lacks.drawn),
                &mut [],
                |step, flow| {
                    for &(limit, amount) in &step.uses {
                        lacks.used[limit as usize] += amount * flow;
                    }
                },
            );
        }
        lacks
    }

    /// Moves the items' prices, and returns the mean scale and the quantity of each block.
    fn move_items(&self, network: &Network, market: &mut Market, ranges: &PriceRanges, size: f64) -> Vec<(f64, f64)> {
        let Market { prices, scales, .. } = market;
        let mut of_blocks = Vec::new();
        for (block, &weight) in prices.weights.iter().enumerate() {
            let mut lead = 0.0;
            let mut quantity = 0.0;
            for index in network.demand.of_block(block).filter(|_| weight > 0.0) {
                let item = &network.demand.items[index];
                let lack = (1.0 - self.delivered[index]).clamp(-1.0, 1.0);
                let price = (prices.items[index] + size * scales[index] * lack)
                    .min(ranges.ceilings[index])
                    .min(HIGHEST_PRICE);
                prices.items[index] = price;
                scales[index] = (price - ranges.floors[index]).max(ranges.least_scales[item.group as usize]);
                lead += item.quantity * scales[index];
                quantity += item.quantity;
            }
            of_blocks.push((if quantity > 0.0 { lead / quantity } else { 0.0 }, quantity));
        }
        of_blocks
    }

    pub fn move_prices(&self, network: &Network, market: &mut Market, ranges: &PriceRanges, size: f64) {
        let of_blocks = self.move_items(network, market, ranges, size);
        let prices = &mut market.prices;
        let periods = network.blocks.periods;
        // Goods may be bought in a period that has no demand, so each block of a scenario has the same scale.
        let scales: Vec<f64> = of_blocks
            .chunks(periods)
            .map(|own| own.iter().map(|&(scale, _)| scale).fold(0.0, f64::max))
            .collect();
        let stepped = |price: f64, scale: f64, lack: f64| {
            (price + size * scale.max(OWN_SCALE * price) * lack).clamp(0.0, HIGHEST_PRICE)
        };

        for (place, requirement) in network.demand.requirements.iter().enumerate() {
            let scale = scales[place / network.demand.levels / periods];
            let price = &mut prices.requirements[place];
            *price = stepped(*price, scale, excess(requirement.quantity, self.served[place])).min(requirement.penalty);
        }

        let (is_contracted, _) = prices.contracts(network);
        for (place, limit) in network.steps.limits.iter().enumerate() {
            let room = match limit.owner {
                Owner::Contract(supplier) if !is_contracted(supplier, PeriodId(limit.block % periods)) => 0.0,
                Owner::Contract(_) | Owner::Nobody => limit.amount,
                Owner::Facility(_) => self.room[place],
            };
            let price = &mut prices.limits[place];
            *price = stepped(
                *price,
                scales[limit.block / periods] / limit.usage,
                excess(self.used[place], room),
            );
        }

        if let Some(count) = network.count {
            let lead: f64 = of_blocks
                .iter()
                .zip(&prices.weights)
                .map(|((scale, quantity), weight)| scale * quantity * weight)
                .sum();
            let scale = lead / (periods * count.max(1)) as f64;
            for (price, &open) in prices.counts.iter_mut().zip(&self.open).take(periods - 1) {
                *price += size * scale.max(OWN_SCALE * price.abs()) * excess(open, count as f64);
            }
        }
    }
}
