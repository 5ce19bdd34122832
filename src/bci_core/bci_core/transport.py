"""Keeps Fast DDS's shared memory out of the nodes that watchdogs wait for.

Before its first message to another process, that transport checks the health of the other's port, and in
doing so often sleeps for a third of a second. `publish` blocks meanwhile, so a node that joins
could stop a task. UDP on loopback has no such check.
"""

import os
import socket
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

ANNOUNCE_S = 0.4
"""A process that joins often misses the greeting, and waits for the next of these. Fast DDS's own is 3 s."""

_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"
_PROFILE_FILES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
_USERS_OWN = (*_PROFILE_FILES, "FASTDDS_BUILTIN_TRANSPORTS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY")

# The range LOCALHOST always adds shared memory, so this stands in for the rest of it: a unicast locator
# takes the place of multicast, and up to 32 processes are sought on each peer. Linux caps the buffer.
_UNICAST_ONLY = """\
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors><transport_descriptor>
    <transport_id>udp</transport_id>
    <type>UDPv4</type>
    <receiveBufferSize>4194304</receiveBufferSize>
    <maxInitialPeersRange>32</maxInitialPeersRange>
  </transport_descriptor></transport_descriptors>
  <participant profile_name="bci" is_default_profile="true"><rtps>
    <useBuiltinTransports>false</useBuiltinTransports>
    <userTransports><transport_id>udp</transport_id></userTransports>
    <builtin>
      <discovery_config>
        <leaseAnnouncement><sec>{sec}</sec><nanosec>{nanosec}</nanosec></leaseAnnouncement>
      </discovery_config>
      <metatrafficUnicastLocatorList><locator><udpv4/></locator></metatrafficUnicastLocatorList>
      <initialPeersList>{peers}</initialPeersList>
    </builtin>
  </rtps></participant>
</profiles>
"""


@contextmanager
def without_shared_memory(middleware: str, announce_s: float = ANNOUNCE_S) -> Iterator[None]:
    """Start rclpy and make the first node within this. A user's own configuration of DDS is left alone."""
    configured = any(map(os.environ.get, _USERS_OWN)) or Path("DEFAULT_FASTRTPS_PROFILES.xml").exists()
    with ExitStack() as stack:
        if middleware.startswith("rmw_fastrtps") and not configured:
            if os.environ.get(_RANGE) != "LOCALHOST":
                stack.enter_context(_environment({"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"}))
            else:
                # With a full disk or an unknown peer, ROS sets the transports up as usual.
                with suppress(OSError, ValueError):
                    profile = stack.enter_context(NamedTemporaryFile(prefix="bci-", suffix=".xml"))
                    sec, nanosec = divmod(round(announce_s * 1e9), 10**9)
                    Path(profile.name).write_text(
                        _UNICAST_ONLY.format(peers=_peers(), sec=sec, nanosec=nanosec)
                    )
                    files = dict.fromkeys(_PROFILE_FILES, profile.name)
                    stack.enter_context(_environment(files | {_RANGE: "SYSTEM_DEFAULT"}))
        yield


def _peers() -> str:
    names = ["127.0.0.1", *filter(None, os.environ.get("ROS_STATIC_PEERS", "").split(";"))]
    addresses = dict.fromkeys(map(socket.gethostbyname, names))
    return "".join(f"<locator><udpv4><address>{address}</address></udpv4></locator>" for address in addresses)


@contextmanager
def _environment(changes: Mapping[str, str]) -> Iterator[None]:
    """Put back afterwards, since child processes must not inherit it."""
    before = {name: os.environ[name] for name in changes if name in os.environ}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name in changes:
            del os.environ[name]
        os.environ.update(before)
