//! The parts of the pilot's map, put together as one `foxglove.PointCloud`.

use super::{WORLD, unturned};
use crate::message::MapPart;
use base64::prelude::{BASE64_STANDARD, Engine};
use jink_core::Vec3;
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// The least time between two clouds, s.
const PERIOD: f64 = 0.9;
/// Foxglove's number for a 4-byte float.
const FLOAT32: u8 = 7;

#[derive(Default)]
pub(super) struct Map {
    parts: BTreeMap<u8, Vec<Vec3>>,
    has_changed: bool,
    due: f64,
}

impl Map {
    pub fn take(&mut self, part: &MapPart) {
        let (known, points) = (self.parts.entry(part.part).or_default(), part.points().collect());
        self.has_changed |= std::mem::replace(known, points) != *known;
    }

    /// `None` if the last one will still do.
    pub fn cloud(&mut self, time: f64, stamp: &Value) -> Option<Value> {
        if !self.has_changed || time < self.due {
            return None;
        }
        (self.has_changed, self.due) = (false, time + PERIOD);
        // Map coordinates do not fit in 4 bytes, so the points are measured from a place near them.
        let points = || self.parts.values().flatten();
        let to_kilometres = |part: f64| (part / 1e3).round() * 1e3;
        let origin = points().next().map_or(Vec3::zeros(), |first| first.map(to_kilometres));
        let floats = points().flat_map(|point| <[f32; 3]>::from((point - origin).cast::<f32>()));
        let data: Vec<u8> = floats.flat_map(f32::to_le_bytes).collect();
        let fields = [("x", 0), ("y", 4), ("z", 8)]
            .map(|(name, offset)| json!({ "name": name, "offset": offset, "type": FLOAT32 }));
        Some(json!({
            "timestamp": stamp,
            "frame_id": WORLD,
            "pose": unturned(origin.into()),
            "point_stride": 12,
            "fields": fields,
            "data": BASE64_STANDARD.encode(data),
        }))
    }
}
