//! The methods that only large cases call on, where the answer can still be had another way.

use std::fmt::Write;

use crate::oracle::{Oracle, Tables};
use crate::random_case::Dice;
use crate::support::{Desk, assert_near, column, number};

const PRODUCTS: usize = 3;
const SHORTAGE_COST: f64 = 60.0;

/// Sites without limits, so that each customer is served from its cheapest open site, or goes short.
struct Uncapacitated {
    fixed_costs: Vec<f64>,
    /// For each customer and site.
    freight: Vec<Vec<f64>>,
    /// For each scenario and customer, of each product.
    demands: Vec<Vec<[f64; PRODUCTS]>>,
}

impl Uncapacitated {
    fn random(seed: u64, sites: usize, customers: usize, scenarios: usize) -> Self {
        let dice = &mut Dice::new(seed);
        let places = Vec::from_iter((0..sites + customers).map(|_| (dice.real(0.0, 70.0), dice.real(0.0, 70.0))));
        let distance = |a: usize, b: usize| (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1).round();
        let mut scenario = |_| {
            let east = dice.real(0.5, 1.5);
            let west = dice.real(0.5, 1.5);
            let level = |to: usize| if places[sites + to].0 > 35.0 { east } else { west };
            (0..customers)
                .map(|to| [0; PRODUCTS].map(|_| (level(to) * dice.real(8.0, 12.0)).round()))
                .collect()
        };
        Self {
            demands: (0..scenarios).map(&mut scenario).collect(),
            fixed_costs: (0..sites)
                .map(|_| (customers as f64 * dice.real(20.0, 50.0)).round())
                .collect(),
            freight: (0..customers)
                .map(|to| (0..sites).map(|site| distance(site, sites + to)).collect())
                .collect(),
        }
    }

    /// The capacities never bind, but the products share them, so that this is no plain flow.
    fn tables(&self) -> Tables {
        let mut facilities = String::from("facility,fixed_cost,capacity\n");
        self.fixed_costs
            .iter()
            .enumerate()
            .for_each(|(site, cost)| writeln!(facilities, "F{site},{cost},900000").unwrap());
        let mut arcs = String::from("from,to,cost\n");
        for (to, costs) in self.freight.iter().enumerate() {
            costs
                .iter()
                .enumerate()
                .for_each(|(site, cost)| writeln!(arcs, "F{site},C{to},{cost}").unwrap());
        }
        let mut customers = String::from("customer,product,scenario,demand,shortage_cost\n");
        let mut scenarios = String::from("scenario,probability\n");
        for (scenario, demands) in self.demands.iter().enumerate() {
            writeln!(scenarios, "t{scenario},{}", 1.0 / self.demands.len() as f64).unwrap();
            for (to, product) in (0..demands.len()).flat_map(|to| (0..PRODUCTS).map(move |product| (to, product))) {
                writeln!(
                    customers,
                    "C{to},P{product},t{scenario},{},{SHORTAGE_COST}",
                    demands[to][product]
                )
                .unwrap();
            }
        }
        let tables = [
            ("facilities", facilities),
            ("arcs", arcs),
            ("customers", customers),
            ("scenarios", scenarios),
        ];
        tables.into_iter().map(|(name, text)| (name.to_owned(), text)).collect()
    }

    fn oracle(&self) -> Oracle {
        let costed = |bits: usize| {
            let open = Vec::from_iter((0..self.fixed_costs.len()).filter(|site| bits >> site & 1 == 1));
            let unit = |costs: &Vec<f64>| open.iter().map(|&site| costs[site]).fold(SHORTAGE_COST, f64::min);
            let units = Vec::from_iter(self.freight.iter().map(unit));
            let fixed: f64 = open.iter().map(|&site| self.fixed_costs[site]).sum();
            let total = |demands: &Vec<[f64; PRODUCTS]>| {
                let cost = fixed
                    + demands
                        .iter()
                        .zip(&units)
                        .map(|(own, unit)| own.iter().sum::<f64>() * unit)
                        .sum::<f64>();
                Some((cost, f64::INFINITY))
            };
            (
                Vec::from_iter(open.iter().map(|site| format!("F{site}"))).join("|"),
                self.demands.iter().map(total).collect(),
            )
        };
        let probabilities = vec![1.0 / self.demands.len() as f64; self.demands.len()];
        Oracle::from_ranges(probabilities, (0..1 << self.fixed_costs.len()).map(costed))
    }
}

/// The mean, the variance or the CVaR, and the risk of each design.
fn points(oracle: &Oracle, budget: f64, by_cvar: bool) -> Vec<([f64; 3], &str)> {
    let point = |costs: &[f64]| {
        let [mean, variance, risk] = oracle.point(costs, budget);
        [mean, if by_cvar { oracle.cvar(costs, 0.9) } else { variance }, risk]
    };
    oracle
        .designs
        .iter()
        .map(|design| (point(&design.least), design.open.as_str()))
        .collect()
}

/// The undominated designs whose mean is at most this, in order of mean.
fn front<'o>(points: &[([f64; 3], &'o str)], most_mean: f64) -> Vec<&'o str> {
    let mut points = Vec::from_iter(points.iter().filter(|it| it.0[0] <= most_mean));
    points.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap());
    let mut front: Vec<&([f64; 3], &str)> = Vec::new();
    for point in points {
        if !front
            .iter()
            .any(|member| (1..3).all(|index| member.0[index] <= point.0[index] + 1e-9))
        {
            front.push(point);
        }
    }
    front.iter().map(|member| member.1).collect()
}

#[test]
fn many_scenarios_agree_with_every_design_costed_by_formula() {
    for seed in 0..3 {
        let desk = Desk::new();
        let case = Uncapacitated::random(seed, 14, 30, 48);
        desk.tables("case", &case.tables());
        let oracle = case.oracle();
        let least_mean = oracle.least_mean().unwrap();
        let budget = (1.06 * least_mean).round() + 0.5;
        let by_variance = points(&oracle, budget, false);
        let by_cvar = points(&oracle, budget, true);
        for (objective, index) in [("mean", 0), ("cvar", 1), ("risk", 2)] {
            let row = &desk.table(&format!(
                "run case --minimize {objective} --budget {budget} --out {objective}"
            ))[0];
            assert_eq!(row["status"], "optimal");
            assert_near(
                number(row, objective),
                by_cvar.iter().map(|it| it.0[index]).fold(f64::INFINITY, f64::min),
                1e-6,
            );
            let counts = desk.lp_counts(objective);
            assert!(
                counts["simplex_failures"] == 0 && counts["refinements"] == 0,
                "{counts}"
            );
        }
        for (options, expected) in [
            ("--within 4%", front(&by_variance, 1.04 * least_mean)),
            ("--recourse optimal --spread cvar", front(&by_cvar, f64::INFINITY)),
            ("--within 0.005 --spread cvar", front(&by_cvar, 1.005 * least_mean)),
        ] {
            let ran = desk
                .scdgen(&format!("frontier case {options} --budget {budget} --format csv"))
                .exits(0);
            let rows = ran.says("This is the whole operable front").rows();
            assert_eq!(column(&rows, "open"), expected, "seed {seed}, {options}");
            assert!(rows.iter().all(|row| row["status"] == "optimal"));
        }
    }
}

#[test]
fn the_cvar_front_is_whole_where_the_budget_pulls_against_the_cvar() {
    let mut points_in_all = 0;
    for seed in 0..6 {
        let desk = Desk::new();
        let mut case = Uncapacitated::random(seed, 15, 20, 12);
        // One scenario is far larger, so that the CVaR wants more sites than the others' budget allows.
        case.demands[0].iter_mut().flatten().for_each(|demand| *demand *= 6.0);
        desk.tables("case", &case.tables());
        let oracle = case.oracle();
        let budget = (0.85 * oracle.least_mean().unwrap()).round() + 0.5;
        let expected = front(&points(&oracle, budget, true), f64::INFINITY);
        let ran = desk.scdgen(&format!(
            "frontier case --recourse optimal --spread cvar --budget {budget} --format csv"
        ));
        assert_eq!(
            column(&ran.exits(0).says("This is the whole operable front").rows(), "open"),
            expected,
            "seed {seed}"
        );
        points_in_all += expected.len();
    }
    assert!(points_in_all > 24, "{points_in_all}");
}

#[test]
fn rows_and_plans_are_the_same_on_any_number_of_threads() {
    // Chains of scenarios from a miniature; two nodes side by side; and one LP that is shared out.
    for (sites, customers, scenarios) in [(16, 30, 60), (30, 60, 1), (12, 1600, 1)] {
        let desk = Desk::new();
        desk.tables("case", &Uncapacitated::random(7, sites, customers, scenarios).tables());
        let [one, several] = [1, 3].map(|jobs| {
            let mut row = desk
                .table(&format!(
                    "run case --minimize mean --gap 0.003 --jobs {jobs} --out on{jobs}"
                ))
                .remove(0);
            row.remove("seconds");
            (
                row,
                desk.lp_counts(&format!("on{jobs}")),
                desk.read(&format!("on{jobs}/plans/mean/flows.csv")),
            )
        });
        assert!(one == several, "{:?} and {:?}", (one.0, one.1), (several.0, several.1));
    }
}

/// Each customer has a lane from its own site and from the next two. The least cost, by dynamic programming.
fn line(sites: usize, desk: &Desk) -> f64 {
    let dice = &mut Dice::new(sites as u64);
    let fixed = Vec::from_iter((0..sites).map(|_| f64::from(dice.between(100, 106))));
    let freight = Vec::from_iter((0..sites - 2).map(|_| [0; 3].map(|_| f64::from(dice.between(5, 20)))));
    let [mut facilities, mut arcs, mut customers] =
        ["facility,fixed_cost,capacity\n", "from,to,cost\n", "customer,demand\n"].map(String::from);
    fixed
        .iter()
        .enumerate()
        .for_each(|(site, cost)| writeln!(facilities, "F{site},{cost},inf").unwrap());
    // For each way in which the last three sites are open, the lowest bit being the earliest.
    let mut least: [f64; 8] =
        std::array::from_fn(|bits| (1..3).map(|at| (bits >> at & 1) as f64 * fixed[at - 1]).sum());
    for (to, costs) in freight.iter().enumerate() {
        writeln!(customers, "C{to},1").unwrap();
        (0..3).for_each(|lane| writeln!(arcs, "F{},C{to},{}", to + lane, costs[lane]).unwrap());
        least = std::array::from_fn(|bits| {
            let served = (0..3)
                .filter(|lane| bits >> lane & 1 == 1)
                .map(|lane| costs[lane])
                .fold(f64::INFINITY, f64::min);
            least[bits << 1 & 6].min(least[bits << 1 & 6 | 1]) + (bits >> 2) as f64 * fixed[to + 2] + served
        });
    }
    desk.case(
        "line",
        &[("facilities", &facilities), ("arcs", &arcs), ("customers", &customers)],
    );
    least.into_iter().fold(f64::INFINITY, f64::min)
}

#[test]
fn a_sparse_network_is_proven_by_whichever_method_suits_its_size() {
    for sites in [60, 250, 900] {
        let desk = Desk::new();
        let least = line(sites, &desk);
        let row = &desk.table("run line")[0];
        assert_eq!(
            (row["status"].as_str(), number(row, "mean")),
            ("optimal", least),
            "{sites} sites"
        );
    }
}

#[test]
fn within_takes_a_percentage_or_a_share_and_only_for_the_operable_front() {
    let desk = Desk::new();
    let open = |share: &str| {
        column(
            &desk.table(&format!("frontier cases/wine --budget 2200000 --within {share}")),
            "open",
        )
    };
    assert_eq!(
        [open("0%"), open("0.05"), open("500%")],
        [&["F|G"][..], &["F|G", "E|G"], &["F|G", "E|G", "E|F|G"]]
    );
    for (options, cause) in [
        ("--within 5", "such as 5%"),
        ("--within=-1%", "such as 5%"),
        ("--within NaN%", "such as 5%"),
        ("--within 5% --recourse free", "needs --recourse optimal"),
        ("--within 5% --spread emissions", "--spread emissions"),
    ] {
        desk.scdgen(&format!("frontier cases/wine {options}"))
            .exits(2)
            .says(cause);
    }
    desk.table("frontier cases/wine --within 5% --out kept");
    desk.scdgen("frontier cases/wine --within 6% --out kept")
        .exits(2)
        .says("within");
}

#[test]
fn a_scenario_that_can_cost_exactly_the_budget_stops_no_search() {
    let desk = Desk::new();
    let mut case = Uncapacitated::random(3, 14, 6, 4);
    case.demands[0].fill([0.0; PRODUCTS]);
    desk.tables("case", &case.tables());
    // Only the design that builds nothing costs 0 in the scenario without demand.
    let goals =
        "id,mean_weight,variance_weight,risk_weight,mean_goal,variance_goal,risk_goal,budget\n1,1,1e9,0,0,0,0.75,0\n";
    desk.write("case/goals.csv", goals);
    let row = &desk.table("run case --time-limit 60")[0];
    let oracle = case.oracle();
    assert_eq!([&row["status"], &row["open"]], ["optimal", ""]);
    assert_near(
        number(row, "mean"),
        oracle.point(&oracle.designs[0].least, 0.0)[0],
        1e-6,
    );
}
