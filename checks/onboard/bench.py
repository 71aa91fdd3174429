"""The onboard program's benchmarks. They run in real time, so give them a quiet machine.

export JINK=target/release/jink JINK_ONBOARD=target/release/jink-onboard
python checks/onboard/bench.py attacks | latency | soak
"""

import argparse
import contextlib
import math
import random
import socket
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path
from typing import Any

from programs import LENIENT, Program, Sitl, bind

FOREST = """
[[obstacle]]
shape = "forest"
position = [10.0, 0.0, 0.0]
size = [40.0, 40.0]
density = 0.0625
radius = 0.3
height = 4.0
"""
HALLWAY = "".join(
    f'[[obstacle]]\nshape = "box"\nposition = [9.0, {side}, 1.5]\nsize = [24.0, 0.2, 3.0]\n'
    for side in (-2.0, 2.0)
)


def scenario(seed: int, task: str, detector: str, duration: float = 20) -> str:
    pilot = f'pilot = {{ sensing = "camera", detector = "{detector}" }}'
    return f"format = 1\nseed = {seed}\nduration = {duration}\ntask = {{ {task} }}\n{pilot}\n"


def ball(dice: random.Random, at: float, speed: float) -> str:
    """As in the suite `balls-camera`: led, from 5 m, within 20° of the way ahead."""
    bearing, below = math.radians(dice.uniform(-20, 20)), dice.uniform(0, 0.5)
    level = math.sqrt(25 - below**2)
    offset = [level * math.cos(bearing), level * math.sin(bearing), -below]
    return f'[[ball]]\nat = {at}\noffset = {offset}\naim = "lead"\nspeed = {speed}\n'


def attack(seed: int) -> str:
    dice = random.Random(seed)
    return scenario(seed, "goal = [10.0, 0.0, 1.5]", "yolo") + ball(
        dice, dice.uniform(2, 3), (6, 9)[seed % 2]
    )


def fly(folder: Path, text: str, *arguments: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The simulator's result, and the onboard program's."""
    with Sitl(folder, text) as sitl, sitl.onboard("--arm", *arguments) as onboard:
        score = sitl.result
        onboard.process.terminate()
        onboard.finish()
        return score, onboard.result


def attacks(folder: Path, seeds: range) -> None:
    wins = [0, 0, 0]
    for seed in seeds:
        results = [fly(folder, attack(seed))[0]]
        for method in ("jink", "none"):
            with Program("JINK", folder, "run", "scenario.toml", "--method", method) as run:
                results.append(run.result)
        wins = [
            count + (result["outcome"] == "success")
            for count, result in zip(wins, results, strict=True)
        ]
        print(
            seed,
            *(f"{result['outcome']:10} {result['min_distance']:.2f} m  " for result in results),
            flush=True,
        )
    print(f"of {len(seeds)}: two processes {wins[0]}, in process {wins[1]}, not dodging {wins[2]}")


def count_bits(ground: socket.socket, seconds: Counter[int]) -> None:
    """Adds up each second's datagrams, with their IP and UDP headers, until they stop."""
    ground.settimeout(5)
    with contextlib.suppress(TimeoutError):
        while datagram := ground.recv(65536):
            seconds[int(time.monotonic())] += 8 * (len(datagram) + 28)


def latency(folder: Path, seeds: range) -> None:
    for place, world in [("forest", FOREST), ("hallway", HALLWAY)]:
        for detector in ("cloud", "colour", "yolo"):
            text = (
                scenario(seeds[0], "goals = [[18.0, 0.0, 1.5], [0.0, 0.0, 1.5]]", detector, 40)
                + world
            )
            # The point cloud cannot see a tennis ball, and a hit would end the flight.
            text += "".join(ball(random.Random(at), at, 6) for at in (2, 5) if detector != "cloud")
            text += "[[walker]]\npath = [[17.0, -1.2], [3.0, -1.2]]\nspeed = 1.0\n"
            seconds: Counter[int] = Counter()
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as ground:
                address = bind(ground)
                counter = threading.Thread(target=count_bits, args=(ground, seconds))
                counter.start()
                score, summary = fly(folder, text, "--ground", address)
                counter.join()
            print(
                place,
                detector,
                score["outcome"],
                summary["latency_ms"],
                summary["setpoint_gap_ms"],
                summary["peak_memory_mb"],
                "MB;",
                f"to the ground {seconds.total() / len(seconds) / 1e6:.2f} Mbit/s,",
                f"{max(seconds.values()) / 1e6:.2f} in the busiest second",
                flush=True,
            )


def soak(folder: Path, seeds: range, minutes: float) -> None:
    goals = [[18.0, 0.0, 1.5], [18.0, 9.0, 2.0], [0.0, 0.0, 1.5]] * 200
    text = scenario(seeds[0], f"goals = {goals}", "yolo", 3600) + FOREST
    text += "".join(ball(random.Random(at), at, 6) for at in range(3, 3600, 10))
    # A machine that stalls should not end the flight.
    (folder / "jink.toml").write_text(f"format = 1\ntask.goals = {goals}\n{LENIENT}")
    with (
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as ground,
        Sitl(folder, text) as sitl,
        sitl.onboard("jink.toml", "--arm", "--ground", bind(ground)) as onboard,
    ):
        for minute in range(1, round(minutes) + 1):
            time.sleep(60)
            status = Path(f"/proc/{onboard.process.pid}/status").read_text()
            print(
                minute,
                "min:",
                int(status.split("VmRSS:")[1].split()[0]) * 1024 // 100_000 / 10,
                "MB;",
                onboard.events[-1],
                flush=True,
            )
        onboard.process.terminate()
        onboard.finish()
        print(onboard.result, [line for line in onboard.lines if line.get("is_warning")], sep="\n")
        print((folder / onboard.result["record"]).stat().st_size // 1_000_000, "MB of record")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["attacks", "latency", "soak"])
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--minutes", type=float, default=30)
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.trials)
    with tempfile.TemporaryDirectory() as folder:
        if options.what == "soak":
            soak(Path(folder), seeds, options.minutes)
        else:
            {"attacks": attacks, "latency": latency}[options.what](Path(folder), seeds)


if __name__ == "__main__":
    main()
