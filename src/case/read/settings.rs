//! case.toml: the settings, and the blocks that describe distributions.

use std::ops::Range;

use toml::de::{DeTable, DeValue};

use crate::case::findings::{Findings, quoted};
use crate::case::geography::Geography;
use crate::case::limits::{MAGNITUDE, MEGABYTE, SETTINGS_BYTES};
use crate::case::names::{did_you_mean, tidied};
use crate::case::schema::CaseFormat;
use crate::case::sheet::number::Mark;

const NEWEST_FORMAT: f64 = 2.0;
const KEYS: [&str; 7] = ["format", "name", "budget", "variance", "decimal", "distribution", "correlation"];
const KEYS_OF_FORMAT_2: [&str; 4] = ["distance_unit", "circuity", "carbon_price", "emissions_limit"];

enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Value>),
    Block(TomlBlock),
    Other,
}

/// A table of TOML whose keys know their lines. Its getters report a value of the wrong type.
pub struct TomlBlock {
    pub file: String,
    pub line: u32,
    entries: Vec<(String, u32, Value)>,
}

struct LineIndex<'a> {
    file: &'a str,
    ends: Vec<usize>,
}

impl LineIndex<'_> {
    fn of(&self, span: Range<usize>) -> u32 {
        1 + self.ends.partition_point(|&end| end < span.start) as u32
    }

    fn block(&self, table: &DeTable, line: u32) -> TomlBlock {
        let entry = |(key, value): (&toml::Spanned<toml::de::DeString>, _)| {
            (key.get_ref().to_string(), self.of(key.span()), self.value(value))
        };
        TomlBlock { file: self.file.to_owned(), line, entries: table.iter().map(entry).collect() }
    }

    fn value(&self, value: &toml::Spanned<DeValue>) -> Value {
        match value.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(whole) => i128::from_str_radix(whole.as_str(), whole.radix())
                .map_or(Value::Other, |whole| Value::Number(whole as f64)),
            DeValue::Float(number) => number.as_str().parse().map_or(Value::Other, Value::Number),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Array(items) => Value::List(items.iter().map(|item| self.value(item)).collect()),
            DeValue::Table(table) => Value::Block(self.block(table, self.of(value.span()))),
            DeValue::Datetime(_) => Value::Other,
        }
    }
}

impl TomlBlock {
    fn entry(&self, key: &str) -> Option<&(String, u32, Value)> {
        self.entries.iter().find(|(name, ..)| name == key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.entry(key).is_some()
    }

    /// Reports a mistake on the line of `key`, or of the block if it has no such key.
    pub fn refuse<T>(&self, key: &str, message: impl std::fmt::Display, findings: &mut Findings) -> Option<T> {
        findings.refuse(&self.file, self.line_of(key), message)
    }

    pub fn line_of(&self, key: &str) -> u32 {
        self.entry(key).map_or(self.line, |(_, line, _)| *line)
    }

    /// A number that is at least 0, and that solvers can take.
    pub fn amount(&self, key: &str, findings: &mut Findings) -> Option<f64> {
        match self.number(key, findings)? {
            value if (0.0..MAGNITUDE).contains(&value) => Some(value),
            value => self.refuse(
                key,
                format_args!("{key} is {value}, but it can't be negative or as large as {MAGNITUDE:e}"),
                findings,
            ),
        }
    }

    pub fn complain(&self, key: &str, message: impl std::fmt::Display, findings: &mut Findings) {
        self.refuse::<()>(key, message, findings);
    }

    pub fn check_keys(&self, known: &[&str], findings: &mut Findings) {
        for (key, line, _) in self.entries.iter().filter(|(key, ..)| !known.contains(&key.as_str())) {
            let hint = match did_you_mean(key, known.iter().copied()) {
                hint if hint.is_empty() => format!("; those that do are {}", known.join(", ")),
                hint => hint,
            };
            findings.error(&self.file, *line, format_args!("no setting named {} belongs here{hint}", quoted(key)));
        }
    }

    fn get<'a, T>(
        &'a self,
        key: &str,
        wanted: &str,
        take: impl Fn(&'a Value) -> Option<T>,
        findings: &mut Findings,
    ) -> Option<T> {
        take(&self.entry(key)?.2).or_else(|| self.refuse(key, format_args!("{key} must be {wanted}"), findings))
    }

    pub fn number(&self, key: &str, findings: &mut Findings) -> Option<f64> {
        let take = |value: &Value| {
            if let Value::Number(number) = *value { number.is_finite().then_some(number) } else { None }
        };
        self.get(key, "a finite number, without quotes", take, findings)
    }

    pub fn text(&self, key: &str, findings: &mut Findings) -> Option<&str> {
        self.get(
            key,
            "text in quotes",
            |value| if let Value::Text(text) = value { Some(text.as_str()) } else { None },
            findings,
        )
    }

    pub fn flag(&self, key: &str, findings: &mut Findings) -> Option<bool> {
        self.get(key, "true or false", |value| if let Value::Flag(flag) = *value { Some(flag) } else { None }, findings)
    }

    /// One name, or a list of them. A year needs no quotes.
    pub fn names(&self, key: &str, findings: &mut Findings) -> Option<Vec<String>> {
        let name = |value: &Value| match value {
            Value::Text(text) => Some(text.clone()),
            Value::Number(year) if key == "periods" => Some(year.to_string()),
            _ => None,
        };
        self.get(key, "a name in quotes, or a list of them", |value| items(value).iter().map(name).collect(), findings)
    }

    pub fn blocks(&self, key: &str, findings: &mut Findings) -> Vec<&TomlBlock> {
        fn block(value: &Value) -> Option<&TomlBlock> {
            if let Value::Block(block) = value { Some(block) } else { None }
        }
        self.get(
            key,
            &format!("written as [[{key}]] blocks"),
            |value| items(value).iter().map(block).collect(),
            findings,
        )
        .unwrap_or_default()
    }

    /// The option that a word stands for.
    pub fn choice<T: Copy>(&self, key: &str, options: &[(&str, T)], findings: &mut Findings) -> Option<T> {
        let word = self.text(key, findings)?;
        options.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim())).map(|(_, option)| *option).or_else(
            || {
                let names: Vec<_> = options.iter().map(|(name, _)| quoted(name)).collect();
                self.refuse(
                    key,
                    format_args!("{key} is {}, but it must be one of {}", quoted(word), names.join(", ")),
                    findings,
                )
            },
        )
    }
}

fn items(value: &Value) -> &[Value] {
    if let Value::List(items) = value { items } else { std::slice::from_ref(value) }
}

#[derive(Default)]
pub struct CaseSettings {
    pub name: Option<String>,
    pub budget: Option<f64>,
    pub sample_variance: Option<bool>,
    pub decimal: Option<Mark>,
    pub geography: Geography,
    pub carbon_price: f64,
    pub emissions_limit: Option<f64>,
    /// The whole file, for the distributions in it.
    pub root: Option<TomlBlock>,
    /// With line feeds for line ends.
    pub text: String,
}

/// It must be known before any table is chosen. [`read`] reports what is wrong with it.
pub fn format_of(text: &str) -> CaseFormat {
    let settings = read("", text, &mut Findings::default());
    match settings.and_then(|settings| settings.root?.number("format", &mut Findings::default())) {
        Some(1.0) => CaseFormat::One,
        Some(_) => CaseFormat::Two,
        None => CaseFormat::Unstated,
    }
}

fn geography(root: &TomlBlock, findings: &mut Findings) -> Geography {
    let circuity = root.amount("circuity", findings).unwrap_or(1.0);
    if circuity < 1.0 {
        let message = format!("circuity is {circuity}, but no road is shorter than the great circle; 1.2 is usual");
        findings.warn(&root.file, root.line_of("circuity"), message);
    }
    let is_in_miles = root.choice("distance_unit", &[("km", false), ("mi", true)], findings).unwrap_or(false);
    Geography { is_in_miles, circuity }
}

/// None where the case is in a format that it is no use reading on.
pub fn read(file: &str, text: &str, findings: &mut Findings) -> Option<CaseSettings> {
    if text.len() > SETTINGS_BYTES {
        return findings.refuse(file, 0, format_args!("is over the limit of {} MB", SETTINGS_BYTES / MEGABYTE));
    }
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let lines = LineIndex { file, ends: text.match_indices('\n').map(|(at, _)| at).collect() };
    let root = match DeTable::parse(&text) {
        Ok(table) => lines.block(table.get_ref(), 0),
        Err(error) => {
            let line = error.span().map_or(0, |span| lines.of(span));
            findings.error(file, line, format_args!("isn't valid TOML: {}", tidied(error.message())));
            // The budget may be in there, so the goals aren't blamed for lacking one.
            return Some(CaseSettings { budget: Some(0.0), ..CaseSettings::default() });
        }
    };
    match root.number("format", findings) {
        Some(format) if format > NEWEST_FORMAT => {
            let message =
                format!("the case is in format {format}, but this scdgen reads format {NEWEST_FORMAT}; upgrade scdgen");
            return root.refuse("format", message, findings);
        }
        Some(1.0) => KEYS_OF_FORMAT_2.iter().filter(|key| root.has(key)).for_each(|key| {
            root.complain(key, format_args!("{key} is a setting of format 2; write format = 2"), findings);
        }),
        Some(format) if format != NEWEST_FORMAT => {
            root.complain("format", format_args!("format is {format}; write format = {NEWEST_FORMAT}"), findings)
        }
        _ => {}
    }
    root.check_keys(&[&KEYS[..], &KEYS_OF_FORMAT_2].concat(), findings);
    let budget = root.number("budget", findings);
    if let Some(budget) = budget.filter(|budget| budget.abs() >= MAGNITUDE) {
        root.complain(
            "budget",
            format_args!("budget is {budget}, but it can't be as large as {MAGNITUDE:e}"),
            findings,
        );
    }
    Some(CaseSettings {
        name: root.text("name", findings).map(tidied).filter(|name| !name.is_empty()),
        budget,
        sample_variance: root.choice("variance", &[("population", false), ("sample", true)], findings),
        decimal: root.choice("decimal", &[(".", Mark::Point), (",", Mark::Comma)], findings),
        geography: geography(&root, findings),
        carbon_price: root.amount("carbon_price", findings).unwrap_or(0.0),
        emissions_limit: root.amount("emissions_limit", findings),
        root: Some(root),
        text,
    })
}
