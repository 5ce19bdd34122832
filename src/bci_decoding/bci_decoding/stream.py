"""Signal in, intents out: the path that `decode`, `evaluate` and the live node share."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from bci_acquisition.channels import match
from bci_acquisition.recording import Recording
from bci_core.errors import BciError
from bci_core.messages import REST, Intent, Signal, SignalInfo
from bci_decoding.decoders import find_decoder
from bci_decoding.electrodes import band_power
from bci_decoding.method import Scores
from bci_decoding.model import Model
from bci_decoding.scoring import Track
from bci_decoding.trials import same_rate
from bci_decoding.windows import Floats, Windower
from bci_intent_fsm.validity import validity_check

FILLING = "filling the window"
NOT_NUMBERS = "samples are not numbers"
FLAT = "flat channel"
LOOSE = "channel unlike calibration"
UNFAMILIAR = "signal unlike calibration"


class Verdict(NamedTuple):
    """An intent before the validity check. `restart` marks the first whole window after a gap."""

    intent: Intent
    strangeness: float = math.inf
    restart: bool = False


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
        self._restart = True
        self._scores: Scores | None = None
        self._hop_s = model.frontend.hop / model.rate
        self._check = validity_check(model.validity, self._hop_s)

    def push(self, signal: Signal) -> list[Intent]:
        intents = []
        for intent, strangeness, restart in self.verdicts(signal):
            if restart:
                self._check = validity_check(self._model.validity, self._hop_s)
            if intent.probabilities:
                evidence = self._check.update(intent.label, intent.confidence, strangeness)
                intent = replace(intent, evidence=evidence)
                if evidence >= 1:
                    intent = replace(intent, accepted=True, reason="", suspect_channels=())
            intents.append(intent)
        return intents

    def verdicts(self, signal: Signal) -> Iterator[Verdict]:
        """What `push` does, short of the validity check."""
        if len(signal.microvolts) != len(self._info.names):
            raise BciError(
                f"signal has {len(signal.microvolts)} channels, not the {len(self._info.names)} named"
            )

        def stamp(end: int) -> float:
            return signal.stamp + (end - signal.index) / self._info.rate

        for windows in self._windower.push(signal):
            if windows.restarted:
                self._restart, self._scores = True, None
            broken = tuple(self._model.channels[row] for row in windows.broken)
            reason = NOT_NUMBERS if broken else FILLING
            for end in windows.unfilled:
                yield Verdict(Intent(stamp(end), REST, reason=reason, suspect_channels=broken, index=end))
            # One at a time and in one layout, because the rounding of a matrix product depends on both.
            for end, window in zip(windows.ends, windows.filtered, strict=True):
                restart, self._restart = self._restart, False
                yield Verdict(*self._judge(np.array(window[None], order="C"), stamp(end), end), restart)

    def _judge(self, window: Floats, stamp: float, end: int) -> tuple[Intent, float]:
        model = self._model
        if self._scores is None or end % (model.frontend.hop * self._method.stride) == 0:
            self._scores = self._method.scores(self._method.features(window))
        scores = self._scores
        best = int(scores.logits[0].argmax())
        odds = np.exp((scores.logits[0] - scores.logits[0, best]) / model.temperature)
        probabilities = dict(zip(model.labels, (odds / odds.sum()).tolist(), strict=True))
        strangeness = float((scores.strangeness[0] / model.limits[best]).max())
        faults = model.electrodes.faults(band_power(window), np.array([best]))
        reason, blamed = "", []
        if faults.found[0]:
            reason, strangeness = FLAT if faults.flat.any() else LOOSE, math.inf
            blamed = (faults.flat | faults.loose)[0].tolist()
        elif not strangeness <= 1:
            reason, blamed = UNFAMILIAR, faults.suspect[0].tolist()
        label, suspects = model.labels[best], tuple(compress(model.channels, blamed))
        intent = Intent(stamp, label, probabilities[label], False, 0.0, probabilities, reason, suspects, end)
        return intent, strangeness


def decode(model: Model, recording: Recording) -> Iterator[Intent]:
    """Every intent that the node would give for a recording. Its events are not read."""
    decoder = StreamDecoder(model, recording.info, recording.name)
    return (
        intent for signal in recording.chunks(100 * model.frontend.hop) for intent in decoder.push(signal)
    )


def track_of(model: Model, recording: Recording, spans: list[slice] | None = None) -> Track:
    """The whole windows of a recording, or only of those of its pieces that touch one of `spans`."""
    decoder, pieces = StreamDecoder(model, recording.info, recording.name), recording.pieces()
    wanted = [spans is None or any(s.start < p.stop and p.start < s.stop for s in spans) for p in pieces]
    rows = [
        (intent.index / recording.info.rate, restart, intent.label, intent.confidence, strangeness)
        for signal in recording.chunks(100 * model.frontend.hop)
        if wanted[signal.segment]
        for intent, strangeness, restart in decoder.verdicts(signal)
        if intent.probabilities
    ]
    kinds = (float, bool, str, float, float)
    columns: list[np.ndarray] = [np.array([row[k] for row in rows], kind) for k, kind in enumerate(kinds)]
    return Track(model.frontend.hop / model.rate, *columns)
