"""An autopilot on pymavlink and a camera, sharing no code with Jink. The vehicle never moves."""

import contextlib
import math
import os
import select
import socket
import struct
import threading
import time
import tty

import numpy as np
from programs import LENIENT, Program, bind, free_address, wait_until
from pymavlink.dialects.v20 import common as mav
from pymavlink.quaternion import QuaternionBase

POSITION, OFFBOARD = 0x030000, 0x060000
NORTH, EAST, DOWN, HEADING = 5.0, -3.0, -2.0, math.radians(-140)
HOVER_THRUST = 0.42


class StandIn:
    """Armed and in the air, in Position mode."""

    def __init__(self, folder, transport="udp", has_ball=False):
        self.folder, self.has_ball, self.is_armed = folder, has_ball, True
        self.mode, self.is_silent, self.heard, self.extra = POSITION, False, [], []
        self._boot, self._stack, self._is_done = (
            time.monotonic() - 1234,
            contextlib.ExitStack(),
            False,
        )
        self._camera = self._stack.enter_context(socket.socket())
        self.camera = f"sim:{bind(self._camera)}"
        self._camera.listen()
        self.mav = mav.MAVLink(self, srcSystem=1, srcComponent=1)
        self.mav.robust_parsing = True
        if transport == "serial":
            self._wire, terminal = os.openpty()
            tty.setraw(terminal)
            self.link = f"serial:{os.ttyname(terminal)}:921600"
            for end in (self._wire, terminal):
                self._stack.callback(os.close, end)
        else:
            address = free_address(socket.SOCK_DGRAM)
            self.link = f"udpin:{address}"
            udp = self._stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
            udp.connect(("127.0.0.1", int(address.split(":")[1])))
            self._wire = udp.fileno()
        os.set_blocking(self._wire, False)
        self._threads = [threading.Thread(target=work) for work in (self._talk, self._film)]

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self._is_done = True
        for thread in self._threads:
            thread.join()
        self._stack.close()

    def onboard(self, configuration, *arguments):
        (self.folder / "jink.toml").write_text(f"format = 1\n{LENIENT}{configuration}")
        sources = ["--mavlink", self.link, "--camera", self.camera]
        return Program("JINK_ONBOARD", self.folder, "jink.toml", *sources, *arguments)

    def engage(self, onboard):
        onboard.wait_for("ready for Offboard")
        self.mode = OFFBOARD
        onboard.wait_for("flying the task")

    def of(self, kind):
        return [message for message in self.heard if message.get_type() == kind]

    def next(self, kind, count):
        """Waits for this many more."""
        before = len(self.of(kind))
        wait_until(lambda: len(self.of(kind)) >= before + count)
        return self.of(kind)[before : before + count]

    def write(self, data):
        with contextlib.suppress(OSError):
            if not self.is_silent:
                os.write(self._wire, data)

    def _talk(self):
        due, cycle = time.monotonic(), 0
        while not self._is_done:
            if select.select([self._wire], [], [], max(due - time.monotonic(), 0))[0]:
                with contextlib.suppress(OSError):
                    for message in self.mav.parse_buffer(os.read(self._wire, 4096)) or []:
                        self._answer(message)
            if time.monotonic() >= due:
                due, cycle = time.monotonic() + 0.02, cycle + 1
                self._tell(cycle)

    def _answer(self, message):
        self.heard.append(message)
        if message.get_type() == "TIMESYNC" and message.tc1 == 0:
            self.mav.timesync_send(int((time.monotonic() - self._boot) * 1e9), message.ts1)
        elif message.get_type() == "COMMAND_LONG":
            self.mav.command_ack_send(message.command, mav.MAV_RESULT_ACCEPTED)
            if message.command == mav.MAV_CMD_DO_SET_MODE:
                self.mode = int(message.param2) << 16 | int(message.param3) << 24

    def _tell(self, cycle):
        attitude, since_boot = (
            list(QuaternionBase([0, 0, HEADING]).q),
            time.monotonic() - self._boot,
        )
        frames, spread = (mav.MAV_FRAME_LOCAL_NED, mav.MAV_FRAME_BODY_FRD), [0.01] * 21
        self.mav.odometry_send(
            int(since_boot * 1e6), *frames, NORTH, EAST, DOWN, attitude, *[0] * 6, spread, spread
        )
        self.mav.attitude_target_send(int(since_boot * 1e3), 0, attitude, 0, 0, 0, HOVER_THRUST)
        if cycle % 10 == 1:
            self.mav.extended_sys_state_send(0, mav.MAV_LANDED_STATE_IN_AIR)
            modes = (129 if self.is_armed else 1, self.mode)
            self.mav.heartbeat_send(
                mav.MAV_TYPE_QUADROTOR, mav.MAV_AUTOPILOT_PX4, *modes, mav.MAV_STATE_ACTIVE
            )
        while self.extra:
            self.extra.pop(0)(self)

    def images(self):
        """Level ground 2 m below, and perhaps a tennis ball 1.5 m ahead and 0.375 m to the left."""
        rows, columns = np.mgrid[:120, :160]
        depth = np.where(rows > 92, 2000 * 160 / np.maximum(rows - 59.5, 1), 0).astype("<u2")
        colour = np.repeat((60 + rows)[..., None], 3, axis=2).astype("u1")
        if self.has_ball:
            ball = np.hypot(columns - 39.5, rows - 59.5) < 3.6
            depth[ball], colour[ball] = 1470, (195, 220, 50)
        return depth, colour

    def _film(self):
        while not self._is_done:
            if select.select([self._camera], [], [], 0.05)[0]:
                with self._camera.accept()[0] as client, contextlib.suppress(OSError):
                    client.sendall(b"JINKCAM1" + bytes(4))
                    while not self._is_done:
                        depth, colour = self.images()
                        header = struct.pack(
                            "<10d",
                            time.monotonic(),
                            0.02,
                            160,
                            120,
                            160,
                            160,
                            79.5,
                            59.5,
                            0.001,
                            0.007,
                        )
                        client.sendall(header + depth.tobytes() + colour.tobytes())
                        time.sleep(0.04)
