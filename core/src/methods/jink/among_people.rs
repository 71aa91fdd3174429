//! How a vehicle that cannot see all round flies among people.
//!
//! Someone on a collision course keeps their bearing, so one who is out of view stays out of view. The vehicle therefore
//! sweeps its nose from side to side, and remembers when each bearing was last watched. It slows while its own way has gone
//! unwatched, and shuns the bearings from which someone could have come unseen. Where it has seen room above a crowd, it
//! climbs over.

use crate::control::YAW_LAG;
use crate::geometry::{Kinematics, Vec3, bearing, heading_vector, horizontal, wrapped};
use crate::methods::method::{PlanningContext, SeenSpace};
use crate::prediction::Forecast;
use core::f64::consts::TAU;

const SECTORS: usize = 32;
/// It is among people while it has tracked the first number at once within this time (s), and in a crowd with the second.
const PEOPLE: [usize; 2] = [2, 3];
const MEMORY: f64 = 4.0;
/// A sweep shows this far to each side of the way to the goal, rad. The nose turns at this rate, rad/s.
const WATCHED: f64 = 1.3;
const SWEEP_RATE: f64 = 2.2;
/// With cameras all round, it sweeps only this far (rad) and this fast (rad/s), to move the gaps between them.
const OVER_GAPS: f64 = 0.22;
const GAP_RATE: f64 = 1.3;
/// Someone may have come near on a bearing that has gone unwatched for the first of these times, and is likely to have by
/// the second, s.
const STALE: (f64, f64) = (1.0, 2.5);
/// The risk of going a metre towards such a bearing.
const UNWATCHED_RISK: f64 = 0.01;
/// The speed towards one, m/s.
const BLIND_SPEED: f64 = 1.0;
/// It flies this far above the tallest head, beyond its own radius and its margin, m.
const OVERHEAD: f64 = 0.65;
/// It climbs and descends by this much in each metre, which keeps the way in the image.
const SLOPE: f64 = 0.33;

/// A flight over a crowd.
#[derive(Clone, Copy)]
struct Overflight {
    goal: Vec3,
    /// Where the climb ends, and where the descent begins.
    ends: [Vec3; 2],
    has_climbed: bool,
}

#[derive(Clone)]
pub(super) struct AmongPeople {
    /// When it last tracked each of those numbers of people.
    counted_at: [f64; 2],
    tallest: f64,
    /// For each sector of bearings, when a camera last showed it.
    watched_at: [f64; SECTORS],
    /// 1 while the nose turns to the left, and -1 to the right.
    turning: f64,
    overflight: Option<Overflight>,
    /// The goal on the way to which an overflight has ended.
    flown_over: Option<Vec3>,
    is_active: bool,
}

impl Default for AmongPeople {
    fn default() -> Self {
        Self {
            counted_at: [f64::NEG_INFINITY; 2],
            tallest: 0.0,
            watched_at: [f64::NEG_INFINITY; SECTORS],
            turning: 1.0,
            overflight: None,
            flown_over: None,
            is_active: false,
        }
    }
}

fn sector_of(way: Vec3) -> usize {
    ((bearing(way) / TAU + 1.0) * SECTORS as f64 + 0.5) as usize % SECTORS
}

impl AmongPeople {
    /// Runs one cycle. `is_blocked` says whether the route has run into trouble.
    pub fn update(&mut self, now: &PlanningContext, is_blocked: bool) {
        self.is_active = false;
        let Some(seen) = now.seen.filter(|seen| seen.view.has_gaps && now.followed.is_none())
        else {
            return;
        };
        let walking = || {
            now.environment
                .forecasts
                .iter()
                .filter(|person| person.is_person() && !person.is_standing())
        };
        let count = walking().count();
        for (counted_at, _) in
            self.counted_at.iter_mut().zip(PEOPLE).filter(|(_, least)| count >= *least)
        {
            *counted_at = now.time;
        }
        self.tallest =
            walking().map(|person| 2.0 * person.half_height).fold(self.tallest, f64::max);
        for (sector, watched_at) in (0..).zip(&mut self.watched_at) {
            if wrapped(TAU * f64::from(sector) / SECTORS as f64 - seen.bearing).abs()
                <= seen.view.half_width
            {
                *watched_at = now.time;
            }
        }
        self.fly_over(now, &seen, is_blocked);
        let is_above = now.state.position.z > self.safe_height(now) - 0.3;
        self.is_active = now.time - self.counted_at[0] < MEMORY && !is_above;
    }

    fn safe_height(&self, now: &PlanningContext) -> f64 {
        self.tallest + now.settings.airframe.radius + now.settings.flight.margin + OVERHEAD
    }

    fn fly_over(&mut self, now: &PlanningContext, seen: &SeenSpace, is_blocked: bool) {
        let (here, height) = (now.state.position, self.safe_height(now));
        let near = |point: Vec3| horizontal(point - here).norm() < 2.0;
        if let Some(flight) = &mut self.overflight {
            flight.has_climbed |= near(flight.ends[0]) || here.z > height - 0.2;
            if flight.goal != now.goal || is_blocked || near(flight.ends[1]) {
                (self.flown_over, self.overflight) = (Some(flight.goal), None);
            }
            return;
        }
        let is_wanted = now.time - self.counted_at[1] < MEMORY
            && !seen.view.is_all_round()
            && self.flown_over != Some(now.goal);
        let way = horizontal(now.goal - here);
        let [climb, descent] = [here.z, now.goal.z].map(|level| (height - level).max(0.0) / SLOPE);
        if !is_wanted
            || climb == 0.0
            || height > now.environment.bounds.max.z
            || way.norm() < climb + descent / 2.0 + 2.0
        {
            return;
        }
        let ends = [climb, way.norm() - descent / 2.0]
            .map(|along| (here + way.cap_magnitude(along)).xy().push(height));
        let clearance = now.environment.clearance;
        let is_seen_free =
            seen.grid.nearest_not_free(ends[0], now.settings.airframe.radius).is_none();
        if is_seen_free && now.environment.map.distance(ends[0], 2.0 * clearance) > clearance {
            self.overflight = Some(Overflight { goal: now.goal, ends, has_climbed: false });
        }
    }

    pub fn is_sweeping(&self) -> bool {
        self.is_active
    }

    /// Where to fly for now.
    pub fn goal(&self, now: &PlanningContext) -> Vec3 {
        self.overflight.map_or(now.goal, |flight| flight.ends[usize::from(flight.has_climbed)])
    }

    /// What to turn the camera to. A ball in the air comes first.
    pub fn gaze(&mut self, now: &PlanningContext) -> Option<Kinematics> {
        let has_ball = now.environment.forecasts.iter().any(Forecast::is_falling);
        let seen = now.seen.filter(|seen| self.is_active && seen.can_turn && !has_ball)?;
        let way = horizontal(now.goal - now.state.position).try_normalize(1.0).map(bearing);
        let reach = match seen.view.is_all_round() {
            true => OVER_GAPS,
            false => (WATCHED - seen.view.half_width).max(OVER_GAPS),
        };
        // With nowhere to go, every side is alike, and it keeps turning.
        let off = way.map_or(0.0, |way| wrapped(seen.bearing - way));
        if off * self.turning > reach {
            self.turning = -self.turning;
        }
        // The heading trails its setpoint, so the setpoint is kept that far ahead.
        let lead = YAW_LAG * if seen.view.is_all_round() { GAP_RATE } else { SWEEP_RATE };
        Some(Kinematics::at_rest(
            now.state.position + heading_vector(seen.bearing + self.turning * lead) * 100.0,
        ))
    }

    /// From 0 to 1: how likely it is that someone has come near from this `way`, unseen.
    fn staleness(&self, way: Vec3, time: f64) -> f64 {
        let unwatched = time - self.watched_at[sector_of(way)];
        if self.is_active {
            ((unwatched - STALE.0) / (STALE.1 - STALE.0)).clamp(0.0, 1.0)
        } else {
            0.0
        }
    }

    /// The risk of going to `offset` from the vehicle, from people whom it has not seen.
    pub fn unwatched_risk(&self, offset: Vec3, time: f64) -> f32 {
        if !self.is_active {
            return 0.0;
        }
        (UNWATCHED_RISK * horizontal(offset).norm() * self.staleness(offset, time)) as f32
    }

    /// The greatest speed along `way`, m/s.
    pub fn top_speed(&self, way: Vec3, time: f64) -> f64 {
        BLIND_SPEED / self.staleness(way, time)
    }
}
