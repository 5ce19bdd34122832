"""gOPDC on synthetic signals: the edges of a known system, false ones under mixing, and the time it takes."""

import time
from typing import Any

import numpy as np
from scipy.signal import lfilter

from bci_core.messages import REST, Event, SignalInfo
from bci_core.recording import Recording
from bci_decoding.analyses import connectivity
from bci_decoding.analyses.settings import GopdcSettings
from bci_decoding.analyses.study import study_of
from bci_decoding.preprocessing.windows import Floats

RATE = 128.0
# Baccalá and Sameshima 2001, example 3, as (to, from, lag): weight.
_OWN = {(0, 0, 1): 0.95 * 2**0.5, (0, 0, 2): -0.9025, (3, 3, 1): 0.25 * 2**0.5, (4, 4, 1): 0.25 * 2**0.5}
COUPLINGS = {
    (1, 0, 2): 0.5,
    (2, 0, 3): -0.4,
    (3, 0, 2): -0.5,
    (3, 4, 1): 0.25 * 2**0.5,
    (4, 3, 1): -0.25 * 2**0.5,
}
EDGES = {(f"x{source + 1}", f"x{target + 1}") for target, source, _ in COUPLINGS}
_SEEDS = 10
_HIGH_ORDER = 13
# For each of the trials, 20 draws of rest and 8 of mixing, forwards and backwards.
_FITS = 2 * 29


def system(noise: Floats, couplings: dict[tuple[int, int, int], float]) -> Floats:
    weights, signal = np.zeros((5, 5, 3)), noise.copy()
    for (target, source, lag), weight in (_OWN | couplings).items():
        weights[target, source, -lag] = weight
    for n in range(3, signal.shape[1]):
        signal[:, n] += (weights * signal[:, n - 3 : n]).sum(axis=(1, 2))
    return signal


def rhythms(noise: Floats, random: np.random.Generator, rate: float = RATE) -> Floats:
    """Independent sources, each with a peak of its own."""
    angles = 2 * np.pi * random.uniform(5, 45, len(noise)) / rate
    return np.array(
        [lfilter([1], [1, -1.8 * np.cos(a), 0.81], row) for a, row in zip(angles, noise, strict=True)]
    )


def recording(rest: Floats, task: Floats, rate: float = RATE) -> Recording:
    """Rest, a seam, and the task in trials of 4 s."""
    info = SignalInfo(tuple(f"x{row + 1}" for row in range(len(task))), ("eeg",) * len(task), rate)
    rest_s = rest.shape[1] / rate
    trials = (Event(rest_s + 4 * number, 4, "task") for number in range(int(task.shape[1] / rate / 4)))
    microvolts = np.hstack([rest, task]).astype(np.float32)
    return Recording(info, microvolts, (Event(0, rest_s, REST), *trials), (rest.shape[1],), synthetic=True)


def cases(seed: int) -> dict[str, Recording]:
    """Ten trials and 120 s of rest each."""
    random = np.random.default_rng(seed)
    rest, task = (random.normal(size=(5, round(seconds * RATE))) for seconds in (120, 40))
    mixing = np.eye(5) + random.uniform(0, 0.6, (5, 5))
    uncoupled, coupled = system(rest, {}), system(task, COUPLINGS)
    return {
        "coupled": recording(uncoupled, coupled),
        "coupled, mixed noise": recording(system(mixing @ rest, {}), system(mixing @ task, COUPLINGS)),
        "coupled, mixed": recording(mixing @ uncoupled, mixing @ coupled),
        "mixed, equal spectra": recording(rest, mixing @ lfilter([1], [1, -0.8], task)),
        "mixed, unequal spectra": recording(mixing @ rhythms(rest, random), mixing @ rhythms(task, random)),
    }


def pairs(case: Recording) -> tuple[set[tuple[str, str]], set[tuple[str, str]]]:
    """Those above rest's gOPDC in any band, and those that are edges."""
    table = connectivity.analyse(study_of([case], GopdcSettings()), GopdcSettings()).table
    above = {(row["from"], row["to"]) for row in table if row["gopdc"] > row["threshold"]}
    return above, {(row["from"], row["to"]) for row in table if row["edge"]}


def _speed() -> dict[str, float]:
    """30 channels for 4 s at 1 kHz, with 60 s of rest. The peer is NumPy's least squares at each step."""
    random = np.random.default_rng(0)
    mixing = np.eye(30) + random.uniform(0, 0.3, (30, 30))
    signal = mixing @ rhythms(random.normal(size=(30, 64_000)), random, 1000)
    study = study_of([recording(signal[:, :60_000], signal[:, 60_000:], 1000)], GopdcSettings())
    first = time.process_time()
    chosen = connectivity.analyse(study, GopdcSettings()).facts["order"]
    began = time.process_time()
    connectivity.analyse(study, GopdcSettings(order=_HIGH_ORDER))
    middle = time.process_time()
    lagged = np.vstack([signal[:, lag : lag + 2048] for lag in range(_HIGH_ORDER + 1)]).T
    for step in np.linspace(0, 2048, 16):
        weighted = lagged * np.exp(-np.abs(np.arange(2048) - step) / 512)[:, None]
        np.linalg.lstsq(weighted[:, :-30], weighted[:, -30:])
    times = {"high_order_seconds": middle - began, "peer_seconds": _FITS * (time.process_time() - middle)}
    return {"seconds": began - first, "order": chosen} | times


def run() -> dict[str, Any]:
    counts: dict[str, list[tuple[int, int, int, int]]] = {}
    for seed in range(_SEEDS):
        for name, case in cases(seed).items():
            true, (above, edges) = EDGES if name.startswith("coupled") else set(), pairs(case)
            counts.setdefault(name, []).append(
                (len(true), len(edges & true), len(edges - true), len(above - true))
            )
    keys = ("true", "found", "false", "false_by_gopdc_alone")
    totals = {
        name: dict(zip(keys, np.sum(own, axis=0).tolist(), strict=True)) for name, own in counts.items()
    }
    return {"signals": "synthetic", "pairs": 20 * _SEEDS, "cases": totals} | _speed()


def show(result: dict[str, Any]) -> None:
    print(f"Of {result['pairs']} pairs of synthetic signals:")
    for name, own in result["cases"].items():
        print(
            f"  {name:24}found {own['found']} of {own['true']} edges; {own['false']} false, "
            f"{own['false_by_gopdc_alone']} by gOPDC alone"
        )
    print(
        f"30 channels x 4 s at order {result['order']}, with the limits: {result['seconds']:.1f} s\n"
        f"  at order {_HIGH_ORDER}: {result['high_order_seconds']:.1f} s; "
        f"by least squares, scaled from one fit: {result['peer_seconds']:.0f} s"
    )
