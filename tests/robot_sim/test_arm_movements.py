"""The task without ROS: two bridges on one stream of commands, and the hand's real wire protocol."""

from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import pytest

from bci_bringup.tasks.task import load_task
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.drivers.uno_hand import POLL_S, UnoHand
from robot_bridges.hand.bridge import HandBridge
from robot_sim.devices.serial_port import SerialPort
from support import offline

GESTURES = load_task("arm_movements", {}).file.default_gestures


class Plant(offline.ArmPlant):
    step_s = POLL_S

    def __init__(self, robot, now, warn, stack):
        super().__init__(robot, now, warn)
        settings = robot.partners["hand"].settings
        self._port = stack.enter_context(closing(SerialPort(Path(settings.port))))
        hand = stack.enter_context(closing(UnoHand(settings.port, settings.baud)))
        self._arm = ArmBridge(robot.bridge.settings, None, self._receive, warn)
        self._hand, self.bridge = HandBridge(settings, hand, warn), self
        hand.poll(now.steady)

    def on_state(self, status, now):
        self._arm.on_state(status, now)
        self._hand.on_state(status, now)

    def on_command(self, command, now):
        self._arm.on_command(command, now)
        self._hand.on_command(command, now)

    def step(self, now):
        self._now = now
        self.world.advance(now.steady)
        self._port.write(self.world.exchange(self._port.read()))
        self._arm.on_joints(self.world.joint_state(now.steady), now)
        self._arm.tick(now)
        self._hand.tick(now)
        return self._arm.fault(now) or self._hand.fault


def attempt(folder, mistakes):
    """`mistakes` gives, for the number of a gesture, the command that it is taken for."""
    wishes = []

    def mistake(label):
        return GESTURES[mistakes[len(wishes)]] if label != "rest" and len(wishes) in mistakes else label

    with ExitStack() as stack:
        plant = partial(Plant, stack=stack)
        return offline.attempt(
            "arm_movements", folder, plant, offline.perfect(mistake), wishes=wishes
        ), wishes


def test_each_movement_does_its_part(tmp_path):
    result, wishes = attempt(tmp_path, {})
    assert wishes == ["switch", "close", "up", "right", "left", "down", "open", "switch"]
    assert (result["success"], result["movements"], result["refusals"]) == (True, 6, [])


@pytest.mark.parametrize(
    ("mistakes", "failure"), [({2: "up"}, ""), ({4: "left"}, ""), ({4: "open"}, "the bottle fell")]
)
def test_some_mistakes_can_be_made_good(tmp_path, mistakes, failure):
    result, _ = attempt(tmp_path, mistakes)
    assert (result["failure"], result["wrong_commands"]) == (failure, 1)
