"""The dialogue: an object, a place, the plan, a confirmation. Each question is an offer of commands."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from enum import Enum, auto
from itertools import groupby

from bci_core.choices import HALT
from bci_core.messages import RELEASE, Command
from bci_core.moment import Moment
from bci_core.pick_and_place import (
    ANSWERS,
    CHOOSE_AGAIN,
    GO_AHEAD,
    HAND_BACK,
    PUT_BACK,
    RESUME,
    TAKE_OVER,
    WAIT,
    DetectedObjects,
    Dialogue,
)
from bci_core.steps import whole
from robot_bridges.arm.bridge import ArmBridge
from robot_bridges.arm.line import Refusal
from robot_bridges.joints import Vector
from robot_bridges.pick_and_place.carrier import Carrier, Plan
from robot_bridges.pick_and_place.goals import named_places, objects_on_offer, places_on_offer
from robot_bridges.pick_and_place.route import Destination
from robot_bridges.pick_and_place.table import Table

_PUSHED_M = 0.005
_REMEMBERED = 500


class Stage(Enum):
    CHOOSING, CHECKING, PREVIEW, MOVING, HALTED, STEPS = (auto() for _ in range(6))


class PickAndPlace:
    """Commands go to it in place of the bridge, and its `tick` follows the bridge's.

    Only `go ahead` and `resume` set the arm moving, and only along the path that is on show.
    """

    def __init__(self, bridge: ArmBridge, warn: Callable[[str], None]) -> None:
        self._bridge, self._warn = bridge, warn
        settings = bridge.planner.settings
        self._table = Table(settings.pick_and_place, {*settings.steps, *settings.pick_and_place.places}, warn)
        self._carrier = Carrier(bridge, self._table)
        self._stage = Stage.CHOOSING
        self._shown_at = 0.0
        self._rest: Vector | None = None
        """Where the tool came to rest with the present plan."""
        self._object = self._place = self._news = ""
        self._plan: Plan | None = None
        self._checks: Iterator[None] = iter(())
        self._tool: Vector | None = None
        self._closed: bool | None = None
        self._question = ""
        self.offer: tuple[str, ...] = ()
        self._offered: deque[str] = deque(maxlen=_REMEMBERED)
        """A command may cross a new offer on its way."""

    @property
    def dialogue(self) -> Dialogue:
        legs = self._plan.legs if self._plan and self._stage != Stage.CHECKING else []
        points = [] if self._tool is None or not legs else [self._tool, *(leg.position for leg in legs)]
        path = tuple(point for point, _ in groupby(tuple(point.round(4).tolist()) for point in points))
        known = (
            *self._table.things,
            *(to.spot for to in named_places(self._bridge.planner.settings).values()),
        )
        prompt = f"{self._news}. {self._question}" if self._news else self._question
        return Dialogue(prompt, self.offer, self._object, self._place, path, known)

    def on_objects(self, seen: DetectedObjects, now: Moment) -> None:
        idle = self._stage != Stage.MOVING and self._bridge.standing(now) is not None
        held = self._carrier.held
        self._table.see(seen, now, self._tool if idle else None, held.thing.name if held else "")

    def on_command(self, command: Command, now: Moment) -> None:
        settings, name = self._bridge.planner.settings, command.name
        if name not in (*ANSWERS, RELEASE, *self._offered) and whole(name) not in settings.steps:
            self._bridge.on_command(command, now)  # which stops for an unknown command
        elif self._stage == Stage.MOVING and name != RELEASE:
            # Whatever it is, and however late: the person has made a gesture.
            self._bridge.permit.refusal(command, now)
            self._halt("Halted", now)
        elif name == RELEASE:
            self._bridge.on_command(command, now)
        elif whole(name) in settings.steps:
            if self._stage == Stage.STEPS or not command.repeat:
                self._step(command, now)
        elif refusal := self._bridge.permit.refusal(command, now):
            self._warn(f"{name} was dropped: {refusal}")
        elif not command.repeat and name in self.offer:
            self._answer(name, now)
        elif not (command.repeat or name == HALT):
            self._warn(f"{name} was dropped: it is not on offer")
        self._ask(now)

    def tick(self, now: Moment) -> None:
        if (joints := self._bridge.standing(now)) is not None and not self._bridge.fault(now):
            self._tool = self._bridge.planner.pose(joints)[0]
            if self._stage != Stage.MOVING:
                self._carrier.follow_steps(joints, self._closed, now)
                self._rest = self._tool if self._rest is None else self._rest
        self._watch(now)
        try:
            if self._stage == Stage.MOVING:
                self._move(now)
            elif self._stage == Stage.CHECKING and joints is not None:
                self._check(joints, now)
        except Refusal as refusal:
            self._carrier.halt(now)
            goal = f"go {self._whither}" if self._place else "be taken"
            cannot = f"The {self._object} cannot {goal}" if self._stage == Stage.CHECKING else "Stopped"
            self._choose_again(f"{cannot}: {refusal}")
        self._ask(now)

    def _watch(self, now: Moment) -> None:
        held, granted = self._carrier.held, self._bridge.permit.granted
        if self._plan and (change := self._carrier.change(self._plan)):
            self._carrier.halt(now)
            self._choose_again(change)
        elif self._stage == Stage.MOVING and (not granted or self._table.blind(now)):
            self._halt("Halted", now)
        elif self._plan and self._pushed:
            self._choose_again("The arm has been moved")
        elif self._stage in (Stage.CHECKING, Stage.PREVIEW) and not granted:
            self._choose_again("")
        elif self._stage == Stage.CHOOSING and held:
            self._object = held.thing.name
        elif self._object and not (held or self._plan or self._object in self._table):
            self._choose_again(f"The {self._object} is out of sight")

    @property
    def _pushed(self) -> bool:
        if self._rest is None or self._tool is None:
            return False
        return math.dist(self._rest, self._tool) > _PUSHED_M

    def _answer(self, name: str, now: Moment) -> None:
        if name == WAIT:
            return
        self._news = ""
        if name in (GO_AHEAD, RESUME):
            self._stage, self._closed, self._rest = Stage.MOVING, None, None
        elif name in (CHOOSE_AGAIN, HAND_BACK):
            self._carrier.halt(now)
            self._choose_again("")
        elif name == TAKE_OVER:
            self._choose_again("", Stage.STEPS)
        elif self._object:
            self._stage, self._plan, self._place = Stage.CHECKING, None, name
        else:
            self._stage, self._object = Stage.CHECKING, name

    def _step(self, command: Command, now: Moment) -> None:
        """A step from elsewhere, such as a button on the page, takes over too."""
        self._choose_again("", Stage.STEPS)
        self._carrier.held_at = None
        self._bridge.on_command(command, now)
        if (opening := self._bridge.planner.settings.steps[whole(command.name)].opening) is not None:
            self._closed = opening < 0.5

    def _check(self, joints: Vector, now: Moment) -> None:
        if self._plan is None:
            to = self._places().get(self._place)
            if self._place and to is None:
                raise Refusal("it is no longer free")
            self._plan = self._carrier.plan(self._object, to, joints)
            self._checks, self._rest = self._either_way(self._plan, joints), self._tool
        if next(self._checks, True):
            self._shown_at = now.steady
            self._stage, self._plan = (Stage.PREVIEW, self._plan) if self._place else (Stage.CHOOSING, None)

    def _either_way(self, plan: Plan, joints: Vector) -> Iterator[None]:
        """A wrist that would run out of range on the way may have room after half a turn."""
        try:
            yield from self._carrier.check(plan, joints)
        except Refusal as refusal:
            if self._carrier.held:
                raise
            self._plan = self._carrier.plan(self._object, plan.to, joints, reverse=True)
            try:
                yield from self._carrier.check(self._plan, joints)
            except Refusal:
                raise refusal from None

    def _move(self, now: Moment) -> None:
        assert self._plan
        self._carrier.go_on(self._plan, now)
        if not self._plan.legs:
            self._choose_again(self._plan.outcome)

    def _halt(self, news: str, now: Moment) -> None:
        self._carrier.halt(now)
        self._stage, self._news = Stage.HALTED, news

    def _choose_again(self, news: str, stage: Stage = Stage.CHOOSING) -> None:
        held = self._carrier.held
        self._stage, self._news, self._plan, self.offer = stage, news, None, ()
        self._object, self._place = held.thing.name if held and stage == Stage.CHOOSING else "", ""

    @property
    def _whither(self) -> str:
        if self._place == PUT_BACK:
            return "back where it was"
        return self._place if self._place.startswith(("to ", "on ", "in ", "into ")) else f"to {self._place}"

    def _places(self) -> dict[str, Destination]:
        held, settings = self._carrier.held, self._bridge.planner.settings
        thing = held.thing if held else self._table[self._object]
        places = places_on_offer(
            self._table, thing, self._carrier.origins.get(thing.name), bool(held), settings
        )
        return {name: to for name, to in places.items() if to != self._carrier.held_at}

    def _ask(self, now: Moment) -> None:
        self._question, options = self._options(now)
        # An offer that only changed its order would make the highlight jump under the person's gesture.
        if set(options) != set(self.offer):
            self.offer = tuple(options)
            self._offered.extend(options)

    def _options(self, now: Moment) -> tuple[str, list[str]]:
        settings, held = self._bridge.planner.settings, self._carrier.held
        by_steps = [TAKE_OVER] if settings.steps else []
        if self._stage == Stage.STEPS:
            return "Move by steps, then hand back.", [*settings.steps, HAND_BACK]
        if self._stage == Stage.MOVING:
            doing = (
                f"Moving the {self._object} {self._whither}"
                if self._plan and self._plan.to
                else "Backing off"
            )
            return f"{doing}. Any gesture halts.", [HALT]
        if self._tool is None:
            return "Waiting for the arm.", []
        if self._table.blind(now):
            return "Waiting for the camera.", [WAIT, *by_steps]
        if self._stage == Stage.CHECKING:
            return "", []
        if self._stage == Stage.PREVIEW:
            # The wait also keeps a gesture that is decoded twice from confirming its own choice.
            seen = now.steady - self._shown_at >= settings.pick_and_place.preview_s
            return f"Move the {self._object} {self._whither}?", [GO_AHEAD, CHOOSE_AGAIN] if seen else []
        if self._stage == Stage.HALTED:
            # Who halts in alarm may make the gesture twice, so the first option must move nothing.
            undo = [PUT_BACK] if held and PUT_BACK in self._places() else []
            return "What next?", [WAIT, RESUME, *undo, CHOOSE_AGAIN, *by_steps]
        if self._object and (held or self._object in self._table):
            return f"Where shall the {self._object} go?", [
                *self._places(),
                *(by_steps if held else [CHOOSE_AGAIN]),
            ]
        if self._bridge.holding:
            return "The gripper holds something unknown. Set it down by steps.", [WAIT, *by_steps]
        if objects := objects_on_offer(self._table, self._tool, settings):
            return "What shall be moved?", [*objects, *by_steps]
        return "Nothing to move is in sight.", [WAIT, *by_steps]
