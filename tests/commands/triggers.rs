//! A director who follows only the words of policy.csv ends up with the policy of design.csv, in every scenario.

use std::collections::BTreeMap;

use crate::dice::Dice;
use crate::support::{Desk, number, records};

const YEARS: [&str; 4] = ["2027", "2028", "2029", "2030"];
const BRANCHES: [usize; 4] = [1, 3, 3, 1];
/// Each customer and its kind.
const CUSTOMERS: [(&str, &str); 4] = [("Ash", "West"), ("Birch", "West"), ("Cedar", "East"), ("Dale", "East")];

/// For each year, each customer's demand.
type Demands = Vec<[f64; 4]>;
/// The size of each open site.
type Sites = BTreeMap<String, String>;

fn futures(dice: &mut Dice) -> Vec<Demands> {
    let mut futures: Vec<Demands> = vec![Vec::new()];
    for branches in BRANCHES {
        futures = futures
            .iter()
            .flat_map(|future| vec![future.clone(); branches])
            .collect();
        for future in &mut futures {
            let before = future.last().copied().unwrap_or([9000.0; 4]);
            future.push(before.map(|demand| (demand * (0.6 + 0.1 * f64::from(dice.between(0, 11)))).round()));
        }
    }
    futures
}

fn desk_with(futures: &[Demands]) -> Desk {
    let mut scenarios = "scenario,probability\n".to_owned();
    let mut customers = "customer,kind,scenario,period,demand,shortage_cost\n".to_owned();
    for (number, future) in futures.iter().enumerate() {
        scenarios += &format!("f{number},{}\n", 1.0 / futures.len() as f64);
        for (year, demands) in YEARS.iter().zip(future) {
            for ((name, kind), demand) in CUSTOMERS.iter().zip(demands) {
                customers += &format!("{name},{kind},f{number},{year},{demand},9\n");
            }
        }
    }
    let facilities = "facility,size,fixed_cost,opening_cost,resize_cost,capacity\n\
                      Reno,small,9000,9000,,20000\nReno,large,24000,30000,15000,45000\n\
                      York,small,9000,9000,,20000\nYork,large,24000,30000,15000,45000\nTulsa,only,14000,5000,,15000\n";
    let arcs =
        "from,to,cost\nFarm,facilities,0\nReno,West,1\nReno,East,4\nYork,West,4\nYork,East,1\nTulsa,customers,2\n";
    let desk = Desk::new();
    let tables = [
        ("periods", &*format!("period\n{}\n", YEARS.join("\n"))),
        ("scenarios", &scenarios),
        ("suppliers", "supplier,supply\nFarm,inf\n"),
        ("facilities", facilities),
        ("customers", &customers),
        ("arcs", arcs),
    ];
    desk.case("case", &tables);
    desk
}

/// What the director knows when a decision is due.
struct Director<'a> {
    futures: &'a [Demands],
    /// The demands that have been seen.
    seen: &'a [[f64; 4]],
    sites: &'a Sites,
}

impl Director<'_> {
    fn year(name: &str) -> usize {
        YEARS.iter().position(|year| *year == name).unwrap()
    }

    fn demand(&self, of_what: &str, year: &str) -> f64 {
        let counts = |(name, kind): &(&str, &str)| {
            let names = [
                "total demand".to_owned(),
                format!("demand of the {kind} customers"),
                format!("demand of {name}"),
            ];
            names.iter().any(|name| name == of_what)
        };
        assert!(CUSTOMERS.iter().any(counts), "what is {of_what}?");
        let demands = CUSTOMERS.iter().zip(self.seen[Self::year(year)]);
        demands
            .filter(|(customer, _)| counts(customer))
            .map(|(_, demand)| demand)
            .sum()
    }

    fn holds(&self, condition: &str) -> bool {
        if let Some((year, names)) = condition
            .strip_prefix("up to ")
            .and_then(|rest| rest.split_once(" things have gone as in "))
        {
            let so_far = ..=Self::year(year);
            let mut named = names
                .split('"')
                .filter_map(|name| name.strip_prefix('f')?.parse::<usize>().ok());
            return named.any(|future| self.futures[future][so_far] == self.seen[so_far]);
        }
        if let Some((one, other)) = condition.split_once(" and ") {
            return self.holds(one) && self.holds(other);
        }
        if let Some((one, other)) = condition
            .strip_prefix("either ")
            .and_then(|rest| rest.split_once(" or "))
        {
            return self.holds(one) || self.holds(other);
        }
        if let Some(site) = condition.strip_suffix(" isn't open yet") {
            return !self.sites.contains_key(site);
        }
        if let Some(site) = condition.strip_suffix(" is open at another size") {
            return self.sites.get(site).is_some_and(|size| size == "small");
        }
        let (of_what, rest) = condition.split_once(" is ").unwrap();
        let [side, threshold, "in", year] = Vec::from_iter(rest.split(' '))[..] else {
            panic!("what is {condition}?");
        };
        let threshold: f64 = threshold.replace(',', "").parse().unwrap();
        let demand = self.demand(of_what, year);
        if side == "above" {
            demand > threshold
        } else {
            demand < threshold
        }
    }
}

fn carry_out(action: &str, sites: &mut Sites) {
    for clause in action.split("; ") {
        let (verb, objects) = clause.split_once(' ').unwrap();
        for object in objects.replace(" and ", ", ").split(", ") {
            let (site, size) = object.split_once(' ').unwrap_or((object, "only"));
            let size = size.trim_matches(['(', ')']);
            let before = sites.insert(site.to_owned(), size.to_owned());
            assert_eq!(before.is_some(), verb == "make", "{action}");
            assert_ne!(before.as_deref(), Some(size), "{action}");
        }
    }
}

#[test]
fn every_trigger_is_true_of_every_scenario() {
    let mut triggers = Vec::new();
    for seed in 0..12 {
        let futures = futures(&mut Dice::new(seed));
        let notice = seed as usize % 2;
        let desk = desk_with(&futures);
        desk.scdgen(&format!("run case --notice {notice} --out run")).exits(0);
        let steps = records(&desk.read("run/plans/mean/policy.csv"));
        let design = records(&desk.read("run/plans/mean/design.csv"));

        let mut takers = vec![0; steps.len()];
        for (future_number, future) in futures.iter().enumerate() {
            let mut sites = Sites::new();
            for (period, year) in YEARS.into_iter().enumerate() {
                let director = Director {
                    futures: &futures,
                    seen: &future[..period + 1 - notice],
                    sites: &sites.clone(),
                };
                for (step, count) in steps.iter().zip(&mut takers).filter(|(step, _)| step["period"] == year) {
                    if step["trigger"]
                        .strip_prefix("if ")
                        .is_none_or(|condition| director.holds(condition))
                    {
                        carry_out(&step["action"], &mut sites);
                        *count += 1;
                    }
                }
                let is_named =
                    |list: &String| list.is_empty() || list.split('|').any(|name| name == format!("f{future_number}"));
                let rows = design
                    .iter()
                    .filter(|row| row["period"] == year && row.get("scenarios").is_none_or(is_named));
                let listed: Sites = rows.map(|row| (row["site"].clone(), row["size"].clone())).collect();
                assert_eq!(sites, listed, "seed {seed}, f{future_number} in {year}: {steps:#?}");
            }
        }
        for (step, count) in steps.iter().zip(takers) {
            assert!((number(step, "chance") - f64::from(count) / futures.len() as f64).abs() < 1e-9);
            triggers.push(step["trigger"].clone());
        }
    }
    for phrase in ["total demand", "customers is", "isn't open yet", "in any case"] {
        assert!(
            triggers.iter().any(|trigger| trigger.contains(phrase)),
            "{phrase}: {triggers:#?}"
        );
    }
}
