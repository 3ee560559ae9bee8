//! What is known of a case's designs: their exact costs, and cuts. Every row of a table shares it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use anyhow::Result;
use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::closed_form::{FixedDesign, Verdict};
use super::cuts::CutPool;
use super::scenario_lp::Sheet;
use super::subproblem::{Answer, Need, Subproblems};
use super::waste::Wasting;
use crate::case::Case;
use crate::model::{Design, Odds, Sizes, Target};
use crate::program::{COST_TOLERANCE, add_scaled};
use crate::solver::{HotStart, Prover};

/// Scenarios beyond this much memory keep only a basis between solves.
const RESIDENT_BYTES: usize = 1 << 30;
/// An unbuilt facility has many optimal duals, most of which promise too much for building it.
/// Building this much of it picks the least (Magnanti and Wong, 1981).
const SLIVER: f64 = 1e-4;

/// Each scenario has a start of its own, so its answers don't depend on which thread runs it.
#[derive(Default)]
struct Station {
    start: HotStart,
    sheet: Option<Sheet>,
}

pub struct Ledger<'a> {
    pub case: &'a Case,
    pub odds: Odds,
    pub sizes: Sizes,
    pub pool: CutPool,
    pub subproblems: Subproblems<'a>,
    pub prover: Arc<Prover>,
    pub wasting: Wasting<'a>,
    /// Each scenario's least total cost, or `None` for a design that can't meet the hard demands.
    pub costed: IndexMap<Design, Option<Arc<[f64]>>>,
    /// The designs with an LP that no method could prove. They may do better than `costed` says.
    pub unproven: IndexSet<Design>,
    /// How many times every scenario has been solved.
    pub rounds: usize,
    probed: HashSet<Design>,
    ceilings: HashMap<Design, Vec<f64>>,
    stations: Vec<Station>,
    /// No design operates more cheaply than the fullest; 0 until that has been costed.
    least_operating: Vec<f64>,
}

pub fn as_point(design: &[bool]) -> Vec<f64> {
    design.iter().map(|&built| built.into()).collect()
}

impl<'a> Ledger<'a> {
    pub fn new(case: &'a Case, prover: Arc<Prover>) -> Self {
        let sizes = Sizes::of(case);
        Self {
            case,
            odds: Odds::of(case),
            pool: CutPool::new(case),
            wasting: Wasting::new(case, sizes.clone(), Arc::clone(&prover)),
            subproblems: Subproblems::new(case, &sizes, Arc::clone(&prover)),
            prover,
            sizes,
            costed: IndexMap::new(),
            unproven: IndexSet::new(),
            rounds: 0,
            probed: HashSet::new(),
            ceilings: HashMap::new(),
            stations: Vec::new(),
            least_operating: vec![0.0; case.scenarios.len()],
        }
    }

    fn solve_all(&mut self, point: &[f64], need: Need) -> Result<Vec<Answer>> {
        let (subproblems, residents) = (&self.subproblems, RESIDENT_BYTES / self.subproblems.lps.footprint() + 1);
        let visit = |(scenario, station): (usize, &mut Station)| {
            let sheet = station.sheet.take().unwrap_or_else(|| subproblems.lps.sheet(scenario));
            let mut answer = subproblems.solve(&sheet, point, need, &mut station.start)?;
            if scenario < residents {
                station.sheet = Some(sheet)
            } else {
                station.start = station.start.parked()
            }
            // Every scenario's values at once would take more memory than all else.
            if let Answer::Operated { values, .. } = &mut answer {
                *values = Vec::new();
            }
            Ok(answer)
        };
        if self.stations.is_empty() {
            let mut first = Station::default();
            let answer: Result<_> = visit((0, &mut first));
            let answer = answer?;
            let others = (1..self.case.scenarios.len()).map(|_| Station { start: first.start.parked(), sheet: None });
            self.stations = others.collect();
            self.stations.insert(0, first);
            let rest = self.stations.par_iter_mut().enumerate().skip(1).map(visit);
            return rayon::iter::once(Ok(answer)).chain(rest).collect();
        }
        self.stations.par_iter_mut().enumerate().with_max_len(4).map(visit).collect()
    }

    /// Solves every scenario at a point and keeps the cuts. Returns the operating costs, unless some
    /// scenario has no plan, and whether that is all proven.
    fn solve_and_cut(&mut self, point: &[f64], need: Need) -> Result<(Option<Vec<f64>>, bool)> {
        let fixed_costs: Vec<f64> = self.case.facilities.iter().map(|facility| facility.fixed_cost).collect();
        self.rounds += 1;
        let (mut costs, mut barriers, mut proven) = (Vec::new(), Vec::new(), true);
        for (scenario, answer) in self.solve_all(point, need)?.into_iter().enumerate() {
            match answer {
                Answer::Operated { cost, mut cut, is_least, .. } => {
                    cut.tighten(self.least_operating[scenario]);
                    add_scaled(&mut cut.slopes, 1.0, &fixed_costs);
                    self.pool.add(scenario, &cut, point);
                    costs.push(cost);
                    proven &= is_least;
                }
                Answer::Infeasible { cut } => barriers.push(cut),
                Answer::Unknown => proven = false,
            }
        }
        if let Some(deepest) = barriers.into_iter().max_by(|a, b| a.at(point).total_cmp(&b.at(point))) {
            self.pool.add_barrier(deepest);
            proven = true;
        }
        Ok(((costs.len() == self.case.scenarios.len()).then_some(costs), proven))
    }

    /// Makes cuts at a point, which may be fractional. Says whether every scenario is feasible there.
    pub fn refine(&mut self, point: &[f64]) -> Result<bool> {
        Ok(self.solve_and_cut(point, Need::Cut)?.0.is_some())
    }

    /// The point moved a share of the way to the fullest design.
    pub fn nudged(&self, point: &[f64], share: f64) -> Vec<f64> {
        point
            .iter()
            .zip(self.case.fullest_design())
            .map(|(built, allowed)| built + share * (f64::from(allowed) - built))
            .collect()
    }

    /// Makes strong cuts at a design, unless that has been done. Says whether it made any.
    pub fn probe(&mut self, design: &[bool]) -> Result<bool> {
        if design == self.case.fullest_design() || !self.probed.insert(design.to_vec()) {
            return Ok(false);
        }
        self.refine(&self.nudged(&as_point(design), SLIVER))?;
        Ok(true)
    }

    /// Each scenario's least total cost.
    pub fn least_costs(&mut self, design: &[bool]) -> Result<Option<Arc<[f64]>>> {
        if let Some(known) = self.costed.get(design) {
            return Ok(known.clone());
        }
        let ((operating, proven), investment) =
            (self.solve_and_cut(&as_point(design), Need::Plan)?, self.case.investment(design));
        if !proven {
            self.unproven.insert(design.to_vec());
        } else if let Some(operating) = operating.as_ref().filter(|_| design == self.case.fullest_design()) {
            self.least_operating =
                operating.iter().map(|cost| cost - 10.0 * COST_TOLERANCE * (cost + investment)).collect();
        }
        let costs: Option<Arc<[f64]>> = operating.map(|costs| costs.iter().map(|cost| cost + investment).collect());
        self.costed.insert(design.to_vec(), costs.clone());
        Ok(costs)
    }

    /// The best that a design with these least costs does for a target.
    pub fn attain(&mut self, design: &[bool], least: &[f64], target: &Target) -> Result<Verdict> {
        let unlimited = FixedDesign::new(&self.odds, target, least, &[]).attain();
        if !self.wasting.has_ceilings || unlimited.best.as_ref().is_none_or(|attained| attained.costs == least) {
            return Ok(unlimited);
        }
        if !self.ceilings.contains_key(design) {
            let (ceilings, proven) = self.wasting.ceilings(design, least)?;
            self.ceilings.insert(design.to_vec(), ceilings);
            self.unproven.extend((!proven).then(|| design.to_vec()));
        }
        Ok(FixedDesign::new(&self.odds, target, least, &self.ceilings[design]).attain())
    }
}
