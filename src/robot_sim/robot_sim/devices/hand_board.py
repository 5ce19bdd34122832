"""firmware/hand.c in Python. A test holds the two to the same answers."""

from robot_bridges.hand.protocol import (
    LEASE_MS,
    LONGEST_MS,
    REPLIES,
    REQUESTS,
    VERSION,
    Action,
    FrameReader,
    Move,
    Phase,
    Reply,
    Request,
)

_CLOCK_WRAP = 1 << 32


class SimulatedBoard:
    def __init__(self) -> None:
        self._reader = FrameReader(REQUESTS)
        self._phase, self._move = Phase.RESET, Move()
        self._leased_at_ms = self._left_ms = self._turned_ms = 0
        self.clock_ms = 0

    def answer(self) -> bytes:
        """The board also sends this unasked, as its greeting."""
        return REPLIES.encode(Reply(VERSION, self.clock_ms % _CLOCK_WRAP, self._phase, self._turned_ms))

    def feed(self, data: bytes) -> bytes:
        answers = b""
        for request in self._reader.feed(data):
            self._obey(request)
            answers += self.answer()
        return answers

    def tick(self) -> Action:
        """One millisecond passes. What the motors did in it."""
        self.clock_ms += 1
        if self._phase != Phase.RUNNING:
            return Action.STOP
        action = Action(self._move.action)
        self._turned_ms = (self._turned_ms + (action == Action.RIGHT) - (action == Action.LEFT)) % (1 << 16)
        self._left_ms -= 1
        if not self._left_ms:
            self._phase = Phase.DONE
        elif not self._is_fresh(self._leased_at_ms):
            self._phase = Phase.LAPSED
        return action

    def _obey(self, request: Request) -> None:
        wanted = Move(request.action, request.power, request.duration_ms)
        possible = wanted.action <= Action.LEFT and wanted.power and 0 < wanted.duration_ms <= LONGEST_MS
        if request.version != VERSION:
            self._phase = Phase.REFUSED
        elif wanted.action == Action.STOP:
            self._phase = Phase.IDLE
        elif self._phase not in (Phase.IDLE, Phase.RUNNING):
            return
        elif not possible or (self._phase == Phase.RUNNING and wanted != self._move):
            self._phase = Phase.REFUSED
        elif not self._is_fresh(request.clock_ms):
            self._phase = Phase.LAPSED
        else:
            self._leased_at_ms = request.clock_ms
            if self._phase == Phase.IDLE:
                self._phase, self._move, self._left_ms = Phase.RUNNING, wanted, wanted.duration_ms

    def _is_fresh(self, echoed_ms: int) -> bool:
        return (self.clock_ms - echoed_ms) % _CLOCK_WRAP < LEASE_MS
