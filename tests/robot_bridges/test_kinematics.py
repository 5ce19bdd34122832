import re

import numpy as np
import pytest

from bci_core.errors import BciError
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import Arm
from robot_bridges.descriptions import find_urdf

HOME = np.array([0, -0.0334, 1.236, -0.3675, 1.5701, 0])


@pytest.fixture(scope="module")
def aubo():
    return Chain(Arm(tool_mm=0))


@pytest.mark.parametrize(
    ("joints", "flange"),
    [
        (np.zeros(6), (0, -0.2155, 1.0085)),
        (np.arange(1, 7) / 10, (-0.0102, -0.2060, 1.0072)),
        (HOME, (0.4687, -0.1216, 0.5408)),
    ],
)
def test_the_description_gives_the_vendors_flange_positions(aubo, joints, flange):
    np.testing.assert_allclose(aubo.forward(joints)[0], flange, atol=6e-5)


def test_the_description_has_the_drivers_names_and_speeds(aubo):
    assert aubo.names == tuple(
        f"{j}_joint" for j in ("shoulder", "upperArm", "foreArm", "wrist1", "wrist2", "wrist3")
    )
    np.testing.assert_allclose(aubo.rated_speeds, [2.5964] * 3 + [3.1105] * 3)


def test_at_home_the_tool_points_down(aubo):
    tool = Chain(Arm(tool_mm=200)).forward(HOME)[0]
    np.testing.assert_allclose(tool - aubo.forward(HOME)[0], (0, 0, -0.2), atol=0.015)


def test_inverse_finds_the_joints_near_its_seed(aubo):
    random = np.random.default_rng(0)
    for joints in HOME + random.uniform(-0.4, 0.4, (20, 6)):
        found = aubo.inverse(*aubo.forward(joints), joints + random.uniform(-0.1, 0.1, 6))
        np.testing.assert_allclose(found, joints, atol=1e-5)


def test_inverse_gives_none_out_of_reach(aubo):
    assert aubo.inverse(np.array([2.0, 0, 0]), np.eye(3), HOME) is None


def test_bad_descriptions_are_named(tmp_path):
    (tmp_path / "bad.urdf").write_text("<robot")
    for arm, problem in [
        (Arm(description="aubo_i7"), "one of aubo_i5"),
        (Arm(description=str(tmp_path / "bad.urdf")), "not a valid URDF"),
        (Arm(flange="tool0"), 'no link "tool0"'),
    ]:
        with pytest.raises(BciError, match=problem):
            Chain(arm)


@pytest.mark.parametrize(
    ("joints", "flange"), [(np.zeros(6), (0, 0, 1.1765)), (np.arange(1, 7) / 10, (0.0457, 0.0340, 1.1401))]
)
def test_the_elfin_gives_the_vendors_flange_positions(joints, flange):
    elfin = Chain(Arm(description="elfin5", flange="elfin_end_link", tool_mm=0))
    np.testing.assert_allclose(elfin.forward(joints)[0], flange, atol=6e-5)


def test_a_users_urdf_may_have_meshes_endless_joints_and_fingers(tmp_path, aubo):
    text = find_urdf("aubo_i5").read_text()
    text = re.sub("<cylinder.*?/>", '<mesh filename="package://missing/link.dae"/>', text)
    text = text.replace('"wrist3_joint" type="revolute"', '"wrist3_joint" type="continuous"')
    finger = """<link name="finger"/><joint name="finger" type="prismatic"><parent link="ee_link"/>
        <child link="finger"/><limit lower="0" upper="0.1" velocity="1" effort="1"/></joint><gazebo/>"""
    (tmp_path / "mine.urdf").write_text(text.replace("</robot>", f"{finger}</robot>"))
    mine = Chain(Arm(description=str(tmp_path / "mine.urdf"), tool_mm=0))
    assert mine.names == aubo.names
    np.testing.assert_allclose(mine.forward(HOME + 0.3)[1], aubo.forward(HOME + 0.3)[1], atol=1e-12)
