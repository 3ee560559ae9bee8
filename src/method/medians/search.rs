//! The tree, depth first: each node raises its bound, adds cuts while they gain, and then branches on a ball of sites.

use anyhow::Result;

use super::ascent::{Bound, ascend};
use super::odd_cycles::{LEAST_SHARE, add_cuts};
use super::table::{Cover, MedianTable};

/// The sizes of the steps with which the root starts, and that of all later ones.
const FIRST_SIZES: [f64; 5] = [0.1, 0.05, 0.025, 0.018, 0.018];
const SIZE: f64 = 0.009;
/// An ascent has this many steps.
const STEPS: usize = 75;
/// Ascents, and rounds of cuts, go on for as long as each closes this share of what is left, and at most so many times.
const WORTHWHILE_SHARE: f64 = 0.1;
const MOST_ASCENTS: usize = 8;
const MOST_ROUNDS: usize = 12;
/// A branch's cover must get its price quickly, so that moves this many times as fast as a demand's.
const BRANCH_SCALE: f64 = 30.0;
/// A ball is worth a branch if it has at least this share of a site, and lacks as much.
const LEAST_SPLIT: f64 = 0.1;

/// Whoever knows the true costs.
pub trait Judge {
    /// The least bound that leaves nothing worth finding.
    fn cutoff(&self) -> f64;
    /// Is told of open sites that the table costs below the cutoff, and at how much.
    fn offer(&mut self, sites: &[u32], cost: f64) -> Result<()>;
    /// Is told what has been proven so far, and says whether to stop.
    fn is_over(&mut self, bound: f64) -> Result<bool>;
}

struct Search<'s> {
    whole: &'s MedianTable,
    judge: &'s mut dyn Judge,
    work_left: usize,
    /// No design that has been ruled out costs less.
    floor: f64,
    /// Whether the table has costed a design too low to rule it out, which no branch can mend.
    is_too_low: bool,
}

/// The sites near a demand whose shares add up most nearly to a half, weighted by what the demand loses without them.
fn ball_to_branch_on(table: &MedianTable) -> Option<Vec<u32>> {
    let mut best = None;
    let mut best_score = 0.0;
    for ladder in &table.ladders {
        let share_of = |place: usize| table.columns[ladder.rungs[place].column as usize].share;
        let mut shared = (0..ladder.rungs.len())
            .filter(|&place| share_of(place) > LEAST_SHARE)
            .peekable();
        let mut covered = 0.0;
        while let Some(place) = shared.next() {
            covered += share_of(place);
            let Some(&next) = shared.peek().filter(|_| covered < 1.0 - LEAST_SPLIT) else {
                break;
            };
            let [inner, outer] = [place, next].map(|place| ladder.rungs[place].cost);
            let score = covered * (1.0 - covered) * (outer - inner);
            if covered > LEAST_SPLIT && score > best_score {
                best_score = score;
                best = Some(&ladder.rungs[..ladder.rungs.partition_point(|rung| rung.cost <= inner.midpoint(outer))]);
            }
        }
    }
    best.map(|ball| ball.iter().map(|rung| rung.column).collect())
}

/// The columns of sites, with the largest share first.
fn sites_by_share(table: &MedianTable) -> Vec<u32> {
    let mut sites: Vec<u32> = (0..table.columns.len() as u32).collect();
    sites.retain(|&column| table.columns[column as usize].site.is_some());
    let share_of = |&column: &u32| table.columns[column as usize].share;
    sites.sort_by(|one, other| share_of(other).total_cmp(&share_of(one)));
    sites
}

/// The site with the largest share that isn't whole, or else any.
fn site_to_branch_on(table: &MedianTable) -> Option<u32> {
    let sites = sites_by_share(table);
    let is_split = |&&column: &&u32| (LEAST_SHARE..1.0 - LEAST_SHARE).contains(&table.columns[column as usize].share);
    sites.iter().find(is_split).or(sites.first()).copied()
}

/// The table with none of these columns, and that with at least one.
fn branches(table: MedianTable, ball: &[u32]) -> [MedianTable; 2] {
    let mut without = table.clone();
    without.hold_all(ball, false);
    let mut with = table;
    if ball.len() == 1 {
        with.hold_all(ball, true);
    } else {
        with.covers.push(Cover {
            entries: ball.iter().map(|&column| (column, 1)).collect(),
            least: 1,
            scale: BRANCH_SCALE * with.typical_scale(),
            price: 0.0,
            is_cut: false,
        });
    }
    [without, with]
}

/// The sites to open next in a dive: those that are whole, and the largest of the others.
fn next_to_open(table: &MedianTable) -> Vec<u32> {
    let sites = sites_by_share(table);
    let share_of = |column: u32| table.columns[column as usize].share;
    let whole = sites.partition_point(|&column| share_of(column) > 1.0 - LEAST_SHARE);
    sites.into_iter().take(whole + 1).collect()
}

impl Search<'_> {
    fn ascend(&mut self, table: &mut MedianTable, size: f64) -> Bound {
        self.work_left = self.work_left.saturating_sub(STEPS * table.work().max(1));
        ascend(table, STEPS, size, self.judge.cutoff())
    }

    fn must_stop(&mut self, bound: f64) -> Result<bool> {
        Ok(self.is_too_low || self.work_left == 0 || self.judge.is_over(bound)?)
    }

    /// Raises the bound once, and holds each column that it settles.
    fn tighten(&mut self, table: &mut MedianTable, size: f64) -> f64 {
        let bound = self.ascend(table, size);
        let cutoff = self.judge.cutoff();
        if bound.value < cutoff {
            let settle = |&cost: &f64| {
                let otherwise = bound.value + cost.abs();
                (otherwise >= cutoff).then(|| {
                    self.floor = self.floor.min(otherwise);
                    cost < 0.0
                })
            };
            let held: Vec<Option<bool>> = bound.reduced_costs.iter().map(settle).collect();
            table.hold(&held);
        }
        bound.value
    }

    fn is_worthwhile(&self, before: f64, after: f64) -> bool {
        after < self.judge.cutoff() && after - before > WORTHWHILE_SHARE * (self.judge.cutoff() - after)
    }

    fn converge(&mut self, table: &mut MedianTable) -> f64 {
        let mut bound = self.tighten(table, SIZE);
        for _ in 1..MOST_ASCENTS {
            let before = bound;
            if before < self.judge.cutoff() {
                bound = bound.max(self.tighten(table, SIZE));
            }
            if !self.is_worthwhile(before, bound) {
                break;
            }
        }
        bound
    }

    /// Converges with rounds of cuts.
    fn bound_node(&mut self, table: &mut MedianTable) -> f64 {
        let mut bound = self.converge(table);
        for _ in 0..MOST_ROUNDS {
            let before = bound;
            if before < self.judge.cutoff() && add_cuts(table) {
                bound = bound.max(self.converge(table));
            }
            if !self.is_worthwhile(before, bound) {
                break;
            }
        }
        bound
    }

    /// Offers the design that the shares round to, and returns what the table costs it at.
    fn offer_rounded(&mut self, table: &MedianTable) -> Result<f64> {
        let mut sites = table.opened.clone();
        let mut counted = 0;
        for column in sites_by_share(table) {
            let column = table.columns[column as usize];
            let is_needed = column.is_counted && counted < table.count[0];
            let is_allowed = !column.is_counted || counted < table.count[1];
            if is_needed || (is_allowed && column.share > 0.5) {
                sites.extend(column.site);
                counted += usize::from(column.is_counted);
            }
        }
        let cost = self.whole.cost_of(&sites);
        if cost < self.judge.cutoff() {
            self.judge.offer(&sites, cost)?;
            self.is_too_low |= cost < self.judge.cutoff();
        }
        Ok(cost)
    }

    /// Opens sites one after another for as long as the bound allows, and offers the design that is left.
    fn dive(&mut self, mut table: MedianTable, proven: f64) -> Result<()> {
        loop {
            let opened = next_to_open(&table);
            if opened.is_empty() || table.count[1] == 0 || self.must_stop(proven)? {
                return self.offer_rounded(&table).map(drop);
            }
            table.hold_all(&opened, true);
            if self.ascend(&mut table, SIZE).value >= self.judge.cutoff() {
                return Ok(());
            }
        }
    }

    fn run(&mut self, mut root: MedianTable) -> Result<f64> {
        let mut proven = f64::NEG_INFINITY;
        for size in FIRST_SIZES {
            if proven < self.judge.cutoff() && !self.must_stop(proven.min(self.floor))? {
                proven = proven.max(self.tighten(&mut root, size));
            }
        }

        let mut open = vec![(proven, root)];
        let mut nodes = 0_usize;
        loop {
            let proven = open.iter().map(|(bound, _)| *bound).fold(self.floor, f64::min);
            if self.must_stop(proven)? {
                return Ok(proven);
            }
            let Some((mut bound, mut table)) = open.pop() else {
                return Ok(proven);
            };
            if bound < self.judge.cutoff() {
                bound = bound.max(self.bound_node(&mut table));
            }
            nodes += 1;
            if bound < self.judge.cutoff() && nodes.is_power_of_two() {
                self.dive(table.clone(), proven)?;
            }
            if bound >= self.judge.cutoff() {
                self.floor = self.floor.min(bound);
                continue;
            }

            let rounded = self.offer_rounded(&table)?;
            match ball_to_branch_on(&table).or_else(|| Some(vec![site_to_branch_on(&table)?])) {
                Some(ball) => open.extend(branches(table, &ball).map(|branch| (bound, branch))),
                None => self.floor = self.floor.min(rounded),
            }
        }
    }
}

/// Searches the designs that agree with `held`, until it has looked at about `most_work` numbers. Returns what none costs less than.
pub fn search(whole: &MedianTable, held: &[Option<bool>], judge: &mut dyn Judge, most_work: usize) -> Result<f64> {
    let mut root = whole.clone();
    root.hold(held);
    let mut search = Search {
        whole,
        judge,
        work_left: most_work,
        floor: f64::INFINITY,
        is_too_low: false,
    };
    search.run(root)
}
