//! Thousands of decisions, within a memory limit that a matrix of them would break.

use std::fmt::Write;

use crate::random_case::Dice;
use crate::support::{Desk, assert_near, number};

#[test]
fn twenty_thousand_facilities_are_solved_in_two_gigabytes() {
    const DEMAND: usize = 250;
    let desk = Desk::new();
    let mut dice = Dice::new(1);
    let [mut facilities, mut arcs] = ["facility,fixed_cost,capacity\n", "from,to,cost\n"].map(String::from);
    // With one customer it is a knapsack problem: the least cost of each quantity, by dynamic programming.
    let mut least = [f64::INFINITY; DEMAND + 1];
    least[0] = 0.0;
    for site in 0..20_000 {
        let fixed = dice.between(1000, 9000);
        let capacity = dice.between(10, 40);
        let freight = dice.between(10, 99);
        writeln!(facilities, "F{site},{fixed},{capacity}").unwrap();
        writeln!(arcs, "F{site},City,{freight}").unwrap();
        for total in (1..=DEMAND).rev() {
            let shares = 1..=total.min(capacity as usize);
            let with_site = shares.map(|share| least[total - share] + f64::from(fixed + freight * share as u32));
            least[total] = with_site.fold(least[total], f64::min);
        }
    }
    desk.case(
        "many",
        &[
            ("facilities", &facilities),
            ("arcs", &arcs),
            ("customers", "customer,demand\nCity,250\n"),
        ],
    );
    let row = &desk
        .shell("ulimit -v 2000000; \"$SCDGEN\" run many --jobs 2 --format csv")
        .exits(0)
        .rows()[0];
    assert_eq!(row["status"], "optimal");
    assert_near(number(row, "mean"), least[DEMAND], 1e-9);
}
