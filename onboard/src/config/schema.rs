//! Writes the JSON Schema of a configuration, and holds it to the reader.

#[path = "../../../sim/tests/schema/parts.rs"]
mod parts;

use super::Config;
use super::settings::{CameraSettings, FrameSettings, MaskSettings, Ros2Settings, ServoSettings};
use jink_core::{SafetySettings, Settings};
use jink_inference::Runtime;
use parts::{ANYWHERE, named, number, numbers, of, plain, points, table, words};
use serde_json::{Value, json};
use std::path::Path;

fn schema() -> Value {
    let link = json!({
        "mavlink": plain("string", "udpin, udpout, tcpin or tcpout with :HOST:PORT, serial:DEVICE:BAUD, or none."),
        "system": { "type": "integer", "minimum": 1, "maximum": 255, "description": "PX4's MAV_SYS_ID." },
        "ground": plain("string", "HOST:PORT of a dashboard's server."),
    });
    let record = json!({
        "folder": plain("string", "Each run writes the next flight-N.mcap here."),
        "images": plain("boolean", "Whether the record holds the camera's images."),
    });
    let camera = json!({
        "source": plain("string", "realsense, realsense:SERIAL, sim, sim:HOST:PORT, ros2:DEPTH,COLOUR, none, or a .bag."),
        "runtime": named(Runtime::NAMED, "What runs the network."),
    });
    let rotors = json!({ "rotors": points(3, "The hubs that the camera can see, as forward, left and up.") });
    let anchor = json!({ "anchor": words(&["start", "nose", "local"], "How it is laid over the autopilot's.") });
    let fence = json!({
        "x": numbers(2, ANYWHERE, "The least and the greatest, m."),
        "y": numbers(2, ANYWHERE, "The least and the greatest, m."),
        "height": number([0.0, 1e4], "m."),
    });
    let ros2 = json!({
        "domain": { "type": "integer", "minimum": 0, "maximum": super::ros2::MAX_DOMAIN, "description": "By default, ROS_DOMAIN_ID or 0." },
        "network": plain("string", "Where it looks for other nodes: localhost, all, or one of this computer's IPv4 addresses."),
        "namespace": plain("string", "What the names of its own topics and frames start with."),
        "use_sim_time": plain("boolean", "Whether it goes by /clock."),
        "reliability": words(&["best_effort", "reliable"], "What it asks of the sensors' publishers."),
        "body_frame": plain("string", "The tf frame at the vehicle's centre, with x forward and z up."),
        "odometry": plain("string", "A topic of nav_msgs/Odometry."),
        "forward_odometry": plain("boolean", "Whether that is passed on to PX4."),
        "lidar": plain("string", "A topic of sensor_msgs/PointCloud2 from a 360° lidar."),
        "goal": plain("string", "A topic of geometry_msgs/PoseStamped. Without it, no goal is taken from the network."),
    });
    let keys = json!({
        "name": plain("string", "Names the vehicle in its records and to the ground."),
        "duration": number([0.001, 86400.0], "The task ends after this long, s."),
        "finish": words(&["land", "stay"], "What it does then, or at the last goal."),
        "link": table("The autopilot and the ground.", link, &[]),
        "ros2": table("The ROS 2 network.", ros2, Ros2Settings::ALL),
        "record": table("The flight record.", record, &[]),
        "camera": parts::one_or_more(table("How the camera is run, and where it is mounted.", camera, CameraSettings::ALL)),
        "mask": table("What the camera sees of the vehicle itself.", rotors, MaskSettings::ALL),
        "servo": of::<ServoSettings>("The servo that turns the camera."),
        "frame": table("Where the world frame is.", anchor, FrameSettings::ALL),
        "geofence": table("The box that the vehicle stays in.", fence, &[]),
        "safety": of::<SafetySettings>("When it holds, and when it lands."),
    });
    parts::file("Jink onboard configuration", keys)
}

#[test]
fn the_published_schema_is_current() {
    parts::assert_published(&schema(), "onboard");
}

#[test]
fn the_schema_has_the_readers_keys_words_and_ranges() {
    let refusal = |keys: &str| {
        let read = Config::parse(&format!("format = 1\n{keys}"), Path::new(""));
        read.err().map(|error| error.to_string()).unwrap_or_default()
    };
    parts::assert_agrees(&schema(), &refusal, |_| &[""], "");
}
