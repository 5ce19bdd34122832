"""ControlState and the teleop bridge's Interlock in; zero, and an Interlock of its own, out."""

import time

from bci_core.messages import Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from robot_bridges.nodes.drive_output import DriveOutput
from robot_bridges.nodes.teleop_bridge import TICK_S
from robot_bridges.teleop.guard import GUARD_INTERLOCK, TeleopGuard
from robot_bridges.teleop.settings import TeleopBridgeSettings


class TeleopGuardNode(LowLatencyNode[TeleopBridgeSettings]):
    def __init__(self) -> None:
        super().__init__("teleop_guard", TeleopBridgeSettings)
        self._guard = guard = TeleopGuard(self.settings, DriveOutput(self).send)
        self._send_interlock = self.sender(topics.INTERLOCK)
        self.listen(topics.CONTROL_STATE, guard.on_state)
        self.listen(topics.INTERLOCK, lambda interlock: guard.on_interlock(interlock, time.monotonic()))
        self.every(TICK_S, self._tick)

    def _tick(self) -> None:
        self._guard.tick(time.monotonic())
        self._send_interlock(Interlock(GUARD_INTERLOCK))

    def close(self) -> None:
        self._guard.close()


def main() -> None:
    run(TeleopGuardNode)


if __name__ == "__main__":
    main()
