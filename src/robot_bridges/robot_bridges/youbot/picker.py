"""Takes the marked parts off the moving belt, in the order in which they come (Li 2020, section 3.4)."""

from collections.abc import Callable

import numpy as np

from bci_core.messages import TaskProgress
from bci_core.workpieces import Workpiece, Workpieces
from robot_bridges.arm.line import Refusal
from robot_bridges.youbot.kinematics import BASE_AXIS, FINGER_STROKE, FINGERTIPS, inverse
from robot_bridges.youbot.moves import Job, Mover, Order
from robot_bridges.youbot.pursuit import Pursuit
from robot_bridges.youbot.settings import YoubotBridgeSettings

_TIP_CLEARANCE = 0.0015
_ALIGNED_M, _ALIGNED_RAD, _ARRIVED_M = 0.001, 0.04, 0.001
_PURSUIT_S = 4.0
"""What aligning, going down and lifting usually take."""
_LONGEST_PURSUIT_S = 10.0


class Picker:
    def __init__(self, settings: YoubotBridgeSettings, warn: Callable[[str], None]) -> None:
        self._settings, self._warn = settings, warn
        self.mover = Mover(settings, FINGERTIPS[2])
        self._ready, self._park = self.mover.above(settings.pick.ready_m), self.mover.above(settings.park_m)
        self._floor = settings.surface_m + _TIP_CLEARANCE
        self._parts: dict[str, Workpiece] = {}
        self._stamp = 0.0
        self._marked: dict[str, float] = {}
        """For each marked part, the seconds that it has been waited for."""
        self._open = False
        self.activity = TaskProgress()

    @property
    def offer(self) -> tuple[str, ...]:
        """Also those with no grasp: a person can still take a defective one off by hand."""
        return tuple(self._parts)

    def see(self, seen: Workpieces) -> None:
        self._stamp = seen.stamp
        self._parts = {
            part.name: part
            for part in seen.pieces
            if np.isfinite([*part.position, *part.velocity, *part.grasp_offset, part.grasp_angle]).all()
        }

    def accept(self, name: str) -> None:
        if name not in self._parts:
            raise Refusal("it has left the belt")
        self._finger_travel(name)
        self._marked.setdefault(name, 0.0)

    def forget(self) -> None:
        for name in self._marked:
            self._warn(f"{name} is not picked: the work was broken off")
        self._marked, self.activity = {}, TaskProgress()

    def work(self) -> Job:
        mover = self.mover
        if not self._open:
            # A stop, even in an earlier run, may have left a part in the fingers.
            yield from self._deliver()
        while self._marked:
            self.activity = TaskProgress(f"Waiting for {', '.join(self._marked)}")
            yield from mover.travel(self._ready)
            while self._marked and not (due := self._due()):
                yield Order(mover.set_point)
            if self._marked and due:
                yield from self._pick(*due)
            if not self._marked:
                # A part that is marked on the way there is picked next.
                yield from mover.travel(self._park)

    def _due(self) -> tuple[str, Pursuit] | None:
        """The marked part that is next, once it is tracked and will stay within reach."""
        for name in list(self._marked):
            self._marked[name] += self.mover.step_s
            if name not in self._parts or self._marked[name] > self._settings.pick.wait_s:
                self._give_up(name, "it never came within reach in the rear camera's view")
        times = self.mover.now + np.linspace(0, _PURSUIT_S + self._settings.pick.grip_s, 8)
        for name, part in self._parts.items():
            if name not in self._marked or not part.tracked:
                continue
            pursuit = Pursuit(self._settings, self.mover, part, self._stamp)
            try:
                for height in (self.mover.hover_m, self._floor):
                    inverse(pursuit.goal(times, height), self.mover.tool_m)
                return name, pursuit
            except Refusal as refusal:
                if (part.position - BASE_AXIS) @ part.velocity > 0:
                    self._give_up(name, str(refusal))
        return None

    def _pick(self, name: str, pursuit: Pursuit) -> Job:
        self._open, self.activity = False, TaskProgress(f"Picking {name}")
        try:
            yield from self._descend(name, pursuit)
            del self._marked[name]
            for _ in self.mover.hold(self._settings.pick.grip_s):
                yield Order(pursuit.step(self._floor, self._floor), fingers=0.0)
            clear = (self._floor + self.mover.hover_m) / 2
            while self.mover.position(self.mover.set_point)[2] < clear:
                yield Order(pursuit.step(self.mover.hover_m, self._floor))
        except Refusal as refusal:
            if name in self._marked:
                self._give_up(name, str(refusal))
        yield from self._deliver()

    def _descend(self, name: str, pursuit: Pursuit) -> Job:
        """Down only once over the part, since the open fingers clear it by a few millimetres."""
        height, travel = self.mover.hover_m, self._finger_travel(name)
        narrowing_s = self._settings.pick.grip_s * (1 - travel / FINGER_STROKE)
        for _ in self.mover.hold(_LONGEST_PURSUIT_S):
            narrowing_s -= self.mover.step_s
            if name not in self._parts:
                raise Refusal("the camera lost it")
            pursuit.see(self._parts[name], self._stamp)
            yield Order(pursuit.step(height, self._floor), fingers=travel)
            *across, down, turn = np.abs(pursuit.error)
            if np.hypot(*across) < _ALIGNED_M and turn < _ALIGNED_RAD and narrowing_s <= 0:
                if height == self._floor and down < _ARRIVED_M:
                    return
                height = self._floor
        raise Refusal("the gripper could not keep over it")

    def _finger_travel(self, name: str) -> float:
        """Of each, for the gap with which they come down."""
        travel = (self._parts[name].grasp_opening - self._settings.pick.gap_mm / 1000) / 2
        if not 0 < travel < FINGER_STROKE + 1e-6:
            raise Refusal("it has no firm grasp that the fingers fit")
        return min(travel, FINGER_STROKE)

    def _deliver(self) -> Job:
        self.activity = TaskProgress("Going to the bin")
        yield from self.mover.travel(self._park)
        yield from self.mover.hold(self._settings.pick.grip_s, fingers=FINGER_STROKE)
        self._open = True

    def _give_up(self, name: str, why: str) -> None:
        del self._marked[name]
        self._warn(f"{name} is not picked: {why}")
