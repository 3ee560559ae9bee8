//! What a sweep is asked to do.

use serde::{Deserialize, Serialize};

use crate::case::{Distinction, Parameter, WhatIf};
use crate::text::exact;

/// One number of a case, and the range that it is moved over.
///
/// ```
/// use scdgen::{Parameter, Sweep};
///
/// let growth = Sweep::multiplying(Parameter::new("customers", "demand"), 0.8, 1.5).steps(7);
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[must_use]
pub struct Sweep {
    pub(crate) parameter: Box<Parameter>,
    pub(crate) is_factor: bool,
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) steps: usize,
    pub(crate) distinction: Distinction,
}

impl Sweep {
    /// The parameter takes each value from `low` to `high`.
    pub fn setting(parameter: Parameter, low: f64, high: f64) -> Self {
        Self {
            parameter: Box::new(parameter),
            is_factor: false,
            low,
            high,
            steps: 10,
            distinction: Distinction::Contracts,
        }
    }

    /// It is multiplied by each factor from `low` to `high`.
    pub fn multiplying(parameter: Parameter, low: f64, high: f64) -> Self {
        Self {
            is_factor: true,
            ..Self::setting(parameter, low, high)
        }
    }

    /// Into how many equal steps the range is cut before the changes are looked for; 10 by default.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    /// What counts as a change of design; [`Distinction::Contracts`] by default.
    pub fn distinct(self, distinction: Distinction) -> Self {
        Self { distinction, ..self }
    }

    pub(crate) fn at(&self, value: f64) -> WhatIf {
        let parameter = Parameter::clone(&self.parameter);
        let change = if self.is_factor {
            parameter.multiply(value)
        } else {
            parameter.set(exact(value))
        };
        WhatIf::new(&format!("the sweep at {}", exact(value)), [change])
    }

    pub(crate) fn label(&self) -> String {
        let prefix = if self.is_factor { "the factor on " } else { "" };
        format!("{prefix}{}", self.parameter.label())
    }
}
