//! The words that planners use in headers, in file names and as kinds of site.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::schema::{is_among, squashed};

pub const MODE_WORDS: &str = "road truck rail sea ocean barge air parcel";

/// The words of a header or a file's name, in lower case. `fixedCost_k€` has three.
pub fn words(text: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    let mut last = ' ';
    for character in text.chars().take(300) {
        if character.is_alphanumeric() {
            let starts_word = !last.is_alphanumeric() || (last.is_lowercase() && character.is_uppercase());
            match words.last_mut() {
                Some(word) if !starts_word => word.extend(character.to_lowercase()),
                _ => words.push(character.to_lowercase().collect()),
            }
        }
        last = character;
    }
    words
}

/// A text in lower case, and without accents.
pub fn plain_letters(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let mut plain = String::with_capacity(text.len());
    for letter in text
        .nfkd()
        .flat_map(char::to_lowercase)
        .filter(|&letter| !is_combining_mark(letter))
    {
        // Unicode doesn't take these letters apart.
        match letter {
            'ß' => plain.push_str("ss"),
            'æ' => plain.push_str("ae"),
            'œ' => plain.push_str("oe"),
            'þ' => plain.push_str("th"),
            'ø' => plain.push('o'),
            'ł' => plain.push('l'),
            'đ' | 'ð' => plain.push('d'),
            'ħ' => plain.push('h'),
            'ı' => plain.push('i'),
            'ʻ' | 'ʼ' | '’' => plain.push('\''),
            _ => plain.push(letter),
        }
    }
    plain
}

/// Whether a text has any of some words, which are separated by spaces.
pub fn has_word(text: &str, among: &str) -> bool {
    words(text).iter().any(|word| is_among(word, among))
}

/// What a site is called, in the order in which goods pass.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum SiteWord {
    Supplier,
    Plant,
    Facility,
    Warehouse,
    Customer,
}

const SITE_WORDS: [(SiteWord, &str); 5] = [
    (SiteWord::Supplier, "supplier vendor"),
    (SiteWord::Plant, "plant factory factories mill works manufacturer"),
    (SiteWord::Facility, "facility facilities"),
    (
        SiteWord::Warehouse,
        "warehouse wh dc rdc cdc depot hub terminal crossdock distributioncentre distributioncenter fulfilmentcentre \
         fulfillmentcenter",
    ),
    (SiteWord::Customer, "customer client market store shop retailer"),
];

impl SiteWord {
    /// What one squashed word calls a site, in the singular or the plural.
    pub fn of(word: &str) -> Option<Self> {
        let stem = word.strip_suffix('s').unwrap_or(word);
        SITE_WORDS
            .iter()
            .find(|(_, words)| is_among(word, words) || is_among(stem, words))
            .map(|(found, _)| *found)
    }

    /// Each word for a site that a text has, in order. Some are written as two words.
    pub fn all_in(text: &str) -> Vec<Self> {
        if let Some(only) = Self::of(&squashed(text)) {
            return vec![only];
        }
        let words = words(text);
        let with_next = |index: usize| Self::of(&words.get(index..index + 2)?.concat());
        (0..words.len())
            .filter_map(|index| Self::of(&words[index]).or_else(|| with_next(index)))
            .collect()
    }

    /// The word for a site that a text has, if it has just one.
    pub fn only_in(text: &str) -> Option<Self> {
        match Self::all_in(text)[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// The site's role, as [`Site::role`](crate::case::Site::role) spells it.
    pub fn role(self) -> &'static str {
        match self {
            Self::Supplier => "supplier",
            Self::Customer => "customer",
            _ => "facility",
        }
    }

    /// The `kind` of a facility that is so called.
    pub fn kind(self) -> Option<&'static str> {
        match self {
            Self::Plant => Some("plant"),
            Self::Warehouse => Some("warehouse"),
            _ => None,
        }
    }
}

const TOTAL_WORDS: &str = "total totals subtotal subtotals grandtotal sum overall gesamt summe zwischensumme \
                           gesamtergebnis ergebnis totale totaal totalt totales suma soma somme razem итого \
                           合計 合计 小計 小计";

/// Whether a name is nothing but a word for a total, such as `Sub-total:` or `All products`.
pub fn is_total(name: &str) -> bool {
    const FILLERS: &str = "all grand sub of products product items skus customers sites général general";
    if is_among(&squashed(name), TOTAL_WORDS) || name.trim() == "Σ" {
        return true;
    }
    let words = words(name);
    let has_no_other = words
        .iter()
        .all(|word| is_among(word, TOTAL_WORDS) || is_among(word, FILLERS));
    has_no_other && words.iter().any(|word| is_among(word, TOTAL_WORDS) || word == "all")
}

/// Whether a name has a word for a total, as `North total` does. So does many a company's.
pub fn mentions_total(name: &str) -> bool {
    is_total(name) || has_word(&name.to_lowercase(), TOTAL_WORDS)
}

/// Whether a header is of a column whose numbers are only labels.
pub fn is_identifier(header: &str) -> bool {
    let labels = "id no nr num number code zip zipcode postcode phone tel index idx row line order orderid \
                  invoice ref";
    header == "#" || words(header).last().is_some_and(|word| is_among(word, labels))
}

/// Whether a name is what people call a scenario.
pub fn is_scenario_word(name: &str) -> bool {
    let usual = "low mid medium high base baseline min max minimum maximum mean avg average sd std stdev best worst \
                 likely optimistic pessimistic boom slump good fair poor normal peak scenario forecast actual";
    has_word(name, usual)
}

/// Whether a name is what people call a period.
pub fn is_period_word(name: &str) -> bool {
    let months = "jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august \
                  september october november december";
    let is_numbered = |word: &String| {
        let stem = word.trim_end_matches(|character: char| character.is_ascii_digit());
        let is_year = word.parse::<u32>().is_ok_and(|year| (1990..2200).contains(&year));
        let has_number = stem != word;
        is_year || is_among(stem, "year quarter month week period") || (has_number && is_among(stem, "fy q wk"))
    };
    has_word(name, months) || words(name).iter().any(is_numbered)
}

/// What a column says of where a site is, from the widest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PlaceWord {
    Country,
    Region,
    Town,
    PostalCode,
}

impl PlaceWord {
    pub fn of(header: &str) -> Option<Self> {
        let kinds = [
            (
                Self::PostalCode,
                "zip zipcode zip3 zip5 postcode postal postalcode plz pincode",
            ),
            (Self::Town, "city town municipality ort stadt ville"),
            (
                Self::Region,
                "state st province prov region county canton prefecture bundesland",
            ),
            (Self::Country, "country ctry nation land pays"),
        ];
        let is_of_another_place = has_word(header, "from origin source bill billing");
        if is_of_another_place {
            return None;
        }
        let is_named = |among: &str| has_word(header, among) || is_among(&squashed(header), among);
        kinds
            .into_iter()
            .find(|(_, among)| is_named(among))
            .map(|(word, _)| word)
    }

    /// Whether sites that are named by one column should agree in another. Where the names are those of regions, say,
    /// their towns are meant to differ.
    pub fn should_agree(name_header: &str, other_header: &str) -> bool {
        let Some(other) = Self::of(other_header) else {
            return false;
        };
        match Self::of(name_header) {
            Some(area @ (Self::Country | Self::Region)) => other < area,
            _ => true,
        }
    }
}
