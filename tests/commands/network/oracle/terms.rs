//! What a unit pays on a lane beyond its flat costs, worked out as the manual says.

use super::sketch::INF;

/// Each product with its weight, volume and value.
pub const MEASURES: [(&str, f64, f64, f64); 6] = [
    ("chair", 2.0, 1.0, 20.0),
    ("table", 5.0, 0.75, 50.0),
    ("wood", 0.5, 0.125, 2.0),
    ("leg", 0.25, 0.125, 1.0),
    ("hours", 0.125, 0.25, 1.0),
    ("dust", 0.5, 0.5, 0.5),
];

pub const RATE_COLUMNS: [&str; 9] = [
    "max_distance",
    "min_weight",
    "per_shipment",
    "per_distance",
    "per_weight",
    "per_unit",
    "minimum",
    "vehicle_weight",
    "vehicle_volume",
];

/// The rows of rates.csv: a card, and its numbers in the order of [`RATE_COLUMNS`].
pub const RATES: [(&str, [f64; 9]); 7] = [
    ("truck", [300.0, 0.0, 30.0, 0.05, 0.0, 0.0, 40.0, 100.0, 30.0]),
    ("truck", [INF, 0.0, 10.0, 0.15, 0.0, 0.0, 0.0, 100.0, 30.0]),
    ("groupage", [450.0, 0.0, 0.0, 0.0, 0.9, 0.0, 12.0, INF, INF]),
    ("groupage", [450.0, 20.0, 0.0, 0.0, 0.5, 0.0, 12.0, INF, INF]),
    ("groupage", [INF, 0.0, 2.0, 0.0, 1.1, 0.0, 0.0, INF, INF]),
    ("pallet", [INF, 15.0, 0.0, 0.0, 0.0, 1.5, 0.0, INF, INF]),
    ("pallet", [INF, 60.0, 5.0, 0.0, 0.25, 0.0, 0.0, 80.0, INF]),
];

/// The shipments of history.csv: where each went, and its chairs and tables.
pub const SHIPMENTS: [(&str, [f64; 2]); 4] = [
    ("C1", [3.0, 1.0]),
    ("C1", [0.0, 30.0]),
    ("C1", [35.0, 0.0]),
    ("D1", [20.0, 12.0]),
];

/// A product's weight, volume and value.
pub fn measures(product: &str) -> (f64, f64, f64) {
    let (_, weight, volume, value) = MEASURES.into_iter().find(|it| it.0 == product).unwrap();
    (weight, volume, value)
}

#[derive(Clone, Default)]
pub struct Terms {
    pub per_weight: Option<f64>,
    pub per_weight_distance: Option<f64>,
    /// They are joined by a bar, or empty.
    pub cards: &'static str,
    pub shipment_weight: Option<f64>,
    pub rate_factor: Option<f64>,
    pub duty_rate: Option<f64>,
    pub customs_value: Option<f64>,
    pub transit_days: Option<f64>,
    pub speed: Option<f64>,
    /// Its capacity and its minimum are weights.
    pub is_by_weight: bool,
    pub lag: usize,
    /// Chairs that arrive in the first period.
    pub in_transit: f64,
}

/// A card's rows for a distance.
fn band(card: &str, distance: f64) -> Vec<[f64; 9]> {
    let rows = RATES.iter().filter(|(name, row)| *name == card && row[0] >= distance);
    let nearest = rows.clone().map(|(_, row)| row[0]).fold(INF, f64::min);
    rows.map(|(_, row)| *row).filter(|row| row[0] == nearest).collect()
}

fn heaviest(rows: impl Iterator<Item = [f64; 9]>) -> Option<[f64; 9]> {
    rows.max_by(|one, other| one[1].total_cmp(&other[1]))
}

fn price(row: [f64; 9], distance: f64, [units, weight, volume]: [f64; 3]) -> f64 {
    let [
        _,
        _,
        per_shipment,
        per_distance,
        per_weight,
        per_unit,
        minimum,
        most_weight,
        most_volume,
    ] = row;
    let vehicles = ((weight / most_weight).max(volume / most_volume) - 1e-9)
        .ceil()
        .max(1.0);
    (vehicles * minimum)
        .max(vehicles * (per_shipment + per_distance * distance) + per_weight * weight + per_unit * units)
}

impl Terms {
    pub fn days(&self, distance: f64) -> f64 {
        self.transit_days.unwrap_or(0.0) + self.speed.map_or(0.0, |speed| distance / speed)
    }

    /// What the cheapest card charges for a load of units, weight and volume.
    fn cheapest(&self, distance: f64, load: [f64; 3]) -> Option<f64> {
        let offer = |card| heaviest(band(card, distance).into_iter().filter(|row| row[1] <= load[1]));
        let rows = self.cards.split('|').filter_map(offer);
        rows.map(|row| price(row, distance, load)).reduce(f64::min)
    }

    /// `None` if the cards refuse it.
    fn card_rate(&self, to: &str, distance: f64, product: &str) -> Option<f64> {
        let (weight, volume, _) = measures(product);
        let load_of = |units: f64| [units, units * weight, units * volume];
        if let Some(shipped) = self.shipment_weight {
            return Some(self.cheapest(distance, load_of(shipped / weight))? * weight / shipped);
        }

        let (mut paid, mut shipped) = (0.0, 0.0);
        for (_, [chairs, tables]) in SHIPMENTS.into_iter().filter(|it| it.0 == to) {
            let (chair, table) = (measures("chair"), measures("table"));
            let load = [
                chairs + tables,
                chairs * chair.0 + tables * table.0,
                chairs * chair.1 + tables * table.1,
            ];
            paid += self.cheapest(distance, load)?;
            shipped += load[1];
        }
        if shipped > 0.0 {
            return Some(paid / shipped * weight);
        }

        let full_vehicle = |card| {
            let row = heaviest(band(card, distance).into_iter())?;
            let units = (row[7] / weight).min(row[8] / volume);
            units.is_finite().then(|| price(row, distance, load_of(units)) / units)
        };
        self.cards.split('|').filter_map(full_vehicle).reduce(f64::min)
    }

    /// `None` if the lane is closed to the product.
    pub fn unit_cost(&self, to: &str, distance: f64, product: &str, carrying_rate: f64) -> Option<f64> {
        let (weight, _, value) = measures(product);
        let mut cost = weight * (self.per_weight.unwrap_or(0.0) + self.per_weight_distance.unwrap_or(0.0) * distance);
        if !self.cards.is_empty() {
            cost += self.rate_factor.unwrap_or(1.0) * self.card_rate(to, distance, product)?;
        }
        cost += self.duty_rate.unwrap_or(0.0) * self.customs_value.unwrap_or(value);
        Some(cost + carrying_rate * value * self.days(distance) / 365.0)
    }
}
