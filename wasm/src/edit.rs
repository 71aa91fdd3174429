//! Changes a scenario's text, keeping its comments and its layout.
//!
//! The text is the only state of a scenario on the page: every action is an edit to it, followed by a
//! new flight. So whatever was done there can be saved, and flown again by `jink run`.

use serde::Deserialize;
use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Table, Value};
use wasm_bindgen::prelude::*;

/// A key of a table, or a place in a list.
#[derive(Deserialize)]
#[serde(untagged)]
enum Step {
    Key(String),
    Index(usize),
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Change {
    /// To a value in TOML. Tables on the way are made if they are missing.
    Set(Vec<Step>, String),
    /// If it is there.
    Remove(Vec<Step>),
    /// An inline table in TOML, to the end of a list.
    Append(Vec<Step>, String),
    /// One table of a list, to the end of that list. A lone table first becomes a list of one.
    Copy(Vec<Step>, usize),
}

/// Makes the `changes`, which are JSON, in order.
#[wasm_bindgen(js_name = editText)]
pub fn edit_text(text: &str, changes: &str) -> Result<String, String> {
    let mut document: DocumentMut =
        text.parse().map_err(|error: toml_edit::TomlError| error.to_string())?;
    for change in serde_json::from_str::<Vec<Change>>(changes).map_err(|error| error.to_string())? {
        apply(document.as_item_mut(), change)
            .ok_or("this edit does not fit the scenario's text")?;
    }
    let edited = document.to_string();
    Ok(if text.contains("\r\n") {
        edited.replace("\r\n", "\n").replace('\n', "\r\n")
    } else {
        edited
    })
}

fn apply(top: &mut Item, change: Change) -> Option<()> {
    match change {
        Change::Set(path, value) => {
            let (place, mut value) =
                (item_at_path(top, &path, true)?, value.parse::<Value>().ok()?);
            if let Some(old) = place.as_value() {
                *value.decor_mut() = old.decor().clone();
            }
            *place = Item::Value(value);
        }
        Change::Remove(path) => {
            let (last, rest) = path.split_last()?;
            match (item_at_path(top, rest, false), last) {
                (Some(Item::ArrayOfTables(list)), &Step::Index(at)) if at < list.len() => {
                    drop(list.remove(at))
                }
                (Some(Item::Value(Value::Array(list))), &Step::Index(at)) if at < list.len() => {
                    drop(list.remove(at))
                }
                (Some(table), Step::Key(key)) => drop(table.as_table_like_mut()?.remove(key)),
                _ => {}
            }
        }
        Change::Append(path, table) => {
            let Ok(Value::InlineTable(table)) = table.parse() else { return None };
            append(item_at_path(top, &path, true)?, table, path.len() == 1)?;
        }
        Change::Copy(path, at) => {
            let list = item_at_path(top, &path, false)?;
            if let Some(table) = list.clone().into_table().ok().filter(|_| list.is_table_like()) {
                let mut tables = ArrayOfTables::new();
                tables.push(table);
                tables.iter_mut().for_each(|table| table.set_dotted(false));
                *list = Item::ArrayOfTables(tables);
            }
            let Ok(Value::InlineTable(table)) = list.get(at)?.clone().into_value() else {
                return None;
            };
            append(list, table, true)?;
        }
    }
    Some(())
}

/// The item at `path`. With `makes`, the last is an empty place if it was missing.
fn item_at_path<'a>(top: &'a mut Item, path: &[Step], makes: bool) -> Option<&'a mut Item> {
    path.iter().try_fold(top, |item, step| match step {
        Step::Index(at) => item.get_mut(at),
        Step::Key(key) if makes => {
            if item.is_none() {
                let mut table = Table::new();
                table.set_implicit(true);
                *item = Item::Table(table);
            }
            // An inline table can hold only inline ones, which indexing makes on the way.
            if item.is_inline_table() && item.get(key).is_none() {
                item.as_inline_table_mut()?.insert(key, InlineTable::new().into());
            }
            item.is_table_like().then(|| &mut item[key])
        }
        Step::Key(key) => item.as_table_like_mut()?.get_mut(key),
    })
}

fn append(list: &mut Item, mut table: InlineTable, has_headers: bool) -> Option<()> {
    if list.is_none() || list.as_inline_table().is_some_and(InlineTable::is_empty) {
        *list = if has_headers {
            Item::ArrayOfTables(ArrayOfTables::new())
        } else {
            toml_edit::value(Array::new())
        };
    }
    table.decor_mut().clear();
    match list {
        Item::ArrayOfTables(tables) => tables.push(table.into_table()),
        _ => list.as_array_mut()?.push(table),
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    fn edited(text: &str, changes: serde_json::Value) -> String {
        edit_text(text, &changes.to_string()).unwrap()
    }

    #[test]
    fn edits_keep_the_comments() {
        let text = "format = 1 # keep\n\n[pilot]\nmethod = \"minco\" # this too\n";
        let changes = json!([
            { "set": [["pilot", "method"], "\"apf\""] },
            { "set": [["duration"], "9"] },
            { "append": [["ball"], "{ at = 2 }"] },
        ]);
        assert_eq!(
            edited(text, changes),
            "format = 1 # keep\nduration = 9\n\n[pilot]\nmethod = \"apf\" # this too\n\n[[ball]]\nat = 2\n"
        );
    }

    #[test]
    fn a_lone_table_becomes_a_list_when_it_is_copied() {
        let changes = json!([{ "copy": [["camera"], 0] }, { "set": [["camera", 1, "yaw"], "90"] }]);
        for text in ["[camera]\nrate = 60\n", "camera.rate = 60\n", "camera = { rate = 60 }\n"] {
            let text = edited(text, changes.clone()).replace([' ', '\n'], "");
            assert_eq!(text, "[[camera]]rate=60[[camera]]rate=60yaw=90");
        }
    }

    #[test]
    fn windows_line_ends_are_kept() {
        assert_eq!(
            edited("format = 1\r\n", json!([{ "set": [["seed"], "2"] }])),
            "format = 1\r\nseed = 2\r\n"
        );
    }

    #[test]
    fn what_was_written_inline_stays_inline() {
        let changes = json!([
            { "copy": [["ball"], 0] },
            { "set": [["ball", 1, "at"], "2"] },
            { "set": [["pilot", "minco", "horizon"], "5"] },
        ]);
        let text = edited("ball = [{ at = 1 }]\npilot = {}\n", changes);
        assert_eq!(text.replace(' ', ""), "ball=[{at=1},{at=2}]\npilot={minco={horizon=5}}\n");
    }

    #[test]
    fn a_table_of_a_list_is_copied_steered_and_removed() {
        let changes = json!([
            { "copy": [["walker"], 0] },
            { "append": [["walker", 1, "steer"], "{ at = 1, to = [2, 3] }"] },
            { "remove": ["walker", 0] },
            { "remove": ["camera", "rate"] },
        ]);
        assert_eq!(
            edited("[[walker]]\nspeed = 2\n", changes).trim_start(),
            "[[walker]]\nspeed = 2\nsteer = [{ at = 1, to = [2, 3] }]\n"
        );
    }
}
