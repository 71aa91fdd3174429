//! The balls that might be caught, and where each is going.
//!
//! A ball is either in flight or carried. Each ball has a Kalman filter for each case, and the one that has
//! lately explained its measurements better gives the prediction.

use crate::geometry::{Kinematics, Vec3, to_array};
use crate::methods::settings::CatchSettings;
use crate::perception::{AnisotropicFilter, BallMeasurement, Innovation};
use crate::prediction::{BallFlight, BallModel, OnlineEkf, Predictor};
use crate::types::{PredictedPoint, Rejection, Scratch, TrackView};
use arrayvec::ArrayVec;

/// The most balls that are followed, and the most measurements that are kept of each.
const MAX_BALLS: usize = 24;
const MAX_SAMPLES: usize = 60;
/// A measurement farther than this from a filter is passed over, in standard deviations. The second in a row
/// means that the ball has been thrown, struck or stopped, and the filter starts again.
const GATE: f64 = 5.0;
/// One that is farther off than this is of something else, which the track has taken up, m.
const FARTHEST_JUMP: f64 = 2.0;
/// The share of the evidence so far that is kept at each measurement, and the most that one can add.
const FORGETTING_FACTOR: f64 = 0.85;
const MAX_EVIDENCE_STEP: f64 = 12.0;
/// A ball is taken to be carried once the evidence for that, as twice a log-likelihood, is above this.
const CARRIED_EVIDENCE: f64 = 10.0;
/// Spectral density of a carried ball's jerk, m²/s⁵.
const CARRIED_JERK: f64 = 5.0;

#[derive(Clone)]
pub(super) struct Target {
    pub track: u32,
    pub seen_at: f64,
    /// In how many measurements it was known to be a ball in the air.
    confirmations: usize,
    model: BallModel,
    flying: OnlineEkf,
    /// With the time of its estimate.
    carried: (AnisotropicFilter, f64),
    /// For each of the two, whether it passed over the last measurement.
    has_strayed: [bool; 2],
    /// The evidence that it is carried.
    evidence: f64,
    samples: ArrayVec<(f64, Vec3), MAX_SAMPLES>,
    /// When it should have been in the net. It counts again only if it is seen after that.
    pub met_at: Option<f64>,
    /// What first kept the vehicle from it, other than distance.
    pub first_rejection: Option<Rejection>,
}

fn carried_from(first: &BallMeasurement) -> (AnisotropicFilter, f64) {
    let velocity = first.velocity.unwrap_or((Vec3::zeros(), 10.0));
    (
        AnisotropicFilter::new(
            first.position,
            first.covariance,
            velocity,
            (Vec3::zeros(), 1.0),
            CARRIED_JERK,
        ),
        first.time,
    )
}

impl Target {
    fn new(first: &BallMeasurement, settings: &CatchSettings) -> Self {
        let model = BallModel { spin: settings.spin, ..BallModel::of_radius(first.radius) };
        Self {
            track: first.track,
            seen_at: first.time,
            confirmations: first.is_confirmed.into(),
            model,
            flying: OnlineEkf::new(first, &model),
            carried: carried_from(first),
            has_strayed: [false; 2],
            evidence: 0.0,
            samples: ArrayVec::from_iter([(first.time, first.position)]),
            met_at: None,
            first_rejection: None,
        }
    }

    fn absorb(&mut self, measurement: &BallMeasurement) {
        let expected =
            [self.flying.flight().position_at(measurement.time), self.carried.0.position()];
        if expected.iter().all(|expected| (expected - measurement.position).norm() > FARTHEST_JUMP)
        {
            return;
        }
        let (flying, as_flying) = self.flying.with(measurement);
        let mut carried = self.carried.0.predicted(measurement.time - self.carried.1);
        let as_carried = carried.update(measurement.position, &measurement.covariance);
        let strays =
            [as_flying, as_carried].map(|fit: Innovation| fit.squared_distance > GATE * GATE);
        self.evidence = FORGETTING_FACTOR * self.evidence
            + (as_flying.misfit() - as_carried.misfit())
                .clamp(-MAX_EVIDENCE_STEP, MAX_EVIDENCE_STEP);
        match (strays[0], self.has_strayed[0]) {
            (false, _) => self.flying = flying,
            (true, true) => self.flying = OnlineEkf::new(measurement, &self.model),
            (true, false) => {}
        }
        match (strays[1], self.has_strayed[1]) {
            (false, _) => self.carried = (carried, measurement.time),
            (true, true) => self.carried = carried_from(measurement),
            (true, false) => {}
        }
        self.has_strayed = [0, 1].map(|filter| strays[filter] && !self.has_strayed[filter]);

        self.samples.drain(..usize::from(self.samples.len() == MAX_SAMPLES));
        self.samples.push((measurement.time, measurement.position));
        self.seen_at = measurement.time;
        self.confirmations += usize::from(measurement.is_confirmed);
        self.met_at = self.met_at.filter(|met_at| measurement.time < met_at + 0.15);
    }

    /// The highest that it has lately been seen, m.
    pub fn highest(&self) -> f64 {
        self.samples.iter().map(|sample| sample.1.z).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Its motion at `time`, if it is carried or hangs still.
    pub fn carried(&self, time: f64) -> Option<Kinematics> {
        let belief = self.carried.0.isotropic().coasting().predicted(time - self.carried.1);
        // A mark at the edge of a trunk has air round it now and then; a ball has it nearly always.
        let is_ball = self.confirmations >= 5.max(self.samples.len() * 2 / 3);
        (is_ball && self.evidence > CARRIED_EVIDENCE).then(|| Kinematics {
            velocity: belief.velocity(),
            ..Kinematics::at_rest(belief.position())
        })
    }

    /// Its flight, if it is not carried and enough has been seen of it.
    pub fn flight(&self, predictor: Predictor) -> Option<BallFlight> {
        let is_known = self.evidence < CARRIED_EVIDENCE / 4.0 && self.samples.len() >= 3;
        match predictor {
            _ if !is_known => None,
            Predictor::Physics => Some(self.flying.flight()),
            other => other.fit(&self.samples, &self.model, Some(0.0)),
        }
    }

    /// How far off the velocity of that flight may be (1 σ), m/s.
    pub fn velocity_error(&self) -> f64 {
        self.flying.velocity_error()
    }
}

#[derive(Clone, Default)]
pub(super) struct Targets(Scratch<Target, { 4 * MAX_BALLS }>);

impl Targets {
    /// Takes in `measurements`, and forgets the balls that were last seen before `oldest`.
    pub fn update(
        &mut self,
        measurements: &[BallMeasurement],
        oldest: f64,
        settings: &CatchSettings,
    ) {
        for measurement in measurements {
            match self.0.iter_mut().find(|target| target.track == measurement.track) {
                Some(target) if measurement.time > target.seen_at => target.absorb(measurement),
                Some(_) => {}
                None => self.0.push(Target::new(measurement, settings)),
            }
        }
        // Marks on the ground come and go in numbers, and must not crowd out a ball.
        let newest = self.0.iter().map(|target| target.seen_at).fold(oldest, f64::max);
        self.0.retain(|target| {
            target.seen_at
                >= if target.confirmations > 0 { oldest } else { oldest.max(newest - 0.2) }
        });
        if self.0.len() > MAX_BALLS {
            self.0.sort_unstable_by(|a, b| {
                b.confirmations
                    .min(1)
                    .cmp(&a.confirmations.min(1))
                    .then(b.seen_at.total_cmp(&a.seen_at))
                    .then(a.track.cmp(&b.track))
            });
            self.0.truncate(MAX_BALLS);
        }
    }

    /// Those that are known to be balls. A ball is not kept clear of, so it has no safety radius.
    pub fn views(&self, time: f64) -> impl Iterator<Item = TrackView> {
        self.0
            .iter()
            .filter(move |target| {
                target.confirmations > 0 && target.met_at.is_none_or(|met_at| time < met_at)
            })
            .filter_map(move |target| {
                let carried = target.carried(time);
                let state = carried.or_else(|| {
                    Some(target.flight(Predictor::Physics)?.advanced_to(time).state())
                })?;
                Some(TrackView {
                    id: target.track,
                    position: state.position.into(),
                    velocity: state.velocity.into(),
                    radius: target.model.radius,
                    height: 2.0 * target.model.radius,
                    is_thrown: carried.is_none(),
                    age: time - target.seen_at,
                    prediction: alloc::vec![PredictedPoint {
                        after: 0.0,
                        position: to_array(state.position),
                        radius: 0.0
                    }],
                })
            })
    }

    /// Those that are known to be balls, and have not been met.
    pub fn open(&mut self) -> impl Iterator<Item = &mut Target> {
        self.0.iter_mut().filter(|target| target.confirmations > 0 && target.met_at.is_none())
    }
}
