//! The rows of arcs.csv → lanes.

use indexmap::IndexSet;

use super::directory::{Directory, End};
use super::statements::{Context, Statements};
use crate::case::findings::{Findings, quoted};
use crate::case::sheet::InputTable;
use crate::case::{Lane, Site};

pub type Pairs = IndexSet<(Site, Site)>;

pub fn collect<'a>(
    table: InputTable<'a>,
    sites: &Directory,
    context: &mut Context,
    findings: &mut Findings,
) -> (Statements<'a>, Pairs) {
    let origin = End { name: table.slot("from"), role: table.slot("from_type"), is_origin: true };
    let destination = End { name: table.slot("to"), role: table.slot("to_type"), is_origin: false };
    let mut pairs = Pairs::default();
    let arc = |table: &InputTable, row, findings: &mut Findings| {
        let [from, to] = [origin, destination].map(|end| sites.candidates(table, row, end, findings));
        match sites.settle(from?, to?) {
            Ok(pair) => Some(pairs.insert_full(pair).0),
            Err(_) if !sites.is_complete() => None,
            Err(message) => findings.refuse(table.file(), table.line(row), message),
        }
    };
    (Statements::collect(table, usize::MAX, arc, context, findings), pairs)
}

pub fn lanes(
    table: &Statements,
    pairs: &Pairs,
    sites: &Directory,
    context: &Context,
    findings: &mut Findings,
) -> Vec<Lane> {
    let lane = |(index, &(from, to))| {
        let name = || format!("the arc from {} to {}", quoted(sites.name(from)), quoted(sites.name(to)));
        let says = table.about(index, &name, context);
        let lane = Lane::new(from, to, |column| says.parameter(column, findings));
        if lane.cost.greatest().is_none() {
            says.warn("has no cost, so it is closed", findings);
        }
        lane
    };
    pairs.iter().enumerate().map(lane).collect()
}
