"""What a held command sends from one moment to the next: its ramp, and a turn's arc."""

import math

from bci_core.heartbeat import PAUSE_S
from bci_core.messages import Command
from robot_bridges.teleop.settings import Drive, TeleopBridgeSettings


class Motion:
    """One level from 0 to 1 scales all of a drive's values, so a ramp never bends its path.

    The level rises by at most 1 in `ramp_s`, and falls at once.
    """

    def __init__(self, settings: TeleopBridgeSettings) -> None:
        self._settings = settings
        self.drives = settings.commands
        self._target = self.zero = settings.padded(Drive())
        self._level, self._stepped = 0.0, -math.inf
        self._name = self._lead = ""
        """The latest command, and the one that an arc would follow."""
        self._reached, self._moved = 0.0, -math.inf

    def begin(self, command: Command, now: float) -> None:
        """From rest. A repeat that begins is a hold that goes on after a doubtful window."""
        name, arc = command.name, self._settings.arc
        self._name, self._target, self._level, self._stepped = name, self.drives[name], 0.0, now
        under_way = now - self._moved < arc.within_s
        if under_way and self._lead in self._target.arcs_after:
            self._target = self._target.filled(self.drives[self._lead].scaled(arc.share * self._reached))
        elif not (under_way and command.repeat and name == self._lead):
            self._lead, self._reached = name, 0.0

    def step(self, share: float, pace: float, now: float) -> Drive:
        """`share` of its speed is what the person asks for, and `pace` of that is allowed."""
        elapsed_s, self._stepped = now - self._stepped, now
        if elapsed_s > max(self._settings.pause_s, PAUSE_S):
            # The guard has answered so long a silence with zeros.
            self._level = elapsed_s = 0.0
        ramp_s = self._settings.ramp_s
        self._level = min(share * pace, self._level + elapsed_s / ramp_s if ramp_s else 1.0)
        if self._level:
            self._moved = now
        if self._name == self._lead:
            self._reached = max(self._reached, self._level / pace)
        return self._target.scaled(self._level) if share else self.zero

    def forget(self) -> None:
        """The next turn is on the spot."""
        self._lead = ""
