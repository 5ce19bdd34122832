"""`trca`: task-related component analysis with a filter bank (Nakanishi et al. 2018; Li 2020, 4.3)."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from pydantic import Field
from scipy.linalg import eigh

from bci_decoding.decoders import Decoder
from bci_decoding.decoders.base import Candidate, Integers
from bci_decoding.decoders.ssvep.bank import band_weights
from bci_decoding.decoders.ssvep.correlation import centred
from bci_decoding.decoders.ssvep.locked import (
    BankOptions,
    LockedClassifier,
    bank_candidates,
    class_means,
    levelled,
    ridged,
)
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.calibration import Calibration


class TrcaOptions(BankOptions):
    ensemble: bool = Field(default=True, description="Use every target's spatial filter for each target.")


def trca_filter(trials: Floats) -> Floats:
    """The weights of channels under which (trials, channels, samples) agree most (Eqs. 4.1 to 4.3)."""
    trials = centred(trials)
    total, within = trials.sum(axis=0), (trials @ trials.swapaxes(1, 2)).sum(axis=0)
    return np.asarray(eigh(total @ total.T - within, ridged(within / len(trials)))[1][:, -1])


class Trca(LockedClassifier):
    """`filters` is (bands, targets, channels) and `templates` (bands, targets, channels, samples).

    Filters W enter the correlation only as W Wᵀ, which is applied to the templates once, in advance.
    """

    def fitted(self, features: Floats, labels: Integers) -> LockedClassifier:
        trials = features[..., int(self.arrays["latency"]) :]
        trials = levelled(trials) if self.arrays["levelled"] else trials
        targets = [trials[labels == label] for label in range(1, labels.max() + 1)]
        filters = [[trca_filter(own[:, band]) for own in targets] for band in range(trials.shape[1])]
        templates = class_means(trials, labels).swapaxes(0, 1)
        return Trca(self.arrays | {"filters": np.array(filters), "templates": templates})

    def similarities(self, windows: Floats) -> Floats:
        trials = centred(windows[..., int(self.arrays["latency"]) :])
        count, bands, _, samples = trials.shape
        matched = self._matched(samples) if samples < self.arrays["templates"].shape[-1] else self._whole
        products = matched @ trials.reshape(count, bands, -1, 1)
        energies = self._forms.reshape(*self._forms.shape[:2], -1) @ (
            trials @ trials.swapaxes(-1, -2)
        ).reshape(count, bands, -1, 1)
        return band_weights(bands) @ (products / np.sqrt(np.abs(energies) + 1e-30))[..., 0]

    @cached_property
    def _forms(self) -> Floats:
        """(bands, targets or 1, channels, channels), for Eq. 4.6 or 4.8."""
        filters = self.arrays["filters"]
        forms = filters[..., :, None] * filters[..., None, :]
        return forms.sum(axis=1, keepdims=True) if self.arrays["ensemble"] else forms

    @cached_property
    def _whole(self) -> Floats:
        return self._matched(self.arrays["templates"].shape[-1])

    def _matched(self, samples: int) -> Floats:
        templates = centred(self.arrays["templates"][..., :samples])
        matched = self._forms @ templates
        energies = np.abs(np.einsum("btcs,btcs->bt", matched, templates))
        return matched.reshape(*energies.shape, -1) / np.sqrt(energies + 1e-30)[..., None]


def _candidates(calibration: Calibration, options: TrcaOptions) -> Iterator[Candidate]:
    variant = ("ensemble" if options.ensemble else "plain", Trca, {"ensemble": np.array(options.ensemble)})
    return bank_candidates(calibration, options, [variant])


TRCA = Decoder(_candidates, Trca, TrcaOptions, needs_rest=False, locked=True)
