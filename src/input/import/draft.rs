//! A source block as it is drafted, and the names that the drafts so far have given each sort of thing.

use std::collections::HashMap;

use super::survey::Surveyed;
use crate::case::NameIndex;
use crate::input::files::CHOICE_MARK;
use crate::input::findings::{quoted, quoted_list};
use crate::input::mapping::BLOCK_KEYS;
use crate::input::schema::{Schema, squashed};
use crate::input::sheet::{toml_text, units};
use crate::input::vocabulary::{is_identifier, is_total};

/// The key under which the facilities of a production table are known, as they may be in no table of facilities.
pub const MAKER: &str = "maker";

const MOST_OFFERED: usize = 8;

/// The names under each key, such as `facility` or `product`.
#[derive(Default)]
pub struct KnownNames {
    by_key: HashMap<&'static str, NameIndex>,
    /// The key of the names in each table that lists things of one sort, by the table's label.
    of_tables: HashMap<String, Option<&'static str>>,
}

impl KnownNames {
    pub fn add(&mut self, key: &'static str, names: &NameIndex) {
        let known = self.by_key.entry(key).or_default();
        for name in names.iter() {
            known.add(name);
        }
    }

    /// Notes what a table lists. One that lists several sorts says nothing about a name.
    pub fn add_table(&mut self, table: &Surveyed, key: &'static str) {
        let known = self.of_tables.entry(table.label.clone()).or_insert(Some(key));
        known.take_if(|known| *known != key);
    }

    /// What the table lists that a column has a link to.
    pub fn key_by_link(&self, table: &Surveyed, column: usize) -> Option<&'static str> {
        let link = table.links.iter().find(|link| link.column == column)?;
        *self.of_tables.get(&link.table)?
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

/// What the files don't tell, with the lines of TOML that would each settle it.
pub struct Choice {
    pub question: String,
    options: Vec<String>,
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
    guesses: Vec<String>,
    choices: Vec<Choice>,
    settings: Vec<Setting>,
    /// The table's columns that the block gives.
    pub gives: Vec<&'static str>,
    /// The names under the table's first key: the sites that the block is about, or the origins of its lanes.
    pub names: NameIndex,
    /// The names under the table's second required key, which for lanes are the destinations.
    pub destinations: NameIndex,
    /// The file's columns that this block or another one reads.
    pub used: Vec<usize>,
    ignored: Vec<usize>,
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

fn capitalised_sentence(clause: &str) -> String {
    let mut characters = clause.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(characters).chain(['.']).collect()
}

impl<'a> BlockDraft<'a> {
    pub fn new(schema: &'static Schema, table: Option<&'a Surveyed>) -> Self {
        let mut draft = Self {
            schema,
            table,
            comments: Vec::new(),
            guesses: Vec::new(),
            choices: Vec::new(),
            settings: Vec::new(),
            gives: Vec::new(),
            names: NameIndex::default(),
            destinations: NameIndex::default(),
            used: Vec::new(),
            ignored: Vec::new(),
            origins_column: String::new(),
        };
        if let Some(table) = table
            && table.header > 0
        {
            draft.state("header_row", table.grid.line(table.header).to_string());
        }
        draft
    }

    /// Adds a comment on something that the files show, or that changes no number.
    pub fn explain(&mut self, text: impl std::fmt::Display) {
        self.comments.push(capitalised_sentence(&text.to_string()));
    }

    /// Marks something that changes a number, and that the files only suggest. The case warns of it until it is removed.
    pub fn guess(&mut self, text: impl std::fmt::Display) {
        self.guesses.push(text.to_string());
    }

    /// Leaves something that the files don't tell to the user. Each option is a line of TOML, which is commented out.
    pub fn offer(&mut self, question: impl std::fmt::Display, options: impl IntoIterator<Item = String>) {
        self.choices.push(Choice {
            question: question.to_string(),
            options: options.into_iter().collect(),
        });
    }

    pub fn guess_count(&self) -> usize {
        self.guesses.len()
    }

    pub fn choices(&self) -> &[Choice] {
        &self.choices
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
                setting.value = match setting.value.parse::<u32>() {
                    Ok(factor) => format!("-{factor}"),
                    Err(_) => format!("[-1, {}]", setting.value),
                };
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

    /// Has a name be made of a town's and its region's.
    pub fn join(&mut self, column: &'static str, parts: [usize; 2]) {
        let Some(table) = self.table else { return };
        let [town, region] = parts.map(|index| table.reference(index));
        self.explain(format_args!(
            "{} alone would make one site of towns in different regions",
            quoted(&town)
        ));
        self.settings
            .retain(|setting| setting.key != "columns" || setting.entry.as_deref() != Some(column));
        self.guesses
            .retain(|guess| *guess != format!("{} is the {column}", quoted(&town)));
        self.enter("columns", column, toml_list([town, region]));
        self.used.extend(parts);
    }

    /// Asks which of the columns that nothing reads is one of the table's.
    pub fn offer_columns(&mut self, column: &str) {
        let Some(table) = self.table else { return };
        let spare = self.spare_figures().into_iter().take(MOST_OFFERED);
        let options = spare.map(|index| format!("columns = {{ {column} = {} }}", toml_text(&table.reference(index))));
        self.offer(
            format_args!("which column is the {column}? Add one of these to the block's columns:"),
            options,
        );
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

    /// Converts a column whose header states a scale, or a rate for each of what another column counts. It asks about one
    /// that is priced by the load.
    pub fn handle_unit(&mut self, column: &'static str, heading: &str) {
        let shown = quoted(heading);
        let counting = self.table.and_then(|table| {
            let (_, per) = heading.split_once('/').or_else(|| heading.split_once(" per "))?;
            let counts = |&index: &usize| squashed(table.heading(index)) == squashed(per) && !squashed(per).is_empty();
            table
                .numbers
                .iter()
                .copied()
                .find(counts)
                .map(|index| (index, table.reference(index)))
        });
        if let Some((index, other)) = counting.filter(|_| column == "fixed_cost") {
            self.guess(format_args!("{shown} is multiplied by {}", quoted(&other)));
            self.enter("scale", column, toml_text(&other));
            self.used.push(index);
        } else if let Some(factor) = units::factor(heading) {
            self.guess(format_args!("{shown} is multiplied by {factor}"));
            self.enter("scale", column, factor.to_string());
        } else if units::is_scaled(heading) || units::charged_per(heading) == Some("loads") {
            self.guess(format_args!(
                "{shown} is used as it stands, though it isn't for one unit"
            ));
            self.offer(
                format_args!("{shown} isn't for one unit; what converts it?"),
                [format!("scale = {{ {column} = … }}")],
            );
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
                let text = format!(
                    "the rows with {} under {} are totals or notes",
                    quoted_list(&skipped),
                    quoted(&reference)
                );
                if skipped.contains(&"") {
                    self.guess(text)
                } else {
                    self.explain(text)
                }
            }
            self.used.push(index);
        }
    }

    fn unread(&self) -> UnreadColumns {
        let mut unread = UnreadColumns::default();
        let Some(table) = self.table else { return unread };
        if self.has("names") || self.value_of("ignore") == Some(toml_text("*")) {
            return unread;
        }
        for &index in table
            .numbers
            .iter()
            .chain(&table.texts)
            .chain(&table.margins)
            .chain(&table.dates)
        {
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

    /// The columns of figures that nothing reads.
    pub fn spare_figures(&self) -> Vec<usize> {
        let Some(table) = self.table.filter(|_| !self.has("names") && !self.has("unfold")) else {
            return Vec::new();
        };
        let is_spare = |index: &usize| !self.used.contains(index) && !is_identifier(table.heading(*index));
        table.numbers.iter().copied().filter(is_spare).collect()
    }

    /// Leaves further columns unread on purpose.
    pub fn ignore(&mut self, columns: impl IntoIterator<Item = usize>) {
        for index in columns {
            if !self.ignored.contains(&index) {
                self.ignored.push(index);
                self.used.push(index);
            }
        }
    }

    /// Whether the block leaves a column unread that may matter.
    pub fn leaves_unread(&self) -> bool {
        !self.unread().with_warning.is_empty()
    }

    /// The block as TOML, with its comments. A file that some other block reads isn't read by its name, so `shares_file`
    /// makes it need one.
    pub fn text(&self, shares_file: bool) -> String {
        if self.table.is_none() && self.settings.is_empty() {
            return self.choices_text();
        }
        let name = self.schema.name;
        let unread = self.unread();
        let mut text: String = self.comments.iter().map(|text| comment(text)).collect();
        if !unread.harmless.is_empty() {
            text += &comment(&format!("Left unread: {}.", quoted_list(&unread.harmless)));
        }
        if let Some(table) = self.table
            && table.is_named_for(self.schema)
            && !shares_file
            && self.settings.iter().all(|setting| setting.key == "header_row")
            && unread.with_warning.is_empty()
            && self.guesses.is_empty()
            && self.choices.is_empty()
            && self.ignored.is_empty()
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
        match &self.guesses[..] {
            [] => {}
            [only] => text += &format!("guess = {}\n", toml_text(only)),
            several => {
                let lines: String = several
                    .iter()
                    .map(|guess| format!("    {},\n", toml_text(guess)))
                    .collect();
                text += &format!("guess = [\n{lines}]\n");
            }
        }
        text += &self.choices_text();
        if !unread.with_warning.is_empty() {
            let columns = quoted_list(&unread.with_warning);
            text += &comment(&format!(
                "Left unread: {columns}. Map what matters under columns, and add the rest to ignore:"
            ));
            text += &format!("# ignore = {}\n", toml_list(&unread.with_warning));
        }
        text
    }

    fn choices_text(&self) -> String {
        let mut text = String::new();
        for Choice { question, options } in &self.choices {
            text += &comment(&format!("{CHOICE_MARK} {question}"));
            for option in options {
                text += &format!("# {}\n", option.replace(char::is_control, " "));
            }
        }
        text
    }

    /// A key's value as TOML, if the block has that key.
    fn value_of(&self, key: &str) -> Option<String> {
        let settings = || self.settings.iter().filter(|setting| setting.key == key);
        let Some(first) = settings().next() else {
            let table = self.table.filter(|_| key == "ignore" && !self.ignored.is_empty())?;
            return Some(toml_list(self.ignored.iter().map(|&index| table.reference(index))));
        };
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
