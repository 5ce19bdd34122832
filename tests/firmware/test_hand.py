"""firmware/hand.c under simavr, frame by frame."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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
    Request,
)
from robot_sim.devices.hand_board import SimulatedBoard
from support.uno import DDRD, TIMSK2, UBRR0L, UCSR0A, Uno

TURN = Move(Action.RIGHT, 255, 1000)


class Host:
    def __init__(self, uno):
        self.uno, self.reader, self.motors, self.replies = uno, FrameReader(REPLIES), [], []
        self.wait(20)

    def wait(self, milliseconds, data=b""):
        """The replies that came meanwhile."""
        before = len(self.replies)
        for _ in range(milliseconds):
            action, sent = self.uno.millisecond(data)
            data = b""
            self.motors.append(action)
            self.replies += self.reader.feed(sent)
        return self.replies[before:]

    def frame(self, move, age_ms=0, version=VERSION):
        return REQUESTS.encode(Request(version, (self.replies[-1].clock_ms - age_ms) % 2**32, *move))

    def ask(self, move, **flaws):
        (reply,) = self.wait(30, self.frame(move, **flaws))
        return reply.phase


@pytest.fixture
def host(tmp_path_factory):
    host = Host(Uno(tmp_path_factory))
    assert host.ask(Move()) == Phase.IDLE
    return host


@pytest.mark.parametrize("baud", [9600, 38400])
def test_it_greets_brakes_and_takes_no_move_before_a_stop(tmp_path_factory, baud):
    host = Host(Uno(tmp_path_factory, baud))
    memory = host.uno.memory
    assert 16e6 / (8 if memory[UCSR0A] & 2 else 16) / (memory[UBRR0L] + 1) == pytest.approx(baud, rel=0.01)
    assert host.replies == [(VERSION, 0, Phase.RESET, 0)]
    assert host.ask(TURN) == Phase.RESET
    assert not any(host.motors) and host.uno.duties[-1] == [1, 1] and memory[DDRD] == 0b0110_0000


@pytest.mark.parametrize(("action", "duties"), [(Action.CLOSE, [0.25, 1]), (Action.LEFT, [1, 0.25])])
def test_power_is_the_duty_of_the_motors_own_enable_pin(host, action, duties):
    for _ in range(4):
        host.ask(Move(action, 63, 1000))
    mean = [sum(pin) / 80 for pin in zip(*host.uno.duties[-80:], strict=True)]
    assert mean == pytest.approx(duties, abs=0.01)
    host.ask(Move())
    assert host.uno.duties[-1] == [1, 1]


def test_a_finished_move_does_not_start_again(host):
    phases = [host.ask(Move(Action.OPEN, 255, 50)) for _ in range(10)]
    assert phases == [Phase.RUNNING] * 2 + [Phase.DONE] * 8
    assert host.motors.count(Action.OPEN) == 50


def test_repeating_an_old_request_keeps_no_motor_running(host):
    stuck = host.frame(TURN)
    for _ in range(20):
        host.wait(30, stuck)
    assert 0 < host.motors.count(Action.RIGHT) < LEASE_MS and host.replies[-1].phase == Phase.LAPSED


@pytest.mark.parametrize(
    ("move", "flaws", "phase"),
    [
        (TURN, {"age_ms": LEASE_MS}, Phase.LAPSED),
        (TURN, {"age_ms": -1000}, Phase.LAPSED),
        (TURN, {"version": VERSION + 1}, Phase.REFUSED),
        (Move(5, 255, 100), {}, Phase.REFUSED),
        (Move(Action.OPEN, 0, 100), {}, Phase.REFUSED),
        (Move(Action.OPEN, 255, 0), {}, Phase.REFUSED),
        (Move(Action.OPEN, 255, LONGEST_MS + 1), {}, Phase.REFUSED),
    ],
)
def test_a_flawed_request_moves_nothing(host, move, flaws, phase):
    assert host.ask(move, **flaws) == phase and not any(host.motors)


def test_a_stop_counts_however_old_and_a_reversal_brakes(host):
    assert [host.ask(TURN), host.ask(Move(), age_ms=9999)] == [Phase.RUNNING, Phase.IDLE]
    assert [host.ask(TURN), host.ask(Move(Action.LEFT, 255, 1000))] == [Phase.RUNNING, Phase.REFUSED]
    assert host.motors[-1] == Action.STOP and Action.LEFT not in host.motors


def test_no_flipped_bit_gets_through(host):
    for bit in range(8 * REQUESTS.size):
        frame = bytearray(host.frame(TURN))
        frame[bit // 8] ^= 1 << bit % 8
        assert host.wait(15, frame) == []
        assert host.ask(Move()) == Phase.IDLE
    assert not any(host.motors)


def test_the_watchdog_stops_a_motor_whose_timer_has_died(host):
    host.ask(TURN)
    host.uno.memory[TIMSK2] = 0
    (greeting,) = host.wait(100)
    assert greeting.phase == Phase.RESET and host.motors[-1] == Action.STOP


MOVES = st.sampled_from([Move(), TURN, Move(Action.LEFT, 99, 70)]) | st.builds(
    Move, st.integers(0, 5), st.sampled_from([0, 1, 255]), st.sampled_from([0, 1, 45, LONGEST_MS, 65535])
)
EXCHANGES = st.tuples(
    MOVES,
    st.integers(1, 4),
    st.sampled_from([{}, {}, {}, {"age_ms": 150}, {"age_ms": 170}, {"age_ms": -99}, {"version": 2}]),
    st.binary(max_size=14),
    st.sampled_from([0, 0, 100, 250]),
)


@settings(max_examples=40)
@given(st.lists(EXCHANGES, min_size=3, max_size=10))
def test_the_simulated_board_answers_and_moves_alike(tmp_path_factory, exchanges):
    host, twin, twin_motors = Host(Uno(tmp_path_factory)), SimulatedBoard(), []
    assert REPLIES.encode(host.replies[0]) == twin.answer()
    for move, times, flaws, noise, pause_ms in [(Move(), 1, {}, b"", 0), *exchanges, (Move(), 1, {}, b"", 0)]:
        host.wait(pause_ms)
        for _ in range(times):
            data = noise + host.frame(move, **flaws)
            (reply,) = host.wait(30 + 2 * len(noise), data)
            twin_motors += [twin.tick() for _ in range(reply.clock_ms - twin.clock_ms)]
            assert twin.feed(data) == REPLIES.encode(reply)
    for action in set(Action) - {Action.STOP}:
        # The pins are sampled out of step with the board's clock, which can cost a millisecond a move.
        assert host.motors.count(action) == pytest.approx(twin_motors.count(action), abs=len(exchanges))
