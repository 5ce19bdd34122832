"""Synthetic scalp signals under the eight expressions of Lu et al. 2022: 30 channels at 1 kHz."""

import numpy as np

from bci_core.messages import SignalInfo
from robot_sim.signals.muscles import Anatomy, SyntheticPerson, reach

# Seen from above, nose towards +y, with the ears at ±1.
_MIDLINE = {"Fz": 0.45, "Cz": 0.0, "Pz": -0.45, "Oz": -0.9}
_PAIRS = {
    ("Fp1", "Fp2"): (0.28, 0.86),
    ("F3", "F4"): (0.37, 0.47),
    ("F7", "F8"): (0.73, 0.53),
    ("FC1", "FC2"): (0.22, 0.22),
    ("FC5", "FC6"): (0.64, 0.25),
    ("C3", "C4"): (0.45, 0.0),
    ("T7", "T8"): (0.9, 0.0),
    ("CP1", "CP2"): (0.22, -0.22),
    ("CP5", "CP6"): (0.64, -0.25),
    ("P3", "P4"): (0.37, -0.47),
    ("P7", "P8"): (0.73, -0.53),
    ("PO3", "PO4"): (0.29, -0.68),
    ("O1", "O2"): (0.28, -0.86),
}
_ELECTRODES = {name: (0.0, y) for name, y in _MIDLINE.items()} | {
    name: (side * x, y) for pair, (x, y) in _PAIRS.items() for name, side in zip(pair, (-1, 1), strict=True)
}
_MUSCLES = {
    "forehead_left": (-0.35, 0.8),
    "forehead_right": (0.35, 0.8),
    "brow": (0.0, 1.05),
    "cheek_left": (-0.85, 0.75),
    "cheek_right": (0.85, 0.75),
    "temple_left": (-1.0, 0.1),
    "temple_right": (1.0, 0.1),
    "lips": (0.0, 1.4),
    "neck_left": (-0.9, -0.6),
    "neck_right": (0.9, -0.6),
}
_EXPRESSIONS = {
    "raise_brow": {"forehead_left": 1.0, "forehead_right": 1.0},
    "furrow_brow": {"brow": 1.2, "forehead_left": 0.2, "forehead_right": 0.2},
    "left_smirk": {"cheek_left": 1.0, "temple_left": 0.3},
    "right_smirk": {"cheek_right": 1.0, "temple_right": 0.3},
    "open_mouth": {"neck_left": 0.8, "neck_right": 0.8, "lips": 0.4},
    "smile": {"cheek_left": 0.8, "cheek_right": 0.8},
    "pout_mouth": {"lips": 1.6, "cheek_left": 0.15, "cheek_right": 0.15},
    "duck_mouth": {"lips": 0.8, "temple_left": 0.7, "temple_right": 0.7},
}


class SyntheticFace(SyntheticPerson):
    def __init__(self, seed: int | np.random.SeedSequence = 0) -> None:
        places = list(_ELECTRODES.values())
        info = SignalInfo(tuple(_ELECTRODES), ("eeg",) * len(places), 1000.0, "synthetic face")
        cortex = (5.0 * reach(places, places, 0.25), (0.5, 8.0), 1)
        alpha = (8.0 * reach(places, [(0.0, -0.8)], 0.6), (9.0, 11.0), 2)
        from_muscles = 60.0 * reach(places, list(_MUSCLES.values()), 0.35)
        super().__init__(Anatomy(info, tuple(_MUSCLES), _EXPRESSIONS, from_muscles, [cortex, alpha]), seed)
