//! Rounds a fractional design: the surest of its sites are held open, the prices are found again, and so on.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::appraisal::Design;
use super::ascent::Ascent;
use super::network::Network;
use crate::method::StepSchedule;

const STEPS: usize = 16;
/// A dive has about this many stages at most.
const MOST_STAGES: usize = 12;
/// A site that has this share together with its twins is held open at once.
const SURE: f64 = 0.85;
/// Two sites are twins if they have this share of their items in common, and rivals if they have `RIVALS`.
const TWINS: f64 = 0.75;
const RIVALS: f64 = 0.15;
/// A site with less of a share than this is nobody's twin.
const LEAST_SHARE: f64 = 0.02;
/// Chance multiplies a share by a factor between this and 1.
const LEAST_FACTOR: f64 = 0.2;
/// Beside the sites that have a share, it keeps this many for each that is to be opened.
const SPARE_SITES: usize = 4;

/// A site that may be held open next.
struct Candidate {
    site: usize,
    /// Its share, with those of its twins.
    share: f64,
    /// The places of its rivals among the candidates, twins included.
    rivals: Vec<usize>,
}

/// Neighbouring places share out what is really one site, so no one's own share says how sure that is.
fn candidates(network: &Network, ascent: &Ascent, free: &[usize], twins: f64) -> Vec<Candidate> {
    let Ascent { market, sites, .. } = ascent;
    let mut gained = vec![Vec::new(); free.len()];
    let mut gainers = vec![Vec::new(); network.demand.items.len()];
    for (place, &site) in free
        .iter()
        .enumerate()
        .filter(|&(_, &site)| sites[site].mean_share >= LEAST_SHARE)
    {
        sites[site].for_each_offer(network, market, &sites[site].value.open, |made| {
            if made.share > 0.0 {
                gained[place].push(made.item);
                gainers[made.item].push(place);
            }
        });
    }
    let mut common = vec![0_usize; free.len()];
    let candidate = |(place, &site): (usize, &usize)| {
        let mut others = Vec::new();
        for &other in gained[place]
            .iter()
            .flat_map(|&item| &gainers[item])
            .filter(|&&other| other != place)
        {
            others.extend((common[other] == 0).then_some(other));
            common[other] += 1;
        }
        let mut own = Candidate {
            site,
            share: sites[site].mean_share,
            rivals: Vec::new(),
        };
        for other in others {
            let overlap =
                std::mem::take(&mut common[other]) as f64 / gained[place].len().max(gained[other].len()) as f64;
            own.share += if overlap >= twins {
                sites[free[other]].mean_share
            } else {
                0.0
            };
            own.rivals.extend((overlap >= RIVALS).then_some(other));
        }
        own
    };
    free.iter().enumerate().map(candidate).collect()
}

/// Holds open the sites that are sure, and others up to `wanted`, but no two rivals and no more than `most`.
fn hold_surest(
    network: &Network,
    ascent: &mut Ascent,
    free: &[usize],
    [wanted, most]: [usize; 2],
    mut random: Option<&mut ChaCha8Rng>,
) {
    let twins = random.as_mut().map_or(TWINS, |random| random.random_range(TWINS..1.0));
    let mut candidates = candidates(network, ascent, free, twins);
    if let Some(random) = random {
        for candidate in candidates.iter_mut().filter(|candidate| candidate.share < SURE) {
            candidate.share *= random.random_range(LEAST_FACTOR..1.0);
        }
    }
    let mut order: Vec<usize> = (0..free.len()).collect();
    let rank = |place: usize| {
        let site = &ascent.sites[free[place]];
        [
            candidates[place].share.min(SURE),
            site.mean_share,
            -site.value.of_opening(),
        ]
    };
    order.sort_by(|&one, &other| rank(other).partial_cmp(&rank(one)).unwrap_or(std::cmp::Ordering::Equal));

    let mut is_ruled_out = vec![false; free.len()];
    let mut held = 0;
    for place in order {
        let Candidate { site, share, rivals } = &candidates[place];
        if held == most || (held >= wanted && *share < SURE) || (held > 0 && *share < LEAST_SHARE && wanted < most) {
            break;
        }
        if !is_ruled_out[place] {
            ascent.sites[*site].held = Some(true);
            rivals.iter().for_each(|&rival| is_ruled_out[rival] = true);
            held += 1;
        }
    }
}

/// `count` is about how many sites will be open. With a seed, chance has a say among the sites that aren't sure.
pub fn dive(network: &Network, root: &Ascent, count: usize, seed: Option<u64>, schedule: StepSchedule) -> Design {
    let mut random = seed.map(ChaCha8Rng::seed_from_u64);
    let mut ascent = root.clone();
    ascent.keep_best(network, SPARE_SITES * count, 0, |_| false);
    loop {
        let sites = &ascent.sites;
        let counted = || (0..sites.len()).filter(|&site| sites[site].which.outlet(network).is_counted);
        let design: Design = counted()
            .filter(|&site| sites[site].settled() == Some(true))
            .map(|site| sites[site].which)
            .collect();
        let free: Vec<usize> = counted().filter(|&site| sites[site].settled().is_none()).collect();
        let by_shares = free.iter().map(|&site| sites[site].mean_share).sum::<f64>().round() as usize;
        let left = network
            .count
            .map_or(by_shares, |count| count.saturating_sub(design.len()));
        if left == 0 || free.is_empty() {
            return design;
        }
        let wanted = if schedule.is_late() {
            left
        } else {
            left.div_ceil(MOST_STAGES)
        };
        hold_surest(network, &mut ascent, &free, [wanted, left], random.as_mut());
        ascent.run(network, schedule.with_aim(f64::INFINITY).with_steps(STEPS));
    }
}
