//! The search by prices, on networks in which every site may serve every customer. HiGHS judges the small ones.

use std::fmt::Write;

use crate::oracle::Tables;
use crate::random_case::Dice;
use crate::support::{Desk, Record, assert_near, column, number, without_times};

/// Sends a small case to the method, and leaves its other thresholds as they are.
const PRICED: &str = "fewest_priced_columns=0,fewest_ways_per_demand=0";

#[derive(Clone, Copy, Debug)]
struct Network {
    customers: usize,
    sites: usize,
    scenarios: usize,
    periods: usize,
    has_sizes: bool,
    has_service: bool,
    is_single_sourced: bool,
    has_hard_demand: bool,
}

const SIZED: Network = Network {
    customers: 30,
    sites: 7,
    scenarios: 1,
    periods: 1,
    has_sizes: true,
    has_service: false,
    is_single_sourced: false,
    has_hard_demand: false,
};

impl Network {
    fn tables(self, seed: u64) -> Tables {
        let dice = &mut Dice::new(seed);
        let place = |dice: &mut Dice| format!("{:.3},{:.3}", dice.real(33.0, 43.0), dice.real(-100.0, -80.0));
        let mut customers =
            "customer,product,scenario,demand,latitude,longitude,shortage_cost,single_source\n".to_owned();
        let shortage = if self.has_hard_demand { "" } else { "400" };
        let single = if self.is_single_sourced { "yes" } else { "no" };
        let mut total = 0.0;
        for customer in 0..self.customers {
            writeln!(customers, "C{customer},,,,{},{shortage},{single}", place(dice)).unwrap();
            let size = dice.real(1.0, 10.0).powi(2);
            total += 2.0 * size;
            for scenario in 0..self.scenarios {
                for product in ["A", "B"] {
                    writeln!(
                        customers,
                        "C{customer},{product},e{scenario},{:.1},,,,",
                        size * dice.real(0.6, 1.4)
                    )
                    .unwrap();
                }
            }
        }
        let mut facilities = "facility,size,fixed_cost,capacity,unit_cost,latitude,longitude\n".to_owned();
        let sizes: &[_] = if self.has_sizes {
            &[("s", 0.15_f64), ("m", 0.3), ("l", 0.6)]
        } else {
            &[("", 0.4)]
        };
        for site in 0..self.sites {
            let place = place(dice);
            for (size, share) in sizes {
                let fixed = dice.real(4.0, 6.0) * total * share.powf(0.65);
                writeln!(
                    facilities,
                    "W{site},{size},{fixed:.0},{:.0},{:.2},{place}",
                    share * total,
                    6.0 - share
                )
                .unwrap();
            }
        }
        let mut suppliers = "supplier,total_supply,unit_cost,latitude,longitude\n".to_owned();
        for supplier in 0..3 {
            writeln!(
                suppliers,
                "S{supplier},{:.0},{:.1},{}",
                0.55 * total,
                dice.real(36.0, 44.0),
                place(dice)
            )
            .unwrap();
        }
        let mut scenarios = "scenario,probability\n".to_owned();
        (0..self.scenarios).for_each(|at| writeln!(scenarios, "e{at},{}", 1.0 / self.scenarios as f64).unwrap());
        let arcs = "from,to,cost,cost_per_distance\nsuppliers,facilities,2,0.008\nfacilities,customers,5,0.045\n";

        let mut tables = Tables::new();
        tables.insert("customers".to_owned(), customers);
        tables.insert("facilities".to_owned(), facilities);
        tables.insert("suppliers".to_owned(), suppliers);
        tables.insert("scenarios".to_owned(), scenarios);
        tables.insert("arcs".to_owned(), arcs.to_owned());
        if self.has_service {
            tables.insert("service".to_owned(), "customers,distance,share\n*,450,0.5\n".to_owned());
        }
        if self.periods > 1 {
            let rows = (0..self.periods).map(|period| format!("t{period},{}\n", 0.9_f64.powi(period as i32)));
            tables.insert(
                "periods".to_owned(),
                format!("period,discount_factor\n{}", String::from_iter(rows)),
            );
        }
        tables
    }
}

/// The row, and the counts of its LPs and paths.
fn solve(desk: &Desk, tuning: &str, options: &str, folder: &str) -> (Record, serde_json::Value) {
    let mut command = desk.start(&format!("run case {options} --format csv --out {folder}"));
    let ran = Desk::finish(command.env("SCDGEN_TUNING", tuning)).exits(0);
    (ran.rows().remove(0), desk.lp_counts(folder))
}

#[test]
fn the_bounds_of_prices_are_close_and_hold_the_optimum_of_highs() {
    let networks = [
        (SIZED, "mean", 1e-6),
        (
            Network {
                has_sizes: false,
                has_hard_demand: true,
                ..SIZED
            },
            "mean",
            1e-6,
        ),
        (
            Network {
                has_service: true,
                has_hard_demand: true,
                ..SIZED
            },
            "mean",
            1e-6,
        ),
        (
            Network {
                scenarios: 4,
                has_service: true,
                ..SIZED
            },
            "mean",
            0.002,
        ),
        (Network { scenarios: 5, ..SIZED }, "cvar", 0.005),
        (
            Network {
                periods: 2,
                scenarios: 2,
                sites: 5,
                ..SIZED
            },
            "mean",
            0.002,
        ),
        (
            Network {
                is_single_sourced: true,
                sites: 5,
                ..SIZED
            },
            "mean",
            0.02,
        ),
        (
            Network {
                is_single_sourced: true,
                scenarios: 3,
                sites: 5,
                ..SIZED
            },
            "mean",
            0.02,
        ),
    ];
    for (seed, (network, figure, gap)) in (1..).zip(networks) {
        let desk = Desk::new();
        desk.tables("case", &network.tables(seed));
        let aim = format!("--minimize {figure} --alpha 0.6");
        let reference = &desk.table(&format!(
            "run case {aim} --method extensive --gap {}",
            f64::max(gap / 10.0, 1e-6)
        ))[0];
        let (row, counts) = solve(&desk, PRICED, &format!("{aim} --gap {gap}"), "out");
        let bound_of = |row: &Record| number(row, figure) * (1.0 - number(row, "gap") - 1e-9);
        assert_eq!(
            (&*row["status"], &*reference["status"]),
            ("optimal", "optimal"),
            "{network:?}"
        );
        assert!(
            bound_of(&row) <= number(reference, figure),
            "{network:?}: {row:?} beside {reference:?}"
        );
        assert!(
            bound_of(reference) <= number(&row, figure),
            "{network:?}: {row:?} beside {reference:?}"
        );
        // The least CVaR starts with a search for the least mean.
        assert_eq!(
            counts["paths"]["priced_proofs"],
            if figure == "mean" { 1 } else { 2 },
            "{network:?}"
        );
    }
}

#[test]
fn a_large_network_is_proven_by_prices_alike_on_any_number_of_threads() {
    let large = Network {
        customers: 200,
        sites: 20,
        scenarios: 12,
        has_service: true,
        ..SIZED
    };
    for network in [
        large,
        Network {
            is_single_sourced: true,
            has_service: false,
            ..large
        },
    ] {
        let desk = Desk::new();
        desk.tables("case", &network.tables(1));
        let on = |jobs: usize| {
            let (row, counts) = solve(
                &desk,
                "",
                &format!("--minimize mean --gap 0.01 --jobs {jobs}"),
                &format!("on{jobs}"),
            );
            (without_times(vec![row]), counts)
        };
        let (rows, counts) = on(1);
        assert_eq!(rows[0]["status"], "optimal");
        assert_eq!(
            (&counts["paths"]["priced_proofs"], &counts["paths"]["reduced_searches"]),
            (&1.into(), &1.into())
        );
        assert_eq!(counts["simplex_failures"], 0);
        assert_eq!(on(3), (rows, counts));
    }
}

#[test]
fn a_large_network_has_a_plan_and_a_bound_however_short_the_time() {
    let large = Network {
        customers: 600,
        sites: 50,
        has_service: true,
        has_hard_demand: true,
        ..SIZED
    };
    for network in [
        large,
        Network {
            is_single_sourced: true,
            ..large
        },
    ] {
        let desk = Desk::new();
        desk.tables("case", &network.tables(2));
        let (row, _) = solve(&desk, "", "--minimize mean --time-limit 0.001", "out");
        assert_eq!(row["status"], "feasible", "{network:?}");
        assert!(number(&row, "gap") < 1.0, "{row:?}");
    }
}

/// In these seeds the first dive's design has no plan. In the second, it is far from the bound once it has more room.
#[test]
fn a_poor_first_design_does_not_end_the_search_by_prices() {
    let network = Network {
        customers: 40,
        sites: 10,
        has_service: true,
        has_hard_demand: true,
        ..SIZED
    };
    for (seed, mended) in [(44, 0), (68, 1)] {
        let desk = Desk::new();
        desk.tables("case", &network.tables(seed));
        let (row, counts) = solve(&desk, PRICED, "--minimize mean --gap 0.01", "priced");
        assert_eq!(row["status"], "optimal");
        assert_eq!(counts["paths"]["enlarged_designs"], 1, "seed {seed}");
        assert_eq!(counts["paths"]["mended_first_designs"], mended, "seed {seed}");
        assert_eq!(counts["paths"]["priced_proofs"], 1, "seed {seed}");

        let (highs, _) = solve(&desk, "", "--minimize mean --method extensive", "highs");
        let least = number(&highs, "mean");
        let mean = number(&row, "mean");
        let bound = mean - number(&row, "gap_amount");
        assert!(bound <= least * (1.0 + 1e-9), "seed {seed}: {bound} is above {least}");
        assert_near(mean, least, 0.0101);
    }
}

/// With so few sites, cuts are the method. But taking every size and every source is no design to start from.
#[test]
fn prices_find_the_first_plan_where_cuts_are_the_method() {
    let network = Network {
        customers: 1500,
        sites: 6,
        scenarios: 4,
        is_single_sourced: true,
        ..SIZED
    };
    let desk = Desk::new();
    desk.tables("case", &network.tables(2));
    let (row, counts) = solve(&desk, "", "--minimize mean --time-limit 0.001", "out");
    assert_eq!(
        (&*row["status"], &counts["paths"]["priced_for_first_design"]),
        ("feasible", &1.into())
    );
}

/// The reference is the whole operable front, which lists every design that no other beats.
#[test]
fn a_front_within_a_gap_matches_every_design_but_for_that_gap() {
    for seed in 1..=3 {
        let desk = Desk::new();
        desk.tables(
            "case",
            &Network {
                scenarios: 5,
                sites: 5,
                customers: 15,
                ..SIZED
            }
            .tables(seed),
        );
        let command = "frontier case --spread cvar --alpha 0.8 --recourse optimal";
        let whole = desk.table(command);
        let mut priced = desk.start(&format!("{command} --gap 0.004 --format csv"));
        let ran = Desk::finish(priced.env("SCDGEN_TUNING", PRICED)).exits(0);
        let front = ran.says("trades the mean against the CVaR").rows();

        assert!(
            whole.iter().chain(&front).all(|row| row["status"] == "optimal"),
            "seed {seed}"
        );
        let allowed = number(&front[0], "gap_amount");
        assert!(allowed <= 0.00401 * number(&front[0], "mean"), "seed {seed}: {front:?}");
        for design in &whole {
            let is_near = |row: &Record, figure| number(row, figure) <= (1.0 + 1e-9) * number(design, figure) + allowed;
            let is_matched = front.iter().any(|row| is_near(row, "mean") && is_near(row, "cvar"));
            assert!(is_matched, "seed {seed}: {design:?} beats {front:?}");
        }
    }
}

#[test]
fn what_ifs_that_start_from_the_base_prices_hold_the_optima_of_highs() {
    let desk = Desk::new();
    desk.tables(
        "case",
        &Network {
            has_service: true,
            ..SIZED
        }
        .tables(3),
    );
    let changes = "busy,customers,demand,1.3\ncheap,facilities,fixed_cost,0.2\nfar,arcs,cost_per_distance,3\n";
    desk.write("case/whatifs.csv", &format!("name,table,column,multiply\n{changes}"));
    let reference = desk.table("compare case --method extensive");
    let mut priced = desk.start("compare case --format csv");
    let rows = Desk::finish(priced.env("SCDGEN_TUNING", PRICED)).exits(0).rows();
    assert_eq!(column(&rows, "id"), ["base", "busy", "cheap", "far"]);
    for (row, reference) in rows.iter().zip(&reference) {
        assert_eq!(row["status"], "optimal");
        assert_near(number(row, "mean"), number(reference, "mean"), 2e-6);
    }
}

/// The reference is HiGHS's answer to the same LP.
#[test]
fn what_a_large_design_lacks_is_found_by_our_own_simplex_method() {
    let desk = Desk::new();
    let mut tables = Network {
        customers: 300,
        sites: 20,
        has_sizes: false,
        has_hard_demand: true,
        ..SIZED
    }
    .tables(4);
    tables.insert("rules".to_owned(), "facilities,max\n*,2\n".to_owned());
    desk.tables("case", &tables);
    let shortfall = |tuning: &str, folder: &str| {
        let mut command = desk.start(&format!("run case --minimize mean --format csv --out {folder}"));
        let row = Desk::finish(command.env("SCDGEN_TUNING", tuning))
            .exits(1)
            .rows()
            .remove(0);
        let (_, rest) = row["message"].split_once("falls short by ").unwrap();
        assert!(rest.contains("It is limited by"), "{row:?}");
        let amount: f64 = rest.split(' ').next().unwrap().parse().unwrap();
        (
            amount,
            desk.lp_counts(folder)["paths"]["guided_violations"].as_u64().unwrap(),
        )
    };
    let (own, guided) = shortfall("", "own");
    let (reference, unguided) = shortfall("fewest_columns_to_guide=1000000", "highs");
    assert_near(own, reference, 1e-6);
    assert_eq!((guided, unguided), (1, 0));
}

/// The points are at 0, 1, 4, 9 and so on. Each median serves a run of neighbours, so the best runs give the optimum.
#[test]
fn medians_on_a_line_are_proven_to_the_unit() {
    let points = Vec::from_iter((0..40_i64).map(|at| at * at));
    let medians = 6;
    let run_cost = |run: &[i64]| run.iter().map(|point| (point - run[run.len() / 2]).abs()).sum::<i64>();
    let mut least = Vec::from_iter((0..=points.len()).map(|end| run_cost(&points[..end])));
    for _ in 1..medians {
        let with_last_run = |end: usize| {
            (0..=end)
                .map(|start| least[start] + run_cost(&points[start..end]))
                .min()
                .unwrap()
        };
        least = (0..=points.len()).map(with_last_run).collect();
    }

    let lines = |line: &dyn Fn(&i64) -> String| String::from_iter(points.iter().map(line));
    let lanes = lines(&|from| lines(&|to| format!("F{from},C{to},{}\n", (from - to).abs())));
    let desk = Desk::new();
    desk.case(
        "case",
        &[
            (
                "facilities",
                &format!(
                    "facility,fixed_cost,capacity\n{}",
                    lines(&|at| format!("F{at},0,inf\n"))
                ),
            ),
            (
                "customers",
                &format!("customer,demand\n{}", lines(&|at| format!("C{at},1\n"))),
            ),
            ("arcs", &format!("from,to,cost\n{lanes}")),
            ("rules", &format!("facilities,max\n*,{medians}\n")),
        ],
    );
    let (row, counts) = solve(&desk, PRICED, "--minimize mean", "out");
    assert_eq!(
        (&*row["status"], number(&row, "mean")),
        ("optimal", least[points.len()] as f64)
    );
    assert_eq!(
        (number(&row, "gap"), &counts["paths"]["priced_proofs"]),
        (0.0, &1.into())
    );

    // Any plan is within this gap, so the search ends with its first design.
    let (first, counts) = solve(&desk, PRICED, "--minimize mean --gap 0.9", "first");
    assert_eq!(
        (number(&first, "mean"), &counts["paths"]["swapped_designs"]),
        (least[points.len()] as f64, &1.into())
    );

    // The sites are now there already, and each that isn't kept pays to close.
    let existing = lines(&|at| format!("F{at},0,inf,yes,7\n"));
    desk.write(
        "case/facilities.csv",
        &format!("facility,fixed_cost,capacity,existing,closing_cost\n{existing}"),
    );
    let with_closings = (least[points.len()] + 7 * (points.len() as i64 - medians)) as f64;
    let (row, counts) = solve(&desk, PRICED, "--minimize mean", "closing");
    assert_eq!((&*row["status"], number(&row, "mean")), ("optimal", with_closings));
    assert_ne!(counts["paths"]["swapped_designs"], 0);
}
