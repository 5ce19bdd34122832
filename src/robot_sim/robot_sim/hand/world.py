"""The hand behind its board, a cup on a stand, and a beaker on the table to its right.

x runs along the forearm, y to the left and z up from the table, so a turn to the right is positive about x.
"""

from math import copysign, cos, radians, sin, sqrt

from robot_bridges.hand.protocol import Action
from robot_sim.devices.hand_board import SimulatedBoard
from robot_sim.hand.settings import WIDEST_MM, HandSimulatorSettings
from robot_sim.hand.water import Cylinder
from robot_sim.scene import Box, Scene

BEAKER = Cylinder(0.04, 0.09)
_STAND, _LIFT = 0.1, 0.005
_FINGER = (0.08, 0.012, 0.03)
_PALM = (0.03, 0.09, 0.05)
_PUDDLE_DEPTH = 0.002
_WATER_STEP_MS = 10
# A cup that is let go at more than this falls.
_TOPPLES = radians(15)
# The wearer's own arm: how far from the cup it rests, its speed, and the room that it wants round the cup.
_AWAY, _ARM_SPEED, _CLEARANCE = 0.1, 0.4, 0.004

_GREY, _GLASS, _BLUE = (0.3, 0.3, 0.3, 1.0), (0.9, 0.9, 0.9, 0.35), (0.1, 0.4, 0.9, 0.9)


class HandWorld:
    """The gears are self-locking, so a motor that is not driven holds its place.

    The wearer brings the open hand to the cup, keeps a grasped cup just clear of its stand, and draws the
    open hand back once the cup has been poured from.
    """

    def __init__(self, settings: HandSimulatorSettings, now: float) -> None:
        self.board = SimulatedBoard()
        self._began = now
        self._finger_speed = settings.speed_factor * settings.motors.finger_mm_per_s / 1000
        self._wrist_speed = settings.speed_factor * radians(settings.motors.wrist_deg_per_s)
        self._cup = settings.cup.shape
        self._beaker_right = self._cup.radius + settings.cup.gap_mm / 1000 + BEAKER.radius
        self._opening, self._wrist, self._tilt = settings.opening_mm / 1000, 0.0, 0.0
        self._distance = 0.0 if self._clears_cup() else _AWAY
        self._fallen = False
        self._in_cup, self._in_beaker, self._spilled = 1e-6 * settings.cup.water_ml, 0.0, 0.0

    def advance(self, now: float) -> None:
        """To this steady time, in the board's own milliseconds."""
        for _ in range(round(1000 * (now - self._began)) - self.board.clock_ms):
            if action := self.board.tick():
                self._drive(action, 0.001)
            if self.board.clock_ms % _WATER_STEP_MS == 0:
                self._reach(_WATER_STEP_MS / 1000)
                self._pour(_WATER_STEP_MS / 1000)

    def scene(self) -> Scene:
        """Round things are shown as the boxes that enclose them, and a cup's water as if it stood upright."""
        cup, centre, wrist = self._cup, self._centre_height(), self._wrist
        hand = (-self._distance, 0.0, centre)
        apart = (self._opening + _FINGER[1]) / 2
        cup_at, tilt = (
            ((0.0, 0.12, cup.radius), radians(-90)) if self._fallen else ((0.0, 0.0, centre), self._tilt)
        )
        beaker_at = (0.0, -self._beaker_right, BEAKER.height / 2)
        scene = {
            "palm": turned_box((hand[0] - 0.06, 0.0, centre), wrist, _PALM, _GREY),
            "thumb": turned_box(hand, wrist, _FINGER, _GREY, left=-apart),
            "fingers": turned_box(hand, wrist, _FINGER, _GREY, left=apart),
            "stand": turned_box((0.0, 0.0, _STAND / 2), 0.0, _size(cup, _STAND), _GREY),
            **_vessel("cup", cup, cup_at, tilt, self._in_cup),
            **_vessel("beaker", BEAKER, beaker_at, 0.0, self._in_beaker),
        }
        if self._spilled:
            puddle = Cylinder(sqrt(self._spilled / Cylinder(1, _PUDDLE_DEPTH).volume), _PUDDLE_DEPTH)
            scene["puddle"] = turned_box(
                (0.0, 0.0, _PUDDLE_DEPTH / 2), 0.0, _size(puddle, _PUDDLE_DEPTH), _BLUE
            )
        return scene

    def _narrowest(self) -> float:
        return 2 * self._cup.radius if self._distance == 0 and not self._fallen else 0.0

    def _gripping(self) -> bool:
        return 0 < self._narrowest() == self._opening

    def _clears_cup(self) -> bool:
        return self._opening >= 2 * self._cup.radius + _CLEARANCE

    def _drive(self, action: Action, seconds: float) -> None:
        if action in (Action.RIGHT, Action.LEFT):
            turn = self._wrist_speed * seconds * (1 if action == Action.RIGHT else -1)
            self._wrist += turn
            self._tilt += turn if self._gripping() else 0.0
        elif action == Action.CLOSE:
            self._opening = max(self._opening - self._finger_speed * seconds, self._narrowest())
        else:
            if abs(self._tilt) > _TOPPLES:
                self._fallen, self._in_cup, self._spilled = True, 0.0, self._spilled + self._in_cup
            self._tilt = 0.0
            self._opening = min(self._opening + self._finger_speed * seconds, WIDEST_MM / 1000)

    def _reach(self, seconds: float) -> None:
        if self._clears_cup():
            step = _ARM_SPEED * seconds * (1 if self._in_beaker or self._spilled else -1)
            self._distance = min(max(self._distance + step, 0.0), _AWAY)

    def _centre_height(self) -> float:
        over_base = self._cup.height / 2 * abs(cos(self._tilt)) + self._cup.radius * abs(sin(self._tilt))
        return _STAND + over_base + (_LIFT if self._gripping() else 0.0)

    def _pour(self, seconds: float) -> None:
        cup, tilt = self._cup, abs(self._tilt)
        stream = cup.pour(self._in_cup, tilt, seconds)
        lip_out = cup.height / 2 * sin(tilt) + cup.radius * cos(tilt)
        lip_height = self._centre_height() + cup.height / 2 * cos(tilt) - cup.radius * sin(tilt)
        lands_right = copysign(lip_out + stream.throw(lip_height - BEAKER.height), self._tilt)
        hits = abs(lands_right - self._beaker_right) < BEAKER.radius
        caught = min(stream.volume, BEAKER.volume - self._in_beaker) if hits else 0.0
        self._in_cup -= stream.volume
        self._in_beaker += caught
        self._spilled += stream.volume - caught


Triple = tuple[float, float, float]


def _size(round_thing: Cylinder, height: float) -> Triple:
    return 2 * round_thing.radius, 2 * round_thing.radius, height


def turned_box(
    at: Triple,
    turn: float,
    size: Triple,
    rgba: tuple[float, float, float, float],
    left: float = 0.0,
    up: float = 0.0,
) -> Box:
    """Shifted `left` and `up` from `at`, and then turned about it."""
    position = (at[0], at[1] + left * cos(turn) - up * sin(turn), at[2] + left * sin(turn) + up * cos(turn))
    return Box(position, (cos(turn / 2), sin(turn / 2), 0.0, 0.0), size, rgba)


def _vessel(name: str, shape: Cylinder, at: Triple, tilt: float, water: float) -> Scene:
    depth = water / shape.area
    return {
        name: turned_box(at, tilt, _size(shape, shape.height), _GLASS),
        f"{name}_water": turned_box(at, tilt, _size(shape, depth), _BLUE, up=(depth - shape.height) / 2),
    }
