//! Writes the manual's page of results, and the README's table, from the benchmark runs. Their layout is in
//! `results/templates`.

use crate::results;
use crate::shell::root;
use anyhow::{Context, Result, ensure};
use minijinja::value::Kwargs;
use minijinja::{Environment, Error, ErrorKind, UndefinedBehavior, Value, path_loader};
use std::fs;

const PAGE: &str = "docs/reference/results.md";
const README: &str = "README.md";
const START: &str = "<!-- `cargo xtask tables` writes this table. -->\n";
const END: &str = "<!-- The table ends here. -->\n";

pub fn write() -> Result<()> {
    for (name, text) in render()? {
        fs::write(root().join(name), text).with_context(|| format!("cannot write {name}"))?;
    }
    Ok(())
}

/// Fails if a table is not what the runs give.
pub fn check() -> Result<()> {
    for (name, text) in render()? {
        ensure!(read(name)? == text, "{name} differs from the results; run `cargo xtask tables`");
    }
    Ok(())
}

fn read(name: &str) -> Result<String> {
    let text =
        fs::read_to_string(root().join(name)).with_context(|| format!("cannot read {name}"))?;
    Ok(text.replace("\r\n", "\n"))
}

/// Each file's name, and the text that it should have.
fn render() -> Result<[(&'static str, String); 2]> {
    let mut templates = Environment::new();
    templates.set_loader(path_loader(results::folder().join("templates")));
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    templates.set_trim_blocks(true);
    templates.set_lstrip_blocks(true);
    templates.set_keep_trailing_newline(true);
    templates.add_global("runs", Value::from_serialize(results::read()?));
    templates.add_filter("where", matching);
    templates.add_filter("percent", percent);
    templates.add_filter("fixed", |number: f64, decimals: usize| format!("{number:.decimals$}"));
    let render = |name| templates.get_template(name)?.render(());

    let readme = read(README)?;
    let (before, (_, after)) = readme
        .split_once(START)
        .and_then(|(before, rest)| Some((before, rest.split_once(END)?)))
        .with_context(|| format!("{README} has lost the comments round its table of results"))?;
    let table = render("readme.md.jinja")?;
    Ok([
        (PAGE, render("results.md.jinja")?),
        (README, [before, START, &table, END, after].concat()),
    ])
}

/// The rows that have all the `wanted` values. Finding none is an error, so that a renamed cell cannot empty a table.
fn matching(mut rows: Vec<Value>, wanted: Kwargs) -> Result<Vec<Value>, Error> {
    for key in wanted.args() {
        let value: Value = wanted.get(key)?;
        rows.retain(|row| row.get_attr(key).is_ok_and(|found| found == value));
        if rows.is_empty() {
            return Err(Error::new(
                ErrorKind::InvalidOperation,
                format!("no row has {key} = {value}"),
            ));
        }
    }
    Ok(rows)
}

/// A whole percentage, except where that would round to all or to nothing.
fn percent(share: f64) -> String {
    let percent = 100.0 * share;
    let would_mislead = (0.0 < percent && percent <= 0.5) || (99.5..100.0).contains(&percent);
    format!("{percent:.*}%", usize::from(would_mislead))
}
