"""A JointTrajectory straight to bytes: see `bci_core.nodes.cdr`."""

import struct
from functools import lru_cache

from bci_core.nodes.cdr import add_count, add_string, finished, split_time
from robot_bridges.joints import JointTrajectory


def serialize(trajectory: JointTrajectory) -> bytes:
    """Of one with a velocity for each position."""
    columns = (trajectory.times, trajectory.positions, trajectory.velocities)
    data = bytearray(struct.pack("<iI", *split_time(trajectory.stamp)))
    data += _after_the_stamp(trajectory.names, *(column.astype("<f8").tobytes() for column in columns))
    return finished(data)


@lru_cache(32)
def _after_the_stamp(names: tuple[str, ...], times: bytes, positions: bytes, velocities: bytes) -> bytes:
    data, row = bytearray(), 8 * len(names)
    add_string(data, "")
    add_count(data, len(names))
    for name in names:
        add_string(data, name)
    add_count(data, len(times) // 8)
    for number, (time,) in enumerate(struct.iter_unpack("<d", times)):
        for column in (positions, velocities):
            add_count(data, len(names))
            data += bytes(-len(data) % 8) + column[number * row : (number + 1) * row]
        data += struct.pack("<8xiI", *split_time(time))  # no accelerations, and no efforts
    return bytes(data)
