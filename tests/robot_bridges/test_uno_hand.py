"""The real driver and bridge against the real firmware under simavr, and against the simulator's board."""

import random
from collections import deque
from contextlib import closing

import pytest

from bci_core.messages import State
from robot_bridges.drivers.uno_hand import UnoHand
from robot_bridges.hand.protocol import REPLIES, Action, Phase, Reply
from robot_sim.devices.serial_port import SerialPort
from support.hand import PythonBoard, Rig
from support.uno import Uno


@pytest.fixture(params=["firmware", "simulator"])
def rig(request, tmp_path_factory, tmp_path):
    board = Uno(tmp_path_factory) if request.param == "firmware" else PythonBoard()
    with closing(Rig(board, tmp_path / "serial")) as rig:
        rig.switch_on()
        yield rig


def delayed(milliseconds):
    line = deque([b""] * milliseconds)
    return lambda data: line.append(data) or line.popleft()


def assert_step(rig, name, action, milliseconds):
    rig.command(name)
    moved = rig.run(milliseconds + 400)
    assert set(moved) == {action} and len(moved) == pytest.approx(milliseconds, abs=1)
    assert not (rig.bridge.fault or rig.hand.busy)


def test_each_step_drives_its_own_pin_for_its_own_time(rig):
    assert_step(rig, "open", Action.OPEN, 88)
    assert_step(rig, "close", Action.CLOSE, 131)
    assert_step(rig, "intorsion", Action.RIGHT, 200)
    assert_step(rig, "extorsion", Action.LEFT, 183)
    assert rig.bridge.wrist_deg == pytest.approx(1, abs=0.05)


def test_steps_stay_exact_over_a_slow_link(rig):
    rig.uplink, rig.downlink = delayed(45), delayed(45)
    rig.run(300)
    assert_step(rig, "far", Action.RIGHT, 1500)


def test_steps_stay_exact_over_a_noisy_link(rig):
    chance = random.Random(1)

    def noisy(data):
        return chance.randbytes(3) + data if chance.random() < 0.003 else data

    rig.uplink = rig.downlink = noisy
    assert_step(rig, "far", Action.RIGHT, 1500)


FAULTS = {
    "requests lost": (lambda rig: setattr(rig, "uplink", lambda _: b""), "does not answer"),
    "replies lost": (lambda rig: setattr(rig, "downlink", lambda _: b""), "does not answer"),
    "only noise": (lambda rig: setattr(rig, "uplink", lambda data: data[::-1]), "does not answer"),
    "port gone": (lambda rig: rig.unplug(), "is gone"),
    "board reset": (lambda rig: rig.board.reset(), "the board restarted"),
    "state machine silent": (lambda rig: setattr(rig, "state", None), "the state machine fell silent"),
    "unknown command": (lambda rig: rig.command("wave"), '"wave" is unknown'),
    "stop": (lambda rig: setattr(rig, "state", State.STOPPED), ""),
    "bridge frozen": (lambda rig: setattr(rig, "alive", False), ""),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_motion_ends_within_250_ms_of_a_fault_and_the_grasp_stays(rig, fault):
    inject, reason = FAULTS[fault]
    rig.command("far")
    assert rig.run(300)
    inject(rig)
    rig.run(250)
    assert not rig.run(2000) and reason in rig.bridge.fault
    rig.uplink = rig.downlink = lambda data: data
    rig.alive, rig.state = True, rig.state or State.ON
    rig.run(100)
    rig.command("close")
    assert not rig.run(500) and Action.OPEN not in rig.motors


@pytest.mark.parametrize(("what", "value"), [("uplink", None), ("state", None), ("alive", False)])
def test_a_long_pause_drops_the_step_and_a_new_one_needs_no_rearm(rig, what, value):
    rig.command("far")
    assert rig.run(300)
    before = getattr(rig, what)
    setattr(rig, what, delayed(300) if what == "uplink" else value)
    rig.run(250)
    assert not rig.run(600)
    setattr(rig, what, before)
    assert not rig.run(600)
    assert_step(rig, "close", Action.CLOSE, 131)


def test_a_move_that_sat_out_a_stall_of_the_link_never_starts(rig):
    rig.uplink = delayed(2000)
    rig.command("open")
    assert not rig.run(3000)


def test_it_works_again_after_the_port_returns_and_a_rearm(rig):
    rig.command("far")
    rig.run(300)
    rig.unplug()
    rig.run(1500)
    assert rig.hand.fault == f"cannot open the hand's port {rig.path}: no such file or directory"
    rig.port = SerialPort(rig.path)
    assert not rig.run(3200) and not rig.hand.fault and "is gone" in rig.bridge.fault
    assert rig.bridge.wrist_deg == pytest.approx(0.06 * rig.motors.count(Action.RIGHT), abs=0.1)
    rig.switch_on()
    assert_step(rig, "close", Action.CLOSE, 131)


def test_a_restart_of_the_board_keeps_the_reckoned_angle(rig):
    assert_step(rig, "intorsion", Action.RIGHT, 200)
    rig.board.reset()
    rig.run(200)
    assert_step(rig, "intorsion", Action.RIGHT, 200)
    assert rig.bridge.wrist_deg == pytest.approx(24)


@pytest.fixture
def line(tmp_path):
    path = tmp_path / "serial"
    with closing(SerialPort(path)) as port, closing(UnoHand(str(path), 9600)) as hand:
        hand.poll(0)
        yield port, hand


def test_nothing_is_sent_while_a_bootloader_may_be_listening(line):
    port, hand = line
    hand.poll(1.9)
    assert port.read() == b"" and hand.fault.endswith("yet")
    hand.poll(2.6)
    assert port.read() and hand.fault.endswith("does not answer at 9600 baud")


def test_firmware_of_another_version_is_named(line):
    port, hand = line
    port.write(REPLIES.encode(Reply(2, 0, Phase.RESET, 0)))
    hand.poll(0.1)
    assert hand.fault == "the hand speaks protocol 2 and this release 1; flash firmware/"


def test_a_line_that_takes_no_more_bytes_never_blocks(line):
    _, hand = line
    faults = {hand.poll(2 + count / 1e6) or hand.fault for count in range(10_000)}
    assert any(fault.endswith("is gone") for fault in faults)


@pytest.mark.parametrize(
    ("name", "why"), [("serial", "another program has it"), ("text", "not a serial port")]
)
def test_a_port_that_cannot_be_had_is_explained(line, tmp_path, name, why):
    (tmp_path / "text").touch()
    second = UnoHand(str(tmp_path / name), 9600)
    second.poll(0)
    assert why in second.fault
