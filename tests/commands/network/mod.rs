//! The full network: sizes, distances, recipes, contracts, service, profit, emissions, periods and stock.

mod answers;
mod commands;
mod draw;
mod foresight;
mod horizon;
mod lowered;
mod lp;
mod periods;
mod properties;
mod questions;
mod routes;
mod sketch;
mod what_ifs;
