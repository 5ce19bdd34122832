"""A JointTrajectory message as CDR. Building its points in Python would take longer than the whole gate."""

import struct
from functools import lru_cache

from robot_bridges.joints import JointTrajectory

_LITTLE_ENDIAN_CDR = b"\0\1\0\0"


def serialize(trajectory: JointTrajectory) -> bytes:
    """Of one with a velocity for each position."""
    names, count = _frame_and_names(trajectory.names), len(trajectory.names)
    data = bytearray(struct.pack("<iI", *_time(trajectory.stamp)) + names)
    data += struct.pack("<I", len(trajectory.times))
    columns = (trajectory.times, trajectory.positions, trajectory.velocities)
    for time, positions, velocities in zip(*(column.tolist() for column in columns), strict=True):
        # Doubles begin at multiples of 8 bytes. Accelerations and efforts are empty.
        layout = f"<I{(len(data) + 4) % 8}x{count}dI4x{count}d8xiI"
        data += struct.pack(layout, count, *positions, count, *velocities, *_time(time))
    return _LITTLE_ENDIAN_CDR + data


def _time(seconds: float) -> tuple[int, int]:
    whole, fraction = divmod(seconds, 1)
    return int(whole), min(round(fraction * 1e9), 999_999_999)


@lru_cache(8)
def _frame_and_names(names: tuple[str, ...]) -> bytes:
    return _string("") + struct.pack("<I", len(names)) + b"".join(map(_string, names))


def _string(text: str) -> bytes:
    data = text.encode() + b"\0"
    return struct.pack("<I", len(data)) + data + bytes(-len(data) % 4)
