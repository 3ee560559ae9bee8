//! Stands where the embedded solver would, in a build without it.

use anyhow::{Result, bail};

use super::Limits;
use super::gub_simplex::GubStart;
use super::min_cost_flow::FlowBasis;
use crate::errors::SolverUnavailable;
use crate::monitor::Cancellation;
use crate::program::{Lp, Program, Sense, Solution, Vertex};

const ABSENT: &str = "this build has no embedded solver; name an installed one with --solver (see `scdgen solvers`)";

pub fn version() -> String {
    String::new()
}

pub fn check_options(_: &[(String, String)]) -> Result<()> {
    bail!(SolverUnavailable(ABSENT.to_owned()))
}

pub fn solve(_: Program, _: &Limits) -> Result<Solution> {
    bail!(SolverUnavailable(ABSENT.to_owned()))
}

#[derive(Default)]
pub struct HotStart {
    pub flows: Vec<FlowBasis>,
    pub gub: GubStart,
}

impl HotStart {
    pub fn solve(&mut self, _: Lp, _: &Cancellation) -> Result<Option<Vertex>> {
        bail!(SolverUnavailable(ABSENT.to_owned()))
    }

    pub fn parked(&self) -> Self {
        Self {
            flows: self.flows.clone(),
            gub: self.gub.parked(),
        }
    }

    pub fn with_rows(&self, _: &[Option<usize>]) -> Self {
        Self::default()
    }

    pub fn with_slacks(&self, _: &[Sense]) -> Self {
        Self::default()
    }
}
