"""`sfe`: an energy gate, a CSP-SVM for the switch, sFE-Net and a vote (Lu et al. 2022, steps A to D)."""

import logging
from collections.abc import Callable, Iterator

import numpy as np
from pydantic import Field

from bci_core.errors import BciError
from bci_core.extras import require_extra
from bci_core.labels import spelt_as
from bci_core.settings import Settings
from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import (
    Arrays,
    Candidate,
    Integers,
    Scores,
    WindowClassifier,
    check_range,
    loudness,
)
from bci_decoding.decoders.sfe.inference import whitened_network
from bci_decoding.decoders.sfe.switch import best_switch, fit_switch, switch_margins
from bci_decoding.features.matrices import inverse_root
from bci_decoding.preprocessing.filters import Band, band_filter, existing_band
from bci_decoding.preprocessing.montage import nearest_rows
from bci_decoding.preprocessing.resampling import resampled
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.calibration import Calibration

log = logging.getLogger("bci.training")

_GATE_CHANNELS = ("Fp1", "Fp2", "F7", "F8", "T7", "T8")
_MOST_SAMPLES = 4000  # the longest window at the highest rate
_PAPERS_SWITCH = "raise_brow"


class SfeOptions(Settings):
    window_s: float = Field(default=0.1, ge=0.1, le=2, description="The window in seconds.")
    hop_s: float = Field(default=0.025, ge=0.01, le=0.1, description="Seconds from one window to the next.")
    band_hz: Band = Field(default=(5, 50), description="The band of the SVM and the network.")
    gate_hz: Band = Field(default=(55, 95), description="The band of the energy gate.")
    gate: float = Field(
        default=1.05, gt=0, le=1000, description="The gate's limit, as a share of the gestures' most."
    )
    switch: str | None = Field(default=None, description="The gesture that the SVM must confirm.")
    network_hz: float = Field(default=250, ge=125, le=2000, description="The rate that the network sees.")
    steps: int = Field(default=400, ge=1, le=1_000_000, description="Batches of 128 windows in each fit.")


class SfeClassifier(WindowClassifier):
    """A window's features are the gate's energies, then its samples. `switch` is 0 until one is chosen."""

    kinds_of_rest = True

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        self._gated, self._samples = len(arrays["gate_rows"]), int(arrays["samples"])
        self._network: Callable[[Floats], Floats] | None = None
        if "network" in arrays:
            self._network = whitened_network(arrays["network"], arrays["whitener"], self._samples)

    @property
    def switch(self) -> int | None:
        return int(self.arrays["switch"]) or None

    def check(self, shape: tuple[int, ...]) -> None:
        check_range(self.arrays, "samples", 1, _MOST_SAMPLES)
        margins = switch_margins(self.arrays, np.ones((1, shape[1], 2)))
        if margins.shape != (1,):
            raise ValueError("its switch has the wrong shape")

    def features(self, windows: Floats) -> Floats:
        gated = windows[:, 1].take(self.arrays["gate_rows"], axis=1)
        samples = resampled(windows[:, 0], self._samples)
        return np.concatenate([np.vecdot(gated, gated), samples.reshape(len(windows), -1)], axis=1)

    def activity(self, features: Floats, labels: Integers) -> Floats:
        energies, windows = self._split(features)
        return loudness(np.concatenate([energies, np.vecdot(windows, windows)], axis=1), labels)

    def fitted(self, features: Floats, labels: Integers) -> WindowClassifier:
        from bci_core.networks.fitting import export_network
        from bci_decoding.decoders.sfe.net import fit_sfe_net

        energies, windows = self._split(features)
        kinds, labels = labels, labels.clip(0)
        whitener = _whitener(windows[:: len(windows) // 2000 + 1])
        inputs = whitener @ windows
        learnt = {
            "gate_limits": self.arrays["gate"] * energies[labels > 0].max(axis=0),
            "whitener": whitener,
            "network": export_network(fit_sfe_net(inputs, labels, int(self.arrays["steps"])), [inputs]),
        }
        switch = fit_switch(windows, kinds, self.switch or best_switch(windows, labels))
        return SfeClassifier(self.arrays | learnt | switch)

    def scores(self, features: Floats) -> Scores:
        if self._network is None:
            raise ValueError("it has no network")
        energies, windows = self._split(features)
        logits = self._network(windows)
        rejected = np.logical_or.reduce(energies > self.arrays["gate_limits"], axis=1)
        if self.switch in (likeliest := logits.argmax(axis=1)).tolist():
            switching = likeliest == self.switch
            rejected[switching] |= switch_margins(self.arrays, windows[switching]) <= 0
        return Scores.unmeasured(logits, rejected)

    def _split(self, features: Floats) -> tuple[Floats, Floats]:
        return features[:, : self._gated], features[:, self._gated :].reshape(
            len(features), -1, self._samples
        )


def _whitener(windows: Floats) -> Floats:
    """The first convolution could learn this itself, but only in many more steps."""
    power = np.square(windows, dtype=np.float64).mean(axis=(1, 2)) + 1e-12
    levelled = np.concatenate(list(windows / np.sqrt(power)[:, None, None]), axis=1)
    covariance = levelled @ levelled.T / levelled.shape[1] + 1e-3 * np.eye(len(levelled))
    return inverse_root(covariance * np.median(power)).astype(np.float32)


def _gate_band(band_hz: tuple[float, float], rate: float) -> tuple[float, float]:
    if band_hz[0] > 0.35 * rate:
        band_hz = (0.35 * rate, band_hz[1])
        log.info(f"  the gate: at {rate:g} Hz, its band begins at {band_hz[0]:.3g} Hz")
    return existing_band(band_hz, rate)


def _candidates(calibration: Calibration, options: SfeOptions) -> Iterator[Candidate]:
    rate, gestures = calibration.rate, calibration.labels[1:]
    switch = spelt_as(options.switch or _PAPERS_SWITCH, gestures)
    if options.switch and switch not in gestures:
        raise BciError(
            f'there is no gesture "{options.switch}" to switch with; choose from {", ".join(gestures)}'
        )
    require_extra("torch", "torch", "onnx")
    (window_s,) = calibration.fitting([options.window_s])
    bands = (existing_band(options.band_hz, rate), _gate_band(options.gate_hz, rate))
    filters = tuple(band_filter(band, rate, (4, 4)) for band in bands)
    arrays = {
        "gate_rows": nearest_rows(_GATE_CHANNELS, calibration.recordings[0].info, "the gate"),
        "gate": options.gate,
        "samples": round(window_s * options.network_hz),
        "steps": options.steps,
        "switch": calibration.labels.index(switch) if switch in gestures else 0,
    }
    preprocessor = Preprocessor(filters, round(window_s * rate), max(int(options.hop_s * rate), 1))
    classifier = SfeClassifier({name: np.array(value) for name, value in arrays.items()})
    yield Candidate(f"sFE-Net on {window_s:g} s", preprocessor, classifier)


SFE = Decoder(
    _candidates,
    SfeClassifier,
    SfeOptions,
    least_evidence_s=0.15,
    tolerance=1.0,
    skip_s=0.25,
    validity="vote",
    facial=True,
)
