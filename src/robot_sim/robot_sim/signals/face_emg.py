"""Synthetic facial EMG: the six movements of Zhu et al. 2021 and a pout, on 6 channels at 1 kHz."""

import numpy as np

from bci_core.messages import SignalInfo
from robot_sim.signals.muscles import Anatomy, SyntheticPerson, reach

# Seen from the front, with the eyes at y = 0.4. The paper puts an electrode on each of the first six.
_MUSCLES = {
    "forehead": (0.0, 0.9),
    "left_eye": (-0.7, 0.4),
    "right_eye": (0.7, 0.4),
    "masseter": (0.8, -0.3),
    "left_mouth": (-0.4, -0.6),
    "right_mouth": (0.4, -0.6),
    "lips": (0.0, -0.65),
}
_MOVEMENTS = {
    "lift_eyebrows": {"forehead": 1.0},
    "left_blink": {"left_eye": 1.0, "right_eye": 0.1},
    "right_blink": {"right_eye": 1.0, "left_eye": 0.1},
    "bite": {"masseter": 1.2},
    "tilt_mouth_left": {"left_mouth": 1.0, "left_eye": 0.15},
    "tilt_mouth_right": {"right_mouth": 1.0, "right_eye": 0.15},
    "pout": {"lips": 1.5, "left_mouth": 0.3, "right_mouth": 0.3},
}


class SyntheticFaceEmg(SyntheticPerson):
    def __init__(self, seed: int | np.random.SeedSequence = 0) -> None:
        places = list(_MUSCLES.values())
        info = SignalInfo(tuple(_MUSCLES)[:6], ("emg",) * 6, 1000.0, "synthetic facial EMG")
        drift = (10.0 * np.eye(6), (0.5, 5.0), 1)
        super().__init__(
            Anatomy(info, tuple(_MUSCLES), _MOVEMENTS, 150 * reach(places[:6], places, 0.25), [drift]), seed
        )
