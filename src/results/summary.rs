//! As much of a case as a report needs, so that a run folder can be reported without its case.

use serde::{Deserialize, Serialize};

use crate::case::{Case, Facility, Identity, Place, PlanePoint, Standing, Units, name_with_size};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    Supplier,
    Facility,
    Customer,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SiteSummary {
    pub name: String,
    pub role: Role,
    pub place: Option<Place>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub point: Option<PlanePoint>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_existing: bool,
    /// Empty unless it has several.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sizes: Vec<String>,
    /// Those of an existing site's sizes that it doesn't have today.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_sizes: Vec<String>,
    /// Its status leaves no choice but to have it open.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_forced: bool,
}

impl SiteSummary {
    /// `open_name` is one of [`Self::open_names`].
    pub fn is_resized_to(&self, open_name: &str) -> bool {
        self.other_sizes
            .iter()
            .any(|size| name_with_size(&self.name, size) == open_name)
    }

    /// What a row's `open` can call it: nothing, unless it is a facility.
    pub fn open_names(&self) -> Vec<String> {
        match self.role {
            Role::Facility if self.sizes.is_empty() => vec![self.name.clone()],
            _ => self.sizes.iter().map(|size| name_with_size(&self.name, size)).collect(),
        }
    }
}

/// As much of a case as a report needs.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct CaseSummary {
    pub name: String,
    /// Suppliers, facilities and then customers, each in input order.
    pub sites: Vec<SiteSummary>,
    /// Each arc's ends, as indices into `sites`.
    pub arcs: Vec<(usize, usize)>,
    /// Each scenario's name and probability.
    pub scenarios: Vec<(String, f64)>,
    /// Reports then speak of profit.
    #[serde(default)]
    pub has_prices: bool,
    /// Empty where the case names none, and in the first release's folders.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub products: Vec<String>,
    /// The names in periods.csv.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub periods: Vec<String>,
    /// Stock or an emissions limit ties the periods together, so that foresight can matter.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ties_periods: bool,
    /// From reading the case.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    #[serde(default, flatten)]
    pub units: Units,
}

impl CaseSummary {
    /// Whether its sites have `x` and `y`, and none a place on the globe.
    pub fn is_on_plane(&self) -> bool {
        self.sites.iter().any(|site| site.point.is_some()) && self.sites.iter().all(|site| site.place.is_none())
    }

    pub fn of(case: &Case) -> Self {
        let site = |it: &Identity, role| SiteSummary {
            name: it.name.clone(),
            role,
            place: it.place,
            point: it.point,
            is_existing: false,
            sizes: Vec::new(),
            other_sizes: Vec::new(),
            is_forced: false,
        };
        let sizes = |it: &Facility| {
            it.sizes()
                .filter(|_| it.sizes().len() > 1)
                .map(|size| case.sizes[size].name.clone())
                .collect()
        };
        let suppliers = case.suppliers.iter().map(|it| site(it, Role::Supplier));
        let facilities = case.facilities.iter().map(|it| SiteSummary {
            sizes: sizes(it),
            other_sizes: it
                .sizes()
                .filter(|&size| case.is_change_of_size(size))
                .map(|size| case.sizes[size].name.clone())
                .collect(),
            is_existing: it.is_existing,
            is_forced: it.standing == Standing::Open,
            ..site(it, Role::Facility)
        });
        let customers = case.customers.iter().map(|it| site(it, Role::Customer));
        Self {
            name: case.name.clone(),
            sites: suppliers.chain(facilities).chain(customers).collect(),
            arcs: case
                .lanes
                .iter()
                .map(|lane| (case.position(lane.from), case.position(lane.to)))
                .collect(),
            scenarios: case
                .scenarios
                .iter()
                .map(|scenario| (scenario.name.clone(), scenario.probability))
                .collect(),
            products: case.products.iter().filter(|name| !name.is_empty()).cloned().collect(),
            has_prices: case.has_prices(),
            periods: case
                .periods
                .iter()
                .filter(|_| case.names_periods())
                .map(|period| period.name.clone())
                .collect(),
            ties_periods: case.ties_periods(),
            warnings: case.warnings().to_vec(),
            units: case.units.clone(),
        }
    }
}
