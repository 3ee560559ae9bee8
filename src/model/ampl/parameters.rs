//! The lines of a .dat for the input columns of sites, sizes, processes and lanes.

use indexmap::IndexMap;

use super::keys::Keys;
use crate::case::{Case, Enables, InputColumn, ProductId, Site, Subject, Unstated, Varying};
use crate::model::bounds::{most_expansion, most_load};
use crate::model::situation::Situation;
use crate::text::exact;

/// For each economy, the situation of each period.
pub type Situations<'a> = [Vec<Situation<'a>>];

/// One input column of one subject.
struct Parameter<'a> {
    subject: Subject,
    column: &'a InputColumn,
    values: &'a Varying,
}

/// How many of a key's values get lines of their own: all if the column varies by it, and else the first.
fn count_if(varies: bool) -> usize {
    if varies { usize::MAX } else { 1 }
}

impl Parameter<'_> {
    /// A number that does for an unlimited value, which the .mod can't multiply by a binary.
    fn stand_in(&self, case: &Case, product: ProductId, situation: &Situation) -> f64 {
        match (self.subject, self.column.name) {
            (Subject::Size(id), "capacity") => most_load(&case.facilities[case.sizes[id].facility], situation),
            (Subject::Site(Site::Facility(id)), "expansion_limit") => most_expansion(&case.facilities[id], situation),
            _ if self.column.by_product => situation.reach[product],
            _ => situation.total_reach(),
        }
    }

    /// The number to write; `None` if it isn't stated, or is the .mod's default.
    fn value(&self, case: &Case, product: ProductId, situation: &Situation) -> Option<f64> {
        // A lane's cost opens it in the .mod, and a card or a lag may close it all the same.
        if let Subject::Lane(id) = self.subject
            && self.column.enables == Some(Enables::Carriage)
            && case.lane_cost(&case.lanes[id], product, situation.when).is_none()
        {
            return None;
        }
        let value = match self.values.stated(product, situation.when) {
            Some(value) => value,
            // A contract that is needed in one period is needed in all.
            None if self.column.name == "fixed_cost" && self.values.is_ever_stated() => 0.0,
            None => return None,
        };
        let is_default = match self.column.default_value() {
            Some(default) => value == default,
            None => value == 0.0 && self.column.unstated == Unstated::Zero,
        };
        if is_default {
            None
        } else if value.is_finite() {
            Some(value)
        } else {
            Some(self.stand_in(case, product, situation))
        }
    }

    fn add_lines(&self, keys: &Keys, situations: &Situations, lines: &mut Vec<String>) {
        let column = self.column;
        let subject_key = keys.key(self.subject);
        for product in keys.case.products.keys().take(count_if(column.by_product)) {
            let key = if column.by_product {
                format!("{subject_key} {}", keys.product(product))
            } else {
                subject_key.clone()
            };
            for (economy, periods) in keys.economies.iter().zip(situations).take(count_if(column.by_scenario)) {
                for situation in periods.iter().take(count_if(column.by_period)) {
                    let Some(value) = self.value(keys.case, product, situation) else {
                        continue;
                    };
                    let key = if column.by_period {
                        keys.timed(&key, situation.when.period)
                    } else {
                        key.clone()
                    };
                    if column.by_scenario {
                        lines.push(format!("{key} {economy} {}", exact(value)));
                    } else {
                        lines.push(format!("{key} {}", exact(value)));
                    }
                }
            }
        }
    }
}

/// The total reach of each period of each economy, which the .mod takes for "unlimited".
fn most_flow_lines(keys: &Keys, situations: &Situations) -> Vec<String> {
    let mut lines = Vec::new();
    for (economy, periods) in keys.economies.iter().zip(situations) {
        for situation in periods {
            let period = keys.timed("", situation.when.period);
            let line = format!("{period} {economy} {}", exact(situation.total_reach()));
            lines.push(line.trim_start().to_owned());
        }
    }
    lines
}

/// Each parameter's lines, by its name in the .mod.
pub fn parameters(keys: &Keys, situations: &Situations) -> IndexMap<&'static str, Vec<String>> {
    let case = keys.case;
    let name_of = |column: &InputColumn| {
        let is_in_model = !keys.is_of_the_paper || column.first_format <= 1;
        column.ampl_name.filter(|_| is_in_model)
    };
    let mut parameters: IndexMap<_, Vec<String>> = IndexMap::new();
    for (subject, column, values) in case.parameters() {
        let Some(name) = name_of(column) else { continue };
        let lines = parameters.entry(name).or_default();
        // The .mod takes a lane without a cost to be closed.
        let is_shut_lane = matches!(subject, Subject::Lane(id) if case.lanes[id].is_shut());
        if !is_shut_lane {
            let parameter = Parameter {
                subject,
                column,
                values,
            };
            parameter.add_lines(keys, situations, lines);
        }
    }
    parameters.insert("most_flow", most_flow_lines(keys, situations));
    // Overridden templates may name a parameter that this case has no site for.
    for name in Case::parameter_columns().filter_map(name_of) {
        parameters.entry(name).or_default();
    }
    parameters
}
