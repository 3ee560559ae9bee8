//! TOML whose keys know their lines.

use std::ops::Range;

use indexmap::IndexMap;
use toml::de::{DeTable, DeValue};

use super::findings::{Findings, quoted};
use crate::case::limits::MAGNITUDE;
use crate::case::{did_you_mean_or, tidied};

/// What a cell could hold.
#[derive(Clone)]
pub enum Scalar {
    Text(String),
    Number(f64),
}

impl Scalar {
    pub fn into_text(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Number(number) => number.to_string(),
        }
    }
}

#[derive(Clone)]
enum Value {
    Number(f64),
    Text(String),
    Flag(bool),
    List(Vec<Value>),
    Block(TomlBlock),
    Other,
}

/// A table of TOML whose keys know their lines. Its getters report a value of the wrong type.
#[derive(Clone)]
pub struct TomlBlock {
    pub file: String,
    pub line: u32,
    entries: IndexMap<String, (u32, Value)>,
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
            (key.get_ref().to_string(), (self.of(key.span()), self.value(value)))
        };
        let mut written = Vec::from_iter(table.iter());
        written.sort_by_key(|(key, _)| key.span().start);
        TomlBlock {
            file: self.file.to_owned(),
            line,
            entries: written.into_iter().map(entry).collect(),
        }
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
    /// `text` has line feeds for line ends.
    pub fn parse(file: &str, text: &str, findings: &mut Findings) -> Option<Self> {
        let lines = LineIndex {
            file,
            ends: text.match_indices('\n').map(|(at, _)| at).collect(),
        };
        match DeTable::parse(text) {
            Ok(table) => Some(lines.block(table.get_ref(), 0)),
            Err(error) => {
                let line = error.span().map_or(0, |span| lines.of(span));
                let is_second_list = error.span().and_then(|span| text.get(span)) == Some("source");
                let hint = if is_second_list {
                    "; put all the blocks in one list, as source = [{ … }, { … }], with one block for each file"
                } else {
                    ""
                };
                findings.refuse(
                    (file, line),
                    format_args!("isn't valid TOML: {}{hint}", tidied(error.message())),
                )
            }
        }
    }

    /// In the order in which they are written.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    fn entry(&self, key: &str) -> Option<&(u32, Value)> {
        self.entries.get(key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.entry(key).is_some()
    }

    /// Reports a mistake on the line of `key`, or of the block if it has no such key.
    pub fn refuse<T>(&self, key: &str, message: impl std::fmt::Display, findings: &mut Findings) -> Option<T> {
        findings.refuse((&self.file, self.line_of(key)), message)
    }

    pub fn line_of(&self, key: &str) -> u32 {
        self.entry(key).map_or(self.line, |(line, _)| *line)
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
        for (key, (line, _)) in self.entries.iter().filter(|(key, ..)| !known.contains(&key.as_str())) {
            let hint = did_you_mean_or(key, known.iter().copied(), || {
                format!("; those that do are {}", known.join(", "))
            });
            findings.error(
                (&self.file, *line),
                format_args!("no setting named {} belongs here{hint}", quoted(key)),
            );
        }
    }

    fn get<'a, T>(
        &'a self,
        key: &str,
        wanted: &str,
        take: impl Fn(&'a Value) -> Option<T>,
        findings: &mut Findings,
    ) -> Option<T> {
        take(&self.entry(key)?.1).or_else(|| self.refuse(key, format_args!("{key} must be {wanted}"), findings))
    }

    pub fn number(&self, key: &str, findings: &mut Findings) -> Option<f64> {
        let take = |value: &Value| {
            if let Value::Number(number) = *value {
                number.is_finite().then_some(number)
            } else {
                None
            }
        };
        self.get(key, "a finite number, without quotes", take, findings)
    }

    pub fn text(&self, key: &str, findings: &mut Findings) -> Option<&str> {
        self.get(
            key,
            "text in quotes",
            |value| {
                if let Value::Text(text) = value {
                    Some(text.as_str())
                } else {
                    None
                }
            },
            findings,
        )
    }

    pub fn flag(&self, key: &str, findings: &mut Findings) -> Option<bool> {
        self.get(
            key,
            "true or false",
            |value| {
                if let Value::Flag(flag) = *value {
                    Some(flag)
                } else {
                    None
                }
            },
            findings,
        )
    }

    /// One name, or a list of them. A year needs no quotes.
    pub fn names(&self, key: &str, findings: &mut Findings) -> Option<Vec<String>> {
        let name = |value: &Value| match value {
            Value::Text(text) => Some(text.clone()),
            Value::Number(year) if key == "periods" => Some(year.to_string()),
            _ => None,
        };
        self.get(
            key,
            "a name in quotes, or a list of them",
            |value| items(value).iter().map(name).collect(),
            findings,
        )
    }

    /// Each text or number of a value that is one of them, or a list.
    pub fn scalars(&self, key: &str, findings: &mut Findings) -> Option<Vec<Scalar>> {
        let scalar = |value: &Value| match value {
            Value::Text(text) => Some(Scalar::Text(text.clone())),
            Value::Number(number) if !number.is_nan() => Some(Scalar::Number(*number)),
            Value::Flag(flag) => Some(Scalar::Text(flag.to_string())),
            _ => None,
        };
        self.get(
            key,
            "text in quotes, a number, or a list of them",
            |it| items(it).iter().map(scalar).collect(),
            findings,
        )
    }

    pub fn scalar(&self, key: &str, findings: &mut Findings) -> Option<Scalar> {
        let one = <[Scalar; 1]>::try_from(self.scalars(key, findings)?)
            .ok()
            .map(|[only]| only);
        one.or_else(|| self.refuse(key, format_args!("{key} must be one value, and not a list"), findings))
    }

    /// A value in braces, without complaint if it is something else.
    pub fn braced(&self, key: &str) -> Option<&TomlBlock> {
        if let Value::Block(block) = &self.entry(key)?.1 {
            Some(block)
        } else {
            None
        }
    }

    /// A value that must be in braces, as in `example`.
    pub fn block(&self, key: &str, example: &str, findings: &mut Findings) -> Option<&TomlBlock> {
        self.get(
            key,
            &format!("written like {key} = {{ {example} }}"),
            |_| self.braced(key),
            findings,
        )
    }

    pub fn blocks(&self, key: &str, findings: &mut Findings) -> Vec<&TomlBlock> {
        fn block(value: &Value) -> Option<&TomlBlock> {
            if let Value::Block(block) = value {
                Some(block)
            } else {
                None
            }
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
        options
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word.trim()))
            .map(|(_, option)| *option)
            .or_else(|| {
                let names: Vec<_> = options.iter().map(|(name, _)| quoted(name)).collect();
                self.refuse(
                    key,
                    format_args!("{key} is {}, but it must be one of {}", quoted(word), names.join(", ")),
                    findings,
                )
            })
    }
}

fn items(value: &Value) -> &[Value] {
    if let Value::List(items) = value {
        items
    } else {
        std::slice::from_ref(value)
    }
}
