//! Cases in scratch folders, and the binary run on them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

/// The text of each file in a folder.
pub type Tables = BTreeMap<String, String>;

pub const CLEAN: [(&str, &str); 5] = [
    ("scenarios.csv", "scenario,probability\nlow,0.25\nhigh,0.75\n"),
    ("suppliers.csv", "supplier,supply,reliability\nMill,2500,0.9\n"),
    (
        "facilities.csv",
        "facility,fixed_cost,capacity\nZürich,1850000,1200.5\nNA,475000,900\n",
    ),
    (
        "customers.csv",
        "customer,scenario,demand\nLondon,low,10\nLondon,high,1500\n007,low,20.5\n007,high,40\n",
    ),
    (
        "arcs.csv",
        "from,to,cost\nMill,Zürich,1.5\nMill,NA,2\nZürich,London,3\nZürich,007,4\nNA,London,5\n",
    ),
];

/// A scratch folder whose subfolder `case` holds a case.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn empty() -> Self {
        let scratch = Self(TempDir::new().unwrap());
        fs::create_dir(scratch.path("case")).unwrap();
        scratch
    }

    pub fn clean() -> Self {
        CLEAN
            .iter()
            .fold(Self::empty(), |scratch, (file, text)| scratch.with(file, text))
    }

    pub fn with(self, file: &str, bytes: impl AsRef<[u8]>) -> Self {
        fs::write(self.path("case").join(file), bytes).unwrap();
        self
    }

    pub fn without(self, file: &str) -> Self {
        fs::remove_file(self.path("case").join(file)).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Standard output and standard error.
    pub fn run(&self, arguments: &str, code: i32) -> (String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_scdgen"));
        let output = command
            .args(arguments.split(' '))
            .current_dir(self.0.path())
            .output()
            .unwrap();
        let messages = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(code), "scdgen {arguments}:\n{messages}");
        (String::from_utf8(output.stdout).unwrap(), messages)
    }

    /// Standard error of a command that must succeed.
    pub fn succeeds(&self, arguments: &str) -> String {
        self.run(arguments, 0).1
    }

    /// Standard error of a command that must refuse its input.
    pub fn refuses(&self, arguments: &str) -> String {
        self.run(arguments, 2).1
    }

    /// The case as it was read, and the remarks on it.
    pub fn tidied(&self) -> (Tables, String) {
        let remarks = self.succeeds("tidy case --out tidy");
        (tables(&self.path("tidy")), remarks)
    }
}

pub fn tables(folder: &Path) -> Tables {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    entries
        .map(|entry| {
            (
                entry.file_name().into_string().unwrap(),
                fs::read_to_string(entry.path()).unwrap(),
            )
        })
        .collect()
}

#[track_caller]
pub fn assert_says(messages: &str, expected: &str) {
    assert!(messages.contains(expected), "expected {expected:?} in:\n{messages}");
}
