"""A `cca` or `fbcca` model from the flicker frequencies alone."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bci_core.errors import BciError
from bci_core.labels import as_trial, spelt_as
from bci_core.messages import REST, SignalInfo
from bci_core.recording import Recording
from bci_core.validity import ValiditySettings
from bci_decoding.decoders import find_decoder
from bci_decoding.decoders.ssvep.targets import pairs_of
from bci_decoding.model import Model
from bci_decoding.preprocessing.electrodes import ANY_LEVEL, Electrodes
from bci_decoding.preprocessing.trials import marks_bad, with_channels
from bci_decoding.settings import USUAL_TRAINING, TrainingSettings
from bci_decoding.training.assembly import model_of
from bci_decoding.training.calibration import Calibration, Run

log = logging.getLogger("bci.training")

_EVIDENCE_S = 0.8
_FLAT_UV2 = 1e-6


def untrained_model(info: SignalInfo, frequencies: dict[str, float], window_s: float = 2.0) -> Model:
    """`cca` for an amplifier's channels and rate, with each label's flicker in Hz."""
    given = ",".join(f"{label}:{hertz:f}" for label, hertz in frequencies.items())
    options = find_decoder("cca").options.parse({"frequencies": given, "window_s": window_s}, "cca")
    return without_training([Recording(info, np.empty((len(info.names), 0), np.float32))], "cca", options)


def has_thresholds(recordings: Sequence[Recording], options: Any, settings: TrainingSettings) -> bool:
    """Whether thresholds are to be learnt, and can be."""
    rest = settings.unlabelled_rest or any(as_trial(e).label == REST for r in recordings for e in r.events)
    if options.trained and not rest:
        log.warning(
            'no trial is labelled "rest", so the model is untrained and its false commands are unknown'
        )
    return bool(options.trained and rest)


def without_training(recordings: Sequence[Recording], decoder: str, options: Any) -> Model:
    """The recordings give the channels, the rate, the hum, and any labels that `frequencies` lacks."""
    info = recordings[0].info
    named = {as_trial(e).label for r in recordings for e in r.events if not marks_bad(e)}
    named |= {spelt_as(label, [REST, *named]) for label in pairs_of(options.frequencies)}
    targets = sorted(named - {REST})
    if not targets:
        raise BciError(
            "no target is known; give each one's flicker with --option frequencies=LABEL:HZ,LABEL:HZ"
        )
    runs = tuple(Run(replace(with_channels(r, info.names, info.rate), events=()), ()) for r in recordings)
    calibration = Calibration(runs, (REST, *targets), info.names, info.rate)
    candidate = next(find_decoder(decoder).candidates(calibration, options))
    channels, labels = len(info.names), len(calibration.labels)
    levels = np.full((labels, channels), ANY_LEVEL)
    rest = np.ones((len(candidate.preprocessor.filters), channels))
    return model_of(
        calibration,
        decoder,
        candidate,
        USUAL_TRAINING,
        (),
        electrodes=Electrodes(rest, np.full(channels, _FLAT_UV2), -levels, levels),
        reliability=dict.fromkeys(targets, 0.5),
        lag_s=options.window_s / 2,
        validity=ValiditySettings(threshold_s=_EVIDENCE_S),
    )
