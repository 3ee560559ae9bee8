//! The full network: sizes, distances, recipes, contracts, service, profit and emissions.

mod answers;
mod commands;
mod draw;
mod lp;
mod properties;
mod routes;
mod sketch;
