"""A small frightened person, and the fear monitor as a task sets it up."""

import numpy as np

from bci_core.messages import REST, SignalInfo
from bci_decoding.online.monitor import FearMonitor
from bci_decoding.settings import FearMonitorSettings
from robot_sim.signals.fright import fright_session


class Calm:
    """White noise on the paper's six channels and one more, at its 256 Hz."""

    info = SignalInfo(("Fp1", "Fp2", "F3", "F4", "T3", "T4", "O1"), ("eeg",) * 7, 256.0)
    gestures, label, brief = (), REST, False

    def __init__(self, seed):
        self._random = np.random.default_rng(seed)

    def read(self, samples):
        return self._random.normal(100, 5, (samples, 7)).T.astype(np.float32)


def frights(seed, count=4, calm_s=50):
    return fright_session(Calm(seed), seed, count, calm_s)


def monitor_of(model, gestures=(), **changes):
    return FearMonitor(FearMonitorSettings(model="fear.bci", gestures=tuple(gestures), **changes), model)
