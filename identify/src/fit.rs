//! What is fitted, what is believed of it beforehand, and how a misfit is weighed.

use crate::flight::{Flight, Source};
use crate::least_squares::{NUDGE, Solution, minimise};
use crate::manoeuvre::{LENGTH, Manoeuvre};
use crate::report::{DODGE, Estimate, Identified};
use crate::{Error, plot};
use jink_core::{Airframe, Settings, Vec3};
use nalgebra::DVector;

/// The keys of `[vehicle]` that are fitted, each with how far it may well be from what the log declares (1 σ).
const FITTED: [(&str, f64); 9] = [
    ("max_thrust", 10.0),
    ("thrust_curve", 0.3),
    ("attitude_lag", 0.1),
    ("max_body_rate", 100.0),
    ("rate_lag", 0.05),
    ("torque_cost", 0.1),
    ("motor_lag", 0.05),
    ("command_latency", 0.04),
    ("drag", 0.7),
];
/// The wind to the east and to the north is fitted too, m/s.
const WIND: f64 = 3.0;
const COUNT: usize = FITTED.len() + 2;
/// Errors that are this far apart in time are taken to be independent, s.
const CORRELATION_TIME: f64 = 0.2;
/// No model is believed to be closer than this in tilt (rad), in speed over the ground, and in climb (m/s).
const MIN_ERRORS: [f64; 3] = [0.003, 0.01, 0.01];
/// How well a recorded hover throttle is known.
const HOVER_ERROR: f64 = 0.005;
/// A ULog does not show the link, or the wait for PX4's position loop, so this is added for them, s.
const UNLOGGED_LATENCY: f64 = 0.005;
/// A flight needs a turn this sharp (°), and must tell the sideways time to within this share.
const MIN_TURN: f64 = 15.0;
const WIDEST_INTERVAL: f64 = 0.15;
/// The throttle must be over this share of its greatest for this long, s. Otherwise the top of the thrust curve is
/// extrapolated, and its interval is too narrow.
const NEARLY_FULL: f64 = 0.85;
const MIN_BURST: f64 = 0.3;
/// A fit that misses the tilt by more than this is of no vehicle, °.
const WORST_TILT_ERROR: f64 = 8.0;

fn range(key: &str) -> [f64; 2] {
    let setting = Airframe::ALL.iter().find(|setting| setting.key == key);
    setting.map_or([0.0; 2], |setting| [setting.min, setting.max])
}

pub fn set_within_range(airframe: &mut Airframe, key: &str, value: f64) {
    let [least, most] = range(key);
    _ = airframe.set(key, value.clamp(least, most));
}

/// A point of the search is each parameter's distance from its declared value, in its own σ.
struct Problem<'a> {
    flight: &'a Flight,
    manoeuvres: Vec<Manoeuvre>,
}

impl Problem<'_> {
    fn declared(&self, key: &str) -> f64 {
        self.flight.declared.get(key).unwrap_or_default()
    }

    fn bounds(&self) -> [DVector<f64>; 2] {
        [0, 1].map(|end| {
            let fitted =
                FITTED.iter().map(|&(key, spread)| (range(key)[end] - self.declared(key)) / spread);
            DVector::from_iterator(COUNT, fitted.chain([[-5.0, 5.0][end]; 2]))
        })
    }

    /// The vehicle that is flown at `point`, and the wind.
    fn model(&self, point: &DVector<f64>) -> (Airframe, Vec3) {
        let mut airframe = self.flight.declared;
        for (&(key, spread), distance) in FITTED.iter().zip(point) {
            set_within_range(&mut airframe, key, self.declared(key) + spread * distance);
        }
        (airframe, Vec3::new(point[COUNT - 2], point[COUNT - 1], 0.0) * WIND)
    }

    /// That vehicle as a pilot meets it.
    fn airframe(&self, point: &DVector<f64>) -> Airframe {
        let (mut airframe, most) = (self.model(point).0, self.flight.max_throttle);
        if self.flight.source == Source::Autopilot {
            let (model, curve) = (airframe, airframe.thrust_curve);
            let least_throttle = self.flight.declared.min_thrust / self.flight.declared.max_thrust;
            set_within_range(&mut airframe, "min_thrust", model.thrust_at(least_throttle));
            set_within_range(&mut airframe, "max_thrust", model.thrust_at(most));
            set_within_range(
                &mut airframe,
                "thrust_curve",
                curve * most / (1.0 - curve + curve * most),
            );
            set_within_range(
                &mut airframe,
                "command_latency",
                model.command_latency + UNLOGGED_LATENCY,
            );
        }
        airframe
    }

    /// The errors in tilt, in speed over the ground and in climb. Each is scaled so that the squares of
    /// those within one correlation time add up to their mean.
    fn errors(&self, point: &DVector<f64>) -> [Vec<f64>; 3] {
        let ((airframe, wind), mut all) = (self.model(point), [const { Vec::new() }; 3]);
        for manoeuvre in &self.manoeuvres {
            let [axes, velocities] = manoeuvre.errors(&manoeuvre.fly(self.flight, &airframe, wind));
            let [of_axis, of_velocity] = [&axes, &velocities]
                .map(|errors| (LENGTH / CORRELATION_TIME / errors.len() as f64).sqrt());
            all[0].extend(axes.iter().flat_map(|error| [error.x * of_axis, error.y * of_axis]));
            all[1].extend(
                velocities.iter().flat_map(|error| [error.x * of_velocity, error.y * of_velocity]),
            );
            all[2].extend(velocities.iter().map(|error| error.z * of_velocity));
        }
        all
    }

    /// The root mean square of each kind of error, along one axis.
    fn spreads(&self, point: &DVector<f64>) -> [f64; 3] {
        let (errors, independent) =
            (self.errors(point), self.manoeuvres.len() as f64 * LENGTH / CORRELATION_TIME);
        let squares = |kind: usize| errors[kind].iter().map(|error| error * error).sum::<f64>();
        [(0, 2.0), (1, 2.0), (2, 1.0)]
            .map(|(kind, axes)| (squares(kind) / (axes * independent)).sqrt())
    }

    /// The best point near `start`, with each kind of error weighed by how large it is there.
    fn solve(&self, start: DVector<f64>) -> Solution {
        let (spreads, [low, high]) = (self.spreads(&start), self.bounds());
        let residuals = |point: &DVector<f64>| {
            let weigh = |(kind, errors): (usize, Vec<f64>)| {
                errors.into_iter().map(move |error| error / spreads[kind].max(MIN_ERRORS[kind]))
            };
            let hover = self
                .flight
                .hover_throttle
                .map(|hover| (self.model(point).0.hover_throttle() - hover) / HOVER_ERROR);
            let errors = self.errors(point).into_iter().enumerate().flat_map(weigh);
            DVector::from_vec(errors.chain(hover).chain(point.iter().copied()).collect())
        };
        minimise(residuals, start, [&low, &high])
    }

    /// `measure` at the solution, with its 95% interval.
    fn estimate(&self, solution: &Solution, measure: impl Fn(&Airframe) -> f64) -> Estimate {
        let at = |place: usize, nudge: f64| {
            let mut point = solution.point.clone();
            point[place] += nudge;
            measure(&self.airframe(&point))
        };
        // At a bound only one side moves, so the steeper side is taken.
        let (value, nudge) = (at(0, 0.0), 10.0 * NUDGE);
        let slope = |place, _| {
            let [up, down] = [nudge, -nudge].map(|nudge| (at(place, nudge) - value) / nudge);
            if up.abs() > down.abs() { up } else { down }
        };
        let gradient = DVector::from_fn(COUNT, slope);
        let deviation = gradient.dot(&(&solution.covariance * &gradient)).max(0.0).sqrt();
        Estimate {
            value,
            interval: [value - 1.96 * deviation, value + 1.96 * deviation],
            is_measured: deviation < 0.6 * gradient.norm(),
        }
    }
}

/// Fits the vehicle that flew `flight`.
pub fn identify(flight: &Flight) -> Result<Identified, Error> {
    let problem = Problem { flight, manoeuvres: Manoeuvre::find(flight) };
    let sharpest = problem.manoeuvres.iter().map(Manoeuvre::sharpest_turn).reduce(f64::max);
    let sharpest = sharpest
        .ok_or(Error::Lacks("second of flight that was logged without a gap"))?
        .to_degrees();
    if sharpest < MIN_TURN {
        return Err(Error::TooGentle(format!(
            "its tilt never changes by more than {sharpest:.0}° in a third of a second, and {MIN_TURN}° are needed"
        )));
    }
    // From no cost of torque, the search can settle on a bent thrust curve in its place.
    let start = |place, _| match FITTED.get(place) {
        Some(("torque_cost", _)) if flight.declared.torque_cost == 0.0 => 1.0,
        _ => 0.0,
    };
    // The second pass weighs the errors by what the first has left of them.
    let solution = problem.solve(problem.solve(DVector::from_fn(COUNT, start)).point);
    let [tilt_error, speed_error, _] = problem.spreads(&solution.point);
    if tilt_error.is_nan() || tilt_error.to_degrees() > WORST_TILT_ERROR {
        return Err(Error::NoFit(tilt_error.to_degrees()));
    }
    let sideways = problem.estimate(&solution, |airframe| airframe.time_to_move_sideways(DODGE));
    let [least, most] = sideways.interval;
    if !sideways.value.is_finite() || most > (1.0 + WIDEST_INTERVAL) * sideways.value {
        return Err(Error::TooGentle(format!(
            "its time to move {DODGE} m sideways could be anything from {least:.2} to {most:.2} s"
        )));
    }
    let burst = |each: &Manoeuvre| each.time_over(flight, NEARLY_FULL * flight.max_throttle);
    let lacks_full_throttle = flight.source == Source::Autopilot
        && problem.manoeuvres.iter().map(burst).sum::<f64>() < MIN_BURST;
    let fitted = FITTED.map(|(key, _)| {
        let (estimate, [least, most]) = (
            problem.estimate(&solution, |airframe| airframe.get(key).unwrap_or_default()),
            range(key),
        );
        let is_extrapolated = lacks_full_throttle && matches!(key, "max_thrust" | "thrust_curve");
        let interval = estimate.interval.map(|end| end.clamp(least, most));
        let is_measured = estimate.is_measured && !is_extrapolated;
        (key, Estimate { interval, is_measured, ..estimate })
    });
    let (model, wind) = problem.model(&solution.point);
    Ok(Identified {
        airframe: problem.airframe(&solution.point),
        fitted: fitted.into(),
        time_to_move: problem.estimate(&solution, |airframe| airframe.time_to_move(DODGE)),
        time_to_move_sideways: sideways,
        manoeuvres: problem.manoeuvres.len(),
        tilt_error: tilt_error.to_degrees(),
        speed_error,
        plot: plot::svg(
            problem
                .manoeuvres
                .iter()
                .map(|manoeuvre| (manoeuvre, manoeuvre.fly(flight, &model, wind))),
        ),
    })
}
