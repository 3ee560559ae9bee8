//! A source block as it is drafted, and the names that the drafts so far have given each sort of thing.

use std::collections::HashMap;

use super::survey::Surveyed;
use crate::case::NameIndex;
use crate::input::findings::{quoted, quoted_list};
use crate::input::mapping::BLOCK_KEYS;
use crate::input::schema::Schema;
use crate::input::sheet::{toml_text, units};
use crate::input::vocabulary::{is_identifier, is_total};

/// The key under which the facilities of a production table are known, as they may be in no table of facilities.
pub const MAKER: &str = "maker";

/// The names under each key, such as `facility` or `product`.
#[derive(Default)]
pub struct KnownNames {
    by_key: HashMap<&'static str, NameIndex>,
}

impl KnownNames {
    pub fn add(&mut self, key: &'static str, names: &NameIndex) {
        let known = self.by_key.entry(key).or_default();
        for name in names.iter() {
            known.add(name);
        }
    }

    pub fn take(&mut self, key: &str) -> NameIndex {
        self.by_key.remove(key).unwrap_or_default()
    }

    pub fn has_any(&self, key: &str) -> bool {
        self.by_key.get(key).is_some_and(|names| !names.is_empty())
    }

    pub fn has(&self, key: &str, name: &str) -> bool {
        self.by_key.get(key).is_some_and(|names| names.find(name).is_some())
    }

    /// Whether most of these names are known under a key.
    pub fn has_most(&self, key: &str, names: &NameIndex) -> bool {
        are_most(names, |name| self.has(key, name))
    }
}

/// Whether more than half of the names pass a test.
pub fn are_most(names: &NameIndex, test: impl Fn(&str) -> bool) -> bool {
    2 * names.iter().filter(|name| test(name)).count() > names.len()
}

/// A key's whole value, or one entry between its braces.
struct Setting {
    key: &'static str,
    /// The entry's name, as TOML.
    entry: Option<String>,
    /// The value, as TOML.
    value: String,
}

/// The columns of a file that nothing reads, as a source block would call them.
#[derive(Default)]
struct UnreadColumns {
    /// Reading the file would warn of these.
    with_warning: Vec<String>,
    harmless: Vec<String>,
}

pub struct BlockDraft<'a> {
    pub schema: &'static Schema,
    /// The file or sheet that the block reads. A block that is one row has none.
    pub table: Option<&'a Surveyed>,
    comments: Vec<String>,
    guesses: usize,
    settings: Vec<Setting>,
    /// The table's columns that the block gives.
    pub gives: Vec<&'static str>,
    /// The names under the table's first key: the sites that the block is about, or the origins of its lanes.
    pub names: NameIndex,
    /// The names under the table's second required key, which for lanes are the destinations.
    pub destinations: NameIndex,
    /// The file's columns that this block or another one reads.
    pub used: Vec<usize>,
    /// What the key `names` of another block would call the origins of these lanes.
    pub origins_column: String,
}

/// A key of TOML, in quotes only where it needs them.
fn toml_key(text: &str) -> String {
    let is_bare = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_bare { text.to_owned() } else { toml_text(text) }
}

pub fn toml_list<Name: AsRef<str>>(names: impl IntoIterator<Item = Name>) -> String {
    let texts: Vec<String> = names.into_iter().map(|name| toml_text(name.as_ref())).collect();
    format!("[{}]", texts.join(", "))
}

/// A comment, wrapped at about 100 characters.
pub fn comment(text: &str) -> String {
    let mut finished = String::new();
    let mut line = String::from("#");
    for word in text.split(|character: char| character == ' ' || character.is_control()) {
        if line != "#" && line.len() + word.len() > 100 {
            finished += &line;
            finished.push('\n');
            line = String::from("#  ");
        }
        line.push(' ');
        line += word;
    }
    format!("{finished}{line}\n")
}

impl<'a> BlockDraft<'a> {
    pub fn new(schema: &'static Schema, table: Option<&'a Surveyed>) -> Self {
        let mut draft = Self {
            schema,
            table,
            comments: Vec::new(),
            guesses: 0,
            settings: Vec::new(),
            gives: Vec::new(),
            names: NameIndex::default(),
            destinations: NameIndex::default(),
            used: Vec::new(),
            origins_column: String::new(),
        };
        if let Some(table) = table
            && table.header > 0
        {
            draft.state("header_row", table.grid.line(table.header).to_string());
        }
        draft
    }

    /// Adds a comment that says what was guessed.
    pub fn guess(&mut self, text: impl std::fmt::Display) {
        self.comments.push(format!("Guess: {text}"));
        self.guesses += 1;
    }

    /// Adds a comment that says what is left for the user to do.
    pub fn leave_to_user(&mut self, text: impl std::fmt::Display) {
        self.comments.push(format!("To do: {text}"));
    }

    pub fn guesses(&self) -> usize {
        self.guesses
    }

    /// Gives a key its value, which is TOML.
    pub fn state(&mut self, key: &'static str, value: String) {
        self.settings.push(Setting {
            key,
            entry: None,
            value,
        });
    }

    /// Adds an entry between a key's braces, unless it has one of that name. Returns whether it did.
    pub fn enter(&mut self, key: &'static str, name: &str, value: String) -> bool {
        let entry = Some(toml_key(name));
        if self
            .settings
            .iter()
            .any(|setting| setting.key == key && setting.entry == entry)
        {
            return false;
        }
        self.settings.push(Setting { key, entry, value });
        true
    }

    /// Turns the sign of a column, whatever scale it has.
    pub fn negate(&mut self, column: &str) {
        self.enter("scale", column, "1".to_owned());
        for setting in &mut self.settings {
            if setting.key == "scale" && setting.entry.as_deref() == Some(column) {
                setting.value.insert(0, '-');
            }
        }
    }

    pub fn has(&self, key: &str) -> bool {
        self.settings.iter().any(|setting| setting.key == key)
    }

    pub fn gives_any(&self, columns: &[&str]) -> bool {
        self.gives.iter().any(|column| columns.contains(column))
    }

    /// Has one of the table's columns come from one of the file's.
    pub fn map(&mut self, column: &'static str, index: usize) {
        if let Some(table) = self.table {
            self.enter("columns", column, toml_text(&table.reference(index)));
        }
        self.gives.push(column);
        self.used.push(index);
    }

    /// Gives one of the table's columns the same value on every row.
    pub fn set(&mut self, column: &'static str, value: &str) {
        let is_whole = value.parse::<u32>().is_ok();
        let toml = if is_whole { value.to_owned() } else { toml_text(value) };
        self.enter("set", column, toml);
        self.gives.push(column);
    }

    /// Fills in `names` and `destinations`, from the names that the file has under each key.
    pub fn take_names(&mut self, names_under: impl Fn(&str) -> Option<NameIndex>) {
        let mut names = self.schema.required_keys().map(|key| names_under(key.name));
        self.names = names.next().flatten().unwrap_or_default();
        self.destinations = names.next().flatten().unwrap_or_default();
    }

    /// Converts a column whose header states a scale, and asks about one that is priced by the load.
    pub fn handle_unit(&mut self, column: &'static str, heading: &str) {
        let shown = quoted(heading);
        if let Some(factor) = units::factor(heading) {
            self.guess(format_args!(
                "{shown} is multiplied by {factor}. Check whether the other figures are scaled too."
            ));
            self.enter("scale", column, factor.to_string());
        } else if units::is_scaled(heading) || units::charged_per(heading) == Some("loads") {
            self.leave_to_user(format_args!(
                "{shown} isn't for one unit. Convert it with scale = {{ {column} = … }}."
            ));
        }
    }

    /// Skips the rows of totals, and those with a blank in one of the `required` columns. `keys` are the file's columns
    /// that stand for keys.
    pub fn skip_stray_rows(&mut self, keys: &[usize], required: &[usize]) {
        let Some(table) = self.table else { return };
        for &index in keys.iter().chain(&table.texts) {
            let names = NameIndex::of(table.entries(index));
            let mut skipped: Vec<&str> = names.iter().filter(|name| is_total(name)).collect();
            if required.contains(&index) && table.body().any(|row| table.grid.cell(row, index).is_empty()) {
                skipped.push("");
            }
            if skipped.is_empty() {
                continue;
            }
            let reference = table.reference(index);
            if self.enter("skip", &reference, toml_list(&skipped)) {
                let skipped = quoted_list(&skipped);
                let column = quoted(&reference);
                self.guess(format_args!(
                    "the rows with {skipped} under {column} are totals or notes."
                ));
            }
            self.used.push(index);
        }
    }

    fn unread(&self) -> UnreadColumns {
        let mut unread = UnreadColumns::default();
        let Some(table) = self.table else { return unread };
        if self.has("names") {
            return unread;
        }
        for &index in table.numbers.iter().chain(&table.texts).chain(&table.margins) {
            if self.used.contains(&index) {
                continue;
            }
            let heading = table.heading(index);
            let holds_figures = table.numbers.contains(&index) && !is_identifier(heading);
            if holds_figures || heading.is_empty() || table.may_choose_rows(index) {
                unread.with_warning.push(table.reference(index));
            } else {
                unread.harmless.push(table.reference(index));
            }
        }
        unread
    }

    /// Whether the block leaves a column unread that may matter.
    pub fn leaves_unread(&self) -> bool {
        !self.unread().with_warning.is_empty()
    }

    /// The block as TOML, with its comments.
    pub fn text(&self) -> String {
        let name = self.schema.name;
        let unread = self.unread();
        let mut text: String = self.comments.iter().map(|text| comment(text)).collect();
        if !unread.harmless.is_empty() {
            text += &comment(&format!("Left unread: {}.", quoted_list(&unread.harmless)));
        }
        if let Some(table) = self.table
            && table.is_named_for(self.schema)
            && self.settings.iter().all(|setting| setting.key == "header_row")
            && unread.with_warning.is_empty()
        {
            let label = &table.label;
            return comment(&format!(
                "{label} is read as the {name} by its name, and needs no block."
            )) + &text;
        }
        text += &format!("[[source]]\ntable = \"{name}\"\n");
        if let Some(table) = self.table {
            text += &format!("file = {}\n", toml_text(&table.file));
            if let Some(sheet) = &table.sheet {
                text += &format!("sheet = {}\n", toml_text(sheet));
            }
        }
        for key in BLOCK_KEYS {
            if let Some(value) = self.value_of(key) {
                text += &format!("{key} = {value}\n");
            }
        }
        if !unread.with_warning.is_empty() {
            let columns = quoted_list(&unread.with_warning);
            text += &comment(&format!(
                "Left unread: {columns}. Map what matters under columns, and add the rest to ignore:"
            ));
            text += &format!("# ignore = {}\n", toml_list(&unread.with_warning));
        }
        text
    }

    /// A key's value as TOML, if the block has that key.
    fn value_of(&self, key: &str) -> Option<String> {
        let settings = || self.settings.iter().filter(|setting| setting.key == key);
        let first = settings().next()?;
        if first.entry.is_none() {
            return Some(first.value.clone());
        }
        let mut entries = Vec::new();
        for setting in settings() {
            if let Some(name) = &setting.entry {
                entries.push(format!("{name} = {}", setting.value));
            }
        }
        Some(format!("{{ {} }}", entries.join(", ")))
    }
}
