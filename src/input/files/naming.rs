//! What the name of a file or a sheet says of the table in it.

use crate::input::schema::{ARCS, CUSTOMERS, FACILITIES, SUPPLIERS, Schema, TABLES, is_among, squashed};
use crate::input::sheet::units;
use crate::input::vocabulary::{MODE_WORDS, SiteWord, has_word, words};

const TEXT_EXTENSIONS: &str = "csv tsv tab txt";
const WORKBOOK_EXTENSIONS: &str = "xlsx xlsm";
/// Beside an .xlsx or a text file of the same name, one of these is most likely the older copy.
const OTHER_WORKBOOK_EXTENSIONS: &str = "xls ods";
const UNREADABLE_EXTENSIONS: &str = "xlsb numbers";

const LANE_WORDS: &str = "arc lane route link edge leg freight inbound outbound transport transportation shipping \
                          transfer linehaul delivery distance mileage tariff rate";
const DEMAND_WORDS: &str = "demand order orderline";
const PLACE_WORDS: &str = "location address addresses coordinate coord";
const FILLERS: &str = "data df matrix table list master input by per of to from and unit variable line candidate existing new \
                       distribution centre center cross dock";
/// Each column that a name may speak of, with the words for it. The first that a name has counts.
const FIGURES: [(&str, &str); 6] = [
    ("fixed_cost", "fixed"),
    ("emissions", "emission co2"),
    ("capacity", "capacity capacities limit"),
    ("cost", "cost price rate tariff"),
    ("distance", "distance mileage km mile"),
    ("supply", "supply"),
];

pub fn extension(file: &str) -> String {
    file.rsplit_once('.')
        .map(|(_, extension)| extension.trim().to_lowercase())
        .unwrap_or_default()
}

/// Whether a file is hidden, or is a lock file of Excel's.
pub fn is_hidden_file(file: &str) -> bool {
    file.starts_with(['.', '~'])
}

pub fn is_modern_workbook(file: &str) -> bool {
    is_among(&extension(file), WORKBOOK_EXTENSIONS)
}

pub fn is_workbook_file(file: &str) -> bool {
    is_modern_workbook(file) || is_among(&extension(file), OTHER_WORKBOOK_EXTENSIONS)
}

pub fn is_unreadable_file(file: &str) -> bool {
    is_among(&extension(file), UNREADABLE_EXTENSIONS)
}

/// Whether a file gives way to another that is named for the same table.
pub fn is_second_choice(file: &str) -> bool {
    is_unreadable_file(file) || is_among(&extension(file), OTHER_WORKBOOK_EXTENSIONS)
}

/// A data file's name without its extensions: Windows hides them, and `arcs.csv.txt` results. None for any other file.
pub fn stem(file: &str) -> Option<&str> {
    let is_data = is_among(&extension(file), TEXT_EXTENSIONS) || is_workbook_file(file) || is_unreadable_file(file);
    if !is_data {
        return None;
    }
    let (rest, _) = file.rsplit_once('.')?;
    Some(stem(rest).unwrap_or(rest))
}

pub fn is_settings_file(file: &str) -> bool {
    matches!(file.trim().to_lowercase().as_str(), "case.toml" | "case.toml.txt")
}

pub fn is_settings_sheet(sheet: &str) -> bool {
    is_among(&squashed(sheet), "case casetoml settings")
}

/// How surely a name is that of a table, from the surest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    OwnName,
    Synonym,
    /// All its words are about the table, as in `outbound_costs`. The file is read if it then fits.
    Words,
    /// It names only a figure, as `capacity` does, so the header must say whose.
    Figure,
}

/// What a name says of its table.
#[derive(Clone)]
pub struct TableName {
    pub schema: &'static Schema,
    pub certainty: Certainty,
    /// The column of a lane that a matrix of this name holds.
    pub figure: Option<&'static str>,
    /// The kind of its facilities, as in `plants.csv`.
    pub kind: Option<&'static str>,
    /// The mode of its lanes, as in `rail_lanes.csv`.
    pub mode: Option<String>,
    /// The roles of its lanes' origins and destinations, as in `inbound.csv`.
    pub end_roles: [Option<&'static str>; 2],
}

pub fn table_of(word: SiteWord) -> &'static Schema {
    match word {
        SiteWord::Supplier => &SUPPLIERS,
        SiteWord::Customer => &CUSTOMERS,
        _ => &FACILITIES,
    }
}

/// Whether a word or its singular is among some.
fn is_any(word: &str, among: &str) -> bool {
    is_among(word, among) || word.strip_suffix('s').is_some_and(|word| is_among(word, among))
}

/// The figure of a lane that a text is about.
pub fn figure_in(text: &str) -> Option<&'static str> {
    let words = words(text);
    FIGURES
        .iter()
        .find(|(_, among)| words.iter().any(|word| is_any(word, among)))
        .map(|(figure, _)| *figure)
}

/// Whether a title is about some figure of a lane, and that isn't a cost.
pub fn names_no_cost(text: &str) -> bool {
    let is_cost = figure_in(text) == Some("cost") || has_word(text, "freight") || units::currency(text).is_some();
    !is_cost && (figure_in(text).is_some() || has_word(text, "time times days hours minutes"))
}

/// The words of a name.
struct NameWords {
    all: Vec<String>,
    /// Those that are words for a site, in order.
    sites: Vec<SiteWord>,
}

impl NameWords {
    fn find(&self, among: &str) -> Option<&String> {
        self.all.iter().find(|word| is_any(word, among))
    }

    fn has(&self, among: &str) -> bool {
        self.find(among).is_some()
    }

    fn are_all_known(&self) -> bool {
        let lists = [LANE_WORDS, MODE_WORDS, DEMAND_WORDS, PLACE_WORDS, FILLERS];
        self.all.iter().all(|word| {
            SiteWord::of(word).is_some()
                || lists.iter().any(|among| is_any(word, among))
                || FIGURES.iter().any(|(_, among)| is_any(word, among))
        })
    }

    /// The table that they are about, if every one of them is known.
    fn guess_table(&self, figure: Option<&str>) -> Option<(&'static Schema, Certainty)> {
        if !self.are_all_known() {
            return None;
        }
        let joins_sites = matches!(self.sites[..], [one, other] if one != other || self.has("to"));
        let schema = if self.has(LANE_WORDS) || joins_sites {
            &ARCS
        } else if let [only] = self.sites[..] {
            table_of(only)
        } else if self.has(DEMAND_WORDS) {
            &CUSTOMERS
        } else if figure == SUPPLIERS.main_value {
            &SUPPLIERS
        } else if figure.is_some() || self.has(PLACE_WORDS) {
            return Some((&ARCS, Certainty::Figure));
        } else {
            return None;
        };
        Some((schema, Certainty::Words))
    }

    fn end_roles(&self) -> [Option<&'static str>; 2] {
        if let [one, other] = self.sites[..] {
            [Some(one.min(other).role()), Some(one.max(other).role())]
        } else if self.has("inbound") {
            [Some("supplier"), Some("facility")]
        } else if self.has("transfer") {
            [Some("facility"), Some("facility")]
        } else if self.has("outbound") {
            [Some("facility"), Some("customer")]
        } else {
            [None, None]
        }
    }
}

/// The table that has this squashed name, or else has it as a synonym, among those with a signature or those without.
fn table_named(name: &str, has_signature: bool) -> Option<(&'static Schema, Certainty)> {
    let tables = || {
        TABLES
            .into_iter()
            .filter(|schema| schema.signature.is_empty() != has_signature)
    };
    if let Some(schema) = tables().find(|schema| schema.name == name) {
        return Some((schema, Certainty::OwnName));
    }
    let schema = tables().find(|schema| is_among(name, schema.synonyms))?;
    Some((schema, Certainty::Synonym))
}

impl TableName {
    /// `name` has no extension.
    pub fn of(name: &str) -> Option<Self> {
        let words = NameWords {
            all: words(name),
            sites: SiteWord::all_in(name),
        };
        let figure = units::per_distance_column(name).or_else(|| figure_in(name));
        let (schema, certainty) = table_named(&squashed(name), false).or_else(|| words.guess_table(figure))?;
        let kind = match words.sites.first() {
            Some(site) if figure.is_none() => site.kind(),
            _ => None,
        };
        Some(Self {
            schema,
            certainty,
            figure,
            kind,
            mode: words.find(MODE_WORDS).cloned(),
            end_roles: words.end_roles(),
        })
    }

    /// What a name says if the file's header has that table's signature. [`Self::of`] tells what it says otherwise.
    pub fn if_signed(name: &str) -> Option<Self> {
        let (schema, certainty) = table_named(&squashed(name), true)?;
        Some(Self {
            schema,
            certainty,
            figure: None,
            kind: None,
            mode: None,
            end_roles: [None; 2],
        })
    }

    /// What a data file's name says. Any other file's says nothing.
    pub fn of_file(file: &str) -> Option<Self> {
        Self::of(stem(file)?)
    }

    pub fn is_sure(&self) -> bool {
        self.certainty <= Certainty::Synonym
    }

    /// Whether it says more than which table it is, such as the figure in a matrix.
    pub fn says_more(&self) -> bool {
        !self.is_sure() || self.kind.is_some()
    }

    /// All that it says besides its table. Stored folders depend on this text, so it must not change.
    pub fn meaning(&self) -> String {
        let [from, to] = self.end_roles;
        let words = [self.figure, self.kind, self.mode.as_deref(), from, to].map(Option::unwrap_or_default);
        format!("{} {}", self.is_sure(), words.join(","))
    }

    /// Whether every case has this table, or nearly.
    pub fn is_main(&self) -> bool {
        self.schema.required || self.schema.is(&FACILITIES)
    }
}
