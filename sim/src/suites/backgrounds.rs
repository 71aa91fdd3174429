//! Simulated balls and walkers, drawn one after another into a real recording, and how well a pilot tracks them.
//!
//! The recording must show nothing that moves. Misses, delay and false alarms are scored in the same pass, so that no
//! one of them can be bought with another.

use super::{Metric, towards};
use crate::camera::{Compositor, Shot, Subject, SubjectKind};
use crate::random::{Random, Stream};
use crate::world::{Aim, BallKind, Launch, Motion, Origin, Throw, WALKER_HEIGHT};
use jink_core::{Frame, MovingThing, Odometry, Sight, Vec3};

/// The least and the most time before the first thing, s. The later ones also wait until the last track has ended.
const PAUSE: (f64, f64) = (0.1, 0.4);
const TRACK_MEMORY: f64 = 0.7;
/// A ball leaves from this far in front of the real scene, and a walker passes this far in front of it, m.
const STAND_OFF: f64 = 0.4;
/// Both are within this range, m.
const RANGE: (f64, f64) = (1.0, 5.0);
/// A ball flies at 5 to 9 m/s, or slower if it would arrive in less than this, s.
const LEAST_FLIGHT: f64 = 0.35;
/// A walker crosses the middle of the view after this long, and goes on for as long again, s.
const APPROACH: f64 = 0.8;
/// A ball is resolvable with this many pixels of depth, and a walker with this much area, m².
const BALL_PIXELS: u32 = 8;
const WALKER_AREA: f64 = 0.2;
/// A ball, and a walker, count if they are resolvable in so many frames.
const LEAST_FRAMES: [u32; 2] = [4, 15];
/// A ball is tracked in time if that is no later than so many frames after its first resolvable one.
const IN_TIME: u32 = 3;
/// A track is on a ball, and on a walker, within these distances, m.
const REACH: [f64; 2] = [0.4, 0.6];

/// What is drawn into a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Drawn {
    /// Nothing, so that only false alarms are counted.
    Nothing,
    /// Tennis balls, thrown at the camera.
    TennisBalls,
    /// Golf balls, footballs, bottles and boxes, of any colour.
    UnknownObjects,
    /// People who cross the view.
    Walkers,
}

impl Drawn {
    /// Each with its name in tables.
    pub const NAMED: &'static [(&'static str, Self)] = &[
        ("nothing", Self::Nothing),
        ("tennis balls", Self::TennisBalls),
        ("unknown objects", Self::UnknownObjects),
        ("walkers", Self::Walkers),
    ];
}

/// One ball or walker.
struct Event {
    /// `None` for a walker.
    ball: Option<BallKind>,
    number: usize,
    /// At `time`.
    motion: Motion,
    time: f64,
    ends_at: f64,
    /// How many frames there have been since the first in which it was resolvable, and in how many it was.
    age: Option<u32>,
    resolvable: u32,
    /// Its age when it was first tracked.
    delay: Option<u32>,
}

/// One pass through a recording. For each frame, [`draw`](Self::draw) into it, give the result to a pilot, and
/// [`score`](Self::score) what that saw. The world's z must be up, with the floor at zero.
pub struct BackgroundTrial {
    drawn: Drawn,
    seed: u64,
    random: Random,
    compositor: Option<Compositor>,
    event: Option<Event>,
    next_at: Option<f64>,
    begun: usize,
    /// The delay of each that was resolvable for long enough, if it was tracked.
    delays: Vec<Option<u32>>,
    /// The tracks that have been on something drawn.
    true_tracks: Vec<u32>,
    false_balls: Vec<u32>,
    frames: u32,
    frames_with_ghosts: u32,
}

impl BackgroundTrial {
    /// `seed` picks the throws, the walks and their colours.
    pub fn new(drawn: Drawn, seed: u64) -> Self {
        Self {
            drawn,
            seed,
            random: Random::new(seed, Stream::Attack),
            compositor: None,
            event: None,
            next_at: None,
            begun: 0,
            delays: Vec::new(),
            true_tracks: Vec::new(),
            false_balls: Vec::new(),
            frames: 0,
            frames_with_ghosts: 0,
        }
    }

    /// `background` with the present ball or walker in it. `truth` is the best that is known of the vehicle's state in
    /// its exposure.
    pub fn draw<'a>(&'a mut self, background: &Frame<'a>, truth: &Odometry) -> Frame<'a> {
        let (time, camera) = (background.time, background.intrinsics);
        if let Some(ended) =
            self.event.take_if(|event| !(event.time..event.ends_at).contains(&time))
        {
            self.delays.extend(ended.outcome());
            self.next_at = None;
        }
        let time_to_forget = if self.begun > 0 { TRACK_MEMORY } else { 0.0 };
        let next_at = *self
            .next_at
            .get_or_insert_with(|| time + time_to_forget + self.random.between(PAUSE.0, PAUSE.1));
        let is_usable = camera.width.min(camera.height) >= 16
            && camera.width.checked_mul(camera.height) == Some(background.depth.len());
        if self.event.is_none() && time >= next_at && is_usable {
            self.event = self.begin(background, truth);
        }
        let Some(event) = self.event.as_mut().filter(|_| is_usable) else { return *background };
        event.advance(time);
        self.compositor.take_if(|compositor| !compositor.fits(background));
        let guise = event.ball.map_or(SubjectKind::Person, SubjectKind::from);
        let shot =
            Shot::new(self.frames, truth, vec![Subject::new(event.number, guise, event.motion)]);
        let compositor =
            self.compositor.get_or_insert_with(|| Compositor::new(background, self.seed));
        let (frame, pixels) = compositor.draw(background, &shot);

        let range = (event.motion.position - truth.position).xy().norm() / camera.focal[0].abs();
        let is_resolvable = match event.ball {
            Some(_) => pixels >= BALL_PIXELS,
            None => f64::from(pixels) * range * range >= WALKER_AREA,
        };
        event.age = event.age.map(|age| age + 1).or(is_resolvable.then_some(0));
        event.resolvable += u32::from(is_resolvable);
        frame
    }

    /// A throw or a walk in front of a random place in the middle of the image, if there is room there.
    fn begin(&mut self, frame: &Frame, vehicle: &Odometry) -> Option<Event> {
        let (camera, random) = (frame.intrinsics, &mut self.random);
        let ball = match self.drawn {
            Drawn::Nothing => return None,
            Drawn::TennisBalls => Some(BallKind::Tennis),
            Drawn::UnknownObjects => Some(BallKind::UNKNOWN[random.below(BallKind::UNKNOWN.len())]),
            Drawn::Walkers => None,
        };
        let [column, row] = [camera.width, camera.height]
            .map(|size| (size as f64 * random.between(0.2, 0.8)) as usize);
        let around =
            (0..25).map(|at| frame.depth[(row + at / 5 - 2) * camera.width + column + at % 5 - 2]);
        let nearest = f64::from(around.filter(|&reading| reading > 0).min()?) * frame.depth_scale;
        let depth = Some((nearest - STAND_OFF).min(RANGE.1)).filter(|&depth| depth >= RANGE.0)?;
        let in_body = frame.body_from_camera
            * nalgebra::Point::from(camera.ray(column as f64, row as f64) * depth);
        let place = vehicle.position + vehicle.world_from_body * in_body.coords;

        let (motion, lasts) = match ball {
            Some(kind) => {
                let range = (place - vehicle.position).norm();
                let speed = random.between(5.0, 9.0).min(range / LEAST_FLIGHT);
                let launch = Launch::Aimed { from: Origin::World(place), aim: Aim::Lead, speed };
                let target = Motion { position: vehicle.position, velocity: vehicle.velocity };
                (
                    Throw { kind, at: 0.0, launch }
                        .release(0.0, target, Vec3::x(), Vec3::zeros())
                        .motion,
                    range / speed,
                )
            }
            None => {
                let away = (place - vehicle.position).xy();
                let across = libm::atan2(away.y, away.x).to_degrees()
                    + if random.chance(0.5) { 90.0 } else { -90.0 };
                let velocity =
                    towards(across + random.between(-25.0, 25.0)) * random.between(0.8, 1.5);
                let position = place.xy().push(WALKER_HEIGHT / 2.0) - velocity * APPROACH;
                (Motion { position, velocity }, 2.0 * APPROACH)
            }
        };
        self.begun += 1;
        let (number, time) = (self.begun, frame.time);
        Some(Event {
            ball,
            number,
            motion,
            time,
            ends_at: time + lasts,
            age: None,
            resolvable: 0,
            delay: None,
        })
    }

    /// Scores what a pilot made of the frame that was last drawn.
    pub fn score(&mut self, sight: &Sight) {
        let mut has_ghost = false;
        for thing in &sight.moving {
            if let Some(event) = self.event.as_mut().filter(|event| event.is_at(thing)) {
                event.delay = event.delay.or(Some(event.age.unwrap_or_default()));
                self.true_tracks
                    .extend((!self.true_tracks.contains(&thing.id)).then_some(thing.id));
            } else if !self.true_tracks.contains(&thing.id) {
                has_ghost |= !thing.is_ball;
                let is_new = thing.is_ball && !self.false_balls.contains(&thing.id);
                self.false_balls.extend(is_new.then_some(thing.id));
            }
        }
        self.frames += 1;
        self.frames_with_ghosts += u32::from(has_ghost);
    }

    /// The results of some passes together: how many things `counted`, the shares that were `tracked` and `in_time`,
    /// their mean `delay`, the `false_balls`, and the share of the frames with any other `ghost`.
    pub fn figures(trials: &[Self]) -> Vec<Metric> {
        let outcomes = trials.iter().flat_map(|trial| {
            trial.delays.iter().copied().chain(trial.event.as_ref().and_then(Event::outcome))
        });
        let (counted, delays): (_, Vec<u32>) =
            (outcomes.clone().count() as f64, outcomes.flatten().collect());
        let total = |count: fn(&Self) -> u32| f64::from(trials.iter().map(count).sum::<u32>());
        let in_time = delays.iter().filter(|&&delay| delay <= IN_TIME).count() as f64;
        let figures = [
            ("counted", counted, ""),
            ("tracked", delays.len() as f64 / counted, ""),
            ("in_time", in_time / counted, ""),
            ("delay", f64::from(delays.iter().sum::<u32>()) / delays.len() as f64, "frames"),
            ("false_balls", total(|trial| trial.false_balls.len() as u32), ""),
            ("ghost", total(|trial| trial.frames_with_ghosts) / total(|trial| trial.frames), ""),
        ];
        figures.map(|(name, value, unit)| Metric { name, value, unit, paper: None }).into()
    }
}

impl Event {
    fn advance(&mut self, time: f64) {
        const STEPS: u32 = 16;
        let elapsed = time - std::mem::replace(&mut self.time, time);
        match self.ball {
            Some(kind) => (0..STEPS).for_each(|_| {
                self.motion = kind.fly(self.motion, Vec3::zeros(), elapsed / f64::from(STEPS))
            }),
            None => self.motion.position += self.motion.velocity * elapsed,
        }
    }

    /// Whether `thing` is a track of it. A ball's track must be known for a ball's.
    fn is_at(&self, thing: &MovingThing) -> bool {
        let offset = Vec3::from(thing.position) - self.motion.position;
        match self.ball {
            Some(_) => thing.is_ball && offset.norm() < REACH[0],
            None => !thing.is_ball && offset.xy().norm() < REACH[1],
        }
    }

    /// Its delay, if it counts.
    fn outcome(&self) -> Option<Option<u32>> {
        (self.resolvable >= LEAST_FRAMES[usize::from(self.ball.is_none())]).then_some(self.delay)
    }
}
