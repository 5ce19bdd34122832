"""LSL marker streams as events. Nothing here blocks, since the signal is read by the same thread."""

import logging
from collections.abc import Sequence
from contextlib import suppress

import pylsl
from pylsl.util import LostError
from pylsl.util import TimeoutError as NoAnswer

from bci_acquisition.markers import MarkerLabels
from bci_acquisition.sources.lsl_streams import Stream
from bci_acquisition.sources.timeline import PLAUSIBLE_AGE
from bci_core.messages import Event

log = logging.getLogger("bci.acquisition")


class Markers:
    def __init__(self, names_or_types: Sequence[str]) -> None:
        self.ignored: set[str] = set()
        self._wanted = names_or_types
        self._inlets: dict[str, _Inlet] = {}

    def follow(self, visible: Sequence[Stream]) -> None:
        """Connect to the wanted streams among these, and let go of those that have ended."""
        wanted = {s.uid: s for s in visible if s.is_among(self._wanted) and s.name not in self.ignored}
        self._inlets = {
            uid: inlet
            for uid, inlet in self._inlets.items()
            if uid in wanted or not (inlet.lost or inlet.name in self.ignored)
        }
        self._inlets |= {uid: _Inlet(stream) for uid, stream in wanted.items() if uid not in self._inlets}

    def pull(self, now: float, shift: float = 0.0) -> list[Event]:
        """`shift` is that of the signal, for markers that share an unknown clock with it."""
        events = []
        for inlet in self._inlets.values():
            for stamp, label in inlet.pull():
                onset = min(stamp, stamp + shift, key=lambda time: abs(time - now))
                events.append(
                    Event(onset if abs(onset - now) < PLAUSIBLE_AGE[1] else now, 0.0, label, "trigger")
                )
        return events


class _Inlet:
    def __init__(self, stream: Stream) -> None:
        log.info('reading markers from "%s"', stream.name)
        self.name = stream.name
        self.lost = False
        self._inlet = pylsl.StreamInlet(stream.info, recover=False, as_numpy=True)
        self._labels = MarkerLabels(regular=stream.rate > 0)
        with suppress(NoAnswer, LostError):
            self._inlet.open_stream(0.0)  # goes on in the background

    def pull(self) -> list[tuple[float, str]]:
        try:
            correction = self._inlet.time_correction(0.0)
            rows, stamps = self._inlet.pull_chunk(0.0, 1024)
        except NoAnswer:
            return []  # the markers keep until the stream's clock is known
        except LostError:
            self.lost = True
            return []
        labels = map(self._labels.of, rows)
        return [
            (stamp + correction, label) for stamp, label in zip(stamps.tolist(), labels, strict=True) if label
        ]
