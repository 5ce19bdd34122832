"""The teleop bridge on a clock of the test's own."""

from bci_core.messages import Command, ControlState, State
from bci_core.moment import Moment
from robot_bridges.teleop.bridge import TeleopBridge
from robot_bridges.teleop.settings import TeleopBridgeSettings

DRIVES = {"forward": {"linear_x": 0.25, "axes": [0, 0.5], "buttons": [1]}, "left": {"angular_z": 0.5}}


class Rig:
    def __init__(self):
        self.sent, self.time, self.sequence, self.state = [], 0.0, 0, State.OFF
        self.paused = False
        self.bridge = TeleopBridge(TeleopBridgeSettings(drives=DRIVES), self.sent.append)
        self.run(0.1)
        self.state = State.ON
        self.run(0.1)

    def command(self, name, repeat=False, lifetime=0.3):
        self.sequence += 1
        now = Moment(self.time, self.time)
        self.bridge.on_command(Command(self.time, name, self.time + lifetime, self.sequence, repeat), now)

    def run(self, seconds):
        """The forward speeds that were sent."""
        before = len(self.sent)
        for _ in range(round(seconds / 0.025)):
            self.time += 0.025
            now = Moment(self.time, self.time)
            if self.state is not None:
                self.bridge.on_state(ControlState(self.time, self.state, paused=self.paused), now)
            self.bridge.tick(now)
        return [drive.linear_x for drive in self.sent[before:]]
