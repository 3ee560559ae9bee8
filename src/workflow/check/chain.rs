//! The echelons of a case, and where each product comes from.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use crate::case::{Case, ProductId, Site};
use crate::input::listed;
use crate::results::{CaseSummary, Cell, Sheet, echelons};

/// The first few of some names, or a blank.
fn some_of<'a>(names: impl IntoIterator<Item = &'a str>) -> Cell {
    let names = IndexSet::<_>::from_iter(names);
    if names.is_empty() {
        Cell::Blank
    } else {
        Cell::Text(listed(&names, names.len()))
    }
}

/// "3 facilities (plant)".
fn counted(case: &Case, sites: &[Site]) -> String {
    let noun = match (sites.len(), sites[0].role()) {
        (1, role) => role.to_owned(),
        (_, "facility") => "facilities".to_owned(),
        (_, role) => format!("{role}s"),
    };
    match some_of(sites.iter().filter_map(|&site| case.identity(site).kind.as_deref())) {
        Cell::Text(kinds) => format!("{} {noun} ({kinds})", sites.len()),
        _ => format!("{} {noun}", sites.len()),
    }
}

/// A row for each echelon, and the same in a sentence.
pub fn echelon_sheet(case: &Case) -> (Sheet, String) {
    let steps = echelons(&CaseSummary::of(case));
    let mut members = BTreeMap::<usize, Vec<Site>>::new();
    case.sites()
        .zip(&steps)
        .for_each(|(site, &step)| members.entry(step).or_default().push(site));
    let numbers: BTreeMap<usize, usize> = members.keys().copied().zip(0..).collect();
    let echelon = |site: Site| numbers[&steps[case.position(site)]];
    let mut leaving = vec![0; members.len()];
    let mut skipping = 0;
    let mut sideways = 0;
    for lane in &case.lanes {
        leaving[echelon(lane.from)] += 1;
        skipping += usize::from(echelon(lane.to) > echelon(lane.from) + 1);
        sideways += usize::from(echelon(lane.to) <= echelon(lane.from));
    }
    let row = |(number, sites): (usize, &Vec<Site>)| {
        let role = Cell::Text(sites[0].role().to_owned());
        let names = some_of(sites.iter().map(|&site| case.site_name(site)));
        vec![
            Cell::Count(number as u64 + 1),
            role,
            Cell::Count(sites.len() as u64),
            Cell::Count(leaving[number]),
            names,
        ]
    };
    let sheet = Sheet::new(
        "echelons",
        "Echelons",
        "echelon role count arcs_out sites",
        members.values().enumerate().map(row),
    );
    let mut sentence = format!(
        "Goods go from {}.",
        Vec::from_iter(members.values().map(|it| counted(case, it))).join(" to ")
    );
    for (count, one, several) in [
        (skipping, "skips an echelon", "skip an echelon"),
        (
            sideways,
            "runs within an echelon, or back",
            "run within an echelon, or back",
        ),
    ] {
        match count {
            0 => {}
            1 => sentence += &format!(" 1 arc {one}."),
            _ => sentence += &format!(" {count} arcs {several}."),
        }
    }
    (sheet, sentence)
}

/// A row for each product, and the rule behind them in a sentence.
pub fn maker_sheet(case: &Case) -> (Sheet, String) {
    let mut processes = vec![Vec::new(); case.products.len()];
    case.processes
        .iter()
        .for_each(|process| processes[process.product.0].push(process));
    let row = |product: ProductId| {
        let suppliers = case.suppliers.iter().filter(|it| it.supply.peak(product) > Some(0.0));
        let own = &processes[product.0];
        let parts = own
            .iter()
            .flat_map(|process| case.parts(process))
            .map(|(part, _)| case.products[*part].as_str());
        let from_nothing = own.iter().any(|process| process.bill.is_none()).then_some("nothing");
        vec![
            Cell::Text(case.product_name(product).to_owned()),
            some_of(suppliers.map(|supplier| supplier.name.as_str())),
            some_of(
                own.iter()
                    .map(|process| case.facilities[process.facility].name.as_str()),
            ),
            some_of(from_nothing.into_iter().chain(parts)),
        ]
    };
    let sentence = match (case.lists_production, case.suppliers.is_empty()) {
        (true, _) => "Facilities make what the production table lists, and nothing else.",
        (false, false) => "No facility makes anything: all goods are bought from suppliers, and passed on.",
        (false, true) => {
            "With no suppliers and no production table, each facility that no arc enters makes what it ships."
        }
    };
    let columns = "product bought_from made_by made_from";
    (
        Sheet::new(
            "sources",
            "Who supplies and makes what",
            columns,
            case.products.keys().map(row),
        ),
        sentence.to_owned(),
    )
}
