"""Trials of real recordings, played on demand as one continuous signal."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from bci_core.channels import match
from bci_core.errors import BciError
from bci_core.labels import as_trial, with_common_labels
from bci_core.messages import REST
from bci_core.recording import Recording
from robot_sim.splice import splice

# A trial up to this long is one brief gesture. In a longer one the gesture was held, and can be let go early.
_BRIEF_S = 2.0


class RecordedTrials:
    """Draws each label's trials in random order, good and bad alike, and all before any comes again."""

    def __init__(
        self,
        recordings: Sequence[Recording],
        seed: int | np.random.SeedSequence = 0,
        labels: Iterable[str] = (),
    ) -> None:
        """`labels` are the model's, whose spelling then counts."""
        self.info = recordings[0].info
        trials: dict[str, list[NDArray[np.float32]]] = {}
        for recording in with_common_labels(recordings, (REST, *labels)):
            if recording.info.rate != self.info.rate:
                raise BciError(f"{recording.name} and {recordings[0].name} differ in sampling rate")
            rows = match(self.info.names, recording.info.names, recording.name)
            for label, span in _unbroken_trials(recording):
                trials.setdefault(label, []).append(recording.microvolts[rows, span])
        if REST not in trials:
            raise BciError(f'{recordings[0].name} has no "{REST}" trial to play between gestures')
        random = np.random.default_rng(seed)
        self._decks = {label: _deck(its, random) for label, its in trials.items()}
        self.gestures = tuple(label for label in trials if label != REST)
        self._left = next(self._decks[REST])
        self._last = self._left[:, 0]
        self.label = REST
        self.brief = False

    def begin(self, label: str) -> None:
        self._left = splice(self._last, next(self._decks[label]), self.info.rate)
        self.label = label
        self.brief = self._left.shape[1] <= _BRIEF_S * self.info.rate

    def read(self, samples: int) -> NDArray[np.float32]:
        parts = []
        while samples:
            part, self._left = self._left[:, :samples], self._left[:, samples:]
            parts.append(part)
            samples -= part.shape[1]
            self._last = np.where(np.isfinite(part[:, -1]), part[:, -1], self._last)
            if not self._left.size:
                self.begin(REST)
        return np.hstack(parts)


def _unbroken_trials(recording: Recording) -> Iterator[tuple[str, slice]]:
    """Each trial, up to its first seam."""
    for event in recording.events:
        span = recording.span(event)
        stop = min(span.stop, recording.samples, *(seam for seam in recording.seams if seam > span.start))
        if stop - span.start > 1:
            yield as_trial(event).label, slice(span.start, stop)


def _deck(trials: list[NDArray[np.float32]], random: np.random.Generator) -> Iterator[NDArray[np.float32]]:
    while True:
        for index in random.permutation(len(trials)):
            yield trials[index]
