//! One reader for each table. `routes` takes the first step for `arcs`, `site_groups` for `sites`, and `calendar` for
//! `history`. `status` and `stock` read the columns that only make sense together.

pub mod actuals;
pub mod arcs;
pub mod bills;
mod calendar;
pub mod comparisons;
pub mod design;
pub mod goals;
pub mod history;
pub mod periods;
pub mod production;
pub mod products;
pub mod rates;
pub mod routes;
pub mod rules;
pub mod scenarios;
pub mod service;
mod site_groups;
pub mod sites;
pub mod status;
pub mod stock;
pub mod what_ifs;
