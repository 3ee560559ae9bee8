//! The words that planners use in headers, in file names and as kinds of site.

use super::schema::{is_among, squashed};

pub const MODE_WORDS: &str = "road truck rail sea ocean barge air parcel";

/// The words of a header or a file's name, in lower case. `fixedCost_k€` has three.
pub fn words(text: &str) -> Vec<String> {
    let mut words = Vec::<String>::new();
    let mut last = ' ';
    for character in text.chars().take(300) {
        if character.is_alphanumeric() {
            if !last.is_alphanumeric() || last.is_lowercase() && character.is_uppercase() {
                words.push(String::new());
            }
            words
                .last_mut()
                .into_iter()
                .for_each(|word| word.extend(character.to_lowercase()));
        }
        last = character;
    }
    words
}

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
    /// Of one squashed word, in the singular or the plural.
    pub fn of(word: &str) -> Option<Self> {
        let stem = word.strip_suffix('s').unwrap_or(word);
        SITE_WORDS
            .iter()
            .find(|(_, words)| is_among(word, words) || is_among(stem, words))
            .map(|(found, _)| *found)
    }

    /// Each that a text has, in order. Some are two words.
    pub fn all_in(text: &str) -> Vec<Self> {
        let words = words(text);
        let at = |at: usize| Self::of(&words[at]).or_else(|| Self::of(&words.get(at..at + 2)?.concat()));
        Self::of(&squashed(text)).map_or_else(|| (0..words.len()).filter_map(at).collect(), |only| vec![only])
    }

    /// The one that a text has, if it has just one.
    pub fn only_in(text: &str) -> Option<Self> {
        if let [only] = Self::all_in(text)[..] {
            Some(only)
        } else {
            None
        }
    }

    /// As [`Site::role`](super::Site::role) spells it.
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
    let word = squashed(name);
    let fillers = "all grand sub of products product items skus customers sites général general";
    let is_filled_out = |words: &[String]| {
        words
            .iter()
            .all(|word| is_among(word, TOTAL_WORDS) || is_among(word, fillers))
            && words.iter().any(|word| is_among(word, TOTAL_WORDS) || word == "all")
    };
    is_among(&word, TOTAL_WORDS) || name.trim() == "Σ" || is_filled_out(&words(name))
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
        is_year || is_among(stem, "year quarter month week period") || stem != word && is_among(stem, "fy q wk")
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
        let is_of_origin = has_word(header, "from origin source bill billing");
        let names = |among: &str| has_word(header, among) || is_among(&squashed(header), among);
        kinds
            .into_iter()
            .find(|(_, among)| names(among) && !is_of_origin)
            .map(|(word, _)| word)
    }

    /// Whether sites that are named by one column should agree in another. Where the names are those of regions, say,
    /// their towns are meant to differ.
    pub fn should_agree(name_header: &str, other_header: &str) -> bool {
        let area = Self::of(name_header).filter(|&word| word <= Self::Region);
        Self::of(other_header).is_some_and(|other| area.is_none_or(|area| other < area))
    }
}
