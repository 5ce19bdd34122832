"""`pipeline`: a user's own scikit-learn, pyRiemann or MNE estimator, on causally filtered windows."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
import scipy
from pydantic import Field, field_validator

from bci_core.errors import BciError
from bci_core.settings import Settings
from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import Candidate
from bci_decoding.decoders.pipeline.classifier import PipelineClassifier
from bci_decoding.decoders.pipeline.storage import pack
from bci_decoding.preprocessing.filters import Band, band_filter, existing_band, mains_notches
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration

_WIDE_HZ, _RHYTHMS_HZ = ((2.0, 250.0),), ((8.0, 30.0),)
_WINDOWS_S = (0.25, 0.5, 1.0, 2.0)
_LONG_S = 1.0


class PipelineOptions(Settings):
    estimator: Any = Field(
        default=None, description="From Python; else pyRiemann's tangent space with logistic regression."
    )
    band_hz: tuple[Band, ...] = Field(
        default=(),
        max_length=16,
        description="LOW,HIGH, instead of choosing. Several are stacked as channels.",
    )
    window_s: float | None = Field(
        default=None, ge=0.1, le=8, description="The window in seconds, instead of choosing one."
    )
    learn_from: Literal["active", "whole"] | None = Field(
        default=None,
        description="Windows that are louder than rest, or all within a trial; else active below 1 s.",
    )
    examples: int = Field(default=1000, ge=10, description="The most windows of each label to fit on.")

    @field_validator("band_hz", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        if isinstance(given, str):
            return given.split(";")
        return [given] if isinstance(given, list | tuple) and given and np.isscalar(given[0]) else given

    @field_validator("estimator")
    @classmethod
    def _storable(cls, estimator: Any) -> Any:
        from sklearn.base import clone

        if estimator is not None:
            answers = any(
                hasattr(estimator, way) for way in ("predict_proba", "decision_function", "predict")
            )
            if isinstance(estimator, type) or not (answers and hasattr(estimator, "get_params")):
                raise ValueError("must be a scikit-learn classifier, or a pipeline that ends in one")
            # Of a search, only the best estimator is stored.
            pack(
                clone(
                    estimator.estimator
                    if hasattr(estimator, "refit") and hasattr(estimator, "estimator")
                    else estimator
                )
            )
        return estimator


def tangent_space_pipeline() -> Any:
    """The usual one of pyRiemann and MOABB."""
    from pyriemann.estimation import Covariances
    from pyriemann.tangentspace import TangentSpace
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline

    return make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression(max_iter=2000))


def _filter(band_hz: tuple[float, float], rate: float) -> Floats:
    if existing_band(band_hz, rate) != band_hz:
        return band_filter(band_hz, rate)
    band = scipy.signal.butter(4, band_hz, "bandpass", fs=rate, output="sos")
    return np.concatenate([band, *mains_notches(band_hz[1], rate)])


def _candidates(calibration: Calibration, options: PipelineOptions) -> Iterator[Candidate]:
    """Short windows are tried on muscle activity, and long ones on the mu and beta rhythms."""
    rate = calibration.rate
    estimator = tangent_space_pipeline() if options.estimator is None else options.estimator
    name = ", ".join(type(step).__name__ for _, step in getattr(estimator, "steps", [("", estimator)]))
    if rate < 20:
        raise BciError(f"a pipeline needs at least 20 samples a second, and the recording has {rate:g}")
    for window_s in calibration.fitting([options.window_s] if options.window_s else _WINDOWS_S):
        long = window_s >= _LONG_S
        usual = [_WIDE_HZ, _RHYTHMS_HZ] if options.window_s else [_RHYTHMS_HZ if long else _WIDE_HZ]
        whole = options.learn_from == "whole" if options.learn_from else long
        for bands in [options.band_hz] if options.band_hz else usual:
            filters = tuple(_filter(band, rate) for band in bands)
            preprocessor = Preprocessor(filters, round(window_s * rate), int((0.1 if long else 0.05) * rate))
            shape = (len(filters), len(calibration.channels), preprocessor.window)
            arrays = {"shape": np.array(shape), "examples": np.array(options.examples)}
            told = " and ".join("{:g}–{:g}".format(*existing_band(band, rate)) for band in bands)
            yield Candidate(
                f"{window_s:g} s of {told} Hz, {'whole' if whole else 'active'} windows; {name}",
                preprocessor,
                PipelineClassifier(arrays, estimator, whole),
            )


PIPELINE = Decoder(_candidates, PipelineClassifier, PipelineOptions, least_evidence_s=0.19, skip_s=1.0)
