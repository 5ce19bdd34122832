"""One decoder, at one window length, on one held-out run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bci_core.errors import BciError
from bci_core.messages import REST, Event
from bci_core.recording import Recording
from bci_decoding.decoders import find_decoder
from bci_decoding.decoders.base import Candidate, WindowClassifier
from bci_decoding.decoders.ssvep.locked import LockedClassifier, first_decisions
from bci_decoding.evaluation.scoring import wolpaw_bits
from bci_decoding.evaluation.splits import Split
from bci_decoding.preprocessing.history import trial_windows
from bci_decoding.preprocessing.trials import with_channels
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.settings import TrainingSettings
from bci_decoding.training.calibration import calibration_of
from bci_decoding.training.examples import examples_of, performed
from bci_decoding.training.locked import whole_trials
from bci_decoding.training.trainer import train

GAZE_SHIFT_S = 0.5
STEP_SHARE = 0.15
_BATCH = 64


@dataclass(frozen=True)
class Score:
    """`accuracy` counts every label alike, rest among them. `seconds` is what a decision took."""

    accuracy: float
    idle_accuracy: float | None
    itr_bits_per_min: float
    seconds: float


def score_split(
    split: Split, decoder: str, options: Mapping[str, Any], skip_s: float, settings: TrainingSettings
) -> Score:
    kind, recordings = find_decoder(decoder), split.training
    calibration = calibration_of(recordings, needs_rest=kind.needs_rest)
    candidate, *others = kind.candidates(calibration, kind.options.parse(options, decoder))
    classifier, rate = candidate.classifier, calibration.rate
    if others or (kind.locked and (calibration.has_rest or _stops_early(decoder, options))):
        model = train(
            recordings, decoder, settings.model_copy(update={"unlabelled_rest": False}), options, False
        )
        candidate = Candidate("", model.preprocessor, kind.load(model.arrays))
    # With nothing to choose, the inner folds of training would change no window's label.
    elif isinstance(classifier, LockedClassifier):
        candidate = replace(candidate, classifier=whole_trials(calibration, candidate).fit(classifier))
    else:
        preprocessor = candidate.preprocessor
        candidate = replace(
            candidate, preprocessor=replace(preprocessor, hop=max(round(STEP_SHARE * preprocessor.window), 1))
        )
        examples = examples_of(calibration, candidate)
        learnt = performed(examples, candidate, candidate.preprocessor.window / rate)[0]
        if missing := [
            e for e in calibration.labels[1:] if calibration.labels.index(e) not in examples.cued[learnt]
        ]:
            raise BciError(f"no trial of {', '.join(missing)} holds a whole window; shorten --windows")
        candidate = replace(
            candidate, classifier=classifier.fitted(examples.features[learnt], examples.cued[learnt])
        )
    test = with_channels(split.test, calibration.channels, rate)
    known = calibration.labels if calibration.has_rest else calibration.labels[1:]
    if unknown := sorted({trial.label for trial in test.events} - set(known)):
        raise BciError(f"only {test.name} has {', '.join(unknown)}; drop it with --rename LABEL=")
    truth, windows = _windows(test, candidate, skip_s)
    batches = (np.array(windows[start : start + _BATCH]) for start in range(0, len(windows), _BATCH))
    numbers, samples = np.concatenate(
        [_judged(candidate.classifier, b, REST in known) for b in batches], axis=1
    )
    right = np.array(calibration.labels)[numbers] == np.array(truth)
    recalls = {label: float(right[np.array(truth) == label].mean()) for label in set(truth)}
    accuracy, seconds = float(np.mean(sorted(recalls.values()))), float(samples.mean() / rate)
    bits = wolpaw_bits(len(known), accuracy)
    return Score(accuracy, recalls.get(REST), 60 * bits / (seconds + GAZE_SHIFT_S), seconds)


def _stops_early(decoder: str, options: Mapping[str, Any]) -> bool:
    return bool(find_decoder(decoder).options.parse(options, decoder).model_dump()["early_stop"])


def _windows(test: Recording, candidate: Candidate, skip_s: float) -> tuple[list[str], list[Floats]]:
    """One from each onset, or for a self-paced decoder all that fit, 0.15 of their length apart."""
    window_s = candidate.preprocessor.window / test.info.rate
    starts = list(test.events)
    if not isinstance(candidate.classifier, LockedClassifier):
        starts = [
            Event(trial.onset + float(offset_s), window_s, trial.label)
            for trial in test.events
            for offset_s in np.arange(
                skip_s, trial.duration - window_s + 0.5 / test.info.rate, STEP_SHARE * window_s
            )
        ]
    cut = zip(starts, trial_windows(test, candidate.preprocessor, starts), strict=True)
    whole = [(start.label, window) for start, window in cut if window is not None]
    if not whole:
        raise BciError(f"no trial of {test.name} holds a whole window; shorten --windows or --skip")
    return [label for label, _ in whole], [window for _, window in whole]


def _judged(classifier: WindowClassifier, windows: Floats, has_rest: bool) -> np.ndarray:
    """The number of each window's label, and the samples that it took after any latency."""
    length = np.full(len(windows), windows.shape[-1])
    if not isinstance(classifier, LockedClassifier):
        first = int(not has_rest)
        return np.array(
            [classifier.scores(classifier.features(windows)).logits[:, first:].argmax(axis=1) + first, length]
        )
    if "stops" in classifier.arrays:
        looks = classifier.looks(windows.shape[-1])
        labels, _, length = first_decisions([classifier.scores(windows[..., :stop]) for stop in looks], looks)
    else:
        labels = classifier.similarities(windows).argmax(axis=1) + 1
    return np.array([labels, length - classifier.arrays["latency"]])
