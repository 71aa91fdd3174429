//! Wavefront OBJ: its vertices and its faces.

use super::{Mesh, read_vertex};
use crate::error::{Error, quoted};
use crate::text::read_lines;

pub(super) fn read(bytes: &[u8]) -> Result<Mesh, Error> {
    let (text, mut mesh, mut statement) = (read_lines(bytes), Mesh::default(), String::new());
    for (line, number) in text.lines().zip(1..) {
        let line = line.split('#').next().unwrap_or_default().trim_end();
        // A backslash carries a statement on to the next line.
        if let Some(start) = line.strip_suffix('\\') {
            statement.extend([start, " "]);
            continue;
        }
        statement.push_str(line);
        read_statement(&statement, &mut mesh).map_err(|cause| Error::on_line(number, cause))?;
        statement.clear();
    }
    Ok(mesh)
}

fn read_statement(statement: &str, mesh: &mut Mesh) -> Result<(), String> {
    let mut words = statement.split_ascii_whitespace();
    match words.next() {
        Some("v") => mesh.add_vertex(read_vertex(&mut words)?),
        Some("f") => {
            let corners = words.map(|word| corner(word, mesh.vertices.len()));
            mesh.add_face(&corners.collect::<Result<Vec<_>, _>>()?)
        }
        Some("surf") => Err("free-form surfaces are not supported; export them as polygons".into()),
        _ => Ok(()),
    }
}

/// A corner is `vertex/texture/normal`. Vertices count from 1, or back from -1 for the last of the `count` so far.
fn corner(word: &str, count: usize) -> Result<u32, String> {
    let written = word.split('/').next().unwrap_or_default();
    let number: i64 =
        written.parse().map_err(|_| format!("{} is not the number of a vertex", quoted(word)))?;
    let place = if number < 0 { count as i64 + number } else { number - 1 };
    if !(0..count as i64).contains(&place) {
        return Err(format!("this face names vertex {number}, and {count} come before it"));
    }
    Ok(place as u32)
}
