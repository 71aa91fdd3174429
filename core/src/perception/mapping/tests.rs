//! The map, on depth images of known scenes. The camera is 1.5 m up, and looks along +x.

use super::*;
use crate::map::Occupancy::{Free, Occupied, Unknown};
use crate::perception::colour_view::ColourView;
use crate::perception::motion_evidence::{Evidence as Motion, Place};
use crate::testing::TestRandom;
use crate::types::{Frame, Intrinsics, camera_mounting};

const SIZE: [usize; 2] = [424, 240];
const GREY: [u8; 3] = [120; 3];

struct Rig {
    mapper: Mapper,
    reader: TileReader,
    random: TestRandom,
    time: f64,
}

impl Rig {
    fn new() -> Self {
        Self {
            mapper: Mapper::new(CloudSettings::default(), false),
            reader: TileReader::default(),
            random: TestRandom::new(3),
            time: 0.0,
        }
    }

    /// Takes `frames` from `x`. For the ray that goes `left` and `up` for each metre ahead, `scene` gives the depth,
    /// or zero, and the colour. The readings have a D435's noise.
    fn look(&mut self, x: f64, frames: u32, scene: impl Fn(f64, f64) -> (f64, [u8; 3])) {
        let intrinsics = Intrinsics::from_field_of_view(SIZE, 69.4);
        let rays = (0..SIZE[0] * SIZE[1])
            .map(|at| intrinsics.ray((at % SIZE[0]) as f64, (at / SIZE[0]) as f64));
        let (truth, colour): (Vec<f64>, Vec<[u8; 3]>) =
            rays.map(|ray| scene(-ray.x, -ray.y)).unzip();
        for _ in 0..frames {
            // Patches of pixels share their error, as a stereo matcher's do.
            let errors: Vec<f64> = (0..60 * 30).map(|_| self.random.vector(0.007).sum()).collect();
            let reading = |(at, &depth): (usize, &f64)| {
                let error = errors[at / SIZE[0] / 8 * 60 + at % SIZE[0] / 8];
                if depth > 0.0 && depth < 10.0 {
                    (1000.0 / (1.0 / depth + error)) as u16
                } else {
                    0
                }
            };
            let depth: Vec<u16> = truth.iter().enumerate().map(reading).collect();
            self.time += 1.0 / 30.0;
            let frame = Frame::new(self.time, intrinsics, &depth, colour.as_flattened());
            let view = DepthView::new(
                &frame,
                &camera_mounting(Vec3::new(x, 0.0, 1.5), 0.0, 0.0),
                Vec::new(),
            );
            let pose = camera_mounting(view.position, 0.0, 0.0);
            let colour =
                ColourView::new(self.time, (intrinsics, frame.image().unwrap()), pose, None);
            self.reader.read(
                &view,
                CameraMotion::default(),
                colour.colours_for(&view),
                self.mapper.range(),
            );
            self.mapper.update(&view, (&mut self.reader, true), [].into_iter());
        }
    }

    fn at(&self, x: f64, y: f64, z: f64) -> crate::map::Occupancy {
        self.mapper.grid.at(Vec3::new(x, y, z))
    }

    /// Those that are well above the ground.
    fn points(&self) -> Vec<Vec3> {
        self.mapper.points().map(|(point, _)| point).filter(|point| point.z > 0.5).collect()
    }
}

/// Level ground under an open sky.
fn field(up: f64) -> f64 {
    if up < 0.0 { -1.5 / up } else { 0.0 }
}

#[test]
fn space_is_free_up_to_a_wall_and_unknown_behind_it_and_outside_the_image() {
    let mut rig = Rig::new();
    rig.look(0.0, 6, |_, _| (3.05, GREY));
    assert_eq!([rig.at(1.0, 0.0, 1.5), rig.at(2.7, 1.0, 2.0)], [Free; 2]);
    assert_eq!(
        [rig.at(3.3, 0.0, 1.5), rig.at(1.0, 0.0, 2.1), rig.at(-1.0, 0.0, 1.5)],
        [Unknown; 3]
    );
    assert!((0..8).any(|step| rig.at(3.05, 0.1 * f64::from(step), 1.5) == Occupied));
    assert!(rig.points().iter().all(|point| (point.x - 3.05).abs() < 0.2));
}

#[test]
fn the_sky_is_free_and_the_ground_is_mapped() {
    let mut rig = Rig::new();
    rig.look(0.0, 6, |_, up| (field(up), GREY));
    assert_eq!([rig.at(5.0, 0.0, 1.5), rig.at(5.0, 0.0, 3.0), rig.at(5.0, 0.0, 0.5)], [Free; 3]);
    assert_eq!([rig.at(9.0, 0.0, 1.5), rig.at(5.0, 0.0, -0.3)], [Unknown; 2]);
    assert!(rig.mapper.points().count() > 500 && rig.points().is_empty());
}

#[test]
fn a_hole_in_the_depth_proves_nothing() {
    let is_hole = |left: f64, up: f64| left.abs().max(up.abs()) < 0.2;
    // Black cloth that stands against the sky.
    let mut rig = Rig::new();
    rig.look(0.0, 6, |left, up| if is_hole(left, up) { (0.0, [5; 3]) } else { (field(up), GREY) });
    assert_eq!([rig.at(2.0, 0.0, 1.5), rig.at(2.0, 1.0, 1.5)], [Unknown, Free]);

    // A rim with no depth, which a hole in a wall is joined to.
    let mut rig = Rig::new();
    rig.look(0.0, 6, |left, up| {
        (if left > 0.64 || up > 0.35 || (left > 0.0 && up.abs() < 0.1) { 0.0 } else { 2.0 }, GREY)
    });
    assert_eq!([rig.at(1.5, 0.5, 1.5), rig.at(1.5, -0.5, 1.5)], [Unknown, Free]);

    // A pane of glass in a wall, once the camera has shown that it reaches farther than that.
    let mut rig = Rig::new();
    rig.look(-20.0, 1, |_, up| (field(up), GREY));
    rig.look(0.0, 6, |left, up| (if is_hole(left, up) { 0.0 } else { 3.0 }, GREY));
    assert_eq!([rig.at(2.0, 0.0, 1.5), rig.at(2.0, 1.0, 1.5)], [Unknown, Free]);
}

#[test]
fn noise_does_not_smear_a_trunk() {
    let mut rig = Rig::new();
    for step in 0..40 {
        let x = 0.1 * f64::from(step);
        rig.look(x, 1, |left, up| {
            (if (left * (7.0 - x)).abs() < 0.3 { 7.0 - x } else { field(up) }, GREY)
        });
    }
    let errors: Vec<f64> = rig
        .points()
        .iter()
        .filter(|point| point.z < 2.5)
        .map(|point| (point.x - 7.0).abs())
        .collect();
    assert!(errors.len() > 40 && errors.iter().all(|&error| error < 0.25), "{errors:.2?}");
}

#[test]
fn a_wire_stays_on_the_map_where_it_cannot_be_resolved_and_a_box_that_has_gone_does_not() {
    let near = |rig: &Rig| rig.points().iter().filter(|point| (point.x - 2.5).abs() < 0.2).count();
    let mut rig = Rig::new();
    rig.look(0.0, 10, |_, up| (if (0.0..0.004).contains(&up) { 2.5 } else { field(up) }, GREY));
    let found = near(&rig);
    rig.look(-2.0, 30, |_, up| (field(up), GREY));
    assert!(found > 15 && near(&rig) >= found - 2, "{found}");

    let mut rig = Rig::new();
    rig.look(0.0, 10, |left, up| {
        (if left.abs().max(up.abs()) < 0.1 { 2.5 } else { field(up) }, GREY)
    });
    assert!(near(&rig) > 8);
    rig.look(-2.0, 12, |_, up| (field(up), GREY));
    assert!(near(&rig) == 0 && rig.at(2.5, 0.0, 1.5) == Free);
}

#[test]
fn it_holds_no_more_after_a_kilometre_than_after_a_hundred_metres() {
    let mut rig = Rig::new();
    let counts: Vec<usize> = (0..200)
        .map(|step| {
            rig.look(5.0 * f64::from(step), 2, |_, up| (field(up), GREY));
            rig.mapper.points().count()
        })
        .collect();
    assert!(counts[20] > 500 && counts[20..].iter().all(|&count| count < counts[20] * 5 / 4));
}

#[test]
fn a_rim_with_no_depth_is_not_opened_by_the_sky_that_touches_it() {
    let mut rig = Rig::new();
    rig.look(0.0, 5, |left, up| match up < 0.1 && left.abs() < 0.62 {
        true => (2.0, GREY),
        false => (0.0, GREY),
    });
    assert_eq!([rig.at(2.6, 0.0, 2.2), rig.at(2.6, 1.7, 1.2)], [Free, Unknown]);
}

#[test]
fn only_a_place_that_was_seen_through_counts_as_entered() {
    let mut rig = Rig::new();
    // From left to right: a pillar at 2 m, a wall at 4 m, and a black screen that gives no depth.
    rig.look(0.0, 20, |left, up| match left {
        0.2..0.4 => (2.0, GREY),
        -0.5..-0.2 if up.abs() < 0.2 => (0.0, [5; 3]),
        _ => (4.0, GREY),
    });
    let evidence = |x: f64, left: f64| {
        let place = Place { position: Vec3::new(x, x * left, 1.5), noise: 0.007 * x * x };
        (rig.reader.views.evidence_at(place), rig.reader.views.has_long_stood(place))
    };
    assert_eq!(evidence(2.0, 0.0), (Motion::Entered, false));
    assert_eq!(evidence(2.0, 0.3), (Motion::Stood, true));
    assert_eq!(evidence(3.0, 0.3), (Motion::Unclear, false));
    assert_eq!(evidence(2.0, -0.35), (Motion::Unclear, false));
    assert_eq!(evidence(2.0, 2.0), (Motion::Unclear, false));
}
