"""On the person's host: answers the state machine's calls with the time here."""

from bci_core.nodes.base import LowLatencyNode, run
from bci_intent_fsm.hosts import Echo, HostEchoSettings
from bci_intent_fsm.nodes.host_topics import HOST_CALL, HOST_ECHO


class HostEchoNode(LowLatencyNode[HostEchoSettings]):
    def __init__(self) -> None:
        super().__init__("host_echo", HostEchoSettings)
        send = self.sender(HOST_ECHO)
        self.listen(HOST_CALL, lambda call: send(Echo(call.asked, self.now(), self.settings.run)))


def main() -> None:
    run(HostEchoNode)


if __name__ == "__main__":
    main()
