//! Former names, kept so that programs which use them still build.

use crate::report::Report;
use crate::simulation::Simulation;

/// The former name of [`FailureAnalysis`](crate::FailureAnalysis).
#[deprecated(note = "use `FailureAnalysis`")]
pub type Inquest = crate::FailureAnalysis;

impl Simulation {
    /// The former name of [`run_with_feasibility`](Self::run_with_feasibility).
    #[deprecated(note = "use `run_with_feasibility`")]
    pub fn run_with_yardstick(self) -> Report {
        self.run_with_feasibility()
    }
}
