"""The hand's Arduino Uno, over USB or a Bluetooth serial port."""

import errno
import os
import termios
from contextlib import suppress

import serial

from robot_bridges.hand.protocol import (
    LEASE_MS,
    REPLIES,
    REQUESTS,
    VERSION,
    FrameReader,
    Move,
    Phase,
    Reply,
    Request,
)

POLL_S = 0.03
"""A request this often fills 42 % of a line at 9600 baud."""

# Opening a USB port restarts the Uno, and its bootloader would take our bytes for a programmer's.
_BOOT_S = 2.0
_REOPEN_S = 1.0
# The motors have stopped by themselves well before this.
_SILENCE_S = 0.5
LAGGED = f"the link lagged by over {LEASE_MS} ms, so the hand stopped by itself"
_FAILURES: dict[int, str] = {
    Phase.LAPSED: LAGGED,
    Phase.REFUSED: "the firmware refused the move",
    Phase.RESET: "the board restarted during a move; check the motors' power supply",
}


class UnoHand:
    """It has no thread on purpose: a motor runs only while the caller lives and calls `poll`.

    Times are steady seconds. Connecting and reconnecting move nothing.
    """

    def __init__(self, port: str, baud: int, stop_after_s: float = 0.0) -> None:
        self._port, self._baud, self._stop_after_s = port, baud, max(_SILENCE_S, stop_after_s)
        self._serial: serial.Serial | None = None
        self._tried = self._heard = self._began = float("-inf")
        self._reader = FrameReader(REPLIES)
        self._reply: Reply | None = None
        self._move: Move | None = None
        self._failure = ""
        self._halting = False
        self.fault = f"no answer from the hand on {port} yet"
        """What is wrong with the link at present, or ""."""
        self.turned_ms = 0
        """Time for which the wrist was driven right, less left, as the board counted it."""

    @property
    def busy(self) -> bool:
        return self._move is not None or self._reply is None or self._reply.phase != Phase.IDLE

    def begin(self, move: Move, now: float) -> None:
        """Only while not `busy`."""
        self._move, self._began = move, now
        self.poll(now)

    def halt(self, now: float) -> Move | None:
        """Brake, and give what is left of the move. The fingers stay where they are."""
        if (move := self._move) is None:
            return None
        self._move, self._halting = None, True
        self.poll(now)
        left_ms = move.duration_ms - round(1000 * (now - self._began))
        return move._replace(duration_ms=left_ms) if left_ms > 0 else None

    def silence_s(self, now: float) -> float:
        return now - self._heard

    def lapsed(self, now: float) -> bool:
        return self.silence_s(now) > _SILENCE_S

    def take_failure(self) -> str:
        """Why a move was cut short, once."""
        failure, self._failure = self._failure, ""
        return failure

    def poll(self, now: float) -> None:
        """Call every `POLL_S`."""
        if self._serial is None and now - self._tried >= _REOPEN_S:
            self._open(now)
        if self._serial:
            try:
                self._exchange(self._serial, now)
            except OSError:
                self._move, self.fault = None, f"the hand's port {self._port} is gone"
                with suppress(termios.error):  # or closing would wait for bytes that cannot leave
                    self._serial.reset_output_buffer()
                self.close()

    def close(self) -> None:
        if self._serial:
            self._serial.close()
            self._serial = None

    def _open(self, now: float) -> None:
        self._tried, self._heard = now, float("-inf")
        try:
            self._serial = serial.Serial(self._port, self._baud, timeout=0, exclusive=True)
            self.fault = f"no answer from the hand on {self._port} yet"
        except (OSError, ValueError, termios.error) as error:
            self.fault = f"cannot open the hand's port {self._port}: {_explain(error)}"

    def _exchange(self, line: serial.Serial, now: float) -> None:
        for reply in self._reader.feed(line.read(4096)):
            self._hear(reply, now)
        if self._heard < self._tried and now - self._tried < _BOOT_S:
            return
        awaited_since = self._heard if self._heard >= self._tried else self._tried + _BOOT_S
        if now - awaited_since > (_SILENCE_S if self.fault else self._stop_after_s):
            self.fault = f"the hand on {self._port} does not answer at {self._baud} baud"
        if self.fault:
            self._move = None
        clock_ms = self._reply.clock_ms if self._reply else 0
        # On a full line pyserial's own write spins for ever; this raises.
        os.write(line.fileno(), REQUESTS.encode(Request(VERSION, clock_ms, *(self._move or Move()))))

    def _hear(self, reply: Reply, now: float) -> None:
        self._heard = now
        if reply.version != VERSION:
            self.fault = (
                f"the hand speaks protocol {reply.version} and this release {VERSION}; flash firmware/"
            )
            return
        if self._reply and reply.phase != Phase.RESET:
            restarted = _signed(reply.clock_ms - self._reply.clock_ms, 32) < 0
            self.turned_ms += 0 if restarted else _signed(reply.turned_ms - self._reply.turned_ms, 16)
        self._reply, self.fault = reply, ""
        if (self._move or self._halting) and reply.phase not in (Phase.IDLE, Phase.RUNNING):
            self._move, self._failure = None, _FAILURES.get(reply.phase, "")
        self._halting &= reply.phase == Phase.RUNNING


def _signed(difference: int, bits: int) -> int:
    """Between two readings of a counter that wraps."""
    half = 1 << (bits - 1)
    return (difference + half) % (2 * half) - half


def _explain(error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number == errno.EACCES:
        return "permission denied; join the group dialout"
    if number in (errno.EAGAIN, errno.EBUSY):
        return "another program has it"
    return os.strerror(number).lower() if number else "it is not a serial port that takes this rate"
