"""The pilot on its own, the route planner, and records."""

import json
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader

import jink

HERE = jink.Odometry(0.0, [0, 0, 1.5])
LENS = jink.Intrinsics.from_field_of_view(160, 120, 80)


def numbers(setpoint):
    return np.hstack(list(vars(setpoint).values())).tolist()


def test_a_pilot_waits_for_odometry_and_then_dodges():
    pilot = jink.Pilot()
    assert pilot.step(0.0) is None
    pilot.observe(HERE, jink.Objects(0.0, [jink.Detection([4, 0, 1.5], velocity=[-7, 0, 2.8])]))
    pilot.step(0.0)
    assert pilot.snapshot().action in {"dodging", "evading"}
    assert np.linalg.norm(pilot.position_setpoint.acceleration) > 1


def test_a_pilot_sets_off_for_a_new_goal():
    pilot = jink.Pilot({"task": {"goal": [5, 0, 1.5]}}, method="minco")
    pilot.observe(HERE)
    pilot.set_goal([0, -6, 1.5])
    pilot.step(0.0)
    assert np.linalg.norm(pilot.snapshot().plan[-1] - [0, -6, 1.5]) < 0.1


def test_a_depth_image_in_metres_is_mapped_where_its_camera_points():
    pilot = jink.Pilot({"pilot": {"sensing": "camera"}})
    depth = np.full((160, 120), 3.0, np.float32).T
    depth[:5] = np.nan
    to_the_left = jink.camera_mounting(yaw=np.pi / 2)
    for time in np.arange(0, 0.5, 0.05):
        frame = jink.Frame(time, LENS, depth, body_from_camera=to_the_left)
        pilot.observe(jink.Odometry(time, HERE.position), frame)
        pilot.step(time)
    assert len(pilot.points) > 50 and abs(pilot.points[:, 1] - 3).max() < 0.2


@pytest.mark.parametrize(
    ("make", "kind", "words"),
    [
        (lambda: [0, 0, 1], TypeError, "observes Odometry, .* not list"),
        (lambda: jink.Odometry(0, [1, 2]), ValueError, r"position must have the shape \(3,\)"),
        (lambda: jink.Odometry(0, [1, 2, 3], attitude=[0, 0, 0, 2]), ValueError, "quaternion"),
        (lambda: jink.Obstacles(0, np.zeros((3, 9))), ValueError, r"not \(3, 9\)"),
        (lambda: jink.LidarScan(0, np.zeros((9, 5))), ValueError, r"not \(9, 5\)"),
        (lambda: jink.Frame(0, LENS, np.ones((160, 120))), ValueError, r"\(120, 160\), as the"),
        (lambda: jink.Frame(0, LENS, np.ones((120, 160), int)), TypeError, "uint16"),
        (lambda: jink.ColourFrame(0, LENS, np.ones((120, 160, 3))), TypeError, "uint8"),
    ],
)
def test_a_bad_observation_is_named(make, kind, words):
    with pytest.raises(kind, match=words):
        jink.Pilot().observe(make())


def test_an_observation_that_makes_no_sense_is_ignored_with_a_warning():
    pilot = jink.Pilot()
    with pytest.warns(jink.JinkWarning):
        pilot.observe(jink.Odometry(0, [np.nan, 0, 1]))
    assert pilot.step(0) is None


@pytest.mark.parametrize("name", ["hallway", "hover"])
def test_a_pilot_that_is_fed_a_record_gives_its_setpoints(command, name):
    command("run", name, "--record=flight.mcap")
    steps = 0
    for item in jink.read_record("flight.mcap").inputs():
        match item:
            case jink.Start(settings):
                pilot = jink.Pilot(settings)
            case jink.Goal(position):
                pilot.set_goal(position)
            case jink.Step(time, setpoint):
                assert numbers(pilot.step(time)) == numbers(setpoint)
                steps += 1
            case observation:
                pilot.observe(observation)
    assert steps > 500


def test_the_images_and_scans_of_a_record_can_be_fed_to_a_pilot():
    wall = {"shape": "box", "position": [3.1, 0, 1.5], "size": [0.2, 4, 3]}
    tables = {"pilot": {"sensing": "camera"}, "camera": {"aligned": 0}, "lidar": {}}
    jink.run({**tables, "duration": 0.6, "obstacle": [wall]}, record="flight.mcap")
    start, *inputs = jink.read_record("flight.mcap").inputs()
    assert {jink.Frame, jink.ColourFrame, jink.LidarScan} <= set(map(type, inputs))
    for kind in jink.Frame, jink.LidarScan:
        pilot = jink.Pilot(start.settings)
        pilot.observe(*(own for own in inputs if type(own) in (jink.Odometry, kind)))
        assert np.median(pilot.points[pilot.points[:, 2] > 0.5, 0]) == pytest.approx(3, abs=0.15)


def test_a_planners_record_holds_its_flight():
    def straight(seen):
        return jink.PositionSetpoint(seen.goal)

    flight = jink.run("four-balls", planner=straight, record="flight.mcap")
    record = jink.read_record("flight.mcap")
    assert record.name == "Four balls at once, flown by straight"
    assert record.log[-1].message == flight.summary and "[vehicle]" in record.settings
    assert (record.position == flight.paths["vehicle"].position[::2][: len(record.time)]).all()
    with Path("flight.mcap").open("rb") as file:
        messages = make_reader(file).iter_messages(topics=["/snapshot"])
        theirs = [json.loads(message.data) for _, _, message in messages]
    assert [own.position.tolist() for own in record.snapshots] == [s["position"] for s in theirs]
    assert max(len(own.tracks) for own in record.snapshots) == 4


def test_closing_a_simulation_keeps_its_record_so_far():
    with jink.Simulation("hover", record="flight.mcap") as simulation:
        simulation.step(2)
        assert not Path("flight.mcap").exists()
    assert jink.read_record("flight.mcap").time[-1] == pytest.approx(1.99)


def test_a_record_never_replaces_its_scenario():
    Path("own.toml").write_text("format = 1")
    with pytest.raises(ValueError, match="this is an input"):
        jink.run("own.toml", record="own.toml")
    assert Path("own.toml").read_text() == "format = 1"


def test_a_record_that_is_cut_short_says_so_and_another_file_is_refused():
    jink.run("four-balls", record="flight.mcap")
    whole = Path("flight.mcap").read_bytes()
    Path("cut.mcap").write_bytes(whole[: len(whole) // 2])
    with pytest.warns(jink.JinkWarning, match="cut.mcap: the record is cut short"):
        assert 2 < jink.read_record("cut.mcap").time[-1] < 7
    Path("cat.mcap").write_text("meow")
    with pytest.raises(ValueError, match=r"cat\.mcap: this is not one of Jink's flight records"):
        jink.read_record("cat.mcap")


def test_routes_are_the_commands_and_keep_their_limits(command, checkout):
    cloud, queries = (checkout / "examples/planning" / own for own in ("poles.pcd", "queries.csv"))
    expected = command("plan", cloud, "--queries", queries, "--max-speed=4")
    planner = jink.RoutePlanner(cloud, max_speed=4)
    for query, wanted in zip(np.loadtxt(queries, delimiter=",", skiprows=1), expected, strict=True):
        trajectory = planner.plan(query[:3], query[3:])
        assert trajectory.duration == wanted["duration"]
        times = np.linspace(0, trajectory.duration, 2000)
        position, velocity, _ = trajectory.at(times)
        np.testing.assert_allclose(position[[0, -1]].ravel(), query, atol=1e-6)
        np.testing.assert_allclose(np.gradient(position, times, axis=0), velocity, atol=0.02)
        assert np.linalg.norm(velocity, axis=1).max() <= 4.01


def test_a_route_through_an_array_keeps_its_clearance_or_says_why_not():
    pole = np.linspace([5, 0, 0], [5, 0, 3], 40)
    cloud = np.vstack([pole, [[-1, -4, 0], [11, 4, 3], [np.nan, 0, 0]]])
    planner = jink.RoutePlanner(cloud * 1000, clearance=0.8, units="mm")
    trajectory = planner.plan([0, 0, 1], [10, 0, 1])
    position = trajectory.at(np.linspace(0, trajectory.duration, 500)).position
    assert 0.8 <= np.linalg.norm(position[:, None] - pole, axis=2).min() < 2
    assert trajectory.at(0).position.shape == (3,)
    with pytest.raises(jink.RouteError, match=r"the goal is 0\.30 m from an obstacle"):
        planner.plan([0, 0, 1], [5.3, 0, 1])
    with pytest.raises(ValueError, match="no points"):
        jink.RoutePlanner([])
    with pytest.raises(ValueError, match="`max_speed` must be"):
        jink.RoutePlanner(cloud, max_speed=-1)
