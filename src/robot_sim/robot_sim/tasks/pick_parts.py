"""Get the defective parts into the bin, and leave the good ones on the belt."""

import numpy as np

from bci_core.messages import TaskProgress
from robot_sim.scene import WANTED, Box, Scene


class SortingJudge:
    """A part is settled once it lies in the bin, has passed the belt's end, or has fallen elsewhere."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self._fates: dict[str, str] = {}

    def watch(self, scene: Scene) -> None:
        belt = scene["belt"]
        self._parts = [name for name in scene if name.startswith((WANTED, "good"))]
        for name in self._parts:
            x, y, z = scene[name].position
            if z < belt.position[2]:
                self._fates.setdefault(name, "picked" if _over(scene["bin"], scene[name]) else "dropped")
            elif y > belt.position[1] + belt.size[1] / 2 and abs(x - belt.position[0]) < belt.size[0] / 2:
                self._fates.setdefault(name, "passed")

    @property
    def over(self) -> bool:
        return bool(self._parts) and len(self._fates) == len(self._parts)

    @property
    def failure(self) -> str:
        if not self.over:
            return "parts are still on the belt"
        figures = self.figures()
        if figures["missed"] or figures["picked_good"] or figures["dropped"]:
            return "{missed} defective missed, {picked_good} good picked, {dropped} dropped".format(**figures)
        return ""

    def progress(self) -> TaskProgress:
        figures, settled = self.figures(), len(self._fates)
        picked = figures["picked_defective"]
        return TaskProgress(
            "Mark the defective parts",
            f"{picked} of {picked + figures['missed']} defective parts picked; "
            f"{settled} of {len(self._parts)} parts done",
            settled / max(len(self._parts), 1),
        )

    def figures(self) -> dict[str, float]:
        defective = {name for name in self._parts if name.startswith(WANTED)}
        picked = {name for name, fate in self._fates.items() if fate == "picked"}
        return {
            "parts": len(self._parts),
            "picked_defective": len(picked & defective),
            "picked_good": len(picked - defective),
            "missed": len(defective - picked),
            "dropped": list(self._fates.values()).count("dropped"),
        }


def judge() -> SortingJudge:
    return SortingJudge()


def _over(container: Box, part: Box) -> bool:
    return bool((2 * np.abs(np.subtract(part.position, container.position)) < container.size)[:2].all())
