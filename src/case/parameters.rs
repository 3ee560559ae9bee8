//! The table of parameters: every number that a case states of a site or a lane.
//!
//! An entry here is all that an input column needs. Reading, `tidy`, sampling, averaging and the AMPL
//! data follow from it, and a test holds the manual's table to it.

use super::column::Holds::{Amount, Chance, Limit, Ratio};
use super::column::Unstated::{Refused, Zero};
use super::column::{InputColumn, column};
use super::ids::Site;
use super::varying::Varying;

/// Declares a struct with some plain fields and a [`Varying`] for each parameter. A parameter's
/// field has its column's name, and is written `name: Holds("synonyms") .option() .option(),`.
macro_rules! with_parameters {
    (
        $(#[$doc:meta])*
        $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)* }
        $($(#[$meaning:meta])* $parameter:ident: $holds:ident($synonyms:literal) $(.$option:ident($($value:expr)?))*,)*
    ) => {
        $(#[$doc])*
        #[derive(Debug, Clone)]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $type,)*
            $($(#[$meaning])* pub $parameter: Varying,)*
        }

        impl $name {
            pub const PARAMETERS: &[InputColumn] =
                &[$(column(stringify!($parameter), $holds, $synonyms)$(.$option($($value)?))*,)*];

            /// `value` is asked for each parameter in turn.
            pub fn new($($field: $type,)* mut value: impl FnMut(&'static InputColumn) -> Varying) -> Self {
                let [$($parameter),*] = std::array::from_fn(|index| value(&Self::PARAMETERS[index]));
                Self { $($field,)* $($parameter,)* }
            }

            pub fn parameters(&self) -> impl Iterator<Item = (&'static InputColumn, &Varying)> {
                Self::PARAMETERS.iter().zip([$(&self.$parameter),*])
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

/// What the `status` column says of a facility.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Candidate,
    Open,
    Closed,
}

with_parameters! {
    Supplier {
        name: String,
        place: Option<Place>,
    }
    supply: Limit("supplies capacity maxsupply supplylimit available quantity qty")
        .by_both().unstated(Zero).lost_on_failure().sampled_as("supply").in_ampl("supply"),
    unit_cost: Amount("cost price unitprice purchasecost purchaseprice variablecost")
        .by_both().default(0.0).sampled_as("purchase_cost").in_ampl("price"),
    /// The chance that it delivers.
    reliability: Chance("").default(1.0),
}

with_parameters! {
    Facility {
        name: String,
        place: Option<Place>,
        kind: Option<String>,
        standing: Standing,
        /// It makes what it ships: the case has no suppliers, and no lane enters it.
        makes: bool,
    }
    fixed_cost: Amount("fixed investment investmentcost openingcost setupcost buildcost").required().unstated(Refused),
    capacity: Limit("capacities cap maxcapacity").by_scenario().required().unstated(Refused).in_ampl("capacity"),
    /// For each unit that enters.
    unit_cost: Amount("variablecost processingcost productioncost handlingcost")
        .by_both().default(0.0).sampled_as("processing_cost").in_ampl("processing_cost"),
    /// The capacity that a unit takes.
    usage: Ratio("capacityusage capacityuse").by_both().default(1.0).in_ampl("usage"),
    expansion_limit: Limit("maxexpansion expansioncapacity").by_scenario().default(0.0).in_ampl("expansion_limit"),
    expansion_cost: Amount("unitexpansioncost")
        .by_scenario().default(0.0).sampled_as("expansion_cost").in_ampl("expansion_cost"),
}

with_parameters! {
    Customer {
        name: String,
        place: Option<Place>,
    }
    demand: Amount("quantity qty").by_both().required().unstated(Zero).sampled_as("demand").in_ampl("demand"),
    /// Absent where the demand must be met.
    shortage_cost: Amount("penalty penaltycost shortagepenalty shortfallcost stockoutcost lostsalescost")
        .by_both().sampled_as("shortage_cost").in_ampl("shortage_cost"),
}

with_parameters! {
    /// A row of arcs.csv. No two share both ends, and none joins a site to itself.
    Lane {
        from: Site,
        to: Site,
    }
    /// Absent where the lane is closed.
    cost: Amount("unitcost freight freightcost rate transportcost transportationcost shippingcost")
        .by_both().required().sampled_as("freight_cost").in_ampl("freight"),
    /// Over all products.
    capacity: Limit("cap limit lanecapacity lanelimit maxcapacity maxflow")
        .by_scenario().default(f64::INFINITY).in_ampl("lane_limit"),
}
