//! Every tolerance, with its reason. A *share* is relative to the numbers that are being compared, and
//! "a plan's size" is its expected absolute cost.
//!
//! Those that decide a result are ordered, each well below the next:
//! `INPUT_ROUNDING` < `ROW_TOLERANCE` < `COST_TOLERANCE` < `ON_LIMIT` < `TIE` < `LEAST_GAP` < `DEFAULT_GAP`.

// Reading a case.

/// Numbers that differ by less than this share are the same number as typed: spreadsheets keep 15
/// digits, and 0.1 + 0.2 is more than 0.3 in binary. So a limit that is missed by less is met.
pub const INPUT_ROUNDING: f64 = 1e-14;
/// Probabilities whose sum is this near to 1 are left as they are.
pub const PROBABILITY_ROUNDING: f64 = 1e-12;
/// Probabilities whose sum is this near to 1 are rescaled without a remark.
pub const UNREMARKED_RESCALING: f64 = 1e-9;
/// A decimal times a power of ten is whole if it is this near to a whole number.
pub const WHOLE_NUMBER: f64 = 1e-6;
/// A correlation matrix may miss being semidefinite by this much, as its factors are rounded.
pub const CORRELATION_ROUNDING: f64 = 1e-9;
/// A load within this share of a full vehicle or of a weight break just fills or reaches it, as its weight is a sum.
pub const FULL_LOAD: f64 = 1e-9;
/// A route pays for itself if it earns more than this share of its dearest step, which is more than their rounding.
pub const ENDLESS_GAIN: f64 = 1e-9;
/// What a loop of by-products carries has settled once a round adds less than this share.
pub const SETTLED_YIELD: f64 = 1e-12;
/// The amounts that follow from by-products are raised by this share, which is far more than later rounds could add.
pub const YIELD_MARGIN: f64 = 1e-3;
/// A row of totals may differ from the sum of its rows by this share, as each was rounded by itself.
pub const ROUNDED_TOTAL: f64 = 1e-4;

// Proving one LP.

/// A row holds if it is off by no more than this share of its own terms. That leaves room for
/// the rounding of a basis's factors, and is below the last digit that anyone types.
pub const ROW_TOLERANCE: f64 = 1e-13;
/// A cost is proven least when it meets its dual bound to this share of itself. It is well under
/// what separates a tie from a win, so every solve of a design ranks it alike.
pub const COST_TOLERANCE: f64 = 1e-12;
/// A value within this share of a solution's largest may be a solver's rounding of 0, or of a bound.
pub const SOLVER_ROUNDING: f64 = 1e-13;
/// Each quantity of our own plans keeps its limit to this share of itself. The LPs are held far
/// more tightly; this leaves room for sums of a million flows.
pub const CHECKED_TO: f64 = 1e-10;
/// The network simplex ignores a gain below this, where a typical cost is 16 to 32.
pub const PRICING_TOLERANCE: f64 = 1e-9;
/// The network simplex also ignores a gain below this share of the node's price, which is that price's rounding.
pub const PRICE_ROUNDING: f64 = 1e-14;
/// Our dual simplex method takes a column this near to its bounds as within them, where a typical quantity is 1 to 2.
pub const GUB_FEASIBILITY: f64 = 1e-11;
/// Our dual simplex method leaves a column at its bound unless the other bound gains more than this a unit.
pub const GUB_OPTIMALITY: f64 = 1e-11;
/// Where ties stall our dual simplex method, costs are changed by about this share until it has got past them.
pub const GUB_PERTURBATION: f64 = 1e-7;
/// Our dual simplex method works out each pivot in two ways, and gives up if they differ by this share.
pub const PIVOT_AGREEMENT: f64 = 1e-6;
/// An entry of a basis's factors that has fallen to this, from about 1, is 0 but for rounding.
pub const CANCELLED_ENTRY: f64 = 1e-13;
/// What HiGHS is asked for on an LP: near the least that it accepts, so that refinement is rare.
#[cfg(feature = "embedded")]
pub const HIGHS_LP_TOLERANCES: [(&str, &str); 2] = [
    ("primal_feasibility_tolerance", "1e-9"),
    ("dual_feasibility_tolerance", "1e-8"),
];
/// What HiGHS is asked for on a MIP. Its own defaults would stop before our gap closes, on a model scaled as ours are.
#[cfg(feature = "embedded")]
pub const HIGHS_MIP_TOLERANCES: [(&str, &str); 2] = [("mip_abs_gap", "1e-9"), ("mip_feasibility_tolerance", "1e-7")];
/// The least that HiGHS allows for the coefficients that it drops.
#[cfg(feature = "embedded")]
pub const HIGHS_SMALLEST_COEFFICIENT: (&str, &str) = ("small_matrix_value", "1e-12");
/// A dual of the least-violation LP above this, where a violation costs 1, marks a binding row.
pub const BINDING_DUAL: f64 = 1e-9;

// Comparing plans.

/// The relative gap at which a row counts as optimal, unless the user sets another.
pub const DEFAULT_GAP: f64 = 1e-6;
/// No gap below this is asked of a search, as ties are settled to about that.
pub const LEAST_GAP: f64 = 1e-8;
/// Within a wider gap than this nearly every design ties, so tie-breaking keeps to those costed.
pub const WIDEST_GAP_WITH_TIES: f64 = 1e-3;
/// Above this gap, reports say how much money may be left on the table, and call no plan the best.
pub const WIDEST_UNSPOKEN_GAP: f64 = 1e-4;
/// A gap is worked out again from the final plan, which can add this share to it.
pub const GAP_ROUNDING: f64 = 1e-6;
/// Plans tie when each is within this share of its size of the other.
pub const TIE: f64 = 1e-9;
/// A variance is a parabola in the mean near its least, so a tie in it buys up to √(2 × `TIE`) of the size in the mean.
pub const MEAN_FOR_A_TIE: f64 = 5e-5;
/// A cutoff or a cap at this many times the most that a plan can cost rules out none, whatever the rounding.
pub const ABOVE_ANY_COST: f64 = 1.001;
/// A plan's figures are known no better than to this share of its size.
pub const FIGURE_ROUNDING: f64 = 1e-14;
/// Money exceeds a hard limit by up to this share of the plan's size and still keeps it. Costs are
/// proven more finely than this, so a limit that was copied from an earlier table is met.
pub const ON_LIMIT: f64 = 4.0 * COST_TOLERANCE;
/// A standard deviation can be far smaller than the plan's size, so it may exceed its limit only by
/// rounding and this share of itself.
pub const ON_DEVIATION_LIMIT: f64 = 1e-7;
/// A cost within this share of the budget is on it, and so doesn't exceed it.
pub const ON_BUDGET: f64 = 1e-9;
/// A tiny weight or a `w` near 0 magnifies rounding without limit. So a plan that is within this
/// share of its size of a bound reports that share as its gap, if it is less than the relative gap in `w`.
pub const NEGLIGIBLE_EXCESS: f64 = 1e-7;
/// At the least variance, the last digit of a cost can move the mean by this share.
pub const SAME_PLAN: f64 = 1e-7;
/// A plan that wastes money reaches the costs worked out for it to this share of its size.
pub const WASTE_PRECISION: f64 = 1e-8;
/// A deviation or a waste below this share of a plan's size is the rounding of sums, and is given as 0.
pub const SUM_ROUNDING: f64 = 1e-12;
/// Two solves of the same cost can differ by this share, so a smaller EVPI or VSS is given as 0.
pub const SAME_COST: f64 = 1e-10;
/// A demand or a service level is missed if it lacks more than this share, which is well above what the checker allows.
pub const MISSED: f64 = 1e-7;
/// A capacity is binding if a plan uses all but this share of it.
pub const USED_UP: f64 = 1e-9;
/// Where a design stops having a plan, a sweep finds that value to this share of its range.
pub const SWEEP_PRECISION: f64 = 1e-6;
/// A frontier's limits are loosened by this share, so that the point they came from keeps them.
pub const EPSILON_MARGIN: f64 = 1e-10;
/// A front is searched again this share of a point's size below its CVaR. Nearer than that, two would tie.
pub const ZONE_STEP: f64 = 2.0 * TIE;
/// A frontier's weight is at least this share of the plan's size, where an objective has no range.
pub const LEAST_RANGE: f64 = 1e-4;
/// A range below this share of its values is no unit to weigh an objective by.
pub const NEGLIGIBLE_RANGE: f64 = 1e-9;
/// To find the cleanest of plans that tie on the mean, their emissions are charged at this share of the plan's
/// size in all.
pub const FIRST_SURCHARGE: f64 = 1e-3;
/// The surcharge on emissions is lowered while it buys a more expensive plan, down to this share.
pub const LEAST_SURCHARGE: f64 = 1e-7;
/// A search with a surcharge on emissions has this share of the gap, or else the surcharge would be lost in it.
pub const SURCHARGED_GAP: f64 = 0.01;

// Probabilities.

/// Sums of the same probabilities in another order differ by less than this.
pub const SAME_RISK: f64 = 1e-14;
/// A cap on risk that is exceeded by no more than this is kept.
pub const RISK_ROUNDING: f64 = 1e-12;
/// Risk moves in steps, so countless plans can tie on it. A search for a lower risk looks only for
/// one that is lower by this much, which no gap could show.
pub const RISK_STEP: f64 = 1e-10;
/// What is left when a running sum of probabilities has cancelled, in double-double arithmetic.
pub const CANCELLED_PROBABILITY: f64 = 1e-25;
/// A ratio of probabilities within this share of a whole number is that number.
pub const WHOLE_RATIO: f64 = 1e-12;
/// A common divisor of probabilities below this is an accident of their digits.
pub const FINEST_GRAIN: f64 = 1e-8;
/// A limit within this many grains of a multiple of the grain reaches it.
pub const GRAIN_ROUNDING: f64 = 1e-6;

// What is built on a checked number leaves room for several of its errors.

/// A proven cost is lowered by this share before it serves as a bound.
pub const COST_MARGIN: f64 = 10.0 * COST_TOLERANCE;
/// A cut may miss the cost at its own point by this share of its constant, and still be tight.
pub const ROW_MARGIN: f64 = 10.0 * ROW_TOLERANCE;
/// The customers' shares of a cost must add up to it this closely.
pub const SHARED_OUT_COST: f64 = 10.0 * SAME_COST;

// Benders cuts and the master problem. Bounds are recomputed from multipliers, so none of these can make one false, but
// for `CUT_SET_ROUNDING` and `FEASIBILITY_CUT_TOLERANCE`: those keep rounding from ruling out a valid design.

/// Bisection for a node's bound stops at this share.
pub const NODE_BOUND_PRECISION: f64 = 1e-9;
/// Bisection for a single design's bound stops at this share.
pub const DESIGN_BOUND_PRECISION: f64 = 1e-12;
/// A cut that comes within this share of the cost at its own point is as good as any.
pub const TIGHT_CUT: f64 = 1e-8;
/// A cut is kept only if it raises the bound at its point by this share.
pub const CUT_IMPROVEMENT: f64 = 1e-12;
/// A relaxation's cut stands in for an LP if it raises the bound by this share.
pub const WORTHWHILE_RISE: f64 = 1e-3;
/// A feasibility cut, scaled to a largest slope of 1, rules out a design only beyond this.
pub const FEASIBILITY_CUT_TOLERANCE: f64 = 1e-9;
/// A feasibility cut goes into the master only if broken by this much, which the master's own tolerance can't hide.
pub const FEASIBILITY_CUT_VIOLATION: f64 = 1e-7;
/// A row that supports a goal goes into the master only if broken by this share of its value.
pub const GOAL_ROW_VIOLATION: f64 = 1e-8;
/// A row on risk goes into the master only if broken by this share of the budget. Such rows are weak, and many of
/// them slow the master.
pub const RISK_ROW_VIOLATION: f64 = 1e-5;
/// What a cut-set or a cover needs is lowered by this share, before that is rounded up to whole lanes or facilities.
pub const CUT_SET_ROUNDING: f64 = 1e-9;
/// A quantile is taken at a probability of at least this, because there is none at 0.
pub const LEAST_QUANTILE: f64 = 1e-9;
/// With the mean less than this share above the water level, the variance has no tangent worth having.
pub const LEAST_LAG: f64 = 1e-9;
/// A decision that isn't taken has many optimal duals, most of which promise too much for taking it.
/// Taking this much of it picks the least (Magnanti and Wong, 1981).
pub const CORE_POINT_STEP: f64 = 1e-4;
/// The master's points lie on the edge of feasibility, and this step toward the core point moves them inside.
pub const INWARD_STEP: f64 = 1e-6;
/// A decision this near to 0 or 1 isn't worth branching on.
pub const INTEGRALITY: f64 = 1e-4;
/// A row is drawn into the root's master only if it raises `w` by this share of what is left to the cutoff.
pub const WORTHWHILE_AT_ROOT: f64 = 1e-4;
/// A master's row, scaled to length 1, holds to this.
pub const MASTER_FEASIBILITY: f64 = 1e-9;
/// A row's length counts as at least this share of its right-hand side, so that scaling can't overflow.
pub const SHORTEST_ROW: f64 = 1e-6;
/// The dense simplex pivots on nothing smaller.
pub const LEAST_PIVOT: f64 = 1e-9;
/// The dense simplex takes a basis to be singular at a pivot this small.
pub const SINGULAR_PIVOT: f64 = 1e-12;
/// How far Harris's ratio test lets a multiplier go negative, to find a larger pivot.
pub const HARRIS_SLACK: f64 = 1e-10;
/// A multiplier this negative after an inversion means that the basis has drifted, and is dropped.
pub const DUAL_DRIFT: f64 = 1e-6;
/// Tiny unequal costs of this size keep the dense simplex from cycling.
pub const PERTURBATION: f64 = 1e-8;

// Lagrangian branch and bound.

/// A bound is lowered by this share of each of its terms, and a bin's room raised by it, against the rounding of sums.
pub const LAGRANGIAN_ROUNDING: f64 = 1e-12;
/// A row on the decisions alone is taken to hold within this, so that no course is lost to the rounding of its sum.
pub const RULE_SLACK: f64 = 1e-9;
/// An ascent goes this share beyond its aim, as its own sums are in single precision and the certificate's aren't.
pub const BEYOND_AIM: f64 = 2e-8;
/// What takes no capacity is bid for as if it took this much for each unit.
pub const WEIGHTLESS_USAGE: f64 = 1e-7;
/// The root's bound is raised until it can't gain this share of itself.
pub const ROOT_PRECISION: f64 = 1e-3;
/// The first trial cutoff lies this share above the root's bound.
pub const FIRST_TRIAL: f64 = 2e-4;
/// A move of an item must gain this share of a typical cost, so that rounding can't make moves cycle.
pub const LEAST_GAIN: f64 = 1e-6;

// Siting.

/// A distance is lowered by this share before a bound rests on it, as an arcsine near 1 keeps only half of its digits.
pub const DISTANCE_ROUNDING: f64 = 1e-8;
/// It is also lowered by this share of the globe's radius, which is more than the rounding of a place's coordinates.
pub const PLACE_ROUNDING: f64 = 1e-13;
/// A price's steps are measured by at least this share of a typical cost, so that they never stop for good.
pub const LEAST_SCALE: f64 = 1e-9;
/// A margin within this share of the edge of its bin is on it, though it was worked out in another order.
pub const ON_EDGE: f64 = 1e-9;
/// A design is better than another if it is estimated to cost less by this share, which is above single precision.
pub const BETTER_DESIGN: f64 = 2e-7;
/// A site is moved until its steps are this share of its mean distance. Its cost is then off by about the square of that.
pub const FINEST_MOVE: f64 = 5e-4;
/// Where sites may be anywhere, no bound is looked for that is nearer than this share of what depends on their places.
pub const FINEST_AREAS: f64 = 3e-4;

// The extensive form. Solvers hold its rows to 1e-7 or so.

/// The shares by which the incumbent's caps are loosened. A solver that fails with one is tried with the next.
pub const ANCHOR_MARGINS: [f64; 3] = [1e-7, 1e-5, 1e-3];
/// A solver's bound may exceed a verified plan by this share of its size before it counts as false.
pub const SOLVER_SLACK: f64 = 2e-6;
/// A big-M is raised by this share, so that rounding can't make it cut off a plan.
pub const BIG_M_MARGIN: f64 = 1e-6;
/// Deviations below this share of the total cost count as none: solvers can't find the inside of a smaller ball.
pub const LEAST_DEVIATION: f64 = 1e-5;
/// A coefficient of `w` below this in a goal's row is left out, which only relaxes the row.
pub const LEAST_SLOPE: f64 = 1e-6;
/// Demands below this share of the largest have no say in the unit of quantity.
pub const SMALLEST_TYPICAL_DEMAND: f64 = 1e-10;
/// This is added to a logarithm before it is rounded down, so that an exact power stays that power.
pub const LOGARITHM_ROUNDING: f64 = 1e-9;
/// Solvers read a coefficient of this size or less as 0.
pub const FAINT_COEFFICIENT: f64 = 1e-9;
/// How far a row without terms may miss its right-hand side and still hold.
pub const EMPTY_ROW_TOLERANCE: f64 = 1e-9;
/// What a solver's other gap options may be set to without mattering.
pub const NEGLIGIBLE_GAP: f64 = 1e-9;

// Solution files.

/// A file's values may break a row or a bound by this share of its terms. That is far looser than any solver, since
/// it only tells a solution from something else.
pub const FILE_FEASIBILITY: f64 = 1e-4;
/// A number in a file may differ from the exact one by this share, which allows for printing with eight digits.
pub const PRINTED_DIGITS: f64 = 1e-6;
/// An integer column this near to a whole number is that number.
pub const INTEGER_ROUNDING: f64 = 1e-9;
/// Values below this, in a model's units, are a solver's rounding of 0.
pub const NEGLIGIBLE_VALUE: f64 = 1e-11;
/// A stamp has three decimals, so it is told from its neighbours within this.
pub const STAMP_ROUNDING: f64 = 4e-4;
/// Solvers hold rows to 1e-6 in the model's units, and a binary may be as far from whole. So a collected
/// plan keeps each limit to this share of itself, plus `COLLECTED_QUANTITY`.
pub const COLLECTED_SHARE: f64 = 1e-5;
/// A collected plan may also exceed each limit by this share of a typical quantity.
pub const COLLECTED_QUANTITY: f64 = 1e-4;

// Reports.

/// A flow below this share of the largest, or a waste below this share of the mean, isn't shown.
pub const INVISIBLE_SHARE: f64 = 1e-9;
/// Values closer than this share of their size are drawn as equal. TeX's arithmetic can't tell them apart.
pub const NARROWEST_AXIS: f64 = 1e-4;
/// A probability or a weight below this is printed with an exponent.
pub const SMALLEST_PLAIN_FRACTION: f64 = 1e-6;
