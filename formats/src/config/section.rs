//! Reads typed values from a TOML table, and words what is wrong with them, at their line and column.

use super::{Result, TextError};
use jink_core::{Setting, Settings, Vec3};
use std::ops::RangeInclusive;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

type Value<'a> = Spanned<DeValue<'a>>;

/// Wide enough for map coordinates, m.
pub const ANYWHERE: RangeInclusive<f64> = -1e8..=1e8;

/// The most bytes in a file, and the most points in a list.
const LONGEST: usize = 16_000_000;
const MAX_POINTS: usize = 10_000;

/// One table of a file. Each getter gives `None` for a key that was left out, and an error for a bad value.
#[derive(Clone)]
pub struct Section<'a> {
    text: &'a str,
    /// `None` for one that was left out, which reads as empty.
    table: Option<&'a DeTable<'a>>,
    /// As written in its header; empty at the top.
    name: String,
    start: usize,
}

/// Parses `text`, and gives its top level to `read`.
pub fn read<T>(text: &str, read: impl FnOnce(&Section) -> Result<T>) -> Result<T> {
    if text.len() > LONGEST {
        let message = format!(
            "this text is {} MB, and the limit is {} MB",
            text.len().div_ceil(1_000_000),
            LONGEST / 1_000_000
        );
        return Err(error_at(text, 0, message));
    }
    let table = DeTable::parse(text).map_err(|error| {
        if let Some(kind) = crate::describe_file("", text.as_bytes()) {
            return error_at(text, 0, kind);
        }
        let offset = error.span().map_or(0, |span| span.start);
        let message = format!("this is not valid TOML: {}{}", error.message(), hint(text, offset));
        error_at(text, offset, message)
    })?;
    read(&Section { text, table: Some(table.get_ref()), name: String::new(), start: 0 })
}

fn error_at(text: &str, offset: usize, message: impl Into<String>) -> TextError {
    let before = text.get(..offset).unwrap_or(text);
    let column = before.chars().rev().take_while(|&letter| letter != '\n').count() + 1;
    TextError { line: before.matches('\n').count() + 1, column, message: message.into() }
}

/// As much of the user's text as a message can show.
fn brief(text: &str) -> String {
    text.chars().take(60).map(|letter| if letter.is_control() { '?' } else { letter }).collect()
}

/// What a word processor or a locale has probably done to the line that holds `offset`.
fn hint(text: &str, offset: usize) -> &'static str {
    let (before, after) = text.split_at_checked(offset).unwrap_or((text, ""));
    let start = before.rfind('\n').map_or(0, |at| at + 1);
    let line = &text[start..before.len() + after.find('\n').unwrap_or(after.len())];
    let is_digit = |letter: char| letter.is_ascii_digit();
    let has_decimal_comma = !line.contains(['[', '{'])
        && line
            .split_once(',')
            .is_some_and(|(whole, rest)| whole.ends_with(is_digit) && rest.starts_with(is_digit));
    if line.contains(['“', '”', '‘', '’', '„']) {
        "; use straight quotes"
    } else if line.contains('\\') && line.contains('"') {
        "; write a Windows path with / or in 'single quotes'"
    } else if has_decimal_comma {
        "; write a decimal point, not a comma"
    } else {
        ""
    }
}

/// The end of a message about an unknown word: the likely one, or else all of them.
fn suggestion(word: &str, known: &[&str]) -> String {
    let word = brief(word).to_lowercase();
    let likeness = |other: &&str| strsim::normalized_damerau_levenshtein(&word, other);
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(best) if likeness(best) >= 0.6 => format!("did you mean `{best}`?"),
        Some(_) => format!("expected one of: {}", known.join(", ")),
        None => "it takes none".into(),
    }
}

impl<'a> Section<'a> {
    /// Refuses a file of any `format` but this one.
    pub fn require_format(&self, format: u64) -> Result<()> {
        let message = match self.whole("format")? {
            Some(found) if found == format => return Ok(()),
            Some(other) => {
                format!("this is format {other}, and this version of Jink reads format {format}")
            }
            None => format!("`format` is missing; begin the file with `format = {format}`"),
        };
        Err(self.error("format", message))
    }

    fn get(&self, key: &str) -> Option<&'a Value<'a>> {
        self.table?.get(key)
    }

    /// Whether it gives `key`.
    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// An error at the value of `key`, or at the section if that was left out.
    pub fn error(&self, key: &str, message: impl Into<String>) -> TextError {
        error_at(self.text, self.get(key).map_or(self.start, |value| value.span().start), message)
    }

    fn mismatch(&self, key: &str, value: &Value, wanted: &str) -> TextError {
        let written =
            self.text.get(value.span()).and_then(|text| text.lines().next()).unwrap_or_default();
        let shown = brief(written);
        error_at(self.text, value.span().start, format!("`{key}` must be {wanted}, not {shown}"))
    }

    /// Refuses any key that is neither in `keys` nor one of `settings`.
    pub fn allow(&self, keys: &[&str], settings: &[Setting]) -> Result<()> {
        let known: Vec<&str> =
            keys.iter().copied().chain(settings.iter().map(|setting| setting.key)).collect();
        let unknown = self
            .table
            .iter()
            .flat_map(|table| table.keys())
            .filter(|key| !known.contains(&&**key.get_ref()));
        let Some(key) = unknown.min_by_key(|key| key.span().start) else { return Ok(()) };
        let place =
            if self.name.is_empty() { String::new() } else { format!(" in [{}]", self.name) };
        let message = format!(
            "unknown key `{}`{place}; {}",
            brief(key.get_ref()),
            suggestion(key.get_ref(), &known)
        );
        Err(error_at(self.text, key.span().start, message))
    }

    /// Refuses `others` beside `key`.
    pub fn exclude(&self, key: &str, others: &[&str]) -> Result<()> {
        match others.iter().find(|other| self.has(key) && self.has(other)) {
            Some(other) => {
                Err(self.error(other, format!("`{other}` cannot be used together with `{key}`")))
            }
            None => Ok(()),
        }
    }

    fn child(&self, key: &str, value: &'a Value<'a>, header: &str) -> Result<Self> {
        let table = value.get_ref().as_table().ok_or_else(|| self.mismatch(key, value, header))?;
        let name = if self.name.is_empty() { key.into() } else { format!("{}.{key}", self.name) };
        Ok(Self { text: self.text, table: Some(table), name, start: value.span().start })
    }

    /// The table called `key`. One that was left out reads as empty.
    pub fn section(&self, key: &str) -> Result<Self> {
        match self.get(key) {
            Some(value) => self.child(key, value, &format!("a table, headed [{key}]")),
            None => Ok(Self { table: None, ..self.clone() }),
        }
    }

    /// The one table `[key]`, which may be left out, or else up to `most` tables `[[key]]`.
    pub fn one_or_more(&self, key: &str, most: usize) -> Result<Vec<Self>> {
        match self.get(key).and_then(|value| value.get_ref().as_array()) {
            Some(array) if !array.is_empty() => self.sections(key, most),
            _ => Ok(vec![self.section(key)?]),
        }
    }

    /// The list of tables called `key`, which may have no more than `most`.
    pub fn sections(&self, key: &str, most: usize) -> Result<Vec<Self>> {
        let Some(value) = self.get(key) else { return Ok(Vec::new()) };
        let wanted = format!("a list of tables, each headed [[{key}]]");
        let list = value.get_ref().as_array().ok_or_else(|| self.mismatch(key, value, &wanted))?;
        if list.len() > most {
            return Err(self.error(
                key,
                format!("there are {} of [[{key}]], and the limit is {most}", list.len()),
            ));
        }
        let named = |section: Self| Self { name: format!("[{key}]"), ..section };
        list.iter().map(|value| self.child(key, value, &wanted).map(named)).collect()
    }

    fn typed<T>(
        &self,
        key: &str,
        wanted: &str,
        read: impl FnOnce(&'a DeValue<'a>) -> Option<T>,
    ) -> Result<Option<T>> {
        self.get(key)
            .map(|value| read(value.get_ref()).ok_or_else(|| self.mismatch(key, value, wanted)))
            .transpose()
    }

    /// Text with no control characters.
    pub fn string(&self, key: &str) -> Result<Option<&'a str>> {
        let text = self.typed(key, "text in quotes", DeValue::as_str)?;
        // It may be printed, and a terminal would obey these.
        if text.is_some_and(|text| {
            text.contains(|letter: char| letter.is_control() && !letter.is_ascii_whitespace())
        }) {
            return Err(self.error(key, format!("`{key}` holds a control character")));
        }
        Ok(text)
    }

    /// `true` or `false`.
    pub fn boolean(&self, key: &str) -> Result<Option<bool>> {
        self.typed(key, "true or false", DeValue::as_bool)
    }

    /// A whole number, 0 or more.
    pub fn whole(&self, key: &str) -> Result<Option<u64>> {
        self.typed(key, "a whole number, 0 or more", |value| {
            match value {
                DeValue::Integer(integer) => {
                    u64::from_str_radix(integer.as_str(), integer.radix()).ok()
                }
                // Above this a float no longer holds every whole number.
                _ => as_number(value)
                    .filter(|&number| number < 9e15 && number as u64 as f64 == number)
                    .map(|number| number as u64),
            }
        })
    }

    /// A number within `range`. The `unit` is for the error.
    pub fn number(&self, key: &str, range: RangeInclusive<f64>, unit: &str) -> Result<Option<f64>> {
        let wanted = format!("a number from {} to {} {unit}", range.start(), range.end());
        self.typed(key, &wanted, |value| as_number(value).filter(|number| range.contains(number)))
    }

    /// A list of `N` numbers, each within `range`.
    pub fn numbers<const N: usize>(
        &self,
        key: &str,
        range: RangeInclusive<f64>,
    ) -> Result<Option<[f64; N]>> {
        let bounds = if range == ANYWHERE {
            String::new()
        } else {
            format!(" from {} to {}", range.start(), range.end())
        };
        let wanted = format!("a list of {N} finite numbers{bounds}");
        self.typed(key, &wanted, |value| as_numbers(value, &range))
    }

    /// A list of three numbers, each within `range`.
    pub fn vector(&self, key: &str, range: RangeInclusive<f64>) -> Result<Option<Vec3>> {
        Ok(self.numbers::<3>(key, range)?.map(Vec3::from))
    }

    /// A list of at least one point: on the ground if `N` is 2, and anywhere if it is 3.
    pub fn points<const N: usize>(&self, key: &str) -> Result<Option<Vec<Vec3>>> {
        let count =
            self.get(key).and_then(|value| value.get_ref().as_array()).map_or(0, |list| list.len());
        if count > MAX_POINTS {
            return Err(self
                .error(key, format!("`{key}` has {count} points, and the limit is {MAX_POINTS}")));
        }
        let wanted = format!("a list of [{}] points", ["x", "y", "z"][..N].join(", "));
        self.typed(key, &wanted, |value| {
            let point = |point: &Value| {
                let parts = as_numbers::<N>(point.get_ref(), &ANYWHERE)?;
                Some(Vec3::from_fn(|axis, _| parts.get(axis).copied().unwrap_or_default()))
            };
            value.as_array().filter(|points| !points.is_empty())?.iter().map(point).collect()
        })
    }

    /// The value that `preset` names, or else the default.
    pub fn preset<T: Copy + Default>(
        &self,
        names: &[&str],
        find: fn(&str) -> Option<T>,
    ) -> Result<T> {
        let presets: Vec<_> = names.iter().map(|&name| (name, find(name))).collect();
        Ok(self.choice("preset", &presets)?.flatten().unwrap_or_default())
    }

    /// One of the named values, in any letter case.
    pub fn choice<T: Copy>(&self, key: &str, named: &[(&str, T)]) -> Result<Option<T>> {
        let Some(word) = self.string(key)? else { return Ok(None) };
        let found =
            named.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|(_, value)| *value);
        let names: Vec<&str> = named.iter().map(|(name, _)| *name).collect();
        let unknown = || {
            self.error(
                key,
                format!(
                    "this version of Jink has no {key} \"{}\"; {}",
                    brief(word),
                    suggestion(word, &names)
                ),
            )
        };
        found.ok_or_else(unknown).map(Some)
    }

    /// Passes each of `settings` that the section gives, checked, to `store`.
    pub(super) fn each_setting<E: ToString>(
        &self,
        settings: &[Setting],
        mut store: impl FnMut(&str, f64) -> std::result::Result<(), E>,
    ) -> Result<()> {
        for Setting { key, .. } in settings {
            if let Some(value) = self.typed(key, "a number", as_number)? {
                store(key, value).map_err(|error| self.error(key, error.to_string()))?;
            }
        }
        Ok(())
    }

    /// Reads a section that holds these settings and nothing else.
    pub fn fill<S: Settings>(&self, settings: &mut S) -> Result<()> {
        self.allow(&[], S::ALL)?;
        self.apply(settings)
    }

    /// Lays the values that it gives over `settings`, and ignores its other keys.
    pub fn apply<S: Settings>(&self, settings: &mut S) -> Result<()> {
        self.each_setting(S::ALL, |key, value| settings.set(key, value))
    }
}

fn as_number(value: &DeValue) -> Option<f64> {
    match value {
        DeValue::Integer(integer) => {
            i64::from_str_radix(integer.as_str(), integer.radix()).ok().map(|whole| whole as f64)
        }
        DeValue::Float(float) => float.as_str().parse().ok(),
        _ => None,
    }
}

fn as_numbers<const N: usize>(value: &DeValue, range: &RangeInclusive<f64>) -> Option<[f64; N]> {
    let number = |part: &Value| as_number(part.get_ref()).filter(|number| range.contains(number));
    value.as_array()?.iter().map(number).collect::<Option<Vec<f64>>>()?.try_into().ok()
}
