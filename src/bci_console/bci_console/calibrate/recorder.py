"""Runs a calibration session, and keeps it in a bag that is whole after every trial."""

import shutil
from collections.abc import Callable, Collection, Mapping
from random import Random

from bci_acquisition.bags.recordings import SignalBag
from bci_console.calibrate.protocols import Protocol
from bci_console.calibrate.session import CalibrationSession
from bci_core.messages import Event, Signal, SignalInfo

_SILENT_S, _FLOWING_S = 1.0, 0.25
# A trial's last samples arrive after its end.
_TAIL_S = 1.0
_FLUSH_S = 0.5
_WAITING = "Waiting for the signal"
_DEAD = ("flat", "nan")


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
        self._labelled = False
        self._dead: set[str] | None = None

    @property
    def recording(self) -> bool:
        return self.session.running or self._now - self._ran < _TAIL_S

    def on_signal(self, signal: Signal, now: float) -> None:
        if self._last and not signal.continues(self._last):
            self.session.repeat(now)
        self._last, self._heard = signal, now
        if self.session.paused == _WAITING:
            self.session.resume(now)
        if self.recording:
            self._bag.add(signal, signal.stamp, now)

    def on_faults(self, faults: Mapping[str, str]) -> None:
        """Each channel's. An electrode that goes dead pauses the session, but only once."""
        dead = {name for name, fault in faults.items() if fault in _DEAD}
        if self._dead is not None and (new := sorted(dead - self._dead)):
            self.session.pause(f"No signal from {', '.join(new)}")
        self._dead = dead | (self._dead or set())

    def tick(self, now: float, watched: bool) -> None:
        """`watched` says whether a page that shows the cues is in sight."""
        self._now = now
        if self.session.running and now - self._ran > _SILENT_S:
            self._heard = now  # it has only just resumed
        if not watched:
            self.session.pause("The cues were out of sight")
        elif abs(now - self._heard) > _SILENT_S:
            # At the start the source may be restarting, and the person need not press anything.
            self.session.pause("The signal stopped" if self._labelled else _WAITING)
        if self.session.running:
            self._ran = now
        if now - self._heard < _FLOWING_S:  # or a trial could finish with its end missing
            self.session.tick(now)
        if abs(now - self._flushed) > _FLUSH_S or not self.recording:
            self._flushed = now
            self._bag.flush()

    def _label(self, event: Event) -> None:
        self._labelled = True
        self._bag.add(event, event.onset, self._now)
        self._bag.flush()
        self._publish(event)

    def close(self) -> None:
        """A recording without a trial is not kept."""
        self._bag.close()
        if not self._labelled:
            shutil.rmtree(self.folder, ignore_errors=True)
