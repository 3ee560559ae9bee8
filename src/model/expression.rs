//! The algebra that features are written in: numbers that differ by scenario and period, sums of columns, and limits.

use std::ops::{Add, Mul, Sub};
use std::sync::Arc;

use super::situation::Situation;
use crate::case::{ProductId, Varying, When};
use crate::ids::DecisionId;
use crate::program::{ColumnId, Sense, Term};
use crate::two_stage::Gate;

/// A number that may differ by scenario and period. NaN stands for one that the case doesn't state.
#[derive(Clone)]
pub enum Number<'a> {
    Constant(f64),
    Parameter(&'a Varying, ProductId),
    Formula(Arc<dyn Fn(&Situation) -> f64 + Send + Sync + 'a>),
}

/// A parameter's value for one product.
pub fn of_product(parameter: &Varying, product: ProductId) -> Number<'_> {
    if parameter.varies_by_period_or_economy() {
        Number::Parameter(parameter, product)
    } else {
        Number::Constant(parameter.at(product, When::default()))
    }
}

/// The value of a parameter that doesn't vary by product.
pub fn value_of(parameter: &Varying) -> Number<'_> {
    of_product(parameter, ProductId::default())
}

pub fn formula<'a>(value: impl Fn(&Situation) -> f64 + Send + Sync + 'a) -> Number<'a> {
    Number::Formula(Arc::new(value))
}

/// A number that follows from these parameters alone, and so is a constant if they are.
pub fn derived<'a, 'p>(
    parameters: impl IntoIterator<Item = &'p Varying>,
    value: impl Fn(When) -> f64 + Send + Sync + 'a,
) -> Number<'a> {
    if parameters.into_iter().any(Varying::varies_by_period_or_economy) {
        formula(move |situation| value(situation.when))
    } else {
        Number::Constant(value(When::default()))
    }
}

impl Mul<f64> for Number<'_> {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(factor * value),
            varying => formula(move |situation| factor * varying.at(situation)),
        }
    }
}

impl<'a> Number<'a> {
    #[inline]
    pub fn at(&self, situation: &Situation) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Parameter(parameter, product) => parameter.at(*product, situation.when),
            Self::Formula(value) => value(situation),
        }
    }

    /// Whether it passes a test in any scenario and period. A formula is assumed to pass.
    pub fn ever(&self, test: impl Fn(f64) -> bool) -> bool {
        match self {
            Self::Constant(value) => test(*value),
            Self::Parameter(parameter, product) => parameter.of_product(*product).any(test),
            Self::Formula(_) => true,
        }
    }

    /// The sum of these columns, times this number.
    pub fn times<'c>(self, columns: impl IntoIterator<Item = &'c ColumnId>) -> Sum<'a> {
        let terms = columns.into_iter().map(|&column| (column, self.clone())).collect();
        Sum { terms }
    }
}

/// The left side of a row: recourse columns, each times a number.
#[derive(Default)]
pub struct Sum<'a> {
    pub terms: Vec<(ColumnId, Number<'a>)>,
}

impl Sum<'_> {
    /// `None` if some number isn't the same in every scenario and period.
    pub fn constant_terms(&self) -> Option<Vec<Term>> {
        let mut terms = Vec::with_capacity(self.terms.len());
        for (column, number) in &self.terms {
            let Number::Constant(value) = number else { return None };
            terms.push((*column, *value));
        }
        Some(terms)
    }
}

pub fn sum<'a, 'c>(columns: impl IntoIterator<Item = &'c ColumnId>) -> Sum<'a> {
    Number::Constant(1.0).times(columns)
}

impl Add for Sum<'_> {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self
    }
}

impl Sub for Sum<'_> {
    type Output = Self;

    fn sub(mut self, other: Self) -> Self {
        let negated = other.terms.into_iter().map(|(column, number)| (column, number * -1.0));
        self.terms.extend(negated);
        self
    }
}

impl std::iter::Sum for Sum<'_> {
    fn sum<Sums: Iterator<Item = Self>>(sums: Sums) -> Self {
        sums.fold(Self::default(), Add::add)
    }
}

/// The right side of a row: a number, plus decisions that are each times a number.
pub struct Limit<'a> {
    pub constant: Number<'a>,
    pub decisions: Vec<(DecisionId, Number<'a>)>,
}

impl<'a> From<Number<'a>> for Limit<'a> {
    fn from(constant: Number<'a>) -> Self {
        Self {
            constant,
            decisions: Vec::new(),
        }
    }
}

impl From<f64> for Limit<'_> {
    fn from(constant: f64) -> Self {
        Number::Constant(constant).into()
    }
}

impl<'a> Mul<DecisionId> for Number<'a> {
    type Output = Limit<'a>;

    fn mul(self, decision: DecisionId) -> Limit<'a> {
        self * Gate::from(decision)
    }
}

impl<'a> Mul<Gate> for Number<'a> {
    type Output = Limit<'a>;

    fn mul(self, gate: Gate) -> Limit<'a> {
        let decisions = gate
            .decisions()
            .map(|decision| (DecisionId(decision), self.clone()))
            .collect();
        Limit {
            constant: Number::Constant(0.0),
            decisions,
        }
    }
}

/// Where there is no decision to take, the limit is the number itself.
impl<'a> Mul<Option<DecisionId>> for Number<'a> {
    type Output = Limit<'a>;

    fn mul(self, decision: Option<DecisionId>) -> Limit<'a> {
        match decision {
            Some(decision) => self * decision,
            None => self.into(),
        }
    }
}

/// The limits must have no constants.
impl std::iter::Sum for Limit<'_> {
    fn sum<Limits: Iterator<Item = Self>>(limits: Limits) -> Self {
        limits.flat_map(|limit| limit.decisions).collect()
    }
}

impl<'a> FromIterator<(DecisionId, Number<'a>)> for Limit<'a> {
    fn from_iter<Terms: IntoIterator<Item = (DecisionId, Number<'a>)>>(terms: Terms) -> Self {
        Self {
            constant: Number::Constant(0.0),
            decisions: terms.into_iter().collect(),
        }
    }
}

/// How the left side of a row compares with its right side.
pub enum Relation<Right> {
    AtMost(Right),
    AtLeast(Right),
    Equals(Right),
}

impl<Right> Relation<Right> {
    pub fn split(self) -> (Sense, Right) {
        match self {
            Self::AtMost(limit) => (Sense::AtMost, limit),
            Self::AtLeast(limit) => (Sense::AtLeast, limit),
            Self::Equals(limit) => (Sense::Equal, limit),
        }
    }
}
