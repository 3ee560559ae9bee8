//! Whether decomposition or the extensive form proves a program's best design.

use super::patience::Patience;
use super::region::free_decisions;
use super::settings::{Method, Settings};
use super::tuning::Tuning;
use crate::two_stage::TwoStage;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Route {
    Decomposition,
    /// Decomposition is tried for at least so many steps, and a solver gets the extensive form if that stalls.
    Trial {
        steps: usize,
    },
    ExtensiveForm,
}

impl Route {
    pub fn of(program: &dyn TwoStage, settings: &Settings) -> Self {
        if !settings.decomposes() {
            Self::ExtensiveForm
        } else if settings.method == Method::Auto {
            Self::by_shape(program, &settings.tuning)
        } else {
            Self::Decomposition
        }
    }

    fn by_shape(program: &dyn TwoStage, tuning: &Tuning) -> Self {
        let decisions = free_count(program);
        let columns = program.gates().columns();
        let scenarios = program.probabilities().len();
        let suits_solver = decisions >= tuning.many_decisions
            && columns <= tuning.sparse_columns_per_decision * decisions
            && columns * scenarios <= tuning.most_extensive_columns
            && (scenarios <= tuning.few_scenarios || !program.is_rich_in_inequalities());
        if !suits_solver {
            return Self::Decomposition;
        }
        let steps = tuning.trial_effort * columns * scenarios / decisions.pow(2);
        if steps == 0 || steps < tuning.fewest_trial_steps {
            Self::ExtensiveForm
        } else {
            Self::Trial { steps }
        }
    }

    /// How long decomposition may go on, or `None` if it isn't tried.
    pub fn patience_for_decomposition(self) -> Option<Patience> {
        match self {
            Self::Decomposition => Some(Patience::ENDLESS),
            Self::Trial { steps } => Some(Patience::until_stalled(steps)),
            Self::ExtensiveForm => None,
        }
    }
}

fn free_count(program: &dyn TwoStage) -> usize {
    free_decisions(&program.first_stage().domain()).len()
}

/// Whether a program has about as many decisions as a scenario has columns.
pub fn has_many_binaries(program: &dyn TwoStage, tuning: &Tuning) -> bool {
    let decisions = free_count(program);
    decisions >= tuning.many_decisions && program.gates().columns() <= tuning.columns_per_decision * decisions
}
