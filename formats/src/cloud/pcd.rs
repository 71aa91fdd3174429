//! The Point Cloud Library's format: `ascii`, `binary` and `binary_compressed`.

use super::header::Lines;
use super::records::{Field, Kind, Packing, find_axes, read_ascii, read_binary, record_size};
use crate::error::{Error, quoted};
use crate::limits;
use jink_core::Vec3;

/// LZF turns 3 bytes into at most 264.
const MAX_LZF_RATIO: usize = 88;

pub(super) struct Cloud {
    pub points: Vec<Vec3>,
    /// Empty unless they were asked for, and the file has them.
    pub colours: Vec<[u8; 3]>,
    pub height: usize,
}

pub(super) fn read(bytes: &[u8], wants_colours: bool) -> Result<Cloud, Error> {
    let mut lines = Lines::new(bytes);
    let mut fields: Vec<Field> = Vec::new();
    let (mut width, mut height, mut points) = (None, 1, None);
    let encoding = loop {
        let line =
            lines.next().ok_or_else(|| Error::new("the PCD header ends with no `DATA` line"))?;
        let mut words = line.split_ascii_whitespace();
        let key = words.next().unwrap_or_default().to_ascii_uppercase();
        let values: Vec<&str> = words.collect();
        match (key.as_str(), &values[..]) {
            ("FIELDS" | "COLUMNS", names) => {
                let field = |&name: &&str| Field {
                    name: name.into(),
                    kind: Kind::Float,
                    size: 4,
                    count: 1,
                };
                fields = names.iter().map(field).collect();
            }
            ("SIZE" | "TYPE" | "COUNT", _) => describe(&mut fields, &key, &values, &lines)?,
            ("WIDTH", [value]) => width = Some(lines.count(value)?),
            ("HEIGHT", [value]) => height = lines.count(value)?,
            ("POINTS", [value]) => points = Some(lines.count(value)?),
            ("DATA", [encoding]) => break encoding.to_ascii_lowercase(),
            ("VERSION" | "VIEWPOINT", _) => {}
            _ if key.starts_with('#') => {}
            _ => {
                return Err(
                    lines.error(format!("expected a PCD or PLY header, found {}", quoted(&line)))
                );
            }
        }
    };
    let points = points.or(width.map(|width| width.saturating_mul(height)));
    let points =
        points.ok_or_else(|| lines.error("the header has neither `POINTS` nor `WIDTH`"))?;
    if points > limits::POINTS {
        return Err(Error::new(format!(
            "there are {points} points, and the limit is {}",
            limits::POINTS
        )));
    }
    if let Some(field) = fields.iter().find(|field| field.kind == Kind::Float && field.size < 4) {
        return Err(Error::new(format!(
            "the field {} is a float of {} bytes",
            quoted(&field.name),
            field.size
        )));
    }

    let is_colour = |field: &Field| {
        field.name.to_lowercase().starts_with("rgb") && field.size == 4 && field.count > 0
    };
    let colour = fields.iter().position(is_colour).filter(|_| wants_colours);
    // Whatever type the header gives it, it is four bytes: blue, green, red and alpha.
    colour.into_iter().for_each(|at| fields[at].kind = Kind::Unsigned);

    let unpacked = match encoding.as_str() {
        "ascii" | "binary" => Vec::new(),
        "binary_compressed" => decompress(lines.rest, record_size(&fields).saturating_mul(points))?,
        _ => {
            let cause = format!(
                "the encoding {} is not ascii, binary or binary_compressed",
                quoted(&encoding)
            );
            return Err(lines.error(cause));
        }
    };
    let read = |axes| match encoding.as_str() {
        "ascii" => read_ascii(&mut lines.clone(), &fields, axes, points),
        "binary" => read_binary(lines.rest, &fields, axes, points, Packing::LittleEndian),
        _ => read_binary(&unpacked, &fields, axes, points, Packing::ByField),
    };
    let points = read(find_axes(&fields)?)?;
    let packed = colour.map(|at| read([at; 3])).transpose()?.unwrap_or_default();
    Ok(Cloud {
        points,
        colours: packed.iter().map(|packed| unpack_colour(packed.x)).collect(),
        height,
    })
}

/// As text, older writers give the float that has those bytes, and newer ones the whole number.
fn unpack_colour(value: f64) -> [u8; 3] {
    let is_whole = value.fract() == 0.0 && (0.0..=f64::from(u32::MAX)).contains(&value);
    let [blue, green, red, _] =
        if is_whole { value as u32 } else { (value as f32).to_bits() }.to_le_bytes();
    [red, green, blue]
}

/// Applies a line that has one value for each field.
fn describe(fields: &mut [Field], key: &str, values: &[&str], lines: &Lines) -> Result<(), Error> {
    if values.len() != fields.len() {
        return Err(lines.error(format!(
            "`{key}` has {} values for {} fields",
            values.len(),
            fields.len()
        )));
    }
    for (field, &value) in fields.iter_mut().zip(values) {
        match (key, value) {
            ("COUNT", _) => field.count = lines.count(value)?,
            ("SIZE", "1" | "2" | "4" | "8") => field.size = lines.count(value)?,
            ("TYPE", "F" | "f") => field.kind = Kind::Float,
            ("TYPE", "I" | "i") => field.kind = Kind::Signed,
            ("TYPE", "U" | "u") => field.kind = Kind::Unsigned,
            _ => return Err(lines.error(format!("{} is not a valid `{key}`", quoted(value)))),
        }
    }
    Ok(())
}

fn decompress(body: &[u8], expected: usize) -> Result<Vec<u8>, Error> {
    if expected == 0 {
        return Ok(Vec::new());
    }
    let short = || Error::new("the file is cut short inside its compressed points");
    let (packed_size, rest) = body.split_first_chunk().ok_or_else(short)?;
    let (plain_size, rest) = rest.split_first_chunk().ok_or_else(short)?;
    let packed = rest.get(..u32::from_le_bytes(*packed_size) as usize).ok_or_else(short)?;
    let plain_size = u32::from_le_bytes(*plain_size) as usize;
    if plain_size != expected
        || plain_size as u64 > limits::BULK
        || plain_size > packed.len().saturating_mul(MAX_LZF_RATIO)
    {
        return Err(Error::new("the size of the compressed points does not match the header"));
    }
    lzf::decompress(packed, plain_size).map_err(|_| Error::new("the compressed points are corrupt"))
}
