//! Small models whose optima were worked out by hand, for the tests of formats and solvers.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::program::{
    Block, Column, ColumnId, Constraint, Link, Model, Priced, Program, QuadraticRow,
    Sense::{AtLeast, AtMost, Equal},
};

const INFINITY: f64 = f64::INFINITY;

fn integer(name: &str, lower: f64, upper: f64) -> Column {
    Column {
        integer: true,
        ..Column::within(name, lower, upper)
    }
}

/// Every kind of bound, each of which moves the optimum if it is misread, in short names that look like
/// fixed MPS. The values are [`BOUNDS_VALUES`].
pub fn bounds() -> Model<'static> {
    let mut core = Program::default();
    let many = core.add_column(integer("n", 0.0, INFINITY).costing(1.0));
    let free = core.add_column(Column::free("f").costing(1.0));
    core.add_column(Column::within("one", 1.0, 1.0).costing(100.0));
    core.add_column(integer("on", 1.0, 1.0).costing(2.0));
    core.add_column(integer("off", 0.0, 0.0).costing(-5.0));
    let below = core.add_column(Column::within("m", -INFINITY, -2.0).costing(1.0));
    core.add_column(Column::within("r", -3.0, -1.0).costing(-1.0));
    core.add_column(integer("b1", 0.5, 4.5).costing(-1.0));
    let signed = core.add_column(integer("z", -INFINITY, INFINITY).costing(1.0));
    core.add_column(Column::binary("y").costing(-1.0));
    core.add_column(Column::within("idle", 7.0, 7.0));
    let tiny = core.add_column(Column::within("t", 1.5, INFINITY).costing(1.2345678901234567e-8));
    core.add_row("a", [(many, 1.0), (many, 1.0)], AtLeast, 5.0);
    core.add_row("c", [(free, 1.0), (many, 1.0)], Equal, 0.5);
    core.add_row("empty", [], Equal, 0.0);
    core.add_row("d", [(below, -1.0)], AtMost, 6.0);
    core.add_row("g", [(signed, 1.0)], AtLeast, -2.5);
    core.add_row("h", [(tiny, 1.0), (many, 1.0)], Equal, 4.5);
    Model {
        comments: vec!["A comment with <, & and \\.".to_owned()],
        ..Model::plain("bounds", core)
    }
}

pub const BOUNDS_VALUES: [f64; 12] = [3.0, -2.5, 1.0, 1.0, 0.0, -6.0, -1.0, 4.0, -2.0, 1.0, 7.0, 1.5];

/// A plant that costs 10 serves three scenarios that differ in every way that blocks can. The least
/// costs are 4 + 2 × 5 = 14, 2 × 3 + 2 × 6 = 18, and 2 × 1 + 1 × 4 = 6, where the plant can't be used.
fn scenario(index: usize, open: ColumnId, priced: Priced) -> Block {
    let mut layout = Program::default();
    let spare = layout.add_column(Column::nonnegative("spare"));
    let ship = layout.add_column(Column::nonnegative("ship"));
    let short = layout.add_column(Column::nonnegative("short"));
    let gift = layout.add_column(Column::nonnegative("gift"));
    layout.add_column(Column::nonnegative("unused"));
    layout.add_row(
        "meet_RIMINI",
        [(ship, 1.0), (short, 1.0), (gift, [0.0, 0.0, 1.0][index])],
        AtLeast,
        0.0,
    );
    layout.add_row("capacity", [(ship, [1.0, 2.0, 1.0][index]), (spare, 1.0)], Equal, 0.0);
    layout.add_row("nothing", [], AtMost, 0.0);
    let capacity = [5.0, 6.0, 0.0][index];
    let mut links = Vec::new();
    if capacity > 0.0 {
        links.push(Link {
            row: 1,
            column: open,
            coefficient: -capacity,
        });
    }
    Block {
        layout: Arc::new(layout),
        cost: vec![0.0, [1.0, 2.0, 1.0][index], [5.0, 6.0, 4.0][index], 1.0, 0.0],
        upper: vec![INFINITY, [4.0, INFINITY, 9.0][index], INFINITY, 2.0, 0.0],
        rhs: vec![[6.0, 5.0, 3.0][index], 0.0, 1.0],
        links,
        priced,
    }
}

const PROBABILITIES: [f64; 3] = [0.5, 0.25, 0.25];

/// The mean cost is 10 + 7 + 4.5 + 1.5 = 23 with the plant, and 15 + 7.5 + 1.5 = 24 without it.
pub fn least_mean() -> Model<'static> {
    let mut core = Program::default();
    let open = core.add_column(Column::binary("open").costing(10.0));
    let block = move |index: usize| {
        let probability = PROBABILITIES[index];
        scenario(index, open, Priced::Objective { probability })
    };
    Model {
        block_count: 3,
        block: Box::new(block),
        ..Model::plain("mean", core)
    }
}

pub const LEAST_MEAN: f64 = 23.0;

/// [`least_mean`] with each scenario's cost in a row, which leaves the optimum as it is.
pub fn totals() -> Model<'static> {
    let mut core = Program::default();
    let open = core.add_column(Column::binary("open").costing(10.0));
    for (index, probability) in PROBABILITIES.into_iter().enumerate() {
        core.add_column(Column::free(format!("cost{index}")).costing(probability));
    }
    let block = move |index: usize| {
        let total = ColumnId(index + 1);
        scenario(index, open, Priced::Row { total })
    };
    Model {
        block_count: 3,
        block: Box::new(block),
        ..Model::plain("totals", core)
    }
}

/// [`totals`] with `squares` squared columns, and its optimum. Each adds the least of `2 u² − 4 u`, which is −2,
/// except that the first also has a linear term in the quadratic row, and so adds −9/8.
pub fn quadratic(squares: usize) -> (Model<'static>, f64) {
    let mut model = totals();
    let core = &mut model.core;
    let spread = core.add_column(Column::nonnegative("spread").costing(1.0));
    let squared: Vec<_> = (0..squares)
        .map(|index| core.add_column(Column::free(format!("u{index}")).costing(-4.0)))
        .collect();
    let linear = Constraint::new("variance", [(spread, -1.0), (squared[0], 1.0)], AtMost, 0.0);
    core.quadratic = Some(QuadraticRow {
        squares: squared.iter().rev().map(|&column| (column, 2.0)).collect(),
        linear,
    });
    core.add_row("loose", [(spread, 1.0)], AtMost, 1000.0);
    (model, LEAST_MEAN - 2.0 * (squares - 1) as f64 - 9.0 / 8.0)
}

/// The least of `x + 2 y` with `3 x + 7 y >= rhs` and `x <= 0.5`. For 1 it is 2/7.
pub fn small_lp(rhs: f64) -> Model<'static> {
    let mut core = Program::default();
    let x = core.add_column(Column::within("x", 0.0, 0.5).costing(1.0));
    let y = core.add_column(Column::within("y", 0.0, 10.0).costing(2.0));
    core.add_row("need", [(x, 3.0), (y, 7.0)], AtLeast, rhs);
    Model::plain("lp", core)
}

/// A model that is feasible only if its integers are relaxed.
pub fn infeasible() -> Model<'static> {
    let mut core = Program::default();
    let p = core.add_column(Column::binary("p").costing(1.0));
    let q = core.add_column(Column::binary("q").costing(1.0));
    core.add_row("odd", [(p, 2.0), (q, 2.0)], Equal, 1.0);
    Model::plain("infeasible", core)
}

/// A market split problem, which no solver finishes in minutes. With `slack` a plan is easy to find.
pub fn market_split(slack: bool) -> Model<'static> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut core = Program::default();
    core.add_column(Column::within("base", 1.0, 1.0).costing(1000.0));
    let picks: Vec<_> = (0..50)
        .map(|index| core.add_column(Column::binary(format!("pick{index}"))))
        .collect();
    for row in 0..6 {
        let mut terms: Vec<_> = picks
            .iter()
            .map(|&pick| (pick, f64::from(random.random_range(1..100u32))))
            .collect();
        let total: f64 = terms.iter().map(|(_, weight)| weight).sum();
        let half = (total / 2.0).floor();
        if slack {
            let under = core.add_column(Column::nonnegative(format!("under{row}")).costing(1.0));
            let over = core.add_column(Column::nonnegative(format!("over{row}")).costing(1.0));
            terms.extend([(under, 1.0), (over, -1.0)]);
        }
        core.add_row(format!("split{row}"), terms, Equal, half);
    }
    Model::plain("split", core)
}
