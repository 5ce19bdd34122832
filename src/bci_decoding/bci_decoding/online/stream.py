"""Signal in, intents out: the path that `decode`, `evaluate` and the live node share."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bci_core.messages import FILLING, NOT_NUMBERS, REST, Event, Intent, Signal, SignalInfo
from bci_core.recording import Recording
from bci_core.validity import validity_check
from bci_decoding.evaluation.scoring import ScoredWindows
from bci_decoding.model import Model
from bci_decoding.online.locked import LockedDecoder
from bci_decoding.online.same_day import SameDayScorer
from bci_decoding.online.scorer import Verdict, WindowScorer
from bci_decoding.preprocessing.liveness import Liveness
from bci_decoding.preprocessing.windows import Windower


class StreamDecoder:
    """Gives an intent every hop, the same however the samples are divided into chunks.

    An intent without probabilities stands for a window that is not whole, and says why.
    """

    def __init__(self, model: Model, info: SignalInfo, where: str = "") -> None:
        scorer = SameDayScorer if model.same_day and model.same_day.decides else WindowScorer
        self._scorer = scorer(model, info, where)
        self._model = model
        self._info = info
        self._windower = Windower(model.preprocessor, self._scorer.rows)
        self._liveness = Liveness(info.rate, self._scorer.rows)
        self._restart = True
        self._hop_s = model.preprocessor.hop / model.rate
        self._check = validity_check(model.validity, self._hop_s)

    def cue(self, event: Event) -> list[Intent]:
        """A self-paced decoder has no use for onsets."""
        return []

    def push(self, signal: Signal) -> list[Intent]:
        intents = []
        for intent, outlier_score, restart in self.verdicts(signal):
            if restart:
                self._check = validity_check(self._model.validity, self._hop_s)
            if intent.probabilities:
                evidence = self._check.update(intent.label, intent.confidence, outlier_score)
                if evidence >= 1:
                    left_out = self._scorer.left_out
                    intent = replace(
                        intent, evidence=evidence, accepted=True, reason="", suspect_channels=left_out
                    )
                elif evidence:
                    intent = replace(intent, evidence=evidence)
            intents.append(intent)
        return self._liveness.mark(signal, intents)

    def verdicts(self, signal: Signal) -> Iterator[Verdict]:
        """What `push` does, short of the validity check."""
        self._scorer.check(signal)

        def stamp(end: int) -> float:
            return signal.stamp + (end - signal.index) / self._info.rate

        for windows in self._windower.push(signal):
            if windows.restarted:
                self._restart = True
                self._scorer.forget()
            for end in windows.unfilled:
                broken = tuple(self._model.channels[row] for row in windows.broken)
                reason = NOT_NUMBERS if broken else FILLING
                yield Verdict(Intent(stamp(end), REST, reason=reason, suspect_channels=broken, index=end))
            for number, end in enumerate(windows.ends):
                verdict = self._scorer.verdict(windows.filtered[number], stamp(end), end)
                restart, self._restart = self._restart, False
                yield verdict._replace(restart=True) if restart else verdict


def open_decoder(model: Model, info: SignalInfo, where: str = "") -> StreamDecoder | LockedDecoder:
    """The live decoder for a model of either kind. Both have `push` and `cue`."""
    return (LockedDecoder if model.locked else StreamDecoder)(model, info, where)


def decode(model: Model, recording: Recording) -> Iterator[Intent]:
    """Every intent that the node would give for a recording; if stimulus-locked, one for each event.

    No label is read.
    """
    recording = recording.including(model.channels)
    if model.locked:
        verdicts = LockedDecoder(model, recording.info, recording.name).verdicts(recording, recording.events)
        return (verdict.intent for verdict in verdicts)
    decoder = StreamDecoder(model, recording.info, recording.name)
    return (
        intent for signal in recording.chunks(100 * model.preprocessor.hop) for intent in decoder.push(signal)
    )


def scored_windows(model: Model, recording: Recording, spans: list[slice] | None = None) -> ScoredWindows:
    """The whole windows of a recording, or only of those of its pieces that touch one of `spans`."""
    recording = recording.including(model.channels)
    decoder, pieces = StreamDecoder(model, recording.info, recording.name), recording.pieces()
    wanted = [spans is None or any(s.start < p.stop and p.start < s.stop for s in spans) for p in pieces]
    rows = [
        (intent.index / recording.info.rate, restart, intent.label, intent.confidence, outlier_score)
        for signal in recording.chunks(100 * model.preprocessor.hop)
        if wanted[signal.segment]
        for intent, outlier_score, restart in decoder.verdicts(signal)
        if intent.probabilities
    ]
    return _track(model, rows)


def scored_trials(model: Model, recording: Recording, trials: Sequence[Event]) -> ScoredWindows:
    """A row for each of the sorted `trials` that is whole."""
    recording = recording.including(model.channels)
    verdicts = LockedDecoder(model, recording.info, recording.name).verdicts(recording, trials)
    # Rounding to samples must not carry a decision past its trial's end.
    rows = [
        (
            min(intent.index / recording.info.rate, trial.onset + trial.duration),
            True,
            intent.label,
            intent.confidence,
            outlier_score,
        )
        for trial, (intent, outlier_score, _) in zip(trials, verdicts, strict=True)
        if intent.probabilities
    ]
    return _track(model, rows)


def _track(model: Model, rows: list[tuple[float, bool, str, float, float]]) -> ScoredWindows:
    kinds = (float, bool, str, float, float)
    columns: list[np.ndarray] = [np.array([row[k] for row in rows], kind) for k, kind in enumerate(kinds)]
    return ScoredWindows(model.preprocessor.hop / model.rate, *columns)
