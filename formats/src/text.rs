//! Text as editors and spreadsheets save it.

use crate::Error;
use crate::known_kinds::explain;
use std::borrow::Cow;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark.
pub fn read_text(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    if let Some(text) = utf16(bytes) {
        return Ok(text.into());
    }
    let bytes = without_mark(bytes);
    str::from_utf8(bytes).map(Cow::from).map_err(|error| {
        let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
        explain(bytes, Error::on_line(line, "this is not UTF-8 or UTF-16 text; save it as UTF-8"))
    })
}

pub(crate) fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)
}

pub(crate) fn utf16(bytes: &[u8]) -> Option<String> {
    let (body, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xFF, 0xFE, body @ ..] => (body, u16::from_le_bytes),
        [0xFE, 0xFF, body @ ..] => (body, u16::from_be_bytes),
        [1..=255, 0, 1..=255, 0, ..] => (bytes, u16::from_le_bytes),
        [0, 1..=255, 0, 1..=255, ..] => (bytes, u16::from_be_bytes),
        _ => return None,
    };
    let units: Vec<u16> = body.as_chunks().0.iter().copied().map(unit).collect();
    Some(String::from_utf16_lossy(&units))
}

/// Gives `parse` the text from [`read_lines`]. If that fails on a file of some other kind, the error names the kind.
pub(crate) fn parse_lines<T>(
    bytes: &[u8],
    parse: impl FnOnce(&str) -> Result<T, Error>,
) -> Result<T, Error> {
    parse(&read_lines(bytes)).map_err(|error| explain(bytes, error))
}

/// For files in which only numbers matter, where a stray byte in a note does no harm. Every line ends
/// with `\n` alone.
pub(crate) fn read_lines(bytes: &[u8]) -> Cow<'_, str> {
    let text = utf16(bytes).map_or_else(|| String::from_utf8_lossy(without_mark(bytes)), Cow::from);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text }
}

/// A number with a decimal point or a decimal comma, and with either minus sign.
pub(crate) fn number(word: &str) -> Option<f64> {
    let plain = || word.replace('\u{2212}', "-").replace(',', ".").parse().ok();
    word.parse().ok().or_else(plain)
}
