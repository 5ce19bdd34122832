"""The prosthetic hand on an arm, and a shut bottle on a stand. The hand's board is on the serial port."""

from math import radians

import numpy as np

from robot_bridges.hand.protocol import Action
from robot_sim.arm_world import FINGERS, ArmWorld
from robot_sim.devices.ag95 import STROKE, SimulatedAg95
from robot_sim.devices.hand_board import SimulatedBoard
from robot_sim.hand.settings import WIDEST_MM
from robot_sim.hand.world import turned_box
from robot_sim.scene import Scene
from robot_sim.settings import ArmSimulatorSettings

_BOTTLE_AT = (0.0, 0.52, 0.12)
_BOTTLE, _FINGER = (0.06, 0.06, 0.16), (0.08, 0.012, 0.03)
_STAND = _BOTTLE_AT[2] - _BOTTLE[2] / 2
# A bottle that is let go farther than this from its place, or more tilted, falls.
_FALLS, _TOPPLES = 0.01, radians(15)
_LONGEST_CATCH_UP_MS = 1000
_GREY, _GREEN = (0.3, 0.3, 0.3, 1.0), (0.2, 0.6, 0.3, 0.8)


class ArmAndHandWorld(ArmWorld):
    """The hand starts open round the bottle. A gripped bottle follows it, and nothing collides."""

    def __init__(self, settings: ArmSimulatorSettings) -> None:
        super().__init__(settings, np.array(_BOTTLE_AT), SimulatedAg95(STROKE), lambda world: None)
        self._board, self._motors = SimulatedBoard(), settings.hand_motors
        self._greeting, self._board_time = self._board.answer(), 0.0
        self._opening, self._wrist = WIDEST_MM / 1000, 0.0
        self._gripping = self._fallen = False

    def exchange(self, received: bytes) -> bytes:
        greeting, self._greeting = self._greeting, b""
        return greeting + self._board.feed(received)

    def advance(self, now: float) -> None:
        super().advance(now)
        if not 0 <= (due_ms := int(1000 * (now - self._board_time))) <= _LONGEST_CATCH_UP_MS:
            self._board_time, due_ms = now, 0
        self._board_time += due_ms / 1000
        if actions := [action for _ in range(due_ms) if (action := self._board.tick())]:
            self._drive(actions)

    def scene(self) -> Scene:
        scene, at = super().scene(), self._tool()
        for name in FINGERS:
            del scene[name]
        apart = (self._opening + _FINGER[1]) / 2
        bottle = turned_box(*((at, self._wrist) if self._gripping else (_BOTTLE_AT, 0.0)), _BOTTLE, _GREEN)
        if self._fallen:
            bottle = turned_box(
                (_BOTTLE_AT[0], _BOTTLE_AT[1] + 0.15, _BOTTLE[0] / 2), radians(90), _BOTTLE, _GREEN
            )
        stand = turned_box((*_BOTTLE_AT[:2], _STAND / 2), 0.0, (*_BOTTLE[:2], _STAND), _GREY)
        return scene | {
            "thumb": turned_box(at, self._wrist, _FINGER, _GREY, left=-apart),
            "fingers": turned_box(at, self._wrist, _FINGER, _GREY, left=apart),
            "bottle": bottle,
            "stand": stand,
        }

    def _tool(self) -> tuple[float, float, float]:
        scene = super().scene()
        x, y, z = np.mean([scene[name].position for name in FINGERS], axis=0).tolist()
        return x, y, z

    def _drive(self, actions: list[Action]) -> None:
        """A millisecond of each."""
        turned_ms = actions.count(Action.RIGHT) - actions.count(Action.LEFT)
        opened_ms = actions.count(Action.OPEN) - actions.count(Action.CLOSE)
        self._wrist += radians(self._motors.wrist_deg_per_s) * turned_ms / 1000
        in_place = (
            np.linalg.norm(np.subtract(self._tool(), _BOTTLE_AT)) < _FALLS and abs(self._wrist) < _TOPPLES
        )
        round_it = self._gripping or (in_place and not self._fallen and self._opening >= _BOTTLE[1])
        opening = self._opening + self._motors.finger_mm_per_s * opened_ms / 1e6
        self._opening = min(max(opening, _BOTTLE[1] if round_it else 0.0), WIDEST_MM / 1000)
        gripped, self._gripping = self._gripping, bool(round_it and self._opening == _BOTTLE[1])
        self._fallen |= gripped and not (self._gripping or in_place)


def build(settings: ArmSimulatorSettings) -> ArmWorld:
    return ArmAndHandWorld(settings)
