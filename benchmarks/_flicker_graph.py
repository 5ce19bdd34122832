"""A task in which the person chooses by looking. The probe is their display."""

import time
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from bci_core.messages import REST, Command, Interlock, State
from bci_core.nodes.selection_topics import OFFER, STIMULUS
from bci_core.nodes.topics import COMMAND, EVENT, INTERLOCK
from bci_core.stimulus import DISPLAY
from benchmarks._graph import Graph
from benchmarks._instruments import Knob, knobs
from robot_sim.settings import OperatorSettings
from robot_sim.signals.ssvep import SyntheticSsvep
from robot_sim.viewer import Viewer

_DISPLAY_S = 0.04


class FlickerGraph(Graph):
    """The person switches on by looking. The probe chooses the bead, to spare a round of flashes."""

    def __init__(self, task: str, model: Path, changes: Mapping[str, Any]) -> None:
        super().__init__(task, model, changes, SyntheticSsvep(1))
        machine, self._knobs = self.nodes["state_machine"].settings, knobs(self.folder)
        settings = OperatorSettings(task=task, stream="", gestures=machine.gestures, flicker=machine.flicker)
        self._viewer = Viewer(settings, self.amplifier.person, lambda _: None, self.sender(EVENT))
        self._send_command, self._send_interlock = self.sender(COMMAND), self.sender(INTERLOCK)
        self._offer: tuple[str, ...] = ()
        self._sequence = count(1)
        self.enter_context(self.every(_DISPLAY_S, self._look))
        self.listen(OFFER, lambda offer: setattr(self, "_offer", offer))
        self.listen(STIMULUS, lambda stimulus: self._viewer.see_stimulus(stimulus, self._now()))

    def _look(self) -> None:
        self._send_interlock(Interlock(DISPLAY))
        self._viewer.see_state(self.status, self._now())
        self._viewer.tick(self._now())

    def gesture(self, command: str) -> None:
        """Weld the "first" or the "last" bead on offer."""
        if command != REST and self.came_true(lambda: self._offer, 3.0):
            name, now = self._offer[0 if command == "first" else -1], self._now()
            self._send_command(Command(now, name, now + 0.6, next(self._sequence)))

    def switch(self) -> None:
        self.came_true(lambda: self.status.state != State.OFF, 30.0)

    def _now(self) -> float:
        return time.time() + float(self._knobs[Knob.CLOCK_ERROR_S])
