//! State that is carried between periods: a quantity that comes out of one period, and goes into the next.
//!
//! This file lists the kinds of state, and answers what the rest of the model asks of any of them. A feature declares
//! the columns and the limits of its own kind.

use std::collections::BTreeSet;

use crate::case::{Case, FacilityId, Lane, PeriodId, ProductId, Site, Subject, When};
use crate::program::ColumnId;

/// Goods of one product that outlast a period.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Stock(FacilityId, ProductId),
    /// What is on its way to a facility, by any lane. It comes out of a period as those lanes' flows.
    Transit(FacilityId, ProductId),
}

/// What one of a state's columns counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StatePart {
    /// The stock that comes out of a period, and goes into the next.
    Outgoing,
    /// The goods in transit that were sent in an earlier period, and arrive in this one.
    Arriving,
    /// What goes into a period, and was there from the start.
    Initial,
    /// What a failure destroys of the value that goes in.
    Lost,
}

/// The columns of one stock in a period.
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
        [Self::Stock(facility, product), Self::Transit(facility, product)].into_iter()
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

    /// The lanes by which goods in transit come. A stock has none.
    fn lanes(self, case: &Case) -> impl Iterator<Item = &Lane> {
        let lanes = match self {
            Self::Stock(..) => &[][..],
            Self::Transit(facility, _) => &case.facilities[facility].ties.awaited_lanes,
        };
        lanes.iter().map(|&lane| &case.lanes[lane])
    }

    fn is_allowed(self, case: &Case) -> bool {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].holding_cost.peak(product).is_some(),
            Self::Transit(_, product) => {
                let is_afloat = |lane: &Lane| lane.terms().in_transit.peak(product) > Some(0.0);
                self.lanes(case).any(is_afloat) || self.ways(case) > 0
            }
        }
    }

    /// In how many ways, of which none can stand in for another, a plan can put goods into it: one for a stock that
    /// has room for any, and one for each lag.
    pub fn ways(self, case: &Case) -> usize {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].holds(product).into(),
            Self::Transit(_, product) => {
                let open = self.lanes(case).filter(|lane| lane.lag() > 0 && lane.carries(product));
                open.map(Lane::lag).collect::<BTreeSet<_>>().len()
            }
        }
    }

    pub fn product(self) -> ProductId {
        let (Self::Stock(_, product) | Self::Transit(_, product)) = self;
        product
    }

    /// The facility whose balance its goods join, in the period that they go into. They are lost if it is down then.
    pub fn facility(self) -> FacilityId {
        let (Self::Stock(facility, _) | Self::Transit(facility, _)) = self;
        facility
    }

    /// What it has from the start that goes into a period, if its facility is open and works.
    pub fn inherited(self, case: &Case, period: PeriodId) -> f64 {
        match self {
            Self::Stock(..) if period != PeriodId::FIRST => 0.0,
            Self::Stock(facility, product) => case.facilities[facility].initial_stock.at(product, When::default()),
            Self::Transit(_, product) => self.lanes(case).map(|lane| lane.in_transit(product, period)).sum(),
        }
    }

    /// The least that a design can require to come out of a period.
    pub fn least(self, case: &Case, when: When) -> f64 {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].min_stock.at(product, when),
            Self::Transit(..) => 0.0,
        }
    }

    /// The most that any design allows to come out of a period.
    pub fn room(self, case: &Case, when: When) -> f64 {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].stock_room(product, when),
            Self::Transit(..) if self.lanes(case).any(|lane| lane.lag() > 0) => f64::INFINITY,
            Self::Transit(..) => 0.0,
        }
    }

    /// The cost of each unit that comes out of a period; `None` if none may. Goods in transit pay on their lanes.
    pub fn unit_cost(self, case: &Case, when: When) -> Option<f64> {
        match self {
            Self::Stock(facility, product) => case.facilities[facility].holding_cost.stated(product, when),
            Self::Transit(..) => None,
        }
    }

    /// The start of a column's name in a model file, and its word in a legend. Stored manifests rely on the second.
    pub fn words(self, part: StatePart) -> (&'static str, &'static str) {
        match (self, part) {
            (_, StatePart::Outgoing) => ("stock", "stock"),
            (_, StatePart::Arriving) => ("arrive", "arrival"),
            (Self::Stock(..), StatePart::Initial) => ("initial", "initial_stock"),
            (Self::Stock(..), StatePart::Lost) => ("lose", "lost_stock"),
            (Self::Transit(..), StatePart::Initial) => ("afloat", "in_transit"),
            (Self::Transit(..), StatePart::Lost) => ("sunk", "lost_in_transit"),
        }
    }

    /// The column that a legend's entry stands for, if it is one of a state's.
    pub fn from_legend(word: &str, subject: Subject, product: ProductId) -> Option<(Self, StatePart)> {
        let Subject::Site(Site::Facility(facility)) = subject else {
            return None;
        };
        let stock = Self::Stock(facility, product);
        let transit = Self::Transit(facility, product);
        let columns = [
            (stock, StatePart::Outgoing),
            (stock, StatePart::Initial),
            (stock, StatePart::Lost),
            (transit, StatePart::Arriving),
            (transit, StatePart::Initial),
            (transit, StatePart::Lost),
        ];
        columns.into_iter().find(|&(state, part)| state.words(part).1 == word)
    }

    /// The lines for the head of a model file that say what the names of the states' columns mean.
    pub fn explain_names(case: &Case) -> impl Iterator<Item = &'static str> {
        let of_stock = "stock_F_P: stock at the end of a period. initial_F_P, lose_F_P: initial and lost stock.";
        let of_transit =
            "arrive_F_P: what was sent earlier and arrives. afloat_F_P, sunk_F_P: in transit at the start, and lost.";
        let lines = [
            case.has_stock().then_some(of_stock),
            case.has_transit().then_some(of_transit),
        ];
        lines.into_iter().flatten()
    }
}
