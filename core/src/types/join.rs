//! The core has no threads, so a caller that has them lends it a way to run two jobs at once.

/// Runs two jobs, and returns when both are done. They share nothing that either changes, so it makes no difference to
/// any result whether they run in turn or side by side.
pub type Join = fn(&mut (dyn FnMut() + Send), &mut (dyn FnMut() + Send));

pub(crate) const IN_TURN: Join = |first, second| {
    first();
    second();
};
