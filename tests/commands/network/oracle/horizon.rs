//! Costs every road map of a sketch, by joining the LPs of its periods along each scenario or over their tree.

use indexmap::IndexMap;
use microlp::OptimizationDirection::{Maximize, Minimize};

use super::lp::{Column, Costing, Moment, Operation, Picks};
use super::sketch::{INF, Sketch};

/// A scenario: its probability, and each of its periods.
pub type Path<'a> = (f64, Vec<Moment<'a>>);

pub struct Horizon<'a> {
    pub costing: Costing<'a>,
    pub paths: Vec<Path<'a>>,
    pub road_maps: Vec<Vec<Picks>>,
}

pub struct Tree {
    /// For each node, its period and the scenarios that pass through it.
    pub nodes: Vec<(usize, Vec<usize>)>,
    /// Each scenario's node in each period.
    pub routes: Vec<Vec<usize>>,
}

fn paths(sketch: &Sketch) -> Vec<Path<'_>> {
    let seasons = Vec::from_iter(sketch.periods().into_iter().map(|(_, season)| season));
    let moments = |economy: usize| {
        let moment = |(at, &season)| Moment {
            period: at,
            season,
            economy,
            down: Vec::new(),
        };
        Vec::from_iter(seasons.iter().enumerate().map(moment))
    };
    let mut all = Vec::from_iter(
        sketch
            .economies
            .iter()
            .enumerate()
            .map(|(at, &chance)| (chance, moments(at))),
    );
    let spots = sketch
        .vendors
        .iter()
        .map(|it| &it.spot)
        .chain(sketch.works.iter().map(|it| &it.spot));
    for spot in spots.clone().filter(|spot| spot.reliability < 1.0) {
        for (period, season) in seasons.iter().enumerate() {
            for (chance, moments) in std::mem::take(&mut all) {
                let was_down = period > 0 && moments[period - 1].down.contains(&spot.name.as_str());
                let works = if was_down {
                    spot.recovery
                } else {
                    season.reliability(spot)
                };
                let mut failing = moments.clone();
                failing[period].down.push(&spot.name);
                all.extend(
                    [(chance * (1.0 - works), failing), (chance * works, moments)]
                        .into_iter()
                        .filter(|path| path.0 > 0.0),
                );
            }
        }
    }
    for (period, moment) in all.iter_mut().flat_map(|(_, moments)| moments.iter_mut().enumerate()) {
        let is_out = |(economy, periods): &(usize, std::ops::Range<usize>)| {
            *economy == moment.economy && periods.contains(&period)
        };
        let out = Vec::from_iter(spots.clone().filter(|spot| spot.outage.as_ref().is_some_and(is_out)));
        moment.down.extend(out.iter().map(|spot| spot.name.as_str()));
        moment.down.sort_unstable();
        moment.down.dedup();
    }
    all
}

fn road_maps(costing: &Costing) -> Vec<Vec<Picks>> {
    let may_follow = |before: &Picks, picks: &Picks| {
        costing.sketch.works.iter().all(|works| {
            let [was, is] = [before, picks].map(|picks| picks[&works.spot.name]);
            was == is
                || (was > 0 && is > 0 && works.builds[is - 1].resize_cost.is_some())
                || if works.closing_cost.is_some() {
                    is == 0
                } else {
                    was == 0
                }
        })
    };
    let mut all: Vec<Vec<Picks>> = vec![Vec::new()];
    for (_, season) in costing.sketch.periods() {
        let designs = costing.designs(season);
        let longer = |start: Vec<Picks>| {
            let next = designs
                .iter()
                .filter(|picks| start.last().is_none_or(|before| may_follow(before, picks)));
            Vec::from_iter(next.map(|picks| [&start[..], std::slice::from_ref(picks)].concat()))
        };
        all = all.into_iter().flat_map(longer).collect();
    }
    all
}

impl<'a> Horizon<'a> {
    pub fn new(sketch: &'a Sketch) -> Self {
        let costing = Costing::new(sketch);
        Self {
            paths: paths(sketch),
            road_maps: road_maps(&costing),
            costing,
        }
    }

    /// The first stage's discounted cost with that of carbon, and its emissions.
    pub fn outlay(&self, road_map: &[Picks]) -> (f64, f64) {
        let sketch = self.costing.sketch;
        let mut total = (0.0, 0.0);
        for (at, (_, season)) in sketch.periods().into_iter().enumerate() {
            let (cost, emissions) = self.costing.outlay(road_map[..at].last(), &road_map[at], season);
            total = (
                total.0 + season.discount * (cost + sketch.carbon_price * emissions),
                total.1 + emissions,
            );
        }
        total
    }

    /// The tree in which these scenarios share a node for as long as they look alike.
    pub fn tree(&self, paths: &[Path]) -> Tree {
        let buyers = &self.costing.sketch.buyers;
        let mut nodes = IndexMap::<String, (usize, Vec<usize>)>::new();
        let mut routes = vec![Vec::new(); paths.len()];
        for (path, (_, moments)) in paths.iter().enumerate() {
            let mut history = String::new();
            for (period, now) in moments.iter().enumerate() {
                let demand = Vec::from_iter(buyers.iter().map(|buyer| now.season.demand(buyer, now.economy)));
                history += &format!("{demand:?} {:?}", now.down);
                let entry = nodes.entry(history.clone());
                routes[path].push(entry.index());
                let (_, through) = entry.or_insert((period, Vec::new()));
                through.push(path);
            }
        }
        let nodes = nodes.into_values().collect();
        Tree { nodes, routes }
    }

    /// One LP for the expected cost of operating these scenarios, alike for as long as they look alike.
    /// Scenario k's own cost is in the entries `cost k`.
    pub fn joined(&self, road_map: &[Picks], paths: &[Path]) -> Operation<'_> {
        self.joined_under(&vec![road_map; paths.len()], paths)
    }

    /// The same, where each scenario has a road map of its own. They must agree wherever the scenarios look alike.
    fn joined_under(&self, policy: &[&[Picks]], paths: &[Path]) -> Operation<'_> {
        let sketch = self.costing.sketch;
        let mut lp = Operation::default();
        let Tree { nodes, routes } = self.tree(paths);
        for (node, (period, through)) in nodes.into_iter().enumerate() {
            let now = &paths[through[0]].1[period];
            let later_nodes = |periods_on: usize| {
                indexmap::IndexSet::<_>::from_iter(through.iter().filter_map(|&it| routes[it].get(period + periods_on)))
            };
            let own = self.costing.operation(&policy[through[0]][period], now);
            lp.rows.extend(
                own.rows
                    .into_iter()
                    .map(|(name, limits)| (format!("{node} {name}"), limits)),
            );
            for Column {
                words,
                node: _,
                cost,
                emissions,
                entries,
                carried_to,
            } in own.columns
            {
                let cost = now.season.discount * (cost + sketch.carbon_price * emissions);
                let mut entries =
                    Vec::from_iter(entries.into_iter().map(|(row, value)| (format!("{node} {row}"), value)));
                if let Some((row, periods_on)) = carried_to {
                    entries.extend(later_nodes(periods_on).iter().map(|it| (format!("{it} {row}"), 1.0)));
                }
                entries.extend(
                    through
                        .iter()
                        .flat_map(|it| [(format!("cost {it}"), cost), (format!("emitted {it}"), emissions)]),
                );
                let probability: f64 = through.iter().map(|&it| paths[it].0).sum();
                lp.columns.push(Column {
                    words,
                    node,
                    cost: probability * cost,
                    entries,
                    ..Column::default()
                });
            }
        }
        for (path, road_map) in policy.iter().enumerate() {
            let room = sketch.emissions_limit.unwrap_or(INF) - self.outlay(road_map).1;
            lp.row(format!("emitted {path}"), -INF, room);
        }
        lp
    }

    pub fn open(&self, road_map: &[Picks]) -> String {
        let mut names = Vec::new();
        for works in &self.costing.sketch.works {
            let name = &works.spot.name;
            for (pick, size) in (1..).zip(["small", "large"]) {
                if road_map.iter().any(|picks| picks[name] == pick) {
                    names.push(if works.builds.len() > 1 {
                        format!("{name} ({size})")
                    } else {
                        name.clone()
                    });
                }
            }
        }
        names.join("|")
    }

    /// The same with a site down from the start, in every scenario.
    pub fn without(mut self, site: &'a str) -> Self {
        self.paths
            .iter_mut()
            .flat_map(|path| &mut path.1)
            .for_each(|moment| moment.down.push(site));
        self
    }

    /// With full foresight.
    pub fn mean_of(&self, road_map: &[Picks]) -> Option<f64> {
        let cost =
            |(chance, moments): &Path| Some(chance * self.joined(road_map, &[(1.0, moments.clone())]).solve(Minimize)?);
        Some(self.outlay(road_map).0 + self.paths.iter().map(cost).sum::<Option<f64>>()?)
    }

    /// Each road map that has a plan, from the least mean.
    pub fn ranking(&self) -> Vec<(f64, Vec<Picks>)> {
        let mut all = Vec::from_iter(
            self.road_maps
                .iter()
                .filter_map(|it| Some((self.mean_of(it)?, it.clone()))),
        );
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all
    }

    /// The least and the most that each scenario can cost with full foresight; `None` for one that has no plan.
    pub fn cost_ranges(&self, road_map: &[Picks]) -> Vec<Option<(f64, f64)>> {
        let range = |(_, moments): &Path| {
            let lp = self.joined(road_map, &[(1.0, moments.clone())]);
            let total = |direction| Some(self.outlay(road_map).0 + lp.solve(direction)?);
            Some((total(Minimize)?, total(Maximize)?))
        };
        self.paths.iter().map(range).collect()
    }

    /// The least mean and the least CVaR without foresight, where each scenario follows its own road map.
    pub fn leasts_under(&self, policy: &[&[Picks]], alpha: f64) -> Option<[f64; 2]> {
        let mut lp = self.joined_under(policy, &self.paths);
        let outlays = Vec::from_iter(policy.iter().map(|road_map| self.outlay(road_map).0));
        let mean_outlay: f64 = self
            .paths
            .iter()
            .zip(&outlays)
            .map(|(path, outlay)| path.0 * outlay)
            .sum();
        let mean = lp.solve(Minimize)? + mean_outlay;

        lp.columns.iter_mut().for_each(|column| column.cost = 0.0);
        let rows = Vec::from_iter((0..self.paths.len()).map(|path| format!("cost {path}")));
        // The threshold is the difference of two columns.
        for sign in [1.0, -1.0] {
            let entries = rows.iter().map(|row| (row.clone(), -sign)).collect();
            lp.columns.push(Column {
                cost: sign,
                entries,
                ..Column::default()
            });
        }
        for ((row, (probability, _)), outlay) in rows.into_iter().zip(&self.paths).zip(outlays) {
            let entries = vec![(row.clone(), -1.0)];
            lp.columns.push(Column {
                cost: probability / (1.0 - alpha),
                entries,
                ..Column::default()
            });
            lp.row(row, -INF, -outlay);
        }
        Some([mean, lp.solve(Minimize).unwrap()])
    }

    /// The least mean and the least CVaR; `None` if no road map has a plan.
    pub fn least_without_foresight(&self, alpha: f64) -> Option<[f64; 2]> {
        self.road_maps
            .iter()
            .filter_map(|road_map| self.leasts_under(&vec![&road_map[..]; self.paths.len()], alpha))
            .reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1])])
    }
}
