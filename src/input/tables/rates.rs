//! The rows of rates.csv: each carrier's card, by band of distance and by break of weight.

use std::collections::HashMap;

use crate::case::{Break, NameIndex, RateCard};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::InputTable;

#[derive(Default)]
pub struct RateTable<'a> {
    pub cards: Vec<RateCard>,
    /// The first line of each card.
    pub places: Vec<Location<'a>>,
}

fn read_break(table: &InputTable, row: usize, findings: &mut Findings) -> Break {
    let mut read = Break::BLANK;
    for (column, number) in read.numbers_mut() {
        // A cell that was a mistake is NaN, and has been reported.
        if let Some(value) = table
            .number(row, table.slot(column.name), findings)
            .filter(|value| !value.is_nan())
        {
            *number = value;
        }
    }
    read
}

pub fn read<'a>(table: &InputTable<'a>, findings: &mut Findings) -> RateTable<'a> {
    let mut names = NameIndex::default();
    let mut read = RateTable::default();
    let mut earlier: HashMap<(usize, u64, u64), (Break, Location)> = HashMap::new();
    for row in table.rows() {
        let at = table.at(row);
        let errors_before = findings.error_count();
        let rates = read_break(table, row, findings);
        let Some(name) = table
            .slot("rate_card")
            .and_then(|slot| table.required_name(row, slot, findings))
        else {
            continue;
        };
        let card = names.add(name);
        if card == read.cards.len() {
            read.cards.push(RateCard {
                name: names.get(card).to_owned(),
                breaks: Vec::new(),
            });
            read.places.push(at);
        }
        if findings.error_count() > errors_before {
            continue;
        }
        let place = (card, rates.max_distance.to_bits(), rates.min_weight.to_bits());
        if let Some((first_rates, first_at)) = earlier.get(&place) {
            if *first_rates != rates {
                let message = format!(
                    "{} has other rates for this max_distance and min_weight {}",
                    quoted(name),
                    first_at.seen_from(at)
                );
                findings.error_with_remedy(at, message, "correct one, or give each a card of its own");
            }
            continue;
        }
        let charges = [
            rates.per_shipment,
            rates.per_distance,
            rates.per_weight,
            rates.per_unit,
            rates.minimum,
        ];
        if charges.iter().all(|&charge| charge == 0.0) {
            findings.warn(
                at,
                format_args!(
                    "this row of {} states no charge, so its shipments go free",
                    quoted(name)
                ),
            );
        }
        earlier.insert(place, (rates, at));
        read.cards[card].breaks.push(rates);
    }
    for card in &mut read.cards {
        card.sort();
    }
    read
}
