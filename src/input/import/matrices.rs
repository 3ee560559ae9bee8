//! Drafts blocks for tables with names down the side and across the top, and one figure in their cells.

use super::draft::{BlockDraft, KnownNames, toml_list};
use super::lists::skip_stray_rows;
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

pub struct Crosstab<'a> {
    table: &'a Surveyed,
    side: usize,
    across: Vec<usize>,
    /// Down the side, and across the top.
    pub names: [NameIndex; 2],
    /// What stands around the names across the top, as in `demand_*`.
    pattern: Option<String>,
    title: String,
}

/// The start that several headers share, up to a joint.
fn shared_start<'a>(headers: &[&'a str]) -> Option<&'a str> {
    let first = headers.first().filter(|_| headers.len() > 1)?;
    let start = &first[..=first.find(['_', ' ', '-', '.', ':'])?];
    let is_figure = figure_in(start).is_some() || has_word(start, "demand qty quantity");
    (is_figure && headers.iter().all(|it| it.starts_with(start) && it.len() > start.len())).then_some(start)
}

impl<'a> Crosstab<'a> {
    pub fn of(table: &'a Surveyed) -> Option<Self> {
        let numbered =
            || (0..table.grid.width(table.header)).find(|&at| table.grid.entries(table.header, at).next().is_some());
        let side = table.texts.first().copied().or_else(numbered)?;
        let is_own = |text: &str| {
            [&CUSTOMERS, &FACILITIES]
                .iter()
                .any(|it| header::recognise(it, text).is_some_and(|(column, _)| column.is_numeric()))
        };
        let is_name = |text: &str| {
            !header::is_unnamed(text)
                && !is_total(text)
                && !is_own(text)
                && (!is_identifier(text) || text.contains(char::is_numeric))
        };
        let across = Vec::from_iter(
            table
                .numbers
                .iter()
                .copied()
                .filter(|&at| at > side && is_name(table.heading(at))),
        );
        let headers = Vec::from_iter(across.iter().map(|&at| table.heading(at)));
        let start = shared_start(&headers);
        let top = NameIndex::of(headers.iter().map(|text| &text[start.map_or(0, str::len)..]));
        let title = format!(
            "{}, {}, {}",
            table.title(),
            table.heading(side),
            start.unwrap_or_default()
        );
        let pattern = start.map(|start| format!("{start}*"));
        (!across.is_empty()).then(|| Self {
            table,
            side,
            across,
            names: [table.names_in(side), top],
            pattern,
            title,
        })
    }

    fn says(&self, words: &str) -> bool {
        has_word(&self.title, words)
    }

    /// What the names of one axis are, by their own words or by the lists that have them.
    fn sort_of(&self, axis: usize, known: &KnownNames) -> Option<&'static str> {
        let names = &self.names[axis];
        let mostly = |test: &dyn Fn(&str) -> bool| 2 * names.iter().filter(|name| test(name)).count() > names.len();
        let listed = ["scenario", "period", "product", "supplier", "facility", "customer"]
            .into_iter()
            .find(|key| known.has_most(key, names));
        let role = |role: &&str| mostly(&|name| SiteWord::only_in(name).is_some_and(|word| word.role() == *role));
        let is_sized = matches!(figure_in(&self.title), Some("fixed_cost" | "capacity"))
            && mostly(&|name| has_word(name, SIZE_WORDS));
        let corner = self.table.heading(self.side);
        let by_corner = || {
            header::site_word(corner)
                .map(SiteWord::role)
                .or(has_word(corner, PRODUCT_WORDS).then_some("product"))
        };
        (is_sized.then_some("size").or(listed))
            .or_else(|| ["supplier", "facility", "customer"].into_iter().find(role))
            .or_else(|| {
                mostly(&|name| has_word(name, PRODUCT_WORDS) || has_word(name, MATERIAL_WORDS)).then_some("product")
            })
            .or_else(|| mostly(&is_period_word).then_some("period"))
            .or_else(|| mostly(&is_scenario_word).then_some("scenario"))
            .or_else(|| by_corner().filter(|_| axis == 0))
    }

    /// A block in which the side and the top are these keys, and the cells this column.
    fn draft(&self, schema: &'static Schema, keys: [&'static str; 2], value: &'static str) -> BlockDraft<'a> {
        let table = self.table;
        let mut draft = BlockDraft::new(schema, Some(self.table));
        let [down, top] = [0, 1].map(|axis| quoted_list(self.names[axis].iter().take(3)));
        draft.guess(format_args!(
            "each cell is the {value}, with the {} down the side ({down}) and the {} across the top ({top}).",
            key_words(keys[0]),
            key_words(keys[1])
        ));
        draft.map(keys[0], self.side);
        draft.enter("unfold", "by", toml_text(keys[1]));
        draft.enter("unfold", "value", toml_text(value));
        let part = table.as_part(schema);
        let is_read = |at: &usize| {
            !self.across.contains(at)
                && (part.columns.get(*at).is_some_and(Option::is_some) || is_total(table.heading(*at)))
        };
        draft.used.extend(
            self.across
                .iter()
                .copied()
                .chain(table.numbers.iter().chain(&table.texts).copied().filter(is_read)),
        );
        if let Some(pattern) = &self.pattern {
            draft.enter("unfold", "columns", toml_text(pattern));
        } else if table
            .numbers
            .iter()
            .chain(&table.texts)
            .any(|at| !draft.used.contains(at))
        {
            draft.enter(
                "unfold",
                "columns",
                toml_list(self.across.iter().map(|&at| table.reference(at))),
            );
        }
        draft.gives.extend([keys[1], value]);
        draft.mind_unit(
            value,
            if units::is_scaled(&table.title()) {
                &self.title
            } else {
                table.heading(self.side)
            },
        );
        skip_stray_rows(&mut draft, table, &[self.side], |at| at == self.side);
        for (end, key) in schema.required_keys().enumerate().take(2) {
            draft.names[end] = keys
                .iter()
                .position(|own| *own == key.name)
                .map(|axis| NameIndex::of(self.names[axis].iter()))
                .unwrap_or_default();
        }
        draft
    }

    /// The table and the column that a site's figure by some key belongs in.
    fn home(&self, role: &str, key: &str) -> Option<(&'static Schema, &'static str)> {
        let figure = figure_in(&self.title);
        Some(match (role, figure) {
            ("customer", Some("cost")) if self.says("price prices") => (&CUSTOMERS, "price"),
            ("customer", Some("cost")) => (&CUSTOMERS, "shortage_cost"),
            ("customer", _) => (&CUSTOMERS, "demand"),
            ("supplier", Some("cost")) => (&SUPPLIERS, "unit_cost"),
            ("supplier", _) => (&SUPPLIERS, "supply"),
            (_, Some("capacity")) => (if key == "product" { &PRODUCTION } else { &FACILITIES }, "capacity"),
            (_, Some("cost")) if key == "product" && !self.says("handling") => (&PRODUCTION, "unit_cost"),
            (_, Some("cost")) => (&FACILITIES, "unit_cost"),
            (_, Some("fixed_cost")) if key != "product" => (&FACILITIES, "fixed_cost"),
            _ => return None,
        })
    }

    /// The blocks for a matrix that isn't of lanes. None if it may be.
    pub fn of_sites(&self, known: &mut KnownNames) -> Option<Vec<BlockDraft<'a>>> {
        let sorts = [0, 1].map(|axis| self.sort_of(axis, known));
        let is_site = |sort: Option<&str>| matches!(sort, Some("supplier" | "facility" | "customer"));
        if sorts == [Some("product"); 2]
            || self.says("bom requirements recipe recipes") && !sorts.into_iter().any(is_site)
        {
            let is_turned = self.names[0].iter().all(|name| has_word(name, MATERIAL_WORDS));
            self.names.iter().for_each(|names| known.add("product", names));
            return Some(vec![self.draft(
                &BOM,
                if is_turned {
                    ["component", "product"]
                } else {
                    ["product", "component"]
                },
                "quantity",
            )]);
        }
        let is_demand = self.says("demand demands orders forecast sales")
            || self.table.own_table().is_some_and(|it| it.name == CUSTOMERS.name);
        let narrowing = sorts.iter().position(|&sort| sort.is_some() && !is_site(sort));
        let axis = narrowing.or(is_demand.then(|| usize::from(sorts[1] != Some("customer"))))?;
        let key = sorts[axis].filter(|_| narrowing.is_some()).unwrap_or("product");
        let role = match sorts[1 - axis] {
            _ if key == "size" => "facility",
            _ if is_demand => "customer",
            sort if is_site(sort) => sort?,
            _ => SiteWord::only_in(&self.title)?.role(),
        };
        let (schema, value) = self.home(role, key)?;
        let mut drafts = vec![self.draft(schema, if axis == 0 { [key, role] } else { [role, key] }, value)];
        if known.get(key).is_none() {
            drafts.extend(listing(key, &self.names[axis]));
        }
        known.add(key, &self.names[axis]);
        known.add(
            if schema.name == PRODUCTION.name { "maker" } else { role },
            &self.names[1 - axis],
        );
        Some(drafts)
    }

    /// The blocks for a textbook's transport tableau, which has the demands in a row of their own, and the sources'
    /// figures in columns of their own: those of the sites, and that of the lanes.
    pub fn into_tableau(mut self, known: &mut KnownNames) -> Option<([BlockDraft<'a>; 2], BlockDraft<'a>)> {
        let table = self.table;
        let side = self.table.reference(self.side);
        let label = self.names[0]
            .iter()
            .find(|name| has_word(name, "demand requirement requirements"))?
            .to_owned();
        let schema = if table.as_part(&FACILITIES).has("fixed_cost") {
            &FACILITIES
        } else {
            &SUPPLIERS
        };
        let part = table.as_part(schema);
        let figures = Vec::from_iter(
            part.figures()
                .filter_map(|column| Some((column.name, part.position(column.name)?)))
                .filter(|it| it.1 > self.side),
        );
        self.across.retain(|at| figures.iter().all(|figure| figure.1 != *at));
        self.names = [
            NameIndex::of(self.names[0].iter().take_while(|name| *name != label)),
            NameIndex::of(self.across.iter().map(|&at| table.heading(at))),
        ];
        if figures.is_empty() || self.across.is_empty() || self.names[0].is_empty() {
            return None;
        }
        // A solver's own cells often follow.
        let last = table
            .body()
            .find(|&row| same_name(table.grid.name(row, self.side), &label))?;
        let top = table.grid.line(table.header);
        let right = column_letters(table.grid.width(table.header) as u32 - 1);
        let range = (last + 1 < table.grid.len()).then(|| format!("A{top}:{right}{}", table.grid.line(last)));
        let across = toml_list(self.across.iter().map(|&at| table.reference(at)));
        let own = toml_list(figures.iter().map(|figure| table.reference(figure.1)));
        let [mut sources, mut customers, mut arcs] =
            [schema, &CUSTOMERS, &ARCS].map(|schema| BlockDraft::new(schema, Some(table)));
        sources.guess(format_args!(
            "this is a transport tableau. Its rows are the {}, but for {}.",
            schema.name,
            quoted(&label)
        ));
        sources.map(schema.keys[0].name, self.side);
        sources.state("ignore", across.clone());
        sources.gives.extend(figures.iter().map(|figure| figure.0));
        arcs.map("from", self.side);
        for (draft, filter, key) in [
            (&mut sources, "skip", None),
            (&mut customers, "keep", Some("customer")),
            (&mut arcs, "skip", Some("to")),
        ] {
            draft.enter(filter, &side, toml_text(&label));
            range.iter().for_each(|range| draft.state("range", toml_text(range)));
            draft.used.extend(table.numbers.iter().chain([&self.side]));
            if let Some(key) = key {
                draft.enter("unfold", "by", toml_text(key));
                draft.enter("unfold", "columns", across.clone());
                draft.state("ignore", own.clone());
            }
        }
        known.add(schema.keys[0].name, &self.names[0]);
        known.add("customer", &self.names[1]);
        arcs.gives.push("cost");
        sources.names[0] = NameIndex::of(self.names[0].iter());
        arcs.origins = side;
        arcs.names = self.names;
        Some(([sources, customers], arcs))
    }

    /// The block for a matrix of lanes. None if nothing says that it is one.
    pub fn of_lanes(&self, known: &KnownNames) -> Option<BlockDraft<'a>> {
        let can_be = |axis: usize, roles: [&str; 2]| {
            roles
                .iter()
                .any(|role| known.has_most(role, &self.names[axis]) || self.sort_of(axis, known) == Some(role))
        };
        let origins = ["supplier", "facility"];
        let destinations = ["facility", "customer"];
        let fit = |from: usize| usize::from(can_be(from, origins)) + usize::from(can_be(1 - from, destinations));
        let corner = self.table.heading(self.side);
        let figure = units::per_distance_column(&self.title)
            .or(figure_in(&self.title))
            .filter(|figure| ARCS.column(figure).is_some());
        if figure.is_none() && names_no_cost(&self.title)
            || fit(0).max(fit(1)) < 2
                && figure.is_none()
                && !self.says("from freight shipping transport lanes arcs inbound outbound")
        {
            return None;
        }
        let is_upright = fit(0) >= fit(1) && !["to", "destination"].contains(&corner.to_lowercase().as_str());
        let mut draft = self.draft(
            &ARCS,
            if is_upright { ["from", "to"] } else { ["to", "from"] },
            figure.unwrap_or("cost"),
        );
        draft.origins = if is_upright {
            self.table.reference(self.side)
        } else {
            "header".to_owned()
        };
        Some(draft)
    }
}

fn key_words(key: &str) -> &str {
    match key {
        "from" => "origin",
        "to" => "destination",
        other => other,
    }
}

/// A block of one row for each scenario or period that only a header names.
fn listing<'a>(key: &'static str, names: &NameIndex) -> Vec<BlockDraft<'a>> {
    let Some(schema) = [&SCENARIOS, &PERIODS]
        .into_iter()
        .find(|schema| schema.keys[0].name == key)
    else {
        return Vec::new();
    };
    let row = |name: &str| {
        let mut draft = BlockDraft::new(schema, None);
        draft.enter("set", key, toml_text(name));
        if key == "scenario" {
            draft.guess(format_args!(
                "{} is a scenario, and as likely as any other.",
                quoted(name)
            ));
            draft.set("probability", &format!("1/{}", names.len()));
        } else {
            draft.guess(format_args!(
                "{} is a period, and its costs aren't discounted.",
                quoted(name)
            ));
        }
        draft
    };
    names.iter().map(row).collect()
}
