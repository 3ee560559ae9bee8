//! What a recourse column stands for: the words that plans, model files and manifests share.

use std::collections::HashMap;

use super::names::Tokens;
use crate::case::{Case, CustomerId, FacilityId, Lane, LaneId, ProcessId, ProductId, Site, SizeId, Subject};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Ship(LaneId, ProductId),
    Make(ProcessId),
    /// The throughput at one of several sizes whose unit costs differ.
    Handle(SizeId, ProductId),
    Short(CustomerId, ProductId),
    /// A shortfall that is paid for and doesn't exist.
    Overpay(CustomerId, ProductId),
    Expand(FacilityId),
    /// The stock at the end of a period.
    Keep(FacilityId, ProductId),
    /// The initial stock, as it enters the first period.
    Inherit(FacilityId, ProductId),
    /// The stock that a failure destroys.
    Lose(FacilityId, ProductId),
}

impl Activity {
    /// The start of its name in a model file, its word in a legend, and what it is about.
    /// Stored manifests rely on the legend's words.
    fn parts(self) -> (&'static str, &'static str, Subject, Option<ProductId>) {
        match self {
            Self::Ship(lane, product) => ("ship", "flow", lane.into(), Some(product)),
            Self::Make(process) => ("make", "production", process.into(), None),
            Self::Handle(size, product) => ("handle", "throughput", size.into(), Some(product)),
            Self::Overpay(customer, product) => ("overpay", "overpayment", customer.into(), Some(product)),
            Self::Short(customer, product) => ("short", "shortfall", customer.into(), Some(product)),
            Self::Expand(facility) => ("add", "expansion", facility.into(), None),
            Self::Keep(facility, product) => ("stock", "stock", facility.into(), Some(product)),
            Self::Inherit(facility, product) => ("initial", "initial_stock", facility.into(), Some(product)),
            Self::Lose(facility, product) => ("lose", "lost_stock", facility.into(), Some(product)),
        }
    }

    fn from_legend(case: &Case, word: &str, subject: Subject, product: Option<ProductId>) -> Option<Self> {
        Some(match (word, subject, product) {
            ("flow", Subject::Lane(lane), Some(product)) => Self::Ship(lane, product),
            ("production", Subject::Process(id), Some(product)) if case.processes[id].product == product => {
                Self::Make(id)
            }
            ("throughput", Subject::Size(size), Some(product)) => Self::Handle(size, product),
            ("overpayment", Subject::Site(Site::Customer(customer)), Some(product)) => Self::Overpay(customer, product),
            ("shortfall", Subject::Site(Site::Customer(customer)), Some(product)) => Self::Short(customer, product),
            ("expansion", Subject::Site(Site::Facility(facility)), None) => Self::Expand(facility),
            ("stock", Subject::Site(Site::Facility(id)), Some(product)) => Self::Keep(id, product),
            ("initial_stock", Subject::Site(Site::Facility(id)), Some(product)) => Self::Inherit(id, product),
            ("lost_stock", Subject::Site(Site::Facility(id)), Some(product)) => Self::Lose(id, product),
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

/// A model's activities, in the order of its columns. The flows come first, and are nearly all that there are.
#[derive(Default)]
pub struct Activities {
    /// The lane and the product of each, in a third of the memory.
    flows: Vec<[u32; 2]>,
    others: Vec<Activity>,
}

impl Activities {
    pub fn push(&mut self, activity: Activity) {
        match activity {
            Activity::Ship(lane, product) if self.others.is_empty() => {
                self.flows.push([lane.0 as u32, product.0 as u32])
            }
            other => self.others.push(other),
        }
    }

    pub fn len(&self) -> usize {
        self.flows.len() + self.others.len()
    }

    pub fn at(&self, column: usize) -> Activity {
        match self.flows.get(column) {
            Some(&[lane, product]) => Activity::Ship(LaneId(lane as usize), ProductId(product as usize)),
            None => self.others[column - self.flows.len()],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Activity> {
        (0..self.len()).map(|column| self.at(column))
    }
}

/// Whether a model has a column for a product on a lane.
pub(super) fn has_flow(case: &Case, lane: &Lane, product: ProductId, sends_unwanted: bool) -> bool {
    let is_refused = |customer: CustomerId| case.customers[customer].demand.peak(product) == Some(0.0);
    (sends_unwanted || !lane.to.customer().is_some_and(is_refused)) && lane.carries(product)
}

/// Finds the activities that a stored legend lists.
pub struct LegendReader<'a> {
    /// Sites of different roles may share a name, and so may the lanes between them.
    subjects: HashMap<Vec<&'a str>, Vec<Subject>>,
    products: HashMap<&'a str, ProductId>,
    case: &'a Case,
    caps_deliveries: bool,
    /// A legend lists flows by lane and then by product, which tells such lanes apart.
    last_flow: Option<(LaneId, ProductId)>,
}

impl<'a> LegendReader<'a> {
    pub fn new(case: &'a Case) -> Self {
        let mut subjects: HashMap<_, Vec<_>> = HashMap::new();
        let of_facilities = case
            .sizes
            .keys()
            .map(Subject::Size)
            .chain(case.processes.keys().map(Subject::Process));
        for subject in case
            .sites()
            .map(Subject::Site)
            .chain(case.lanes.keys().map(Subject::Lane))
            .chain(of_facilities)
        {
            subjects
                .entry(case.names_of(subject).collect())
                .or_default()
                .push(subject);
        }
        let products = case
            .products
            .iter_enumerated()
            .map(|(product, name)| (name.as_str(), product))
            .collect();
        Self {
            subjects,
            products,
            case,
            caps_deliveries: case.caps_deliveries(),
            last_flow: None,
        }
    }

    /// The entries from here on are of another period.
    pub fn start_again(&mut self) {
        self.last_flow = None;
    }

    /// The next entry's activity; `None` if the case has no such thing.
    pub fn read(&mut self, entry: &[&str]) -> Option<Activity> {
        let case = self.case;
        let (word, names) = entry.split_first()?;
        let with_product = names
            .split_last()
            .and_then(|(last, rest)| Some((rest, Some(*self.products.get(last)?))));
        let mut candidates = with_product
            .into_iter()
            .chain([(names, None)])
            .flat_map(|(names, product)| {
                let subjects = self.subjects.get(names).into_iter().flatten();
                subjects.filter_map(move |&subject| Activity::from_legend(case, word, subject, product))
            });
        let could_be_next = |activity: &Activity| match *activity {
            Activity::Ship(lane, product) => {
                Some((lane, product)) > self.last_flow
                    && has_flow(case, &case.lanes[lane], product, !self.caps_deliveries)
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
