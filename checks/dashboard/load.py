"""The server on loopback, with 10 vehicles at 50 Hz, 50 viewers of them all, and one that stalls.

JINK=target/release/jink python checks/dashboard/load.py
"""

import argparse
import asyncio
import gc
import random
import tempfile
import time
from pathlib import Path

import numpy as np
from serving import Server, datagram
from websockets.asyncio.client import connect


class Viewer(asyncio.Protocol):
    """Notes when each datagram comes. A WebSocket library would be slower than the server."""

    def __init__(self, arrivals: list[tuple[float, bytes]]) -> None:
        self.arrivals, self.rest = arrivals, b""

    def data_received(self, data: bytes) -> None:
        now, data, at = time.perf_counter(), self.rest + data, 0
        while len(data) - at >= 4:
            is_long = data[at + 1] == 126
            end = (
                at + 4 + int.from_bytes(data[at + 2 : at + 4]) if is_long else at + 2 + data[at + 1]
            )
            if end > len(data):
                break
            if is_long:
                self.arrivals.append((now, data[end - 8 : end]))
            at = end
        self.rest = data[at:]


def snapshot(dice: random.Random, vehicle: int, step: int) -> bytes:
    """As large as one of `jink-onboard`'s may be."""
    plan = [[round(dice.uniform(-9, 9), 3) for _ in range(3)] for _ in range(110)]
    return datagram(f"quad{vehicle}", step, snapshot={"time": step / 50, "plan": plan})


async def measure(server: Server, vehicles: int, viewers: int, seconds: int) -> None:
    # A pause to collect garbage here would be counted against the server.
    gc.disable()
    dice = random.Random(1)
    queue = [
        snapshot(dice, vehicle, step) for step in range(50 * seconds) for vehicle in range(vehicles)
    ]
    arrivals: list[tuple[float, bytes]] = []
    connections = [
        await connect(server.live, proxy=None, ping_interval=None) for _ in range(viewers + 1)
    ]
    connections[0].transport.pause_reading()
    for connection in connections[1:]:
        connection.transport.set_protocol(Viewer(arrivals))

    began, sent = time.perf_counter(), {}
    for number, data in enumerate(queue):
        await asyncio.sleep(max(began + number / 50 / vehicles - time.perf_counter(), 0))
        sent[data[-8:]] = time.perf_counter()
        server.send(data)
    await asyncio.sleep(1)

    delays = [1e3 * (arrived - sent[key]) for arrived, key in arrivals]
    peak = int(Path(f"/proc/{server.process.pid}/status").read_text().split("VmHWM:")[1].split()[0])
    print(f"{len(delays)} of {viewers * len(queue)} delivered, {len(queue[0])} bytes each")
    print(
        "delay: median {:.1f} ms, 99th percentile {:.1f} ms, longest {:.1f} ms".format(
            *np.percentile(delays, [50, 99, 100])
        )
    )
    print(f"the server's peak memory: {peak * 1024 / 1e6:.0f} MB")
    for connection in connections:
        connection.transport.abort()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vehicles", type=int, default=10)
    parser.add_argument("--viewers", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=30)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        asyncio.run(measure(server, options.vehicles, options.viewers, options.seconds))


if __name__ == "__main__":
    main()
