//! Which sites the prices would open, and the fractional design that leans toward those a step at a time.

use super::network::Network;
use super::site::WorkingSite;

/// The product of the two kinds of step, as a share of that at which one would just undo the other.
const COUPLING: f64 = 0.5;
/// A site is taken to serve at least this share of the mean of those that gain on anything.
const LEAST_MASS: f64 = 0.2;
/// Sites that are shut open as if this many of them were to serve each item.
const ENTERING: f64 = 2.0;
/// The price of the count is bisected this many times.
const BISECTIONS: usize = 40;

/// The places that are not in the working set.
#[derive(Clone, Copy)]
pub struct Outside {
    /// None of them adds less to the bound.
    pub floor: f64,
    /// At most this many of them can be open.
    pub count: usize,
}

/// The sites that add least to the bound.
#[derive(Clone, Copy)]
pub struct Pick {
    /// It is infinite if no choice of sites has the right count.
    pub total: f64,
    /// To open a further site adds to the total by as much as its own value is above this.
    pub threshold: f64,
}

fn is_counted(network: &Network, site: &WorkingSite) -> bool {
    network.count.is_some() && site.which.outlet(network).is_counted
}

/// Whether any number of copies may be at its place, as they may where sites can be as near to each other as they like.
fn has_no_limit(network: &Network, site: &WorkingSite) -> bool {
    network.count.is_some() && network.is_free && site.which.position().is_some()
}

pub fn pick(network: &Network, sites: &[WorkingSite], outside: Option<Outside>) -> Pick {
    let mut total = 0.0;
    let mut left = network.count.unwrap_or(0) as isize;
    let mut openings = Vec::new();
    let mut endless = outside.filter(|outside| outside.count > 0);
    for site in sites {
        let value = &site.value;
        match site.settled() {
            Some(true) => {
                total += value.open.value;
                left -= isize::from(is_counted(network, site));
            }
            Some(false) => total += value.shut.value,
            None if !is_counted(network, site) => total += value.open.value.min(value.shut.value),
            None if has_no_limit(network, site) => {
                let floor = endless
                    .map_or(f64::INFINITY, |others| others.floor)
                    .min(value.of_opening());
                endless = Some(Outside {
                    floor,
                    count: usize::MAX,
                });
            }
            None => {
                total += value.shut.value;
                openings.push(value.of_opening());
            }
        }
    }
    if network.count.is_none() {
        let of_outside = endless
            .filter(|others| others.floor < 0.0)
            .map_or(0.0, |others| others.floor * others.count as f64);
        return Pick {
            total: total + of_outside,
            threshold: 0.0,
        };
    }
    let wanted = left.max(0) as usize;
    openings.extend(
        endless
            .into_iter()
            .flat_map(|others| std::iter::repeat_n(others.floor, others.count.min(wanted))),
    );
    if left < 0 || openings.len() < wanted {
        return Pick {
            total: f64::INFINITY,
            threshold: f64::NEG_INFINITY,
        };
    }
    let Some(last) = wanted.checked_sub(1) else {
        return Pick {
            total,
            threshold: f64::NEG_INFINITY,
        };
    };
    let (better, &mut threshold, _) = openings.select_nth_unstable_by(last, f64::total_cmp);
    Pick {
        total: total + better.iter().sum::<f64>() + threshold,
        threshold,
    }
}

/// The share of a site that is free to move, and how far that moves for a unit of money.
struct Move {
    site: usize,
    from: f64,
    value: f64,
    rate: f64,
    most: f64,
}

impl Move {
    fn to(&self, threshold: f64) -> f64 {
        (self.from - self.rate * (self.value - threshold)).clamp(0.0, self.most)
    }
}

/// The threshold at which the shares come to this much.
fn threshold_for(moves: &mut Vec<Move>, wanted: f64) -> f64 {
    let mut low = moves
        .iter()
        .map(|own| own.value - own.from / own.rate)
        .fold(f64::INFINITY, f64::min);
    let mut high = moves
        .iter()
        .map(|own| own.value + wanted.min(own.most) / own.rate)
        .fold(f64::NEG_INFINITY, f64::max);
    for _ in 0..BISECTIONS {
        let middle = low.midpoint(high);
        if moves.iter().map(|own| own.to(middle)).sum::<f64>() < wanted {
            low = middle;
        } else {
            high = middle;
            // Most sites are soon known to stay shut.
            moves.retain(|own| own.to(high) > 0.0);
        }
    }
    high
}

/// Moves each share as far as it may without the prices' answer overshooting. `volume` is that of all the demand.
pub fn step_shares(network: &Network, sites: &mut [WorkingSite], size: f64, volume: f64) {
    let listed_volume: f64 = sites.iter().map(|site| site.value.volume).sum();
    let entry = (ENTERING * volume / listed_volume).min(1.0);
    let gaining = sites.iter().filter(|site| site.value.mass > 0.0).count();
    let mean_mass = sites.iter().map(|site| site.value.mass).sum::<f64>() / gaining.max(1) as f64;

    let mut left = network.count.unwrap_or(0) as f64;
    let mut moves = Vec::new();
    for (index, site) in sites.iter_mut().enumerate() {
        if let Some(is_open) = site.settled() {
            site.share = f64::from(is_open);
            left -= f64::from(is_open && is_counted(network, site));
            continue;
        }
        let value = site.value.of_opening();
        let mass = site.value.mass.max(LEAST_MASS * mean_mass);
        // Many sites that are barely open may share the same customers, and would overshoot together.
        let rate =
            COUPLING * (site.share + entry).min(1.0) / (size * if mass > 0.0 { mass } else { value.abs().max(1.0) });
        let most = if has_no_limit(network, site) {
            f64::INFINITY
        } else {
            1.0
        };
        let own = Move {
            site: index,
            from: site.share,
            value,
            rate,
            most,
        };
        if is_counted(network, site) {
            site.share = 0.0;
            moves.push(own);
        } else {
            site.share = own.to(0.0);
        }
    }
    if left > 0.0 {
        let threshold = threshold_for(&mut moves, left);
        for own in &moves {
            sites[own.site].share = own.to(threshold);
        }
    }
}
