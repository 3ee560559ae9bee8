//! The best policy of a sketch, by trying every one that its cost with foresight doesn't rule out.

use microlp::OptimizationDirection::Minimize;

use super::oracle::horizon::Horizon;
use super::oracle::lp::Picks;

/// A sketch is given up on after this many steps of the search, of which a costed policy counts as a thousand.
const MOST_STEPS: usize = 40_000;

/// The search has run out of steps.
pub struct TooMany;

struct Search<'h, 'a> {
    horizon: &'h Horizon<'a>,
    routes: Vec<Vec<usize>>,
    notice: usize,
    alpha: f64,
    /// It is 0 for the mean, and 1 for the CVaR.
    objective: usize,
    /// For each scenario, the road maps that have a plan in it, each with its cost there with foresight.
    options: Vec<Vec<(&'h [Picks], f64)>>,
    best: Option<f64>,
    steps: usize,
}

fn cvar(mut outcomes: Vec<(f64, f64)>, alpha: f64) -> f64 {
    outcomes.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut left = 1.0 - alpha;
    let mut total = 0.0;
    for (probability, cost) in outcomes {
        total += probability.min(left) * cost;
        left = (left - probability).max(0.0);
    }
    total / (1.0 - alpha)
}

impl<'h> Search<'h, '_> {
    /// Whether a scenario may follow a road map, given those of the scenarios before it.
    fn is_blind(&self, scenario: usize, road_map: &[Picks], chosen: &[(&[Picks], f64)]) -> bool {
        chosen.iter().enumerate().all(|(earlier, (other, _))| {
            let look_alike = |seen: usize| self.routes[scenario][seen] == self.routes[earlier][seen];
            let must_agree = |period: &usize| period.checked_sub(self.notice).is_none_or(look_alike);
            (0..road_map.len())
                .filter(must_agree)
                .all(|period| road_map[period] == other[period])
        })
    }

    /// No policy that goes on from these road maps does better. `None` if a scenario is left without any.
    fn bound(&self, chosen: &[(&[Picks], f64)]) -> Option<f64> {
        let mut outcomes = Vec::new();
        for (scenario, (probability, _)) in self.horizon.paths.iter().enumerate() {
            let mut options = self.options[scenario].iter();
            let cheapest = || options.find(|(road_map, _)| self.is_blind(scenario, road_map, chosen));
            outcomes.push((*probability, chosen.get(scenario).or_else(cheapest)?.1));
        }
        let mean = outcomes.iter().map(|(probability, cost)| probability * cost).sum();
        Some([mean, cvar(outcomes, self.alpha)][self.objective])
    }

    fn go_on(&mut self, chosen: &mut Vec<(&'h [Picks], f64)>) -> Result<(), TooMany> {
        self.steps += 10;
        if self.steps > MOST_STEPS {
            return Err(TooMany);
        }
        let may_improve = |bound: f64| self.best.is_none_or(|best| bound < best - 1e-9 * best.abs());
        if !self.bound(chosen).is_some_and(may_improve) {
            return Ok(());
        }
        let scenario = chosen.len();
        if scenario == self.routes.len() {
            self.steps += 1000;
            let policy = Vec::from_iter(chosen.iter().map(|(road_map, _)| *road_map));
            let cost = self
                .horizon
                .leasts_under(&policy, self.alpha)
                .map(|leasts| leasts[self.objective]);
            self.best = cost.into_iter().chain(self.best).reduce(f64::min);
            return Ok(());
        }
        for option in self.options[scenario].clone() {
            if self.is_blind(scenario, option.0, chosen) {
                chosen.push(option);
                self.go_on(chosen)?;
                chosen.pop();
            }
        }
        Ok(())
    }
}

impl Horizon<'_> {
    /// For each of some notices, the least mean and the least CVaR. Either is `None` if no policy has a plan.
    pub fn least_with_notices(&self, notices: &[usize], alpha: f64) -> Vec<[Result<Option<f64>, TooMany>; 2]> {
        let mut options = Vec::new();
        for (_, moments) in &self.paths {
            let cost_of = |road_map: &[Picks]| {
                let operating = self.joined(road_map, &[(1.0, moments.clone())]).solve(Minimize)?;
                Some(operating + self.outlay(road_map).0)
            };
            let road_maps = self.road_maps.iter().map(Vec::as_slice);
            let mut costed = Vec::from_iter(road_maps.filter_map(|road_map| Some((road_map, cost_of(road_map)?))));
            costed.sort_by(|a, b| a.1.total_cmp(&b.1));
            options.push(costed);
        }
        let least = |notice: usize, objective: usize| {
            let mut search = Search {
                horizon: self,
                routes: self.tree(&self.paths).routes,
                notice,
                alpha,
                objective,
                options: options.clone(),
                best: None,
                steps: 0,
            };
            search.go_on(&mut Vec::new()).map(|()| search.best)
        };
        Vec::from_iter(notices.iter().map(|&notice| [least(notice, 0), least(notice, 1)]))
    }
}
