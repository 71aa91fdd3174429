//! A place for something of the caller's that cannot be copied, such as a network.

use alloc::boxed::Box;
use core::ops::{Deref, DerefMut};

/// A copy of it is empty.
pub(crate) struct Lent<T: ?Sized>(pub Option<Box<T>>);

impl<T: ?Sized> Default for Lent<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: ?Sized> Clone for Lent<T> {
    fn clone(&self) -> Self {
        Self(None)
    }
}

impl<T: ?Sized> Deref for Lent<T> {
    type Target = Option<Box<T>>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T: ?Sized> DerefMut for Lent<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
