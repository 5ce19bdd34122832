"""The base of every node: checked parameters, plain-class topics, steady timers and a clean exit."""

import gc
import signal
import sys
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, ClassVar, Generic, TypeVar

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import get_rmw_implementation_identifier
from std_srvs.srv import Trigger

from bci_core.errors import BciError, escaped, explanation, is_out_of_memory
from bci_core.extras import keep_torch_out
from bci_core.moment import Moment
from bci_core.network import keep_dds_local
from bci_core.nodes.parameters import accept_changes, declare
from bci_core.nodes.spinning import QuickExecutor, spin
from bci_core.nodes.topics import Topic, to_time
from bci_core.priority import raise_priority
from bci_core.processes import await_go_ahead
from bci_core.settings import Settings
from bci_core.transport import ANNOUNCE_S, without_shared_memory

S = TypeVar("S", bound=Settings)
T = TypeVar("T")

_LINGER_S = 0.5
_ONE_INSTANT_S = 0.005


class BaseNode(Node, Generic[S]):
    executor_type: ClassVar[Any] = SingleThreadedExecutor
    shared_memory: ClassVar[bool] = True
    """Images need it. A node that must never be held up does without: see `bci_core.transport`."""
    urgent: ClassVar[bool] = False
    """It asks to go ahead of other programs: see `bci_core.priority`."""
    announce_s: ClassVar[float] = ANNOUNCE_S
    """How often a node without shared memory makes itself known."""

    def __init__(self, name: str, settings_type: type[S]) -> None:
        try:
            super().__init__(name, enable_logger_service=False)
        except RuntimeError as error:
            if "security libraries" in str(error):
                raise BciError("this Fast DDS is built without SROS 2; use Jazzy from apt") from None
            raise
        self.settings: S = declare(self, settings_type)
        self.tune: Callable[[S, Moment], None] = _refuse_tuning
        """Takes over the settings after `ros2 param set`, or refuses by raising BciError."""
        accept_changes(self, self.settings, self._on_tuning)
        self.log = self.get_logger()
        self.finished = False
        """Set this to end the process."""
        self.refusal: BciError | None = None
        """What a listener has raised, which ends the process with that line."""
        self._moment_at = float("inf")
        self._steady = Clock(clock_type=ClockType.STEADY_TIME)

    def _on_tuning(self, settings: S) -> None:
        self.tune(settings, self.moment())
        self.settings = settings

    def now(self) -> float:
        """ROS time, for stamps. It can jump: watchdogs use `time.monotonic`."""
        if not self.get_parameter("use_sim_time").value:
            return time.time()  # the same, and many times quicker
        return float(self.get_clock().now().nanoseconds * 1e-9)

    def moment(self) -> Moment:
        """A process that is held up between reading the two clocks would take that for a jump of one."""
        while True:
            before, ros, steady = time.monotonic(), self.now(), time.monotonic()
            if steady - before < _ONE_INSTANT_S:
                self._moment_at = steady
                return Moment(ros, steady)

    def unless_held_up(self, send: Callable[[T], None], seconds: float) -> Callable[[T], None]:
        """Leaves out what was worked out for a `moment` so long ago, as when the process was suspended."""
        return lambda value: send(value) if time.monotonic() - self._moment_at <= seconds else None

    def warn(self, text: str) -> None:
        self.log.warning(escaped(text))

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """A timer on steady time, which neither a clock change nor a paused replay can hold up."""
        self.create_timer(seconds, callback, clock=self._steady)

    def sender(self, topic: Topic[T]) -> Callable[[T], None]:
        publisher = self.create_publisher(topic.message_type, topic.name, topic.qos)
        encode = topic.shortcut.serialize if topic.shortcut else topic.encode

        def send(value: T) -> None:
            message: Any = encode(value)
            if not topic.stamped:
                message.header.stamp = to_time(self.now())
            publisher.publish(message)

        return send

    def listen(self, topic: Topic[T], callback: Callable[[T], None]) -> None:
        raw = topic.shortcut is not None
        decode = topic.read if raw else topic.decode

        def receive(message: Any) -> None:
            try:
                callback(decode(message))
            except BciError as error:
                # The quick executor would print a traceback before passing it on.
                self.refusal, self.finished = self.refusal or error, True

        self.create_subscription(topic.message_type, topic.name, receive, topic.qos, raw=raw)

    def offer(self, service: str, action: Callable[[], str]) -> None:
        """A Trigger service. `action` returns the answer's text, or refuses by raising BciError."""

        def answer(_: Any, response: Any) -> Any:
            try:
                response.success, response.message = True, action()
            except BciError as error:
                response.success, response.message = False, str(error)
            return response

        self.create_service(Trigger, service, answer)

    def close(self) -> None:
        """Runs on every way out, Ctrl-C and errors included, while the node can still publish."""


class LowLatencyNode(BaseNode[S]):
    """Half the processor time and less delay, but no guard conditions and no message info in callbacks."""

    executor_type = QuickExecutor
    shared_memory = False
    urgent = True


def _refuse_tuning(settings: Settings, now: Moment) -> None:
    raise BciError("this node takes its parameters only at the start")


def _linger(node: Node) -> None:
    """A last message, such as a stop, is lost if its sender is gone before a busy reader has taken it."""
    deadline = time.monotonic() + _LINGER_S
    for publisher in node.publishers:
        publisher.wait_for_all_acked(Duration(seconds=max(deadline - time.monotonic(), 0)))


def _transport(kind: Any) -> AbstractContextManager[None]:
    if getattr(kind, "shared_memory", True):
        return nullcontext()
    return without_shared_memory(get_rmw_implementation_identifier(), kind.announce_s)


def run(make_node: Callable[[], BaseNode[Any]]) -> None:
    """The whole `main` of a node."""
    if not await_go_ahead():
        return
    keep_dds_local()
    keep_torch_out()
    interrupts: list[int] = []
    # rclpy's own handlers would shut the context down before `close` could publish a stop.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: interrupts.append(received))
    try:
        with _transport(make_node):
            rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
            node = make_node()
        # A full collection that walks every imported library would pause the node for tens of milliseconds.
        gc.freeze()
        if node.urgent:
            raise_priority()
        try:
            spin(node, type(node).executor_type(), lambda: bool(interrupts) or node.finished)
            if node.refusal:
                raise node.refusal
        finally:
            node.close()
            _linger(node)
            node.destroy_node()
            gc.unfreeze()  # or Ruckig's bindings would report what a frozen node holds as a leak
    except Exception as error:
        if not (isinstance(error, BciError) or is_out_of_memory(error)):
            raise
        print(f"error: {explanation(error)}", file=sys.stderr)
        sys.exit(2)
    finally:
        rclpy.try_shutdown()
