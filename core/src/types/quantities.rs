//! The numbers that a cycle was decided by. The lessons put them into the papers' equations.

use crate::geometry::{Vec3, to_f32};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// Named numbers and vectors in SI units; see [`Pilot::quantities`](crate::Pilot::quantities). They are read by
/// serialising them, as a map from each name to its one or three parts.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Quantities(BTreeMap<&'static str, Vec<f32>>);

impl Quantities {
    pub(crate) fn numbers<const N: usize>(&mut self, named: [(&'static str, f64); N]) {
        self.0.extend(named.map(|(name, value)| (name, alloc::vec![value as f32])));
    }

    pub(crate) fn vectors<const N: usize>(&mut self, named: [(&'static str, Vec3); N]) {
        self.0.extend(named.map(|(name, value)| (name, to_f32(value).into())));
    }
}
