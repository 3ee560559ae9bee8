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
/// Each figure with the words for it. The first that a name has counts.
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
    let (rest, _) = file.rsplit_once('.').filter(|_| is_data)?;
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

#[derive(Clone)]
pub struct TableName {
    pub schema: &'static Schema,
    pub certainty: Certainty,
    /// The column of a lane that a matrix of this name holds.
    pub figure: Option<&'static str>,
    /// For a table that is named for one kind of facility.
    pub kind: Option<&'static str>,
    pub mode: Option<String>,
    pub end_roles: [Option<&'static str>; 2],
}

pub fn table_of(word: SiteWord) -> &'static Schema {
    match word {
        SiteWord::Supplier => &SUPPLIERS,
        SiteWord::Customer => &CUSTOMERS,
        _ => &FACILITIES,
    }
}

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

impl TableName {
    /// `name` has no extension.
    pub fn of(name: &str) -> Option<Self> {
        let whole = squashed(name);
        let words = words(name);
        let sites = SiteWord::all_in(name);
        let find = |among: &str| words.iter().find(|word| is_any(word, among));
        let is_known = |word: &String| {
            let lists = [LANE_WORDS, MODE_WORDS, DEMAND_WORDS, PLACE_WORDS, FILLERS]
                .into_iter()
                .chain(FIGURES.map(|it| it.1));
            SiteWord::of(word).is_some() || lists.into_iter().any(|among| is_any(word, among))
        };
        let own = TABLES
            .into_iter()
            .find(|schema| schema.name == whole)
            .map(|schema| (schema, Certainty::OwnName));
        let synonym = TABLES
            .into_iter()
            .find(|it| is_among(&whole, it.synonyms))
            .map(|it| (it, Certainty::Synonym));
        let figure = units::per_distance_column(name).or_else(|| figure_in(name));
        let (schema, certainty) = own.or(synonym).or_else(|| match sites[..] {
            _ if !words.iter().all(is_known) => None,
            _ if find(LANE_WORDS).is_some() => Some((&ARCS, Certainty::Words)),
            [one, other] if one != other || find("to").is_some() => Some((&ARCS, Certainty::Words)),
            [only] => Some((table_of(only), Certainty::Words)),
            _ if find(DEMAND_WORDS).is_some() => Some((&CUSTOMERS, Certainty::Words)),
            _ if figure == Some("supply") => Some((&SUPPLIERS, Certainty::Words)),
            _ => (figure.is_some() || find(PLACE_WORDS).is_some()).then_some((&ARCS, Certainty::Figure)),
        })?;
        let end_roles = match sites[..] {
            [one, other] => [one.min(other), one.max(other)].map(|word| Some(word.role())),
            _ if find("inbound").is_some() => [Some("supplier"), Some("facility")],
            _ if find("transfer").is_some() => [Some("facility"); 2],
            _ if find("outbound").is_some() => [Some("facility"), Some("customer")],
            _ => [None; 2],
        };
        let kind = sites.first().filter(|_| figure.is_none()).and_then(|word| word.kind());
        Some(Self {
            schema,
            certainty,
            figure,
            kind,
            mode: find(MODE_WORDS).cloned(),
            end_roles,
        })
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
        self.schema.required || self.schema.name == FACILITIES.name
    }
}
