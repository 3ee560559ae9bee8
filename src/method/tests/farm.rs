//! A two-stage program that is no supply chain, and its brute-force answers by another LP solver.
//!
//! A farmer signs schemes before the season, and then chooses acres of each crop. A scheme may cost or pay.
//! It may add water or take it away, oblige a least harvest, or be one of several permits that a crop needs.

use std::sync::Arc;

use anyhow::{Result, ensure};
use microlp::{ComparisonOp, OptimizationDirection, Problem};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::ids::{DecisionId, ScenarioId};
use crate::objectives::Probabilities;
use crate::program::{Block, Column, ColumnId, Constraint, Link, Priced, Program, Sense};
use crate::two_stage::{
    Decision, Design, FirstStage, Gates, Magnitudes, RecourseProgram, StagedPlan, SubproblemSolver, TwoStage,
};

const CROPS: usize = 6;
const MOST_ACRES: f64 = 40.0;

/// `acres · per_acre (sense) limit + schemes · per_scheme`, with a limit for each season.
struct Rule {
    per_acre: [f64; CROPS],
    sense: Sense,
    limits: Vec<f64>,
    per_scheme: Vec<f64>,
}

impl Rule {
    fn limit(&self, season: usize, design: &[bool]) -> f64 {
        let schemes = self.per_scheme.iter().zip(design);
        let from_schemes: f64 = schemes.map(|(more, &signed)| more * f64::from(signed)).sum();
        self.limits[season] + from_schemes
    }
}

pub struct Farm {
    pub first_stage: FirstStage,
    pub magnitudes: Magnitudes,
    pub special_solver: Option<Box<dyn SubproblemSolver>>,
    probabilities: Probabilities,
    /// Each season's cost of an acre of each crop. Most crops earn.
    costs: Vec<[f64; CROPS]>,
    rules: Vec<Rule>,
    layout: Arc<Program>,
    gates: Gates,
    every_row: Vec<usize>,
}

/// A design that has a plan, with the least and the most that each season can cost.
pub struct Costed {
    pub design: Design,
    pub least: Vec<f64>,
    pub most: Vec<f64>,
}

struct Dice {
    random: ChaCha8Rng,
}

impl Dice {
    fn roll(&mut self, least: i32, most: i32) -> f64 {
        self.random.random_range(least..=most).into()
    }

    fn happens(&mut self, chance: f64) -> bool {
        self.random.random_bool(chance)
    }

    /// Numbers that each lie in a range with this chance, and are otherwise 0.
    fn some(&mut self, count: usize, chance: f64, least: i32, most: i32) -> Vec<f64> {
        let mut numbers = vec![0.0; count];
        for number in &mut numbers {
            if self.happens(chance) {
                *number = self.roll(least, most);
            }
        }
        numbers
    }
}

fn schemes(dice: &mut Dice, count: usize) -> FirstStage {
    let mut first_stage = FirstStage::default();
    for scheme in 0..count {
        let fixed = match dice.roll(0, 60) {
            0.0 => Some(true),
            1.0 => Some(false),
            _ => None,
        };
        first_stage.add_decision(Decision {
            fixed,
            ..Decision::free(format!("scheme{scheme}"), dice.roll(-60, 90))
        });
    }
    let paperwork = (0..count)
        .map(|scheme| (DecisionId(scheme), dice.roll(1, 9) / 8.0))
        .collect::<Vec<_>>();
    first_stage.add_row("paperwork".to_owned(), paperwork, Sense::AtMost, 3.1);
    if dice.happens(0.3) {
        first_stage.add_row(
            "either".to_owned(),
            [(DecisionId(0), 1.0), (DecisionId(1), 1.0)],
            Sense::Equal,
            1.0,
        );
    }
    first_stage
}

/// Two limits on the acres and a least harvest, and perhaps an exact quota. Schemes move each of them.
fn shared_rules(dice: &mut Dice, schemes: usize, seasons: usize, has_quota: bool) -> Vec<Rule> {
    let mut rule = |sense, (least_limit, most_limit), (least_change, most_change)| Rule {
        per_acre: dice.some(CROPS, 0.7, 1, 4).try_into().unwrap(),
        sense,
        limits: dice.some(seasons, 1.0, least_limit, most_limit),
        per_scheme: dice.some(schemes, 0.4, least_change, most_change),
    };
    let mut rules = vec![
        rule(Sense::AtMost, (40, 160), (-50, 60)),
        rule(Sense::AtMost, (60, 120), (-30, 50)),
        rule(Sense::AtLeast, (0, 30), (5, 45)),
    ];
    if has_quota {
        rules.push(rule(Sense::Equal, (20, 50), (-10, 10)));
    }
    rules
}

/// The rule that a crop is grown only if one scheme is signed.
fn permit_rule(crop: usize, permit: usize, schemes: usize, seasons: usize) -> Rule {
    Rule {
        per_acre: std::array::from_fn(|other| f64::from(other == crop)),
        sense: Sense::AtMost,
        limits: vec![0.0; seasons],
        per_scheme: (0..schemes)
            .map(|scheme| MOST_ACRES * f64::from(scheme == permit))
            .collect(),
    }
}

impl Farm {
    pub fn random(seed: u64, count: usize) -> Self {
        Self::with_more_seasons(seed, count, 0)
    }

    pub fn with_more_seasons(seed: u64, count: usize, more: usize) -> Self {
        let dice = &mut Dice {
            random: ChaCha8Rng::seed_from_u64(seed),
        };
        let first_stage = schemes(dice, count);
        let seasons = dice.roll(2, 4) as usize + more;
        let mut rules = shared_rules(dice, count, seasons, seed.is_multiple_of(3));
        let mut gates = Gates::default();
        for crop in 0..CROPS {
            let permits: Vec<usize> = (0..crop % 4).map(|_| dice.random.random_range(0..count)).collect();
            for &permit in &permits {
                rules.push(permit_rule(crop, permit, count, seasons));
            }
            gates.push(permits.into_iter().map(DecisionId));
        }
        let mut layout = Program::default();
        for crop in 0..CROPS {
            layout.add_column(Column::nonnegative(format!("acres{crop}")));
        }
        for (index, rule) in rules.iter().enumerate() {
            layout.add_row(
                format!("rule{index}"),
                (0..).map(ColumnId).zip(rule.per_acre),
                rule.sense,
                0.0,
            );
        }
        let weights = dice.some(seasons, 1.0, 1, 9);
        let all_of = |per_acre: f64, per_scheme: f64| per_acre * MOST_ACRES * CROPS as f64 + per_scheme * count as f64;
        Self {
            first_stage,
            magnitudes: Magnitudes {
                most_cost: all_of(9.0, 90.0),
                most_earned: all_of(12.0, 60.0),
                typical_quantity: 20.0,
                typical_unit_cost: 5.0,
                typical_total: 400.0,
                quantity_range: 10.0,
            },
            special_solver: None,
            probabilities: Probabilities::new(
                weights.iter().map(|own| own / weights.iter().sum::<f64>()).collect(),
                1.0,
            ),
            costs: (0..seasons)
                .map(|_| dice.some(CROPS, 1.0, -12, 9).try_into().unwrap())
                .collect(),
            every_row: (0..rules.len()).collect(),
            layout: Arc::new(layout),
            rules,
            gates,
        }
    }

    fn signing_cost(&self, design: &[bool]) -> f64 {
        self.first_stage
            .decisions
            .iter()
            .zip(design)
            .filter(|(_, signed)| **signed)
            .map(|(scheme, _)| scheme.cost)
            .sum()
    }

    pub fn extreme_cost(&self, design: &[bool], season: usize, direction: OptimizationDirection) -> Option<f64> {
        let mut problem = Problem::new(direction);
        let acres = self.costs[season].map(|cost| problem.add_var(cost, (0.0, MOST_ACRES)));
        for rule in &self.rules {
            let operator = match rule.sense {
                Sense::AtMost => ComparisonOp::Le,
                Sense::AtLeast => ComparisonOp::Ge,
                Sense::Equal => ComparisonOp::Eq,
            };
            problem.add_constraint(
                acres.into_iter().zip(rule.per_acre),
                operator,
                rule.limit(season, design),
            );
        }
        Some(self.signing_cost(design) + problem.solve().ok()?.into_solution().unwrap().objective())
    }

    fn is_allowed(&self, design: &[bool]) -> bool {
        let mut schemes = self.first_stage.decisions.iter().zip(design);
        let keeps_fixed = schemes.all(|(scheme, &signed)| scheme.fixed != Some(!signed));
        let keeps_row = |row: &Constraint| {
            let sum: f64 = row
                .entries()
                .map(|(scheme, value)| value * f64::from(design[scheme]))
                .sum();
            sum == row.rhs || (row.sense == Sense::AtMost && sum < row.rhs)
        };
        keeps_fixed && self.first_stage.rows.iter().all(keeps_row)
    }

    /// Each season's least or most cost, if every season has a plan.
    fn extreme_costs(&self, design: &[bool], direction: OptimizationDirection) -> Option<Vec<f64>> {
        (0..self.costs.len())
            .map(|season| self.extreme_cost(design, season, direction))
            .collect()
    }

    /// Every allowed design that has a plan.
    pub fn brute_force(&self) -> Vec<Costed> {
        let schemes = self.first_stage.decisions.len();
        let mut costed = Vec::new();
        for set in 0..1 << schemes {
            let design: Design = (0..schemes).map(|scheme| set >> scheme & 1 == 1).collect();
            if self.is_allowed(&design)
                && let Some(least) = self.extreme_costs(&design, OptimizationDirection::Minimize)
                && let Some(most) = self.extreme_costs(&design, OptimizationDirection::Maximize)
            {
                costed.push(Costed { design, least, most });
            }
        }
        costed
    }
}

impl TwoStage for Farm {
    fn first_stage(&self) -> &FirstStage {
        &self.first_stage
    }

    fn probabilities(&self) -> &Probabilities {
        &self.probabilities
    }

    fn magnitudes(&self) -> &Magnitudes {
        &self.magnitudes
    }

    fn check(&self, StagedPlan { design, recourse }: &StagedPlan) -> Result<Vec<f64>> {
        let check = |(season, acres): (usize, &crate::two_stage::Quantities)| {
            let total = |per_acre: &[f64]| acres.iter().map(|(&crop, acres)| per_acre[crop] * acres).sum::<f64>();
            for rule in &self.rules {
                let (least, most) = rule.sense.range(rule.limit(season, design));
                ensure!(
                    (least - 1e-9..=most + 1e-9).contains(&total(&rule.per_acre)),
                    "a rule is broken"
                );
            }
            Ok(self.signing_cost(design) + total(&self.costs[season]))
        };
        recourse.iter().enumerate().map(check).collect()
    }
}

impl RecourseProgram for Farm {
    fn block(&self, ScenarioId(season): ScenarioId, _: f64) -> Block {
        let mut links = Vec::new();
        for (row, rule) in self.rules.iter().enumerate() {
            for (scheme, &more) in rule.per_scheme.iter().enumerate() {
                if more != 0.0 {
                    links.push(Link {
                        row,
                        column: ColumnId(scheme),
                        coefficient: -more,
                    });
                }
            }
        }
        Block {
            layout: Arc::clone(&self.layout),
            cost: self.costs[season].to_vec(),
            upper: vec![MOST_ACRES; CROPS],
            rhs: self.rules.iter().map(|rule| rule.limits[season]).collect(),
            links,
            priced: Priced::Objective {
                probability: self.probabilities[season],
            },
        }
    }

    fn bounds(&self, _: ScenarioId, _: f64) -> Vec<f64> {
        vec![MOST_ACRES; CROPS]
    }

    fn gates(&self) -> &Gates {
        &self.gates
    }

    fn elastic_rows(&self) -> &[usize] {
        &self.every_row
    }

    fn special_solver(&self) -> Option<&dyn SubproblemSolver> {
        self.special_solver.as_deref()
    }
}
