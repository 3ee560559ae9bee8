//! A stored legend's entries → the activities that they stand for.

use std::collections::HashMap;

use super::activity::{Activity, has_flow};
use crate::case::{Case, LaneId, ProductId, Subject};

pub struct LegendReader<'a> {
    /// The subjects that have each list of names. Sites of different roles may share a name, and so may the lanes
    /// between them.
    subjects: HashMap<Vec<&'a str>, Vec<Subject>>,
    products: HashMap<&'a str, ProductId>,
    case: &'a Case,
    caps_deliveries: bool,
    /// A legend lists flows by lane and then by product, which tells apart the lanes that share their names.
    last_flow: Option<(LaneId, ProductId)>,
    /// It lists the service levels in order too, which tells apart those that share their label.
    last_lack: Option<usize>,
}

impl<'a> LegendReader<'a> {
    pub fn new(case: &'a Case) -> Self {
        let sites = case.sites().map(Subject::Site);
        let lanes = case.lanes.keys().map(Subject::Lane);
        let sizes = case.sizes.keys().map(Subject::Size);
        let processes = case.processes.keys().map(Subject::Process);
        let mut subjects: HashMap<_, Vec<_>> = HashMap::new();
        let levels = (0..case.service_levels.len()).map(Subject::Service);
        for subject in sites.chain(lanes).chain(sizes).chain(processes).chain(levels) {
            let names = case.names_of(subject).collect();
            subjects.entry(names).or_default().push(subject);
        }
        let products = case
            .products
            .iter_enumerated()
            .map(|(product, name)| (name.as_str(), product));
        Self {
            subjects,
            products: products.collect(),
            case,
            caps_deliveries: case.caps_deliveries(),
            last_flow: None,
            last_lack: None,
        }
    }

    /// Says that the entries from here on are of another period.
    pub fn start_again(&mut self) {
        self.last_flow = None;
        self.last_lack = None;
    }

    /// The next entry's activity; `None` if the case has no such thing.
    pub fn read(&mut self, entry: &[&str]) -> Option<Activity> {
        let (word, names) = entry.split_first()?;
        let activity = self
            .find_with_product(word, names)
            .or_else(|| self.find(word, names, None))?;
        match activity {
            Activity::Ship(lane, product) => self.last_flow = Some((lane, product)),
            Activity::Lack(level) => self.last_lack = Some(level),
            _ => {}
        }
        Some(activity)
    }

    /// Takes the last of the names for a product's.
    fn find_with_product(&self, word: &str, names: &[&str]) -> Option<Activity> {
        let (product, names) = names.split_last()?;
        self.find(word, names, Some(*self.products.get(product)?))
    }

    fn find(&self, word: &str, names: &[&str], product: Option<ProductId>) -> Option<Activity> {
        let subjects = self.subjects.get(names)?;
        subjects
            .iter()
            .filter_map(|&subject| Activity::from_legend(self.case, word, subject, product))
            .find(|&activity| self.could_be_next(activity))
    }

    fn could_be_next(&self, activity: Activity) -> bool {
        match activity {
            Activity::Ship(lane, product) => {
                let is_later = Some((lane, product)) > self.last_flow;
                is_later && has_flow(self.case, &self.case.lanes[lane], product, !self.caps_deliveries)
            }
            Activity::Lack(level) => {
                Some(level) > self.last_lack && self.case.service_levels[level].penalty.is_ever_stated()
            }
            _ => true,
        }
    }
}
