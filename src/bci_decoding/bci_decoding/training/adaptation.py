"""Fitting a trained model to another day, without its calibration. Thresholds stay as they are."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from bci_core.errors import BciError
from bci_core.messages import REST, Event
from bci_core.recording import Recording
from bci_decoding.decoders import find_decoder
from bci_decoding.decoders.base import Candidate, Integers, WindowClassifier
from bci_decoding.model import Model
from bci_decoding.preprocessing.electrodes import band_power
from bci_decoding.preprocessing.trials import SHORTEST_TRIAL_S, marks_bad, windows_of, with_channels
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import assemble, with_trials
from bci_decoding.training.examples import Examples, Mask, examples_of, performed

log = logging.getLogger("bci.training")

LEAST_REST_S = 5.0
_NOTABLE_GAIN = 3.0
_USUAL_SHARE = 0.9
_MOST_WIDENING = 2.0


def recentre(model: Model, recording: Recording) -> Model:
    """Scale each channel in each band, so that rest is as loud as it was in calibration.

    A recording with trials gives those labelled rest, and one without is rest throughout.
    """
    aligned = with_channels(recording, model.channels, model.rate)
    labelled = any(e.duration >= SHORTEST_TRIAL_S and not marks_bad(e) for e in recording.events)
    whole = Event(0, recording.samples / recording.info.rate, REST)
    rests = [e for e in recording.events if e.label == REST] if labelled else [whole]
    resting = np.zeros(recording.samples + 1, bool)
    for rest in rests:
        resting[recording.span(rest)] = True
    for bad in filter(marks_bad, recording.events):
        resting[recording.span(bad)] = False
    power: list[np.ndarray] = []
    for windows in windows_of(aligned, replace(model.preprocessor, gains=None)):
        if windows.ends:
            ends = np.array(windows.ends)
            power += list(
                band_power(windows.filtered)[resting[ends - 1] & resting[ends - model.preprocessor.window]]
            )
    if len(power) * model.preprocessor.hop / model.rate < LEAST_REST_S:
        raise BciError(
            f"{recording.name} has under {LEAST_REST_S:g} s of rest; record 30 s, unlabelled or labelled rest"
        )
    return _recentred(model, np.array(power), recording.name)


def update(model: Model, recordings: Sequence[Recording], unlabelled_rest: bool = False) -> Model:
    """Re-centre on the recordings' rest, if there is enough, then learn from their trials."""
    if not recordings:
        raise BciError("an update needs at least one recording")
    if model.locked:
        raise BciError(f"a {model.decoder} model cannot be updated; train on the old and new runs together")
    labelled = [
        with_trials(with_channels(r, model.channels, model.rate), unlabelled_rest) for r in recordings
    ]
    where = ", ".join(recording.name for recording in recordings)
    trials = [trial for recording in labelled for trial in recording.events]
    if unknown := sorted({trial.label for trial in trials} - set(model.labels)):
        raise BciError(
            f"{where}: the model has no label {', '.join(unknown)}; it has {', '.join(model.labels)}; "
            "train anew to add one, or drop it with --rename LABEL="
        )
    if not trials:
        raise BciError(f"{where}: every trial is marked as bad; record others")
    calibration = assemble(labelled, model.labels)
    classifier = find_decoder(model.decoder).load(model.arrays)

    def measure(model: Model) -> tuple[Examples, Mask]:
        candidate = Candidate(model.report.candidate, model.preprocessor, classifier)
        examples = examples_of(calibration, candidate)
        return examples, performed(examples, candidate, model.preprocessor.window / model.rate)[0]

    examples, learnt = measure(model)
    resting = learnt & (examples.cued == 0)
    if resting.sum() * model.preprocessor.hop / model.rate >= LEAST_REST_S:
        gains = 1.0 if model.preprocessor.gains is None else model.preprocessor.gains
        model = _recentred(model, examples.power[resting] / gains**2, where)
        examples, learnt = measure(model)
    else:
        log.warning(f"{where}: under {LEAST_REST_S:g} s of rest, so the model is not re-centred first")
    if not learnt.any():
        raise BciError(f"{where}: no trial holds a whole window; record longer trials")
    features, power, labels = examples.features[learnt], examples.power[learnt], examples.cued[learnt]
    _refuse_flat(model, np.median(power, axis=0)[-1] < model.electrodes.floor, where)
    known = classifier.scores(features).logits.argmax(axis=1) == labels
    if doubtful := [model.labels[k] for k in np.unique(labels) if known[labels == k].mean() < 0.5]:
        log.warning(
            f"the model took most of {', '.join(doubtful)} for something else; if so labelled, train anew"
        )
    arrays = classifier.updated(features, labels).arrays
    limits = _widened_limits(model, classifier, features, labels, examples.trials[learnt])
    model = replace(model, arrays=arrays, limits=limits, electrodes=model.electrodes.widened(power, labels))
    return _noted(model, f"updated with {len(trials)} trials")


def _widened_limits(
    model: Model, classifier: WindowClassifier, features: Floats, labels: Integers, trials: Integers
) -> Floats:
    """Room for what an update from the other trials still finds strange in a new trial of each gesture."""
    halves = np.full(len(labels), -1)
    for label in np.unique(labels[labels > 0]):
        own = labels == label
        numbers = np.unique(trials[own], return_inverse=True)[1]
        halves[own] = numbers % 2 if numbers.max() else -1
    recognised, outlier_score = np.zeros(len(labels), bool), np.zeros((len(labels), model.limits.shape[1]))
    for half in np.unique(halves[halves >= 0]):
        held = halves == half
        scores = classifier.updated(features[~held], labels[~held]).scores(features[held])
        recognised[held], outlier_score[held] = (
            scores.logits.argmax(axis=1) == labels[held],
            scores.outlier_score,
        )
    limits = model.limits.copy()
    for label in np.unique(labels[recognised]):
        usual = np.quantile(outlier_score[recognised & (labels == label)], _USUAL_SHARE, axis=0)
        limits[label] = np.clip(usual, limits[label], _MOST_WIDENING * limits[label])
    return limits


def _recentred(model: Model, power: np.ndarray, where: str) -> Model:
    """`power` is (windows, bands, channels) of rest, without any gain."""
    usual = np.median(power, axis=0)
    _refuse_flat(model, usual[-1] < 1e-4 * model.electrodes.rest[-1], where)
    gains = np.sqrt(model.electrodes.rest / usual)
    if changed := list(compress(model.channels, np.abs(np.log(gains)).max(axis=0) > np.log(_NOTABLE_GAIN))):
        log.warning(
            f"{', '.join(changed)} changed more than {_NOTABLE_GAIN:g}-fold since calibration; "
            "reseat them if you can, as scaling cannot bring back a lost signal"
        )
    return _noted(replace(model, preprocessor=replace(model.preprocessor, gains=gains)), "re-centred")


def _refuse_flat(model: Model, flat: Mask, where: str) -> None:
    if names := list(compress(model.channels, flat)):
        raise BciError(
            f"{where}: no signal on {', '.join(names)}; reseat them, or train without them (--channels)"
        )


def _noted(model: Model, adaptation: str) -> Model:
    adaptations = (*model.report.adaptations[-19:], adaptation)
    return replace(model, report=model.report.model_copy(update={"adaptations": adaptations}))
