"""Runs `jink serve` on loopback, and speaks to it as a vehicle and as a viewer."""

import hmac
import json
import os
import re
import socket
import subprocess
import urllib.request
import zlib
from pathlib import Path
from typing import Any, Self


def datagram(name: str, sequence: int, token: str = "", **message: object) -> bytes:
    body = {"name": name, "flight": 1_800_000_000_000, "sequence": sequence, **message}
    data = b"JINK\x01" + zlib.compress(json.dumps(body).encode())
    return data + (hmac.digest(token.encode(), data, "sha256")[:16] if token else b"")


def decode(data: bytes) -> Any:
    return json.loads(zlib.decompress(data[5:]))


class Server:
    """It is killed at the end of a `with`."""

    def __init__(self, folder: Path, *arguments: str) -> None:
        program = Path(os.environ["JINK"]).resolve()
        command = [str(program), "serve", "--port=0", "--live-port=0", *arguments]
        self.process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)
        assert self.process.stdout
        self.greeting = self.process.stdout.readline() + self.process.stdout.readline()
        self.port, self.live_port = map(int, re.findall(r"\d:(\d+)", self.greeting))
        self.live = f"ws://127.0.0.1:{self.port}/api/live"
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    def send(self, data: bytes) -> None:
        self._socket.sendto(data, ("127.0.0.1", self.live_port))

    def get(self, path: str, **headers: str) -> bytes:
        request = urllib.request.Request(f"http://127.0.0.1:{self.port}{path}", headers=headers)
        # With no proxy, whatever the environment says.
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return bytes(response.read())

    def flights(self, **headers: str) -> Any:
        return json.loads(self.get("/api/flights", **headers))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.communicate()
        self._socket.close()
