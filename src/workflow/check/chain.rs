//! The echelons of a case, and where each product comes from.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use crate::case::{Case, Process, ProductId, Site};
use crate::input::listed;
use crate::results::{CaseSummary, Cell, Sheet, echelons};

/// The first few of some names, or a blank.
fn name_list<'a>(names: impl IntoIterator<Item = &'a str>) -> Cell {
    let names = IndexSet::<_>::from_iter(names);
    if names.is_empty() {
        Cell::Blank
    } else {
        Cell::Text(listed(&names, names.len()))
    }
}

/// Words for the sites of an echelon, such as "3 facilities (plant)".
fn sites_in_words(case: &Case, sites: &[Site]) -> String {
    let noun = match (sites.len(), sites[0].role()) {
        (1, role) => role.to_owned(),
        (_, "facility") => "facilities".to_owned(),
        (_, role) => format!("{role}s"),
    };
    let kinds = sites.iter().filter_map(|&site| case.identity(site).kind.as_deref());
    match name_list(kinds) {
        Cell::Text(kinds) => format!("{} {noun} ({kinds})", sites.len()),
        _ => format!("{} {noun}", sites.len()),
    }
}

/// A row for each echelon, and the same in a sentence.
pub fn echelon_sheet(case: &Case) -> (Sheet, String) {
    let steps = echelons(&CaseSummary::of(case));
    let mut sites_by_step = BTreeMap::<usize, Vec<Site>>::new();
    for (site, &step) in case.sites().zip(&steps) {
        sites_by_step.entry(step).or_default().push(site);
    }

    // The echelons are the steps that have sites, numbered without gaps.
    let echelon_of_step: BTreeMap<usize, usize> = sites_by_step.keys().copied().zip(0..).collect();
    let echelon_of = |site: Site| echelon_of_step[&steps[case.position(site)]];
    let mut arcs_out = vec![0; sites_by_step.len()];
    let mut skipping = 0;
    let mut sideways = 0;
    for lane in &case.lanes {
        let from = echelon_of(lane.from);
        let to = echelon_of(lane.to);
        arcs_out[from] += 1;
        if to > from + 1 {
            skipping += 1;
        } else if to <= from {
            sideways += 1;
        }
    }

    let mut rows = Vec::new();
    for (echelon, sites) in sites_by_step.values().enumerate() {
        rows.push(vec![
            Cell::Count(echelon as u64 + 1),
            Cell::Text(sites[0].role().to_owned()),
            Cell::Count(sites.len() as u64),
            Cell::Count(arcs_out[echelon]),
            name_list(sites.iter().map(|&site| case.site_name(site))),
        ]);
    }
    let sheet = Sheet::new("echelons", "Echelons", "echelon role count arcs_out sites", rows);

    let groups: Vec<String> = sites_by_step
        .values()
        .map(|sites| sites_in_words(case, sites))
        .collect();
    let mut sentence = format!("Goods go from {}.", groups.join(" to "));
    sentence += &arc_count_sentence(skipping, "skips an echelon", "skip an echelon");
    sentence += &arc_count_sentence(
        sideways,
        "runs within an echelon, or back",
        "run within an echelon, or back",
    );
    (sheet, sentence)
}

/// A sentence on how many arcs do something, with a space before it. It is empty if none do.
fn arc_count_sentence(count: usize, singular: &str, plural: &str) -> String {
    match count {
        0 => String::new(),
        1 => format!(" 1 arc {singular}."),
        _ => format!(" {count} arcs {plural}."),
    }
}

/// `processes` are those that make the product.
fn source_row(case: &Case, product: ProductId, processes: &[&Process]) -> Vec<Cell> {
    let suppliers = case
        .suppliers
        .iter()
        .filter(|supplier| supplier.supply.peak(product) > Some(0.0))
        .map(|supplier| supplier.name.as_str());
    let makers = processes
        .iter()
        .map(|process| case.facilities[process.facility].name.as_str());

    let mut components = Vec::new();
    if processes.iter().any(|process| process.bill.is_none()) {
        components.push("nothing");
    }
    for process in processes {
        for (part, _) in case.parts(process).iter().filter(|(_, quantity)| *quantity >= 0.0) {
            components.push(case.products[*part].as_str());
        }
    }

    vec![
        Cell::Text(case.product_name(product).to_owned()),
        name_list(suppliers),
        name_list(makers),
        name_list(components),
    ]
}

/// A row for each product on where it comes from, and the rule behind them in a sentence.
pub fn source_sheet(case: &Case) -> (Sheet, String) {
    let mut processes = vec![Vec::new(); case.products.len()];
    for process in &case.processes {
        processes[process.product.0].push(process);
    }
    let rows = case
        .products
        .keys()
        .map(|product| source_row(case, product, &processes[product.0]));
    let columns = "product bought_from made_by made_from";
    let sheet = Sheet::new("sources", "Who supplies and makes what", columns, rows);

    let sentence = if case.lists_production {
        "Facilities make what the production table lists, and nothing else."
    } else if case.suppliers.is_empty() {
        "With no suppliers and no production table, each facility that no arc enters makes what it ships."
    } else {
        "No facility makes anything: all goods are bought from suppliers, and passed on."
    };
    (sheet, sentence.to_owned())
}
