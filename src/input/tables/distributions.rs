//! The `[[distribution]]` and `[[correlation]]` blocks of case.toml.

use std::collections::{HashMap, HashSet};

use crate::case::{
    Case, Distribution, InputColumn, Lane, Law, NameIndex, PeriodId, ProductId, Randomness, Site, Subject, Varying,
    limits, normal_cdf,
};
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{ARCS, PRODUCTION, Schema, TABLES};
use crate::input::sheet::header::NEEDS_PERIODS;
use crate::input::toml_block::TomlBlock;

/// The parameters that can be sampled, each under its name in case.toml.
fn quantities() -> Vec<(&'static str, Quantity)> {
    let of_table = |table: &'static Schema| {
        table
            .parameters()
            .filter_map(move |column| Some((column.sampled_as?, Quantity { table, column })))
    };
    TABLES.into_iter().flat_map(of_table).collect()
}

#[derive(Clone, Copy)]
struct Quantity {
    table: &'static Schema,
    column: &'static InputColumn,
}

impl Quantity {
    fn is_of_lanes(self) -> bool {
        self.table.name == ARCS.name
    }

    /// Each process is of one product.
    fn is_of_processes(self) -> bool {
        self.table.name == PRODUCTION.name
    }
}

/// A shape's parameters, and what builds it from the block.
type DistributionFamily = (&'static [&'static str], fn(&TomlBlock, &mut Findings) -> Option<Law>);

const FAMILIES: [(&str, DistributionFamily); 4] = [
    ("normal", (&["mean", "sd"], normal)),
    ("lognormal", (&["mean", "sd"], lognormal)),
    ("uniform", (&["min", "max"], uniform)),
    ("triangular", (&["min", "mode", "max"], triangular)),
];

/// Cutting a normal off at zero is worth a warning once it moves this share of the draws.
const NOTABLE_TAIL: f64 = 0.01;

fn require(block: &TomlBlock, key: &str, example: &str, findings: &mut Findings) {
    if !block.has(key) {
        block.complain(
            key,
            format_args!("the block has no \"{key}\"; add a line such as {key} = {example}"),
            findings,
        );
    }
}

fn parameter(block: &TomlBlock, key: &str, findings: &mut Findings) -> Option<f64> {
    require(block, key, "1", findings);
    block.amount(key, findings)
}

fn moments(block: &TomlBlock, findings: &mut Findings) -> Option<(Option<f64>, f64)> {
    let mean = if block.has("mean") {
        parameter(block, "mean", findings)
    } else {
        None
    };
    Some((mean, parameter(block, "sd", findings)?))
}

fn normal(block: &TomlBlock, findings: &mut Findings) -> Option<Law> {
    moments(block, findings).map(|(mean, deviation)| Law::Normal { mean, deviation })
}

fn lognormal(block: &TomlBlock, findings: &mut Findings) -> Option<Law> {
    match moments(block, findings)? {
        (Some(0.0), _) => block.refuse(
            "mean",
            "mean is 0, but it is that of the value, not of its logarithm, so it must be positive",
            findings,
        ),
        (mean, deviation) => Some(Law::Lognormal { mean, deviation }),
    }
}

fn ascending<const N: usize>(block: &TomlBlock, keys: [&str; N], findings: &mut Findings) -> Option<[f64; N]> {
    let values = keys.map(|key| parameter(block, key, findings));
    let values: [f64; N] = values.into_iter().collect::<Option<Vec<_>>>()?.try_into().ok()?;
    if values.is_sorted() {
        Some(values)
    } else {
        block.refuse("min", format_args!("it must hold that {}", keys.join(" ≤ ")), findings)
    }
}

fn uniform(block: &TomlBlock, findings: &mut Findings) -> Option<Law> {
    ascending(block, ["min", "max"], findings).map(|[min, max]| Law::Uniform { min, max })
}

fn triangular(block: &TomlBlock, findings: &mut Findings) -> Option<Law> {
    ascending(block, ["min", "mode", "max"], findings).map(|[min, mode, max]| Law::Triangular { min, mode, max })
}

fn correlation(block: &TomlBlock, key: &str, findings: &mut Findings) -> Option<f64> {
    match block.number(key, findings)? {
        value if value.abs() <= 1.0 => Some(value),
        value => block.refuse(
            key,
            format_args!("{key} is {value}, but a correlation is from -1 to 1"),
            findings,
        ),
    }
}

/// For each of `names`, whether the block's list under `key` has it. Without the key, all are chosen.
fn chosen(block: &TomlBlock, key: &str, what: &str, names: &[&str], findings: &mut Findings) -> Option<Vec<bool>> {
    if !block.has(key) {
        return Some(vec![true; names.len()]);
    }
    let known = NameIndex::of(names.iter().copied());
    let wanted = NameIndex::of(block.names(key, findings)?.iter().map(String::as_str));
    let mut are_known = true;
    for name in wanted.iter().filter(|name| known.find(name).is_none()) {
        block.complain(
            key,
            format_args!("no {what} is named {}{}", quoted(name), known.hint(name)),
            findings,
        );
        are_known = false;
    }
    are_known.then(|| names.iter().map(|name| wanted.find(name).is_some()).collect())
}

/// The table's values of a quantity, for each site or arc that the block chooses.
fn subjects<'a>(
    block: &TomlBlock,
    quantity: Quantity,
    case: &'a Case,
    findings: &mut Findings,
) -> Option<Vec<(Subject, &'a Varying)>> {
    let own = case
        .parameters()
        .filter(|(_, column, _)| column.sampled_as == quantity.column.sampled_as);
    let values: Vec<(Subject, &Varying)> = own.map(|(subject, _, value)| (case.owner(subject), value)).collect();
    let mut select = |key: &str, what: &str, end: fn(&Lane) -> Site| {
        let name = |(subject, _): &(Subject, _)| match *subject {
            Subject::Site(site) => case.site_name(site),
            Subject::Lane(lane) => case.site_name(end(&case.lanes[lane])),
            Subject::Process(process) if key == "products" => &case.products[case.processes[process].product],
            Subject::Process(process) => case.site_name(case.processes[process].facility.into()),
            _ => "",
        };
        chosen(block, key, what, &Vec::from_iter(values.iter().map(name)), findings)
    };
    let both = |one: Vec<bool>, other: Vec<bool>| one.into_iter().zip(other).map(|(one, other)| one && other).collect();
    let keep = if quantity.is_of_lanes() {
        both(
            select("from", "arc's origin", |lane| lane.from)?,
            select("to", "arc's destination", |lane| lane.to)?,
        )
    } else if quantity.is_of_processes() {
        both(
            select("sites", "facility that makes anything", |lane| lane.from)?,
            select("products", "product that is made", |lane| lane.from)?,
        )
    } else {
        select("sites", quantity.table.keys[0].name, |lane| lane.from)?
    };
    Some(
        values
            .into_iter()
            .zip(keep)
            .filter_map(|(value, keep)| keep.then_some(value))
            .collect(),
    )
}

/// The values that later blocks have claimed, and how many all blocks have looked at.
#[derive(Default)]
struct Claims {
    taken: HashSet<(Subject, &'static str, ProductId, PeriodId)>,
    examined: usize,
}

fn check_keys(block: &TomlBlock, quantity: Quantity, parameters: &[&str], findings: &mut Findings) {
    let subjects: &[&str] = if quantity.is_of_lanes() {
        &["from", "to"]
    } else {
        &["sites"]
    };
    let products: &[&str] = if quantity.column.by_product || quantity.is_of_processes() {
        &["products"]
    } else {
        &[]
    };
    let common = [
        "name",
        "of",
        "shape",
        "relative",
        "correlation",
        "periods",
        "growth",
        "period_correlation",
    ];
    block.check_keys(&[&common, parameters, subjects, products].concat(), findings);
}

/// The periods that a block applies in, its growth, and its correlation from one period to the next.
fn over_periods(block: &TomlBlock, case: &Case, findings: &mut Findings) -> Option<(Vec<bool>, f64, f64)> {
    let mut keys = ["periods", "growth", "period_correlation"].into_iter();
    if let Some(key) = keys.find(|key| block.has(key) && !case.names_periods()) {
        return block.refuse(key, format_args!("{key} {NEEDS_PERIODS}"), findings);
    }
    let growth = block.number("growth", findings).unwrap_or(0.0);
    if growth <= -1.0 {
        return block.refuse(
            "growth",
            format_args!("growth is {growth}, but it must be above -1; -0.05 is a fall of 5%"),
            findings,
        );
    } else if growth >= 1.0 {
        let message = format!(
            "growth is {growth}, so values rise by {}% a period; 0.05 would be 5%",
            100.0 * growth
        );
        findings.warn((&block.file, block.line_of("growth")), message);
    }
    let names = Vec::from_iter(case.periods.iter().map(|period| period.name.as_str()));
    let kept = correlation(block, "period_correlation", findings).unwrap_or(0.0);
    Some((chosen(block, "periods", "period", &names, findings)?, growth, kept))
}

fn distribution(block: &TomlBlock, case: &Case, claims: &mut Claims, findings: &mut Findings) -> Option<Distribution> {
    require(block, "of", "\"demand\"", findings);
    require(block, "shape", "\"normal\"", findings);
    require(
        block,
        "relative",
        "true, to multiply the table's values, or false, to replace them",
        findings,
    );
    let quantity = block.choice("of", &quantities(), findings);
    let family = block.choice("shape", &FAMILIES, findings);
    let relative = block.flag("relative", findings);
    let correlation = correlation(block, "correlation", findings).unwrap_or(0.0);
    let quantity = quantity?;
    let (parameters, build) = family?;
    check_keys(block, quantity, parameters, findings);
    let products: Vec<&str> = case.products.iter().map(String::as_str).collect();
    let products = if quantity.column.by_product {
        chosen(block, "products", "product", &products, findings)
    } else {
        Some(vec![true])
    };
    let shape = build(block, findings);
    let subjects = subjects(block, quantity, case, findings);
    let (periods, growth, period_correlation) = over_periods(block, case, findings)?;
    let shape = shape?;
    let subjects = subjects?;
    let products = products?;
    let relative = relative?;

    let products: Vec<ProductId> = (0..products.len())
        .filter(|&product| products[product])
        .map(ProductId)
        .collect();
    claims.examined += subjects.len() * products.len() * periods.len();
    if claims.examined > limits::RANDOM_VALUES {
        return block.refuse(
            "of",
            format_args!(
                "the distributions cover values over the limit of {}",
                limits::RANDOM_VALUES
            ),
            findings,
        );
    }
    let needs_table = relative || shape.centres_on_table();
    let mut cells = Vec::new();
    let mut least = f64::INFINITY;
    for (subject, values) in subjects {
        for &product in &products {
            let peak = values.peak(product).filter(|&peak| peak > 0.0 || !needs_table);
            let own = case.periods.keys().filter(|period| periods[period.0] && peak.is_some());
            let claimed = own
                .filter(|&period| claims.taken.insert((subject, quantity.column.name, product, period)))
                .count();
            if let Some(peak) = peak.filter(|_| claimed > 0) {
                cells.push((subject, product));
                least = least.min(peak);
            }
        }
    }
    if cells.is_empty() {
        let message = "the distribution covers no value: the table leaves them blank or 0, or later blocks cover them";
        return block.refuse("of", message, findings);
    }
    if let Law::Normal { mean, deviation } = shape {
        let tail = normal_cdf(-mean.unwrap_or(if relative { 1.0 } else { least }) / deviation);
        if tail > NOTABLE_TAIL {
            let message = format!(
                "{:.0}% of this normal lies below 0 and is drawn as 0; a lognormal avoids that",
                tail * 100.0
            );
            findings.warn((&block.file, block.line), message);
        }
    }
    let distribution = Distribution {
        column: quantity.column.name,
        shape,
        relative,
        correlation,
        period_correlation,
        growth,
        periods,
        cells,
    };
    if distribution.variance_of_average() < -f64::EPSILON {
        let count = distribution.cells.len();
        let message = format!(
            "correlation is {correlation}, but among {count} values it can't be below -1/{}",
            count - 1
        );
        return block.refuse("correlation", message, findings);
    }
    Some(distribution)
}

/// The correlation of each pair of distributions that has one, the earlier first.
fn pairs(blocks: &[&TomlBlock], names: &[&str], findings: &mut Findings) -> HashMap<(usize, usize), f64> {
    let mut pairs = HashMap::new();
    let known = NameIndex::of(names.iter().copied());
    let mut bearers = vec![Vec::new(); known.len()];
    names
        .iter()
        .enumerate()
        .filter_map(|(index, name)| Some((index, known.find(name)?)))
        .for_each(|(index, name)| bearers[name].push(index));
    for block in blocks {
        block.check_keys(&["between", "value"], findings);
        require(block, "between", "[\"demand\", \"freight_cost\"]", findings);
        require(block, "value", "0.5", findings);
        let between = block.names("between", findings);
        let value = correlation(block, "value", findings);
        let Some(between) = between else { continue };
        let find = |name: &String| match known.find(name).map(|name| &bearers[name][..]) {
            Some(&[index]) => Some(index),
            Some(_) => block.refuse(
                "between",
                format_args!(
                    "several distributions are called {}; give each its own name",
                    quoted(name)
                ),
                findings,
            ),
            None => block.refuse(
                "between",
                format_args!("no distribution is named {}{}", quoted(name), known.hint(name)),
                findings,
            ),
        };
        match between.iter().map(find).collect::<Vec<_>>()[..] {
            [Some(a), Some(b)] if a != b => {
                if pairs.insert((a.min(b), a.max(b)), value.unwrap_or(0.0)).is_some() {
                    block.complain(
                        "between",
                        "an earlier block correlates this pair too; a pair has one correlation",
                        findings,
                    );
                }
            }
            [None, _] | [_, None] => {}
            _ => block.complain("between", "between must name two different distributions", findings),
        }
    }
    pairs
}

pub fn read(root: &TomlBlock, case: &Case, findings: &mut Findings) -> Randomness {
    let blocks = root.blocks("distribution", findings);
    let correlations = root.blocks("correlation", findings);
    if blocks.len() > limits::DISTRIBUTIONS {
        root.complain(
            "distribution",
            format_args!("there are distributions over the limit of {}", limits::DISTRIBUTIONS),
            findings,
        );
        return Randomness::default();
    }
    // A later block wins, so it claims its values first.
    let mut claims = Claims::default();
    let read: Vec<_> = blocks
        .iter()
        .rev()
        .map(|block| distribution(block, case, &mut claims, findings))
        .collect();
    let names: Vec<_> = blocks
        .iter()
        .map(|block| {
            block
                .text("name", findings)
                .or_else(|| block.text("of", &mut Findings::default()))
                .unwrap_or_default()
        })
        .collect();
    let pairs = pairs(&correlations, &names, findings);
    let Some(distributions) = read.into_iter().rev().collect() else {
        return Randomness::default();
    };
    Randomness::new(distributions, |a, b| pairs.get(&(a, b)).copied().unwrap_or(0.0)).unwrap_or_else(|| {
        let message =
            "these correlations can't all hold; weaken them, or raise the correlation within each distribution";
        let over_time = blocks.iter().any(|block| block.has("period_correlation"));
        let over_time = if over_time {
            ", or give them a more similar period_correlation"
        } else {
            ""
        };
        root.complain("correlation", format_args!("{message}{over_time}"), findings);
        Randomness::default()
    })
}
