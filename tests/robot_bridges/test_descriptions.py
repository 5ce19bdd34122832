import numpy as np
import pytest

from bci_console.drive.skeleton import skeleton_of
from bci_core.errors import BciError
from robot_bridges.arm.fit import describe_frame
from robot_bridges.arm.kinematics import Chain
from robot_bridges.arm.settings import Arm
from robot_bridges.joints import one_point
from robot_sim.arm_world import ArmWorld
from robot_sim.devices.ag95 import SimulatedAg95
from robot_sim.settings import ArmSimulatorSettings
from support.descriptions import POSTURE, SIX, fixed, rig_of, write_urdf

ON_A_TABLE = '<link name="world"/>' + fixed("world", "base_link", "0.3 0 0.75", "0 0 1")
LEVELLED = dict(
    [*[*SIX.items()][:2], ("level", ("0 1 0", 0.4)), ("elbow", ("0 1 0", 0)), *[*SIX.items()][3:]]
)
MIMIC = {"level": '<mimic joint="lift" multiplier="-1" offset="0.1"/>'}


def test_the_workspace_and_the_steps_are_in_base_link_wherever_that_stands(tmp_path):
    arm = write_urdf(tmp_path, beside=ON_A_TABLE)
    rig = rig_of(arm, steps={"down": {"z_mm": -50}})
    start = rig.tool_mm
    for _ in range(12):
        rig.step("down")
        rig.run(0.3)
    np.testing.assert_allclose(rig.tool_mm, [*start[:2], 100], atol=0.01)
    assert "in the frame base_link, NOT world" in describe_frame(rig.chain, rig.settings)
    assert "world" not in str(skeleton_of(arm["description"]))


@pytest.mark.parametrize(
    ("base", "beside", "expected"),
    [
        ("world", ON_A_TABLE, lambda x, y, z: (0.3 + x * np.cos(1), x * np.sin(1), z + 0.75)),
        (
            "base",
            '<link name="base"/>' + fixed("base_link", "base", "0.1 0 0", f"0 0 {np.pi}"),
            lambda x, y, z: (0.1 - x, -y, z),
        ),
    ],
)
def test_another_link_can_be_the_base(tmp_path, base, beside, expected):
    arm = write_urdf(tmp_path, beside=beside)
    usual, named = Chain(Arm(**arm)), Chain(Arm(**arm, base=base))
    assert (usual.base, named.base) == ("base_link", base)
    np.testing.assert_allclose(named.forward(POSTURE)[0], expected(*usual.forward(POSTURE)[0]), atol=1e-9)


@pytest.mark.parametrize(
    ("changes", "inside", "problem"),
    [
        ({"base": "plinth"}, {}, 'no link "plinth"; set arm.base'),
        ({"base": "elbow_link", "flange": "lift_link"}, {}, 'no link "lift_link" beyond its base'),
        ({}, {"bend": '<mimic joint="knee"/>'}, 'bend mimics "knee"'),
        ({}, {"bend": '<mimic joint="spin"/>', "spin": '<mimic joint="bend"/>'}, "mimic it in turn"),
        (
            {},
            {"pan": '<safety_controller k_velocity="1" soft_lower_limit="4" soft_upper_limit="5"/>'},
            "no range",
        ),
    ],
)
def test_a_description_that_makes_no_sense_is_named(tmp_path, changes, inside, problem):
    with pytest.raises(BciError, match=problem):
        Chain(Arm(**write_urdf(tmp_path, inside=inside) | changes))


@pytest.mark.parametrize(
    ("limits", "passes"), [('soft_lower_limit="-1.6" soft_upper_limit="1.6"', False), ("", True)]
)
def test_soft_limits_hold(tmp_path, limits, passes):
    arm = write_urdf(tmp_path, inside={"elbow": f'<safety_controller k_velocity="20" {limits}/>'})
    rig = rig_of(arm, steps={"in": {"x_mm": -30}})
    for _ in range(3):
        rig.step("in")
    assert (np.max(rig.path, axis=0)[2] > 1.6) == passes
    assert rig.warnings[-1:] == ([] if passes else ["in was refused: elbow would leave its range"])


def test_a_mimic_joint_is_reckoned_with_and_not_commanded(tmp_path):
    rig = rig_of(write_urdf(tmp_path, LEVELLED, MIMIC), [0, 0.5, 1.9, 0, 1.14, 0])
    np.testing.assert_allclose(rig.step("up"), (0, 0, 30), atol=0.01)
    assert rig.trajectories[0].names == tuple(SIX) and rig.bridge.fault(rig.now) == ""
    assert (rig.chain.lower[1], rig.chain.upper[1]) == pytest.approx((-2.9, 3))
    free = Chain(Arm(**write_urdf(tmp_path, LEVELLED)))
    whole = np.insert(rig.joints, 2, 0.1 - rig.joints[1])
    np.testing.assert_allclose(1000 * free.forward(whole)[0], rig.tool_mm, atol=1e-6)


def test_the_simulator_has_the_same_base_and_mimics(tmp_path):
    arm = write_urdf(tmp_path, LEVELLED, MIMIC, ON_A_TABLE) | {"tool_mm": 100}
    chain, settings = Chain(Arm(**arm)), ArmSimulatorSettings(arm=arm, gripper_port="")
    world = ArmWorld(settings, np.array([0.5, 0, 0.3]), SimulatedAg95(0.0), lambda _: None)
    world.advance(1.0)
    goal = world.joints + 0.05
    assert world.controller.receive(one_point(dict(zip(chain.names, goal, strict=True)), 0.1), 1.0) == ""
    for time in (1.2, 1.4):
        world.advance(time)
    fingers = [box.position for name, box in world.scene().items() if name.endswith("finger")]
    np.testing.assert_allclose(np.mean(fingers, axis=0), chain.forward(goal)[0], atol=5e-4)


@pytest.mark.parametrize(
    "names", [("pan", "lift", "elbow", "bend"), ("pan", "lift", "elbow", "bend", "spin")]
)
def test_too_few_joints_for_the_steps_are_refused_at_the_start(tmp_path, names):
    with pytest.raises(BciError, match=f'the {len(names)} joints .* cannot move the tool as "right"'):
        rig_of(write_urdf(tmp_path, {name: SIX[name] for name in names}), np.ones(len(names)))


def test_a_gantry_needs_only_three(tmp_path):
    axes = {"x": ("1 0 0", 0), "y": ("0 1 0", 0), "z": ("0 0 1", 0)}
    rig = rig_of(write_urdf(tmp_path, axes, kind="prismatic"), [0.1, 0.1, 0.2])
    np.testing.assert_allclose(rig.step("right"), (30, 0, 0), atol=0.01)
