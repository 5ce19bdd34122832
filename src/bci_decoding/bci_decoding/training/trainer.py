"""From labelled recordings to a model."""

import logging
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from bci_core.errors import BciError
from bci_core.recording import Recording
from bci_decoding.decoders import Decoder, find_decoder
from bci_decoding.decoders.base import Candidate
from bci_decoding.model import Model
from bci_decoding.preprocessing.electrodes import fit_electrodes
from bci_decoding.settings import USUAL_TRAINING, TrainingSettings
from bci_decoding.training import advice
from bci_decoding.training.assembly import model_of
from bci_decoding.training.calibration import Calibration, calibration_of
from bci_decoding.training.examples import examples_of
from bci_decoding.training.locked import train_locked
from bci_decoding.training.thresholds import Tuning, merit, tune
from bci_decoding.training.untrained import has_thresholds, without_training
from bci_decoding.training.validation import validate

log = logging.getLogger("bci.training")

_GOOD_ENOUGH = 0.9
_CLEAR_GAIN = 0.03
_USABLE = 0.5
_WINDOW_COST = 0.07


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
    if recordings and not (
        kind.needs_rest or kind.locked or has_thresholds(recordings, own_options, settings)
    ):
        return without_training(recordings, decoder, own_options)
    calibration = calibration_of(recordings, settings.unlabelled_rest, kind.needs_rest)
    trials = sum(len(recording.events) for recording in calibration.recordings)
    log.info(f"Training {decoder} on {trials} trials, {len(calibration.channels)} channels")
    trainer: Callable[..., Model] = kind.trainer or (train_locked if kind.locked else _train_candidates)
    # On matrices this small, more threads are slower as soon as anything else runs.
    with threadpool_limits(1):
        model = trainer(calibration, decoder, own_options, settings)
    if advise:
        advice.warn_of(model.report)
    return model


def _train_candidates(
    calibration: Calibration, decoder: str, options: Any, settings: TrainingSettings
) -> Model:
    return train_paced(calibration, decoder, find_decoder(decoder).candidates(calibration, options), settings)


def train_paced(
    calibration: Calibration, decoder: str, candidates: Iterable[Candidate], settings: TrainingSettings
) -> Model:
    """The best of a self-paced decoder's candidates, with thresholds for the budget."""
    return _fit(decoder, _choose(calibration, find_decoder(decoder), candidates, settings), settings)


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
        try:
            if candidate.preprocessor is not preprocessor:
                preprocessor, examples = candidate.preprocessor, examples_of(calibration, candidate)
            tuning = tune(validate(calibration, candidate, examples), kind, settings)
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
    classifier = validation.candidate.classifier.fitted(examples.features[learnt], examples.cued[learnt])
    reliability, switch = advice.reliability_of(tuning), classifier.switch
    return model_of(
        calibration,
        decoder,
        replace(validation.candidate, classifier=classifier),
        settings,
        tuning.outcomes,
        electrodes=fit_electrodes(examples.power[learnt], examples.cued[learnt], classifier.steady_channels),
        reliability=reliability,
        lag_s=validation.lag_s,
        validity=tuning.validity,
        temperature=validation.temperature,
        limits=validation.limits,
        switch=calibration.labels[switch] if switch else advice.switch_of(tuning, reliability),
        confusions=advice.confusions_of(tuning),
    )
