//! What a recourse column stands for: the words that plans, model files and manifests share.

use super::names::Tokens;
use super::state::{State, StatePart};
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
    /// A column of a state that is carried between periods.
    Carry(State, StatePart),
    /// A facility's load at one size, with its pooled stock planned for the level of this rank.
    Pool(SizeId, usize),
    /// What a service level lacks, and pays its penalty for.
    Lack(usize),
    /// What counts toward a service level, of the deliveries to a customer that may take more than its demand.
    Count(usize, CustomerId, ProductId),
}

/// The parts of a column's name, and of its entry in a legend.
struct Naming {
    /// The start of its name in a model file.
    prefix: &'static str,
    /// The first word of its entry. Stored manifests rely on it.
    legend: &'static str,
    subject: Subject,
    product: Option<ProductId>,
}

impl Activity {
    fn naming(self) -> Naming {
        let ((prefix, legend), subject, product) = match self {
            Self::Ship(lane, product) => (("ship", "flow"), lane.into(), Some(product)),
            Self::Make(process) => (("make", "production"), process.into(), None),
            Self::Handle(size, product) => (("handle", "throughput"), size.into(), Some(product)),
            Self::Overpay(customer, product) => (("overpay", "overpayment"), customer.into(), Some(product)),
            Self::Short(customer, product) => (("short", "shortfall"), customer.into(), Some(product)),
            Self::Expand(facility) => (("add", "expansion"), facility.into(), None),
            Self::Carry(state, part) => (state.words(part), state.facility().into(), Some(state.product())),
            Self::Pool(size, rank) => (("load", "pooled_load"), Subject::Level(size, rank), None),
            Self::Lack(level) => (("lack", "service_lack"), Subject::Service(level), None),
            Self::Count(level, customer, product) => {
                (("count", "counted"), Subject::Served(level, customer), Some(product))
            }
        };
        Naming {
            prefix,
            legend,
            subject,
            product,
        }
    }

    /// The activity that has this word, subject and product in a legend, if there is one.
    pub(super) fn from_legend(case: &Case, word: &str, subject: Subject, product: Option<ProductId>) -> Option<Self> {
        let activity = match (word, subject, product) {
            ("flow", Subject::Lane(lane), Some(product)) => Self::Ship(lane, product),
            ("production", Subject::Process(id), Some(product)) if case.processes[id].product == product => {
                Self::Make(id)
            }
            ("throughput", Subject::Size(size), Some(product)) => Self::Handle(size, product),
            ("overpayment", Subject::Site(Site::Customer(customer)), Some(product)) => Self::Overpay(customer, product),
            ("shortfall", Subject::Site(Site::Customer(customer)), Some(product)) => Self::Short(customer, product),
            ("expansion", Subject::Site(Site::Facility(facility)), None) => Self::Expand(facility),
            ("service_lack", Subject::Service(level), None) => Self::Lack(level),
            // A legend doesn't say which level these are of, and no plan keeps them.
            ("pooled_load", Subject::Size(size), None) => Self::Pool(size, 0),
            ("counted", Subject::Site(Site::Customer(customer)), Some(product)) => Self::Count(0, customer, product),
            _ => {
                let (state, part) = State::from_legend(word, subject, product?)?;
                Self::Carry(state, part)
            }
        };
        Some(activity)
    }

    pub(super) fn name(self, tokens: &Tokens) -> String {
        let naming = self.naming();
        tokens.name(naming.prefix, naming.subject, naming.product)
    }

    pub fn legend(self, case: &Case) -> Vec<&str> {
        let naming = self.naming();
        case.legend(naming.legend, naming.subject, naming.product)
    }
}

/// A model's activities, in the order of its columns. The flows come first, and are nearly all that there are.
#[derive(Default)]
pub struct Activities {
    /// The lane and the product of each flow, which take far less memory than an [`Activity`].
    flows: Vec<[u32; 2]>,
    others: Vec<Activity>,
}

impl Activities {
    pub fn push(&mut self, activity: Activity) {
        match activity {
            Activity::Ship(LaneId(lane), ProductId(product)) if self.others.is_empty() => {
                self.flows.push([lane as u32, product as u32]);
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
    let never_wants_it = |customer: CustomerId| !case.customers[customer].ever_takes(product);
    let may_be_sent = sends_unwanted || !lane.to.customer().is_some_and(never_wants_it);
    may_be_sent && lane.carries(product) && !case.is_off_route(lane, product)
}
