//! The list of methods. The page, the command, the scenario reader and the suites all work from it.

use super::method::MethodInfo;
use super::{apf, asaa, catching, jink, minco, none, pyramids, yopo};
use crate::types::Task;

/// The first is the default.
static METHODS: &[MethodInfo] = &[
    jink::INFO,
    minco::INFO,
    pyramids::INFO,
    asaa::INFO,
    apf::INFO,
    catching::SHORTEST,
    catching::FASTEST,
    catching::CHASE,
    yopo::INFO,
    none::INFO,
];

/// Every method that [`PilotConfig::method`](crate::PilotConfig::method) can name.
pub fn methods() -> &'static [MethodInfo] {
    METHODS
}

impl Task {
    /// The methods that can fly it. The first is the usual choice.
    pub fn methods(&self) -> impl Iterator<Item = &'static MethodInfo> + use<> {
        let name = self.name();
        methods().iter().filter(move |method| method.tasks.contains(&name))
    }
}
