"""What a URDF says of its joints beyond their geometry: soft limits, and which follow another."""

import math
from typing import NamedTuple
from xml.etree import ElementTree

from bci_core.errors import BciError


class Mimic(NamedTuple):
    """The joint's position is `multiplier` times that of `leader`, plus `offset`."""

    leader: str
    multiplier: float = 1.0
    offset: float = 0.0


class JointRules:
    def __init__(self, urdf: str) -> None:
        joints = ElementTree.fromstring(urdf).findall("joint")
        self._moving = {joint.get("name", ""): joint for joint in joints if joint.get("type") != "fixed"}

    def soft_limits(self, name: str) -> tuple[float, float]:
        """Unbounded where there are none. Two zeros are the format's default, and mean none."""
        safety = self._moving[name].find("safety_controller")
        given = {} if safety is None else safety.attrib
        lower = float(given.get("soft_lower_limit", -math.inf))
        upper = float(given.get("soft_upper_limit", math.inf))
        return (-math.inf, math.inf) if lower == upper == 0 else (lower, upper)

    def source(self, name: str) -> Mimic:
        """The commanded joint that moves this one, through any number of mimics; most are their own."""
        found = Mimic(name)
        for _ in self._moving:
            if (mimic := self._moving[found.leader].find("mimic")) is None:
                return found
            if (leader := mimic.get("joint", "")) not in self._moving:
                raise BciError(f'{found.leader} mimics "{leader}", which is no moving joint of the arm')
            multiplier, offset = float(mimic.get("multiplier", 1)), float(mimic.get("offset", 0))
            found = Mimic(leader, found.multiplier * multiplier, found.offset + found.multiplier * offset)
        raise BciError(f"{name} mimics joints that mimic it in turn")
