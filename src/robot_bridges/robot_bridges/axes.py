"""Steps that move opposite ways, and the shortened steps that a scheme may ask for along such an axis."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from bci_core.settings import Settings
from bci_core.steps import MOST_HALVINGS, halved, most_halvings

S = TypeVar("S", bound=Settings)

_UNITS = {"_mm": "mm", "_deg": "°"}
# The fingers run until they meet something, so the length of their step is no matter of aim.
_UNSIZED = ("open_mm",)


class Opposites(NamedTuple):
    """`step` is the longer one's length in `unit`, or 0 where steps are not shortened."""

    commands: tuple[str, str]
    step: float
    unit: str


def opposites(steps: Mapping[str, Settings]) -> dict[str, Opposites]:
    """For each setting, such as `x_mm`, the first two steps that move by it alone: forwards, and back."""
    ways: dict[str, dict[bool, str]] = {}
    for name, step in steps.items():
        moved = [key for key, value in step if type(value) is float and value and not key.startswith("fine_")]
        if len(moved) == 1:
            ways.setdefault(moved[0], {}).setdefault(getattr(step, moved[0]) > 0, name)
    found = {}
    for key, pair in ways.items():
        if len(pair) == 2:
            both = [steps[name] for name in pair.values()]
            unit = next((unit for ending, unit in _UNITS.items() if key.endswith(ending)), "")
            sized = unit and key not in _UNSIZED and not any(getattr(s, "while_held", False) for s in both)
            longest = max(abs(getattr(step, key)) for step in both) if sized else 0.0
            found[key] = Opposites((pair[True], pair[False]), longest, unit if sized else "")
    return found


def with_shortened(steps: Mapping[str, S]) -> dict[str, S]:
    """None is longer than a step that the user has set. All names stay known when the steps are tuned."""
    shortened = {
        halved(name, halvings): type(steps[name]).model_validate(
            {key: sign * axis.step / 2 ** min(halvings, most_halvings(axis.step))}
        )
        for key, axis in opposites(steps).items()
        if axis.step
        for name, sign in zip(axis.commands, (1, -1), strict=True)
        for halvings in range(MOST_HALVINGS + 1)
    }
    return {**shortened, **steps}
