"""The synthetic people, by the names that task files use."""

from collections.abc import Callable

import numpy as np

from bci_core.errors import BciError
from bci_core.recording import Recording
from robot_sim.signals.arms import SyntheticArms
from robot_sim.signals.face import SyntheticFace
from robot_sim.signals.face_emg import SyntheticFaceEmg
from robot_sim.signals.generator import SignalGenerator, calibrate
from robot_sim.signals.ssvep import SyntheticSsvep

Seed = int | np.random.SeedSequence

_PEOPLE: dict[str, Callable[[Seed], SignalGenerator]] = {
    "face": SyntheticFace,
    "face_emg": SyntheticFaceEmg,
    "ssvep": SyntheticSsvep,
    "arms": SyntheticArms,
}
# Rounds, and the seconds of each cue and rest, where the usual ones are too short.
_SESSIONS = {"ssvep": (5, 5.0, 5.0), "arms": (8, 4.0, 2.0)}


def synthetic_person(name: str, seed: Seed) -> SignalGenerator:
    if name not in _PEOPLE:
        raise BciError(f'there are no synthetic signals "{name}"; choose from {", ".join(_PEOPLE)}')
    return _PEOPLE[name](seed)


def synthetic_calibration(name: str, seed: Seed) -> Recording:
    return calibrate(synthetic_person(name, seed), *_SESSIONS.get(name, ()))
