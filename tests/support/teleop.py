"""The teleop bridge on a clock of the test's own."""

from bci_core.messages import Command, ControlState, State, Strength
from bci_core.moment import Moment
from robot_bridges.teleop.bridge import TeleopBridge
from robot_bridges.teleop.settings import TeleopBridgeSettings

TICK_S = 0.025
DRIVES = {"forward": {"linear_x": 0.25, "axes": [0, 0.5], "buttons": [1]}, "left": {"angular_z": 0.5}}


class Rig:
    def __init__(self, **settings):
        self.sent, self.time, self.sequence, self.state = [], 0.0, 0, State.OFF
        self.paused, self.by_hand, self.slowdown = False, False, 0.0
        self.selection = ""
        self.settings = TeleopBridgeSettings(**{"drives": DRIVES} | settings)
        self.bridge = TeleopBridge(self.settings, self.sent.append)
        self.run(0.1)
        self.state = State.ON
        self.run(0.1)

    def command(self, name, repeat=False, lifetime=0.3):
        self.sequence += 1
        now = Moment(self.time, self.time)
        self.bridge.on_command(Command(self.time, name, self.time + lifetime, self.sequence, repeat), now)

    def strength(self, value, age_s=0.0):
        self.bridge.on_strength(Strength(self.time - age_s, "gesture", value), Moment(self.time, self.time))

    def run(self, seconds):
        """The forward speeds that were sent."""
        before = len(self.sent)
        for _ in range(round(seconds / TICK_S)):
            self.time += TICK_S
            now = Moment(self.time, self.time)
            if self.state is not None:
                flags = {"paused": self.paused, "by_hand": self.by_hand, "slowdown": self.slowdown}
                self.bridge.on_state(
                    ControlState(self.time, self.state, selection=self.selection, **flags), now
                )
            self.bridge.tick(now)
        return [drive.linear_x for drive in self.sent[before:]]
