"""What every scheme provides. Switching, stopping and the watchdogs are the state machine's."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from bci_core.choices import Choices
from bci_core.messages import Intent
from bci_core.settings import Settings
from bci_intent_fsm.gestures import Press
from bci_intent_fsm.selection.screen import Screen
from bci_intent_fsm.settings import StateMachineSettings


@dataclass(frozen=True)
class Window:
    """What is known at one of the decoder's decisions. Gestures go by their roles, not by their labels."""

    intent: Intent
    """Its stamp is the scheme's only clock, so that a replay at any speed decides alike."""

    press: Press | None = None
    """A gesture that counts from this window on, or that repeats since it is held."""

    holding: str | None = None
    """The gesture of the last press, while this window bears it out."""

    looked_at: str = ""
    """With flicker, the label of the target that this window chooses."""

    offer: tuple[str, ...] = ()
    """The workpieces or goals that the robot offers, if it is one that does."""

    began: float = float("inf")
    """When the gesture of `press` began, which is earlier than the decoder could tell."""

    relaxed: bool = True
    """Whether the last gesture is over, so that another would count."""


class Route(NamedTuple):
    """A gesture on the way to a command, and the selection or the command that it gives."""

    gesture: str
    gives: str


class Scheme(ABC):
    """A new one is made whenever control is switched on, and sees every window until it goes off."""

    Options: ClassVar[type[Settings]] = Settings
    """What `state_machine.options` may hold. An instance has them as `options`."""

    staged: ClassVar[bool] = False
    """Whether it goes by the task's `stages`."""

    flickers: ClassVar[bool] = False

    lists: ClassVar[bool] = False
    """Whether its `choices` list the commands, or the robot's offer, and a way to switch off.

    The switch may then be the gesture of one of its roles.
    """

    answer = ""
    """What the newest window's gesture gave in place of a command, if that is not the `selection`."""

    selection = ""
    """What is selected or highlighted. It is published, shown on the page and spoken."""

    def __init__(self, settings: StateMachineSettings) -> None:
        self.settings = settings
        self.options: Any = self.Options.parse(settings.options, "state_machine.options")

    @classmethod
    @abstractmethod
    def roles(cls, settings: StateMachineSettings) -> tuple[str, ...]:
        """The gestures that it needs besides the switch, most vital first. None has a label yet."""

    @abstractmethod
    def decide(self, window: Window) -> Press | None:
        """One of `settings.commands`, `release`, or `switch` to switch off. Each press pays for one command.

        A command in `settings.held` lasts while every window repeats it, and its gesture is held.
        """

    def route(self, command: str, selection: str) -> Route | None:
        """What a person who wants `command` and sees `selection` does next. None is to wait."""
        return Route(command, command)

    def choices(self) -> Choices:
        """What each gesture would do now, with roles in place of labels. By default it follows `route`."""
        routes = (self.route(command, self.selection) for command in self.settings.scheme_commands)
        gives = {route.gesture: route.gives for route in routes if route}
        effects = tuple(name.replace("_", " ") for name in gives.values())
        return Choices(
            highlighted=self.selection, gestures=tuple(gives), gives=tuple(gives.values()), effects=effects
        )


class FlickerScheme(Scheme):
    """It shows targets on the `screen`, and gives the names of workpieces that are on offer."""

    flickers = True

    def __init__(self, settings: StateMachineSettings, screen: Screen) -> None:
        super().__init__(settings)
        assert settings.flicker
        self.flicker, self.screen = settings.flicker, screen

    @property
    @abstractmethod
    def prompt(self) -> str:
        """What the display asks of the person."""

    @property
    def backdrop(self) -> str:
        """The name of the picture behind the targets."""
        return ""

    def needs(self, label: str) -> bool:
        """Whether the switch must give up this frequency for now."""
        return False
