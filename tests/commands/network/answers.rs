//! Networks whose answers can be worked out on paper, or were published.
//!
//! The first tests each break something that is true of the paper's model. A method that relied on it would
//! call a wrong answer optimal, or a feasible case infeasible.

use std::fmt::Write;
use std::path::Path;

use crate::random_case::Dice;
use crate::support::{Desk, ROOT, assert_near, number, records};

#[track_caller]
fn assert_optimum(tables: &[(&str, &str)], mean: f64, open: &str) {
    let desk = Desk::new();
    desk.case("case", tables);
    for method in ["decomposition", "extensive"] {
        let row = &desk.table(&format!("run case --method {method}"))[0];
        assert_eq!(
            [&row["status"], &row["open"], &row["message"]],
            ["optimal", open, ""],
            "{method}"
        );
        assert_near(number(row, "mean"), mean, 1e-9);
    }
}

const ONE_CUSTOMER: (&str, &str) = ("customers", "customer,demand\nC,10\n");
const TWO_LANES: (&str, &str) = ("arcs", "from,to,cost\nA,C,1\nB,C,2\n");

#[test]
fn opening_everything_may_have_no_plan() {
    let minimums = "facility,fixed_cost,capacity,min_throughput\nA,30,20,8\nB,5,20,8\n";
    assert_optimum(&[("facilities", minimums), ONE_CUSTOMER, TWO_LANES], 25.0, "B");
    let emitting = "facility,fixed_cost,capacity,fixed_emissions\nA,30,20,6\nB,5,20,7\n";
    let limit = ("case.toml", "emissions_limit = 6.5");
    assert_optimum(&[("facilities", emitting), ONE_CUSTOMER, TWO_LANES, limit], 40.0, "A");
}

#[test]
fn opening_everything_may_operate_at_more_than_the_least_cost() {
    // With both, B's minimum makes freight 19. A alone pays 10.
    let facilities = "facility,fixed_cost,capacity,min_throughput\nA,12,20,\nB,3,20,9\n";
    assert_optimum(&[("facilities", facilities), ONE_CUSTOMER, TWO_LANES], 22.0, "A");
}

#[test]
fn sizes_and_sources_do_not_add_up() {
    let sizes = "facility,size,fixed_cost,capacity\nA,small,1,4\nA,medium,2,6\nA,large,50,10\nB,,60,10\n";
    assert_optimum(&[("facilities", sizes), ONE_CUSTOMER, TWO_LANES], 60.0, "A (large)");
    let facilities = ("facilities", "facility,fixed_cost,capacity\nA,1,6\nB,7,10\n");
    assert_optimum(
        &[
            facilities,
            ("customers", "customer,demand,single_source\nC,10,yes\n"),
            TWO_LANES,
        ],
        27.0,
        "B",
    );
}

#[test]
fn components_flow_beyond_any_demand() {
    let tables = [
        ("suppliers", "supplier,product,supply,unit_cost\nS,wire,inf,0.01\n"),
        ("facilities", "facility,fixed_cost,capacity\nA,5,inf\nB,7,10\n"),
        ("production", "facility,product,unit_cost\nA,spoke,0\nB,wheel,2\n"),
        ("bom", "product,component,quantity\nwheel,spoke,36\nspoke,wire,25\n"),
        ("customers", "customer,product,demand\nC,wheel,10\n"),
        ("arcs", "from,to,cost\nS,A,0\nA,B,0.5\nB,C,1\n"),
    ];
    assert_optimum(&tables, 12.0 + 90.0 + 180.0 + 20.0 + 10.0, "A|B");
}

#[test]
fn a_minimum_may_send_goods_round_beyond_any_demand() {
    let tables = [
        ("suppliers", "supplier,supply\nS,10\n"),
        (
            "facilities",
            "facility,fixed_cost,capacity,min_throughput\nA,1,inf,500\nB,1,inf,\n",
        ),
        ("arcs", "from,to,cost\nS,A,0\nA,C,1\nA,B,0.1\nB,A,0.1\n"),
        ONE_CUSTOMER,
    ];
    assert_optimum(&tables, 2.0 + 10.0 + 490.0 * 0.2, "A|B");
}

#[test]
fn costs_may_be_negative() {
    let facilities = ("facilities", "facility,fixed_cost,capacity\nA,300,6\nB,300,6\n");
    let customers = ("customers", "customer,demand,price,shortage_cost\nC,10,70,0\n");
    // A second site would earn 4 × 68, less than it costs.
    assert_optimum(&[facilities, customers, TWO_LANES], 300.0 - 6.0 * 69.0, "A");
    let saving = "facility,fixed_cost,capacity,existing,closing_cost\nA,0,10,yes,-90\nB,20,10,,\n";
    assert_optimum(&[("facilities", saving), ONE_CUSTOMER, TWO_LANES], -50.0, "B");
}

#[test]
fn a_contracted_lane_between_facilities_needs_all_three() {
    let tables = [
        ("facilities", "facility,fixed_cost,capacity\nA,1,inf\nB,2,inf\n"),
        (
            "arcs",
            "from,to,mode,cost,fixed_cost\nA,B,road,3,\nA,B,rail,1,19\nA,B,barge,0,31\nB,C,,0,\n",
        ),
        ONE_CUSTOMER,
    ];
    assert_optimum(&tables, 3.0 + 19.0 + 10.0, "A|B");
}

/// 12 sites and 120 customers make 1,452 decisions. Without capacities, each customer takes its cheapest open site.
#[test]
fn a_thousand_sources_are_chosen_by_every_method() {
    let mut dice = Dice::new(5);
    let mut arcs = "from,to,cost\n".to_owned();
    let fixed = Vec::from_iter((0..12).map(|_| dice.between(200, 400)));
    let costs = Vec::from_iter((0..120).map(|_| Vec::from_iter((0..12).map(|_| dice.between(1, 60)))));
    let mean = |design: u32| {
        let open = || (0..12).filter(move |site| design >> site & 1 == 1);
        let freight: u32 = costs
            .iter()
            .map(|own| open().map(|site| own[site]).min().unwrap())
            .sum();
        freight + open().map(|site| fixed[site]).sum::<u32>()
    };
    for (customer, own) in costs.iter().enumerate() {
        own.iter()
            .enumerate()
            .for_each(|(site, cost)| writeln!(arcs, "F{site},C{customer},{cost}").unwrap());
    }
    let facilities = (0..12).fold("facility,fixed_cost,capacity\n".to_owned(), |text, at| {
        text + &format!("F{at},{},inf\n", fixed[at])
    });
    let customers = (0..120).fold("customer,demand,single_source\n".to_owned(), |text, at| {
        text + &format!("C{at},1,yes\n")
    });
    let desk = Desk::new();
    let least = (1..1 << 12).map(mean).min().unwrap();
    desk.case(
        "case",
        &[("facilities", &facilities), ("customers", &customers), ("arcs", &arcs)],
    );
    // The least CVaR of one scenario is the least mean, and goes through the master problem.
    for options in [
        "",
        "--method extensive",
        "--method decomposition --minimize cvar --gap 0.002",
    ] {
        let row = &desk.table(&format!("run case {options}"))[0];
        assert_eq!(row["status"], "optimal", "{options}");
        assert_near(
            number(row, "mean"),
            least.into(),
            if options.contains("gap") { 0.002 } else { 1e-9 },
        );
    }
}

/// Each scenario has one of seven customers. Cut-sets on the 56 contracts prove it.
#[test]
fn lanes_that_must_reach_every_customer_make_a_minimum_spanning_tree() {
    for seed in 0..10 {
        let mut dice = Dice::new(seed);
        let desk = Desk::new();
        let mut edges = Vec::new();
        let mut arcs = "from,to,cost,fixed_cost\nS,N0,0,\n".to_owned();
        for (a, b) in (0..8).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let cost = dice.between(10, 99);
            writeln!(arcs, "N{a},N{b},0,{cost}\nN{b},N{a},0,{cost}").unwrap();
            edges.push((cost, a, b));
        }
        let lines = |header: &str, line: &dyn Fn(usize) -> String| {
            (1..8).fold(format!("{header}\n"), |text, at| text + &line(at) + "\n")
        };
        (1..8).for_each(|at| writeln!(arcs, "N{at},C{at},0,").unwrap());
        let facilities = lines("facility,fixed_cost,capacity,status\nN0,0,inf,open", &|at| {
            format!("N{at},0,inf,open")
        });
        let customers = lines("customer,scenario,demand", &|at| format!("C{at},,0\nC{at},s{at},{at}"));
        let scenarios = lines("scenario,probability", &|at| format!("s{at},1/7"));
        let suppliers = ("suppliers", "supplier,supply\nS,inf\n");
        desk.case(
            "case",
            &[
                suppliers,
                ("facilities", &facilities),
                ("customers", &customers),
                ("arcs", &arcs),
                ("scenarios", &scenarios),
            ],
        );
        // Prim's algorithm.
        let mut reached = vec![0];
        let mut least = 0;
        while let Some(&(cost, a, b)) = edges
            .iter()
            .filter(|(_, a, b)| reached.contains(a) != reached.contains(b))
            .min()
        {
            reached.extend([a, b]);
            least += cost;
        }
        let row = &desk.table("run case")[0];
        assert_eq!(
            (&*row["status"], number(row, "mean").round()),
            ("optimal", least.into()),
            "seed {seed}"
        );
    }
}

#[test]
fn distances_are_great_circles() {
    // A quarter of the equator.
    let quarter = 6371.0088 * std::f64::consts::FRAC_PI_2;
    for (settings, distance) in [
        ("", quarter),
        ("distance_unit = 'mi'\ncircuity = 1.5", 1.5 * quarter / 1.609_344),
    ] {
        let tables = [
            ("suppliers", "supplier,supply,latitude,longitude\nS,1,0,135\n"),
            ("customers", "customer,demand,latitude,longitude\nC,1,0,-135\n"),
            ("arcs", "from,to,cost,cost_per_distance\nsuppliers,customers,7,2\n"),
            ("case.toml", settings),
        ];
        assert_optimum(&tables, 7.0 + 2.0 * distance, "");
    }
}

#[test]
#[ignore = "needs other people's cases in ../shared; scripts/test.sh runs it where they are"]
fn least_means_of_public_networks() {
    let desk = Desk::new();
    let shared = Path::new(ROOT).join("../shared");
    std::os::unix::fs::symlink(&shared, desk.path("shared")).unwrap();
    let known = records(&desk.read("shared/expected/network.csv"));
    let cases = [
        "fixed-lanes",
        "depots",
        "steel",
        "factories",
        "us49",
        "factory",
        "lot-sizes",
    ]
    .map(|name| format!("cases/{name}"));
    let files = [
        "holmberg-p1.txt",
        "holmberg-p25.txt",
        "holmberg-p56.txt",
        "diaz-p7.txt",
        "network-30-10-L-01.dat",
    ];
    for name in cases.into_iter().chain(files.map(|name| format!("benchmarks/{name}"))) {
        let convert = format!("python3 shared/tools/convert_public.py shared/{name} case");
        let copy = if name.starts_with("cases") {
            format!("cp -r shared/{name} case")
        } else {
            convert
        };
        desk.shell(&format!("rm -rf case && {copy} && chmod -R u+w case"))
            .exits(0);
        let row = &desk.table("run case")[0];
        assert_eq!(row["status"], "optimal", "{name}");
        assert_near(
            number(row, "mean"),
            number(known.iter().find(|it| it["case"] == name).unwrap(), "mean"),
            1e-6,
        );
    }
}
