"""Writes every topic of its namespace to a bag, as the bytes that were sent."""

import importlib
import time
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from bci_acquisition.bags.definitions import Definition, installed
from bci_acquisition.bags.metadata import Qos
from bci_acquisition.bags.settings import RecorderSettings
from bci_acquisition.bags.writer import BagWriter
from bci_core.errors import BciError
from bci_core.nodes import topics
from bci_core.nodes.base import BaseNode, run
from bci_core.nodes.discovery import offer_discovered

FLUSH_S = 0.4
DISCOVERY_S = 0.2
PATIENCE_S = 10.0
QUEUE = 2000
"""Messages that a topic may hold while the disk stalls."""


class Recorder(BaseNode[RecorderSettings]):
    def __init__(self) -> None:
        super().__init__("recorder", RecorderSettings)
        self._prefix = self.get_namespace().rstrip("/") + "/"
        self._taps: dict[str, Any] = {}
        self._publishers_seen: dict[str, int] = {}
        # Before their publishers are found, so that not even a first message is missed.
        for topic in vars(topics).values():
            if isinstance(topic, topics.Topic):
                self._tap(self.resolve_topic_name(topic.name), topic.message_type, [topic.qos])
        self._bag = BagWriter(
            Path(self.settings.folder).expanduser(),
            {**self.settings.notes, "namespace": self.get_namespace()},
            [Path(path).expanduser() for path in self.settings.attachments],
        )
        offer_discovered(self)
        self.every(DISCOVERY_S, self._discover)
        self.every(FLUSH_S, self._bag.flush)
        self._warn_at: float | None = time.monotonic() + PATIENCE_S
        self.log.info(f"recording {self._prefix}* to {self._bag.folder}")

    def _discover(self) -> None:
        for name, (type_name, *_) in self.get_topic_names_and_types():
            # As for `ros2 bag`, a name with a leading underscore is hidden.
            if name.startswith(self._prefix) and "/_" not in name:
                count = self.count_publishers(name)
                if count and count != self._publishers_seen.get(name):
                    self._publishers_seen[name] = count
                    self._follow(name, type_name)
        if self._warn_at and time.monotonic() > self._warn_at:
            self._warn_at = None
            if (signal := self.resolve_topic_name(topics.SIGNAL.name)) not in self._bag:
                self.log.warning(f"nothing on {signal} yet; is the system running, and in this namespace?")

    def _follow(self, name: str, type_name: str) -> None:
        try:
            package, kind, short = type_name.split("/")
            message_type = getattr(importlib.import_module(f"{package}.{kind}"), short)
        except (ImportError, AttributeError, ValueError):
            self.log.warning(f"cannot record {name}: its type {type_name} is not installed")
            return
        offers = [publisher.qos_profile for publisher in self.get_publishers_info_by_topic(name)]
        if tap := self._taps.get(name):
            # A subscription is only ever weakened, for a new publisher that could not serve it.
            offers.append(tap.qos_profile)
            if _request(offers) == tap.qos_profile:
                return
            self._drain(name)
            self.destroy_subscription(tap)
        self._tap(name, message_type, offers)

    def _tap(self, name: str, message_type: Any, offers: list[QoSProfile]) -> None:
        take = partial(self._on_message, name)
        self._taps[name] = self.create_subscription(message_type, name, take, _request(offers), raw=True)

    def _on_message(self, name: str, cdr: bytes, info: dict[str, int]) -> None:
        self._store(name, cdr, info)
        self._drain(name)  # a turn of the executor for each message of a burst would cost far more

    def _store(self, name: str, cdr: bytes, info: dict[str, int]) -> None:
        if name not in self._bag:
            self._add_topic(name)
        received_ns = info["received_timestamp"] or time.time_ns()  # not every middleware gives one
        self._bag.write(name, cdr, received_ns, info["source_timestamp"] or received_ns)

    def _add_topic(self, name: str) -> None:
        tap = self._taps[name]
        type_name = "/".join([*tap.msg_type.__module__.split(".")[:2], tap.msg_type.__name__])
        try:
            definition = installed(type_name)
        except BciError:
            self.log.warning(f"recording {name} without a definition: {type_name} has no .msg file")
            definition = Definition(type_name)
        # A publisher may be gone by the time that its message is read. It offered at least what was asked.
        offers = [publisher.qos_profile for publisher in self.get_publishers_info_by_topic(name)]
        self._bag.add_topic(name, definition, [_stored(qos) for qos in offers or [tap.qos_profile]])

    def _drain(self, name: str) -> None:
        tap = self._taps[name]
        with tap.handle:
            for _ in range(QUEUE):
                if (taken := tap.handle.take_message(tap.msg_type, True)) is None:
                    return
                self._store(name, *taken)

    def close(self) -> None:
        for name in self._taps:
            self._drain(name)
        self._bag.close()


def _request(offers: list[QoSProfile]) -> QoSProfile:
    """The most that every publisher can give."""
    reliable = all(qos.reliability == ReliabilityPolicy.RELIABLE for qos in offers)
    latched = all(qos.durability == DurabilityPolicy.TRANSIENT_LOCAL for qos in offers)
    return QoSProfile(
        depth=QUEUE,
        reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
    )


def _stored(qos: QoSProfile) -> Qos:
    return Qos(
        history=qos.history.name.lower(),
        depth=qos.depth,
        reliability=qos.reliability.name.lower(),
        durability=qos.durability.name.lower(),
        deadline=qos.deadline.nanoseconds,
        lifespan=qos.lifespan.nanoseconds,
        liveliness=qos.liveliness.name.lower(),
        liveliness_lease_duration=qos.liveliness_lease_duration.nanoseconds,
    )


def main() -> None:
    run(Recorder)


if __name__ == "__main__":
    main()
