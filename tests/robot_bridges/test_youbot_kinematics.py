import numpy as np
import pytest

from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.line import Refusal
from robot_bridges.arm.settings import Arm
from robot_bridges.youbot.kinematics import FINGERS, JOINTS, LOWER, UPPER, Pose, bearing, forward, inverse


def chain(flange="arm_link_5", tool_mm=0):
    return Chain(Arm(description="youbot", flange=flange, tool_mm=tool_mm))


@pytest.mark.parametrize(
    ("joints", "position"),
    [
        (np.radians([170, 65, -146, 102.5, 167.5]), (0.055, 0, 0.535)),
        (np.array([1.0, 1, -1, 1, 1]), (-0.0609, 0.2029, 0.3963)),
    ],
)
def test_the_check_values(joints, position):
    assert chain().forward(joints)[0] == pytest.approx(position, abs=1e-4)
    assert forward(joints, 0.0).position == pytest.approx(position, abs=1e-4)


def test_the_ranges_and_speeds():
    finger = chain("gripper_finger_link_l")
    assert finger.names == (*JOINTS, FINGERS[0])
    assert finger.upper == pytest.approx([5.8992, 2.7053, 0, 3.5779, 5.8469, 0.0115])
    assert finger.rated_speeds[:5] == pytest.approx(np.pi / 2)
    assert (finger.lower[:5] < LOWER).all() and (finger.upper[:5] > UPPER).all()


def test_the_closed_form_agrees_with_pinocchio_on_the_description():
    random, described, solved = np.random.default_rng(0), chain(tool_mm=100), 0
    for joints in random.uniform(LOWER, UPPER, (200, 5)):
        pose = forward(joints, 0.1)
        position, rotation = described.forward(joints)
        assert pose.position == pytest.approx(position, abs=1e-8)
        assert rotation[2] == pytest.approx(
            [*np.sin(pose.pitch) * np.array([-np.cos(pose.roll), np.sin(pose.roll)]), np.cos(pose.pitch)]
        )
        in_front = abs(np.radians(170) - joints[0] - bearing(position)) < 1e-6
        if in_front and joints[2] > np.radians(-146):
            assert inverse(pose, 0.1) == pytest.approx(joints, abs=1e-6)
            solved += 1
    assert solved > 50


@pytest.mark.parametrize(
    ("position", "why"),
    [((0.4, 0, 0), "reach$"), ((np.nan, 0, 0), "reach$"), ((-0.2, 0.001, -0.05), "arm_joint_1")],
)
def test_what_cannot_be_reached_is_refused(position, why):
    with pytest.raises(Refusal, match=why):
        inverse(Pose(np.array(position), np.pi, 0.0), 0.079)
