"""One fault after another on a moving robot, and what the simulator's own state shows of each."""

import re
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bci_core.errors import BciError
from bci_core.messages import REST, State
from benchmarks._graph import Graph
from benchmarks._injections import Fault
from benchmarks._instruments import LEVER_MM, Trace, knobs
from robot_bridges.joints import JointTrajectory
from robot_bridges.nodes.joint_topics import joint_trajectory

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

    lag_ms: int = 0
    """For how long the simulated robot moves on after its last command."""

    only: str = ""
    """Patterns for the faults that it suffers, if not all."""


class Trials:
    """The robot is under way before and after each."""

    def __init__(self, graph: Graph, robot: Robot) -> None:
        self._graph, self._robot, self._trace = graph, robot, Trace(graph.folder)
        watchdogs = graph.nodes["state_machine"].settings
        self._timeout_s, self._stop_after_s = watchdogs.timeout_s, watchdogs.stop_after_s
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
        graph = self._graph
        if fault.while_welding:
            graph.until(lambda: self._trace.since(time.monotonic())[-1, 1], "the torch")
            graph.wait(1.0)
        began = time.monotonic()
        speed = _speeds(self._trace.since(began - 0.05), _poses).mean()
        with fault.inject():
            graph.wait(max(fault.lasts_s, self._timeout_s + _WATCH_S))
            latches_at = began + self._stop_after_s + _WATCH_S
            graph.came_true(lambda: graph.status.state == State.STOPPED, latches_at - time.monotonic())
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
        during = during[during[:, 0] <= lifted]
        arm = "arm_bridge" in graph.nodes
        return {
            "stop_ms": _moved_for_ms(during, _poses, began + fault.grace_s),
            "command_ms": _moved_for_ms(during, _commands, began + fault.grace_s),
            "lag_ms": self._robot.lag_ms,
            "may_step_back": fault.steps_back,
            "back_mm": _back_mm(self._trace.since(began - 0.05), lifted) if arm else None,
            "moved_after": bool(_way_mm(before_command) > _MOVED_MM),
            "latched": status.state == State.STOPPED and bool(re.search(fault.reason, status.reason)),
            "reason": status.reason,
            "speed_mm_s": round(float(speed)),
            "resume_jump_mm": self._jump_mm(_poses(before_command)[-1]),
            "dropped": bool(self._robot.grasp and not self._trace.since(began)[:, 1].all()),
            "unprovoked_stops": unprovoked,
        }

    def _jump_mm(self, pose_mm: Any) -> float | None:
        """From where the arm stood to where its next trajectory began. The others have no set point."""
        if not self._trajectories:
            return None
        start_mm = LEVER_MM * self._trajectories[0].positions[0]
        return round(float(np.abs(start_mm - pose_mm[: len(start_mm)]).max()), 3)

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


def _poses(trace: Any) -> Any:
    return np.hsplit(trace[:, 2:], 2)[0]


def _commands(trace: Any) -> Any:
    return np.hsplit(trace[:, 2:], 2)[1]


def _speeds(trace: Any, of: Callable[[Any], Any]) -> Any:
    """Of the fastest axis, between each row and the next."""
    return np.abs(np.diff(of(trace), axis=0)).max(axis=1) / np.diff(trace[:, 0])


def _moved_for_ms(trace: Any, of: Callable[[Any], Any], since: float) -> int:
    return round(1000 * float(trace[1:, 0][_speeds(trace, of) > _STILL_MM_S].max(initial=since) - since))


def _back_mm(trace: Any, until: float) -> float:
    """How far the command fell behind the farthest that it had got, on the axis that moved the most."""
    commands = _commands(trace[trace[:, 0] <= until])
    way = commands[-1] - commands[0]
    along = commands[:, (axis := np.abs(way).argmax())] * np.sign(way[axis])
    return round(float((np.maximum.accumulate(along) - along).max()), 3)


def _way_mm(trace: Any) -> float:
    return float(np.ptp(_poses(trace), axis=0).max())
