//! The entry of an input column: all that the rest of the program may ask about it.
//!
//! Code that treats some columns differently tests an attribute here, and never a column's name.

use super::requirement::Requirement;

/// What a column's cells hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    /// A name that says what the row is about.
    Key,
    /// A word of the user's own, such as a site's `kind`.
    Label,
    /// Text that the table's own reader makes sense of, such as a town or a date.
    Text,
    /// `candidate`, `open` or `closed`.
    Status,
    /// Yes or no.
    Flag,
    /// Finite, and at least 0.
    Amount,
    /// Finite, and of either sign.
    SignedAmount,
    /// At least 0, or `inf`.
    Limit,
    /// Above 0, or `inf`.
    Positive,
    /// A whole number of at least 0.
    Count,
    /// A ratio, or the word for a measure of each product, such as `weight`.
    Usage,
    /// At least 0, and may be written `125%` or `1/3`.
    Ratio,
    /// From 0 to 1, and may be written `90%` or `1/3`.
    Chance,
    /// Of either sign, and may be written `10%`.
    Target,
    /// Degrees, up to this many either way.
    Angle(u16),
}

impl Holds {
    /// Whether it may be written as a percentage or a fraction.
    pub fn is_relative(self) -> bool {
        matches!(self, Self::Ratio | Self::Usage | Self::Chance | Self::Target)
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::SignedAmount | Self::Target | Self::Angle(_))
    }
}

/// What a parameter is where no row states it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Unstated {
    Default(f64),
    /// 0, with a warning where that looks like an oversight.
    Zero,
    /// A mistake.
    Refused,
    /// No value, which the model gives a meaning.
    Absent,
}

/// How a parameter expresses a failure, in a sample or an average that has no reliabilities.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OnFailure {
    Unchanged,
    /// It is 0 where its site, or either end of its lane, has failed.
    Zero,
    /// It is 0 where the lane's origin has failed and would still pass goods that take no capacity.
    ZeroIfOriginLeaks,
    /// It states the outage itself, by being 1.
    StatesOutage,
}

/// How a column's unit depends on the unit of distance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DistanceUnit {
    Length,
    /// It is multiplied by the length of its lane.
    PerLength,
}

/// What a site or a lane may do with a product because a column is stated for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Enables {
    /// A lane carries the product.
    Carriage,
    /// A supplier sells it or a customer wants it, if the value is above 0.
    Trade,
    /// A facility can hold it.
    Stock,
}

/// Whether a row's `cost_category` names the ledger's line for a cost that the row states.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ledger {
    Never,
    /// It is a fixed or a unit cost, or freight.
    Always,
    /// It does so only on a row that states none of those.
    IfAlone,
}

/// Where a case keeps a column that a what-if can change, if not in the parameter of that name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CaseField {
    Standing,
    SingleSourcing,
    LaneLength,
    Probability,
    DiscountFactor,
    ServiceShare,
    ServiceDistance,
    ServiceDays,
    ServicePenalty,
    CardRate,
    RuleMin,
    RuleMax,
    CarbonPrice,
    EmissionsLimit,
    CarryingRate,
    PoolingStep,
}

#[derive(Debug)]
pub struct InputColumn {
    pub name: &'static str,
    pub holds: Holds,
    /// Other headers for it, separated by spaces, in lower case and without punctuation.
    pub synonyms: &'static str,

    // The keys that may narrow a value.
    pub by_product: bool,
    pub by_period: bool,
    pub by_scenario: bool,
    pub by_size: bool,
    /// The value is about the whole site, whichever of the site's rows it stands on.
    pub describes_site: bool,
    /// The value is about the start, so a row for the first period states it just as one without a period does.
    pub is_initial: bool,
    /// Its header is a word that sites and products are called too, or that many tables have. So the header says nothing
    /// about which table a file holds, or which of its rows is the header.
    pub is_incidental: bool,

    // What is done where rows are missing or repeated.
    /// The table must have the column or its `alternative`, though a row may leave it blank.
    pub required: bool,
    pub unstated: Unstated,
    /// Other columns, separated by spaces, and this one's value for a site or lane that states only one of those.
    pub alternative: Option<(&'static str, Option<f64>)>,
    /// Its default of 0 draws a warning where it is stated for other periods or scenarios.
    pub warns_of_gaps: bool,
    /// Several rows for one site are most likely order lines, which are meant to add up.
    pub comes_in_orders: bool,

    // Its place in the case formats.
    /// The earliest case format that has it.
    pub first_format: u8,
    /// What its cells could hold before format 3, if that was less.
    pub former_holds: Option<Holds>,
    /// The column that format 1 read this header as.
    pub former_synonym_of: Option<&'static str>,
    /// The paper's model holds a case that states it, although format 1 lacks it.
    pub fits_the_paper: bool,

    // What it measures.
    /// The value is a cost or a price.
    pub is_money: bool,
    /// What that money is for, as `check` says it.
    pub charged: &'static str,
    /// The money is earned, so that more of it lowers a plan's cost.
    pub is_revenue: bool,
    /// What a `cost_category` on the same row has to do with it.
    pub ledger: Ledger,
    /// The value is an amount of goods, so that two rows of it might be meant to add up.
    pub is_quantity: bool,
    /// Its value for several products together is their sum, and not their mean.
    pub sums_over_products: bool,
    pub is_emissions: bool,
    pub distance_unit: Option<DistanceUnit>,
    /// The product's measure that it is multiplied by: `weight` or `value`.
    pub charged_on: Option<&'static str>,

    // What it does in a case.
    pub enables: Option<Enables>,
    /// It applies to a facility's throughput, and so not to the components that the facility uses up.
    pub is_of_throughput: bool,
    /// It applies only to a facility that is there already.
    pub needs_existing_site: bool,
    /// The requirement that it states, which its default value lifts.
    pub requirement: Option<Requirement>,
    pub on_failure: OnFailure,
    pub field: Option<CaseField>,

    // Its names elsewhere.
    /// What a distribution in case.toml calls it, if it can be sampled.
    pub sampled_as: Option<&'static str>,
    pub ampl_name: Option<&'static str>,
}

/// An optional column of format 1 that varies by nothing. The methods of [`InputColumn`] add its attributes.
pub const fn column(name: &'static str, holds: Holds, synonyms: &'static str) -> InputColumn {
    InputColumn {
        name,
        holds,
        synonyms,
        by_product: false,
        by_period: false,
        by_scenario: false,
        by_size: false,
        describes_site: false,
        is_initial: false,
        is_incidental: false,
        required: false,
        unstated: Unstated::Absent,
        alternative: None,
        warns_of_gaps: false,
        comes_in_orders: false,
        first_format: 1,
        former_holds: None,
        former_synonym_of: None,
        fits_the_paper: false,
        is_money: false,
        charged: "",
        is_revenue: false,
        ledger: Ledger::Never,
        is_quantity: false,
        sums_over_products: false,
        is_emissions: false,
        distance_unit: None,
        charged_on: None,
        enables: None,
        is_of_throughput: false,
        needs_existing_site: false,
        requirement: None,
        on_failure: OnFailure::Unchanged,
        field: None,
        sampled_as: None,
        ampl_name: None,
    }
}

impl InputColumn {
    pub const fn by_product(mut self) -> Self {
        self.by_product = true;
        self
    }

    pub const fn by_period(mut self) -> Self {
        self.by_period = true;
        self
    }

    /// Whatever varies by scenario may vary by period too.
    pub const fn by_scenario(mut self) -> Self {
        self.by_scenario = true;
        self.by_period()
    }

    /// It may vary by product, period and scenario.
    pub const fn by_all_keys(self) -> Self {
        self.by_product().by_scenario()
    }

    pub const fn by_size(mut self) -> Self {
        self.by_size = true;
        self
    }

    pub const fn describes_site(mut self) -> Self {
        self.describes_site = true;
        self
    }

    pub const fn initial(mut self) -> Self {
        self.is_initial = true;
        self
    }

    pub const fn incidental(mut self) -> Self {
        self.is_incidental = true;
        self
    }

    pub const fn required(mut self) -> Self {
        self.required = true;
        self
    }

    pub const fn unstated(mut self, unstated: Unstated) -> Self {
        self.unstated = unstated;
        self
    }

    pub const fn default(self, value: f64) -> Self {
        self.unstated(Unstated::Default(value))
    }

    pub const fn or(mut self, alternative: &'static str, value: Option<f64>) -> Self {
        self.alternative = Some((alternative, value));
        self
    }

    pub const fn warns_of_gaps(mut self) -> Self {
        self.warns_of_gaps = true;
        self
    }

    pub const fn comes_in_orders(mut self) -> Self {
        self.comes_in_orders = true;
        self
    }

    pub const fn format_2(mut self) -> Self {
        self.first_format = 2;
        self
    }

    pub const fn format_3(mut self) -> Self {
        self.first_format = 3;
        self
    }

    pub const fn formerly(mut self, holds: Holds) -> Self {
        self.former_holds = Some(holds);
        self
    }

    pub const fn booked(mut self) -> Self {
        self.ledger = Ledger::Always;
        self
    }

    pub const fn booked_if_alone(mut self) -> Self {
        self.ledger = Ledger::IfAlone;
        self
    }

    pub const fn former_synonym_of(mut self, column: &'static str) -> Self {
        self.former_synonym_of = Some(column);
        self
    }

    pub const fn fits_the_paper(mut self) -> Self {
        self.fits_the_paper = true;
        self
    }

    pub const fn money(mut self, charged: &'static str) -> Self {
        self.is_money = true;
        self.charged = charged;
        self
    }

    pub const fn revenue(mut self, earned: &'static str) -> Self {
        self.is_revenue = true;
        self.money(earned)
    }

    pub const fn quantity(mut self) -> Self {
        self.is_quantity = true;
        self.sums_over_products()
    }

    pub const fn sums_over_products(mut self) -> Self {
        self.sums_over_products = true;
        self
    }

    pub const fn emissions(mut self) -> Self {
        self.is_emissions = true;
        self
    }

    pub const fn length(mut self) -> Self {
        self.distance_unit = Some(DistanceUnit::Length);
        self
    }

    pub const fn per_length(mut self) -> Self {
        self.distance_unit = Some(DistanceUnit::PerLength);
        self
    }

    pub const fn times(mut self, measure: &'static str) -> Self {
        self.charged_on = Some(measure);
        self
    }

    pub const fn enables(mut self, enables: Enables) -> Self {
        self.enables = Some(enables);
        self
    }

    pub const fn of_throughput(mut self) -> Self {
        self.is_of_throughput = true;
        self
    }

    pub const fn needs_existing_site(mut self) -> Self {
        self.needs_existing_site = true;
        self
    }

    pub const fn requires(mut self, requirement: Requirement) -> Self {
        self.requirement = Some(requirement);
        self
    }

    pub const fn on_failure(mut self, on_failure: OnFailure) -> Self {
        self.on_failure = on_failure;
        self
    }

    pub const fn lost_on_failure(self) -> Self {
        self.on_failure(OnFailure::Zero)
    }

    pub const fn kept_in(mut self, field: CaseField) -> Self {
        self.field = Some(field);
        self
    }

    pub const fn sampled_as(mut self, name: &'static str) -> Self {
        self.sampled_as = Some(name);
        self
    }

    pub const fn in_ampl(mut self, name: &'static str) -> Self {
        self.ampl_name = Some(name);
        self
    }
}

impl InputColumn {
    /// Whether it may vary by product, by period and by scenario.
    pub fn varies_by(&self) -> [bool; 3] {
        [self.by_product, self.by_period, self.by_scenario]
    }

    /// What its cells can hold in the case format of this number.
    pub fn holds_in(&self, format: u8) -> Holds {
        self.former_holds.filter(|_| format < 3).unwrap_or(self.holds)
    }

    pub fn is_numeric(&self) -> bool {
        !matches!(
            self.holds,
            Holds::Key | Holds::Label | Holds::Text | Holds::Status | Holds::Flag
        )
    }

    pub fn is_of_stock(&self) -> bool {
        self.enables == Some(Enables::Stock)
    }

    pub fn is_per_length(&self) -> bool {
        self.distance_unit == Some(DistanceUnit::PerLength)
    }

    /// Whether it is a number of a period's LP. Failures are told by the scenarios' outages, and not by `down`.
    pub fn is_of_operation(&self) -> bool {
        (self.by_scenario || self.by_product) && !self.states_outage()
    }

    pub fn states_outage(&self) -> bool {
        self.on_failure == OnFailure::StatesOutage
    }

    /// What the parameter is where a failure changes it.
    pub fn value_on_failure(&self) -> f64 {
        if self.states_outage() { 1.0 } else { 0.0 }
    }

    /// Whether a table has this column or its alternative. `has` says whether it has a column of some name.
    pub fn is_given(&self, has: impl Fn(&str) -> bool) -> bool {
        has(self.name) || self.alternative.is_some_and(|(others, _)| others.split(' ').any(&has))
    }

    /// Whether a table needs this column and lacks it.
    pub fn is_missing(&self, has: impl Fn(&str) -> bool) -> bool {
        self.required && !self.is_given(has)
    }

    pub fn default_value(&self) -> Option<f64> {
        match self.unstated {
            Unstated::Default(value) => Some(value),
            Unstated::Zero | Unstated::Refused | Unstated::Absent => None,
        }
    }
}
