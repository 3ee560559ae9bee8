//! The extensive form: the design, every scenario and the objectives in one model.

use sha2::{Digest, Sha256};

use super::bounds::{Scale, Sizes};
use super::objectives::{Added, Anchor, Gauge, Objectives, VarianceForm};
use super::operations::{Operations, Purpose};
use super::plan::{Design, Plan};
use super::statistics::Odds;
use super::target::{MEAN, Target};
use crate::case::{Case, Standing};
use crate::program::{Block, Column, ColumnId, Model, Priced, Program, Sense, Term, block_suffix};

/// A cost, where a plan's total is in the hundreds, that no good plan pays much of. Analysts forbid
/// a lane with far larger numbers, beside which solvers lose the others.
const PROHIBITIVE: f64 = 1e6;
/// Solvers hold rows to 1e-7 or so. With a larger coefficient, or demands that span more than
/// `WIDEST_DEMANDS`, that is more than whole terms, and their bounds prove nothing.
const LARGEST_COEFFICIENT: f64 = 1e9;
const WIDEST_DEMANDS: f64 = 1e8;
/// A plan that costs this many times a typical total pays prohibitive prices, and they set the scale.
const MOST_TIMES_TYPICAL: f64 = 1e4;
/// Where the least-mean model's objective can lie without being scaled afresh.
const SAFE_OBJECTIVE: std::ops::Range<f64> = 1.0..1e11;
/// Values below this, in a model's units, are a solver's rounding of 0.
const NEGLIGIBLE: f64 = 1e-11;

/// What shapes a model besides its target.
#[derive(Debug, Clone)]
pub struct Framing {
    pub variance: VarianceForm,
    pub anchor: Option<Anchor>,
    /// Designs that the model may not choose.
    pub excluded: Vec<Design>,
    /// A design, and the scenarios that its best plan lets pass the budget. Telling the solver
    /// spares it a subset sum whose symmetry would stall it.
    pub settled: Option<(Design, Vec<bool>)>,
    /// The model only proposes designs and bounds, so prohibitive costs may be lowered.
    pub is_relaxation: bool,
}

impl Framing {
    /// For a model that is written once, with nothing known of its solution.
    pub fn fresh(quadratic: bool) -> Self {
        let variance = if quadratic { VarianceForm::Quadratic } else { VarianceForm::Tangents(Vec::new()) };
        Self { variance, anchor: None, excluded: Vec::new(), settled: None, is_relaxation: false }
    }
}

/// How many facilities differ from a design, as terms and a constant.
fn distance(built: &[ColumnId], design: &[bool]) -> (Vec<Term>, f64) {
    let terms = built.iter().zip(design).map(|(&column, &open)| (column, if open { -1.0 } else { 1.0 }));
    (terms.collect(), design.iter().filter(|&&open| open).count() as f64)
}

fn add_settled(program: &mut Program, built: &[ColumnId], over: &[ColumnId], (design, passes): &(Design, Vec<bool>)) {
    let (changes, open) = distance(built, design);
    for (scenario, (&column, &passes)) in over.iter().zip(passes).enumerate() {
        // Unless some facility differs, the scenario is on the side of the budget that is known.
        let terms = changes.iter().copied().chain([(column, if passes { 1.0 } else { -1.0 })]);
        program.add_row(format!("settled{}", block_suffix(scenario)), terms, Sense::AtLeast, f64::from(passes) - open);
    }
}

pub struct Size {
    pub columns: usize,
    pub binaries: usize,
    pub rows: usize,
}

pub struct Extensive<'a> {
    pub operations: Operations<'a>,
    core: Program,
    /// Each scenario's operating cost, unless that goes straight into the objective.
    operating_costs: Option<Vec<ColumnId>>,
    pub gauge: Gauge,
    stamp: ColumnId,
    /// The prohibitive cost, in this model's units.
    prohibitive: f64,
    /// Costs above that are lowered to it.
    clips_costs: bool,
    /// Its small demands or ordinary costs would be lost in a solver's tolerances.
    loses_small_numbers: bool,
}

/// How far a solver's word on a model can be taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Conditioning {
    Sound,
    /// Its bounds hold, but may never reach a plan that pays a prohibitive cost.
    Clipped,
    TooWide,
}

fn add_design(program: &mut Program, operations: &Operations, excluded: &[Design]) -> Vec<ColumnId> {
    let case = operations.case;
    let built: Vec<ColumnId> = (case.facilities.iter().enumerate())
        .map(|(index, facility)| {
            let (lower, upper) = (facility.standing == Standing::Open, facility.standing != Standing::Closed);
            let name = format!("build_{}", operations.names.facility(index));
            program.add_column(Column {
                lower: lower.into(),
                upper: upper.into(),
                branch_first: true,
                ..Column::binary(name)
            })
        })
        .collect();
    for (index, rule) in case.rules.iter().enumerate() {
        let count = || rule.facilities.iter().map(|&facility| (built[facility], 1.0));
        if rule.min > 0 {
            program.add_row(format!("rule{}_min", index + 1), count(), Sense::AtLeast, rule.min as f64);
        }
        if rule.max < rule.facilities.len() {
            program.add_row(format!("rule{}_max", index + 1), count(), Sense::AtMost, rule.max as f64);
        }
    }
    for (index, design) in excluded.iter().enumerate() {
        // At least one facility differs.
        let (changes, open) = distance(&built, design);
        program.add_row(format!("other{}", index + 1), changes, Sense::AtLeast, 1.0 - open);
    }
    built
}

/// A number from 1,000 to 9,999 and three decimals that tells this model's solutions from another's.
fn stamp_of(case: &Case, target: &Target, framing: &Framing) -> f64 {
    let quadratic = target.limits_variance() && matches!(framing.variance, VarianceForm::Quadratic);
    let mut hash = Sha256::new_with_prefix(&case.fingerprint);
    let aims = target.aims.iter().flat_map(|aim| aim.map_or([-1.0; 2], |aim| [aim.goal, aim.weight]));
    for number in
        aims.chain([target.budget.unwrap_or(-1.0), target.alpha, f64::from(target.spread as u8), quadratic.into()])
    {
        hash.update(number.to_le_bytes());
    }
    let number = hash.finalize().iter().take(4).fold(0_u32, |number, &byte| number << 8 | u32::from(byte));
    f64::from(1_000_000 + number % 9_000_000) / 1000.0
}

impl<'a> Extensive<'a> {
    pub fn new(case: &'a Case, sizes: &Sizes, target: &Target, framing: &Framing) -> Self {
        // With hard limits alone there is no `w`, and the mean is the first thing to improve.
        let unweighted = target.weighted().next().is_none().then(|| target.least(MEAN, target.caps(0.0)));
        let mean_limit = unweighted.and(target.aims[MEAN]);
        let target = unweighted.as_ref().unwrap_or(target);
        let mean_alone = target.is_mean_alone() && mean_limit.is_none();
        let known_mean = framing.anchor.map(|anchor| anchor.point[MEAN]);
        let (own_units, by_total) = (sizes.mean_scale(), sizes.goal_scale(known_mean));
        let own_units_do = known_mean.is_none_or(|mean| SAFE_OBJECTIVE.contains(&(mean / own_units.money)));
        let scale = if mean_alone && own_units_do { own_units } else { by_total };
        let operations = Operations::new(case, sizes, scale, Purpose::of(target, sizes));
        // Lower costs only relax a model, unless they are what it wastes money on.
        let wastes_on_flows = || (0..case.economies.len()).any(|economy| case.dearest_shortage(economy).is_none());
        let clips_costs = framing.is_relaxation && !(target.limits_variance() && wastes_on_flows());
        let most_outlay = if clips_costs { PROHIBITIVE * by_total.money } else { f64::INFINITY };

        let mut core = Program::default();
        let built = add_design(&mut core, &operations, &framing.excluded);
        let investment: Vec<Term> = built
            .iter()
            .zip(&case.facilities)
            .map(|(&column, facility)| (column, facility.fixed_cost.min(most_outlay) / scale.money))
            .collect();
        let (operating_costs, gauge) = if mean_alone {
            investment.iter().for_each(|&(column, cost)| core.columns[column.0].cost = cost);
            let origin = target.attainment([0.0; 3]);
            (None, Gauge { origin, step: scale.money / target.aims[MEAN].map_or(1.0, |aim| aim.weight) })
        } else {
            let (odds, Framing { variance, anchor, .. }) = (&Odds::of(case), framing);
            let objectives = Objectives { target, odds, sizes, money: scale.money, anchor: *anchor, variance };
            let Added { operating, over, gauge } = objectives.add_to(&mut core, &investment);
            framing.settled.iter().for_each(|settled| add_settled(&mut core, &built, &over, settled));
            if let Some(limit) = mean_limit {
                core.add_row(
                    "limit_mean",
                    [(ColumnId(built.len()), gauge.step / scale.money)],
                    Sense::AtMost,
                    limit.goal / scale.money,
                );
            }
            (Some(operating), gauge)
        };
        let stamp = stamp_of(case, target, framing);
        let stamp = core.add_column(Column::within("stamp", stamp, stamp));
        let prohibitive = PROHIBITIVE * (by_total.money / by_total.quantity) / (scale.money / scale.quantity);
        let loses_small_numbers = sizes.demand_range > WIDEST_DEMANDS
            || known_mean.is_some_and(|mean| mean > MOST_TIMES_TYPICAL * sizes.typical_total);
        Self { operations, core, operating_costs, gauge, stamp, prohibitive, clips_costs, loses_small_numbers }
    }

    pub fn model(&self, name: &str) -> Model<'_> {
        let Scale { money, quantity } = self.operations.scale;
        let objective = match self.operating_costs {
            None => "The objective is the expected cost.".to_owned(),
            Some(_) => format!("The attainment level is {:e} + {:e} * w.", self.gauge.origin, self.gauge.step),
        };
        let comments = vec![
            format!("One unit here is {money:e} of the case's money, or {quantity:e} of its quantities."),
            objective,
            "build_F: facility F is built. ship_A_B_P: flow of product P from A to B.".to_owned(),
            "short_C_P: shortfall at customer C. add_F: expansion. _sN: in scenario N.".to_owned(),
            "stamp: a fixed number that ties a solution to this model.".to_owned(),
        ];
        let block = Box::new(|scenario| self.block(scenario));
        let block_count = self.operations.case.scenarios.len();
        Model { name: name.to_owned(), comments, core: self.core.clone(), block_count, block }
    }

    fn block(&self, scenario: usize) -> Block {
        let mut block = self.operations.block(scenario);
        if self.clips_costs {
            block.cost.iter_mut().for_each(|cost| *cost = cost.min(self.prohibitive));
        }
        match &self.operating_costs {
            Some(columns) => Block { priced: Priced::Row { total: columns[scenario] }, ..block },
            None => block,
        }
    }

    pub fn conditioning(&self) -> Conditioning {
        let case = self.operations.case;
        // Supplier states share their economy's costs and links, and the first state's scenarios come first.
        let blocks = (0..case.economies.len()).map(|scenario| self.operations.block(scenario));
        let mut largest =
            self.core.rows.iter().flat_map(|row| &row.terms).fold(0.0, |most, term| term.1.abs().max(most));
        let mut has_prohibitive = false;
        for block in blocks {
            largest = block.links.iter().fold(largest, |most, link| link.coefficient.abs().max(most));
            has_prohibitive |= block.cost.iter().any(|&cost| cost > self.prohibitive);
        }
        match () {
            () if largest > LARGEST_COEFFICIENT || self.loses_small_numbers => Conditioning::TooWide,
            () if has_prohibitive && !self.clips_costs => Conditioning::TooWide,
            () if has_prohibitive => Conditioning::Clipped,
            () => Conditioning::Sound,
        }
    }

    pub fn size(&self) -> Size {
        let (core, layout, scenarios) = (&self.core, self.operations.layout(), self.operations.case.scenarios.len());
        let block_rows = layout.rows.len() + usize::from(self.operating_costs.is_some());
        Size {
            columns: core.columns.len() + scenarios * layout.columns.len(),
            binaries: core.columns.iter().filter(|column| column.integer).count(),
            rows: core.rows.len() + usize::from(core.quadratic.is_some()) + scenarios * block_rows,
        }
    }

    pub fn core(&self) -> &Program {
        &self.core
    }

    /// The target's `w` at a value of the model's objective.
    pub fn attainment(&self, objective: f64) -> f64 {
        self.gauge.origin + self.gauge.step * objective
    }

    pub fn stamp(&self) -> f64 {
        self.core.columns[self.stamp.0].lower
    }

    /// Whether these values were found for this very model.
    pub fn bears_stamp(&self, values: &[f64]) -> bool {
        (values[self.stamp.0] - self.stamp()).abs() < 4e-4
    }

    pub fn design(&self, values: &[f64]) -> Design {
        values[..self.operations.case.facilities.len()].iter().map(|&built| built > 0.5).collect()
    }

    pub fn plan(&self, values: &[f64]) -> Plan {
        let (first, width) = (self.core.columns.len(), self.operations.activities.len());
        let operation = |scenario: usize| {
            let own = values[first + scenario * width..][..width].iter();
            self.operations.operation(&Vec::from_iter(own.map(|&value| if value > NEGLIGIBLE { value } else { 0.0 })))
        };
        Plan {
            design: self.design(values),
            operations: (0..self.operations.case.scenarios.len()).map(operation).collect(),
        }
    }
}
