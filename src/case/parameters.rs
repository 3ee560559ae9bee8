//! The table of parameters: every number that a case states of a site, a size, a process or a lane.
//!
//! An entry here is all that an input column needs. Reading, what-ifs, `tidy`, sampling, averaging and the AMPL
//! data follow from its attributes, which [`InputColumn`] explains. A test holds the manual's table to it.

use std::ops::Range;

use super::column::Enables::{Carriage, Stock, Trade};
use super::column::Holds::{Amount, Chance, Flag, Limit, Ratio, SignedAmount};
use super::column::OnFailure::{StatesOutage, ZeroIfOriginLeaks};
use super::column::Unstated::{Refused, Zero};
use super::column::{CaseField, InputColumn, column};
use super::ids::{FacilityId, ProductId, Site, SizeId, When};
use super::requirement::Requirement::{MinFlow, MinStock, MinThroughput, StockLimits};
use super::varying::Varying;

/// Declares a struct with some plain fields and a [`Varying`] for each parameter. A parameter's
/// field has its column's name, and is written `name: Holds("synonyms") .option() .option(),`.
macro_rules! with_parameters {
    (
        $(#[$doc:meta])*
        $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* }
        $($(#[$meaning:meta])* $parameter:ident: $holds:ident($synonyms:literal) $(.$option:ident($($value:expr),*))*,)*
    ) => {
        $(#[$doc])*
        #[derive(Debug, Clone)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
            $($(#[$meaning])* pub $parameter: Varying,)*
        }

        impl $name {
            pub const PARAMETERS: &[InputColumn] =
                &[$(column(stringify!($parameter), $holds, $synonyms)$(.$option($($value),*))*,)*];

            /// `value` is asked for each parameter in turn.
            pub fn new($($field: $type,)* mut value: impl FnMut(&'static InputColumn) -> Varying) -> Self {
                let [$($parameter),*] = std::array::from_fn(|index| value(&Self::PARAMETERS[index]));
                Self { $($field,)* $($parameter,)* }
            }

            pub fn parameters(&self) -> impl Iterator<Item = (&'static InputColumn, &Varying)> {
                Self::PARAMETERS.iter().zip([$(&self.$parameter),*])
            }

            pub fn parameter_mut(&mut self, name: &str) -> Option<&mut Varying> {
                match name {
                    $(stringify!($parameter) => Some(&mut self.$parameter),)*
                    _ => None,
                }
            }

            /// A copy in which `replace` gives each parameter.
            pub fn map(&self, mut replace: impl FnMut(&'static InputColumn, &Varying) -> Varying) -> Self {
                let old = [$(&self.$parameter),*];
                let [$($parameter),*] = std::array::from_fn(|index| replace(&Self::PARAMETERS[index], old[index]));
                Self { $($field: self.$field.clone(),)* $($parameter,)* }
            }
        }
    };
}

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Place {
    pub latitude: f64,
    pub longitude: f64,
}

/// What the `status` column says of a facility, a supplier or a lane.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Candidate,
    Open,
    Closed,
    /// Open in at least one period. Only a case that is narrowed to given facilities has it.
    Used,
}

/// What every site has.
#[derive(Debug, Clone)]
pub struct Identity {
    pub name: String,
    pub place: Option<Place>,
    /// A label that makes a group of sites.
    pub kind: Option<String>,
}

with_parameters! {
    Supplier {
        identity: Identity,
        standing: Standing,
    }
    /// The most that it can ship of each product.
    supply: Limit("supplies capacity maxsupply supplylimit available quantity qty")
        .by_all_keys().unstated(Zero).or("total_supply", Some(f64::INFINITY))
        .quantity().enables(Trade).lost_on_failure()
        .sampled_as("supply").in_ampl("supply"),
    unit_cost: Amount("cost price unitprice purchasecost purchaseprice variablecost")
        .by_all_keys().default(0.0).warns_of_gaps()
        .money("per unit bought")
        .sampled_as("purchase_cost").in_ampl("price"),
    /// The chance that it lasts through a period, having lasted so far.
    reliability: Chance("")
        .by_period().default(1.0),
    /// Absent where it needs no contract.
    fixed_cost: Amount("contractcost")
        .format_2().by_period()
        .money("per period under contract")
        .in_ampl("contract_cost"),
    /// The most that it can ship of all products together.
    total_supply: Limit("")
        .format_2().by_scenario().default(f64::INFINITY)
        .quantity()
        .sampled_as("total_supply").in_ampl("total_supply"),
    emissions: Amount("")
        .format_2().by_all_keys().default(0.0)
        .emissions()
        .in_ampl("purchase_emissions"),
    /// 1 where it fails for certain, and 0 where it works again. Where it is absent, it stays as in the period before.
    down: Flag("")
        .format_3().by_scenario()
        .on_failure(StatesOutage),
}

with_parameters! {
    Facility {
        identity: Identity,
        standing: Standing,
        /// The facility is there already, so that not keeping it is closing it.
        is_existing: bool,
        /// Its sizes among those of the case. It has at least one.
        size_range: Range<usize>,
        /// The products that its processes use up, ascending. They are no part of its throughput.
        components: Vec<ProductId>,
    }
    /// The capacity that a unit takes.
    usage: Ratio("capacityusage capacityuse")
        .by_all_keys().default(1.0)
        .of_throughput()
        .in_ampl("usage"),
    expansion_limit: Limit("maxexpansion expansioncapacity")
        .by_scenario().default(0.0)
        .quantity().lost_on_failure()
        .in_ampl("expansion_limit"),
    expansion_cost: Amount("unitexpansioncost")
        .by_scenario().default(0.0)
        .money("per unit of extra capacity; a lump sum needs a size")
        .sampled_as("expansion_cost").in_ampl("expansion_cost"),
    /// 0 unless the facility is existing.
    closing_cost: SignedAmount("")
        .format_2().by_period().describes_site().default(0.0)
        .money("once, if the site is closed").needs_existing_site()
        .in_ampl("closing_cost"),
    product_capacity: Limit("")
        .format_2().by_all_keys().default(f64::INFINITY)
        .sums_over_products().of_throughput()
        .in_ampl("product_capacity"),
    /// The chance that it lasts through a period, having lasted so far.
    reliability: Chance("")
        .format_2().by_period().default(1.0),
    /// As [`Supplier::down`]. A sample also uses it to keep a drawn failure of a facility with stock.
    down: Flag("")
        .format_2().by_scenario()
        .on_failure(StatesOutage),
    /// What each unit of throughput emits.
    emissions: Amount("")
        .format_2().by_all_keys().default(0.0)
        .emissions().of_throughput()
        .in_ampl("processing_emissions"),
    /// Absent for a product that it can't hold.
    holding_cost: Amount("")
        .format_2().by_all_keys()
        .money("per unit in stock at the end of a period").enables(Stock)
        .sampled_as("holding_cost").in_ampl("holding_cost"),
    max_stock: Limit("maximumstock")
        .format_2().by_all_keys().default(f64::INFINITY)
        .quantity().enables(Stock).requires(StockLimits)
        .in_ampl("max_stock"),
    min_stock: Amount("minimumstock")
        .format_2().by_all_keys().default(0.0)
        .sums_over_products().enables(Stock).requires(MinStock).lost_on_failure()
        .in_ampl("min_stock"),
    initial_stock: Amount("")
        .format_2().by_product().initial().default(0.0)
        .quantity().enables(Stock)
        .in_ampl("initial_stock"),
    /// The most stock of all products together.
    storage_capacity: Limit("")
        .format_2().by_scenario().default(f64::INFINITY)
        .quantity().enables(Stock).requires(StockLimits)
        .in_ampl("storage_capacity"),
}

with_parameters! {
    /// One of a facility's alternatives.
    Size {
        facility: FacilityId,
        /// Empty for a facility without sizes.
        name: String,
        /// False only in a case that is narrowed to a given design.
        is_available: bool,
    }
    fixed_cost: Amount("fixed investment investmentcost openingcost setupcost buildcost")
        .by_size().by_period().required().unstated(Refused).or("opening_cost", Some(0.0))
        .money("per period that the site is open"),
    opening_cost: Amount("")
        .format_2().former_synonym_of("fixed_cost").fits_the_paper().by_size().by_period().default(0.0)
        .money("once, when the site opens")
        .in_ampl("opening_cost"),
    capacity: Limit("capacities cap maxcapacity")
        .by_size().by_scenario().required().unstated(Refused)
        .quantity().lost_on_failure()
        .in_ampl("capacity"),
    unit_cost: Amount("variablecost processingcost productioncost handlingcost")
        .by_size().by_all_keys().default(0.0).warns_of_gaps()
        .money("per unit of throughput").of_throughput()
        .sampled_as("processing_cost").in_ampl("processing_cost"),
    min_throughput: Amount("minimumthroughput")
        .format_2().by_size().by_scenario().default(0.0)
        .requires(MinThroughput).lost_on_failure()
        .in_ampl("min_throughput"),
    fixed_emissions: Amount("")
        .format_2().by_size().by_period().default(0.0)
        .emissions()
        .in_ampl("fixed_emissions"),
}

with_parameters! {
    /// A facility's way of making a product. No two have the same facility, product and recipe.
    Process {
        facility: FacilityId,
        product: ProductId,
        recipe: String,
        /// Its place among the case's bills; `None` if it makes from nothing.
        bill: Option<usize>,
    }
    unit_cost: Amount("cost variablecost productioncost")
        .format_2().by_scenario().default(0.0).warns_of_gaps()
        .money("per unit made")
        .sampled_as("production_cost").in_ampl("production_cost"),
    capacity: Limit("capacities cap maxcapacity")
        .format_2().by_scenario().default(f64::INFINITY)
        .quantity()
        .sampled_as("production_capacity").in_ampl("production_limit"),
    emissions: Amount("")
        .format_2().by_scenario().default(0.0)
        .emissions()
        .in_ampl("production_emissions"),
}

with_parameters! {
    Customer {
        identity: Identity,
        /// All that it gets comes from one site.
        is_single_sourced: bool,
    }
    demand: Amount("quantity qty")
        .by_all_keys().required().unstated(Zero).comes_in_orders()
        .quantity().enables(Trade)
        .sampled_as("demand").in_ampl("demand"),
    /// Absent where the demand must be met.
    shortage_cost: Amount("penalty penaltycost shortagepenalty shortfallcost stockoutcost lostsalescost")
        .by_all_keys()
        .money("per unit of demand that isn't met")
        .sampled_as("shortage_cost").in_ampl("shortage_cost"),
    price: Amount("sellingprice")
        .format_2().by_all_keys().default(0.0)
        .revenue("earned per unit delivered")
        .sampled_as("price").in_ampl("sales_price"),
}

with_parameters! {
    /// No two lanes share both ends and their mode, and none joins a site to itself.
    Lane {
        from: Site,
        to: Site,
        mode: String,
        standing: Standing,
        /// Its `distance`, or else that between its ends' coordinates. It is known wherever anything depends on it.
        length: Option<f64>,
    }
    /// Where this and `cost_per_distance` are both absent, the lane is closed.
    cost: Amount("unitcost freight freightcost rate transportcost transportationcost shippingcost")
        .by_all_keys().required().or("cost_per_distance", None)
        .money("per unit carried, over the whole lane").enables(Carriage)
        .sampled_as("freight_cost").in_ampl("freight"),
    /// The most that it carries of all products together.
    capacity: Limit("cap limit lanecapacity lanelimit maxcapacity maxflow")
        .by_scenario().default(f64::INFINITY)
        .quantity().on_failure(ZeroIfOriginLeaks)
        .in_ampl("lane_limit"),
    distance: Amount("dist km miles mileage distancekm distanceinkm distancemi distancemiles distanceinmiles")
        .format_2().fits_the_paper()
        .length().kept_in(CaseField::LaneLength),
    cost_per_distance: Amount("")
        .format_2().by_all_keys()
        .money("per unit carried and per unit of distance").per_length().enables(Carriage)
        .sampled_as("cost_per_distance").in_ampl("freight_per_distance"),
    max_distance: Limit("maximumdistance")
        .format_2().fits_the_paper().default(f64::INFINITY)
        .length(),
    /// Absent where it needs no contract.
    fixed_cost: Amount("contractcost")
        .format_2().by_period().or("min_flow", Some(0.0))
        .money("per period under contract")
        .in_ampl("lane_cost"),
    /// The least that it carries of all products together, while it is contracted.
    min_flow: Amount("minimumflow")
        .format_2().by_scenario().default(0.0)
        .requires(MinFlow).lost_on_failure()
        .in_ampl("min_flow"),
    emissions: Amount("")
        .format_2().by_all_keys().default(0.0)
        .emissions()
        .in_ampl("freight_emissions"),
    emissions_per_distance: Amount("")
        .format_2().by_all_keys().default(0.0)
        .emissions().per_length()
        .in_ampl("emissions_per_distance"),
}

macro_rules! has_identity {
    ($($site:ty),*) => {$(
        impl std::ops::Deref for $site {
            type Target = Identity;

            fn deref(&self) -> &Identity {
                &self.identity
            }
        }
    )*};
}
has_identity!(Supplier, Facility, Customer);

impl Standing {
    /// Whether the contract of a supplier or a lane is taken, where its status settles that.
    pub fn forced_contract(self) -> Option<bool> {
        match self {
            Self::Candidate => None,
            Self::Open | Self::Used => Some(true),
            Self::Closed => Some(false),
        }
    }
}

impl Supplier {
    /// A supplier that is closed needs a contract, which it can't have.
    pub fn needs_contract(&self) -> bool {
        self.fixed_cost.is_ever_stated() || self.standing == Standing::Closed
    }
}

impl Facility {
    pub fn sizes(&self) -> impl ExactSizeIterator<Item = SizeId> + Clone + use<> {
        self.size_range.clone().map(SizeId)
    }

    pub fn uses_up(&self, product: ProductId) -> bool {
        self.components.binary_search(&product).is_ok()
    }

    /// Whether it can have a product in stock.
    pub fn holds(&self, product: ProductId) -> bool {
        let amounts = [&self.max_stock, &self.min_stock, &self.initial_stock];
        self.holding_cost.peak(product).is_some() && amounts.iter().any(|amount| amount.peak(product) > Some(0.0))
    }

    pub fn holds_stock(&self) -> bool {
        self.holding_cost.is_ever_stated()
    }

    /// The most of a product that its limits let it keep.
    pub fn stock_room(&self, product: ProductId, when: When) -> f64 {
        if self.holding_cost.stated(product, when).is_none() {
            return 0.0;
        }
        self.max_stock.at(product, when).min(self.storage_capacity.during(when))
    }

    /// The capacity that a unit takes. A component takes none.
    pub fn counted_usage(&self, product: ProductId, when: When) -> f64 {
        if self.uses_up(product) {
            0.0
        } else {
            self.usage.at(product, when)
        }
    }
}

impl Customer {
    /// The demand where it has no shortage cost, and else 0.
    pub fn hard_demand(&self, product: ProductId, when: When) -> f64 {
        if self.shortage_cost.stated(product, when).is_some() {
            0.0
        } else {
            self.demand.at(product, when)
        }
    }
}

impl Lane {
    /// A lane that is shut is as if it weren't there, except that the facility at its end doesn't make what it ships.
    pub fn is_shut(&self) -> bool {
        self.standing == Standing::Closed || self.is_too_long()
    }

    pub fn needs_contract(&self) -> bool {
        self.fixed_cost.is_ever_stated() && !self.is_shut()
    }

    pub fn has_minimum(&self) -> bool {
        self.min_flow.is_ever_positive() && !self.is_shut()
    }

    pub fn is_too_long(&self) -> bool {
        self.length
            .is_some_and(|length| length > self.max_distance.during(When::default()))
    }

    /// The name of the first column that can't do without the lane's length.
    pub fn column_needing_length(&self) -> Option<&'static str> {
        if self.standing == Standing::Closed {
            return None;
        }
        for (column, value) in self.parameters() {
            if column.is_per_length() && value.is_ever_positive() {
                return Some(column.name);
            }
        }
        self.max_distance.any(f64::is_finite).then_some("max_distance")
    }

    /// Whether it is open to a product at any time.
    pub fn carries(&self, product: ProductId) -> bool {
        let is_priced = self.cost.peak(product).is_some() || self.cost_per_distance.peak(product).is_some();
        is_priced && !self.is_shut()
    }

    /// What carrying a unit costs; `None` where the lane is closed to it.
    pub fn freight(&self, product: ProductId, when: When) -> Option<f64> {
        if self.is_shut() {
            None
        } else {
            self.stated_freight(product, when)
        }
    }

    /// What carrying a unit would cost if the lane weren't shut.
    pub fn stated_freight(&self, product: ProductId, when: When) -> Option<f64> {
        let flat = self.cost.stated(product, when);
        let Some(rate) = self.cost_per_distance.stated(product, when) else {
            return flat;
        };
        Some(flat.unwrap_or(0.0) + rate * self.length.unwrap_or(0.0))
    }

    /// What carrying a unit emits.
    pub fn emitted(&self, product: ProductId, when: When) -> f64 {
        let rate = self.emissions_per_distance.at(product, when);
        self.emissions.at(product, when) + rate * self.length.unwrap_or(0.0)
    }
}
