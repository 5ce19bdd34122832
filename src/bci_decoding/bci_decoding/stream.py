"""Signal in, intents out: the path that `decode`, `evaluate` and the live node share."""

from collections.abc import Iterator

import numpy as np

from bci_acquisition.channels import match
from bci_acquisition.recording import Recording
from bci_core.errors import BciError
from bci_core.messages import REST, Intent, Signal, SignalInfo
from bci_decoding.decoders import find_decoder
from bci_decoding.model import Model
from bci_decoding.trials import same_rate
from bci_decoding.windows import Floats, Windower
from bci_intent_fsm.validity import validity_check

FILLING = "filling the window"
NOT_NUMBERS = "samples are not numbers"
UNFAMILIAR = "signal unlike calibration"


class StreamDecoder:
    """Gives an intent every hop, the same however the samples are divided into chunks.

    An intent without probabilities stands for a window that is not whole, and says why.
    """

    def __init__(self, model: Model, info: SignalInfo, where: str = "") -> None:
        where = where or (f'stream "{info.device}"' if info.device else "the signal")
        rows = match(model.channels, info.names, where)
        if not same_rate(model.rate, info.rate):
            raise BciError(
                f"model was trained at {model.rate:g} Hz; {where} has {info.rate:g} Hz; "
                "set the amplifier to the model's rate, or train at this one"
            )
        self._model = model
        self._info = info
        self._method = find_decoder(model.decoder).load(model.arrays)
        self._windower = Windower(model.frontend, rows)
        self._hop_s = model.frontend.hop / model.rate
        self._check = validity_check(model.validity, self._hop_s)

    def push(self, signal: Signal) -> list[Intent]:
        if len(signal.microvolts) != len(self._info.names):
            raise BciError(
                f"signal has {len(signal.microvolts)} channels, but {len(self._info.names)} are named"
            )

        def stamp(end: int) -> float:
            return signal.stamp + (end - signal.index) / self._info.rate

        intents = []
        for windows in self._windower.push(signal):
            if windows.restarted:
                self._check = validity_check(self._model.validity, self._hop_s)
            broken = tuple(self._model.channels[row] for row in windows.broken)
            reason = NOT_NUMBERS if broken else FILLING
            for end in windows.unfilled:
                intents.append(Intent(stamp(end), REST, reason=reason, suspect_channels=broken, index=end))
            # One at a time and in one layout, because the rounding of a matrix product depends on both.
            for end, window in zip(windows.ends, windows.filtered, strict=True):
                intents.append(self._decide(np.ascontiguousarray(window), stamp(end), end))
        return intents

    def _decide(self, window: Floats, stamp: float, end: int) -> Intent:
        model = self._model
        scores = self._method.scores(self._method.features(window[None]))
        best = int(scores.logits[0].argmax())
        odds = np.exp((scores.logits[0] - scores.logits[0, best]) / model.temperature)
        probabilities = dict(zip(model.labels, (odds / odds.sum()).tolist(), strict=True))
        label = model.labels[best]
        reason = "" if (scores.strangeness[0] <= model.limits[best]).all() else UNFAMILIAR
        evidence = self._check.update(label, probabilities[label], not reason)
        return Intent(
            stamp, label, probabilities[label], evidence >= 1, evidence, probabilities, reason, (), end
        )


def decode(model: Model, recording: Recording) -> Iterator[Intent]:
    """The intent of every whole window of a recording. Its events are not read."""
    decoder = StreamDecoder(model, recording.info, recording.name)
    signals = recording.chunks(100 * model.frontend.hop)
    return (intent for signal in signals for intent in decoder.push(signal) if intent.probabilities)
