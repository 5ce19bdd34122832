import os
import sys
from pathlib import Path

import pytest

from bci_core.nodes import topics
from bci_core.transport import without_shared_memory

NODE = """
import os, sys
from bci_core.messages import Interlock
from bci_core.nodes import base, topics
from bci_core.settings import Settings

class Node(getattr(base, sys.argv[1])):
    announce_s = 0.2

    def __init__(self):
        super().__init__("example", Settings)
        send = self.sender(topics.INTERLOCK)
        self.every(0.05, lambda: send(Interlock(os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"])))

base.run(Node)
"""


def udp_ports(pid):
    own = {path.readlink().name for path in Path(f"/proc/{pid}/fd").iterdir()}
    rows = [line.split() for line in Path(f"/proc/{pid}/net/udp").read_text().splitlines()[1:]]
    return {int(row[1].partition(":")[2], 16) for row in rows if f"socket:[{row[9]}]" in own}


@pytest.mark.parametrize(("kind", "shared"), [("LowLatencyNode", False), ("BaseNode", True)])
def test_a_watched_node_has_no_shared_memory_and_no_node_listens_for_multicast(graph, kind, shared):
    seen = graph.collect(topics.INTERLOCK)
    node = graph.spawn([sys.executable, "-c", NODE, kind, "--ros-args", "-r", f"__ns:={graph.namespace}"])
    graph.until(lambda: seen, "a message")
    assert seen[0].name == "LOCALHOST" and node.log.read_text() == ""
    assert ("/dev/shm/fastrtps" in Path(f"/proc/{node.pid}/maps").read_text()) == shared
    multicast, ports = 7400 + 250 * int(os.environ["ROS_DOMAIN_ID"]), udp_ports(node.pid)
    assert multicast not in ports and ports & set(range(multicast + 10, multicast + 250))


def test_the_profile_has_the_peers_and_the_period(monkeypatch):
    monkeypatch.setenv("ROS_STATIC_PEERS", "127.0.0.2;127.0.0.3")
    before = dict(os.environ)
    with without_shared_memory("rmw_fastrtps_cpp", 1.25):
        profile = Path(os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"])
        assert all(f"<address>127.0.0.{host}</address>" in profile.read_text() for host in (1, 2, 3))
        assert "<sec>1</sec><nanosec>250000000</nanosec>" in profile.read_text()
    assert dict(os.environ) == before and not profile.exists()


@pytest.mark.parametrize(
    ("middleware", "name", "value", "changes"),
    [
        ("rmw_cyclonedds_cpp", "ROS_STATIC_PEERS", "", {}),
        ("rmw_fastrtps_cpp", "FASTRTPS_DEFAULT_PROFILES_FILE", "own.xml", {}),
        ("rmw_fastrtps_cpp", "ROS_DISCOVERY_SERVER", "127.0.0.1:11811", {}),
        ("rmw_fastrtps_cpp", "ROS_STATIC_PEERS", "no..name", {}),
        (
            "rmw_fastrtps_cpp",
            "ROS_AUTOMATIC_DISCOVERY_RANGE",
            "SUBNET",
            {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"},
        ),
    ],
)
def test_a_users_own_configuration_stands(monkeypatch, middleware, name, value, changes):
    monkeypatch.setenv(name, value)
    before = dict(os.environ)
    with without_shared_memory(middleware):
        assert dict(os.environ) == before | changes
