//! Changes a scenario's text, keeping its comments and its layout.
//!
//! The text is the only state of a scenario on the page: every action is an edit to it, followed by a
//! new flight. So whatever was done there can be saved, and flown again by `jink run`.

use toml_edit::{ArrayOfTables, DocumentMut, Item, Table, Value};
use wasm_bindgen::prelude::*;

/// Sets the keys of the TOML fragment `entries` in `[table]`, or at the top if `table` is empty.
#[wasm_bindgen(js_name = setKeys)]
pub fn set_keys(text: &str, table: &str, entries: &str) -> Result<String, String> {
    let mut document = parse(text)?;
    let target = if table.is_empty() {
        document.as_item_mut()
    } else {
        document.entry(table).or_insert(toml_edit::table())
    };
    let target = target.as_table_like_mut().ok_or(format!("`{table}` is not a table"))?;
    for (key, item) in parse(entries)?.iter() {
        match (target.get_mut(key).and_then(Item::as_value_mut), item.as_value()) {
            (Some(old), Some(new)) => {
                let decor = old.decor().clone();
                *old = new.clone();
                *old.decor_mut() = decor;
            }
            _ => drop(target.insert(key, item.clone())),
        }
    }
    Ok(document.to_string())
}

/// Adds a `[[list]]` with the keys of the TOML fragment `entries`.
#[wasm_bindgen(js_name = addTable)]
pub fn add_table(text: &str, list: &str, entries: &str) -> Result<String, String> {
    let mut document = parse(text)?;
    let table: Table = parse(entries)?.iter().map(|(key, item)| (key, item.clone())).collect();
    match document.entry(list).or_insert(Item::ArrayOfTables(ArrayOfTables::new())) {
        Item::ArrayOfTables(tables) => tables.push(table),
        Item::Value(Value::Array(inline)) => inline.push(table.into_inline_table()),
        _ => return Err(format!("`{list}` is not a list of tables")),
    }
    Ok(document.to_string())
}

fn parse(text: &str) -> Result<DocumentMut, String> {
    text.parse().map_err(|error: toml_edit::TomlError| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_keep_the_comments() {
        let text = "format = 1 # keep\n\n[pilot]\nmethod = \"minco\" # this too\n";
        let text = set_keys(text, "pilot", "method = \"apf\"").unwrap();
        let text =
            add_table(&set_keys(&text, "", "duration = 9").unwrap(), "ball", "at = 2").unwrap();
        assert_eq!(
            text,
            "format = 1 # keep\nduration = 9\n\n[pilot]\nmethod = \"apf\" # this too\n\n[[ball]]\nat = 2\n"
        );
    }

    #[test]
    fn a_list_written_inline_grows_inline() {
        assert_eq!(
            add_table("ball = [{ at = 1 }]\n", "ball", "at = 2").unwrap(),
            "ball = [{ at = 1 }, { at = 2 }]\n"
        );
    }
}
