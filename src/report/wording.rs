//! Designs and their differences as phrases.

use super::text::printable;
use crate::input::listed;
use crate::results::{CaseSummary, PeriodFigures, Row, SiteSummary, Variation};

pub fn capitalised(text: &str) -> String {
    text.chars()
        .take(1)
        .flat_map(char::to_uppercase)
        .chain(text.chars().skip(1))
        .collect()
}

/// "A, B and C", or the first few "and 20 more".
pub fn names(names: &[impl AsRef<str>]) -> String {
    listed(names.iter().map(|name| printable(name.as_ref())), names.len())
}

/// The verbs that have any names, as in "keep A; open B and C".
fn clauses<const COUNT: usize>(parts: [(&str, &[String]); COUNT], joint: &str) -> Option<String> {
    let said = parts
        .iter()
        .filter(|part| !part.1.is_empty())
        .map(|(verb, own)| format!("{verb} {}", names(own)));
    said.reduce(|first, next| format!("{first}{joint}{next}"))
}

/// What turns the base into this row's design.
pub fn changes(
    Variation {
        opened,
        closed,
        retimed,
        ..
    }: &Variation,
) -> String {
    clauses(
        [("add", opened), ("drop", closed), ("change the timing of", retimed)],
        ", ",
    )
    .unwrap_or_else(|| "the same sites, with other contracts or sources".to_owned())
}

/// What must be done to have a row's facilities, and when.
pub fn action(row: &Row, summary: &CaseSummary) -> String {
    let timed = |name: &String, is_then: &dyn Fn(&PeriodFigures) -> bool| {
        let period = row
            .periods
            .iter()
            .find(|it| is_then(it))
            .filter(|_| row.periods.len() > 1);
        period.map_or(name.clone(), |it| format!("{name} in {}", it.period))
    };
    let [mut kept, mut resized, mut opened, mut closed] = [(); 4].map(|()| Vec::new());
    for site @ SiteSummary { name, is_existing, .. } in &summary.sites {
        let open = site.open_names().into_iter().find(|name| row.open.contains(name));
        let closes = |it: &PeriodFigures| it.closes.contains(name);
        match open {
            Some(open) if !is_existing => opened.push(timed(&open, &|it| it.opens.contains(&open))),
            Some(open) if site.is_resized_to(&open) && !row.periods.iter().any(closes) => resized.push(open),
            Some(open) if !row.periods.iter().any(closes) => kept.push(open),
            _ if *is_existing => closed.push(timed(name, &closes)),
            _ => {}
        }
    }
    clauses(
        [
            ("keep", &kept),
            ("rebuild as", &resized),
            ("open", &opened),
            ("close", &closed),
        ],
        "; ",
    )
    .unwrap_or_else(|| "open no facility".to_owned())
}
