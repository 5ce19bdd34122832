"""Stands where the hand's serial port would."""

import time
from pathlib import Path

from bci_core.messages import Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from robot_sim.devices.serial_port import SerialPort
from robot_sim.hand.settings import HandSimulatorSettings
from robot_sim.hand.world import HandWorld
from robot_sim.nodes.sim_topics import SCENE

TICK_S = 0.015
SCENE_S = 0.06


class HandSimulatorNode(LowLatencyNode[HandSimulatorSettings]):
    def __init__(self) -> None:
        super().__init__("hand_simulator", HandSimulatorSettings)
        self._world = HandWorld(self.settings, time.monotonic())
        self._port = SerialPort(Path(self.settings.port))
        self._port.write(self._world.board.answer())
        self._send_scene = self.sender(SCENE)
        self._send_interlock = self.sender(topics.INTERLOCK)
        self.every(TICK_S, self._tick)
        self.every(SCENE_S, self._show)

    def _tick(self) -> None:
        # Time passes first, so that requests which sat out a stall count as stale.
        self._world.advance(time.monotonic())
        self._port.write(self._world.board.feed(self._port.read()))

    def _show(self) -> None:
        self._send_scene(self._world.scene())
        self._send_interlock(Interlock("simulator"))

    def close(self) -> None:
        self._port.close()


def main() -> None:
    run(HandSimulatorNode)


if __name__ == "__main__":
    main()
