//! A small case to vary, and what becomes of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use scdgen::{Case, Objective, Options};

use crate::case_files::{Scratch, assert_says};

pub const ARCS: &str = "from,to,cost\nA,X,1\nA,Y,5\nB,X,4\nB,Y,1\n";
/// A alone costs 100 + 40 × 1 + 30 × 5 = 290. Both cost 320, and B alone 340.
const BASE: [(&str, &str); 3] = [
    ("facilities.csv", "facility,fixed_cost,capacity\nA,100,200\nB,150,200\n"),
    ("customers.csv", "customer,demand\nX,40\nY,30\n"),
    ("arcs.csv", ARCS),
];

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The base case with these files. An empty text takes a file away.
fn files<'a>(changes: &[(&'a str, &'a str)]) -> BTreeMap<&'a str, &'a str> {
    let mut files = BTreeMap::from_iter(BASE.iter().chain(changes).copied());
    files.retain(|_, text| !text.is_empty());
    files
}

pub fn on_disk(changes: &[(&str, &str)]) -> Scratch {
    files(changes)
        .into_iter()
        .fold(Scratch::empty(), |scratch, (file, text)| scratch.with(file, text))
}

pub fn copy_of(folder: &Path) -> Scratch {
    let entries = std::fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries.fold(Scratch::empty(), |scratch, it| {
        scratch.with(it.file_name().to_str().unwrap(), std::fs::read(it.path()).unwrap())
    })
}

pub fn read(changes: &[(&str, &str)]) -> Outcome {
    Outcome(Case::from_tables(files(changes)))
}

pub fn load(path: impl AsRef<Path>) -> Outcome {
    Outcome(Case::load(path))
}

pub struct Outcome(anyhow::Result<Case>);

impl Outcome {
    #[track_caller]
    pub fn case(&self) -> &Case {
        self.0.as_ref().unwrap()
    }

    #[track_caller]
    pub fn row(&self) -> scdgen::Row {
        scdgen::solve(self.case(), &Options::default().minimize(Objective::Mean))
            .unwrap()
            .rows()[0]
            .clone()
    }

    #[track_caller]
    pub fn costs(self, expected: f64) -> Self {
        let row = self.row();
        let warnings = self.case().warnings();
        let mean = row.figures.map_or(f64::NAN, |figures| figures.mean);
        assert!(
            (mean - expected).abs() <= 1e-8 * expected,
            "{mean}, not {expected}: {:?} {warnings:#?}",
            row.message
        );
        self
    }

    #[track_caller]
    pub fn quietly(self) -> Self {
        assert_eq!(self.case().warnings(), [""; 0]);
        self
    }

    #[track_caller]
    pub fn only_warns_of_guesses(self) -> Self {
        for warning in self.case().warnings() {
            assert_says(warning, "this is only a guess");
        }
        self
    }

    /// Exactly one warning has the first text, and it has the others too.
    #[track_caller]
    pub fn warns(self, texts: &[&str]) -> Self {
        let found = Vec::from_iter(
            self.case()
                .warnings()
                .iter()
                .filter(|warning| warning.contains(texts[0])),
        );
        assert_eq!(found.len(), 1, "{:?} in {:#?}", texts[0], self.case().warnings());
        texts.iter().for_each(|text| assert_says(found[0], text));
        self
    }

    /// There is one mistake, with all these texts.
    #[track_caller]
    pub fn refuses(self, texts: &[&str]) -> String {
        let mistakes = self.0.map(|case| case.warnings().to_vec()).unwrap_err().to_string();
        assert_eq!(mistakes.lines().count(), 1, "{mistakes}");
        assert!(!mistakes.contains("keep one"), "{mistakes}");
        texts.iter().for_each(|text| assert_says(&mistakes, text));
        mistakes
    }
}

/// The case.toml that a message tells its reader to write.
#[track_caller]
pub fn advised(message: &str) -> &str {
    let start = message
        .find("source = [")
        .unwrap_or_else(|| panic!("no advice in {message}"));
    &message[start..start + message[start..].find(" in case.toml").unwrap()]
}

impl Scratch {
    /// Standard output of a command that must succeed.
    pub fn prints(&self, arguments: &str) -> String {
        self.run(arguments, 0).0
    }

    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.prints(&format!("{arguments} --format json"))).unwrap()
    }
}

/// One of the small cases that have gone wrong.
pub fn answer(name: &str) -> Outcome {
    load(in_project("tests/fixtures/answers").join(name))
}
