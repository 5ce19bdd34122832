"""Sends one of the suite's messages to itself, which shows that ROS 2 and the built messages work."""

import os
import time
from dataclasses import replace

from rclpy.utilities import get_rmw_implementation_identifier

from bci_core.errors import BciError
from bci_core.messages import Event
from bci_core.nodes import topics
from bci_core.nodes.base import BaseNode, run
from bci_core.settings import Settings

PATIENCE = 10.0


class EchoCheck(BaseNode[Settings]):
    def __init__(self) -> None:
        super().__init__(f"echo_check_{os.getpid()}", Settings)
        # A private topic, which no running task can hear.
        topic = replace(topics.EVENT, name="~/echo")
        self._deadline = time.monotonic() + PATIENCE
        self._send = self.sender(topic)
        self.listen(topic, self._heard)
        self.every(0.05, self._call)

    def _call(self) -> None:
        if time.monotonic() > self._deadline:
            raise BciError("a message sent through DDS never arrived")
        self._send(Event(self.now(), 0.0, "echo"))

    def _heard(self, _: Event) -> None:
        print(get_rmw_implementation_identifier())
        self.finished = True


def main() -> None:
    run(EchoCheck)


if __name__ == "__main__":
    main()
