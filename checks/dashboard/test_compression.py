"""What the server compresses, and what it lets a browser keep."""

import contextlib
import gzip
import http.client
import json
import re

import pytest
from programs import wait_until
from serving import Server, datagram


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("served")) as running:
        yield running


def get(server, path, **headers):
    """The response and its body, as they were sent."""
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response, response.read()


def script(server):
    found = re.search(r'src="\.(/assets/[^"]+\.js)"', server.get("/").decode())
    assert found
    return found[1]


@pytest.mark.parametrize(
    ("accepted", "chosen"),
    [
        ("gzip, deflate, br, zstd", "br"),
        ("gzip, deflate", "gzip"),
        ("br;q=0.5, GZIP", "gzip"),
        ("br; q=0, *", "gzip"),
        ("*", "br"),
        ("gzip;q=0", None),
        ("identity", None),
        (";,q=;br;q=", None),
    ],
)
def test_a_file_is_compressed_as_the_browser_accepts(server, accepted, chosen):
    plain = server.get(script(server))
    response, body = get(server, script(server), Accept_Encoding=accepted)
    assert response.headers["Content-Encoding"] == chosen
    assert response.headers["Vary"].lower() == "accept-encoding"
    # Python has no brotli of its own. Every browser test decodes that.
    if chosen == "br":
        assert len(body) < len(plain) / 2
    else:
        assert (gzip.decompress(body) if chosen else body) == plain


def test_only_files_with_a_hash_in_their_names_are_kept_for_good(server):
    assert "immutable" in get(server, script(server))[0].headers["Cache-Control"]
    tags = set()
    for path in ["/", "/assets/licences.md", "/service-worker.js"]:
        tag = get(server, path)[0].headers["ETag"]
        tags.add(tag)
        for held, status in [(tag, 304), (f'"old", {tag}', 304), ('W/"old"', 200)]:
            response, body = get(server, path, If_None_Match=held, Accept_Encoding="gzip")
            assert (response.status, bool(body)) == (status, status == 200)
            assert (response.headers["ETag"], response.headers["Cache-Control"]) == (
                tag,
                "no-cache",
            )
    assert len(tags) == 3


def test_a_folder_gives_its_index(server):
    assert b"jink-server" in server.get("/manual/") == server.get("/manual/index.html")
    response, _ = get(server, "/manual?q=1")
    assert (response.status, response.headers["Location"]) == (307, "/manual/?q=1")
    assert [get(server, path)[0].status for path in ["/assets/", "/assets"]] == [404, 404]


def test_the_list_of_flights_is_compressed_and_a_record_is_not(server):
    def send_and_list():
        for number in range(10):
            server.send(datagram(f"quad{number}", 0, log={"time": 0, "message": "hello"}))
        return sum(flight["bytes"] > 0 for flight in server.flights()) == 10

    wait_until(send_and_list)
    response, body = get(server, "/api/flights", Accept_Encoding="gzip")
    assert response.headers["Content-Encoding"] == "gzip"
    assert response.headers["Content-Type"] == "application/json"
    record = f"/api/flights/{json.loads(gzip.decompress(body))[0]['id']}/record"
    response, body = get(server, record, Accept_Encoding="gzip, br", Range="bytes=1-4")
    assert (response.status, body) == (206, b"MCAP")
    assert get(server, record, Accept_Encoding="gzip, br")[1].startswith(b"\x89MCAP")
