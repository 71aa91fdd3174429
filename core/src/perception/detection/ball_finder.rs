//! Gathers one frame's measurements of what may be a ball, from the detector's boxes and from the depth image.

use super::depth_blobs::find_depth_blobs;
use super::localisation::{DetectorOutput, LocatedBall, Locator, Surroundings};
use super::lone_objects::LoneObjectFinder;
use crate::geometry::square;
use crate::perception::depth_view::DepthView;
use crate::perception::mapping::Known;
use crate::perception::motion_evidence::Place;
use crate::perception::settings::BallSettings;
use crate::types::{Class, ImageBox};
use alloc::vec::Vec;
use nalgebra::Matrix3;

/// Only this many of a frame's measurements are kept. That bounds the time to match them.
const MOST: usize = 32;
/// As a thing tumbles, the middle of what shows of it wanders by this share of its radius.
const WANDER: f64 = 0.15;

#[derive(Clone, Default)]
pub(crate) struct BallFinder {
    /// The largest first.
    pub found: Vec<LocatedBall>,
    blobs: Vec<(ImageBox, f64)>,
    objects: LoneObjectFinder,
    locator: Locator,
}

impl BallFinder {
    /// With what is `known`, whose latest view must be this frame, things of other sizes are found too, and the surroundings of each are judged.
    pub fn find(
        &mut self,
        seen: &DetectorOutput,
        view: &DepthView,
        turn_rate: f64,
        settings: &BallSettings,
        known: Option<Known>,
    ) {
        self.locate_boxes(seen, view, turn_rate, settings);
        let mut locate = |image_box, seen: &DetectorOutput, diameter| {
            let settings = BallSettings { diameter, ..*settings };
            self.locator.locate(image_box, seen, view, turn_rate, &settings)
        };
        let seen = &DetectorOutput { by_colour: false, ..*seen };
        if settings.by_depth == 1 {
            find_depth_blobs(view, settings.diameter, known.is_some(), &mut self.blobs);
            for &(blob, diameter) in &self.blobs {
                if make_room(&mut self.found, blob).is_none() {
                    let located = locate(blob, seen, diameter);
                    self.found
                        .extend(located.map(|own| LocatedBall { is_recognised: false, ..own }));
                }
            }
        }
        if let Some(known) = known.filter(|_| settings.by_depth == 1) {
            self.objects.find(known.views, view);
            for object in &self.objects.found {
                // What has plainly come into empty space needs no other sign that it is in the air.
                let Some(located) = locate(object.image_box, seen, object.width)
                    .filter(|located| located.is_airborne || object.has_entered)
                else {
                    continue;
                };
                match make_room(&mut self.found, object.image_box) {
                    Some(same) => same.has_entered |= object.has_entered,
                    None => self.found.push(LocatedBall {
                        is_airborne: true,
                        has_entered: object.has_entered,
                        is_recognised: false,
                        radius: object.radius,
                        width: object.breadth,
                        covariance: located.covariance
                            + Matrix3::identity() * square(WANDER * object.radius),
                        ..located
                    }),
                }
            }
        }
        self.finish(view, known);
    }

    /// The same for boxes alone, after the frame's depth has been searched.
    pub fn locate(
        &mut self,
        seen: &DetectorOutput,
        view: &DepthView,
        turn_rate: f64,
        settings: &BallSettings,
        known: Known,
    ) {
        self.locate_boxes(seen, view, turn_rate, settings);
        self.finish(view, Some(known));
    }

    fn locate_boxes(
        &mut self,
        seen: &DetectorOutput,
        view: &DepthView,
        turn_rate: f64,
        settings: &BallSettings,
    ) {
        let boxes = seen.boxes.iter().filter(|found| found.class == Class::Ball);
        self.found.clear();
        self.found.extend(
            boxes.filter_map(|&found| self.locator.locate(found, seen, view, turn_rate, settings)),
        );
    }

    /// The small things of the last frame that are new, but too faint to be measurements unless a detector knows them.
    pub fn specks(&self) -> &[Place] {
        &self.objects.specks
    }

    /// Judges the surroundings of what has been found, and keeps the most likely.
    fn finish(&mut self, view: &DepthView, known: Option<Known>) {
        if let Some(known) = known {
            for ball in self.found.iter_mut().filter(|ball| ball.is_airborne) {
                let noise = view.noise_at((ball.position - view.position).norm());
                if !ball.has_entered && known.map.is_static_at(ball.position, view.position, noise)
                {
                    ball.surroundings = Surroundings::Static;
                } else if self.objects.is_by_body(ball.position) {
                    ball.surroundings = Surroundings::Body;
                }
            }
        }
        self.found.sort_by(|a, b| b.image_box.area().total_cmp(&a.image_box.area()));
        if self.found.len() > MOST {
            self.found
                .sort_by_key(|ball| !ball.is_airborne || ball.surroundings == Surroundings::Static);
            self.found.truncate(MOST);
        }
    }
}

/// The measurement in the air that is in the same place as `found`. If there is none, any there that the depth did not bear
/// out is dropped.
fn make_room(measurements: &mut Vec<LocatedBall>, found: ImageBox) -> Option<&mut LocatedBall> {
    let is_same = |measurement: &LocatedBall| measurement.image_box.holds(found.centre(), 2.0);
    let known = measurements.iter().position(|other| other.is_airborne && is_same(other));
    measurements.retain(|measurement| known.is_some() || !is_same(measurement));
    known.map(|at| &mut measurements[at])
}
