"""Offers the beads that the arm can weld, and welds the confirmed one (Li 2020, section 2.6)."""

from collections.abc import Callable

from bci_core.messages import TaskProgress
from bci_core.workpieces import Workpieces
from robot_bridges.arm.line import Refusal
from robot_bridges.youbot.moves import Job, Mover, Order, along
from robot_bridges.youbot.seam import Seam, plan_seam
from robot_bridges.youbot.settings import YoubotBridgeSettings


class Welder:
    def __init__(self, settings: YoubotBridgeSettings, warn: Callable[[str], None]) -> None:
        self._settings, self._warn = settings, warn
        self.mover = Mover(settings, settings.torch.length_mm / 1000)
        self._park = self.mover.above(settings.park_m)
        self._seams: dict[str, Seam | None] = {}
        self._chosen: Seam | None = None
        self._name = ""
        self.activity = TaskProgress()

    @property
    def offer(self) -> tuple[str, ...]:
        return () if self._chosen else tuple(name for name, seam in self._seams.items() if seam)

    def see(self, seen: Workpieces) -> None:
        """A bead is planned once, as it was previewed. While the arm is at work it hides the plate."""
        if self._chosen:
            return
        known, self._seams = self._seams, {}
        for bead in seen.pieces:
            try:
                new = bead.name not in known
                seam = plan_seam(bead.path, self._settings, self.mover) if new else known[bead.name]
            except Refusal as refusal:
                seam = None
                self._warn(f"{bead.name} is not offered: {refusal}")
            self._seams[bead.name] = seam

    def accept(self, name: str) -> None:
        if name not in self.offer:
            raise Refusal("the arm is busy" if self._chosen else "it is no longer on offer")
        self._chosen, self._name = self._seams[name], name

    def forget(self) -> None:
        self._chosen, self.activity = None, TaskProgress()

    def work(self) -> Job:
        seam, mover = self._chosen, self.mover
        assert seam
        self.activity = TaskProgress(f"Moving to {self._name}")
        yield from mover.travel(seam.down[0])
        yield from mover.glide(seam.down)
        run_up, start = (mover.position(along(seam.knots, share)) for share in (0.0, seam.run_on))
        reached = False
        for share in mover.pace(seam.seconds):
            # By the measured joints: the servos lag, and the torch would light short of the bead.
            ahead = float((mover.position(mover.measured) - start) @ (start - run_up))
            reached |= share >= seam.run_on and ahead >= 0
            self.activity = TaskProgress(f"Welding {self._name}", share=round(float(share), 2))
            yield Order(along(seam.knots, share), torch=reached and share <= 1 - seam.run_on)
        self.activity = TaskProgress(f"Moving back from {self._name}")
        yield from mover.travel(self._park)
