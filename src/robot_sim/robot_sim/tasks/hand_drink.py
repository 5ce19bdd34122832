"""Li et al. 2018, the online task: open, close on the cup, turn right to drink, turn left, open, close.

The beaker stands in for the mouth.
"""

from collections.abc import Callable

from bci_core.messages import TaskProgress
from robot_sim.hand.view import View
from robot_sim.scene import Scene
from robot_sim.tasks import IntendedCommand, Strategy

_LEVEL_DEG = 10.0
_SHUT_MM = 2.0
_SIP_ML = 5.0

# What each movement has to bring about, in their order.
_MOVEMENTS: tuple[tuple[str, Callable[[View], bool]], ...] = (
    ("opened", lambda view: view.at_cup),
    ("closed on the cup", lambda view: view.gripping),
    ("turned right for a sip", lambda view: view.in_beaker_ml >= _SIP_ML),
    ("turned back", lambda view: abs(view.tilt_deg) <= _LEVEL_DEG),
    ("let go of the cup", lambda view: not view.at_cup),
    ("closed again", lambda view: view.opening_mm <= _SHUT_MM),
)


def strategy() -> Strategy:
    return _wish


def _wish(scene: Scene) -> IntendedCommand | None:
    view = View.of(scene)
    if view.fallen:
        return None
    if abs(view.wrist_deg) > _LEVEL_DEG:
        return IntendedCommand("left" if view.wrist_deg > 0 else "right")
    if view.in_beaker_ml < _SIP_ML and not view.spilled_ml:
        return IntendedCommand("right" if view.gripping else "close" if view.at_cup else "open")
    if view.at_cup:
        return IntendedCommand("open")
    return IntendedCommand("close") if view.opening_mm > _SHUT_MM else None


class DrinkJudge:
    _view: View

    def __init__(self) -> None:
        self._done = 0
        self.over = False
        self.failure = "the hand has not opened"

    def watch(self, scene: Scene) -> None:
        self._view = view = View.of(scene)
        if self._done < len(_MOVEMENTS) and _MOVEMENTS[self._done][1](view):
            self._done += 1
        to_do = _MOVEMENTS[self._done :]
        self.over = bool(view.mishap) or not to_do
        self.failure = view.mishap or (f"the hand has not {to_do[0][0]}" if to_do else "")

    def progress(self) -> TaskProgress:
        done, steps = self._done, len(_MOVEMENTS)
        phase = f"The hand is to have {_MOVEMENTS[done][0]}" if done < steps else ""
        return TaskProgress(phase, f"{done} of {steps} movements", done / steps)

    def figures(self) -> dict[str, float]:
        return {
            "movements": self._done,
            "drunk_ml": round(self._view.in_beaker_ml, 1),
            "spilled_ml": round(self._view.spilled_ml, 1),
        }


def judge() -> DrinkJudge:
    return DrinkJudge()
