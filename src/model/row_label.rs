//! What a row of the recourse LP stands for, and how it is told to a planner whose case is infeasible.

use super::names::Tokens;
use super::situation::Situation;
use crate::case::{Case, NetworkDesign, ProductId, Subject};
use crate::two_stage::RowRole;

#[derive(Debug, PartialEq, Eq)]
pub struct RowKind {
    /// The start of the row's name in a model file.
    pub prefix: &'static str,
    /// What a manifest's legend calls it.
    pub legend: &'static str,
    /// Whether it limits decisions alone, and so is kept although it has no columns.
    pub is_on_decisions: bool,
    /// Whether its left side is summed over all periods.
    pub spans_periods: bool,
    pub role: RowRole,
}

/// A plain limit on one period.
pub const fn row_kind(prefix: &'static str, legend: &'static str) -> RowKind {
    RowKind {
        prefix,
        legend,
        is_on_decisions: false,
        spans_periods: false,
        role: RowRole::Limit,
    }
}

type DescribeLimit<'a> = Box<dyn Fn(&Situation, &NetworkDesign) -> Option<String> + Send + Sync + 'a>;
type DescribeViolation<'a> = Box<dyn Fn(&Situation, f64) -> String + Send + Sync + 'a>;

pub struct RowLabel<'a> {
    pub kind: &'static RowKind,
    pub subject: Subject,
    pub product: Option<ProductId>,
    /// Set by [`Self::limiting`].
    pub describe_limit: Option<DescribeLimit<'a>>,
    /// Set by [`Self::elastic`].
    pub describe_violation: Option<DescribeViolation<'a>>,
}

impl RowKind {
    pub const fn with_role(self, role: RowRole) -> Self {
        Self { role, ..self }
    }

    pub fn of<'a>(&'static self, subject: impl Into<Subject>) -> RowLabel<'a> {
        RowLabel {
            kind: self,
            subject: subject.into(),
            product: None,
            describe_limit: None,
            describe_violation: None,
        }
    }

    pub fn of_product<'a>(&'static self, subject: impl Into<Subject>, product: ProductId) -> RowLabel<'a> {
        RowLabel {
            product: Some(product),
            ..self.of(subject)
        }
    }
}

impl<'a> RowLabel<'a> {
    /// Names the row for a design that it holds back, to follow "It is limited by".
    pub fn limiting(self, words: impl Fn(&Situation, &NetworkDesign) -> Option<String> + Send + Sync + 'a) -> Self {
        Self {
            describe_limit: Some(Box::new(words)),
            ..self
        }
    }

    /// Marks a row that some design may be unable to keep, with a clause for what its left side lacks.
    pub fn elastic(self, words: impl Fn(&Situation, f64) -> String + Send + Sync + 'a) -> Self {
        Self {
            describe_violation: Some(Box::new(words)),
            ..self
        }
    }

    pub fn is_elastic(&self) -> bool {
        self.describe_violation.is_some()
    }

    pub fn name(&self, tokens: &Tokens) -> String {
        tokens.name(self.kind.prefix, self.subject, self.product)
    }

    pub fn legend<'c>(&self, case: &'c Case) -> Vec<&'c str> {
        case.legend(self.kind.legend, self.subject, self.product)
    }
}

/// Names a limit with its value, as in "the capacity of Lyon (200)". An infinite one holds no plan back.
pub fn describe_if_finite(what: &str, limit: f64) -> Option<String> {
    limit.is_finite().then(|| format!("{what} ({limit})"))
}
