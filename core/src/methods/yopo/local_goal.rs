//! Sets the goal that the network is given: where to be at a trajectory's end, and how fast.
//!
//! The paper's navigation goal is a direction, and its tracking goal is where the person is now. With
//! that, a vehicle trails a runner by their speed times the trajectory's duration, which at 7 m/s is
//! beyond the camera's range. So here the goal is where they will be.
//!
//! Lu, Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation
//! Framework from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>), section III-C.

use super::YopoSettings;
use super::lattice::{REACH, TimeScale};
use super::panorama::Panorama;
use super::target_filter::TargetPrediction;
use crate::geometry::{
    G, Kinematics, Vec3, bearing, forward_and_left, heading_vector, horizontal, sqrt, wrapped,
};
use crate::methods::method::PlanningContext;

/// Every anchor leads forwards, so the last of the way is flown without the network, m.
const ARRIVAL: f64 = 1.5;
/// It slows for a goal that is farther than this to one side, and stops to turn at the second, rad.
const ASIDE: [f64; 2] = [0.6, 1.2];
/// The widest bearing (rad) and the steepest slope that the network has been trained on.
const WIDEST: f64 = 0.9;
const STEEPEST: f64 = 0.3;
/// Time is stretched at least so far that a trajectory at the cruise speed is this long, m.
const SHORTEST_CRUISE: f64 = 3.0;
/// The shortest trajectory with which it brakes for someone, s.
const BRISKEST: f64 = 0.85;
/// A goal nearer than this is not worth moving for, and it stops under this speed, m and m/s.
const NEGLIGIBLE: f64 = 0.5;
const CRAWL: f64 = 1.0;
/// It backs away, unseeing, only from someone who would come nearer than this, m.
const TOO_NEAR: f64 = 3.2;

/// What to do next.
#[derive(Clone, Copy, Debug)]
pub(super) enum LocalGoal {
    /// Have the network find a way to this state, in the world frame.
    Through(Kinematics, TimeScale),
    /// Go straight to this point, and stop there.
    At(Vec3),
    Stop,
}

pub(super) struct LocalGoalPlanner<'a> {
    pub now: &'a PlanningContext<'a>,
    pub view: &'a Panorama,
    /// Over the ground, m/s.
    pub speed: f64,
    pub settings: &'a YopoSettings,
}

impl LocalGoalPlanner<'_> {
    pub fn at_goal(&self, goal: Vec3) -> LocalGoal {
        let way = horizontal(goal - self.view.origin);
        let distance = way.norm();
        if horizontal(goal - self.now.state.position).norm() < ARRIVAL {
            return LocalGoal::At(goal);
        }
        let wanted = self.top_speed() * self.share_of_speed(way);
        if wanted < 1e-3 {
            return self.stopping();
        }
        let time_scale = self.time_scale(wanted, self.settings.horizon);

        // Along a profile that cruises and then brakes to rest at the goal.
        let braking = self.braking();
        let start = wanted.min(sqrt(2.0 * braking * distance)).max(1e-3);
        let cruising = (distance / start - start / (2.0 * braking)).min(time_scale.duration);
        let slowing = (time_scale.duration - cruising).min(start / braking);
        let length = start * (cruising + slowing) - braking * slowing * slowing / 2.0;
        self.through(way, length.max(0.0), start - braking * slowing, goal.z, time_scale)
    }

    /// `person` is as they were when the panorama was taken.
    pub fn at_person(&self, person: &TargetPrediction) -> LocalGoal {
        let (top, stand_off) = (self.top_speed(), self.now.settings.flight.stand_off);
        let leg = |time_scale: TimeScale, gap: f64| {
            let later = person.after(time_scale.duration);
            let way = horizontal(later.position - self.view.origin);
            let (share, onward) =
                (self.share_of_speed(way), later.velocity.dot(&way) / way.norm().max(1e-3));
            (
                way,
                (way.norm() - gap).min(top * time_scale.duration) * share,
                onward.clamp(0.0, top) * share,
            )
        };
        let catching_up = top.min(person.now.velocity.norm() + 2.5);
        let mut time_scale = self.time_scale(catching_up, self.settings.follow_horizon);
        // A long trajectory to a near goal would overshoot it and come back.
        for _ in 0..2 {
            let (_, length, onward) = leg(time_scale, stand_off);
            let natural = 2.0 * length / (self.speed + onward).max(1e-3);
            time_scale.duration = time_scale.duration.min(natural.max(BRISKEST));
        }
        let (way, length, onward) = leg(time_scale, stand_off + self.settings.headway * self.speed);

        let (towards, _) = forward_and_left(person.now.position - self.view.origin);
        let room = way.dot(&towards) - stand_off.min(TOO_NEAR);
        if room < 0.0 && self.speed < 2.0 * CRAWL - room {
            LocalGoal::At((self.view.origin + towards * room).xy().push(self.now.goal.z))
        } else if length < NEGLIGIBLE && self.speed < CRAWL {
            LocalGoal::Stop
        } else {
            self.through(way, length.max(NEGLIGIBLE), onward, self.now.goal.z, time_scale)
        }
    }

    /// Slows through the network, which goes on avoiding things, until it is at a crawl.
    pub fn stopping(&self) -> LocalGoal {
        let velocity = horizontal(self.now.state.velocity);
        if self.speed < CRAWL || self.share_of_speed(velocity) < 0.5 {
            return LocalGoal::Stop;
        }
        let time_scale = self.time_scale(self.speed, self.settings.follow_horizon);
        self.through(
            velocity,
            0.5 * self.speed * time_scale.duration,
            0.0,
            self.now.goal.z,
            time_scale,
        )
    }

    /// Speeding up hard would point the camera at the ground. And the network knows no speed limit, so
    /// less is asked of it when it is about to pass that.
    fn top_speed(&self) -> f64 {
        let cruise = self.now.settings.flight.cruise_speed;
        let excess = (horizontal(self.now.state.after(0.4).velocity).norm() - cruise)
            .clamp(0.0, 0.5 * cruise);
        (cruise - excess).min(self.speed + self.settings.urge)
    }

    /// m/s².
    fn braking(&self) -> f64 {
        let settings = self.now.settings;
        let most = (G * libm::tan(settings.airframe.max_tilt.to_radians()))
            .min(settings.flight.max_acceleration);
        (0.7 * settings.flight.cruise_speed).max(2.5).min(0.6 * most)
    }

    fn off_axis(&self, way: Vec3) -> f64 {
        wrapped(bearing(way) - self.view.heading)
    }

    fn share_of_speed(&self, way: Vec3) -> f64 {
        ((ASIDE[1] - self.off_axis(way).abs()) / (ASIDE[1] - ASIDE[0])).clamp(0.0, 1.0)
    }

    /// The paper stretches time without limit, which makes a slow flight slow to react as well.
    fn time_scale(&self, wanted: f64, longest: f64) -> TimeScale {
        let longest = longest.max(SHORTEST_CRUISE / self.now.settings.flight.cruise_speed);
        TimeScale { duration: (REACH / wanted.max(self.speed / 1.1)).min(longest) }
    }

    fn through(
        &self,
        way: Vec3,
        length: f64,
        speed: f64,
        height: f64,
        time_scale: TimeScale,
    ) -> LocalGoal {
        let way = heading_vector(self.view.heading + self.off_axis(way).clamp(-WIDEST, WIDEST));
        let (origin, length) = (self.view.origin, length.min(REACH));
        let rise = (height - origin.z).clamp(-STEEPEST * length, STEEPEST * length);
        let position =
            self.now.environment.bounds.nearest(origin + way * length + Vec3::z() * rise);
        LocalGoal::Through(
            Kinematics { velocity: way * speed, ..Kinematics::at_rest(position) },
            time_scale,
        )
    }
}
