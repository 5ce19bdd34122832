"""Runs a calibration session, and keeps it in a bag that is whole after every trial."""

from collections.abc import Callable, Collection
from random import Random

from bci_acquisition.bags.recordings import SignalBag
from bci_console.calibrate.protocols import Protocol
from bci_console.calibrate.session import CalibrationSession
from bci_core.messages import Event, Signal, SignalInfo

_SILENT_S, _FLOWING_S = 1.0, 0.25
# A trial's last samples arrive after its end.
_TAIL_S = 1.0
_FLUSH_S = 0.5


class CalibrationRecorder:
    def __init__(
        self,
        protocol: Protocol,
        labels: Collection[str],
        info: SignalInfo,
        bag: SignalBag,
        publish: Callable[[Event], None],
        now: float,
    ) -> None:
        self.folder, self.info, self._bag, self._publish = bag.folder, info, bag, publish
        self._bag.add(info, now, now)
        self.session = CalibrationSession(
            protocol.trials(labels, Random()), protocol.pause_every, self._label, now
        )
        self._last: Signal | None = None
        self._now = self._heard = self._ran = self._flushed = now

    @property
    def recording(self) -> bool:
        return self.session.running or self._now - self._ran < _TAIL_S

    def on_signal(self, signal: Signal, now: float) -> None:
        if self._last and not signal.continues(self._last):
            self.session.repeat(now)
        self._last, self._heard = signal, now
        if self.recording:
            self._bag.add(signal, signal.stamp, now)

    def tick(self, now: float, watched: bool) -> None:
        """`watched` says whether a page that shows the cues is in sight."""
        self._now = now
        if self.session.running and now - self._ran > _SILENT_S:
            self._heard = now  # it has only just resumed
        if not watched:
            self.session.pause("The cues were out of sight")
        elif abs(now - self._heard) > _SILENT_S:
            self.session.pause("The signal stopped")
        if self.session.running:
            self._ran = now
        if now - self._heard < _FLOWING_S:  # or a trial could finish with its end missing
            self.session.tick(now)
        if abs(now - self._flushed) > _FLUSH_S or not self.recording:
            self._flushed = now
            self._bag.flush()

    def _label(self, event: Event) -> None:
        self._bag.add(event, event.onset, self._now)
        self._bag.flush()
        self._publish(event)

    def close(self) -> None:
        self._bag.close()
