//! The numbers of a glTF file: from an accessor, through its view, to the bytes of a buffer.

use super::document::{Document, find};
use crate::error::quoted;
use crate::limits;
use crate::mesh::ReadBeside;
use base64::Engine;
use std::borrow::Cow;

/// Each is loaded when it is first needed, so that one which holds only animations may be missing.
pub(super) struct Buffers<'a> {
    document: &'a Document,
    /// The binary chunk of a `.glb`.
    chunk: Option<&'a [u8]>,
    read_beside: ReadBeside<'a>,
    loaded: Vec<Option<Cow<'a, [u8]>>>,
    /// Bytes in those that were read from other files.
    size: u64,
}

type Decode = fn(&[u8]) -> f64;

impl<'a> Buffers<'a> {
    pub fn new(
        document: &'a Document,
        chunk: Option<&'a [u8]>,
        read_beside: ReadBeside<'a>,
    ) -> Self {
        Self { document, chunk, read_beside, loaded: vec![None; document.buffers.len()], size: 0 }
    }

    /// The elements of an accessor, each of which must be a scalar if `N` is 1, and otherwise a vector of `N`.
    pub fn elements<const N: usize>(&mut self, place: usize) -> Result<Vec<[f64; N]>, String> {
        let (document, fault) =
            (self.document, |cause: &str| format!("accessors[{place}] {cause}"));
        let accessor = find(&document.accessors, "accessors", place)?;
        let shape = if N == 1 { "SCALAR".into() } else { format!("VEC{N}") };
        if accessor.shape != shape {
            return Err(fault(&format!("must be a {shape}, not {}", quoted(&accessor.shape))));
        }
        if accessor.count > limits::VERTICES {
            return Err(fault(&format!("has over {} elements", limits::VERTICES)));
        }
        let Some(view) = accessor.buffer_view.filter(|_| accessor.sparse.is_none()) else {
            return Err(fault("is sparse or has no bufferView, which is not supported"));
        };
        let (size, greatest, decode) = component(accessor.component_type)
            .ok_or_else(|| fault("has an unknown componentType"))?;

        let view = find(&document.buffer_views, "bufferViews", view)?;
        let stride = view.byte_stride.unwrap_or(0).max(N * size);
        let bytes = self.load(view.buffer)?.get(view.byte_offset..);
        let bytes =
            bytes.and_then(|rest| rest.get(..view.byte_length)?.get(accessor.byte_offset..));
        let element = |number: usize| {
            let own = bytes?.get(number.checked_mul(stride)?..)?.get(..N * size)?;
            let values = std::array::from_fn(|part| decode(&own[part * size..]));
            Some(match accessor.normalized {
                true => values.map(|value| (value / greatest).max(-1.0)),
                false => values,
            })
        };
        let elements = (0..accessor.count).map(element).collect::<Option<_>>();
        elements.ok_or_else(|| fault("runs past the end of its buffer"))
    }

    fn load(&mut self, place: usize) -> Result<&[u8], String> {
        let uri = find(&self.document.buffers, "buffers", place)?.uri.as_deref();
        let bytes = match (self.loaded[place].take(), uri) {
            (Some(bytes), _) => Ok(bytes),
            (None, Some(uri)) => self.fetch(uri).map(Cow::Owned),
            (None, None) => self.chunk.map(Cow::Borrowed).ok_or("it has no `uri`".into()),
        };
        Ok(self.loaded[place].insert(bytes.map_err(|cause| format!("buffers[{place}]: {cause}"))?))
    }

    fn fetch(&mut self, uri: &str) -> Result<Vec<u8>, String> {
        if uri.starts_with("data:") {
            let (_, text) = uri.split_once(";base64,").ok_or("its data is not in base64")?;
            let decoded =
                base64::prelude::BASE64_STANDARD_NO_PAD.decode(text.trim_end_matches('='));
            return decoded.map_err(|_| "its base64 is damaged".into());
        }
        let path = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
        if path.starts_with(['/', '\\']) || path.contains(':') {
            return Err(format!("{} must be a path from the glTF file's folder", quoted(&path)));
        }
        let bytes =
            (self.read_beside)(&path).map_err(|cause| format!("{}: {cause}", quoted(&path)))?;
        self.size += bytes.len() as u64;
        if self.size > limits::BULK {
            return Err(format!("with this the buffers hold over {} MB", limits::BULK / 1_000_000));
        }
        Ok(bytes)
    }
}

/// For a `componentType`: its size in bytes, the value that stands for 1 when it is normalised, and its reader.
fn component(code: u32) -> Option<(usize, f64, Decode)> {
    Some(match code {
        5120 => (1, 127.0, |bytes| f64::from(bytes[0] as i8)),
        5121 => (1, 255.0, |bytes| f64::from(bytes[0])),
        5122 => (2, 32767.0, |bytes| f64::from(i16::from_le_bytes([bytes[0], bytes[1]]))),
        5123 => (2, 65535.0, |bytes| f64::from(u16::from_le_bytes([bytes[0], bytes[1]]))),
        5125 => (4, 1.0, |bytes| f64::from(u32::from_le_bytes(bytes.as_chunks().0[0]))),
        5126 => (4, 1.0, |bytes| f64::from(f32::from_le_bytes(bytes.as_chunks().0[0]))),
        _ => return None,
    })
}
