//! What a row of the recourse LP stands for, and how it is told to a planner whose case is infeasible.

use super::names::Tokens;
use super::situation::Situation;
use crate::case::{Case, NetworkDesign, ProductId, Subject};
use crate::two_stage::RowRole;

#[derive(Debug, PartialEq, Eq)]
pub struct RowKind {
    /// Starts the row's name in a model file.
    pub prefix: &'static str,
    /// What a manifest's legend calls it.
    pub legend: &'static str,
    /// It holds back the decisions alone.
    pub is_on_decisions: bool,
    /// Its left side is summed over all periods.
    pub spans_periods: bool,
    pub role: RowRole,
}

pub const fn row_kind(prefix: &'static str, legend: &'static str) -> RowKind {
    RowKind {
        prefix,
        legend,
        is_on_decisions: false,
        spans_periods: false,
        role: RowRole::Limit,
    }
}

type Limiting<'a> = Box<dyn Fn(&Situation, &NetworkDesign) -> Option<String> + Send + Sync + 'a>;
type Lacking<'a> = Box<dyn Fn(&Situation, f64) -> String + Send + Sync + 'a>;

pub struct RowLabel<'a> {
    pub kind: &'static RowKind,
    pub subject: Subject,
    pub product: Option<ProductId>,
    pub limiting: Option<Limiting<'a>>,
    pub lacking: Option<Lacking<'a>>,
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
            limiting: None,
            lacking: None,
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
            limiting: Some(Box::new(words)),
            ..self
        }
    }

    /// Marks a row that some design may be unable to keep, with a clause for what its left side lacks.
    pub fn elastic(self, words: impl Fn(&Situation, f64) -> String + Send + Sync + 'a) -> Self {
        Self {
            lacking: Some(Box::new(words)),
            ..self
        }
    }

    pub fn name(&self, tokens: &Tokens) -> String {
        tokens.name(self.kind.prefix, self.subject, self.product)
    }

    pub fn legend<'c>(&self, case: &'c Case) -> Vec<&'c str> {
        case.legend(self.kind.legend, self.subject, self.product)
    }
}
