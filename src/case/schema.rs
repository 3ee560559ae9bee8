//! The tables of a case, their columns, and what else people call them.

use super::column::Holds::{Amount, Angle, Chance, Key, Label, Limit, Ratio, Target};
use super::column::{InputColumn, column};
use super::parameters::{Customer, Facility, Lane, Supplier};

#[derive(Debug)]
pub struct Schema {
    pub name: &'static str,
    pub synonyms: &'static str,
    pub required: bool,
    /// The first names what a row is about.
    pub keys: &'static [InputColumn],
    pub parameters: &'static [InputColumn],
    pub others: &'static [InputColumn],
    /// The column meant by a header that is only a scenario's or a product's name.
    pub main_value: Option<&'static str>,
}

impl Schema {
    pub fn columns(&self) -> impl Iterator<Item = &'static InputColumn> + use<> {
        self.keys.iter().chain(self.parameters).chain(self.others)
    }

    pub fn column(&self, name: &str) -> Option<&'static InputColumn> {
        self.columns().find(|column| column.name == name)
    }

    pub fn file_name(&self) -> String {
        format!("{}.csv", self.name)
    }
}

const PRODUCT: InputColumn = column("product", Key, "sku item commodity material");
const SCENARIO: InputColumn = column("scenario", Key, "economy");
const LATITUDE: InputColumn = column("latitude", Angle(90), "lat");
const LONGITUDE: InputColumn = column("longitude", Angle(360), "lon lng long");

pub static SUPPLIERS: Schema = Schema {
    name: "suppliers",
    synonyms: "supplier vendors supply sources",
    required: false,
    main_value: Some("supply"),
    keys: &[column("supplier", Key, "vendor source name id site location").required(), PRODUCT, SCENARIO],
    parameters: Supplier::PARAMETERS,
    others: &[LATITUDE, LONGITUDE],
};

pub static FACILITIES: Schema = Schema {
    name: "facilities",
    synonyms: "facility plants warehouses",
    required: true,
    main_value: None,
    keys: &[
        column("facility", Key, "facilities plant warehouse depot dc name id site location").required(),
        PRODUCT,
        SCENARIO,
    ],
    parameters: Facility::PARAMETERS,
    others: &[column("status", Label, ""), column("kind", Label, "type facilitytype"), LATITUDE, LONGITUDE],
};

pub static CUSTOMERS: Schema = Schema {
    name: "customers",
    synonyms: "customer demand demands markets clients",
    required: true,
    main_value: Some("demand"),
    keys: &[column("customer", Key, "client market name id site location").required(), PRODUCT, SCENARIO],
    parameters: Customer::PARAMETERS,
    others: &[LATITUDE, LONGITUDE],
};

pub static ARCS: Schema = Schema {
    name: "arcs",
    synonyms: "arc lanes routes links edges freight",
    required: true,
    main_value: Some("cost"),
    keys: &[
        column("from", Key, "origin source src fromsite").required(),
        column("to", Key, "destination dest dst target sink tosite").required(),
        column("from_type", Key, "origintype sourcetype"),
        column("to_type", Key, "destinationtype desttype targettype"),
        PRODUCT,
        SCENARIO,
    ],
    parameters: Lane::PARAMETERS,
    others: &[],
};

pub static SCENARIOS: Schema = Schema {
    name: "scenarios",
    synonyms: "scenario",
    required: false,
    main_value: None,
    keys: &[column("scenario", Key, "economy name id").required()],
    parameters: &[],
    others: &[column("probability", Chance, "probabilities prob p likelihood chance weight").required()],
};

pub static RULES: Schema = Schema {
    name: "rules",
    synonyms: "rule",
    required: false,
    main_value: None,
    keys: &[column("facilities", Key, "facility sites among").required()],
    parameters: &[],
    others: &[column("min", Amount, "minimum atleast"), column("max", Limit, "maximum atmost")],
};

pub static GOALS: Schema = Schema {
    name: "goals",
    synonyms: "goal",
    required: false,
    main_value: None,
    keys: &[column("id", Key, "goalid name no")],
    parameters: &[],
    others: &[
        column("mean_weight", Ratio, "g1 weightmean"),
        column("variance_weight", Ratio, "g2 weightvariance varweight"),
        column("risk_weight", Ratio, "g3 weightrisk"),
        column("cvar_weight", Ratio, "weightcvar"),
        column("mean_goal", Target, "b1 goalmean meantarget"),
        column("variance_goal", Target, "b2 goalvariance vargoal variancetarget"),
        column("risk_goal", Target, "b3 goalrisk risktarget"),
        column("cvar_goal", Target, "goalcvar cvartarget"),
        column("budget", Amount, "omega ω"),
        column("alpha", Chance, "α"),
    ],
};

pub static TABLES: [&Schema; 7] = [&SCENARIOS, &SUPPLIERS, &FACILITIES, &CUSTOMERS, &ARCS, &RULES, &GOALS];

/// A header or a file name in lower case, with only its letters and digits.
pub fn squashed(text: &str) -> String {
    text.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub fn is_among(word: &str, words: &str) -> bool {
    !word.is_empty() && words.split(' ').any(|other| other == word)
}

/// Whether one squashed word is another with a slip or two of the finger.
pub fn is_near_miss(word: &str, known: &str) -> bool {
    let allowed = match known.len() {
        0..4 => 0,
        4..8 => 1,
        _ => 2,
    };
    word.len().abs_diff(known.len()) <= 2 * allowed && strsim::osa_distance(word, known) <= allowed
}
