from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import Command, State
from robot_bridges.hand.protocol import REPLIES, REQUESTS, Action, FrameReader, Reply, Request
from robot_bridges.hand.settings import HandBridgeSettings
from support.hand import PythonBoard, Rig


@pytest.fixture
def rig(tmp_path):
    with closing(Rig(PythonBoard(), tmp_path / "serial")) as rig:
        rig.switch_on()
        yield rig


def test_the_frames_are_those_of_the_manual():
    assert (
        REQUESTS.encode(Request(1, 1000, Action.RIGHT, 255, 200)).hex(" ")
        == "a5 01 e8 03 00 00 03 ff c8 00 70 68"
    )
    assert REPLIES.encode(Reply(1, 1030, 1, 0)).hex(" ") == "5a 01 06 04 00 00 01 00 00 aa 2c"


@given(st.binary(max_size=40), st.integers(0, 2**32 - 1), st.integers(0, 60))
def test_a_frame_is_found_after_any_noise_and_in_any_pieces(noise, clock_ms, cut):
    reply, reader = Reply(1, clock_ms, 0, 0), FrameReader(REPLIES)
    data = noise + REPLIES.encode(reply)
    assert [*reader.feed(data[:cut]), *reader.feed(data[cut:])] == [reply]


def test_a_command_waits_for_the_step_before_it_but_a_repeat_does_not(rig):
    rig.command("intorsion")
    rig.command("close")
    rig.command("open", repeat=True)
    assert rig.run(1000) == [Action.RIGHT] * 200 + [Action.CLOSE] * 131


def test_a_waiting_command_expires(rig):
    rig.command("far")
    rig.command("close")
    assert set(rig.run(2500)) == {Action.RIGHT}
    assert rig.warnings == ["close was dropped: the hand was still busy"]


def test_stale_duplicate_and_non_finite_commands_move_nothing(rig):
    rig.command("open", lifetime=-0.01)
    rig.bridge.on_command(Command(rig.now.ros, "open", rig.now.ros + 1, rig.sequence), rig.now)
    rig.command("open", lifetime=float("nan"))
    assert not rig.run(500) and len(rig.warnings) == 3


@pytest.mark.parametrize(("attribute", "value"), [("paused", True), ("state", None)])
def test_a_late_input_pauses_the_step_and_the_rest_of_it_follows(tmp_path, attribute, value):
    with closing(Rig(PythonBoard(), tmp_path / "serial", timeout_s=0.3)) as rig:
        rig.switch_on()
        rig.command("far")
        turned, before = rig.run(400), getattr(rig, attribute)
        setattr(rig, attribute, value)
        turned += rig.run(160)
        assert not rig.run(60)
        setattr(rig, attribute, before)
        turned += rig.run(1500)
    assert (set(turned), rig.bridge.fault) == ({Action.RIGHT}, "")
    assert len(turned) == pytest.approx(1500, abs=3)


def test_a_stop_forgets_the_rest_of_a_paused_step(rig):
    rig.command("far")
    rig.run(400)
    rig.paused = True
    rig.run(100)
    rig.state, rig.paused = State.STOPPED, False
    rig.run(100)
    rig.switch_on()
    assert not rig.run(500)


def test_a_turned_hand_opens_only_from_the_terminal(rig):
    rig.command("far")
    rig.run(1700)
    rig.command("open")
    assert not rig.run(300) and rig.warnings[0].startswith("open was refused: a cup would fall")
    rig.state = State.OFF
    rig.run(100)
    rig.bridge.set_up("open", rig.now)
    assert rig.run(400) == [Action.OPEN] * 88


def test_setting_up_works_only_while_off_and_ends_with_a_stop(rig):
    with pytest.raises(BciError, match="only while control is OFF"):
        rig.bridge.set_up("open", rig.now)
    rig.state = State.OFF
    rig.run(100)
    rig.bridge.set_up("open", rig.now)
    assert rig.run(400) == [Action.OPEN] * 88
    rig.bridge.set_up("shut", rig.now)
    with pytest.raises(BciError, match="still moving"):
        rig.bridge.set_up("open", rig.now)
    rig.state = State.STOPPED
    assert len(rig.run(1000)) <= 50


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([State.ON, State.ON, State.ON, State.OFF, State.STOPPED]),
            st.sampled_from(["intorsion", "intorsion", "extorsion", "far", "open"]),
            st.integers(60, 400),
        ),
        max_size=15,
    )
)
def test_no_commands_move_it_while_not_on_or_past_the_wrists_range(tmp_path_factory, script):
    with closing(Rig(PythonBoard(), tmp_path_factory.mktemp("rig") / "serial", wrist_range_deg=20)) as rig:
        rig.switch_on()
        for rig.state, name, milliseconds in script:
            rig.run(52)
            rig.command(name)
            assert not rig.run(milliseconds) or rig.state == State.ON
            assert 0.06 * abs(rig.motors.count(Action.RIGHT) - rig.motors.count(Action.LEFT)) <= 20


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ({}, "either open_mm or right_deg"),
        ({"open_mm": 1, "right_deg": 1}, "either open_mm or right_deg"),
        ({"open_mm": 0.001}, "steps.x would run its motor for 0 ms"),
        ({"right_deg": 100}, "steps.x would run its motor for 10000 ms"),
    ],
)
def test_a_step_that_cannot_be_made_is_refused_at_the_start(step, message):
    with pytest.raises(BciError, match=message):
        HandBridgeSettings.parse(
            {"port": "p", "steps": {"x": step}, "motors": {"wrist_deg_per_s": 10}}, "test"
        )
