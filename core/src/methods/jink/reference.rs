//! The reference that the MPC tracks: points along the route, or behind the person who is followed.

use super::horizon::{STEPS, TIMES};
use crate::geometry::{Kinematics, Vec3, forward_and_left, to_f32};
use crate::methods::method::PlanningContext;

/// Each reference point is where the vehicle should be this long after its step, s.
pub(super) const LOOK_AHEAD: f64 = 1.0;

/// One for each step, from where the vehicle is now.
pub(super) type Reference = [[f32; 3]; STEPS];

/// Points of `course`, which gives the place after any time, as far along it as the cruise speed would
/// take the vehicle. A route itself gathers speed too gently to get through a gap.
pub(super) fn along(course: impl Fn(f64) -> Vec3, cruise_speed: f64) -> Reference {
    let mut places = (1..=40).map(|stride| course(f64::from(stride) * 0.2));
    let (mut from, mut to, mut covered) = (Vec3::zeros(), Vec3::zeros(), 0.0);
    core::array::from_fn(|step| {
        let wanted = cruise_speed * (TIMES[step] + LOOK_AHEAD);
        while let Some(next) = (covered < wanted).then(|| places.next()).flatten() {
            covered += (next - to).norm();
            from = core::mem::replace(&mut to, next);
        }
        to_f32(to + (from - to).cap_magnitude((covered - wanted).max(0.0)))
    })
}

/// Points that are the stand-off short of where `runner` will be.
pub(super) fn behind(runner: &Kinematics, now: &PlanningContext) -> Reference {
    /// They may stop dead, and it takes this long to notice, s.
    const HEADWAY: f64 = 0.12;
    let offset = runner.position - now.state.position;
    let (towards, _) = forward_and_left(offset + runner.velocity * 0.3);
    let back = towards * (now.settings.flight.stand_off + HEADWAY * runner.velocity.norm());
    core::array::from_fn(|step| {
        let ahead = offset + runner.velocity * (TIMES[step] + LOOK_AHEAD);
        to_f32((ahead - back).xy().push(now.goal.z - now.state.position.z))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn aims_run_ahead_of_a_slow_route_round_its_corner_and_stop_at_its_end() {
        let route = |time: f64| Vec3::new(time.min(3.0), (time - 3.0).clamp(0.0, 2.0), 0.0);
        let reference = along(route, 2.0).map(|aim| Vec3::from(aim.map(f64::from)));
        for (step, expected) in [(0, [2.0, 0.0]), (28, [3.0, 1.0]), (39, [3.0, 2.0])] {
            assert!(
                (reference[step].xy() - nalgebra::Vector2::from(expected)).norm() < 1e-5,
                "{step}"
            );
        }
    }
}
