import sys
from dataclasses import replace

import numpy as np
import pytest

from bci_bringup.checkout import checkout
from bci_core.errors import BciError
from bci_decoding.analyses import connectivity
from bci_decoding.analyses.gopdc import asymmetry, gopdc
from bci_decoding.analyses.mvar import Mvar, aic_order, kalman_mvar
from bci_decoding.analyses.settings import GopdcSettings
from bci_decoding.analyses.study import study_of


@pytest.fixture
def known(monkeypatch):
    monkeypatch.setattr(sys, "path", [str(checkout()), *sys.path])
    from benchmarks import connectivity

    return connectivity


def analyse(recording, **options):
    settings = GopdcSettings(**options)
    return connectivity.analyse(study_of([recording], settings), settings)


def test_it_is_the_product_of_the_parts_of_gpdc():
    random = np.random.default_rng(0)
    model = Mvar(random.normal(0, 0.3, (1, 3, 4, 4)), random.uniform(0.5, 9, (1, 4)))
    a = np.eye(4) - sum(model.coefficients[0, r] * np.exp(-2j * np.pi * 0.11 * (r + 1)) for r in range(3))
    found = gopdc(model, np.array([11.0]), 100)[0, 0]
    for p, q in np.ndindex(4, 4):
        norm = np.sqrt((a[:, q].conj() @ np.diag(1 / model.noise[0]) @ a[:, q]).real)
        gpdc = a[p, q] / np.sqrt(model.noise[0, p]) / norm
        assert found[p, q] == pytest.approx(0 if p == q else abs(gpdc.real * gpdc.imag))


def test_the_last_step_is_that_of_a_kalman_filter_in_covariance_form():
    signal, keep = np.random.default_rng(0).normal(size=(2, 82)), 0.7
    state, covariance = np.zeros((4, 2)), 1e8 * np.eye(4)
    for n in range(2, 82):
        if (n - 2) % 10 == 0:
            covariance = covariance + (1 / keep - 1) * covariance
        past = np.concatenate([signal[:, n - 1], signal[:, n - 2]])
        gain = covariance @ past / (past @ covariance @ past + 1)
        state = state + np.outer(gain, signal[:, n] - past @ state)
        covariance = covariance - np.outer(gain, past @ covariance)
    model, _ = kalman_mvar(signal[None], 2, 8, keep)
    assert np.hstack(list(model.coefficients[-1])) == pytest.approx(state.T, abs=1e-4)


def test_aic_finds_the_order_and_a_channel_s_gain_changes_nothing(known):
    signal = known.system(np.random.default_rng(0).normal(size=(5, 3000)), known.COUPLINGS)
    assert aic_order([signal], 10) == 3
    plain, scaled = (kalman_mvar(s[None], 3, 2, 0.5) for s in (signal, signal * np.c_[[1, 1e3, 1, 0.01, 7]]))
    hertz = np.array([5.0, 20])
    assert gopdc(scaled[0], hertz, 128) == pytest.approx(gopdc(plain[0], hertz, 128), abs=1e-7)
    assert asymmetry(*scaled, hertz, 128) == pytest.approx(asymmetry(*plain, hertz, 128), abs=1e-7)


def test_the_edges_of_a_known_system_are_found_and_mixing_gives_none(known):
    cases = known.cases(seed=100)
    for name in ("coupled", "coupled, mixed noise"):
        assert known.pairs(cases[name])[1] == known.EDGES
    for name in ("mixed, equal spectra", "mixed, unequal spectra"):
        above, edges = known.pairs(cases[name])
        assert above and not edges


def test_false_edges_under_coupling_and_mixing_come_with_a_warning(known, caplog):
    assert known.pairs(known.cases(seed=100)["coupled, mixed"])[1] - known.EDGES
    assert "also gives false edges" in caplog.text


def test_it_follows_a_coupling_that_begins_in_mid_trial(known):
    random = np.random.default_rng(0)
    rest, task = random.normal(size=(2, 2, 512 * 10))
    task[1] += np.roll(task[0], 2) * (np.arange(task.shape[1]) % 512 >= 256)
    values = analyse(known.recording(rest, task), memory_s=0.2, band_hz=["4,12"]).values()
    curve = {row["time_s"]: row["gopdc"] for row in values if row["from"] == "x1"}
    assert max(value for time, value in curve.items() if time < 1.2) < 0.05
    assert min(value for time, value in curve.items() if time > 2.5) > 0.15


def test_without_rest_the_true_pairs_come_first_and_none_is_called_an_edge(known, caplog):
    case = known.cases(seed=101)["coupled"]
    table = analyse(replace(case, events=case.events[1:]), band_hz=["4,50"]).table
    assert {(row["from"], row["to"]) for row in table[:5]} == known.EDGES
    assert {row["edge"] for row in table} == {None}
    assert "no rest" in caplog.text


def test_an_average_reference_is_solvable_and_too_high_an_order_is_refused(known):
    signal = np.random.default_rng(0).normal(size=(4, 2048))
    case = known.recording(*np.split(signal - signal.mean(axis=0), 2, axis=1))
    assert all(0 <= row["gopdc"] <= 0.5 for row in analyse(case).table)
    with pytest.raises(BciError, match="lower --order"):
        analyse(case, order=60, length_s=0.5)
