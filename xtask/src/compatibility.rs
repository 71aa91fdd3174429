//! Checks that what was released still works: the libraries' interface, and the onboard program on aarch64.

use crate::shell::{Run, cargo, root, target_folder};
use crate::toolchain::Cross;
use crate::{aarch64, cargo_tool};
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The commit of the latest release.
const RELEASE: &str = "8755d0f";
/// The crates whose interface is promised.
const LIBRARIES: [&str; 4] = ["jink-core", "jink-formats", "jink-inference", "jink-sim"];
/// Each version reads the rustdoc output of only a few versions of Rust.
const SEMVER_CHECKS: [&str; 2] = ["cargo-semver-checks", "0.51.0"];

pub fn check() -> Result<()> {
    check_interface()?;
    check_aarch64()
}

fn check_aarch64() -> Result<()> {
    // `docs-only` stands in for librealsense, which a check does not link.
    let package = ["jink-onboard", "--features", "realsense,realsense-rust/docs-only"];
    let cross = Cross::find(aarch64::TARGET)?;
    // The tests have ROS 2 on, so this is also the check that the program builds without it.
    cross.check("std,panic_abort", &package)?;
    cross.check("std,panic_abort", &["jink-onboard", "--features", "ros2"])
}

fn check_interface() -> Result<()> {
    let folder = target_folder().join("compatibility");
    let released = check_out_release(&folder)?;
    let program = cargo_tool::install(SEMVER_CHECKS)?;
    let (before, after) =
        (document(&released, &folder, "before")?, document(root(), &folder, "after")?);
    let (old_features, features) = (features_in(&released)?, features_in(root())?);
    for feature in old_features {
        ensure!(features.contains(&feature), "the released feature {feature} is gone");
    }
    LIBRARIES.iter().try_for_each(|library| {
        // A minor release may add and deprecate, and may not remove or change.
        Command::new(&program)
            .args(["semver-checks", "--release-type=minor", "--baseline-rustdoc"])
            .arg(before.join(json_name(library)))
            .arg("--current-rustdoc")
            .arg(after.join(json_name(library)))
            .run()
    })
}

fn json_name(library: &str) -> String {
    format!("{}.json", library.replace('-', "_"))
}

fn check_out_release(folder: &Path) -> Result<PathBuf> {
    let (archive, released) = (folder.join("release.tar"), folder.join(RELEASE));
    fs::create_dir_all(&released)?;
    Command::new("git")
        .current_dir(root())
        .args(["archive", RELEASE, "--output"])
        .arg(&archive)
        .run()
        .context("this check needs the repository's history; in a shallow clone, run `git fetch --unshallow`")?;
    Command::new("tar").arg("-xf").arg(archive).current_dir(&released).run()?;
    Ok(released)
}

/// Writes the libraries of `checkout` as rustdoc's JSON, to the folder that it returns.
///
/// `cargo-semver-checks` can do this itself, but it then builds the dependencies eight times over.
fn document(checkout: &Path, folder: &Path, name: &str) -> Result<PathBuf> {
    const FLAGS: &str = "-Zunstable-options --output-format=json --document-private-items \
        --document-hidden-items --cap-lints=allow";
    let (build, result) = (folder.join("build"), folder.join(name));
    // Both checkouts write to the same names, so cargo must not take either's for current.
    _ = fs::remove_dir_all(build.join("doc"));
    cargo(&["doc", "--no-deps", "--locked", "--quiet", "--target-dir"])
        .arg(&build)
        .args(LIBRARIES.map(|library| format!("--package={library}")))
        .current_dir(checkout)
        .envs([("RUSTC_BOOTSTRAP", "1"), ("RUSTDOCFLAGS", FLAGS)])
        .run()?;
    _ = fs::remove_dir_all(&result);
    fs::rename(build.join("doc"), &result)?;
    Ok(result)
}

/// Each feature of each library, as `library/feature`. Rustdoc's JSON does not hold them.
fn features_in(checkout: &Path) -> Result<Vec<String>> {
    let listing =
        cargo(&["metadata", "--format-version=1", "--no-deps"]).current_dir(checkout).read();
    let listing: Value = serde_json::from_str(&listing.context("`cargo metadata` failed")?)?;
    let mut features = Vec::new();
    for package in listing["packages"].as_array().into_iter().flatten() {
        if let Some(name) = package["name"].as_str().filter(|name| LIBRARIES.contains(name)) {
            let own = package["features"].as_object().into_iter().flatten();
            features.extend(own.map(|(feature, _)| format!("{name}/{feature}")));
        }
    }
    Ok(features)
}
