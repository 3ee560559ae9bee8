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
use crate::program::{Block, Column, ColumnId, Link, Priced, Program, Sense};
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
        self.limits[season]
            + self
                .per_scheme
                .iter()
                .zip(design)
                .map(|(more, &signed)| more * f64::from(signed))
                .sum::<f64>()
    }
}

pub struct Farm {
    pub first_stage: FirstStage,
    pub magnitudes: Magnitudes,
    pub special_solver: Option<Box<dyn SubproblemSolver>>,
    probabilities: Probabilities,
    /// By season. Most crops earn.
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

struct Dice(ChaCha8Rng);

impl Dice {
    fn roll(&mut self, least: i32, most: i32) -> f64 {
        self.0.random_range(least..=most).into()
    }

    /// Numbers in a range with this chance, and else 0.
    fn some(&mut self, count: usize, chance: f64, least: i32, most: i32) -> Vec<f64> {
        (0..count)
            .map(|_| {
                if self.0.random_bool(chance) {
                    self.roll(least, most)
                } else {
                    0.0
                }
            })
            .collect()
    }
}

fn schemes(dice: &mut Dice, count: usize) -> FirstStage {
    let mut first_stage = FirstStage::default();
    for scheme in 0..count {
        let fixed = [Some(true), Some(false)]
            .get(dice.roll(0, 60) as usize)
            .copied()
            .flatten();
        first_stage.add_decision(Decision {
            fixed,
            ..Decision::free(format!("scheme{scheme}"), dice.roll(-60, 90))
        });
    }
    let paperwork = (0..count)
        .map(|scheme| (DecisionId(scheme), dice.roll(1, 9) / 8.0))
        .collect::<Vec<_>>();
    first_stage.add_row("paperwork".to_owned(), paperwork, Sense::AtMost, 3.1);
    if dice.0.random_bool(0.3) {
        first_stage.add_row(
            "either".to_owned(),
            [(DecisionId(0), 1.0), (DecisionId(1), 1.0)],
            Sense::Equal,
            1.0,
        );
    }
    first_stage
}

impl Farm {
    pub fn random(seed: u64, count: usize) -> Self {
        Self::with_more_seasons(seed, count, 0)
    }

    pub fn with_more_seasons(seed: u64, count: usize, more: usize) -> Self {
        let dice = &mut Dice(ChaCha8Rng::seed_from_u64(seed));
        let first_stage = schemes(dice, count);
        let seasons = dice.roll(2, 4) as usize + more;
        let mut rule = |sense, limits: (i32, i32), per_scheme: (i32, i32)| Rule {
            per_acre: dice.some(CROPS, 0.7, 1, 4).try_into().unwrap(),
            sense,
            limits: dice.some(seasons, 1.0, limits.0, limits.1),
            per_scheme: dice.some(count, 0.4, per_scheme.0, per_scheme.1),
        };
        let mut rules = vec![
            rule(Sense::AtMost, (40, 160), (-50, 60)),
            rule(Sense::AtMost, (60, 120), (-30, 50)),
            rule(Sense::AtLeast, (0, 30), (5, 45)),
        ];
        rules.extend(seed.is_multiple_of(3).then(|| rule(Sense::Equal, (20, 50), (-10, 10))));
        let mut gates = Gates::default();
        for crop in 0..CROPS {
            let permits: Vec<usize> = (0..crop % 4).map(|_| dice.0.random_range(0..count)).collect();
            rules.extend(permits.iter().map(|&permit| {
                Rule {
                    per_acre: std::array::from_fn(|other| f64::from(other == crop)),
                    sense: Sense::AtMost,
                    limits: vec![0.0; seasons],
                    per_scheme: (0..count)
                        .map(|scheme| MOST_ACRES * f64::from(scheme == permit))
                        .collect(),
                }
            }));
            gates.push(permits.into_iter().map(DecisionId));
        }
        let mut layout = Program::default();
        (0..CROPS).for_each(|crop| _ = layout.add_column(Column::nonnegative(format!("acres{crop}"))));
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

    pub fn brute_force(&self) -> Vec<Costed> {
        let schemes = &self.first_stage.decisions;
        let is_allowed = |design: &Design| {
            let sum = |row: &crate::program::Constraint| {
                row.entries()
                    .map(|(at, value)| value * f64::from(design[at]))
                    .sum::<f64>()
            };
            schemes
                .iter()
                .zip(design)
                .all(|(scheme, &signed)| scheme.fixed != Some(!signed))
                && self
                    .first_stage
                    .rows
                    .iter()
                    .all(|row| sum(row) == row.rhs || (row.sense == Sense::AtMost && sum(row) < row.rhs))
        };
        let costed = |design: Design| {
            let costs = |direction| {
                (0..self.costs.len())
                    .map(|season| self.extreme_cost(&design, season, direction))
                    .collect::<Option<_>>()
            };
            Some(Costed {
                least: costs(OptimizationDirection::Minimize)?,
                most: costs(OptimizationDirection::Maximize)?,
                design,
            })
        };
        let designs =
            (0..1 << schemes.len()).map(|set| (0..schemes.len()).map(|scheme| set >> scheme & 1 == 1).collect());
        designs.filter(is_allowed).filter_map(costed).collect()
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
        let links = self.rules.iter().enumerate().flat_map(|(row, rule)| {
            let terms = (0..)
                .map(ColumnId)
                .zip(&rule.per_scheme)
                .filter(|(_, more)| **more != 0.0);
            terms.map(move |(column, more)| Link {
                row,
                column,
                coefficient: -more,
            })
        });
        Block {
            layout: Arc::clone(&self.layout),
            cost: self.costs[season].to_vec(),
            upper: vec![MOST_ACRES; CROPS],
            rhs: self.rules.iter().map(|rule| rule.limits[season]).collect(),
            links: links.collect(),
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
