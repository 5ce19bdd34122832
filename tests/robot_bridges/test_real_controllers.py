"""The arm bridge against servos that lag, encoders with noise, a speed slider and a second commander."""

import numpy as np
import pytest

from bci_core.messages import RELEASE, ControlState, State
from robot_bridges.joints import ControllerState, JointTrajectory
from robot_sim.devices.trajectory_controller import TrajectoryController
from support.arm import STEP, Plant, Rig

LONG = {"steps": {"right": {"x_mm": 150}, "held": {"x_mm": 1, "while_held": True}}}
PLANTS = {
    "35 ms": Plant(delay_s=0.04, noise_rad=5e-5),
    "100 ms": Plant(delay_s=0.1, noise_rad=2e-4, delivery_s=0.01),
    "100 ms, first order": Plant(filter_s=0.1, noise_rad=5e-5, reports_controller=False),
    "at 25 %": Plant(delay_s=0.04, noise_rad=5e-5, scaling=0.25, delivery_s=0.004),
    "at 60 %": Plant(delay_s=0.1, scaling=0.6, delivery_s=0.004),
}
with_each_plant = pytest.mark.parametrize("plant", PLANTS.values(), ids=PLANTS)
STOPS = {
    "stop": lambda rig: setattr(rig, "state", State.STOPPED),
    "pause": lambda rig: setattr(rig, "paused", True),
    "release": lambda rig: rig.command(RELEASE),
    "silent state machine": lambda rig: setattr(rig, "state", None),
    "silent driver": lambda rig: setattr(rig, "reporting", False),
    "dead bridge": lambda rig: setattr(rig, "alive", False),
    "zero sample": lambda rig: rig.report(np.zeros(6), late_s=-0.001),
    "sample aside": lambda rig: [rig.report(rig.joints + 0.05, late_s=-0.001), rig.bridge.tick(rig.now)],
    "rival": lambda rig: rig.bridge.on_rival("/move_group has a goal", rig.now),
}


@with_each_plant
@pytest.mark.parametrize("stop", STOPS)
def test_no_stop_steps_the_command_back(plant, stop):
    rig = Rig(plant=plant, **LONG)
    for window in range(20):
        rig.command("held", repeat=window > 0)
        rig.run(0.05)
    before = len(rig.commands)
    STOPS[stop](rig)
    rig.run(1.0)
    steps_mm = np.diff(rig.commanded_mm()[before - 5 :, 0])
    assert steps_mm[0] > 0.9 * plant.scaling and steps_mm.min() > -0.01
    assert (
        np.flatnonzero(steps_mm > 1e-6)[-1] - 4
        <= (0.23 if "silent" in stop or "dead" in stop else 0.1) / STEP
    )
    assert "held back" not in rig.bridge.fault(rig.now)
    assert ("follow" in rig.bridge.fault(rig.now)) == (stop == "sample aside")


@with_each_plant
def test_steps_are_exact_and_keep_to_the_sliders_speed(plant):
    rig = Rig(plant=plant)
    for _ in range(3):
        rig.command("right")
        rig.run(0.65 / plant.scaling)
    rig.run(1)
    np.testing.assert_allclose(rig.tool_mm, (90, 500, 20), atol=0.3)
    speeds = np.diff(rig.commanded_mm()[25:, 0]) / STEP
    assert 90 * plant.scaling < speeds.max() <= 100 * plant.scaling and speeds.min() > -0.1
    assert (rig.warnings, rig.bridge.fault(rig.now)) == ([], "")


@pytest.mark.parametrize("pause_s", [0.01, 0.02, 0.04, 0.06])
@pytest.mark.parametrize("after_s", [0.13, 0.5])
def test_a_pause_that_ends_while_the_arm_is_braking_does_not_reverse_it(after_s, pause_s):
    rig = Rig(**LONG)
    rig.command("right")
    for rig.paused, seconds in ((False, after_s), (True, pause_s), (False, 2)):
        rig.run(seconds)
    assert np.diff(rig.commanded_mm()[:, 0]).min() > -0.01 and rig.tool_mm[0] == pytest.approx(150, abs=0.01)


@pytest.mark.parametrize("shared", [True, False], ids=["our clock too", "the driver's alone"])
def test_a_stop_that_a_clock_set_back_has_dated_ahead_does_not_let_the_arm_drift(shared):
    rig = Rig(plant=PLANTS["35 ms"], **LONG)
    rig.command("right")
    rig.run(0.5)
    rig.set_driver_clock(-5)
    rig.own_error_s, rig.state = -5 * shared, State.STOPPED
    rig.bridge.on_state(ControlState(rig.now.ros, rig.state), rig.now)
    assert rig.seconds_to_rest() <= 0.12
    path = rig.commanded_mm()[:, 0]
    assert path[-1] == pytest.approx(path.max(), abs=0.01) and np.diff(path).min() > (-0.1 if shared else -5)


def test_the_slider_acts_in_mid_step():
    rig = Rig(plant=PLANTS["35 ms"], **LONG)
    rig.command("right")
    for rig.controller.speed_scaling in (1.0, 0.25, 0.7):
        rig.run(0.4)
        speeds = np.diff(rig.commanded_mm()[-15:, 0]) / STEP
        assert speeds == pytest.approx(98 * rig.controller.speed_scaling, rel=0.03)
    rig.run(2)
    assert rig.tool_mm[0] == pytest.approx(150, abs=0.1) and rig.bridge.fault(rig.now) == ""


def test_a_move_does_not_outlast_a_slider_at_zero():
    rig = Rig(**LONG)
    rig.command("right")
    rig.run(0.4)
    rig.controller.speed_scaling = 0.0
    rig.run(3)
    assert rig.bridge.fault(rig.now).startswith("the controller's speed scaling is 0 %")
    before, rig.controller.speed_scaling = rig.tool_mm, 1.0
    rig.run(1)
    np.testing.assert_allclose(rig.tool_mm, before, atol=0.1)


def test_a_controller_that_knows_no_scaling_reports_zero_and_moves():
    rig = Rig(plant=Plant(reports_controller=False))
    rig.bridge.on_controller(ControllerState(rig.driver_time, {}, 0.0), rig.now)
    np.testing.assert_allclose(rig.step("up"), (0, 0, 30), atol=0.01)


@pytest.mark.parametrize("noise_rad", [0, 1e-4])
def test_a_biased_velocity_does_not_keep_the_arm_busy(noise_rad):
    rig = Rig(plant=Plant(speed_bias=0.05, noise_rad=noise_rad))
    for _ in range(3):
        np.testing.assert_allclose(rig.step("up"), (0, 0, 30), atol=0.3)
        rig.run(1)
    assert (rig.warnings, rig.bridge.fault(rig.now)) == ([], "")


@pytest.mark.parametrize("bias", [0.0, 0.05])
@pytest.mark.parametrize(
    ("cycles", "phase"), [(cycles, phase) for cycles in (2, 4, 5) for phase in range(cycles)]
)
def test_noiseless_readings_at_a_low_rate_are_not_taken_for_frozen(cycles, phase, bias):
    rig = Rig(plant=Plant(delay_s=0.04, reports_controller=False))
    rig.reporting = False
    for turn in range(250):
        if turn in (10, 40):
            rig.command("right" if turn == 10 else "up")
        rig.run(STEP)
        if turn % cycles == phase:
            rig.report(rig.joints.round(5), rig.speeds + bias * (turn > 30))
    np.testing.assert_allclose(rig.tool_mm, (30, 500, 50), atol=0.02)
    assert rig.bridge.fault(rig.now) == ""


def test_a_short_step_that_the_arm_has_not_begun_is_not_taken_back_by_the_next():
    rig = Rig(plant=Plant(delay_s=0.2))
    rig.command("left")
    rig.command("left")
    rig.run(1.5)
    assert rig.tool_mm[0] == pytest.approx(-4, abs=0.01) and np.diff(rig.commanded_mm()[:, 0]).max() < 0.01


def test_an_arm_that_is_being_jogged_is_busy_though_it_reports_no_speed():
    rig = Rig()
    rig.reporting, rig.blocked = False, True
    for turn in range(100):
        rig.joints = rig.joints + 0.0005
        rig.run(STEP)
        rig.report(rig.joints, np.zeros(6))
        if turn == 20:
            rig.command("up")
    assert (rig.trajectories, rig.warnings) == ([], ["up was dropped: the arm was still busy"])


def test_a_second_commander_is_named_and_nothing_is_sent_to_its_controller():
    rig = Rig()
    rig.bridge.on_rival("/move_group has a goal", rig.now)
    rig.step("up")
    rig.state = State.STOPPED
    rig.run(0.1)
    assert (rig.trajectories, rig.bridge.fault(rig.now)) == ([], "/move_group has a goal")
    rig.bridge.on_rival("", rig.now)
    assert rig.bridge.fault(rig.now) == ""


def test_the_simulated_controller_starts_a_lone_point_from_the_measured_joints():
    controller = TrajectoryController(("a",), np.ones(1), lambda: (np.array([0.9]), np.zeros(1)))
    controller.receive(JointTrajectory(0.0, ("a",), np.array([1.0]), np.ones((1, 1)), np.zeros((1, 1))), 5.0)
    assert controller.sample(5.0)[0] == pytest.approx(0.9)


def test_the_simulated_controller_sets_its_scaled_time_back_with_each_trajectory():
    controller = TrajectoryController(("a",), np.zeros(1))
    controller.speed_scaling = 0.25
    ramp = JointTrajectory(5.0, ("a",), np.array([0.0, 4.0]), np.array([[0.0], [4.0]]), np.zeros((2, 0)))
    controller.receive(ramp, 5.0)
    assert controller.sample(6.0)[0] == pytest.approx(0.25)
    controller.receive(ramp, 6.0)
    assert controller.sample(6.0)[0] == pytest.approx(1.0)
