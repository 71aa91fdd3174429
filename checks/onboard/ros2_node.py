"""A ROS 2 node on Cyclone DDS, with the message definitions that `rosbags` ships.

DDS looks for its peers on every interface, so it runs only in a network namespace of its own.
"""

import fcntl
import functools
import os
import socket
import struct
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("cyclonedds", reason="PyPI has no wheel of cyclonedds for this platform")

from cyclonedds.builtin import BuiltinDataReader, BuiltinTopicDcpsPublication
from cyclonedds.core import Policy, Qos
from cyclonedds.domain import Domain, DomainParticipant
from cyclonedds.idl import make_idl_struct, types
from cyclonedds.pub import DataWriter
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_typestore

ROOT = Path(__file__).parents[2]
DEFINITIONS = get_typestore(Stores.ROS2_JAZZY).fielddefs
RELIABLE = Qos(Policy.Reliability.Reliable(10**9), Policy.History.KeepLast(10))
BEST_EFFORT = Qos(Policy.Reliability.BestEffort, Policy.History.KeepLast(10))
LATCHED = Qos(Policy.Durability.TransientLocal, base=RELIABLE)
EVERY_MESSAGE = Qos(Policy.History.KeepAll, base=RELIABLE)
LOOPBACK = """<CycloneDDS><Domain>
  <General>
    <Interfaces><NetworkInterface name="lo"/></Interfaces><AllowMulticast>false</AllowMulticast>
  </General>
  <Discovery>
    <ParticipantIndex>auto</ParticipantIndex><Peers><Peer address="127.0.0.1"/></Peers>
  </Discovery>
</Domain></CycloneDDS>"""

# It holds the name of the network namespace that a test has left.
OUTSIDE = "JINK_OUTER_NETWORK"
GET_FLAGS, SET_FLAGS, UP = 0x8913, 0x8914, 1


def _namespace():
    return str(Path("/proc/self/ns/net").stat().st_ino)


def _is_isolated():
    return os.environ.get(OUTSIDE, _namespace()) != _namespace()


def isolated(test):
    """Runs a test again in a new network namespace, where only loopback is up."""

    @functools.wraps(test)
    def run(**fixtures):
        if _is_isolated():
            with socket.socket() as any_socket:
                flags = fcntl.ioctl(any_socket, GET_FLAGS, struct.pack("16s24x", b"lo"))
                raised = struct.unpack_from("H", flags, 16)[0] | UP
                fcntl.ioctl(any_socket, SET_FLAGS, struct.pack("16sH22x", b"lo", raised))
            return test(**fixtures)
        unshare = ["unshare", "--net", *(["--map-root-user"] if os.getuid() else [])]
        if subprocess.run(["env", *unshare, "true"], capture_output=True).returncode:
            pytest.skip("DDS is tested only in a network namespace, and `unshare` cannot make one")
        name = os.environ["PYTEST_CURRENT_TEST"].removesuffix(" (call)")
        inner = [*unshare, sys.executable, "-m", "pytest", "-qs", "--tb=short", name]
        environment = {**os.environ, OUTSIDE: _namespace(), "ROS_DOMAIN_ID": "0"}
        result = subprocess.run(inner, env=environment, cwd=ROOT, capture_output=True, text=True)
        print(result.stdout, result.stderr)
        assert result.returncode == 0
        assert "1 passed" in result.stdout

    return run


def _field_type(node, details):
    if node == Nodetype.NAME:
        return message_type(details)
    if node == Nodetype.BASE:
        return {"string": str, "bool": bool}.get(details[0]) or getattr(types, details[0])
    item = _field_type(*details[0])
    if node == Nodetype.ARRAY:
        return types.array[item, details[1]]
    return types.sequence[item]


@functools.cache
def message_type(name):
    package, _, own = name.split("/")
    fields = {field: _field_type(*kind) for field, kind in DEFINITIONS[name][1]}
    return make_idl_struct(own, f"{package}::msg::dds_::{own}_", fields)


def _value(node, details, given):
    if node == Nodetype.NAME:
        return message(details, given or {})
    if node == Nodetype.BASE:
        return given or ("" if details[0] == "string" else 0)
    if isinstance(given, bytes):
        return given
    return [_value(*details[0], item) for item in given or [None] * details[1]]


def message(name, given):
    """From a dict of fields or a list of the first few. What is left out is zero or empty."""
    fields = dict(DEFINITIONS[name][1])
    given = given if isinstance(given, dict) else dict(zip(fields, given, strict=False))
    assert given.keys() <= fields.keys()
    return message_type(name)(*(_value(*kind, given.get(field)) for field, kind in fields.items()))


def stamp(seconds):
    return divmod(round(seconds * 1e6) * 1000, 10**9)


def seconds(header):
    return header.stamp.sec + header.stamp.nanosec / 1e9


def xyz(vector):
    return [vector.x, vector.y, vector.z]


class Node:
    def __init__(self):
        assert _is_isolated()
        self._domain = Domain(0, LOOPBACK)
        self._participant = DomainParticipant(0)
        self._topics, self.writers, self.readers, self._heard = {}, {}, {}, {}

    def _topic(self, name, kind):
        if name not in self._topics:
            self._topics[name] = Topic(self._participant, f"rt{name}", message_type(kind))
        return self._topics[name]

    def advertise(self, name, kind, qos=RELIABLE):
        self.writers[name] = (DataWriter(self._participant, self._topic(name, kind), qos), kind)

    def subscribe(self, name, kind, qos=EVERY_MESSAGE):
        self.readers[name] = DataReader(self._participant, self._topic(name, kind), qos)

    def is_matched(self, name):
        return bool(self.writers[name][0].get_matched_subscriptions())

    def publish(self, name, fields):
        writer, kind = self.writers[name]
        writer.write(message(kind, fields))

    def heard(self, name):
        """All the messages so far, decoded."""
        messages = self._heard.setdefault(name, [])
        while taken := self.readers[name].take(16):
            messages += [sample for sample in taken if sample.sample_info.valid_data]
        return messages

    def publishers(self):
        """Those of every node, as discovery has them."""
        return BuiltinDataReader(self._participant, BuiltinTopicDcpsPublication).read(1000)
