//! The continuous knapsack of one outlet: its capacity goes to the loads that gain the most for each unit.

/// A load, and what each unit of it gains.
#[derive(Clone, Copy, Default)]
pub struct Bid {
    pub gain: f32,
    pub load: f32,
}

/// The price of capacity at which the bids just fill it.
#[derive(Clone, Copy, Default)]
pub struct Rent {
    pub price: f32,
    /// How much of the bids at just this price fits.
    pub share: f32,
}

fn total_load(bids: &[Bid]) -> f32 {
    bids.iter().map(|bid| bid.load).sum()
}

/// The rent at which the bids just fill the room, by repeated selection of the median. Every bid must gain something.
pub fn clearing_rent(bids: &mut [Bid], room: f32) -> Rent {
    if total_load(bids) <= room {
        return Rent::default();
    }
    let mut price = 0.0;
    let mut left = room;
    let mut undecided = &mut *bids;
    while !undecided.is_empty() {
        // The bits of positive numbers are in the order of the numbers.
        let (lower, middle, higher) =
            undecided.select_nth_unstable_by_key(undecided.len() / 2, |bid| bid.gain.to_bits());
        let above = total_load(higher);
        if above + middle.load <= left {
            left -= above + middle.load;
            undecided = lower;
        } else {
            price = middle.gain;
            undecided = if above > left { higher } else { &mut [] };
        }
    }
    let mut above = 0.0;
    let mut tied = 0.0;
    for bid in &*bids {
        above += if bid.gain > price { bid.load } else { 0.0 };
        tied += if bid.gain == price { bid.load } else { 0.0 };
    }
    let share = if tied > 0.0 {
        ((room - above) / tied).clamp(0.0, 1.0)
    } else {
        0.0
    };
    Rent { price, share }
}

/// What these loads gain beyond `price` for each unit.
#[inline]
pub fn gain_above(gains: &[f32], loads: &[f32], price: f32) -> f32 {
    let term = |gain: f32, load: f32| load * if gain > price { gain - price } else { 0.0 };
    // Eight running sums let the compiler use vector instructions.
    let (gain_chunks, other_gains) = gains.as_chunks::<8>();
    let (load_chunks, other_loads) = loads.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (gains, loads) in gain_chunks.iter().zip(load_chunks) {
        sums = std::array::from_fn(|lane| sums[lane] + term(gains[lane], loads[lane]));
    }
    let others = other_gains
        .iter()
        .zip(other_loads)
        .map(|(&gain, &load)| term(gain, load));
    sums.iter().sum::<f32>() + others.sum::<f32>()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rent(room: f32) -> (f32, f32) {
        let mut bids = [(3.0, 10.0), (9.0, 5.0), (1.0, 40.0), (3.0, 30.0)].map(|(gain, load)| Bid { gain, load });
        let rent = clearing_rent(&mut bids, room);
        (rent.price, rent.share)
    }

    #[test]
    fn the_rent_is_the_gain_of_the_bids_that_only_partly_fit() {
        assert_eq!(rent(85.0), (0.0, 0.0));
        assert_eq!(rent(55.0), (1.0, 0.25));
        assert_eq!(rent(25.0), (3.0, 0.5));
        assert_eq!(rent(0.0), (9.0, 0.0));
    }
}
