"""Runs a node with what `faults` needs of it: a clock that can jump, and a simulator that can fail.

`python -m benchmarks._instruments FOLDER MODULE --ros-args ...`. A simulator also writes its robot's true
pose to a file every few milliseconds, so that motion is measured whatever becomes of the topics.
"""

import importlib
import math
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bci_core.nodes.shell import Shell, run

_SAMPLE_S = 0.005
LEVER_MM = 500.0
"""An angle counts as the way of a point this far from its axis."""


class Knob(IntEnum):
    CLOCK_ERROR_S = 0
    JOINTS_SILENT = 1
    JOINTS_FROZEN = 2
    JOINTS_NAN = 3
    PORT_GONE = 4


class Reading(NamedTuple):
    pose_mm: Any
    holding: bool


def knobs(folder: Path) -> np.memmap[Any, Any]:
    """Shared by all processes of a run."""
    path = folder / "knobs"
    return np.memmap(path, np.float64, "r+" if path.exists() else "w+", shape=len(Knob))


class Trace:
    """Rows of steady time, whether the object is held, and the pose."""

    def __init__(self, folder: Path) -> None:
        self._path, self._offset = folder / "trace", 0
        self._rows: list[list[float]] = []

    def since(self, start: float) -> Any:
        with self._path.open("rb") as file:
            file.seek(self._offset)
            whole, _, _ = file.read().rpartition(b"\n")
        self._offset += len(whole) + bool(whole)
        self._rows += [[*map(float, line.split())] for line in whole.splitlines()]
        first = len(self._rows)
        while first and self._rows[first - 1][0] >= start:
            first -= 1
        return np.array(self._rows[max(first - 1, 0) :])


def _arm(node: Any, settings: Any) -> Callable[[], Reading]:
    world, send = node._world, node._send_joints
    last: list[Any] = []

    def send_joints(state: Any) -> None:
        if settings[Knob.JOINTS_NAN]:
            send(replace(state, positions=dict.fromkeys(state.positions, math.nan)))
        elif not settings[Knob.JOINTS_SILENT]:
            last[:] = last if settings[Knob.JOINTS_FROZEN] else [state]
            send(last[0])

    def read() -> Reading:
        world.advance(node.now())
        finger, block = (world._data.geom(name).xpos for name in ("left_finger", "block"))
        joints = np.array([*world.joint_state(0.0).positions.values()])
        return Reading(LEVER_MM * joints, math.dist(finger, block) < 0.03 and block[2] > 0.03)

    node._send_joints = send_joints
    return read


def _hand(node: Any, _: Any) -> Callable[[], Reading]:
    def read() -> Reading:
        world = node._world
        world.advance(time.monotonic())
        return Reading((LEVER_MM * world._wrist, 1000 * world._opening), world._gripping())

    return read


def _base(node: Any, _: Any) -> Callable[[], Reading]:
    def read() -> Reading:
        base = node._base
        base.advance(time.monotonic())
        return Reading((1000 * base.x, 1000 * base.y, LEVER_MM * base.heading), False)

    return read


class _Plug:
    """Stands for a simulator's serial port, which is removed and made anew as an unplugged one is."""

    def __init__(self, port: Any, settings: Any) -> None:
        self._port, self._settings = port, settings
        self._make = lambda: type(port)(port._path)

    def read(self) -> bytes:
        if self._settings[Knob.PORT_GONE]:
            self.close()
            return b""
        self._port = self._port or self._make()
        return bytes(self._port.read())

    def write(self, data: bytes) -> None:
        if self._port:
            self._port.write(data)

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port = None


def main(folder: Path, module: str) -> None:
    settings, true_now = knobs(folder), Shell.now
    # The real clock is the whole machine's, so the jump is made where every node reads it.
    Shell.now = lambda node: true_now(node) + float(settings[Knob.CLOCK_ERROR_S])  # type: ignore[method-assign, assignment]
    loaded = importlib.import_module(module)
    kind = module.rpartition(".")[2].removesuffix("_simulator")
    if not (reader := {"arm": _arm, "hand": _hand, "base": _base}.get(kind)):
        loaded.main()
        return

    def make() -> Shell[Any]:
        node = getattr(loaded, f"{kind.title()}SimulatorNode")()
        if hasattr(node, "_port"):
            node._port = _Plug(node._port, settings)
        read = reader(node, settings)

        def note() -> None:
            reading = read()
            print(time.monotonic(), int(reading.holding), *reading.pose_mm, file=trace, flush=True)

        node.every(_SAMPLE_S, note)
        return node

    with (folder / "trace").open("a") as trace:
        run(make)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
