"""The two steps on a sliding window, which counts once one arm has worked all through it."""

import logging
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bci_core.errors import BciError
from bci_decoding.classifiers import KINDS
from bci_decoding.classifiers.balance import balanced_rows
from bci_decoding.decoders.base import Arrays, Integers, Scores, WindowClassifier, check_shapes
from bci_decoding.decoders.erd_cmc import measures, steps
from bci_decoding.decoders.erd_cmc.options import BOTH, LEFT, RIGHT
from bci_decoding.decoders.erd_cmc.screening import JOINS_IN, Screen
from bci_decoding.preprocessing.windows import Floats

log = logging.getLogger("bci.decoding")

ARTEFACT, ERD, COHERENCE, EMG = range(4)
"""The bands of the preprocessor. Without EMG it has the first two."""

_EXAMPLES = 100
_IMPOSSIBLE = -1e4
# Windows of work over which a muscle's median frequency is taken: about five movements.
_RECENT = 100


class _Measured(NamedTuple):
    """`effort` is each arm's least in any segment, and `busy` the share of segments in which it works."""

    peak: Floats
    effort: Floats
    busy: Floats
    medians_hz: Floats
    coherences: Floats
    covariances: Floats


class ErdCmcClassifier(WindowClassifier):
    """Without EMG there is no step two, and a second set of spatial patterns tells movement from rest."""

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        self._screen, self._sides, self._muscles = Screen.stored(arrays), arrays["sides"], len(arrays["emg"])
        self.whole_windows = self.steady_channels = not self._muscles

    @property
    def switch(self) -> int | None:
        return int((self._sides == BOTH).argmax()) or None

    def check(self, shape: tuple[int, ...]) -> None:
        muscles = (self._muscles,)
        check_shapes(self.arrays, arms=muscles, working=muscles, fresh_hz=muscles, fatigue=(), period=(2,))
        if not range(shape[-1])[slice(*self.arrays["period"])]:
            raise ValueError("period is out of range")
        if self._muscles:
            # Only a working arm gets this far.
            noise, arrays = np.random.default_rng(0).normal(size=shape[1:]), self.arrays
            found = measures.coherences(noise[arrays["emg"]], noise[arrays["cortex"]], float(arrays["rate"]))
            if found.shape != (self._muscles, 2, measures.BINS):
                raise ValueError("cortex has the wrong shape")

    def features(self, windows: Floats) -> Floats:
        arrays, rate, count = self.arrays, float(self.arrays["rate"]), len(windows)
        parts = [measures.peak(windows[:, ARTEFACT, arrays["eeg"]]), np.zeros((count, 4))]
        if self._muscles:
            levels = measures.levels(windows[:, EMG, arrays["emg"]], rate)
            effort = self._screen.effort(levels)
            medians_hz = np.zeros((count, self._muscles))
            coherences = np.zeros((count, self._muscles, 2, measures.BINS))
            # The spectra are the costly part, and say nothing unless an arm works.
            for row in np.flatnonzero(effort.min(axis=2).max(axis=1) > 0):
                slow, works = windows[row, COHERENCE], levels[row].min(axis=1) > self._screen.working
                medians_hz[row, works] = measures.median_frequency(
                    windows[row, EMG, arrays["emg"][works]], rate
                )
                coherences[row] = measures.coherences(slow[arrays["emg"]], slow[arrays["cortex"]], rate)
            parts[1:] = [effort.min(axis=2), (effort > 0).mean(axis=2), medians_hz, coherences]
        parts.append(measures.covariance(windows[:, ERD, arrays["eeg"], slice(*arrays["period"])], rate))
        return np.concatenate([part.reshape(count, -1) for part in parts], axis=1)

    def activity(self, features: Floats, labels: Integers) -> Floats:
        return np.asarray(self._split(features).effort.max(axis=1) > 0, float)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        kind, pairs = list(KINDS)[int(self.arrays["classifier"])], int(self.arrays["pairs"])
        sides, measured, learnt = self._sides[labels], self._split(features), {}
        usable = np.isin(sides, (LEFT, RIGHT))
        if self._muscles:
            usable &= np.where(sides == LEFT, measured.effort[:, LEFT], measured.effort[:, RIGHT]) > 0
        else:
            moves = (labels > 0).astype(int)
            rows = balanced_rows(moves, 2 * _EXAMPLES)
            learnt = steps.nested(
                "rest", steps.fit_patterns(kind, measured.covariances[rows], moves[rows], pairs)
            )
        if len(np.unique(labels[usable])) < np.isin(self._sides, (LEFT, RIGHT)).sum():
            raise BciError("a movement's muscles never work for a whole window; hold each until its cue ends")
        rows = np.flatnonzero(usable)[balanced_rows(labels[usable], _EXAMPLES)]
        learnt |= steps.nested(
            "arm", steps.fit_patterns(kind, measured.covariances[rows], sides[rows], pairs)
        )
        learnt |= steps.fit_movements(
            kind, measured.coherences[rows], labels[rows], self._sides, self._screen.arms
        )
        return ErdCmcClassifier(self.arrays | learnt)

    def scores(self, features: Floats) -> Scores:
        """The outlier score grows as the moving arm's highest coherence falls: mere noise has none."""
        measured, sides, arms = self._split(features), self._sides, self._screen.arms
        arm_logs = steps.pattern_logs(steps.part("arm", self.arrays), measured.covariances)
        logits = steps.movement_logs(self.arrays, measured.coherences, sides, arms)
        logits += np.where(np.isin(sides, (LEFT, RIGHT)), arm_logs[:, sides % 2], _IMPOSSIBLE)
        artefact = measured.peak > self._screen.artefact_uv
        if not self._muscles:
            idle, moving = steps.pattern_logs(steps.part("rest", self.arrays), measured.covariances).T
            logits = np.column_stack([idle, logits[:, 1:] + moving[:, None]])
            return Scores.unmeasured(logits, artefact)
        works, arm = measured.effort > 0, sides[logits.argmax(axis=1)]
        resting, both = ~works.any(axis=1), works.all(axis=1) & (BOTH in sides)
        for rows, label in ((resting, 0), (both, self.switch)):
            logits[rows] = np.where(np.arange(len(sides)) == label, 0, _IMPOSSIBLE)
        # If step one chose the wrong arm, then the working one is the other.
        other_joins_in = np.choose(1 - arm, measured.busy.T) >= JOINS_IN
        highest = np.where(arms == arm[:, None], measured.coherences.max(axis=(2, 3)), 0).max(axis=1)
        outlier_score = np.where(resting | both, 1.0, np.where(other_joins_in, np.inf, 1 / (highest + 1e-3)))
        return Scores(logits, np.where(artefact & ~resting, np.inf, outlier_score)[:, None])

    def follower(self, channels: tuple[str, ...]) -> Callable[[Floats], Scores]:
        """It warns of each muscle that tires, once."""
        fresh_hz, least = self.arrays["fresh_hz"], 1 - self.arrays["fatigue"]
        watched: dict[int, deque[float]] = {m: deque(maxlen=_RECENT) for m in range(self._muscles)}

        def follow(features: Floats) -> Scores:
            for muscle, median_hz in enumerate(self._split(features).medians_hz[0]):
                if median_hz and muscle in watched:
                    (recent := watched[muscle]).append(median_hz)
                    if len(recent) == _RECENT and (now_hz := np.median(recent)) < least * fresh_hz[muscle]:
                        warn_of_fatigue(channels[self.arrays["emg"][muscle]], fresh_hz[muscle], float(now_hz))
                        del watched[muscle]
            return self.scores(features)

        return follow

    def _split(self, features: Floats) -> _Measured:
        muscles, channels, count = self._muscles, len(self.arrays["eeg"]), len(features)
        edges = np.cumsum([1, 2, 2, muscles, muscles * 2 * measures.BINS])
        peak, effort, busy, medians_hz, coherences, covariances = np.split(features, edges, axis=1)
        return _Measured(
            peak[:, 0],
            effort,
            busy,
            medians_hz,
            coherences.reshape(count, muscles, 2, measures.BINS),
            covariances.reshape(count, channels, channels),
        )


def warn_of_fatigue(muscle: str, fresh_hz: float, tired_hz: float) -> None:
    log.warning(
        f"{muscle} is tiring: its median frequency fell from {fresh_hz:.0f} to {tired_hz:.0f} Hz; rest it"
    )
