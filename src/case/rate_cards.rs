//! Carriers' rate cards, and what they charge for one shipment.

use super::column::Holds::{Amount, Limit, Positive};
use super::column::{CaseField, InputColumn, column};
use super::ids::{ProductId, When};
use super::varying::Varying;
use crate::tolerances::FULL_LOAD;

/// One row of a card: a weight break of one band.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Break {
    pub max_distance: f64,
    pub min_weight: f64,
    pub per_shipment: f64,
    pub per_distance: f64,
    pub per_weight: f64,
    pub per_unit: f64,
    pub minimum: f64,
    pub vehicle_weight: f64,
    pub vehicle_volume: f64,
}

const fn rate(name: &'static str, charged: &'static str) -> InputColumn {
    column(name, Amount, "")
        .default(0.0)
        .money(charged)
        .kept_in(CaseField::CardRate)
}

const fn vehicle(name: &'static str) -> InputColumn {
    column(name, Positive, "")
        .default(f64::INFINITY)
        .kept_in(CaseField::CardRate)
}

impl Break {
    /// The columns of rates.csv, in the order of [`Self::numbers_mut`].
    pub const COLUMNS: &[InputColumn] = &[
        column("max_distance", Limit, "maximumdistance")
            .default(f64::INFINITY)
            .length()
            .kept_in(CaseField::CardRate),
        column("min_weight", Amount, "minimumweight")
            .default(0.0)
            .kept_in(CaseField::CardRate),
        rate("per_shipment", "for each vehicle of a shipment"),
        rate("per_distance", "for each vehicle and per unit of distance").per_length(),
        rate("per_weight", "per unit of weight"),
        rate("per_unit", "per unit carried"),
        rate("minimum", "at least, for each vehicle"),
        vehicle("vehicle_weight"),
        vehicle("vehicle_volume"),
    ];

    /// A row that has no limit and no charge.
    pub const BLANK: Self = Self {
        max_distance: f64::INFINITY,
        min_weight: 0.0,
        per_shipment: 0.0,
        per_distance: 0.0,
        per_weight: 0.0,
        per_unit: 0.0,
        minimum: 0.0,
        vehicle_weight: f64::INFINITY,
        vehicle_volume: f64::INFINITY,
    };

    /// Each of its numbers, with its column.
    pub fn numbers_mut(&mut self) -> impl Iterator<Item = (&'static InputColumn, &mut f64)> {
        Self::COLUMNS.iter().zip([
            &mut self.max_distance,
            &mut self.min_weight,
            &mut self.per_shipment,
            &mut self.per_distance,
            &mut self.per_weight,
            &mut self.per_unit,
            &mut self.minimum,
            &mut self.vehicle_weight,
            &mut self.vehicle_volume,
        ])
    }

    /// Whether it is for the same band and weight as another row.
    pub fn has_place_of(&self, other: &Self) -> bool {
        self.max_distance == other.max_distance && self.min_weight == other.min_weight
    }

    /// How many vehicles a load fills, which is 0 if the row has no vehicle.
    pub fn vehicles_filled(&self, load: Load) -> f64 {
        let share = |amount: f64, room: f64| if room.is_finite() { amount / room } else { 0.0 };
        share(load.weight, self.vehicle_weight).max(share(load.volume, self.vehicle_volume))
    }

    pub fn price(&self, distance: f64, load: Load) -> Price {
        let vehicles = (self.vehicles_filled(load) - FULL_LOAD).ceil().max(1.0);
        Price {
            vehicles,
            per_shipment: vehicles * self.per_shipment,
            per_distance: vehicles * self.per_distance * distance,
            per_weight: self.per_weight * load.weight,
            per_unit: self.per_unit * load.units,
            minimum: vehicles * self.minimum,
        }
    }
}

/// The size of a shipment. A measure that no card needs may be 0 for unknown.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Load {
    pub units: f64,
    pub weight: f64,
    pub volume: f64,
}

impl Load {
    pub fn times(self, factor: f64) -> Self {
        Self {
            units: factor * self.units,
            weight: factor * self.weight,
            volume: factor * self.volume,
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            units: self.units + other.units,
            weight: self.weight + other.weight,
            volume: self.volume + other.volume,
        }
    }
}

/// What one row charges for one shipment, term by term.
#[derive(Debug, Clone, Copy)]
pub struct Price {
    pub vehicles: f64,
    pub per_shipment: f64,
    pub per_distance: f64,
    pub per_weight: f64,
    pub per_unit: f64,
    /// The least that the terms are raised to.
    pub minimum: f64,
}

impl Price {
    pub fn before_minimum(self) -> f64 {
        self.per_shipment + self.per_distance + self.per_weight + self.per_unit
    }

    pub fn total(self) -> f64 {
        self.before_minimum().max(self.minimum)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct RateCard {
    pub name: String,
    /// Its rows, by band from the nearest, and within a band from the heaviest break down.
    pub breaks: Vec<Break>,
}

impl RateCard {
    /// Puts its rows in their order.
    pub fn sort(&mut self) {
        self.breaks.sort_by(|one, other| {
            let by_band = one.max_distance.total_cmp(&other.max_distance);
            by_band.then(other.min_weight.total_cmp(&one.min_weight))
        });
    }

    /// The rows for a lane of this length. There are none if it is beyond every band.
    pub fn band(&self, distance: f64) -> &[Break] {
        let rest = &self.breaks[self.breaks.partition_point(|row| row.max_distance < distance)..];
        let count = rest
            .iter()
            .take_while(|row| row.max_distance == rest[0].max_distance)
            .count();
        &rest[..count]
    }

    pub fn needs_distance(&self) -> bool {
        let mut rows = self.breaks.iter();
        rows.any(|row| row.max_distance.is_finite() || row.per_distance > 0.0)
    }

    pub fn needs_weight(&self) -> bool {
        let mut rows = self.breaks.iter();
        rows.any(|row| row.min_weight > 0.0 || row.per_weight > 0.0 || row.vehicle_weight.is_finite())
    }

    pub fn needs_volume(&self) -> bool {
        self.breaks.iter().any(|row| row.vehicle_volume.is_finite())
    }
}

/// The row of a band that a shipment takes; `None` if it is too light for them all.
pub fn break_for(band: &[Break], load: Load) -> Option<&Break> {
    band.iter()
        .find(|row| row.min_weight <= load.weight * (1.0 + FULL_LOAD))
}

/// What a lane's cards charge, before its `rate_factor`.
#[derive(Debug, Clone)]
pub enum CardRates {
    /// One rate for a unit of weight of any product, from the destination's own shipments.
    ByWeight(f64),
    /// A rate for a unit of each product, which is absent where the cards refuse it.
    ByUnit(Varying),
}

impl CardRates {
    pub fn accept(&self, product: ProductId) -> bool {
        match self {
            Self::ByWeight(_) => true,
            Self::ByUnit(rates) => rates.stated(product, When::default()).is_some(),
        }
    }

    /// The charge for a unit of this weight, which is NaN if the cards refuse it.
    pub fn per_unit(&self, product: ProductId, weight: f64) -> f64 {
        match self {
            Self::ByWeight(rate) => rate * weight,
            Self::ByUnit(rates) => rates.at(product, When::default()),
        }
    }
}
