"""Ramps, arcs and speed by strength, with the shipped task's settings."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from bci_core.messages import RELEASE, REST, State
from robot_bridges.teleop.settings import TeleopBridgeSettings
from support.session import HOP, Session
from support.teleop import TICK_S, Rig

SHIPPED = load_task("teleop", {}).file.parameters["teleop_bridge"]
PROPORTIONAL = {"proportional": {"enabled": True}}


def shipped(**changes):
    return Rig(**SHIPPED | changes)


def values(drive):
    return np.array([drive.linear_x, drive.angular_z, *drive.axes])


def hold(rig, name, seconds, strength=None, repeat=False):
    """The twist's two speeds and the stick's two axes at its end."""
    for tick in range(round(seconds / TICK_S)):
        if strength is not None:
            rig.strength(strength)
        rig.command(name, repeat or tick > 0)
        rig.run(TICK_S)
    return pytest.approx(tuple(values(rig.sent[-1])))


def rest(rig, seconds):
    rig.command(RELEASE)
    rig.run(seconds)


def test_twist_and_stick_rise_evenly_from_rest():
    rig = shipped()
    assert hold(rig, "forward", 0.1) == (0.05, 0, 0, 0.1)
    assert hold(rig, "forward", 0.2, repeat=True) == (0.15, 0, 0, 0.3)
    assert hold(rig, "backward", 0.15) == (-0.04, 0, 0, -0.08)


def test_the_ramp_starts_again_after_a_silence_that_the_guard_has_filled_with_zeros():
    rig = shipped()
    hold(rig, "forward", 1)
    rig.time += 0.15
    assert rig.run(0.05) == pytest.approx([0, 0.0125])


@pytest.mark.parametrize(
    ("before", "kept"),
    [
        ([], 0),
        ([("forward", 1, 1.4)], 0.5),
        ([("forward", 1, 1.6)], 0),
        ([("forward", 0.15, 1)], 0.25),
        ([("forward", 1, 1), ("forward", 0.15, 1)], 0.25),
        ([("backward", 1, 1)], 0),
        ([("forward", 1, 0.5), ("backward", 0.2, 0.5)], 0),
        ([("forward", 1, 1), ("right", 2, 1)], 0.5),
        ([("forward", 1, 2), ("right", 1, 1)], 0),
    ],
)
def test_a_turn_keeps_half_the_speed_reached_while_the_base_is_under_way(before, kept):
    rig = shipped()
    for name, held_s, rest_s in before:
        hold(rig, name, held_s)
        rest(rig, rest_s)
    assert hold(rig, "left", 2) == (0.15 * kept, 0.35, 0.35, 0.3 * kept)


def test_a_doubtful_window_changes_neither_a_drives_arc_nor_a_turn_on_the_spot():
    rig = shipped()
    for name, expected in (
        ("left", (0, 0.35, 0.35, 0)),
        ("forward", None),
        ("left", (0.075, 0.35, 0.35, 0.15)),
    ):
        hold(rig, name, 2)
        rest(rig, 0.1)
        resumed = hold(rig, name, 0.3 if expected else 0.05, repeat=True)
        assert expected is None or resumed == expected
        rest(rig, 0.5)


@pytest.mark.parametrize("state", [State.OFF, State.STOPPED, State.ON])
def test_no_arc_follows_switching_off_a_stop_or_an_expired_command(state):
    rig = shipped()
    hold(rig, "forward", 1)
    if state != State.ON:
        rig.command(RELEASE)
    rig.state = state
    rig.run(0.4)
    rig.state = State.ON
    rig.run(0.1)
    assert hold(rig, "left", 0.5) == (0, 0.35, 0.35, 0)


@pytest.mark.parametrize("flags", [{"by_hand": True}, {"selection": "left"}])
def test_a_button_or_a_highlight_gives_just_what_it_names(flags):
    rig = shipped()
    vars(rig).update(flags)
    hold(rig, "forward", 1)
    rest(rig, 0.5)
    assert hold(rig, "left", 0.5) == (0, 0.35, 0.35, 0)
    assert hold(rig, "forward_right", 0.5) == (0.075, -0.35, -0.35, 0.15)


def test_a_drive_of_an_arcs_name_replaces_it():
    rig = shipped(drives=SHIPPED["drives"] | {"forward_left": {"linear_x": 0.01}})
    assert hold(rig, "forward_left", 0.5) == (0.01, 0, 0, 0)


def test_a_config_that_gives_its_own_turns_gets_no_arcs(tmp_path):
    task = load_task("teleop", {"teleop_bridge.drives.left.linear_y": "0.03"})
    robot = plan_robot(task, tmp_path, False)
    assert "forward_left" not in robot.commands and "forward_right" in robot.commands
    rig = Rig(**dict(robot.bridge.settings))
    hold(rig, "forward", 1)
    assert hold(rig, "left", 1) == (0, 0, 0, 0) and rig.sent[-1].linear_y == 0.03


def test_an_arc_adds_to_none_of_the_turns_own_values_and_presses_no_button():
    left = {"linear_x": 0.01, "angular_z": 0.5, "buttons": [1], "arcs_after": ["forward"]}
    rig = Rig(drives={"forward": {"linear_x": 1, "angular_z": 2, "buttons": [1, 1]}, "left": left})
    hold(rig, "forward", 0.1)
    assert hold(rig, "left", 0.1) == (0.01, 0.5) and rig.sent[-1].buttons == (1, 0)


@pytest.mark.parametrize("lead", ["ahead", "left"])
def test_an_arc_must_follow_another_drive(lead):
    with pytest.raises(BciError, match=f'drives.left.arcs_after: "{lead}" is not one of forward'):
        TeleopBridgeSettings.parse({"drives": {"forward": {}, "left": {"arcs_after": [lead]}}}, "")


@pytest.mark.parametrize(
    ("strength", "share"),
    [(0.1, 0.25), (0.6, 0.6), (7, 1), *((odd, 0.25) for odd in (None, -1, math.nan, math.inf))],
)
def test_speed_follows_strength_between_the_least_and_the_drives_own(strength, share):
    assert hold(shipped(**PROPORTIONAL), "forward", 0.5, strength) == (0.15 * share, 0, 0, 0.3 * share)
    assert hold(shipped(), "forward", 0.5, strength) == (0.15, 0, 0, 0.3)


@pytest.mark.parametrize("flaw", ["silent", "old", "future", "by hand"])
def test_a_strength_that_cannot_be_trusted_gives_the_least_speed(flaw):
    rig = shipped(**PROPORTIONAL)
    hold(rig, "forward", 0.5, 1.0)
    if flaw in ("old", "future"):
        rig.strength(1.0, age_s=0.4 if flaw == "old" else -0.4)
    rig.by_hand = flaw == "by hand"
    seconds, strength = 0.3 if flaw == "silent" else TICK_S, 1.0 if rig.by_hand else None
    assert hold(rig, "forward", seconds, strength) == (0.0375, 0, 0, 0.075)


STEPS = st.tuples(
    st.sampled_from(
        [*[*SHIPPED["drives"], "forward", "left"] * 3, RELEASE, "odd", "pause", "silence", "slow", *State]
    ),
    st.integers(1, 20),
    st.none() | st.floats(0, 2) | st.floats(),
)


@settings(max_examples=80, derandomize=True)
@given(st.lists(STEPS, min_size=4, max_size=12), st.booleans(), st.sampled_from([0.1, 0.3, 1.0]))
def test_no_drive_passes_its_speed_or_acceleration_and_every_stop_is_at_once(script, proportional, ramp_s):
    rig = shipped(ramp_s=ramp_s, proportional={"enabled": proportional})
    drives = {name: values(drive) for name, drive in rig.settings.drives.items()}
    before, commanded, limit = np.zeros(4), -math.inf, np.zeros(4)
    for item, ticks, strength in script:
        rig.paused, rig.slowdown = item == "pause", 0.5 * (item == "slow")
        rig.state = item if isinstance(item, State) else State.ON
        for tick in range(ticks):
            if strength is not None:
                rig.strength(strength)
            if item in drives:
                rig.command(item, repeat=tick > 0)
                commanded, limit = (
                    rig.time,
                    drives[item] + (item in ("left", "right")) * drives["forward"] / 2,
                )
            elif item in (RELEASE, "odd"):
                rig.command(item)
                assert not any(values(drive).any() for drive in rig.sent[-1:])
            rig.run(TICK_S)
            now = values(rig.sent[-1]) if rig.sent else before
            if rig.paused or rig.state != State.ON or rig.time - commanded > 0.301:
                assert not now.any()
            assert (now * limit >= 0).all() and (abs(now) <= abs(limit) * (1 - rig.slowdown) + 1e-9).all()
            gained = abs(now) - np.maximum(before * np.sign(now), 0)
            assert (gained <= abs(limit) * TICK_S / ramp_s + 1e-9).all()
            before = now


FEW = {"scanning": ["choose"], "menu": ["choose", "next"], "modes": ["plus", "next", "minus"]}
ARCS = ("forward_left", "forward", "left", "backward")


@pytest.mark.parametrize("nudge_s", [0, 1])
@pytest.mark.parametrize("scheme", FEW)
def test_with_few_gestures_the_base_moves_as_highlighted_and_only_for_a_hold_or_a_nudge(scheme, nudge_s):
    roles, random, rig = FEW[scheme], np.random.default_rng(0), shipped()
    gestures = {"switch": "brow"} | {role: role for role in roles}
    session = Session(
        gestures=gestures, criteria={}, scheme=scheme, commands=ARCS, held=ARCS, nudge_s=nudge_s
    )
    session.switched_on()
    reached = set()
    for label in (roles[0], *random.choice(roles, 20)):
        held, rested = random.choice([8, 30]), random.choice([8, 20, 80])
        for hop in range(held + rested):
            session.play(str(label) if hop < held else REST, HOP)
            rig.selection = session.status.selection
            while session.commands:
                command = session.commands.pop(0)
                rig.command(command.name, command.repeat)
            rig.run(HOP)
            if rig.sent and (now := values(rig.sent[-1])).any():
                assert hop * HOP <= nudge_s + 0.2 if nudge_s else hop < held
                whole = values(rig.settings.commands[command.name])
                share = now @ whole / (whole @ whole)
                assert command.name in rig.selection.split(" / ")
                assert 0 < share < 1 + 1e-9 and np.allclose(now, share * whole)
                reached |= {command.name} if share > 0.999 else set()
    assert "forward_left" in reached and len(reached) > 1
