"""Runs `jink sitl` and `jink-onboard` on loopback. JINK and JINK_ONBOARD name them."""

import json
import os
import socket
import subprocess
import threading
import time
from collections.abc import Callable
from pathlib import Path
from types import TracebackType
from typing import Any, Self, TypeVar

import pytest

T = TypeVar("T")
# So that a busy machine is not taken for a fault.
LENIENT = "safety = { odometry_age = 1.0, frame_age = 1.5, setpoint_life = 1.0 }\n"
# The arguments of `jink sitl` for each autopilot.
PX4 = os.environ.get("JINK_PX4", "")
NEEDS_PX4 = pytest.mark.skipif(not PX4, reason="JINK_PX4 names no SITL build of PX4")
AUTOPILOTS = [
    pytest.param((), id="stand-in"),
    pytest.param(("--px4", Path(PX4).resolve()), id="px4", marks=NEEDS_PX4),
]


def bind(unbound: socket.socket) -> str:
    """Gives it a free port on loopback, and returns that as HOST:PORT."""
    unbound.bind(("127.0.0.1", 0))
    return f"127.0.0.1:{unbound.getsockname()[1]}"


def free_address(kind: socket.SocketKind) -> str:
    with socket.socket(socket.AF_INET, kind) as probe:
        return bind(probe)


def wait_until(find: Callable[[], T | None], patience: float = 60) -> T:
    """Gives the first thing that is true. The patience only keeps a failure from hanging."""
    deadline = time.monotonic() + patience
    while not (found := find()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"nothing came of {patience} s")
        time.sleep(0.02)
    return found


class Program:
    """One that prints lines of JSON. It is killed at the end of a `with`."""

    def __init__(self, variable: str, folder: Path, *arguments: object) -> None:
        command = [str(Path(os.environ[variable]).resolve()), *map(str, arguments), "--json"]
        self.process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)
        self.lines: list[dict[str, Any]] = []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        for line in self.process.stdout or []:
            self.lines.append(json.loads(line))

    @property
    def events(self) -> list[str]:
        return [line["event"] for line in self.lines if "event" in line]

    @property
    def result(self) -> dict[str, Any]:
        return wait_until(lambda: next((line for line in self.lines if "event" not in line), None))

    def wait_for(self, words: str) -> dict[str, Any]:
        """The first event that holds `words`."""
        try:
            return wait_until(
                lambda: next((line for line in self.lines if words in line.get("event", "")), None)
            )
        except TimeoutError as error:
            raise TimeoutError(f"no `{words}` in {self.events}") from error

    def finish(self, patience: float = 90) -> int:
        code = self.process.wait(patience)
        self._reader.join()
        return code

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.process.kill()
        self.finish()
        if error:
            error.add_note(f"{self.process.args!r}: {self.lines}")


class Sitl(Program):
    """The simulator, on ports of its own."""

    def __init__(self, folder: Path, scenario: str, *arguments: object) -> None:
        (folder / "scenario.toml").write_text(scenario)
        self.folder = folder
        self.mavlink = free_address(socket.SOCK_DGRAM)
        self.camera = free_address(socket.SOCK_STREAM)
        ports = ["--mavlink", f"udpout:{self.mavlink}", "--camera", self.camera]
        super().__init__("JINK", folder, "sitl", "scenario.toml", *ports, *arguments)
        wait_until(self._is_serving)

    def _is_serving(self) -> bool:
        host, port = self.camera.split(":")
        with socket.socket() as probe:
            return probe.connect_ex((host, int(port))) == 0

    def onboard(self, *arguments: object) -> Program:
        ports = ["--mavlink", f"udpin:{self.mavlink}", "--camera", f"sim:{self.camera}"]
        return Program("JINK_ONBOARD", self.folder, *arguments, "--sim", *ports)
