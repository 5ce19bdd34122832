"""Injects each fault into a real, moving graph, and measures on the simulated robot what follows.

The signals are synthetic. The person holds their gesture all through the fault and after it has passed.
"""

import logging
import time
from collections.abc import Iterator, Mapping
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bci_core.errors import BciError
from bci_core.messages import REST, State
from benchmarks._graph import Graph, face_model
from benchmarks._injections import Fault, faults_of
from benchmarks._instruments import LEVER_MM, Trace, knobs
from robot_bridges.joints import JointTrajectory
from robot_bridges.nodes.joint_topics import joint_trajectory

log = logging.getLogger("bci.bench")

LIMIT_MS = 250
_STILL_MM_S = 1.0
_MOVED_MM = 0.1
_UP_TO_SPEED_S = 0.25
_WATCH_S = 0.5
_ATTEMPTS = 4


class Robot(NamedTuple):
    task: str
    changes: dict[str, Any]
    there_and_back: tuple[str, str]
    grasp: str = ""
    """The command after which it holds its object clear of the table."""


# A step is longer than any stop, so that it cannot end by itself in time.
ROBOTS = {
    "arm": Robot(
        "move_block",
        {"arm_bridge.steps.right.x_mm": 120, "arm_bridge.steps.left.x_mm": -120},
        ("right", "left"),
        "up",
    ),
    "hand": Robot(
        "pour_water",
        {
            "hand_bridge.steps.intorsion.right_deg": 60,
            "hand_bridge.steps.extorsion.right_deg": -60,
            "hand_bridge.steps.close.open_mm": -95,
            "hand_simulator.cup.water_ml": 0,
        },
        ("intorsion", "extorsion"),
        "close",
    ),
    "teleop": Robot("teleop", {}, ("forward", "forward")),
}


def run(only: str = "", changes: Mapping[str, Mapping[str, Any]] | None = None) -> dict[str, Any]:
    """`only` has shell patterns for names, with commas between. `changes` are parameters, by robot."""
    with face_model() as model:
        rows = [row for name in ROBOTS for row in _measure(name, model, only, (changes or {}).get(name, {}))]
    if not rows:
        raise BciError(f'no fault is named like "{only}"')
    return {
        "signals": "synthetic",
        "faults": rows,
        "worst_stop_ms": max(row["stop_ms"] for row in rows),
        "passed": all(map(_passed, rows)),
    }


def show(result: dict[str, Any]) -> None:
    print("Synthetic signals, simulated robots")
    for row in result["faults"]:
        verdict = "ok" if _passed(row) else "FAILED"
        print(f"  {row['name']:<36}{row['stop_ms']:5.0f} ms  {verdict:<8}{row['reason']}")


def _chosen(name: str, patterns: str) -> bool:
    return any(fnmatch(name, f"*{pattern}*") for pattern in patterns.split(","))


def _passed(row: dict[str, Any]) -> bool:
    harm = row["moved_after"] or row["dropped"] or not row["latched"] or (row["resume_jump_mm"] or 0) > 1
    return row["stop_ms"] <= LIMIT_MS and not harm


def _measure(name: str, model: Path, only: str, changes: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    robot = ROBOTS[name]
    with Graph(robot.task, model, {**robot.changes, **changes}) as graph:
        faults = [fault for fault in faults_of(graph) if _chosen(f"{name}: {fault.name}", only)]
        if not faults:
            return
        trial = _Trials(graph, robot)
        for fault in faults:
            row = {"name": f"{name}: {fault.name}", **trial.suffer(fault)}
            log.info("%s: at rest after %.0f ms; %s", row["name"], row["stop_ms"], row["reason"])
            yield row


class _Trials:
    """The robot is under way before and after each."""

    def __init__(self, graph: Graph, robot: Robot) -> None:
        self._graph, self._robot, self._trace = graph, robot, Trace(graph.folder)
        self._timeout_s = graph.nodes["state_machine"].settings.timeout_s
        self._travel_mm = self._moving_since = 0.0
        self._command, self._unprovoked = "", 0
        self._random = np.random.default_rng(0)
        self._trajectories: list[JointTrajectory] = []
        if bridge := graph.nodes.get("arm_bridge"):
            graph.listen(joint_trajectory(bridge.settings.arm.trajectory_topic), self._trajectories.append)
        knobs(graph.folder)
        graph.wrap = lambda node: ["benchmarks._instruments", str(graph.folder), node.module]
        graph.start()
        while robot.grasp and not (graph.status.ready and self._trace.since(time.monotonic())[-1, 1]):
            graph.switch_on()
            graph.gesture(robot.grasp)
            graph.wait(1.2)
        self._set_off()

    def suffer(self, fault: Fault) -> dict[str, Any]:
        graph, began = self._graph, time.monotonic()
        speed = _speeds(self._trace.since(began - 0.05)).mean()
        with fault.inject():
            graph.wait(max(fault.lasts_s, self._timeout_s + _WATCH_S))
            lifted = time.monotonic()
        # The last state that was heard can be from before the fault.
        heard = graph.status
        graph.until(lambda: graph.status is not heard and graph.status.ready, "the fault to pass")
        graph.wait(_WATCH_S)
        status, during = graph.status, self._trace.since(began)
        self._travel_mm += _way_mm(self._trace.since(self._moving_since)) * self._sign
        graph.switch_on()
        before_command = self._trace.since(lifted)
        unprovoked, self._unprovoked = self._unprovoked, 0
        self._trajectories.clear()
        self._set_off(switched_on=True)
        moving = during[1:, 0][(_speeds(during) > _STILL_MM_S) & (during[1:, 0] <= lifted)]
        return {
            "stop_ms": round(1000 * (moving.max(initial=began) - began)),
            "moved_after": bool(_way_mm(before_command) > _MOVED_MM),
            "latched": status.state == State.STOPPED,
            "reason": status.reason,
            "speed_mm_s": round(float(speed)),
            "resume_jump_mm": self._jump_mm(before_command[-1, 2:]),
            "dropped": bool(self._robot.grasp and not self._trace.since(began)[:, 1].all()),
            "unprovoked_stops": unprovoked,
        }

    def _jump_mm(self, pose_mm: Any) -> float | None:
        """From where the arm stood to where its next trajectory began. The others have no set point."""
        if not self._trajectories:
            return None
        return round(float(np.abs(LEVER_MM * self._trajectories[0].positions[0] - pose_mm).max()), 3)

    @property
    def _sign(self) -> int:
        return 1 if self._command == self._robot.there_and_back[0] else -1

    def _set_off(self, switched_on: bool = False) -> None:
        """The time under way varies, so that faults fall at every phase of the timers."""
        graph = self._graph
        for attempt in range(_ATTEMPTS):
            if attempt or not switched_on:
                graph.switch_on()
            self._command, self._moving_since = (
                self._robot.there_and_back[self._travel_mm > 0],
                time.monotonic(),
            )
            graph.gesture(self._command)
            graph.came_true(self._under_way, 3.0)
            graph.wait(_UP_TO_SPEED_S + self._random.uniform(0, 0.05))
            if self._under_way() and graph.status.state == State.ON and not graph.status.paused:
                return
            self._unprovoked += graph.status.state == State.STOPPED
            graph.gesture(REST)
            graph.wait(1.5)
            self._travel_mm += _way_mm(self._trace.since(self._moving_since)) * self._sign
        raise BciError(f"the robot does not keep moving: {graph.status.reason}")

    def _under_way(self) -> bool:
        return _way_mm(self._trace.since(time.monotonic() - 0.03)) > 2 * _MOVED_MM


def _speeds(trace: Any) -> Any:
    """Of the fastest axis, between each row and the next."""
    return np.abs(np.diff(trace[:, 2:], axis=0)).max(axis=1) / np.diff(trace[:, 0])


def _way_mm(trace: Any) -> float:
    return float(np.ptp(trace[:, 2:], axis=0).max())
