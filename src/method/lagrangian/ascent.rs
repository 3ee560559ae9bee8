//! Raises a Lagrangian bound by the proximal bundle method (Kiwiel, 1990). The weights of its planes average
//! the relaxation's solutions into a fractional layout.

use super::domain::Domain;
use super::problem::Packing;
use super::relaxation::{Lagrangian, Prices, Response};
use crate::program::{add_scaled, dot};

/// Planes without weight are dropped beyond this many.
const MOST_PLANES: usize = 20;
/// The weights are shifted at most this many times for a step.
const MOST_SHIFTS: usize = 30;
/// The weights count as balanced once only this share of the step's promise is in doubt.
const BALANCED: f64 = 0.1;
/// The centre moves if the bound rises by this share of what the planes promised.
const SERIOUS: f64 = 0.05;
/// The stride doubles if the bound rises by this share of what the planes promised.
const TRUSTY: f64 = 0.5;
/// The stride is halved after this many steps in a row that fail, if the last overshot by [`OVERSHOOT`] times its
/// promise.
const FAILURES: usize = 3;
const OVERSHOOT: f64 = 10.0;
/// A step is worth taking if it promises this share of the way to the cutoff.
const WORTHWHILE: f64 = 0.15;
/// A small promise may come of a short stride, so the stride is lengthened by this factor, [`LENGTHENINGS`] times,
/// before the ascent gives up.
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
    /// The relaxation's response at the centre.
    pub best: Response,
    /// How much of each state of the domain is taken.
    pub state_shares: Vec<f64>,
    /// How much of each free placement of the domain is taken.
    pub placement_shares: Vec<f64>,
}

/// A linear function that the bound never exceeds.
struct Plane {
    response: Response,
    /// How far above the bound the plane lies at the centre.
    error: f64,
    weight: f64,
    /// The dot product of this plane's subgradient with that of each plane in the bundle.
    products: Vec<f64>,
}

impl Plane {
    /// How far the plane lies above the centre's bound, one step away from the centre.
    fn height_after(&self, step: &[f64]) -> f64 {
        self.error + dot(&self.response.subgradient, step)
    }
}

#[derive(Default)]
struct Bundle {
    planes: Vec<Plane>,
}

impl Bundle {
    fn add(&mut self, response: Response, error: f64) {
        if self.planes.len() >= MOST_PLANES
            && let Some(unused) = self.planes.iter().position(|plane| plane.weight == 0.0)
        {
            self.planes.remove(unused);
            for plane in &mut self.planes {
                plane.products.remove(unused);
            }
        }
        let mut products = Vec::with_capacity(self.planes.len() + 1);
        for plane in &mut self.planes {
            let product = dot(&plane.response.subgradient, &response.subgradient);
            plane.products.push(product);
            products.push(product);
        }
        products.push(dot(&response.subgradient, &response.subgradient));
        let weight = if self.planes.is_empty() { 1.0 } else { 0.0 };
        self.planes.push(Plane {
            response,
            error: error.max(0.0),
            weight,
            products,
        });
    }

    /// Lowers `stride × |Σ weight × subgradient|² / 2 + Σ weight × error`, by moving weight between two planes at a
    /// time.
    fn balance(&mut self, stride: f64) {
        let planes = &mut self.planes;
        let weights: Vec<f64> = planes.iter().map(|plane| plane.weight).collect();
        let mut slopes: Vec<f64> = planes
            .iter()
            .map(|plane| plane.error + stride * dot(&plane.products, &weights))
            .collect();
        for _ in 0..MOST_SHIFTS {
            // Weight moves from the steepest plane that has any to the flattest of all.
            let mut from = None::<usize>;
            let mut to = 0;
            let mut level = 0.0;
            for (index, (plane, &slope)) in planes.iter().zip(&slopes).enumerate() {
                level += plane.weight * slope;
                if slope < slopes[to] {
                    to = index;
                }
                if plane.weight > 0.0 && from.is_none_or(|from| slope > slopes[from]) {
                    from = Some(index);
                }
            }
            let Some(from) = from else { break };
            let is_unbalanced = level - slopes[to] > BALANCED * level;
            if !is_unbalanced {
                break;
            }
            let curvature = planes[from].products[from] + planes[to].products[to] - 2.0 * planes[from].products[to];
            let best_move = (slopes[from] - slopes[to]) / (stride * curvature.max(0.0));
            let moved = best_move.min(planes[from].weight);
            for (plane, change) in [(from, -moved), (to, moved)] {
                planes[plane].weight += change;
                add_scaled(&mut slopes, stride * change, &planes[plane].products);
            }
        }
    }

    fn in_use(&self) -> impl Iterator<Item = &Plane> {
        self.planes.iter().filter(|plane| plane.weight > 0.0)
    }

    /// The step along the weighted subgradients. The prices after the first `items` are multipliers of inequalities,
    /// and so are kept from falling below 0.
    fn step_from(&self, centre: &Centre, items: usize) -> Vec<f64> {
        let mut step = vec![0.0; centre.prices.len()];
        for plane in self.in_use() {
            add_scaled(&mut step, centre.stride * plane.weight, &plane.response.subgradient);
        }
        for (change, &multiplier) in step[items..].iter_mut().zip(&centre.prices[items..]) {
            *change = change.max(-multiplier);
        }
        step
    }

    /// What the weighted planes say that a step raises the bound by.
    fn promise(&self, step: &[f64]) -> f64 {
        self.in_use().map(|plane| plane.weight * plane.height_after(step)).sum()
    }

    /// Measures the errors from a new centre, which is a step away and has a bound that is higher by `rise`.
    fn move_centre(&mut self, step: &[f64], rise: f64) {
        for plane in &mut self.planes {
            plane.error = (plane.height_after(step) - rise).max(0.0);
        }
    }

    /// For each of `count` choices, the weight of the planes whose responses have taken it.
    fn shares(&self, count: usize, taken: impl Fn(&Response) -> &[usize]) -> Vec<f64> {
        let mut shares = vec![0.0; count];
        for plane in self.in_use() {
            for &place in taken(&plane.response) {
                shares[place] += plane.weight;
            }
        }
        shares
    }
}

/// Raises the bound from a centre. It stops once the bound is above `cutoff`, or that looks out of reach.
pub fn ascend(
    packing: &Packing,
    domain: &Domain,
    lagrangian: &mut Lagrangian,
    mut centre: Centre,
    cutoff: f64,
    steps: usize,
) -> Ascent {
    let mut best = lagrangian.respond(&centre.prices);
    let mut bundle = Bundle::default();
    bundle.add(best.clone(), 0.0);
    let squared_length = dot(&best.subgradient, &best.subgradient).max(1.0);
    centre.stride = centre.stride.max(0.5 * (cutoff - best.bound) / squared_length);
    let mut failures = 0;
    let mut lengthenings = 0;
    for _ in 0..steps {
        if best.bound > cutoff {
            break;
        }
        bundle.balance(centre.stride);
        let step = bundle.step_from(&centre, packing.items);
        let promise = bundle.promise(&step);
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
            bundle.move_centre(&step, rise);
            if rise > TRUSTY * promise {
                centre.stride *= 2.0;
            }
            centre.prices = prices;
            best = response.clone();
            failures = 0;
            bundle.add(response, 0.0);
        } else {
            let error = rise - dot(&response.subgradient, &step);
            failures += 1;
            if failures >= FAILURES && error > OVERSHOOT * promise {
                centre.stride *= 0.5;
                failures = 0;
            }
            bundle.add(response, error);
        }
    }
    let state_shares = bundle.shares(domain.states.len(), |response| &response.states);
    let placement_shares = bundle.shares(domain.free.len(), |response| &response.placements);
    Ascent {
        centre,
        best,
        state_shares,
        placement_shares,
    }
}
