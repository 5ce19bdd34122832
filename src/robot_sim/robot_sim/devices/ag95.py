"""The AG-95 gripper's registers and its finger servo."""

from robot_bridges.drivers.ag95 import FULLY_OPEN, HOME, Grip, Readiness, Register

STROKE = 0.095
_FULL_STROKE_S = 0.7
_MEASURE_STROKE = 0xA5
_SPEED = 0x0104
# Thousandths of the stroke.
_NEAR = 8
_BLOCKED = 40


class SimulatedAg95:
    """`step` takes the measured opening and gives the fingers' set point, both in metres."""

    def __init__(self, opening: float, holding: bool = False, initialised: bool = True) -> None:
        self._position = opening / STROKE * FULLY_OPEN
        self._target = self._set_point = 0.0 if holding else self._position
        self._grip = Grip.HOLDING if holding else Grip.ARRIVED
        self._readiness = Readiness.READY if initialised else Readiness.NOT_INITIALISED
        self._force_percent = 30
        self._speed_percent = 100

    @property
    def opening(self) -> float:
        return self._position / FULLY_OPEN * STROKE

    @property
    def force(self) -> float:
        """Newtons on each finger: 45 at 20 %, 160 at 100 %."""
        return 45 + (self._force_percent - 20) * 115 / 80

    def step(self, opening: float, seconds: float) -> float:
        self._position = opening / STROKE * FULLY_OPEN
        most = FULLY_OPEN * seconds / _FULL_STROKE_S
        self._set_point += min(max(self._target - self._set_point, -most), most)
        behind = abs(self._position - self._set_point)
        if self._set_point == self._target and behind < _NEAR:
            self._grip = {Grip.MOVING: Grip.ARRIVED, Grip.HOLDING: Grip.DROPPED}.get(self._grip, self._grip)
            if self._readiness == Readiness.INITIALISING:
                self._readiness = Readiness.READY
        elif self._grip == Grip.MOVING and behind > _BLOCKED:
            self._grip = Grip.HOLDING
        return self._set_point / FULLY_OPEN * STROKE

    def read(self, register: int) -> int:
        values: dict[int, float] = {
            Register.FORCE: self._force_percent,
            Register.TARGET: self._target,
            _SPEED: self._speed_percent,
            Register.READINESS: self._readiness,
            Register.GRIP: self._grip,
            Register.POSITION: min(max(self._position, 0), FULLY_OPEN),
        }
        return round(values[register])

    def write(self, register: int, value: int) -> None:
        if register == Register.INITIALISE and value in (HOME, _MEASURE_STROKE):
            self._readiness = Readiness.INITIALISING
            self._aim(FULLY_OPEN)
        elif register == Register.FORCE and 20 <= value <= 100:
            self._force_percent = value
        elif register == _SPEED and 1 <= value <= 100:
            self._speed_percent = value  # the AG-95 is reported to ignore it
        elif register == Register.TARGET and value <= FULLY_OPEN:
            if self._readiness == Readiness.READY:
                self._aim(value)
        elif register in (Register.INITIALISE, Register.FORCE, _SPEED, Register.TARGET):
            raise ValueError(value)
        else:
            raise LookupError(register)

    def _aim(self, target: int) -> None:
        if target >= round(self._position):
            self._set_point = self._position
        self._target, self._grip = target, Grip.MOVING
