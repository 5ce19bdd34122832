"""Command, ControlState and Strength in; TwistStamped, Twist or Joy, and Interlock out."""

import time

from bci_core.messages import Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from robot_bridges.nodes.commanders import Commanders
from robot_bridges.nodes.drive_output import DriveOutput
from robot_bridges.teleop.bridge import INTERLOCK, TeleopBridge
from robot_bridges.teleop.settings import TeleopBridgeSettings

# MoveIt Servo halts on a command that is 0.1 s old.
TICK_S = 0.03


class TeleopBridgeNode(LowLatencyNode[TeleopBridgeSettings]):
    def __init__(self) -> None:
        super().__init__("teleop_bridge", TeleopBridgeSettings)
        send = self.unless_held_up(DriveOutput(self).send, self.settings.timeout_s)
        self._bridge = bridge = TeleopBridge(self.settings, send)
        guard = f"{self.get_namespace().rstrip('/')}/teleop_guard"
        self._commanders = Commanders(self, [self.settings.output.topic], (guard, *self.settings.shares_with))
        self.tune = bridge.tune
        self._send_interlock = self.sender(topics.INTERLOCK)
        self.listen(topics.CONTROL_STATE, lambda status: bridge.on_state(status, self.moment()))
        self.listen(topics.COMMAND, lambda command: bridge.on_command(command, self.moment()))
        if self.settings.proportional.enabled:
            self.listen(topics.STRENGTH, lambda strength: bridge.on_strength(strength, self.moment()))
        self.every(TICK_S, self._tick)

    def _tick(self) -> None:
        problem, now = self._commanders.problem(), self.moment()
        self._bridge.on_rival(problem and f"{problem}; set output.topic to an input of a twist_mux", now)
        self._bridge.tick(now)
        self._send_interlock(Interlock(INTERLOCK, self._bridge.fault, late=self._bridge.permit.untold))

    def close(self) -> None:
        self._bridge.halt(self.moment())
        time.sleep(0.1)  # lets DDS deliver the zero


def main() -> None:
    run(TeleopBridgeNode)


if __name__ == "__main__":
    main()
