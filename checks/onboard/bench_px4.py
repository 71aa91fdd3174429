"""Measurements on real PX4 that need no camera, and the reading of its log. They are in lockstep.

export JINK=target/release/jink JINK_PX4=PX4-Autopilot/build/px4_sitl_default
python checks/onboard/bench_px4.py identify | setpoints | delay FLIGHT.ulg...
"""

import argparse
import contextlib
import math
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from companion import Companion, Vector
from programs import PX4, Program, Sitl
from pyulog import ULog

G = 9.81


class Vehicle(NamedTuple):
    table: str
    arguments: str
    thrust: float
    tilt: float


SIH = Vehicle("preset = 'px4-sih'", "--physics=sih", 20, 45)
VEHICLES = {
    "stock SIH": SIH,
    "SIH, half the inertia and 30% more thrust": SIH._replace(
        arguments="--physics=sih --param=SIH_IXX=0.0125 --param=SIH_IYY=0.0125"
        " --param=SIH_T_MAX=6.5 --param=MPC_THR_HOVER=0.38",
        thrust=26,
    ),
    "q250": Vehicle("preset = 'q250'", "", 30.7, 70),
    "2 kg, 0.04 kg m²": Vehicle(
        "preset = 'px4-default', max_thrust = 17, rate_lag = 0.06",
        "--mass=2 --inertia=0.04 --arm-length=0.25",
        17,
        45,
    ),
}


@contextlib.contextmanager
def hovering(folder: Path, vehicle: Vehicle, *arguments: str) -> Iterator[tuple[Companion, Vector]]:
    """PX4, and where it hovers. The truth goes to `trace.csv`."""
    scenario = f"format = 1\npilot.sensing = 'camera'\nvehicle = {{ {vehicle.table} }}\n"
    common = ["--px4", Path(PX4).resolve(), "--lockstep", "--trace=trace.csv"]
    with (
        Sitl(folder, scenario, *common, *vehicle.arguments.split(), *arguments) as sitl,
        contextlib.closing(Companion(sitl.camera)) as link,
    ):
        place = link.take_off()
        link.wait(3)
        yield link, place
        sitl.process.terminate()
        sitl.finish()


def push(link: Companion, acceleration: Vector, seconds: float) -> None:
    """As Jink dodges: the place and the velocity are the vehicle's own, so only this acts."""
    link.stream = lambda: link.send_target(link.position, link.velocity, acceleration)
    link.stream()
    link.wait(seconds)


def dash(link: Companion, vehicle: Vehicle, side: float, seconds: float) -> None:
    """To the east or the west, with all the tilt and all the thrust."""
    tilt = math.radians(vehicle.tilt)
    push(link, (0, side * 1.3 * G * math.tan(tilt), G - vehicle.thrust * math.cos(tilt)), seconds)


def path_from(folder: Path, start: float) -> np.typing.NDArray[np.float64]:
    """The true times and places from `start` on, less those then and less the drift then."""
    rows = np.loadtxt(folder / "trace.csv", delimiter=",", skiprows=1, usecols=(0, 2, 3, 4))
    first = int(np.searchsorted(rows[:, 0], start))
    path: np.typing.NDArray[np.float64] = rows[first:] - rows[first]
    drift = (rows[first] - rows[first - 10])[1:] / (rows[first, 0] - rows[first - 10, 0])
    path[:, 1:] -= np.outer(np.minimum(path[:, 0], 1), drift)
    return path


def time_to_move(folder: Path, start: float) -> float:
    path = path_from(folder, start)
    return float(path[np.argmax(np.hypot(path[:, 1], path[:, 2]) >= 0.4), 0])


def settle(link: Companion, place: Vector) -> None:
    link.hold(place)
    link.wait(6)


def measure_sideways(folder: Path, vehicle: Vehicle) -> float:
    starts = []
    with hovering(folder, vehicle) as (link, place):
        for side in (1, -1, 1, -1):
            starts.append(link.time)
            dash(link, vehicle, side, 0.6)
            settle(link, place)
    return statistics.median(time_to_move(folder, start) for start in starts)


def identify(folder: Path) -> None:
    """One flight has the steps that `jink identify` asks for. Another is timed."""
    for name, vehicle in VEHICLES.items():
        (folder / "steps.ulg").unlink(missing_ok=True)
        logging = ["--px4-log=steps.ulg", "--param=SDLOG_PROFILE=17"]
        with hovering(folder, vehicle, *logging) as (link, place):
            for bearing in np.radians([0, 90, 180, 270, 60, 240]):
                for size in (G, -G):
                    push(link, (size * math.cos(bearing), size * math.sin(bearing), 0), 0.5)
                settle(link, place)
            for north, east in ((0, 0), (G, 0), (-G / 2, G)):
                slant = math.hypot(north, east, G) / G
                push(link, (north, east, G - 1.05 * vehicle.thrust / slant), 0.5)
                settle(link, place)
        with Program("JINK", folder, "identify", "steps.ulg") as program:
            fit = program.result
        found, measured = fit["time_to_move_sideways"]["value"], measure_sideways(folder, vehicle)
        print(f"{name}: {found:.3f} s, measured {measured:.3f} s, {found / measured - 1:+.1%}")
        print(" ", fit["vehicle"], flush=True)


def setpoints(folder: Path) -> None:
    """A dodge on each kind of setpoint, and the same with the link lost 0.3 s into it."""
    for kind in ("position", "position, then attitude", "attitude"):
        times, runs = [], []
        for pause in (0, 0.12, 0.24, 0.36):
            parameters = ["--param=COM_OF_LOSS_T=0.5", "--param=COM_OBL_RC_ACT=5"]
            with hovering(folder, SIH, *parameters) as (link, _):
                if kind == "attitude":
                    link.stream = lambda: link.send_roll(0, 0.49)
                link.wait(0.6 + pause)
                start = link.time
                if kind == "position":
                    dash(link, SIH, 1, 0.3)
                else:
                    link.stream = lambda: link.send_roll(45, 1)
                    link.stream()
                    link.wait(0.3)
                link.stream = None
                link.wait(8)
            times.append(time_to_move(folder, start))
            runs.append(np.linalg.norm(path_from(folder, start)[:, 1:], axis=1).max())
        print(f"{kind}: {min(times):.3f} to {max(times):.3f} s;", end=" ")
        print(f"it runs on for {min(runs):.1f} to {max(runs):.1f} m", flush=True)


def longest_delay(log: Path) -> float:
    """The longest that PX4's position controller flew on a setpoint after a newer one had come, s.

    It is infinite if that controller was ever off in Offboard, as under an attitude setpoint.
    """
    topics = {topic.name: topic.data for topic in ULog(str(log)).data_list}
    modes, sent = topics["vehicle_control_mode"], topics["trajectory_setpoint"]
    flown = topics["vehicle_local_position_setpoint"]
    is_offboard = modes["flag_control_offboard_enabled"] & modes["flag_armed"] == 1
    if not modes["flag_control_position_enabled"][is_offboard].all():
        return math.inf
    places = np.stack([sent[f"position[{axis}]"] for axis in range(3)], axis=1)
    stamps, delays = sent["timestamp"].astype(np.int64), []
    for row, time in enumerate(flown["timestamp"].astype(np.int64)):
        place = [flown[axis][row] for axis in "xyz"]
        if is_offboard[np.searchsorted(modes["timestamp"], time) - 1] and np.isfinite(place).all():
            # It acts until the controller's next cycle.
            until = int(flown["timestamp"][min(row + 1, len(flown["timestamp"]) - 1)])
            (matches,) = np.nonzero((places == place).all(axis=1) & (stamps <= time))
            if len(matches) and matches[-1] + 1 < len(stamps):
                delays.append((until - stamps[matches[-1] + 1]) / 1e6)
    if len(delays) < 100:
        raise ValueError(f"{log}: it holds next to no Offboard flight")
    return float(max(delays))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["identify", "setpoints", "delay"])
    parser.add_argument("logs", nargs="*", type=Path, help="from `jink sitl --px4-log`")
    options = parser.parse_args()
    if options.what == "delay":
        for log in options.logs:
            print(f"{log}: {1e3 * longest_delay(log):.0f} ms")
    elif not PX4:
        parser.error("JINK_PX4 names no SITL build of PX4")
    else:
        with tempfile.TemporaryDirectory() as folder:
            {"identify": identify, "setpoints": setpoints}[options.what](Path(folder))


if __name__ == "__main__":
    main()
