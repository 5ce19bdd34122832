"""Lu et al. 2022, task two: grasp the cup, pour 200 ml into the beaker, right the cup and let go."""

from math import radians

from bci_core.messages import TaskProgress
from robot_sim.hand.view import View
from robot_sim.scene import Scene
from robot_sim.tasks import IntendedCommand, StepReader, Strategy

TARGET_ML, TOLERANCE_ML = 200.0, 10.0
# What the operator is content with. Near the target, one degree pours about 5 ml.
_NEAR_ML = 5.0
# The step of intorsion, which the operator knows from practice. Extorsion is a degree less.
_STEP_DEG = 12.0
# A held gesture gives up to two more steps before it is let go.
_HELD_STEPS = 3


def strategy() -> Strategy:
    return _Pouring()


class _Pouring(StepReader):
    def __call__(self, scene: Scene, /) -> IntendedCommand | None:
        return _wish(scene, self.sizes.get("intorsion", _STEP_DEG))


def _wish(scene: Scene, step_deg: float) -> IntendedCommand | None:
    """When a whole step would pour too much, a step back and a step on tilt the cup by less."""
    view = View.of(scene)
    if view.fallen or (view.in_beaker_ml and not view.gripping):
        return None
    if not view.gripping:
        return _level(view.wrist_deg) or IntendedCommand("close" if view.at_cup else "open")
    if view.in_beaker_ml >= TARGET_ML - _NEAR_ML or view.in_cup_ml < _NEAR_ML:
        return _level(view.tilt_deg) or IntendedCommand("open")
    if _pours_too_much(view, step_deg):
        return IntendedCommand("extorsion")
    return IntendedCommand("intorsion", many=not _pours_too_much(view, _HELD_STEPS * _STEP_DEG))


def _level(angle_deg: float) -> IntendedCommand | None:
    if abs(angle_deg) <= _STEP_DEG / 2 + 1:
        return None
    return IntendedCommand(
        "extorsion" if angle_deg > 0 else "intorsion", many=abs(angle_deg) > _HELD_STEPS * _STEP_DEG
    )


def _pours_too_much(view: View, more_deg: float) -> bool:
    kept_ml = 1e6 * view.cup.keeps(radians(max(view.tilt_deg + more_deg, 0)))
    return view.in_beaker_ml + view.in_cup_ml - kept_ml > TARGET_ML + _NEAR_ML


class PourJudge:
    _view: View

    def __init__(self) -> None:
        self._tilt_deg = 0.0
        self.over = False
        self.failure = "nothing was poured"

    def watch(self, scene: Scene) -> None:
        self._view = view = View.of(scene)
        self._tilt_deg = max(self._tilt_deg, abs(view.tilt_deg))
        self.over = view.fallen or (view.in_beaker_ml > 0 and not view.gripping)
        if view.mishap:
            self.failure = view.mishap
        elif abs(view.in_beaker_ml - TARGET_ML) > TOLERANCE_ML:
            self.failure = f"{view.in_beaker_ml:.0f} ml were poured, not {TARGET_ML:g} ± {TOLERANCE_ML:g}"
        else:
            self.failure = "" if self.over else "the cup is still in the hand"

    def progress(self) -> TaskProgress:
        poured_ml = self._view.in_beaker_ml
        if poured_ml >= TARGET_ML - TOLERANCE_ML:
            phase = "Right the cup and let go"
        else:
            phase = "Pour into the beaker" if self._view.gripping else "Grasp the cup"
        return TaskProgress(phase, f"{poured_ml:.0f} of {TARGET_ML:g} ml", min(poured_ml / TARGET_ML, 1.0))

    def figures(self) -> dict[str, float]:
        return {
            "poured_ml": round(self._view.in_beaker_ml, 1),
            "spilled_ml": round(self._view.spilled_ml, 1),
            "left_ml": round(self._view.in_cup_ml, 1),
            "tilt_deg": round(self._tilt_deg, 1),
        }


def judge() -> PourJudge:
    return PourJudge()
