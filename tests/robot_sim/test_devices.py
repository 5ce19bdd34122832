from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_core.errors import BciError
from robot_bridges.joints import JointTrajectory
from robot_sim.devices.ag95 import SimulatedAg95
from robot_sim.devices.modbus import ModbusDevice
from robot_sim.devices.serial_port import SerialPort
from robot_sim.devices.trajectory_controller import TrajectoryController

READ_READINESS = bytes.fromhex("01 03 02 00 00 01 85 B2")
ZERO = bytes.fromhex("01 03 02 00 00 B8 44")
GOOD = JointTrajectory(0.0, ("b", "a"), np.array([1.0, 2.0]), np.array([[1.0, 0], [2, 0]]), np.zeros((2, 2)))


def gripper():
    return ModbusDevice(SimulatedAg95(0.0, initialised=False))


def test_modbus_answers_the_documented_frames():
    device = gripper()
    assert device.feed(READ_READINESS) == ZERO
    assert device.feed(bytes.fromhex("01 03 02 02 00 01 24 72")) == ZERO
    full_initialise = bytes.fromhex("01 06 01 00 00 A5 48 4D")
    assert device.feed(full_initialise) == full_initialise
    assert device.feed(READ_READINESS)[3:5] == b"\0\2"


@given(st.binary(max_size=40), st.integers(0, 8))
def test_modbus_finds_a_request_after_noise_and_across_reads(noise, cut):
    device = gripper()
    device.feed(noise)
    assert (device.feed(READ_READINESS[:cut]) + device.feed(READ_READINESS[cut:])).endswith(ZERO)


def test_modbus_ignores_a_bad_checksum_and_another_address():
    assert gripper().feed(READ_READINESS[:-1] + b"\0") == b""
    assert ModbusDevice(SimulatedAg95(0.0), address=2).feed(READ_READINESS) == b""


def test_the_serial_port_overwrites_nothing(tmp_path):
    (tmp_path / "ttyUSB0").write_text("mine")
    with pytest.raises(BciError, match="exists"):
        SerialPort(tmp_path / "ttyUSB0")


def test_the_controller_goes_by_name_from_where_it_is():
    controller = TrajectoryController(("a", "b"), np.zeros(2))
    assert controller.receive(GOOD, 10.0) == ""
    np.testing.assert_allclose(controller.sample(10.5), [[0, 0.5], [0, 1.5]])
    np.testing.assert_allclose(controller.sample(99), [[0, 2], [0, 0]])


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [
        ({"times": np.empty(0)}, "empty"),
        ({"names": ("a", "c")}, "joints"),
        ({"times": np.array([1.0, 1.0])}, "rise"),
        ({"positions": np.zeros((2, 3))}, "length"),
        ({"positions": np.full((2, 2), np.nan)}, "finite"),
        ({"velocities": np.ones((2, 2))}, "rest"),
        ({"stamp": 1.0}, "ended"),
    ],
)
def test_a_refused_trajectory_leaves_the_arm_moving(changes, refusal):
    controller = TrajectoryController(("a", "b"), np.zeros(2))
    controller.receive(GOOD, 10.0)
    assert refusal in controller.receive(replace(GOOD, **changes), 10.1)
    assert controller.sample(12)[0][1] == 2
