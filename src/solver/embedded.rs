//! The HiGHS library inside the binary. All of the crate's calls to its C interface are here.
//!
//! The `highs` crate's safe wrapper has no basis exchange and no interrupt callback, which hot
//! starts and Ctrl-C need, so this sits on `highs-sys`.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use highs_sys as sys;

use super::Limits;
use super::gub_simplex::GubStart;
use super::min_cost_flow::FlowBasis;
use crate::monitor::Cancellation;
use crate::program::{Ending, Lp, Matrix, Program, Sense, Solution, Vertex};
use crate::tolerances::{HIGHS_LP_TOLERANCES, HIGHS_MIP_TOLERANCES, HIGHS_SMALLEST_COEFFICIENT};

const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// HiGHS recurses, and expects as much stack as a main thread has.
const STACK_BYTES: usize = 64 << 20;
/// HiGHS starts as many threads as it is asked for, and aborts the process if one can't be had.
const MOST_THREADS: usize = 256;
/// On numbers of very different sizes, HiGHS can pivot in a circle for ever. An LP that ends takes far fewer pivots
/// than this for each row and column, plus [`LEAST_PIVOT_LIMIT`].
const MOST_PIVOTS_PER_LINE: usize = 20;
const LEAST_PIVOT_LIMIT: usize = 10_000;
/// HiGHS's values of the option `simplex_strategy`.
const DUAL_SIMPLEX: &str = "1";
const PRIMAL_SIMPLEX: &str = "4";
/// The scenario LPs come scaled, and exact edge weights are slow to set up for each new basis.
const HOT_START_OPTIONS: [(&str, &str); 3] = [
    ("presolve", "off"),
    ("simplex_scale_strategy", "0"),
    ("simplex_dual_edge_weight_strategy", "1"),
];

pub fn version() -> String {
    // SAFETY: HiGHS returns a static C string.
    unsafe { CStr::from_ptr(sys::Highs_version()) }
        .to_string_lossy()
        .into_owned()
}

/// Owns one live HiGHS instance, and keeps alive the flag that its callback reads. HiGHS trusts the
/// length of every array, so each is asserted before the call.
struct Highs {
    instance: *mut c_void,
    cancellation: Cancellation,
}

// SAFETY: an instance is tied to no thread, and is used through one owner at a time.
unsafe impl Send for Highs {}

impl Drop for Highs {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `Highs_create` and is not used again.
        unsafe { sys::Highs_destroy(self.instance) }
    }
}

fn ensure_accepted(status: sys::HighsInt) -> Result<()> {
    ensure!(
        status != sys::STATUS_ERROR,
        "HiGHS refused the model: its numbers span too wide a range"
    );
    Ok(())
}

fn row_ranges(matrix: &Matrix, rhs: &[f64]) -> (Vec<f64>, Vec<f64>) {
    matrix
        .senses
        .iter()
        .zip(rhs)
        .map(|(sense, &rhs)| sense.range(rhs))
        .unzip()
}

/// Panics unless each of an LP's arrays has the length that the others imply.
fn assert_consistent(lp: &Lp) {
    let Lp {
        matrix,
        cost,
        lower,
        upper,
        rhs,
    } = lp;
    let lower = lower.as_ref().unwrap_or(upper);
    assert_eq!([upper.len(), lower.len()], [cost.len(); 2], "bounds for each column");
    assert_eq!(
        [matrix.senses.len() + 1, matrix.starts.len()],
        [rhs.len() + 1; 2],
        "a sense and a start for each row"
    );
    let entries = matrix.starts[rhs.len()] as usize;
    assert_eq!(
        [matrix.columns.len(), matrix.values.len()],
        [entries; 2],
        "a column and a value for each entry"
    );
}

impl Highs {
    fn new(cancellation: &Cancellation) -> Result<Self> {
        // SAFETY: no preconditions.
        let instance = unsafe { sys::Highs_create() };
        let highs = Self {
            instance,
            cancellation: cancellation.clone(),
        };
        // Our own threads work on separate instances.
        highs.set_all(&[("output_flag", "false"), ("threads", "1"), HIGHS_SMALLEST_COEFFICIENT])?;
        let flag: *const AtomicBool = highs.cancellation.flag();
        // SAFETY: the flag outlives the instance, and the callback only reads it.
        unsafe {
            sys::Highs_setCallback(highs.instance, Some(stop_when_cancelled), flag.cast_mut().cast());
            sys::Highs_startCallback(highs.instance, sys::kHighsCallbackMipInterrupt);
            sys::Highs_startCallback(highs.instance, sys::kHighsCallbackSimplexInterrupt);
        }
        Ok(highs)
    }

    /// Sets an option. A real number is parsed here, because HiGHS would follow the process's locale and might read
    /// 1.5 as 1.
    fn set(&self, name: &str, value: &str) -> Result<()> {
        let key = CString::new(name)?;
        let text = CString::new(value)?;
        let mut kind = sys::kHighsOptionTypeString;
        // SAFETY: both strings outlive the calls. HiGHS parses the text of a flag or an integer itself.
        let status = unsafe {
            sys::Highs_getOptionType(self.instance, key.as_ptr(), &raw mut kind);
            if kind == sys::kHighsOptionTypeDouble {
                match value.trim().parse::<f64>() {
                    Ok(number) if !number.is_nan() => {
                        sys::Highs_setDoubleOptionValue(self.instance, key.as_ptr(), number)
                    }
                    _ => sys::STATUS_ERROR,
                }
            } else {
                sys::Highs_setStringOptionValue(self.instance, key.as_ptr(), text.as_ptr())
            }
        };
        ensure!(
            status != sys::STATUS_ERROR,
            "HiGHS doesn't take the option {name}={value}"
        );
        Ok(())
    }

    fn set_all(&self, options: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<()> {
        for (name, value) in options {
            self.set(name.as_ref(), value.as_ref())?;
        }
        Ok(())
    }

    /// Panics unless the loaded program has as many columns and rows as this one.
    fn assert_holds(&self, lp: &Lp) {
        assert_consistent(lp);
        // SAFETY: the instance is live.
        let loaded = unsafe { [sys::Highs_getNumCol(self.instance), sys::Highs_getNumRow(self.instance)] };
        assert_eq!(
            loaded.map(|count| count as usize),
            [lp.cost.len(), lp.rhs.len()],
            "another program is loaded"
        );
    }

    fn load(&self, lp: &Lp, integer: Option<&[sys::HighsInt]>) -> Result<()> {
        assert_consistent(lp);
        assert!(
            integer.is_none_or(|integer| integer.len() == lp.cost.len()),
            "a kind for each column"
        );
        let matrix = &lp.matrix;
        let lower: Vec<f64> = (0..lp.cost.len()).map(|column| lp.lower(column)).collect();
        let (row_lower, row_upper) = row_ranges(matrix, &lp.rhs);
        // SAFETY: the arrays have the lengths that the counts give, and HiGHS copies them.
        ensure_accepted(unsafe {
            sys::Highs_passMip(
                self.instance,
                lp.cost.len().try_into()?,
                lp.rhs.len().try_into()?,
                matrix.values.len().try_into()?,
                sys::MATRIX_FORMAT_ROW_WISE,
                sys::OBJECTIVE_SENSE_MINIMIZE,
                0.0,
                lp.cost.as_ptr(),
                lower.as_ptr(),
                lp.upper.as_ptr(),
                row_lower.as_ptr(),
                row_upper.as_ptr(),
                matrix.starts.as_ptr(),
                matrix.columns.as_ptr(),
                matrix.values.as_ptr(),
                integer.map_or(std::ptr::null(), <[_]>::as_ptr),
            )
        })
    }

    /// Sends only what differs between two programs with the same matrix.
    fn update(&self, old: &Lp, new: &Lp) -> Result<()> {
        self.assert_holds(new);
        let last_column = new.cost.len() as sys::HighsInt - 1;
        let last_row = new.rhs.len() as sys::HighsInt - 1;
        if old.cost != new.cost {
            // SAFETY: one value for each column.
            ensure_accepted(unsafe {
                sys::Highs_changeColsCostByRange(self.instance, 0, last_column, new.cost.as_ptr())
            })?;
        }
        let bounds = |lp: &Lp, column: usize| (lp.lower(column), lp.upper[column]);
        let changed = (0..new.upper.len()).filter(|&column| bounds(old, column) != bounds(new, column));
        let (columns, upper): (Vec<_>, Vec<_>) = changed
            .map(|column| (column as sys::HighsInt, new.upper[column]))
            .unzip();
        if !columns.is_empty() {
            let count = columns.len() as sys::HighsInt;
            let lower: Vec<f64> = columns.iter().map(|&column| new.lower(column as usize)).collect();
            // SAFETY: three arrays of `count` entries, with ascending indices.
            ensure_accepted(unsafe {
                sys::Highs_changeColsBoundsBySet(self.instance, count, columns.as_ptr(), lower.as_ptr(), upper.as_ptr())
            })?;
        }
        if old.rhs != new.rhs {
            let (lower, upper) = row_ranges(&new.matrix, &new.rhs);
            // SAFETY: one value for each row.
            ensure_accepted(unsafe {
                sys::Highs_changeRowsBoundsByRange(self.instance, 0, last_row, lower.as_ptr(), upper.as_ptr())
            })?;
        }
        Ok(())
    }

    /// Solves the loaded program, and returns its model status.
    fn run(&self) -> sys::HighsInt {
        // SAFETY: the instance is live.
        unsafe {
            sys::Highs_run(self.instance);
            sys::Highs_getModelStatus(self.instance)
        }
    }

    fn vertex(&self, lp: &Lp) -> Vertex {
        self.assert_holds(lp);
        let mut values = vec![0.0; lp.cost.len()];
        let mut duals = vec![0.0; lp.rhs.len()];
        // SAFETY: `lp` is the loaded program, and HiGHS skips null arrays.
        unsafe {
            sys::Highs_getSolution(
                self.instance,
                values.as_mut_ptr(),
                null_mut(),
                null_mut(),
                duals.as_mut_ptr(),
            )
        };
        Vertex { values, duals }
    }

    /// The basis that the last run left, if it is valid.
    fn basis(&self, lp: &Lp) -> Option<Basis> {
        self.assert_holds(lp);
        let mut columns = vec![0; lp.cost.len()];
        let mut rows = vec![0; lp.rhs.len()];
        let mut validity = 0;
        // SAFETY: the name is that of an integer.
        unsafe { sys::Highs_getIntInfoValue(self.instance, c"basis_validity".as_ptr(), &raw mut validity) };
        if validity != 1 {
            return None;
        }
        // SAFETY: `lp` is the loaded program, and a valid basis has a status for each column and row.
        unsafe { sys::Highs_getBasis(self.instance, columns.as_mut_ptr(), rows.as_mut_ptr()) };
        let narrow = |statuses: Vec<sys::HighsInt>| statuses.into_iter().map(|status| status as u8).collect();
        Some(Basis {
            columns: narrow(columns),
            rows: narrow(rows),
        })
    }

    fn set_basis(&self, lp: &Lp, basis: &Basis) {
        let widen = |statuses: &[u8]| -> Vec<sys::HighsInt> { statuses.iter().map(|&status| status.into()).collect() };
        let columns = widen(&basis.columns);
        let rows = widen(&basis.rows);
        assert_eq!((columns.len(), rows.len()), (lp.cost.len(), lp.rhs.len()));
        // SAFETY: `lp` is the loaded program, and the lengths were just checked. A refused basis only costs a cold
        // start.
        unsafe { sys::Highs_setBasis(self.instance, columns.as_ptr(), rows.as_ptr()) };
    }
}

unsafe extern "C" fn stop_when_cancelled(
    _kind: c_int,
    _message: *const c_char,
    _progress: *const sys::HighsCallbackDataOut,
    reply: *mut sys::HighsCallbackDataIn,
    flag: *mut c_void,
) {
    // SAFETY: HiGHS passes null or a reply that is valid during the call, and the flag that `Highs::new` gave it.
    if let Some((reply, flag)) = unsafe { reply.as_mut().zip(flag.cast::<AtomicBool>().as_ref()) } {
        reply.user_interrupt = c_int::from(flag.load(Ordering::Relaxed));
    }
}

/// Refuses the options that HiGHS would.
pub fn check_options(options: &[(String, String)]) -> Result<()> {
    let too_many = |(name, value): &(String, String)| {
        name == "threads" && value.parse().is_ok_and(|count: usize| count > MOST_THREADS)
    };
    ensure!(
        !options.iter().any(too_many),
        "the embedded solver takes at most {MOST_THREADS} threads"
    );
    Highs::new(&Cancellation::default())?.set_all(options)
}

/// Solves a linear program that may have integer columns.
///
/// It has a thread of its own, for two reasons. HiGHS fixes its thread count for each thread that
/// calls it, and refuses another later. And it can go minutes without asking whether to stop, so
/// when cancelled we return at once, and leave it to end when it next asks.
pub fn solve(program: Program, limits: &Limits) -> Result<Solution> {
    let own_limits = limits.clone();
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new()
        .name("highs".to_owned())
        .stack_size(STACK_BYTES)
        .spawn(move || sender.send(solve_on_this_thread(&program, &own_limits)))?;
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) => limits.cancellation.check()?,
            Err(RecvTimeoutError::Disconnected) => bail!("HiGHS ended without an answer"),
        }
    }
}

/// On a small model, these heuristics take several times as long as the whole tree does without them.
const WITHOUT_HEURISTICS: [(&str, &str); 4] = [
    ("mip_heuristic_run_feasibility_jump", "false"),
    ("mip_heuristic_run_rens", "false"),
    ("mip_heuristic_run_rins", "false"),
    ("mip_heuristic_run_root_reduced_cost", "false"),
];

fn is_small(program: &Program) -> bool {
    let integers = program.columns.iter().filter(|column| column.integer).count();
    integers <= 64 && program.columns.len() <= 10_000
}

fn solve_on_this_thread(program: &Program, limits: &Limits) -> Result<Solution> {
    ensure!(program.quadratic.is_none(), "HiGHS takes no quadratic row");
    let highs = Highs::new(&limits.cancellation)?;
    highs.set("mip_rel_gap", &format!("{:e}", limits.gap))?;
    highs.set_all(&HIGHS_MIP_TOLERANCES)?;
    if is_small(program) {
        highs.set_all(&WITHOUT_HEURISTICS)?;
    }
    if let Some(time) = limits.time {
        highs.set("time_limit", &format!("{:e}", time.as_secs_f64()))?;
    }
    highs.set_all(&limits.options)?;

    let columns = &program.columns;
    let lp = Lp {
        matrix: Arc::new(Matrix::of(program)),
        cost: columns.iter().map(|column| column.cost).collect(),
        lower: Some(columns.iter().map(|column| column.lower).collect()),
        upper: columns.iter().map(|column| column.upper).collect(),
        rhs: program.rows.iter().map(|row| row.rhs).collect(),
    };
    let integer: Vec<sys::HighsInt> = columns.iter().map(|column| column.integer.into()).collect();
    highs.load(&lp, Some(&integer))?;
    let status = highs.run();
    limits.cancellation.check()?;
    let ending = match status {
        sys::MODEL_STATUS_OPTIMAL => Ending::Solved,
        // Our objectives are bounded below.
        sys::MODEL_STATUS_INFEASIBLE | sys::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => Ending::Infeasible,
        sys::MODEL_STATUS_OBJECTIVE_BOUND..=sys::MODEL_STATUS_REACHED_ITERATION_LIMIT
        | sys::MODEL_STATUS_REACHED_SOLUTION_LIMIT => Ending::Stopped,
        _ => bail!("HiGHS ended with model status {status}"),
    };
    let mut solution_status = 0;
    let mut bound = f64::NEG_INFINITY;
    // SAFETY: each name is of the type that it is read as.
    unsafe {
        sys::Highs_getIntInfoValue(
            highs.instance,
            c"primal_solution_status".as_ptr(),
            &raw mut solution_status,
        );
        if integer.contains(&1) {
            sys::Highs_getDoubleInfoValue(highs.instance, c"mip_dual_bound".as_ptr(), &raw mut bound);
        } else if ending == Ending::Solved {
            bound = sys::Highs_getObjectiveValue(highs.instance);
        }
    }
    let values = (solution_status == sys::SOLUTION_STATUS_FEASIBLE).then(|| highs.vertex(&lp).values);
    Ok(Solution {
        ending,
        values,
        bound: bound.is_finite().then_some(bound),
    })
}

/// Where the simplex method left each column and row.
#[derive(Debug, Clone)]
struct Basis {
    columns: Vec<u8>,
    rows: Vec<u8>,
}

/// What one solve leaves for the next solve of a program of the same size.
#[derive(Default)]
pub struct HotStart {
    /// The instance that solved the last LP, with that LP.
    live: Option<(Highs, Lp)>,
    /// The basis that a new instance starts from.
    basis: Option<Basis>,
    /// The network simplex's basis for each of the program's flow problems.
    pub flows: Vec<FlowBasis>,
    pub gub: GubStart,
}

impl HotStart {
    /// Solves by the dual simplex method. `None` means infeasible.
    pub fn solve(&mut self, lp: Lp, cancellation: &Cancellation) -> Result<Option<Vertex>> {
        let highs = match self.live.take() {
            Some((highs, old)) if Arc::ptr_eq(&old.matrix, &lp.matrix) => {
                highs.update(&old, &lp)?;
                highs
            }
            _ => self.open(&lp, cancellation)?,
        };
        let mut status = highs.run();
        if ![sys::MODEL_STATUS_OPTIMAL, sys::MODEL_STATUS_INFEASIBLE].contains(&status) {
            // The dual method gives up on costs of very different sizes, where the primal doesn't.
            highs.set("simplex_strategy", PRIMAL_SIMPLEX)?;
            // SAFETY: the instance is live.
            unsafe { sys::Highs_clearSolver(highs.instance) };
            status = highs.run();
            // The next solve changes bounds, which only the dual method mends quickly.
            highs.set("simplex_strategy", DUAL_SIMPLEX)?;
        }
        let vertex = match status {
            sys::MODEL_STATUS_OPTIMAL => Some(highs.vertex(&lp)),
            sys::MODEL_STATUS_INFEASIBLE => None,
            _ => bail!("HiGHS ended a scenario's LP with model status {status}"),
        };
        self.live = Some((highs, lp));
        Ok(vertex)
    }

    /// A new instance that holds the LP and the kept basis.
    fn open(&self, lp: &Lp, cancellation: &Cancellation) -> Result<Highs> {
        let highs = Highs::new(cancellation)?;
        highs.set_all(&HIGHS_LP_TOLERANCES)?;
        highs.set_all(&HOT_START_OPTIONS)?;
        let most_pivots = LEAST_PIVOT_LIMIT + MOST_PIVOTS_PER_LINE * (lp.cost.len() + lp.rhs.len());
        highs.set(
            "simplex_iteration_limit",
            &most_pivots.min(i32::MAX as usize).to_string(),
        )?;
        highs.load(lp, None)?;
        if let Some(basis) = &self.basis {
            highs.set_basis(lp, basis);
        }
        Ok(highs)
    }

    /// A start from the same basis that holds no solver instance, and so little memory.
    pub fn parked(&self) -> Self {
        let basis = match &self.live {
            Some((highs, lp)) => highs.basis(lp),
            None => self.basis.clone(),
        };
        Self {
            live: None,
            basis,
            flows: self.flows.clone(),
            gub: self.gub.parked(),
        }
    }

    /// The same basis for an LP with other rows. `old_rows` gives each row's index in the last LP, if it was there.
    pub fn with_rows(&self, old_rows: &[Option<usize>]) -> Self {
        let mut start = self.parked();
        if let Some(Basis { rows, .. }) = &mut start.basis {
            let status = |old_row: &Option<usize>| match *old_row {
                Some(row) => rows[row],
                None => sys::kHighsBasisStatusBasic as u8,
            };
            *rows = old_rows.iter().map(status).collect();
        }
        start
    }

    /// The same basis for [`Lp::with_slacks`], in which each inequality's slack stands in for its row.
    pub fn with_slacks(&self, senses: &[Sense]) -> Self {
        let at_bound = sys::kHighsBasisStatusLower as u8;
        let basic = sys::kHighsBasisStatusBasic as u8;
        let mut start = self.parked();
        if let Some(Basis { columns, rows }) = &mut start.basis {
            for (status, &sense) in rows.iter_mut().zip(senses) {
                if sense != Sense::Equal {
                    columns.push(if *status == basic { basic } else { at_bound });
                    *status = at_bound;
                }
            }
        }
        start
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::samples::two_customers;

    fn solve_changed(is_loaded: bool, change: fn(&mut Lp)) {
        let mut start = HotStart::default();
        let mut lp = two_customers(100.0, [10.0, 20.0], 5.0);
        if is_loaded {
            start.solve(lp.clone(), &Cancellation::default()).unwrap();
        }
        change(&mut lp);
        drop(start.solve(lp, &Cancellation::default()));
    }

    #[test]
    #[should_panic(expected = "bounds for each column")]
    fn a_short_array_never_reaches_highs() {
        solve_changed(false, |lp| lp.upper.truncate(2));
    }

    #[test]
    #[should_panic(expected = "another program is loaded")]
    fn nor_does_a_change_to_a_program_of_another_size() {
        solve_changed(true, |lp| {
            lp.cost.push(1.0);
            lp.upper.push(1.0);
        });
    }
}
