//! The layout of one kind of message, as a `FMT` message gives it, and the values of a message by their names.

/// The two bytes that start each message, and the one for its kind.
pub(super) const HEADER: usize = 3;

struct Column {
    name: String,
    /// A letter that stands for its type.
    code: u8,
    offset: usize,
}

pub(super) struct Format {
    pub name: String,
    /// Of a whole message, bytes.
    pub length: usize,
    columns: Vec<Column>,
}

fn size_of(code: u8) -> Option<usize> {
    Some(match code {
        b'b' | b'B' | b'M' => 1,
        b'h' | b'H' | b'c' | b'C' | b'g' => 2,
        b'i' | b'I' | b'e' | b'E' | b'L' | b'f' | b'n' => 4,
        b'q' | b'Q' | b'd' => 8,
        b'N' => 16,
        b'Z' | b'a' => 64,
        _ => return None,
    })
}

impl Format {
    /// The columns from one of an unknown type on are left out, since their places are not known.
    pub fn new(name: &str, length: usize, codes: &str, names: &str) -> Self {
        let mut end = HEADER;
        let column = |(code, name): (u8, &str)| {
            let offset = end;
            end += size_of(code)?;
            Some(Column { name: name.trim().into(), code, offset })
        };
        let columns = codes.bytes().zip(names.split(',')).map_while(column).collect();
        Self { name: name.into(), length, columns }
    }

    /// That of `FMT` itself.
    pub fn of_formats() -> Self {
        Self::new("FMT", 89, "BBnNZ", "Type,Length,Name,Format,Columns")
    }
}

#[derive(Clone, Copy)]
pub(super) enum Body<'a> {
    /// With its header.
    Binary(&'a [u8]),
    /// The values after its name, with commas between them. They have been scaled.
    Text(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Message<'a> {
    pub format: &'a Format,
    pub body: Body<'a>,
}

impl<'a> Message<'a> {
    fn column(&self, name: &str) -> Option<(usize, &'a Column)> {
        self.format.columns.iter().enumerate().find(|(_, column)| column.name == name)
    }

    /// `None` unless it is there, and is finite.
    pub fn number(&self, name: &str) -> Option<f64> {
        let number = match self.body {
            Body::Text(_) => self.text(name)?.parse().ok(),
            Body::Binary(bytes) => {
                let (_, column) = self.column(name)?;
                decode(column.code, bytes.get(column.offset..)?)
            }
        };
        number.filter(|number| number.is_finite())
    }

    pub fn numbers(&self, names: [&str; 3]) -> Option<[f64; 3]> {
        let [first, second, third] = names.map(|name| self.number(name));
        Some([first?, second?, third?])
    }

    /// In a log of text, any column can be read as text.
    pub fn text(&self, name: &str) -> Option<&'a str> {
        let (place, column) = self.column(name)?;
        match self.body {
            // The last column may hold commas.
            Body::Text(line) => {
                line.splitn(self.format.columns.len(), ',').nth(place).map(str::trim)
            }
            Body::Binary(bytes) if b"nNZ".contains(&column.code) => {
                let field = bytes.get(column.offset..)?.get(..size_of(column.code)?)?;
                Some(field.split(|&byte| byte == 0).next()?.utf8_chunks().next()?.valid())
            }
            Body::Binary(_) => None,
        }
    }

    /// The number and the format of the kind that a `FMT` message describes.
    pub fn described(&self) -> Option<(u8, Format)> {
        let (name, length) = (self.text("Name")?, self.number("Length")? as usize);
        let (codes, names) = (self.text("Format")?, self.text("Columns")?);
        let is_word = name.bytes().all(|byte| byte.is_ascii_graphic());
        (is_word && length >= HEADER && codes.len() <= 16)
            .then_some((self.number("Type")? as u8, Format::new(name, length, codes, names)))
    }
}

fn decode(code: u8, bytes: &[u8]) -> Option<f64> {
    let size = size_of(code).filter(|&size| size <= 8)?;
    let bits = bytes.get(..size)?.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte));
    let unused = 64 - 8 * size;
    let signed = ((bits << unused).cast_signed() >> unused) as f64;
    Some(match code {
        b'B' | b'M' | b'H' | b'I' | b'Q' => bits as f64,
        b'b' | b'h' | b'i' | b'q' => signed,
        b'C' | b'E' => bits as f64 / 100.0,
        b'c' | b'e' => signed / 100.0,
        b'L' => signed / 1e7,
        b'f' => f32::from_bits(bits as u32).into(),
        b'd' => f64::from_bits(bits),
        _ => return None,
    })
}
