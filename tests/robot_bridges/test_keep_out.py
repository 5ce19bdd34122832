"""The whole arm, its gripper and its load keep out of the task's shapes."""

import numpy as np
import pytest

from bci_bringup.tasks.task import load_task, merge
from bci_core.errors import BciError
from bci_core.workpieces import Workpiece
from robot_bridges.arm.line import Refusal
from robot_bridges.arm.settings import ArmBridgeSettings
from robot_bridges.gripper import GripperStatus
from robot_bridges.youbot.kinematics import FINGERTIPS, forward
from support import youbot_rig
from support.arm import PAPER, Rig
from support.descriptions import rig_of, write_urdf

START = (0.0, 0.5, 0.1)
# Its face is at x = 0.1, low enough for the wrist to pass over it. The gripper is 120 mm wide.
WALL = {"size_mm": [20, 300, 150], "position_m": [0.11, 0.5, 0.075], "margin_mm": 15}


def test_a_step_ends_at_the_margin_and_then_only_leads_away_or_along():
    rig = Rig(START, keep_out={"wall": WALL})
    assert rig.step("right") == pytest.approx([25, 0, 0], abs=0.02)
    assert not rig.step("right").any()
    assert rig.warnings == ["right was refused: the gripper would come too near wall"]
    assert rig.step("forward") == pytest.approx([0, 20, 0], abs=0.02)
    assert rig.step("left") == pytest.approx([-2, 0, 0], abs=0.02) and not rig.bridge.fault(rig.now)


def test_a_held_move_ends_at_the_margin():
    rig = Rig(START, keep_out={"wall": WALL}, steps={"right": {"x_mm": 1, "while_held": True}})
    for repeat in range(10):
        rig.command("right", repeat=bool(repeat))
        rig.run(0.1)
    assert 1000 * rig.tool_path()[:, 0].max() == pytest.approx(25, abs=0.02)


def test_a_plan_is_refused_whole_for_a_thin_shape_on_its_way():
    wire = {"shape": "cylinder", "size_mm": [1, 150], "position_m": [0.1, 0.5, 0.075], "margin_mm": 2}
    rig = Rig(START, keep_out={"wire": wire})
    with pytest.raises(Refusal, match="the gripper would come too near wire"):
        rig.bridge.move_to(np.array([0.24, 0.5, 0.1]), None, rig.now)
    assert not rig.trajectories


def test_a_link_far_from_the_tool_keeps_out_too(tmp_path):
    """These links have no shape, so they count as tubes. The elbow is at x = 0.19, z = 0.65."""
    lamp = {"shape": "sphere", "size_mm": 100, "position_m": [0.19, 0.16, 0.65]}
    rig = rig_of(write_urdf(tmp_path), keep_out={"lamp": lamp})
    moved = [rig.step("forward")[1] for _ in range(4)]
    assert moved[0] == pytest.approx(20, abs=0.02) and moved[-1] == 0
    assert rig.warnings[0].endswith("_link would come too near lamp")
    assert "elbow_link" in rig.bridge.planner.clearance.guessed


@pytest.mark.parametrize(("holding", "lowest_mm"), [(True, 94.5), (None, 94.5), (False, 90)])
def test_a_load_may_be_set_on_its_support_but_not_pushed_into_it(holding, lowest_mm):
    rig = Rig(START, load={"size_mm": [40, 40, 100], "offset_mm": [0, 0, 45]})
    rig.gripper.status = GripperStatus(initialised=True, holding=holding)
    rig.step("down")
    assert rig.tool_mm[2] == pytest.approx(lowest_mm, abs=0.02)


def test_an_arm_left_inside_a_shape_can_leave_but_not_go_deeper():
    rig = Rig((0.045, 0.5, 0.1), keep_out={"wall": WALL})
    assert not rig.step("right").any()
    assert rig.step("left") == pytest.approx([-2, 0, 0], abs=0.02)


def test_a_tasks_shape_can_be_taken_away():
    rig = Rig(START, keep_out={"wall": WALL | {"enabled": False}})
    assert rig.step("right") == pytest.approx([30, 0, 0], abs=0.02)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"size_mm": [0.02, 0.3, 0.15]}, "millimetres, not metres"),
        ({"size_mm": [20, 300]}, r"one number, or \[x, y, z\]"),
        ({"position_m": [110, 500, 75]}, "position_m"),
        ({"margin_mm": 0.02}, "margin_mm"),
        ({"shape": "cone"}, "shape"),
    ],
)
def test_a_slip_in_a_shape_is_named(change, complaint):
    with pytest.raises(BciError, match=f"keep_out.wall.*{complaint}"):
        ArmBridgeSettings.parse(merge(PAPER, {"keep_out": {"wall": WALL | change}}), "test")


@pytest.mark.parametrize("task", ["move_block", "arm_drink", "arm_movements", "fear_stop"])
def test_every_task_has_shapes_for_the_table_and_the_person(task):
    shapes = load_task(task, {}).file.parameters["arm_bridge"]["keep_out"]
    assert shapes["table"]["support"] and shapes.keys() & {"person", "head"}


def test_the_youbot_offers_no_bead_beside_a_clamp_and_does_not_set_off_towards_a_lamp():
    clamp = {"size_mm": 30, "position_m": [0.24, 0.0, -0.035]}
    rig = youbot_rig.Rig(keep_out={"clamp": clamp})
    assert rig.bridge.offer == () and rig.warnings[0].endswith("would come too near clamp")
    lamp = {"shape": "sphere", "size_mm": 20, "position_m": [0.02, 0.25, 0.3]}
    rig = youbot_rig.Rig(keep_out={"lamp": lamp})
    rig.command("line")
    rig.run(1)
    assert not rig.sent and rig.warnings[0].endswith("would come too near lamp")


def test_the_youbots_pursuit_of_a_part_ends_at_a_shape():
    part = Workpiece("part", position=(0.22, 0.0), grasp_opening=0.02, tracked=True)
    rail = {"size_mm": [10, 10, 10], "position_m": [0.22, 0.0, -0.045], "margin_mm": 10}
    rig = youbot_rig.Rig((part,), "pick", keep_out={"rail": rail})
    rig.command("part")
    rig.run(30, until=lambda: rig.warnings)
    assert rig.warnings[0].endswith("would come too near rail")
    assert -0.0305 < forward(rig.joints, FINGERTIPS[2]).position[2] < -0.027
