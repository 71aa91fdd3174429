//! The Stanford polygon format, in ASCII and in both byte orders. This reads its header and its vertices.

use super::header::Lines;
use super::records::{
    Field, Kind, Packing, cut_short, find_axes, read_ascii, read_binary, record_size,
};
use crate::error::{Error, quoted};
use jink_core::Vec3;

pub(super) struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

pub(super) struct Property {
    pub value: Field,
    /// For a list, the count that comes before its values.
    pub length: Option<Field>,
}

impl Element {
    /// The properties that are not lists.
    pub fn scalars(&self) -> Vec<Field> {
        let scalars = self.properties.iter().filter(|property| property.length.is_none());
        scalars.map(|property| property.value.clone()).collect()
    }

    fn has_list(&self) -> bool {
        self.properties.iter().any(|property| property.length.is_some())
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Vec3>, Error> {
    let mut lines = Lines::new(bytes);
    let (packing, elements) = read_header(&mut lines)?;
    let at = elements.iter().position(|element| element.name == "vertex");
    let at = at.ok_or_else(|| Error::new("the PLY header has no `vertex` element"))?;
    let (earlier, vertices) = (&elements[..at], &elements[at]);
    if vertices.has_list()
        || (packing.is_some()
            && earlier.iter().any(|element| element.has_list() && element.count > 0))
    {
        return Err(Error::new(
            "a list property in or before the vertices is not supported; save only the points",
        ));
    }

    let fields = vertices.scalars();
    let Some(packing) = packing else {
        for _ in earlier.iter().flat_map(|element| 0..element.count) {
            lines.next().ok_or_else(|| cut_short(0, vertices.count))?;
        }
        return read_ascii(&mut lines, &fields, find_axes(&fields)?, vertices.count);
    };
    let sizes =
        earlier.iter().map(|element| record_size(&element.scalars()).saturating_mul(element.count));
    let body = lines.rest.get(sizes.fold(0, usize::saturating_add)..).unwrap_or_default();
    read_binary(body, &fields, find_axes(&fields)?, vertices.count, packing)
}

/// The byte order, or `None` for ASCII, and the elements.
pub(super) fn read_header(lines: &mut Lines) -> Result<(Option<Packing>, Vec<Element>), Error> {
    let (mut packing, mut elements) = (None, Vec::<Element>::new());
    loop {
        let line =
            lines.next().ok_or_else(|| Error::new("the PLY header has no `end_header` line"))?;
        let lower = line.to_ascii_lowercase();
        let words: Vec<&str> = lower.split_ascii_whitespace().collect();
        let field = |type_name: &str, name: &str| {
            let unknown = || lines.error(format!("{} is not a PLY type", quoted(type_name)));
            let (kind, size) = scalar_type(type_name).ok_or_else(unknown)?;
            Ok(Field { name: name.into(), kind, size, count: 1 })
        };
        match (&words[..], elements.last_mut()) {
            (["end_header"], _) => return Ok((packing, elements)),
            (["ply"] | ["comment" | "obj_info", ..] | ["format", "ascii", _], _) => {}
            (["format", "binary_little_endian", _], _) => packing = Some(Packing::LittleEndian),
            (["format", "binary_big_endian", _], _) => packing = Some(Packing::BigEndian),
            (&["element", name, count], _) => {
                // What follows the vertices is not held to the limit on points.
                let is_later = elements.iter().any(|element| element.name == "vertex");
                let count = match count.parse::<u32>() {
                    Ok(count) if is_later => count as usize,
                    _ => lines.count(count)?,
                };
                elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }
            (&["property", "list", length, value, name], Some(element)) => {
                let (value, length) = (field(value, name)?, Some(field(length, name)?));
                element.properties.push(Property { value, length });
            }
            (&["property", value, name], Some(element)) => {
                element.properties.push(Property { value: field(value, name)?, length: None });
            }
            _ => {
                return Err(
                    lines.error(format!("{} does not belong in a PLY header", quoted(&line)))
                );
            }
        }
    }
}

fn scalar_type(name: &str) -> Option<(Kind, usize)> {
    Some(match name {
        "char" | "int8" => (Kind::Signed, 1),
        "uchar" | "uint8" => (Kind::Unsigned, 1),
        "short" | "int16" => (Kind::Signed, 2),
        "ushort" | "uint16" => (Kind::Unsigned, 2),
        "int" | "int32" => (Kind::Signed, 4),
        "uint" | "uint32" => (Kind::Unsigned, 4),
        "int64" => (Kind::Signed, 8),
        "uint64" => (Kind::Unsigned, 8),
        "float" | "float32" => (Kind::Float, 4),
        "double" | "float64" => (Kind::Float, 8),
        _ => return None,
    })
}
