import numpy as np
import pytest
from scipy.linalg import eigh

from bci_decoding.decoders.ssvep.tdca import Tdca, steady_responses

CYCLES, TIME = np.array([0.04, 0.04, 0.04, 0.052]), np.arange(1, 201)


def test_tdca_equals_the_papers_equations_written_out():
    random, labels, delays = np.random.default_rng(0), np.tile(np.arange(4), 6), np.arange(3)
    trials = random.normal(size=(24, 3, 205)) + 0.3 * random.normal(size=(4, 3, 205))[labels]

    def augmented(trial, target):
        delayed = np.vstack([trial[:, 5 - d : 205 - d] for d in delays])
        delayed -= delayed.mean(axis=1, keepdims=True)
        angles = 2 * np.pi * CYCLES[target] * np.outer(TIME, np.arange(1, 6))
        waves = np.hstack([np.sin(angles), np.cos(angles)])
        q = np.linalg.qr(waves - waves.mean(axis=0))[0]
        return np.hstack([delayed, delayed @ q @ q.T])

    known = np.array([augmented(*pair) for pair in zip(trials[:20], labels[:20], strict=True)])
    means = np.array([known[labels[:20] == target].mean(axis=0) for target in range(4)])
    between, within = np.hstack(means - means.mean(axis=0)), np.hstack(known - means[labels[:20]])
    filters = eigh(between @ between.T, within @ within.T)[1].T[-4:]
    expected = [
        [
            np.corrcoef((filters @ augmented(x, t)).ravel(), (filters @ means[t]).ravel())[0, 1]
            for t in range(4)
        ]
        for x in trials[20:]
    ]
    arrays = {"latency": 5, "components": 4, "levelled": False, "pooled": False}
    ours = Tdca(arrays | {"cycles": CYCLES, "delays": delays}).fitted(trials[:20, None], labels[:20] + 1)
    assert ours.similarities(trials[20:, None]) == pytest.approx(np.array(expected), abs=1e-6)


def test_targets_of_one_frequency_share_their_response():
    phases = np.array([0, 0.25, 0.5, 0.25])
    angles = 2 * np.pi * (np.outer(CYCLES, TIME) + phases[:, None])[:, None]
    clean = np.sin(angles + 1) + 0.5 * np.cos(2 * angles)
    clean -= clean.mean(axis=-1, keepdims=True)
    assert steady_responses(clean, CYCLES, phases) == pytest.approx(clean)
    noise = np.random.default_rng(0).normal(size=(4, 50, 200))
    shared, alone = (steady_responses(noise, CYCLES, own) for own in (phases, np.full(4, -1.0)))
    assert shared[:3].var() / alone[:3].var() == pytest.approx(1 / 3, abs=0.06)
    assert shared[3].var() == pytest.approx(alone[3].var())
