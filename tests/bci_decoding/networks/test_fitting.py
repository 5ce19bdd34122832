import numpy as np
import pytest

from bci_core.networks.runner import Network

torch = pytest.importorskip("torch")
fitting = pytest.importorskip("bci_core.networks.fitting")

POINTS = np.random.default_rng(0).normal(size=(400, 2))
LABELS = (POINTS.prod(axis=1) > 0).astype(np.int64)


def fit(seed, steps):
    def build():
        return torch.nn.Sequential(torch.nn.Linear(2, 16), torch.nn.Tanh(), torch.nn.Linear(16, 2))

    schedule = fitting.Schedule(lambda weights: torch.optim.Adam(weights, 0.05), steps, 64, True, seed)
    return fitting.fit_network(build, [POINTS], LABELS, schedule)


def test_the_exported_network_has_learnt_and_answers_as_torch_does():
    module = fit(0, 200)
    logits = Network(fitting.export_network(module, [POINTS]))(POINTS)
    assert (logits.argmax(axis=1) == LABELS).mean() > 0.9
    np.testing.assert_allclose(logits, module(torch.tensor(POINTS).float()).detach().numpy(), atol=1e-4)


def test_the_seed_decides_the_bytes():
    first, again, other = (fitting.export_network(fit(seed, 5), [POINTS]).tobytes() for seed in (0, 0, 1))
    assert first == again != other
