//! What a recourse column stands for: the words that plans, model files and manifests share.

use std::collections::HashMap;

use super::names::Tokens;
use crate::case::{Case, CustomerId, FacilityId, LaneId, ProductId, Site, Subject};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Ship(LaneId, ProductId),
    Make(FacilityId, ProductId),
    Short(CustomerId, ProductId),
    Expand(FacilityId),
}

impl Activity {
    /// The start of its name in a model file, its word in a legend, and what it is about.
    /// Stored manifests rely on the legend's words.
    fn parts(self) -> (&'static str, &'static str, Subject, Option<ProductId>) {
        match self {
            Self::Ship(lane, product) => ("ship", "flow", lane.into(), Some(product)),
            Self::Make(facility, product) => ("make", "production", facility.into(), Some(product)),
            Self::Short(customer, product) => ("short", "shortfall", customer.into(), Some(product)),
            Self::Expand(facility) => ("add", "expansion", facility.into(), None),
        }
    }

    fn from_legend(word: &str, subject: Subject, product: Option<ProductId>) -> Option<Self> {
        Some(match (word, subject, product) {
            ("flow", Subject::Lane(lane), Some(product)) => Self::Ship(lane, product),
            ("production", Subject::Site(Site::Facility(facility)), Some(product)) => Self::Make(facility, product),
            ("shortfall", Subject::Site(Site::Customer(customer)), Some(product)) => Self::Short(customer, product),
            ("expansion", Subject::Site(Site::Facility(facility)), None) => Self::Expand(facility),
            _ => return None,
        })
    }

    pub(super) fn name(self, tokens: &Tokens) -> String {
        let (prefix, _, subject, product) = self.parts();
        tokens.name(prefix, subject, product)
    }

    pub fn legend(self, case: &Case) -> Vec<&str> {
        let (_, word, subject, product) = self.parts();
        case.legend(word, subject, product)
    }
}

/// Finds the activities that a stored legend lists.
pub struct LegendReader<'a> {
    /// Sites of different roles may share a name, and so may the lanes between them.
    subjects: HashMap<Vec<&'a str>, Vec<Subject>>,
    products: HashMap<&'a str, ProductId>,
    case: &'a Case,
    /// A legend lists flows by lane and then by product, which tells such lanes apart.
    last_flow: Option<(LaneId, ProductId)>,
}

impl<'a> LegendReader<'a> {
    pub fn new(case: &'a Case) -> Self {
        let mut subjects: HashMap<_, Vec<_>> = HashMap::new();
        for subject in case.sites().map(Subject::Site).chain(case.lanes.keys().map(Subject::Lane)) {
            subjects.entry(case.names_of(subject).collect()).or_default().push(subject);
        }
        let products = case.products.iter_enumerated().map(|(product, name)| (name.as_str(), product)).collect();
        Self { subjects, products, case, last_flow: None }
    }

    /// The next entry's activity; `None` if the case has no such thing.
    pub fn read(&mut self, entry: &[&str]) -> Option<Activity> {
        let (word, names) = entry.split_first()?;
        let with_product = names.split_last().and_then(|(last, rest)| Some((rest, Some(*self.products.get(last)?))));
        let mut candidates = with_product.into_iter().chain([(names, None)]).flat_map(|(names, product)| {
            let subjects = self.subjects.get(names).into_iter().flatten();
            subjects.filter_map(move |&subject| Activity::from_legend(word, subject, product))
        });
        let could_be_next = |activity: &Activity| match *activity {
            Activity::Ship(lane, product) => {
                Some((lane, product)) > self.last_flow && self.case.lanes[lane].cost.peak(product).is_some()
            }
            _ => true,
        };
        let activity = candidates.find(could_be_next)?;
        drop(candidates);
        if let Activity::Ship(lane, product) = activity {
            self.last_flow = Some((lane, product));
        }
        Some(activity)
    }
}
