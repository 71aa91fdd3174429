//! Everything nearby as boxes with velocities, the nearest first.

use super::PyramidSettings;
use crate::geometry::{Bounds, Vec3, nearest_on_segment};
use crate::methods::method::PlanningContext;
use crate::prediction::Forecast;
use crate::types::{Scratch, TRACKS, room};
use hashbrown::HashMap;
use rustc_hash::FxBuildHasher;

/// Static points are boxed by cubes of this side, m. A whole cluster's box would close every doorway.
const TILE: f64 = 0.6;
/// They are boxed again once the vehicle has moved this far, m.
const RETILE_DISTANCE: f64 = 0.5;
/// Only this many obstacles count, of which this many may be static.
const MOST: usize = 80;
const MAX_STATIC: usize = 48;
/// Room is set aside for this many tiles.
const USUAL_TILES: usize = 2048;

#[derive(Clone, Copy)]
pub(super) struct Obstacle {
    pub bounds: Bounds,
    /// How far the vehicle's centre keeps from `bounds`, m.
    pub inflation: f64,
    pub velocity: Vec3,
    /// Meeting it later than this does not matter yet, s.
    pub horizon: f64,
    /// Its track's number and whether it is thrown, if it moves.
    pub track: Option<(u32, bool)>,
}

impl Obstacle {
    fn gap(&self, position: Vec3) -> f64 {
        (self.bounds.nearest(position) - position).norm() - self.inflation
    }

    /// About how long a vehicle at `position` would take to reach it at `velocity`, s.
    pub fn time_to_reach(&self, position: Vec3, velocity: Vec3) -> f64 {
        let offset = self.bounds.nearest(position) - position;
        let closing = (velocity - self.velocity).dot(&offset) / offset.norm().max(1e-9);
        if closing > 1e-6 { self.gap(position).max(0.0) / closing } else { f64::INFINITY }
    }

    /// As it will be, for a vehicle that stays at `position`, once both have gone on for `lag` seconds.
    /// It is not carried past the vehicle.
    pub fn after(&self, lag: f64, position: Vec3, velocity: Vec3) -> Self {
        let drift = self.velocity - velocity;
        let passing =
            (position - self.bounds.nearest(position)).dot(&drift) / (drift.norm_squared() + 1e-9);
        let shift = drift * lag.min(0.7 * passing.max(0.0));
        Self {
            bounds: Bounds { min: self.bounds.min + shift, max: self.bounds.max + shift },
            ..*self
        }
    }
}

#[derive(Clone)]
pub(super) struct Obstacles {
    pub near: Scratch<Obstacle, { MAX_STATIC + TRACKS }>,
    tiles: HashMap<[i64; 3], Bounds, FxBuildHasher>,
    tiled_from: Option<Vec3>,
    /// Obstacles with a rank, and what settles a tie in that.
    ranked: Scratch<((i64, [i64; 3]), Obstacle), USUAL_TILES>,
}

impl Default for Obstacles {
    fn default() -> Self {
        let tiles = HashMap::with_capacity_and_hasher(room(USUAL_TILES), FxBuildHasher);
        Self { near: Scratch::default(), tiles, tiled_from: None, ranked: Scratch::default() }
    }
}

impl Obstacles {
    /// Gathers all that a vehicle at `position` could meet at up to `speed`.
    pub fn gather(
        &mut self,
        now: &PlanningContext,
        position: Vec3,
        speed: f64,
        settings: &PyramidSettings,
    ) {
        let (inflation, horizon) =
            (now.environment.clearance - settings.tolerance, settings.static_horizon);
        if now.map_is_new
            || self.tiled_from.is_none_or(|from| (from - position).norm() > RETILE_DISTANCE)
        {
            self.tiled_from = Some(position);
            self.tiles.clear();
            now.environment.map.visit_within(
                position,
                inflation + speed * horizon + RETILE_DISTANCE,
                |_, point| {
                    let key = <[f64; 3]>::from(point / TILE).map(|part| libm::floor(part) as i64);
                    let tile = self.tiles.entry(key).or_insert(Bounds { min: point, max: point });
                    *tile = tile.including(point, 0.0);
                },
            );
        }
        let fixed = self.tiles.iter().map(|(&key, &bounds)| {
            (key, Obstacle { bounds, inflation, velocity: Vec3::zeros(), horizon, track: None })
        });
        let moving =
            now.environment.forecasts.iter().map(|forecast| moving(forecast, now, settings));
        let is_in_reach = |obstacle: &Obstacle| {
            obstacle.gap(position) < (speed + obstacle.velocity.norm()) * obstacle.horizon
        };
        // At speed, the trees to each side would crowd out the one that is dead ahead.
        let aside = |obstacle: &Obstacle| {
            let abreast =
                nearest_on_segment(position, now.state.velocity * horizon, obstacle.bounds.min);
            obstacle.gap(abreast) + 0.15 * obstacle.gap(position)
        };
        let fixed = fixed.filter(|(_, obstacle)| is_in_reach(obstacle));
        self.ranked.extend(
            fixed.map(|(key, obstacle)| (((1e6 * aside(&obstacle)) as i64, key), obstacle)),
        );
        self.keep_best(MAX_STATIC);
        self.near.extend(moving.filter(is_in_reach));
        // A ball that is about to arrive comes before a wall that is nearer.
        let remoteness =
            |obstacle: &Obstacle| obstacle.gap(position) / (speed + obstacle.velocity.norm());
        let places = (0..).zip(&self.near);
        self.ranked.extend(places.map(|(place, obstacle)| {
            (((1e6 * remoteness(obstacle)) as i64, [place, 0, 0]), *obstacle)
        }));
        self.keep_best(MOST);
    }

    /// Empties `ranked` into `near`.
    fn keep_best(&mut self, most: usize) {
        self.ranked.sort_unstable_by_key(|entry| entry.0);
        self.near.clear();
        self.near.extend(self.ranked.drain(..).take(most).map(|entry| entry.1));
    }
}

/// A pyramid needs a constant velocity, and a ball falls. So its path is replaced by the tangent at the
/// point where it passes the vehicle.
fn moving(forecast: &Forecast, now: &PlanningContext, settings: &PyramidSettings) -> Obstacle {
    const STEP: f64 = 0.04;
    let mut touching = 0.0;
    if forecast.is_thrown() {
        let apart = |after: f64| {
            (forecast.position(after) - now.state.position - now.state.velocity * after).norm()
        };
        let times = (0..=(forecast.until / STEP) as u32).map(|step| f64::from(step) * STEP);
        touching = times
            .map(|after| (apart(after), after))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(0.0, |least| least.1);
    }
    let (zone, velocity) = (forecast.zone(touching), forecast.velocity(touching));
    let (centre, half) = (zone.centre - velocity * touching, Vec3::z() * zone.half_height);
    Obstacle {
        bounds: Bounds { min: centre - half, max: centre + half },
        inflation: zone.radius + settings.tolerance,
        velocity,
        horizon: settings.horizon.min(forecast.until),
        track: Some((forecast.id, forecast.is_thrown())),
    }
}
