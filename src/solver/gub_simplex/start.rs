//! Solves an LP from where the last one of its shape ended, or from nothing.

use std::sync::Arc;
use std::time::Instant;

use super::crash::crash_basis;
use super::iteration::{Pivoting, Stopping};
use super::long_step::{LongStep, StepSharing};
use super::shape::GubShape;
use super::state::GubState;
use crate::monitor::Cancellation;
use crate::program::{Lp, Matrix, Vertex};

/// Each pivot goes through every linking row, where a general solver touches only a few. Beyond this many, that
/// pays only if there are so many sets for each.
const FEW_LINKING_ROWS: usize = 2500;
const SETS_PER_LINKING_ROW: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Wanted {
    Optimum,
    /// Duals that give a good bound. It stops at the deadline, or once several pivots together raise the bound by
    /// less than `negligible`. The values then cost what that bound is, and may break their own bounds.
    Bound {
        negligible: f64,
        deadline: Option<Instant>,
    },
}

#[derive(Debug, Clone, Default)]
struct GubBasis {
    /// Of the shape that it is for.
    fingerprint: Option<u64>,
    basic: Vec<u32>,
    keys: Vec<u32>,
}

/// A basis with its factors, and the shape that they are of.
struct LiveBasis {
    shape: Arc<GubShape>,
    state: GubState,
    long_step: LongStep,
}

/// What one solve leaves for the next.
#[derive(Default)]
pub struct GubStart {
    basis: GubBasis,
    live: Option<Box<LiveBasis>>,
    /// Of the last solve.
    pub pivots: usize,
    /// The steps that were shared out among threads, since this was last taken.
    pub shared_steps: u64,
}

impl GubStart {
    /// The same basis, in little memory.
    pub fn parked(&self) -> Self {
        Self {
            basis: self.basis.clone(),
            live: None,
            pivots: self.pivots,
            shared_steps: 0,
        }
    }
}

/// For the LPs that have one matrix, and columns from 0 to finite bounds.
#[derive(Clone)]
pub struct GubSimplex(Arc<GubShape>);

impl GubSimplex {
    pub fn new(matrix: &Matrix, columns: usize) -> Self {
        Self(Arc::new(GubShape::of(matrix, columns)))
    }

    /// Whether it is likely to be quicker than a general solver.
    pub fn is_suited(&self) -> bool {
        let sets = self.0.set_rows.len();
        let linking_rows = self.0.linking_rows.len();
        linking_rows <= FEW_LINKING_ROWS || sets >= SETS_PER_LINKING_ROW * linking_rows
    }

    /// `None` if the LP seems infeasible, the method gives up, or it is cancelled. The start then keeps its basis.
    pub fn solve(
        &self,
        lp: &Lp,
        wanted: Wanted,
        sharing: StepSharing,
        start: &mut GubStart,
        cancellation: &Cancellation,
    ) -> Option<Vertex> {
        let shape = &*self.0;
        let live = start.live.take().filter(|live| Arc::ptr_eq(&live.shape, &self.0));
        let fresh = || LiveBasis {
            shape: Arc::clone(&self.0),
            state: GubState::default(),
            long_step: LongStep::new(sharing),
        };
        let is_live = live.is_some();
        let mut live = live.unwrap_or_else(|| Box::new(fresh()));
        let LiveBasis { state, long_step, .. } = &mut *live;
        state.load(shape, lp);
        let GubBasis {
            fingerprint,
            basic,
            keys,
        } = &start.basis;
        if !is_live && (*fingerprint != Some(shape.fingerprint) || state.adopt(shape, basic, keys).is_none()) {
            let (basic, keys) = crash_basis(shape, lp);
            if state.adopt(shape, &basic, &keys).is_none() {
                let firsts = Vec::from_iter((0..shape.set_rows.len()).map(|set| shape.members(set).start as u32));
                state.adopt(
                    shape,
                    &Vec::from_iter(shape.slacks().map(|slack| slack as u32)),
                    &firsts,
                )?;
            }
        }
        state.refresh(shape, lp)?;
        let stopping = match wanted {
            Wanted::Optimum => Stopping {
                negligible: 0.0,
                deadline: None,
                cancellation,
            },
            Wanted::Bound { negligible, deadline } => Stopping {
                negligible,
                deadline,
                cancellation,
            },
        };
        start.pivots = Pivoting {
            shape,
            lp,
            state,
            long_step,
        }
        .optimise(stopping)?;
        start.shared_steps += std::mem::take(&mut long_step.shared);
        if wanted == Wanted::Optimum {
            state.polish(shape, lp);
        }
        let vertex = Vertex {
            values: state.values(shape, lp),
            duals: state.duals(shape, lp),
        };
        let keys = state.keys[..shape.set_rows.len()].to_vec();
        start.basis = GubBasis {
            fingerprint: Some(shape.fingerprint),
            basic: state.basic.clone(),
            keys,
        };
        start.live = Some(live);
        Some(vertex)
    }
}
