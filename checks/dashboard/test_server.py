"""The dashboard's server, as vehicles and viewers find it."""

import contextlib
import http.client
import io
import json
import math
import random
import socket
import time
import zlib
from itertools import pairwise

import pytest
from mcap.reader import make_reader
from programs import free_address, wait_until
from pymavlink.dialects.v10 import ardupilotmega as mav
from serving import Server, datagram, decode
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect


def snapshot(name, step, token=""):
    return datagram(name, step, token, snapshot={"time": step / 50, "position": [step, 0, 1]})


def recorded(server, flight, topic="/snapshot"):
    """Read by PyPI's `mcap`. A download that meets a flush is taken again."""
    with contextlib.suppress(Exception):
        reader = make_reader(
            io.BytesIO(server.get(f"/api/flights/{flight}/record")), validate_crcs=True
        )
        return [
            json.loads(message.data)
            for *_, message in reader.iter_messages([topic], log_time_order=False)
        ]
    return []


def status(server, path, method="GET", **headers):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
        connection.request(method, path, headers=headers)
        return connection.getresponse().status


def viewer(server, query="", **options):
    return connect(server.live + query, proxy=None, **options)


def heard(connection):
    """The next datagram, past any that only keep the line open."""
    return decode(wait_until(lambda: connection.recv(60)))


def test_loss_reordering_and_repeats_leave_the_record_in_order(tmp_path):
    dice = random.Random(1)
    kept = [step for step in range(150) if dice.random() > 0.2]
    with Server(tmp_path) as server:
        for step in sorted(kept * 2, key=lambda step: step + dice.uniform(0, 4)):
            server.send(snapshot("quad", step))
            time.sleep(0.004)
        flight = wait_until(server.flights)[0]["id"]
        wait_until(lambda: len(recorded(server, flight)) >= len(kept))
        steps = [message["position"][0] for message in recorded(server, flight)]
    assert sorted(steps) == kept
    # A sender that stalls for a quarter of a second can leave a few out of place.
    assert sum(later < earlier for earlier, later in pairwise(steps)) <= 2


def test_after_a_kill_every_flight_is_there_and_one_that_goes_on_stays_one_record(tmp_path):
    for run in range(3):
        with Server(tmp_path) as server:
            assert len(server.flights()) == (run > 0) + run
            for step in range(10 * run, 10 * run + 10):
                server.send(snapshot("goes on", step))
                server.send(snapshot(f"run{run}", step))
            wait_until(
                lambda run=run, server=server: (
                    [
                        len(recorded(server, flight["id"]))
                        for flight in server.flights()
                        if flight["name"] in ("goes on", f"run{run}")
                    ]
                    == [10 * run + 10, 10]
                )
            )
    with Server(tmp_path) as server:
        flights = server.flights()
        assert [(flight["name"], flight["is_live"]) for flight in flights] == [
            (name, False) for name in ["goes on", "run0", "run1", "run2"]
        ]
        assert [message["position"][0] for message in recorded(server, flights[0]["id"])] == list(
            range(30)
        )
        assert json.loads(server.get(f"/api/flights/{flights[1]['id']}")) == flights[1]
        assert server.get(f"/api/flights/{flights[1]['id']}/record", Range="bytes=1-4") == b"MCAP"


def test_a_viewer_gets_its_own_flight_while_another_viewer_has_stalled(tmp_path):
    filler = random.Random(2).randbytes(4000).hex()
    with Server(tmp_path) as server, viewer(server, max_queue=1, close_timeout=0):
        server.send(snapshot("mine", 0))
        with viewer(server, f"?flight={wait_until(server.flights)[0]['id']}") as mine:
            # Far more than the stalled one's sockets hold.
            for step in range(1, 101):
                for other in range(25):
                    server.send(
                        datagram(f"other{other}", step, thumbnail={"time": step, "jpeg": filler})
                    )
                    time.sleep(0.0005)
                server.send(snapshot("mine", step))
            wait_until(lambda: server.send(snapshot("mine", 999)) or heard(mine)["sequence"] == 999)


def test_what_a_sender_says_is_bounded_and_never_becomes_a_path(tmp_path):
    name = "../../<b>x"
    refused = [
        b"",
        b"JINK\x02" + snapshot("newer", 0)[5:],
        b"JINK\x01" + zlib.compress(b" " * 5_000_000),
        snapshot("cut", 0)[:-3],
        snapshot("n" * 65, 0),
        datagram("late", 0, snapshot={"time": 1e300}),
        datagram("shape", 0, snapshot={"time": 0, "tracks": [7]}),
    ]
    with Server(tmp_path) as server, viewer(server) as watching:
        for data in [*refused, snapshot(name, 0)]:
            server.send(data)
        assert heard(watching)["name"] == name
        (flight,) = wait_until(
            lambda: recorded(server, server.flights()[0]["id"]) and server.flights()
        )
        assert flight["name"] == name
        assert [path.relative_to(tmp_path).parts for path in tmp_path.rglob("*.mcap")] == [
            ("flights", f"{flight['id']}.mcap")
        ]

        began = time.monotonic()
        for step in range(1, 3000):
            server.send(snapshot(name, step))
            time.sleep(0.0001)
        # Once a later datagram shows, the server has dealt with all of those.
        wait_until(lambda: [server.send(snapshot("after", 0))] and len(server.flights()) == 2)
        taken = time.monotonic() - began
        wait_until(lambda: len(recorded(server, flight["id"])) > 400)
        time.sleep(1.5)
        assert len(recorded(server, flight["id"])) <= 500 * (taken + 1) + 1
        for number in range(60):
            server.send(snapshot(f"v{number}", 0))
            time.sleep(0.002)
        wait_until(lambda: len(server.flights()) == 32)
        time.sleep(0.3)
        assert len(server.flights()) == 32


def test_it_only_watches_and_only_for_its_own_page(tmp_path):
    (tmp_path / "secret.mcap").write_text("not for viewers")
    with Server(tmp_path, "--allow-host=ground.test") as server:
        own = f"localhost:{server.port}"
        assert status(server, "/api/flights", Host=own, Origin=f"http://{own}") == 200
        assert status(server, "/api/flights", Host="ground.test") == 200
        assert status(server, "/api/flights", Host="elsewhere.test") == 403
        assert status(server, "/api/flights", Host=own, Origin="http://localhost:1") == 403
        assert status(server, "/api/flights", Origin="null") == 403
        assert status(server, "/api/flights/..%2Fsecret/record") == 404
        assert {status(server, "/api/flights", method) for method in ["POST", "PUT", "DELETE"]} == {
            405
        }
        with pytest.raises(InvalidStatus, match="403"):
            viewer(server, origin="http://elsewhere.test")


def test_off_loopback_viewers_and_senders_need_the_token(tmp_path):
    with Server(tmp_path, "--host=0.0.0.0") as server:
        token = server.greeting.split("token=")[1].split()[0]
        bearer = {"Authorization": f"Bearer {token}"}
        for path in ["/", "/api/flights", "/api/live", "/api/flights?token=wrong"]:
            assert status(server, path) == 401
        assert status(server, f"/?token={token}") == 303
        assert status(server, "/", Cookie=f"other=1; jink-{server.port}={token}") == 200
        with viewer(server, additional_headers=bearer) as watching:
            for name, key in [("bare", ""), ("guess", "not-the-token"), ("right", token)]:
                server.send(snapshot(name, 0, key))
            assert heard(watching)["name"] == "right"
        assert [flight["name"] for flight in server.flights(**bearer)] == ["right"]


def test_plain_mavlink_is_shown_and_nothing_is_sent_back(tmp_path):
    host, port = free_address(socket.SOCK_DGRAM).split(":")
    with (
        Server(tmp_path, f"--mavlink=udpin:{host}:{port}") as server,
        viewer(server) as watching,
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link,
    ):
        link.connect((host, int(port)))
        station, copter = (mav.MAVLink(link.makefile("wb", 0), system, 1) for system in (255, 7))
        station.heartbeat_send(mav.MAV_TYPE_GCS, mav.MAV_AUTOPILOT_INVALID, 0, 0, 0)
        copter.heartbeat_send(mav.MAV_TYPE_QUADROTOR, mav.MAV_AUTOPILOT_ARDUPILOTMEGA, 129, 5, 4)
        copter.statustext_send(mav.MAV_SEVERITY_ERROR, b"<i>EKF</i>")
        # It has only latitude and longitude, and moves 10 m north and 20 m east at 60° north.
        copter.global_position_int_send(0, 600_000_000, 100_000_000, 0, 0, 0, 0, 0, 0)
        copter.global_position_int_send(0, 600_000_899, 100_003_597, 0, 4000, 0, 0, 0, 0)
        found = {}

        def has_moved():
            copter.attitude_send(0, 0, 0, math.pi / 2, 0, 0, 0)
            found.update(heard(watching))
            return found.get("snapshot", {}).get("position", [0])[0] > 0

        wait_until(has_moved)
        assert (found["name"], found["status"]["mode"], found["status"]["is_armed"]) == (
            "ArduPilot 7",
            "Loiter",
            True,
        )
        assert (found["log"]["message"], found["log"]["is_warning"]) == ("<i>EKF</i>", True)
        assert found["snapshot"]["position"] == pytest.approx([20, 10, 4], abs=0.01)
        assert abs(found["snapshot"]["world_from_body"][3]) == 1
        link.settimeout(1.2)
        with pytest.raises(TimeoutError):
            link.recv(300)
