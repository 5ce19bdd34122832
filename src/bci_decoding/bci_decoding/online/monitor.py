"""Turns a fear model's alarms into an interlock, and tells them from the person's own facial commands."""

import math
from collections import deque
from pathlib import Path

from bci_core.errors import BciError
from bci_core.messages import AFRAID, FEAR, REST, Intent, Interlock, Signal, SignalInfo
from bci_decoding.decoders import find_decoder
from bci_decoding.model import Model, load_model
from bci_decoding.online.stream import FILLING, StreamDecoder
from bci_decoding.settings import FearMonitorSettings

# A face goes on relaxing for this long after the decoder has let its gesture go.
_TAIL_S = 0.5


def load_fear_model(path: Path) -> Model:
    model = load_model(path)
    if model.decoder != FEAR:
        raise BciError(f"{path} is a model of {model.decoder}; train the monitor's with --decoder fear")
    return model


class FearMonitor:
    """It goes by the signal's stamps. Being unable to judge is a fault, whatever `action` says.

    A facial command raises the same power as fear does. So an alarm waits `grace_s` for the task's decoder,
    and is dropped if that accepted one of `gestures` in or beside its window. Any other grimace counts.
    """

    def __init__(self, settings: FearMonitorSettings, model: Model) -> None:
        self._settings, self._model = settings, model
        self._gestures = settings.gestures if settings.excuse_gestures else ()
        self._between = model.preprocessor.hop * find_decoder(model.decoder).load(model.arrays).stride
        self._decoder: StreamDecoder | None = None
        self._info: SignalInfo | None = None
        self._start()

    def _start(self) -> None:
        self._alarms: deque[float] = deque()
        self._gestured: deque[float] = deque(maxlen=1000)
        self._newest = self._judged = self._afraid = -math.inf
        self._doubt = FILLING

    def on_info(self, info: SignalInfo) -> None:
        if info != self._info:
            self._info, self._decoder = info, StreamDecoder(self._model, info)

    def on_intent(self, intent: Intent) -> None:
        """Of the task's own decoder."""
        if intent.accepted and intent.label in self._gestures:
            self._gestured.append(intent.stamp)

    def on_signal(self, signal: Signal) -> None:
        if not (self._decoder and self._info and len(signal.microvolts) == len(self._info.names)):
            return
        for intent, outlier_score, restart in self._decoder.verdicts(signal):
            if intent.stamp < self._newest - self._settings.timeout_s:
                self._start()
            self._newest = intent.stamp
            if not outlier_score <= 1:
                self._doubt = " ".join([intent.reason, *intent.suspect_channels])
            elif restart or intent.index % self._between == 0:
                self._judged = intent.stamp
                self._alarms.extend([] if intent.label == REST else [intent.stamp])
            self._settle()

    def interlock(self, now: float) -> Interlock | None:
        """`now` is ROS time. None until there is a signal, or a replay would never start."""
        settings = self._settings
        if self._newest == -math.inf:
            return None
        age_s = now - self._newest - self._model.preprocessor.hop / self._model.rate
        late = age_s > settings.timeout_s
        if late and age_s > settings.stop_after_s:
            return Interlock(FEAR, "its monitor has no fresh signal")
        if self._newest - self._judged > settings.blind_s:
            return Interlock(FEAR, f"its monitor cannot judge: {self._doubt}")
        if self._newest - self._afraid > settings.calm_s:
            return Interlock(FEAR, late=late)
        if settings.action == "slow":
            return Interlock(FEAR, slowdown=1 - settings.slow_to, late=late)
        return Interlock(FEAR, AFRAID)

    def _settle(self) -> None:
        grace_s = self._settings.grace_s if self._gestures else 0.0
        while self._alarms and self._newest >= self._alarms[0] + grace_s - 1e-4:
            end = self._alarms.popleft()
            start = end - self._model.preprocessor.window / self._model.rate
            if not any(start - _TAIL_S <= stamp <= end + grace_s for stamp in self._gestured):
                self._afraid = end
