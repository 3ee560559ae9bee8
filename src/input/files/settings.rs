//! case.toml: the settings, and the blocks that describe sources and distributions.

use crate::case::limits::{MAGNITUDE, MEGABYTE, SETTINGS_BYTES};
use crate::case::{Geography, tidied};
use crate::input::findings::Findings;
use crate::input::schema::CaseFormat;
use crate::input::sheet::number::Mark;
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

#[derive(Default)]
pub struct CaseSettings {
    pub format: CaseFormat,
    pub name: Option<String>,
    pub budget: Option<f64>,
    pub recourse: Recourse,
    pub sample_variance: Option<bool>,
    pub decimal: Option<Mark>,
    pub geography: Geography,
    pub carbon_price: f64,
    pub emissions_limit: Option<f64>,
    /// The whole file, for the blocks in it.
    pub root: Option<TomlBlock>,
    /// With line feeds for line ends.
    pub text: String,
}

fn geography(root: &TomlBlock, findings: &mut Findings) -> Geography {
    let circuity = root.amount("circuity", findings).unwrap_or(1.0);
    if circuity < 1.0 {
        let message = format!("circuity is {circuity}, but no road is shorter than the great circle; 1.2 is usual");
        findings.warn((&root.file, root.line_of("circuity")), message);
    }
    let is_in_miles = root
        .choice("distance_unit", &[("km", false), ("mi", true)], findings)
        .unwrap_or(false);
    Geography { is_in_miles, circuity }
}

/// None where the case is in a format that it is no use reading on.
pub fn read(file: &str, text: &str, findings: &mut Findings) -> Option<CaseSettings> {
    if text.len() > SETTINGS_BYTES {
        return findings.refuse(
            (file, 0),
            format_args!("is over the limit of {} MB", SETTINGS_BYTES / MEGABYTE),
        );
    }
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let Some(root) = TomlBlock::parse(file, &text, findings) else {
        // Source blocks that can't be read would make false mistakes of every table.
        // Otherwise the budget may be in there, so the goals aren't blamed for lacking one.
        return (!text.contains("source")).then(|| CaseSettings {
            budget: Some(0.0),
            ..CaseSettings::default()
        });
    };
    let format = root.number("format", findings);
    match format {
        Some(format) if format > NEWEST_FORMAT => {
            let message =
                format!("the case is in format {format}, but this scdgen reads format {NEWEST_FORMAT}; upgrade scdgen");
            return root.refuse("format", message, findings);
        }
        Some(1.0) => KEYS_OF_FORMAT_2.iter().filter(|key| root.has(key)).for_each(|key| {
            root.complain(
                key,
                format_args!("{key} is a setting of format 2; write format = 2"),
                findings,
            );
        }),
        Some(format) if format != 2.0 && format != NEWEST_FORMAT => root.complain(
            "format",
            format_args!("format is {format}; write format = {NEWEST_FORMAT}"),
            findings,
        ),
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
        format: match format {
            None => CaseFormat::Unstated,
            Some(1.0) => CaseFormat::One,
            Some(2.0) => CaseFormat::Two,
            Some(_) => CaseFormat::Three,
        },
        name: root.text("name", findings).map(tidied).filter(|name| !name.is_empty()),
        budget,
        recourse: (root.choice(
            "recourse",
            &[("free", Recourse::Free), ("optimal", Recourse::Optimal)],
            findings,
        ))
        .unwrap_or_default(),
        sample_variance: root.choice("variance", &[("population", false), ("sample", true)], findings),
        decimal: root.choice("decimal", &[(".", Mark::Point), (",", Mark::Comma)], findings),
        geography: geography(&root, findings),
        carbon_price: root.amount("carbon_price", findings).unwrap_or(0.0),
        emissions_limit: root.amount("emissions_limit", findings),
        root: Some(root),
        text,
    })
}
