//! `scdgen sweep`

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::exit::ExitStatus;
use super::invocation::Invocation;
use super::output::Output;
use crate::case::{Distinction, Parameter};
use crate::objectives::Objective;
use crate::options::{Measures, Scheduling, Selection, Solving};
use crate::questions;
use crate::results::Sweep;

/// The columns of a what-if.
#[derive(clap::Args)]
#[command(next_help_heading = "Which number")]
struct ParameterArgs {
    /// Such as customers or arcs; settings for case.toml
    #[arg(long, value_name = "NAME")]
    table: String,
    /// Such as demand or fixed_cost
    #[arg(long, value_name = "NAME")]
    column: String,
    /// A site, a kind, or several joined by `|` [default: all]
    #[arg(long, value_name = "NAME")]
    site: Option<String>,
    /// One size of a facility
    #[arg(long, value_name = "NAME")]
    size: Option<String>,
    /// Where the lanes start
    #[arg(long, value_name = "NAME")]
    from: Option<String>,
    /// Where the lanes end
    #[arg(long, value_name = "NAME")]
    to: Option<String>,
    /// The lanes' mode
    #[arg(long, value_name = "NAME")]
    mode: Option<String>,
    /// A recipe of production.csv
    #[arg(long, value_name = "NAME")]
    recipe: Option<String>,
    /// One product
    #[arg(long, value_name = "NAME")]
    product: Option<String>,
    /// One period
    #[arg(long, value_name = "NAME")]
    period: Option<String>,
    /// One row of scenarios.csv
    #[arg(long, value_name = "NAME")]
    scenario: Option<String>,
}

impl ParameterArgs {
    fn to_parameter(&self) -> Parameter {
        Parameter::new(&self.table, &self.column)
            .site(self.site.as_deref().unwrap_or_default())
            .size(self.size.as_deref().unwrap_or_default())
            .from(self.from.as_deref().unwrap_or_default())
            .to(self.to.as_deref().unwrap_or_default())
            .mode(self.mode.as_deref().unwrap_or_default())
            .recipe(self.recipe.as_deref().unwrap_or_default())
            .product(self.product.as_deref().unwrap_or_default())
            .period(self.period.as_deref().unwrap_or_default())
            .scenario(self.scenario.as_deref().unwrap_or_default())
    }
}

/// Move one number over a range, and find the values at which the best design changes
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("range").args(["multiply", "set"]).required(true))]
#[command(
    after_help = "Examples:\n  scdgen sweep cases/depots --table customers --column demand --multiply 0.5..2\n  \
    scdgen sweep cases/carbon --table settings --column carbon_price --set 0..300\n  \
    scdgen sweep cases/depots --table rules --column max --set 1..6"
)]
pub struct SweepArgs {
    /// A folder of tables, or a workbook
    case: PathBuf,
    /// The factors that the number is multiplied by, such as 0.8..1.5
    #[arg(long, value_name = "LOW..HIGH", value_parser = parse_range)]
    multiply: Option<(f64, f64)>,
    /// The values that it is set to, such as 0..200
    #[arg(long, value_name = "LOW..HIGH", value_parser = parse_range, allow_hyphen_values = true)]
    set: Option<(f64, f64)>,
    /// Into how many equal steps the range is cut, before the changes are looked for between them
    #[arg(long, value_name = "N", default_value_t = 10)]
    steps: usize,
    /// What counts as a change of design
    #[arg(long, value_name = "WHAT", default_value = "contracts")]
    distinct: Distinction,
    /// What the best design has least of: mean or cvar [default: mean]
    #[arg(long, value_name = "OBJECTIVE", alias = "minimise", hide_possible_values = true)]
    minimize: Option<Objective>,
    #[command(flatten)]
    parameter: ParameterArgs,
    #[command(flatten)]
    measures: Measures,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    output: Output,
}

/// Reads `LOW..HIGH` or `LOW:HIGH`.
fn parse_range(text: &str) -> Result<(f64, f64), &'static str> {
    const ADVICE: &str = "write two numbers, such as 0.8..1.5";

    // "0...5" could end at 5 or at 0.5.
    if text.contains("...") {
        return Err(ADVICE);
    }
    let (low, high) = text.split_once("..").or_else(|| text.split_once(':')).ok_or(ADVICE)?;
    let low = parse_number(low).ok_or(ADVICE)?;
    let high = parse_number(high).ok_or(ADVICE)?;
    Ok((low, high))
}

/// Reads a number, which may be written as a percentage.
fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim();
    match text.strip_suffix('%') {
        Some(percentage) => Some(percentage.parse::<f64>().ok()? / 100.0),
        None => text.parse().ok(),
    }
}

pub fn run(args: &SweepArgs, invocation: &Invocation) -> Result<ExitStatus> {
    let parameter = args.parameter.to_parameter();
    let sweep = match (args.multiply, args.set) {
        (Some((low, high)), _) => Sweep::multiplying(parameter, low, high),
        (_, Some((low, high))) => Sweep::setting(parameter, low, high),
        _ => bail!("give --multiply or --set"),
    };

    let source = invocation.load_for(&args.case, &args.measures, &args.output)?;
    let selection = Selection {
        minimize: args.minimize,
        ..args.measures.with_recourse(None)
    };
    let sweep = sweep.steps(args.steps).distinct(args.distinct);
    let work = questions::sweep::work(&source.case, &selection, &sweep)?;
    invocation.solve_and_show(source, work, &args.solving, &Scheduling::default(), &args.output)
}
