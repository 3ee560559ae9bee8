//! `explore`, against the step method done by hand on every design.

use scdgen::{Concession, Measure, Options, Recourse};

use crate::brute_force::{load, seeds};
use crate::oracle::{Oracle, Point};
use crate::random_case::{Dice, random_case};
use crate::support::{Desk, assert_near, column, number};

fn point(row: &scdgen::Row) -> Point {
    row.figures.map(|it| [it.mean, it.variance, it.risk.unwrap()]).unwrap()
}

#[test]
fn each_step_is_the_nearest_to_the_ideal_that_keeps_what_was_not_given_up() {
    let mut moves = 0;
    let mut rates = 0;
    for seed in seeds(35_000_000, 60) {
        let tables = random_case(&mut Dice::new(seed), 5);
        let (oracle, Some(case)) = (Oracle::of(&tables), load(&tables)) else {
            continue;
        };
        let Some(budget) = oracle.least_mean().map(|mean| (1.1 * mean.abs()).round()) else {
            continue;
        };
        let all = Vec::from_iter(oracle.designs.iter().map(|design| oracle.point(&design.least, budget)));
        let slack = |at: usize, value: f64| [1e-7 * budget, 1e-6 * value + 1e-9 * budget * budget, 1e-9][at];
        let keeps = |point: &&Point, caps: Point| (0..3).all(|at| point[at] <= caps[at] + slack(at, caps[at]));
        let least = |among: &[&Point], at: usize| among.iter().map(|it| it[at]).fold(f64::INFINITY, f64::min);
        // Ties go to the mean, then the variance, then the risk.
        let corner = |first: usize| {
            let narrowed = |among: Vec<&'_ Point>, at: usize| -> Vec<Point> {
                let best = least(&among, at);
                among
                    .into_iter()
                    .filter(|it| it[at] <= best + slack(at, best) / 100.0)
                    .copied()
                    .collect()
            };
            [first, 0, 1, 2]
                .into_iter()
                .fold(all.clone(), |among, at| narrowed(among.iter().collect(), at))[0]
        };
        let corners = [0, 1, 2].map(corner);
        let ideal: Point = std::array::from_fn(|at| corners[at][at]);
        let range = |at: usize| corners.iter().map(|it| it[at] - ideal[at]).fold(0.0, f64::max);
        if range(0) < 1e-3 * budget || range(1).sqrt() < 1e-3 * budget {
            continue;
        }
        let weights = [range(0), range(1), range(2).max(0.01)];
        let distance = |point: &Point, counted: &[usize]| {
            counted
                .iter()
                .map(|&at| (point[at] - ideal[at]) / weights[at])
                .fold(f64::MIN, f64::max)
        };

        let (measure, given, others) = [(Measure::Mean, 0, [1, 2]), (Measure::Variance, 1, [0, 2])][seed as usize % 2];
        let options = Options::default().recourse(Recourse::Optimal).budget(budget);
        let table = scdgen::explore(&case, &options, |steps| {
            steps.give_way(&[Concession::by(measure, weights[given] / 2.0)])
        })
        .unwrap();
        let [first, second] = [0, 1].map(|step| point(&table.rows()[step]));
        let mut caps = first;
        caps[given] += weights[given] / 2.0;
        assert!(keeps(&&second, caps), "seed {seed}: {second:?} after {first:?}");
        for (found, caps, counted) in [(first, [f64::INFINITY; 3], &[0, 1, 2][..]), (second, caps, &others)] {
            let nearest = all
                .iter()
                .filter(|it| keeps(it, caps))
                .map(|it| distance(it, counted))
                .fold(f64::MAX, f64::min);
            assert!(
                (distance(&found, counted) - nearest).abs() < 1e-4,
                "seed {seed}: {found:?}, not at {nearest}"
            );
            oracle.assert_pareto_optimal(found, budget, false, &format!("seed {seed}"));
        }
        moves += usize::from(first != second);

        // The steadier neighbour of the first step.
        let step = 0.01 * (corners.iter().map(|it| it[1]).fold(0.0, f64::max).sqrt() - ideal[1].sqrt());
        let steadier = (first[1].sqrt() - step).max(ideal[1].sqrt()).powi(2);
        let within = Vec::from_iter(all.iter().filter(|it| keeps(it, [f64::INFINITY, steadier, first[2]])));
        let is_it =
            |line: &&Vec<scdgen::Cell>| line[..2] == ["step1", "std_dev"].map(|it| scdgen::Cell::Text(it.to_owned()));
        match table.sheet("trade_offs").unwrap().rows().iter().find(is_it) {
            Some(line) => {
                let [mean, deviation, rate] = [3, 4, 6].map(|at| line[at].number().unwrap());
                assert_near(first[0] + mean, least(&within, 0), 1e-6);
                assert_near(rate, -mean / deviation, 1e-12);
                rates += 1;
            }
            None => assert!(
                within.is_empty() || first[1] <= ideal[1] + slack(1, ideal[1]),
                "seed {seed}"
            ),
        }
    }
    assert!(moves >= 5 && rates >= 5, "{moves} moves and {rates} rates");
}

#[test]
fn a_script_steers_it_and_the_saved_goal_gives_the_last_plan_again() {
    let desk = Desk::new();
    for (recourse, answers) in [
        ("optimal", "MEAN 10 %%\\nback\\n\\n# a remark\\nmean by 200000"),
        ("free", "risk 10%%\\nmean 3%%\\ndone\\nnever read"),
    ] {
        let options = format!("--budget 2200000 --recourse {recourse} --format csv");
        let ran = desk.shell(&format!(
            "printf '{answers}' | \"$SCDGEN\" explore cases/wine {options} --save-goals {recourse}.csv"
        ));
        let rows = ran.exits(0).says("Trade-offs with the nearest plans").rows();
        assert_eq!(column(&rows, "id").len(), if recourse == "free" { 3 } else { 2 });
        desk.shell(&format!(
            "cp -rL cases/wine {recourse} && cp {recourse}.csv {recourse}/goals.csv"
        ))
        .exits(0);
        let last = rows.last().unwrap();
        let again = desk.table(&format!("run {recourse} --recourse {recourse}"));
        assert_eq!((again.len(), &again[0]["open"]), (1, &last["open"]));
        ["mean", "std_dev", "risk"]
            .iter()
            .for_each(|name| assert_near(number(&again[0], name), number(last, name), 1e-6));
    }
}

#[test]
fn without_answers_it_saves_the_first_compromise_and_replaces_no_file() {
    let desk = Desk::new();
    desk.write("explored.csv", "mine");
    desk.scdgen("explore cases/starter")
        .exits(0)
        .says("explored-2.csv has the goal");
    assert_eq!(desk.read("explored.csv"), "mine");
    assert!(desk.read("explored-2.csv").starts_with("id,mean_weight"));
    desk.scdgen("explore cases/starter --save-goals explored.csv")
        .exits(2)
        .says("The goal was:")
        .says("step1");
}

#[test]
fn a_wrong_answer_in_a_script_names_its_line_and_keeps_the_steps() {
    let desk = Desk::new();
    let mistakes = [
        ("maen 5", "did you mean \"mean\"?"),
        ("mean", "say by how much"),
        ("mean 1,000", "is no amount"),
        ("mean -5", "0 or more"),
        ("mean nan", "0 or more"),
        ("mean 1e300", "too much"),
        ("risk 5", "risk is at most 1"),
        ("cvar 5", "--spread cvar"),
        ("mean 1 sd 1 risk 0", "none is left to improve"),
        ("sd 1 variance 1", "named twice"),
    ];
    for (answer, message) in mistakes {
        let ran = desk.shell(&format!(
            "printf 'mean 1\\n{answer}\\n' | \"$SCDGEN\" explore cases/starter -q --format csv"
        ));
        assert_eq!(ran.exits(2).says("standard input:2: ").says(message).rows().len(), 2);
    }
}
