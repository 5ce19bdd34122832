"""Subscriptions that exist only while a page needs them, so that a console with no page costs nothing."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from rclpy.node import Node
from rclpy.serialization import deserialize_message

from bci_core.nodes.topics import Topic

T = TypeVar("T")


class Tap(Generic[T]):
    """Without a `callback` it keeps the newest message, which is decoded only if someone looks."""

    def __init__(self, node: Node, topic: Topic[T], callback: Callable[[T], None] | None = None) -> None:
        self._node, self.topic, self._callback = node, topic, callback
        self._subscription: Any = None
        self._cdr: bytes | None = None
        self._decoded: tuple[bytes, T] | None = None

    def keep(self, wanted: bool) -> None:
        if wanted and not self._subscription:
            topic = self.topic
            self._subscription = self._node.create_subscription(
                topic.message_type, topic.name, self._take, topic.qos, raw=True
            )
        elif self._subscription and not wanted:
            self._node.destroy_subscription(self._subscription)
            self._subscription = self._cdr = None

    def _take(self, cdr: bytes) -> None:
        self._cdr = cdr
        if self._callback and (value := self.newest) is not None:
            self._callback(value)

    @property
    def newest(self) -> T | None:
        if (cdr := self._cdr) is None:
            return None
        if not (decoded := self._decoded) or decoded[0] is not cdr:
            decoded = self._decoded = (
                cdr,
                self.topic.decode(deserialize_message(cdr, self.topic.message_type)),
            )
        return decoded[1]
