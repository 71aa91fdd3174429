//! Shows that `jink-core` stands alone: as a package, under a `no_std` program outside the checkout.

use crate::shell::{Run, cargo, copy, root, target_folder};
use anyhow::Result;
use std::fs;

pub fn check() -> Result<()> {
    cargo(&["package", "--package", "jink-core", "--allow-dirty"]).run()?;
    let (outside, name) = (tempfile::tempdir()?, concat!("jink-core-", env!("CARGO_PKG_VERSION")));
    let program = outside.path().join("examples/no_std");
    copy(&target_folder().join("package").join(name), &outside.path().join("core"))?;
    copy(&root().join("examples/no_std/src"), &program.join("src"))?;
    fs::copy(root().join("examples/no_std/Cargo.toml"), program.join("Cargo.toml"))?;
    for task in [&["clippy", "--", "--deny", "warnings"][..], &["run"]] {
        cargo(task)
            .current_dir(&program)
            .env("CARGO_TARGET_DIR", target_folder().join("no_std"))
            .run()?;
    }
    Ok(())
}
