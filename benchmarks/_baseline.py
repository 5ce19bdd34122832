"""The usual pipeline, pyRiemann's tangent space with logistic regression, trained as our decoders are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from threadpoolctl import threadpool_limits

from bci_core.recording import Recording
from bci_decoding.decoders import find_decoder
from bci_decoding.decoders.base import Candidate, Integers
from bci_decoding.decoders.pipeline import PIPELINE, PipelineOptions
from bci_decoding.decoders.ssvep.targets import frequencies_of
from bci_decoding.model import Model
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.settings import USUAL_TRAINING, TrainingSettings
from bci_decoding.training.adaptation import recentre
from bci_decoding.training.calibration import Calibration, calibration_of, with_trials
from bci_decoding.training.examples import examples_of, performed
from bci_decoding.training.trainer import train_paced

Bands = tuple[tuple[float, float], ...]

_WINDOWS_S = {"face": (0.2, 0.4), "emg": (0.25, 0.4, 0.6), "ssvep": (1.0, 2.0, 3.0)}
_NEW_TO_OLD = 0.4 / 0.6
_GESTURE_BANDS: tuple[Bands, ...] = (((1, 45),), ((10, 250),), ((2, 7), (18, 250)))


def train_baseline(
    training: Sequence[Recording], rival: str, settings: TrainingSettings = USUAL_TRAINING
) -> Model:
    """The peer of our decoder `rival`: face, emg or ssvep. Score it with `evaluate_model`.

    Its band, window, calibration and threshold are chosen out of fold, by the same code and for the same
    budget. Its threshold has the rival's floor.
    """
    calibration = calibration_of(training, settings.unlabelled_rest)
    with threadpool_limits(1):
        model = train_paced(calibration, "pipeline", _candidates(calibration, rival), settings)
    threshold_s = max(model.validity.threshold_s, find_decoder(rival).least_evidence_s)
    return replace(model, validity=model.validity.model_copy(update={"threshold_s": threshold_s}))


def update_baseline(model: Model, rival: str, training: Sequence[Recording], warm_up: Recording) -> Model:
    """Fitted anew with the warm-up's windows, which get the share that our decoders give them.

    It is re-centred first if it then recognises more of the warm-up.
    """
    calibration = calibration_of(training)
    candidate = next(c for c in _candidates(calibration, rival) if c.name == model.report.candidate)
    today = calibration.over([with_trials(warm_up)])

    def windows(of: Calibration, own: Model) -> tuple[Floats, Floats, Integers]:
        examples = examples_of(of, replace(candidate, preprocessor=own.preprocessor))
        learnt = performed(examples, candidate, own.preprocessor.window / own.rate)[0]
        return examples.features[learnt], examples.power[learnt], examples.cued[learnt]

    def recognised(own: Model) -> float:
        features, _, labels = windows(today, own)
        return float(np.mean(PIPELINE.load(own.arrays).scores(features).logits.argmax(axis=1) == labels))

    old, _, cued = windows(calibration, model)
    model = max(model, recentre(model, warm_up), key=recognised)
    new, power, labels = windows(today, model)
    rows = np.resize(np.arange(len(new)), round(len(old) * _NEW_TO_OLD))
    fitted = candidate.classifier.fitted(
        np.concatenate([old, new[rows]]), np.concatenate([cued, labels[rows]])
    )
    return replace(model, arrays=fitted.arrays, electrodes=model.electrodes.widened(power, labels))


def _candidates(calibration: Calibration, rival: str) -> Iterator[Candidate]:
    choices, ways = _GESTURE_BANDS, ["active", "whole"]
    if rival == "ssvep":
        # The extended covariances of Kalunga et al. 2016, without and with the second harmonics.
        hertz = frequencies_of(calibration.labels[1:], "", (2, 60), calibration.rate)
        choices = tuple(tuple((k * f - 1, k * f + 1) for k in own for f in hertz) for own in ([1], [1, 2]))
        ways = ["whole"]
    for window_s, bands, way in product(calibration.fitting(_WINDOWS_S[rival]), choices, ways):
        options = PipelineOptions.parse({"window_s": window_s, "band_hz": bands, "learn_from": way}, rival)
        yield from PIPELINE.candidates(calibration, options)
