"""Stands where a mobile base's driver would."""

import time
from typing import Any

from bci_core.messages import Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from robot_bridges.nodes.drive_topics import drive_topic
from robot_sim.devices.mobile_base import MobileBase
from robot_sim.nodes.sim_topics import SCENE
from robot_sim.settings import BaseSimulatorSettings

TICK_S = 0.05


class BaseSimulatorNode(LowLatencyNode[BaseSimulatorSettings]):
    def __init__(self) -> None:
        super().__init__("base_simulator", BaseSimulatorSettings)
        self._base = MobileBase(self.settings, time.monotonic())
        self._send_scene = self.sender(SCENE)
        self._send_interlock = self.sender(topics.INTERLOCK)
        self._input = topic = drive_topic(self.settings.input)
        self.create_subscription(topic.message_type, topic.name, self._on_drive, topic.qos)
        self.every(TICK_S, self._tick)

    def _on_drive(self, message: Any) -> None:
        stamp = topics.to_seconds(message.header.stamp) if self.settings.input.type == "twist_stamped" else 0
        age_s = time.time() - self.settings.clock_behind_s - stamp if stamp else 0.0
        self._base.receive(self._input.decode(message), time.monotonic(), age_s)

    def _tick(self) -> None:
        self._base.advance(time.monotonic())
        self._send_scene(self._base.scene())
        self._send_interlock(Interlock("simulator"))


def main() -> None:
    run(BaseSimulatorNode)


if __name__ == "__main__":
    main()
