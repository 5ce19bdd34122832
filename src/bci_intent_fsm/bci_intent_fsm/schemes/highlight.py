"""What the schemes for few gestures share: a highlight that moves through commands, or through goals."""

from abc import abstractmethod
from typing import NamedTuple

from bci_core.choices import HALT, NEXT, NO, SWITCH_OFF, UNDO, Choices
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.schemes.base import Scheme, Window
from bci_intent_fsm.schemes.step_sizes import StepSizes
from bci_intent_fsm.settings import SWITCH, StateMachineSettings

CHOOSE = "choose"
_QUESTION_S = 20.0

Option = tuple[str, ...]
"""What the highlight is on: a name for each gesture that gives something."""


class _Running(NamedTuple):
    """The command that a gesture goes on giving while it is held, or as a nudge `until` a time."""

    role: str
    command: str
    until: float


class HighlightScheme(Scheme):
    """The highlight stays after a choice, so that a step is repeated by one more gesture."""

    lists = True
    givers: tuple[str, ...] = (CHOOSE,)
    """The roles that give the highlighted option's names, in their order."""

    def __init__(self, settings: StateMachineSettings) -> None:
        super().__init__(settings)
        self.sizes = StepSizes(settings)
        self._offer: tuple[str, ...] = ()
        self._running: _Running | None = None
        self._given = self._question = ""
        self._since = float("-inf")
        self._commands = self._arrange(() if settings.offers else self._likeliest_first())
        self._dialog: list[Option] = []
        self.option: Option = self.ring[0] if self.ring else ()
        self._resume = self.option

    @property
    def ring(self) -> list[Option]:
        if self._question or self._offer == (HALT,):
            return self._dialog or self._commands
        extras = (UNDO,) * self.sizes.can_undo + (SWITCH_OFF,) * self.settings.shares_switch
        return self._commands + self._arrange(extras)

    @property
    def selection(self) -> str:  # type: ignore[override]
        return " / ".join(self.option)

    @abstractmethod
    def pick(self, role: str, window: Window) -> str:
        """The name that this gesture gives, if any."""

    def decide(self, window: Window) -> Press | None:
        stamp, press, self.answer = window.intent.stamp, window.press, ""
        if self.settings.offers and window.offer != self._offer:
            self._renew(window.offer, stamp)
        if self._question and stamp - self._since > _QUESTION_S:
            self._end_question(stamp)
        if press is None or press.repeat:
            return self._go_on(window)
        self._running = None
        if self._offer == (HALT,):
            return Press(HALT, repeat=False)
        # A gesture that began under other options was not meant for these.
        name = self.pick(press.command, window) if window.began >= self._since else ""
        return self._choose(name, press.command, stamp) if name else None

    def choices(self) -> Choices:
        ring, halting = self.ring, self._offer == (HALT,)
        roles = self.roles(self.settings)
        gives = dict(zip(self.givers, self.option, strict=False))
        gives |= {NEXT: NEXT} if NEXT in roles and len(ring) > 1 else {}
        gives = dict.fromkeys(roles, HALT) if halting else gives
        commands = tuple(name for option in ring for name in option)
        return Choices(
            options=tuple(" / ".join(option) for option in ring),
            highlighted=self.selection,
            gestures=tuple(gives),
            gives=tuple(gives.values()),
            effects=tuple(map(self.sizes.words, gives.values())),
            commands=commands,
            step_sizes=tuple(map(self.sizes.size, commands)),
            step_scale=max(map(self.sizes.scale, self.option), default=1.0),
            prompt=f"Really {self.sizes.words(self._question)}?" if self._question else "",
            confirming=self._question,
        )

    def advance(self) -> None:
        if ring := self.ring:
            self.option = ring[(ring.index(self.option) + 1) % len(ring)] if self.option in ring else ring[0]

    def restart(self, stamp: float) -> None:
        """The options have changed, or the highlight was put somewhere."""

    def _arrange(self, names: tuple[str, ...]) -> list[Option]:
        return [(name,) for name in names]

    def _ask(self, command: str, role: str) -> list[Option]:
        """The gesture that asked must not confirm by merely coming twice."""
        return [(NO,), (command,)]

    def _likeliest_first(self) -> tuple[str, ...]:
        """The task's order, then each axis, and last what needs a confirmation."""
        settings = self.settings
        commands = settings.scheme_commands
        moves = (command for axis in settings.axes.values() for command in axis.commands)
        others = sorted((*moves, *commands), key=lambda command: command in settings.confirmed)
        return tuple(name for name in dict.fromkeys((*settings.order, *others)) if name in commands)

    def _renew(self, offer: tuple[str, ...], stamp: float) -> None:
        self._offer, self._commands, self.sizes = offer, self._arrange(offer), StepSizes(self.settings)
        self._running, self._question, self._dialog = None, "", []
        self._show(self.ring[0] if self.ring else (), stamp)

    def _show(self, option: Option, stamp: float) -> None:
        self.option, self._since = option, stamp
        self.restart(stamp)

    def _end_question(self, stamp: float) -> None:
        self._question, self._dialog = "", []
        self._show(self._resume, stamp)

    def _choose(self, name: str, role: str, stamp: float) -> Press | None:
        if name == NEXT:
            self._running, self.answer = _Running(role, NEXT, stamp), NEXT
            self.advance()
            return None
        if question := self._question:
            self._end_question(stamp)
            if name != question:
                self.answer = NO
                return None
        elif name in self.settings.confirmed and name != self._given:
            self._question, self._dialog, self._resume = name, self._ask(name, role), self.option
            self.answer = name
            self._show(self._dialog[0], stamp)
            return None
        return self._give(name, role, stamp)

    def _give(self, name: str, role: str, stamp: float) -> Press:
        self._given = name
        if name == SWITCH_OFF and name not in self._offer:
            return Press(SWITCH, repeat=False)
        if name == UNDO and name not in self._offer:
            step = self.sizes.undo()
            if not self.sizes.can_undo:
                self._show(self.ring[0], stamp)
            return Press(step, repeat=False)
        opposite, options = (self.sizes.opposite(name),), self._commands
        if opposite in options and options.index(opposite) == (at := options.index((name,))) - 1:
            options[at - 1 : at + 1] = (name,), opposite  # a reversal is the likeliest change
        # A goal is given once, however long the gesture lasts.
        if not self.settings.offers or opposite[0] or name in self.settings.held:
            self._running = _Running(role, name, stamp + self.settings.nudge_s * self.sizes.scale(name))
        return Press(self.sizes.take(name), repeat=False)

    def _go_on(self, window: Window) -> Press | None:
        if self._running is None:
            return None
        role, command, until = self._running
        if command in self.settings.held:
            going = window.intent.stamp < until if self.settings.nudge_s else window.holding == role
            return Press(command, repeat=True) if going else None
        if not (window.press and window.press.command == role):
            return None
        if command == NEXT:  # Held, it runs to the way out and stays there.
            return None if SWITCH_OFF in self.option else self._choose(NEXT, role, window.intent.stamp)
        return Press(self.sizes.take(command), repeat=True)
