"""Matching channels by name across amplifiers and files."""

from collections.abc import Sequence

from bci_core.errors import BciError

_OLD_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}


def canonical(name: str) -> str:
    """A name without letter case, padding or the older 10-20 spelling: "T3.." and "t7" are one channel."""
    plain = name.strip(" .\t\0").casefold()
    return _OLD_NAMES.get(plain, plain)


def match(wanted: Sequence[str], offered: Sequence[str], where: str) -> list[int]:
    """The row of each `wanted` channel among `offered`, the channels of the stream or file `where`."""
    keys = [canonical(name) for name in offered]
    if missing := [name for name in wanted if canonical(name) not in keys]:
        raise BciError(f"model needs channels {', '.join(missing)}; {where} has {', '.join(offered)}")
    if twice := [name for name in wanted if keys.count(canonical(name)) > 1]:
        raise BciError(f"{where} has more than one channel named {', '.join(twice)}; rename one")
    return [keys.index(canonical(name)) for name in wanted]
