//! Working space that is set aside once, so that a cycle does not allocate.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

/// Room for more moving things, and more pieces of one plan, than a flight is expected to have.
pub(crate) const TRACKS: usize = 128;
pub(crate) const PIECES: usize = 128;

/// How much of `wanted` to set aside. Without `std` there may be no virtual memory, and so no room to spare.
pub(crate) const fn room(wanted: usize) -> usize {
    if cfg!(feature = "std") { wanted } else { 0 }
}

/// A `Vec` that starts with room for `ROOM` items. That is no limit: it grows if it must.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scratch<T, const ROOM: usize>(Vec<T>);

impl<T, const ROOM: usize> Default for Scratch<T, ROOM> {
    fn default() -> Self {
        Self(Vec::with_capacity(room(ROOM)))
    }
}

#[cfg(test)]
impl<T, const ROOM: usize> From<Vec<T>> for Scratch<T, ROOM> {
    fn from(items: Vec<T>) -> Self {
        Self(items)
    }
}

impl<T, const ROOM: usize> Deref for Scratch<T, ROOM> {
    type Target = Vec<T>;

    #[inline]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T, const ROOM: usize> DerefMut for Scratch<T, ROOM> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}

impl<'a, T, const ROOM: usize> IntoIterator for &'a Scratch<T, ROOM> {
    type Item = &'a T;
    type IntoIter = core::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}
