//! The methods on a program that is no supply chain, against brute force.

mod farm;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use microlp::OptimizationDirection::Minimize;

use super::pareto::operable::operable_front;
use super::{Method, NoPlan, Optimizer, Settings, Tuning};
use crate::errors::Cancelled;
use crate::ids::ScenarioId;
use crate::monitor::{Cancellation, Level, Monitor, Observer, Progress};
use crate::objectives::{Aim, Foresight, Objective, Recourse, Spread, Target};
use crate::program::{Lp, Vertex};
use crate::solver::HotStart;
use crate::two_stage::{SubproblemSolver, TwoStage};
use farm::{Costed, Farm};

const ALPHA: f64 = 0.7;
const NO_AIMS: Target = Target {
    aims: [None; 3],
    spread: Spread::Variance,
    alpha: ALPHA,
    budget: None,
    recourse: Recourse::Optimal,
    foresight: Foresight::Full,
};

/// The objectives, written out again so that the test doesn't lean on `objectives`.
struct Judge<'a> {
    probabilities: &'a [f64],
}

impl Judge<'_> {
    fn expect(&self, costs: &[f64], of: impl Fn(f64) -> f64) -> f64 {
        self.probabilities
            .iter()
            .zip(costs)
            .map(|(probability, &cost)| probability * of(cost))
            .sum()
    }

    fn values(&self, costs: &[f64], target: &Target) -> [f64; 3] {
        let mean = self.expect(costs, |cost| cost);
        let cvars = costs
            .iter()
            .map(|&level| level + self.expect(costs, |cost| (cost - level).max(0.0)) / (1.0 - ALPHA));
        let spread = match target.spread {
            Spread::Variance => self.expect(costs, |cost| (cost - mean).powi(2)),
            Spread::Cvar => cvars.fold(f64::INFINITY, f64::min),
        };
        [
            mean,
            spread,
            self.expect(costs, |cost| {
                f64::from(target.budget.is_some_and(|budget| cost > budget))
            }),
        ]
    }

    /// The `w` of some costs, which is infinite where a hard limit is broken.
    fn w(&self, costs: &[f64], target: &Target) -> f64 {
        let of_aim = |(value, aim): (f64, Option<Aim>)| match aim {
            Some(Aim { goal, weight }) if weight > 0.0 => (value - goal) / weight,
            Some(Aim { goal, .. }) if value > goal + 1e-9 => f64::INFINITY,
            _ => f64::NEG_INFINITY,
        };
        self.values(costs, target)
            .into_iter()
            .zip(target.aims)
            .map(of_aim)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// With free recourse the only target is the least variance, at which each cost is as near the mean as it can be.
    fn best_w(&self, Costed { least, most, .. }: &Costed, target: &Target) -> f64 {
        let costs_at = |level: f64| -> Vec<f64> {
            least
                .iter()
                .zip(most)
                .map(|(least, most)| level.min(*most).max(*least))
                .collect()
        };
        let mut low = -1e5;
        let mut high = 1e5;
        while target.recourse == Recourse::Free && high - low > 1e-10 {
            let level = f64::midpoint(low, high);
            if self.expect(&costs_at(level), |cost| cost) > level {
                low = level
            } else {
                high = level
            }
        }
        self.w(&costs_at(low), target)
    }
}

fn targets(judge: &Judge, designs: &[Costed]) -> Vec<Target> {
    let values = designs.iter().map(|design| judge.values(&design.least, &NO_AIMS));
    let [mean, variance, _] = values.min_by(|a, b| a[0].total_cmp(&b[0])).unwrap_or_default();
    let base = Target {
        budget: Some(mean + 10.123),
        ..NO_AIMS
    };
    let aim = |goal, weight| Some(Aim { goal, weight });
    let objectives = [Objective::Mean, Objective::Variance, Objective::Risk, Objective::Cvar];
    let mut targets = objectives.map(|objective| base.minimizing(objective).unwrap()).to_vec();
    targets.extend([
        Target {
            recourse: Recourse::Free,
            ..targets[1]
        },
        Target {
            aims: [aim(mean, 30.0), aim(0.0, 1.0 + variance / 3.0), aim(0.0, 0.4)],
            ..base
        },
        Target {
            aims: [aim(mean + 40.5, 0.0), aim(mean, 1.0), aim(0.55, 0.0)],
            spread: Spread::Cvar,
            ..base
        },
        Target {
            aims: [aim(mean - 1.0, 0.0), None, aim(0.0, 1.0)],
            ..base
        },
    ]);
    targets
}

/// Returns how many of the farms have a plan though signing everything has none, and how many a negative mean.
fn agree_with_brute_force(seeds: std::ops::Range<u64>, farm: fn(u64) -> Farm, settings: &Settings) -> (usize, usize) {
    let mut hindered = 0;
    let mut profitable = 0;
    let runs: u64 = std::env::var("SCDGEN_PROPERTY_RUNS").map_or(1, |runs| runs.parse().unwrap());
    for seed in seeds.start..seeds.start + runs * (seeds.end - seeds.start) {
        let farm = Arc::new(farm(seed));
        let designs = farm.brute_force();
        let judge = Judge {
            probabilities: farm.probabilities(),
        };
        let mut optimizer = Optimizer::new(farm.clone(), settings);
        for (index, target) in targets(&judge, &designs).iter().enumerate() {
            let context = format!("seed {seed}, target {index}");
            let best = designs
                .iter()
                .map(|design| judge.best_w(design, target))
                .fold(f64::INFINITY, f64::min);
            let conclusion = optimizer.solve(target, "farm").unwrap();
            assert_eq!(conclusion.remarks, [""; 0], "{context}");
            match conclusion.found {
                Err(no_plan) => assert_eq!((no_plan, best), (NoPlan::Infeasible, f64::INFINITY), "{context}"),
                Ok(optimum) => {
                    let w = judge.w(&optimum.plans.best.costs, target);
                    let slack = 2e-6 * (1.0 + best.abs());
                    assert!(
                        designs
                            .iter()
                            .any(|known| known.design == optimum.plans.best.plan.design),
                        "{context}"
                    );
                    assert!(
                        (w - best).abs() <= slack && optimum.bound <= best + slack,
                        "{w} isn't {best}: {context}"
                    );
                    assert_eq!(optimum.caveat, None, "{context}");
                    profitable += usize::from(index == 0 && w < 0.0);
                }
            }
        }
        let fullest = farm.first_stage.fullest_design();
        hindered += usize::from(!designs.is_empty() && farm.extreme_cost(&fullest, 0, Minimize).is_none());
    }
    (hindered, profitable)
}

#[test]
fn few_decisions_are_enumerated_to_the_optimum() {
    let (hindered, profitable) = agree_with_brute_force(0..60, |seed| Farm::random(seed, 7), &Settings::default());
    assert!(
        hindered >= 5 && profitable >= 5,
        "{hindered} hindered, {profitable} profitable"
    );
}

#[test]
fn the_dense_master_reaches_the_optimum() {
    let (hindered, profitable) = agree_with_brute_force(100..112, |seed| Farm::random(seed, 14), &Settings::default());
    assert!(
        hindered >= 2 && profitable >= 2,
        "{hindered} hindered, {profitable} profitable"
    );
}

#[test]
fn the_sparse_master_reaches_the_optimum() {
    let tuning = Tuning {
        dense_decisions: 0,
        ..Tuning::default()
    };
    let settings = Settings {
        tuning,
        ..Settings::default()
    };
    agree_with_brute_force(100..112, |seed| Farm::random(seed, 14), &settings);
}

#[test]
fn the_paths_of_large_programs_reach_the_optimum() {
    for dense_decisions in [0, Tuning::default().dense_decisions] {
        let tuning = Tuning {
            dense_decisions,
            ..Tuning::lowered()
        };
        let settings = Settings {
            method: Method::Decomposition,
            tuning,
            ..Settings::default()
        };
        agree_with_brute_force(600..608, |seed| Farm::with_more_seasons(seed, 7, 10), &settings);
    }
}

#[test]
fn the_extensive_form_reaches_the_optimum_with_no_help() {
    let settings = Settings {
        method: Method::Extensive,
        ..Settings::default()
    };
    agree_with_brute_force(200..215, |seed| Farm::random(seed, 6), &settings);
}

#[test]
fn many_seasons_reach_the_optimum_though_few_are_solved_where_there_is_no_plan() {
    let settings = Settings::default();
    let (hindered, _) = agree_with_brute_force(400..412, |seed| Farm::with_more_seasons(seed, 7, 10), &settings);
    assert!(hindered >= 2, "{hindered} hindered");

    let farm = Arc::new(Farm::with_more_seasons(400, 7, 40));
    let evaluator = &mut Optimizer::new(farm.clone(), &settings).evaluator;
    let mut solves_without_plan = Vec::new();
    for bits in 0..128 {
        let design: Vec<bool> = (0..7).map(|scheme| bits >> scheme & 1 == 1).collect();
        let has_plan = evaluator.least_costs(&design).unwrap().is_some();
        let mut seasons = 0..farm.probabilities().len();
        assert_eq!(
            has_plan,
            seasons.all(|season| farm.extreme_cost(&design, season, Minimize).is_some())
        );
        let solves = evaluator.prover().take_tally().solves;
        if !has_plan {
            solves_without_plan.push(solves);
        }
    }
    let designs = solves_without_plan.len() as u64;
    let solves = solves_without_plan.iter().sum::<u64>();
    assert!(
        designs >= 20 && solves < 10 * designs,
        "{solves} LPs for {designs} designs"
    );
}

#[test]
fn risk_is_bounded_scenario_by_scenario_to_the_optimum() {
    agree_with_brute_force(
        500..506,
        |seed| Farm::with_more_seasons(seed, 13, 16),
        &Settings::default(),
    );
}

#[test]
fn the_operable_front_is_every_undominated_point() {
    let settings = Settings::default();
    let mut narrowed = 0;
    for seed in 300..340 {
        let spread = [Spread::Variance, Spread::Cvar][seed % 2];
        let within = [None, Some(0.2)][seed / 2 % 2];
        let farm = Arc::new(if seed < 324 {
            Farm::random(seed as u64, 7)
        } else {
            Farm::with_more_seasons(seed as u64, 12, 12)
        });
        let mut designs = farm.brute_force();
        let judge = Judge {
            probabilities: farm.probabilities(),
        };
        let target = Target {
            spread,
            budget: Some(-150.123),
            ..NO_AIMS
        };
        let mean = |design: &Costed| judge.values(&design.least, &target)[0];
        let all = designs.len();
        let least = designs.iter().map(mean).fold(f64::INFINITY, f64::min);
        designs.retain(|design| within.is_none_or(|share| mean(design) <= least + share * least.abs()));
        narrowed += usize::from((2..all).contains(&designs.len()));
        let covers = |a: &Costed, b: &Costed| {
            let a = judge.values(&a.least, &target);
            let b = judge.values(&b.least, &target);
            (0..3).all(|index| a[index] <= b[index] + 1e-7)
        };
        let (front, _) = operable_front(&mut Optimizer::new(farm.clone(), &settings), target, within).unwrap();
        assert!(
            front.as_ref().map_or(designs.is_empty(), |front| front.is_exhausted),
            "seed {seed}"
        );
        let found = front.map_or(Vec::new(), |front| front.designs);
        let members: Vec<&Costed> = designs.iter().filter(|known| found.contains(&known.design)).collect();
        assert!(
            designs
                .iter()
                .all(|design| members.iter().any(|member| covers(member, design))),
            "seed {seed}"
        );
        let is_dominated = |member: &&Costed| {
            designs
                .iter()
                .any(|other| covers(other, member) && !covers(member, other))
        };
        assert!(
            members.len() == found.len() && !members.iter().any(is_dominated),
            "seed {seed}"
        );
    }
    assert!(narrowed >= 5, "{narrowed}");
}

fn least_mean(optimizer: &mut Optimizer) -> anyhow::Result<Vec<f64>> {
    let found = optimizer.solve(&NO_AIMS.minimizing(Objective::Mean)?, "farm")?.found;
    Ok(found.map_or(Vec::new(), |optimum| optimum.plans.best.costs.clone()))
}

#[test]
fn a_broken_special_solver_is_counted_and_changes_no_answer() {
    struct DoesNothing;
    impl SubproblemSolver for DoesNothing {
        fn solve(&self, _: ScenarioId, lp: &Lp, _: &mut HotStart) -> anyhow::Result<Option<Vertex>> {
            Ok(Some(Vertex {
                values: vec![0.0; lp.cost.len()],
                duals: vec![0.0; lp.rhs.len()],
            }))
        }
    }
    let mut farm = Farm::random(1, 7);
    let settings = Settings::default();
    farm.special_solver = Some(Box::new(DoesNothing));
    let mut optimizer = Optimizer::new(Arc::new(farm), &settings);
    let sound = least_mean(&mut Optimizer::new(Arc::new(Farm::random(1, 7)), &settings)).unwrap();
    assert!(!sound.is_empty() && least_mean(&mut optimizer).unwrap() == sound);
    assert!(optimizer.evaluator.prover().take_tally().network_failures > 0);
}

#[test]
fn a_program_that_understates_its_earnings_is_refused() {
    let mut farm = Farm::random(1, 7);
    let settings = Settings::default();
    farm.magnitudes.most_earned = 0.0;
    let error = least_mean(&mut Optimizer::new(Arc::new(farm), &settings)).unwrap_err();
    assert!(error.to_string().contains("outside the model's own bounds"), "{error}");
}

#[test]
fn cancelling_one_search_leaves_another_alone() {
    /// Cancels at the first sign of progress.
    #[derive(Default)]
    struct Impatient {
        cancellation: Cancellation,
        reports: AtomicUsize,
    }
    impl Observer for Impatient {
        fn message(&self, _: Level, line: &str) {
            panic!("the methods said {line}");
        }

        fn progress(&self, _: Progress) {
            self.cancellation.request();
            self.reports.fetch_add(1, Ordering::Relaxed);
        }
    }
    let observer = Arc::new(Impatient::default());
    let monitor = Monitor {
        cancellation: observer.cancellation.clone(),
        observer: Some(observer.clone()),
        started: None,
    };
    let solve = |settings: Settings| least_mean(&mut Optimizer::new(Arc::new(Farm::random(100, 14)), &settings));
    let cancelled = solve(Settings {
        monitor,
        ..Settings::default()
    });
    assert!(cancelled.unwrap_err().is::<Cancelled>());
    assert!(observer.reports.load(Ordering::Relaxed) > 0 && !solve(Settings::default()).unwrap().is_empty());
}
