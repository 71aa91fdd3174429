//! Every method flies random scenarios, and may not panic, hang or ask the impossible of its vehicle.
//!
//! `JINK_SCENARIOS=10000` flies that many, and `JINK_SCENARIOS=17..18` just one.

mod draw;

use jink_core::{Airframe, GRAVITY, Setpoint, Vec3};
use jink_inference::{Options, Runtime, Yopo};
use jink_sim::{NoFiles, PilotEvent, Scenario, Simulation};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::thread;

const USUAL_COUNT: u64 = 60;
/// Limits hold to this share, which leaves room for rounding.
const SLACK: f64 = 1.001;

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("JINK_SCENARIOS") else { return 0..USUAL_COUNT };
    let (first, end) = text.split_once("..").unwrap_or(("0", &text));
    first.parse().unwrap()..end.parse().unwrap()
}

/// The first limit that `setpoint` breaks.
fn fault(setpoint: Setpoint, airframe: &Airframe) -> Option<&'static str> {
    let (axis, thrust, velocity, rest) = match setpoint {
        Setpoint::Position { position, velocity, acceleration, yaw } => {
            // PX4 sets its tilt as if there were no vertical acceleration, less a fifth of the present one.
            let damping = 0.2 * airframe.max_thrust * libm::sin(airframe.max_tilt.to_radians());
            let axis = Vec3::new((acceleration.xy().norm() - damping).max(0.0), 0.0, -GRAVITY.z);
            (axis, acceleration.z - GRAVITY.z, velocity, (position + acceleration).sum() + yaw)
        }
        Setpoint::Attitude { world_from_body, thrust } => {
            (world_from_body * Vec3::z(), thrust, Vec3::zeros(), world_from_body.coords.sum())
        }
        _ => return Some("kind"),
    };
    let tilt = libm::atan2(axis.xy().norm(), axis.z).to_degrees();
    let limits = [
        ("finite", (axis.sum() + thrust + velocity.sum() + rest).is_finite()),
        ("max_thrust", thrust <= airframe.max_thrust * SLACK),
        ("min_thrust", thrust + 1e-9 >= airframe.min_thrust),
        ("max_tilt", tilt <= airframe.max_tilt * SLACK),
        ("max_speed", velocity.xy().norm() <= airframe.max_speed * SLACK),
        ("max_climb", velocity.z <= airframe.max_climb * SLACK),
        ("max_descent", -velocity.z <= airframe.max_descent * SLACK),
    ];
    limits.into_iter().find(|(_, holds)| !holds).map(|(name, _)| name)
}

/// Flies to the end, and gives the first fault.
fn fly(scenario: &Scenario) -> Option<String> {
    let mut simulation = Simulation::new(scenario).unwrap();
    if let Some(kind) = scenario.pilot.policy() {
        let mut options = Options::default();
        options.runtime = Some(Runtime::Rust);
        simulation = simulation.with_policy(Box::new(Yopo::shipped(kind, &options).unwrap()));
    }
    let mut first = None;
    while !simulation.is_over() {
        simulation.step_observed(&mut |event| {
            if let (PilotEvent::Step(time, Some(setpoint), _), None) = (event, &first) {
                first = fault(setpoint, &scenario.pilot.airframe)
                    .map(|limit| format!("breaks `{limit}` at {time} s: {setpoint:.3?}"));
            }
        });
    }
    first
}

/// The result of each method that fits. A scenario that the reader refuses has none.
fn flights(seed: u64) -> Vec<Option<String>> {
    let Ok(mut scenario) = Scenario::parse(&draw::scenario(seed), &NoFiles) else {
        return Vec::new();
    };
    let flight = |method: &jink_core::MethodInfo| {
        scenario.pilot.method = method.name.into();
        scenario.pilot.validate().ok()?;

        let fault =
            catch_unwind(AssertUnwindSafe(|| fly(&scenario))).unwrap_or(Some("panics".into()));
        Some(fault.map(|fault| format!("seed {seed}: {} {fault}", method.name)))
    };
    jink_core::methods().iter().filter_map(flight).collect()
}

#[test]
fn no_method_panics_or_breaks_a_limit() {
    let left = Mutex::new(seeds());
    let work =
        || std::iter::from_fn(|| left.lock().unwrap().next()).map(flights).collect::<Vec<_>>();
    let results: Vec<_> = thread::scope(|scope| {
        let cores = 0..thread::available_parallelism().unwrap().get();
        let workers: Vec<_> = cores.map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    let flown = results.iter().filter(|flights| !flights.is_empty()).count();
    println!("{flown} scenarios were flown, in {} flights", results.iter().flatten().count());
    let faults: Vec<String> = results.into_iter().flatten().flatten().collect();
    if let [seed] = seeds().take(2).collect::<Vec<_>>()[..] {
        println!("{}", draw::scenario(seed));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(flown * 2 > seeds().count(), "the reader refuses most of them");
}
