//! Gathers one frame's measurements of what may be a ball, from the detector's boxes and from the depth image.

use super::depth_blobs::find_depth_blobs;
use super::localisation::{DetectorOutput, LocatedBall, Locator, Surroundings};
use super::lone_objects::LoneObjectFinder;
use crate::geometry::square;
use crate::perception::depth_view::DepthView;
use crate::perception::mapping::Mapper;
use crate::perception::settings::BallSettings;
use crate::types::{Class, ImageBox};
use alloc::vec::Vec;
use nalgebra::Matrix3;

/// Only this many of a frame's measurements are kept. That bounds the time to match them.
const MOST: usize = 32;
/// As a thing tumbles, the middle of what shows of it wanders by this share of its radius.
const WANDER: f64 = 0.15;

#[derive(Default)]
pub(crate) struct BallFinder {
    /// The largest first.
    pub found: Vec<LocatedBall>,
    blobs: Vec<(ImageBox, f64)>,
    objects: LoneObjectFinder,
    locator: Locator,
}

impl BallFinder {
    /// With a `mapper`, which must have read the frame, things of other sizes are found too, and the surroundings of each are judged.
    pub fn find(
        &mut self,
        seen: &DetectorOutput,
        view: &DepthView,
        turn_rate: f64,
        settings: &BallSettings,
        mapper: Option<&Mapper>,
    ) {
        let mut locate = |image_box, seen: &DetectorOutput, diameter| {
            let settings = BallSettings { diameter, ..*settings };
            self.locator.locate(image_box, seen, view, turn_rate, &settings)
        };
        let boxes = seen.boxes.iter().filter(|found| found.class == Class::Ball);
        self.found.clear();
        self.found.extend(boxes.filter_map(|&found| locate(found, seen, settings.diameter)));

        let seen = &DetectorOutput { by_colour: false, ..*seen };
        if settings.by_depth == 1 {
            find_depth_blobs(view, settings.diameter, mapper.is_some(), &mut self.blobs);
            for &(blob, diameter) in &self.blobs {
                if make_room(&mut self.found, blob).is_none() {
                    let located = locate(blob, seen, diameter);
                    self.found
                        .extend(located.map(|own| LocatedBall { is_recognised: false, ..own }));
                }
            }
        }
        if let Some(mapper) = mapper.filter(|_| settings.by_depth == 1) {
            self.objects.find(&mapper.views, view);
            for object in &self.objects.found {
                // What has plainly come into empty space needs no other sign that it is in the air.
                let Some(located) = locate(object.image_box, seen, object.width)
                    .filter(|located| located.is_airborne || object.has_entered)
                else {
                    continue;
                };
                match make_room(&mut self.found, object.image_box) {
                    Some(known) => known.has_entered |= object.has_entered,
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
        if let Some(mapper) = mapper {
            for ball in self.found.iter_mut().filter(|ball| ball.is_airborne) {
                if !ball.has_entered && mapper.is_static_at(ball.position, view) {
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
