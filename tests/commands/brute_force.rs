//! Both methods against brute force, on seeded random cases. SCDGEN_PROPERTY_RUNS multiplies their number.

use std::fmt::Write;

use scdgen::{Case, Method, Objective, Options, Recourse, Row, Status};

use crate::company_case::{Kind, company_case};
use crate::oracle::{Network, Oracle, Point, Tables, shifted, shipped};
use crate::random_case::{Dice, disguised, random_case};
use crate::support::{assert_near, file_name};

/// A goal and a weight for each objective that counts.
type Aims = [Option<(f64, f64)>; 3];

pub struct Trial {
    pub tables: Tables,
    pub oracle: Oracle,
    pub goals: Vec<(Aims, f64)>,
    /// Its numbers may be too much for the extensive form.
    may_change_method: bool,
}

pub fn seeds(first: u64, count: u64) -> std::ops::Range<u64> {
    first..first + count * std::env::var("SCDGEN_PROPERTY_RUNS").map_or(1, |runs| runs.parse().unwrap())
}

pub fn try_load(tables: &Tables) -> anyhow::Result<Case> {
    let files: Vec<(String, &str)> = tables
        .iter()
        .map(|(name, text)| (file_name(name), text.as_str()))
        .collect();
    Case::from_tables(files.iter().map(|(name, text)| (name.as_str(), *text)))
}

/// `None` where statuses and a rule contradict each other outright, which the reader refuses.
pub fn load(tables: &Tables) -> Option<Case> {
    try_load(tables)
        .inspect_err(|error| assert!(error.to_string().starts_with("rules.csv"), "{error}"))
        .ok()
}

fn point(row: &Row) -> Point {
    let figures = row.figures.unwrap_or_else(|| panic!("{row:?}"));
    [figures.mean, figures.variance, figures.risk.unwrap_or(0.0)]
}

/// A test that fails shows its case.
impl Drop for Trial {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.tables
                .iter()
                .for_each(|(name, text)| eprintln!("==> {}\n{text}", file_name(name)));
        }
    }
}

impl Trial {
    fn new(seed: u64, facilities: std::ops::RangeInclusive<u32>) -> Self {
        let mut dice = Dice::new(seed);
        let count = dice.between(*facilities.start(), *facilities.end());
        Self::of(random_case(&mut dice, count), Oracle::of, &mut dice)
    }

    fn company(seed: u64, kind: Kind) -> Self {
        let mut dice = Dice::new(seed);
        let count = dice.between(3, 5);
        let mut trial = Self::of(company_case(&mut dice, kind, count), Oracle::exact, &mut dice);
        trial.may_change_method = true;
        trial
    }

    /// 11 to 22 facilities, of which a rule allows so few that every design can be costed.
    fn ruled(seed: u64, kind: Option<Kind>) -> Self {
        let mut dice = Dice::new(seed);
        let count = 11 + (seed % 12) as u32;
        let mut tables = match kind {
            Some(kind) => company_case(&mut dice, kind, count),
            None => random_case(&mut dice, count),
        };
        // Sites that are already open or closed would leave too few for the master problem.
        let facilities = tables["facilities"].replace(",open,", ",,").replace(",closed,", ",,");
        let rules = format!("facilities,min,max\n*,0,{}\n", if count <= 14 { 3 } else { 2 });
        tables.extend([("facilities".to_owned(), facilities), ("rules".to_owned(), rules)]);
        Self::of(
            tables,
            if kind.is_some() { Oracle::exact } else { Oracle::of },
            &mut dice,
        )
    }

    fn of(tables: Tables, oracle: fn(&Tables) -> Oracle, dice: &mut Dice) -> Self {
        let oracle = oracle(&tables);
        Self::with_goals(tables, oracle, dice)
    }

    pub fn with_goals(mut tables: Tables, oracle: Oracle, dice: &mut Dice) -> Self {
        let points = oracle.designs.iter().map(|design| oracle.point(&design.least, 0.0));
        let [mean, variance, _] = points.min_by(|a, b| a[0].total_cmp(&b[0])).unwrap_or([1.0; 3]);
        let sizes = [variance.sqrt() + mean.abs() / 100.0 + 1.0, variance + 1.0, 1.0];
        let mut csv =
            "id,mean_goal,mean_weight,variance_goal,variance_weight,risk_goal,risk_weight,budget\n".to_owned();
        let mut goals = Vec::new();
        for id in 0..5 {
            let mut aims: Aims = std::array::from_fn(|index| {
                let goal =
                    [mean, 0.0, 0.0][index] + sizes[index] * dice.real(0.0, 1.0).powi(2) * [2.0, 0.5, 1.0][index];
                let weight = if dice.chance(0.15) {
                    0.0
                } else {
                    sizes[index] * 10_f64.powf(dice.real(-4.0, 2.0))
                };
                dice.chance(0.85).then_some((goal, weight))
            });
            aims[0] = aims[0].or(aims.iter().all(Option::is_none).then_some((0.0, 1.0)));
            let budget = mean + sizes[0] * dice.real(-0.3, 1.5);
            // Only a case that can earn may have a budget below 0.
            let budget = if mean < 0.0 { budget } else { budget.abs() };
            let cells = aims.map(|aim| aim.map_or(",".to_owned(), |(goal, weight)| format!("{goal:e},{weight:e}")));
            writeln!(csv, "{id},{},{budget:e}", cells.join(",")).unwrap();
            goals.push((aims, budget));
        }
        tables.insert("goals".to_owned(), csv);
        Self {
            tables,
            oracle,
            goals,
            may_change_method: false,
        }
    }

    fn judge(&self, row: &Row, (aims, budget): (Aims, f64), wasteful: bool, context: &str) {
        let caps = |w: f64| {
            aims.map(|aim| {
                aim.map_or(
                    f64::INFINITY,
                    |(goal, weight)| if weight > 0.0 { goal + weight * w } else { goal },
                )
            })
        };
        if row.status == Status::Infeasible {
            return assert!(
                !self.oracle.reaches(caps(f64::INFINITY), budget, wasteful),
                "it has a plan: {context}"
            );
        }
        let excused = |message: &&String| self.may_change_method && message.contains("decomposition");
        let message = row.message.as_ref().filter(|message| !excused(message));
        assert_eq!((row.status, message), (Status::Optimal, None), "{context}");
        let found = point(row);
        let at_w = caps(row.w.unwrap_or(0.0));
        let loose = shifted(at_w, found[0], [1e-7, 1e-7, 1e-9]);
        assert!(
            (0..3).all(|index| found[index] <= loose[index]),
            "{found:?} breaks its caps: {context}"
        );
        if let Some(w) = row.w {
            let mut tight = shifted(caps(w - 2e-6 * w.abs()), found[0], [-1e-6, -1e-6, -1e-8]);
            (0..3)
                .filter(|&index| aims[index].is_some_and(|aim| aim.1 == 0.0))
                .for_each(|index| tight[index] = at_w[index]);
            assert!(
                !self.oracle.reaches(tight, budget, wasteful),
                "a lower w than {w} is within reach: {context}"
            );
        }
        self.oracle.assert_pareto_optimal(found, budget, wasteful, context);
    }

    pub fn check(&self, seed: u64, method: Method) {
        let Some(case) = load(&self.tables) else {
            return assert!(self.oracle.designs.is_empty());
        };
        for recourse in [Recourse::Free, Recourse::Optimal] {
            let options = Options::default().method(method).recourse(recourse);
            let wasteful = recourse == Recourse::Free;
            let context = |id: &str| format!("seed {seed}, {method:?}, {recourse:?}, row {id}");
            for (row, &goal) in scdgen::solve(&case, &options).unwrap().rows().iter().zip(&self.goals) {
                self.judge(row, goal, wasteful, &context(&row.id));
            }
            for (index, objective) in [Objective::Mean, Objective::Variance, Objective::Risk]
                .into_iter()
                .enumerate()
            {
                let budget = self.goals[0].1;
                let mut aims = [None; 3];
                let mut row = scdgen::solve(&case, &options.clone().minimize(objective).budget(budget))
                    .unwrap()
                    .rows()[0]
                    .clone();
                aims[index] = Some((0.0, 1.0));
                row.w = row.figures.map(|_| point(&row)[index]);
                self.judge(&row, (aims, budget), wasteful, &context(&row.id));
            }
        }
        let table = scdgen::solve(
            &case,
            &Options::default().method(method).minimize(Objective::Cvar).alpha(0.7),
        )
        .unwrap();
        let least = self
            .oracle
            .designs
            .iter()
            .map(|design| self.oracle.cvar(&design.least, 0.7))
            .reduce(f64::min);
        assert_eq!(
            least.is_some(),
            table.rows()[0].status == Status::Optimal,
            "seed {seed}"
        );
        least.inspect(|&least| assert_near(table.rows()[0].figures.unwrap().cvar, least, 2e-6));
    }
}

#[test]
fn decomposition_agrees_on_small_networks() {
    seeds(0, 200).for_each(|seed| Trial::new(seed, 2..=6).check(seed, Method::Decomposition));
}

#[test]
fn decomposition_agrees_where_it_needs_its_master_problem() {
    seeds(1_000_000, 4).for_each(|seed| Trial::new(seed, 12..=12).check(seed, Method::Decomposition));
}

#[test]
fn decomposition_agrees_on_11_to_22_facilities() {
    for seed in seeds(7_000_000, 48) {
        let kind = [None, Some(Kind::Wide), Some(Kind::Harsh), Some(Kind::Matrix)][seed as usize / 12 % 4];
        Trial::ruled(seed, kind).check(seed, Method::Decomposition);
    }
}

#[test]
fn the_least_mean_agrees_with_another_solver_where_any_number_may_be_built() {
    for seed in seeds(8_000_000, 24) {
        let tables = random_case(&mut Dice::new(seed), 11 + (seed % 12) as u32);
        let Some(case) = load(&tables) else { continue };
        let table = scdgen::solve(&case, &Options::default()).unwrap();
        // At most four customers want at most 35 of each of two products.
        let least = Network::of(&tables).least_mean(280.0);
        assert_eq!(
            table.rows()[0].status,
            if least.is_some() {
                Status::Optimal
            } else {
                Status::Infeasible
            },
            "seed {seed}"
        );
        least.inspect(|&least| assert_near(point(&table.rows()[0])[0], least, 2e-6));
    }
}

fn assert_agrees_on_companies(first: u64, kind: Kind) {
    for seed in seeds(first, 60) {
        let trial = Trial::company(seed, kind);
        trial.check(seed, Method::Decomposition);
        assert_whole_operable_front(&trial.tables, &trial.oracle, trial.goals[0].1);
        if seed % 10 == 0 {
            trial.check(seed, Method::Extensive);
        }
    }
}

#[test]
fn both_methods_agree_with_wide_ranges_of_numbers() {
    assert_agrees_on_companies(9_000_000, Kind::Wide);
}

#[test]
fn both_methods_agree_with_round_numbers_that_tie() {
    assert_agrees_on_companies(10_000_000, Kind::Harsh);
}

#[test]
fn both_methods_agree_where_most_lanes_are_forbidden() {
    assert_agrees_on_companies(11_000_000, Kind::Matrix);
}

#[test]
fn the_extensive_form_agrees() {
    seeds(0, 25).for_each(|seed| Trial::new(seed, 2..=5).check(seed, Method::Extensive));
}

#[test]
fn names_order_and_the_money_unit_change_nothing() {
    for seed in seeds(2_000_000, 45) {
        let trial = Trial::new(seed, 2..=6);
        let money = [100.0, 1e-6, 1e6][seed as usize % 3];
        let (Some(plain), Some(other)) = (
            load(&trial.tables),
            load(&disguised(&trial.tables, &mut Dice::new(seed), money)),
        ) else {
            continue;
        };
        let method = if seed % 5 == 0 {
            Method::Extensive
        } else {
            Method::Decomposition
        };
        let [plain, other] =
            [plain, other].map(|case| scdgen::solve(&case, &Options::default().method(method)).unwrap());
        for row in plain.rows() {
            let twin = other.rows().iter().find(|twin| twin.id == row.id).unwrap();
            assert_eq!(row.status, twin.status, "seed {seed}: {:?}", twin.message);
            if row.figures.is_some() {
                let [mean, variance, risk] = point(row);
                let scaled = point(twin);
                let errors = [
                    mean - scaled[0] / money,
                    variance.sqrt() - scaled[1].sqrt() / money,
                    (risk - scaled[2]) * mean,
                ];
                assert!(
                    errors.iter().all(|error| error.abs() <= 1e-6 * mean),
                    "seed {seed}, row {}: {errors:?}",
                    row.id
                );
            }
        }
    }
}

pub fn assert_whole_operable_front(tables: &Tables, oracle: &Oracle, budget: f64) {
    let Some(case) = load(tables).filter(|_| !oracle.designs.is_empty()) else {
        return;
    };
    let table = scdgen::frontier(&case, &Options::default().recourse(Recourse::Optimal).budget(budget), 1).unwrap();
    let found: Vec<Point> = table.rows().iter().map(point).collect();
    let within = |share: f64, a: Point, b: Point| a.iter().zip(shifted(b, b[0], [share; 3])).all(|(a, b)| *a <= b);
    // Where a forbidding price is paid, real differences between designs are as small as a tie.
    let covers = |a, b| within(1e-8, a, b);
    let matches = |a, b| within(1e-14, a, b);
    for design in &oracle.designs {
        let own = oracle.point(&design.least, budget);
        assert!(
            found.iter().any(|&point| covers(point, own)),
            "{} is missing",
            design.open
        );
        assert!(
            found.iter().all(|&point| !matches(own, point) || covers(point, own)),
            "{} dominates a row",
            design.open
        );
    }
    for (index, row) in table.rows().iter().enumerate() {
        let open = row.open.join("|");
        let mut designs = oracle.designs.iter().filter(|design| design.open == open);
        assert!(
            designs.any(|design| covers(oracle.point(&design.least, budget), found[index])),
            "{open} costs more than its row says"
        );
        assert!(
            found[..index]
                .iter()
                .all(|&earlier| !within(1e-10, earlier, found[index])),
            "{open} is a duplicate"
        );
        assert_eq!((row.status, row.figures.unwrap().waste), (Status::Optimal, 0.0));
    }
}

#[test]
fn the_operable_front_is_whole() {
    for (case, budget) in [("wine", 2.2e6), ("small", 3.6e6), ("medium", 1.95e6)] {
        assert_whole_operable_front(&shipped(case), &Oracle::of(&shipped(case)), budget);
    }
    for trial in seeds(3_000_000, 60).map(|seed| Trial::new(seed, 2..=7)) {
        assert_whole_operable_front(&trial.tables, &trial.oracle, trial.goals[0].1);
    }
}
