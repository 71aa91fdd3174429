//! Gets the camera onto a stretch of the route that facing it has not shown.
//!
//! A camera cannot see what is just above or below it, so the vehicle goes to a viewpoint from which it can, through
//! space that it has seen. If the stretch is still too high or too low for the image, it nods: it rocks back and forth,
//! which pitches the camera up and down. If no viewpoint can be reached, it first turns once all round.

use super::stopping::{ROUTE_MARGIN, frontier};
use crate::control::follow;
use crate::geometry::{
    G, Kinematics, Piece, Vec3, bearing, forward_and_left, heading_vector, sqrt, wrapped,
};
use crate::map::Occupancy;
use crate::methods::method::{PlanningContext, SeenSpace};
use crate::types::Setpoint;
use arrayvec::ArrayVec;
use core::f64::consts::TAU;

/// Viewpoints are tried on this many bearings, at each of these distances, m.
const BEARINGS: u32 = 16;
const DISTANCES: [f64; 7] = [0.3, 0.6, 1.0, 1.5, 2.2, 3.0, 4.0];
/// The greatest acceleration on the way to one, and in a nod, m/s².
const ACCELERATION: f64 = 4.0;
const NOD_ACCELERATION: f64 = 5.5;
/// The share of a nod's pitch that is counted on.
const NOD_SHARE: f64 = 0.8;
/// It faces the stretch for this long, and turns towards it for no longer than this, s.
const DWELL: f64 = 0.12;
const MAX_TURNING: f64 = 2.5;
const SWEEP_RATE: f64 = 2.5;
/// It tries this often from one place before it gives that way up.
const MAX_TRIES: usize = 4;

/// Points of the route with unknown space beside them, each with the nearest unknown voxel. The first is where the
/// vehicle is held.
pub(super) type Stretch = ArrayVec<(Vec3, Vec3), 8>;

#[derive(Clone, Copy)]
enum Step {
    Sweep {
        from: f64,
    },
    Go {
        path: Piece,
    },
    Face,
    /// How long it has been facing the stretch.
    Dwell,
    /// It goes this far and comes back.
    Nod {
        travel: Vec3,
    },
}

/// A look that is under way.
#[derive(Clone, Copy)]
struct Look {
    step: Step,
    /// When the step began.
    began: f64,
    viewpoint: Vec3,
    subject: Vec3,
    needs_nod: bool,
}

#[derive(Clone, Default)]
pub(super) struct Looking {
    look: Option<Look>,
    /// Where the vehicle has been held, and the viewpoints that it has tried for that place.
    held_at: Option<Vec3>,
    tried: ArrayVec<Vec3, MAX_TRIES>,
    has_swept: bool,
}

impl Looking {
    pub fn is_active(&self) -> bool {
        self.look.is_some()
    }

    pub fn cancel(&mut self) {
        self.look = None;
    }

    /// Begins a look at `stretch`, from rest. False if there is no way left to see it.
    pub fn begin(&mut self, stretch: &Stretch, now: &PlanningContext, seen: &SeenSpace) -> bool {
        let (here, Some(&(place, subject))) = (now.state.position, stretch.first()) else {
            return false;
        };
        if self.held_at.is_none_or(|before| (before - place).norm() > 0.4) {
            *self = Self { held_at: Some(place), ..Self::default() };
        }
        let best = self.best_viewpoint(stretch, now, seen).filter(|_| !self.tried.is_full());
        let (step, viewpoint, needs_nod) = match best {
            Some((viewpoint, needs_nod)) => {
                self.tried.push(viewpoint);
                let ends = [here, viewpoint].map(Kinematics::at_rest);
                let path =
                    Piece::joining(&ends[0], &ends[1], travel_time((viewpoint - here).norm(), now));
                (Step::Go { path }, viewpoint, needs_nod)
            }
            None if !core::mem::replace(&mut self.has_swept, true)
                && seen.can_turn
                && !self.tried.is_full() =>
            {
                (Step::Sweep { from: seen.bearing }, here, false)
            }
            None => {
                self.held_at = None;
                return false;
            }
        };
        let mean = stretch.iter().map(|(_, voxel)| voxel).sum::<Vec3>() / stretch.len() as f64;
        // The middle of the stretch, as far as that keeps its start in the image.
        let aside = wrapped(bearing(mean - viewpoint) - bearing(subject - viewpoint));
        let way = bearing(subject - viewpoint)
            + aside.clamp(-0.5 * seen.view.half_width, 0.5 * seen.view.half_width);
        let subject = viewpoint + heading_vector(way) * 3.0;
        self.look = Some(Look { step, began: now.time, viewpoint, subject, needs_nod });
        true
    }

    /// The place that shows the most of `stretch` for the time that it takes, and whether it needs a nod there.
    fn best_viewpoint(
        &self,
        stretch: &Stretch,
        now: &PlanningContext,
        seen: &SeenSpace,
    ) -> Option<(Vec3, bool)> {
        let (here, radius) = (now.state.position, now.settings.airframe.radius + ROUTE_MARGIN);
        let nod = Nod::of(now);
        let mut best = (0.0, None);
        let mut offer = |viewpoint: Vec3| {
            let is_tried = self.tried.iter().any(|tried| (tried - viewpoint).norm() < 0.25);
            let way = bearing(stretch[0].1 - viewpoint);
            if is_tried
                || !(seen.can_turn || wrapped(way - seen.bearing).abs() < seen.view.half_width)
            {
                return;
            }
            let pitches: ArrayVec<f64, 8> = stretch
                .iter()
                .map(|&(point, voxel)| pitch_to_see(point, voxel, viewpoint, radius, seen))
                .collect();
            let can_nod =
                pitches[0] <= nod.pitch && nod.travel(viewpoint, way, now, seen).is_some();
            for (pitch, time) in
                [(0.0, 0.0), (nod.pitch, nod.period)].into_iter().take(1 + usize::from(can_nod))
            {
                let shown = pitches.iter().take_while(|&&needed| needed <= pitch).count() as f64;
                let (out, back) = ((viewpoint - here).norm(), (stretch[0].0 - viewpoint).norm());
                let turning = wrapped(way - seen.bearing).abs() / SWEEP_RATE;
                let worth =
                    sqrt(shown) / (1.0 + time + travel_time(out, now).max(turning) + back / 1.5);
                if worth > best.0 {
                    best = (worth, Some((viewpoint, pitch > 0.0)));
                }
            }
        };
        offer(here);
        let (ahead, farthest) = (bearing(stretch[0].1 - here), DISTANCES[DISTANCES.len() - 1]);
        for way in (0..BEARINGS)
            .map(|step| heading_vector(ahead + TAU * f64::from(step) / f64::from(BEARINGS)))
        {
            let line = [here, here + way * farthest].into_iter();
            let open = frontier(line, seen.grid, [radius, 1e-4], farthest)
                .map_or(farthest, |end| end.distance);
            let environment = now.environment.admitting(here);
            let is_allowed = |&point: &Vec3| {
                environment.bounds.depth(point) >= 0.0
                    && environment.map.is_segment_clear(here, point, environment.clearance - 0.05)
            };
            let within = DISTANCES.into_iter().take_while(|&distance| distance <= open + 1e-6);
            within
                .map(|distance| here + way * distance)
                .take_while(is_allowed)
                .for_each(&mut offer);
        }
        best.1
    }

    /// The setpoint, and the point for the camera to face. `None` once the look is over.
    pub fn steer(&mut self, now: &PlanningContext, seen: &SeenSpace) -> Option<(Setpoint, Vec3)> {
        let look = self.look.as_mut()?;
        let (elapsed, nod) = (now.time - look.began, Nod::of(now));
        let way = bearing(look.subject - look.viewpoint);
        let next = match look.step {
            Step::Sweep { .. } => (elapsed * SWEEP_RATE > TAU).then_some(Some(Step::Face)),
            Step::Go { path } => (elapsed > path.duration).then_some(Some(Step::Face)),
            Step::Face => {
                (wrapped(way - seen.bearing).abs() < 0.25 || elapsed > MAX_TURNING).then(|| {
                    let travel =
                        nod.travel(look.viewpoint, way, now, seen).filter(|_| look.needs_nod);
                    Some(travel.map_or(Step::Dwell, |travel| Step::Nod { travel }))
                })
            }
            Step::Dwell => (elapsed > DWELL).then_some(None),
            Step::Nod { .. } => (elapsed > nod.period).then_some(None),
        };
        if let Some(next) = next {
            self.look = next.map(|step| Look { step, began: now.time, ..*look });
            return self.steer(now, seen);
        }
        let plan = |after: f64| match look.step {
            Step::Go { path } if elapsed + after < path.duration => {
                let time = elapsed + after;
                Kinematics {
                    position: path.position(time),
                    velocity: path.velocity(time),
                    acceleration: path.acceleration(time),
                }
            }
            Step::Nod { travel } if elapsed + after < nod.period => {
                let rate = TAU / nod.period;
                let (sine, cosine) = libm::sincos(rate * (elapsed + after));
                Kinematics {
                    position: look.viewpoint + travel * (0.5 - 0.5 * cosine),
                    velocity: travel * (0.5 * rate * sine),
                    acceleration: travel * (0.5 * rate * rate * cosine),
                }
            }
            _ => Kinematics::at_rest(look.viewpoint),
        };
        let subject = match look.step {
            Step::Sweep { from } => {
                look.viewpoint + heading_vector(from + elapsed * SWEEP_RATE) * 3.0
            }
            _ => look.subject,
        };
        Some((follow(plan, &now.state, &now.settings.airframe, now.yaw), subject))
    }
}

/// That of a minimum-jerk move from rest to rest, s.
fn travel_time(distance: f64, now: &PlanningContext) -> f64 {
    let acceleration = ACCELERATION.min(0.5 * now.settings.envelope().clamp(Vec3::x() * G).x);
    sqrt(5.8 * distance / acceleration)
        .max(1.9 * distance / now.settings.flight.cruise_speed)
        .max(1e-3)
}

/// The pitch with which the camera, from `viewpoint`, shows the whole height of the vehicle at `point`. It is infinite
/// if something hides `voxel` from there.
fn pitch_to_see(point: Vec3, voxel: Vec3, viewpoint: Vec3, radius: f64, seen: &SeenSpace) -> f64 {
    let offset = voxel - viewpoint;
    let steps = (offset.norm() / 0.05) as u32;
    // Points are sparser than the voxels, so the voxels round the line of sight count too.
    let is_hidden = (2..steps.saturating_sub(2)).any(|step| {
        let place = viewpoint + offset * (f64::from(step) / f64::from(steps));
        [-0.1, 0.0, 0.1]
            .iter()
            .any(|up| seen.grid.at(place + Vec3::z() * *up) == Occupancy::Occupied)
    });
    if is_hidden || offset.xy().norm() < seen.view.ahead + 0.15 {
        return f64::INFINITY;
    }
    let ends = [point + Vec3::z() * radius, point - Vec3::z() * radius, voxel];
    ends.iter().map(|end| seen.view.pitch_to_see(end - viewpoint).abs()).fold(0.0, f64::max)
}

/// One period of a cosine along the line of sight.
struct Nod {
    period: f64,
    /// How far the vehicle goes, m, and the pitch that it can count on, rad.
    length: f64,
    pitch: f64,
}

impl Nod {
    fn of(now: &PlanningContext) -> Self {
        let acceleration =
            NOD_ACCELERATION.min(0.55 * now.settings.envelope().clamp(Vec3::x() * 2.0 * G).x);
        let period = 0.5 + 4.0 * now.settings.airframe.lag();
        let length = 2.0 * acceleration * (period / TAU) * (period / TAU);
        Self { period, length, pitch: NOD_SHARE * libm::atan(acceleration / G) }
    }

    /// Backwards from a camera that faces `way`, or else forwards, if there is seen room for it.
    fn travel(
        &self,
        from: Vec3,
        way: f64,
        now: &PlanningContext,
        seen: &SeenSpace,
    ) -> Option<Vec3> {
        let (forward, _) = forward_and_left(heading_vector(way));
        let margins = [now.settings.airframe.radius + ROUTE_MARGIN, 1e-4];
        [-self.length, self.length].map(|length| forward * length).into_iter().find(|travel| {
            frontier([from, from + travel].into_iter(), seen.grid, margins, f64::INFINITY).is_none()
        })
    }
}
