"""What the state machine's node adds for selection by flicker: Offer and Event in, Stimulus out."""

import time
from typing import Any

from bci_core.nodes.base import BaseNode
from bci_core.nodes.selection_topics import OFFER, STIMULUS
from bci_core.nodes.topics import EVENT
from bci_core.stimulus import Stimulus
from bci_intent_fsm.selection.machine import SelectingMachine

CHECK_S = 0.05
HEARTBEAT_S = 0.25


class FlickerLink:
    def __init__(self, node: BaseNode[Any], machine: SelectingMachine) -> None:
        self._node, self._machine = node, machine
        self._send = node.sender(STIMULUS)
        self._sent, self._due = Stimulus(), 0.0
        node.listen(OFFER, machine.on_offer)
        node.listen(EVENT, machine.on_event)
        node.every(CHECK_S, self._publish)

    def _publish(self) -> None:
        stimulus = self._machine.stimulus
        if stimulus.prompt not in ("", self._sent.prompt):
            self._node.log.info(f'display: "{stimulus.prompt}"')
        if stimulus != self._sent or time.monotonic() >= self._due:
            self._sent, self._due = stimulus, time.monotonic() + HEARTBEAT_S
            self._send(stimulus)
