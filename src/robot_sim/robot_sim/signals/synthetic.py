"""The synthetic people, by the names that task files use."""

from collections.abc import Callable

import numpy as np

from bci_core.errors import BciError
from robot_sim.signals.face import SyntheticFace
from robot_sim.signals.face_emg import SyntheticFaceEmg
from robot_sim.signals.performer import Performer

Seed = int | np.random.SeedSequence

_PEOPLE: dict[str, Callable[[Seed], Performer]] = {"face": SyntheticFace, "face_emg": SyntheticFaceEmg}


def synthetic_person(name: str, seed: Seed) -> Performer:
    if name not in _PEOPLE:
        raise BciError(f'there are no synthetic signals "{name}"; choose from {", ".join(_PEOPLE)}')
    return _PEOPLE[name](seed)
