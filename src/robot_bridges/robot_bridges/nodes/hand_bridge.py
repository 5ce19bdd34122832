"""Command and ControlState in; the hand's serial protocol and Interlock out."""

import time

from bci_core.messages import Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run
from robot_bridges.drivers.uno_hand import POLL_S, UnoHand
from robot_bridges.hand.bridge import HandBridge
from robot_bridges.hand.settings import HandBridgeSettings
from robot_bridges.nodes.refusals import refusal_reporter
from robot_bridges.nodes.tuning import announced


class HandBridgeNode(LowLatencyNode[HandBridgeSettings]):
    def __init__(self) -> None:
        super().__init__("hand_bridge", HandBridgeSettings)
        self._hand = UnoHand(self.settings.port, self.settings.baud, self.settings.stop_after_s)
        self._bridge = bridge = HandBridge(self.settings, self._hand, refusal_reporter(self))
        self.tune = announced(self, bridge.tune)
        self.log.info("the wrist's present position is taken as level")
        self._send_interlock = self.sender(topics.INTERLOCK)
        self.listen(topics.CONTROL_STATE, lambda status: bridge.on_state(status, self.moment()))
        self.listen(topics.COMMAND, lambda command: bridge.on_command(command, self.moment()))
        self.offer("gripper/open", lambda: bridge.set_up("open", self.moment()))
        self.offer("gripper/close", lambda: bridge.set_up("close", self.moment()))
        self.every(POLL_S, self._tick)

    def _tick(self) -> None:
        self._bridge.tick(now := self.moment())
        self._send_interlock(Interlock("hand", self._bridge.fault, late=self._bridge.late(now)))

    def close(self) -> None:
        self._hand.halt(time.monotonic())
        self._hand.close()


def main() -> None:
    run(HandBridgeNode)


if __name__ == "__main__":
    main()
