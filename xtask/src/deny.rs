//! Holds the Rust dependencies to the rules in `deny.toml`.

use crate::cargo_tool;
use crate::shell::{Run, root};
use anyhow::Result;
use std::process::Command;

const CARGO_DENY: [&str; 2] = ["cargo-deny", "0.22.3"];

/// Runs these `checks`, or all four. `advisories` fetches RustSec's database from GitHub.
pub fn check(checks: &[&str]) -> Result<()> {
    let program = cargo_tool::install(CARGO_DENY)?;
    Command::new(program).args(["--locked", "check"]).args(checks).current_dir(root()).run()
}
