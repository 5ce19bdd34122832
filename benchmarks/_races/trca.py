"""Ensemble `trca` on a speller of 40 targets against meegkit's, given our spatial filters and templates."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from unittest.mock import patch

import numpy as np
from meegkit import trca

from bci_core.messages import Event, Intent, Signal, SignalInfo
from bci_core.recording import Recording
from bci_decoding.decoders.ssvep.correlation import centred
from bci_decoding.decoders.ssvep.trca import Trca
from bci_decoding.online.locked import LockedDecoder
from bci_decoding.preprocessing.windows import Floats
from bci_decoding.training.trainer import train
from benchmarks._races import Agreement, Heat, Race
from benchmarks._races.paced import SciPyFilters

_INFO = SignalInfo(("Pz", "PO5", "PO3", "POz", "PO4", "PO6", "O1", "Oz", "O2"), ("eeg",) * 9, 250.0)
_LATENCY, _TRIAL = 35, 285
# Enough for some wrong answers, which the two sides must then share.
_NOISE = 12.0


@contextmanager
def race(quick: bool) -> Iterator[Race]:
    targets = 4 if quick else 40
    model = train([_speller(targets, 5, 0)], "trca", options={"bands": 5, "levelled": False}, advise=False)
    session, bands = _speller(targets, 2, 1), len(model.preprocessor.filters)
    chunks = [Signal(s.stamp, s.index, s.microvolts.copy("F")) for s in session.chunks(_TRIAL)]
    decoder, classifier = LockedDecoder(model, _INFO), Trca(model.arrays)
    filters, beforehand = (
        SciPyFilters(model.preprocessor, chunks[0]),
        SciPyFilters(model.preprocessor, chunks[0]),
    )
    peer = trca.TRCA(_INFO.rate, [(band, None) for band in range(bands)], ensemble=True)
    peer.coef_, peer.classes = model.arrays["filters"], np.arange(targets)
    peer.trains = centred(model.arrays["templates"]).transpose(1, 0, 3, 2).copy()
    subbands: list[Floats] = []

    def predict(window: Floats) -> int:
        subbands[:] = centred(window[..., _LATENCY:]).swapaxes(1, 2)
        return int(peer.predict(subbands[0][..., None])[0])

    def decide(trial: tuple[Event, Signal]) -> list[Intent]:
        return decoder.cue(trial[0]) + decoder.push(trial[1])

    def compare(ours: list[int], peers: list[int]) -> Agreement:
        truth = [model.labels.index(event.label) - 1 for event in session.events]
        agreement = {"same_label": np.mean(np.equal(ours, peers)), "right": np.mean(np.equal(ours, truth))}
        return {key: float(share) for key, share in agreement.items()}, ours == peers

    def chosen(answers: list[list[Intent]]) -> list[int]:
        return [model.labels.index(i.label) - 1 for intents in answers for i in intents if i.probabilities]

    whole = Heat(
        list(zip(session.events, chunks, strict=True)),
        decide,
        lambda trial: predict(filters(trial[1])),
        lambda ours, peers: compare(chosen(ours), peers),
    )
    windows = [beforehand(chunk) for chunk in chunks]
    alone = Heat(
        windows, lambda window: int(classifier.scores(window[None]).logits.argmax()) - 1, predict, compare
    )
    shape = {"bands": bands, "channels": len(_INFO.names), "samples": _TRIAL - _LATENCY}
    # Its own filters look ahead, and are designed anew for each trial. It gets the causal ones instead.
    with patch.object(trca, "bandpass", lambda *_, **edges: subbands[edges["Wp"]]):
        window = shape | {"rate": _INFO.rate, "labels": targets}
        yield Race(f"meegkit {version('meegkit')}", window, 10, whole, alone)


def _speller(targets: int, rounds: int, seed: int) -> Recording:
    """Trials end to end, at the frequencies and phases of the Tsinghua Benchmark."""
    random, seconds = np.random.default_rng(seed), np.arange(_TRIAL) / _INFO.rate
    trials, events = [], []
    for number, target in enumerate(np.concatenate([random.permutation(targets) for _ in range(rounds)])):
        hertz, degrees = 8 + 0.2 * target, 90 * (target % 4)
        phase = 2 * np.pi * hertz * seconds + np.radians(degrees)
        response = sum(np.sin(harmonic * phase) / harmonic for harmonic in (1, 2, 3))
        trials.append(np.outer(np.linspace(1, 3, len(_INFO.names)), response))
        events.append(Event(number * _TRIAL / _INFO.rate, _TRIAL / _INFO.rate, f"{hertz:g}Hz/{degrees}"))
    microvolts = random.normal(np.hstack(trials), _NOISE).astype(np.float32)
    return Recording(_INFO, microvolts, tuple(events), name="synthetic speller", synthetic=True)
