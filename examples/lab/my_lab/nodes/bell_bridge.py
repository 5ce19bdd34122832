"""Command and ControlState in; the bell's topic and an Interlock out."""

from std_msgs.msg import Empty

from bci_core.heartbeat import STOP_AFTER_S
from bci_core.messages import Command, Interlock
from bci_core.nodes import topics
from bci_core.nodes.base import BaseNode, run
from my_lab.bell import RING, BellSettings
from robot_bridges.permit import Permit


class BellBridge(BaseNode[BellSettings]):
    def __init__(self) -> None:
        super().__init__("bell_bridge", BellSettings)
        self._permit = Permit(self.settings.timeout_s, stop_after_s=STOP_AFTER_S)
        self._bell = self.create_publisher(Empty, self.settings.topic, 10)
        self._report = self.sender(topics.INTERLOCK)
        self.listen(topics.CONTROL_STATE, lambda status: self._permit.on_state(status, self.moment()))
        self.listen(topics.COMMAND, self._on_command)
        self.every(0.05, self._beat)

    def _on_command(self, command: Command) -> None:
        if command.name == RING and not self._permit.refusal(command, self.moment()):
            self._bell.publish(Empty())

    def _beat(self) -> None:
        self._permit.check(self.moment())
        self._report(Interlock("bell", self._permit.fault, late=self._permit.untold))


if __name__ == "__main__":
    run(BellBridge)
