"""NA-MEMD as `fe-bci` runs it, against PySDKit's MEMD of the same channels and noise.

Directions, thresholds and the most sifts are equal. The splines' ends are not, and ours sifts every mode at
least once, so the modes are alike but not the same.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.metadata import version
from unittest.mock import patch

import numpy as np
from pysdkit import MEMD

from bci_decoding.decoders.fe_bci import DIRECTIONS, MOST_SIFTS, RATE
from bci_decoding.features.memd import hammersley_directions, na_memd
from bci_decoding.preprocessing.windows import Floats
from benchmarks._races import Agreement, Heat, Race

_CHANNELS, _NOISE_CHANNELS, _NOISE_LEVEL = 4, 4, 0.2
_RHYTHMS_HZ = (4.5, 10.0, 23.0)
_LEAST_CORRELATION = 0.9


@contextmanager
def race(quick: bool) -> Iterator[Race]:
    samples = round(2.5 * RATE)
    peer = MEMD(n_dir=DIRECTIONS, max_iter=MOST_SIFTS)

    def ours(window: Floats) -> Floats:
        return na_memd(window, _NOISE_CHANNELS, _NOISE_LEVEL, DIRECTIONS, MOST_SIFTS, seed=0)

    def peers(window: Floats) -> Floats:
        deviation = _NOISE_LEVEL * np.sqrt(window.var(axis=1).mean())
        noise = np.random.default_rng(0).normal(0, deviation, (_NOISE_CHANNELS, samples))
        return np.asarray(peer.fit_transform(np.vstack([window, noise])).swapaxes(1, 2)[:, :_CHANNELS])

    heat = Heat([_rhythms(samples, seed) for seed in range(1 if quick else 9)], ours, peers, _compare)
    ours(heat.inputs[0])  # loads the compiled code
    shape = {"channels": _CHANNELS, "noise_channels": _NOISE_CHANNELS, "samples": samples, "rate": RATE}
    window = shape | {"directions": DIRECTIONS, "most_sifts": MOST_SIFTS}
    # It takes a Hammersley set to the sphere in another way, and has no argument for the directions.
    directions = hammersley_directions(DIRECTIONS, _CHANNELS + _NOISE_CHANNELS)
    with patch.object(import_module(MEMD.__module__), "unit_direction", lambda _, row, __: directions[row]):
        yield Race(f"PySDKit {version('pysdkit')}", window, 1, heat)


def _rhythms(samples: int, seed: int) -> Floats:
    random, seconds = np.random.default_rng(seed), np.arange(samples) / RATE
    phases = random.uniform(0, 2 * np.pi, (len(_RHYTHMS_HZ), _CHANNELS, 1))
    waves = random.uniform(5, 15, phases.shape) * np.sin(
        2 * np.pi * np.reshape(_RHYTHMS_HZ, (-1, 1, 1)) * seconds + phases
    )
    return np.asarray(random.normal(waves.sum(axis=0), 2))


def _compare(ours: list[Floats], peers: list[Floats]) -> Agreement:
    """Modes are paired by their number. The last ones, which either side may lack, count as zero."""
    correlations, differences = [], []
    for pair in zip(ours, peers, strict=True):
        count = max(map(len, pair))
        own, other = (np.pad(modes, ((0, count - len(modes)), (0, 0), (0, 0))) for modes in pair)
        correlations.append(np.corrcoef(own.ravel(), other.ravel())[0, 1])
        differences.append(np.abs((own - other).sum(axis=0)).max())
    agreement = {
        "mode_correlation": np.median(correlations),
        "least_mode_correlation": np.min(correlations),
        "sum_difference_uv": np.max(differences),
        "modes": np.mean([len(modes) for modes in ours]),
        "peer_modes": np.mean([len(modes) for modes in peers]),
    }
    agreed = np.min(correlations) >= _LEAST_CORRELATION and np.max(differences) < 1e-9
    return {key: float(value) for key, value in agreement.items()}, bool(agreed)
