"""Steps that turn the tool."""

import numpy as np
import pytest

from bci_core.errors import BciError
from robot_bridges.arm.settings import Step
from robot_bridges.pip_pinocchio import pin
from support.arm import Rig

START = (0.0, 0.5, 0.1)


def turned_deg(rig):
    first, last = (rig.chain.forward(rig.path[index])[1] for index in (0, -1))
    return np.degrees(pin.log3(last @ first.T))


@pytest.mark.parametrize("axis", range(3))
def test_a_step_turns_about_an_axis_of_the_base_through_the_grasp(axis):
    rig = Rig(START, steps={"turn": {("roll_deg", "pitch_deg", "yaw_deg")[axis]: 10}})
    rig.step("turn")
    assert turned_deg(rig) == pytest.approx(10 * np.eye(3)[axis], abs=1e-3)
    assert np.abs(rig.tool_path() - START).max() < 2e-5 and not rig.bridge.fault(rig.now)


def test_a_held_turn_ends_when_the_gesture_does():
    rig = Rig(START, steps={"turn": {"yaw_deg": -1, "while_held": True}})
    for repeat in range(8):
        rig.command("turn", repeat=bool(repeat))
        rig.run(0.1)
    rig.command("release")
    assert rig.seconds_to_rest() <= 0.1 and -31 < turned_deg(rig)[2] < -24


def test_a_turn_stops_before_the_gripper_meets_the_table():
    rig = Rig((0.0, 0.5, 0.03), steps={"tip": {"pitch_deg": 45}}, load={"size_mm": 5})
    rig.command("tip")
    rig.run(2)
    tilt = np.radians(turned_deg(rig)[1])
    assert 30 - 60 * np.sin(tilt) - 12 * np.cos(tilt) == pytest.approx(3, abs=0.02)


def test_a_wrist_that_does_not_turn_stops_the_run():
    rig = Rig(START, steps={"turn": {"yaw_deg": 3}})
    rig.blocked = True
    rig.command("turn")
    rig.run(1.2)
    assert "does not follow" in rig.bridge.fault(rig.now)


@pytest.mark.parametrize(
    ("step", "complaint"),
    [
        ({"yaw_deg": 0.26}, "degrees, not radians"),
        ({"yaw_deg": 10, "opening": 1}, "either a move"),
        ({"yaw_deg": 1, "x_mm": 1, "while_held": True}, "not both"),
    ],
)
def test_a_slip_in_a_turn_is_named(step, complaint):
    with pytest.raises(BciError, match=complaint):
        Step.parse(step, "test")
