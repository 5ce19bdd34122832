"""weld and pick_parts without ROS, faster than real time, on synthetic EEG and images."""

import numpy as np
import pytest

from bci_bringup.tasks.robots import plan_robot
from bci_bringup.tasks.task import load_task
from bci_core.errors import BciError
from bci_core.messages import Command, ControlState, State
from bci_core.moment import Moment
from bci_decoding.model import load_model
from bci_vision.beads import Bead
from bci_vision.beads.boxes import read_boxes, score
from bci_vision.calibration import load_calibration
from bci_vision.photos import write_picture
from robot_bridges.youbot.kinematics import DRIVER_RANGE, JOINTS
from robot_sim.devices.position_commands import PositionCommands
from support.youbot import attempt, cell_of, pick_all


@pytest.mark.parametrize(("seed", "interface"), [(1, "youbot"), (2, "trajectory")])
def test_the_wanted_bead_is_welded(tmp_path, flicker_model, seed, interface):
    changes = {"seed": seed, "youbot_bridge.driver.interface": interface, "youbot_simulator.servo.lag_s": 0.1}
    result = attempt("weld", tmp_path, load_model(flicker_model), changes)
    assert result["success"] and result["max_path_error_mm"] <= 0.5
    assert result["speed_mm_s"] == pytest.approx(5.93, abs=0.02)
    assert max(result["max_travel_angle_error_deg"], result["max_work_angle_error_deg"]) < 1
    assert [refusal.partition(" ")[2] for refusal in result["refusals"]] == [
        "is not offered: it is out of the arm's reach"
    ]


def test_the_defective_parts_are_picked(tmp_path, flicker_model):
    result = attempt("pick_parts", tmp_path, load_model(flicker_model), {"youbot_simulator.belt.parts": 4})
    assert [result[key] for key in ("picked_defective", "picked_good", "missed", "dropped")] == [2, 0, 0, 0]


def test_parts_are_picked_though_the_cameras_stamp_their_pictures_early(tmp_path):
    figures, refusals = pick_all(3, 1, 20, {"youbot_simulator.camera_early_s": 0.9})
    assert (figures["picked_defective"], refusals) == (1, [])


def welding_cell(folder, changes):
    cell = cell_of("weld", folder, changes)
    for state in [State.OFF] * 10 + [State.ON] * 100:
        cell.bridge.on_state(ControlState(cell.now.ros, state), cell.now)
        cell.step()
    cell.bridge.on_command(Command(cell.now.ros, cell.bridge.offer[0], cell.now.ros, 1), cell.now)
    return cell


def test_cycles_that_the_driver_misses_leave_no_backlog_to_play_on_after_a_stop(tmp_path):
    cell, waiting = welding_cell(tmp_path, {}), []
    for tick in range(200):
        cell.bridge.on_state(ControlState(cell.now.ros, State.ON), cell.now)
        cell.step(driver_cycles=tick % 10 < 7)
        waiting.append(len(cell.world.arm.queue))
    assert max(waiting) == 1 and cell.world.joints[0] > 1 and cell.bridge.fault(cell.now) == ""


@pytest.mark.parametrize("lag_s", [0.035, 0.1])
def test_the_trajectory_interface_never_steps_its_command_back(tmp_path, lag_s):
    changes = {"youbot_bridge.driver.interface": "trajectory", "youbot_simulator.servo.lag_s": lag_s}
    cell, commands = welding_cell(tmp_path, changes), []
    for state in [State.ON] * 100 + [State.STOPPED] * 30:
        cell.bridge.on_state(ControlState(cell.now.ros, state), cell.now)
        cell.step()
        commands.append(cell.world.arm.sample(cell.now.steady)[0][0])
    steps = np.diff(commands)
    assert steps.min() > -1e-9 and steps[95] > 0.005 and not steps[105:].any()
    assert cell.bridge.fault(cell.now) == ""


def test_a_jump_of_the_drivers_clock_stops_the_youbot_with_a_trajectory_that_has_no_stamp(tmp_path):
    cell = welding_cell(tmp_path, {"youbot_bridge.driver.interface": "trajectory"})
    for _ in range(3):
        cell.step()
    stamps, receive = [], cell.world.arm.receive
    cell.world.arm.receive = lambda trajectory, now: (
        stamps.append(trajectory.stamp) or receive(trajectory, now)
    )
    later = Moment(cell.now.ros + 0.01, cell.now.steady + 0.01)
    cell.bridge.on_joints(cell.world.joint_state(cell.now.steady - 1), later)
    assert (stamps, cell.bridge.fault(later)) == ([0.0], "the driver's clock jumped")


def test_the_youbot_does_not_work_at_a_scaled_speed(tmp_path):
    changes = {"youbot_bridge.driver.interface": "trajectory", "youbot_simulator.servo.speed_scaling": 0.5}
    cell = cell_of("weld", tmp_path, changes)
    cell.step()
    assert cell.bridge.fault(cell.now) == "the controller's speed scaling is 50 %, and this task needs 100 %"


def test_the_benchmarks_belt():
    figures, refusals = pick_all(seed=3, parts=1, speed_mm_s=30)
    assert (figures["picked_defective"], refusals) == (1, [])


def test_the_torch_goes_off_when_its_signal_falls_silent(tmp_path):
    world = cell_of("weld", tmp_path).world
    world.switch_torch(True, 0.0)
    lit = []
    for time in (0.0, 0.15, 0.25):
        world.advance(time)
        lit.append("spark" in world.scene())
    assert lit == [True, True, False]


def test_the_driver_drops_a_joint_that_is_out_of_range_and_moves_the_others():
    driver = PositionCommands(JOINTS, np.zeros(5), DRIVER_RANGE, np.pi / 2)
    assert driver.receive({"arm_joint_1": 1.0, "arm_joint_2": 0.005}, 0.0) == "arm_joint_2 out of range"
    positions = [driver.sample(time)[0] for time in np.arange(0, 1.5, 0.01)]
    assert positions[20] == pytest.approx([0.1 * np.pi, 0, 0, 0, 0], abs=0.02)
    assert positions[-1] == pytest.approx([1, 0, 0, 0, 0], abs=1e-4)


def test_a_bead_in_a_real_photo_is_welded(tmp_path, flicker_model, data):
    photo = data / "welds" / "set1" / "2-018.jpg"
    changes = {"youbot_simulator.plate.photo": str(photo), "youbot_bridge.weld.speed_mm_s": 12}
    result = attempt("weld", tmp_path, load_model(flicker_model), changes)
    assert result["success"] and result["welded_share"] > 0.95
    robot = plan_robot(load_task("weld", changes), tmp_path, use_sim_time=False)
    table = load_calibration(robot.vision[0].settings.camera.calibration_file("camera"))
    path = Bead(table.to_pixels(np.reshape(robot.simulator.settings.plate.wanted_m, (-1, 2))), 1)
    assert score([([path], read_boxes(photo.with_suffix(".txt")), (640, 640))]).right == 1


def test_a_photo_without_a_bead_is_refused_before_anything_starts(tmp_path):
    write_picture(np.full((90, 90), 200, np.uint8), tmp_path / "table.png")
    with pytest.raises(BciError, match=r"no bead is found in table\.png"):
        cell_of("weld", tmp_path, {"youbot_simulator.plate.photo": str(tmp_path / "table.png")})
