//! Fuzzes the parser that `JINK_PARSER` names, with the checks and the samples of its property test.

#![no_main]

#[path = "../../cli/tests/parsers/bags/mod.rs"]
mod bags;
#[path = "../../cli/tests/parsers/checks.rs"]
mod checks;
#[path = "../../cli/tests/parsers/samples.rs"]
mod samples;

use std::sync::LazyLock;
use std::{env, fs, process};

/// With no such parser, it lists them and exits.
static PARSER: LazyLock<(&str, checks::Check)> = LazyLock::new(|| {
    let wanted = env::var("JINK_PARSER").unwrap_or_default();
    checks::ALL.iter().copied().find(|parser| parser.0 == wanted).unwrap_or_else(|| {
        checks::ALL.iter().for_each(|(name, _)| println!("{name}"));
        process::exit(0)
    })
});

/// Puts the samples in the corpus, which is the last argument.
fn sow() {
    let (samples, corpus) =
        (samples::of(PARSER.0), env::args().next_back().expect("it has a name"));
    for (number, sample) in samples.iter().enumerate() {
        fs::write(format!("{corpus}/sample-{number}"), sample).expect("the corpus is a folder");
    }
}

libfuzzer_sys::fuzz_target!(init: sow(), |bytes: &[u8]| {
    PARSER.1(bytes);
});
