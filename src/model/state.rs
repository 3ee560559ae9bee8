//! State that is carried between periods: a quantity that comes out of one period, and goes into the next.
//!
//! This file lists the kinds of state, and answers what the rest of the model asks of any of them. A feature declares
//! the columns and the limits of its own kind.

use super::breakdown::CostKind;
use crate::case::{Case, FacilityId, ProductId, Site, Subject, When};
use crate::program::ColumnId;

/// Goods of one product that outlast a period.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Stock(FacilityId, ProductId),
}

/// What one of a state's columns counts. The value that goes into a period is the `Outgoing` of the period before.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StatePart {
    /// The value that comes out of a period.
    Outgoing,
    /// The value that goes into the first period.
    Initial,
    /// What a failure destroys of the value that goes in.
    Lost,
}

/// The columns of one state in a period.
#[derive(Debug, Clone, Copy)]
pub struct StateColumns {
    pub state: State,
    pub outgoing: ColumnId,
    /// `None` for a state that starts at 0.
    pub initial: Option<ColumnId>,
    /// `None` for a state that no failure can destroy.
    pub lost: Option<ColumnId>,
}

impl State {
    /// Every state whose goods would join a facility's balance of a product, whether or not the case allows it.
    pub fn arriving_at(facility: FacilityId, product: ProductId) -> impl Iterator<Item = Self> {
        std::iter::once(Self::Stock(facility, product))
    }

    /// Every state of a product, whether or not the case allows it.
    pub fn of_product(case: &Case, product: ProductId) -> impl Iterator<Item = Self> {
        case.facilities
            .keys()
            .flat_map(move |facility| Self::arriving_at(facility, product))
    }

    /// The states that arrive at a facility, and that the case allows in some period.
    pub fn allowed_at(case: &Case, facility: FacilityId) -> impl Iterator<Item = Self> {
        let states = case
            .products
            .keys()
            .flat_map(move |product| Self::arriving_at(facility, product));
        states.filter(|state| state.is_allowed(case))
    }

    pub fn is_any_allowed(case: &Case) -> bool {
        case.facilities
            .keys()
            .any(|facility| Self::allowed_at(case, facility).next().is_some())
    }

    fn is_allowed(self, case: &Case) -> bool {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].holding_cost.peak(product).is_some(),
        }
    }

    /// Whether it is allowed and has room for anything, and so has columns.
    pub fn can_hold(self, case: &Case) -> bool {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].holds(product),
        }
    }

    pub fn product(self) -> ProductId {
        match self {
            Self::Stock(_, product) => product,
        }
    }

    /// The facility whose balance its goods leave, in the period that they come out of.
    pub fn origin(self) -> FacilityId {
        match self {
            Self::Stock(facility, _) => facility,
        }
    }

    /// The facility whose balance its goods join, in the period that they go into. They are lost if it is down then.
    pub fn destination(self) -> FacilityId {
        match self {
            Self::Stock(facility, _) => facility,
        }
    }

    /// The value that goes into the first period, if its destination is open and works.
    pub fn initial(self, case: &Case, when: When) -> f64 {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].initial_stock.at(product, when),
        }
    }

    /// The least that a design can require to come out of a period.
    pub fn least(self, case: &Case, when: When) -> f64 {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].min_stock.at(product, when),
        }
    }

    /// The most that any design allows to come out of a period.
    pub fn room(self, case: &Case, when: When) -> f64 {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].stock_room(product, when),
        }
    }

    /// The cost of each unit that comes out of a period; `None` if none may.
    pub fn unit_cost(self, case: &Case, when: When) -> Option<f64> {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].holding_cost.stated(product, when),
        }
    }

    pub fn cost_kind(self) -> CostKind {
        match self {
            Self::Stock(..) => CostKind::Holding,
        }
    }

    /// What the names of its columns say that they are about.
    pub fn subject(self) -> Subject {
        match self {
            Self::Stock(facility, _) => facility.into(),
        }
    }

    /// The start of a column's name in a model file, and its word in a legend. Stored manifests rely on the second.
    pub fn words(self, part: StatePart) -> (&'static str, &'static str) {
        match (self, part) {
            (Self::Stock(..), StatePart::Outgoing) => ("stock", "stock"),
            (Self::Stock(..), StatePart::Initial) => ("initial", "initial_stock"),
            (Self::Stock(..), StatePart::Lost) => ("lose", "lost_stock"),
        }
    }

    /// The column that a legend's entry stands for, if it is one of a state's.
    pub fn from_legend(word: &str, subject: Subject, product: ProductId) -> Option<(Self, StatePart)> {
        let Subject::Site(Site::Facility(facility)) = subject else {
            return None;
        };
        let state = Self::Stock(facility, product);
        for part in [StatePart::Outgoing, StatePart::Initial, StatePart::Lost] {
            let (_, legend) = state.words(part);
            if legend == word {
                return Some((state, part));
            }
        }
        None
    }

    /// A line for the head of a model file that says what the names of the states' columns mean, if there are any.
    pub fn explain_names(case: &Case) -> Option<&'static str> {
        let line = "stock_F_P: stock at the end of a period. initial_F_P, lose_F_P: initial and lost stock.";
        case.has_stock().then_some(line)
    }
}
