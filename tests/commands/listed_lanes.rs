//! The two readers of arcs.csv agree.

use crate::brute_force::seeds;
use crate::dice::Dice;
use crate::support::{Desk, records};

/// A list with one value in each column has a quicker reader. A column of fixed costs that are all 0 turns that off.
#[test]
fn a_plain_list_of_lanes_is_read_as_any_other_table_of_them() {
    let mut read = 0;
    for seed in seeds(0, 40) {
        let dice = &mut Dice::new(seed);
        let mut columns = vec![if dice.chance(0.7) { "cost" } else { "cost_per_distance" }];
        for column in ["cost_per_distance", "distance", "capacity", "mode"] {
            if !columns.contains(&column) && dice.chance(0.4) {
                columns.push(column);
            }
        }
        let mut lines = vec![format!("from,to,{}", columns.join(","))];
        for ends in ["S,A", "S,B", "A,B", "A,X", "A,Y", "B,X", "B,Y", "S,Y"] {
            let cell = |&column: &&str| match (column, dice.between(0, 9)) {
                ("mode", number) => ["road", "rail"][number as usize % 2].to_owned(),
                ("capacity", 0) => "inf".to_owned(),
                ("capacity", number) => (10 * number).to_string(),
                (_, number) => number.to_string(),
            };
            lines.push(format!("{ends},{}", Vec::from_iter(columns.iter().map(cell)).join(",")));
        }
        let place_of_y = if dice.chance(0.8) { "9,2" } else { "," };
        let customers = format!("customer,demand,shortage_cost,x,y\nX,20,500,7,7\nY,30,500,{place_of_y}\n");

        let outcome = |heading: &str, cell: &str| {
            let ended =
                |(place, line): (usize, &String)| format!("{line}{}\n", if place == 0 { heading } else { cell });
            let desk = Desk::new();
            desk.case(
                "case",
                &[
                    ("suppliers", "supplier,supply,x,y\nS,100,0,0\n"),
                    (
                        "facilities",
                        "facility,fixed_cost,capacity,x,y\nA,10,40,3,4\nB,20,40,6,1\n",
                    ),
                    ("customers", &customers),
                    ("arcs", &String::from_iter(lines.iter().enumerate().map(ended))),
                ],
            );
            let tidied = desk.scdgen("tidy case --out tidy");
            let solved = (tidied.code == 0).then(|| {
                let row = desk.table("run case --minimize mean").remove(0);
                let mut lanes = records(&desk.read("tidy/arcs.csv"));
                lanes
                    .iter_mut()
                    .for_each(|lane| lane.retain(|column, cell| column != "fixed_cost" || cell != "0"));
                (lanes, row["mean"].clone(), row["open"].clone())
            });
            (tidied.err, solved)
        };
        let listed = outcome("", "");
        assert_eq!(listed, outcome(",fixed_cost", ",0"), "seed {seed}");
        read += usize::from(listed.1.is_some());
    }
    assert!(read >= 30, "only {read} of the cases could be read");
}
