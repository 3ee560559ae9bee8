//! Hands a program whose sites have no sizes, and capacities that hardly matter, to `medians`.

use anyhow::Result;

use super::certificate::UnpricedItems;
use super::context::SearchContext;
use super::dive::EstimatedDesign;
use super::lagrangian::LagrangianFunction;
use super::primal_step::Iterate;
use super::problem::counted_blocks;
use super::shape::Shape;
use crate::method::medians::{self, Column, Judge, Ladder, MedianTable, Rung};
use crate::method::subproblems::{RecourseEvaluator, RecourseLp};
use crate::method::swaps::ways_kept;
use crate::program::{Sense, rounded_down};
use crate::tolerances::{LAGRANGIAN_ROUNDING, RULE_SLACK};

/// The search may look at this many numbers for each delivery that the program has, and this many besides.
const WORK_PER_DELIVERY: usize = 2000;
const LEAST_WORK: usize = 100_000_000;
/// With more rungs than this in all, a step takes as long as one of the search by prices.
const MOST_RUNGS: usize = 12_000_000;

/// Each unit's patterns for being shut and open, which are the same if it has no choice. `None` if some unit has more choices.
fn site_patterns(lagrangian: &LagrangianFunction, allowed: &[u32]) -> Option<Vec<[u32; 2]>> {
    let problem = lagrangian.problem;
    let patterns = &problem.patterns;
    let is_flat = patterns.root_count == patterns.unit_count && patterns.rows.len() <= 1 && !problem.has_branches;
    patterns
        .by_unit(allowed)
        .map(|own| problem.shut_and_open(own))
        .collect::<Option<_>>()
        .filter(|_| is_flat)
}

/// Keeps so many of the cheapest rungs. No other costs less than the top then does.
fn keep_cheapest(ladder: &mut Ladder, kept: usize) {
    if ladder.rungs.len() > kept {
        let (_, next, _) = ladder
            .rungs
            .select_nth_unstable_by(kept, |one, other| one.cost.total_cmp(&other.cost));
        ladder.top = ladder.top.min(next.cost);
        ladder.rungs.truncate(kept);
    }
}

/// The cost of a unit of each item from its nearest sites. `unit_of` gives the site that an outlet needs open, if any.
fn unit_ladders(
    shape: &Shape,
    lp: &RecourseLp,
    surcharges: &[f64],
    unit_of: impl Fn(usize) -> Option<usize>,
    kept: usize,
) -> Vec<Ladder> {
    let empty = Ladder {
        rungs: Vec::new(),
        top: f64::INFINITY,
        scale: 0.0,
        price: 0.0,
    };
    let mut ladders = vec![empty; shape.item_rows.len()];
    for (route, surcharge) in shape.routes.iter().zip(surcharges) {
        let unit = unit_of(route.outlet);
        for index in route.columns.clone() {
            let column = shape.columns[index] as usize;
            let cost = lp.cost[column] + surcharge;
            let ladder = &mut ladders[shape.items[index] as usize];
            if cost >= ladder.top || lp.most[column] == 0.0 {
                continue;
            }
            match (unit, ladder.rungs.last_mut()) {
                (None, _) => ladder.top = cost,
                (Some(unit), Some(last)) if last.column as usize == unit => last.cost = last.cost.min(cost),
                (Some(unit), _) => ladder.rungs.push(Rung {
                    column: unit as u32,
                    cost,
                }),
            }
            if ladder.rungs.len() > 2 * kept {
                keep_cheapest(ladder, kept);
            }
        }
    }
    for ladder in &mut ladders {
        keep_cheapest(ladder, kept);
        ladder.rungs.retain(|rung| rung.cost < ladder.top);
        ladder
            .rungs
            .sort_unstable_by(|one, other| one.cost.total_cmp(&other.cost).then(one.column.cmp(&other.column)));
    }
    ladders
}

/// The blocks' ladders, and what else their costs come to at least.
struct Recourse {
    constant: f64,
    /// The coefficient of each decision, its own cost included.
    values: Vec<f64>,
    ladders: Vec<Ladder>,
}

impl Recourse {
    /// Adds a block at the prices that the function has settled on. `None` if its items aren't plain demands.
    fn add(&mut self, lagrangian: &LagrangianFunction, piece: usize, lp: &RecourseLp, kept: usize) -> Option<()> {
        let block = &lagrangian.problem.blocks[piece];
        let shape = block.shape();
        let weight = lagrangian.weighting.blocks[piece];
        let duals = lagrangian.relaxation.block_duals(piece);
        let rest = UnpricedItems::of(block, &duals, lp, &block.scope.within(&lagrangian.possible))?;
        self.constant += rounded_down(weight * rest.constant);
        for (decision, slope) in rest.slopes {
            self.values[block.scope.place(decision)] += rounded_down(weight * slope);
        }

        let unit_of = |outlet| lagrangian.problem.patterns.unit_of[block.global_states(outlet).next()?];
        let ladders = unit_ladders(shape, lp, &rest.surcharges, unit_of, kept);
        let prices = duals.items.iter().map(|&price| f64::from(price));
        let (mut lead, mut volume) = (0.0, 0.0);
        let first = self.ladders.len();
        for ((mut ladder, &row), price) in ladders.into_iter().zip(&shape.item_rows).zip(prices) {
            let quantity = weight * lp.rhs[row];
            let cheapest = ladder.cost_beyond(0);
            // Where more may be delivered than is wanted, a delivery that earns has no limit here.
            if quantity < 0.0 || (cheapest < 0.0 && lp.matrix.senses[row] != Sense::Equal) {
                return None;
            }
            if quantity == 0.0 {
                continue;
            }
            let price = price.min(ladder.top);
            lead += quantity * (price - cheapest).max(0.0);
            volume += quantity;
            for rung in &mut ladder.rungs {
                rung.cost *= quantity;
            }
            self.ladders.push(Ladder {
                top: quantity * ladder.top,
                scale: quantity,
                price: quantity * price,
                ..ladder
            });
        }
        for ladder in &mut self.ladders[first..] {
            ladder.scale *= lead / volume;
        }
        Some(())
    }
}

/// A table that costs no design above what the program does. The function must have settled on the iterate.
fn table_of(
    lagrangian: &LagrangianFunction,
    evaluator: &RecourseEvaluator,
    sites: &[[u32; 2]],
    iterate: &Iterate,
) -> Option<MedianTable> {
    let problem = lagrangian.problem;
    let patterns = &problem.patterns;
    let share_of = |open: u32| f64::from(iterate.fractional.shares[open as usize]);
    let open_count: f64 = sites
        .iter()
        .filter(|[shut, open]| shut != open)
        .map(|&[_, open]| share_of(open))
        .sum();
    let kept = ways_kept(sites.len(), open_count as f32).min(sites.len());
    let pieces = counted_blocks(&lagrangian.weighting.blocks);
    let items: usize = pieces.iter().map(|&piece| problem.blocks[piece].demands.len()).sum();
    if items * kept > MOST_RUNGS {
        return None;
    }
    let mut recourse = Recourse {
        constant: 0.0,
        values: problem.outlays.clone(),
        ladders: Vec::new(),
    };
    for piece in pieces {
        evaluator.with_lp(piece, |lp| recourse.add(lagrangian, piece, lp, kept))?;
    }

    let value_of = |pattern| {
        patterns
            .taken(pattern)
            .iter()
            .map(|&decision| recourse.values[decision])
            .sum::<f64>()
    };
    let row = patterns.rows.first();
    let amount_of = |pattern: u32| row.map_or(0.0, |row| row.amounts[pattern as usize]);
    let mut constant = recourse.constant;
    let mut counted_anyway = 0.0;
    let mut columns = Vec::new();
    for (site, &[shut, open]) in (0..).zip(sites) {
        constant += value_of(shut) - LAGRANGIAN_ROUNDING * value_of(shut).abs();
        counted_anyway += amount_of(shut);
        let amount = amount_of(open) - amount_of(shut);
        if amount != 0.0 && amount != 1.0 {
            return None;
        }
        let outlay = value_of(open) - value_of(shut);
        columns.push(Column {
            site: Some(site),
            outlay,
            is_counted: amount == 1.0,
            share: share_of(open),
        });
    }
    let count = row.map_or([0, sites.len()], |row| {
        let fewest = (row.least - counted_anyway - RULE_SLACK).ceil();
        [
            fewest as usize,
            ((row.most - counted_anyway + RULE_SLACK) as usize).min(sites.len()),
        ]
    });
    let is_finite = constant.is_finite() && columns.iter().all(|column| column.outlay.is_finite());
    let can_move = recourse
        .ladders
        .iter()
        .all(|ladder| ladder.scale > 0.0 && ladder.scale.is_finite());
    (is_finite && can_move).then(|| MedianTable::new(constant, columns, recourse.ladders, count))
}

struct ByTrueCosts<'j, 'c, 's, 'a> {
    context: &'j mut SearchContext<'c, 's, 'a>,
    sites: &'j [[u32; 2]],
    /// It is kept, as it takes a bisection.
    cutoff: f64,
}

impl Judge for ByTrueCosts<'_, '_, '_, '_> {
    fn cutoff(&self) -> f64 {
        self.cutoff
    }

    fn offer(&mut self, open: &[u32], estimate: f64) -> Result<()> {
        let mut chosen: Vec<u32> = self.sites.iter().map(|&[shut, _]| shut).collect();
        for &site in open {
            chosen[site as usize] = self.sites[site as usize][1];
        }
        let iterate = Iterate::clone(&self.context.root.iterate);
        let design = EstimatedDesign {
            chosen,
            iterate,
            estimate,
        };
        self.context.cost_above(&design, estimate)?;
        self.cutoff = self.context.objective.cutoff();
        Ok(())
    }

    fn is_over(&mut self, bound: f64) -> Result<bool> {
        self.context.is_over(bound.max(self.context.root.certificate.bound))
    }
}

/// Searches the program as a table, if that costs a known design about as the program does. Returns the bound that it comes to.
pub fn search_as_medians(context: &mut SearchContext, known: &[u32], known_cost: f64) -> Result<Option<f64>> {
    let SearchContext {
        objective,
        lagrangians,
        root,
        ..
    } = &mut *context;
    let cutoff = objective.cutoff();
    let allowance = objective.best() - cutoff;
    // Designs that tie aren't listed here.
    if !objective.evaluator.tuning.medians || !objective.state.target.is_mean_alone() || allowance < 0.0 {
        return Ok(None);
    }
    let lagrangian = &mut lagrangians[0];
    let Some(sites) = site_patterns(lagrangian, &root.allowed) else {
        return Ok(None);
    };
    lagrangian.start(&root.allowed, &root.iterate.prices, &root.iterate.fractional.shares);
    lagrangian.settle(&root.iterate);
    let Some(table) = table_of(lagrangian, objective.evaluator, &sites, &root.iterate) else {
        return Ok(None);
    };

    let is_open = |&site: &u32| known[site as usize] == sites[site as usize][1];
    let open: Vec<u32> = (0..sites.len() as u32).filter(is_open).collect();
    if table.cost_of(&open) < known_cost - allowance {
        return Ok(None);
    }
    objective.evaluator.prover().tally().paths.median_searches += 1;
    let deliveries: usize = lagrangian
        .problem
        .blocks
        .iter()
        .map(|block| block.shape().deliveries())
        .sum();
    let held: Vec<Option<bool>> = sites
        .iter()
        .map(|[shut, open]| (shut == open).then_some(true))
        .collect();
    let judge = &mut ByTrueCosts {
        context,
        sites: &sites,
        cutoff,
    };
    medians::search(&table, &held, judge, LEAST_WORK + WORK_PER_DELIVERY * deliveries).map(Some)
}
