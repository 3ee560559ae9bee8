//! The table of parameters: every number that a case states of a product, a site, a size, a process or a lane.
//!
//! An entry here is all that an input column needs. Reading, what-ifs, `tidy`, sampling, averaging and the AMPL
//! data follow from its attributes, which [`InputColumn`] explains. A test holds the manual's table to it.

use std::ops::Range;
use std::sync::Arc;

use super::column::Enables::{Carriage, Stock, Trade};
use super::column::Holds::{Amount, Chance, Count, Flag, Label, Limit, Positive, Ratio, SignedAmount, Usage};
use super::column::OnFailure::{StatesOutage, ZeroIfOriginLeaks};
use super::column::Unstated::{Refused, Zero};
use super::column::{CaseField, InputColumn, column};
use super::identity::{Identity, Standing};
use super::ids::{FacilityId, LaneId, ProductId, Site, When};
use super::rate_cards::CardRates;
use super::requirement::Requirement::{MinFlow, MinStock, MinSupply, MinThroughput, StockLimits};
use super::varying::Varying;
use super::words::{Measure, Words};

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
            pub words: Words,
        }

        impl $name {
            pub const PARAMETERS: &[InputColumn] =
                &[$(column(stringify!($parameter), $holds, $synonyms)$(.$option($($value),*))*,)*];

            /// `value` is asked for each parameter in turn.
            #[allow(clippy::too_many_arguments, reason = "it takes each plain field, as a struct's literal would")]
            pub fn new($($field: $type,)* mut value: impl FnMut(&'static InputColumn) -> Varying) -> Self {
                let [$($parameter),*] = std::array::from_fn(|index| value(&Self::PARAMETERS[index]));
                Self { $($field,)* $($parameter,)* words: Words::default() }
            }

            pub fn parameters(&self) -> impl Iterator<Item = (&'static InputColumn, &Varying)> {
                Self::PARAMETERS.iter().zip([$(&self.$parameter),*])
            }

            pub fn parameter(&self, name: &str) -> Option<&Varying> {
                match name {
                    $(stringify!($parameter) => Some(&self.$parameter),)*
                    _ => None,
                }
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
                Self { $($field: self.$field.clone(),)* $($parameter,)* words: self.words.clone() }
            }
        }
    };
}

with_parameters! {
    /// What one unit of each product is like. A measure is absent where products.csv doesn't state it.
    Measures {}
    weight: Amount("unitweight")
        .format_3().fits_the_paper().by_product(),
    volume: Amount("unitvolume cube")
        .format_3().fits_the_paper().by_product(),
    value: Amount("unitvalue")
        .format_3().fits_the_paper().by_product()
        .money("as the value of a unit, for duty and for the cost of holding it"),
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
    /// Below 0 for a gate fee.
    unit_cost: SignedAmount("cost price unitprice purchasecost purchaseprice variablecost")
        .formerly(Amount).by_all_keys().default(0.0).warns_of_gaps()
        .money("per unit bought").booked()
        .sampled_as("purchase_cost").in_ampl("price"),
    /// The chance that it lasts through a period, having lasted so far.
    reliability: Chance("")
        .by_period().default(1.0),
    /// Absent where it needs no contract.
    fixed_cost: Amount("contractcost")
        .format_2().by_period()
        .money("per period under contract").booked()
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
    /// The chance that it works in a period, having been down by chance in the one before.
    recovery: Chance("")
        .format_3().by_period().default(0.0),
    /// The least that it ships of each product, while it works and has any contract that it needs.
    min_supply: Amount("minimumsupply")
        .format_3().by_all_keys().default(0.0)
        .quantity().requires(MinSupply).lost_on_failure()
        .sampled_as("min_supply").in_ampl("min_supply"),
}

/// What the bills, the lanes and the demand make of a facility.
#[derive(Debug, Clone, Default)]
pub struct FacilityTies {
    /// The products that its processes use up, ascending. They are no part of its throughput.
    pub components: Vec<ProductId>,
    /// The products that its processes give off, ascending. What is given off is no part of its throughput either.
    pub by_products: Vec<ProductId>,
    /// The lanes into it that aren't shut, and that have a lag or goods in transit.
    pub awaited_lanes: Vec<LaneId>,
    /// The highest level that its pooled stock can be planned for in each period. It is empty without a pooled cost.
    pub top_levels: Vec<f64>,
}

with_parameters! {
    Facility {
        identity: Identity,
        standing: Standing,
        /// The facility is there already, so that not keeping it is closing it.
        is_existing: bool,
        /// Its sizes among those of the case. It has at least one.
        size_range: Range<usize>,
        /// What follows for it from the rest of the case.
        ties: FacilityTies,
    }
    /// The capacity that a unit takes.
    usage: Usage("capacityusage capacityuse")
        .formerly(Ratio).by_all_keys().default(1.0)
        .of_throughput()
        .in_ampl("usage"),
    expansion_limit: Limit("maxexpansion expansioncapacity")
        .by_scenario().default(0.0)
        .quantity().lost_on_failure()
        .in_ampl("expansion_limit"),
    expansion_cost: Amount("unitexpansioncost")
        .by_scenario().default(0.0)
        .money("per unit of extra capacity; a lump sum needs a size").booked_if_alone()
        .sampled_as("expansion_cost").in_ampl("expansion_cost"),
    /// 0 unless the facility is existing.
    closing_cost: SignedAmount("exitcost")
        .format_2().by_period().describes_site().default(0.0)
        .money("once, if the site is closed").booked_if_alone().needs_existing_site()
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
        .money("per unit in stock at the end of a period").booked_if_alone().enables(Stock)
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
    /// The storage capacity that a unit takes.
    storage_usage: Usage("")
        .format_3().by_product().default(1.0)
        .in_ampl("storage_usage"),
    /// As [`Supplier::recovery`].
    recovery: Chance("")
        .format_3().by_period().default(0.0),
    /// How often its stock turns over in a year, which says how long a unit lies there.
    turns: Positive("inventoryturns stockturns")
        .format_3().by_product().by_period().default(f64::INFINITY)
        .of_throughput().times("value").booked_if_alone(),
    pooled_cost: Amount("")
        .format_3().by_period().default(0.0)
        .money("per period, times the square root of the throughput").booked_if_alone()
        .in_ampl("pooled_cost"),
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
        .money("per period that the site is open").booked(),
    opening_cost: Amount("")
        .format_2().former_synonym_of("fixed_cost").fits_the_paper().by_size().by_period().default(0.0)
        .money("once, when the site opens").booked()
        .in_ampl("opening_cost"),
    capacity: Limit("capacities cap maxcapacity")
        .by_size().by_scenario().required().unstated(Refused)
        .quantity().lost_on_failure()
        .in_ampl("capacity"),
    unit_cost: Amount("variablecost processingcost productioncost handlingcost")
        .by_size().by_all_keys().default(0.0).warns_of_gaps()
        .money("per unit of throughput").booked().of_throughput()
        .sampled_as("processing_cost").in_ampl("processing_cost"),
    min_throughput: Amount("minimumthroughput")
        .format_2().by_size().by_scenario().default(0.0)
        .requires(MinThroughput).lost_on_failure()
        .in_ampl("min_throughput"),
    fixed_emissions: Amount("")
        .format_2().by_size().by_period().default(0.0)
        .emissions()
        .in_ampl("fixed_emissions"),
    /// Absent where an open site can't change to this size.
    resize_cost: Amount("")
        .format_3().by_size().by_period()
        .money("once, when an open site changes to the size").booked()
        .in_ampl("resize_cost"),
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
        .money("per unit made").booked()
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
        /// The demand as the tables state it, where `demand` has been multiplied by a `demand_factor`.
        unscaled_demand: Option<Varying>,
    }
    demand: Amount("quantity qty")
        .by_all_keys().required().unstated(Zero).or("max_demand", Some(0.0)).comes_in_orders()
        .quantity().enables(Trade)
        .sampled_as("demand").in_ampl("demand"),
    /// Absent where the demand must be met.
    shortage_cost: Amount("penalty penaltycost shortagepenalty shortfallcost stockoutcost lostsalescost")
        .by_all_keys()
        .money("per unit of demand that isn't met")
        .sampled_as("shortage_cost").in_ampl("shortage_cost"),
    /// Below 0 for the cost of disposal.
    price: SignedAmount("sellingprice")
        .formerly(Amount).format_2().by_all_keys().default(0.0)
        .revenue("earned per unit delivered")
        .sampled_as("price").in_ampl("sales_price"),
    /// The most that it takes, where that is above its demand.
    max_demand: Limit("maximumdemand")
        .format_3().by_all_keys().default(0.0)
        .quantity().enables(Trade)
        .sampled_as("max_demand").in_ampl("max_demand"),
    /// [`Case::settle`](super::Case::settle) multiplies the demand by it, so no model needs it.
    demand_factor: Ratio("")
        .format_3().by_all_keys().default(1.0),
}

with_parameters! {
    /// No two lanes share both ends and their mode, and none joins a site to itself.
    Lane {
        from: Site,
        to: Site,
        mode: Box<str>,
        standing: Standing,
        /// Its `distance`, or else that between its ends' coordinates. It is known wherever anything depends on it.
        length: Option<f64>,
        /// `None` where all of them have their defaults. Most lanes have none, and the lanes of a group share theirs.
        stated_terms: Option<Arc<LaneTerms>>,
        /// What its rate cards charge, if it has any.
        card_rates: Option<Arc<CardRates>>,
        /// For its origin and for its destination, whether a row that names that very site gives it a price for the whole way.
        is_quoted_for: [bool; 2],
    }
    /// Where this and all its alternatives are absent, the lane is closed.
    cost: Amount("unitcost freight freightcost rate transportcost transportationcost shippingcost")
        .by_all_keys().required()
        .or("cost_per_distance cost_per_weight cost_per_weight_distance rate_card", None)
        .money("per unit carried, over the whole lane").booked().enables(Carriage)
        .sampled_as("freight_cost").in_ampl("freight"),
    /// The most that it carries of all products together, each weighted by its `usage`.
    capacity: Limit("cap limit lanecapacity lanelimit maxcapacity maxflow")
        .by_scenario().default(f64::INFINITY)
        .quantity().on_failure(ZeroIfOriginLeaks)
        .in_ampl("lane_limit"),
    distance: Amount("dist km miles mileage distancekm distanceinkm distancemi distancemiles distanceinmiles")
        .format_2().fits_the_paper()
        .length().kept_in(CaseField::LaneLength),
    cost_per_distance: Amount("")
        .format_2().by_all_keys()
        .money("per unit carried and per unit of distance").booked().per_length().enables(Carriage)
        .sampled_as("cost_per_distance").in_ampl("freight_per_distance"),
    max_distance: Limit("maximumdistance")
        .format_2().fits_the_paper().default(f64::INFINITY)
        .length(),
    /// Absent where it needs no contract.
    fixed_cost: Amount("contractcost")
        .format_2().by_period().or("min_flow", Some(0.0))
        .money("per period under contract").booked()
        .in_ampl("lane_cost"),
    /// The least that it carries while it is contracted, counted as its capacity is.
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

with_parameters! {
    /// A lane's further parameters.
    LaneTerms {}
    cost_per_weight: Amount("")
        .format_3().by_all_keys()
        .money("per unit of weight carried, over the whole lane").booked().enables(Carriage)
        .times("weight").sampled_as("cost_per_weight"),
    cost_per_weight_distance: Amount("")
        .format_3().by_all_keys()
        .money("per unit of weight carried and per unit of distance").booked().per_length().enables(Carriage)
        .times("weight").sampled_as("cost_per_weight_distance"),
    /// The place among the case's labels of the names of its cards, joined by `|`.
    rate_card: Label("ratecards")
        .format_3().by_product()
        .booked().enables(Carriage),
    shipment_weight: Positive("")
        .format_3().by_product(),
    /// What the cards' charges are multiplied by.
    rate_factor: Ratio("")
        .format_3().by_scenario().default(1.0)
        .sampled_as("rate_factor"),
    duty_rate: Ratio("")
        .format_3().by_all_keys().default(0.0)
        .booked_if_alone()
        .times("value").sampled_as("duty_rate"),
    /// Absent where the duty is on the product's value.
    customs_value: Amount("")
        .format_3().by_all_keys()
        .money("as the value of a unit that duty is paid on")
        .sampled_as("customs_value"),
    transit_days: Amount("")
        .format_3()
        .booked_if_alone(),
    /// The distance that goods cover in a day.
    speed: Positive("")
        .format_3()
        .booked_if_alone(),
    /// What a unit takes of the lane's capacity, and counts toward its minimum.
    usage: Usage("")
        .format_3().by_product().default(1.0)
        .in_ampl("lane_usage"),
    /// Goods arrive this many periods after they leave.
    lag: Count("")
        .format_3().default(0.0)
        .in_ampl("lag"),
    /// What is on its way at the start, by the period in which it arrives.
    in_transit: Amount("")
        .format_3().by_product().by_period().default(0.0)
        .quantity()
        .in_ampl("in_transit"),
}

impl Measures {
    /// `None` where products.csv doesn't state it.
    pub fn of(&self, measure: Measure, product: ProductId) -> Option<f64> {
        let table = match measure {
            Measure::Weight => &self.weight,
            Measure::Volume => &self.volume,
        };
        table.stated(product, When::default())
    }
}
