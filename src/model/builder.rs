//! Takes the features' declarations: decisions, columns with their costs, bounds and gates, and rows.
//!
//! Decisions, columns and rows are declared once, and stand for those of every period.

use super::activity::{Activities, Activity};
use super::expression::{Limit, Number, Relation, Sum};
use super::names::{Tokens, period_suffix};
use super::row_label::RowLabel;
use super::situation::Situation;
use crate::case::{Case, Choice, DecisionNode, DecisionTree, PeriodId};
use crate::ids::DecisionId;
use crate::program::{ColumnId, Sense, Term};
use crate::two_stage::{Decision, FirstStage, Gate, Gates};

/// A number for each column, to which any feature can contribute.
#[derive(Default)]
pub struct PerColumn<'a> {
    /// What is the same in every scenario, already combined.
    constant: Vec<f64>,
    /// The rest: a number, and how many of `columns` it goes to.
    varying: Vec<(Number<'a>, usize)>,
    columns: Vec<u32>,
}

impl<'a> PerColumn<'a> {
    fn include(&mut self, columns: &[ColumnId], number: Number<'a>, combine: fn(f64, f64) -> f64) {
        if let Number::Constant(value) = number {
            columns
                .iter()
                .for_each(|column| self.constant[column.0] = combine(self.constant[column.0], value));
        } else if !columns.is_empty() {
            self.columns.extend(columns.iter().map(|column| column.0 as u32));
            self.varying.push((number, columns.len()));
        }
    }

    pub fn at(&self, situation: &Situation, combine: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let mut values = self.constant.clone();
        let mut columns = self.columns.iter();
        for (number, count) in &self.varying {
            let value = number.at(situation);
            for &column in columns.by_ref().take(*count) {
                values[column as usize] = combine(values[column as usize], value);
            }
        }
        values
    }
}

pub struct RecourseRow<'a> {
    pub label: RowLabel<'a>,
    /// The left side is in one of these two: as plain numbers unless they may differ by scenario or period.
    pub terms: Vec<Term>,
    pub sum: Sum<'a>,
    /// The columns of the period before that are added to the sum.
    pub carried: Vec<ColumnId>,
    pub sense: Sense,
    pub limit: Limit<'a>,
}

pub struct ModelBuilder<'a> {
    pub case: &'a Case,
    pub tokens: Tokens,
    /// Whether a customer can be sent products that it never wants.
    pub sends_unwanted: bool,
    /// The decisions of the first period, then those of the second, and so on.
    pub first_stage: FirstStage,
    /// What each decision of a period stands for, ascending.
    pub(super) choices: Vec<Choice>,
    pub tree: DecisionTree,
    pub(super) activities: Activities,
    pub(super) gates: Gates,
    pub(super) costs: PerColumn<'a>,
    pub(super) bounds: PerColumn<'a>,
    pub(super) waste_columns: Vec<(ColumnId, Number<'a>)>,
    pub(super) rows: Vec<RecourseRow<'a>>,
}

impl<'a> ModelBuilder<'a> {
    pub fn new(case: &'a Case, sends_unwanted: bool) -> Self {
        let tokens = Tokens::of(case);
        let choices = case.choices();
        let mut first_stage = FirstStage::default();
        let tree = DecisionTree::path(case.periods.len(), choices.len());
        for (node, choice) in tree.decisions(&choices) {
            let name = tokens.of_choice(choice) + &period_suffix(case, node.period);
            first_stage.add_decision(Decision::free(name, 0.0));
        }
        Self {
            case,
            first_stage,
            tokens,
            sends_unwanted,
            choices,
            tree,
            activities: Activities::default(),
            gates: Gates::default(),
            costs: PerColumn::default(),
            bounds: PerColumn::default(),
            waste_columns: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// `None` where the case leaves no such choice.
    pub fn decision(&self, choice: Choice) -> Option<DecisionId> {
        self.choices.binary_search(&choice).ok().map(DecisionId)
    }

    /// A decision's place in the first stage.
    pub fn in_period(&self, decision: DecisionId, period: PeriodId) -> DecisionId {
        self.tree.place(self.tree.node_in(period), decision)
    }

    pub fn decision_mut(&mut self, decision: DecisionId, period: PeriodId) -> &mut Decision {
        let place = self.in_period(decision, period);
        &mut self.first_stage.decisions[place.0]
    }

    /// Takes or leaves a decision in every period, unless `taken` is `None`.
    pub fn fix_decision(&mut self, decision: DecisionId, taken: Option<bool>) {
        for period in self.case.periods.keys() {
            self.decision_mut(decision, period).fixed = taken;
        }
    }

    /// Adds a cost for each period in which a decision is taken.
    pub fn charge_decision(&mut self, decision: DecisionId, cost: impl Fn(PeriodId) -> f64) {
        for (period, own) in self.case.periods.iter_enumerated() {
            self.decision_mut(decision, period).cost += own.discount_factor * cost(period);
        }
    }

    /// Adds a cost for the first period in which a decision is taken. Rows must keep it taken from then on.
    pub fn charge_start(&mut self, decision: DecisionId, cost: impl Fn(PeriodId) -> f64) {
        let discounted = |node: DecisionNode| self.case.periods[node.period].discount_factor * cost(node.period);
        // Taking it at a node costs that node's start, and saves those of its children.
        for &node in self.tree.nodes() {
            let saved: f64 = self.tree.children(node).iter().copied().map(discounted).sum();
            self.first_stage.decisions[self.tree.place(node, decision).0].cost += discounted(node) - saved;
        }
    }

    /// A row on the decisions of one period.
    pub fn add_design_row(
        &mut self,
        (name, period): (&str, PeriodId),
        terms: impl IntoIterator<Item = (DecisionId, f64)>,
        sense: Sense,
        rhs: f64,
    ) {
        let terms = Vec::from_iter(
            terms
                .into_iter()
                .map(|(decision, value)| (self.in_period(decision, period), value)),
        );
        self.first_stage
            .add_row(format!("{name}{}", period_suffix(self.case, period)), terms, sense, rhs);
    }

    /// A quantity of at least 0, which needs a [`Self::bound`]. `gates` are the decisions without
    /// which the rows hold it at 0.
    pub fn add_column(&mut self, activity: Activity, gates: impl IntoIterator<Item = Gate> + Clone) -> ColumnId {
        self.activities.push(activity);
        self.gates.push(gates);
        self.costs.constant.push(0.0);
        self.bounds.constant.push(f64::INFINITY);
        ColumnId(self.activities.len() - 1)
    }

    /// Adds to the columns' cost for each unit. Where that isn't stated, they can't be used.
    pub fn charge(&mut self, columns: &[ColumnId], unit_cost: Number<'a>) {
        self.costs.include(columns, unit_cost, |sum, cost| sum + cost);
    }

    /// No plan needs more of any of these columns. That is a promise to the search, and no constraint.
    pub fn bound(&mut self, columns: &[ColumnId], most: Number<'a>) {
        self.bounds.include(columns, most, f64::min);
    }

    /// Any plan can raise this column without limit, at this cost.
    pub fn allow_waste(&mut self, column: ColumnId, unit_cost: Number<'a>) {
        self.waste_columns.push((column, unit_cost));
    }

    /// A row without columns is left out, unless it can fail to hold.
    pub fn add_row(&mut self, label: RowLabel<'a>, sum: Sum<'a>, relation: Relation<impl Into<Limit<'a>>>) {
        self.add_row_after(label, &[], sum, relation);
    }

    /// A row whose left side starts with some columns of the period before, if there is one.
    pub fn add_row_after(
        &mut self,
        label: RowLabel<'a>,
        before: &[ColumnId],
        sum: Sum<'a>,
        relation: Relation<impl Into<Limit<'a>>>,
    ) {
        let (sense, limit) = relation.split();
        if !sum.0.is_empty() || !before.is_empty() || label.lacking.is_some() || label.kind.is_on_decisions {
            let (terms, sum) = sum
                .constant_terms()
                .map_or((Vec::new(), sum), |terms| (terms, Sum::default()));
            self.rows.push(RecourseRow {
                label,
                terms,
                sum,
                carried: before.to_vec(),
                sense,
                limit: limit.into(),
            });
        }
    }
}
