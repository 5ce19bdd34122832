"""`face` and `emg`, and their method `tangent`: band covariances (Barachant et al. 2012) in a mixture."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial
from typing import Literal

import numpy as np
from pydantic import Field

from bci_core.errors import BciError
from bci_core.settings import Settings
from bci_decoding.classifiers.mixture import Mixture, fit_mixture, moved_mixture
from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import Arrays, Candidate, Integers, Scores, WindowClassifier, check_range
from bci_decoding.decoders.gesture_net.candidates import (
    HELD_ON_RING,
    HOP_S,
    MUSCLE_HZ,
    QUICK,
    SLOW_HZ,
    network_candidates,
)
from bci_decoding.decoders.gesture_net.classifier import GestureNetwork
from bci_decoding.features.matrices import typical_covariance
from bci_decoding.features.tangent import TangentSpace
from bci_decoding.preprocessing.filters import band_filter
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration

_STEPS = 4
# Added to whitened covariances: a short window of a slow band has few independent samples.
_SLOW_FLOOR, _MUSCLE_FLOOR = 0.03, 0.01
_MOST_SOURCES = 16
# Of each gesture. With fewer, a choice among candidates would be by chance.
_TRIALS_TO_CHOOSE = 8


class GestureOptions(Settings):
    window_s: float | None = Field(
        default=None, ge=0.1, le=4, description="The window in seconds, instead of choosing one."
    )
    method: Literal["network", "tangent"] | None = Field(
        default=None, description="Use this method alone, instead of letting training combine or choose."
    )
    gestures: Literal["brief", "held"] | None = Field(
        default=None, description="Whether gestures are single events or last, instead of finding out."
    )
    ring: bool | None = Field(
        default=None, description="Whether the channels lie in a ring, in order, instead of finding out."
    )


class GestureClassifier(WindowClassifier):
    """`unmixing` (bands, sources, channels) whitens each band. With `steps`, band 0 is the slow one."""

    def check(self, shape: tuple[int, ...]) -> None:
        check_range(self.arrays, "steps", 0, shape[-1])

    def features(self, windows: Floats) -> Floats:
        return self._tangent_space.features(windows)

    def activity(self, features: Floats, labels: Integers) -> Floats:
        return np.linalg.norm(features - np.median(features[labels == 0], axis=0), axis=1)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        return GestureClassifier(self.arrays | fit_mixture(features, labels))

    def updated(self, features: Floats, labels: Integers) -> WindowClassifier:
        return GestureClassifier(moved_mixture(self.arrays, features, labels))

    def scores(self, features: Floats) -> Scores:
        return self._mixture.scores(features)

    @cached_property
    def _tangent_space(self) -> TangentSpace:
        return TangentSpace(self.arrays["unmixing"], self.arrays["floors"], int(self.arrays["steps"]))

    @cached_property
    def _mixture(self) -> Mixture:
        return Mixture(self.arrays)


def _unmixing(calibration: Calibration, preprocessor: Preprocessor) -> Floats:
    """Whitens by the typical covariance, keeping the strongest directions if there are very many."""
    shape, power = typical_covariance(calibration.sample(preprocessor))
    values, vectors = np.linalg.eigh(shape * power)
    # Duplicate and average-referenced channels leave directions with no signal at all.
    values = np.maximum(
        values, 1e-4 * np.median(values, axis=1, keepdims=True) + 1e-9 * values[:, -1:] + 1e-12
    )
    return (vectors / np.sqrt(values)[:, None, :]).swapaxes(1, 2)[:, -_MOST_SOURCES:]


def _candidates(
    decoder: Literal["face", "emg"], calibration: Calibration, options: GestureOptions
) -> Iterator[Candidate]:
    rate = calibration.rate
    if rate < 100:
        raise BciError(f"gestures need at least 100 samples a second, and the recording has {rate:g}")
    if options.method == "tangent":
        yield from _tangent_candidates(decoder, calibration, options)
        return
    network = network_candidates(
        calibration, decoder == "face", options.window_s, options.gestures, options.ring
    )
    first = next(network)
    # The tangent space keeps finer differences than the network, but needs every electrode just as it was.
    quick = decoder == "face" and first.strictness is QUICK
    if options.method is None and (quick or (decoder == "emg" and first.strictness is HELD_ON_RING)):
        first = replace(first, same_day=_tangent(calibration, first.preprocessor, slow=quick))
    yield first
    if calibration.fewest_trials >= _TRIALS_TO_CHOOSE:
        yield from network
        # Signals too faint to bear the network's variations can still serve on the day of calibration.
        if options.method is None and options.gestures is None:
            tangent = list(_tangent_candidates(decoder, calibration, options))[-1]
            yield replace(tangent, name=f"tangent space, {tangent.name}", fallback=True)


def _tangent_candidates(
    decoder: Literal["face", "emg"], calibration: Calibration, options: GestureOptions
) -> Iterator[Candidate]:
    rate = calibration.rate
    choices = _FACE if decoder == "face" else _EMG
    muscle = [band_filter(band, rate) for band in MUSCLE_HZ if band[0] < 0.3 * rate]
    windows_s = calibration.fitting([options.window_s or window_s for window_s, _ in choices])
    for window_s, slow in dict.fromkeys(zip(windows_s, (slow for _, slow in choices), strict=False)):
        filters = ([band_filter(SLOW_HZ, rate, (1, 3))] if slow else []) + muscle
        preprocessor = Preprocessor(tuple(filters), round(window_s * rate), round(HOP_S * rate))
        name = f"{window_s:g} s of {'slow and muscle' if slow else 'muscle'} bands"
        yield Candidate(name, preprocessor, _tangent(calibration, preprocessor, slow))


def _tangent(calibration: Calibration, preprocessor: Preprocessor, slow: bool) -> GestureClassifier:
    floors = [_SLOW_FLOOR] * slow + [_MUSCLE_FLOOR] * (len(preprocessor.filters) - slow)
    unmixing = _unmixing(calibration, preprocessor)
    return GestureClassifier(
        {"unmixing": unmixing, "floors": np.array(floors), "steps": np.array(_STEPS * slow)}
    )


def _load(arrays: Arrays) -> WindowClassifier:
    return (GestureNetwork if "layout" in arrays else GestureClassifier)(arrays)


_FACE = ((0.2, True), (0.2, False), (0.4, True))
_EMG = ((0.25, False), (0.25, True), (0.4, True), (0.6, True))
FACE = Decoder(
    partial(_candidates, "face"),
    _load,
    GestureOptions,
    least_evidence_s=0.16,
    tolerance=1.06,
    doubt_rate=1.0,  # a brief gesture has little time to outlast a doubt
    skip_s=0.25,
    facial=True,
)
EMG = Decoder(
    partial(_candidates, "emg"),
    _load,
    GestureOptions,
    least_evidence_s=0.19,
    tolerance=1.1,
    skip_s=1.0,
    facial=True,
)
