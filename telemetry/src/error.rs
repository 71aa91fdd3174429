//! What is wrong with a record, a log or a datagram.

/// Why bytes cannot be read as a flight. The caller knows the file's name, and adds it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }

    /// For a file that starts like this and was refused whole. If its kind is known, that says more.
    pub(crate) fn unless_other_kind(self, start: &[u8]) -> Self {
        jink_formats::describe_file("", start).map_or(self, Self)
    }
}

/// The start of some untrusted text, made fit to show in a message.
pub(crate) fn excerpt(text: &str) -> String {
    let shown = text.chars().take(40).map(|letter| if letter.is_control() { '?' } else { letter });
    shown.chain((text.chars().count() > 40).then_some('…')).collect()
}
