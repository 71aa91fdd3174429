//! Each folder of `core` and of `onboard` imports only those before it, so there can be no circle.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up. Modules in one group may not import each other.
const CORE: &[&[&str]] = &[
    &["geometry", "settings"],
    &["types", "testing"],
    &["map"],
    &["perception"],
    &["prediction"],
    &["planning", "control"],
    &["methods"],
    &["pilot"],
    &["safety"],
];

const ONBOARD: &[&[&str]] = &[
    &["clock", "clock_drift", "config", "messages"],
    &["models", "output", "px4"],
    &["camera", "control", "pilot"],
    &["ros2"],
    &["program", "simulator"],
    &["commands"],
];

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) => path
            .extension()
            .is_some_and(|end| end == "rs")
            .then(|| path.into())
            .into_iter()
            .collect(),
    }
}

/// The first name of each path from the crate's root, in the code outside comments and tests.
fn imports(text: &str) -> BTreeSet<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String = code.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.replace("$crate::", "");
    let name =
        |path: &str| path.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(',').collect(),
        None => vec![rest],
    });
    paths.map(name).filter(|name: &String| !name.is_empty()).collect()
}

/// Each import that does not lead down the `layers`.
fn upward_imports(source: &str, layers: &[&[&str]]) -> Vec<String> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(source);
    let layer_of = |module: &str| layers.iter().position(|layer| layer.contains(&module));
    let mut faults = Vec::new();
    for file in rust_files(&source) {
        let path = file.strip_prefix(&source).unwrap();
        let module = Path::new(path.iter().next().unwrap()).file_stem().unwrap().to_str().unwrap();
        let is_test = path.with_extension("").iter().any(|part| part == "tests");
        if is_test || ["lib", "main", "deprecated"].contains(&module) {
            continue;
        }
        let own = layer_of(module).unwrap_or_else(|| panic!("`{module}` is in no layer"));
        let text = fs::read_to_string(&file).unwrap().replace("\r\n", "\n");
        let is_allowed =
            |name: &String| name == module || layer_of(name).is_some_and(|layer| layer < own);
        let wrong = imports(&text).into_iter().filter(|name| !is_allowed(name));
        faults.extend(wrong.map(|name| format!("{} imports crate::{name}", path.display())));
    }
    faults
}

#[test]
fn each_stage_of_core_imports_only_those_before_it() {
    assert_eq!(upward_imports("core/src", CORE), [""; 0]);
}

#[test]
fn each_part_of_onboard_imports_only_those_before_it() {
    assert_eq!(upward_imports("onboard/src", ONBOARD), [""; 0]);
}

#[test]
fn an_import_from_a_later_stage_is_found() {
    let mut swapped = CORE.to_vec();
    swapped.swap(3, 4);
    let fault = format!(
        "{} imports crate::perception",
        Path::new("prediction").join("forecast.rs").display()
    );
    assert!(upward_imports("core/src", &swapped).contains(&fault));
}
