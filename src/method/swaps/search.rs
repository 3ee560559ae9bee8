//! Local search that opens a site, shuts one, or does both (Whitaker, 1983), and is shaken out of each local optimum.
//!
//! Each demand remembers its two nearest open sites, so one pass over a site's offers prices all of its swaps.
//! Capacities are ignored, so what it finds must still be costed.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::table::SwapTable;
use crate::method::schedule::StepSchedule;
use crate::tolerances::{RULE_SLACK, TIE};
use std::collections::VecDeque;

/// Each turn that finds nothing halves the next, at most this many times, as the best design has then mostly been
/// found.
const MOST_HALVINGS: u32 = 4;
/// A shake moves up to this many of the open sites that are nearest to some demand.
const MOST_SHAKEN: usize = 3;
/// A shake moves a site to the surroundings of another demand with this chance.
const FAR_MOVE_CHANCE: f64 = 0.25;

/// A demand's nearest open site, and its costs from that and from the next.
#[derive(Clone, Copy, Default)]
struct NearestOpen {
    site: Option<u32>,
    first: f32,
    second: f32,
}

pub struct SwapSearch {
    table: SwapTable,
    /// The present design, as a pattern for each unit. The next five fields follow from it.
    chosen: Vec<u32>,
    is_open: Vec<bool>,
    nearest: Vec<NearestOpen>,
    cost: f64,
    /// For each site, what its demands would cost more without it.
    losses: Vec<f64>,
    /// The left side of each shared row.
    activities: Vec<f64>,
    /// The sites that have been opened or shut since the design was last kept.
    changes: Vec<usize>,
    /// The sites whose swaps may have come to gain since they were last priced, and a mark on each of those.
    pending: VecDeque<usize>,
    is_pending: Vec<bool>,
    /// The open sites that can be swapped.
    open: Vec<usize>,
    /// The cheapest design so far, and its cost.
    best: Option<(Vec<u32>, f64)>,
    /// For each site, the part of its loss that the site in hand would spare. It is all 0 between uses.
    reliefs: Vec<f64>,
    /// A smaller gain than this may be rounding.
    least_gain: f64,
    /// The offers that have been looked at in this turn.
    work: usize,
    /// The offers that a turn of full length may look at.
    most_work: usize,
    /// How many turns in a row have found no better design.
    failures: u32,
    rng: ChaCha8Rng,
}

impl SwapSearch {
    /// `typical_cost` is that of a unit of demand, and `most_work` is how many offers a turn may look at.
    pub fn new(table: SwapTable, typical_cost: f64, most_work: usize) -> Self {
        let weight: f64 = table.demands.iter().map(|demand| demand.weight).sum();
        Self {
            chosen: Vec::new(),
            is_open: Vec::new(),
            nearest: Vec::new(),
            cost: 0.0,
            losses: Vec::new(),
            activities: Vec::new(),
            changes: Vec::new(),
            pending: VecDeque::new(),
            is_pending: vec![false; table.sites.len()],
            open: Vec::new(),
            best: None,
            reliefs: vec![0.0; table.sites.len()],
            least_gain: TIE * weight * typical_cost,
            work: 0,
            failures: 0,
            most_work,
            rng: ChaCha8Rng::seed_from_u64(1),
            table,
        }
    }

    fn start_from(&mut self, chosen: &[u32]) {
        self.chosen = chosen.to_vec();
        self.is_open = chosen
            .iter()
            .map(|&pattern| self.table.opens[pattern as usize])
            .collect();
        let activity = |amounts: &[f64]| chosen.iter().map(|&pattern| amounts[pattern as usize]).sum::<f64>();
        self.activities = self.table.rows.iter().map(|row| activity(&row.amounts)).collect();
        let sites = self.table.sites.iter().zip(&self.is_open);
        let open_sites = sites.filter(|&(_, &is_open)| is_open);
        self.cost = open_sites.map(|(site, _)| site.outlay).sum();
        self.losses = vec![0.0; chosen.len()];
        self.nearest = vec![NearestOpen::default(); self.table.demands.len()];
        for demand in 0..self.nearest.len() {
            self.reassign(demand);
        }
        self.open = (0..chosen.len())
            .filter(|&site| self.is_open[site] && self.table.sites[site].patterns.is_some())
            .collect();
        let first = self.rng.random_range(0..chosen.len());
        self.pending = (first..chosen.len()).chain(0..first).collect();
        self.is_pending.fill(true);
    }

    /// Has the sites priced again that would serve a demand for less than this.
    fn mark_around(&mut self, demand: usize, cost: f32) {
        for way in self.table.demands[demand]
            .ways
            .iter()
            .take_while(|way| way.cost <= cost)
        {
            self.work += 1;
            if !std::mem::replace(&mut self.is_pending[way.site as usize], true) {
                self.pending.push_back(way.site as usize);
            }
        }
    }

    /// Finds a demand's two nearest open sites again, and updates the cost and the losses.
    fn reassign(&mut self, index: usize) {
        let demand = &self.table.demands[index];
        let mut open = demand.ways.iter().filter(|way| self.is_open[way.site as usize]);
        let first = open.next();
        let second = open.next();
        let found = NearestOpen {
            site: first.map(|way| way.site),
            first: first.map_or(demand.fallback, |way| way.cost),
            second: second.map_or(demand.fallback, |way| way.cost),
        };
        let before = std::mem::replace(&mut self.nearest[index], found);
        for (nearest, weight) in [(before, -demand.weight), (found, demand.weight)] {
            self.cost += weight * f64::from(nearest.first);
            if let Some(site) = nearest.site {
                self.losses[site as usize] += weight * (f64::from(nearest.second) - f64::from(nearest.first));
            }
        }
    }

    /// What opening a shut site, or shutting an open one, adds to a shared row.
    fn effect_on(&self, amounts: &[f64], site: usize) -> f64 {
        let Some([shut, open]) = self.table.sites[site].patterns else {
            return 0.0;
        };
        let opening = amounts[open as usize] - amounts[shut as usize];
        if self.is_open[site] { -opening } else { opening }
    }

    /// Whether these sites can all be swapped, and the shared rows still hold if they are.
    fn may_change(&self, sites: &[usize]) -> bool {
        if sites.iter().any(|&site| self.table.sites[site].patterns.is_none()) {
            return false;
        }
        self.table.rows.iter().zip(&self.activities).all(|(row, activity)| {
            let effect: f64 = sites.iter().map(|&site| self.effect_on(&row.amounts, site)).sum();
            let after = activity + effect;
            row.least - RULE_SLACK <= after && after <= row.most + RULE_SLACK
        })
    }

    /// Opens a shut site, or shuts an open one. With `marks`, the sites around it are then priced again.
    fn change(&mut self, site: usize, marks: bool) {
        let Some(own_patterns) = self.table.sites[site].patterns else {
            return;
        };
        for (index, row) in self.table.rows.iter().enumerate() {
            self.activities[index] += self.effect_on(&row.amounts, site);
        }
        let opens = !self.is_open[site];
        self.is_open[site] = opens;
        if opens {
            self.open.push(site)
        } else {
            self.open.retain(|&other| other != site)
        }
        self.chosen[site] = own_patterns[usize::from(opens)];
        let outlay = self.table.sites[site].outlay;
        self.cost += if opens { outlay } else { -outlay };
        self.changes.push(site);
        for index in 0..self.table.sites[site].offers.len() {
            let (demand, cost) = self.table.sites[site].offers[index];
            let before = self.nearest[demand as usize];
            if cost <= before.second {
                self.reassign(demand as usize);
                // Only a demand that changes its nearest site shifts much. Its second nearest marks too many.
                if marks && cost <= before.first {
                    self.mark_around(demand as usize, before.second.min(self.nearest[demand as usize].second));
                }
            }
        }
    }

    fn gain_by_shutting(&self, site: usize) -> f64 {
        self.table.sites[site].outlay - self.losses[site]
    }

    /// The open site whose shutting would gain the most.
    fn least_missed(&self) -> Option<usize> {
        self.open
            .iter()
            .copied()
            .max_by(|&a, &b| self.gain_by_shutting(a).total_cmp(&self.gain_by_shutting(b)))
    }

    /// The changes by which opening a site gains the most, or none. It replaces a neighbour or the least missed site.
    fn best_opening(&mut self, site: usize, least_missed: Option<usize>) -> Vec<usize> {
        let mut gain = -self.table.sites[site].outlay;
        let mut rivals: Vec<usize> = least_missed.into_iter().collect();
        for &(demand, cost) in &self.table.sites[site].offers {
            let nearest = self.nearest[demand as usize];
            if cost >= nearest.second {
                continue;
            }
            let weight = self.table.demands[demand as usize].weight;
            gain += weight * (f64::from(nearest.first) - f64::from(cost)).max(0.0);
            if let Some(rival) = nearest.site {
                let rival = rival as usize;
                if self.reliefs[rival] == 0.0 {
                    rivals.push(rival);
                }
                self.reliefs[rival] += weight * (f64::from(nearest.second) - f64::from(cost.max(nearest.first)));
            }
        }
        let mut best_gain = self.least_gain;
        let mut best_changes = Vec::new();
        if gain > best_gain && self.may_change(&[site]) {
            best_gain = gain;
            best_changes = vec![site];
        }
        for rival in rivals {
            let by_swap = gain + self.gain_by_shutting(rival) + std::mem::take(&mut self.reliefs[rival]);
            if by_swap > best_gain && self.may_change(&[site, rival]) {
                best_gain = by_swap;
                best_changes = vec![site, rival];
            }
        }
        best_changes
    }

    /// Goes through the pending sites until none can gain.
    fn descend(&mut self) {
        let mut least_missed = self.least_missed();
        while let Some(site) = self.pending.pop_front() {
            self.is_pending[site] = false;
            self.work += 1 + self.table.sites[site].offers.len();
            let changes = if !self.is_open[site] {
                self.best_opening(site, least_missed)
            } else if self.gain_by_shutting(site) > self.least_gain && self.may_change(&[site]) {
                vec![site]
            } else {
                Vec::new()
            };
            let before = self.cost;
            for &changed in &changes {
                self.change(changed, true);
            }
            if changes.is_empty() {
                continue;
            }
            least_missed = self.least_missed();
            // Only a real gain lets it go on, so it ends whatever the rounding.
            if self.cost >= before {
                self.pending.clear();
                self.is_pending.fill(false);
            }
        }
    }

    /// A site in this state that is drawn from around a demand.
    fn draw_near(&mut self, demand: usize, is_open: bool) -> Option<usize> {
        let mut open_left = MOST_SHAKEN;
        let mut near = Vec::new();
        for way in &self.table.demands[demand].ways {
            let site = way.site as usize;
            if self.is_open[site] == is_open {
                near.push(site);
            }
            open_left -= usize::from(self.is_open[site]);
            if open_left == 0 {
                break;
            }
        }
        if near.is_empty() {
            return None;
        }
        Some(near[self.rng.random_range(0..near.len())])
    }

    /// Moves a few of the open sites around one demand at random.
    fn shake(&mut self) {
        let demand = self.rng.random_range(0..self.nearest.len());
        for _ in 0..self.rng.random_range(1..=MOST_SHAKEN) {
            let is_far = self.rng.random_bool(FAR_MOVE_CHANCE);
            let target = if is_far {
                self.rng.random_range(0..self.nearest.len())
            } else {
                demand
            };
            let to_shut = self.draw_near(demand, true);
            let to_open = self.draw_near(target, false);
            let swap: Vec<usize> = to_shut.into_iter().chain(to_open).collect();
            if self.may_change(&swap) {
                for site in swap {
                    self.change(site, true);
                }
            }
        }
    }

    /// Goes on from the best of these designs and of those that it has found. Returns its best design, if that is new.
    pub fn improve(&mut self, starts: &[Vec<u32>], schedule: StepSchedule) -> Option<Vec<u32>> {
        let earlier_cost = self.best.as_ref().map_or(f64::INFINITY, |&(_, cost)| cost);
        self.work = 0;
        for start in starts {
            self.start_from(start);
            self.descend();
            if self.best.as_ref().is_none_or(|&(_, cost)| self.cost < cost) {
                self.best = Some((self.chosen.clone(), self.cost));
            }
        }
        let (start, _) = self.best.take()?;
        self.start_from(&start);
        self.descend();
        let most_work = self.most_work >> self.failures.min(MOST_HALVINGS);
        while self.work < most_work && !self.nearest.is_empty() && !schedule.is_late() {
            let before = self.cost;
            self.changes.clear();
            self.work += 1;
            self.shake();
            self.descend();
            // A design that costs the same is kept, as it may lead on to a better one.
            if self.cost > before + self.least_gain {
                for site in std::mem::take(&mut self.changes).into_iter().rev() {
                    self.change(site, false);
                }
            }
        }
        self.best = Some((self.chosen.clone(), self.cost));
        let is_better = self.cost < earlier_cost - 2.0 * self.least_gain;
        self.failures = if is_better { 0 } else { self.failures + 1 };
        is_better.then(|| self.chosen.clone())
    }
}
