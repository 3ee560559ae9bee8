//! case.toml: the settings, and the blocks that describe sources and distributions.

use chrono::NaiveDate;

use super::folder::{CaseFolder, sheet_label};
use super::naming;
use crate::case::limits::{MAGNITUDE, MEGABYTE, SETTINGS_BYTES};
use crate::case::{Case, Geography, Units, quoted, tidied};
use crate::input::findings::Findings;
use crate::input::mapping::relative_path;
use crate::input::schema::{CaseFormat, is_among, squashed};
use crate::input::sheet::dates::{DateOrder, DateOrders, Span};
use crate::input::sheet::number::{self, Mark};
use crate::input::sheet::{self, Grid};
use crate::input::toml_block::TomlBlock;
use crate::objectives::Recourse;

const NEWEST_FORMAT: f64 = 3.0;
const KEYS: [&str; 7] = [
    "format",
    "name",
    "budget",
    "variance",
    "decimal",
    "distribution",
    "correlation",
];
const KEYS_OF_FORMAT_2: [&str; 7] = [
    "recourse",
    "distance_unit",
    "circuity",
    "carbon_price",
    "emissions_limit",
    "source",
    "ignore",
];

const KEYS_OF_FORMAT_3: [&str; 10] = [
    "notice",
    "carrying_rate",
    "pooling_step",
    "currency",
    "unit",
    "history_start",
    "history_end",
    "date_order",
    "country",
    "places",
];

#[derive(Default)]
pub struct CaseSettings {
    pub format: CaseFormat,
    pub name: Option<String>,
    pub budget: Option<f64>,
    pub recourse: Recourse,
    pub notice: Option<usize>,
    pub sample_variance: Option<bool>,
    pub decimal: Option<Mark>,
    pub geography: Geography,
    pub carbon_price: f64,
    pub emissions_limit: Option<f64>,
    pub carrying_rate: f64,
    pub pooling_step: Option<f64>,
    pub units: Units,
    /// The first and the last day of the history that count.
    pub history_start: Option<NaiveDate>,
    pub history_end: Option<NaiveDate>,
    pub date_order: Option<DateOrder>,
    /// The country of the towns whose rows name none.
    pub country: Option<String>,
    /// The user's own files of places.
    pub places: Vec<String>,
    /// The whole file, for the blocks in it.
    pub root: Option<TomlBlock>,
    /// The file's text, with line feeds for line ends.
    pub text: String,
}

/// A sheet of settings as TOML, with each row on its own line. A row is a line of TOML, or a key and its value.
fn sheet_as_toml(grid: &Grid) -> String {
    const MOST_LINES: u32 = 1 << 20;
    let mut text = String::new();
    let mut line = 1;
    for row in 0..grid.len() {
        let own_line = grid.line(row).min(MOST_LINES);
        for _ in line..own_line {
            text.push('\n');
        }
        line = own_line;
        let cells: Vec<&str> = grid.filled(row).map(|(_, cell)| cell).collect();
        match cells[..] {
            [heading, _] if row == 0 && is_among(&squashed(heading), "key setting") => {}
            [key, value] if key != "name" && number::looks_numeric(value) => text += &format!("{key} = {value}"),
            [key, value] => text += &format!("{key} = {}", toml::Value::from(value)),
            _ => text += &cells.join(" "),
        }
    }
    text
}

/// The label and the text of each sheet and file that holds settings.
fn find_texts(folder: &mut CaseFolder, sheets: &[String], findings: &mut Findings) -> Option<Vec<(String, String)>> {
    let mut texts = Vec::new();
    for sheet in sheets.iter().filter(|sheet| naming::is_settings_sheet(sheet)) {
        let file = folder.workbook.clone()?;
        let grid = folder.grid(&file, Some(sheet), &sheet_label(&file, sheet), findings)?;
        if grid.hidden.is_sheet {
            findings.warn(
                (&grid.file, 0),
                "is hidden, and is read all the same; unhide it, or delete it",
            );
        }
        texts.push((grid.file.clone(), sheet_as_toml(&grid)));
    }
    let files: Vec<String> = folder
        .files
        .iter()
        .filter(|file| naming::is_settings_file(file))
        .cloned()
        .collect();
    for file in files {
        let bytes = folder.bytes(&file, "settings", findings)?;
        let text = sheet::decode(&file, &bytes, findings)?.into_owned();
        texts.push((file, text));
    }
    Some(texts)
}

/// `None` where the case is in a later format, so that it is no use reading on.
fn read_format(root: &TomlBlock, findings: &mut Findings) -> Option<CaseFormat> {
    match root.number("format", findings) {
        None => Some(CaseFormat::Unstated),
        Some(1.0) => Some(CaseFormat::One),
        Some(2.0) => Some(CaseFormat::Two),
        Some(3.0) => Some(CaseFormat::Three),
        Some(format) if format > NEWEST_FORMAT => {
            let message =
                format!("the case is in format {format}, but this scdgen reads format {NEWEST_FORMAT}; upgrade scdgen");
            root.refuse("format", message, findings)
        }
        Some(format) => {
            let message = format!("format is {format}; write format = {NEWEST_FORMAT}");
            root.complain("format", message, findings);
            Some(CaseFormat::NEWEST)
        }
    }
}

fn refuse_later_settings(root: &TomlBlock, format: CaseFormat, findings: &mut Findings) {
    for (later, keys) in [(2, &KEYS_OF_FORMAT_2[..]), (3, &KEYS_OF_FORMAT_3)] {
        for key in keys.iter().filter(|key| later > format.number() && root.has(key)) {
            let message = format!("{key} is a setting of format {later}; write format = {later}");
            root.complain(key, message, findings);
        }
    }
}

fn read_carrying_rate(root: &TomlBlock, findings: &mut Findings) -> Option<f64> {
    let rate = root.amount("carrying_rate", findings)?;
    if rate > 1.0 {
        let message = format!(
            "carrying_rate is {rate}, so goods cost that many times their value to hold for a year; write 0.2 for 20%"
        );
        root.warn("carrying_rate", message, findings);
    }
    Some(rate)
}

fn read_pooling_step(root: &TomlBlock, findings: &mut Findings) -> Option<f64> {
    let step = root.amount("pooling_step", findings)?;
    if let Err(message) = Case::check_pooling_step(step) {
        return root.refuse("pooling_step", message, findings);
    }
    Some(step)
}

fn read_notice(root: &TomlBlock, findings: &mut Findings) -> Option<usize> {
    let notice = root.amount("notice", findings)?;
    if notice.fract() != 0.0 {
        let message = format!("notice is {notice}, but it must be a whole number of periods");
        return root.refuse("notice", message, findings);
    }
    Some(notice as usize)
}

fn read_label(root: &TomlBlock, key: &str, findings: &mut Findings) -> Option<String> {
    const LONGEST: usize = 40;
    let label = tidied(root.text(key, findings)?);
    if label.chars().count() > LONGEST {
        return root.refuse(
            key,
            format_args!("{key} is over the limit of {LONGEST} characters"),
            findings,
        );
    }
    Some(label).filter(|label| !label.is_empty())
}

/// The days that a setting stands for. It may name a whole month or year.
fn read_days(root: &TomlBlock, key: &str, order: Option<DateOrder>, findings: &mut Findings) -> Option<Span> {
    let text = root.scalar(key, findings)?.into_text();
    match DateOrders::of([text.as_str()].into_iter(), order).judge(&text, Span::clone) {
        Ok(days) => Some(days),
        Err(cause) => root.refuse(key, format_args!("{key} is {}, {cause}", quoted(&text)), findings),
    }
}

fn read_budget(root: &TomlBlock, findings: &mut Findings) -> Option<f64> {
    let budget = root.number("budget", findings)?;
    if budget.abs() >= MAGNITUDE {
        let message = format!("budget is {budget}, but it can't be as large as {MAGNITUDE:e}");
        root.complain("budget", message, findings);
    }
    Some(budget)
}

fn read_geography(root: &TomlBlock, findings: &mut Findings) -> Geography {
    let circuity = root.amount("circuity", findings).unwrap_or(1.0);
    if circuity < 1.0 {
        let message = format!("circuity is {circuity}, but no road is shorter than the great circle; 1.2 is usual");
        root.warn("circuity", message, findings);
    }
    let is_in_miles = root.choice("distance_unit", &[("km", false), ("mi", true)], findings);
    Geography {
        is_in_miles: is_in_miles.unwrap_or(false),
        circuity,
    }
}

impl CaseSettings {
    /// Reads case.toml, or its like among the `sheets` of the case's workbook. `None` where it is no use reading on.
    pub fn find(folder: &mut CaseFolder, sheets: &[String], findings: &mut Findings) -> Option<Self> {
        let texts = find_texts(folder, sheets, findings)?;
        if let [(first, _), others @ ..] = &texts[..] {
            for (file, _) in others {
                findings.error(
                    (file, 0),
                    format_args!("{first} also holds the settings; move them all to one"),
                );
            }
        }
        match texts.last() {
            Some((file, text)) => Self::parse(file, text, findings),
            None => Some(Self::default()),
        }
    }

    fn parse(file: &str, text: &str, findings: &mut Findings) -> Option<Self> {
        if text.len() > SETTINGS_BYTES {
            let message = format!("is over the limit of {} MB", SETTINGS_BYTES / MEGABYTE);
            return findings.refuse((file, 0), message);
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let Some(root) = TomlBlock::parse(file, &text, findings) else {
            // Source blocks that can't be read would make false mistakes of every table.
            if text.contains("source") {
                return None;
            }
            // The budget may be in there, so the goals aren't blamed for lacking one.
            return Some(Self {
                budget: Some(0.0),
                ..Self::default()
            });
        };
        let format = read_format(&root, findings)?;
        refuse_later_settings(&root, format, findings);
        root.check_keys(&[&KEYS[..], &KEYS_OF_FORMAT_2, &KEYS_OF_FORMAT_3].concat(), findings);
        let budget = read_budget(&root, findings);
        let date_order = root.choice("date_order", &DateOrder::NAMED, findings);
        let history_start = read_days(&root, "history_start", date_order, findings).map(|days| *days.start());
        let mut history_end = read_days(&root, "history_end", date_order, findings).map(|days| *days.end());
        if let Some(end) = history_end.take_if(|end| history_start > Some(*end)) {
            root.complain(
                "history_end",
                format_args!("history_end is {end}, which is before history_start"),
                findings,
            );
        }
        let places = root.names("places", findings).unwrap_or_default();
        let recourses = [("free", Recourse::Free), ("optimal", Recourse::Optimal)];
        Some(Self {
            format,
            name: root.text("name", findings).map(tidied).filter(|name| !name.is_empty()),
            budget,
            recourse: root.choice("recourse", &recourses, findings).unwrap_or_default(),
            notice: read_notice(&root, findings),
            sample_variance: root.choice("variance", &[("population", false), ("sample", true)], findings),
            decimal: root.choice("decimal", &[(".", Mark::Point), (",", Mark::Comma)], findings),
            geography: read_geography(&root, findings),
            carbon_price: root.amount("carbon_price", findings).unwrap_or(0.0),
            emissions_limit: root.amount("emissions_limit", findings),
            carrying_rate: read_carrying_rate(&root, findings).unwrap_or(0.0),
            pooling_step: read_pooling_step(&root, findings),
            units: Units {
                currency: read_label(&root, "currency", findings),
                unit: read_label(&root, "unit", findings),
            },
            history_start,
            history_end,
            date_order,
            country: read_label(&root, "country", findings),
            places: places.iter().map(|file| relative_path(file)).collect(),
            root: Some(root),
            text,
        })
    }
}
