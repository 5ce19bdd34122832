"""The state machine with everything around it played by the test."""

from itertools import cycle

from bci_core.messages import REST, Intent, Interlock, State
from bci_core.moment import Moment
from bci_intent_fsm.machine import StateMachine
from bci_intent_fsm.schemes import SCHEMES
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
                intent = self.intent(label, accepted, age, reason)
                self.commands += filter(None, [self.machine.on_intent(intent, self.now)])
            self.machine.check(self.now)
        return [command.name for command in self.commands[before:]]

    def intent(self, label, accepted=None, age=0.01, reason=""):
        passed = label != REST if accepted is None else accepted
        return Intent(self.now.ros - age, label, accepted=passed, reason=reason)

    def gesture(self, label, seconds=0.5):
        return self.play(label, seconds) + self.play(REST, 0.5)

    def switched_on(self):
        self.play(REST, 1.5)
        self.gesture("brow")
        assert self.status.state == State.ON
        return self

    @property
    def choices(self):
        return self.machine.choices(self.now)

    @property
    def status(self):
        return self.machine.status(self.now)


GESTURE_SCHEMES = [name for name in SCHEMES if not SCHEMES.load(name).flickers]


def session_of(scheme, commands, **changes):
    """With the fewest gestures that the scheme takes. For each command, also one of their labels, in turn."""
    kind, values = SCHEMES.load(scheme), {"scheme": scheme, "criteria": {}, "commands": commands}
    if kind.staged:
        pairs = zip(commands[::2], [*commands[1::2], commands[0]], strict=False)
        values["stages"] = {
            f"stage{k}": {"plus": one, "minus": other} for k, (one, other) in enumerate(pairs)
        }
    if "dwell_s" in kind.Options.model_fields:
        values["options"] = {"dwell_s": 0.3, "stay_s": 0.3}  # so that a short script comes by every option
    roles = kind.roles(StateMachineSettings(gestures={"switch": "brow"}, **values))
    gestures = (
        {"switch": "brow"} | {role: role for role in roles} | ({roles[0]: "brow"} if kind.lists else {})
    )
    labels = dict(zip(commands, cycle(gestures[role] for role in roles)))
    return Session(gestures=gestures, **values | changes), labels
