//! Tables → a validated case.

mod arcs;
mod comparisons;
mod directory;
mod distributions;
mod goals;
mod layout;
mod reach;
mod rules;
mod scenarios;
mod settings;
mod sites;
mod source;
mod statements;

use std::path::Path;

use anyhow::Result;

pub use comparisons::read_comparisons;
pub use source::{is_case, is_case_file};
pub use statements::STANDINGS;

use self::arcs::Pairs;
use self::directory::Directory;
use self::layout::LongForm;
use self::settings::CaseSettings;
use self::source::CaseSource;
use self::statements::{Context, Statements};
use super::distribution::Randomness;
use super::findings::Findings;
use super::names::NameIndex;
use super::schema::{FACILITIES, GOALS, RULES, SCENARIOS, SUPPLIERS};
use super::sheet::number::Locale;
use super::{Case, Economy, limits};

impl Case {
    /// Reads a folder of tables, or an .xlsx workbook with a sheet for each table.
    ///
    /// # Errors
    /// Lists every mistake found, a line each, as `arcs.csv:14: what is wrong`.
    pub fn load(path: impl AsRef<Path>) -> Result<Case> {
        let mut findings = Findings::default();
        let source = CaseSource::open(path.as_ref(), &mut findings);
        complete(source, findings)
    }

    /// Reads a case from memory: pairs of a file's name, such as `arcs.csv` or `case.toml`, and its text.
    ///
    /// # Errors
    /// As [`Case::load`].
    pub fn from_tables<'a>(tables: impl IntoIterator<Item = (&'a str, &'a str)>) -> Result<Case> {
        let mut findings = Findings::default();
        let source = CaseSource::from_texts(tables, &mut findings);
        complete(source, findings)
    }
}

/// A case as its files give it, before supplier states multiply its scenarios.
pub struct Draft {
    /// Its `scenarios` are empty.
    pub case: Case,
    pub randomness: Randomness,
    pub settings: CaseSettings,
}

impl Draft {
    pub fn load(path: &Path) -> Result<Self> {
        let mut findings = Findings::default();
        let draft = CaseSource::open(path, &mut findings).and_then(|source| assemble(&source, &mut findings));
        let (mut draft, remarks) = findings.conclude(draft)?;
        draft.case.remarks = remarks;
        Ok(draft)
    }
}

fn complete(source: Option<CaseSource>, mut findings: Findings) -> Result<Case> {
    let case = source.and_then(|source| {
        let Draft { mut case, randomness, settings } = assemble(&source, &mut findings)?;
        if let Err(message) = case.list_scenarios() {
            let suppliers = source.grid(&SUPPLIERS).filter(|_| !case.unreliable().is_empty());
            findings.error(suppliers.map_or(&source.label, |grid| &grid.file), 0, message);
        }
        if let Some(root) = settings.root.filter(|_| !randomness.distributions.is_empty()) {
            findings.note(&root.file, 0, "its distributions apply only to samples; this uses the tables' own values");
        }
        Some(case)
    });
    let (case, remarks) = findings.conclude(case)?;
    Ok(Case { remarks, ..case })
}

/// The four tables of the network. Each is None where it is absent or unreadable.
struct Network<'a> {
    suppliers: Option<&'a (Statements<'a>, NameIndex)>,
    facilities: Option<&'a (Statements<'a>, NameIndex)>,
    customers: Option<&'a (Statements<'a>, NameIndex)>,
    arcs: Option<&'a (Statements<'a>, Pairs)>,
    directory: &'a Directory<'a>,
    context: &'a Context,
}

impl Network<'_> {
    /// How many numbers the tables hold once they are spelled out.
    fn size(&self) -> usize {
        let sites = [self.suppliers, self.facilities, self.customers].into_iter().flatten().map(|(table, _)| table);
        sites.chain(self.arcs.map(|(table, _)| table)).map(|table| table.size(self.context)).sum()
    }

    fn case(
        &self,
        source: &CaseSource,
        settings: &CaseSettings,
        economies: Vec<Economy>,
        findings: &mut Findings,
    ) -> Case {
        let context = self.context;
        let suppliers = self.suppliers.map(|(table, names)| sites::suppliers(table, names, context, findings));
        let facilities = self.facilities.map(|(table, names)| sites::facilities(table, names, context, findings));
        let customers = self.customers.map(|(table, names)| sites::customers(table, names, context, findings));
        let arcs = self.arcs.map(|(table, ends)| arcs::lanes(table, ends, self.directory, context, findings));
        let unnamed = context.products.is_empty().then_some("");
        Case {
            name: settings.name.clone().unwrap_or_else(|| source.name.clone()),
            products: context.products.iter().chain(unnamed).map(str::to_owned).collect(),
            economies: economies.into(),
            scenarios: Default::default(),
            suppliers: suppliers.unwrap_or_default().into(),
            facilities: facilities.unwrap_or_default().into(),
            customers: customers.unwrap_or_default().into(),
            lanes: arcs.unwrap_or_default().into(),
            rules: Vec::new(),
            goals: Vec::new(),
            budget: settings.budget,
            sample_variance: settings.sample_variance.unwrap_or(false),
            fingerprint: source.fingerprint(),
            remarks: Vec::new(),
        }
    }
}

/// Reads on past a mistake wherever that yields no false ones.
fn assemble(source: &CaseSource, findings: &mut Findings) -> Option<Draft> {
    let settings = match &source.settings {
        Some((file, text)) => settings::read(file, text, findings)?,
        None => CaseSettings::default(),
    };
    let siblings = source.grids();
    let locale = Locale { stated: settings.decimal, siblings: &siblings };
    let mut context = Context::default();

    let layout = LongForm::plain(source, &SCENARIOS, findings);
    let economies = match layout.table(locale, findings) {
        Some(table) => scenarios::read(&table, &mut context.scenarios, findings),
        None => scenarios::single(),
    };
    context.scenarios_unreadable = context.scenarios.is_empty() && !layout.is_absent();

    let supplier_layout = LongForm::wide(source, &SUPPLIERS, context.keys(), findings);
    let suppliers = Statements::of_sites(&supplier_layout, locale, &mut context, findings);
    let layout = LongForm::wide(source, &FACILITIES, context.keys(), findings);
    let facilities = Statements::of_sites(&layout, locale, &mut context, findings);
    let layout = LongForm::customers(source, context.keys(), findings);
    let customers = Statements::of_sites(&layout, locale, &mut context, findings);
    let (suppliers, facilities, customers) = (suppliers.as_ref(), facilities.as_ref(), customers.as_ref());

    let nobody = NameIndex::default();
    let directory = Directory::new(
        suppliers.map(|(_, names)| names).or(supplier_layout.is_absent().then_some(&nobody)),
        facilities.map(|(_, names)| names),
        customers.map(|(_, names)| names),
    );
    let layout = LongForm::arcs(source, context.keys(), &directory, findings);
    let arcs = layout.table(locale, findings).map(|table| arcs::collect(table, &directory, &mut context, findings));

    let network =
        Network { suppliers, facilities, customers, arcs: arcs.as_ref(), directory: &directory, context: &context };
    if network.size() > limits::VALUES {
        let message = format!("spelled out by product and scenario, the tables hold {} numbers", network.size());
        return findings.refuse(&source.label, 0, format_args!("{message}, over the limit of {}", limits::VALUES));
    }
    let mut case = network.case(source, &settings, economies, findings);
    if let Some((table, (_, names))) = LongForm::plain(source, &RULES, findings).table(locale, findings).zip(facilities)
    {
        case.rules = rules::read(&table, &case.facilities.raw, names, findings);
    }
    if let Some(table) = LongForm::plain(source, &GOALS, findings).table(locale, findings) {
        case.goals = goals::read(&table, case.budget.is_some(), findings);
    }
    if !directory.is_complete() || arcs.is_none() {
        return None;
    }
    reach::mark_makers(&mut case);
    if !findings.has_errors() {
        reach::warn(&case, suppliers.map(|(table, _)| table), &facilities?.0, &customers?.0, findings);
    }
    let randomness = settings.root.as_ref().map(|root| distributions::read(root, &case, findings)).unwrap_or_default();
    Some(Draft { case, randomness, settings })
}
