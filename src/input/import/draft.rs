//! A source block as it is drafted, and the names that the drafts so far have given each sort of thing.

use std::collections::HashMap;
use std::fmt::Write;

use super::survey::Surveyed;
use crate::case::NameIndex;
use crate::input::findings::{quoted, quoted_list};
use crate::input::mapping::BLOCK_KEYS;
use crate::input::schema::Schema;
use crate::input::sheet::{toml_text, units};
use crate::input::vocabulary::is_identifier;

/// The names under each key, such as `facility` or `product`.
#[derive(Default)]
pub struct KnownNames(HashMap<&'static str, NameIndex>);

impl KnownNames {
    pub fn add(&mut self, key: &'static str, names: &NameIndex) {
        let own = self.0.entry(key).or_default();
        names.iter().for_each(|name| _ = own.add(name));
    }

    pub fn take(&mut self, key: &str) -> NameIndex {
        self.0.remove(key).unwrap_or_default()
    }

    pub fn get(&self, key: &str) -> Option<&NameIndex> {
        self.0.get(key).filter(|names| !names.is_empty())
    }

    pub fn has(&self, key: &str, name: &str) -> bool {
        self.get(key).is_some_and(|names| names.find(name).is_some())
    }

    /// Whether most of these names are known under a key.
    pub fn has_most(&self, key: &str, names: &NameIndex) -> bool {
        2 * names.iter().filter(|name| self.has(key, name)).count() > names.len()
    }
}

pub struct BlockDraft<'a> {
    pub schema: &'static Schema,
    /// None for a block that is one row.
    pub table: Option<&'a Surveyed>,
    comments: Vec<String>,
    /// Each key with its TOML: one value, or the entries between its braces.
    keys: Vec<(&'static str, Option<String>, String)>,
    /// The table's columns that it gives.
    pub gives: Vec<&'static str>,
    /// The sites that it is about, or a lane's origins and destinations.
    pub names: [NameIndex; 2],
    /// The file's columns that it reads, or that another block does.
    pub used: Vec<usize>,
    /// For lanes: what `names` would call the origins.
    pub origins: String,
}

/// A key of TOML, in quotes only where it needs them.
fn toml_key(text: &str) -> String {
    let is_bare = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_bare { text.to_owned() } else { toml_text(text) }
}

pub fn toml_list<Name: AsRef<str>>(names: impl IntoIterator<Item = Name>) -> String {
    format!(
        "[{}]",
        Vec::from_iter(names.into_iter().map(|name| toml_text(name.as_ref()))).join(", ")
    )
}

/// A comment, wrapped at about 100 characters.
pub fn comment(text: &str) -> String {
    let mut lines = vec![String::from("#")];
    for word in text.split(|character: char| character == ' ' || character.is_control()) {
        if lines
            .last()
            .is_some_and(|line| line.len() > 1 && line.len() + word.len() > 100)
        {
            lines.push("#  ".to_owned());
        }
        lines
            .last_mut()
            .into_iter()
            .for_each(|line| *line += &format!(" {word}"));
    }
    lines.join("\n") + "\n"
}

impl<'a> BlockDraft<'a> {
    pub fn new(schema: &'static Schema, table: Option<&'a Surveyed>) -> Self {
        let mut draft = Self {
            schema,
            table,
            comments: Vec::new(),
            keys: Vec::new(),
            gives: Vec::new(),
            names: Default::default(),
            used: Vec::new(),
            origins: String::new(),
        };
        table
            .filter(|table| table.header > 0)
            .inspect(|table| draft.state("header_row", table.grid.line(table.header).to_string()));
        draft
    }

    pub fn guess(&mut self, text: impl std::fmt::Display) {
        self.comments.push(format!("Guess: {text}"));
    }

    pub fn remark(&mut self, label: &str, text: impl std::fmt::Display) {
        self.comments.push(format!("{label}: {text}"));
    }

    pub fn guesses(&self) -> usize {
        self.comments
            .iter()
            .filter(|comment| comment.starts_with("Guess"))
            .count()
    }

    pub fn state(&mut self, key: &'static str, value: String) {
        self.keys.push((key, None, value));
    }

    /// Adds an entry between a key's braces, unless it has one of that name. Says whether it did.
    pub fn enter(&mut self, key: &'static str, name: &str, value: String) -> bool {
        let name = Some(toml_key(name));
        let is_new = !self
            .keys
            .iter()
            .any(|(own, own_name, _)| *own == key && *own_name == name);
        self.keys.extend(is_new.then_some((key, name, value)));
        is_new
    }

    /// Turns the sign of a column, whatever scale it has.
    pub fn negate(&mut self, column: &str) {
        self.enter("scale", column, "1".to_owned());
        let scales = self
            .keys
            .iter_mut()
            .filter(|(key, name, _)| *key == "scale" && name.as_deref() == Some(column));
        scales.for_each(|(.., factor)| factor.insert(0, '-'));
    }

    pub fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|(own, ..)| *own == key)
    }

    /// Has one of the table's columns come from one of the file's.
    pub fn map(&mut self, column: &'static str, at: usize) {
        self.table
            .inspect(|table| _ = self.enter("columns", column, toml_text(&table.reference(at))));
        self.gives.push(column);
        self.used.push(at);
    }

    pub fn set(&mut self, column: &'static str, value: &str) {
        self.enter(
            "set",
            column,
            if value.parse::<u32>().is_ok() {
                value.to_owned()
            } else {
                toml_text(value)
            },
        );
        self.gives.push(column);
    }

    /// Converts a column whose header states a scale, and asks about one that is priced by the load.
    pub fn mind_unit(&mut self, column: &'static str, heading: &str) {
        if let Some(factor) = units::factor(heading) {
            self.guess(format_args!(
                "{} is multiplied by {factor}. Check whether the other figures are scaled too.",
                quoted(heading)
            ));
            self.enter("scale", column, factor.to_string());
        } else if units::is_scaled(heading) || units::charged_per(heading) == Some("loads") {
            self.remark(
                "To do",
                format_args!(
                    "{} isn't for one unit. Convert it with scale = {{ {column} = … }}.",
                    quoted(heading)
                ),
            );
        }
    }

    /// Whether the reader takes the file just so, by its name.
    pub fn is_needless(&self) -> bool {
        self.keys.iter().all(|(key, ..)| *key == "header_row")
            && self
                .table
                .and_then(Surveyed::own_table)
                .is_some_and(|it| it.name == self.schema.name)
    }

    /// The headers of the columns that nothing reads: those that get a warning, and the others.
    fn unread(&self) -> [Vec<String>; 2] {
        let Some(table) = self.table.filter(|_| !self.has("names")) else {
            return Default::default();
        };
        let spare = table
            .numbers
            .iter()
            .chain(&table.texts)
            .chain(&table.margins)
            .filter(|at| !self.used.contains(at));
        let warns = |at: &&usize| {
            table.numbers.contains(at) && !is_identifier(table.heading(**at))
                || table.heading(**at).is_empty()
                || table.may_choose_rows(**at)
        };
        let (numbers, texts): (Vec<_>, Vec<_>) = spare.partition(warns);
        [numbers, texts].map(|columns| columns.into_iter().map(|&at| table.reference(at)).collect())
    }

    pub fn leaves_unread(&self) -> bool {
        !self.unread()[0].is_empty()
    }

    pub fn text(&self) -> Result<String, std::fmt::Error> {
        let mut text = String::from_iter(self.comments.iter().map(|it| comment(it)));
        let [numbers, texts] = self.unread();
        if !texts.is_empty() {
            text += &comment(&format!("Left unread: {}.", quoted_list(texts)));
        }
        if let Some(table) = self.table.filter(|_| self.is_needless() && numbers.is_empty()) {
            return Ok(comment(&format!(
                "{} is read as the {} by its name, and needs no block.",
                table.label, self.schema.name
            )) + &text);
        }
        writeln!(text, "[[source]]\ntable = \"{}\"", self.schema.name)?;
        if let Some(table) = self.table {
            writeln!(text, "file = {}", toml_text(&table.file))?;
            table
                .sheet
                .iter()
                .try_for_each(|sheet| writeln!(text, "sheet = {}", toml_text(sheet)))?;
        }
        for key in BLOCK_KEYS {
            let entries = Vec::from_iter(self.keys.iter().filter(|(own, ..)| *own == key));
            let named = Vec::from_iter(
                entries
                    .iter()
                    .filter_map(|(_, name, value)| Some(format!("{} = {value}", name.as_ref()?))),
            );
            match entries.first() {
                Some((_, None, value)) => writeln!(text, "{key} = {value}")?,
                Some(_) => writeln!(text, "{key} = {{ {} }}", named.join(", "))?,
                None => {}
            }
        }
        if !numbers.is_empty() {
            text += &comment(&format!(
                "Left unread: {}. Map what matters under columns, and add the rest to ignore:",
                quoted_list(&numbers)
            ));
            writeln!(text, "# ignore = {}", toml_list(numbers))?;
        }
        Ok(text)
    }
}
