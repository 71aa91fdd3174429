//! The hierarchy against brute force, and a mesh of a box against the box itself.

use super::*;
use crate::camera::{Camera, Shot};
use crate::random::{Random, Stream};
use crate::scenario::{NoFiles, Obstacle, Scenario};
use crate::world::{Ball, BallKind, Motion, Scenery, Solid};
use jink_core::{Odometry, Quat};
use std::sync::Arc;

const BOX: Solid = Solid::Box { position: [4.0, 0.5, 2.0], size: [1.3, 5.0, 3.0], heading: 33.0 };

fn surface_of(triangles: &[Triangle]) -> Surface {
    let facet = |corners: &Triangle| {
        corners.map(|at| format!("v {} {} {}\n", at.x, at.y, at.z)).concat() + "f -3 -2 -1\n"
    };
    let text: String = triangles.iter().map(facet).collect();
    Surface::new(jink_formats::read_mesh("a.obj", text.as_bytes(), |_| unreachable!()).unwrap())
}

/// [`BOX`], with each side cut into `cuts` by `cuts` squares.
fn box_mesh(cuts: u32) -> Surface {
    let Solid::Box { position, size, heading } = BOX else { unreachable!() };
    let mut triangles = Vec::new();
    for (axis, side) in (0..3).flat_map(|axis| [(axis, -0.5), (axis, 0.5)]) {
        let corner = |[across, up]: [u32; 2]| {
            let step =
                |next, at| Vec3::ith((axis + next) % 3, f64::from(at) / f64::from(cuts) - 0.5);
            let unit = Vec3::ith(axis, side) + step(1, across) + step(2, up);
            let turn = Quat::from_axis_angle(&Vec3::z_axis(), heading.to_radians());
            Vec3::from(position) + turn * unit.component_mul(&Vec3::from(size))
        };
        for [x, y] in (0..cuts * cuts).map(|at| [at % cuts, at / cuts]) {
            triangles.push([[x, y], [x + 1, y], [x + 1, y + 1]].map(corner));
            triangles.push([[x, y], [x, y + 1], [x + 1, y + 1]].map(corner));
        }
    }
    surface_of(&triangles)
}

fn world_of(obstacle: Obstacle) -> Scenario {
    let text = "format = 1\npilot.sensing = 'camera'\ncamera.distractors = 0";
    let mut scenario = Scenario::parse(text, &NoFiles).unwrap();
    scenario.obstacles.push(obstacle);
    scenario
}

fn somewhere(random: &mut Random, reach: f64) -> Vec3 {
    Vec3::from_fn(|_, _| random.between(-reach, reach))
}

#[test]
fn the_hierarchy_finds_what_brute_force_does() {
    let random = &mut Random::new(1, Stream::Attack);
    let mut triangles: Vec<Triangle> = (0..700)
        .map(|number| {
            let centre = somewhere(random, 5.0);
            [(); 3].map(|()| centre + somewhere(random, if number % 50 == 0 { 4.0 } else { 0.4 }))
        })
        .collect();
    triangles.extend([[Vec3::x(); 3], [Vec3::zeros(), Vec3::y(), Vec3::y() * 2.0]]);
    let (surface, mut crossings) = (surface_of(&triangles), 0);
    for _ in 0..400 {
        let (from, to) = (somewhere(random, 7.0), somewhere(random, 7.0));
        let distances =
            triangles.iter().map(|&own| (triangle::nearest_point(own, from) - from).norm());
        let found = surface.nearest(from, f64::INFINITY).map(|nearest| (nearest - from).norm());
        assert_eq!(found, distances.min_by(f64::total_cmp));

        let shares = triangles.iter().filter_map(|&own| triangle::crossing(own, from, to));
        let found = surface.first_crossing(from, to).map(|found| found.0);
        assert_eq!(found, shares.min_by(f64::total_cmp));
        crossings += usize::from(found.is_some());
    }
    assert!((100..390).contains(&crossings), "{crossings}");
}

#[test]
fn a_mesh_of_a_box_is_as_far_away_and_hides_as_much_as_the_box() {
    let random = &mut Random::new(2, Stream::Attack);
    let scenery = Scenery::new(&world_of(Obstacle::Mesh(Arc::new(box_mesh(5)))));
    let mut hidden = 0;
    for _ in 0..500 {
        let [from, to] = [(); 2].map(|()| Vec3::new(4.0, 0.0, 2.0) + somewhere(random, 4.0));
        assert!((scenery.distance(from) - BOX.distance(from).abs()).abs() < 1e-9);

        let depths = (0..=1000).map(|step| BOX.distance(from.lerp(&to, f64::from(step) / 1000.0)));
        let least = depths.fold(f64::INFINITY, f64::min);
        if BOX.distance(from) > 0.0 && BOX.distance(to) > 0.2 && least.abs() > 0.02 {
            assert_eq!(scenery.has_line_of_sight(from, to), least > 0.0);
            hidden += usize::from(least < 0.0);
        }
    }
    assert!(hidden > 50, "{hidden}");
}

#[test]
fn the_points_lie_on_the_surface_and_leave_no_gap_however_finely_it_is_cut() {
    let random = &mut Random::new(3, Stream::Attack);
    let mut of_solid = Vec::new();
    BOX.scan(Vec3::z(), 8.0, &mut of_solid);
    for cuts in [1, 60] {
        let (surface, mut scanned) = (box_mesh(cuts), Vec::new());
        surface.scan(Vec3::z(), 8.0, usize::MAX, &mut scanned);
        for points in [scanned, surface_points(surface.mesh(), POINT_SPACING).unwrap()] {
            assert!(points.iter().all(|&point| BOX.distance(point).abs() < 1e-9));
            assert!(points.len() < 2 * of_solid.len(), "{}", points.len());
            for _ in 0..300 {
                let probe = Vec3::new(4.0, 0.5, 2.0) + somewhere(random, 2.5);
                let on_box = surface.nearest(probe, f64::INFINITY).unwrap();
                assert!(points.iter().any(|point| (point - on_box).norm() < POINT_SPACING));
            }
        }
    }
}

#[test]
fn a_vast_triangle_and_a_thin_pole_are_sampled_only_in_range() {
    let vast = [Vec3::new(3.0, -1e6, -1e6), Vec3::new(3.0, 1e6, -1e6), Vec3::new(3.0, 0.0, 1e6)];
    let pole = [[1.03, 1.03, 0.0], [1.05, 1.03, 0.0], [1.04, 1.03, 3.0]].map(Vec3::from);
    let (surface, mut points) = (surface_of(&[vast, pole]), Vec::new());
    surface.scan(Vec3::zeros(), 5.0, usize::MAX, &mut points);
    let on_pole = points.iter().filter(|point| point.x < 2.0).count();
    // The rest cover half of a disc that is 4 m in radius.
    let area = (points.len() - on_pole) as f64 * POINT_SPACING * POINT_SPACING;
    assert!(on_pole == 21 && (area - 25.1).abs() < 1.0, "{on_pole} {area}");
    assert!(surface_points(surface.mesh(), POINT_SPACING).is_err());
}

#[test]
fn a_ball_bounces_off_a_mesh_as_off_the_box_and_none_is_too_fast() {
    let [solid, mesh] = [Obstacle::Solid(BOX), Obstacle::Mesh(Arc::new(box_mesh(3)))]
        .map(|obstacle| Scenery::new(&world_of(obstacle)));
    let after = |ticks, speed: f64, scenery: &Scenery| {
        let motion = Motion { position: Vec3::z() * 2.5, velocity: Vec3::x() * speed };
        let mut ball = Ball::thrown(BallKind::TableTennis, motion);
        assert!((0..ticks).all(|_| ball.tick(0.0, Vec3::zeros(), scenery)) && ball.has_bounced);
        ball.motion.position
    };
    assert!((after(600, 12.0, &mesh) - after(600, 12.0, &solid)).norm() < 1e-6);
    let front = Vec3::new(-libm::cos(33_f64.to_radians()), -libm::sin(33_f64.to_radians()), 0.0);
    for speed in 80..100 {
        assert!(
            (after(100, f64::from(speed), &mesh) - Vec3::new(4.0, 0.5, 2.0)).dot(&front) > 0.65
        );
    }
}

#[test]
fn the_camera_sees_a_mesh_as_it_sees_the_box_and_from_inside_too() {
    let mut cameras = [1, 40]
        .map(|cuts| Obstacle::Mesh(Arc::new(box_mesh(cuts))))
        .map(|mesh| Camera::new(&world_of(mesh)));
    let mut of_solid = Camera::new(&world_of(Obstacle::Solid(BOX)));
    let shot = |position: [f64; 3], roll, yaw| {
        let mut vehicle = Odometry::at_rest(0.0, position.into());
        vehicle.world_from_body = Quat::from_euler_angles(roll, 0.1, yaw);
        Shot::new(0, &vehicle, Vec::new())
    };
    // From the second place, the box reaches behind the camera.
    for shot in [shot([0.0, 0.0, 1.5], 0.4, 0.2), shot([3.2, -0.5, 2.0], -0.2, 1.7)] {
        let wanted = of_solid.render(&shot).depth.to_vec();
        for camera in &mut cameras {
            let depths = camera.render(&shot).depth;
            let differing = depths.iter().zip(&wanted).filter(|(a, b)| a.abs_diff(**b) > 2).count();
            assert!(differing < depths.len() / 1000, "{differing}");
        }
    }
    for camera in &mut cameras {
        let frame = camera.render(&shot([4.0, 0.5, 2.0], 0.0, 2.1));
        let is_wall = |&&depth: &&u16| (0.3..3.5).contains(&(f64::from(depth) * frame.depth_scale));
        assert!(frame.depth.iter().filter(is_wall).count() > frame.depth.len() * 9 / 10);
    }
}
