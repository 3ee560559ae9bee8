//! Sites without capacities, of which each customer is near two. Half of every site then does better than any design.

use std::fmt::Write;

use scdgen::Case;

use crate::random_case::Dice;

const SITES: usize = 11;
const CUSTOMERS: usize = 40;

/// A case in which some sites are held open or shut, and some demand is hard. It comes with its least mean, by brute force.
pub fn with_least_mean(seed: u64) -> (Case, f64) {
    let dice = &mut Dice::new(seed);
    let mut facilities = "facility,fixed_cost,capacity,status\n".to_owned();
    let mut sites = Vec::new();
    for site in 0..SITES {
        let outlay = f64::from(dice.between(60, 90));
        let status = if site < 2 {
            dice.pick(&["open", "closed", ""])
        } else {
            ""
        };
        writeln!(facilities, "F{site},{outlay},inf,{status}").unwrap();
        sites.push((outlay, status));
    }

    let mut customers = "customer,demand,shortage_cost\n".to_owned();
    let mut arcs = "from,to,cost\n".to_owned();
    let mut demands = Vec::new();
    for customer in 0..CUSTOMERS {
        let quantity = f64::from(dice.between(1, 3));
        let shortage_cost = dice.maybe(0.5, 15, 40, "");
        writeln!(customers, "C{customer},{quantity},{shortage_cost}").unwrap();
        let near = [0, 1].map(|_| dice.between(0, SITES as u32 - 1) as usize);
        let mut costs = Vec::new();
        for site in 0..SITES {
            costs.push(dice.real(0.0, 3.0) + if near.contains(&site) { 0.0 } else { 18.0 });
            writeln!(arcs, "F{site},C{customer},{}", costs[site]).unwrap();
        }
        demands.push((quantity, shortage_cost.parse().unwrap_or(f64::INFINITY), costs));
    }
    let counts = dice.between(0, 4)..=dice.between(4, SITES as u32);
    let rules = format!("facilities,min,max\n*,{},{}\n", counts.start(), counts.end());

    let cost_of = |bits: u32| {
        let is_open = |site: usize| bits >> site & 1 == 1;
        let open = || (0..SITES).filter(|&site| is_open(site));
        let keeps_statuses = (0..SITES).all(|site| sites[site].1 != if is_open(site) { "closed" } else { "open" });
        let of_demand = |(quantity, shortage_cost, costs): &(f64, f64, Vec<f64>)| {
            quantity * open().map(|site| costs[site]).fold(*shortage_cost, f64::min)
        };
        let cost = open()
            .map(|site| sites[site].0)
            .chain(demands.iter().map(of_demand))
            .sum::<f64>();
        (keeps_statuses && counts.contains(&bits.count_ones())).then_some(cost)
    };
    let least = (0..1 << SITES).filter_map(cost_of).fold(f64::INFINITY, f64::min);
    let tables = [
        ("facilities.csv", &facilities),
        ("customers.csv", &customers),
        ("arcs.csv", &arcs),
        ("rules.csv", &rules),
    ];
    (
        Case::from_tables(tables.map(|(name, text)| (name, text.as_str()))).unwrap(),
        least,
    )
}
