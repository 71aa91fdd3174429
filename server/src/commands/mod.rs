//! One module for each subcommand: its arguments, and `run`.

pub mod bench;
pub mod plan;
pub mod run;
pub mod serve;

use clap::builder::{PossibleValue, PossibleValuesParser};

/// Accepts the name of any registered method, and lists them in the help.
fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        jink_core::methods()
            .iter()
            .map(|method| PossibleValue::new(method.name).help(method.summary)),
    )
}
