//! Writes down what the pilot thought in its last cycle.

use super::Pilot;
use crate::math::{Vec3, to_array};
use crate::observation::Odometry;
use crate::perception::Track;
use crate::planning::Anatomy;
use crate::prediction::Forecast;
use crate::snapshot::{PredictedPoint, Snapshot, TrackView};
use alloc::string::{String, ToString};
use alloc::vec::Vec;

impl Pilot {
    /// Describes the last cycle. This allocates and takes time, and flying does not depend on it.
    pub fn snapshot(&self) -> Snapshot {
        let mut snapshot = self.outlook();
        self.method.describe(&mut snapshot);
        self.eyes.describe(&mut snapshot);
        snapshot
    }

    /// The same less its workings, which take most of that time, if those are the latest plan's alone.
    #[doc(hidden)]
    pub fn snapshot_without_workings(&self) -> Option<Snapshot> {
        let mut snapshot = self.outlook();
        self.eyes.describe(&mut snapshot);
        (snapshot.workings.is_empty() && self.method.describe_plan(&mut snapshot))
            .then_some(snapshot)
    }

    /// All that does not come from the method or the gaze.
    fn outlook(&self) -> Snapshot {
        let odometry = self.odometry.unwrap_or(Odometry::at_rest(self.time, self.home));
        let tracks = self.tracker.tracks().iter().chain(self.vision.tracks());
        Snapshot {
            time: self.time,
            position: odometry.position.into(),
            velocity: odometry.velocity.into(),
            world_from_body: odometry.world_from_body.coords.into(),
            head: self.neck.latest(),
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
    #[doc(hidden)]
    pub fn anatomy(&self) -> Anatomy {
        self.method.anatomy()
    }

    /// Where it took the moving things to be, of those that it could act on in the last cycle.
    #[doc(hidden)]
    pub fn foreseen(&self) -> impl Iterator<Item = Vec3> {
        let lead = self.lead();
        let own = self.status.followed.map(|person| person.after(-lead).position);
        self.forecasts.iter().map(move |forecast| forecast.position(-lead)).chain(own)
    }

    /// Where it took the person whom it follows to be in the last cycle.
    #[doc(hidden)]
    pub fn followed(&self) -> Option<Vec3> {
        let own = self.status.followed.map(|person| person.after(-self.lead()));
        own.or(self.follower.target(self.time)).map(|person| person.position)
    }

    /// The acceleration that it means to have when the last setpoint takes effect, and that time.
    /// Only a method with no position loop has one.
    #[doc(hidden)]
    pub fn intention(&self) -> Option<(f64, Vec3)> {
        Some((self.time + self.lead(), self.status.acceleration?))
    }

    /// What its [`Policy`](crate::Policy) said in the last cycle. That differs between machines, so a
    /// record keeps it.
    #[doc(hidden)]
    pub fn answer(&self) -> Option<&Result<Vec<f32>, String>> {
        self.method.answer()
    }

    fn lead(&self) -> f64 {
        self.config.flight.compute_time + self.config.airframe.command_latency
    }

    fn view_of(&self, track: &Track) -> TrackView {
        const POINTS: u32 = 24;
        let belief = track.filter.predicted(self.time - track.seen_at);
        let forecast = Forecast::new(track, self.time, &self.config);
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
