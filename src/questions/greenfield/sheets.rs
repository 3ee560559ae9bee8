//! The further tables of `greenfield`: its sites, their territories, and the figures of its chart.

use std::collections::HashMap;

use super::curve::Curve;
use crate::results::{Cell, Coverage, Role, Row, Sheet, Table, cost_columns};

fn with_plans<'c>(curve: &'c Curve) -> impl Iterator<Item = (usize, &'c Row, &'c Coverage)> {
    let rows = curve.table.rows.iter().zip(&curve.coverages).enumerate();
    rows.filter_map(|(place, (row, coverage))| Some((place, row, (*coverage)?)))
}

/// The cells that say which row a line is about.
fn keys_of(row: &Row) -> Vec<Cell> {
    vec![
        Cell::Text(row.id.clone()),
        row.variation
            .sites
            .map_or(Cell::Blank, |count| Cell::Count(count as u64)),
    ]
}

/// Each customer that gets anything, with the site that brings it the most and that site's share.
fn territories_of<'t>(table: &'t Table, row: &Row) -> impl Iterator<Item = (&'t str, &'t str, f64)> + use<'t> {
    let sites = &table.summary.sites;
    let sources = row.main_sources(|place| sites[place].role == Role::Customer);
    sources
        .into_iter()
        .map(|(customer, (site, share))| (sites[customer].name.as_str(), sites[site].name.as_str(), share))
}

fn sites(curve: &Curve) -> Sheet {
    let is_on_plane = curve.table.summary.is_on_plane();
    let mut lines = Vec::new();
    for (_, row, coverage) in with_plans(curve) {
        let mut customers: HashMap<&str, u64> = HashMap::new();
        for (_, site, _) in territories_of(curve.table, row) {
            *customers.entry(site).or_default() += 1;
        }
        for site in &coverage.sites {
            let mut line = keys_of(row);
            line.extend([Cell::Text(site.name.clone()), Cell::text(site.is_new.then_some("yes"))]);
            line.extend([0, 1].map(|axis| Cell::amount(site.spot.map(|spot| spot.coordinates()[axis]))));
            line.extend([
                Cell::text(site.nearest.as_ref().map(|(name, _)| name.as_str())),
                Cell::amount(site.nearest.as_ref().map(|&(_, distance)| distance)),
                Cell::Amount(site.throughput),
                Cell::Count(customers.get(site.name.as_str()).copied().unwrap_or(0)),
            ]);
            lines.push(line);
        }
    }
    let columns = if is_on_plane {
        "id sites site new x y nearest_customer distance throughput customers"
    } else {
        "id sites site new latitude longitude nearest_town distance throughput customers"
    };
    Sheet::new("sites", "The sites", columns, lines)
}

fn territories(curve: &Curve) -> Sheet {
    let mut lines = Vec::new();
    for (_, row, _) in with_plans(curve) {
        for (customer, site, share) in territories_of(curve.table, row) {
            lines.push(
                [
                    keys_of(row),
                    vec![
                        Cell::Text(customer.to_owned()),
                        Cell::Text(site.to_owned()),
                        Cell::Fraction(share),
                    ],
                ]
                .concat(),
            );
        }
    }
    Sheet::new(
        "territories",
        "Each customer's main source",
        "id sites customer site share",
        lines,
    )
    .for_scripts()
}

fn costs(curve: &Curve) -> Sheet {
    let line = |(_, row, _): (usize, &Row, &Coverage)| {
        let (detail, figures) = row.detail.as_ref().zip(row.figures)?;
        Some(
            keys_of(row)
                .into_iter()
                .chain(cost_columns::cells(
                    0,
                    &detail.costs,
                    figures.emissions,
                    &detail.freight_by_leg,
                ))
                .collect(),
        )
    };
    Sheet::new(
        "costs",
        "Mean cost by kind",
        "id sites",
        with_plans(curve).filter_map(line),
    )
    .and_columns(cost_columns::names(0))
}

fn service(curve: &Curve) -> Sheet {
    let mut lines = Vec::new();
    for (place, row, _) in with_plans(curve) {
        for reach in &curve.reaches {
            lines.push(
                [
                    keys_of(row),
                    vec![
                        Cell::Text(reach.name.clone()),
                        Cell::amount(reach.distance),
                        Cell::fraction(reach.shares[place]),
                    ],
                ]
                .concat(),
            );
        }
    }
    Sheet::new(
        "service",
        "Share of the demand that is delivered",
        "id sites delivered up_to share",
        lines,
    )
}

pub fn all(curve: &Curve) -> Vec<Sheet> {
    vec![sites(curve), costs(curve), service(curve), territories(curve)]
}
