//! Drafts blocks for tables with names down the side and across the top, and one figure in their cells.

use super::draft::{BlockDraft, KnownNames, MAKER, are_most, toml_list};
use super::long_tables;
use super::survey::Surveyed;
use crate::case::{NameIndex, same_name};
use crate::input::files::naming::{figure_in, names_no_cost};
use crate::input::findings::{quoted, quoted_list};
use crate::input::location::column_letters;
use crate::input::schema::{ARCS, BOM, CUSTOMERS, FACILITIES, PERIODS, PRODUCTION, SCENARIOS, SUPPLIERS, Schema};
use crate::input::sheet::{header, toml_text, units};
use crate::input::vocabulary::{SiteWord, has_word, is_identifier, is_period_word, is_scenario_word, is_total};

const PRODUCT_WORDS: &str = "product products sku item article commodity";
const MATERIAL_WORDS: &str = "material materials component components part ingredient";
const SIZE_WORDS: &str = "low high small medium large big xl size";
const ROLES: [&str; 3] = ["supplier", "facility", "customer"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Axis {
    Side,
    Top,
}

impl Axis {
    fn other(self) -> Self {
        match self {
            Self::Side => Self::Top,
            Self::Top => Self::Side,
        }
    }
}

pub struct Matrix<'a> {
    table: &'a Surveyed,
    /// The column of names.
    side: usize,
    /// The columns of figures.
    across: Vec<usize>,
    pub side_names: NameIndex,
    pub top_names: NameIndex,
    /// What stands around the names across the top, as in `demand_*`.
    pattern: Option<String>,
    /// All that may say what the cells are: the table's name and titles, the corner, and the start of the headers.
    title: String,
}

/// The start that several headers share, up to a joint, if it names a figure.
fn shared_start<'a>(headings: &[&'a str]) -> Option<&'a str> {
    let [first, _second, ..] = headings else { return None };
    let joint = first.find(['_', ' ', '-', '.', ':'])?;
    let start = &first[..=joint];
    let is_figure = figure_in(start).is_some() || has_word(start, "demand qty quantity");
    let is_shared = headings
        .iter()
        .all(|text| text.starts_with(start) && text.len() > start.len());
    (is_figure && is_shared).then_some(start)
}

/// Whether a header may be a name across the top, and not that of a figure, a total or a code.
fn is_name(heading: &str) -> bool {
    let is_figure_of = |schema| header::recognise(schema, heading).is_some_and(|(column, _)| column.is_numeric());
    let is_code = is_identifier(heading) && !heading.contains(char::is_numeric);
    !(header::is_unnamed(heading)
        || is_total(heading)
        || is_figure_of(&CUSTOMERS)
        || is_figure_of(&FACILITIES)
        || is_code)
}

fn is_role(key: Option<&str>) -> bool {
    key.is_some_and(|key| ROLES.contains(&key))
}

impl<'a> Matrix<'a> {
    pub fn of(table: &'a Surveyed) -> Option<Self> {
        let side = match table.texts.first() {
            Some(&first) => first,
            None => (0..table.grid.width(table.header)).find(|&index| table.entries(index).next().is_some())?,
        };
        let mut across = table.numbers.clone();
        across.retain(|&index| index > side && is_name(table.heading(index)));
        if across.is_empty() {
            return None;
        }
        let headings: Vec<&str> = across.iter().map(|&index| table.heading(index)).collect();
        let shared = shared_start(&headings);
        let start = shared.unwrap_or_default();
        Some(Self {
            table,
            side,
            across,
            side_names: table.names_in(side),
            top_names: NameIndex::of(headings.iter().map(|text| &text[start.len()..])),
            pattern: shared.map(|start| format!("{start}*")),
            title: format!("{}, {}, {start}", table.title(), table.heading(side)),
        })
    }

    fn names(&self, axis: Axis) -> &NameIndex {
        match axis {
            Axis::Side => &self.side_names,
            Axis::Top => &self.top_names,
        }
    }

    fn corner(&self) -> &'a str {
        self.table.heading(self.side)
    }

    fn says(&self, words: &str) -> bool {
        has_word(&self.title, words)
    }

    /// The columns of figures, as a list in TOML.
    fn across_list(&self) -> String {
        toml_list(self.across.iter().map(|&index| self.table.reference(index)))
    }

    /// The key that the names of one axis stand for, by their own words or by the lists that have them.
    fn key_of(&self, axis: Axis, known: &KnownNames) -> Option<&'static str> {
        let names = self.names(axis);
        let varies_by_size = matches!(figure_in(&self.title), Some("fixed_cost" | "capacity"));
        if varies_by_size && are_most(names, |name| has_word(name, SIZE_WORDS)) {
            return Some("size");
        }
        for key in ["scenario", "period", "product", "supplier", "facility", "customer"] {
            if known.has_most(key, names) {
                return Some(key);
            }
        }
        for role in ROLES {
            if are_most(names, |name| {
                SiteWord::only_in(name).is_some_and(|word| word.role() == role)
            }) {
                return Some(role);
            }
        }
        if are_most(names, |name| {
            has_word(name, PRODUCT_WORDS) || has_word(name, MATERIAL_WORDS)
        }) {
            Some("product")
        } else if are_most(names, is_period_word) {
            Some("period")
        } else if are_most(names, is_scenario_word) {
            Some("scenario")
        } else if axis == Axis::Top {
            None
        } else if let Some(word) = header::site_word(self.corner()) {
            Some(word.role())
        } else {
            has_word(self.corner(), PRODUCT_WORDS).then_some("product")
        }
    }

    /// A block in which the side and the top are these keys, and the cells are the column `value`.
    fn draft(
        &self,
        schema: &'static Schema,
        side_key: &'static str,
        top_key: &'static str,
        value: &'static str,
    ) -> BlockDraft<'a> {
        let table = self.table;
        let mut draft = BlockDraft::new(schema, Some(table));
        draft.guess(format_args!(
            "each cell is the {value}, with the {} down the side ({}) and the {} across the top ({})",
            key_words(side_key),
            quoted_list(self.side_names.iter().take(3)),
            key_words(top_key),
            quoted_list(self.top_names.iter().take(3)),
        ));
        draft.map(side_key, self.side);
        draft.enter("unfold", "by", toml_text(top_key));
        draft.enter("unfold", "value", toml_text(value));
        draft.gives.extend([top_key, value]);

        let part = table.as_part(schema);
        draft.used.extend(&self.across);
        for index in table.columns() {
            if part.columns.get(index).is_some_and(Option::is_some) || is_total(table.heading(index)) {
                draft.used.push(index);
            }
        }
        if let Some(pattern) = &self.pattern {
            draft.enter("unfold", "columns", toml_text(pattern));
        } else if table.columns().any(|index| !draft.used.contains(&index)) {
            draft.enter("unfold", "columns", self.across_list());
        }

        let title_has_unit = units::is_scaled(&table.title());
        draft.handle_unit(value, if title_has_unit { &self.title } else { self.corner() });
        draft.skip_stray_rows(&[self.side], &[self.side]);
        draft.take_names(|key| {
            if key == side_key {
                Some(NameIndex::of(self.side_names.iter()))
            } else if key == top_key {
                Some(NameIndex::of(self.top_names.iter()))
            } else {
                None
            }
        });
        draft
    }

    /// The table and the column that the cells belong in, if they are a figure of this role that varies by this key.
    fn table_and_column(&self, role: &str, key: &str) -> Option<(&'static Schema, &'static str)> {
        Some(match (role, figure_in(&self.title)) {
            ("customer", Some("cost")) if self.says("price prices") => (&CUSTOMERS, "price"),
            ("customer", Some("cost")) => (&CUSTOMERS, "shortage_cost"),
            ("customer", _) => (&CUSTOMERS, "demand"),
            ("supplier", Some("cost")) => (&SUPPLIERS, "unit_cost"),
            ("supplier", _) => (&SUPPLIERS, "supply"),
            (_, Some("capacity")) if key == "product" => (&PRODUCTION, "capacity"),
            (_, Some("capacity")) => (&FACILITIES, "capacity"),
            (_, Some("cost")) if key == "product" && !self.says("handling") => (&PRODUCTION, "unit_cost"),
            (_, Some("cost")) => (&FACILITIES, "unit_cost"),
            (_, Some("fixed_cost")) if key != "product" => (&FACILITIES, "fixed_cost"),
            _ => return None,
        })
    }

    /// The blocks for a matrix that isn't of lanes, or `None` if it may be of lanes.
    pub fn of_sites(&self, known: &mut KnownNames) -> Option<Vec<BlockDraft<'a>>> {
        let side_key = self.key_of(Axis::Side, known);
        let top_key = self.key_of(Axis::Top, known);
        let are_both_products = side_key == Some("product") && top_key == Some("product");
        let says_bills = self.says("bom requirements recipe recipes") && !is_role(side_key) && !is_role(top_key);
        if are_both_products || says_bills {
            return Some(vec![self.of_bills(known)]);
        }

        // One axis has the sites, and the other has the key that their figure varies by.
        // One column of figures is a matrix only if its header is known to name something.
        if self.across.len() == 1 && top_key.is_none() {
            return None;
        }
        let is_demand = self.says("demand demands orders forecast sales") || self.table.is_named_for(&CUSTOMERS);
        let (key_axis, key) = match (side_key, top_key) {
            (Some(key), _) if !is_role(side_key) => (Axis::Side, key),
            (_, Some(key)) if !is_role(top_key) => (Axis::Top, key),
            (_, Some("customer")) if is_demand => (Axis::Side, "product"),
            _ if is_demand => (Axis::Top, "product"),
            _ => return None,
        };
        let sites_key = if key_axis == Axis::Side { top_key } else { side_key };
        let role = match sites_key {
            _ if key == "size" => "facility",
            _ if is_demand => "customer",
            Some(role) if is_role(sites_key) => role,
            _ => SiteWord::only_in(&self.title)?.role(),
        };
        let (schema, value) = self.table_and_column(role, key)?;
        let mut drafts = vec![match key_axis {
            Axis::Side => self.draft(schema, key, role, value),
            Axis::Top => self.draft(schema, role, key, value),
        }];
        if !known.has_any(key) {
            match key_axis {
                Axis::Side => drafts.extend(long_tables::listing(self.table, key, self.side)),
                Axis::Top => drafts.extend(listing(key, &self.top_names)),
            }
        }
        known.add(key, self.names(key_axis));
        let role = if schema.name == PRODUCTION.name { MAKER } else { role };
        known.add(role, self.names(key_axis.other()));
        Some(drafts)
    }

    /// The block for a matrix of products and their components.
    fn of_bills(&self, known: &mut KnownNames) -> BlockDraft<'a> {
        known.add("product", &self.side_names);
        known.add("product", &self.top_names);
        if self.side_names.iter().all(|name| has_word(name, MATERIAL_WORDS)) {
            self.draft(&BOM, "component", "product", "quantity")
        } else {
            self.draft(&BOM, "product", "component", "quantity")
        }
    }

    /// The blocks for a textbook's transport tableau, which has the demands in a row of their own, and the sources'
    /// figures in columns of their own.
    pub fn into_tableau(mut self, known: &mut KnownNames) -> Option<Tableau<'a>> {
        let table = self.table;
        let is_demand = |name: &&str| has_word(name, "demand requirement requirements");
        let demand_label = self.side_names.iter().find(is_demand)?.to_owned();
        let has_fixed_cost = table.as_part(&FACILITIES).has("fixed_cost");
        let schema = if has_fixed_cost { &FACILITIES } else { &SUPPLIERS };
        let part = table.as_part(schema);
        let mut figure_names = Vec::new();
        let mut figure_columns = Vec::new();
        for column in part.figures() {
            if let Some(index) = part.position(column.name)
                && index > self.side
            {
                figure_names.push(column.name);
                figure_columns.push(index);
            }
        }
        self.across.retain(|index| !figure_columns.contains(index));
        let source_names = NameIndex::of(self.side_names.iter().take_while(|name| *name != demand_label));
        let customer_names = NameIndex::of(self.across.iter().map(|&index| table.heading(index)));
        if figure_columns.is_empty() || self.across.is_empty() || source_names.is_empty() {
            return None;
        }
        let demand_row = table
            .body()
            .find(|&row| same_name(table.grid.name(row, self.side), &demand_label))?;
        known.add(schema.keys[0].name, &source_names);
        known.add("customer", &customer_names);

        let mut sources = self.tableau_block(schema, "skip", demand_row, &demand_label);
        sources.guess(format_args!(
            "this is a transport tableau, whose rows are the {}, but for {}",
            schema.name,
            quoted(&demand_label)
        ));
        sources.map(schema.keys[0].name, self.side);
        sources.state("ignore", self.across_list());
        sources.gives.extend(figure_names);
        sources.names = NameIndex::of(source_names.iter());

        let mut customers = self.tableau_block(&CUSTOMERS, "keep", demand_row, &demand_label);
        let mut lanes = self.tableau_block(&ARCS, "skip", demand_row, &demand_label);
        for (draft, key) in [(&mut customers, "customer"), (&mut lanes, "to")] {
            draft.enter("unfold", "by", toml_text(key));
            draft.enter("unfold", "columns", self.across_list());
            draft.state(
                "ignore",
                toml_list(figure_columns.iter().map(|&index| table.reference(index))),
            );
        }
        lanes.map("from", self.side);
        lanes.gives.push("cost");
        lanes.origins_column = table.reference(self.side);
        lanes.names = source_names;
        lanes.destinations = customer_names;
        Some(Tableau {
            sources,
            customers,
            lanes,
        })
    }

    /// A block that reads a tableau down to its row of demands, which `filter` says to keep or to skip.
    fn tableau_block(
        &self,
        schema: &'static Schema,
        filter: &'static str,
        demand_row: usize,
        demand_label: &str,
    ) -> BlockDraft<'a> {
        let table = self.table;
        let grid = &table.grid;
        let mut draft = BlockDraft::new(schema, Some(table));
        draft.enter(filter, &table.reference(self.side), toml_text(demand_label));
        // A solver's own cells often follow the demands.
        if demand_row + 1 < grid.len() {
            let right = column_letters(grid.width(table.header) as u32 - 1);
            let range = format!("A{}:{right}{}", grid.line(table.header), grid.line(demand_row));
            draft.state("range", toml_text(&range));
        }
        draft.used.extend(&table.numbers);
        draft.used.push(self.side);
        draft
    }

    /// How many of the two axes have names that suit their end of a lane, if the origins are on this axis.
    fn fitting_ends(&self, origins: Axis, known: &KnownNames) -> usize {
        let can_be =
            |axis: Axis, role: &str| known.has_most(role, self.names(axis)) || self.key_of(axis, known) == Some(role);
        let destinations = origins.other();
        let origins_fit = can_be(origins, "supplier") || can_be(origins, "facility");
        let destinations_fit = can_be(destinations, "facility") || can_be(destinations, "customer");
        usize::from(origins_fit) + usize::from(destinations_fit)
    }

    /// The block for a matrix of lanes, or `None` if nothing says that it is one.
    pub fn of_lanes(&self, known: &KnownNames) -> Option<BlockDraft<'a>> {
        let upright_fit = self.fitting_ends(Axis::Side, known);
        let turned_fit = self.fitting_ends(Axis::Top, known);
        // A tariff is named for freight too, but none of its names is a site's.
        let has_sites = known.has_any("facility") && known.has_any("customer");
        let has_a_site = |axis| {
            self.names(axis)
                .iter()
                .any(|name| ROLES.iter().any(|role| known.has(role, name)))
        };
        if has_sites && upright_fit + turned_fit == 0 && !has_a_site(Axis::Side) && !has_a_site(Axis::Top) {
            return None;
        }
        let figure = units::per_distance_column(&self.title)
            .or(figure_in(&self.title))
            .filter(|figure| ARCS.column(figure).is_some());
        if figure.is_none() {
            let both_ends_fit = upright_fit == 2 || turned_fit == 2;
            let says_lanes = self.says("from freight shipping transport lanes arcs inbound outbound");
            if names_no_cost(&self.title) || !(both_ends_fit || says_lanes) {
                return None;
            }
        }
        let value = figure.unwrap_or("cost");
        let says_turned = matches!(self.corner().to_lowercase().as_str(), "to" | "destination");
        let mut draft;
        if upright_fit >= turned_fit && !says_turned {
            draft = self.draft(&ARCS, "from", "to", value);
            draft.origins_column = self.table.reference(self.side);
        } else {
            draft = self.draft(&ARCS, "to", "from", value);
            draft.origins_column = "header".to_owned();
        }
        Some(draft)
    }
}

/// The three blocks that read a transport tableau.
pub struct Tableau<'a> {
    pub sources: BlockDraft<'a>,
    pub customers: BlockDraft<'a>,
    pub lanes: BlockDraft<'a>,
}

/// What a comment calls a key.
fn key_words(key: &str) -> &str {
    match key {
        "from" => "origin",
        "to" => "destination",
        other => other,
    }
}

/// A block of one row for each scenario or period that only a header names. Any other key needs none.
fn listing<'a>(key: &'static str, names: &NameIndex) -> Vec<BlockDraft<'a>> {
    let schema = match key {
        "scenario" => &SCENARIOS,
        "period" => &PERIODS,
        _ => return Vec::new(),
    };
    let mut drafts = Vec::new();
    for name in names.iter() {
        let shown = quoted(name);
        let mut draft = BlockDraft::new(schema, None);
        draft.enter("set", key, toml_text(name));
        if key == "scenario" {
            draft.guess(format_args!("{shown} is a scenario, and as likely as any other"));
            draft.set("probability", &format!("1/{}", names.len()));
        } else {
            draft.explain(format_args!("{shown} is a period, and its costs aren't discounted"));
        }
        drafts.push(draft);
    }
    drafts
}
