//! One module for each subcommand: its arguments, and `run`.

pub mod bench;
pub mod dataset;
pub mod detect;
pub mod dodge_map;
pub mod examples;
pub mod export;
pub mod identify;
pub mod plan;
pub mod predict;
pub mod replay;
pub mod run;
pub mod serve;
pub mod sitl;
pub mod track;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use std::ops::RangeInclusive;

/// Accepts the name of any registered method, and lists them in the help.
fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        jink_core::methods()
            .iter()
            .map(|method| PossibleValue::new(method.name).help(method.summary)),
    )
}

/// Accepts one of the names, and gives its value.
pub fn named<T: Copy + Send + Sync>(
    all: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(all.iter().map(|(name, _)| *name));
    names.try_map(|word| {
        all.iter().find(|(name, _)| *name == word).map(|named| named.1).ok_or("unknown")
    })
}

pub fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
    }
}
