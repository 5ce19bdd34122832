"""What the self-paced decoders' races share: a calibration, SciPy's filters, and comparing probabilities."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.signal import sosfilt
from scipy.special import softmax

from bci_core.messages import Signal
from bci_decoding.decoders import find_decoder
from bci_decoding.model import Model
from bci_decoding.online.stream import StreamDecoder
from bci_decoding.preprocessing.windows import Floats, Preprocessor
from bci_decoding.training.trainer import train
from benchmarks._races import Agreement, Heat, Race
from robot_sim.signals.generator import calibrate
from robot_sim.signals.synthetic import synthetic_person

# Both sides compute partly in single precision.
_TOLERANCE = 1e-3
_TURN = 50


class SciPyFilters:
    """A model's causal filters through `sosfilt`. It takes each chunk, and gives the latest window."""

    def __init__(self, preprocessor: Preprocessor, first: Signal) -> None:
        self._filters, self._level = preprocessor.filters, first.microvolts[:, :1].astype(np.float64)
        self._states = [np.zeros((len(sections), len(self._level), 2)) for sections in self._filters]
        self._window = np.zeros((len(self._filters), len(self._level), preprocessor.window))

    def __call__(self, signal: Signal) -> Floats:
        centred, kept = signal.microvolts - self._level, self._window[..., signal.samples :]
        self._window = np.empty_like(self._window)
        self._window[..., : kept.shape[-1]] = kept
        for band, sections in enumerate(self._filters):
            self._window[band, :, kept.shape[-1] :], self._states[band] = sosfilt(
                sections, centred, zi=self._states[band]
            )
        return self._window


def trained(decoder: str, person: str, quick: bool, options: Mapping[str, Any]) -> Model:
    generator = synthetic_person(person, 0)
    generator.gestures = generator.gestures[: 2 if quick else None]
    session = calibrate(generator, 3, 1.0, 0.6) if quick else calibrate(generator, 5, 1.5, 1.0)
    return train([session], decoder, options=options, advise=False)


def paced_race(model: Model, person: str, quick: bool, peer: str, logits: Callable[[Floats], Floats]) -> Race:
    """`logits` is the peer, from a window of (bands, channels, samples). Each chunk is a hop long."""
    generator, preprocessor = synthetic_person(person, 1), model.preprocessor
    generator.gestures = model.labels[1:]
    session = calibrate(generator, 1, 0.5, 0.1) if quick else calibrate(generator, 4, 1.5, 0.5)
    # Sample by sample in memory, as they come out of a message.
    chunks = [Signal(s.stamp, s.index, s.microvolts.copy("F")) for s in session.chunks(preprocessor.hop)]
    filling = (preprocessor.window - 1) // preprocessor.hop
    decoder, classifier = StreamDecoder(model, session.info), find_decoder(model.decoder).load(model.arrays)
    filters, beforehand = SciPyFilters(preprocessor, chunks[0]), SciPyFilters(preprocessor, chunks[0])
    windows = [beforehand(chunk) for chunk in chunks[:600]][filling:]
    for chunk in chunks[:filling]:
        decoder.push(chunk)
        filters(chunk)

    def probabilities(logits: Any) -> Floats:
        return np.asarray(softmax(np.divide(logits, model.temperature), axis=-1))

    whole = Heat(
        chunks[filling:],
        decoder.push,
        lambda chunk: probabilities(logits(filters(chunk))),
        lambda ours, peers: _compare([list(intent.probabilities.values()) for (intent,) in ours], peers),
    )
    alone = Heat(
        windows,
        lambda window: classifier.scores(classifier.features(window[None])),
        logits,
        lambda ours, peers: _compare(probabilities([own.logits[0] for own in ours]), probabilities(peers)),
    )
    shape = dict(zip(("bands", "channels", "samples"), windows[0].shape, strict=True))
    window = shape | {"hop": preprocessor.hop, "rate": model.rate, "labels": len(model.labels)}
    return Race(peer, window, _TURN, whole, alone)


def _compare(ours: Any, peers: Any) -> Agreement:
    same = float(np.mean(np.argmax(ours, axis=1) == np.argmax(peers, axis=1)))
    difference = float(np.abs(np.subtract(ours, peers)).max())
    return {"same_label": same, "probability_difference": difference}, same == 1 and difference < _TOLERANCE
