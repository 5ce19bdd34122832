"""Which command a gesture stands for, and for how long, while control is on."""

from typing import NamedTuple

from bci_core.messages import RELEASE
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.settings import StateMachineSettings


class _Hold(NamedTuple):
    gesture: str
    command: str


class Scheme:
    """A gesture gives the command of its name, unless it is one of the `stages` (Zhu et al. 2021).

    There a first gesture selects, and a second picks one of the selection's commands. The selection lapses
    `selection_s` after it was made or last moved the robot; a command that is not held uses it up.
    """

    def __init__(self, settings: StateMachineSettings) -> None:
        self._settings = settings
        self._second = {gesture for stage in settings.stages.values() for gesture in stage}
        self._hold: _Hold | None = None
        self._moving = False
        self._lapses = 0.0
        self.selection = ""

    def update(self, stamp: float, press: Press | None, holding: str | None) -> Press | None:
        """The command for this window, given its press and the gesture that is `holding` since its press."""
        if self.selection and stamp > self._lapses:
            self.selection, self._hold = "", None
        if press and not press.repeat:
            self._hold = None
            return self._begin(stamp, press.command)
        if self._hold:
            return self._continue(stamp, self._hold, holding)
        direct = press and press.command not in self._second | self._settings.stages.keys()
        return press if direct else None

    def _begin(self, stamp: float, gesture: str) -> Press | None:
        if gesture in self._settings.stages:
            self.selection, self._lapses = gesture, stamp + self._settings.selection_s
            return None
        staged = gesture in self._second
        command = self._settings.stages.get(self.selection, {}).get(gesture) if staged else gesture
        if command is None:
            return None
        if command in self._settings.held:
            self._hold, self._moving = _Hold(gesture, command), True
            self._lapses = stamp + self._settings.selection_s
        elif staged:
            self.selection = ""
        return Press(command, repeat=False)

    def _continue(self, stamp: float, hold: _Hold, holding: str | None) -> Press | None:
        """Motion ends with the first window in doubt, and goes on if the gesture proves to be held still."""
        was_moving, self._moving = self._moving, holding == hold.gesture
        if self._moving:
            self._lapses = stamp + self._settings.selection_s
            return Press(hold.command, repeat=True)
        return Press(RELEASE, repeat=False) if was_moving else None
