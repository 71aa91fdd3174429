"""A companion computer made of pymavlink, which takes turns with `jink sitl --lockstep`."""

import math
import socket
import struct
from collections.abc import Callable
from typing import Any

from pymavlink.dialects.v20 import common as mav

ONBOARD, GROUND_STATION = 191, 190
# PX4's main modes and submodes.
OFFBOARD, HOLD, LAND = (6, 0), (4, 3), (4, 6)
# What a position target ignores, when it gives a place and a heading, and when it gives everything.
PLACE, EVERYTHING = 0x9F8, 0x800

Vector = tuple[float, float, float]


class Companion:
    """Simulated time passes only inside its calls. Places are north, east and down."""

    def __init__(self, address: str) -> None:
        host, port = address.split(":")
        self._socket = socket.create_connection((host, int(port)), timeout=120)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._stream = self._socket.makefile("rb")
        if self._stream.read(8) != b"JINKSTP1":
            raise ConnectionError(f"{address} is not in lockstep")
        self._read_block()
        self._socket.sendall(b"N")
        self._outbox = bytearray()
        self.mav = mav.MAVLink(self, srcSystem=1, srcComponent=ONBOARD)
        self.mav.robust_parsing = True
        self.time = 0.0
        self.heard: list[Any] = []
        self.latest: dict[str, Any] = {}
        # It is called every 20 ms, to send a setpoint.
        self.stream: Callable[[], None] | None = None
        self._streamed_at = -math.inf
        self._read_step()
        self.until(lambda: {"HEARTBEAT", "ODOMETRY"} <= self.latest.keys())

    def close(self) -> None:
        self._stream.close()
        self._socket.close()

    def write(self, data: bytes) -> None:
        """pymavlink sends through this."""
        self._outbox += data

    def _read_block(self) -> bytes:
        (length,) = struct.unpack("<I", self._stream.read(4))
        return self._stream.read(length)

    def _read_step(self) -> None:
        (self.time,) = struct.unpack("<d", self._stream.read(8))
        for message in self.mav.parse_buffer(self._read_block()) or []:
            self.heard.append(message)
            self.latest[message.get_type()] = message
        self._read_block()

    def until(self, is_done: Callable[[], object], patience: float = 30) -> float:
        """Lets time pass until `is_done`, and gives how much did."""
        start = self.time
        while not is_done():
            if self.time > start + patience:
                raise TimeoutError(f"nothing came of {patience} simulated seconds")
            if self.stream and self.time > self._streamed_at + 0.019:
                self._streamed_at = self.time
                self.stream()
            self._socket.sendall(struct.pack("<I", len(self._outbox)) + self._outbox)
            self._outbox.clear()
            self._read_step()
        return self.time - start

    def wait(self, seconds: float, kind: str = "") -> list[Any]:
        """Gives the messages of that `kind` which come meanwhile."""
        first, end = len(self.heard), self.time + seconds
        self.until(lambda: self.time >= end, seconds + 1)
        return [message for message in self.heard[first:] if message.get_type() == kind]

    def command(self, number: int, *parameters: float) -> int | None:
        """Gives the last answer to it, which is the autopilot's decision."""
        self.mav.command_long_send(1, 1, number, 0, *parameters, *[0] * (7 - len(parameters)))
        results = [ack.result for ack in self.wait(0.2, "COMMAND_ACK") if ack.command == number]
        return results[-1] if results else None

    def set_mode(self, mode: tuple[int, int]) -> int | None:
        return self.command(mav.MAV_CMD_DO_SET_MODE, 1, *mode)

    def arm(self, value: float = 1) -> int | None:
        return self.command(mav.MAV_CMD_COMPONENT_ARM_DISARM, value)

    @property
    def mode(self) -> tuple[int, int]:
        packed = self.latest["HEARTBEAT"].custom_mode
        return packed >> 16 & 255, packed >> 24

    @property
    def is_armed(self) -> bool:
        return bool(self.latest["HEARTBEAT"].base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)

    @property
    def is_in_failsafe(self) -> bool:
        return bool(self.latest["HEARTBEAT"].system_status == mav.MAV_STATE_CRITICAL)

    @property
    def position(self) -> Vector:
        state = self.latest["ODOMETRY"]
        return state.x, state.y, state.z

    @property
    def velocity(self) -> Vector:
        state = self.latest["ODOMETRY"]
        return state.vx, state.vy, state.vz

    @property
    def tilt(self) -> float:
        """In degrees."""
        _, x, y, _ = self.latest["ODOMETRY"].q
        return math.degrees(2 * math.asin(min(1.0, math.hypot(x, y))))

    def send_target(
        self,
        position: Vector,
        velocity: Vector = (0, 0, 0),
        acceleration: Vector = (0, 0, 0),
        mask: int = EVERYTHING,
        frame: int = mav.MAV_FRAME_LOCAL_NED,
    ) -> None:
        """The nose is to point north."""
        self.mav.set_position_target_local_ned_send(
            0, 1, 1, frame, mask, *position, *velocity, *acceleration, 0, 0
        )

    def send_roll(self, degrees: float, throttle: float, mask: int = 7) -> None:
        half = math.radians(degrees) / 2
        attitude = [math.cos(half), math.sin(half), 0, 0]
        self.mav.set_attitude_target_send(0, 1, 1, mask, attitude, 0, 0, 0, throttle)

    def hold(self, position: Vector) -> None:
        self.stream = lambda: self.send_target(position, mask=PLACE)

    def lift_off(self, height: float = 4) -> Vector:
        """Arms in Offboard, and gives the place that the vehicle is then climbing to."""
        self.command(mav.MAV_CMD_SET_MESSAGE_INTERVAL, mav.MAVLINK_MSG_ID_ODOMETRY, 8000)
        north, east, down = self.position
        self.hold((north, east, down - height))
        self.wait(1)
        if (results := (self.set_mode(OFFBOARD), self.arm())) != (0, 0):
            raise RuntimeError(f"Offboard and arming were answered with {results}")
        self.until(lambda: self.position[2] < down - 0.2)
        return north, east, down - height

    def take_off(self) -> Vector:
        """The same, until it hovers there and may tilt as far as it likes."""
        place = self.lift_off()
        self.wait(8)
        self.until(lambda: math.dist(self.position, place) < 0.3)
        return place
