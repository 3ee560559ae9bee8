//! The table of parameters: every number that a case states of a site, a size, a process or a lane.
//!
//! An entry here is all that an input column needs. Reading, `tidy`, sampling, averaging and the AMPL
//! data follow from it, and a test holds the manual's table to it.

use std::ops::Range;

use super::column::Holds::{Amount, Chance, Flag, Limit, Ratio, SignedAmount};
use super::column::Unstated::{Refused, Zero};
use super::column::{InputColumn, column};
use super::ids::{FacilityId, ProductId, Site, SizeId, When};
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

            /// The same with each parameter replaced.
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
    /// Of each product.
    supply: Limit("supplies capacity maxsupply supplylimit available quantity qty")
        .quantity().by_both().unstated(Zero).or("total_supply", Some(f64::INFINITY))
        .lost_on_failure().sampled_as("supply").in_ampl("supply"),
    unit_cost: Amount("cost price unitprice purchasecost purchaseprice variablecost")
        .money("per unit bought")
        .by_both().default(0.0).sampled_as("purchase_cost").in_ampl("price"),
    /// The chance that it lasts through a period, having lasted so far.
    reliability: Chance("").by_period().default(1.0),
    /// Absent where it needs no contract.
    fixed_cost: Amount("contractcost").format_2().money("per period under contract")
        .by_period().in_ampl("contract_cost"),
    total_supply: Limit("")
        .quantity().format_2().by_scenario().default(f64::INFINITY).sampled_as("total_supply").in_ampl("total_supply"),
    emissions: Amount("").format_2().by_both().default(0.0).in_ampl("purchase_emissions"),
    /// 1 where it fails for certain, and 0 where it works again. Where it is absent, it stays as in the period before.
    down: Flag("").format_3().by_scenario(),
}

with_parameters! {
    Facility {
        identity: Identity,
        standing: Standing,
        /// It is there already, so that not keeping it is closing it.
        is_existing: bool,
        /// Never empty.
        size_range: Range<usize>,
        /// The products that its processes use up, ascending. They are no part of its throughput.
        components: Vec<ProductId>,
    }
    /// The capacity that a unit takes.
    usage: Ratio("capacityusage capacityuse").by_both().default(1.0).in_ampl("usage"),
    expansion_limit: Limit("maxexpansion expansioncapacity")
        .quantity().by_scenario().default(0.0).lost_on_failure().in_ampl("expansion_limit"),
    expansion_cost: Amount("unitexpansioncost")
        .money("per unit of extra capacity; a lump sum needs a size")
        .by_scenario().default(0.0).sampled_as("expansion_cost").in_ampl("expansion_cost"),
    /// 0 unless it is existing.
    closing_cost: SignedAmount("")
        .format_2().money("once, if the site is closed")
        .by_period().describes_site().default(0.0).in_ampl("closing_cost"),
    product_capacity: Limit("").format_2().by_both().default(f64::INFINITY).in_ampl("product_capacity"),
    /// As for a supplier.
    reliability: Chance("").format_2().by_period().default(1.0),
    /// As for a supplier. It is how a sample keeps a drawn failure of a facility with stock.
    down: Flag("").format_2().by_scenario(),
    /// For each unit of throughput.
    emissions: Amount("").format_2().by_both().default(0.0).in_ampl("processing_emissions"),
    /// Absent for a product that it can't hold.
    holding_cost: Amount("").format_2().money("per unit in stock at the end of a period")
        .by_both().sampled_as("holding_cost").in_ampl("holding_cost"),
    max_stock: Limit("maximumstock").quantity().format_2().by_both().default(f64::INFINITY).in_ampl("max_stock"),
    min_stock: Amount("minimumstock").format_2().by_both().default(0.0).lost_on_failure().in_ampl("min_stock"),
    initial_stock: Amount("").quantity().format_2().by_product().default(0.0).in_ampl("initial_stock"),
    /// Over all products.
    storage_capacity: Limit("").quantity().format_2().by_scenario().default(f64::INFINITY).in_ampl("storage_capacity"),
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
        .money("per period that the site is open")
        .by_size().by_period().required().unstated(Refused).or("opening_cost", Some(0.0)),
    opening_cost: Amount("").format_2().money("once, when the site opens")
        .by_size().by_period().default(0.0).in_ampl("opening_cost"),
    capacity: Limit("capacities cap maxcapacity")
        .quantity().by_size().by_scenario().required().unstated(Refused).lost_on_failure().in_ampl("capacity"),
    /// For each unit of throughput.
    unit_cost: Amount("variablecost processingcost productioncost handlingcost")
        .money("per unit of throughput")
        .by_size().by_both().default(0.0).sampled_as("processing_cost").in_ampl("processing_cost"),
    min_throughput: Amount("minimumthroughput")
        .format_2().by_size().by_scenario().default(0.0).lost_on_failure().in_ampl("min_throughput"),
    fixed_emissions: Amount("").format_2().by_size().by_period().default(0.0).in_ampl("fixed_emissions"),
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
        .format_2().money("per unit made")
        .by_scenario().default(0.0).sampled_as("production_cost").in_ampl("production_cost"),
    capacity: Limit("capacities cap maxcapacity")
        .quantity().format_2().by_scenario().default(f64::INFINITY).sampled_as("production_capacity").in_ampl("production_limit"),
    emissions: Amount("").format_2().by_scenario().default(0.0).in_ampl("production_emissions"),
}

with_parameters! {
    Customer {
        identity: Identity,
        /// All that it gets comes from one site.
        is_single_sourced: bool,
    }
    demand: Amount("quantity qty").quantity().by_both().required().unstated(Zero).sampled_as("demand").in_ampl("demand"),
    /// Absent where the demand must be met.
    shortage_cost: Amount("penalty penaltycost shortagepenalty shortfallcost stockoutcost lostsalescost")
        .money("per unit of demand that isn't met")
        .by_both().sampled_as("shortage_cost").in_ampl("shortage_cost"),
    /// Earned on each unit that is delivered.
    price: Amount("sellingprice").format_2().money("earned per unit delivered")
        .by_both().default(0.0).sampled_as("price").in_ampl("sales_price"),
}

with_parameters! {
    /// No two share both ends and their mode, and none joins a site to itself.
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
        .money("per unit carried, over the whole lane")
        .by_both().required().or("cost_per_distance", None).sampled_as("freight_cost").in_ampl("freight"),
    /// Over all products.
    capacity: Limit("cap limit lanecapacity lanelimit maxcapacity maxflow")
        .quantity().by_scenario().default(f64::INFINITY).in_ampl("lane_limit"),
    distance: Amount("dist km miles mileage distancekm distanceinkm distancemi distancemiles distanceinmiles").format_2(),
    cost_per_distance: Amount("")
        .format_2().money("per unit carried and per unit of distance")
        .by_both().sampled_as("cost_per_distance").in_ampl("freight_per_distance"),
    max_distance: Limit("maximumdistance").format_2().default(f64::INFINITY),
    /// Absent where it needs no contract.
    fixed_cost: Amount("contractcost").format_2().money("per period under contract")
        .by_period().or("min_flow", Some(0.0)).in_ampl("lane_cost"),
    /// Over all products, while it is contracted.
    min_flow: Amount("minimumflow").format_2().by_scenario().default(0.0).lost_on_failure().in_ampl("min_flow"),
    emissions: Amount("").format_2().by_both().default(0.0).in_ampl("freight_emissions"),
    emissions_per_distance: Amount("").format_2().by_both().default(0.0).in_ampl("emissions_per_distance"),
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
    /// One that is closed needs a contract that it can't have.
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
        let limit = || self.max_stock.at(product, when).min(self.storage_capacity.during(when));
        self.holding_cost.stated(product, when).map_or(0.0, |_| limit())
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

    /// Whether it is open to a product at any time.
    pub fn carries(&self, product: ProductId) -> bool {
        (self.cost.peak(product).is_some() || self.cost_per_distance.peak(product).is_some()) && !self.is_shut()
    }

    /// What carrying a unit costs; `None` where the lane is closed to it.
    pub fn freight(&self, product: ProductId, when: When) -> Option<f64> {
        if self.is_shut() {
            None
        } else {
            self.stated_freight(product, when)
        }
    }

    /// The same whether or not the lane is shut.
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
