//! Supply chain design under uncertainty: tables in, a verified Pareto table out.
//!
//! A [`Case`] comes from a folder or workbook ([`Case::load`]) or from text in memory
//! ([`Case::from_tables`]). [`solve`] and [`frontier`] give a [`Table`], and [`build`] writes
//! model files for any solver. [`evaluate`], [`compare`], [`sweep`], [`stress`] and [`explore`] answer the questions
//! that follow.
//!
//! ```
//! use scdgen::{Case, Objective, Options, ReportFormat, Status};
//!
//! let case = Case::from_tables([
//!     ("facilities.csv", "facility,fixed_cost,capacity\nSmall,100,10\nLarge,180,30\n"),
//!     ("customers.csv", "customer,scenario,demand,shortage_cost\nCity,calm,8,50\nCity,busy,24,50\n"),
//!     ("scenarios.csv", "scenario,probability\ncalm,0.5\nbusy,0.5\n"),
//!     ("arcs.csv", "from,to,cost\nSmall,City,1\nLarge,City,2\n"),
//! ])?;
//! let table = scdgen::solve(&case, &Options::default().minimize(Objective::Mean))?;
//!
//! let row = &table.rows()[0];
//! assert_eq!((row.status, row.open.as_slice()), (Status::Optimal, ["Large".to_owned()].as_slice()));
//! assert_eq!(row.figures.map(|figures| figures.mean), Some(212.0));
//! assert!(table.render(ReportFormat::Csv)?.starts_with("id,status,open,mean"));
//! # Ok::<(), anyhow::Error>(())
//! ```

#![warn(missing_docs)]

mod api;
mod case;
mod cli;
mod formats;
mod ids;
mod method;
mod model;
mod monitor;
mod new_file;
mod objectives;
mod planning;
mod program;
mod report;
mod results;
mod solver;
mod templates;
mod text;
mod tolerances;
mod two_stage;
mod workflow;

pub use api::{ChosenDesign, Options, build, compare, evaluate, explore, frontier, solve, stress, sweep};
pub use case::{Case, Change, Distinction, Parameter, WhatIf};
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use method::Method;
pub use objectives::{Foresight, Objective, Recourse};
pub use planning::{Concession, Measure};
pub use report::ReportFormat;
pub use results::{Cell, Figures, Row, Sheet, Status, Sweep, Table, TradeOff, Variation};
pub use workflow::{Exploration, ModelFormat};
