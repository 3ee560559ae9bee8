//! Each sentence that opens a report is a claim. These read the claims back from the page, and hold them against the table
//! and against solving the case again.

use rayon::prelude::*;
use scdgen::{Case, Options, Parameter, ReportFormat, Row, Sweep, Table, WhatIf};

use crate::brute_force::{seeds, try_load};
use crate::oracle::Tables;
use crate::random_case::Dice;
use crate::support::Desk;

fn opening(html: &str) -> Vec<String> {
    let section = html
        .split_once("<h2>In short</h2>")
        .unwrap()
        .1
        .split_once("</section>")
        .unwrap()
        .0;
    let sentence = |part: &str| {
        part.split_once("</p>")
            .unwrap()
            .0
            .replace("&#x27;", "'")
            .replace("&quot;", "\"")
    };
    section.split("<p>").skip(1).map(sentence).collect()
}

fn sentences(table: &Table) -> Vec<String> {
    opening(&table.render(ReportFormat::Html).unwrap())
}

/// The number that a text starts with.
fn leading_number(text: &str) -> f64 {
    let digits: String = text
        .chars()
        .take_while(|it| it.is_ascii_digit() || ",.-".contains(*it))
        .collect();
    digits
        .trim_end_matches([',', '.'])
        .replace(',', "")
        .parse()
        .unwrap_or_else(|_| panic!("no number in {text}"))
}

fn number_after(text: &str, words: &str) -> Option<f64> {
    text.split_once(words).map(|(_, rest)| leading_number(rest))
}

/// The facilities, which are the capital letters A to D, that a text names.
fn sites_in(text: &str) -> Vec<String> {
    let words = text.split(|letter: char| !letter.is_alphanumeric());
    words
        .filter(|word| ["A", "B", "C", "D"].contains(word))
        .map(str::to_owned)
        .collect()
}

#[track_caller]
fn assert_shown(shown: f64, value: f64, context: &str) {
    assert!(
        (shown - value).abs() <= 0.006 + 1e-5 * value.abs(),
        "{shown} is not {value} in {context}"
    );
}

fn mean(row: &Row) -> f64 {
    row.figures.unwrap().mean
}

/// Its numbers are round, so that designs often change at just the values that a sweep tries.
fn draw(seed: u64, has_prices: bool) -> Tables {
    let mut dice = Dice::new(seed);
    let mut facilities = "facility,fixed_cost,capacity,status\n".to_owned();
    let mut arcs = "from,to,cost\n".to_owned();
    for site in ["A", "B", "C", "D"] {
        let status = if dice.chance(0.1) { "open" } else { "" };
        facilities += &format!(
            "{site},{},{},{status}\n",
            10 * dice.between(1, 9),
            10 * dice.between(1, 4)
        );
        ["X", "Y"]
            .iter()
            .for_each(|to| arcs += &format!("{site},{to},{}\n", dice.between(1, 9)));
    }
    let mut customers = "customer,low,high,shortage_cost,price\n".to_owned();
    for name in ["X", "Y"] {
        let shortage_cost = if has_prices || dice.chance(0.5) {
            dice.between(5, 40).to_string()
        } else {
            String::new()
        };
        let price = if has_prices { dice.between(1, 20) } else { 0 };
        customers += &format!("{name},10,{},{shortage_cost},{price}\n", 10 * dice.between(1, 3));
    }
    let scenarios = "scenario,probability\nlow,0.8\nhigh,0.2\n".to_owned();
    let tables = [
        ("facilities", facilities),
        ("arcs", arcs),
        ("customers", customers),
        ("scenarios", scenarios),
    ];
    tables.into_iter().map(|(name, text)| (name.to_owned(), text)).collect()
}

/// The least mean with a parameter multiplied, and the mean of a design there.
fn means_at(case: &Case, parameter: &Parameter, factor: f64, open: Option<&[String]>) -> [Option<f64>; 2] {
    let change = parameter.clone().multiply(factor);
    let status = |site: &str| {
        let is_open = open.is_some_and(|open| open.iter().any(|own| own == site));
        Parameter::new("facilities", "status")
            .site(site)
            .set(if is_open { "open" } else { "closed" })
    };
    let kept = ["A", "B", "C", "D"].map(status).into_iter().chain([change.clone()]);
    let what_ifs = [WhatIf::new("free", [change]), WhatIf::new("kept", kept)];
    let table = scdgen::compare(case, &what_ifs, &Options::default()).unwrap();
    [1, 2].map(|at| table.rows()[at].figures.map(|figures| figures.mean))
}

/// The values that a range such as "from above 1 to 2" surely holds: each end that it includes, and its middle.
fn values_in(range: &str) -> Vec<f64> {
    if let Some(only) = range.strip_prefix("at ") {
        return vec![leading_number(only)];
    }
    let Some((from, to)) = range.strip_prefix("from ").and_then(|ends| ends.split_once(" to ")) else {
        assert!(range.starts_with("just "), "advice lacks an end: {range}");
        return Vec::new();
    };
    let ends = [(from, "above "), (to, "below ")];
    let [low, high] = ends.map(|(end, word)| leading_number(end.trim_start_matches(word)));
    let included = ends
        .iter()
        .filter(|(end, word)| !end.starts_with(word))
        .map(|(end, _)| leading_number(end));
    included.chain([low.midpoint(high)]).collect()
}

/// Returns how many ranges it advises on besides the first.
fn check_sweep(seed: u64) -> usize {
    let case = try_load(&draw(seed, false)).unwrap();
    let columns = [
        ("facilities", "capacity"),
        ("customers", "demand"),
        ("facilities", "fixed_cost"),
    ];
    let parameter = Parameter::new(columns[seed as usize % 3].0, columns[seed as usize % 3].1);
    let sweep = Sweep::multiplying(parameter.clone(), 0.25, 2.5).steps(36);
    let table = scdgen::sweep(&case, &sweep, &Options::default()).unwrap();
    if table.rows().iter().all(|row| row.figures.is_none()) {
        return 0;
    }
    let said = sentences(&table);
    let assert_best = |open: Option<&[String]>, range: &str| {
        for value in values_in(range) {
            let [least, own] = means_at(&case, &parameter, value, open);
            let holds = match (open, least.zip(own)) {
                (None, _) => least.is_none(),
                (Some(_), means) => means.is_some_and(|(least, own)| own <= least * (1.0 + 1e-5)),
            };
            assert!(
                holds,
                "seed {seed}: at {value} the least is {least:?}, and {open:?} costs {own:?}: {said:?}"
            );
        }
    };
    let (action, claim) = said[0].split_once(": that is best while ").unwrap();
    let design = sites_in(action);
    let range = claim.split_once(".csv is ").unwrap().1.trim_end_matches('.');
    assert_best(Some(&design), range);
    // The recommendation is for the case as it is, if that has a plan.
    if means_at(&case, &parameter, 1.0, None)[0].is_some() {
        assert_best(Some(&design), "at 1");
    }
    let clauses = said[1]
        .trim_end_matches('.')
        .split("; ")
        .map(|it| it.trim_start_matches("and ").to_owned());
    let advised = Vec::from_iter(clauses.filter(|clause| clause.contains(", ")));
    for (range, advice) in advised.iter().map(|clause| clause.split_once(", ").unwrap()) {
        let (added, dropped) = advice.split_once("drop ").unwrap_or((advice, ""));
        let mut open = [design.clone(), sites_in(added)].concat();
        open.retain(|site| !sites_in(dropped).contains(site));
        assert_best((advice != "there is no plan").then_some(&open), &range.to_lowercase());
    }
    let planned = || table.rows().iter().filter(|row| row.figures.is_some());
    assert!(
        sites_in(&said[2])
            .iter()
            .all(|site| planned().all(|row| row.open.contains(site))),
        "{said:?}"
    );
    assert!(
        table.every_row_has_a_plan() || said[2].contains("that has a plan"),
        "seed {seed}: {said:?}"
    );
    advised.len()
}

#[test]
fn a_sweeps_advice_is_right_at_both_ends_of_each_range() {
    let ranges: usize = seeds(40_000_000, 30).into_par_iter().map(check_sweep).sum();
    assert!(ranges >= 25, "only {ranges} ranges");
}

fn check_frontier(case: &Case, sign: f64) -> bool {
    let table = scdgen::frontier(case, &Options::default().spread(scdgen::TradeOff::Cvar), 4).unwrap();
    let said = sentences(&table);
    let rows = table.rows();
    let best = rows.iter().min_by(|a, b| mean(a).total_cmp(&mean(b))).unwrap();
    let (action, claim) = said[0].split_once(": ").unwrap();
    assert_eq!(sites_in(action), best.open, "{said:?}");
    assert_shown(
        sign * leading_number(claim.rsplit_once(" of ").unwrap().1),
        mean(best),
        &said[0],
    );
    assert_shown(
        sign * number_after(&said[1], "averages ").unwrap(),
        best.figures.unwrap().cvar,
        &said[1],
    );
    let Some(id) = said[2].strip_prefix("Plan ").and_then(|rest| rest.split(' ').next()) else {
        return false;
    };
    let rival = rows.iter().find(|row| row.id == id).unwrap();
    let (from, to) = said[2]
        .split_once("the worst 10% from ")
        .unwrap()
        .1
        .split_once(" to ")
        .unwrap();
    assert_shown(sign * leading_number(from), best.figures.unwrap().cvar, &said[2]);
    assert_shown(sign * leading_number(to), rival.figures.unwrap().cvar, &said[2]);
    true
}

fn check_comparison(case: &Case, tables: &Tables) {
    let growth = |name: &str, factor| WhatIf::new(name, [Parameter::new("customers", "demand").multiply(factor)]);
    let table = scdgen::compare(case, &[growth("less", 0.5), growth("more", 1.5)], &Options::default()).unwrap();
    let said = sentences(&table);
    let rows = table.rows();
    if said[1].contains("safest") {
        for site in sites_in(said[1].split("; ").last().unwrap()) {
            assert!(
                rows.iter().all(|row| row.figures.is_none() || row.open.contains(&site)),
                "{said:?}"
            );
            let is_forced = |line: &str| line.starts_with(&site) && line.ends_with("open");
            assert!(!tables["facilities"].lines().any(is_forced), "{said:?}");
        }
    }
    let regret = |row: &Row| row.variation.regret.unwrap_or(f64::INFINITY);
    let worst = rows[1..].iter().map(regret).fold(0.0, f64::max);
    match said[2].split('"').nth(1) {
        Some(name) => assert_eq!(
            regret(rows.iter().find(|row| row.id == name).unwrap()),
            worst,
            "{said:?}"
        ),
        None => assert_eq!(worst, 0.0, "{said:?}"),
    }
}

#[test]
fn each_figure_is_the_one_that_its_words_say() {
    let check = |seed: u64| {
        let has_prices = seed.is_multiple_of(2);
        let tables = draw(seed, has_prices);
        let case = try_load(&tables).unwrap();
        if !scdgen::solve(&case, &Options::default())
            .unwrap()
            .every_row_has_a_plan()
        {
            return 0;
        }
        check_comparison(&case, &tables);
        usize::from(check_frontier(&case, if has_prices { -1.0 } else { 1.0 }))
    };
    let rivals: usize = seeds(41_000_000, 40).into_par_iter().map(check).sum();
    assert!(rivals >= 5, "only {rivals} frontiers had a rival");
}

#[test]
fn these_reports_once_said_what_was_not_so() {
    let desk = Desk::with_fixtures("answers");
    let said = |command: &str| opening(&desk.scdgen(&format!("{command} --format html")).exits(0).out);
    let sweep = said("sweep sweep-headline-wrong-design/case --table facilities --column capacity --multiply 0.5..1.2");
    assert_eq!(
        sweep[0],
        "Open A: that is best while the factor on capacity in facilities.csv is from 1 to 1.2."
    );
    assert_eq!(sweep[1], "From 0.5 to below 1, add B, drop A.");
    let stress = said("stress stress-headline-nothing-out/case");
    assert_eq!(
        stress[2],
        "As the case stands, with any failures that it already expects, the expected cost is 50."
    );
    let evaluation = "evaluate evaluate-headline-unserved-customer/case --open A";
    assert!(!said(evaluation).concat().contains("terms"));
    // Now Y is served, at a cost of 1.5 for each unit that it pays 1 for.
    desk.write(
        "evaluate-headline-unserved-customer/case/facilities.csv",
        "facility,fixed_cost,capacity\nA,10,20\n",
    );
    desk.write(
        "evaluate-headline-unserved-customer/case/customers.csv",
        "customer,demand,price\nX,10,100\nY,10,1\n",
    );
    assert_eq!(
        said(evaluation)[2],
        "Look again at the terms for Y, where the cost to serve is above the revenue."
    );
}

fn report_of(facilities: &str, customers: &str, command: &str) -> crate::support::Ran {
    let desk = Desk::new();
    let scenarios = "scenario,probability\nlow,0.9\nhigh,0.1\n";
    let arcs = "from,to,cost\nfacilities,A,1\n";
    desk.case(
        "case",
        &[
            ("facilities", facilities),
            ("customers", customers),
            ("arcs", arcs),
            ("scenarios", scenarios),
        ],
    );
    desk.shell(&command.replace("scdgen", "\"$SCDGEN\""))
}

#[test]
fn a_report_claims_no_more_than_its_rows_show() {
    let twins = "facility,fixed_cost,capacity\nF,100,100\nG,100,100\n";
    let demand = "customer,demand,shortage_cost\nA,50,50\n";
    report_of(twins, demand, "scdgen stress case --open F,G --format html").says("No single failure makes");
    let partly = "scdgen stress case --open F --out o --executor manual --tasks 2 && scdgen task o 0; scdgen report o --format html";
    assert!(
        !report_of(twins, demand, partly)
            .says("No failure has been solved yet")
            .out
            .contains("there is no plan")
    );

    let resizing =
        "facility,size,existing,fixed_cost,opening_cost,capacity\nF,small,yes,10,,10\nF,large,yes,20,500,100\n";
    report_of(resizing, demand, "scdgen compare case --format html").says("Rebuild as F (large)");

    // The least CVaR is 600, with F. G alone has a mean that is only 41 higher, but a CVaR of 4,610.
    let peaks = "customer,scenario,demand,shortage_cost\nA,low,10,50\nA,high,100,50\n";
    let unlike = "facility,fixed_cost,capacity\nF,500,100\nG,100,10\n";
    report_of(
        unlike,
        peaks,
        "scdgen run case --minimize cvar --alternatives 3 --format svg",
    )
    .says(">4,010<");

    let full = "facility,fixed_cost,capacity\nF,1,99997\nG,1,1\n";
    let just_over = "customer,demand,shortage_cost\nA,100000,50\n";
    report_of(full, just_over, "scdgen evaluate case --open F").says("0.99997");
    report_of(
        full,
        just_over,
        "scdgen evaluate case --open F,G --capacities 1 --format html",
    )
    .says("Of those worked out");
}
