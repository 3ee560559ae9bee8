//! Raises a Lagrangian bound by the proximal bundle method (Kiwiel, 1990). The weights of its planes average
//! the relaxation's solutions into a fractional layout.

use super::domain::Domain;
use super::problem::Packing;
use super::relaxation::{Lagrangian, Prices, Response};
use crate::program::{add_scaled, dot};

/// Planes without weight are dropped beyond this many.
const MOST_PLANES: usize = 20;
/// The weights are shifted this many times at most for a step, and until this share of its promise is in doubt.
const MOST_SHIFTS: usize = 30;
const BALANCED: f64 = 0.1;
/// The centre moves if the bound rises by the first share of what the planes promised. With the second, the stride doubles.
const SERIOUS: f64 = 0.05;
const TRUSTY: f64 = 0.5;
/// The stride is halved after this many steps in a row that fail, if the last overshot by the second times its promise.
const FAILURES: usize = 3;
const OVERSHOOT: f64 = 10.0;
/// A step is worth taking if it promises this share of the way to the cutoff.
const WORTHWHILE: f64 = 0.15;
/// A small promise may come of a short stride, so that is lengthened by this factor, this many times, before giving up.
const LENGTHENING: f64 = 8.0;
const LENGTHENINGS: i32 = 2;

/// Where an ascent stands, and how long its steps are.
#[derive(Clone)]
pub struct Centre {
    pub prices: Prices,
    pub stride: f64,
}

pub struct Ascent {
    pub centre: Centre,
    pub best: Response,
    /// How much of each state and each free placement of the domain is taken.
    pub state_shares: Vec<f64>,
    pub placement_shares: Vec<f64>,
}

/// A linear function that the bound never exceeds.
struct Plane {
    response: Response,
    /// How far above the bound it is at the centre.
    error: f64,
    weight: f64,
    /// Of its subgradient with each plane's.
    products: Vec<f64>,
}

#[derive(Default)]
struct Planes(Vec<Plane>);

impl Planes {
    fn add(&mut self, response: Response, error: f64) {
        let unused = self.0.iter().position(|plane| plane.weight == 0.0);
        if let Some(oldest) = unused.filter(|_| self.0.len() >= MOST_PLANES) {
            self.0.remove(oldest);
            self.0.iter_mut().for_each(|plane| _ = plane.products.remove(oldest));
        }
        let mut products = Vec::from_iter(
            self.0
                .iter()
                .map(|it| dot(&it.response.subgradient, &response.subgradient)),
        );
        self.0
            .iter_mut()
            .zip(&products)
            .for_each(|(plane, &product)| plane.products.push(product));
        products.push(dot(&response.subgradient, &response.subgradient));
        self.0.push(Plane {
            response,
            error: error.max(0.0),
            weight: self.0.is_empty().into(),
            products,
        });
    }

    /// Lowers `stride × |Σ weight × subgradient|² / 2 + Σ weight × error`, by moving weight between two planes at a time.
    fn balance(&mut self, stride: f64) {
        let weights = Vec::from_iter(self.0.iter().map(|plane| plane.weight));
        let mut slopes = Vec::from_iter(self.0.iter().map(|it| it.error + stride * dot(&it.products, &weights)));
        for _ in 0..MOST_SHIFTS {
            let mut from = None::<usize>;
            let mut to = 0;
            let mut level = 0.0;
            for (index, (plane, &slope)) in self.0.iter().zip(&slopes).enumerate() {
                level += plane.weight * slope;
                to = if slope < slopes[to] { index } else { to };
                from = if plane.weight > 0.0 && from.is_none_or(|from| slope > slopes[from]) {
                    Some(index)
                } else {
                    from
                };
            }
            let Some(from) = from.filter(|_| level - slopes[to] > BALANCED * level) else {
                break;
            };
            let curvature = self.0[from].products[from] + self.0[to].products[to] - 2.0 * self.0[from].products[to];
            let moved = ((slopes[from] - slopes[to]) / (stride * curvature.max(0.0))).min(self.0[from].weight);
            for (plane, change) in [(from, -moved), (to, moved)] {
                self.0[plane].weight += change;
                add_scaled(&mut slopes, stride * change, &self.0[plane].products);
            }
        }
    }

    fn in_use(&self) -> impl Iterator<Item = &Plane> {
        self.0.iter().filter(|plane| plane.weight > 0.0)
    }

    fn shares(&self, count: usize, taken: impl Fn(&Response) -> &[usize]) -> Vec<f64> {
        let mut shares = vec![0.0; count];
        self.in_use().for_each(|plane| {
            taken(&plane.response)
                .iter()
                .for_each(|&place| shares[place] += plane.weight)
        });
        shares
    }
}

/// Stops once the bound is above `cutoff`, or that looks out of reach.
pub fn ascend(
    packing: &Packing,
    domain: &Domain,
    lagrangian: &mut Lagrangian,
    mut centre: Centre,
    cutoff: f64,
    steps: usize,
) -> Ascent {
    let mut best = lagrangian.respond(&centre.prices);
    let mut planes = Planes::default();
    let mut failures = 0;
    planes.add(best.clone(), 0.0);
    let length = dot(&best.subgradient, &best.subgradient).max(1.0);
    centre.stride = centre.stride.max(0.5 * (cutoff - best.bound) / length);
    let mut lengthenings = 0;
    for _ in 0..steps {
        if best.bound > cutoff {
            break;
        }
        planes.balance(centre.stride);
        let mut step = vec![0.0; centre.prices.len()];
        planes
            .in_use()
            .for_each(|it| add_scaled(&mut step, centre.stride * it.weight, &it.response.subgradient));
        (packing.items..step.len()).for_each(|row| step[row] = step[row].max(-centre.prices[row]));
        let promise: f64 = planes
            .in_use()
            .map(|it| it.weight * (it.error + dot(&it.response.subgradient, &step)))
            .sum();
        if promise <= WORTHWHILE * (cutoff - best.bound) {
            if lengthenings == LENGTHENINGS {
                centre.stride /= LENGTHENING.powi(LENGTHENINGS);
                break;
            }
            centre.stride *= LENGTHENING;
            lengthenings += 1;
            continue;
        }
        let prices: Prices = centre
            .prices
            .iter()
            .zip(&step)
            .map(|(price, step)| price + step)
            .collect();
        let response = lagrangian.respond(&prices);
        let rise = response.bound - best.bound;
        if rise > SERIOUS * promise {
            planes
                .0
                .iter_mut()
                .for_each(|it| it.error = (it.error + dot(&it.response.subgradient, &step) - rise).max(0.0));
            centre.stride *= if rise > TRUSTY * promise { 2.0 } else { 1.0 };
            centre.prices = prices;
            best = response.clone();
            failures = 0;
            planes.add(response, 0.0);
        } else {
            let error = rise - dot(&response.subgradient, &step);
            failures += 1;
            if failures >= FAILURES && error > OVERSHOOT * promise {
                centre.stride *= 0.5;
                failures = 0;
            }
            planes.add(response, error);
        }
    }
    let state_shares = planes.shares(domain.states.len(), |response| &response.states);
    let placement_shares = planes.shares(domain.free.len(), |response| &response.placements);
    Ascent {
        centre,
        best,
        state_shares,
        placement_shares,
    }
}
