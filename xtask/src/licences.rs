//! The notices that the libraries in the programs ask to be passed on with them.
//!
//! `cargo-about` does this job, but it would be one more program to compile before each archive.

use crate::dist::ROS2;
use crate::shell::{Run, cargo};
use anyhow::{Context, Result};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// As Markdown, for programs built for these `targets`. It covers the whole workspace, so it also names
/// some that only the tests or the other programs use.
pub fn notices(targets: &[&str]) -> Result<String> {
    let (mut crates, mut texts) = (BTreeSet::new(), BTreeMap::<String, BTreeSet<String>>::new());
    for target in targets {
        let listing =
            cargo(&["metadata", "--format-version=1", ROS2, "--filter-platform", target]).read();
        let listing: Value = serde_json::from_str(&listing.context("`cargo metadata` failed")?)?;
        let packages = listing["packages"].as_array().into_iter().flatten();
        for package in packages.filter(|package| !package["source"].is_null()) {
            let field = |key: &str| package[key].as_str().unwrap_or_default();
            crates.insert(["name", "version", "license", "repository"].map(field).join(" | "));
            for text in licence_files(Path::new(field("manifest_path"))) {
                texts.entry(text).or_default().insert(field("name").into());
            }
        }
    }
    let mut page = String::from(
        "# Third-party licences\n\nIf there is a site in this archive, those of its scripts are in `site/assets/licences*`.\n\n\
         | Crate | Version | Licence | Source |\n|---|---|---|---|\n",
    );
    page.extend(crates.iter().map(|row| format!("| {row} |\n")));
    for (text, users) in texts {
        page += &format!("\n## {}\n\n````\n{text}\n````\n", Vec::from_iter(users).join(", "));
    }
    Ok(page)
}

fn licence_files(manifest: &Path) -> impl Iterator<Item = String> {
    let entries = manifest.with_file_name("").read_dir().into_iter().flatten().flatten();
    let is_licence = |entry: &fs::DirEntry| {
        let name = entry.file_name().to_string_lossy().to_uppercase();
        ["LICEN", "COPYING", "NOTICE"].iter().any(|start| name.starts_with(start))
    };
    let texts =
        entries.filter(is_licence).filter_map(|entry| fs::read_to_string(entry.path()).ok());
    texts.map(|text| text.trim().into())
}
