//! Made-up results with consistent figures.

use crate::case::{ChoiceRecord, Place};
use crate::results::{
    CaseSummary, Cell, Document, Figures, PeriodFigures, Role, Row, Sheet, SiteSummary, Status, Table,
};

pub const HOSTILE_NAMES: [&str; 12] = [
    "[first]",
    "*star",
    "=1+1",
    r"a&b_c%d#e$f{g}h~i^j\k|l",
    "</script><script>window.injected=1</script>",
    "\"><img src=x onerror=window.injected=1><!--",
    "São Paulo Łódź Øresund Ząbki Việt Zu\u{308}rich",
    "北京 Москва 🍷\u{fe0f}",
    "bell\u{7}\u{1b}[31m\u{202e}\r\nline",
    "{{ 7*7 }} << x >> `code` [a](b)",
    "(trim)--!`",
    "Averyveryveryveryveryveryveryveryveryveryveryveryveryveryveryveryveryveryveryveryveryverylongname",
];

/// A repeatable scatter between 0 and 1.
fn noise(seed: usize) -> f64 {
    ((seed as f64 * 12.9898 + 1.0).sin() * 43758.5453).rem_euclid(1.0)
}

fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("{prefix}{number}")).collect()
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| name.to_string()).collect()
}

/// Every supplier reaches every facility, and every facility every customer. The first two facilities form a cycle.
fn summary(
    name: &str,
    [suppliers, facilities, customers]: [Vec<String>; 3],
    scenarios: Vec<(String, f64)>,
) -> CaseSummary {
    let first = suppliers.len();
    let end = suppliers.len() + facilities.len();
    let roles = [
        (Role::Supplier, suppliers),
        (Role::Facility, facilities),
        (Role::Customer, customers),
    ];
    let sites: Vec<_> = roles
        .into_iter()
        .flat_map(|(role, names)| {
            names.into_iter().map(move |name| SiteSummary {
                point: None,
                name,
                role,
                place: None,
                is_existing: false,
                sizes: Vec::new(),
                other_sizes: Vec::new(),
                is_forced: false,
            })
        })
        .collect();
    let mut arcs = vec![(first, first + 1), (first + 1, first)];
    for facility in first..end {
        arcs.extend((0..first).map(|supplier| (supplier, facility)));
        arcs.extend((end..sites.len()).map(|customer| (facility, customer)));
    }
    CaseSummary {
        units: Default::default(),
        name: name.to_owned(),
        sites,
        arcs,
        scenarios,
        products: Vec::new(),
        has_prices: false,
        periods: vec![],
        ties_periods: false,
        warnings: Vec::new(),
    }
}

fn place(site: usize) -> Place {
    Place {
        latitude: 30.0 + 18.0 * noise(2 * site),
        longitude: -122.0 + 48.0 * noise(2 * site + 1),
    }
}

/// Each customer is served by its nearest open facility, and that by its nearest supplier.
fn flows(summary: &CaseSummary, open: &[String]) -> Vec<f64> {
    let nearest = |to: usize, role: Role| {
        let distance = |from: &usize| {
            (place(*from).latitude - place(to).latitude).hypot(place(*from).longitude - place(to).longitude)
        };
        let usable = |site: &SiteSummary| site.role == role && (role == Role::Supplier || open.contains(&site.name));
        let sources = (0..summary.sites.len()).filter(|site| usable(&summary.sites[*site]));
        sources.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    };
    let mut flows = std::collections::HashMap::new();
    for customer in (0..summary.sites.len()).filter(|site| summary.sites[*site].role == Role::Customer) {
        let Some(facility) = nearest(customer, Role::Facility) else {
            continue;
        };
        for arc in [
            (facility, customer),
            (nearest(facility, Role::Supplier).unwrap(), facility),
        ] {
            *flows.entry(arc).or_insert(0.0) += 50.0 + 200.0 * noise(customer);
        }
    }
    let (one, other) = summary.arcs[0];
    if [one, other]
        .iter()
        .all(|site| open.contains(&summary.sites[*site].name))
    {
        flows.extend([((one, other), 40.0), ((other, one), 25.0)]);
    }
    summary
        .arcs
        .iter()
        .map(|arc| flows.get(arc).copied().unwrap_or(0.0))
        .collect()
}

/// A plan that raises its cheap scenarios to `level`.
fn plan(summary: &CaseSummary, id: &str, open: Vec<String>, least_costs: Vec<f64>, level: f64, budget: f64) -> Row {
    let costs: Vec<f64> = least_costs.iter().map(|cost| cost.max(level)).collect();
    let expected = |costs: &[f64], of: &dyn Fn(f64) -> f64| -> f64 {
        costs
            .iter()
            .zip(&summary.scenarios)
            .map(|(cost, (_, chance))| of(*cost) * chance)
            .sum()
    };
    let mean = expected(&costs, &|cost| cost);
    let tail = |level: &f64| level + expected(&costs, &|cost| (cost - level).max(0.0)) / 0.1;
    let figures = Figures {
        emissions: 0.0,
        mean,
        variance: expected(&costs, &|cost| (cost - mean).powi(2)),
        risk: Some(expected(&costs, &|cost| f64::from(cost > budget)).min(1.0)),
        cvar: costs.iter().map(tail).fold(f64::INFINITY, f64::min),
        waste: mean - expected(&least_costs, &|cost| cost),
    };
    Row {
        figures: Some(figures),
        budget: Some(budget),
        w: Some((mean - 1.85e6) * 1e4),
        gap: Some(0.0),
        flows: flows(summary, &open),
        open,
        costs,
        least_costs,
        message: None,
        ..without_plan(id, Status::Optimal, "")
    }
}

pub fn without_plan(id: &str, status: Status, message: &str) -> Row {
    Row {
        design: Vec::new(),
        periods: Vec::new(),
        policy: None,
        emissions_limit: None,
        warnings: Vec::new(),
        lps: Default::default(),
        fill_rate: None,
        dominated_by: None,
        variation: Default::default(),
        detail: None,
        id: id.to_owned(),
        status,
        open: Vec::new(),
        figures: None,
        budget: None,
        alpha: 0.9,
        w: None,
        gap: None,
        gap_amount: None,
        seconds: Some(0.25),
        message: Some(message.to_owned()),
        costs: Vec::new(),
        least_costs: Vec::new(),
        flows: Vec::new(),
    }
}

fn table(summary: CaseSummary, rows: Vec<Row>) -> Table {
    Table::new(summary, rows, Default::default(), Vec::new())
}

/// Four facilities. The first two rows waste nothing, and the rest more and more.
pub fn wine(rows: usize) -> Table {
    let scenarios = [("boom", 0.13), ("good", 0.25), ("fair", 0.45), ("poor", 0.17)];
    let sites = [
        names(&["A", "B", "C", "D"]),
        names(&["E", "F", "G", "H"]),
        names(&["L", "M", "N"]),
    ];
    let summary = summary(
        "wine",
        sites,
        scenarios.map(|(name, chance)| (name.to_owned(), chance)).to_vec(),
    );
    let row = |index: usize| {
        let (open, costs) = match index {
            1 => (
                names(&["F", "G"]),
                vec![3_105_000.0, 1_900_000.0, 1_600_000.0, 1_500_000.0],
            ),
            _ => (
                names(&["E", "F", "G"]),
                vec![2_215_000.0, 2_080_000.0, 1_950_000.0, 1_890_000.0],
            ),
        };
        let level = if index < 2 {
            0.0
        } else {
            1_900_000.0 + 6_000.0 * index as f64
        };
        plan(
            &summary,
            &(index + 1).to_string(),
            open,
            costs,
            level,
            if index < 30 { 2_180_000.0 } else { 2_210_000.0 },
        )
    };
    let rows = (0..rows).map(row).collect();
    table(summary, rows)
}

/// A plan, a plan that is not proven, and a failure.
pub fn mixed() -> Table {
    let mut table = wine(3);
    table.rows.remove(1);
    table.rows[1].status = Status::Feasible;
    table.rows[1].gap = Some(0.0125);
    table.rows[1].message = Some("Stopped by the time limit.".to_owned());
    table
        .rows
        .push(without_plan("4", Status::Failed, "The solver crashed:\nout of memory"));
    table
}

/// 200 customers and 1,000 scenarios.
pub fn national(facilities: usize, with_places: bool) -> Table {
    let candidates = numbered("Depot ", facilities);
    let scenarios = numbered("t", 1000).into_iter().map(|name| (name, 0.001)).collect();
    let mut summary = summary(
        "national",
        [numbered("S", 12), candidates.clone(), numbered("C", 200)],
        scenarios,
    );
    for (index, site) in summary.sites.iter_mut().enumerate() {
        site.place = with_places.then(|| place(index));
    }
    let row = |index: usize| {
        let step = index.min(6) as f64;
        let open = candidates
            .iter()
            .enumerate()
            .filter(|(site, _)| noise(site + 900) < 0.3 + 0.04 * step);
        let shock = |scenario: usize| noise(scenario) + noise(scenario + 1000) + noise(scenario + 2000).powi(6) - 1.15;
        let costs = (0..1000).map(|scenario| 4.1e8 + 4e5 * step * step + (6e7 - 6e6 * step) * shock(scenario));
        let level = if index > 6 { 3.8e8 + 5e6 * index as f64 } else { 0.0 };
        plan(
            &summary,
            &format!("p{index}"),
            open.map(|(_, name)| name.clone()).collect(),
            costs.collect(),
            level,
            4.5e8,
        )
    };
    let rows = (0..10).map(row).collect();
    table(summary, rows)
}

/// With the first `facilities` of the hostile names as facilities, and all of them everywhere else.
pub fn hostile(facilities: usize) -> Table {
    let all = names(&HOSTILE_NAMES);
    let open = all[..facilities].to_vec();
    let scenarios = all.iter().map(|name| (name.clone(), 1.0 / all.len() as f64)).collect();
    let summary = summary(
        &all[3..9].join(" "),
        [all.clone(), open.clone(), all.clone()],
        scenarios,
    );
    let row = |(index, id): (usize, &String)| {
        let costs = (0..all.len()).map(|scenario| 900.0 - (40 * index) as f64 + (20 * index * scenario) as f64);
        plan(&summary, id, open.clone(), costs.collect(), 800.0, 1000.0)
    };
    let mut rows: Vec<_> = all.iter().enumerate().map(row).collect();
    rows.push(without_plan(&all[0], Status::Failed, &all.join("\n")));
    Table {
        notes: all,
        ..table(summary, rows)
    }
}

/// Two plans over these periods. In the first, E stands until the last period and F opens in the second.
/// In the other, G opens at once.
pub fn timed(periods: &[&str]) -> Table {
    let mut table = wine(2);
    table.summary.periods = names(periods);
    let last = periods.len() - 1;
    let spans = [
        vec![
            ("open", "E", 0..last),
            ("close", "E", last..last + 1),
            ("open", "F", 1..last + 1),
        ],
        vec![("open", "G", 0..last + 1)],
    ];
    for (row, spans) in table.rows.iter_mut().zip(spans) {
        for (decision, site, span) in &spans {
            row.design
                .extend(periods[span.clone()].iter().map(|period| ChoiceRecord {
                    decision: decision.to_string(),
                    site: site.to_string(),
                    period: period.to_string(),
                    ..Default::default()
                }));
        }
        let starting = |wanted: &str, period: usize| {
            let spans = spans
                .iter()
                .filter(|(decision, _, span)| *decision == wanted && span.start == period);
            spans
                .map(|(_, site, _)| site.to_string())
                .filter(|site| wanted == "close" || site != "E")
                .collect()
        };
        let cost = row.figures.unwrap().mean / periods.len() as f64;
        let figures = |(period, name): (usize, &&str)| PeriodFigures {
            resizes: Vec::new(),
            period: name.to_string(),
            opens: starting("open", period),
            closes: starting("close", period),
            cost,
            discounted_cost: cost,
            stock: 100.0 * (last - period) as f64,
            fill_rate: 0.95,
            emissions: 0.0,
        };
        row.periods = periods.iter().enumerate().map(figures).collect();
    }
    table
}

/// No rows; no plans; one point that costs nothing and has no budget; and equal points in tiny units.
pub fn degenerate() -> [Table; 4] {
    let summary = wine(0).summary;
    let mut free = plan(&summary, "mean", Vec::new(), vec![0.0; 4], 0.0, 0.0);
    free.budget = None;
    free.w = None;
    free.figures = free.figures.map(|figures| Figures { risk: None, ..figures });
    let tiny = plan(&summary, "tiny", names(&["E"]), vec![2e-9; 4], 0.0, 1e12);
    let no_plan = without_plan("1", Status::Infeasible, "Demand can't be met.");
    [vec![], vec![no_plan], vec![free], vec![tiny.clone(), tiny]].map(|rows| table(summary.clone(), rows))
}

pub fn analysis() -> Document {
    let row = |name: &str, mean, risk| {
        vec![
            Cell::Text(name.to_owned()),
            Cell::Names(names(&["F", "G"])),
            Cell::Amount(mean),
            risk,
            Cell::Blank,
        ]
    };
    let payoff = Sheet {
        is_ranked: false,
        is_for_scripts: false,
        key: "payoff",
        title: "Payoff table".to_owned(),
        columns: vec!["objective", "open", "mean", "risk", "gap"],
        rows: vec![
            row("mean", 1853384.549, Cell::Fraction(0.13)),
            row("=北京<b>", -2007033.6, Cell::Blank),
        ],
    };
    Document {
        is_about_sheet: false,
        warnings: Vec::new(),
        has_prices: false,
        title: "Analysis of wine".to_owned(),
        facts: vec![
            ("evpi", Cell::Amount(130127.81)),
            ("vss", Cell::Amount(-0.0)),
            ("scenarios", Cell::Count(1000)),
        ],
        sheets: vec![payoff],
        notes: vec!["1. A note.".to_owned()],
    }
}
