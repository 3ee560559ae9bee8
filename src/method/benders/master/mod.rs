//! The master problem: the least `w` over fractional designs, as far as the cuts show.

mod dense;
mod lp;
mod problem;
mod sparse;
mod supports;

pub use dense::DenseMaster;
pub use lp::MasterLp;
pub use problem::{AT_NODE, AT_ROOT, Effort, Master, Relaxed};
pub use supports::supports;

#[cfg(all(test, feature = "embedded"))]
mod tests {
    use std::sync::Arc;

    use super::lp::MasterLp;
    use super::{dense::DenseMaster, sparse::SparseMaster};
    use crate::method::cuts::AggregatedCut;
    use crate::solver::{Prover, Solver};

    #[test]
    fn each_finds_the_vertex_and_then_infeasibility() {
        let costs: Arc<[f64]> = [2.0].into();
        let prover = Prover::new(Solver::Embedded, Default::default());
        let masters: [Box<dyn MasterLp>; 2] = [
            Box::new(DenseMaster::new(costs.clone())),
            Box::new(SparseMaster::new(costs, Arc::new(prover), Default::default())),
        ];
        for mut master in masters {
            // v ≥ 4 + 2y − 5y and v ≥ 1 + 2y + y cross at y = 0.5.
            for (constant, slope) in [(4.0, -5.0), (1.0, 1.0)] {
                let cut = AggregatedCut {
                    constant,
                    outlay: 1.0,
                    slopes: vec![slope],
                };
                master.add_row(&cut, 1.0, constant);
            }
            let optimum = master.solve(&[None], 10.0).unwrap().unwrap();
            assert!((optimum.bound - 2.5).abs() < 1e-7 && (optimum.point[0] - 0.5).abs() < 1e-9);
            assert!((master.solve(&[Some(false)], 10.0).unwrap().unwrap().bound - 4.0).abs() < 1e-7);
            assert!(master.solve(&[Some(false)], 3.9).unwrap().is_none());
        }
    }

    #[test]
    fn the_sparse_one_forgets_no_row_while_its_bound_stands_still() {
        const DECISIONS: usize = 50;
        let prover = Arc::new(Prover::new(Solver::Embedded, Default::default()));
        let mut master = SparseMaster::new([0.0; DECISIONS].into(), prover, Default::default());
        let mut region = [None; DECISIONS];
        // Each row asks for half of one decision. That costs nothing, so none of them has a price.
        for decision in 0..DECISIONS {
            let slopes = (0..DECISIONS).map(|other| -f64::from(other == decision)).collect();
            let cut = AggregatedCut {
                constant: 0.5,
                outlay: 0.0,
                slopes,
            };
            master.add_row(&cut, 0.0, 0.5);
            let point = master.solve(&region, 1.0).unwrap().unwrap().point;
            assert!(point[..=decision].iter().all(|&share| share > 0.49), "{point:?}");
        }
        region[0] = Some(false);
        assert!(master.solve(&region, 1.0).unwrap().is_none());
    }
}
