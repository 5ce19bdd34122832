"""Any decoder as a scikit-learn classifier of whole trials."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import balanced_accuracy_score
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import threadpool_limits

from bci_core.errors import BciError
from bci_core.labels import label_key, spelt_as
from bci_core.messages import REST, Event, Intent, Signal
from bci_core.recording import Recording
from bci_core.text import cleaned
from bci_decoding.api import decoder_and_options
from bci_decoding.decoders import find_decoder
from bci_decoding.inputs import recording_of
from bci_decoding.online.stream import StreamDecoder, decode
from bci_decoding.preprocessing.trials import marks_bad
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.trainer import train

_SHARES = (1.0, 0.5, 0.25, 0.125)
_CLEAR_GAIN = 0.02
_MIXED_TRIALS = 8
_QUIET = 0.03


class Classifier(ClassifierMixin, BaseEstimator):
    """Gives each trial of `x` a class. `x` is (trials, channels, samples) in volts, as in MNE and MOABB.

    A trial's probabilities are the mean of its windows'. Where gestures are briefer than their trials, the
    mean is over the stretch that is least like rest. It never abstains; `evaluate` scores commands.

    Parameters: `decoder` is a name or a pipeline, `rate` is in samples a second, and `rest` is the idle
    class, which `y` need not have. `window_s` and `options` are the decoder's. `ch_names` tells decoders
    that pick electrodes where each is. `unit` is that of `x`.

    Attributes: `classes_`, and if there was a class of rest, the `model_` that a robot can use.
    """

    def __init__(
        self,
        decoder: Any = "emg",
        rate: float | None = None,
        *,
        window_s: float | None = None,
        options: Mapping[str, Any] | None = None,
        rest: Any = REST,
        ch_names: Sequence[str] | None = None,
        unit: str = "V",
    ) -> None:
        self.decoder = decoder
        self.rate = rate
        self.window_s = window_s
        self.options = options
        self.rest = rest
        self.ch_names = ch_names
        self.unit = unit

    def fit(self, x: ArrayLike, y: ArrayLike) -> Self:
        window = {} if self.window_s is None else {"window_s": self.window_s}
        name, options = decoder_and_options(self.decoder, {**(self.options or {}), **window})
        x, y = _trials(x), np.asarray(y)
        if y.shape != (len(x),):
            raise BciError(f"y needs a label for each of {len(x)} trials, and has the shape {y.shape}")
        classes, numbers = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise BciError("y needs at least two classes")
        labels = self._labels_of(classes.tolist())
        if REST not in labels and self.rest not in (REST, None):
            raise BciError(f"rest={self.rest!r} is none of the classes {classes.tolist()}")
        cued = [labels[number] for number in numbers]
        reading = {"rate": self.rate, "ch_names": self.ch_names, "unit": self.unit}
        learnt = x
        if REST not in labels and find_decoder(name).needs_rest:
            quiet = _quiet_trials(x, int(np.bincount(numbers).max()))
            learnt, cued = np.concatenate([x, quiet]), cued + [REST] * len(quiet)
        recording = recording_of((learnt, np.array(cued)), reading)
        self._model, self._names = (
            train([recording], name, options=options, advise=False),
            recording.info.names,
        )
        self.classes_, self._labels, self._share = classes, labels, 1.0
        # Thresholds that were set on no real rest must not drive a robot.
        self.model_ = self._model if REST in labels else None
        if REST in labels and not self._model.locked:
            windows, best = self._windows(recording), 0.0
            for share in _SHARES:
                found = balanced_accuracy_score(numbers, self._pooled(windows, share).argmax(axis=1))
                if found > best + _CLEAR_GAIN:
                    self._share, best = share, found
        return self

    def predict_proba(self, x: ArrayLike) -> Floats:
        """(trials, classes), in the order of `classes_`."""
        check_is_fitted(self)
        reading = {"rate": self._model.rate, "ch_names": self._names, "unit": self.unit}
        return self._pooled(self._windows(recording_of(_trials(x), reading)), self._share)

    def predict(self, x: ArrayLike) -> NDArray[Any]:
        likeliest = self.predict_proba(x).argmax(axis=1)
        return np.asarray(self.classes_[likeliest])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def _labels_of(self, classes: list[Any]) -> list[str]:
        """A class such as "bad" must not pass for one of MNE's marks, nor "A" for a spelling of "a"."""
        texts, rest = [cleaned(str(own)).strip() for own in classes], self.rest
        if isinstance(rest, str) and rest not in classes:
            rest = spelt_as(rest, [own for own in classes if isinstance(own, str)])
        keys = Counter(map(label_key, texts))

        def label(number: int, text: str) -> str:
            if keys[label_key(text)] > 1:
                return f"class {number}: {text}".strip()
            special = label_key(text) in ("", REST, "boundary") or marks_bad(Event(0, 0, text))
            return f"class {text}".strip() if special else text

        return [REST if own == rest else label(k, texts[k]) for k, own in enumerate(classes)]

    def _windows(self, recording: Recording) -> list[Floats]:
        """For each trial, the probabilities of its windows: (windows, classes)."""
        model = self._model
        trials: list[list[Intent]]
        with threadpool_limits(1):
            if model.locked:
                trials = [[intent] for intent in decode(model, recording)]
            else:
                # Each counts its samples from 0, so that its windows do not depend on its place.
                decoder, pieces = StreamDecoder(model, recording.info, "x"), enumerate(recording.pieces())
                signals = (Signal(0.0, 0, recording.microvolts[:, piece], k) for k, piece in pieces)
                trials = []
                for signal in signals:
                    trials.append([verdict.intent for verdict in decoder.verdicts(signal)])
                    if model.quiet is not None:  # It would remember this trial's electrodes.
                        decoder = StreamDecoder(model, recording.info, "x")
        found = [
            np.array([[i.probabilities[label] for label in self._labels] for i in own if i.probabilities])
            for own in trials
        ]
        if empty := [number for number, own in enumerate(found) if not len(own)]:
            raise BciError(
                f"trial {empty[0]} holds no whole window of {model.preprocessor.window / model.rate:.3g} s "
                "without NaN; give longer trials, or a shorter window_s"
            )
        return found

    def _pooled(self, trials: list[Floats], share: float) -> Floats:
        rows = []
        for windows in trials:
            length = max(round(share * len(windows)), 1)
            means = np.lib.stride_tricks.sliding_window_view(windows, length, axis=0).mean(axis=-1)
            rows.append(means[means[:, self._labels.index(REST)].argmin() if len(means) > 1 else 0])
        pooled = np.nan_to_num(rows) + 1e-300
        return np.asarray(pooled / pooled.sum(axis=1, keepdims=True))


def _trials(x: Any) -> NDArray[Any]:
    trials = np.asarray(x.get_data(verbose="error") if hasattr(x, "get_data") else x)
    if trials.ndim != 3:
        raise BciError(f"x must be (trials, channels, samples), not of shape {trials.shape}")
    return trials


def _quiet_trials(x: NDArray[Any], count: int) -> Floats:
    """A stand-in for the rest that a self-paced decoder needs: faint mixtures of trials of any class."""
    random = np.random.default_rng(0)
    weights = random.choice([-_QUIET, _QUIET], (count, _MIXED_TRIALS, 1, 1))
    return np.array([(own * x[random.integers(len(x), size=_MIXED_TRIALS)]).sum(axis=0) for own in weights])
