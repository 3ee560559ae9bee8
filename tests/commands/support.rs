use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub type Record = HashMap<String, String>;

pub fn records(csv: &str) -> Vec<Record> {
    csv::Reader::from_reader(csv.as_bytes())
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

pub fn number(record: &Record, column: &str) -> f64 {
    record[column]
        .parse()
        .unwrap_or_else(|_| panic!("{column} is no number in {record:?}"))
}

pub fn column(records: &[Record], name: &str) -> Vec<String> {
    records.iter().map(|record| record[name].clone()).collect()
}

pub fn without_times(mut records: Vec<Record>) -> Vec<Record> {
    // A gap within the limit depends on the cuts that earlier rows left.
    records
        .iter_mut()
        .for_each(|record| record.retain(|key, _| key != "seconds" && key != "gap" && key != "gap_amount"));
    records
}

#[track_caller]
pub fn assert_near(actual: f64, expected: f64, share: f64) {
    assert!(
        (actual - expected).abs() <= share * expected.abs(),
        "{actual} is not {expected}"
    );
}

/// A table's name is that of a CSV file, unless it has an extension.
pub fn file_name(table: &str) -> String {
    if table.contains('.') {
        table.to_owned()
    } else {
        format!("{table}.csv")
    }
}

/// Says that a test is skipped, which in CI is a failure.
pub fn skip(reason: &str) {
    assert!(std::env::var_os("CI").is_none(), "{reason}");
    eprintln!("skipped: {reason}");
}

fn search_path() -> std::ffi::OsString {
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let ours = [".solvers/bin", ".venv/bin"].map(|folder| Path::new(ROOT).join(folder));
    std::env::join_paths(ours.into_iter().chain(std::env::split_paths(&inherited))).unwrap()
}

/// Whether all these commands are installed; reports a skip if not.
pub fn installed(commands: &[&str]) -> bool {
    let missing = commands
        .iter()
        .find(|command| which::which_in(command, Some(search_path()), ROOT).is_err());
    missing
        .inspect(|command| skip(&format!("{command} is not installed")))
        .is_none()
}

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.err.contains(text) || self.out.contains(text),
            "no {text:?} in\n{}\n{}",
            self.out,
            self.err
        );
        self
    }

    pub fn rows(&self) -> Vec<Record> {
        records(&self.out)
    }
}

/// A scratch folder with a space in its path, in which `cases` are the shipped ones.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        let desk = Self(tempfile::Builder::new().prefix("scd gen").tempdir().unwrap());
        std::os::unix::fs::symlink(Path::new(ROOT).join("cases"), desk.path("cases")).unwrap();
        desk
    }

    /// With a copy of all that is in this folder of fixtures.
    pub fn with_fixtures(folder: &str) -> Self {
        let desk = Self::new();
        desk.shell(&format!("cp -r \"$ROOT\"/tests/fixtures/{folder}/* ."))
            .exits(0);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn case(&self, name: &str, tables: &[(&str, &str)]) {
        tables
            .iter()
            .for_each(|(table, text)| self.write(&format!("{name}/{}", file_name(table)), text));
    }

    pub fn tables(&self, name: &str, tables: &BTreeMap<String, String>) {
        self.case(
            name,
            &Vec::from_iter(tables.iter().map(|(table, text)| (&**table, &**text))),
        );
    }

    pub fn script(&self, name: &str, body: &str) {
        // Written by a child, as a script that this process holds open can't be run by another thread's.
        self.write("script.txt", &format!("#!/bin/sh\n{body}\n"));
        self.shell(&format!("cp script.txt {name} && chmod +x {name}")).exits(0);
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("PATH", search_path())
            .env("TMPDIR", self.0.path())
            .stdin(Stdio::null());
        command.env("SCDGEN", env!("CARGO_BIN_EXE_scdgen")).env("ROOT", ROOT);
        command
    }

    pub fn start(&self, arguments: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_scdgen"));
        command.args(arguments.split_whitespace());
        command
    }

    pub fn finish(command: &mut Command) -> Ran {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            code: output.status.code().unwrap_or(-1),
            out: text(&output.stdout),
            err: text(&output.stderr),
        }
    }

    pub fn scdgen(&self, arguments: &str) -> Ran {
        Self::finish(&mut self.start(arguments))
    }

    pub fn shell(&self, script: &str) -> Ran {
        Self::finish(self.command("bash").args(["-c", script]))
    }

    /// The rows of a command that must succeed.
    #[track_caller]
    pub fn table(&self, arguments: &str) -> Vec<Record> {
        self.scdgen(&format!("{arguments} --format csv")).exits(0).rows()
    }

    /// How the LPs of a run folder's first row were solved.
    pub fn lp_counts(&self, folder: &str) -> serde_json::Value {
        let outcome: serde_json::Value = serde_json::from_str(&self.read(&format!("{folder}/rows/0000.json"))).unwrap();
        outcome["rows"][0]["lps"].clone()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.scdgen(&format!("{arguments} --format json")).exits(0).out).unwrap()
    }
}

/// Waits for something that another process will do.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    for _ in 0..12_000 {
        if holds() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    panic!("never happened: {what}");
}
