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

/// Each pivot goes through every linking row, where a general solver touches only a few. With more linking rows than
/// this, that pays only if there are [`SETS_PER_LINKING_ROW`] sets for each.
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
    /// The fingerprint of the shape that this basis is for.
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
    /// How many pivots the last solve took.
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

/// The method for all LPs that have one matrix, and columns from 0 to finite bounds.
#[derive(Clone)]
pub struct GubSimplex {
    shape: Arc<GubShape>,
}

impl GubSimplex {
    pub fn new(matrix: &Matrix, columns: usize) -> Self {
        Self {
            shape: Arc::new(GubShape::of(matrix, columns)),
        }
    }

    /// Whether it is likely to be quicker than a general solver.
    pub fn is_suited(&self) -> bool {
        let sets = self.shape.set_rows.len();
        let linking_rows = self.shape.linking_rows.len();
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
        let shape = &*self.shape;
        let live = start.live.take().filter(|live| Arc::ptr_eq(&live.shape, &self.shape));
        let is_live = live.is_some();
        let mut live = live.unwrap_or_else(|| {
            Box::new(LiveBasis {
                shape: Arc::clone(&self.shape),
                state: GubState::default(),
                long_step: LongStep::new(sharing),
            })
        });
        let LiveBasis { state, long_step, .. } = &mut *live;
        state.load(shape, lp);
        if !is_live {
            adopt_first_basis(state, shape, lp, &start.basis)?;
        }
        state.refresh(shape, lp)?;

        let (negligible, deadline) = match wanted {
            Wanted::Optimum => (0.0, None),
            Wanted::Bound { negligible, deadline } => (negligible, deadline),
        };
        let mut pivoting = Pivoting {
            shape,
            lp,
            state,
            long_step,
        };
        start.pivots = pivoting.optimise(Stopping {
            negligible,
            deadline,
            cancellation,
        })?;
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

/// Adopts the first of these that isn't singular: the kept basis, the cheapest paths, and the slacks.
fn adopt_first_basis(state: &mut GubState, shape: &GubShape, lp: &Lp, kept: &GubBasis) -> Option<()> {
    if kept.fingerprint == Some(shape.fingerprint) && state.adopt(shape, &kept.basic, &kept.keys).is_some() {
        return Some(());
    }
    let (basic, keys) = crash_basis(shape, lp);
    if state.adopt(shape, &basic, &keys).is_some() {
        return Some(());
    }
    let slacks: Vec<u32> = shape.slacks().map(|slack| slack as u32).collect();
    let first_members: Vec<u32> = (0..shape.set_rows.len())
        .map(|set| shape.members(set).start as u32)
        .collect();
    state.adopt(shape, &slacks, &first_members)
}
