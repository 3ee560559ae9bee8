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
        Some(at) if at > 0 => (
            header[..at].trim(),
            header[at + 1..].trim_end_matches([')', ']']).trim(),
        ),
        _ => (header, ""),
    }
}

fn find(words: &[String], units: &UnitSpellings) -> Option<&'static str> {
    words.iter().find_map(|word| {
        units
            .iter()
            .find(|(_, spellings)| is_among(word, spellings))
            .map(|(unit, _)| *unit)
    })
}

/// The words before the first `/` or `per`, and those after it.
fn fraction(header: &str) -> (Vec<String>, Vec<String>) {
    let mut above = words(&header.replace('/', " per "));
    let below = above.split_off(above.iter().position(|word| word == "per").unwrap_or(above.len()));
    (above, below)
}

pub fn length(header: &str) -> Option<&'static str> {
    find(&words(header), LENGTHS)
}

/// The span of time that an amount is for.
pub fn span(header: &str) -> Option<&'static str> {
    find(&words(header), SPANS)
}

/// What an amount is counted in.
pub fn counted_in(header: &str) -> Option<&'static str> {
    find(&fraction(header).0, QUANTITIES)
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

/// What a cost is for one of. "Per unit" fits whatever the unit is.
pub fn charged_per(header: &str) -> Option<&'static str> {
    find(&fraction(header).1, QUANTITIES).filter(|unit| *unit != "units")
}

/// A currency's code, in lower case.
pub fn currency(header: &str) -> Option<&'static str> {
    let words = words(header);
    let is_code = |code: &&str| {
        words
            .iter()
            .any(|word| word.strip_suffix(*code).is_some_and(|scale| scale.len() < 2))
    };
    let signed = || {
        CURRENCIES
            .iter()
            .find(|(sign, _)| header.contains(*sign))
            .map(|(_, code)| *code)
    };
    CURRENCY_CODES.split(' ').find(is_code).or_else(signed)
}

/// The column of a lane that a header such as `Rate ($/km)` or `CO2 per tonne-mile` stands for. One that only mentions
/// a rate, as `Cost (at 0.1 $/km)` does, stands for none.
pub fn per_distance_column(header: &str) -> Option<&'static str> {
    let costs = "cost costs rate rates freight price tariff charge";
    let emissions = "emission emissions co2 co2e co₂ ghg";
    let fillers = "pro par por je and by of g gram grams 100 variable transport transportation shipping haulage";
    let is_plain = |text: &str| {
        let is_known = |word: &String| {
            [costs, emissions, fillers].iter().any(|among| is_among(word, among)) || is_unit_word(word) && word != "x"
        };
        words(text).iter().all(is_known)
    };
    let (name, unit) = split_unit(header);
    let joined = squashed(header);
    let is_run_together = joined
        .split_once("per")
        .is_some_and(|(_, unit)| find(&[unit.to_owned()], LENGTHS).is_some());
    let is_in_brackets = length(unit).is_some() && is_plain(unit) && (is_plain(name) || length_below(unit));
    let has = |among: &str| among.split(' ').any(|word| joined.contains(word));
    if !(is_in_brackets || length(header).is_some() && is_plain(header) || is_run_together && words(header).len() == 1)
    {
        None
    } else if has(emissions) && !has("cost price") {
        Some("emissions_per_distance")
    } else {
        (has(costs) || currency(header).is_some()).then_some("cost_per_distance")
    }
}

/// Whether a text says "per km" or the like.
pub fn length_below(unit: &str) -> bool {
    find(&fraction(unit).1, LENGTHS).is_some()
}

/// Two units of one sort among some cells, such as those of a column `UoM`.
pub fn mixed<'a>(cells: impl Iterator<Item = &'a str>) -> Option<[&'a str; 2]> {
    let unit_of = |cell: &str| match &words(cell)[..] {
        [_, _, ..] => None,
        word => find(word, QUANTITIES).or_else(|| currency(cell)),
    };
    let units = cells
        .map(|cell| Some((cell, unit_of(cell)?)))
        .collect::<Option<Vec<_>>>()?;
    let (first, unit) = *units.first()?;
    units
        .iter()
        .find(|(_, own)| *own != unit)
        .map(|(other, _)| [first, other])
}

/// As [`is_scaled`], for prose, in which a lone letter is more likely an initial.
pub fn is_scaled_title(title: &str) -> bool {
    let parts = Vec::from_iter(title.split_whitespace());
    let is_initial = |at: usize| {
        squashed(parts[at]).len() == 1
            && currency(parts[at]).is_none()
            && parts
                .get(at + 1)
                .is_some_and(|next| !is_unit_word(&next.to_lowercase()))
    };
    is_scaled(&Vec::from_iter((0..parts.len()).filter(|&at| !is_initial(at)).map(|at| parts[at])).join(" "))
}

/// Whether a text such as `k€`, `$000`, `kUnits/month` or `in millions` says that numbers are scaled.
pub fn is_scaled(text: &str) -> bool {
    let factors = "k thousand thousands ths tsd million millions mio mln mn billion billions bn hundred hundreds lakh \
                   lakhs crore crores cents ct pence cwt kt ktons ktonnes kunits kpcs 000 000s 1000 1000s x1000 1e3 1e6";
    let words = words(text);
    let lower = text.to_lowercase();
    let is_prefix = |word: &str| is_among(word, "k m mm t");
    let scales_next = |pair: &[String]| is_among(&pair[0], "m mm") && find(&pair[1..], QUANTITIES) == Some("units");
    // "M€", "$ mm", "MEUR" and "TEUR", but not "$/m" or "EUR/t".
    let scales_money = |part: &str| {
        let halves = part
            .char_indices()
            .map(|(at, _)| part.split_at(at))
            .map(|(start, end)| (start.trim(), end.trim()));
        halves
            .take(8)
            .any(|(start, end)| is_prefix(start) && is_currency(end) || is_currency(start) && is_prefix(end))
    };
    let parts = || lower.split(['(', ')', '[', ']', '/', ',', '_']);
    has_word(text, factors)
        || words.iter().any(|word| word == "cent") && !lower.contains("per cent")
        || words.windows(2).any(scales_next)
        || fraction(text).1.get(1).is_some_and(|word| word.starts_with("10"))
        || ["10^", "10³", "10⁶"].iter().any(|power| lower.contains(power))
        || parts().chain(parts().flat_map(str::split_whitespace)).any(scales_money)
        || split_unit(&lower).1 == "mm"
}

/// What the numbers under a header in thousands or millions stand for.
pub fn factor(header: &str) -> Option<u32> {
    let factors = [
        (
            1_000,
            "k thousand thousands 000 000s 1000 x1000 kt kunits keur kusd teur",
        ),
        (1_000_000, "m mm mn mio million millions meur musd"),
    ];
    let above = fraction(header).0;
    let found = factors
        .iter()
        .find(|(_, among)| above.iter().any(|word| is_among(word, among)));
    found.filter(|_| is_scaled(header)).map(|(factor, _)| *factor)
}

/// Whether a word can only be part of a unit.
pub fn is_unit_word(word: &str) -> bool {
    let words = [word.to_owned()];
    is_among(word, "per in m mm x")
        || [LENGTHS, SPANS, QUANTITIES]
            .iter()
            .any(|units| find(&words, units).is_some())
        || currency(word).is_some()
        || is_scaled(word)
}
