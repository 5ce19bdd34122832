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
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bci_core.nodes.base import BaseNode, run

_SAMPLE_S = 0.005
_ASIDE_RAD = 0.05
LEVER_MM = 500.0
"""An angle counts as the way of a point this far from its axis."""


class Knob(IntEnum):
    CLOCK_ERROR_S = 0
    JOINTS_SILENT = 1
    JOINTS_FROZEN = 2
    JOINTS_NAN = 3
    JOINTS_STUCK = 4
    PORT_GONE = 5
    PORT_SILENT = 6
    DRIVER_CLOCK_ERROR_S = 7
    JOINTS_ZERO = 8
    JOINTS_ASIDE = 9
    """These two spoil one reading, and turn themselves off."""
    SLIDER_AT_ZERO = 10


class Reading(NamedTuple):
    pose_mm: Any
    holding: bool
    """Its object; for the youBot, the arc."""

    command_mm: Any
    """The pose that its servos are told. Where there are none, the pose itself."""


def knobs(folder: Path) -> np.memmap[Any, Any]:
    """Shared by all processes of a run."""
    path = folder / "knobs"
    return np.memmap(path, np.float64, "r+" if path.exists() else "w+", shape=len(Knob))


class Trace:
    """Rows of steady time, whether the object is held, the pose, and the commanded pose."""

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


def _spoil_joints(node: Any, settings: Any) -> None:
    send = node._send_joints
    last: list[Any] = []

    def send_joints(state: Any) -> None:
        if settings[Knob.JOINTS_SILENT]:
            return
        if settings[Knob.JOINTS_NAN]:
            send(replace(state, positions=dict.fromkeys(state.positions, math.nan)))
        elif settings[Knob.JOINTS_ZERO] or settings[Knob.JOINTS_ASIDE]:
            kept = 1 - settings[Knob.JOINTS_ZERO]
            send(
                replace(
                    state, positions={name: kept * (at + _ASIDE_RAD) for name, at in state.positions.items()}
                )
            )
            settings[Knob.JOINTS_ZERO] = settings[Knob.JOINTS_ASIDE] = 0
        else:
            last[:] = last if settings[Knob.JOINTS_FROZEN] or settings[Knob.JOINTS_STUCK] else [state]
            send(replace(last[0], stamp=state.stamp) if settings[Knob.JOINTS_STUCK] else last[0])

    node._send_joints = send_joints
    node._rival = lambda: ""  # a real robot does not look out for one, so the bridge must


def _arm(node: Any, settings: Any) -> Callable[[], Reading]:
    world = node._world
    _spoil_joints(node, settings)

    def read() -> Reading:
        world.advance(node.now())
        world.controller.speed_scaling = 1 - settings[Knob.SLIDER_AT_ZERO]
        if node.settings.task == "arm_movements":
            hand, holding = [LEVER_MM * world._wrist, 1000 * world._opening], world._gripping
        else:
            finger, block = (world._data.geom(name).xpos for name in ("left_finger", "block"))
            hand, holding = [], math.dist(finger, block) < 0.03 and block[2] > 0.03
        return Reading([*LEVER_MM * world.joints, *hand], holding, [*LEVER_MM * world.command, *hand])

    return read


def _youbot(node: Any, settings: Any) -> Callable[[], Reading]:
    """The torch counts as an axis that moves while it is lit. The driver misses one cycle in ten."""
    world, cycle, cycles, lit_mm = node._world, node._world.joint_state, count(), 0.0
    _spoil_joints(node, settings)
    send = node._send_joints
    world.joint_state = lambda stamp: cycle(stamp) if next(cycles) % 10 else None
    node._send_joints = lambda state: state and send(state)

    def show(publish: Callable[[Any], None], frame: Any) -> None:
        """The cameras do not share the driver's clock."""
        publish(replace(frame, stamp=frame.stamp - settings[Knob.DRIVER_CLOCK_ERROR_S]))

    node._cameras = {name: partial(show, publish) for name, publish in node._cameras.items()}

    def read() -> Reading:
        nonlocal lit_mm
        world.advance(now := node.now())
        lit_mm += (lit := now < world._lit_until)
        return Reading([*LEVER_MM * world.joints, lit_mm], lit, [*LEVER_MM * world.arm._goal, lit_mm])

    return read


def _hand(node: Any, _: Any) -> Callable[[], Reading]:
    def read() -> Reading:
        world = node._world
        world.advance(time.monotonic())
        pose_mm = LEVER_MM * world._wrist, 1000 * world._opening
        return Reading(pose_mm, world._gripping(), pose_mm)

    return read


def _base(node: Any, _: Any) -> Callable[[], Reading]:
    def read() -> Reading:
        base = node._base
        base.advance(time.monotonic())
        pose_mm = 1000 * base.x, 1000 * base.y, LEVER_MM * base.heading
        return Reading(pose_mm, False, pose_mm)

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
        received = bytes(self._port.read())
        return b"" if self._settings[Knob.PORT_SILENT] else received

    def write(self, data: bytes) -> None:
        if self._port:
            self._port.write(data)

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port = None


def main(folder: Path, module: str) -> None:
    settings, true_now = knobs(folder), BaseNode.now
    errors = [Knob.CLOCK_ERROR_S, *[Knob.DRIVER_CLOCK_ERROR_S] * module.endswith("_simulator")]

    def now(node: BaseNode[Any]) -> float:
        return true_now(node) + sum(float(settings[error]) for error in errors)

    # The real clock is the whole machine's, so the jump is made where every node reads it.
    setattr(BaseNode, now.__name__, now)
    loaded = importlib.import_module(module)
    kind = module.rpartition(".")[2].removesuffix("_simulator")
    if not module.endswith("_simulator") or not (
        reader := {"arm": _arm, "youbot": _youbot, "hand": _hand, "base": _base}.get(kind)
    ):
        loaded.main()
        return

    def make() -> BaseNode[Any]:
        node = getattr(loaded, f"{kind.title()}SimulatorNode")()
        if hasattr(node, "_port"):
            node._port = _Plug(node._port, settings)
        read = reader(node, settings)

        def note() -> None:
            reading = read()
            print(
                time.monotonic(),
                int(reading.holding),
                *reading.pose_mm,
                *reading.command_mm,
                file=trace,
                flush=True,
            )

        node.every(_SAMPLE_S, note)
        return node

    with (folder / "trace").open("a") as trace:
        run(make)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
