//! One block's prices, and the steps that they take.
//!
//! A limit's price changes what every delivery behind it costs. So each item's price follows that of one delivery, its
//! reference, and takes its own steps only on top. A limit's price can then move as far as it needs to.

use super::block::PricedBlock;
use super::shortlist::Shortlist;

/// A step is this many times as long as the last while its row lacks on the same side.
const GROWTH: f32 = 1.6;
/// A step is this many times as long as the last when its row's lack changes sign.
const SHRINKING: f32 = 0.6;
/// A step back goes at most this share of the way.
const LONGEST_STEP_BACK: f32 = 0.7;
/// The shortest and the longest steps, as multiples of the usual one.
const SHORTEST: f32 = 0.5;
const LONGEST: f32 = 1e6;
/// The shortlist is made again once it has held the prices back by this share of their lead.
const MOST_HELD: f32 = 0.001;

/// Steps that grow while a row lacks on the same side, and shrink when it swings.
#[derive(Clone, Copy, Default)]
struct AdaptiveStep {
    /// How many times as long as the usual one the last step was.
    length: f32,
    last_lack: f32,
}

impl AdaptiveStep {
    fn step(&mut self, lack: f32) -> f32 {
        let last_lack = std::mem::replace(&mut self.last_lack, lack);
        let last_step = (self.length * last_lack).abs();
        let agreement = lack * last_lack;
        if self.length == 0.0 {
            self.length = 1.0;
        } else if agreement > 0.0 {
            self.length = (self.length * GROWTH).min(LONGEST);
        } else if agreement < 0.0 {
            self.length = (self.length * SHRINKING).max(SHORTEST);
        }
        // A lack can jump a hundredfold when a route changes, and the step must not.
        let most_growth = if agreement > 0.0 { GROWTH } else { LONGEST_STEP_BACK };
        let longest = last_step / lack.abs() * most_growth;
        self.length = self.length.min(longest.max(1.0));
        self.length * lack
    }
}

#[derive(Default)]
pub struct Multipliers {
    /// The prices of the items, and then of the limits.
    pub prices: Vec<f32>,
    /// How far each of those rows is from holding, over its scale.
    pub lacks: Vec<f32>,
    /// The step of each limit.
    steps: Vec<AdaptiveStep>,
    /// The step that all the supplies take together.
    supply_step: AdaptiveStep,
    /// The step that all the items take together.
    demand_step: AdaptiveStep,
    /// Scratch space for how much each route's surcharge changes in a step.
    shifts: Vec<f32>,
    /// How much the shortlist has held the items' prices back since it was made.
    held: f32,
}

/// Clamps a price. Unlike `f32::clamp` it never panics, and each comparison is a single instruction.
#[inline]
fn within(price: f32, floor: f32, ceiling: f32) -> f32 {
    let raised = if price > floor { price } else { floor };
    if raised < ceiling { raised } else { ceiling }
}

impl Multipliers {
    pub fn start(&mut self, block: &PricedBlock, prices: &[f32]) {
        self.prices.clear();
        self.prices.extend(prices);
        self.lacks.resize(prices.len(), 0.0);
        self.steps.clear();
        self.steps.resize(block.limits.len(), AdaptiveStep::default());
        self.supply_step = AdaptiveStep::default();
        self.demand_step = AdaptiveStep::default();
        self.held = 0.0;
    }

    /// Whether an item's price stays where it is, because leaving the item unmet costs no more.
    #[inline]
    pub fn is_stuck(price: f32, lack: f32, ceiling: f32) -> bool {
        price >= ceiling && lack > 0.0
    }

    /// Whether a limit's price takes part in steps: it has one, or its row is broken.
    fn is_active(&self, block: &PricedBlock, row: usize) -> bool {
        self.prices[row] != 0.0 || within(self.lacks[row], block.floors[row], block.ceilings[row]) != 0.0
    }

    /// Steps the limits' prices, and says whether any may have moved. The supplies also take a step together, as they
    /// must when all run short.
    fn step_limits(&mut self, block: &PricedBlock, size: f32) -> bool {
        let first_limit = block.demands.len();
        let limits = first_limit..self.prices.len();
        let active: Vec<usize> = limits.clone().filter(|&row| self.is_active(block, row)).collect();
        let supplies = || limits.clone().filter(|row| block.is_supply[row - first_limit]);
        let total_lack: f32 = supplies().map(|row| block.scales[row] * self.lacks[row]).sum();
        let is_scarce = total_lack < 0.0 || supplies().all(|row| self.prices[row] < 0.0);
        let mean_lack = if is_scarce { total_lack / block.volume } else { 0.0 };
        let together = size * self.supply_step.step(mean_lack);
        for &row in &active {
            let own = size * self.steps[row - first_limit].step(self.lacks[row]);
            self.prices[row] = within(self.prices[row] + own, block.floors[row], block.ceilings[row]);
        }
        for row in supplies() {
            self.prices[row] = within(self.prices[row] + together, block.floors[row], block.ceilings[row]);
        }
        !active.is_empty() || together != 0.0
    }

    /// What all items lack together, for a unit of their demand. It lasts when all the outlets are full.
    fn common_lack(&self, block: &PricedBlock) -> f32 {
        let items = self.lacks.iter().zip(&self.prices);
        let ranges = block.ceilings.iter().zip(&block.demands);
        let amounts = items.zip(ranges).map(|((&lack, &price), (&ceiling, demand))| {
            if Self::is_stuck(price, lack, ceiling) {
                0.0
            } else {
                lack * demand
            }
        });
        amounts.sum::<f32>() / block.volume.max(f32::MIN_POSITIVE)
    }

    /// Steps all the prices, by `size` as a share of their mean lead. Says whether the shortlist should be made again.
    pub fn step(&mut self, block: &PricedBlock, list: &mut Shortlist, size: f32) -> bool {
        let size = size * list.mean_lead;
        let common_lack = self.common_lack(block);
        let together = size * self.demand_step.step(common_lack);
        self.shifts.clone_from(&list.surcharges);
        if self.step_limits(block, size) {
            list.set_prices(block, &self.prices);
        }
        for (shift, surcharge) in self.shifts.iter_mut().zip(&list.surcharges) {
            *shift = surcharge - *shift;
        }
        let mut held = 0.0;
        for item in 0..block.demands.len() {
            let lack = self.lacks[item];
            let highest = block.ceilings[item];
            if Self::is_stuck(self.prices[item], lack, highest) {
                continue;
            }
            let shift = self.shifts[list.references[item] as usize];
            list.ceilings[item] += shift;
            let stepped = self.prices[item] + shift + together + size * lack;
            let wanted = within(stepped, block.floors[item], highest);
            self.prices[item] = within(wanted, f32::MIN, list.ceilings[item]);
            held += block.demands[item] * (wanted - self.prices[item]);
        }
        self.held += held + block.volume * list.drift(block);
        let is_cramped = self.held > MOST_HELD * list.mean_lead * block.volume;
        if is_cramped {
            self.held = 0.0;
        }
        is_cramped
    }
}
