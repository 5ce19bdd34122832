"""No slip in a setting removes a guard: it is refused before anything is trained or started."""

import pytest

from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from robot_bridges.arm.fit import describe_frame
from robot_bridges.arm.kinematics import Chain


def planned(folder, task, node, text):
    config = folder / "lab.yaml"
    config.write_text(f"version: 1\nparameters:\n  {node}:\n    {text}\n")
    return plan_robot(load_task(task, {"config": str(config)}), folder, use_sim_time=False)


@pytest.mark.parametrize(
    ("task", "text", "problem"),
    [
        (
            "move_block",
            "workspace: {low_m: [-200, 380, 20], high_m: [250, 680, 250]}",
            "380 m .* give metres",
        ),
        ("move_block", "workspace: {low_m: [-200, -200, -20], high_m: [250, 680, 250]}", "give metres"),
        ("move_block", "workspace: {high_m: [0.25, 0.68, 25]}", r"high_m: 25 m is far beyond .* 1.\d\d m"),
        ("move_block", "workspace: {low_m: [-2, -2, -2], high_m: [2, 2, 2]}", "limits nothing"),
        ("move_block", "workspace: {low_m: [2, 2, 0], high_m: [3, 3, 1]}", "all of it lies beyond"),
        ("move_block", "workspace:", "workspace: must be"),
        ("move_block", "limits: {speed: }", "limits.speed: must be"),
        ("move_block", "steps: {up: {z_mm: 0.03}}", "steps.up: the step is 0.03 mm"),
        ("move_block", "steps: {down: {z_mm: -10, fine_z_mm: -0.003}}", "the fine step is 0.003 mm"),
        ("move_block", "steps: {down: {z_mm: -10, fine_z_mm: -3, fine_below_mm: 0.021}}", "fine_below_mm is"),
        ("move_block", "steps: {down: {z_mm: -10, fine_z_mm: , fine_below_mm: 21}}", "fine_z_mm is empty"),
        ("move_block", "arm: {tool_mm: 0.2}", "tool_mm: 0.2 mm"),
        ("arm_drink", "gripper_zone:", "gripper_zone is empty"),
        ("arm_drink", "gripper_zone: null", "gripper_zone is empty"),
        ("move_block", "gripper_zone: {}", "gripper_zone is empty"),
        ("arm_drink", "gripper_zone: {high_m: [700, 220, 100]}", "gripper_zone.high_m: 700 m"),
        ("arm_drink", "gripper_zone: {high_m: [0.7, 0.22, 0.01]}", "outside the workspace"),
        ("arm_movements", "workspace: {high_m: [250, 680, 280]}", "give metres"),
    ],
)
def test_a_slip_in_the_arms_settings_is_named(tmp_path, task, text, problem):
    with pytest.raises(BciError, match=problem):
        planned(tmp_path, task, "arm_bridge", text)


@pytest.mark.parametrize("task", ["pour_water", "arm_movements"])
def test_an_empty_key_does_not_let_a_tilted_hand_open(tmp_path, task):
    with pytest.raises(BciError, match="open_within_deg is empty"):
        planned(tmp_path, task, "hand_bridge", "open_within_deg:")


def test_a_side_that_is_left_open_is_named_at_the_start(tmp_path):
    settings = planned(
        tmp_path, "move_block", "arm_bridge", "workspace: {high_m: [0.25, 0.68, 2.5]}"
    ).bridge.settings
    assert describe_frame(Chain(settings.arm), settings).endswith("NO WALL is within reach towards +z")


def test_a_held_steps_lengths_give_only_its_direction(tmp_path):
    robot = planned(tmp_path, "move_block", "arm_bridge", "steps: {up: {z_mm: 0.03, while_held: true}}")
    assert robot.held == ("up",)
