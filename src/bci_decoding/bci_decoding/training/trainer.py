"""From labelled recordings to a model."""

import logging
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from bci_core.errors import BciError
from bci_core.labels import with_common_labels
from bci_core.limits import MOST_TRAINED_CHANNELS
from bci_core.recording import Recording
from bci_decoding.decoders import Decoder, find_decoder
from bci_decoding.decoders.base import AdaptiveClassifier, Candidate
from bci_decoding.model import Model, SameDay
from bci_decoding.online.drift import quiet_of
from bci_decoding.preprocessing.electrodes import fit_electrodes
from bci_decoding.settings import USUAL_TRAINING, TrainingSettings
from bci_decoding.training import advice, waking
from bci_decoding.training.assembly import model_of
from bci_decoding.training.calibration import Calibration, calibration_of
from bci_decoding.training.examples import examples_of, labels_for
from bci_decoding.training.locked import train_locked
from bci_decoding.training.thresholds import Tuning, against_other_days, merit, tune
from bci_decoding.training.untrained import has_thresholds, without_training
from bci_decoding.training.validation import validate

log = logging.getLogger("bci.training")

_GOOD_ENOUGH = 0.9
_CLEAR_GAIN = 0.03
_USABLE = 0.5
_WINDOW_COST = 0.07
_SAME_DAY_LOSS, _SLOWER = 0.1, 1.5
# Beside a same-day classifier, the network only ever sees electrodes that have changed.
_STAND_IN_LIMIT = 1.3


def train(
    recordings: Sequence[Recording],
    decoder: str,
    settings: TrainingSettings = USUAL_TRAINING,
    options: Mapping[str, Any] | None = None,
    advise: bool = True,
) -> Model:
    """Fit `decoder`, with its own `options`, on the recordings' trials. `rest` is the idle label."""
    kind = find_decoder(decoder)
    own_options: Any = kind.options.parse(options or {}, f"options of {decoder}")
    if recordings and (channels := len(recordings[0].info.names)) > MOST_TRAINED_CHANNELS:
        raise BciError(
            f"{recordings[0].name} has {channels} channels, and the limit for training is "
            f"{MOST_TRAINED_CHANNELS}; choose some with --channels"
        )
    recordings = with_common_labels(recordings)
    if recordings and not (
        kind.needs_rest or kind.locked or has_thresholds(recordings, own_options, settings)
    ):
        return without_training(recordings, decoder, own_options)
    calibration = calibration_of(recordings, settings.unlabelled_rest, kind.needs_rest)
    del recordings  # Where a channel was left out, the calibration has its own copy of the others.
    trials = sum(len(recording.events) for recording in calibration.recordings)
    log.info(f"Training {decoder} on {trials} trials, {len(calibration.channels)} channels")
    trainer: Callable[..., Model] = kind.trainer or (train_locked if kind.locked else _train_candidates)
    # On matrices this small, more threads are slower as soon as anything else runs.
    with threadpool_limits(1):
        model = trainer(calibration, decoder, own_options, settings)
    if advise:
        advice.warn_of(model.report)
        waking.warn_of(model)
    return model


def _train_candidates(
    calibration: Calibration, decoder: str, options: Any, settings: TrainingSettings
) -> Model:
    return train_paced(calibration, decoder, find_decoder(decoder).candidates(calibration, options), settings)


def train_paced(
    calibration: Calibration, decoder: str, candidates: Iterable[Candidate], settings: TrainingSettings
) -> Model:
    """The best of a self-paced decoder's candidates, with thresholds for the budget."""
    tuning = _choose(calibration, find_decoder(decoder), candidates, settings)
    candidate = tuning.validation.candidate
    if candidate.strictness and calibration.folds_are_recordings and calibration.fewest_trials > 2:
        with suppress(BciError):  # A recording may be too short to learn every label from it alone.
            other_day = validate(calibration, candidate, examples_of(calibration, candidate))
            tuning = against_other_days(tuning, other_day)
    model = _fit(decoder, tuning, settings)
    if not candidate.same_day:
        return model
    if isinstance(candidate.classifier, AdaptiveClassifier) and candidate.classifier.ring:
        with suppress(BciError):  # As above.
            second = _fit(decoder, _same_day(calibration, candidate, decoder, settings), settings)
            model = replace(model, same_day=SameDay(second.arrays, second.temperature, second.limits, False))
        return model
    return _with_same_day(model, tuning, settings)


def _same_day(calibration: Calibration, own: Candidate, decoder: str, settings: TrainingSettings) -> Tuning:
    assert own.same_day
    candidate = Candidate(own.name, own.preprocessor, own.same_day)
    return tune(
        validate(calibration, candidate, examples_of(calibration, candidate)), find_decoder(decoder), settings
    )


def _with_same_day(model: Model, tuning: Tuning, settings: TrainingSettings) -> Model:
    """The same-day classifier decides on the day of calibration, so the scores and thresholds become its."""
    rival = _same_day(tuning.validation.calibration, tuning.validation.candidate, model.decoder, settings)
    slower = rival.validity.threshold_s > _SLOWER * tuning.validity.threshold_s
    if slower or tuning.validity.slower or merit(rival.summary) < merit(tuning.summary) - _SAME_DAY_LOSS:
        return model
    strict = _fit(model.decoder, rival, settings)
    standout = model.report.standout
    best_set = advice.best_set(strict.reliability, strict.report.confusions, standout)
    return replace(
        strict,
        arrays=model.arrays,
        temperature=model.temperature,
        limits=model.limits.clip(min=_STAND_IN_LIMIT),
        quiet=model.quiet,
        switch=advice.switch_of(rival, strict.reliability, standout),
        report=strict.report.model_copy(update={"standout": standout, "best_set": best_set}),
        same_day=SameDay(strict.arrays, strict.temperature, strict.limits),
    )


def _choose(
    calibration: Calibration, kind: Decoder, candidates: Iterable[Candidate], settings: TrainingSettings
) -> Tuning:
    best: Tuning | None = None
    preprocessor = None
    for candidate in candidates:
        if candidate.fallback and best is not None:
            if (best.summary.right or 0.0) - (best.summary.wrong or 0.0) >= _USABLE:
                break
            log.warning(f"{best.validation.candidate.name} gives too few commands; trying {candidate.name}")
        dealt = calibration.in_blocks() if candidate.strictness else calibration
        try:
            if candidate.preprocessor is not preprocessor:
                preprocessor, examples = candidate.preprocessor, examples_of(dealt, candidate)
            tuning = tune(validate(dealt, candidate, examples), kind, settings)
        except BciError as error:
            if best is None:
                raise
            log.info(f"  {candidate.name}: {error}")
            continue
        right, wrong = tuning.summary.right or 0.0, tuning.summary.wrong or 0.0
        log.info(f"  {candidate.name}: {right:.0%} right, {wrong:.0%} wrong, out of fold")
        if best is None or _rank(tuning) > _rank(best) + _CLEAR_GAIN:
            best = tuning
        # Later candidates are slower to answer, and have nothing left to gain.
        if (
            best is tuning
            and right >= _GOOD_ENOUGH
            and wrong <= 0.005
            and (tuning.summary.trial or 0) >= 0.97
        ):
            break
    assert best is not None
    return best


def _rank(tuning: Tuning) -> float:
    """A few dozen trials make merit a noisy guide, so the steadier scores before any threshold count too."""
    validation = tuning.validation
    quality = merit(tuning.summary) / 2 + (tuning.summary.trial or 0.0) + validation.certainty
    return quality - _WINDOW_COST * math.log(validation.candidate.preprocessor.window)


def _fit(decoder: str, tuning: Tuning, settings: TrainingSettings) -> Model:
    validation = tuning.validation
    calibration, examples, learnt = validation.calibration, validation.examples, validation.learnt
    classifier = validation.candidate.classifier
    classifier = classifier.fitted_on(
        examples.features, labels_for(classifier, calibration, examples), learnt
    )
    reliability, switch = advice.reliability_of(tuning), classifier.switch
    power, cued = examples.power[learnt], examples.cued[learnt]
    electrodes, quiet = fit_electrodes(power, cued, classifier.steady_channels), None
    standout = advice.standout_of(tuning) if validation.candidate.strictness else None
    if isinstance(classifier, AdaptiveClassifier):
        electrodes = electrodes.around_ring() if classifier.ring else electrodes
        quiet = quiet_of(power[cued == 0])
    model = model_of(
        calibration,
        decoder,
        replace(validation.candidate, classifier=classifier),
        settings,
        tuning.outcomes,
        electrodes=electrodes,
        reliability=reliability,
        lag_s=validation.lag_s,
        validity=tuning.validity,
        temperature=validation.temperature,
        limits=validation.limits,
        switch=calibration.labels[switch] if switch else advice.switch_of(tuning, reliability, standout),
        confusions=advice.confusions_of(tuning),
        standout=standout,
        quiet=quiet,
    )
    # A look at the switch's flicker is deliberate already, and nothing in daily life resembles it.
    return model if "cycles" in model.arrays else replace(model, wake=waking.wake_patterns(tuning))
