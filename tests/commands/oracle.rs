//! Right answers by brute force: every design, every set of scenarios over the budget, and LP
//! solvers that the product doesn't use. It reads only clean cases whose site names are unique.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::exact_lp::{Fraction, Inequality, Tableau, typed};
use crate::support::{ROOT, Record, records};

/// A case's tables by name, without `.csv`.
pub type Tables = BTreeMap<String, String>;

pub fn shipped(case: &str) -> Tables {
    let read = |entry: std::fs::DirEntry| {
        let name = entry.file_name().to_str()?.strip_suffix(".csv")?.to_owned();
        Some((name, std::fs::read_to_string(entry.path()).unwrap()))
    };
    std::fs::read_dir(format!("{ROOT}/cases/{case}"))
        .unwrap()
        .flatten()
        .filter_map(read)
        .collect()
}

struct Table {
    sites: Vec<String>,
    cells: HashMap<[String; 4], String>,
}

impl Table {
    fn new(rows: &[Record], keys: &[&str]) -> Self {
        let mut table = Self {
            sites: Vec::new(),
            cells: HashMap::new(),
        };
        for row in rows {
            let site = keys.iter().map(|key| row[*key].as_str()).collect::<Vec<_>>().join(">");
            let [product, scenario] = ["product", "scenario"].map(|key| row.get(key).cloned().unwrap_or_default());
            for (column, text) in row.iter().filter(|(_, text)| !text.is_empty()) {
                table.cells.insert(
                    [column.clone(), site.clone(), product.clone(), scenario.clone()],
                    text.clone(),
                );
            }
            if !table.sites.contains(&site) {
                table.sites.push(site);
            }
        }
        table
    }

    fn text(&self, column: &str, site: &str, product: &str, scenario: &str) -> Option<&String> {
        let keys = [(product, scenario), (product, ""), ("", scenario), ("", "")];
        keys.iter()
            .find_map(|(product, scenario)| self.cells.get(&[column, site, product, scenario].map(str::to_owned)))
    }

    fn get(&self, column: &str, site: &str, product: &str, scenario: &str) -> Option<f64> {
        self.text(column, site, product, scenario)
            .map(|text| text.parse().unwrap())
    }
}

/// A column: the parts of its cost, the facilities that it needs built, and its entries.
struct Column(Vec<f64>, Vec<usize>, Vec<(String, f64)>);

/// One scenario's LP, with every facility built.
struct Scenario {
    columns: Vec<Column>,
    rows: BTreeMap<String, (ComparisonOp, f64)>,
}

pub fn optimum(problem: &Problem) -> Option<f64> {
    match problem.solve() {
        Ok(outcome) => Some(outcome.into_solution().ok().unwrap().objective()),
        Err(microlp::Error::Unbounded) => Some(f64::INFINITY),
        Err(microlp::Error::Infeasible) => None,
        Err(error) => panic!("{error}"),
    }
}

impl Scenario {
    fn open_columns(&self, built: &[bool]) -> impl Iterator<Item = &Column> {
        self.columns
            .iter()
            .filter(|column| column.1.iter().all(|&at| built[at]))
    }

    /// The least and the most that operating can cost.
    fn cost_range(&self, built: &[bool]) -> Option<(f64, f64)> {
        let solve = |direction| {
            let mut problem = Problem::new(direction);
            let mut terms = HashMap::<&str, Vec<_>>::new();
            for Column(parts, _, entries) in self.open_columns(built) {
                let variable = problem.add_var(parts.iter().sum(), (0.0, f64::INFINITY));
                entries
                    .iter()
                    .for_each(|(row, value)| terms.entry(row).or_default().push((variable, *value)));
            }
            for (name, &(sense, rhs)) in self.rows.iter().filter(|(_, row)| row.1.is_finite()) {
                match terms.remove(name.as_str()) {
                    Some(terms) => problem.add_constraint(terms, sense, rhs),
                    None if matches!(sense, ComparisonOp::Ge) && rhs > 0.0 => return None,
                    None => {}
                }
            }
            optimum(&problem)
        };
        Some((
            solve(OptimizationDirection::Minimize)?,
            solve(OptimizationDirection::Maximize)?,
        ))
    }

    fn exact_cost_range(&self, built: &[bool]) -> Option<(f64, f64)> {
        let mut costs = Vec::new();
        let mut terms = HashMap::<&str, BTreeMap<usize, Fraction>>::new();
        for Column(parts, _, entries) in self.open_columns(built) {
            for (row, value) in entries.iter().filter(|entry| entry.1 != 0.0) {
                terms
                    .entry(row)
                    .or_default()
                    .insert(costs.len(), typed(*value).unwrap());
            }
            costs.push(
                parts
                    .iter()
                    .fold(Fraction::ZERO, |sum, &part| sum + typed(part).unwrap()),
            );
        }
        let mut rows = Vec::new();
        for (name, &(sense, rhs)) in &self.rows {
            let Some(limit) = typed(rhs) else { continue };
            let row = Inequality {
                terms: terms.remove(name.as_str()).unwrap_or_default(),
                limit,
            };
            rows.extend((!matches!(sense, ComparisonOp::Le)).then(|| row.negated()));
            rows.extend((!matches!(sense, ComparisonOp::Ge)).then_some(row));
        }
        rows.retain(|row| !row.terms.is_empty() || row.limit < Fraction::ZERO);
        let cheapest = Tableau::cheapest(costs, rows)?;
        Some((cheapest.cost(), cheapest.highest_cost()))
    }
}

fn scenario(
    [suppliers, facilities, customers, arcs]: &[Table; 4],
    products: &BTreeSet<String>,
    economy: &str,
    down: &[&String],
) -> Scenario {
    let mut columns = Vec::new();
    let mut rows = BTreeMap::new();
    let index = |site: &str| facilities.sites.iter().position(|name| name == site);
    for (at, site) in facilities.sites.iter().enumerate() {
        let get = |column| facilities.get(column, site, "", economy).unwrap_or(0.0);
        rows.insert(format!("capacity {site}"), (ComparisonOp::Le, get("capacity")));
        rows.insert(format!("expansion {site}"), (ComparisonOp::Le, get("expansion_limit")));
        let entries = vec![(format!("capacity {site}"), -1.0), (format!("expansion {site}"), 1.0)];
        columns.push(Column(vec![get("expansion_cost")], vec![at], entries));
    }
    for product in products {
        let row = |site: &str| format!("{site} {product}");
        let get = |table: &Table, column, site: &str| table.get(column, site, product, economy);
        for site in &suppliers.sites {
            let supply = if down.contains(&site) {
                0.0
            } else {
                get(suppliers, "supply", site).unwrap_or(0.0)
            };
            rows.insert(row(site), (ComparisonOp::Le, supply));
        }
        rows.extend(facilities.sites.iter().map(|site| (row(site), (ComparisonOp::Eq, 0.0))));
        for site in &customers.sites {
            rows.insert(
                row(site),
                (ComparisonOp::Ge, get(customers, "demand", site).unwrap_or(0.0)),
            );
            columns.extend(
                get(customers, "shortage_cost", site)
                    .map(|cost| Column(vec![cost], Vec::new(), vec![(row(site), 1.0)])),
            );
        }
        for arc in &arcs.sites {
            let (Some(cost), Some((from, to))) = (get(arcs, "cost", arc), arc.split_once('>')) else {
                continue;
            };
            rows.insert(
                arc.clone(),
                (
                    ComparisonOp::Le,
                    arcs.get("capacity", arc, "", economy).unwrap_or(f64::INFINITY),
                ),
            );
            let mut entries = vec![
                (arc.clone(), 1.0),
                (row(to), 1.0),
                (row(from), if index(from).is_some() { -1.0 } else { 1.0 }),
            ];
            let costs = [
                Some(cost),
                get(suppliers, "unit_cost", from),
                get(facilities, "unit_cost", to),
            ];
            entries.extend(index(to).map(|_| (format!("capacity {to}"), get(facilities, "usage", to).unwrap_or(1.0))));
            let needs = [from, to].into_iter().filter_map(index).collect();
            columns.push(Column(costs.into_iter().flatten().collect(), needs, entries));
        }
        // With no suppliers, a facility that no lane enters makes what it ships.
        let makes =
            |site: &str| suppliers.sites.is_empty() && !arcs.sites.iter().any(|arc| arc.ends_with(&format!(">{site}")));
        for (at, site) in facilities.sites.iter().enumerate().filter(|(_, site)| makes(site)) {
            let entries = vec![
                (row(site), 1.0),
                (
                    format!("capacity {site}"),
                    get(facilities, "usage", site).unwrap_or(1.0),
                ),
            ];
            columns.push(Column(
                Vec::from_iter(get(facilities, "unit_cost", site)),
                vec![at],
                entries,
            ));
        }
    }
    Scenario { columns, rows }
}

pub struct Costed {
    pub open: String,
    pub least: Vec<f64>,
    pub most: Vec<f64>,
}

pub struct Oracle {
    pub probabilities: Vec<f64>,
    pub designs: Vec<Costed>,
    /// Each scenario's least cost over all designs.
    pub foreseen: Vec<f64>,
    /// The share of a cost by which this oracle's own arithmetic may be off.
    rounding: f64,
}

/// The mean, the variance and the risk.
pub type Point = [f64; 3];

/// A case as its scenarios' LPs, and the choice of facilities above them.
pub struct Network {
    probabilities: Vec<f64>,
    scenarios: Vec<Scenario>,
    names: Vec<String>,
    fixed_costs: Vec<f64>,
    /// Some facilities, and the least and the most of them to build. A status is a rule for one.
    rules: Vec<(Vec<usize>, usize, usize)>,
}

impl Network {
    pub fn of(tables: &Tables) -> Self {
        let rows = |name: &str| tables.get(name).map_or_else(Vec::new, |text| records(text));
        let keyed = [
            ("suppliers", &["supplier"][..]),
            ("facilities", &["facility"]),
            ("customers", &["customer"]),
            ("arcs", &["from", "to"]),
        ];
        let sites = keyed.map(|(name, keys)| Table::new(&rows(name), keys));
        let mut products: BTreeSet<String> = sites
            .iter()
            .flat_map(|table| table.cells.keys())
            .map(|key| key[2].clone())
            .collect();
        if products.len() > 1 {
            products.remove("");
        }
        let [suppliers, facilities, ..] = &sites;
        let reliability = |site: &String| suppliers.get("reliability", site, "", "").unwrap_or(1.0);
        let shaky: Vec<&String> = suppliers.sites.iter().filter(|site| reliability(site) < 1.0).collect();
        let mut probabilities = Vec::new();
        let mut scenarios = Vec::new();
        for state in 0..1 << shaky.len() {
            let down: Vec<&String> = (0..shaky.len())
                .filter(|bit| state >> bit & 1 == 1)
                .map(|bit| shaky[bit])
                .collect();
            let chance: f64 = shaky
                .iter()
                .map(|site| {
                    if down.contains(site) {
                        1.0 - reliability(site)
                    } else {
                        reliability(site)
                    }
                })
                .product();
            for economy in rows("scenarios") {
                probabilities.push(chance * economy["probability"].parse::<f64>().unwrap());
                scenarios.push(scenario(&sites, &products, &economy["scenario"], &down));
            }
        }
        let names = facilities.sites.clone();
        let rule = |rule: Record| {
            let named =
                |at: &usize| rule["facilities"] == "*" || rule["facilities"].split('|').any(|it| it == names[*at]);
            (
                (0..names.len()).filter(named).collect(),
                rule["min"].parse().unwrap(),
                rule["max"].parse().unwrap(),
            )
        };
        let status = |at: usize| {
            let count = ["closed", "open"].iter().position(|it| {
                facilities
                    .text("status", &names[at], "", "")
                    .is_some_and(|own| own == it)
            })?;
            Some((vec![at], count, count))
        };
        let rules = rows("rules")
            .into_iter()
            .map(rule)
            .chain((0..names.len()).filter_map(status))
            .collect();
        let fixed_costs = names
            .iter()
            .map(|name| facilities.get("fixed_cost", name, "", "").unwrap())
            .collect();
        Self {
            probabilities,
            scenarios,
            names,
            fixed_costs,
            rules,
        }
    }

    /// Every design that keeps the rules and starts with these choices.
    fn designs(&self, built: Vec<bool>) -> Vec<Vec<bool>> {
        let count = |members: &[usize]| members.iter().filter(|&&at| built.get(at) == Some(&true)).count();
        if self.rules.iter().any(|(members, _, most)| count(members) > *most) {
            return Vec::new();
        }
        if built.len() < self.names.len() {
            return [false, true]
                .iter()
                .flat_map(|next| self.designs([&built[..], &[*next]].concat()))
                .collect();
        }
        Vec::from_iter(
            self.rules
                .iter()
                .all(|(members, least, _)| count(members) >= *least)
                .then(|| built.clone()),
        )
    }

    /// For cases with too many designs to list: by microlp's branch and bound, on a model of the
    /// tests' own. It needs numbers of ordinary size, none of whose flows passes `most_flow`.
    pub fn least_mean(&self, most_flow: f64) -> Option<f64> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let built: Vec<_> = self
            .fixed_costs
            .iter()
            .map(|&cost| problem.add_binary_var(cost))
            .collect();
        for (members, least, most) in &self.rules {
            let count: Vec<_> = members.iter().map(|&at| (built[at], 1.0)).collect();
            problem.add_constraint(&count, ComparisonOp::Ge, *least as f64);
            problem.add_constraint(&count, ComparisonOp::Le, *most as f64);
        }
        for (scenario, probability) in self.scenarios.iter().zip(&self.probabilities) {
            let mut terms = HashMap::<&str, Vec<_>>::new();
            let mut through = vec![Vec::new(); built.len()];
            for Column(parts, needs, entries) in &scenario.columns {
                let flow = problem.add_var(probability * parts.iter().sum::<f64>(), (0.0, f64::INFINITY));
                entries
                    .iter()
                    .for_each(|(row, value)| terms.entry(row).or_default().push((flow, *value)));
                needs.iter().for_each(|&at| through[at].push((flow, 1.0)));
            }
            for (flows, &built) in through.into_iter().zip(&built) {
                problem.add_constraint([flows, vec![(built, -4.0 * most_flow)]].concat(), ComparisonOp::Le, 0.0);
            }
            for (name, &(sense, rhs)) in scenario.rows.iter().filter(|(_, row)| row.1.is_finite()) {
                let mut terms = terms.remove(name.as_str()).unwrap_or_default();
                // Capacity comes with the facility, which makes for a far smaller search.
                let site = name
                    .strip_prefix("capacity ")
                    .and_then(|site| self.names.iter().position(|it| it == site));
                terms.extend(site.map(|at| (built[at], -rhs)));
                problem.add_constraint(terms, sense, if site.is_some() { 0.0 } else { rhs });
            }
        }
        optimum(&problem)
    }
}

impl Oracle {
    /// For numbers of ordinary size, in doubles.
    pub fn of(tables: &Tables) -> Self {
        Self::costing_by(Scenario::cost_range, tables)
    }

    /// For numbers of any size, and ten times as slow.
    pub fn exact(tables: &Tables) -> Self {
        Self {
            rounding: 1e-14,
            ..Self::costing_by(Scenario::exact_cost_range, tables)
        }
    }

    fn costing_by(cost_range: impl Fn(&Scenario, &[bool]) -> Option<(f64, f64)>, tables: &Tables) -> Self {
        let network = Network::of(tables);
        let cost_ranges = |built: Vec<bool>| {
            let open: Vec<usize> = (0..built.len()).filter(|&at| built[at]).collect();
            let fixed: f64 = open.iter().map(|&at| network.fixed_costs[at]).sum();
            let total =
                |scenario: &Scenario| cost_range(scenario, &built).map(|(least, most)| (fixed + least, fixed + most));
            let names: Vec<_> = open.iter().map(|&at| network.names[at].as_str()).collect();
            (names.join("|"), network.scenarios.iter().map(total).collect())
        };
        Self::from_ranges(
            network.probabilities.clone(),
            network.designs(Vec::new()).into_iter().map(cost_ranges),
        )
    }

    /// `None` if no design has a plan.
    pub fn least_mean(&self) -> Option<f64> {
        self.designs
            .iter()
            .map(|design| self.point(&design.least, 0.0)[0])
            .reduce(f64::min)
    }

    /// From each design's open facilities, and its least and most cost in each scenario that it has a plan for.
    pub fn from_ranges(probabilities: Vec<f64>, all: impl Iterator<Item = (String, Vec<Option<(f64, f64)>>)>) -> Self {
        let mut designs = Vec::new();
        let mut foreseen = vec![f64::INFINITY; probabilities.len()];
        for (open, ranges) in all {
            for (best, range) in foreseen.iter_mut().zip(&ranges) {
                *best = range.map_or(*best, |range| best.min(range.0));
            }
            if let Some((least, most)) = ranges.into_iter().collect() {
                designs.push(Costed { open, least, most });
            }
        }
        Self {
            probabilities,
            designs,
            foreseen,
            rounding: 1e-12,
        }
    }

    pub fn point(&self, costs: &[f64], budget: f64) -> Point {
        let expect = |value: &dyn Fn(f64) -> f64| {
            self.probabilities
                .iter()
                .zip(costs)
                .map(|(probability, &cost)| probability * value(cost))
                .sum::<f64>()
        };
        let mean = expect(&|cost| cost);
        [
            mean,
            expect(&|cost| (cost - mean).powi(2)),
            expect(&|cost| f64::from(cost > budget + 1e-9 * budget.abs())),
        ]
    }

    /// The least, over thresholds at the costs, of Rockafellar and Uryasev's function.
    pub fn cvar(&self, costs: &[f64], alpha: f64) -> f64 {
        let excess = |threshold: f64| {
            self.probabilities
                .iter()
                .zip(costs)
                .map(|(probability, cost)| probability * (cost - threshold).max(0.0))
                .sum::<f64>()
        };
        costs
            .iter()
            .map(|&threshold| threshold + excess(threshold) / (1.0 - alpha))
            .fold(f64::INFINITY, f64::min)
    }

    /// Whether any plan keeps these caps.
    pub fn reaches(&self, caps: Point, budget: f64, wasteful: bool) -> bool {
        let keeps = |point: Point| (0..3).all(|index| point[index] <= caps[index]);
        self.designs.iter().any(|design| {
            let [mean, variance, risk] = self.point(&design.least, budget);
            let filled = |over: usize| {
                let allowed = |at: usize| over >> at & 1 == 1;
                let chance: f64 = (0..self.probabilities.len())
                    .filter(|&at| allowed(at))
                    .map(|at| self.probabilities[at])
                    .sum();
                let cost = |at: usize, level: f64| {
                    level
                        .min(design.most[at])
                        .min(if allowed(at) { level } else { budget })
                        .max(design.least[at])
                };
                let at_level = |level: f64| {
                    self.point(
                        &(0..self.probabilities.len())
                            .map(|at| cost(at, level))
                            .collect::<Vec<_>>(),
                        budget,
                    )
                };
                chance <= caps[2]
                    && (0..self.probabilities.len())
                        .all(|at| allowed(at) || design.least[at] <= budget + 1e-9 * budget.abs())
                    && {
                        let ends = |pick: fn(f64, f64) -> f64| design.least.iter().copied().fold(0.0, pick);
                        let mut low = ends(f64::min) - 1.0;
                        let mut high = ends(f64::max);
                        for _ in 0..60 {
                            let level = f64::midpoint(low, high);
                            let mean = at_level(level)[0];
                            if level < mean && mean <= caps[0] {
                                low = level
                            } else {
                                high = level
                            }
                        }
                        keeps(at_level(low))
                    }
            };
            keeps([mean, variance, risk])
                || (wasteful && keeps([mean, 0.0, risk]) && (0..1 << self.probabilities.len()).any(filled))
        })
    }

    /// Panics unless a point is within reach and no plan dominates it.
    #[track_caller]
    pub fn assert_pareto_optimal(&self, point: Point, budget: f64, wasteful: bool, context: &str) {
        let reaches = |steps: Point| self.reaches(shifted(point, point[0], steps), budget, wasteful);
        assert!(
            reaches([1e-7, 1e-7, 1e-9]),
            "{point:?} is better than any plan: {context}"
        );
        let held = self.rounding;
        for steps in [[-2e-5, held, 1e-12], [held, -2e-5, 1e-12], [held, held, -1e-6]] {
            assert!(!reaches(steps), "{point:?} is dominated by {steps:?}: {context}");
        }
    }
}

/// A point moved by shares of `money` in mean and standard deviation, and by an amount of risk.
pub fn shifted(point: Point, money: f64, steps: Point) -> Point {
    // A plan may cost nothing, or earn.
    let money = money.abs().max(1.0);
    let deviation = point[1].abs().sqrt().copysign(point[1]) + steps[1] * money;
    [
        point[0] + steps[0] * money,
        deviation * deviation.abs(),
        point[2] + steps[2],
    ]
}
