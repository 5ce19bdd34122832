"""From labelled recordings to a model."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bci_acquisition.recording import Recording
from bci_decoding.decoders import find_decoder
from bci_decoding.model import Model
from bci_decoding.scoring import summarise
from bci_decoding.training.validation import validate
from bci_decoding.trials import calibration_of
from bci_intent_fsm.validity import ValiditySettings

log = logging.getLogger("bci.training")


def train(recordings: Sequence[Recording], decoder: str, options: Mapping[str, Any] | None = None) -> Model:
    """Fit `decoder` on the recordings' trials; `rest` is the idle label."""
    kind = find_decoder(decoder)
    calibration = calibration_of(recordings)
    candidate = next(kind.candidates(calibration, kind.options.parse(options or {}, decoder)))
    log.info("cross-validating %s", candidate.name)
    found = validate(calibration, candidate)
    validity = ValiditySettings(threshold_s=kind.least_evidence_s)
    outcomes = found.outcomes(validity)
    log.info("%s", summarise(outcomes))
    reliability = {
        label: float(np.mean([o.label == o.command for o in outcomes if label in (o.label, o.command)]))
        for label in calibration.labels[1:]
    }
    method = candidate.method.fitted(found.examples.features[found.learnt], found.examples.cued[found.learnt])
    return Model(
        decoder,
        calibration.labels,
        calibration.channels,
        calibration.rate,
        candidate.frontend,
        method.arrays,
        found.temperature,
        found.limits,
        validity,
        reliability,
        max(reliability, key=reliability.__getitem__),
    )
