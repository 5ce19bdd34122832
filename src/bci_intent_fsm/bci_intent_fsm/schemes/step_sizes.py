"""Long steps that shorten when the person reverses, and lengthen again when they go on."""

from collections import deque
from typing import NamedTuple

from bci_core.steps import halved, most_halvings
from bci_intent_fsm.settings import Axis, StateMachineSettings

_UNDO_DEPTH = 20
_NUDGE_HALVINGS = 3


class _Stride(NamedTuple):
    """An axis' last step, and how many steps in a row went its way."""

    command: str = ""
    halvings: int = 0
    run: int = 0


class StepSizes:
    """The staircase of psychophysics: a reversal halves the step, and from the third step on each doubles it.

    Two halved steps lead back to where the longer one began, so a third shows that the goal has moved on.
    """

    def __init__(self, settings: StateMachineSettings) -> None:
        self._settings = settings
        self._axes = {command: axis for axis in settings.axes.values() for command in axis.commands}
        self._strides: dict[Axis, _Stride] = {}
        self._history: deque[tuple[Axis, _Stride]] = deque(maxlen=_UNDO_DEPTH)

    def opposite(self, command: str) -> str:
        axis = self._axes.get(command)
        return axis.commands[axis.commands[0] == command] if axis else ""

    def scale(self, command: str) -> float:
        """Of the step that `command` would make now."""
        return 0.5 ** self._next(command).halvings

    def size(self, command: str) -> float:
        """That step in its axis' unit, or 0 if it keeps the robot's own length."""
        axis = self._axes.get(command)
        return axis.step * self.scale(command) if axis and self._settings.halvings else 0.0

    def words(self, command: str) -> str:
        size = self.size(command)
        return command.replace("_", " ") + (f" {round(size, 1):g} {self._axes[command].unit}" if size else "")

    def take(self, command: str) -> str:
        """The name that the bridge gets for this step."""
        axis, stride = self._axes.get(command), self._next(command)
        if axis and axis.step:
            self._history.append((axis, self._strides.get(axis, _Stride())))
        else:
            self._history.clear()  # a grasp or a held move changes what going back would mean
        if axis:
            self._strides[axis] = stride
        return self._name(command, stride.halvings)

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def undo(self) -> str:
        """The step that takes the last one back. The sizes become what they were before it."""
        axis, before = self._history.pop()
        last, self._strides[axis] = self._strides[axis], before
        return self._name(self.opposite(last.command), last.halvings)

    def _name(self, command: str, halvings: int) -> str:
        return halved(command, halvings) if self.size(command) else command

    def _next(self, command: str) -> _Stride:
        if (axis := self._axes.get(command)) is None:
            return _Stride()
        last, settings = self._strides.get(axis, _Stride(command)), self._settings
        if last.command == command:
            return _Stride(command, max(last.halvings - (last.run >= 2), 0), last.run + 1)
        nudges = settings.nudge_s and command in settings.held
        most = most_halvings(axis.step) if axis.step else _NUDGE_HALVINGS if nudges else 0
        return _Stride(command, min(last.halvings + 1, most, settings.halvings), 1)
