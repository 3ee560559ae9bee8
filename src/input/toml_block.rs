//! TOML whose keys know their lines.

use std::fmt::Display;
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

impl Value {
    fn as_finite(&self) -> Option<f64> {
        match *self {
            Self::Number(number) if number.is_finite() => Some(number),
            _ => None,
        }
    }

    fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    fn as_flag(&self) -> Option<bool> {
        match *self {
            Self::Flag(flag) => Some(flag),
            _ => None,
        }
    }

    fn as_block(&self) -> Option<&TomlBlock> {
        match self {
            Self::Block(block) => Some(block),
            _ => None,
        }
    }

    fn to_scalar(&self) -> Option<Scalar> {
        match self {
            Self::Text(text) => Some(Scalar::Text(text.clone())),
            Self::Number(number) if !number.is_nan() => Some(Scalar::Number(*number)),
            Self::Flag(flag) => Some(Scalar::Text(flag.to_string())),
            _ => None,
        }
    }

    /// The items of a list. Any other value counts as a list of one.
    fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }
}

#[derive(Clone)]
struct Entry {
    line: u32,
    value: Value,
}

/// A table of TOML whose keys know their lines. A getter gives `None` for a key that is absent, and also for a value
/// of the wrong type, which it reports.
#[derive(Clone)]
pub struct TomlBlock {
    pub file: String,
    pub line: u32,
    entries: IndexMap<String, Entry>,
}

/// Turns the parser's tables, which know their bytes, into blocks that know their lines.
struct Converter<'a> {
    file: &'a str,
    line_ends: Vec<usize>,
}

impl Converter<'_> {
    fn line_of(&self, span: Range<usize>) -> u32 {
        1 + self.line_ends.partition_point(|&end| end < span.start) as u32
    }

    fn block(&self, table: &DeTable, line: u32) -> TomlBlock {
        let mut written: Vec<_> = table.iter().collect();
        written.sort_by_key(|(key, _)| key.span().start);
        let mut entries = IndexMap::new();
        for (key, value) in written {
            let entry = Entry {
                line: self.line_of(key.span()),
                value: self.value(value),
            };
            entries.insert(key.get_ref().to_string(), entry);
        }
        TomlBlock {
            file: self.file.to_owned(),
            line,
            entries,
        }
    }

    fn value(&self, value: &toml::Spanned<DeValue>) -> Value {
        match value.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(whole) => match i128::from_str_radix(whole.as_str(), whole.radix()) {
                Ok(whole) => Value::Number(whole as f64),
                Err(_) => Value::Other,
            },
            DeValue::Float(number) => number.as_str().parse().map_or(Value::Other, Value::Number),
            DeValue::Boolean(flag) => Value::Flag(*flag),
            DeValue::Array(items) => Value::List(items.iter().map(|item| self.value(item)).collect()),
            DeValue::Table(table) => Value::Block(self.block(table, self.line_of(value.span()))),
            DeValue::Datetime(date) => Value::Text(date.to_string()),
        }
    }
}

impl TomlBlock {
    /// `text` has line feeds for line ends.
    pub fn parse(file: &str, text: &str, findings: &mut Findings) -> Option<Self> {
        let line_ends = text.match_indices('\n').map(|(index, _)| index).collect();
        let converter = Converter { file, line_ends };
        let error = match DeTable::parse(text) {
            Ok(table) => return Some(converter.block(table.get_ref(), 0)),
            Err(error) => error,
        };
        let line = error.span().map_or(0, |span| converter.line_of(span));
        let is_second_list = error.span().and_then(|span| text.get(span)) == Some("source");
        let hint = if is_second_list {
            "; put all the blocks in one list, as source = [{ … }, { … }], with one block for each file"
        } else {
            ""
        };
        let cause = tidied(error.message());
        findings.refuse((file, line), format_args!("isn't valid TOML: {cause}{hint}"))
    }

    /// The keys, in the order in which they are written.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    pub fn has(&self, key: &str) -> bool {
        self.entries.contains_key(key)
    }

    /// The line of a key, or of the block if it has no such key.
    pub fn line_of(&self, key: &str) -> u32 {
        self.entries.get(key).map_or(self.line, |entry| entry.line)
    }

    /// Reports a mistake on the line of a key.
    pub fn complain(&self, key: &str, message: impl Display, findings: &mut Findings) {
        findings.error((&self.file, self.line_of(key)), message);
    }

    /// Reports a mistake on the line of a key, after which there is nothing to return.
    pub fn refuse<T>(&self, key: &str, message: impl Display, findings: &mut Findings) -> Option<T> {
        self.complain(key, message, findings);
        None
    }

    /// Warns on the line of a key.
    pub fn warn(&self, key: &str, message: impl Display, findings: &mut Findings) {
        findings.warn((&self.file, self.line_of(key)), message);
    }

    /// Reports a key that is missing, with an example of its value.
    pub fn require(&self, key: &str, example: &str, findings: &mut Findings) {
        if !self.has(key) {
            let message = format!("the block has no \"{key}\"; add a line such as {key} = {example}");
            self.complain(key, message, findings);
        }
    }

    /// Reports each key that isn't among the `known`.
    pub fn check_keys(&self, known: &[&str], findings: &mut Findings) {
        for key in self.keys().filter(|key| !known.contains(key)) {
            let list_all = || format!("; those that do are {}", known.join(", "));
            let hint = did_you_mean_or(key, known.iter().copied(), list_all);
            let message = format!("no setting named {} belongs here{hint}", quoted(key));
            self.complain(key, message, findings);
        }
    }

    /// A key's value as `convert` gives it. If that fails, the message says that it must be what is `wanted`.
    fn get<'a, T>(
        &'a self,
        key: &str,
        wanted: &str,
        convert: impl Fn(&'a Value) -> Option<T>,
        findings: &mut Findings,
    ) -> Option<T> {
        let converted = convert(&self.entries.get(key)?.value);
        if converted.is_none() {
            self.complain(key, format_args!("{key} must be {wanted}"), findings);
        }
        converted
    }

    pub fn number(&self, key: &str, findings: &mut Findings) -> Option<f64> {
        self.get(key, "a finite number, without quotes", Value::as_finite, findings)
    }

    /// A number that is at least 0, and that solvers can take.
    pub fn amount(&self, key: &str, findings: &mut Findings) -> Option<f64> {
        let value = self.number(key, findings)?;
        if !(0.0..MAGNITUDE).contains(&value) {
            let message = format!("{key} is {value}, but it can't be negative or as large as {MAGNITUDE:e}");
            return self.refuse(key, message, findings);
        }
        Some(value)
    }

    pub fn text(&self, key: &str, findings: &mut Findings) -> Option<&str> {
        self.get(key, "text in quotes", Value::as_text, findings)
    }

    pub fn flag(&self, key: &str, findings: &mut Findings) -> Option<bool> {
        self.get(key, "true or false", Value::as_flag, findings)
    }

    /// One name, or a list of them. A year needs no quotes.
    pub fn names(&self, key: &str, findings: &mut Findings) -> Option<Vec<String>> {
        let name = |value: &Value| match value {
            Value::Text(text) => Some(text.clone()),
            Value::Number(year) if key == "periods" => Some(year.to_string()),
            _ => None,
        };
        let names = |value: &Value| value.items().iter().map(name).collect();
        self.get(key, "a name in quotes, or a list of them", names, findings)
    }

    /// One text or number, or a list of them.
    pub fn scalars(&self, key: &str, findings: &mut Findings) -> Option<Vec<Scalar>> {
        let scalars = |value: &Value| value.items().iter().map(Value::to_scalar).collect();
        self.get(key, "text in quotes, a number, or a list of them", scalars, findings)
    }

    pub fn scalar(&self, key: &str, findings: &mut Findings) -> Option<Scalar> {
        let mut scalars = self.scalars(key, findings)?;
        if scalars.len() != 1 {
            return self.refuse(key, format_args!("{key} must be one value, and not a list"), findings);
        }
        scalars.pop()
    }

    /// A value in braces, without complaint if it is something else.
    pub fn braced(&self, key: &str) -> Option<&TomlBlock> {
        self.entries.get(key)?.value.as_block()
    }

    /// A value that must be in braces, as in `example`.
    pub fn block(&self, key: &str, example: &str, findings: &mut Findings) -> Option<&TomlBlock> {
        let wanted = format!("written like {key} = {{ {example} }}");
        self.get(key, &wanted, Value::as_block, findings)
    }

    pub fn blocks<'a>(&'a self, key: &str, findings: &mut Findings) -> Vec<&'a TomlBlock> {
        let wanted = format!("written as [[{key}]] blocks");
        let blocks = |value: &'a Value| value.items().iter().map(Value::as_block).collect();
        self.get(key, &wanted, blocks, findings).unwrap_or_default()
    }

    /// The option that a word stands for.
    pub fn choice<T: Copy>(&self, key: &str, options: &[(&str, T)], findings: &mut Findings) -> Option<T> {
        let word = self.text(key, findings)?;
        if let Some(&(_, option)) = options.iter().find(|(name, _)| name.eq_ignore_ascii_case(word.trim())) {
            return Some(option);
        }
        let names: Vec<String> = options.iter().map(|(name, _)| quoted(name)).collect();
        let message = format!("{key} is {}, but it must be one of {}", quoted(word), names.join(", "));
        self.refuse(key, message, findings)
    }
}
