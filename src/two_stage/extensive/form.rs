//! Puts the model together, and says how far a solver's word on it can be taken.

use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::goal_rows::{Anchor, Gauge};
use super::objectives::{Objectives, Outlays, VarianceForm};
use crate::ids::ScenarioId;
use crate::objectives::{MEAN, Target};
use crate::program::{Block, Column, ColumnId, Model, Priced, Program, Sense, Term, block_suffix};
use crate::two_stage::first_stage::{Design, FirstStage};
use crate::two_stage::magnitudes::{Magnitudes, Scale};
use crate::two_stage::program::TwoStage;

/// A cost, where a plan's total is in the hundreds, that no good plan pays much of. Analysts forbid
/// things with far larger numbers, beside which solvers lose the others.
const PROHIBITIVE: f64 = 1e6;
/// With a larger coefficient, a solver's tolerance on a row is more than whole terms, and its bounds prove nothing.
const LARGEST_COEFFICIENT: f64 = 1e9;
/// Where the largest quantity is more than this many times the smallest, a solver's tolerances swallow the smallest.
const WIDEST_QUANTITIES: f64 = 1e8;
/// A plan that costs this many times a typical total pays prohibitive prices, and they set the scale.
const MOST_TIMES_TYPICAL: f64 = 1e4;
/// Where the least-mean model's objective can lie without being scaled afresh.
const SAFE_OBJECTIVE: std::ops::Range<f64> = 1.0..1e11;

/// What shapes a model besides its target.
#[derive(Debug, Clone)]
pub struct Framing {
    pub variance: VarianceForm,
    pub anchor: Option<Anchor>,
    /// Designs that the model may not choose.
    pub excluded: Vec<Design>,
    /// A design, and the scenarios in which its best plan exceeds the budget. Telling the solver
    /// spares it a subset sum whose symmetry would stall it.
    pub settled: Option<(Design, Vec<bool>)>,
    /// Whether the model only proposes designs and bounds, so prohibitive costs may be lowered.
    pub is_relaxation: bool,
}

impl Framing {
    /// The framing of a model that is written once, with nothing known of its solution.
    pub fn fresh(quadratic: bool) -> Self {
        let variance = if quadratic {
            VarianceForm::Quadratic
        } else {
            VarianceForm::Tangents(Vec::new())
        };
        Self {
            variance,
            anchor: None,
            excluded: Vec::new(),
            settled: None,
            is_relaxation: false,
        }
    }
}

/// The waste that a model of this target must leave room for.
pub fn room_for_waste(target: &Target, magnitudes: &Magnitudes) -> f64 {
    if target.limits_variance() {
        magnitudes.most_spent(magnitudes.most_cost)
    } else {
        0.0
    }
}

/// How many decisions differ from a design's, which is the terms plus the constant.
fn distance_from(design: &[bool]) -> (Vec<Term>, f64) {
    let term = |(column, &taken): (usize, &bool)| (ColumnId(column), if taken { -1.0 } else { 1.0 });
    let taken_count = design.iter().filter(|&&taken| taken).count();
    (design.iter().enumerate().map(term).collect(), taken_count as f64)
}

/// Adds rows that, unless some decision differs from a design's, put each scenario on its known side of the budget.
fn add_settled(core: &mut Program, over: &[ColumnId], design: &[bool], exceeds: &[bool]) {
    let (changes, taken_count) = distance_from(design);
    for (scenario, (&column, &exceeds)) in over.iter().zip(exceeds).enumerate() {
        let sign = if exceeds { 1.0 } else { -1.0 };
        let terms = changes.iter().copied().chain([(column, sign)]);
        let name = format!("settled{}", block_suffix(scenario));
        core.add_row(name, terms, Sense::AtLeast, f64::from(exceeds) - taken_count);
    }
}

/// A program whose first columns are the decisions.
fn first_stage_core(first_stage: &FirstStage, excluded: &[Design]) -> Program {
    let mut core = Program {
        rows: first_stage.rows.clone(),
        ..Program::default()
    };
    for decision in &first_stage.decisions {
        core.add_column(Column {
            lower: decision.fixed.map_or(0.0, f64::from),
            upper: decision.fixed.map_or(1.0, f64::from),
            branch_first: true,
            ..Column::binary(&decision.name)
        });
    }
    for (index, design) in excluded.iter().enumerate() {
        // At least one decision differs.
        let (changes, taken_count) = distance_from(design);
        core.add_row(
            format!("other{}", index + 1),
            changes,
            Sense::AtLeast,
            1.0 - taken_count,
        );
    }
    core
}

/// Some decisions' costs in a model's `money`, with each lowered to at most `most` of the case's.
fn outlay_terms(costs: impl Iterator<Item = (usize, f64)>, most: f64, money: f64) -> Vec<Term> {
    costs
        .map(|(decision, cost)| (ColumnId(decision), cost.min(most) / money))
        .collect()
}

/// Puts the outlay straight into the objective, as the blocks do with their costs, for a target of the mean alone.
fn minimise_mean(core: &mut Program, outlay: &[Term], target: &Target, money: f64) -> Gauge {
    for &(ColumnId(column), cost) in outlay {
        core.columns[column].cost = cost;
    }
    Gauge {
        origin: target.attainment([0.0; 3]),
        step: money / target.aims[MEAN].map_or(1.0, |aim| aim.weight),
    }
}

/// The units of a model. One of the mean alone keeps the program's own, unless a known plan's cost is extreme in them.
fn choose_scale(magnitudes: &Magnitudes, known_size: Option<f64>, is_mean_alone: bool) -> Scale {
    let mean_scale = magnitudes.mean_scale();
    let is_safe = known_size.is_none_or(|size| SAFE_OBJECTIVE.contains(&(size / mean_scale.money)));
    if is_mean_alone && is_safe {
        mean_scale
    } else {
        magnitudes.goal_scale(known_size)
    }
}

/// Whether lower costs only relax a model. They don't if they are what it wastes money on.
fn can_lower_costs(program: &dyn TwoStage, target: &Target) -> bool {
    let mut scenarios = (0..program.probabilities().len()).map(ScenarioId);
    !target.limits_variance() || scenarios.all(|scenario| program.waste_column(scenario).is_some())
}

/// A number from 1,000 to 9,999 and three decimals that tells this model's solutions from another's.
fn stamp_of(fingerprint: &str, target: &Target, framing: &Framing) -> f64 {
    let is_quadratic = target.limits_variance() && matches!(framing.variance, VarianceForm::Quadratic);
    let mut numbers = Vec::new();
    for aim in target.aims {
        numbers.extend(aim.map_or([-1.0; 2], |aim| [aim.goal, aim.weight]));
    }
    numbers.extend([
        target.budget.unwrap_or(-1.0),
        target.alpha,
        f64::from(target.spread as u8),
        f64::from(is_quadratic),
    ]);
    let mut hash = Sha256::new_with_prefix(fingerprint);
    for number in numbers {
        hash.update(number.to_le_bytes());
    }
    let digest = hash.finalize();
    let leading = u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]]);
    f64::from(1_000_000 + leading % 9_000_000) / 1000.0
}

/// How far a solver's word on a model can be taken, from the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conditioning {
    Sound,
    /// Its bounds hold, but may never reach a plan that pays a prohibitive cost.
    Clipped,
    /// Its numbers span too much for a solver's bounds to prove anything.
    TooWide,
}

pub struct ExtensiveForm<'a> {
    program: &'a dyn TwoStage,
    pub scale: Scale,
    pub gauge: Gauge,
    pub stamp: f64,
    waste: f64,
    core: Program,
    /// Each scenario's recourse cost, unless that goes straight into the objective.
    recourse_costs: Option<Vec<ColumnId>>,
    /// The prohibitive cost, in this model's units.
    prohibitive: f64,
    /// Whether costs above the prohibitive one are lowered to it.
    clips_costs: bool,
    /// Whether its small quantities or ordinary costs would be lost in a solver's tolerances.
    loses_small_numbers: bool,
}

impl<'a> ExtensiveForm<'a> {
    pub fn new(program: &'a dyn TwoStage, target: &Target, framing: &Framing) -> Self {
        let magnitudes = program.magnitudes();
        // With hard limits alone there is no `w`, and the mean is the first thing to improve.
        let has_only_limits = target.weighted().next().is_none();
        let mean_limit = target.aims[MEAN].filter(|_| has_only_limits);
        let target = if has_only_limits {
            &target.least(MEAN, target.caps(0.0))
        } else {
            target
        };
        let is_mean_alone = target.is_mean_alone() && mean_limit.is_none();

        let known_size = framing.anchor.map(|anchor| anchor.point.size());
        let scale = choose_scale(magnitudes, known_size, is_mean_alone);
        let money = scale.money;
        let goal_scale = magnitudes.goal_scale(known_size);
        let clips_costs = framing.is_relaxation && can_lower_costs(program, target);
        let most_outlay = if clips_costs {
            PROHIBITIVE * goal_scale.money
        } else {
            f64::INFINITY
        };

        let first_stage = program.first_stage();
        let mut core = first_stage_core(first_stage, &framing.excluded);
        let terms_of = |costs: Vec<f64>| outlay_terms(costs.into_iter().enumerate(), most_outlay, money);
        let (recourse_costs, gauge) = if is_mean_alone {
            let outlay = terms_of(first_stage.costs());
            (None, minimise_mean(&mut core, &outlay, target, money))
        } else {
            let objectives = Objectives {
                target,
                probabilities: program.probabilities(),
                magnitudes,
                money,
                anchor: framing.anchor,
                variance: &framing.variance,
            };
            let outlays = Outlays {
                shared: terms_of(first_stage.shared_costs()),
                own: (0..program.probabilities().len())
                    .map(|scenario| outlay_terms(first_stage.own_prices(scenario), most_outlay, money))
                    .collect(),
            };
            let columns = objectives.add_to(&mut core, &outlays);
            if let Some((design, exceeds)) = &framing.settled {
                add_settled(&mut core, &columns.over, design, exceeds);
            }
            if let Some(limit) = mean_limit {
                let mean = [(columns.w, columns.gauge.step / money)];
                core.add_row("limit_mean", mean, Sense::AtMost, limit.goal / money);
            }
            (Some(columns.recourse), columns.gauge)
        };
        let stamp = stamp_of(program.fingerprint(), target, framing);
        core.add_column(Column::within("stamp", stamp, stamp));
        Self {
            program,
            scale,
            gauge,
            stamp,
            waste: room_for_waste(target, magnitudes),
            core,
            recourse_costs,
            prohibitive: PROHIBITIVE * (goal_scale.money / goal_scale.quantity) / (scale.money / scale.quantity),
            clips_costs,
            loses_small_numbers: magnitudes.quantity_range > WIDEST_QUANTITIES
                || known_size.is_some_and(|size| size > MOST_TIMES_TYPICAL * magnitudes.typical_total),
        }
    }

    pub fn model(&self, name: &str) -> Model<'_> {
        let Scale { money, quantity } = self.scale;
        let Gauge { origin, step } = self.gauge;
        let objective = match self.recourse_costs {
            None => "The objective is the expected cost.".to_owned(),
            Some(_) => format!("The attainment level is {origin:e} + {step:e} * w."),
        };
        let mut comments = vec![
            format!("One unit here is {money:e} of the case's money, or {quantity:e} of its quantities."),
            objective,
        ];
        comments.extend(self.program.comments().into_iter().map(str::to_owned));
        comments.push("stamp: a fixed number that ties a solution to this model.".to_owned());
        Model {
            name: name.to_owned(),
            comments,
            core: self.core.clone(),
            block_count: self.program.probabilities().len(),
            block: Box::new(|scenario| self.block(scenario)),
        }
    }

    fn unclipped_block(&self, scenario: usize) -> Block {
        let block = self.program.tight_block(ScenarioId(scenario), self.waste);
        self.scale.apply(block)
    }

    fn block(&self, scenario: usize) -> Block {
        let mut block = self.unclipped_block(scenario);
        if self.clips_costs {
            for cost in &mut block.cost {
                *cost = cost.min(self.prohibitive);
            }
        }
        if let Some(columns) = &self.recourse_costs {
            block.priced = Priced::Row {
                total: columns[scenario],
            };
        }
        block
    }

    fn conditioning_of_block(&self, scenario: usize) -> Conditioning {
        let Block { links, cost, .. } = self.unclipped_block(scenario);
        let has_huge_link = links.iter().any(|link| link.coefficient.abs() > LARGEST_COEFFICIENT);
        if has_huge_link || cost.iter().any(|&cost| cost < -self.prohibitive) {
            return Conditioning::TooWide;
        }
        let has_prohibitive_cost = cost.iter().any(|&cost| cost > self.prohibitive);
        if !has_prohibitive_cost {
            Conditioning::Sound
        } else if self.clips_costs {
            Conditioning::Clipped
        } else {
            Conditioning::TooWide
        }
    }

    pub fn conditioning(&self) -> Conditioning {
        let mut core_terms = self.core.rows.iter().flat_map(|row| &row.terms);
        if self.loses_small_numbers || core_terms.any(|(_, value)| value.abs() > LARGEST_COEFFICIENT) {
            return Conditioning::TooWide;
        }
        let scenarios = (0..self.program.probabilities().len()).into_par_iter();
        let worst = scenarios.map(|scenario| self.conditioning_of_block(scenario)).max();
        worst.unwrap_or(Conditioning::Sound)
    }

    /// The target's `w` at a value of the model's objective.
    pub fn attainment(&self, objective: f64) -> f64 {
        self.gauge.origin + self.gauge.step * objective
    }

    /// The design of a solution, given the values of the model's columns.
    pub fn design(&self, values: &[f64]) -> Design {
        values[..self.program.first_stage().decisions.len()]
            .iter()
            .map(|&taken| taken > 0.5)
            .collect()
    }
}
