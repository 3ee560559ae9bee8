//! The command of each question: its help, its own flags, and how they become its work.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::{ArgGroup, Args, Subcommand};

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Output;
use super::{build, explore, greenfield, sweep};
use crate::case::{Distinction, WhatIf};
use crate::input::{TableInput, is_case};
use crate::new_file;
use crate::objectives::Recourse;
use crate::options::{EvaluationOptions, FrontierOptions, Measures, Scheduling, Selection, Solving};
use crate::questions::{self, NamedDesign};
use crate::results::TradeOff;
use crate::workflow::RunEnd;
use crate::workflow::goals_file::goals_csv;

#[derive(Subcommand)]
pub enum Question {
    Run(Run),
    Frontier(Frontier),
    Evaluate(Evaluate),
    Baseline(Baseline),
    Greenfield(greenfield::GreenfieldArgs),
    Compare(Compare),
    Sweep(sweep::SweepArgs),
    Stress(Stress),
    Explore(explore::ExploreArgs),
    Analyze(Analyze),
}

impl Question {
    pub fn ask(&self, invocation: &Invocation) -> Result<ExitStatus> {
        match self {
            Self::Run(args) => args.ask(invocation),
            Self::Frontier(args) => args.ask(invocation),
            Self::Evaluate(args) => args.ask(invocation),
            Self::Baseline(args) => args.ask(invocation),
            Self::Greenfield(args) => greenfield::run(args, invocation),
            Self::Compare(args) => args.ask(invocation),
            Self::Sweep(args) => sweep::run(args, invocation),
            Self::Stress(args) => args.ask(invocation),
            Self::Explore(args) => explore::run(args, invocation),
            Self::Analyze(args) => args.ask(invocation),
        }
    }
}

/// A design that the user gives.
#[derive(Args)]
struct Given {
    /// The facilities that are open, joined by commas or `|`, such as "Lyon (large)"; their timing and any other decisions are chosen for the least mean
    #[arg(long, value_name = "NAMES")]
    open: Vec<String>,
    /// A plan's design.csv, which lists every decision
    #[arg(long, value_name = "FILE", conflicts_with = "open")]
    design: Option<PathBuf>,
}

impl Given {
    fn design(&self, invocation: &Invocation) -> NamedDesign {
        invocation.named_design(&self.open, self.design.as_deref())
    }
}

/// Solve a case's goals, or minimise one objective, and print the Pareto table
#[derive(Args)]
#[command(after_help = "Example:\n  scdgen run cases/wine --goal 2 --goal 29 --format csv --out results")]
pub struct Run {
    /// A folder of tables, or a workbook [default: this folder, or the case last built from it]
    case: Option<PathBuf>,
    /// Give the N best designs for each goal, in order
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    alternatives: Option<u16>,
    /// What the alternatives must differ in
    #[arg(long, value_name = "WHAT", default_value = "all", requires = "alternatives")]
    distinct: Distinction,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    scheduling: Scheduling,
}

impl Run {
    fn ask(&self, invocation: &Invocation) -> Result<ExitStatus> {
        let path = match &self.case {
            Some(path) => path.clone(),
            None if is_case(Path::new(".")) => PathBuf::from("."),
            None => build::last_built_case(&invocation.monitor)?,
        };
        let source = invocation.load_for(&path, &self.selection.measures, &self.output)?;
        let work = match self.alternatives {
            Some(count) => questions::alternatives::work(&source.case, &self.selection, count.into(), self.distinct)?,
            None => questions::run::work(&source.case, &self.selection)?,
        };
        let solving = self.output.with_model_templates(&self.solving);
        invocation.solve_and_show(source, work, &solving, &self.scheduling, &self.output)
    }
}

/// Find the trade-offs between mean, variance and risk, or cost and emissions, with no goals.csv
#[derive(Args)]
#[command(
    after_help = "Example:\n  scdgen frontier cases/wine --recourse optimal --budget 2200000 --format html > wine.html"
)]
pub struct Frontier {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// The most points to give; optimal recourse gives every design that it finds
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..=2000))]
    points: u16,
    /// Whether plans may waste money [default: as in case.toml, or else free]
    #[arg(long)]
    recourse: Option<Recourse>,
    #[command(flatten)]
    options: FrontierOptions,
    /// Write a goals.csv that reproduces the points
    #[arg(long, value_name = "FILE")]
    save_goals: Option<PathBuf>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    scheduling: Scheduling,
}

impl Frontier {
    fn ask(&self, invocation: &Invocation) -> Result<ExitStatus> {
        ensure!(
            self.options.spread != TradeOff::Emissions || self.save_goals.is_none(),
            "goals.csv can't hold an emissions limit; set `emissions_limit` in case.toml to reproduce a point"
        );
        let source = invocation.load_for(&self.case, &self.measures, &self.output)?;
        let selection = self.measures.with_recourse(self.recourse);
        let target = questions::frontier::target(&source.case, &selection, &self.options)?;
        let work = questions::frontier::work(&source.case, &selection, &self.options, self.points.into())?;
        let solving = self.output.with_model_templates(&self.solving);
        let mut end = invocation.solve(source, work, &solving, &self.scheduling, &self.output)?;
        if let Some(path) = &self.save_goals
            && let RunEnd::Result {
                table,
                error: error @ None,
            } = &mut end
        {
            // The table is worth seeing even if its goals can't be saved.
            *error = goals_csv(table, &target)
                .and_then(|goals| new_file::create_all(&[(path, goals)]))
                .err();
        }
        invocation.show(end, &self.output.printing)
    }
}

/// Cost a given design: each scenario, each facility, the cost to serve each customer, and what more capacity is worth
#[derive(Args)]
#[command(group = ArgGroup::new("which").args(["open", "design"]).required(true))]
#[command(after_help = "Example:\n  scdgen evaluate cases/wine --open F,G --budget 2200000")]
pub struct Evaluate {
    /// A folder of tables, or a workbook
    case: PathBuf,
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    options: EvaluationOptions,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
}

impl Evaluate {
    fn ask(&self, invocation: &Invocation) -> Result<ExitStatus> {
        let design = self.given.design(invocation);
        let source = invocation.load_for_design(&self.case, &self.measures, &self.output, Some(&design))?;
        let mut options = self.options.clone();
        // If only one table is printed and nothing is kept, that table has all of the capacities or none.
        if self.output.printing.is_csv() && self.output.out.is_none() {
            let are_printed = self.output.printing.sheet.as_deref() == Some("capacities");
            options
                .capacities
                .get_or_insert(if are_printed { usize::MAX } else { 0 });
        }
        let selection = self.measures.operating();
        let work = questions::evaluate::work(&source.case, &selection, &design, &options, &invocation.monitor)?;
        invocation.solve_and_show(source, work, &self.solving, &Scheduling::default(), &self.output)
    }
}

/// Run the network as its history, reroute it, and find the best design; show each by cost category beside the ledger
#[derive(Args)]
#[command(mut_arg("goal", |goal| goal.help("A row of goals.csv to choose the best design for [default: the least mean]")))]
#[command(after_help = "The case needs a history.csv, and actuals.csv gives the ledger.\n\n\
    Example:\n  scdgen baseline cases/bakery --format html > baseline.html")]
pub struct Baseline {
    /// A folder of tables, or a workbook
    case: PathBuf,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    scheduling: Scheduling,
}

impl Baseline {
    fn ask(&self, invocation: &Invocation) -> Result<ExitStatus> {
        let source = invocation.load_for(&self.case, &self.selection.measures, &self.output)?;
        let work = questions::baseline::work(&source.case, &self.selection)?;
        invocation.solve_and_show(source, work, &self.solving, &self.scheduling, &self.output)
    }
}

/// Solve a case and each what-if in its whatifs.csv, beside the cost of keeping the base design and of today's sites
#[derive(Args)]
#[command(mut_arg("goal", |goal| goal.help("A row of goals.csv to solve them for [default: the least mean]")))]
#[command(
    after_help = "Example:\n  scdgen compare cases/depots --format html > whatifs.html\n\n\
    with a whatifs.csv such as:\n  name,table,site,column,multiply,set\n  growth,customers,,demand,1.25,\n  \
    no Leeds,facilities,Leeds,status,,closed"
)]
pub struct Compare {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// A table of what-ifs, in place of the case's own
    #[arg(long, value_name = "FILE", alias = "what-ifs")]
    whatifs: Option<PathBuf>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    scheduling: Scheduling,
}

impl Compare {
    fn ask(&self, invocation: &Invocation) -> Result<ExitStatus> {
        let source = invocation.load_for(&self.case, &self.selection.measures, &self.output)?;
        let what_ifs = match &self.whatifs {
            Some(path) => WhatIf::read_all(&TableInput::file(path))?,
            None => source.case.what_ifs()?.to_vec(),
        };
        let work = questions::compare::work(&source.case, &self.selection, &what_ifs)?;
        invocation.solve_and_show(source, work, &self.solving, &self.scheduling, &self.output)
    }
}

/// Take each supplier and facility of a design out in turn, and rank them by the harm that does
#[derive(Args)]
#[command(after_help = "Without --open or --design, it is the design of least mean.\n\n\
    Example:\n  scdgen stress cases/wine --open F,G")]
pub struct Stress {
    /// A folder of tables, or a workbook
    case: PathBuf,
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    scheduling: Scheduling,
}

impl Stress {
    fn ask(&self, invocation: &Invocation) -> Result<ExitStatus> {
        let design = self.given.design(invocation);
        let source = invocation.load_for_design(&self.case, &self.measures, &self.output, Some(&design))?;
        let work = questions::stress::work(&source.case, &self.measures.operating(), &design, &invocation.monitor)?;
        invocation.solve_and_show(source, work, &self.solving, &self.scheduling, &self.output)
    }
}

/// Print the payoff table, and the value of perfect information (EVPI), of the stochastic solution (VSS), of foresight and of waiting
#[derive(Args)]
#[command(
    alias = "analyse",
    after_help = "Example:\n  scdgen analyze cases/wine --format json"
)]
pub struct Analyze {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// Whether the payoff table's plans may waste money [default: as in case.toml, or else free]
    #[arg(long)]
    recourse: Option<Recourse>,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
}

impl Analyze {
    fn ask(&self, invocation: &Invocation) -> Result<ExitStatus> {
        let source = invocation.load_for(&self.case, &self.measures, &self.output)?;
        let work = questions::analyze::work(&source.case, &self.measures.with_recourse(self.recourse))?;
        invocation.solve_and_show(source, work, &self.solving, &Scheduling::default(), &self.output)
    }
}
