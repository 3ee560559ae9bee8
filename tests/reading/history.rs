//! Order lines with dates, the demand that follows from them, and rows about groups of sites.

use crate::support::{Outcome, load, on_disk, read};

const YEAR: &str = "history_start = 2026-01-01\nhistory_end = 2026-12-31\n";

fn with_history(history: &str, settings: &str) -> Outcome {
    read(&[
        ("customers.csv", "customer\nX\nY\n"),
        ("history.csv", history),
        ("case.toml", settings),
    ])
}

#[test]
fn a_customer_wants_what_the_history_brought_it_unless_it_says() {
    let history = "from,to,quantity\nB,X,15\nA,X,25\nB,Y,30\n";
    with_history(history, "").costs(290.0).quietly();
    read(&[
        ("customers.csv", "customer,demand\nX,\nY,10\n"),
        ("history.csv", history),
    ])
    .costs(190.0);
}

#[test]
fn dates_in_any_usual_spelling_choose_the_lines() {
    for [first, last, before, after] in [
        ["2026-01-01", "2026-12-31", "2025-12-31", "2027-01-01"],
        ["01/01/2026", "31/12/2026", "31/12/2025", "01/01/2027"],
        ["1/1/26", "12/31/26", "12/31/25", "1/1/27"],
        ["1.1.2026", "31.12.2026", "31.12.2025", "1.1.2027"],
        ["20260101", "20261231", "20251231", "20270101"],
        ["01-JAN-26", "31-DEC-26", "31-DEC-25", "01-JAN-27"],
        [
            "\"Jan 1, 2026\"",
            "31 December 2026",
            "\"Dec 31, 2025\"",
            "1st January 2027",
        ],
        [
            "2026-01-01T00:00:00Z",
            "2026-12-31 23:59:59",
            "2025-12-31 11:59 PM",
            "2027-01-01T00:00:00+01:00",
        ],
        ["46023", "46387", "46022", "46388"],
        ["2026-01", "Dec 2026", "2025-12", "Jan 2027"],
    ] {
        println!("{first}");
        let history =
            format!("from,to,quantity,date\nA,X,30,{first}\nA,X,10,\nA,Y,30,{last}\nA,X,7,{before}\nA,Y,9,{after}\n");
        with_history(&history, YEAR).costs(290.0).quietly();
    }
}

#[test]
fn a_date_that_reads_two_ways_needs_its_order_only_where_that_matters() {
    let history = "from,to,quantity,date\nA,X,40,03/04/2026\nA,Y,30,05/05/2026\nA,Y,5,01/08/2026\n";
    with_history(history, YEAR).costs(315.0).quietly();
    let first_half = "history_end = 2026-06-30\n";
    with_history(history, first_half).refuses(&["history.csv:4", "date_order"]);
    with_history(history, &format!("{first_half}date_order = \"dmy\"")).costs(290.0);
    with_history(history, &format!("{first_half}date_order = \"mdy\"")).costs(315.0);
}

#[test]
fn what_is_no_date_is_a_mistake() {
    for date in ["2026-02-30", "soon", "13/13/2026"] {
        let history = format!("from,to,quantity,date\nA,X,40,2026-03-01\nA,Y,30,{date}\n");
        with_history(&history, YEAR).refuses(&["history.csv:3", date]);
    }
    with_history(
        "from,to,quantity\nA,X,1\nA,Y,1\n",
        "history_start = 2026-05-01\nhistory_end = 2026-04-01",
    )
    .refuses(&["case.toml", "history_start"]);
}

#[test]
fn periods_take_their_own_lines_or_else_all() {
    let history = "from,to,quantity,date\nA,X,40,2026-02-01\nA,Y,30,2026-09-01\n";
    let with_periods = |periods| {
        read(&[
            ("facilities.csv", "facility,fixed_cost,capacity\nA,100,200\n"),
            ("arcs.csv", "from,to,cost\nA,X,1\nA,Y,5\n"),
            ("customers.csv", "customer\nX\nY\n"),
            ("history.csv", history),
            ("periods.csv", periods),
        ])
    };
    with_periods("period,start,end\nH1,2026-01-01,2026-06-30\nH2,2026-07-01,2026-12-31\n").costs(390.0);
    with_periods("period\n2027\n2028\n").costs(580.0);
    with_periods("period,start,end\nH1,2026-01-01,2026-07-01\nH2,2026-07-01,2026-12-31\n")
        .refuses(&["periods.csv:3", "H1"]);
}

#[test]
fn one_row_makes_a_group_grow_and_a_sites_own_row_wins() {
    let with_rows = |rows: &str| {
        let customers = format!("customer,scenario,kind,demand,demand_factor\nX,,west,40,\nY,,west,30,\n{rows}");
        read(&[
            ("scenarios.csv", "scenario,probability\ncalm,0.5\nboom,0.5\n"),
            ("facilities.csv", "facility,fixed_cost,capacity\nA,100,200\n"),
            ("arcs.csv", "from,to,cost\nA,X,1\nA,Y,5\n"),
            ("customers.csv", &customers),
        ])
    };
    with_rows("west,boom,,,1.2\n").costs(100.0 + 1.1 * 190.0).quietly();
    with_rows("west,boom,,,1.2\nY,boom,,,1\n")
        .costs(100.0 + 1.1 * 40.0 + 150.0)
        .quietly();
    with_rows("*,,,,2\n").costs(480.0).quietly();
    with_rows("X|Y,calm,,,0.5\n").costs(100.0 + 0.75 * 190.0).quietly();
}

#[test]
fn a_group_of_facilities_shares_its_figures() {
    let facilities = "facility,kind,fixed_cost,capacity\nA,depot,100,\nB,depot,,\ndepot,,150,200\n";
    read(&[("facilities.csv", facilities), ("case.toml", "format = 3")])
        .costs(290.0)
        .quietly();
}

#[test]
fn a_ledgers_mistakes_name_their_lines() {
    let with_ledger = |ledger| read(&[("history.csv", "from,to,quantity\nA,X,1\n"), ("actuals.csv", ledger)]);
    with_ledger("category,amount\nRent,10\nFreight,n/a\n").refuses(&["actuals.csv:3", "n/a"]);
    with_ledger("category,amount\nRent,10\nFreight,5\nTotal,15\n").refuses(&["actuals.csv:4", "Total"]);
}

#[test]
fn an_earlier_site_with_a_groups_name_is_still_a_site_once_tidied() {
    let scratch = on_disk(&[
        ("customers.csv", "customer,demand,max_demand\nX,40,\ncustomers,30,31\n"),
        ("arcs.csv", "from,to,cost\nA,X,1\nA,customers,5\n"),
    ]);
    scratch.tidied();
    for case in ["case", "tidy"] {
        load(scratch.path(case))
            .costs(290.0)
            .warns(&["taken for a site of its own"]);
    }
}
