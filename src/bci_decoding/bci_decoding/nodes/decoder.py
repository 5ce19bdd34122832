"""`signal_info`, `signal` and `event` in, `intent` out, and `strength` if asked for."""

from collections import deque
from pathlib import Path

from threadpoolctl import threadpool_limits

from bci_core.errors import escaped
from bci_core.messages import Event, Intent, Signal, SignalInfo
from bci_core.nodes.base import LowLatencyNode, run
from bci_core.nodes.discovery import offer_discovered
from bci_core.nodes.topics import EVENT, INTENT, SIGNAL, SIGNAL_INFO, STRENGTH
from bci_core.stimulus import VOID
from bci_decoding.model import load_model
from bci_decoding.online.locked import LockedDecoder
from bci_decoding.online.stream import StreamDecoder, open_decoder
from bci_decoding.online.strength import StrengthMeter
from bci_decoding.settings import DecoderSettings

_LASTING_WINDOWS = 20


class DecoderNode(LowLatencyNode[DecoderSettings]):
    def __init__(self) -> None:
        super().__init__("decoder", DecoderSettings)
        self._model = load_model(Path(self.settings.model).expanduser())
        self._info: SignalInfo | None = None
        self._decoder: StreamDecoder | LockedDecoder | None = None
        # Topics are not ordered among themselves, so samples can overtake their description.
        self._undescribed: deque[Signal] = deque(maxlen=500)
        self._early_events: deque[Event] = deque(maxlen=100)
        self._left_out_for = 0
        self._meter: StrengthMeter | None = None
        if self.get_parameter("use_sim_time").value:
            offer_discovered(self)
        self._send = self.sender(INTENT)
        if self.settings.strength:
            self._send_strength = self.sender(STRENGTH)
        self.listen(SIGNAL_INFO, self._on_info)
        self.listen(SIGNAL, self._on_signal)
        if self._model.locked:
            self.listen(EVENT, self._on_event)

    def _on_info(self, info: SignalInfo) -> None:
        if info == self._info:
            return
        self._info, self._decoder = info, open_decoder(self._model, info)
        self._meter = StrengthMeter(self._model, info) if self.settings.strength else None
        while self._early_events:
            self._on_event(self._early_events.popleft())
        waiting, self._undescribed = self._undescribed, deque(maxlen=500)
        for signal in waiting:
            self._on_signal(signal)

    def _on_event(self, event: Event) -> None:
        if self.settings.onsets not in ("any", event.kind) or event.kind == VOID:
            return
        if self._decoder:
            for intent in self._decoder.cue(event):
                self._send(intent)
        else:
            self._early_events.append(event)

    def _on_signal(self, signal: Signal) -> None:
        if self._decoder and self._info and len(signal.microvolts) == len(self._info.names):
            intents = self._decoder.push(signal)
            for intent in intents:
                self._send(intent)
                self._note_left_out(intent)
            for strength in self._meter.push(signal, intents) if self._meter else ():
                self._send_strength(strength)
        else:
            self._undescribed.append(signal)
            self.log.warning("waiting for a signal_info that describes the signal", throttle_duration_sec=10)

    def _note_left_out(self, intent: Intent) -> None:
        if not intent.reason:
            self._left_out_for = self._left_out_for + 1 if intent.suspect_channels else 0
            if self._left_out_for >= _LASTING_WINDOWS:
                names = ", ".join(intent.suspect_channels)
                self.log.warning(f"decoding without {escaped(names)}; reseat them", throttle_duration_sec=30)


def main() -> None:
    # The matrices are small: more threads only spin, on cores that the robot needs.
    threadpool_limits(1)
    run(DecoderNode)


if __name__ == "__main__":
    main()
