//! What a header says of its numbers' unit. Units are never converted, so this only finds what to warn of.

use super::number::{CURRENCY_CODES, is_currency};
use crate::input::schema::{is_among, squashed};
use crate::input::vocabulary::{has_word, words};

/// Each unit with its spellings.
type UnitSpellings = [(&'static str, &'static str)];

const LENGTHS: &UnitSpellings = &[
    (
        "km",
        "km kms kilometre kilometres kilometer kilometers tkm tonkm tonnekm",
    ),
    ("mi", "mi mile miles tonmile tonmiles"),
];
const SPANS: &UnitSpellings = &[
    ("day", "day daily"),
    ("week", "week weekly wk"),
    ("month", "month monthly mo mth"),
    ("quarter", "quarter quarterly"),
    ("year", "year yearly annual annum yr pa"),
];
const QUANTITIES: &UnitSpellings = &[
    ("tonnes", "t ton tons tonne tonnes mt kt tkm tonkm tonnekm tonmile"),
    ("kg", "kg kgs kilogram kilograms"),
    ("pounds", "lb lbs"),
    ("litres", "l litre litres liter liters"),
    ("cubic metres", "m3 cbm m³"),
    ("pallets", "pallet pallets"),
    ("cases", "case cases carton cartons box boxes"),
    ("units", "unit units pcs pieces piece"),
    (
        "loads",
        "truck trucks truckload truckloads ftl load loads trip trips shipment shipments container containers teu",
    ),
];
const CURRENCIES: [(char, &str); 4] = [('€', "eur"), ('£', "gbp"), ('₹', "inr"), ('$', "usd")];

/// A header's name, and the unit in brackets after it.
pub fn split_unit(header: &str) -> (&str, &str) {
    match header.find(['(', '[']) {
        Some(bracket) if bracket > 0 => {
            let name = header[..bracket].trim();
            let unit = header[bracket + 1..].trim_end_matches([')', ']']).trim();
            (name, unit)
        }
        _ => (header, ""),
    }
}

/// A header without the unit in brackets after its name.
pub fn without_unit(header: &str) -> &str {
    let (name, _) = split_unit(header);
    name
}

/// The unit in brackets after a header's name, or a blank.
pub fn unit_of(header: &str) -> &str {
    let (_, unit) = split_unit(header);
    unit
}

/// The one of these units that a word spells.
fn spelt_by(word: &str, units: &UnitSpellings) -> Option<&'static str> {
    let &(unit, _) = units.iter().find(|(_, spellings)| is_among(word, spellings))?;
    Some(unit)
}

/// The first of these units that the words spell.
fn find(words: &[String], units: &UnitSpellings) -> Option<&'static str> {
    words.iter().find_map(|word| spelt_by(word, units))
}

/// A header's words, split at the first `/` or `per`.
struct Fraction {
    above: Vec<String>,
    /// These start with `per`, unless there are none.
    below: Vec<String>,
}

fn fraction(header: &str) -> Fraction {
    let mut above = words(&header.replace('/', " per "));
    let per = above.iter().position(|word| word == "per").unwrap_or(above.len());
    let below = above.split_off(per);
    Fraction { above, below }
}

/// The unit of length that a header mentions.
pub fn length(header: &str) -> Option<&'static str> {
    find(&words(header), LENGTHS)
}

/// The span of time that an amount is for.
pub fn span(header: &str) -> Option<&'static str> {
    find(&words(header), SPANS)
}

/// What an amount is counted in.
pub fn counted_in(header: &str) -> Option<&'static str> {
    find(&fraction(header).above, QUANTITIES)
}

/// Whether a header only says what goods are counted in, as `Units` and `Tonnes per year` do.
pub fn is_only_a_quantity(header: &str) -> bool {
    let is_of_quantity = |word: &String| is_unit_word(word) || is_among(word, "volume total");
    (counted_in(header).is_some() || has_word(header, "volume"))
        && words(header).iter().all(is_of_quantity)
        && currency(header).is_none()
        && length(header).is_none()
        && charged_per(header).is_none()
}

/// The quantity that a cost is charged for. "Per unit" names none, as it fits whatever the unit is.
pub fn charged_per(header: &str) -> Option<&'static str> {
    find(&fraction(header).below, QUANTITIES).filter(|unit| *unit != "units")
}

/// The code of the currency that a header mentions, in lower case.
pub fn currency(header: &str) -> Option<&'static str> {
    let words = words(header);
    for code in CURRENCY_CODES.split(' ') {
        // One letter for a scale may come first, as in `kEUR`.
        let is_code = |word: &String| word.strip_suffix(code).is_some_and(|scale| scale.len() < 2);
        if words.iter().any(is_code) {
            return Some(code);
        }
    }
    let &(_, code) = CURRENCIES.iter().find(|&&(sign, _)| header.contains(sign))?;
    Some(code)
}

const COST_WORDS: &str = "cost costs rate rates freight price tariff charge";
const EMISSION_WORDS: &str = "emission emissions co2 co2e co₂ ghg";

/// The column of a lane that a header such as `Rate ($/km)` or `CO2 per tonne-mile` stands for. One that only mentions
/// a rate, as `Cost (at 0.1 $/km)` does, stands for none.
pub fn per_distance_column(header: &str) -> Option<&'static str> {
    if !is_per_distance(header) {
        return None;
    }
    let joined = squashed(header);
    let mentions = |among: &str| among.split(' ').any(|word| joined.contains(word));
    if mentions(EMISSION_WORDS) && !mentions("cost price") {
        Some("emissions_per_distance")
    } else if mentions(COST_WORDS) || currency(header).is_some() {
        Some("cost_per_distance")
    } else {
        None
    }
}

fn is_per_distance(header: &str) -> bool {
    let (name, unit) = split_unit(header);
    let is_in_brackets =
        length(unit).is_some() && has_only_rate_words(unit) && (has_only_rate_words(name) || length_below(unit));
    if is_in_brackets || (length(header).is_some() && has_only_rate_words(header)) {
        return true;
    }
    // A header such as `costperkm` is all one word.
    let joined = squashed(header);
    let ends_per_length = joined
        .split_once("per")
        .is_some_and(|(_, unit)| spelt_by(unit, LENGTHS).is_some());
    ends_per_length && words(header).len() == 1
}

fn has_only_rate_words(text: &str) -> bool {
    const FILLERS: &str =
        "pro par por je and by of g gram grams 100 variable transport transportation shipping haulage";
    words(text).iter().all(|word| {
        is_among(word, COST_WORDS)
            || is_among(word, EMISSION_WORDS)
            || is_among(word, FILLERS)
            || (is_unit_word(word) && word != "x")
    })
}

/// Whether a text says "per km" or the like.
pub fn length_below(unit: &str) -> bool {
    find(&fraction(unit).below, LENGTHS).is_some()
}

/// The first two cells that name different units, if every cell names a unit, as those of a column `UoM` do.
pub fn mixed<'a>(mut cells: impl Iterator<Item = &'a str>) -> Option<[&'a str; 2]> {
    let first = cells.next()?;
    let first_unit = sole_unit(first)?;
    let mut other = None;
    for cell in cells {
        if sole_unit(cell)? != first_unit {
            other.get_or_insert(cell);
        }
    }
    Some([first, other?])
}

/// The quantity or currency that a cell names, if it has no other word.
fn sole_unit(cell: &str) -> Option<&'static str> {
    let words = words(cell);
    if words.len() > 1 {
        return None;
    }
    find(&words, QUANTITIES).or_else(|| currency(cell))
}

/// As [`is_scaled`], for prose, in which a lone letter is more likely an initial.
pub fn is_scaled_title(title: &str) -> bool {
    let parts: Vec<&str> = title.split_whitespace().collect();
    let mut kept = Vec::new();
    for (index, &part) in parts.iter().enumerate() {
        let is_initial = squashed(part).len() == 1
            && currency(part).is_none()
            && parts
                .get(index + 1)
                .is_some_and(|next| !is_unit_word(&next.to_lowercase()));
        if !is_initial {
            kept.push(part);
        }
    }
    is_scaled(&kept.join(" "))
}

/// Whether a text such as `k€`, `$000`, `kUnits/month` or `in millions` says that numbers are scaled.
pub fn is_scaled(text: &str) -> bool {
    const FACTORS: &str = "k thousand thousands ths tsd million millions mio mln mn billion billions bn hundred \
        hundreds lakh lakhs crore crores cents ct pence cwt kt ktons ktonnes kunits kpcs 000 000s 1000 1000s x1000 \
        1e3 1e6";
    let words = words(text);
    if words.iter().any(|word| is_among(word, FACTORS)) {
        return true;
    }
    let lower = text.to_lowercase();
    let in_cents = words.iter().any(|word| word == "cent") && !lower.contains("per cent");
    let in_million_units = words
        .windows(2)
        .any(|pair| is_among(&pair[0], "m mm") && spelt_by(&pair[1], QUANTITIES) == Some("units"));
    let per_hundreds = fraction(text).below.get(1).is_some_and(|word| word.starts_with("10"));
    let has_power = ["10^", "10³", "10⁶"].iter().any(|power| lower.contains(power));
    if in_cents || in_million_units || per_hundreds || has_power || unit_of(&lower) == "mm" {
        return true;
    }
    let mut parts = lower.split(['(', ')', '[', ']', '/', ',', '_']);
    parts.any(|part| is_scaled_money(part) || part.split_whitespace().any(is_scaled_money))
}

/// Whether a text in lower case is a currency beside a letter for a scale, as `M€`, `$ mm`, `MEUR` and `TEUR` are.
fn is_scaled_money(text: &str) -> bool {
    let is_scale = |word: &str| is_among(word, "k m mm t");
    text.char_indices().take(8).any(|(cut, _)| {
        let start = text[..cut].trim();
        let end = text[cut..].trim();
        (is_scale(start) && is_currency(end)) || (is_currency(start) && is_scale(end))
    })
}

/// What the numbers under a header in thousands or millions stand for.
pub fn factor(header: &str) -> Option<u32> {
    let above = fraction(header).above;
    let mentions = |among: &str| above.iter().any(|word| is_among(word, among));
    let factor = if mentions("k thousand thousands 000 000s 1000 x1000 kt kunits keur kusd teur") {
        1_000
    } else if mentions("m mm mn mio million millions meur musd") {
        1_000_000
    } else {
        return None;
    };
    is_scaled(header).then_some(factor)
}

/// Whether a word can only be part of a unit.
pub fn is_unit_word(word: &str) -> bool {
    is_among(word, "per in m mm x")
        || [LENGTHS, SPANS, QUANTITIES]
            .iter()
            .any(|units| spelt_by(word, units).is_some())
        || currency(word).is_some()
        || is_scaled(word)
}
