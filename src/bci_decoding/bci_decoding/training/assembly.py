"""The one place where a way of training turns what it found into a model and its report."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from bci_core.validity import ValiditySettings
from bci_decoding.decoders.base import Candidate
from bci_decoding.evaluation.scoring import Outcome, summarise
from bci_decoding.model import Confusion, Model, TrainingReport
from bci_decoding.preprocessing.electrodes import Electrodes
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.settings import TrainingSettings
from bci_decoding.training.advice import best_set
from bci_decoding.training.calibration import Calibration


def model_of(
    calibration: Calibration,
    decoder: str,
    fitted: Candidate,
    settings: TrainingSettings,
    outcomes: Sequence[Outcome],
    *,
    electrodes: Electrodes,
    reliability: dict[str, float],
    lag_s: float,
    validity: ValiditySettings | None = None,
    temperature: float = 1.0,
    limits: Floats | None = None,
    switch: str | None = None,
    confusions: tuple[Confusion, ...] = (),
    figures: Mapping[str, float] | None = None,
    standout: Mapping[str, float] | None = None,
    quiet: Floats | None = None,
) -> Model:
    """`outcomes` are out of fold. Unless a `switch` is given, it is the most reliable gesture."""
    report = TrainingReport(
        candidate=fitted.name,
        synthetic=any(recording.synthetic for recording in calibration.recordings),
        trials=Counter(outcome.label for outcome in outcomes),
        lag_s=lag_s,
        false_per_min_budget=settings.false_per_min,
        scores=summarise(outcomes),
        confusions=confusions,
        best_set=best_set(reliability, confusions, standout) if outcomes else (),
        figures=dict(figures or {}),
        standout=dict(standout or {}),
    )
    return Model(
        decoder=decoder,
        labels=calibration.labels,
        channels=calibration.channels,
        rate=calibration.rate,
        preprocessor=fitted.preprocessor,
        arrays=fitted.classifier.arrays,
        temperature=temperature,
        limits=np.ones((len(calibration.labels), 1)) if limits is None else limits,
        electrodes=electrodes,
        validity=validity or ValiditySettings(),
        reliability=reliability,
        switch=switch or max(reliability, key=reliability.__getitem__),
        report=report,
        quiet=quiet,
    )
