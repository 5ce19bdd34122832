"""Publishes a source's signal, its events and its health."""

import logging
import threading
import time
from contextlib import closing

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from bci_acquisition.sources import ClockJump, Trouble, open_source
from bci_acquisition.sources.feed import Feed
from bci_acquisition.sources.health import Health
from bci_acquisition.sources.settings import AcquisitionSettings
from bci_core.errors import escaped
from bci_core.messages import Event, Interlock, Signal, SignalInfo
from bci_core.nodes import topics
from bci_core.nodes.base import LowLatencyNode, run

HEARTBEAT_S, JUMP_S = 0.05, 0.5
DELIVERY = 1.0
"""Seconds that DDS gets to connect a new subscriber, or to deliver the last messages."""


class _RosLog(logging.Handler):
    def __init__(self, node: LowLatencyNode[AcquisitionSettings]) -> None:
        super().__init__()
        self._log = node.log

    def emit(self, record: logging.LogRecord) -> None:
        # rclpy allows one severity for each line of code.
        if record.levelno >= logging.WARNING:
            self._log.warning(escaped(record.getMessage()))
        else:
            self._log.info(escaped(record.getMessage()))


class Acquisition(LowLatencyNode[AcquisitionSettings]):
    """The source has a thread of its own, so that it can block until data comes and publish it at once."""

    def __init__(self) -> None:
        super().__init__("acquisition", AcquisitionSettings)
        logging.getLogger("bci").addHandler(_RosLog(self))
        logging.getLogger("bci").setLevel(logging.INFO)
        self._send_info = self.sender(topics.SIGNAL_INFO)
        self._send_signal = self.sender(topics.SIGNAL)
        self._send_event = self.sender(topics.EVENT)
        self._diagnostics = self.create_publisher(DiagnosticArray, "diagnostics", 10)
        self._send_interlock = self.sender(topics.INTERLOCK)
        self._jump: tuple[ClockJump, float] | None = None
        self._feed = Feed()
        self._health = Health(self.settings.quality)
        self._failure: Exception | None = None
        self._closing = threading.Event()
        self.every(1.0, self._diagnose)
        self.every(HEARTBEAT_S, self._beat)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        try:
            with closing(open_source(self.settings)) as items:
                for item in items:
                    if self._closing.is_set():
                        return
                    if item is not None:
                        self._publish(item)
            self.log.info("the recording has ended")
            self._closing.wait(DELIVERY)
        except Exception as error:
            self._failure = error
        finally:
            self.finished = True

    def _publish(self, item: SignalInfo | Signal | Event | Trouble) -> None:
        before, now, after = time.monotonic(), self.now(), time.monotonic()
        self._feed.set_clock(now, before, after)
        if isinstance(item, Signal):
            item = self._feed.signal(item)
            self._send_signal(item)
        elif isinstance(item, SignalInfo):
            self._feed.connect(item)
            self._send_info(item)
            if self.settings.source == "file" and self.settings.listeners:
                self._await_listeners()
        elif isinstance(item, ClockJump):
            self._jump = item, after
            self._beat()
        if isinstance(item, Event):
            self._send_event(self._feed.event(item))
        else:
            self._health.note(item, now)

    def _beat(self) -> None:
        """An interlock counts from its first message, so there is none until the clock has jumped."""
        if self._jump:
            jump, at = self._jump
            self._send_interlock(
                Interlock("acquisition", jump.text if time.monotonic() < at + JUMP_S else "")
            )

    def _await_listeners(self) -> None:
        self.log.info(f"the file starts when the signal has {self.settings.listeners} subscriber(s)")
        topic = self.resolve_topic_name(topics.SIGNAL.name)
        while self.count_subscribers(topic) < self.settings.listeners:
            if self._closing.wait(0.05):
                return
        self._closing.wait(DELIVERY)

    def _diagnose(self) -> None:
        now, info = self.now(), self._health.info
        statuses = [
            DiagnosticStatus(
                level=bytes([status.level]),
                name=f"{self.get_name()}: {status.name}",
                message=status.message,
                hardware_id=info.device if info else self.settings.source,
                values=[KeyValue(key=key, value=value) for key, value in status.values.items()],
            )
            for status in self._health.report(now)
        ]
        self._diagnostics.publish(DiagnosticArray(header=topics.header(now), status=statuses))

    def close(self) -> None:
        self._closing.set()
        self._reader.join(2)
        if self._failure:
            raise self._failure


def main() -> None:
    run(Acquisition)


if __name__ == "__main__":
    main()
