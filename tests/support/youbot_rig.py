"""The youBot's bridge against an arm that is wherever it was last told to be."""

import numpy as np

from bci_core.messages import Command, ControlState, State
from bci_core.moment import Moment
from bci_core.workpieces import Workpiece, Workpieces
from robot_bridges.joints import JointState
from robot_bridges.youbot.bridge import TICK_S, Outputs, YoubotBridge
from robot_bridges.youbot.kinematics import JOINTS
from robot_bridges.youbot.settings import YoubotBridgeSettings

LINE = Workpiece("line", np.linspace((0.2, -0.015), (0.21, 0.015), 30))


class Rig:
    def __init__(self, pieces=(LINE,), work="weld", joints=(0, 0, 0, 0, 0), **changes):
        self.sent, self.fingers, self.torch, self.warnings = [], [], [], []
        outputs = Outputs(self.sent.append, self.fingers.append, self.torch.append, self.warnings.append)
        self.bridge = YoubotBridge(YoubotBridgeSettings(work=work, **changes), outputs)
        self.pieces, self.joints, self.time, self.sequence = pieces, np.array(joints, float), 10.0, 0
        self.silent, self.blocked, self.state = "", False, State.OFF
        self.run(0.1)
        self.state = State.ON
        self.run(0.1)

    @property
    def now(self):
        return Moment(self.time, self.time)

    def run(self, seconds, until=lambda: False):
        for _ in range(round(seconds / TICK_S)):
            self.time += TICK_S
            if self.silent != "joints":
                positions = dict(zip(JOINTS, self.joints, strict=True))
                self.bridge.on_joints(JointState(self.time, positions, {}), self.now)
            self.bridge.on_joints(JointState(self.time, {"wheel_joint_fl": 1.0}, {}), self.now)
            if self.silent != "camera":
                pieces = self.pieces(self.time) if callable(self.pieces) else self.pieces
                self.bridge.on_workpieces(Workpieces(self.time, pieces), self.now)
            if self.silent != "state":
                self.bridge.on_state(ControlState(self.time, self.state), self.now)
            before = len(self.sent)
            self.bridge.tick(self.now)
            if len(self.sent) > before and not self.blocked:
                self.joints = self.sent[-1]
            if until():
                return

    def command(self, name, age=0.0):
        self.sequence += 1
        self.bridge.on_command(Command(self.time, name, self.time + 0.5 - age, self.sequence), self.now)

    def report(self, joints):
        self.bridge.on_joints(
            JointState(self.time + 0.001, dict(zip(JOINTS, joints, strict=True)), {}), self.now
        )

    def welding(self):
        self.command("line")
        self.run(15, until=lambda: self.torch[-1])
        self.run(1)
        assert self.torch[-1]
        return self
