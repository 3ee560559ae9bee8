//! Which program a model file is written from.

use super::period::Purpose;
use super::period_program::PeriodProgram;
use super::program::NetworkProgram;
use super::tree_aim::TreeAim;
use super::tree_program::TreeProgram;
use crate::case::Case;
use crate::objectives::Target;

/// The program for targets of this one's foresight, and whether it is a tree. A tree has its aim built in, and
/// is solved for [`TreeAim::least_cost`].
pub fn program_for<'a>(case: &'a Case, target: &Target) -> (Box<dyn PeriodProgram<'a> + 'a>, bool) {
    let Some(tree) = TreeProgram::tree_for(case, target) else {
        return (Box::new(NetworkProgram::made_for(case, Purpose::Files)), false);
    };
    let program = TreeProgram::made_for(case, tree, TreeAim::of(target), Purpose::Files);
    (Box::new(program), true)
}
