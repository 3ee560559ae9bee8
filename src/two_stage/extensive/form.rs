//! Puts the model together, and says how far a solver's word on it can be taken.

use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::goal_rows::{Anchor, Gauge, ObjectiveColumns, Objectives, VarianceForm};
use crate::ids::ScenarioId;
use crate::objectives::{MEAN, Target};
use crate::program::{Block, Column, ColumnId, Model, Priced, Program, Sense, Term, block_suffix};
use crate::two_stage::first_stage::{Design, FirstStage};
use crate::two_stage::magnitudes::{Magnitudes, Scale};
use crate::two_stage::program::TwoStage;

/// A cost, where a plan's total is in the hundreds, that no good plan pays much of. Analysts forbid
/// things with far larger numbers, beside which solvers lose the others.
const PROHIBITIVE: f64 = 1e6;
/// With a larger coefficient, or quantities that span more than `WIDEST_QUANTITIES`, a solver's
/// tolerance on a row is more than whole terms, and its bounds prove nothing.
const LARGEST_COEFFICIENT: f64 = 1e9;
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
    /// The model only proposes designs and bounds, so prohibitive costs may be lowered.
    pub is_relaxation: bool,
}

impl Framing {
    /// For a model that is written once, with nothing known of its solution.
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

/// How many decisions differ from a design, as terms and a constant.
fn distance(design: &[bool]) -> (Vec<Term>, f64) {
    let terms = (0..)
        .map(ColumnId)
        .zip(design)
        .map(|(column, &taken)| (column, if taken { -1.0 } else { 1.0 }));
    (terms.collect(), design.iter().filter(|&&taken| taken).count() as f64)
}

fn add_settled(core: &mut Program, over: &[ColumnId], (design, exceeds): &(Design, Vec<bool>)) {
    let (changes, taken) = distance(design);
    for (scenario, (&column, &exceeds)) in over.iter().zip(exceeds).enumerate() {
        // Unless some decision differs, the scenario is on the side of the budget that is known.
        let terms = changes
            .iter()
            .copied()
            .chain([(column, if exceeds { 1.0 } else { -1.0 })]);
        core.add_row(
            format!("settled{}", block_suffix(scenario)),
            terms,
            Sense::AtLeast,
            f64::from(exceeds) - taken,
        );
    }
}

/// A program whose first columns are the decisions.
fn first_stage_core(first_stage: &FirstStage, excluded: &[Design]) -> Program {
    let mut core = Program {
        rows: first_stage.rows.clone(),
        ..Program::default()
    };
    for decision in &first_stage.decisions {
        let [lower, upper] = [false, true].map(|free| decision.fixed.unwrap_or(free).into());
        core.add_column(Column {
            lower,
            upper,
            branch_first: true,
            ..Column::binary(&decision.name)
        });
    }
    for (index, design) in excluded.iter().enumerate() {
        // At least one decision differs.
        let (changes, taken) = distance(design);
        core.add_row(format!("other{}", index + 1), changes, Sense::AtLeast, 1.0 - taken);
    }
    core
}

/// A number from 1,000 to 9,999 and three decimals that tells this model's solutions from another's.
fn stamp_of(fingerprint: &str, target: &Target, framing: &Framing) -> f64 {
    let quadratic = target.limits_variance() && matches!(framing.variance, VarianceForm::Quadratic);
    let mut hash = Sha256::new_with_prefix(fingerprint);
    let aims = target
        .aims
        .iter()
        .flat_map(|aim| aim.map_or([-1.0; 2], |aim| [aim.goal, aim.weight]));
    let settings = [
        target.budget.unwrap_or(-1.0),
        target.alpha,
        f64::from(target.spread as u8),
        quadratic.into(),
    ];
    aims.chain(settings)
        .for_each(|number| hash.update(number.to_le_bytes()));
    let number = hash
        .finalize()
        .iter()
        .take(4)
        .fold(0_u32, |number, &byte| number << 8 | u32::from(byte));
    f64::from(1_000_000 + number % 9_000_000) / 1000.0
}

/// How far a solver's word on a model can be taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Conditioning {
    Sound,
    /// Its bounds hold, but may never reach a plan that pays a prohibitive cost.
    Clipped,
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
    /// Costs above that are lowered to it.
    clips_costs: bool,
    /// Its small quantities or ordinary costs would be lost in a solver's tolerances.
    loses_small_numbers: bool,
}

impl<'a> ExtensiveForm<'a> {
    pub fn new(program: &'a dyn TwoStage, target: &Target, framing: &Framing) -> Self {
        let magnitudes = program.magnitudes();
        let probabilities = program.probabilities();
        // With hard limits alone there is no `w`, and the mean is the first thing to improve.
        let unweighted = target
            .weighted()
            .next()
            .is_none()
            .then(|| target.least(MEAN, target.caps(0.0)));
        let mean_limit = unweighted.and(target.aims[MEAN]);
        let target = unweighted.as_ref().unwrap_or(target);
        let mean_alone = target.is_mean_alone() && mean_limit.is_none();

        let known_size = framing.anchor.map(|anchor| anchor.point.size());
        let own_units = magnitudes.mean_scale();
        let by_total = magnitudes.goal_scale(known_size);
        let own_units_do = known_size.is_none_or(|size| SAFE_OBJECTIVE.contains(&(size / own_units.money)));
        let scale = if mean_alone && own_units_do {
            own_units
        } else {
            by_total
        };
        // Lower costs only relax a model, unless they are what it wastes money on.
        let wastes_on_any_column = || (0..probabilities.len()).any(|at| program.waste_column(ScenarioId(at)).is_none());
        let clips_costs = framing.is_relaxation && !(target.limits_variance() && wastes_on_any_column());
        let most_outlay = if clips_costs {
            PROHIBITIVE * by_total.money
        } else {
            f64::INFINITY
        };

        let mut core = first_stage_core(program.first_stage(), &framing.excluded);
        let costs = program
            .first_stage()
            .decisions
            .iter()
            .map(|decision| decision.cost.min(most_outlay) / scale.money);
        let outlay: Vec<Term> = (0..).map(ColumnId).zip(costs).collect();
        let (recourse_costs, gauge) = if mean_alone {
            outlay
                .iter()
                .for_each(|&(column, cost)| core.columns[column.0].cost = cost);
            let step = scale.money / target.aims[MEAN].map_or(1.0, |aim| aim.weight);
            (
                None,
                Gauge {
                    origin: target.attainment([0.0; 3]),
                    step,
                },
            )
        } else {
            let money = scale.money;
            let anchor = framing.anchor;
            let variance = &framing.variance;
            let objectives = Objectives {
                target,
                probabilities,
                magnitudes,
                money,
                anchor,
                variance,
            };
            let ObjectiveColumns {
                w,
                recourse,
                over,
                gauge,
            } = objectives.add_to(&mut core, &outlay);
            framing
                .settled
                .iter()
                .for_each(|settled| add_settled(&mut core, &over, settled));
            if let Some(limit) = mean_limit {
                core.add_row(
                    "limit_mean",
                    [(w, gauge.step / money)],
                    Sense::AtMost,
                    limit.goal / money,
                );
            }
            (Some(recourse), gauge)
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
            prohibitive: PROHIBITIVE * (by_total.money / by_total.quantity) / (scale.money / scale.quantity),
            clips_costs,
            loses_small_numbers: magnitudes.quantity_range > WIDEST_QUANTITIES
                || known_size.is_some_and(|size| size > MOST_TIMES_TYPICAL * magnitudes.typical_total),
        }
    }

    pub fn model(&self, name: &str) -> Model<'_> {
        let Scale { money, quantity } = self.scale;
        let mut comments = vec![
            format!("One unit here is {money:e} of the case's money, or {quantity:e} of its quantities."),
            match self.recourse_costs {
                None => "The objective is the expected cost.".to_owned(),
                Some(_) => format!(
                    "The attainment level is {:e} + {:e} * w.",
                    self.gauge.origin, self.gauge.step
                ),
            },
        ];
        comments.extend(self.program.comments().into_iter().map(str::to_owned));
        comments.push("stamp: a fixed number that ties a solution to this model.".to_owned());
        let block = Box::new(|scenario| self.block(scenario));
        let block_count = self.program.probabilities().len();
        Model {
            name: name.to_owned(),
            comments,
            core: self.core.clone(),
            block_count,
            block,
        }
    }

    fn unclipped_block(&self, scenario: usize) -> Block {
        self.scale
            .apply(self.program.tight_block(ScenarioId(scenario), self.waste))
    }

    fn block(&self, scenario: usize) -> Block {
        let mut block = self.unclipped_block(scenario);
        if self.clips_costs {
            block
                .cost
                .iter_mut()
                .for_each(|cost| *cost = cost.min(self.prohibitive));
        }
        match &self.recourse_costs {
            Some(columns) => Block {
                priced: Priced::Row {
                    total: columns[scenario],
                },
                ..block
            },
            None => block,
        }
    }

    pub fn conditioning(&self) -> Conditioning {
        let of_block = |scenario: usize| {
            let Block { links, cost, .. } = self.unclipped_block(scenario);
            let has_prohibitive = cost.iter().any(|&cost| cost > self.prohibitive);
            let is_too_wide = links.iter().any(|link| link.coefficient.abs() > LARGEST_COEFFICIENT)
                || cost.iter().any(|&cost| cost < -self.prohibitive)
                || (has_prohibitive && !self.clips_costs);
            (is_too_wide, has_prohibitive)
        };
        let blocks = (0..self.program.probabilities().len()).into_par_iter().map(of_block);
        let (is_too_wide, is_clipped) = blocks.reduce(|| (false, false), |a, b| (a.0 || b.0, a.1 || b.1));
        let mut coefficients = self
            .core
            .rows
            .iter()
            .flat_map(|row| &row.terms)
            .map(|term| term.1.abs());
        if is_too_wide || self.loses_small_numbers || coefficients.any(|value| value > LARGEST_COEFFICIENT) {
            Conditioning::TooWide
        } else if is_clipped {
            Conditioning::Clipped
        } else {
            Conditioning::Sound
        }
    }

    /// The target's `w` at a value of the model's objective.
    pub fn attainment(&self, objective: f64) -> f64 {
        self.gauge.origin + self.gauge.step * objective
    }

    pub fn design(&self, values: &[f64]) -> Design {
        values[..self.program.first_stage().decisions.len()]
            .iter()
            .map(|&taken| taken > 0.5)
            .collect()
    }
}
