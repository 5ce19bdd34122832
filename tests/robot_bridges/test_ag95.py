"""The real driver against the simulated gripper, over a pseudo-terminal."""

import time

import pytest

from robot_bridges.arm.settings import GripperSettings
from robot_bridges.drivers.ag95 import Ag95, Register
from robot_sim.devices.ag95 import SimulatedAg95
from robot_sim.devices.modbus import ModbusDevice
from robot_sim.devices.serial_port import SerialPort


class Bench:
    def __init__(self, path, object_width=0.0, stop_after_s=2.0, **device):
        self.path, self.object_width = path, object_width
        self.device = SimulatedAg95(**device)
        self.modbus, self.port = ModbusDevice(self.device), SerialPort(path)
        self.driver = Ag95(GripperSettings(port=str(path)), stop_after_s)
        self.opening, self.wire, self.pace = self.device.opening, b"", 0.004
        self.until(lambda: not self.driver.status.fault)

    def until(self, condition):
        deadline = time.monotonic() + 20
        while not condition():
            assert time.monotonic() < deadline
            if self.port:
                data = self.port.read()
                self.wire += data
                self.port.write(self.modbus.feed(data))
            self.opening = max(self.device.step(self.opening, self.pace), self.object_width)
            time.sleep(0.001)

    def polls(self, count):
        target = len(self.wire) + 16 * count
        self.until(lambda: len(self.wire) >= target)

    def writes(self):
        frames = [self.wire[start : start + 8] for start in range(0, len(self.wire), 8)]
        return [frame.hex(" ").upper() for frame in frames if frame[1] == 6]


@pytest.fixture
def bench(tmp_path):
    made = []

    def make(**options):
        made.append(Bench(tmp_path / "port", **options))
        return made[0]

    yield make
    made[0].driver.close()
    made[0].port.close()


def test_it_sends_the_documented_frames_and_nothing_unasked(bench):
    bench = bench(opening=0.02, initialised=False)
    bench.polls(2)
    assert bench.wire.startswith(bytes.fromhex("01 03 02 00 00 01 85 B2 01 03 02 01 00 01 D4 72"))
    assert (bench.writes(), bench.driver.status.initialised) == ([], False)
    bench.driver.initialise()
    bench.until(lambda: bench.driver.status.initialised)
    bench.driver.move(0.5)
    assert bench.driver.status.moving
    bench.until(lambda: not bench.driver.status.moving)
    assert bench.writes() == ["01 06 01 00 00 01 49 F6", "01 06 01 01 00 1E 59 FE", "01 06 01 03 01 F4 78 21"]
    assert bench.opening == pytest.approx(0.0475)


def test_halt_stops_moving_fingers(bench):
    bench = bench(opening=0.095)
    bench.pace = 0.0002
    bench.driver.move(0)
    bench.until(lambda: bench.opening < 0.09)
    bench.driver.halt()
    bench.until(lambda: not bench.driver.status.moving)
    assert 0.05 < bench.opening < 0.09


def test_halt_keeps_a_grasp_and_a_lost_object_is_reported(bench):
    bench = bench(opening=0.04, holding=True, object_width=0.04)
    bench.driver.halt()
    bench.polls(3)
    assert (bench.writes(), bench.device.read(Register.TARGET)) == ([], 0)
    bench.object_width = 0.0
    bench.until(lambda: bench.driver.status.dropped)


def test_a_slow_answer_is_late_and_no_fault_and_is_not_taken_for_the_next_one(bench):
    bench = bench(opening=0.04, stop_after_s=60)
    bench.polls(2)
    seen = set()
    time.sleep(0.6)  # the gripper answers nothing, while five questions time out
    assert bench.driver.status.late and not bench.driver.status.fault
    bench.driver.move(1.0)
    bench.until(lambda: seen.add(bench.driver.status) or not bench.driver.status.moving)
    assert {(one.fault, one.initialised, one.dropped) for one in seen} == {("", True, False)}
    assert bench.opening == pytest.approx(0.095)


def test_a_gripper_that_stays_silent_is_a_fault(bench):
    bench = bench(opening=0.04, stop_after_s=0.5)
    port, bench.port = bench.port, None
    bench.until(lambda: "does not answer" in bench.driver.status.fault)
    bench.port = port


def test_a_gripper_that_answers_reads_but_no_write_is_a_fault(bench):
    bench = bench(opening=0.04, stop_after_s=0.5)
    feed = bench.modbus.feed
    bench.modbus.feed = lambda data: b"" if data[1:2] == b"\6" else feed(data)
    bench.driver.move(1.0)
    bench.until(lambda: "does not answer" in bench.driver.status.fault)


def test_a_vanished_port_is_a_fault_until_it_returns(bench):
    bench = bench(opening=0.04)
    bench.port.close()
    bench.port = None
    bench.until(lambda: str(bench.path) in bench.driver.status.fault)
    bench.port = SerialPort(bench.path)
    bench.until(lambda: not bench.driver.status.fault)
    assert bench.writes() == []
