//! Supply chain design under uncertainty: tables in, a verified Pareto table out.
//!
//! A [`Case`] comes from a folder or workbook ([`Case::load`]), or from memory ([`Case::from_tables`], [`Case::read`]).
//! Each command of `scdgen` is a function here that takes the same [`Options`], and most give a [`Table`].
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
//!
//! | Command | Here |
//! |---|---|
//! | `run`, `frontier`, `weights` | [`solve`], [`frontier`], [`weights`] |
//! | `evaluate`, `compare`, `sweep`, `stress`, `explore` | [`evaluate`], [`compare`], [`sweep`], [`stress`], [`explore`] |
//! | `baseline`, `aggregate`, `greenfield` | [`baseline`], [`aggregate`], [`greenfield`] |
//! | `analyze`, `sample`, `replicate` | [`analyze`], [`sample`], [`replicate`] |
//! | `init`, `import`, `check`, `rate`, `tidy` | [`Example::save`], [`import`], [`check`], [`rate`], [`Case::save`] |
//! | `build`, `collect`, `report`, `task`, `tasks` | [`build`], [`collect`], [`report`], [`task`], [`tasks`] |
//! | `solvers`, `templates` | [`solvers`], [`write_templates`] |
//!
//! # Progress and cancellation
//!
//! The library prints nothing and handles no signal. Callbacks hear what the command would say.
//!
//! ```
//! use scdgen::{Cancellation, Cancelled, Case, Options, Progress, Unfinished};
//!
//! let stop = Cancellation::default();
//! let options = Options::default().cancellation(&stop).on_progress(move |progress| {
//!     if let Progress::Step { done: 10, .. } = progress {
//!         stop.request();
//!     }
//! });
//! let error = scdgen::solve(&Case::load("cases/wine")?, &options).unwrap_err();
//! assert!(error.is::<Cancelled>());
//! let so_far = error.downcast_ref::<Unfinished>().expect("ten rows were finished").table();
//! assert!(so_far.rows()[9].figures.is_some() && so_far.rows()[54].figures.is_none());
//! # Ok::<(), anyhow::Error>(())
//! ```
//!
//! # Errors
//!
//! Every error is an [`anyhow::Error`], whose text under `{:#}` is the command's message. Those that a caller can act on
//! have a type, which `is` and `downcast_ref` find:
//!
//! | Type | Meaning |
//! |---|---|
//! | [`Mistakes`] | The tables have mistakes. Each has its file, line and cause |
//! | [`InvalidOption`] | An option is out of range, or doesn't fit the case |
//! | [`SolverUnavailable`] | The solver is unknown or not installed |
//! | [`FolderInUse`] | Another process is working in the folder |
//! | [`FolderMismatch`] | The folder holds other work |
//! | [`Cancelled`] | The work was asked to stop |
//! | [`Unfinished`] | Besides any other type: the rows that were finished before the error |
//! | [`std::io::Error`] | A file can't be written, or a run folder or build folder can't be read |

#![warn(missing_docs)]

mod api;
mod case;
mod cli;
mod derive;
mod errors;
mod export;
mod formats;
#[cfg(test)]
mod generated;
mod ids;
mod input;
mod likeness;
mod memory;
mod method;
mod model;
mod monitor;
mod new_file;
mod objectives;
mod options;
mod planning;
mod program;
mod questions;
mod report;
mod results;
mod siting;
mod solver;
mod stored;
mod templates;
mod text;
mod tolerances;
mod two_stage;
mod workflow;

#[doc(hidden)]
pub use api::STACK_BYTES;
pub use api::questions::*;
pub use api::{
    Unfinished, aggregate, build, check, collect, import, rate, report, sample, solvers, task, tasks, write_templates,
};
pub use case::{Case, Change, Distinction, Parameter, WhatIf};
#[doc(hidden)]
pub use cli::{Allocator, main as run_command_line, main_within as run_command_line_within, silence_caught_panics};
pub use derive::{Aggregation, ProductLevel, Sampler};
pub use errors::{Cancelled, FolderInUse, FolderMismatch, InvalidOption, Mistake, Mistakes, SolverUnavailable};
pub use export::Example;
pub use input::TableInput;
pub use method::Method;
pub use method::pareto::frontier::Scalarization;
pub use monitor::{BestSoFar, Cancellation, Progress, SearchPhase};
pub use objectives::{Foresight, Objective, Recourse};
pub use options::{Cluster, Message, ModelFormat, Options};
pub use questions::{Concession, Greenfield, Measure};
pub use report::{ReportFormat, Style};
pub use results::{Cell, Figures, PlanTable, Row, Sheet, Status, Sweep, Table, TradeOff, Variation};
pub use siting::Among;
pub use workflow::Exploration;
pub use workflow::goal_weights::Units;
pub use workflow::rate::RateQuery;

/// Has `cargo test` run the manual's Rust.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct RustPage;
