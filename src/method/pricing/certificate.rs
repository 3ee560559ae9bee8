//! The bound that some prices prove, by weak duality on every column of the program's own LPs.
//!
//! A design may be charged by any duals, and these depend on its outlets' states. No price, shortlist or knapsack is
//! trusted here: a poor one only gives a poor bound. It relies on the columns' bounds and gates, as a cut does, and
//! on no design taking two states of one outlet.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use super::block::PricedBlock;
use super::lagrangian::LagrangianFunction;
use super::patterns::Patterns;
use super::picks::{Picks, priced_limit};
use super::premiums::ranks_needed;
use super::primal_step::Iterate;
use super::problem::counted_blocks;
use super::relaxation::BlockDuals;
use super::shape::{NO_ITEM, Route, Shape};
use crate::ids::DecisionId;
use crate::method::subproblems::{RecourseEvaluator, RecourseLp};
use crate::program::rounded_down;
use crate::tolerances::LAGRANGIAN_ROUNDING;

pub struct Certificate {
    /// No allowed design costs less.
    pub bound: f64,
    pub picks: Picks,
}

/// Duals for one LP, each with the sign that its row allows.
struct StateDuals<'d> {
    items: Vec<f64>,
    /// The dual of each of the shape's rows, before any shift.
    base: Vec<f64>,
    /// For each rank of state, what is added to each row's dual while its owner is in that state.
    shifts: Vec<Vec<f64>>,
    owners: &'d [usize],
}

impl<'d> StateDuals<'d> {
    fn of(block: &'d PricedBlock, block_duals: &BlockDuals, lp: &RecourseLp) -> Self {
        let shape = block.shape();
        let premiums = &block.premiums;
        let allowed = |row: usize, dual: f64| {
            if dual.is_finite() && lp.matrix.senses[row].allows_dual(dual) {
                dual
            } else {
                0.0
            }
        };
        let item_prices = shape.item_rows.iter().zip(block_duals.items);
        let items = item_prices
            .map(|(&row, &price)| allowed(row, f64::from(price)))
            .collect();
        let row_duals = shape.rows.iter().zip(block_duals.duals);
        let base: Vec<f64> = row_duals.map(|(&row, &dual)| allowed(row, dual)).collect();
        let shift = |rank: usize, place: usize| {
            let outlet = premiums.owners[place];
            if outlet == 0 {
                return 0.0;
            }
            let rent = block_duals.rents[block.slot(outlet, rank)];
            let shift = premiums.extras[rank][place] + rent * premiums.usages[place];
            allowed(shape.rows[place], shift)
        };
        let mut shifts = Vec::new();
        for rank in 0..block.ranks() {
            shifts.push((0..base.len()).map(|place| shift(rank, place)).collect());
        }
        Self {
            items,
            base,
            shifts,
            owners: &premiums.owners,
        }
    }

    /// The least that a row's shift can add to the cost of a coefficient, whatever its owner's state.
    fn least_shift(&self, place: usize, coefficient: f64) -> f64 {
        self.shifts
            .iter()
            .map(|shifts| rounded_down(-coefficient * shifts[place]))
            .fold(0.0, f64::min)
    }

    /// The least that the rows add to the cost of a route's columns, with its outlet in the state of this rank.
    fn surcharge(&self, shape: &Shape, route: &Route, rank: usize) -> f64 {
        let mut surcharge = 0.0;
        for entry in shape.entries(route) {
            surcharge += rounded_down(-entry.value * self.base[entry.place]);
            surcharge += if self.owners[entry.place] == route.outlet {
                rounded_down(-entry.value * self.shifts[rank][entry.place])
            } else {
                self.least_shift(entry.place, entry.value)
            };
        }
        surcharge
    }
}

/// A lower bound on an LP's cost that is linear in its decisions.
#[derive(Default)]
struct LinearBound {
    constant: f64,
    /// Decisions with their coefficients. A decision may be listed several times.
    slopes: Vec<(usize, f64)>,
    /// Where sources are priced, each source that gains, with its outlet.
    source_outlets: Vec<(usize, usize)>,
    /// For each of `source_outlets`, what it gains in each rank of state.
    source_gains: Vec<f64>,
}

impl LinearBound {
    /// Adds a term that counts while an outlet is in the state of this rank.
    fn add(&mut self, shape: &Shape, outlet: usize, rank: usize, term: f64) {
        match shape.outlets[outlet].states.clone().nth(rank) {
            Some(state) => self.slopes.push((state, term)),
            None if outlet == 0 && rank == 0 => self.constant += term,
            None => {}
        }
    }

    /// Adds what the rows' right-hand sides are worth.
    fn add_right_sides(&mut self, shape: &Shape, lp: &RecourseLp, duals: &StateDuals) {
        for (&row, dual) in shape.item_rows.iter().zip(&duals.items) {
            self.constant += rounded_down(dual * lp.rhs[row]);
        }
        for (&row, dual) in shape.rows.iter().zip(&duals.base) {
            self.constant += rounded_down(dual * lp.rhs[row]);
        }
        for (place, &row) in shape.rows.iter().enumerate() {
            if lp.rhs[row] == 0.0 {
                continue;
            }
            for (rank, shifts) in duals.shifts.iter().enumerate() {
                let term = rounded_down(shifts[place] * lp.rhs[row]);
                self.add(shape, duals.owners[place], rank, term);
            }
        }
    }

    /// Adds what the decisions' coefficients in the rows are worth.
    fn add_links(&mut self, shape: &Shape, lp: &RecourseLp, duals: &StateDuals) {
        let mut places = vec![None; lp.rhs.len()];
        for (place, &row) in shape.rows.iter().enumerate() {
            places[row] = Some(place);
        }
        for link in &lp.links {
            let decision = link.column.0;
            let slope = if let Some(place) = places[link.row] {
                let shift = match shape.outlets[duals.owners[place]].rank_of(decision) {
                    Some(rank) => rounded_down(-link.coefficient * duals.shifts[rank][place]),
                    None => duals.least_shift(place, link.coefficient),
                };
                rounded_down(-link.coefficient * duals.base[place]) + shift
            } else if let Ok(item) = shape.item_rows.binary_search(&link.row) {
                rounded_down(-link.coefficient * duals.items[item])
            } else {
                continue;
            };
            self.slopes.push((decision, slope));
        }
    }

    /// Where a source's gains at an outlet are added up. `places` remembers that for each source.
    fn gains_of(&mut self, places: &mut [usize], source: usize, outlet: usize, ranks: usize) -> &mut [f64] {
        if self.source_outlets.get(places[source]) != Some(&(source, outlet)) {
            places[source] = self.source_outlets.len();
            self.source_outlets.push((source, outlet));
            self.source_gains.resize(self.source_outlets.len() * ranks, 0.0);
        }
        &mut self.source_gains[places[source] * ranks..][..ranks]
    }

    /// Adds what the columns can gain. Each whose reduced cost is negative is at its bound. With `by_source`, the gains
    /// of a column that needs a source are kept apart for that source.
    fn add_columns(
        &mut self,
        shape: &Shape,
        routes: &[Route],
        lp: &RecourseLp,
        duals: &StateDuals,
        possible: &[bool],
        by_source: bool,
    ) {
        let ranks = duals.shifts.len();
        let credits: Vec<f64> = duals.items.iter().map(|&dual| rounded_down(-dual)).collect();
        let mut gains = vec![0.0; shape.outlets.len() * ranks];
        let mut surcharges = Vec::new();
        let mut source_places = vec![usize::MAX; if by_source { possible.len() } else { 0 }];
        for route in routes.iter().filter(|route| route.is_open(possible)) {
            surcharges.clear();
            surcharges.extend((0..ranks).map(|rank| duals.surcharge(shape, route, rank)));
            // A column that needs some of the states gains nothing in the others.
            if let Some(needed) = ranks_needed(shape, route) {
                for (rank, surcharge) in surcharges.iter_mut().enumerate() {
                    if !needed.contains(&rank) {
                        *surcharge = f64::INFINITY;
                    }
                }
            }
            let least_surcharge = surcharges.iter().copied().fold(f64::INFINITY, f64::min);
            let columns = shape.columns[route.columns.clone()]
                .iter()
                .zip(&shape.items[route.columns.clone()]);
            for (index, (&column, &item)) in route.columns.clone().zip(columns) {
                let credit = if item == NO_ITEM { 0.0 } else { credits[item as usize] };
                let cost = lp.cost[column as usize] + credit;
                if cost + least_surcharge < 0.0 {
                    let source = if by_source { shape.source_at(index) } else { None };
                    let gains = match source {
                        Some(source) => self.gains_of(&mut source_places, source, route.outlet, ranks),
                        None => &mut gains[route.outlet * ranks..][..ranks],
                    };
                    for (gain, surcharge) in gains.iter_mut().zip(&surcharges) {
                        *gain += lp.most[column as usize] * (cost + surcharge).min(0.0);
                    }
                }
            }
        }
        for (slot, gain) in gains.into_iter().enumerate() {
            if gain != 0.0 {
                self.add(shape, slot / ranks, slot % ranks, rounded_down(gain));
            }
        }
    }
}

/// An LP with every row priced but those of its items. It costs at least the constant and the slopes, and for each item its
/// cheapest open delivery with that route's surcharge.
pub struct UnpricedItems {
    pub constant: f64,
    pub slopes: Vec<(usize, f64)>,
    /// For each route that delivers. It is infinite if the route can't be open.
    pub surcharges: Vec<f64>,
}

impl UnpricedItems {
    /// `None` if an outlet has several states, or a decision changes what is wanted.
    pub fn of(block: &PricedBlock, block_duals: &BlockDuals, lp: &RecourseLp, possible: &[bool]) -> Option<Self> {
        let shape = block.shape();
        let moves_item = lp
            .links
            .iter()
            .any(|link| shape.item_rows.binary_search(&link.row).is_ok());
        if block.ranks() != 1 || moves_item {
            return None;
        }
        let mut duals = StateDuals::of(block, block_duals, lp);
        duals.items.fill(0.0);
        let (delivering, others) = shape.routes.split_at(shape.delivering);
        let mut bound = LinearBound::default();
        bound.add_right_sides(shape, lp, &duals);
        bound.add_links(shape, lp, &duals);
        bound.add_columns(shape, others, lp, &duals, possible, false);
        let surcharge = |route: &Route| {
            if route.is_open(possible) {
                duals.surcharge(shape, route, 0)
            } else {
                f64::INFINITY
            }
        };
        Some(Self {
            constant: bound.constant,
            slopes: bound.slopes,
            surcharges: delivering.iter().map(surcharge).collect(),
        })
    }
}

/// What one source gains over all the LPs.
struct SourceGains {
    /// The states of the source's outlet.
    states: Range<usize>,
    /// The gain in each state. An outlet without states has one gain.
    gains: Vec<f64>,
}

/// The weighted sum of the LPs' bounds, with the first stage's own costs.
struct WholeBound {
    constant: f64,
    /// The coefficient of each decision.
    values: Vec<f64>,
    /// The sources that gain, by their decisions.
    source_gains: BTreeMap<usize, SourceGains>,
    /// The size of all that is added up, which bounds the rounding of those sums.
    size: f64,
}

impl WholeBound {
    fn add(&mut self, block: &PricedBlock, weight: f64, bound: LinearBound) {
        self.constant += weight * bound.constant;
        self.size += weight * bound.constant.abs();
        for (decision, slope) in bound.slopes {
            self.values[block.scope.place(decision)] += weight * slope;
            self.size += weight * slope.abs();
        }
        let gains_by_source = bound.source_gains.chunks(block.ranks());
        for ((source, outlet), gains) in bound.source_outlets.into_iter().zip(gains_by_source) {
            let states = block.global_states(outlet);
            let unseen = || SourceGains {
                states: states.clone(),
                gains: vec![0.0; states.len().max(1)],
            };
            let known = self
                .source_gains
                .entry(block.scope.place(source))
                .or_insert_with(unseen);
            for (total, &gain) in known.gains.iter_mut().zip(gains) {
                *total += weight * rounded_down(gain);
            }
            // What a source gains at two outlets can't be split between them, so then nothing is proven.
            if known.states != states {
                self.constant = f64::NEG_INFINITY;
            }
        }
    }

    /// Takes each source wherever it gains more than its list's price. No design takes two of one list.
    fn add_sources(&mut self, lists: &[Vec<DecisionId>], prices: Option<Vec<f64>>) {
        for (list, sources) in lists.iter().enumerate() {
            let price = prices.as_ref().map_or(0.0, |prices| prices[list].max(0.0));
            self.constant -= price;
            self.size += price;
            for source in sources {
                let cost = self.values[source.0] + price;
                self.constant += cost.min(0.0);
                let Some(SourceGains { states, gains }) = self.source_gains.get(&source.0) else {
                    continue;
                };
                for (rank, gain) in gains.iter().enumerate() {
                    let term = rounded_down(*gain) + rounded_down(cost);
                    let total = if states.is_empty() {
                        &mut self.constant
                    } else {
                        &mut self.values[states.start + rank]
                    };
                    *total += term.min(0.0) - cost.min(0.0);
                }
            }
        }
    }

    /// The bounds of all the LPs that count, at the prices that the function has settled on.
    fn of(lagrangian: &LagrangianFunction, evaluator: &RecourseEvaluator) -> Self {
        let LagrangianFunction {
            problem,
            weighting,
            relaxation,
            possible,
            ..
        } = lagrangian;
        let weights = &weighting.blocks;
        let source_prices = relaxation.source_prices();
        let by_source = source_prices.is_some();
        let linear_bound = |&piece: &usize| {
            let block = &problem.blocks[piece];
            let shape = block.shape();
            let mut bound = LinearBound::default();
            evaluator.with_lp(piece, |lp| {
                let duals = StateDuals::of(block, &relaxation.block_duals(piece), lp);
                bound.add_right_sides(shape, lp, &duals);
                bound.add_links(shape, lp, &duals);
                bound.add_columns(
                    shape,
                    &shape.routes,
                    lp,
                    &duals,
                    &block.scope.within(possible),
                    by_source,
                );
            });
            bound
        };
        let pieces = counted_blocks(weights);
        let bounds: Vec<LinearBound> = pieces.par_iter().map(linear_bound).collect();

        let mut whole = Self {
            constant: 0.0,
            values: lagrangian.weighting.outlays.clone(),
            source_gains: BTreeMap::new(),
            size: 0.0,
        };
        for (piece, bound) in pieces.into_iter().zip(bounds) {
            whole.add(&problem.blocks[piece], weights[piece], bound);
        }
        whole.add_sources(&evaluator.first_stage().sources, source_prices);
        whole
    }
}

impl Certificate {
    /// Certifies the Lagrangian function's allowed patterns, at prices that it has found since its start.
    pub fn of(lagrangian: &mut LagrangianFunction, iterate: &Iterate, evaluator: &RecourseEvaluator) -> Self {
        lagrangian.settle(iterate);
        let problem = lagrangian.problem;
        let patterns = &problem.patterns;
        let mut whole = WholeBound::of(lagrangian, evaluator);

        let mut picks = Picks::default();
        picks.at_prices(
            patterns,
            &lagrangian.allowed,
            &whole.values,
            &lagrangian.picks.row_prices,
        );
        let taken = patterns
            .counting(&picks.chosen)
            .flat_map(|pattern| patterns.taken(pattern));
        whole.size += taken
            .map(|&decision| lagrangian.weighting.outlays[decision].abs())
            .sum::<f64>();
        for (row, &price) in patterns.rows.iter().zip(&picks.row_prices) {
            whole.size += (price * priced_limit(row, price)).abs() + (price * picks.activity(row)).abs();
        }
        let bound = whole.constant + picks.total - LAGRANGIAN_ROUNDING * whole.size;
        let is_sound = bound.is_finite() && whole.values.iter().all(|value| value.is_finite());
        Self {
            bound: if is_sound { bound } else { f64::NEG_INFINITY },
            picks,
        }
    }

    /// The bound of the designs that need this pattern.
    pub fn bound_with(&self, patterns: &Patterns, pattern: u32) -> f64 {
        self.bound + rounded_down(self.picks.penalty(patterns, pattern)).max(0.0)
    }

    /// The bound of the design that has one pattern for each unit.
    pub fn bound_of(&self, patterns: &Patterns, chosen: &[u32]) -> f64 {
        let regret = |pattern| rounded_down(self.picks.regret(patterns, pattern)).max(0.0);
        self.bound + patterns.counting(chosen).map(regret).sum::<f64>()
    }
}
