"""The synthetic people, by the names that task files use."""

import numpy as np

from bci_core.errors import BciError
from bci_core.plugins import Plugins
from bci_core.recording import Recording
from robot_sim.signals.generator import SignalGenerator, calibrate

Seed = int | np.random.SeedSequence

SIGNALS = Plugins("bci.signals", "synthetic person")
"""Each makes a SignalGenerator from a seed."""


def synthetic_person(name: str, seed: Seed) -> SignalGenerator:
    if name not in SIGNALS:
        raise BciError(f'there are no synthetic signals "{name}"; choose from {", ".join(SIGNALS)}')
    person: SignalGenerator = SIGNALS.load(name)(seed)
    return person


def synthetic_calibration(name: str, seed: Seed) -> Recording:
    """A person's `session` has the rounds, and the seconds of a cue and a rest, if the usual are too few."""
    person = synthetic_person(name, seed)
    return calibrate(person, *getattr(person, "session", ()))
