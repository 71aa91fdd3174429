//! Turns following someone into a goal that moves, which any method that flies to goals can fly.
//!
//! This is the separate pipeline (detect, track, predict, then plan) that the network is compared with in Lu,
//! Hui, Zhang, Feng, Shen, Li and Tian, "YOPOv2-Tracker: An End-to-End Agile Tracking and Navigation Framework
//! from Perception to Action", 2025 (<https://arxiv.org/abs/2505.06923>).

use crate::geometry::{Kinematics, Vec3, forward_and_left, horizontal};
use crate::map::PointMap;
use crate::methods::TargetSearch;
use crate::perception::Silhouette;
use crate::prediction::Forecast;
use crate::types::Odometry;

/// Every plan ends at rest, so the goal is set for where they will be after about a stop's time, s.
const LEAD: f64 = 0.6;
/// Each new goal costs a plan. So it moves no more often than this (s), and by no less than this (m).
const INTERVAL: f64 = 0.15;
const MIN_MOVE: f64 = 0.2;
/// Plans keep at least this far from them, m.
const NEAREST: f64 = 2.0;
/// Out of sight, they are taken to keep going for this long, s.
const COAST: f64 = 1.0;
/// A new track this near to where they should be is them, m. It widens by as much each second.
const GATE: f64 = 1.5;
/// A track that is older than this is only a prediction, s.
const OUT_OF_SIGHT: f64 = 0.25;
/// A track that is taller than this has slipped onto a tree, m.
const TALLEST: f64 = 2.3;
/// A point this near their centre may be on them, m.
const BODY: f64 = 0.35;
/// It stops this far short of where they vanished, if something is mapped there, m.
const ARMS_LENGTH: f64 = 1.2;
/// They may have gone this fast since then, m/s.
const SPRINT: f64 = 6.0;
/// If it has stopped after this long on the way to where they vanished, it looks round from where it is, s.
const LONGEST_TRIP: f64 = 6.0;

#[derive(Clone, Default)]
pub(super) struct Follower {
    last: Option<LastSeen>,
    /// With the time at which it was set.
    goal: Option<(Vec3, f64)>,
    /// Whether it goes to look for someone whom it has lost, and how far that has got.
    seeks: bool,
    seeking: Option<Seeking>,
    /// Where the camera last saw them, and from where.
    sighting: Option<(LastSeen, Vec3)>,
    /// The newest track of anyone then. Nobody with an older one can be them.
    newest_track: Option<u32>,
}

#[derive(Clone, Copy)]
struct LastSeen {
    /// They have none while they are known only by their silhouette.
    track: Option<u32>,
    time: f64,
    motion: Kinematics,
    /// What has only ever stood still may be a post.
    has_moved: bool,
}

#[derive(Clone, Copy)]
struct Seeking {
    began: f64,
    /// Whether it has looked at where they vanished from a safe distance.
    has_neared: bool,
    /// Once it has got to where they vanished, or has stopped short of that.
    sweep: Option<TargetSearch>,
}

impl Follower {
    /// One that `seeks` goes to look for someone whom it has lost.
    pub fn new(seeks: bool) -> Self {
        Self { seeks, ..Self::default() }
    }

    /// Picks the nearest person at first, and then stays with them. Their forecast is widened.
    /// `height` is the one to fly at.
    pub fn update(
        &mut self,
        time: f64,
        forecasts: &mut [Forecast],
        silhouettes: impl Iterator<Item = Silhouette>,
        map: &PointMap,
        vehicle: &Odometry,
        [height, stand_off]: [f64; 2],
    ) {
        self.identify(time, forecasts, silhouettes, vehicle.position);
        let is_them = |forecast: &&mut Forecast| {
            self.last.is_some_and(|last| last.track == Some(forecast.id))
        };
        forecasts.iter_mut().filter(is_them).for_each(|them| them.keep_off(NEAREST));
        if self.seeks && self.last.is_none_or(|last| time - last.time > COAST) {
            return self.seek(time, map, vehicle, height);
        }
        self.seeking = None;

        let Some(target) = self.target(time) else { return };
        // The way back is from where they are now. From where they will be, it would lead past someone
        // who runs at the vehicle.
        let (towards, _) = forward_and_left(target.position - vehicle.position);
        let wanted = (target.after(LEAD).position - towards * stand_off).xy().push(height);
        if self
            .goal
            .is_none_or(|(goal, set)| time - set >= INTERVAL && (wanted - goal).norm() >= MIN_MOVE)
        {
            self.goal = Some((wanted, time));
        }
    }

    /// Finds them among the tracks, or else among the silhouettes.
    fn identify(
        &mut self,
        time: f64,
        forecasts: &[Forecast],
        silhouettes: impl Iterator<Item = Silhouette>,
        vehicle: Vec3,
    ) {
        let (expected, gate) = match self.last {
            Some(last) => (last.after(time).position, GATE * (1.0 + time - last.time)),
            None => (vehicle, f64::INFINITY),
        };
        let off = |position: Vec3| horizontal(position - expected).norm();
        let has_moved = self.last.is_some_and(|last| last.has_moved);
        let could_be =
            |position: Vec3, is_moving: bool| off(position) < gate || (is_moving && !has_moved);
        let could_be_them = |forecast: &&Forecast| {
            forecast.is_person() && !(self.seeks && forecast.half_height > TALLEST / 2.0)
        };
        let people = || forecasts.iter().filter(could_be_them);
        let known =
            people().find(|person| self.last.is_some_and(|last| last.track == Some(person.id)));
        let likeliest = || {
            let within = people().filter(|person| could_be(person.position(0.0), true));
            within.min_by(|a, b| off(a.position(0.0)).total_cmp(&off(b.position(0.0))))
        };
        // Someone who passes close to a tree may leave their track on it, and come out with a new one.
        let successor = || {
            let unseen_for = self.sighting.map(|(sighting, _)| time - sighting.time);
            let lost_for = known
                .map(|person| person.age)
                .or(unseen_for)
                .filter(|&age| self.seeks && age > OUT_OF_SIGHT)?;
            let is_new = |person: &&Forecast| {
                person.age < OUT_OF_SIGHT && Some(person.id) > self.newest_track
            };
            let within = people()
                .filter(is_new)
                .filter(|person| off(person.position(0.0)) < gate + SPRINT * lost_for);
            within.min_by_key(|person| off(person.position(0.0)).to_bits())
        };
        let tracked = successor().or(known).or_else(likeliest);
        let outlined = silhouettes
            .filter(|person| could_be(person.position, person.is_walking))
            .min_by_key(|person| (!person.is_walking && !has_moved, off(person.position).to_bits()))
            .filter(|_| tracked.is_none_or(|person| person.age > OUT_OF_SIGHT));
        let moving = |position, velocity| Kinematics { velocity, ..Kinematics::at_rest(position) };
        if let Some(person) = outlined {
            let motion = moving(person.position, person.velocity).after(time - person.seen_at);
            let track = self.last.and_then(|last| last.track);
            self.last =
                Some(LastSeen { track, time, motion, has_moved: has_moved || person.is_walking });
            self.sighting = self.last.zip(Some(vehicle));
        } else if let Some(person) = tracked {
            let motion = moving(person.position(0.0), person.velocity(0.0));
            self.last = Some(LastSeen { track: Some(person.id), time, motion, has_moved: true });
            if person.age <= OUT_OF_SIGHT {
                (self.sighting, self.newest_track) =
                    (self.last.zip(Some(vehicle)), people().map(|person| person.id).max());
            }
        }
    }

    /// Goes to where they vanished, which is likely a corner or a door, and looks round from there.
    fn seek(&mut self, time: f64, map: &PointMap, vehicle: &Odometry, height: f64) {
        let seeking =
            self.seeking.get_or_insert(Seeking { began: time, has_neared: false, sweep: None });
        // The place, and whether it stops short of them.
        let place = self.sighting.map(|(sighting, seen_from)| {
            // What stands just there may still be them, until a nearer look has shown nobody.
            let (there, (towards, _)) =
                (sighting.motion.position, forward_and_left(sighting.motion.position - seen_from));
            let wary = (there - towards * (NEAREST + 0.5)).xy().push(height);
            seeking.has_neared |= (wary - vehicle.position).norm() < 0.3;
            match (map.distance(there, 1.0) < BODY, seeking.has_neared) {
                (false, _) => (there.xy().push(height), false),
                (true, true) => ((there - towards * ARMS_LENGTH).xy().push(height), false),
                (true, false) => (wary, true),
            }
        });
        self.goal = place.map(|(place, _)| (place, time));
        let has_stopped = vehicle.velocity.norm() < 0.1 && time - seeking.began > LONGEST_TRIP;
        if seeking.sweep.is_none()
            && (has_stopped
                || place.is_none_or(|(place, is_short)| {
                    !is_short && (place - vehicle.position).norm() < 1.0
                }))
        {
            // It turns the way that they were crossing the image.
            let onwards = self.sighting.map(|(sighting, seen_from)| Kinematics {
                position: vehicle.position + sighting.motion.position - seen_from,
                ..sighting.motion
            });
            seeking.sweep =
                Some(TargetSearch::begin(time, vehicle.position, vehicle.heading(), onwards));
        }
    }

    /// Where they are believed to be, once someone has been seen, and unless it is looking for them.
    pub fn target(&self, time: f64) -> Option<Kinematics> {
        self.last.filter(|_| self.seeking.is_none()).map(|last| last.after(time))
    }

    /// Something to point the camera at, while it looks round.
    pub fn gaze(&self, time: f64, vehicle: Vec3) -> Option<Kinematics> {
        Some(self.seeking?.sweep?.gaze(time, &Kinematics::at_rest(vehicle)))
    }

    /// Whether it has been looking for someone for long enough to say so.
    pub fn has_nobody(&self, time: f64) -> bool {
        self.seeking.is_some_and(|seeking| self.last.is_some() || time - seeking.began > COAST)
    }

    pub fn goal(&self) -> Option<Vec3> {
        self.goal.map(|(goal, _)| goal)
    }
}

impl LastSeen {
    fn after(&self, time: f64) -> Kinematics {
        match time - self.time {
            unseen if unseen < COAST => self.motion.after(unseen),
            _ => Kinematics::at_rest(self.motion.after(COAST).position),
        }
    }
}
