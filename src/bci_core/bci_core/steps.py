"""The names of shortened steps: `left/4` goes left by a quarter of the longer of `left` and its opposite."""

import math
import re

MOST_HALVINGS = 8

SHORTEST = 0.5
"""No step is halved to below this many millimetres or degrees."""


def halved(command: str, halvings: int) -> str:
    return f"{command}/{2**halvings}"


def whole(command: str) -> str:
    """The command of which this one is a shortened step, or else itself."""
    return re.sub(r"/\d+$", "", command)


def most_halvings(step: float) -> int:
    return max(math.floor(math.log2(step / SHORTEST)), 0)
