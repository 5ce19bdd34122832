"""The DH-Robotics AG-95 gripper over Modbus RTU."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import IntEnum

from pymodbus import ModbusException
from pymodbus.client import ModbusSerialClient
from pymodbus.exceptions import ModbusIOException

from robot_bridges.arm.settings import GripperSettings
from robot_bridges.gripper import GripperStatus

FULLY_OPEN = 1000
HOME = 0x01
_POLL_S = 0.04
_LATE_SHARE = 0.6

# Its complaints would repeat at every poll; the status names the fault once.
logging.getLogger("pymodbus").setLevel(logging.CRITICAL)


class Register(IntEnum):
    INITIALISE = 0x0100
    FORCE = 0x0101
    TARGET = 0x0103
    READINESS = 0x0200
    GRIP = 0x0201
    POSITION = 0x0202


class Readiness(IntEnum):
    NOT_INITIALISED = 0
    READY = 1
    INITIALISING = 2


class Grip(IntEnum):
    MOVING = 0
    ARRIVED = 1
    HOLDING = 2
    DROPPED = 3


class _Client(ModbusSerialClient):
    def recv(self, size: int | None) -> bytes:
        """Sleeps until something comes. The library would look every millisecond, on the system's clock."""
        if self.socket is None or size is not None:
            return super().recv(size)
        return bytes(self.socket.read(1) + self.socket.read(self.socket.in_waiting))


class Ag95:
    """A thread does the talking, so that a slow or missing port never holds up the arm.

    It writes nothing unasked: connecting and reconnecting leave the fingers as they are.
    """

    def __init__(self, settings: GripperSettings, stop_after_s: float = 0.0) -> None:
        """Until it has been silent for `stop_after_s`, a gripper that has answered before is only late."""
        self._settings, self._stop_after_s = settings, stop_after_s
        self._client = _Client(settings.port, baudrate=settings.baud, timeout=settings.reply_s, retries=1)
        self._status = GripperStatus(fault=f"no answer from the gripper on {settings.port} yet")
        self._request: Callable[[], None] | None = None
        self._lock = threading.Lock()
        self._wake = threading.Event()
        self._closing = False
        self._asked = math.inf
        """When the question was put that is still unanswered."""
        self._failing_since = math.inf
        self._thread = threading.Thread(target=self._talk, daemon=True)
        self._thread.start()

    @property
    def status(self) -> GripperStatus:
        late = time.monotonic() - self._asked > _LATE_SHARE * self._settings.reply_s
        return replace(self._status, late=True) if late else self._status

    def initialise(self) -> None:
        """The fingers move, and whatever they hold is let go."""
        self._ask(lambda: self._write(Register.INITIALISE, HOME), moving=True)

    def move(self, opening: float) -> None:
        self._ask(lambda: self._move(opening), moving=True)

    def halt(self) -> None:
        self._ask(self._halt, moving=self._status.moving)

    def close(self) -> None:
        """The last request is still carried out."""
        self._closing = True
        self._wake.set()
        self._thread.join()

    def _ask(self, request: Callable[[], None], moving: bool) -> None:
        """A request replaces one that has not been sent yet, so a halt can overtake a move."""
        with self._lock:
            self._request, self._status = request, replace(self._status, moving=moving)
        self._wake.set()

    def _talk(self) -> None:
        while self._request or not self._closing:
            self._wake.clear()
            with self._lock:
                request, self._request = self._request, None
            status = self._exchange(request)
            with self._lock:
                if status is None:
                    self._request = self._request or request
                    continue
                self._status = replace(status, moving=self._status.moving) if self._request else status
            self._asked = self._failing_since = math.inf
            if not self._closing:
                self._wake.wait(_POLL_S)
        self._client.close()

    def _exchange(self, request: Callable[[], None] | None) -> GripperStatus | None:
        """None if it must be tried again."""
        try:
            if not self._client.connect():
                return GripperStatus(fault=f"cannot open the gripper's port {self._settings.port}")
            if self._asked < math.inf:
                self._read(Register.READINESS)  # the answer may be to an earlier question
                return None
            if request:
                request()
            readiness, grip = self._read(Register.READINESS), self._read(Register.GRIP)
        except (ModbusException, OSError) as error:
            self._failing_since = min(self._failing_since, self._asked)
            waiting = time.monotonic() - self._failing_since < self._stop_after_s
            if isinstance(error, ModbusIOException) and waiting and not (self._status.fault or self._closing):
                return None
            self._client.close()
            return GripperStatus(fault=f"the gripper on {self._settings.port} does not answer")
        ready = readiness == Readiness.READY
        moving = readiness == Readiness.INITIALISING or (ready and grip == Grip.MOVING)
        holding = grip == Grip.HOLDING if ready and not moving else None
        return GripperStatus("", ready, moving, dropped=ready and grip == Grip.DROPPED, holding=holding)

    def _move(self, opening: float) -> None:
        self._write(Register.FORCE, self._settings.force_percent)
        self._write(Register.TARGET, round(opening * FULLY_OPEN))

    def _halt(self) -> None:
        # There is no stop register. A holding gripper keeps its target, or it would stop squeezing.
        if self._read(Register.READINESS) == Readiness.READY and self._read(Register.GRIP) == Grip.MOVING:
            self._write(Register.TARGET, self._read(Register.POSITION))

    def _read(self, register: Register) -> int:
        with self._asking():
            reply = self._client.read_holding_registers(register, device_id=self._settings.address)
        if reply.isError() or not reply.registers:
            raise ModbusException(f"reading {register.name}")
        return int(reply.registers[0])

    def _write(self, register: Register, value: int) -> None:
        with self._asking():
            reply = self._client.write_register(register, value, device_id=self._settings.address)
        if reply.isError():
            raise ModbusException(f"writing {register.name}")

    @contextmanager
    def _asking(self) -> Iterator[None]:
        """An answer does not name its register, so those to a repeated question must all be let pass."""
        self._asked = min(self._asked, time.monotonic())
        yield
        if time.monotonic() - self._asked > self._settings.reply_s:
            time.sleep(_POLL_S)
        self._asked = math.inf
