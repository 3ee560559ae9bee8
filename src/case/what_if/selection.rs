//! The names in a change → the sites, lanes and cells that they stand for.

use crate::case::InputColumn;
use crate::case::findings::quoted;
use crate::case::ids::{EconomyId, PeriodId, ProductId, Site, Subject, When};
use crate::case::names::{NameIndex, same_name};
use crate::case::network::Case;
use crate::case::read::{EVERY_PRODUCT, Groups};
use crate::case::varying::Extent;

use super::change::Parameter;

/// A product, a period and a scenario, each of which may be left open.
#[derive(Clone, Copy)]
pub struct Cells {
    pub product: Option<ProductId>,
    pub period: Option<PeriodId>,
    pub economy: Option<EconomyId>,
}

fn position<'a>(what: &str, name: &str, all: impl Iterator<Item = &'a String>) -> Result<Option<usize>, String> {
    if name.is_empty() || name == EVERY_PRODUCT {
        return Ok(None);
    }
    let names = NameIndex::of(all.map(String::as_str));
    names.find_period(name).map(Some).ok_or_else(|| format!("no {what} is named {}{}", quoted(name), names.hint(name)))
}

impl Cells {
    pub fn of(case: &Case, Parameter { product, period, scenario, .. }: &Parameter) -> Result<Self, String> {
        Ok(Self {
            product: position("product", product, case.products.iter())?.map(ProductId),
            period: position("period", period, case.periods.iter().map(|it| &it.name))?.map(PeriodId),
            economy: position("scenario", scenario, case.economies.iter().map(|it| &it.name))?.map(EconomyId),
        })
    }

    /// What a number must vary by, to differ in these alone.
    pub fn extent(self, case: &Case) -> Extent {
        Extent {
            products: self.product.map_or(1, |_| case.products.len()),
            periods: self.period.map_or(1, |_| case.periods.len()),
            economies: self.economy.map_or(1, |_| case.economies.len()),
        }
    }

    pub fn contain(self, product: ProductId, when: When) -> bool {
        self.product.is_none_or(|own| own == product)
            && self.period.is_none_or(|own| own == when.period)
            && self.economy.is_none_or(|own| own == when.economy)
    }
}

/// The sites of these roles that a label stands for, ascending. A blank one stands for all.
pub fn sites(case: &Case, label: &str, roles: &[&str]) -> Result<Vec<Site>, String> {
    let label = if label.is_empty() { "*" } else { label };
    Groups::new(case, roles).of_label(label).map_err(|mistakes| mistakes.join("; "))
}

fn matches(wanted: &str, own: &str) -> bool {
    wanted.is_empty() || same_name(wanted, own)
}

fn lanes(case: &Case, Parameter { site, from, to, mode, .. }: &Parameter) -> Result<Vec<Subject>, String> {
    let touched = sites(case, site, &["supplier", "facility", "customer"])?;
    let (origins, destinations) =
        (sites(case, from, &["supplier", "facility"])?, sites(case, to, &["facility", "customer"])?);
    let has = |sites: &[Site], site: Site| sites.binary_search(&site).is_ok();
    let chosen = case.lanes.iter_enumerated().filter(|(_, lane)| {
        has(&origins, lane.from)
            && has(&destinations, lane.to)
            && (has(&touched, lane.from) || has(&touched, lane.to))
            && matches(mode, &lane.mode)
    });
    Ok(chosen.map(|(id, _)| id.into()).collect())
}

fn sizes(case: &Case, Parameter { site, size, .. }: &Parameter) -> Result<Vec<Subject>, String> {
    // Tables of results call it "Lyon (large)".
    let as_printed = case.sizes.keys().find(|&id| size.is_empty() && same_name(site, &case.size_name(id)));
    let facilities = match (sites(case, site, &["facility"]), as_printed) {
        (Err(_), Some(id)) => return Ok(vec![id.into()]),
        (found, _) => found?,
    };
    let all = facilities.into_iter().filter_map(Site::facility).flat_map(|id| case.facilities[id].sizes());
    Ok(all.filter(|&id| matches(size, &case.sizes[id].name)).map(Subject::from).collect())
}

fn processes(case: &Case, parameter: &Parameter) -> Result<Vec<Subject>, String> {
    let (makers, product) = (sites(case, &parameter.site, &["facility"])?, Cells::of(case, parameter)?.product);
    let chosen = case.processes.iter_enumerated().filter(|(_, process)| {
        case.lists_production
            && makers.binary_search(&process.facility.into()).is_ok()
            && product.is_none_or(|product| product == process.product)
            && matches(&parameter.recipe, &process.recipe)
    });
    Ok(chosen.map(|(id, _)| id.into()).collect())
}

/// Those that a change to a table of sites, processes or lanes is about. There is at least one.
pub fn subjects(case: &Case, parameter: &Parameter, table: &str, column: &InputColumn) -> Result<Vec<Subject>, String> {
    let of_role = |role: &str| Ok(sites(case, &parameter.site, &[role])?.into_iter().map(Subject::from).collect());
    let (found, noun): (Result<Vec<Subject>, String>, _) = match table {
        "suppliers" => (of_role("supplier"), "supplier"),
        "customers" => (of_role("customer"), "customer"),
        "facilities" if column.by_size => (sizes(case, parameter), "facility of that size"),
        "facilities" => (of_role("facility"), "facility"),
        "production" => (processes(case, parameter), "row in production.csv"),
        _ => (lanes(case, parameter), "arc"),
    };
    Some(found?).filter(|found| !found.is_empty()).ok_or_else(|| {
        format!("the case has no such {noun}; a change can't add one, so add it to the case and close it there")
    })
}
