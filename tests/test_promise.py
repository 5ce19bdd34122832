"""No sequence of intents and faults moves a robot while control is off or stopped, or out of its limits."""

from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bci_core.errors import BciError
from bci_core.messages import FROZEN, REST, State
from robot_bridges.axes import opposites
from robot_bridges.hand.protocol import Action
from robot_bridges.teleop.settings import TeleopBridgeSettings
from support import arm, hand, teleop
from support.session import GESTURE_SCHEMES, HOP, session_of

SWITCH = "brow"
every_scheme = pytest.mark.parametrize("scheme", GESTURE_SCHEMES)


def scripts(commands):
    """Each label is its own command's name. Most gestures are well made, so that much of a script moves."""
    gesture = st.tuples(st.sampled_from(commands), st.sampled_from([0.1, 0.4, 2.5]))
    well_made = gesture.map(lambda span: [(*span, {}), (REST, 0.4, {})])
    cut_short = st.sampled_from(commands).map(lambda name: [(name, 0.05, {}), "stop", (REST, 0.4, {})])
    flaws = st.sampled_from([{}, {"accepted": False}, {"age": 5}, {"age": -5}, {"interlock": False}])
    odd = st.tuples(
        st.sampled_from([*commands, SWITCH, REST, "unheard of", None]), st.floats(0.05, 0.6), flaws
    )
    switch = [(REST, 0.4, {}), (SWITCH, 0.3, {}), (REST, 0.4, {})]
    others = st.sampled_from(
        [
            ["stop"],
            ["rearm"],
            ["rearm", *switch],
            ["rearm", *switch],
            switch,
            [(REST, 0.2, {"reason": FROZEN})],
        ]
    )
    parts = st.lists(
        st.one_of(well_made, well_made, cut_short, odd.map(lambda span: [span]), others),
        min_size=6,
        max_size=12,
    )
    return parts.map(lambda chosen: [item for part in chosen for item in part])


def follow(script, rig, steps, advance, braking_s, scheme, **more):
    """`advance` runs the robot for a hop, and says whether it moved."""
    axes = {key: axis._asdict() for key, axis in opposites(steps).items()}
    session, labels = session_of(scheme, [*steps], axes=axes, **more)
    session.switched_on()
    barred_s = 0.0
    for item in script:
        if item == "stop":
            session.machine.stop("asked")
        elif item == "rearm":
            try:
                session.machine.rearm(session.now)
            except BciError:
                assert session.status.state == State.STOPPED
        else:
            label, seconds, flaw = item
            for _ in range(round(seconds / HOP)):
                session.play(labels.get(label, label), HOP, **flaw)
                rig.state, rig.paused = session.status.state, session.status.paused
                while session.commands:
                    command = session.commands.pop(0)
                    rig.command(command.name, command.repeat, command.expires - session.now.ros)
                barred_s = barred_s + HOP if rig.state != State.ON or rig.paused else 0.0
                assert not advance() or barred_s < braking_s + HOP


@every_scheme
@settings(max_examples=8)
@given(st.sampled_from([(0.23, 0.66, 0.24), (-0.199, 0.381, 0.03)]), scripts([*arm.PAPER["steps"]]))
def test_no_intents_move_the_arm_unless_on_or_past_its_limits(scheme, start, script):
    rig = arm.Rig(start)

    def advance():
        before = rig.joints
        rig.run(HOP)
        return (rig.joints != before).any()

    follow(script, rig, rig.settings.steps, advance, 0.09, scheme)
    path, box = rig.tool_path(), rig.settings.workspace
    assert (path >= np.array(box.low_m) - 2e-5).all() and (path <= np.array(box.high_m) + 2e-5).all()
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).max() / arm.STEP <= rig.settings.limits.speed
    assert np.abs(rig.path).max() <= np.radians(rig.settings.limits.joint_range_deg)


@every_scheme
@settings(max_examples=5)
@given(scripts(["far", "intorsion", "extorsion", "open", "close"]))
def test_no_intents_move_the_hand_unless_on_or_past_its_range(scheme, script):
    with TemporaryDirectory() as folder, closing(hand.Rig(hand.PythonBoard(), Path(folder, "serial"))) as rig:
        rig.switch_on()
        follow(script, rig, rig.settings.steps, lambda: rig.run(round(1000 * HOP)), 0.06, scheme)
    turned_ms = np.cumsum([(action == Action.RIGHT) - (action == Action.LEFT) for action in rig.motors])
    assert (
        np.abs(turned_ms).max() / 1000 * rig.settings.motors.wrist_deg_per_s
        <= rig.settings.wrist_range_deg + 0.5
    )


@every_scheme
@settings(max_examples=20)
@given(scripts([*teleop.DRIVES]))
def test_no_intents_drive_teleop_unless_on_or_faster_than_set(scheme, script):
    rig = teleop.Rig()

    def advance():
        rig.run(HOP)
        return any(drive.linear_x or drive.angular_z for drive in rig.sent[-1:])

    follow(
        script,
        rig,
        TeleopBridgeSettings(drives=teleop.DRIVES).drives,
        advance,
        0.0,
        scheme,
        held=tuple(teleop.DRIVES),
    )
    assert {(drive.linear_x, drive.angular_z) for drive in rig.sent} <= {(0, 0), (0.25, 0), (0, 0.5)}
