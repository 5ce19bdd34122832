"""Each movement of Tang et al. 2019 once: grip a bottle, lift, tilt, right and lower it, and let go."""

from collections.abc import Callable
from math import dist
from typing import NamedTuple

from bci_core.messages import TaskProgress
from robot_sim.hand.view import turn_deg
from robot_sim.scene import Scene
from robot_sim.tasks import IntendedCommand, Strategy

_LIFTED, _STANDING = 0.05, 0.005
_TILTED_DEG, _LEVEL_DEG = 30.0, 10.0


class _View(NamedTuple):
    """`height` is the hand's, over where it holds the standing bottle."""

    gripping: bool
    height: float
    wrist_deg: float
    fallen: bool


def _view(scene: Scene) -> _View:
    thumb, fingers, bottle, stand = (scene[name] for name in ("thumb", "fingers", "bottle", "stand"))
    opening = dist(thumb.position, fingers.position) - thumb.size[1]
    standing = stand.size[2] + bottle.size[2] / 2
    return _View(
        abs(opening - bottle.size[1]) < 1e-5,
        (thumb.position[2] + fingers.position[2]) / 2 - standing,
        turn_deg(thumb),
        bottle.position[2] < stand.size[2],
    )


# Each command, and what it has to bring about, in their order.
_MOVEMENTS: tuple[tuple[str, str, Callable[[_View], bool]], ...] = (
    ("close", "gripped", lambda view: view.gripping),
    ("up", "lifted", lambda view: view.gripping and view.height > _LIFTED),
    ("right", "tilted", lambda view: view.gripping and view.wrist_deg > _TILTED_DEG),
    ("left", "righted", lambda view: abs(view.wrist_deg) < _LEVEL_DEG),
    ("down", "put down", lambda view: view.height < _STANDING),
    ("open", "let go", lambda view: not view.gripping),
)


class BottleJudge:
    def __init__(self) -> None:
        self.done = 0
        self.over = False
        self.failure = "the bottle was not gripped"

    def watch(self, scene: Scene) -> None:
        view = _view(scene)
        if self.done < len(_MOVEMENTS) and _MOVEMENTS[self.done][2](view):
            self.done += 1
        to_do = _MOVEMENTS[self.done :]
        self.over = view.fallen or not to_do
        self.failure = (
            "the bottle fell" if view.fallen else f"the bottle was not {to_do[0][1]}" if to_do else ""
        )

    def progress(self) -> TaskProgress:
        done, steps = self.done, len(_MOVEMENTS)
        phase = f"The bottle is to be {_MOVEMENTS[done][1]}" if done < steps else ""
        return TaskProgress(phase, f"{done} of {steps} movements", done / steps)

    def figures(self) -> dict[str, float]:
        return {"movements": self.done}


def strategy() -> Strategy:
    """It remembers how far it has got, and first undoes what a wrong command did."""
    progress = BottleJudge()

    def wish(scene: Scene) -> IntendedCommand | None:
        before, view = -1, _view(scene)
        while before != progress.done:
            before = progress.done
            progress.watch(scene)
        if progress.over:
            return None
        command = _MOVEMENTS[progress.done][0]
        if abs(view.wrist_deg) > _LEVEL_DEG and not (command == "right" and view.gripping):
            return IntendedCommand("left" if view.wrist_deg > 0 else "right")
        if view.height > _STANDING and (command == "open" or not view.gripping):
            return IntendedCommand("down")
        return IntendedCommand(command if view.gripping else "close")

    return wish


def judge() -> BottleJudge:
    return BottleJudge()
