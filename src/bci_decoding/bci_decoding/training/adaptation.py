"""Fitting a trained model to another day, without its calibration. Thresholds stay as they are."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from bci_core.errors import BciError
from bci_core.labels import with_common_labels
from bci_core.messages import REST, Event
from bci_core.recording import Recording
from bci_decoding.decoders import find_decoder
from bci_decoding.decoders.base import AdaptiveClassifier, Candidate, Integers, WindowClassifier
from bci_decoding.features.envelopes import turned
from bci_decoding.model import Model
from bci_decoding.online.drift import quiet_of
from bci_decoding.preprocessing.electrodes import Electrodes, band_power
from bci_decoding.preprocessing.trials import SHORTEST_TRIAL_S, marks_bad, windows_of, with_channels
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration, assemble, with_trials
from bci_decoding.training.examples import Mask, examples_of, performed

log = logging.getLogger("bci.training")

LEAST_REST_S = 5.0
_LEAST_WARM_UP_REST_S = 0.2
_NOTABLE_GAIN = 3.0
_USUAL_SHARE = 0.9
_MOST_WIDENING = 2.0
# A few trials show less of a day's variety than a calibration does.
_LEAST_LIMIT = 1.45

Learner = Callable[[Floats, Integers], WindowClassifier]


class _WarmUp(NamedTuple):
    """The windows to learn from, a row each."""

    features: Floats
    power: Floats
    labels: Integers
    trials: Integers


def recentre(model: Model, recording: Recording) -> Model:
    """Undo the change in how the electrodes sit, and leave the gestures as they were learnt.

    A recording without trials is rest throughout. One with gestures is a warm-up, and may be short.
    """
    (recording,) = with_common_labels([recording], model.labels)
    aligned = with_channels(recording, model.channels, model.rate)
    trials = [e for e in recording.events if e.duration >= SHORTEST_TRIAL_S and not marks_bad(e)]
    rests = [e for e in trials if e.label == REST]
    if not trials:
        rests = [Event(0, recording.samples / recording.info.rate, REST)]
    gestures = [e for e in trials if e.label in model.labels[1:]]
    classifier = find_decoder(model.decoder).load(model.arrays)
    aligned = replace(aligned, events=(*rests, *gestures, *filter(marks_bad, recording.events)))
    power = _rest_power(model, aligned)
    least_s = _LEAST_WARM_UP_REST_S if gestures else LEAST_REST_S
    adaptive = classifier if isinstance(classifier, AdaptiveClassifier) else None
    if _seconds(model, len(power)) < least_s and not (gestures and adaptive):
        raise BciError(
            f"{recording.name} has under {least_s:g} s of rest; record 30 s, unlabelled or labelled rest"
        )
    if not adaptive:
        return _recentred(model, power, recording.name)
    with threadpool_limits(1):
        model, adaptive, turn, new = _aligned(model, adaptive, _calibration(model, [aligned]), recording.name)
        same_day = None if turn or adaptive.left_out.any() else model.same_day
        model = replace(model, arrays=(adaptive.turned(turn) if turn else adaptive).arrays, same_day=same_day)
    _check_rest(model, new, recording.name)
    return model


def update(model: Model, recordings: Sequence[Recording], unlabelled_rest: bool = False) -> Model:
    """Re-centre on the recordings, where they allow it, then learn from their trials."""
    if not recordings:
        raise BciError("an update needs at least one recording")
    if model.locked:
        raise BciError(f"a {model.decoder} model cannot be updated; train on the old and new runs together")
    calibration = _calibration(model, with_common_labels(recordings, model.labels), unlabelled_rest)
    where = ", ".join(recording.name for recording in recordings)
    classifier = find_decoder(model.decoder).load(model.arrays)
    with threadpool_limits(1):
        learn: Callable[[Any], Learner]
        before: WindowClassifier
        if isinstance(classifier, AdaptiveClassifier):
            model, classifier, turn, new = _aligned(model, classifier, calibration, where)
            model = replace(model, limits=np.maximum(model.limits, _LEAST_LIMIT), same_day=None)
            learn, before = (lambda own: partial(own.updated, turn=turn)), classifier.rough().turned(turn)
        else:
            model, new = _scaled(model, classifier, calibration, where)
            learn, before = attrgetter("updated"), classifier
        known = before.scores(new.features).logits.argmax(axis=1) == new.labels
        if doubtful := [
            model.labels[k] for k in np.unique(new.labels) if known[new.labels == k].mean() < 0.5
        ]:
            log.warning(
                f"the model took most of {', '.join(doubtful)} for something else; if so labelled, train anew"
            )
        model = replace(
            model,
            arrays=learn(classifier)(new.features, new.labels).arrays,
            limits=_widened_limits(model, learn(classifier.rough()), new),
            electrodes=model.electrodes.widened(new.power, new.labels),
        )
    if isinstance(classifier, AdaptiveClassifier):
        _check_rest(model, new, where)
    return _noted(model, f"updated with {sum(len(r.events) for r in calibration.recordings)} trials")


def _calibration(model: Model, recordings: Sequence[Recording], unlabelled_rest: bool = False) -> Calibration:
    labelled = [
        with_trials(with_channels(r, model.channels, model.rate), unlabelled_rest) for r in recordings
    ]
    where = ", ".join(recording.name for recording in recordings)
    cued = {trial.label for recording in labelled for trial in recording.events}
    if unknown := sorted(cued - set(model.labels)):
        raise BciError(
            f"{where}: the model has no label {', '.join(unknown)}; it has {', '.join(model.labels)}; "
            "train anew to add one, or drop it with --rename LABEL="
        )
    if not cued:
        raise BciError(f"{where}: every trial is marked as bad; record others")
    return assemble(labelled, model.labels)


def _measured(model: Model, classifier: WindowClassifier, calibration: Calibration, where: str) -> _WarmUp:
    candidate = Candidate(model.report.candidate, model.preprocessor, classifier)
    examples = examples_of(calibration, candidate)
    learnt = performed(examples, candidate, model.preprocessor.window / model.rate)[0]
    if not learnt.any():
        raise BciError(f"{where}: no trial holds a whole window; record longer trials")
    return _WarmUp(
        examples.features[learnt], examples.power[learnt], examples.cued[learnt], examples.trials[learnt]
    )


def _aligned(
    model: Model, classifier: AdaptiveClassifier, calibration: Calibration, where: str
) -> tuple[Model, AdaptiveClassifier, float, _WarmUp]:
    """The model with today's gains, its classifier without bad channels, and the turn still to make."""

    def measured(gains: Floats | None) -> _WarmUp:
        scaled = replace(model, preprocessor=replace(model.preprocessor, gains=gains))
        return _measured(scaled, classifier, calibration, where)

    # An earlier day's gains say nothing of today's electrodes.
    new = measured(None)
    flat = _flat(model.electrodes, new.power)
    if flat.sum() > classifier.spare_channels:
        _refuse_flat(model, flat, where)
    classifier = classifier.without(flat)
    if (gains := (alignment := classifier.alignment(new.features, new.labels)).gains) is None:
        log.warning(f"{where}: no rest and few gestures, so the model is not re-centred first")
    else:
        # A very weak channel lies below the features' floor, so a second look finds the rest of its gain.
        new = measured(gains)
        alignment = classifier.alignment(new.features, new.labels)
        assert alignment.gains is not None
        told = f"re-centred, turned by {alignment.turn:+g} electrodes" if alignment.turn else "re-centred"
        model = _with_gains(model, gains * alignment.gains, told)
    if names := list(compress(model.channels, alignment.bad)):
        log.warning(
            f"{where}: leaving out {', '.join(names)}: flat, or unlike calibration; reseat them if you can"
        )
    classifier, turn, new = (
        classifier.without(alignment.bad),
        alignment.turn,
        measured(model.preprocessor.gains),
    )
    parts = {name: np.asarray(turned(array, turn), float) for name, array in vars(model.electrodes).items()}
    model = replace(model, electrodes=Electrodes(**parts))
    if model.quiet is not None:
        quiet = np.asarray(turned(model.quiet, turn))
        if (new.labels == 0).any():
            quiet = np.where(alignment.bad, quiet, quiet_of(new.power[new.labels == 0]))
        model = replace(model, quiet=quiet)
    return model, classifier, turn, new


def _flat(electrodes: Electrodes, power: Floats) -> Mask:
    """A channel is not flat merely because all are weak."""
    usual = np.median(power, axis=0)[-1]
    common = np.clip(np.median(usual / electrodes.rest[-1]), 1e-2, 1)
    return np.asarray(usual < common * electrodes.floor)


def _check_rest(model: Model, new: _WarmUp, where: str) -> None:
    """The last guard against a warm-up that went wrong: its own rest must not pass for gestures."""
    scores = find_decoder(model.decoder).load(model.arrays).scores(new.features[new.labels == 0])
    likeliest = scores.logits.argmax(axis=1)
    passing = (likeliest > 0) & (scores.outlier_score <= model.limits[likeliest]).all(axis=1)
    if passing.sum() > len(passing) / 2:
        raise BciError(
            f"{where}: the adapted model would take this rest for gestures; record the warm-up again, "
            "relaxing fully at rest, or train anew"
        )


def _scaled(
    model: Model, classifier: WindowClassifier, calibration: Calibration, where: str
) -> tuple[Model, _WarmUp]:
    """The model with the gains that today's rest gives, if there is enough."""
    new = _measured(model, classifier, calibration, where)
    if _seconds(model, len(new.power[new.labels == 0])) >= LEAST_REST_S:
        gains = 1.0 if model.preprocessor.gains is None else model.preprocessor.gains
        model = _recentred(model, new.power[new.labels == 0] / gains**2, where)
        new = _measured(model, classifier, calibration, where)
    else:
        log.warning(f"{where}: under {LEAST_REST_S:g} s of rest, so the model is not re-centred first")
    _refuse_flat(model, np.median(new.power, axis=0)[-1] < model.electrodes.floor, where)
    return model, new


def _widened_limits(model: Model, learn: Learner, new: _WarmUp) -> Floats:
    """Room for what an update from the other trials still finds strange in a new trial of each gesture."""
    features, _, labels, trials = new
    halves = np.full(len(labels), -1)
    for label in np.unique(labels[labels > 0]):
        own = labels == label
        numbers = np.unique(trials[own], return_inverse=True)[1]
        halves[own] = numbers % 2 if numbers.max() else -1
    recognised, outlier_score = np.zeros(len(labels), bool), np.zeros((len(labels), model.limits.shape[1]))
    for half in np.unique(halves[halves >= 0]):
        held = halves == half
        scores = learn(features[~held], labels[~held]).scores(features[held])
        recognised[held] = scores.logits.argmax(axis=1) == labels[held]
        outlier_score[held] = scores.outlier_score
    limits = model.limits.copy()
    for label in np.unique(labels[recognised]):
        usual = np.quantile(outlier_score[recognised & (labels == label)], _USUAL_SHARE, axis=0)
        limits[label] = np.clip(usual, limits[label], _MOST_WIDENING * limits[label])
    return limits


def _rest_power(model: Model, recording: Recording) -> Floats:
    """(windows, bands, channels), without any gain."""
    resting = np.zeros(recording.samples + 1, bool)
    for event in sorted(recording.events, key=marks_bad):
        resting[recording.span(event)] = event.label == REST
    power: list[np.ndarray] = []
    for windows in windows_of(recording, replace(model.preprocessor, gains=None)):
        if windows.ends:
            ends = np.array(windows.ends)
            power += list(
                band_power(windows.filtered)[resting[ends - 1] & resting[ends - model.preprocessor.window]]
            )
    return np.array(power)


def _seconds(model: Model, windows: int) -> float:
    return windows * model.preprocessor.hop / model.rate


def _recentred(model: Model, power: Floats, where: str) -> Model:
    """`power` is (windows, bands, channels) of rest, without any gain."""
    usual = np.median(power, axis=0)
    _refuse_flat(model, usual[-1] < 1e-4 * model.electrodes.rest[-1], where)
    return _with_gains(model, np.sqrt(model.electrodes.rest / usual), "re-centred")


def _with_gains(model: Model, gains: Floats, adaptation: str) -> Model:
    if changed := list(compress(model.channels, np.abs(np.log(gains)).max(axis=0) > np.log(_NOTABLE_GAIN))):
        log.warning(
            f"{', '.join(changed)} changed more than {_NOTABLE_GAIN:g}-fold since calibration; "
            "reseat them if you can, as scaling cannot bring back a lost signal"
        )
    return _noted(replace(model, preprocessor=replace(model.preprocessor, gains=gains)), adaptation)


def _refuse_flat(model: Model, flat: Mask, where: str) -> None:
    if names := list(compress(model.channels, flat)):
        raise BciError(
            f"{where}: no signal on {', '.join(names)}; reseat them, or train without them (--channels)"
        )


def _noted(model: Model, adaptation: str) -> Model:
    adaptations = (*model.report.adaptations[-19:], adaptation)
    return replace(model, report=model.report.model_copy(update={"adaptations": adaptations}))
