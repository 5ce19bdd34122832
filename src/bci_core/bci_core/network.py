"""Keeps DDS and LSL on this machine unless the user has configured them otherwise."""

import os
import re
import socket
from pathlib import Path

from bci_core.errors import BciError

LSL_ON_THIS_MACHINE = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
[lab]
KnownPeers = {{127.0.0.1}}
SessionID = {session}
[log]
level = -3
"""


def keep_dds_local() -> None:
    """Call before rclpy starts."""
    os.environ.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")


def ros_namespace(given: str) -> str:
    """With one leading slash. Raises ValueError."""
    if not re.fullmatch(r"/|(/[A-Za-z_]\w*)+", namespace := "/" + given.strip("/"), re.ASCII):
        raise ValueError(f'"{given}" is not a ROS namespace; use letters, digits and _, as in /left_arm')
    return namespace


def with_peer(peer: str) -> dict[str, str]:
    """The environment in which DDS also looks for nodes on that machine."""
    try:
        address = socket.gethostbyname(peer)
    except (OSError, ValueError):
        raise BciError(f'peer "{peer}" is neither an IPv4 address nor a name that resolves to one') from None
    return {"ROS_STATIC_PEERS": ";".join(filter(None, (os.environ.get("ROS_STATIC_PEERS"), address)))}


def keep_lsl_local() -> None:
    """Call before the first use of LSL, which reads its configuration once.

    A file named by LSLAPICFG replaces these settings. BCI_LSL_SESSION separates runs on one machine.
    """
    import pylsl

    if own := os.environ.get("LSLAPICFG"):
        # liblsl would fall back to discovery across the whole site.
        if not (Path(own).is_file() and os.access(own, os.R_OK)):
            raise BciError(f"LSLAPICFG names {own}, which is not a readable file")
        return
    pylsl.set_config_content(LSL_ON_THIS_MACHINE.format(session=os.environ.get("BCI_LSL_SESSION", "default")))


def claim_domain(candidates: range) -> int:
    """The first ROS domain that no other process of this suite has claimed. The claim lasts until exit."""
    for domain in candidates:
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(f"\0bci-ros-domain-{domain}")
        except OSError:
            claim.close()
        else:
            claim.detach()  # stays open, and so bound
            return domain
    raise BciError("every ROS domain is in use by another run; set ROS_DOMAIN_ID")
