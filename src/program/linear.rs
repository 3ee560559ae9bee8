//! Columns, rows and at most one diagonal quadratic row.

/// A column's position in its program.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ColumnId(pub usize);

/// A column and its coefficient.
pub type Term = (ColumnId, f64);

#[derive(Debug, Clone)]
pub struct Column {
    /// The name is unique, has only ASCII letters, digits and `_`, and is safe in every reader.
    pub name: String,
    pub lower: f64,
    pub upper: f64,
    pub cost: f64,
    pub integer: bool,
    /// Whether a solver does well to branch on it before the other integers.
    pub branch_first: bool,
}

impl Column {
    pub fn within(name: impl Into<String>, lower: f64, upper: f64) -> Self {
        Self {
            name: name.into(),
            lower,
            upper,
            cost: 0.0,
            integer: false,
            branch_first: false,
        }
    }

    pub fn nonnegative(name: impl Into<String>) -> Self {
        Self::within(name, 0.0, f64::INFINITY)
    }

    pub fn free(name: impl Into<String>) -> Self {
        Self::within(name, f64::NEG_INFINITY, f64::INFINITY)
    }

    pub fn binary(name: impl Into<String>) -> Self {
        Self {
            integer: true,
            ..Self::within(name, 0.0, 1.0)
        }
    }

    pub fn costing(self, cost: f64) -> Self {
        Self { cost, ..self }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sense {
    AtMost,
    AtLeast,
    Equal,
}

impl Sense {
    /// The least and the most that a row's activity may be.
    pub fn range(self, rhs: f64) -> (f64, f64) {
        match self {
            Self::AtMost => (f64::NEG_INFINITY, rhs),
            Self::AtLeast => (rhs, f64::INFINITY),
            Self::Equal => (rhs, rhs),
        }
    }

    /// How far an activity lies outside a row's range, which is at most 0 if it lies inside.
    pub fn violation(self, activity: f64, rhs: f64) -> f64 {
        let (least, most) = self.range(rhs);
        (least - activity).max(activity - most)
    }

    /// The coefficient of the slack that makes an inequality an equation.
    pub fn slack_sign(self) -> Option<f64> {
        match self {
            Self::AtMost => Some(1.0),
            Self::AtLeast => Some(-1.0),
            Self::Equal => None,
        }
    }

    /// Weak duality needs each dual to have the sign that its row allows.
    pub fn allows_dual(self, dual: f64) -> bool {
        self.slack_sign().is_none_or(|sign| sign * dual <= 0.0)
    }
}

/// A row of a program.
#[derive(Debug, Clone)]
pub struct Constraint {
    pub name: String,
    /// The terms are ascending by column, with each column once and no zeros. There may be none.
    pub terms: Vec<Term>,
    pub sense: Sense,
    pub rhs: f64,
}

impl Constraint {
    pub fn new(name: impl Into<String>, terms: impl IntoIterator<Item = Term>, sense: Sense, rhs: f64) -> Self {
        let mut terms: Vec<Term> = terms.into_iter().collect();
        terms.sort_by_key(|&(column, _)| column);
        // Readers disagree on a repeated entry, so merge them here.
        terms.dedup_by(|(column, coefficient), (kept_column, kept_coefficient)| {
            let is_repeated = column == kept_column;
            if is_repeated {
                *kept_coefficient += *coefficient;
            }
            is_repeated
        });
        terms.retain(|&(_, coefficient)| coefficient != 0.0);
        Self {
            name: name.into(),
            terms,
            sense,
            rhs,
        }
    }

    /// The terms, with each column as a plain index.
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.terms.iter().map(|&(ColumnId(column), value)| (column, value))
    }
}

/// `Σ coefficient × column² + linear ≤ linear.rhs`, with positive coefficients on continuous columns.
#[derive(Debug, Clone)]
pub struct QuadraticRow {
    pub squares: Vec<Term>,
    pub linear: Constraint,
}

#[derive(Debug, Clone, Default)]
pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Constraint>,
    pub quadratic: Option<QuadraticRow>,
}

impl Program {
    pub fn add_column(&mut self, column: Column) -> ColumnId {
        self.columns.push(column);
        ColumnId(self.columns.len() - 1)
    }

    pub fn add_row(
        &mut self,
        name: impl Into<String>,
        terms: impl IntoIterator<Item = Term>,
        sense: Sense,
        rhs: f64,
    ) -> usize {
        self.rows.push(Constraint::new(name, terms, sense, rhs));
        self.rows.len() - 1
    }
}
