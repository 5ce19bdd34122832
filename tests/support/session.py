"""The state machine with everything around it played by the test."""

from bci_core.messages import REST, Intent, Interlock, State
from bci_core.moment import Moment
from bci_intent_fsm.machine import StateMachine
from bci_intent_fsm.settings import StateMachineSettings

HOP = 0.05
GESTURES = {"switch": "brow", "up": "smile", "open": "blink"}


class Session:
    """Plays a decoder, a bridge's interlock and both clocks to a machine."""

    def __init__(self, replay=False, start=1.8e9, **changes):
        values = {"gestures": GESTURES, "criteria": {"open": 0.95}, "interlocks": ["arm"]} | changes
        self.machine = StateMachine(StateMachineSettings(**values), replay)
        self.now = Moment(start, 100.0)
        self.fault, self.slowdown = "", 0.0
        self.commands = []

    def play(self, label, seconds, accepted=None, age=0.01, reason="", interlock=True):
        """A label of None is silence. Gives the names of the commands that came of it."""
        before = len(self.commands)
        for _ in range(round(seconds / HOP)):
            self.now = Moment(self.now.ros + HOP, self.now.steady + HOP)
            if interlock:
                self.machine.on_interlock(Interlock("arm", self.fault, self.slowdown), self.now)
            if label:
                passed = label != REST if accepted is None else accepted
                intent = Intent(self.now.ros - age, label, accepted=passed, reason=reason)
                self.commands += filter(None, [self.machine.on_intent(intent, self.now)])
            self.machine.check(self.now)
        return [command.name for command in self.commands[before:]]

    def gesture(self, label, seconds=0.5):
        return self.play(label, seconds) + self.play(REST, 0.5)

    def switched_on(self):
        self.play(REST, 1.5)
        self.gesture("brow")
        assert self.status.state == State.ON
        return self

    @property
    def status(self):
        return self.machine.status(self.now)
