//! The tables of a case, their columns, and what else people call them.

use crate::case::Holds::{Amount, Angle, Chance, Flag, Key, Label, Limit, Ratio, SignedAmount, Status, Target, Text};
use crate::case::{
    Break, CaseField, Customer, Facility, InputColumn, Lane, LaneTerms, Measures, Process, Size, Supplier, column,
};

/// What case.toml says of the format.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum CaseFormat {
    One,
    Two,
    Three,
    /// The case is read in the newest format. But it may be written for an earlier one, so a name that only resembles
    /// one of a later format is no mistake.
    #[default]
    Unstated,
}

impl CaseFormat {
    pub const NEWEST: Self = Self::Three;
    /// The formats before the newest, from the latest back.
    pub const EARLIER: [Self; 2] = [Self::Two, Self::One];

    pub fn number(self) -> u8 {
        match self {
            Self::One => 1,
            Self::Two => 2,
            Self::Three | Self::Unstated => 3,
        }
    }

    /// Whether a case in this format is known to be written for the one of this number, or a later one.
    pub fn is_stated_from(self, number: u8) -> bool {
        self != Self::Unstated && self.number() >= number
    }

    /// What a warning says after the name of a column or a table that only a later format has.
    pub fn ignoring(self, later: u8) -> String {
        format!(
            "is ignored, as the case is read in format {}; `format = {later}` in case.toml would use it",
            self.number()
        )
    }
}

/// The columns of one table.
#[derive(Debug, Clone, Copy)]
pub struct Schema {
    pub name: &'static str,
    /// Other names for its file, separated by spaces, in lower case and without punctuation.
    pub synonyms: &'static str,
    pub required: bool,
    /// The columns that say what a row is about. The first names its site, or whatever else it is about.
    pub keys: &'static [InputColumn],
    /// The columns that the case keeps as parameters.
    pub parameters: &'static [&'static [InputColumn]],
    /// The columns that the table's own reader interprets.
    pub others: &'static [InputColumn],
    /// The column meant by a header that is only a scenario's or a product's name.
    pub main_value: Option<&'static str>,
    /// The earliest case format that has it.
    pub first_format: u8,
    /// A file of its name holds it only if the header has, for each of these, one of the columns that it lists. Earlier
    /// formats left such a name to the user.
    pub signature: &'static [&'static str],
    /// Each row is a requirement of its own, and not one of several about the same thing.
    pub rows_stand_alone: bool,
    /// The format of the case that is being read.
    pub format: CaseFormat,
    /// Whether that case has a table of periods. Without one, a column such as `year` is no key.
    pub has_periods: bool,
    /// Whether that case has a history, which then stands in for a column of order lines.
    pub has_history: bool,
}

impl Schema {
    pub fn parameters(&self) -> impl Iterator<Item = &'static InputColumn> + use<> {
        self.parameters.iter().copied().flatten()
    }

    /// Whether the two are schemas of the same table, whatever their formats.
    pub fn is(&self, other: &Self) -> bool {
        self.name == other.name
    }

    /// The columns that the table has in its format.
    pub fn columns(&self) -> impl Iterator<Item = &'static InputColumn> + use<> {
        let all = self.keys.iter().chain(self.parameters()).chain(self.others);
        let format = self.format;
        let has_periods = self.has_periods;
        all.filter(move |column| column.first_format <= format.number() && (has_periods || column.name != PERIOD.name))
    }

    pub fn column(&self, name: &str) -> Option<&'static InputColumn> {
        self.columns().find(|column| column.name == name)
    }

    /// Whether a table can't do without a column, and lacks it. `has` says whether it has a column of some name.
    pub fn lacks(&self, column: &InputColumn, has: impl Fn(&str) -> bool) -> bool {
        column.is_missing(has) && !(self.has_history && column.comes_in_orders)
    }

    pub fn is_of_lanes(&self) -> bool {
        self.is(&ARCS)
    }

    pub fn is_of_sites(&self) -> bool {
        self.is(&SUPPLIERS) || self.is(&FACILITIES) || self.is(&CUSTOMERS)
    }

    /// The keys that every row must state.
    pub fn required_keys(&self) -> impl Iterator<Item = &'static InputColumn> + use<> {
        self.keys.iter().filter(|key| key.required)
    }

    pub fn file_name(&self) -> String {
        format!("{}.csv", self.name)
    }

    pub fn in_format(&self, format: CaseFormat) -> Self {
        Self { format, ..*self }
    }

    /// Whether a case that was written for an earlier format may have this column's name for something else.
    pub fn may_predate(&self, column: &InputColumn) -> bool {
        let least_format = self.first_format.max(if self.has_periods { 2 } else { 1 });
        self.format == CaseFormat::Unstated && column.first_format > least_format
    }
}

const OPTIONAL: Schema = Schema {
    name: "",
    synonyms: "",
    required: false,
    keys: &[],
    parameters: &[],
    others: &[],
    main_value: None,
    first_format: 1,
    signature: &[],
    rows_stand_alone: false,
    format: CaseFormat::NEWEST,
    has_periods: true,
    has_history: false,
};

const fn address(name: &'static str, synonyms: &'static str) -> InputColumn {
    column(name, Text, synonyms).describes_site().incidental().format_3()
}

const PRODUCT: InputColumn = column("product", Key, "sku item commodity material");
const PERIOD: InputColumn = column("period", Key, "year quarter month week day").format_2();
const SCENARIO: InputColumn = column("scenario", Key, "economy");
const RECIPE: InputColumn = column("recipe", Key, "process");
const KIND: InputColumn = column("kind", Label, "").describes_site().format_2();
const LATITUDE: InputColumn = column("latitude", Angle(90), "lat").describes_site();
const LONGITUDE: InputColumn = column("longitude", Angle(360), "lon lng long").describes_site();
const X: InputColumn = column("x", SignedAmount, "xcoordinate xcoord")
    .describes_site()
    .incidental()
    .format_3();
const Y: InputColumn = column("y", SignedAmount, "ycoordinate ycoord")
    .describes_site()
    .incidental()
    .format_3();
pub const CITY: InputColumn = address("city", "town");
pub const REGION: InputColumn = address("region", "state province");
pub const COUNTRY: InputColumn = address("country", "");
pub const POSTAL_CODE: InputColumn = address("postal_code", "zip zipcode postcode");
/// The ledger's line for the costs on its own row. It goes with whatever keys that row has.
pub const COST_CATEGORY: InputColumn = column("cost_category", Label, "").by_all_keys().by_size().format_3();
const FROM: InputColumn = column("from", Key, "origin source src fromsite");
const TO: InputColumn = column("to", Key, "destination dest dst target sink tosite");
const FROM_TYPE: InputColumn = column("from_type", Key, "origintype sourcetype");
const TO_TYPE: InputColumn = column("to_type", Key, "destinationtype desttype targettype");
const MODE: InputColumn = column("mode", Key, "transportmode").format_2();
const SIZE: InputColumn = column("size", Key, "").format_2();
pub const STATUS: InputColumn = column("status", Status, "").kept_in(CaseField::Standing);
/// A no in this column is the status `closed`.
pub const CAN_USE: InputColumn = column(
    "can_use",
    Flag,
    "active isactive include included enabled usable allowed canbeused",
)
.format_3()
.kept_in(CaseField::Standing);
/// A yes in this column is the status `open`.
pub const MUST_USE: InputColumn = column("must_use", Flag, "mustbeused mustopen forceopen")
    .format_3()
    .kept_in(CaseField::Standing);
/// The columns that together give a site's or a lane's status.
pub const STATUS_COLUMNS: [&str; 3] = [STATUS.name, CAN_USE.name, MUST_USE.name];
/// This column is read only to be refused: leaving it unread would leave every cost undiscounted.
pub const DISCOUNT_RATE: InputColumn = column("discount_rate", Ratio, "discount rate interest interestrate wacc");

pub static SUPPLIERS: Schema = Schema {
    name: "suppliers",
    synonyms: "supplier vendors supply sources",
    main_value: Some("supply"),
    keys: &[
        column("supplier", Key, "vendor source name id site location").required(),
        PRODUCT,
        PERIOD,
        SCENARIO,
    ],
    parameters: &[Supplier::PARAMETERS],
    others: &[
        STATUS.format_3(),
        CAN_USE,
        MUST_USE,
        KIND,
        LATITUDE,
        LONGITUDE,
        X,
        Y,
        CITY,
        REGION,
        COUNTRY,
        POSTAL_CODE,
        COST_CATEGORY,
    ],
    ..OPTIONAL
};

pub static FACILITIES: Schema = Schema {
    name: "facilities",
    synonyms: "facility plants warehouses",
    keys: &[
        column(
            "facility",
            Key,
            "facilities plant warehouse depot dc name id site location",
        )
        .required(),
        SIZE,
        PRODUCT,
        PERIOD,
        SCENARIO,
    ],
    parameters: &[Size::PARAMETERS, Facility::PARAMETERS],
    others: &[
        STATUS,
        CAN_USE,
        MUST_USE,
        column("existing", Flag, "").describes_site().format_2(),
        column("kind", Label, "type facilitytype").describes_site(),
        LATITUDE,
        LONGITUDE,
        X,
        Y,
        CITY,
        REGION,
        COUNTRY,
        POSTAL_CODE,
        COST_CATEGORY,
    ],
    ..OPTIONAL
};

pub static PRODUCTION: Schema = Schema {
    name: "production",
    keys: &[
        column("facility", Key, "plant factory site location").required(),
        PRODUCT,
        RECIPE,
        PERIOD,
        SCENARIO,
    ],
    parameters: &[Process::PARAMETERS],
    others: &[COST_CATEGORY],
    first_format: 2,
    ..OPTIONAL
};

pub static BOM: Schema = Schema {
    name: "bom",
    synonyms: "boms billofmaterials billsofmaterial billofmaterial billsofmaterials",
    keys: &[
        column("product", Key, "sku item parent").required(),
        RECIPE,
        column("component", Key, "material ingredient part child").required(),
    ],
    others: &[column("quantity", Target, "qty amount").formerly(Ratio).required()],
    first_format: 2,
    ..OPTIONAL
};

pub static CUSTOMERS: Schema = Schema {
    name: "customers",
    synonyms: "customer demand demands markets clients",
    required: true,
    main_value: Some("demand"),
    keys: &[
        column("customer", Key, "client market name id site location").required(),
        PRODUCT,
        PERIOD,
        SCENARIO,
    ],
    parameters: &[Customer::PARAMETERS],
    others: &[
        column("single_source", Flag, "singlesourced singlesourcing")
            .format_2()
            .kept_in(CaseField::SingleSourcing),
        KIND,
        LATITUDE,
        LONGITUDE,
        X,
        Y,
        CITY,
        REGION,
        COUNTRY,
        POSTAL_CODE,
    ],
    ..OPTIONAL
};

pub static ARCS: Schema = Schema {
    name: "arcs",
    synonyms: "arc lanes routes links edges freight",
    required: true,
    main_value: Some("cost"),
    keys: &[
        FROM.required(),
        TO.required(),
        FROM_TYPE,
        TO_TYPE,
        MODE,
        PRODUCT,
        PERIOD,
        SCENARIO,
    ],
    parameters: &[Lane::PARAMETERS, LaneTerms::PARAMETERS],
    others: &[STATUS.format_3(), CAN_USE, MUST_USE, COST_CATEGORY],
    ..OPTIONAL
};

pub static SERVICE: Schema = Schema {
    name: "service",
    synonyms: "servicelevels servicelevel",
    keys: &[column("customers", Key, "customer among").required(), PERIOD],
    main_value: Some("share"),
    rows_stand_alone: true,
    others: &[
        column("distance", Limit, "within maxdistance")
            .length()
            .kept_in(CaseField::ServiceDistance),
        column("share", Chance, "minshare")
            .by_period()
            .required()
            .kept_in(CaseField::ServiceShare),
        column("days", Limit, "withindays maxdays")
            .format_3()
            .kept_in(CaseField::ServiceDays),
        column("penalty", Amount, "")
            .format_3()
            .by_period()
            .money("per unit that the level lacks")
            .kept_in(CaseField::ServicePenalty),
    ],
    first_format: 2,
    ..OPTIONAL
};

pub static PRODUCTS: Schema = Schema {
    name: "products",
    keys: &[column("product", Key, "sku item commodity material name id").required()],
    parameters: &[Measures::PARAMETERS],
    others: &[column("family", Label, "productfamily")],
    first_format: 3,
    signature: &["product", "weight volume value family"],
    ..OPTIONAL
};

pub static RATES: Schema = Schema {
    name: "rates",
    synonyms: "ratecards",
    keys: &[column("rate_card", Key, "").required()],
    others: Break::COLUMNS,
    first_format: 3,
    signature: &["rate_card"],
    rows_stand_alone: true,
    ..OPTIONAL
};

pub static HISTORY: Schema = Schema {
    name: "history",
    synonyms: "shipmenthistory",
    keys: &[
        FROM.required(),
        TO.required(),
        FROM_TYPE,
        TO_TYPE,
        MODE,
        PRODUCT,
        column("shipment", Key, "shipmentno shipmentnumber"),
        column(
            "date",
            Key,
            "shipdate shipmentdate shippingdate dateshipped deliverydate",
        ),
    ],
    others: &[column("quantity", Amount, "qty units").required()],
    first_format: 3,
    signature: &["from", "to", "quantity"],
    rows_stand_alone: true,
    ..OPTIONAL
};

pub static ACTUALS: Schema = Schema {
    name: "actuals",
    keys: &[column("category", Key, "costcategory").required()],
    others: &[column("amount", SignedAmount, "actual").required()],
    first_format: 3,
    signature: &["category", "amount"],
    rows_stand_alone: true,
    ..OPTIONAL
};

/// The user's own table of places, which is no part of a case.
pub static PLACES: Schema = Schema {
    name: "places",
    keys: &[
        column("city", Key, "town place name"),
        column("region", Key, "state province"),
        column("country", Key, ""),
        column("postal_code", Key, "zip zipcode postcode"),
    ],
    others: &[LATITUDE.required(), LONGITUDE.required()],
    first_format: 3,
    ..OPTIONAL
};

/// A plan's design.csv, which is no part of a case.
pub static DESIGN: Schema = Schema {
    name: "design",
    keys: &[
        column("decision", Key, "").required(),
        column("site", Key, ""),
        SIZE,
        FROM,
        FROM_TYPE,
        TO,
        TO_TYPE,
        MODE,
        PERIOD,
        column("level", Key, ""),
        column("scenarios", Key, "scenario"),
    ],
    ..OPTIONAL
};

/// The what-ifs, which lie beside a case's tables but are no part of the case.
pub static WHAT_IFS: Schema = Schema {
    name: "whatifs",
    keys: &[
        column("name", Key, "whatif id").required(),
        column("table", Key, "file sheet").required(),
        column("site", Key, "sites supplier facility customer ratecard"),
        SIZE,
        FROM,
        TO,
        MODE,
        RECIPE,
        column("column", Key, "field parameter").required(),
        PRODUCT,
        PERIOD,
        SCENARIO,
    ],
    others: &[
        column("multiply", Ratio, "multiplier factor times"),
        column("set", Target, "value"),
    ],
    ..OPTIONAL
};

/// The settings of case.toml that a what-if can change.
pub static SETTINGS: Schema = Schema {
    name: "settings",
    synonyms: "case",
    keys: &[column("setting", Key, "")],
    others: &[
        column("carbon_price", Amount, "").kept_in(CaseField::CarbonPrice),
        column("emissions_limit", Limit, "").kept_in(CaseField::EmissionsLimit),
        column("carrying_rate", Ratio, "").kept_in(CaseField::CarryingRate),
        column("pooling_step", Ratio, "").kept_in(CaseField::PoolingStep),
    ],
    ..OPTIONAL
};

pub static SCENARIOS: Schema = Schema {
    name: "scenarios",
    synonyms: "scenario",
    keys: &[column("scenario", Key, "economy name id").required()],
    others: &[
        column("probability", Chance, "probabilities prob p likelihood chance weight")
            .required()
            .kept_in(CaseField::Probability),
    ],
    ..OPTIONAL
};

pub static PERIODS: Schema = Schema {
    name: "periods",
    synonyms: "period",
    keys: &[column("period", Key, "year quarter month week day name id").required()],
    others: &[
        column("discount_factor", Ratio, "presentvaluefactor pvfactor").kept_in(CaseField::DiscountFactor),
        DISCOUNT_RATE,
        column("start", Text, "startdate firstday").incidental().format_3(),
        column("end", Text, "enddate lastday").incidental().format_3(),
    ],
    first_format: 2,
    ..OPTIONAL
};

pub static RULES: Schema = Schema {
    name: "rules",
    synonyms: "rule",
    keys: &[column("facilities", Key, "facility sites among").required(), PERIOD],
    others: &[
        column("min", Amount, "minimum atleast")
            .by_period()
            .kept_in(CaseField::RuleMin),
        column("max", Limit, "maximum atmost")
            .by_period()
            .kept_in(CaseField::RuleMax),
    ],
    rows_stand_alone: true,
    ..OPTIONAL
};

pub static GOALS: Schema = Schema {
    name: "goals",
    synonyms: "goal",
    keys: &[column("id", Key, "goalid name no")],
    others: &[
        column("mean_weight", Ratio, "g1 weightmean"),
        column("variance_weight", Ratio, "g2 weightvariance varweight"),
        column("risk_weight", Ratio, "g3 weightrisk"),
        column("cvar_weight", Ratio, "weightcvar"),
        column("mean_goal", Target, "b1 goalmean meantarget"),
        column("variance_goal", Target, "b2 goalvariance vargoal variancetarget"),
        column("risk_goal", Target, "b3 goalrisk risktarget"),
        column("cvar_goal", Target, "goalcvar cvartarget"),
        column("budget", SignedAmount, "omega ω"),
        column("alpha", Chance, "α"),
    ],
    ..OPTIONAL
};

pub static TABLES: [&Schema; 15] = [
    &PERIODS,
    &SCENARIOS,
    &PRODUCTS,
    &SUPPLIERS,
    &FACILITIES,
    &PRODUCTION,
    &BOM,
    &CUSTOMERS,
    &ARCS,
    &RATES,
    &HISTORY,
    &ACTUALS,
    &SERVICE,
    &RULES,
    &GOALS,
];

/// A header or a file name in lower case, with only its letters and digits.
pub fn squashed(text: &str) -> String {
    text.chars()
        .filter(|character| character.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether a word is one of some that are separated by spaces.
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
