"""`jink-onboard` among ROS 2 nodes that run on another implementation of DDS."""

import math
import signal
import threading
import time

import numpy as np
import pytest
from programs import wait_until
from pymavlink.quaternion import QuaternionBase
from ros2_node import BEST_EFFORT, LATCHED, ROOT, isolated, seconds, xyz
from ros2_vehicle import CAMERA, COLOUR, DEPTH, OUTPUTS, PILLAR, PILLAR_RADIUS, Vehicle
from ruamel.yaml import YAML
from stand_ins import StandIn

FENCE = "geofence = { x = [-5, 7], y = [-3, 12], height = 5 }\n"
RELIABLE = "ros2.reliability = 'reliable'\n"


def said(onboard, words):
    return [event for event in onboard.events if words in event]


def fly(vehicle, onboard, *topics):
    vehicle.wait_for_subscriber("/odom", *topics)
    vehicle.run_until(lambda: vehicle.heard("/jink/setpoint") and said(onboard, "flying the task"))
    vehicle.run(1)


def mapped_pillar(vehicle):
    """How far each point of the last map that is clear of the ground is from the pillar."""
    cloud = vehicle.heard("/jink/map")[-1]
    assert [(field.name, field.offset) for field in cloud.fields] == [("x", 0), ("y", 4), ("z", 8)]
    points = np.frombuffer(bytes(cloud.data), "<f4").reshape(cloud.width, 3)
    return np.linalg.norm(points[points[:, 2] > 0.5, :2] - PILLAR, axis=1) - PILLAR_RADIUS


@pytest.mark.parametrize("aligned", [1, 0])
@isolated
def test_it_dodges_a_ball_with_no_mavlink_and_every_topic_is_decoded(tmp_path, aligned):
    vehicle = Vehicle(tmp_path)
    vehicle.frames[COLOUR] = "camera_optical" if aligned else "colour_optical"
    with vehicle.onboard(f"{FENCE}{RELIABLE}{CAMERA}camera.aligned = {aligned}") as onboard:
        fly(vehicle, onboard, DEPTH, COLOUR)
        # Goals are off, and it does not even listen for them.
        assert not vehicle.is_matched("/goal_pose")
        start, balls = vehicle.position, {}
        vehicle.throw([-0.3, 5, 0], flight_time=0.7)
        for _ in range(90):
            vehicle.step()
            balls[vehicle.time] = vehicle.ball[0].copy()
        vehicle.ball = None
        print("nearest", vehicle.nearest)
        assert min(math.dist(ball, start) for ball in balls.values()) < 0.1
        assert vehicle.nearest > 0.4
        vehicle.run_until(lambda: np.linalg.norm(vehicle.position - start) < 0.2, patience=10)
        vehicle.run_until(lambda: all(map(vehicle.heard, OUTPUTS)))
        assert not said(onboard, "holding")

        published = {
            writer.topic_name[2:]
            for writer in vehicle.publishers()
            if writer.topic_name.startswith("rt/")
        }
        assert published == OUTPUTS.keys() | vehicle.writers.keys()
        onboard.process.terminate()
        vehicle.is_following = False
        vehicle.run_until(lambda: onboard.process.poll() is not None)
        assert (onboard.finish(), onboard.result["reason"]) == (0, "stopped")

    setpoint = vehicle.heard("/jink/setpoint")[-1]
    assert (setpoint.header.frame_id, setpoint.joint_names) == ("odom", ["base_link"])
    errors = [
        np.linalg.norm(xyz(marker.pose.position) - ball)
        for markers in vehicle.heard("/jink/tracks")
        for marker in markers.markers
        for when, ball in balls.items()
        if marker.ns == "balls" and abs(seconds(marker.header) - when) < 1e-3
    ]
    assert len(errors) > 5
    assert np.median(errors) < 0.3
    assert len(mapped_pillar(vehicle)) > 20
    assert np.abs(mapped_pillar(vehicle)).max() < 0.3
    corners = np.array([xyz(point) for point in vehicle.heard("/jink/fence")[-1].markers[0].points])
    assert (len(corners), *corners.min(0), *corners.max(0)) == (24, -5, -3, 0, 7, 12, 5)
    world, body = [tf.transforms for tf in vehicle.heard("/tf") if len(tf.transforms) > 1][-1]
    frames = [(link.header.frame_id, link.child_frame_id) for link in (world, body)]
    assert frames == [("odom", "jink/world"), ("jink/world", "jink/body")]
    assert xyz(body.transform.translation) == pytest.approx(vehicle.position, abs=0.2)
    assert any(path.poses for path in vehicle.heard("/jink/path"))


@isolated
def test_by_lidar_it_flies_round_a_pillar_to_a_goal_and_refuses_those_that_are_unsafe(tmp_path):
    vehicle = Vehicle(tmp_path)
    vehicle.silent = {DEPTH, COLOUR}
    sensors = "camera.source = 'none'\nros2.lidar = '/points'\nros2.goal = '/goal_pose'\n"
    with vehicle.onboard(FENCE + RELIABLE + sensors, "--record=flight.mcap") as onboard:
        # This interrupts every thread that waits on a socket, as Ctrl-Z and `fg` do.
        vehicle.wait_for_subscriber("/points")
        for number in (signal.SIGSTOP, signal.SIGCONT):
            time.sleep(1)
            onboard.process.send_signal(number)
        onboard.wait_for("ROS 2 has been joined again")
        fly(vehicle, onboard, "/points", "/goal_pose")
        for frame, goal, cause in [
            ("jink/world", [6.5, 2, 0], "(6.50, 2.00, 1.50) is refused: it must be 1 m inside"),
            ("odom", [1, 2, 4.5], "(1.00, 2.00, 4.50) is refused: it must be 1 m inside"),
            ("odom", [1, 2, -1], "is refused: it must be 0.5 m above the ground"),
            ("odom", [math.nan, 2, 1], "is refused: its pose is not finite"),
            ("utm", [3, 2, 1], "is refused: it is in the frame `utm`, which tf does not link"),
        ]:
            vehicle.send_goal(frame, goal)
            vehicle.run_until(lambda cause=cause: said(onboard, cause))
        vehicle.run(0.5)
        assert np.abs(np.array(vehicle.track) - [1, 2, 1.5]).max() < 0.1

        # The estimate jumps. The goal stays where it truly was, and the setpoints follow the jump.
        vehicle.odometry_shift = np.array([3.0, 0, 0])
        vehicle.run_until(lambda: len(said(onboard, "flying the task")) == 2)
        vehicle.send_goal("map", [6, -9, 0])
        vehicle.run_until(lambda: said(onboard, "reached goal 1 of 1"))
        assert vehicle.position == pytest.approx([1, 9, 1.5], abs=0.3)
        clearance = np.linalg.norm(np.array(vehicle.track)[:, :2] - PILLAR, axis=1) - PILLAR_RADIUS
        assert clearance.min() > 0.3
        ends = [path.poses[-1].pose.position for path in vehicle.heard("/jink/path") if path.poses]
        assert min(math.dist(xyz(end), [1, 9, 1.5]) for end in ends) < 0.1
        assert np.abs(mapped_pillar(vehicle)).max() < 0.3

        # With no odometry it brakes, gives up, and does not take the vehicle back.
        vehicle.silent.add("/odom")
        vehicle.is_following = False
        vehicle.run_until(lambda: said(onboard, "no longer in control: no fresh odometry"))
        assert said(onboard, "/odom: it has a publisher, but no message is arriving")
        vehicle.silent.remove("/odom")
        vehicle.run(2)
        brake = vehicle.heard("/jink/setpoint")[-1].points[0]
        assert (brake.transforms, xyz(brake.velocities[0].linear)) == ([], [0, 0, 0])


@isolated
def test_a_missing_topic_a_wrong_frame_a_wrong_type_and_a_mismatched_qos_are_each_named(tmp_path):
    vehicle = Vehicle(tmp_path, qos={"/odom": BEST_EFFORT})
    vehicle.frames = {DEPTH: "d435_optical", COLOUR: "camera_link"}
    vehicle.subscribe("/jink/map", OUTPUTS["/jink/map"], LATCHED)
    topics = "ros2.lidar = '/livox/lidar'\nros2.goal = '/points'\n"
    expected = {
        "/livox/lidar": "nobody publishes this topic in domain 0 on localhost, and these have its"
        " type: /points",
        DEPTH: "it is in the frame `d435_optical`, which tf does not link to `base_link`",
        COLOUR: "it is in the frame `camera_link`, whose z is up; an image needs an optical frame",
        "/odom": "its QoS does not match: the publisher is best effort, and the subscriber asks",
        "/jink/map": "a subscriber's QoS does not match: the publisher is volatile",
        "/points": "it is published as sensor_msgs/msg/PointCloud2, and must be geometry_msgs/",
    }
    with vehicle.onboard(RELIABLE + CAMERA + topics) as onboard:
        vehicle.wait_for_subscriber(DEPTH, COLOUR)
        for topic, words in expected.items():
            vehicle.run_until(lambda text=f"{topic}: {words}": said(onboard, text))
        vehicle.frames[DEPTH] = "camera_optical"
        vehicle.frames[COLOUR] = "colour_optical"
        vehicle.run_until(lambda: said(onboard, f"{COLOUR}: its frame or its size is not that of"))
        vehicle.frames[COLOUR] = "camera_optical"
        vehicle.run_until(lambda: said(onboard, f"{COLOUR}: messages are coming"))
        assert not vehicle.heard("/jink/setpoint")


@isolated
def test_check_lists_the_topics_and_says_what_to_change(tmp_path):
    vehicle = Vehicle(tmp_path, qos={DEPTH: BEST_EFFORT})
    vehicle.child_frame = "imu"
    with vehicle.onboard(CAMERA, command=["check"]) as check:
        vehicle.wait_for_subscriber("/odom", DEPTH, COLOUR)
        vehicle.run_until(lambda: check.process.poll() is not None)
        assert check.finish() == 1
    inputs = check.result["inputs"]
    assert "is `imu`, which tf does not link to `base_link`" in inputs["/odom"]["advice"]
    assert inputs[DEPTH]["advice"] is None
    assert inputs[DEPTH]["rate"] > 0
    assert ("heartbeat" in inputs, check.result["parameters"]) == (False, {})


@isolated
def test_odometry_is_passed_on_to_px4_for_as_long_as_it_is_armed(tmp_path):
    vehicle, clock_error = Vehicle(tmp_path), [5.0]
    # It faces north and leans to its right. It goes north, east and up at 2, 1 and 0.5 m/s.
    vehicle.velocity, vehicle.rates = np.array([1, 2, 0.5]), np.array([0.1, 0.2, 0.3])
    vehicle.thrust = np.array([math.sin(0.3), 0, math.cos(0.3)])
    covariance = list(np.diag([0.01, 0.02, 0.03, 0, 0, 0.06]).flat)

    def estimate():
        while True:
            vehicle.send_odometry(time.time() - clock_error[0], covariance)
            time.sleep(0.005)

    threading.Thread(target=estimate, daemon=True).start()
    configuration = "ros2 = { odometry = '/odom', forward_odometry = true }\n"
    with (
        StandIn(tmp_path) as px4,
        px4.onboard(f"{configuration}pilot.detector = 'cloud'") as onboard,
    ):
        onboard.wait_for("s behind this computer's clock")
        assert not px4.of("ODOMETRY")
        clock_error[0] = 0.25
        sent = px4.next("ODOMETRY", 30)
        first = sent[0]
        assert (first.frame_id, first.child_frame_id, first.estimator_type) == (20, 12, 3)
        assert (first.x, first.y, first.z) == (2, 1, -1.5)
        attitude = QuaternionBase(first.q)
        assert attitude.euler == pytest.approx([0.3, 0, 0], abs=1e-5)
        velocity = attitude.dcm @ [first.vx, first.vy, first.vz]
        assert velocity == pytest.approx([2, 1, -0.5], abs=1e-5)
        rates = (first.rollspeed, first.pitchspeed, first.yawspeed)
        assert rates == pytest.approx([0.1, -0.2, -0.3])
        variances = [first.pose_covariance[place] for place in (0, 6, 11, 15, 20)]
        assert variances == pytest.approx([0.02, 0.01, 0.03, math.nan, 0.06], nan_ok=True)
        assert np.diff([message.time_usec for message in sent]).min() > 18_900
        # The pose stands still, whatever the twist says.
        onboard.wait_for("the odometry's twist disagrees with its pose")

        # PX4's request is answered on the clock of the stamps, which keep their age.
        px4.extra.append(lambda own: own.mav.timesync_send(0, 77))
        answer = wait_until(lambda: next((m for m in px4.of("TIMESYNC") if m.ts1 == 77), None))
        before = px4.heard[: next(at for at, m in enumerate(px4.heard) if m is answer)]
        newest = max(m.time_usec for m in before if m.get_type() == "ODOMETRY")
        assert 0.25 < answer.tc1 / 1e9 - newest / 1e6 < 10

        vehicle.velocity = np.zeros(3)
        counter = px4.next("ODOMETRY", 10)[-1].reset_counter
        vehicle.odometry_shift = np.array([0, 3.0, 0])
        jumped = wait_until(lambda: next((m for m in px4.of("ODOMETRY") if m.x == 5), None))
        assert jumped.reset_counter == counter + 1

        px4.engage(onboard)
        assert (
            wait_until(lambda: vehicle.heard("/jink/setpoint"))[-1].header.frame_id == "jink/world"
        )
        onboard.process.terminate()
        onboard.wait_for("ends only once the vehicle is disarmed")
        px4.next("ODOMETRY", 20)
        px4.is_armed = False
        assert onboard.finish() == 0


def test_the_rviz_layout_shows_what_is_published():
    layout = YAML(typ="safe").load(ROOT / "onboard/jink.rviz")
    manager = layout["Visualization Manager"]
    shown = {
        display["Topic"]["Value"]: display["Class"].split("/")[1]
        for display in manager["Displays"]
        if "Topic" in display
    }
    views = OUTPUTS.keys() - {"/tf", "/jink/setpoint"}
    assert shown == {topic: OUTPUTS[topic].split("/")[2] for topic in views}
    assert manager["Global Options"]["Fixed Frame"] == "jink/world"
