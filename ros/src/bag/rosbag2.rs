//! The two tables in which ROS 2 keeps a bag in SQLite.

use super::file::File;
use super::sqlite::{Database, SCHEMA_PAGE, Value, columns};
use super::{Scan, seconds};
use crate::error::{Error, fault, printable};

/// The page on which a table starts.
fn root_of(database: &mut Database, table: &str) -> Result<u64, Error> {
    let mut root = None;
    _ = database.walk(SCHEMA_PAGE, &mut |database, offset| {
        if let Ok((_, row)) = database.row(offset)
            && let Ok([_, Value::Text(name), _, Value::Integer(page), ..]) =
                columns(&row).as_deref()
            && row[name.clone()] == *table.as_bytes()
        {
            root = Some(*page);
        }
    });
    root.ok_or_else(|| fault!("this SQLite database is not a ROS 2 bag: it has no table `{table}`"))
}

fn take_topic(database: &mut Database, offset: u64, scan: &mut Scan) -> Result<(), Error> {
    let (id, row) = database.row(offset)?;
    let text = |range: &std::ops::Range<usize>| printable(&row[range.clone()]);
    match &columns(&row)?[..] {
        [_, Value::Text(name), Value::Text(kind), Value::Text(encoding), ..] => {
            scan.topic(id, text(name), &text(kind), &text(encoding))
        }
        _ => Err(fault!("a row of `topics` is not a topic")),
    }
}

fn take_message(database: &mut Database, offset: u64, scan: &mut Scan) -> Result<(), Error> {
    let (_, row) = database.row(offset)?;
    let [_, Value::Integer(topic), Value::Integer(time), Value::Blob(data), ..] =
        &columns(&row)?[..]
    else {
        return Err(fault!("a row of `messages` is not a message"));
    };
    scan.message(*topic, seconds(*time), (offset, data.start), &row[data.clone()]);
    Ok(())
}

pub(super) fn scan(file: &mut File, scan: &mut Scan) -> Result<(), Error> {
    let mut database = Database::open(file)?;
    let (topics, messages) =
        (root_of(&mut database, "topics")?, root_of(&mut database, "messages")?);
    let mut read_table =
        |database: &mut Database, root, take: fn(&mut Database, u64, &mut Scan) -> _| {
            let mut visit = |database: &mut Database, offset| {
                Result::unwrap_or_else(take(database, offset, scan), |error| {
                    scan.damage(offset, error)
                });
            };
            database.walk(root, &mut visit).unwrap_or_else(|error| scan.damage(0, error));
        };
    read_table(&mut database, topics, take_topic);
    if database.is_whole() {
        read_table(&mut database, messages, take_message);
    } else {
        scan.cut_at = Some(database.length());
        database.salvage(&mut |database, offset| _ = take_message(database, offset, scan));
    }
    Ok(())
}
