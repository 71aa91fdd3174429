//! What is wrong with a message or a bag.

/// The caller knows the file and the topic, and adds them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self(error.to_string())
    }
}

macro_rules! fault {
    ($($cause:tt)*) => { $crate::Error(format!($($cause)*)) };
}
pub(crate) use fault;

/// A name from a file, made fit to show in a message.
pub(crate) fn printable(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(crate::limits::NAME)]);
    text.trim_end_matches('\0').replace(char::is_control, "?")
}
