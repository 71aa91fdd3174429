//! Writes down what the pilot thought in its last cycle.

use super::Pilot;
use crate::geometry::{Vec3, to_array};
use crate::perception::Track;
use crate::planning::PlanTrace;
use crate::prediction::Forecast;
use crate::types::{Drawing, Layer, Odometry, PredictedPoint, Quantities, Snapshot, TrackView};
use alloc::string::{String, ToString};

impl Pilot {
    /// Describes the last cycle. This allocates and takes time, and flying does not depend on it.
    pub fn snapshot(&self) -> Snapshot {
        let mut snapshot = self.common_snapshot();
        self.steering.method().inspect(|method| method.describe(&mut snapshot));
        self.gaze.describe(&mut snapshot);
        if let Some(mapper) = self.vision.mapper.as_ref().filter(|mapper| mapper.frames > 0) {
            let lines = mapper.grid.unknown_outlines(snapshot.position.into());
            snapshot.workings.push(Drawing { layer: Layer::Unknown, lines });
        }
        snapshot
    }

    /// The snapshot without its workings, which take most of the time. It is `None` unless the workings
    /// stay as they are until the next plan, so that a caller can keep the last ones.
    pub fn snapshot_without_workings(&self) -> Option<Snapshot> {
        // The unknown space changes with the map.
        if self.maps.were_new && self.vision.mapper.as_ref().is_some_and(|mapper| mapper.frames > 0)
        {
            return None;
        }
        let mut snapshot = self.common_snapshot();
        self.gaze.describe(&mut snapshot);
        (snapshot.workings.is_empty() && self.steering.method()?.describe_plan(&mut snapshot))
            .then_some(snapshot)
    }

    /// All that does not come from the method or the gaze.
    fn common_snapshot(&self) -> Snapshot {
        let odometry = self.odometry.unwrap_or(Odometry::at_rest(self.time, self.home));
        let tracks = self.tracker.tracks().iter().chain(self.vision.tracks());
        Snapshot {
            time: self.time,
            position: odometry.position.into(),
            velocity: odometry.velocity.into(),
            world_from_body: odometry.world_from_body.coords.into(),
            head: self.head_angles.latest(),
            goal: self.goal().into(),
            tracks: tracks.map(|track| self.view_of(track)).collect(),
            sight: self.vision.has_seen().then(|| self.vision.sight().clone()),
            decision: self.decision(),
            explanation: self.decision().to_string(),
            timings: self.status.timings,
            warnings: self.warnings().collect(),
            ..Snapshot::default()
        }
    }

    /// The steps of its latest plan. This makes much of that plan again.
    pub fn plan_trace(&self) -> PlanTrace {
        let mut trace =
            self.steering.method().map(|method| method.plan_trace()).unwrap_or_default();
        trace
            .selections
            .extend(self.odometry.and_then(|odometry| self.gaze.trace(odometry.position)));
        trace
    }

    /// The terms of its method's equations in the last cycle. This allocates, and flying does not depend on it.
    pub fn quantities(&self) -> Quantities {
        let mut quantities = Quantities::default();
        self.steering.method().inspect(|method| method.quantities(&mut quantities));
        self.gaze.quantities(&mut quantities);
        quantities
    }

    /// Where it estimated each moving thing to be in the last cycle, m. Those that it could not yet
    /// predict are left out.
    pub fn predicted_positions(&self) -> impl Iterator<Item = Vec3> {
        let lead = self.lead();
        let own = self.status.followed.map(|person| person.after(-lead).position);
        self.forecasts.iter().map(move |forecast| forecast.position(-lead)).chain(own)
    }

    /// Where it took the person whom it follows to be in the last cycle.
    pub fn followed_position(&self) -> Option<Vec3> {
        let own = self.status.followed.map(|person| person.after(-self.lead()));
        own.or(self.follower.target(self.time)).map(|person| person.position)
    }

    /// The time at which the last setpoint takes effect, s, and the acceleration that it should give, m/s².
    /// Only a method with no position loop has one.
    pub fn commanded_acceleration(&self) -> Option<(f64, Vec3)> {
        Some((self.time + self.lead(), self.status.acceleration?))
    }

    /// What its [`Policy`](crate::Policy) gave in the last cycle, if it was run. That differs between
    /// machines, so a flight record keeps it.
    pub fn policy_output(&self) -> Option<Result<&[f32], &str>> {
        Some(self.steering.method()?.policy_output()?.as_deref().map_err(String::as_str))
    }

    fn lead(&self) -> f64 {
        self.config.flight.compute_time + self.config.airframe.command_latency
    }

    fn view_of(&self, track: &Track) -> TrackView {
        const POINTS: u32 = 24;
        let belief = track.filter.predicted(self.time - track.seen_at);
        let forecast = Forecast::new(track, self.time, &self.config.forecast_settings());
        let points = forecast.iter().flat_map(|forecast| {
            (0..=POINTS).map(move |step| {
                let after = forecast.until * f64::from(step) / f64::from(POINTS);
                let zone = forecast.zone(after);
                PredictedPoint {
                    after: after as f32,
                    position: to_array(zone.centre),
                    radius: zone.radius as f32,
                }
            })
        });
        TrackView {
            id: track.id,
            position: forecast.map_or(belief.position(), |forecast| forecast.position(0.0)).into(),
            velocity: forecast.map_or(belief.velocity(), |forecast| forecast.velocity(0.0)).into(),
            radius: track.radius,
            height: track.height,
            is_thrown: track.is_thrown,
            age: self.time - track.seen_at,
            prediction: points.collect(),
        }
    }
}
