"""How time and memory grow when one part of a job is ten times its usual size.

python checks/growth.py target/release/jink
"""

import contextlib
import math
import os
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

GOTO = "format = 1\ntask.goal = [30, 0, 1.5]\n"
RUNS = 3

# Each writes its files to the present folder, and gives the command's arguments.
Job = Callable[[int], list[str]]


def scenario(text: str) -> list[str]:
    Path("s.toml").write_text(text)
    return ["run", "s.toml"]


def beside_the_way() -> tuple[float, float]:
    return random.uniform(-100, 100), random.choice([-1, 1]) * random.uniform(3, 100)


def obstacles(count: int) -> list[str]:
    places = (beside_the_way() for _ in range(count))
    return scenario(GOTO + "".join(f"[[obstacle]]\nposition = [{x}, {y}, 0]\n" for x, y in places))


def walkers(count: int) -> list[str]:
    places = (beside_the_way() for _ in range(count))
    tables = (f"[[walker]]\npath = [[{x}, {y}], [{x + 30}, {y}]]\n" for x, y in places)
    return scenario(GOTO + "pilot.sensing = 'positions'\n" + "".join(tables))


def balls(count: int) -> list[str]:
    table = "[[ball]]\nat = {}\nposition = [{}, {}, 1]\nvelocity = [3, 0, 6]\n"
    tables = (table.format(random.uniform(0, 10), *beside_the_way()) for _ in range(count))
    return scenario(GOTO + "".join(tables))


def seconds(count: int) -> list[str]:
    walker = "[[walker]]\npath = [[-6, 0.3], [6, 0.3]]\nrepeat = true\n"
    return [*scenario(f"format = 1\nduration = {count}\n{walker}"), "--trace", "t.csv"]


def route(points: int, queries: int) -> list[str]:
    poles = [(random.uniform(-18, 18), random.uniform(-14, 14)) for _ in range(60)]
    with Path("c.pcd").open("w") as file:
        file.write(f"FIELDS x y z\nPOINTS {points + 2}\nDATA ascii\n-22 -22 0\n22 22 5\n")
        for _ in range(points):
            (x, y), turn = random.choice(poles), random.uniform(0, math.tau)
            x, y = x + 0.3 * math.cos(turn), y + 0.3 * math.sin(turn)
            file.write(f"{x:.3f} {y:.3f} {random.uniform(0, 5):.3f}\n")
    rows = (f"{x},-17,2,{-x},17,2\n" for x in (random.uniform(-9, 9) for _ in range(queries)))
    Path("q.csv").write_text("".join(rows))
    return ["plan", "c.pcd", "--queries", "q.csv"]


def throw(count: int) -> list[str]:
    times = (row / count for row in range(count))
    Path("t.csv").write_text("".join(f"{t},{5 * t},0,{1 + 5 * t - 4.9 * t * t}\n" for t in times))
    return ["predict", "t.csv", "--at", "1.1"]


def crowd(count: int) -> list[str]:
    rows = (
        f"{3 * person + step} {person} {step / 2} {person % 9}\n"
        for person in range(count)
        for step in range(30)
    )
    Path("c.txt").write_text("".join(rows))
    options = ["--cell", "c, positions", "--trials", "2", "--method", "none"]
    return ["bench", "crowd", "--crowds", "c.txt", "--seed=0", *options]


JOBS: list[tuple[str, int, Job]] = [
    ("Obstacles", 1000, obstacles),
    ("Walkers", 20, walkers),
    ("Balls", 20, balls),
    ("Seconds, with a trace", 60, seconds),
    ("Points of a cloud", 100_000, lambda count: route(count, 30)),
    ("Queries", 30, lambda count: route(50_000, count)),
    ("Rows of a throw", 1000, throw),
    ("People in a crowd's file", 400, crowd),
]


def cost(folder: str, command: list[str]) -> tuple[float, float]:
    """Processor seconds, and peak megabytes by GNU `time`: a child of this process starts large."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    timed = ["time", "--format", "%M", *command]
    result = subprocess.run(timed, cwd=folder, capture_output=True, text=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    spent = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return spent, float(result.stderr.splitlines()[-1]) * 1024 / 1e6


def main() -> None:
    jink = str(Path(sys.argv[1]).resolve())
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, usual, job in JOBS:
            commands = {}
            for count in (usual, 10 * usual):
                Path(str(count)).mkdir(exist_ok=True)
                # Both sizes get the same poles.
                random.seed(1)
                with contextlib.chdir(str(count)):
                    commands[count] = [jink, *job(count)]
            # They take turns, since a machine's speed drifts.
            runs = [[cost(str(count), own) for count, own in commands.items()] for _ in range(RUNS)]
            least = map(min, zip(*runs, strict=True))
            cells = [f"{time * 1e3:.0f} ms, {memory:.0f} MB" for time, memory in least]
            print(f"| {name} | {usual:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
