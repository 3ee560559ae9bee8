//! Where memory or a disk runs out, a command ends with one line and exit code 2, and never aborts.

use crate::support::{Desk, Ran};

fn list(header: &str, count: usize, line: impl Fn(usize) -> String) -> String {
    format!("{header}\n{}\n", Vec::from_iter((0..count).map(line)).join("\n"))
}

/// Each site may serve each customer, and all lie on a line with about a kilometre between neighbours.
fn network(desk: &Desk, [sites, customers, periods]: [usize; 3], is_single_sourced: bool, max_distance: &str) {
    let place = |at: usize, count: usize| format!("{},20", 20.0 + 45.0 * at as f64 / count as f64);
    let facility = |at| format!("F{at},100,1000,{}", place(at, sites));
    let customer = |at| format!("C{at},5,500,{is_single_sourced},{}", place(at, customers));
    desk.write(
        "case/facilities.csv",
        &list("facility,fixed_cost,capacity,lat,lon", sites, facility),
    );
    desk.write(
        "case/customers.csv",
        &list(
            "customer,demand,shortage_cost,single_source,lat,lon",
            customers,
            customer,
        ),
    );
    desk.write(
        "case/arcs.csv",
        &format!("from,to,cost,max_distance\nfacilities,customers,1,{max_distance}\n"),
    );
    desk.write("case/periods.csv", &list("period", periods, |at| format!("t{at}")));
}

fn within(desk: &Desk, megabytes: usize, arguments: &str) -> Ran {
    desk.shell(&format!(
        "ulimit -v {}; \"$SCDGEN\" --jobs 2 {arguments}",
        1000 * megabytes
    ))
}

#[test]
fn lanes_that_are_too_long_take_little_memory() {
    let desk = Desk::new();
    network(&desk, [800, 5000, 1], false, "9");
    within(&desk, 2000, "check case").exits(0).says("no mistakes found");
}

#[test]
fn a_case_that_memory_cannot_hold_is_refused_at_once() {
    for (counts, is_single_sourced) in [([10, 200, 1000], true), ([1000, 2, 2000], false)] {
        let desk = Desk::new();
        network(&desk, counts, is_single_sourced, "");
        within(&desk, 2000, "check case")
            .exits(2)
            .says("over the limit of 1953 MB that this process may have");
    }
}

#[test]
fn memory_that_runs_out_later_is_no_abort() {
    let desk = Desk::new();
    // Its decisions alone would just fit.
    network(&desk, [1000, 2, 330], false, "");
    let ran = within(&desk, 400, "check case").exits(2).says("out of memory");
    assert_eq!(ran.err.lines().count(), 1, "{}", ran.err);
}

#[test]
fn a_workbook_without_room_for_its_temporary_files_is_one_line() {
    let desk = Desk::new();
    for setting in ["ulimit -f 8;", "TMPDIR=$PWD/missing"] {
        let ran = desk.shell(&format!(
            "{setting} \"$SCDGEN\" run cases/wine --format xlsx --quiet >/dev/null"
        ));
        let ran = ran.exits(2).says("set TMPDIR to another folder");
        assert_eq!(ran.err.lines().count(), 1, "{}", ran.err);
    }
}

#[test]
fn very_many_what_ifs_still_have_their_names_checked() {
    let desk = Desk::new();
    network(&desk, [3, 4000, 1], false, "");
    let what_ifs = list("name,table,site,column,multiply", 4001, |at| {
        format!("w{at},customers,C{at},demand,2")
    });
    desk.write("case/whatifs.csv", &what_ifs);
    desk.scdgen("check case")
        .exits(2)
        .says("whatifs.csv:4002: no customer or kind is named \"C4000\"");
}
