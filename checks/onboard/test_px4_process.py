"""How `jink sitl --px4` fails. A shell script plays a PX4 that misbehaves."""

import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from programs import NEEDS_PX4, PX4, Sitl, bind, free_address, wait_until


def build(folder, script):
    """A build whose PX4 starts a child, notes both process numbers, and then runs `script`."""
    (folder / "build/etc/init.d-posix").mkdir(parents=True)
    (folder / "build/etc/init.d-posix/rcS").touch()
    program = folder / "build/bin/px4"
    program.parent.mkdir()
    program.write_text(f"#!/bin/sh\nsleep 600 &\necho $$ $! >{folder}/started\n{script}\n")
    program.chmod(0o755)
    program.with_name("px4-alias.sh").touch()
    return folder / "build"


def start(folder, *, mavlink=None, camera=None):
    mavlink = mavlink or f"udpout:{free_address(socket.SOCK_DGRAM)}"
    camera = camera or free_address(socket.SOCK_STREAM)
    command = [
        os.environ["JINK"],
        "sitl",
        "--px4",
        folder,
        "--mavlink",
        mavlink,
        "--camera",
        camera,
    ]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True)


def error_of(process):
    _, text = process.communicate(timeout=120)
    assert process.returncode == 2, text
    return text


def is_alive(number):
    try:
        return Path(f"/proc/{number}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except OSError:
        return False


def started(folder):
    return wait_until(
        lambda: (folder / "started").exists() and (folder / "started").read_text().split()
    )


def test_a_wrong_folder_is_named_with_what_it_lacks(tmp_path):
    assert f"{tmp_path}/absent" in error_of(start(tmp_path / "absent"))
    text = error_of(start(tmp_path))
    assert str(tmp_path) in text and "bin/px4" in text


def test_a_px4_that_dies_is_quoted_and_leaves_nothing_behind(tmp_path):
    text = error_of(start(build(tmp_path, "echo 'ERROR [px4] no such airframe'; exit 3")))
    assert "no such airframe" in text
    assert wait_until(lambda: not any(map(is_alive, started(tmp_path))))


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_px4_ends_with_the_simulator(tmp_path, ending):
    with start(build(tmp_path, "wait")) as process:
        numbers = started(tmp_path)
        process.send_signal(ending)
        process.wait(60)
        assert wait_until(lambda: not any(map(is_alive, numbers)), patience=10)


@pytest.mark.parametrize("kind", [socket.SOCK_STREAM, socket.SOCK_DGRAM])
def test_a_port_in_use_is_named_before_px4_is_started(tmp_path, kind):
    with socket.socket(socket.AF_INET, kind) as taken:
        address = bind(taken)
        if kind == socket.SOCK_STREAM:
            taken.listen()
        ports = (
            {"camera": address} if kind == socket.SOCK_STREAM else {"mavlink": f"udpin:{address}"}
        )
        text = error_of(start(build(tmp_path, "wait"), **ports))
    assert address in text and "in use" in text
    assert not (tmp_path / "started").exists()


@NEEDS_PX4
def test_a_real_px4_that_is_killed_in_flight_ends_the_simulator(tmp_path):
    with (
        Sitl(tmp_path, "format = 1", "--px4", Path(PX4).resolve()) as sitl,
        sitl.onboard("--arm"),
    ):
        sitl.wait_for("armed")
        tasks = Path(f"/proc/{sitl.process.pid}/task").glob("*/children")
        children = [number for task in tasks for number in task.read_text().split()]
        (px4,) = [n for n in children if Path(f"/proc/{n}/comm").read_text() == "px4\n"]
        os.kill(int(px4), signal.SIGKILL)
        assert sitl.finish() == 2
        assert wait_until(lambda: not any(map(is_alive, children)))
