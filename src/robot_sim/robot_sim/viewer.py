"""The simulated person of the tasks with flicker, who stands in for the display as well."""

from collections.abc import Callable

import numpy as np

from bci_core.messages import REST, ControlState, Event, State
from bci_core.pick_and_place import MORE, Dialogue
from bci_core.stimulus import ONSET, Flicker, Stimulus
from bci_core.workpieces import Workpieces
from bci_intent_fsm.selection.settings import CONFIRM
from bci_intent_fsm.settings import SWITCH
from robot_sim.moves import ChoosingStrategy
from robot_sim.operator import ONCE
from robot_sim.scene import WANTED, Scene
from robot_sim.settings import OperatorSettings
from robot_sim.signals.generator import SignalGenerator
from robot_sim.simulations import judge_of, moves_of

# Metres between a piece on the display and a thing in the scene, within which they are seen to be the same.
_SAME = 0.02
_LATENCY_S = 0.1


class Viewer:
    """It looks at the pieces that the scene shows as wanted. Its signal answers only to what flickers."""

    def __init__(
        self,
        settings: OperatorSettings,
        generator: SignalGenerator,
        announce: Callable[[Event], None],
        report: Callable[[Event], None],
    ) -> None:
        assert settings.flicker
        self._settings, self._generator = settings, generator
        self._announce, self._report = announce, report
        self._labels = dict(zip(settings.flicker.hertz, settings.flicker.labels, strict=True))
        self._progress = judge_of(settings)
        self._choosing = ChoosingStrategy(moves_of(settings)) if settings.assisted else None
        self._scene: Scene = {}
        self._random = np.random.default_rng(settings.seed)
        self._marks = np.empty((0, 2))
        self._wanted: set[str] = set()
        self._status: ControlState | None = None
        self._onsets: dict[Flicker, float] = {}
        self._gaze: Flicker | None = None
        self._arrives = 0.0
        self._meant: tuple[str, str] | None = None

    def see_scene(self, scene: Scene, now: float) -> None:
        self._scene = scene
        self._progress.watch(scene)
        marks = [box.position[:2] for name, box in scene.items() if name.startswith(WANTED)]
        self._marks = np.reshape(marks, (-1, 2))

    def see_state(self, status: ControlState, now: float) -> None:
        self._status = status

    def see_workpieces(self, seen: Workpieces, now: float) -> None:
        for piece in seen.pieces:
            place = np.array(piece.position) + (now - seen.stamp) * np.array(piece.velocity)
            place = piece.path[len(piece.path) // 2] if len(piece.path) else place
            if (np.linalg.norm(self._marks - place, axis=1) < _SAME).any():
                self._wanted.add(piece.name)

    def see_dialogue(self, dialogue: Dialogue) -> None:
        if self._choosing:
            self._choosing.dialogue = dialogue

    def see_stimulus(self, stimulus: Stimulus, now: float) -> None:
        lit = [target for target in stimulus.targets if target.frequency]
        for target in lit:
            if target not in self._onsets:
                self._report(Event(now, target.duration, target.id, ONSET))
        self._onsets = {target: self._onsets.get(target, now) for target in lit}

    def tick(self, now: float) -> None:
        lit = (t for t, onset in self._onsets.items() if not t.duration or now < onset + t.duration)
        target = next(filter(self._wants, lit), None)
        if target != self._gaze:
            self._gaze = target
            # The eyes are on a bead before it flashes, but must first find any other target.
            delay_s = _LATENCY_S if target and target.place == "backdrop" else self._settings.reaction_s
            self._arrives = now + delay_s * self._random.lognormal(0, 0.15)
            self._say(target, now)
        label = self._labels[target.frequency] if target and now >= self._arrives else REST
        # Also when a recorded trial has run out before the look has.
        if label != self._generator.label:
            self._generator.begin(label)

    def _wants(self, target: Flicker) -> bool:
        if self._settings.rest_only or self._status is None:
            return False
        if self._status.state != State.ON:
            return not self._progress.over
        if self._choosing:
            return bool(self._scene) and target.name == self._choice(self._choosing)
        if self._progress.over:
            return target.name == SWITCH
        return (self._status.selection if target.name == CONFIRM else target.name) in self._wanted

    def _choice(self, strategy: ChoosingStrategy) -> str:
        if (wish := strategy(self._scene)) is None:
            return SWITCH
        elsewhere = wish.command not in ("", *(target.name for target in self._onsets))
        return MORE if elsewhere else wish.command

    def _say(self, target: Flicker | None, now: float) -> None:
        """A bead stays meant between its flashes, since it is chosen only after the last of the round."""
        assert self._status
        if target is None and self._meant and self._meant[1] == "backdrop":
            return
        name = self._status.selection if target and target.name == CONFIRM else target and target.name
        meant = (name, target.place) if target and name else None
        if meant != self._meant:
            self._meant = meant
            self._announce(Event(now, 0.0, meant[0] if meant else REST, ONCE))
