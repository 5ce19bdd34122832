"""A synthetic fright, on top of any generator's signal.

It is what Li 2020 describes: frontal power from 16 to 45 Hz that peaks in the third second. Its size is our
invention, so it says nothing of how well a real fright can be told.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bci_core.channels import canonical
from bci_core.messages import FEAR, REST
from bci_core.recording import Recording
from robot_sim.signals.generator import SignalGenerator, perform
from robot_sim.signals.muscles import Noise

_SHARES = {r"(fp|af)\w": 1.0, r"f[\dz]": 0.8, r"t[78]": 0.4}
_PAPERS = ("Fp1", "Fp2", "F3", "F4", "T7", "T8")
_PEAK_UV, _CALM_UV = 5.0, 8.0
_REACTION_S, _PEAK_S, _LASTS_S = 0.3, 2.5, 9.0


def _share(channel: str) -> float:
    return sum(share for place, share in _SHARES.items() if re.fullmatch(place, canonical(channel)))


class Frightened:
    """The generator, which can also take fright. One with no frontal electrodes gets the paper's six."""

    def __init__(self, generator: SignalGenerator, seed: int) -> None:
        self._generator, own = generator, generator.info
        self._added = () if any(map(_share, own.names)) else _PAPERS
        names, kinds = own.names + self._added, own.kinds + ("eeg",) * len(self._added)
        self.info = info = replace(own, names=names, kinds=kinds)
        shares = [_share(name) for name in names]
        self._uv = _PEAK_UV * np.array(shares)[:, None]
        self._random, noise, calm = np.random.default_rng([seed, 2020]).spawn(3)
        self._calm = Noise(len(self._added), (1, 20), 1, info.rate, calm)
        self._noise = Noise(len(shares), (16, 45), 2, info.rate, noise)
        self._since_s, self._strength = _LASTS_S, 1.0

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def frighten(self) -> None:
        """From the next sample on, unless the last fright still lasts."""
        if self._since_s >= _LASTS_S:
            self._since_s, self._strength = 0.0, self._random.lognormal(0, 0.2)

    def read(self, samples: int) -> NDArray[np.float32]:
        microvolts = self._generator.read(samples)
        if self._added:
            microvolts = np.vstack([microvolts, _CALM_UV * self._calm.read(samples)], dtype=np.float32)
        if self._since_s >= _LASTS_S:
            return microvolts
        seconds = self._since_s + np.arange(1, samples + 1) / self._generator.info.rate
        self._since_s = seconds[-1] + 1e-9
        rise = np.maximum(seconds - _REACTION_S, 0) / _PEAK_S
        envelope = self._strength * rise * np.exp(1 - rise) * (seconds <= _LASTS_S)
        return (microvolts + self._uv * envelope * self._noise.read(samples)).astype(np.float32)


def fright_session(
    generator: SignalGenerator, seed: int, frights: int = 4, calm_s: float = 50.0
) -> Recording:
    """The paper's four runs, one after the other: calm, and then 9 s of fright."""
    person, cues = Frightened(generator, seed), [(REST, calm_s), (FEAR, _LASTS_S)] * frights
    return perform(
        person, cues, lambda label: person.frighten() if label == FEAR else None, "synthetic frights"
    )
