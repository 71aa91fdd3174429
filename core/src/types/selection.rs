//! A choice among candidates, as plain data for someone who wants to see why it went as it did.

use super::snapshot::{Drawing, Layer};
use alloc::string::String;
use alloc::vec::Vec;

/// One round in which candidates were compared; see [`PlanTrace`](crate::PlanTrace). Its words are for people to read, and
/// may change in any release.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Selection {
    /// What was compared, such as `Rollouts`. Rounds of one kind share it.
    pub stage: &'static str,
    /// Where the candidates came from, and the rule that chose among them.
    pub note: String,
    /// The unit of their costs, if those have one.
    pub unit: &'static str,
    /// In the order in which they were made or tried.
    pub candidates: Vec<Candidate>,
    /// The place of the one that won, if any did.
    pub chosen: Option<usize>,
    /// What they were checked against.
    pub drawings: Vec<Drawing>,
}

/// A motion, a velocity or a direction that could have been chosen.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Candidate {
    /// Where it leads, m.
    pub path: Vec<[f64; 3]>,
    /// Whether it was safe or blocked, or its band of cost. It has none if nothing checked it.
    pub layer: Option<Layer>,
    /// The cost by which it was ranked, if it was ranked.
    pub cost: Option<f64>,
    /// Named terms, whose sum is that cost.
    pub terms: Vec<(&'static str, f64)>,
    /// The numbers that define it, each with its name and its unit.
    pub values: Vec<(&'static str, f64, &'static str)>,
    /// Why it was taken or refused.
    pub note: String,
    /// Polylines that show that reason, such as the pyramid that forbids it, m.
    pub evidence: Vec<Vec<[f64; 3]>>,
}
