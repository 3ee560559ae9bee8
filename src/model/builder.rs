//! Takes the features' declarations: decisions, columns with their costs, bounds and gates, and rows.
//!
//! Columns and rows are declared once, and stand for those of every period. A decision is named by its choice's place
//! among those of one node, and stands for that choice at every node of the [`DecisionTree`].

use std::ops::Range;

use typed_index_collections::TiVec;

use super::activity::{Activities, Activity};
use super::expression::{Limit, Number, Relation, Sum};
use super::names::{Tokens, period_suffix};
use super::row_label::RowLabel;
use super::situation::Situation;
use crate::case::{Case, Choice, DecisionNode, DecisionTree, PeriodId, SizeId};
use crate::ids::{DecisionId, ScenarioId};
use crate::program::{ColumnId, Sense, Term};
use crate::two_stage::{Branches, Decision, EarlierColumn, FirstStage, Gate, Gates};

/// A number for each column, to which any feature can contribute.
#[derive(Default)]
pub struct PerColumn<'a> {
    /// The contributions that are the same in every scenario and period, already combined.
    constant: Vec<f64>,
    /// Each other contribution, and how many of `varying_columns` it goes to.
    varying: Vec<(Number<'a>, usize)>,
    /// The columns of each varying contribution in turn.
    varying_columns: Vec<u32>,
}

impl<'a> PerColumn<'a> {
    fn include(&mut self, columns: &[ColumnId], number: Number<'a>, combine: fn(f64, f64) -> f64) {
        if let Number::Constant(value) = number {
            for &ColumnId(column) in columns {
                self.constant[column] = combine(self.constant[column], value);
            }
        } else if !columns.is_empty() {
            self.varying_columns
                .extend(columns.iter().map(|column| column.0 as u32));
            self.varying.push((number, columns.len()));
        }
    }

    fn at(&self, situation: &Situation, combine: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        let mut values = self.constant.clone();
        let mut columns = self.varying_columns.iter();
        for (number, count) in &self.varying {
            let value = number.at(situation);
            for &column in columns.by_ref().take(*count) {
                values[column as usize] = combine(values[column as usize], value);
            }
        }
        values
    }
}

/// The terms of a row on the columns of its own period.
pub enum LeftSide<'a> {
    Constant(Vec<Term>),
    /// Some coefficient may differ by scenario or period.
    Varying(Sum<'a>),
}

pub struct RecourseRow<'a> {
    pub label: RowLabel<'a>,
    pub left: LeftSide<'a>,
    /// The columns of earlier periods that are added to the left side: the state that goes into this one.
    pub incoming: Vec<EarlierColumn>,
    pub sense: Sense,
    pub limit: Limit<'a>,
}

pub struct ModelBuilder<'a> {
    pub case: &'a Case,
    pub tokens: Tokens,
    /// Whether a customer can be sent products that it never wants.
    pub sends_unwanted: bool,
    /// Its decisions are in the order of `tree`.
    pub first_stage: FirstStage,
    pub tree: DecisionTree,
    /// What each decision of a node stands for, ascending.
    pub(super) choices: Vec<Choice>,
    /// For each size, the decisions of which one is taken if its facility is open at it.
    pub(super) size_states: TiVec<SizeId, Range<usize>>,
    pub(super) activities: Activities,
    pub(super) gates: Gates,
    costs: PerColumn<'a>,
    bounds: PerColumn<'a>,
    /// The columns that any plan can raise without limit, each with its unit cost.
    pub(super) waste_columns: Vec<(ColumnId, Number<'a>)>,
    pub(super) rows: Vec<RecourseRow<'a>>,
}

/// Ends the names of a node's decisions, and of the rows on them.
fn node_suffix(case: &Case, tree: &DecisionTree, node: DecisionNode) -> String {
    let of_period = period_suffix(case, node.period);
    if tree.is_shared(node) {
        of_period
    } else {
        format!("{of_period}_b{}", tree.number_of(node))
    }
}

/// What the methods must know of a tree that branches. No decision has a price yet.
fn branches_of(tree: &DecisionTree) -> Branches {
    let nodes = tree.nodes();
    let path_of = |scenario| tree.path_of(ScenarioId(scenario)).map(|node| node.index).collect();
    Branches {
        parents: nodes.iter().map(|&node| Some(tree.parent(node)?.index)).collect(),
        width: tree.decisions_of(nodes[0]).len(),
        paths: (0..tree.scenario_count()).map(path_of).collect(),
        trunk: nodes.iter().filter(|&&node| tree.is_shared(node)).count(),
        prices: vec![0.0; tree.decision_count()],
    }
}

/// What a cost that is paid at a node adds to those of the scenarios that pass it.
fn discounted(case: &Case, node: DecisionNode, cost: impl Fn(PeriodId) -> f64) -> f64 {
    case.periods[node.period].discount_factor * cost(node.period)
}

impl<'a> ModelBuilder<'a> {
    pub fn new(case: &'a Case, sends_unwanted: bool) -> Self {
        let tokens = Tokens::of(case);
        let choices = case.choices();
        let tree = DecisionTree::of(case, choices.len());
        let mut first_stage = FirstStage {
            // With nothing to decide, it makes no difference when that is done.
            branches: (tree.branches() && !choices.is_empty()).then(|| branches_of(&tree)),
            ..FirstStage::default()
        };
        for &node in tree.nodes() {
            let suffix = node_suffix(case, &tree, node);
            for &choice in &choices {
                first_stage.add_decision(Decision::free(tokens.of_choice(choice) + &suffix, 0.0));
            }
        }
        Self {
            case,
            tokens,
            sends_unwanted,
            first_stage,
            tree,
            size_states: size_states(case, &choices),
            choices,
            activities: Activities::default(),
            gates: Gates::default(),
            costs: PerColumn::default(),
            bounds: PerColumn::default(),
            waste_columns: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// The nodes that decisions belong to, as a list that a feature can go through while it changes the model.
    pub fn nodes(&self) -> Vec<DecisionNode> {
        self.tree.nodes().to_vec()
    }

    /// `None` where the case leaves no such choice.
    pub fn decision(&self, choice: Choice) -> Option<DecisionId> {
        self.choices.binary_search(&choice).ok().map(DecisionId)
    }

    pub fn decision_mut(&mut self, node: DecisionNode, decision: DecisionId) -> &mut Decision {
        self.first_stage.decision_mut(self.tree.place(node, decision))
    }

    /// Takes or leaves a decision at every node, or frees it if `taken` is `None`.
    pub fn fix_decision(&mut self, decision: DecisionId, taken: Option<bool>) {
        for &node in self.tree.nodes() {
            self.first_stage.decision_mut(self.tree.place(node, decision)).fixed = taken;
        }
    }

    /// Adds to what a decision costs the scenarios that pass a node.
    fn charge_at(&mut self, node: DecisionNode, decision: DecisionId, price: f64) {
        let place = self.tree.place(node, decision);
        self.first_stage.decision_mut(place).cost += self.tree.probability(node) * price;
        if let Some(branches) = &mut self.first_stage.branches {
            branches.prices[place.0] += price;
        }
    }

    /// Adds a cost for each period in which a decision is taken.
    pub fn charge_decision(&mut self, decision: DecisionId, cost: impl Fn(PeriodId) -> f64) {
        for node in self.nodes() {
            self.charge_at(node, decision, discounted(self.case, node, &cost));
        }
    }

    /// Adds a cost for the first period in which a decision is taken. Rows must keep it taken from then on.
    pub fn charge_start(&mut self, decision: DecisionId, cost: impl Fn(PeriodId) -> f64) {
        for node in self.nodes() {
            // Taking it at a node costs a start there, and saves one at whichever child comes next.
            let next = self.tree.children(node).first();
            let saved = next.map_or(0.0, |&child| discounted(self.case, child, &cost));
            self.charge_at(node, decision, discounted(self.case, node, &cost) - saved);
        }
    }

    /// Adds a row on the decisions of one node.
    pub fn add_design_row(
        &mut self,
        name: &str,
        node: DecisionNode,
        terms: impl IntoIterator<Item = (DecisionId, f64)>,
        sense: Sense,
        rhs: f64,
    ) {
        let name = format!("{name}{}", node_suffix(self.case, &self.tree, node));
        let placed = |(decision, coefficient)| (self.tree.place(node, decision), coefficient);
        self.first_stage
            .add_row(name, terms.into_iter().map(placed), sense, rhs);
    }

    /// Adds a row on the decisions of a node and those of its parent, unless it has none.
    pub fn add_row_with_parent(
        &mut self,
        name: &str,
        node: DecisionNode,
        own: &[(DecisionId, f64)],
        before: &[(DecisionId, f64)],
        sense: Sense,
        rhs: f64,
    ) {
        let Some(parent) = self.tree.parent(node) else { return };
        let name = format!("{name}{}", node_suffix(self.case, &self.tree, node));
        let mut terms = Vec::new();
        for (node, node_terms) in [(node, own), (parent, before)] {
            terms.extend(
                node_terms
                    .iter()
                    .map(|&(decision, coefficient)| (self.tree.place(node, decision), coefficient)),
            );
        }
        self.first_stage.add_row(name, terms, sense, rhs);
    }

    /// Adds rows that hold a decision, at each node that has a parent, at least or at most at its value there.
    pub fn link_to_parent(&mut self, name: &str, decision: DecisionId, sense: Sense) {
        for node in self.nodes() {
            self.add_row_with_parent(name, node, &[(decision, 1.0)], &[(decision, -1.0)], sense, 0.0);
        }
    }

    /// Adds a quantity of at least 0, which needs a [`Self::bound`]. `gates` are the decisions without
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

    /// Each column's unit cost, which is NaN for one that can't be used.
    pub fn costs_at(&self, situation: &Situation) -> Vec<f64> {
        self.costs.at(situation, |sum, cost| sum + cost)
    }

    /// Promises the search that no plan needs more of any of these columns. That is no constraint.
    pub fn bound(&mut self, columns: &[ColumnId], most: Number<'a>) {
        self.bounds.include(columns, most, f64::min);
    }

    /// The least of the bounds that each column was given.
    pub fn bounds_at(&self, situation: &Situation) -> Vec<f64> {
        self.bounds.at(situation, f64::min)
    }

    /// Says that any plan can raise this column without limit, at this cost.
    pub fn allow_waste(&mut self, column: ColumnId, unit_cost: Number<'a>) {
        self.waste_columns.push((column, unit_cost));
    }

    /// Adds a row. One without columns is left out, unless it can fail to hold.
    pub fn add_row(&mut self, label: RowLabel<'a>, sum: Sum<'a>, relation: Relation<impl Into<Limit<'a>>>) {
        self.add_row_with_incoming(label, Vec::new(), sum, relation);
    }

    /// Adds a row whose left side also has the values of the `incoming` columns, where there are such periods.
    pub fn add_row_with_incoming(
        &mut self,
        label: RowLabel<'a>,
        incoming: Vec<EarlierColumn>,
        sum: Sum<'a>,
        relation: Relation<impl Into<Limit<'a>>>,
    ) {
        let has_columns = !sum.terms.is_empty() || !incoming.is_empty();
        if !has_columns && !label.is_elastic() && !label.kind.is_on_decisions {
            return;
        }
        let left = match sum.constant_terms() {
            Some(terms) => LeftSide::Constant(terms),
            None => LeftSide::Varying(sum),
        };
        let (sense, limit) = relation.split();
        self.rows.push(RecourseRow {
            label,
            left,
            incoming,
            sense,
            limit: limit.into(),
        });
    }
}

/// The states of each size: its own decision, or one for each level if its facility pools its stock. What a unit costs
/// at a facility then follows from its one state, as the search by prices needs.
fn size_states(case: &Case, choices: &[Choice]) -> TiVec<SizeId, Range<usize>> {
    let states = |size: SizeId| match choices.binary_search(&Choice::Level(size, 0)) {
        Ok(first) => first..first + case.level_count(),
        Err(_) => size.0..size.0 + 1,
    };
    case.sizes.keys().map(states).collect()
}
