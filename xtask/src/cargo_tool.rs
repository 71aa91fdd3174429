//! Installs a tool from crates.io into the target folder.

use crate::shell::{Run, cargo, program, target_folder};
use anyhow::Result;
use std::path::PathBuf;

/// Returns the path of its program, which has the crate's name.
pub fn install([name, version]: [&str; 2]) -> Result<PathBuf> {
    // Optimising it would take far longer than it runs for.
    cargo(&["install", name, "--version", version, "--locked", "--quiet", "--root"])
        .arg(target_folder().join("tools"))
        .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
        .env("CARGO_PROFILE_RELEASE_LTO", "off")
        .env("CARGO_PROFILE_RELEASE_CODEGEN_UNITS", "16")
        .run()?;
    Ok(program("tools/bin", name))
}
