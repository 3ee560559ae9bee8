//! Each product's demand beside what could meet it, so that a wrong unit or a lost row shows.

use std::collections::BTreeMap;

use crate::case::{Case, FacilityId, Process, ProductId, Standing, When};
use crate::input::listed;
use crate::results::{Cell, Sheet};
use crate::tolerances::TIE;

/// The most of a product that a facility can handle, at its largest size and with nothing else to do.
fn throughput_limit(case: &Case, id: FacilityId, product: ProductId, when: When) -> f64 {
    let facility = &case.facilities[id];
    let room = facility.sizes().map(|size| case.room(size, when)).fold(0.0, f64::max);
    match facility.counted_usage(product, when) {
        _ if facility.standing == Standing::Closed => 0.0,
        0.0 => f64::INFINITY,
        usage => (room / usage).min(facility.product_capacity.at(product, when)),
    }
}

/// The demand, the supply, what can be made, and what the facilities that serve customers can handle.
fn totals(
    case: &Case,
    product: ProductId,
    makers: &BTreeMap<FacilityId, Vec<&Process>>,
    servers: &[FacilityId],
    when: When,
) -> [f64; 4] {
    let made = |(&id, own): (&FacilityId, &Vec<&Process>)| {
        own.iter()
            .map(|process| process.capacity.during(when))
            .sum::<f64>()
            .min(throughput_limit(case, id, product, when))
    };
    let suppliers = case
        .suppliers
        .iter()
        .filter(|supplier| supplier.standing != Standing::Closed);
    [
        case.customers
            .iter()
            .map(|customer| customer.demand.at(product, when))
            .sum(),
        suppliers
            .map(|it| it.supply.at(product, when).min(it.total_supply.during(when)))
            .sum(),
        makers.iter().map(made).sum(),
        servers
            .iter()
            .map(|&id| throughput_limit(case, id, product, when))
            .sum(),
    ]
}

/// A row for each product, and a sentence on those that are short in some scenario.
pub fn sheet(case: &Case) -> (Sheet, Option<String>) {
    let mut rows = Vec::new();
    let mut short = Vec::new();
    let mut makers = vec![BTreeMap::<_, Vec<_>>::new(); case.products.len()];
    case.processes
        .iter()
        .for_each(|it| makers[it.product.0].entry(it.facility).or_default().push(it));
    for product in case.products.keys() {
        let serving = case
            .lanes
            .iter()
            .filter(|lane| lane.to.customer().is_some() && lane.carries(product));
        let mut servers = Vec::from_iter(serving.filter_map(|lane| lane.from.facility()));
        servers.sort_unstable();
        servers.dedup();
        let stock: f64 = case
            .facilities
            .iter()
            .filter_map(|facility| facility.initial_stock.peak(product))
            .sum();
        let mut means = [0.0; 4];
        let mut peak = 0.0_f64;
        let mut is_short = false;
        for (economy, own) in case.economies.iter_enumerated() {
            let periods = case
                .periods
                .keys()
                .map(|period| totals(case, product, &makers[product.0], &servers, When { economy, period }));
            let sums @ [demand, supply, made, _] =
                periods.fold([0.0; 4], |sum, more| std::array::from_fn(|at| sum[at] + more[at]));
            means
                .iter_mut()
                .zip(sums)
                .filter(|_| own.probability > 0.0)
                .for_each(|(mean, sum)| *mean += own.probability * sum);
            peak = peak.max(demand);
            is_short = is_short || demand * (1.0 - TIE) > supply + made + stock;
        }
        short.extend(is_short.then(|| case.product_name(product)));
        let [demand, supply, made, handled] = means;
        let amounts = [
            Some(demand),
            (case.economies.len() > 1).then_some(peak),
            Some(supply),
            Some(made),
            (!servers.is_empty()).then_some(handled),
        ];
        rows.push(
            [Cell::Text(case.product_name(product).to_owned())]
                .into_iter()
                .chain(amounts.map(Cell::amount))
                .collect(),
        );
    }
    let over = [
        (case.periods.len() > 1, ", over all periods"),
        (case.economies.len() > 1, ", in the mean"),
    ];
    let title = format!(
        "Demand against supply and capacity{}",
        String::from_iter(over.map(|(applies, words)| if applies { words } else { "" }))
    );
    let when = if case.economies.len() > 1 {
        " in some scenario"
    } else {
        ""
    };
    let sentence = format!(
        "The demand for {} is{when} more than all that can be bought or made.",
        listed(&short, short.len())
    );
    let columns = "product demand peak_demand supply production delivery_capacity";
    (
        Sheet::new("balance", &title, columns, rows),
        (!short.is_empty()).then_some(sentence),
    )
}
