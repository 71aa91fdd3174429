//! Builds the page for `cargo install --git`, and rebuilds the server when the page has changed.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

/// What cargo tells a build script about this build. The page's has other targets and flags.
const NOT_PASSED_ON: [&str; 5] = [
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_BUILD_TARGET",
    "RUSTFLAGS",
    "RUSTC_WORKSPACE_WRAPPER",
    "DEBUG",
];

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=../web/dist");
    // Cargo leaves this mark in a checkout of its own, where nobody can have run `cargo xtask build`.
    if !Path::new("../.cargo-ok").exists() || env::var_os("JINK_NO_PAGE").is_some() {
        return ExitCode::SUCCESS;
    }
    let mut page = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    page.args(["run", "--locked", "--package", "xtask", "--", "page"]).current_dir("..");
    // This build has its own folder locked.
    page.env(
        "CARGO_TARGET_DIR",
        PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("page"),
    );
    NOT_PASSED_ON.iter().for_each(|name| _ = page.env_remove(name));
    if page.stdout(std::io::stderr()).status().is_ok_and(|status| status.success()) {
        return ExitCode::SUCCESS;
    }
    eprintln!(
        "The playground could not be built. Mend what is named above, or set JINK_NO_PAGE=1 to install all but `jink serve`."
    );
    ExitCode::FAILURE
}
