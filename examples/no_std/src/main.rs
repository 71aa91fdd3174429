//! Plans a dodge with no standard library. `cargo run` runs it on Linux, over the C library.

#![no_std]
#![no_main]

use jink_core::{Action, Detection, Observation, Odometry, Pilot, PilotConfig, Vec3};
use libc_print::std_name::{eprintln, println};

#[global_allocator]
static HEAP: libc_alloc::LibcAlloc = libc_alloc::LibcAlloc;

#[link(name = "c")]
unsafe extern "C" {
    safe fn abort() -> !;
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    eprintln!("{info}");
    abort()
}

// Linux's prebuilt `alloc` names these two, though nothing here unwinds. A bare-metal target's does not.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}

#[unsafe(no_mangle)]
extern "C" fn _Unwind_Resume() -> ! {
    abort()
}

#[unsafe(no_mangle)]
extern "C" fn main() -> i32 {
    let mut pilot = Pilot::new(PilotConfig::default()).expect("the defaults are valid");
    pilot.observe(Observation::Odometry(Odometry::at_rest(0.0, Vec3::new(0.0, 0.0, 1.5))));

    let mut ball = Detection::sphere(Vec3::new(4.0, 0.0, 1.5), 0.0335);
    ball.velocity = Some(Vec3::new(-7.0, 0.0, 2.8));
    pilot.observe(Observation::Objects { time: 0.0, detections: &[ball] });

    let setpoint = pilot.step(0.0);
    println!("{}\nSend: {:.2?}", pilot.decision(), setpoint);
    i32::from(!matches!(pilot.decision().action, Action::Dodging | Action::Evading))
}
