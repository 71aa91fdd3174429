//! Keeps a guide to the goal through all that the vehicle remembers, and decides when to give up.

use super::stopping::ROUTE_MARGIN;
use crate::geometry::{Vec3, horizontal, nearest_on_segment, to_array};
use crate::map::OccupancyGrid;
use crate::methods::method::PlanningContext;
use crate::planning::{GridAStar, GridOutcome, Guide, SearchSpace};
use crate::types::{Drawing, Layer, Scratch, Warning};
use alloc::vec;
use alloc::vec::Vec;

/// Expansions of the search in each cycle.
const STEPS: u32 = 1500;
/// How long a guide is kept before a better one is looked for, and the same once it has given up, s.
const INTERVALS: [f64; 2] = [0.5, 2.0];
/// How much of the guide is checked against each new map, m.
const CHECKED: f64 = 12.0;
/// The straight way to the goal is checked for this far, m.
const STRAIGHT: f64 = 60.0;
/// A guide is direct if it keeps within this of the straight line, sideways and in height, m.
const DIRECT: [f64; 2] = [1.3, 0.5];
/// It also gives up after flying this many times the `max_detour` without getting nearer, or after this many barriers.
const MAX_WANDERING: f64 = 3.0;
const MAX_BARRIERS: usize = 16;

/// What has been learnt on the way to one goal.
#[derive(Clone)]
struct Attempt {
    goal: Vec3,
    /// The nearest to the goal that the vehicle has been, and how far it has flown since.
    nearest: Vec3,
    flown: f64,
    last_at: Vec3,
    /// The longest detour that is worth trying, m. It halves each time that it gives up, so that this ends.
    patience: f64,
    /// Where it waits, once it has given up.
    waiting_place: Option<Vec3>,
}

/// What the search that is under way is for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Guide,
    /// To find out whether a way has opened, after giving up.
    Retry,
}

#[derive(Clone)]
pub(super) struct Navigator {
    max_detour: f64,
    attempt: Option<Attempt>,
    search: GridAStar,
    searching: Option<Purpose>,
    /// When the next search of each purpose may begin.
    due: [f64; 2],
    /// Whether the map has changed since the last search of each purpose began.
    has_changed: [bool; 2],
    /// Where the guide leads.
    target: Vec3,
    path: Scratch<Vec3, 4096>,
    found: Scratch<Vec3, 4096>,
    is_direct: bool,
    barriers: Scratch<Vec3, { 4 * MAX_BARRIERS }>,
    /// Those since it last got nearer.
    setbacks: usize,
}

impl Navigator {
    pub fn new(max_detour: f64) -> Self {
        Self {
            max_detour,
            attempt: None,
            search: GridAStar::default(),
            searching: None,
            due: [f64::NEG_INFINITY; 2],
            has_changed: [true; 2],
            target: Vec3::zeros(),
            path: Scratch::default(),
            found: Scratch::default(),
            is_direct: true,
            barriers: Scratch::default(),
            setbacks: 0,
        }
    }

    /// Where to fly: to `goal`, unless it has given up on that.
    pub fn destination(&self, goal: Vec3) -> Vec3 {
        let attempt = self.attempt.as_ref().filter(|attempt| attempt.goal == goal);
        attempt.and_then(|attempt| attempt.waiting_place).unwrap_or(goal)
    }

    pub fn guide<'a>(&'a self, now: &PlanningContext<'a>) -> Option<Guide<'a>> {
        let guide = Guide {
            points: &self.path,
            barriers: &self.barriers,
            is_direct: self.is_direct,
            seen: seen_room(now),
        };
        (!self.path.is_empty()).then_some(guide)
    }

    pub fn warning(&self) -> Option<Warning> {
        let attempt = self.attempt.as_ref()?;
        let is_astray = attempt.flown > 15.0 && !self.is_direct;
        attempt
            .waiting_place
            .map(|_| Warning::NoRoute)
            .or(is_astray.then_some(Warning::NoWayInSight))
    }

    /// Notes that the vehicle cannot get through at `place`, whatever the map says.
    pub fn add_barrier(&mut self, place: Vec3) {
        if self.barriers.len() == 4 * MAX_BARRIERS {
            self.barriers.remove(0);
        }
        self.barriers.push(place);
        self.setbacks += 1;
        self.start_again();
    }

    fn start_again(&mut self) {
        self.path.clear();
        (self.searching, self.due[0], self.has_changed[0]) = (None, f64::NEG_INFINITY, true);
    }

    /// Runs one cycle. `target` is its [`destination`](Self::destination), or a free point beside that. True if the
    /// guide now leads another way.
    pub fn update(&mut self, now: &PlanningContext, target: Vec3) -> bool {
        let Some(map) = now.coarse_map else { return false };
        let here = now.state.position;
        self.note_progress(now.goal, here);
        if core::mem::replace(&mut self.target, target) != target {
            self.start_again();
        }
        self.has_changed = self.has_changed.map(|has_changed| has_changed || now.map_is_new);
        self.drop_passed(here);

        let barriers = core::mem::take(&mut *self.barriers);
        let bounds = now.environment.bounds.including(here, 0.0);
        let space =
            SearchSpace { map, barriers: &barriers, grid: now.seen.map(|seen| seen.grid), bounds };
        let before = self.lead(now);
        if now.map_is_new || self.path.is_empty() {
            self.check(now, &space);
        }
        if let Some(outcome) = self.searching.and_then(|_| self.search.run(STEPS, &space)) {
            self.search.path(&space, &mut self.found);
            self.conclude(outcome, now);
        }
        *self.barriers = barriers;
        if self.searching.is_none()
            && now.time >= self.due[1]
            && self.has_changed[1]
            && self.has_given_up()
        {
            let space = SearchSpace {
                map,
                barriers: &self.barriers,
                grid: now.seen.map(|seen| seen.grid),
                bounds,
            };
            self.search.begin(here, Vec3::zeros(), now.goal, &space);
            (self.searching, self.has_changed[1]) = (Some(Purpose::Retry), false);
        }
        let was_direct = core::mem::replace(&mut self.is_direct, true);
        self.is_direct = self.keeps_to_line(now);
        was_direct != self.is_direct || (!self.is_direct && (self.lead(now) - before).norm() > 1.0)
    }

    fn has_given_up(&self) -> bool {
        self.attempt.as_ref().is_some_and(|attempt| attempt.waiting_place.is_some())
    }

    fn note_progress(&mut self, goal: Vec3, here: Vec3) {
        let fresh = Attempt {
            goal,
            nearest: here,
            flown: 0.0,
            last_at: here,
            patience: self.max_detour,
            waiting_place: None,
        };
        let Some(attempt) = self.attempt.as_mut().filter(|attempt| attempt.goal == goal) else {
            self.barriers.clear();
            (self.attempt, self.setbacks) = (Some(fresh), 0);
            return self.start_again();
        };
        attempt.flown += (here - core::mem::replace(&mut attempt.last_at, here)).norm();
        if attempt.waiting_place.is_some() {
            if self.setbacks >= MAX_BARRIERS {
                self.give_up(here);
            }
        } else if (goal - here).norm() < (goal - attempt.nearest).norm() - 0.5
            || (goal - here).norm() < 1.0
        {
            (attempt.nearest, attempt.flown, self.setbacks) = (here, 0.0, 0);
        } else if attempt.flown > MAX_WANDERING * attempt.patience && !self.is_direct
            || self.setbacks >= MAX_BARRIERS
        {
            let place = attempt.nearest;
            self.give_up(place);
        }
    }

    fn give_up(&mut self, waiting_place: Vec3) {
        if let Some(attempt) = &mut self.attempt {
            attempt.patience /=
                if attempt.waiting_place.replace(waiting_place).is_none() { 2.0 } else { 1.0 };
        }
        self.setbacks = 0;
        self.start_again();
    }

    /// Drops the points up to the nearest of the first few. The last always stays.
    fn drop_passed(&mut self, here: Vec3) {
        let first = self.path.iter().take(6).map(|point| (point - here).norm_squared().to_bits());
        let nearest =
            first.enumerate().min_by_key(|&(_, distance)| distance).map_or(0, |(at, _)| at);
        self.path.drain(..nearest);
    }

    /// Takes the straight way if that is open. Otherwise it begins a search, if the guide is blocked or old.
    fn check(&mut self, now: &PlanningContext, space: &SearchSpace) {
        let (here, way) = (now.state.position, self.target - now.state.position);
        // Either end may be a little within the clearance, as the voxels measure it.
        let trim = way.cap_magnitude(0.6 * space.map.cell());
        let end = here + (way - trim).cap_magnitude(STRAIGHT);
        if way.norm() < 1.2 * space.map.cell()
            || (is_in_sight(self.target, now)
                && space.map.is_segment_clear(here + trim, end, space.barriers))
        {
            self.path.clear();
            self.path.push(self.target);
            self.searching = self.searching.filter(|&purpose| purpose == Purpose::Retry);
            return;
        }
        let near = self
            .path
            .iter()
            .take((CHECKED / space.map.cell()) as usize)
            .take(self.path.len().saturating_sub(1));
        let is_lost = self.path.len() < 2 || (self.path[0] - here).norm() > 2.0;
        let is_blocked = is_lost || !near.skip(1).all(|&point| space.has_room_at(point));
        let is_due = is_blocked || now.time >= self.due[0];
        if is_due && self.has_changed[0] && self.searching != Some(Purpose::Guide) {
            let heading = if is_lost {
                Vec3::zeros()
            } else {
                horizontal(now.state.velocity).try_normalize(0.3).unwrap_or_default()
            };
            self.search.begin(here, heading, self.target, space);
            (self.searching, self.has_changed[0]) = (Some(Purpose::Guide), false);
        }
    }

    /// Acts on a search that has just ended, whose path is in `found`.
    fn conclude(&mut self, outcome: GridOutcome, now: &PlanningContext) {
        let (Some(purpose), Some(attempt)) = (self.searching.take(), &mut self.attempt) else {
            return;
        };
        self.due[purpose as usize] = now.time + INTERVALS[purpose as usize];
        let (here, goal) = (
            now.state.position,
            if purpose == Purpose::Retry { attempt.goal } else { self.target },
        );
        let end = self.found.last().copied().unwrap_or(here);
        let length = self.found.windows(2).map(|step| (step[1] - step[0]).norm()).sum::<f64>()
            + (goal - end).norm();
        // A path over the grid is up to a tenth longer than the way that is flown.
        let is_worthwhile = outcome == GridOutcome::Found
            && length < 1.1 * (goal - attempt.nearest).norm() + attempt.patience;
        match purpose {
            Purpose::Retry if is_worthwhile => {
                (attempt.waiting_place, attempt.flown, self.setbacks) = (None, 0.0, 0);
                self.start_again();
            }
            Purpose::Retry => {}
            Purpose::Guide
                if is_worthwhile
                    || (outcome == GridOutcome::Found && attempt.waiting_place.is_some()) =>
            {
                core::mem::swap(&mut self.path, &mut self.found);
                self.path.push(goal);
                self.drop_passed(here);
            }
            Purpose::Guide => {
                let is_nearer = (goal - end).norm() < (goal - attempt.nearest).norm()
                    || attempt.waiting_place.is_some();
                let place =
                    if outcome == GridOutcome::NoWay && is_nearer { end } else { attempt.nearest };
                self.due[1] = now.time + INTERVALS[1];
                self.give_up(place);
            }
        }
    }

    /// A point some way along the guide.
    fn lead(&self, now: &PlanningContext) -> Vec3 {
        self.guide(now).and_then(|guide| guide.point_after(3.0)).unwrap_or(now.state.position)
    }

    fn keeps_to_line(&self, now: &PlanningContext) -> bool {
        let here = now.state.position;
        let is_near = |point: &&Vec3| (*point - here).norm() < CHECKED;
        let is_on_line = |point: &Vec3| {
            let off = point - nearest_on_segment(here, self.target - here, *point);
            off.xy().norm() < DIRECT[0] && off.z.abs() < DIRECT[1]
        };
        (self.path.len() < 2 || is_in_sight(self.target, now))
            && self.path.iter().take_while(is_near).all(is_on_line)
            && !self.barriers.iter().any(|barrier| is_near(&barrier))
    }

    pub fn draw(&self, here: Vec3, drawings: &mut Vec<Drawing>) {
        if self.path.len() > 1 {
            let points = [&here]
                .into_iter()
                .chain(self.path.iter().skip(1).step_by(2))
                .chain(self.path.last());
            drawings.push(Drawing {
                layer: Layer::Guide,
                lines: vec![points.map(|&point| to_array(point)).collect()],
            });
        }
    }
}

fn seen_room<'a>(now: &PlanningContext<'a>) -> Option<(&'a OccupancyGrid, f64)> {
    now.seen.map(|seen| (seen.grid, now.settings.airframe.radius + ROUTE_MARGIN))
}

/// Whether the straight way to `target` is one that the camera, if there is one, has seen or will see.
fn is_in_sight(target: Vec3, now: &PlanningContext) -> bool {
    seen_room(now)
        .is_none_or(|(grid, radius)| grid.is_level_or_seen(now.state.position, target, radius))
}
