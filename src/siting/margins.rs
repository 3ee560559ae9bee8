//! The continuous knapsack of one site in one block, for any capacity and any further cost of a unit of load.
//!
//! The margins are counted into bins, not sorted. What they gain above a threshold is convex in the threshold, and is
//! exact at the edges of the bins, so the chord between two edges never understates it.

use crate::tolerances::ON_EDGE;

/// No more margins than this are sorted, which gives each a bin of its own.
const MOST_SORTED: usize = 32;
const FEWEST_BINS: usize = 64;
const MOST_BINS: usize = 512;
/// The margins below this share of the highest have one bin together. The others' edges grow by a constant ratio.
const LOWEST_EDGE: f64 = 1.0 / 256.0;

/// The load and the gain of all the deliveries whose margin for a unit of load is at least `margin`.
#[derive(Clone, Copy, Default)]
struct Edge {
    margin: f64,
    load: f64,
    gain: f64,
}

impl Edge {
    fn gain_above(self, threshold: f64) -> f64 {
        self.gain - threshold * self.load
    }
}

/// What a site can handle, and what a unit of load costs there.
#[derive(Clone, Copy)]
pub struct Knapsack {
    pub cost: f64,
    pub capacity: f64,
    pub expansion_limit: f64,
    pub expansion_cost: f64,
}

impl Knapsack {
    /// The rent at which a unit of load must gain this much. Rounding mustn't take it over the cost of an expansion,
    /// which may have no limit.
    pub fn rent_at(self, threshold: f64) -> f64 {
        let is_below_expansion = threshold <= self.cost + self.expansion_cost;
        let rent = threshold - self.cost;
        if is_below_expansion {
            rent.min(self.expansion_cost)
        } else {
            rent
        }
    }

    /// What its room earns at a rent.
    pub fn earned(self, rent: f64) -> f64 {
        let earned = |amount: f64, rate: f64| if rate > 0.0 { amount * rate } else { 0.0 };
        earned(self.capacity, rent) + earned(self.expansion_limit, rent - self.expansion_cost)
    }
}

/// What a unit of load must gain to be delivered.
#[derive(Clone, Copy, Default)]
pub struct Threshold {
    /// About where the deliveries that gain more just fit.
    pub middle: f64,
    /// Those that gain more than `sure` fit whole, and `share` of those that gain more than `least` fits too.
    pub sure: f64,
    pub least: f64,
    pub share: f64,
}

impl Threshold {
    pub fn at(margin: f64) -> Self {
        Self {
            middle: margin,
            sure: margin,
            least: margin,
            share: 0.0,
        }
    }

    /// How much is made of a delivery with this margin and this load for each unit.
    #[inline]
    pub fn share_of(&self, margin: f64, usage: f64) -> f64 {
        if margin > self.sure * usage {
            1.0
        } else if margin > self.least * usage {
            self.share
        } else {
            0.0
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Packing {
    /// No choice of deliveries gains more.
    pub gain: f64,
    pub threshold: Threshold,
}

#[derive(Default)]
pub struct Margins {
    /// The first `count` are the deliveries that take room. The rest is memory for later sites.
    deliveries: Vec<Edge>,
    count: usize,
    /// Their lowest margin and their highest.
    range: [f64; 2],
    total: Edge,
    /// The gain of the deliveries that take no room.
    weightless: f64,
    /// From the highest margin down. They are worked out when they are first needed.
    edges: Vec<Edge>,
    bins: Vec<Edge>,
}

impl Margins {
    /// Starts again with these deliveries, of which there are at most `most`. Each is a unit's margin, which is above 0,
    /// a unit's load, and a quantity.
    ///
    /// This is the search's innermost loop. It makes no calls, so that its sums stay in registers.
    #[inline]
    pub fn gather(&mut self, most: usize, deliveries: impl Iterator<Item = [f64; 3]>) {
        if self.deliveries.len() < most {
            self.deliveries.resize(most, Edge::default());
        }
        let room = &mut self.deliveries[..];
        let mut count = 0;
        let mut total = Edge::default();
        let mut weightless = 0.0;
        let [mut lowest, mut highest] = [f64::INFINITY, 0.0];
        for [margin, usage, quantity] in deliveries {
            let delivery = Edge {
                margin: margin / usage,
                load: usage * quantity,
                gain: margin * quantity,
            };
            if delivery.load > 0.0 {
                room[count] = delivery;
                count += 1;
                total.gain += delivery.gain;
                total.load += delivery.load;
                lowest = if delivery.margin < lowest {
                    delivery.margin
                } else {
                    lowest
                };
                highest = if delivery.margin > highest {
                    delivery.margin
                } else {
                    highest
                };
            } else {
                weightless += delivery.gain;
            }
        }
        self.count = count;
        self.total = total;
        self.weightless = weightless;
        self.range = [lowest, highest];
        self.edges.clear();
    }

    fn count_into_bins(&mut self) {
        let [lowest, highest] = self.range;
        // The bits of a positive number grow as its logarithm does.
        let first = lowest.max(LOWEST_EDGE * highest).to_bits();
        let span = highest.to_bits() - first;
        let shift = u64::BITS - (span / self.count.clamp(FEWEST_BINS, MOST_BINS) as u64).leading_zeros();
        let edges = (0..=span >> shift).map(|bin| f64::from_bits(first + (bin << shift)));
        self.bins
            .extend([lowest].into_iter().chain(edges).chain([highest]).map(|margin| Edge {
                margin,
                ..Edge::default()
            }));
        for &Edge { margin, load, gain } in &self.deliveries[..self.count] {
            let place = margin
                .to_bits()
                .checked_sub(first)
                .map_or(0, |above| 1 + (above >> shift) as usize);
            self.bins[place].load += load;
            self.bins[place].gain += gain;
        }
    }

    fn find_edges(&mut self) {
        self.bins.clear();
        if self.count <= MOST_SORTED {
            self.bins.extend(&self.deliveries[..self.count]);
            self.bins
                .sort_unstable_by(|one, other| one.margin.total_cmp(&other.margin));
        } else {
            self.count_into_bins();
        }
        let mut above = Edge::default();
        for bin in self.bins.iter().rev() {
            above = Edge {
                margin: bin.margin,
                load: above.load + bin.load,
                gain: above.gain + bin.gain,
            };
            self.edges.push(above);
        }
    }

    /// At least what the deliveries gain if each unit of load pays this much.
    fn gain_above(&self, threshold: f64) -> f64 {
        let place = self.edges.partition_point(|edge| edge.margin > threshold);
        let Some(&upper) = place.checked_sub(1).map(|before| &self.edges[before]) else {
            return 0.0;
        };
        let Some(&lower) = self.edges.get(place) else {
            return upper.gain_above(threshold);
        };
        let share = (upper.margin - threshold) / (upper.margin - lower.margin);
        (1.0 - share) * upper.gain_above(upper.margin) + share * lower.gain_above(lower.margin)
    }

    /// The threshold down to which the deliveries fill some room, unless that is below `lowest`.
    fn filling(&self, room: f64, lowest: f64) -> Threshold {
        let place = self.edges.partition_point(|edge| edge.load <= room);
        let Some(lower) = self.edges.get(place) else {
            return Threshold::at(lowest);
        };
        // The first edge has its own deliveries above it, so the one before it lies just higher.
        let top = Edge {
            margin: lower.margin * (1.0 + 2.0 * ON_EDGE),
            ..Edge::default()
        };
        let upper = place.checked_sub(1).map_or(top, |before| self.edges[before]);
        let share = (room - upper.load) / (lower.load - upper.load);
        let [sure, least] = [upper.margin, lower.margin].map(|margin| (margin * (1.0 - ON_EDGE)).max(lowest));
        Threshold {
            middle: (upper.margin + share * (lower.margin - upper.margin)).max(lowest),
            sure,
            least,
            share,
        }
    }

    pub fn packed(&mut self, knapsack: Knapsack) -> Packing {
        if self.count == 0 || (knapsack.cost == 0.0 && self.total.load <= knapsack.capacity) {
            return Packing {
                gain: self.weightless + self.total.gain,
                threshold: Threshold::at(knapsack.cost),
            };
        }
        if self.edges.is_empty() {
            self.find_edges();
        }
        let mut threshold = self.filling(knapsack.capacity, knapsack.cost);
        let of_expanding = knapsack.cost + knapsack.expansion_cost;
        if knapsack.expansion_limit > 0.0 && threshold.middle > of_expanding {
            threshold = self.filling(knapsack.capacity + knapsack.expansion_limit, of_expanding);
        }
        // By weak duality, any rent gives a gain that no packing can beat.
        let gain_at = |margin: f64| self.gain_above(margin) + knapsack.earned(knapsack.rent_at(margin));
        let gains = [
            threshold.sure,
            threshold.least,
            of_expanding.clamp(threshold.least, threshold.sure),
        ]
        .map(gain_at);
        Packing {
            gain: self.weightless + gains.into_iter().fold(f64::INFINITY, f64::min),
            threshold,
        }
    }
}
