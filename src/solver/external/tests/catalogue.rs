//! solvers.toml, and the options that come of it.

use std::time::Duration;

use super::catalogue_with;
use crate::formats::Format;
use crate::solver::Limits;
use crate::solver::external::entry::SolverEntry;
use crate::solver::external::options::SolverOptions;

/// A built-in entry, whether or not its solver is installed.
fn entry(name: &str) -> SolverEntry {
    let command = std::env::current_exe().unwrap();
    let text = format!("[solver.{name}]\ncommand = '{}'", command.display());
    let catalogue = catalogue_with(&text).unwrap();
    catalogue.find(name).unwrap().entry
}

fn with_option(name: &str, value: &str) -> Limits {
    Limits {
        options: vec![(name.to_owned(), value.to_owned())],
        ..Limits::default()
    }
}

#[test]
fn a_users_file_changes_single_keys_and_adds_solvers() {
    let text = "version = 1\n[solver.scip]\nformats = ['lp']\n[solver.mine]\nlike = 'cbc'\ncommand = 'no-such-cbc'";
    let catalogue = catalogue_with(text).unwrap();
    let scip = catalogue.describe("scip").unwrap();
    assert_eq!((scip.formats, scip.quadratic), (vec![Format::Lp], true));
    assert_eq!(catalogue.describe("mine").unwrap(), catalogue.describe("cbc").unwrap());
    let absent = catalogue.find("mine").unwrap_err().to_string();
    assert!(
        absent.contains("no-such-cbc") && absent.contains("apt install coinor-cbc"),
        "{absent}"
    );
    assert!(catalogue.find("skip").unwrap_err().to_string().contains("scip"));
    let installations = catalogue.survey();
    assert!(
        installations
            .iter()
            .any(|found| found.name == "mine" && found.path.is_none())
    );
}

#[test]
fn mistakes_in_the_file_are_named() {
    for (text, cause) in [
        ("version = 2", "format version 2"),
        ("[scip]", "[solver.scip]"),
        ("[solver.scip]\ncomand = 'x'", "comand"),
        ("[solver.scip]\nformats = []", "`formats` is empty"),
        ("[solver.scip]\nsolution = '../x.sol'", "plain file name"),
        ("[solver.scip]\narguments = ['{modle}']", "{modle}"),
        ("[solver.cbc]\narguments = ['{model}']", "its options need"),
        ("[solver.mine]\nlike = 'nothing'", "no built-in solver"),
        ("[solver.mine]\ncommand = 'x'", "formats"),
        ("[solver", "line 1"),
    ] {
        let error = format!("{:#}", catalogue_with(text).unwrap_err());
        assert!(error.contains("solvers.toml") && error.contains(cause), "{error}");
    }
}

#[test]
fn limits_reach_the_solver_and_the_users_options_win() {
    let limits = Limits {
        time: Some(Duration::from_millis(1500)),
        gap: 0.01,
        threads: 2,
        ..with_option("mipgap", "0.5")
    };
    let arguments = SolverOptions::new(&entry("glpk"), &limits, false)
        .unwrap()
        .arguments("model.lp", Format::Lp);
    assert_eq!(
        arguments.join(" "),
        "--lp model.lp --nopresol --tmlim 2 --mipgap 0.5 -w solution.sol"
    );
    let file = SolverOptions::new(&entry("highs"), &limits, false).unwrap().file();
    assert!(
        file.contains("time_limit = 1.5\nmip_rel_gap = 0.01\nthreads = 2\n"),
        "{file}"
    );
    let two_lines = with_option("presolve", "on\nmip_rel_gap = 1");
    assert!(SolverOptions::new(&entry("highs"), &two_lines, false).is_err());
}

#[test]
fn no_bound_is_derived_under_a_gap_that_we_cannot_read() {
    let cbc = entry("cbc");
    let bound = |name, value, objective| {
        SolverOptions::new(&cbc, &with_option(name, value), false)
            .unwrap()
            .bound_at_gap(objective)
    };
    assert_eq!(bound("cuts", "off", 100.0), Some(100.0 - 1e-9));
    assert_eq!(bound("ratiogap", "0.5", 100.0), Some(50.0));
    assert_eq!(bound("ratioGap", "0.5", -100.0), Some(-200.0));
    assert_eq!(bound("allowableGap", "7", 100.0), Some(93.0));
    assert_eq!(bound("ratio", "0.5", 100.0), None);
    assert_eq!(bound("increment", "5", 100.0), None);
}
